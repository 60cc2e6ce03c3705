"""The sharing bound, for steps that can choose between unequal machines.

Each machine's time gets a weight. Each piece takes the machine on which its time, with its share
of a setup, weighs least. If that is still more than all machines' time until a deadline weighs,
no schedule meets the deadline. Weight moves to the machines that are chosen too often.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from sched_core.bounds.bound import Bound, shown
from sched_core.bounds.relaxation.best_cases import BestCase
from sched_core.bounds.relaxation.capacity import OVERSHOOT
from sched_core.bounds.relaxation.relaxed_shop import RelaxedShop, Visit, smallest_block
from sched_core.jit.records import (
    Floats,
)

_MOST_CHOICES = 12_000
_MOST_FOR_SPEEDS = 300  # with many pieces, the stage bound says as much about speeds alone
_MOST_ROUNDS, _ROUNDS_PER_MACHINE = 120, 8
_DEADLINES = 2  # at which weights are sought


class _Choices:
    """A row for each step and eligible machine."""

    def __init__(self, relaxed: RelaxedShop) -> None:
        by_best_case: dict[BestCase, list[Visit]] = defaultdict(list)
        for visit in relaxed.visits:
            by_best_case[visit.best_case].append(visit)
        rows: list[tuple[float, ...]] = []
        numbers: dict[str, int] = {}
        for step, (best_case, visits) in enumerate(by_best_case.items()):
            pieces, head = sum(v.pieces for v in visits), min(v.head for v in visits)
            lot = min(max(v.place.made(smallest_block(v.product)), 1) for v in visits)
            tail = min(visit.tail.elapsed for visit in visits)
            for mode, setup in zip(best_case.step.modes, best_case.setups, strict=True):
                for machine in map(relaxed.shop.machines.__getitem__, mode.machines):
                    start = relaxed.uptimes[machine.name].worked_by(head)
                    if not mode.stage.setup_on_arrival:
                        start -= setup
                    time = mode.time * (1 + machine.aging) / machine.speed
                    number = numbers.setdefault(machine.name, len(numbers))
                    sizes = pieces, 1 if mode.stage.split else lot, mode.load
                    rows.append((step, number, time, setup, *sizes, max(start, 0.0), tail))
        steps, machines, self.time, self.setup, *counts, starts, tails = np.array(rows).T
        self.pieces, self.lot, self.load = counts
        self.step, self.machine = steps.astype(int), machines.astype(int)
        self.first_rows = np.flatnonzero(np.diff(self.step, prepend=-1))
        self.starts, self.tails = np.full((2, len(numbers)), np.inf)
        np.minimum.at(self.starts, self.machine, starts)
        np.minimum.at(self.tails, self.machine, tails)
        self.uptimes = [relaxed.uptimes[name] for name in numbers]

    def at(self, deadline: float) -> tuple[Floats, Floats] | None:
        """Each machine's time, and what each row's whole step takes. None if a step cannot fit."""
        untils = np.maximum(deadline - self.tails, 0.0).tolist()
        worked = [up.worked_by(until) for up, until in zip(self.uptimes, untils, strict=True)]
        times = np.maximum(worked - self.starts, 0.0)
        left = times[self.machine] - self.setup + OVERSHOOT
        most = np.minimum(np.floor(left / (self.time + 1e-200)) * self.load, self.pieces)
        most[most < self.lot] = 0
        if (np.add.reduceat(most, self.first_rows) < self.pieces[self.first_rows]).any():
            return None
        takes = self.pieces * (self.time / self.load + self.setup / np.maximum(most, 1))
        return times + OVERSHOOT, np.where(most > 0, takes, np.inf)

    def rules_out(self, deadline: float, weights: Floats) -> bool:
        if not (tables := self.at(deadline)):
            return True
        needed = np.minimum.reduceat(tables[1] * weights[self.machine], self.first_rows).sum()
        return bool(needed > (weights @ tables[0]) * (1 + 1e-12))

    def better_weights(self, deadline: float, weights: Floats) -> Floats:
        """Pieces spread over nearly equal choices at first, which steadies the weights."""
        if not (tables := self.at(deadline)):
            return weights
        (times, takes), best, most = tables, weights, 0.0
        rounds = min(_MOST_ROUNDS, _ROUNDS_PER_MACHINE * len(times))
        fitting = np.nan_to_num(takes, posinf=0)
        for number in range(rounds):
            costs = takes * weights[self.machine] + 1e-100
            least = np.minimum.reduceat(costs, self.first_rows)
            if (excess := least.sum() / (weights @ times)) > most:
                best, most = weights, excess
            sharpness = 4 * 40 ** (number / rounds)
            shares = (least[self.step] / costs) ** sharpness
            shares /= np.add.reduceat(shares, self.first_rows)[self.step]
            use = np.bincount(self.machine, shares * fitting) / times
            weights = weights * np.clip(use / (excess + 1e-100), 0.2, 5) ** (2.5 / sharpness)
        return best


def _has_unequal_choices(relaxed: RelaxedShop) -> bool:
    machines, steps = relaxed.shop.machines, relaxed.best_cases
    choices = sum(len(step.machines) for step in steps)
    pools = {step.machines: step.modes[0].stage for step in steps}
    if any(len(step.modes) > 1 for step in steps) or any(
        1 < len(names) < len(stage.machines) for names, stage in pools.items()
    ):
        return choices <= _MOST_CHOICES
    kinds = ({(machines[name].speed, machines[name].aging) for name in names} for names in pools)
    return choices <= _MOST_FOR_SPEEDS and any(len(own) > 1 for own in kinds)


def sharing_bound(relaxed: RelaxedShop, known: float) -> Iterator[Bound]:
    """Proves ever longer makespans impossible, from the best `known` bound on."""
    if not known or not _has_unequal_choices(relaxed):
        return
    choices, low = _Choices(relaxed), known
    weights = np.ones(len(choices.uptimes))
    for _ in range(_DEADLINES):
        weights = choices.better_weights(low, weights)
        if not choices.rules_out(low, weights):
            break
        high = 2 * low
        while choices.rules_out(high, weights):
            low, high = high, 2 * high
        while high - low > 1e-9 * high:
            middle = (low + high) / 2
            low, high = (middle, high) if choices.rules_out(middle, weights) else (low, middle)
    if low > known + 1e-6:
        yield Bound(
            "sharing",
            low,
            "However the pieces are shared between unequal machines, some machine is busy so long",
            f"with each piece where it weighs least, the work and setups need {shown(low)}",
        )
