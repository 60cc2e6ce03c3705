"""A shop that is quicker to time and has the same schedules, as far as a search cares.

Downtime beyond the horizon is left out, and the hours in which all machines are down are cut out
of time itself. A shop that works in the same shifts throughout is then one that never stops.
"""

from dataclasses import dataclass, replace
from functools import reduce
from itertools import accumulate
from typing import Self

from sched_core.methods.best.gate import StandIn
from sched_core.model.calendars import NOISE, Calendar, Window, merged, overlap
from sched_core.model.rules import RULES_OF_FORMAT_2, Rule
from sched_core.model.shop import Level, Product, Resource, Shop
from sched_core.timing.compiled_shop import CompiledShop, compile_shop
from sched_core.timing.timetable import Timetable


@dataclass(frozen=True)
class WorkingTime(StandIn[Timetable]):
    knows = RULES_OF_FORMAT_2 | {
        Rule.TOOLS,
        Rule.CREWS,
        Rule.MACHINE_CHANGEOVERS,
        Rule.FIRST_SETUPS,
    }

    true_shop: Shop
    compiled: CompiledShop

    @classmethod
    def project(cls, shop: Shop, horizon: float) -> Self | None:
        used = {name for step in shop.workload for name in step.machines}
        calendars = {id(m.calendar): m.calendar for m in shop.machines.values() if m.name in used}
        if not any(calendars.values()):
            return None
        windows = {key: calendar.windows(horizon) for key, calendar in calendars.items()}
        # A wait goes on through the night, so it has no length in working time.
        has_waits = any(mode.wait for step in shop.workload for mode in step.modes)
        closed = Calendar(() if has_waits else reduce(overlap, windows.values()))
        own = {key: _without(down, closed) for key, down in windows.items()}
        machines = {
            name: replace(
                machine,
                calendar=own.get(id(machine.calendar), Calendar()),
                free_from=closed.worked_by(machine.free_from),
            )
            for name, machine in shop.machines.items()
        }
        resources = {name: _on_duty(r, closed, horizon) for name, r in shop.resources.items()}
        products = {name: _retimed(product, closed) for name, product in shop.products.items()}
        lost = list(accumulate((end - start for start, end in closed.downtime), initial=0.0))
        pauses = tuple(
            (start - lost[n], lost[n + 1]) for n, (start, _) in enumerate(closed.downtime)
        )
        cut = replace(shop, machines=machines, products=products, resources=resources)
        return cls(shop, CompiledShop(cut, pauses, shop))

    @classmethod
    def uncut(cls, shop: Shop) -> Self:
        """Working time that is the clock's, which holds under any rule."""
        return cls(shop, compile_shop(shop))

    def lift(self, solution: Timetable) -> Timetable:
        return solution.moved_to(compile_shop(self.true_shop))


def _without(down: tuple[Window, ...], closed: Calendar) -> Calendar:
    shared = set(closed.downtime)
    own = ((closed.worked_by(a), closed.worked_by(b)) for a, b in down if (a, b) not in shared)
    return Calendar(merged(window for window in own if window[1] - window[0] > NOISE))


def _on_duty(resource: Resource, closed: Calendar, horizon: float) -> Resource:
    levels = (Level(size, _without(own.windows(horizon), closed)) for size, own in resource.levels)
    return replace(resource, levels=tuple(levels))


def _retimed(product: Product, closed: Calendar) -> Product:
    if not any(o.release for o in product.orders) and not any(p.supplies for p in product.places):
        return product
    orders = [replace(order, release=closed.worked_by(order.release)) for order in product.orders]
    places = [
        replace(place, supplies=tuple(s._replace(time=closed.worked_by(s.time)) for s in supplies))
        for place in product.places
        for supplies in [place.supplies]
    ]
    return replace(product, orders=tuple(orders), places=tuple(places))
