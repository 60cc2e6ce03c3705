"""Pieces that cannot begin at once, as their order is not released or their stock has not come."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from sched_core.bounds.relaxation.best_cases import BestCase
from sched_core.model.shop import Place, Product, Step

_MOST_DELAYS = 8  # at one place


class LatePieces(NamedTuple):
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


def supply_delays(place: Place, first: int, stop: int) -> list[LatePieces]:
    """What late stock does to the place's pieces `first` ... `stop - 1`."""
    delays: list[LatePieces] = []
    lowest = highest = 0
    # An item's later deliveries go to the pieces that follow, which therefore wait as well.
    for supply in reversed(place.supplies):
        joins = delays and supply.first <= lowest <= supply.stop and supply.time <= delays[-1].time
        lowest, highest = supply.first, max(highest, supply.stop) if joins else supply.stop
        delays.append(LatePieces(supply.time, min(highest, stop) - max(lowest, first)))
    return delays


def release_delays(product: Product, place: Place) -> list[LatePieces]:
    """For each order, the place's pieces that are released with it or later."""
    delays, pieces = [], 0
    for order in sorted(product.orders, key=lambda order: -order.release):
        pieces += place.made(order.stop) - place.made(order.first)
        delays.append(LatePieces(order.release, pieces))
    return delays


def strongest(delays: Iterable[LatePieces]) -> list[LatePieces]:
    """The delays that no other implies, the latest first."""
    kept: list[LatePieces] = []
    for delay in sorted(delays, reverse=True):
        if delay.time > 0 and delay.pieces > (kept[-1].pieces if kept else 0):
            kept.append(delay)
    return kept[:: math.ceil(len(kept) / _MOST_DELAYS) or 1]


def passed_up(delays: list[LatePieces], place: Place) -> list[LatePieces]:
    """What a place's late pieces mean for the place above it."""
    return [LatePieces(delay.time, -(-delay.pieces // place.quantity)) for delay in delays]


def delays_by_step(product: Product, best_cases: dict[Step, BestCase]) -> list[list[LatePieces]]:
    """For each of `product.steps`, from releases and supplies."""
    found: list[list[LatePieces]] = []
    leaving: list[list[LatePieces]] = []
    for place in product.places:
        own = supply_delays(place, 0, place.made(product.demand)) + release_delays(product, place)
        delays = strongest(own + [delay for index in place.feeds for delay in leaving[index]])
        for step in place.steps:
            found.append(delays)
            delays = [
                LatePieces(best_cases[step].passes(delay.time), delay.pieces) for delay in delays
            ]
        leaving.append(passed_up(delays, place))
    return found
