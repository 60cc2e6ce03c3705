"""What each task has to come after, in whatever order the machines work."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from operator import attrgetter

from sched_core.editing.placed_blocks import StepKey, Task
from sched_core.editing.repair import LotStep
from sched_core.model.plan import Run
from sched_core.model.shop import Shop


class TaskGraph:
    """A graph without circles. Its first nodes are the `tasks`.

    Each further node stands for a group of tasks, so that two groups need not be tied in pairs.
    """

    def __init__(self, shop: Shop, steps: Sequence[LotStep]) -> None:
        self.shop = shop
        self.tasks: list[Task] = [task for own in steps for task in own.tasks]
        self.step: list[LotStep] = [own for own in steps for _ in own.tasks]
        self.node = {task: node for node, task in enumerate(self.tasks)}
        self.before: list[list[int]] = [[] for _ in self.tasks]
        self.taker: dict[int, int] = {}  # for a task that blocks, the one that takes its lot
        self._add_flow(steps)
        if shop.keeps_block_order:
            self._add_block_order()
        self.after: list[list[int]] = [[] for _ in self.before]
        for node, needed in enumerate(self.before):
            for other in needed:
                self.after[other].append(node)

    def reached(self, node: int, *, forwards: bool) -> set[int]:
        """All the tasks that must come after a task, or before it."""
        found, waiting = set[int](), [node]
        while waiting:
            new = set((self.after if forwards else self.before)[waiting.pop()]) - found
            found |= new
            waiting += new
        return {other for other in found if other < len(self.tasks)}

    def runs(self, node: int) -> Iterator[Run]:
        """A task as runs: each maintenance begins a new one."""
        task, (lot, step, _, _) = self.tasks[node], self.step[node]
        owner = task.machine, lot.block.product.name, lot.block.number, step.part
        for first, stop in pairwise(sorted({task.first, *task.maintenance, task.stop})):
            side = task.maintenance.get(first)
            yield Run(*owner, step.number or None, first + 1, stop - first, side, lot.place.into)

    def _group(self, nodes: list[int]) -> int:
        if len(nodes) == 1:
            return nodes[0]
        self.before.append(nodes)
        return len(self.before) - 1

    def _add_flow(self, steps: Sequence[LotStep]) -> None:
        known = {(s.lot.block, StepKey.of(s.lot.place, s.step)): s for s in steps}
        whole: dict[Task, int] = {}
        for node, (task, own) in enumerate(zip(self.tasks, self.step, strict=True)):
            for lot, step, first, stop in own.lot.sources(own.step, task.first, task.stop):
                _, _, mode, tasks = known[lot.block, StepKey.of(lot.place, step)]
                if mode.blocks:
                    self.taker[self.node[tasks[0]]] = node
                if mode.stage.moves_whole:
                    if tasks[0] not in whole:
                        whole[tasks[0]] = self._group([self.node[other] for other in tasks])
                    self.before[node].append(whole[tasks[0]])
                    continue
                low = bisect_right(tasks, first, key=attrgetter("stop"))
                high = bisect_left(tasks, stop, key=attrgetter("first"))
                self.before[node] += (self.node[other] for other in tasks[low:high])

    def _add_block_order(self) -> None:
        turns: dict[tuple[str, str], dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        for node, (task, (lot, step, _, _)) in enumerate(zip(self.tasks, self.step, strict=True)):
            if lot.place.keeps_block_order(step):
                turns[task.machine, lot.block.product.name][lot.block.number].append(node)
        for blocks in turns.values():
            for earlier, later in pairwise(sorted(blocks)):
                group = self._group(blocks[earlier])
                for node in blocks[later]:
                    self.before[node].append(group)
