"""Projects a shop onto whole jobs: operations of fixed time on each of their machines.

Calendars, aging, splits and the overlap of pieces are left out. Tasks that hardly have to wait for
a machine are folded into the releases and lags of the others, which become the operations.
"""

from collections import defaultdict
from functools import cached_property
from statistics import fmean

import numpy as np

from sched_core.jit.records import NONE, Floats, Ints, Records, zero_records
from sched_core.methods.best.parameters import WholeJobsParameters
from sched_core.methods.best.stand_ins.whole_jobs.graph import (
    NEVER,
    ChoiceRecord,
    Graph,
    OperationRecord,
)
from sched_core.methods.best.stand_ins.whole_jobs.tasks import Task, Weights, fold_light_tasks
from sched_core.model.plan import fewest_blocks, numbered
from sched_core.model.shop import Shop, Step

_TICKS_PER_OPERATION = 10_000  # on average; integers are much quicker than floats


class Projection:
    """Operation n is `kept[n - 1]`, and choice n is `options[n - 1]`."""

    def __init__(
        self, shop: Shop, tasks: list[Task], weights: Weights, parameters: WholeJobsParameters
    ) -> None:
        self.parameters = parameters  # for the searches too
        self.tasks, self.folded = tasks, fold_light_tasks(tasks, weights, parameters)
        self.kept = [task for task in tasks if task not in self.folded]
        self.options = [(task, option) for task in self.kept for option in task.options]
        self.blocks = {(b.product, number): b for number, b in numbered(fewest_blocks(shop))}
        self.keeps_block_order = shop.keeps_block_order
        self.has_blocking = any(option.mode.blocks for _, option in self.options)
        self.machines = list(dict.fromkeys(option.machine for _, option in self.options))
        releases, lags = self._fold()
        rows, columns, changeovers = self._changeover_table(shop)
        self.ticks_per_unit = self._scale(releases, lags, changeovers)
        self.changeovers = np.where(changeovers < 0, NONE, self._ticks(changeovers))
        self.operations = self._operations(releases)
        self.choices = self._choices(lags, rows, columns)

    def new_graph(self) -> Graph:
        """A graph of its own for one search, with no operation on a machine yet."""
        first_on, order = (np.zeros(n, np.uint32) for n in (len(self.machines), len(self.kept) + 1))
        operations = self.operations.copy()
        return Graph(operations, self.choices, self.changeovers, first_on, order, self.has_setups)

    def makespan(self, ticks: int) -> float:
        return max(ticks / self.ticks_per_unit, self._folded_makespan)

    @cached_property
    def typical(self) -> float:
        """An operation's mean ticks with its setup: the scale for temperatures."""
        choices, given = self.choices[1:], self.changeovers[self.changeovers != NONE]
        setup = given.mean() if len(given) else choices["setup"].mean()
        return float(choices["time"].mean() + setup)

    @cached_property
    def has_setups(self) -> bool:
        return bool(self.choices["setup"].any() or (self.changeovers > 0).any())

    @cached_property
    def has_trees(self) -> bool:
        return bool(self.operations["sibling"].any())

    @cached_property
    def lasts(self) -> Ints:
        """The operations that end a job."""
        return np.flatnonzero(self.operations["job_after"] == 0)[1:].astype(np.uint32)

    @cached_property
    def routes(self) -> list[list[int]]:
        """The operations from each beginning of a job to its end."""
        following, routes = self.operations["job_after"].tolist(), []
        for first in np.flatnonzero(self.operations["job_before"] == 0)[1:].tolist():
            routes.append([first])
            while following[routes[-1][-1]]:
                routes[-1].append(following[routes[-1][-1]])
        return routes

    def delay(self, task: Task) -> float:
        """How long a folded task holds up its job."""
        _, mode, time = self.folded[task]
        is_set_up_late = mode.stage.setup_on_arrival or not task.feeders
        return time + mode.wait + mode.setup * is_set_up_late

    def _fold(self) -> tuple[Floats, Floats]:
        """Each operation's release, and the time that folded tasks take after it."""
        starts = {task: task.release for task in self.tasks}
        self._folded_makespan = 0.0
        for task in self.folded:
            end = starts[task] + self.delay(task)
            self._folded_makespan = max(self._folded_makespan, end)
            if task.successor:
                starts[task.successor] = max(starts[task.successor], end)
        self._following: list[Task | None] = []
        lags = np.zeros(len(self.kept))
        for index, task in enumerate(self.kept):
            following = task.successor
            while following in self.folded:
                lags[index] += self.delay(following)
                following = following.successor
            self._following.append(following)
        return np.array([starts[task] for task in self.kept]), lags

    def _changeover_table(self, shop: Shop) -> tuple[list[int], list[int], Floats]:
        """Each choice's row and column, and the stages' from x to grids, one after another."""
        parts: dict[str, dict[str | None, int]] = {stage: {} for stage, _, _ in shop.changeovers}
        columns = []
        for task, option in self.options:
            own = None if task.step.is_assembly else parts.get(option.mode.stage.name)
            columns.append(NONE if own is None else own.setdefault(task.step.part, len(own)))
        offsets, cells = {}, 0
        for stage, own in parts.items():
            offsets[stage], cells = cells, cells + len(own) ** 2
        table = np.full(cells + 1, float(NONE))
        for (stage, earlier, later), setup in shop.changeovers.items():
            own = parts[stage]
            if earlier in own and later in own:
                table[offsets[stage] + own[earlier] * len(own) + own[later]] = setup
        stages = (option.mode.stage.name for _, option in self.options)
        rows = [
            NONE if column == NONE else offsets[stage] + column * len(parts[stage])
            for stage, column in zip(stages, columns, strict=True)
        ]
        return rows, columns, table

    def _scale(self, releases: Floats, lags: Floats, changeovers: Floats) -> float:
        """Ticks per unit: whole, so that whole times stay exact, and safe from overflow."""
        if not self.kept:
            return 1.0
        typical = fmean(option.time + option.mode.setup for _, option in self.options)
        given = changeovers[changeovers >= 0]
        typical += given.mean() if len(given) else 0.0
        longest = sum(
            max(o.time + o.mode.setup + o.mode.wait for o in t.options) for t in self.kept
        )
        longest += releases.max() + lags.sum() + len(self.kept) * given.max(initial=0.0)
        scale = min(_TICKS_PER_OPERATION / (typical or 1), NEVER / 4 / (longest or 1))
        return float(int(scale) if scale > 1 else scale)

    def _ticks(self, times: Floats | list[float]) -> Ints:
        """No time becomes 0 by rounding, which could allow a swap that a setup forbids."""
        ticks = np.multiply(times, self.ticks_per_unit)
        return np.maximum(np.round(ticks), ticks > 0).astype(np.int32)

    def _operations(self, releases: Floats) -> Records[OperationRecord]:
        numbers: dict[Task | None, int] = {task: n for n, task in enumerate((None, *self.kept))}
        following = [0, *(numbers[task] for task in self._following)]
        feeder, siblings = [0] * len(numbers), [0] * len(numbers)
        for number, after in enumerate(following):
            if after:
                siblings[number], feeder[after] = feeder[after], number
        stops = np.cumsum([1, *(len(task.options) for task in self.kept)])
        operations = zero_records(OperationRecord, len(numbers))
        operations["job_after"], operations["job_before"] = following, feeder
        operations["sibling"], operations["release"][1:] = siblings, self._ticks(releases)
        operations["first_choice"][1:], operations["stop_choice"][1:] = stops[:-1], stops[1:]
        return operations

    def _choices(self, lags: Floats, rows: list[int], columns: list[int]) -> Records[ChoiceRecord]:
        table = zero_records(ChoiceRecord, len(self.options) + 1)
        table["kind"][0] = table["row"][0] = table["column"][0] = NONE
        choices, modes = table[1:], [option.mode for _, option in self.options]
        counts = np.array([len(task.options) for task in self.kept], int)
        machines = {name: number for number, name in enumerate(self.machines)}
        kinds: dict[Step, int] = defaultdict(lambda: len(kinds))
        choices["operation"] = np.repeat(np.arange(len(counts)) + 1, counts)
        choices["machine"] = [machines[option.machine] for _, option in self.options]
        choices["time"] = np.maximum(self._ticks([option.time for _, option in self.options]), 1)
        choices["lag"] = self._ticks(np.repeat(lags, counts) + [mode.wait for mode in modes])
        choices["setup"] = self._ticks([mode.setup for mode in modes])
        choices["kind"] = np.repeat([kinds[task.step] for task in self.kept], counts)
        choices["row"], choices["column"] = rows, columns
        choices["on_arrival"] = [mode.stage.setup_on_arrival for mode in modes]
        choices["blocks"] = [mode.blocks for mode in modes]
        return table
