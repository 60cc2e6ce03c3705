"""The ways in which a chain of the annealing can search, and the moves that each begins with."""

from dataclasses import dataclass

import numpy as np

from sched_core.jit.records import Floats, Records, records
from sched_core.methods.best import walk as kinds
from sched_core.methods.best.first_plans import Freedom
from sched_core.methods.best.walk import MoveRecord
from sched_core.timing.compiled_shop import CompiledShop

_CRITICAL_SHARE = 0.75  # of the moves that are tried on a critical task


@dataclass(frozen=True)
class Style:
    """`heat` falls to the share `cooling` of itself over a round. With none, it only tidies up.

    If it `is_steered`, heat is the share of worse moves to accept, which needs no time scale.
    Otherwise it is the temperature, in costs of delaying an order by a typical task. A coarse
    search moves whole lots and blocks, and leaves the machines to the timing.
    """

    heat: float
    cooling: float = 0.05
    is_steered: bool = True
    is_coarse: bool = False
    carried_heat: float = 0.0  # if any, it begins at this share of the last chain's temperature


# Tuned on generated factories, order books and block problems, and on job shops with due dates.
HOT, WARM, MILD = Style(0.07), Style(0.02), Style(0.01)
# With so little time left, a fresh start would melt the plan before the steering has cooled it.
POLISH = Style(0.006, carried_heat=0.3)
# Tardiness has so many small steps that steering by them never gets over a large one.
RUGGED = Style(0.7, 0.07, is_steered=False)
TIDY = Style(0.0)
_STEPS_WHEN_HOT, _MOST_HEAT, _COOLING = 1_200, 0.2, 0.04
_HEAT_IF_LATE = 2.0  # times as much


def for_budget(steps_per_task: float, is_late: bool) -> Style:
    """A search that has time for few steps must not heat up what it cannot settle again."""
    budget = steps_per_task / _STEPS_WHEN_HOT
    heat = HOT.heat * min(budget, budget**0.5)
    return Style(
        min(max(heat, POLISH.heat), _MOST_HEAT) * (_HEAT_IF_LATE if is_late else 1), _COOLING
    )


def move_table(shop: CompiledShop, style: Style, freedom: Freedom) -> Records[MoveRecord]:
    """The moves that the problem has a use for, with their odds before any has been tried."""
    odds = _coarse_odds(shop, freedom) if style.is_coarse else _fine_odds(shop)
    has_blocks = bool((shop.arrays.products["most_blocks"] > 1).any())
    odds[kinds.RESIZE] = 3 * has_blocks
    if has_blocks and not freedom.blocks:
        odds[kinds.SPLIT], odds[kinds.MERGE] = (
            (0.8 if style.is_coarse else 0.4, 0.4) if style.heat else (0.0, 3.0)
        )
    if any(m.aging and m.maintenance is not None for m in shop.shop.machines.values()):
        odds[kinds.SERVICE], odds[kinds.PATIENCE] = 1.5, 0.1
    critical = _CRITICAL_SHARE if style.heat and not style.is_coarse else 0.0
    priors = np.concatenate((odds * critical, odds * (1 - critical)))
    [used] = priors.nonzero()
    moves = records(
        MoveRecord, prior=priors[used], odds=priors[used].cumsum(), kind=used % kinds.KINDS
    )
    moves["is_critical"] = used < kinds.KINDS
    return moves


def _coarse_odds(shop: CompiledShop, freedom: Freedom) -> Floats:
    products, odds = shop.arrays.products, np.zeros(kinds.KINDS)
    odds[kinds.MOVE_LOT] = 4 * (products["parts"] > 1).any()
    odds[kinds.MOVE_BLOCK] = 3 if len(products) > 1 else 0.01  # never no move at all
    if not freedom.same_order:
        odds[kinds.LINK_BLOCKS] = (
            2 * ((products["parts"] > 1) & (products["most_blocks"] > 1)).any()
        )
    return odds


def _fine_odds(shop: CompiledShop) -> Floats:
    arrays, products, odds = shop.arrays, shop.arrays.products, np.zeros(kinds.KINDS)
    has_blocks = (products["most_blocks"] > 1).any()
    repeats = has_blocks or len(shop.shop.workload) < len(arrays.steps) or len(shop.piece_steps) > 0
    has_setups = arrays.modes["setup"].any() or len(arrays.changeovers) > 0
    odds[[kinds.SWAP_NEIGHBOURS, kinds.PASS_NEIGHBOURS, kinds.MOVE_RUN]] = 2, 2, 1
    odds[kinds.MOVE_LOT] = 2 * (products["steps"] > 1).any()
    odds[kinds.MOVE_BLOCK] = has_blocks or (products["parts"] > 1).any()
    odds[kinds.JOIN_SETUPS] = 1.5 * (repeats and has_setups)
    odds[kinds.CHANGE_MACHINE] = 3 * (len(arrays.eligible) > len(arrays.queues))
    return odds
