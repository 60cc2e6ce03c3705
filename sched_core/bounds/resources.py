"""What format 3 means for bounds: a simpler shop for the other bounds, and each resource's load."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from sched_core.bounds.bound import Bound, shown
from sched_core.model.calendars import Calendar, any_up
from sched_core.model.shop import Mode, Resource, Shop, Step

_BISECTIONS = 60


def without_resources(shop: Shop) -> Shop:
    """A shop without tools and crews, in which no setup takes longer than in this one.

    Its machines begin empty and share their stage's changeovers, as the other bounds expect.
    """
    if not (shop.resources or shop.first_modes or shop.machine_changeovers):
        return shop
    least_setups: dict[tuple[str, str | None], float] = defaultdict(lambda: math.inf)
    for step in shop.workload:
        for mode in step.modes:
            key = mode.stage.name, step.part
            least_setups[key] = min(least_setups[key], mode.setup)
    changeovers = dict(shop.changeovers)
    for (machine, before, after), setup in shop.machine_changeovers.items():
        stage = shop.machines[machine].stage
        usual = changeovers.get((stage, before, after), least_setups[stage, after])
        changeovers[stage, before, after] = min(setup, usual)

    def relaxed(step: Step, mode: Mode) -> Mode:
        ready = (name for name in mode.machines if name in shop.first_modes)
        firsts = (
            shop.setup_time(shop.machines[name].set_up_for, step, mode, name) for name in ready
        )
        return replace(mode, setup=min((mode.setup, *firsts)), needs=())

    machines = {name: replace(own, set_up_for=None) for name, own in shop.machines.items()}
    return replace(
        shop.with_modes(relaxed),
        machines=machines,
        changeovers=changeovers,
        machine_changeovers={},
        resources={},
    )


def resource_bounds(shop: Shop, plain: Shop) -> Iterator[Bound]:
    """For the busiest tool and the busiest crew: when all that needs it can be done."""
    found = [
        (_time_for(work, shop.resources[name], calendar), work, shop.resources[name])
        for name, (work, calendar) in _loads(shop, plain).items()
        if work
    ]
    for is_tool, name, unit in ((True, "tool", "copies"), (False, "crew", "people")):
        if own := [entry for entry in found if entry[2].is_tool == is_tool]:
            value, work, resource = max(own, key=lambda entry: entry[0])
            reason = f"All the work that needs {resource.name} has to share its {unit}."
            working = f"{shown(work)} of work for {resource.count:g} at most ends at {shown(value)}"
            yield Bound(name, value, reason, working)


def _loads(shop: Shop, plain: Shop) -> dict[str, tuple[float, Calendar]]:
    """The least amount x time that each resource is needed, and when none of its machines work."""
    if not shop.resources:
        return {}
    into: dict[tuple[str, str | None], float] = defaultdict(lambda: math.inf)
    for (stage, _, part), setup in plain.changeovers.items():
        into[stage, part] = min(into[stage, part], setup)
    loads, calendars = defaultdict[str, float](float), defaultdict[str, dict[int, Calendar]](dict)
    for (step, pieces), eased in zip(shop.workload.items(), _eased(shop, plain), strict=True):
        options = []
        for mode, easy in zip(step.modes, eased.modes, strict=True):
            fastest = max(shop.machines[name].speed for name in mode.machines)
            run = math.ceil(pieces / mode.load) * mode.time / fastest
            setup = min(easy.setup, into[mode.stage.name, step.part])
            options.append({n.resource: n.in_run * run + n.in_setup * setup for n in mode.needs})
            own = {id(c): c for c in (shop.machines[name].calendar for name in mode.machines)}
            for need in mode.needs:
                calendars[need.resource] |= own
        for name in options[0]:
            loads[name] += min(option.get(name, 0.0) for option in options)
    for name, time in _mounting(shop).items():
        loads[name] += time
    return {name: (work, any_up(calendars[name].values())) for name, work in loads.items()}


def _eased(shop: Shop, plain: Shop) -> Iterator[Step]:
    """For each step of the workload, the plain shop's. Without needs, two may have become one."""
    steps = {
        step: eased
        for name, product in shop.products.items()
        for (_, step), (_, eased) in zip(product.steps, plain.products[name].steps, strict=True)
    }
    return map(steps.__getitem__, shop.workload)


def _mounting(shop: Shop) -> dict[str, float]:
    """A tool that some step cannot do without is mounted once at least, unless it is on already."""
    sure, users = set[str](), defaultdict[str, list[Mode]](list)
    for step in shop.workload:
        sure |= set.intersection(*(set(shop.tools_of(mode)) for mode in step.modes))
        for mode in step.modes:
            for tool in shop.tools_of(mode):
                users[tool].append(mode)
    sure -= {tool for mode in shop.first_modes.values() for tool in shop.tools_of(mode)}
    times: dict[str, float] = defaultdict(float)
    for tool in sorted(sure):
        amounts = [{need.resource: need.in_setup for need in mode.needs} for mode in users[tool]]
        for name in amounts[0]:
            times[name] += shop.resources[tool].mount * min(own.get(name, 0.0) for own in amounts)
    return times


def _time_for(work: float, resource: Resource, machines: Calendar) -> float:
    """When the resource has been there for so much work, while any of its machines was up."""
    sizes = [0.0, *(level.size for level in resource.levels)]
    layers = [
        (size - below, calendar)
        for (size, own), below in zip(resource.levels, sizes, strict=False)
        if (calendar := own.joined(machines)).share_up > 1e-9
    ]

    def done_by(time: float) -> float:
        return sum(size * calendar.worked_by(time) for size, calendar in layers)

    low, high = 0.0, layers[0][1].finish(0.0, work / layers[0][0])
    if len(layers) == 1:
        return high
    # With a hair less work, noise cannot push an end that meets a night past that night.
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (low, middle) if done_by(middle) >= work * (1 - 1e-9) else (middle, high)
    rounded = round(low, 4)
    is_exact = math.isclose(done_by(rounded), work, rel_tol=1e-13) and rounded - low < 1e-8 * low
    return rounded if is_exact else low
