"""Makes a plan of tasks, changing the machines' orders only where they cannot work.

Each machine takes its tasks in turn, as soon as what they need is placed. If all machines are
stuck, their tasks wait for each other in a circle, and one task of that circle gives way. Lots
that block their machines in a ring may be unable to; the pass is then made again, with the lot
that joined the ring last held back until another has left it.
"""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from enum import Enum, auto
from functools import cache
from itertools import pairwise
from operator import attrgetter

from sched_core.editing.placed_blocks import PlacedBlock, PlacedTask, StepKey
from sched_core.editing.repair import LotStep, repair_tasks
from sched_core.model.faults import InputError
from sched_core.model.plan import Plan, Run
from sched_core.model.problem import Problem
from sched_core.model.shop import Shop
from sched_core.timing.schedule import score_plan

_MOST_PLACEMENTS = 300_000  # in all passes together: about a second


class TaskGraph:
    """A graph without circles. Its first nodes are the `tasks`.

    Each further node stands for a group of tasks, so that two groups need not be tied in pairs.
    """

    def __init__(self, shop: Shop, steps: Sequence[LotStep]) -> None:
        self.shop = shop
        self.tasks: list[PlacedTask] = [task for own in steps for task in own.tasks]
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
        whole: dict[PlacedTask, int] = {}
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


class _Blocking(Enum):
    """How a pass treats lots that block. Each way is safer than the last, and changes more."""

    IGNORED = auto()
    WITH_SWAPS = auto()
    WITHOUT_SWAPS = auto()
    ONE_AT_A_TIME = auto()


def to_plan(problem: Problem, blocks: Sequence[PlacedBlock]) -> Plan:
    """A plan with runs. The blocks must be valid; their tasks are fitted to them."""
    return sequenced(problem, blocks, TaskGraph(problem.shop, repair_tasks(problem, blocks)))[0]


def sequenced(
    problem: Problem, blocks: Sequence[PlacedBlock], graph: TaskGraph
) -> tuple[Plan, list[int]]:
    """The plan, and the order in which it lists the tasks."""
    for blocking, found in _orders(graph):
        order = _as_served(graph, found) if problem.shop.resources else found
        runs = tuple(run for node in order for run in graph.runs(node))
        plan = Plan(tuple(placed.block for placed in blocks), runs=runs)
        if not graph.taker or blocking is _Blocking.ONE_AT_A_TIME:
            break
        with suppress(InputError):  # only the timing knows whether a swap meets a downtime
            score_plan(problem.shop, plan)
            break
    return plan, order


def _as_served(graph: TaskGraph, order: list[int]) -> list[int]:
    """The same turns on each machine, listed as the tasks are to get their tools and people.

    A task of the edit goes ahead of all that has to follow it, so that the others keep their order.
    """
    tasks, never = graph.tasks, (math.inf, math.inf)
    places = [(task.turn.served, task.turn.time) for task in tasks]

    @cache
    def place_of(node: int) -> tuple[float, float]:
        return places[node] if node < len(tasks) else min(map(place_of, graph.after[node]))

    beside: dict[str, tuple[float, float]] = {}
    for node in reversed(order):
        if tasks[node].leeway:
            following = beside.get(tasks[node].machine, never), *map(place_of, graph.after[node])
            places[node] = min(places[node], *following)
        beside[tasks[node].machine] = places[node]
    beside.clear()
    for node in order:
        machine = tasks[node].machine
        beside[machine] = places[node] = max(places[node], beside.get(machine, places[node]))
    return sorted(order, key=places.__getitem__)


