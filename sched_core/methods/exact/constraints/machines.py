"""The machines: one activity at a time, and the setups and aging that depend on the one before."""

from collections import defaultdict

from sched_core.methods.exact.formulation import Activity, Flag, Formulation, Term
from sched_core.model.shop import Step

# For each activity, its setup after each activity that it may follow, times the flag that it does.
_Setups = dict[Activity, list[Term]]


def add_machines(cp: Formulation) -> None:
    activities_on: dict[str, list[Activity]] = defaultdict(list)
    for activity in cp.activities:
        for name in activity.on:
            activities_on[name].append(activity)
    setups: _Setups = defaultdict(list)
    for name, activities in activities_on.items():
        cp.keep_going()
        _one_at_a_time(cp, name, activities)
        if name in cp.outline.sequenced:
            _in_sequence(cp, name, activities, setups)
        else:
            _each_with_its_own_setup(cp, name, activities, setups)
    _setups_take_their_time(cp, setups)
    _each_step_is_set_up(cp)
    _stages_have_room(cp)


def _one_at_a_time(cp: Formulation, machine: str, activities: list[Activity]) -> None:
    cp.model.add_no_overlap(
        [_interval(cp, activity, activity.on[machine]) for activity in activities]
    )


def _each_with_its_own_setup(
    cp: Formulation, machine: str, activities: list[Activity], setups: _Setups
) -> None:
    for activity in activities:
        setups[activity].append(_setup(cp, machine, None, activity) * activity.on[machine])


def _setups_take_their_time(cp: Formulation, setups: _Setups) -> None:
    for activity in cp.activities:
        if not isinstance(activity.setup, int):
            cp.require(activity.setup == sum(setups[activity]))


def _interval(cp: Formulation, activity: Activity, when: Flag) -> Term:
    return cp.model.new_optional_interval_var(
        activity.begin, activity.span, activity.leaves, when, ""
    )


def _each_step_is_set_up(cp: Formulation) -> None:
    """Implied by the sequences: however its lots run, a step is set up once at least."""
    quickest: dict[tuple[str, str | None], float] = {}
    for (stage, _, part), setup in cp.shop.changeovers.items():
        quickest[stage, part] = min(setup, quickest.get((stage, part), setup))
    setups: dict[Step, list[Term]] = defaultdict(list)
    for activity in cp.activities:
        setups[activity.step].append(activity.setup)
    for step, own in setups.items():
        least = min(
            min(m.setup, quickest.get((m.stage.name, step.part), m.setup)) for m in step.modes
        )
        if least:
            cp.require(sum(own) >= cp.ticks.count(least))


def _stages_have_room(cp: Formulation) -> None:
    """Implied by the machines, but it bounds the makespan before any machine is chosen."""
    activities_at: dict[str, list[Activity]] = defaultdict(list)
    least_work: dict[str, int] = defaultdict(int)
    for placed, activities in cp.activities_of.items():
        stage, *others = {mode.stage.name for mode in placed.step.modes}
        if not others:
            activities_at[stage] += activities
            loads = -(-placed.pieces // placed.largest_load)
            least_work[stage] += loads * min(cp.piece_times(activities[0]).values())
    for stage, activities in activities_at.items():
        machines = len({name for activity in activities for name in activity.on})
        cp.require(least_work[stage] + sum(t.setup for t in activities) <= machines * cp.makespan)
        cp.require(sum(activity.span for activity in activities) <= machines * cp.makespan)
        if machines > 1:
            intervals = [_interval(cp, activity, activity.present) for activity in activities]
            cp.model.add_cumulative(intervals, [1] * len(activities), machines)


def _in_sequence(
    cp: Formulation, machine: str, activities: list[Activity], setups: _Setups
) -> None:
    """A round trip from node 0, the idle machine, through every activity that runs on it."""
    unused = cp.flag()
    arcs = [(0, 0, unused)]
    splits = cp.shop.stages[cp.shop.machines[machine].stage].split
    for node, activity in enumerate(activities, 1):
        cp.keep_going()
        is_first = cp.flag()
        arcs += [(0, node, is_first), (node, 0, cp.flag()), (node, node, ~activity.on[machine])]
        cp.model.add_implication(unused, ~activity.on[machine])
        setups[activity].append(_setup(cp, machine, None, activity) * is_first)
        if cp.shop.machines[machine].aging:
            _begin_aging(cp, activity, is_first)
        for source, before in enumerate(activities, 1):
            if _may_follow(cp, before, activity, splits):
                arc = _directly_after(cp, machine, before, activity)
                arcs.append((source, node, arc))
                if setup := _setup(cp, machine, before, activity):
                    setups[activity].append(setup * arc)
        if not splits:
            _lot_stays_unbroken(cp, machine, activity)
    cp.model.add_circuit(arcs)


def _lot_stays_unbroken(cp: Formulation, machine: str, activity: Activity) -> None:
    if activity.follows:
        before, together = activity.follows
        cp.require(cp.arcs[machine, before, activity] == 1, together, activity.on[machine])


def _begin_aging(cp: Formulation, activity: Activity, is_first: Flag) -> None:
    """A piece has age 1 after a maintenance. So has a machine's first, which needs none."""
    cp.require(activity.age + sum(activity.maintained.values()) == 1, is_first)
    for maintained in activity.maintained.values():
        cp.require(activity.age == 1, maintained)


def _directly_after(cp: Formulation, machine: str, before: Activity, activity: Activity) -> Flag:
    """A flag that the activity is the next on the machine after `before`."""
    arc = cp.arcs[machine, before, activity] = cp.flag()
    cp.require(activity.begin >= before.leaves, arc)
    if activity.rank is not None and before.rank is not None:
        cp.require(activity.rank > before.rank, arc)
    if cp.shop.machines[machine].aging:
        unmaintained = [~flag for flag in activity.maintained.values()]
        cp.require(activity.age == before.age + 1, arc, *unmaintained)
    return arc


def _may_follow(cp: Formulation, before: Activity, activity: Activity, splits: bool) -> bool:
    """Leaves out the orders that other constraints forbid anyway."""
    if activity.follows and activity.follows[0] is before:
        return True
    if before is activity or not (splits or (before.closes_slot and activity.opens_slot)):
        return False
    if before.slot.product is not activity.slot.product:
        return True
    by_piece = activity.slot.product.name in cp.outline.piecewise
    same_lot = before.slot is activity.slot and before.placed.place is activity.placed.place
    if same_lot and (not by_piece or before.first == activity.first):
        return before.step.number < activity.step.number
    are_ordered = all(t.placed.place.keeps_block_order(t.step) for t in (before, activity))
    if before.slot.number <= activity.slot.number or not (
        are_ordered and cp.shop.keeps_block_order
    ):
        return True
    if (
        activity.slot.product.name in cp.outline.in_smallest_blocks
        and activity.slot.product.sizes.pack == 1
    ):
        return False
    return by_piece and (splits or before.placed is not activity.placed)  # they may share a block


def _setup(cp: Formulation, machine: str, before: Activity | None, activity: Activity) -> int:
    mode = activity.step.mode_on(machine)
    assert mode is not None
    return cp.ticks.count(cp.shop.setup_time(before.step if before else None, activity.step, mode))
