"""The setups that no plan can avoid.

Our own bounds take each machine to start empty, and `first_setup` alone says what that costs. Most
count it through `LeastSetups.any_run`. docs/bounds.md lists which, under "First setups".
"""

from collections import Counter, defaultdict
from typing import NamedTuple

from sched_core.model.shop import Mode, Shop, Step


class LeastSetups(NamedTuple):
    """A step's shortest setups. The lists have an entry for each of its alternatives.

    A change from one step to another takes at least the first's `leave` plus the second's `enter`.
    """

    first: list[float]  # as a machine's first run
    enter: list[float]
    leave: float

    @property
    def any_run(self) -> list[float]:
        """Every run of the step begins with a setup that is at least this long."""
        return list(map(min, self.first, self.enter))


def first_setup(mode: Mode) -> float:
    """The shortest setup of a step that is the first on one of these machines."""
    return mode.setup


def least_setups(shop: Shop) -> dict[Step, LeastSetups]:
    """The least setups of each step that has work."""
    enter = _entering(shop)
    leave = _leaving(shop, enter) if shop.changeovers else {}

    def leaving(step: Step) -> float:
        if step.is_assembly or not leave:
            return 0.0
        return min(leave.get((mode.stage.name, step.part), 0.0) for mode in step.modes)

    return {
        step: LeastSetups([first_setup(mode) for mode in step.modes], own, leaving(step))
        for step, own in enter.items()
    }


def _entering(shop: Shop) -> dict[Step, list[float]]:
    """For each row of each step, the shortest setup after any other step of its stage."""
    if not shop.changeovers:
        return {step: [mode.setup for mode in step.modes] for step in shop.workload}
    steps_at, visits = Counter[str](), Counter[tuple[str, str | None]]()
    for step in shop.workload:
        for stage in {mode.stage.name for mode in step.modes}:
            steps_at[stage] += 1
            visits[stage, step.part] += not step.is_assembly
    given: dict[tuple[str, str | None], list[float]] = defaultdict(list)
    replaced: dict[tuple[str, str | None], int] = defaultdict(int)  # steps that have a changeover
    for (stage, before, after), setup in shop.changeovers.items():
        if count := visits.get((stage, before)):
            given[stage, after].append(setup)
            replaced[stage, after] += count

    def cheapest(step: Step, mode: Mode) -> float:
        key = mode.stage.name, step.part
        setups = [] if step.is_assembly else given[key]
        always_replaced = setups and replaced[key] == steps_at[key[0]] - 1
        return min(setups) if always_replaced else min([mode.setup, *setups])

    return {step: [cheapest(step, mode) for mode in step.modes] for step in shop.workload}


def _leaving(shop: Shop, enter: dict[Step, list[float]]) -> dict[tuple[str, str | None], float]:
    """By stage and part: how much longer than its shortest setup any next step's setup is.

    Only a part that has changeovers to all other steps of the stage gets an entry.
    """
    rows_at, rows = Counter[str](), Counter[tuple[str, str | None]]()
    steps: dict[tuple[str, str | None], set[int]] = defaultdict(set)
    longest: dict[tuple[str, str | None], float] = defaultdict(float)
    for step, setups in enter.items():
        for mode, setup in zip(step.modes, setups, strict=True):
            key = mode.stage.name, step.part
            rows_at[mode.stage.name] += 1
            if not step.is_assembly:
                rows[key] += 1
                steps[key].add(step.number)
                longest[key] = max(longest[key], setup)
    extras: dict[tuple[str, str | None], list[float]] = defaultdict(list)
    for (stage, before, after), setup in shop.changeovers.items():
        if count := rows.get((stage, after)):
            extras[stage, before] += [setup - longest[stage, after]] * count
    return {
        key: max(min(own), 0.0)
        for key, own in extras.items()
        if len(steps[key]) == 1 and len(own) + rows[key] == rows_at[key[0]]
    }