def _orders(graph: TaskGraph) -> Iterator[tuple[_Blocking, list[int]]]:
    for blocking in _Blocking:
        apart: dict[int, set[int]] = defaultdict(set)
        for _ in range(_MOST_PLACEMENTS // (len(graph.tasks) + 1) + 1):
            if (order := _Pass(graph, blocking, apart).run()) is not None:
                yield blocking, order
                break


class _Pass:
    """A lot's stay is a series of steps that block, named by its first task.

    `apart` has, for a stay, those that must not be under way when it begins.
    """

    def __init__(self, graph: TaskGraph, blocking: _Blocking, apart: dict[int, set[int]]) -> None:
        self.graph, self.tasks, self.blocking, self.apart = graph, graph.tasks, blocking, apart
        self.taker = {} if blocking is _Blocking.IGNORED else graph.taker
        self.unmet = [len(before) for before in graph.before]
        self.is_placed = [False] * len(graph.before)
        self.queues: dict[str, deque[int]] = defaultdict(deque)
        for node in sorted(range(len(self.tasks)), key=lambda node: self.tasks[node].turn):
            self.queues[self.tasks[node].machine].append(node)
        self.woken = deque(self.queues)
        self.blocker: dict[str, int] = {}  # by machine
        self.under_way: dict[int, tuple[int, str]] = {}  # by taker: its stay, the machine it frees
        self.order: list[int] = []

    def run(self) -> list[int] | None:
        """The tasks in an order that works. None if `apart` had to grow."""
        while True:
            while self.woken:
                queue = self.queues[self.woken.popleft()]
                while queue and self._obstacle(queue[0]) is None:
                    self._place(queue[0])
            if len(self.order) == len(self.tasks):
                return self.order
            if not self._open(self._circle()):
                return None

    def _obstacle(self, node: int) -> int | None:
        """What must be placed before this node can be."""
        if self.unmet[node]:
            return next(other for other in self.graph.before[node] if not self.is_placed[other])
        if node in self.taker and node not in self.under_way:
            for taker, (stay, _) in self.under_way.items():
                if self.blocking is _Blocking.ONE_AT_A_TIME or stay in self.apart.get(node, ()):
                    return taker
        machine = self.tasks[node].machine
        if machine in self.blocker:
            return self.taker[self.blocker[machine]]
        return None if self.queues[machine][0] == node else self.queues[machine][0]

    def _place(self, node: int) -> None:
        machine = self.tasks[node].machine
        self.queues[machine].remove(node)
        self.order.append(node)
        stay, left = self.under_way.pop(node, (node, None))
        if left is not None:
            if self.taker[self.blocker[left]] == node:  # in a swap, the next lot may be there
                del self.blocker[left]
            holds_back = self.apart or self.blocking is _Blocking.ONE_AT_A_TIME
            self.woken += self.queues if holds_back and node not in self.taker else [left]
        if node in self.taker:
            self.blocker[machine] = node
            self.under_way[self.taker[node]] = stay, machine
        done = [node]
        for one in done:
            self.is_placed[one] = True
            for other in self.graph.after[one]:
                self.unmet[other] -= 1
                if not self.unmet[other] and other >= len(self.tasks):
                    done.append(other)
                elif not self.unmet[other]:
                    self.woken.append(self.tasks[other].machine)

    def _circle(self) -> list[int]:
        """Nodes of which each waits for the next, and the last for the first."""
        heads = (queue[0] for queue in self.queues.values() if queue)
        node: int | None = min(heads, key=lambda head: self.tasks[head].turn)
        path: dict[int, int] = {}
        while node not in path:
            assert node is not None, "all machines are stuck"
            path[node] = len(path)
            node = self._obstacle(node)
        return list(path)[path[node] :]

    def _open(self, circle: list[int]) -> bool:
        """Lets a task that waits only for its turn go first, or else swaps a ring of lots."""
        pairs = [pair for pair in pairwise([*circle, circle[0]]) if self._is_only_behind(*pair)]
        if not pairs:
            return self._swap(circle)
        ready, head = min(pairs, key=self._harm)
        machine = self.tasks[ready].machine
        if self._steps_back(ready, head):
            queue = self.queues[machine]
            queue.popleft()
            queue.insert(queue.index(ready) + 1, head)
        else:
            self._place(ready)
        self.woken.append(machine)
        return True

    def _is_only_behind(self, node: int, other: int) -> bool:
        if self.unmet[node] or other in self.under_way:
            return False
        return self.tasks[node].machine not in self.blocker

    def _steps_back(self, ready: int, head: int) -> bool:
        ours, theirs = self.tasks[ready].leeway, self.tasks[head].leeway
        if ours == "earlier" or theirs in (None, "fixed"):
            return False
        return theirs == "later" or ours != "later"

    def _harm(self, pair: tuple[int, int]) -> tuple[int, float]:
        """Tasks of the edit give way before others do, and then the shortest jump is best."""
        ready, head = (self.tasks[node] for node in pair)
        if ready.leeway == "earlier" or head.leeway == "later":
            harm = 0
        elif "fixed" in (ready.leeway, head.leeway):
            harm = 3
        else:
            harm = 1 if ready.leeway or head.leeway else 2
        return harm, ready.turn.time - head.turn.time

    def _swap(self, ring: list[int]) -> bool:
        if self.blocking is _Blocking.WITH_SWAPS and all(map(self._takes_at_once, ring)):
            for node in ring:
                self._place(node)
            self.woken += (self.tasks[node].machine for node in ring)
            return True
        *_, other, last = sorted((self.under_way[node][0] for node in ring), key=self.order.index)
        self.apart[last].add(other)
        return False

    def _takes_at_once(self, node: int) -> bool:
        """Whether a machine takes this lot in the instant in which the last one leaves it."""
        task, (_, step, mode, _) = self.tasks[node], self.graph.step[node]
        before = self.graph.step[self.blocker[task.machine]].step
        side = task.maintenance.get(task.first)
        if self.graph.shop.setup_time(before, step, mode, task.machine):
            return mode.stage.setup_on_arrival and side != "before_setup"
        return side is None
