"""The optimum of a tiny shop with tools and crews, by trying all that each tick allows.

Every product is one piece, and every time is whole. It shares nothing with the timing.
"""

import random
from collections import Counter
from itertools import product
from typing import NamedTuple

from sched_core import InputError, Problem


class Doing(NamedTuple):
    """A machine's state. `step` is what it is busy with, or ran last."""

    step: object = None
    has_tools: bool = False
    setup: int = 0  # ticks left
    run: int = 0
    is_running: bool = False


def shortest(problem):
    shop = problem.shop
    steps = {step for own in shop.products.values() for _, step in own.steps}
    first = tuple(Doing(own.set_up_for, bool(own.set_up_for)) for own in shop.machines.values())
    states = {(first, frozenset(), frozenset())}
    now = 0
    while all(done != steps for _, _, done in states):
        states = {after for state in states for after in _tick(shop, steps, now, *state)}
        now += 1
    return now


def _tick(shop, steps, now, doings, begun, done):
    choices = (
        list(_choices(shop, name, doing, steps - begun, done, now))
        for name, doing in zip(shop.machines, doings, strict=True)
    )
    for chosen in product(*choices):
        taken = [step for _, _, step in chosen if step]
        used = sum((uses for _, uses, _ in chosen), Counter())
        if len(set(taken)) == len(taken) and all(
            amount <= (_there(shop, name, now) if is_crew else shop.resources[name].count)
            for (name, is_crew), amount in used.items()
        ):
            after = [doing for doing, _, _ in chosen]
            ended = {own.step for own in after if own.is_running and not own.run}
            rested = (own._replace(is_running=own.is_running and own.run > 0) for own in after)
            yield tuple(rested), begun.union(taken), done | ended


def _is_down(calendar, now):
    return any(start <= now < end for start, end in calendar.windows(now + 1))


def _there(shop, name, now):
    levels = shop.resources[name].levels
    return max((size for size, calendar in levels if not _is_down(calendar, now)), default=0)


def _choices(shop, name, doing, open_steps, done, now):
    """Each as the state after the tick, what it uses meanwhile, and the step that it takes on."""
    if doing.run:
        yield from ((*own, None) for own in _go_on(shop, name, doing, done, now))
        return
    mounted = shop.tools_of(doing.step.mode_on(name)) if doing.has_tools else {}
    yield doing, Counter({(tool, False): amount for tool, amount in mounted.items()}), None
    if now < shop.machines[name].free_from:
        return
    if mounted:
        yield doing._replace(has_tools=False), Counter(), None
    for step in open_steps:
        if mode := step.mode_on(name):
            tools = shop.tools_of(mode)
            for kept in (mounted, {}):
                setup = shop.setup_time(doing.step, step, mode, name)
                if doing.step is step and tools and not kept:
                    setup = mode.setup
                for tool, amount in tools.items():
                    setup += shop.resources[tool].mount * max(amount - kept.get(tool, 0), 0)
                begun = Doing(step, True, int(setup), int(mode.time))
                for after, uses in _go_on(shop, name, begun, done, now):
                    if after != begun:
                        yield after, uses, step


def _go_on(shop, name, doing, done, now):
    mode, in_setup = doing.step.mode_on(name), doing.setup > 0
    tools = Counter({(tool, False): amount for tool, amount in shop.tools_of(mode).items()})
    needs = {need.resource: need.amount(in_setup) for need in mode.needs}
    people = Counter({(n, True): a for n, a in needs.items() if not shop.resources[n].is_tool})
    is_paused = _is_down(shop.machines[name].calendar, now) or any(
        _there(shop, resource, now) < amount for resource, amount in needs.items()
    )
    if is_paused or not (in_setup or doing.is_running):
        yield doing, tools
    if is_paused:
        return
    if in_setup:
        yield doing._replace(setup=doing.setup - 1), tools + people
    elif doing.step.number == 1 or shop.routes[doing.step.part][0] in done:
        yield doing._replace(run=doing.run - 1, is_running=True), tools + people


def tiny_floor(seed):
    rng, parts = random.Random(seed), "ABC"
    while True:
        stages = rng.choice([("Press", "Press"), ("Press", "Bench"), ("Press", "Press", "Bench")])
        machines = [{"machine": f"M{n}", "stage": stage} for n, stage in enumerate(stages)]
        if rng.random() < 0.4:
            machines[0] |= {"set_up_for": rng.choice(parts), "free_from": rng.choice([0, 2])}
        routes = [
            {"part": part, "stage": stage, "time": rng.randint(1, 3), "setup": rng.randint(0, 2)}
            for part in parts
            for stage in ["Press", "Bench"][: 1 + ("Bench" in stages and rng.random() < 0.5)]
        ]
        needs = [{"resource": "Mould", "part": part, "stage": "Press"} for part in parts]
        needs += [{"resource": "Setter", "during": "setup"}]
        needs += [
            {"resource": "Operator", "part": p, "amount": rng.choice([0.5, 1])} for p in parts
        ]
        start, absent = rng.randint(0, 6), rng.choice(["M0", "M1", "Setter", "Operator", "Mould"])
        try:
            return Problem(
                name=f"Tiny floor {seed}",
                machines=machines,
                routes=routes,
                products=[{"product": part, "demand": 1} for part in parts],
                resources=[
                    {"resource": "Mould", "kind": "tool", "mount": rng.randint(0, 2)},
                    {"resource": "Setter", "kind": "crew"},
                    {"resource": "Operator", "kind": "crew", "count": rng.choice([1, 1.5])},
                ],
                needs=[need for need in needs if rng.random() < 0.65],
                downtime=[{"machine": absent, "start": start, "end": start + rng.randint(0, 3)}],
            )
        except InputError:
            continue
