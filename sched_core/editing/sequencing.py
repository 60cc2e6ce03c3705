"""Makes a plan of tasks, changing the machines' orders only where they cannot work.

Each machine takes its tasks in turn, as soon as what they need is placed. If all machines are
stuck, their tasks wait for each other in a circle, and one task of that circle gives way. Lots
that block their machines in a ring may be unable to; the pass is then made again, with the lot
that joined the ring last held back until another has left it.
"""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from enum import Enum, auto
from itertools import pairwise

from sched_core.editing.placed_blocks import PlacedBlock
from sched_core.editing.repair import repair_tasks
from sched_core.editing.task_graph import TaskGraph
from sched_core.model.faults import InputError
from sched_core.model.plan import Plan
from sched_core.model.problem import Problem
from sched_core.timing.schedule import score_plan

_MOST_PLACEMENTS = 300_000  # in all passes together: about a second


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
    for blocking, order in _orders(graph):
        runs = tuple(run for node in order for run in graph.runs(node))
        plan = Plan(tuple(placed.block for placed in blocks), runs=runs)
        if not graph.taker or blocking is _Blocking.ONE_AT_A_TIME:
            break
        with suppress(InputError):  # only the timing knows whether a swap meets a downtime
            score_plan(problem.shop, plan)
            break
    return plan, order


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
        if self.graph.shop.setup_time(before, step, mode):
            return mode.stage.setup_on_arrival and side != "before_setup"
        return side is None
