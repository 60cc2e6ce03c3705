"""One activity by itself: its machine, what prepares it, and its work between downtimes."""

from sched_core.methods.exact.formulation import (
    Activity,
    Arrival,
    Flag,
    Formulation,
    Slot,
    Term,
    is_same,
)
from sched_core.methods.exact.step_graph import PlacedStep
from sched_core.model.shop import Mode


def new_activity(
    cp: Formulation, placed: PlacedStep, slot: Slot, first: Term, pieces: Term, present: Flag
) -> Activity:
    """An activity that is present has one machine, and with it one of its step's modes."""
    cp.keep_going()
    step = placed.step
    if len(step.machines) == 1:
        on = {step.machines[0]: present}
    else:
        on = {name: cp.flag() for name in step.machines}
        cp.model.add_exactly_one([*on.values(), ~present])
    modes = [
        (mode, _any_of(cp, [on[name] for name in mode.machines]) if step.modes[1:] else present)
        for mode in step.modes
    ]
    start, end = cp.number(), cp.number()
    leaves = cp.number() if placed.may_block else end
    activity = Activity(placed, slot, first, pieces, present, on, modes, start, end, leaves)
    if not all(mode.time for mode in step.modes):
        activity.rank = cp.rank()
    cp.activities.append(activity)
    cp.activities_of.setdefault(placed, []).append(activity)
    return activity


def _any_of(cp: Formulation, exclusive: list[Flag]) -> Flag:
    if len(exclusive) == 1:
        return exclusive[0]
    flag = cp.flag()
    cp.require(flag == sum(exclusive))
    return flag


def start_after(cp: Formulation, activity: Activity, arrivals: list[Arrival], *when: Flag) -> None:
    for time, rank in arrivals:
        cp.require(activity.start >= time, activity.present, *when)
        if activity.rank is not None and rank is not None:
            cp.require(activity.rank > rank, activity.present, *when)


def after_wait(cp: Formulation, activity: Activity, ends: list[Term], when: Flag) -> Term:
    """A time by which a piece has arrived. `ends` has its end for each of the modes."""
    waits = [cp.ticks.count(mode.wait) for mode in activity.step.modes]
    if when is cp.yes and len(set(waits)) == 1 and all(end is ends[0] for end in ends):
        return ends[0] + waits[0] if waits[0] else ends[0]
    arrival = cp.number()
    for (_, chosen), end, wait in zip(activity.modes, ends, waits, strict=True):
        cp.require(arrival >= end + wait, chosen, when)
    return arrival


def hold_machine(
    cp: Formulation, activity: Activity, work: Term, *, may_wait: bool = False
) -> None:
    """Where nothing can keep it waiting, an activity holds its machine just as long as it works."""
    may_wait |= (
        activity.placed.may_block or has_downtime(cp, activity) or _unblocks_by_setup(activity)
    )
    if isinstance(work, int) and not may_wait and activity.present is cp.yes:
        activity.span = work
    else:
        activity.span = cp.number()
        cp.require(activity.span >= work if may_wait else activity.span == work, activity.present)
    if activity.placed.may_block:
        cp.require(activity.leaves >= activity.end, activity.present)


def block_machine(cp: Formulation, activity: Activity, taken: Term, *when: Flag) -> None:
    """Without a buffer, the activity holds its machine until the next step takes the lot."""
    for mode, chosen in activity.modes:
        if mode.blocks:
            cp.require(activity.leaves >= taken, chosen, *when)


def prepare(cp: Formulation, activity: Activity, first_piece: list[Arrival]) -> Term:
    """Puts the setup and a maintenance before the start, and returns their working time."""
    activity.begin = activity.taken = activity.start
    modes = [(mode, chosen) for mode, chosen in activity.modes if _may_set_up(cp, activity, mode)]
    if modes:
        setups = {cp.ticks.count(mode.setup) for mode in activity.step.modes}
        varies = len(setups) > 1 or not cp.outline.sequenced.isdisjoint(activity.on)
        activity.setup = cp.number() if varies or activity.present is not cp.yes else setups.pop()
    before = _maintenance(cp, activity, "before_setup")
    if is_same(activity.setup, 0) and is_same(before, 0):
        return 0
    activity.begin = cp.number()
    if on_arrival := [chosen for mode, chosen in modes if mode.stage.setup_on_arrival]:
        return before + _set_up_on_arrival(
            cp, activity, before, first_piece, _any_of(cp, on_arrival)
        )
    cp.require(
        activity.start >= finish(cp, activity, activity.begin, before + activity.setup),
        activity.present,
    )
    return before + activity.setup


