"""Pieces that cannot begin at once, as their order is not released or their stock has not come."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from sched_core.bounds.paces import Pace
from sched_core.model.shop import Place, Product, Step

_MOST_HOLDS = 8  # at one place


class Hold(NamedTuple):
    """At least so many pieces arrive no earlier than this."""

    time: float
    pieces: int


def first_release(product: Product) -> float:
    all_ordered = product.orders and product.orders[-1].stop == product.demand
    return min(order.release for order in product.orders) if all_ordered else 0.0


def first_supply(place: Place, pieces: int) -> float:
    """No piece has its supplies earlier."""
    covered = 0
    for supply in sorted(place.supplies):
        if supply.first <= covered:
            covered = max(covered, supply.stop)
    return min(supply.time for supply in place.supplies) if covered >= pieces else 0.0


def supply_holds(place: Place, first: int, stop: int) -> list[Hold]:
    """For the place's pieces `first` ... `stop - 1`."""
    holds: list[Hold] = []
    lowest = highest = 0
    # An item's later deliveries go to the pieces that follow, which therefore wait as well.
    for supply in reversed(place.supplies):
        joins = holds and supply.first <= lowest <= supply.stop and supply.time <= holds[-1].time
        lowest, highest = supply.first, max(highest, supply.stop) if joins else supply.stop
        holds.append(Hold(supply.time, min(highest, stop) - max(lowest, first)))
    return holds


def release_holds(product: Product, place: Place) -> list[Hold]:
    holds, pieces = [], 0
    for order in sorted(product.orders, key=lambda order: -order.release):
        pieces += place.made(order.stop) - place.made(order.first)
        holds.append(Hold(order.release, pieces))
    return holds


def strongest(holds: Iterable[Hold]) -> list[Hold]:
    """Those that no other implies, the latest first."""
    kept: list[Hold] = []
    for hold in sorted(holds, reverse=True):
        if hold.time > 0 and hold.pieces > (kept[-1].pieces if kept else 0):
            kept.append(hold)
    return kept[:: math.ceil(len(kept) / _MOST_HOLDS) or 1]


def passed_up(holds: list[Hold], place: Place) -> list[Hold]:
    """What a place's late pieces mean for the place above it."""
    return [Hold(hold.time, -(-hold.pieces // place.quantity)) for hold in holds]


def holds_by_step(product: Product, paces: dict[Step, Pace]) -> list[list[Hold]]:
    """For each of `product.steps`, from releases and supplies."""
    found: list[list[Hold]] = []
    leaving: list[list[Hold]] = []
    for place in product.places:
        own = supply_holds(place, 0, place.made(product.demand)) + release_holds(product, place)
        holds = strongest(own + [hold for index in place.feeds for hold in leaving[index]])
        for step in place.steps:
            found.append(holds)
            holds = [Hold(paces[step].passes(hold.time), hold.pieces) for hold in holds]
        leaving.append(passed_up(holds, place))
    return found