def _may_set_up(cp: Formulation, activity: Activity, mode: Mode) -> bool:
    changes_over = mode.stage.name in cp.outline.changeover_stages and not activity.step.is_assembly
    return bool(mode.setup) or changes_over


def _set_up_on_arrival(
    cp: Formulation, activity: Activity, before: Term, first_piece: list[Arrival], waits: Flag
) -> Term:
    """The setup starts after the maintenance `before` it, and after the first piece if `waits`."""
    setup_start, ready, after = cp.number(), cp.number(), 0
    cp.require(setup_start >= finish(cp, activity, activity.begin, before), activity.present)
    for arrival in first_piece:
        cp.require(setup_start >= arrival.time, waits)
    if _unblocks_by_setup(activity):
        # Only here can it pay to maintain after the setup: the lot is taken sooner.
        after = _maintenance(cp, activity, "after_setup")
        cp.model.add_at_most_one(activity.maintained.values())
        _take_by_setup(cp, activity, setup_start, waits)
    work_between(cp, activity, setup_start, ready, activity.setup + after)
    cp.require(activity.start >= ready, activity.present)
    return activity.setup + after


def _take_by_setup(cp: Formulation, activity: Activity, setup_start: Term, waits: Flag) -> None:
    """A blocked lot is taken at the start of an on-arrival setup above 0, or else of the work."""
    activity.taken, by_setup = cp.number(), cp.flag()
    cp.model.add_implication(by_setup, waits)
    cp.require(activity.setup >= 1, by_setup)
    cp.require(activity.taken == setup_start, by_setup)
    cp.require(activity.taken == activity.start, ~by_setup)


def _unblocks_by_setup(activity: Activity) -> bool:
    on_arrival = any(mode.stage.setup_on_arrival for mode in activity.step.modes)
    return on_arrival and any(source.maker.may_block for source in activity.placed.sources)


def _maintenance(cp: Formulation, activity: Activity, side: str) -> Term:
    """The working time of a maintenance that may come on this side of the setup."""
    machines = [cp.shop.machines[name] for name in activity.on]
    if not any(machine.aging and machine.maintenance is not None for machine in machines):
        return 0
    chosen = activity.maintained[side] = cp.flag()
    length = cp.number()
    for machine in machines:
        if machine.aging and machine.maintenance is not None:
            time = cp.ticks.count(machine.maintenance)
            cp.require(length == time * chosen, activity.on[machine.name])
        else:
            cp.require(chosen + length == 0, activity.on[machine.name])
    return length


def has_downtime(cp: Formulation, activity: Activity) -> bool:
    return any(cp.shop.machines[name].calendar for name in activity.on)


def finish(cp: Formulation, activity: Activity, ready: Term, work: Term) -> Term:
    """A time by which the activity's machine can have done this work, beginning at `ready`."""
    if is_same(work, 0) or not has_downtime(cp, activity):
        return ready + work
    start, end = cp.number(), cp.number()
    cp.require(start >= ready, activity.present)
    work_between(cp, activity, start, end, work)
    return end


def work_between(cp: Formulation, activity: Activity, start: Term, end: Term, work: Term) -> None:
    """The work and all downtimes fit between `start` and `end`, which lie in no downtime."""
    cp.require(end >= start + work, activity.present)
    if is_same(work, 0) or not has_downtime(cp, activity):
        return
    is_empty = cp.flag()  # work of length 0 is never delayed
    cp.require(work == 0, is_empty)
    pauses: dict[int, Term] = {}  # machines that share a calendar share its flags
    for name, on in activity.on.items():
        calendar = cp.shop.machines[name].calendar
        if id(calendar) not in pauses:
            applies = cp.flag()
            lost = sum(_pause(cp, window, start, end, applies) for window in calendar.downtime)
            cp.require(end >= start + work + lost, applies)
            pauses[id(calendar)] = applies
        cp.model.add_bool_or([~on, is_empty, pauses[id(calendar)]])


def _pause(
    cp: Formulation, window: tuple[float, float], start: Term, end: Term, applies: Term
) -> Term:
    """The work lies before the downtime, across it or after it."""
    down, up = map(cp.ticks.count, window)
    before, across, after = cp.flag(), cp.flag(), cp.flag()
    cp.model.add_exactly_one([before, across, after, ~applies])
    cp.require(end <= down, before)
    cp.require(start < down, across)
    cp.require(end >= up, across)
    cp.require(start >= up, after)
    return (up - down) * across
