"""One chain of the annealing: sets up its walk, and steers it over a round."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sched_core.methods.best import walk as kinds
from sched_core.methods.best.annealing import Best, anneal
from sched_core.methods.best.chains import Chain
from sched_core.methods.best.slots import moved_to, spare_slots
from sched_core.methods.best.starts import Freedom
from sched_core.methods.best.walk import ENTRY, MACHINE_WISH, SHIFT, WALK, WISH, Walk
from sched_core.methods.chance import new_chance
from sched_core.model.score import Score
from sched_core.records import NONE, Array
from sched_core.timing import state
from sched_core.timing.compiled_shop import CompiledShop
from sched_core.timing.timetable import Timetable

_LAST_STAMP = 2**30
P = dict(
    cool=0.05,
    ends=0.3,
    setup=0.1,
    crit=0.6,
    mw=0.02,
    ccrit=0.0,
    steer=0.02,
    block=0.02,
    PASS=5,
    LOT=1.5,
    BLOCK=1,
    JOIN=1.5,
    MACH=3,
    RESIZE=2,
    SPLIT=0.4,
    MERGE=0.4,
    sort=0.5,
    sw=0.5,
)


@dataclass(frozen=True)
class Style:
    """`heat` is the share of worse moves that is accepted as a round begins; 0 only tidies up.

    A coarse search moves whole lots and blocks, and leaves the machines to the timing.
    """

    heat: float
    is_coarse: bool = False


class Annealer(Chain):
    def __init__(
        self,
        shop: CompiledShop,
        start: Timetable,
        style: Style,
        freedom: Freedom,
        rng: np.random.Generator,
        tardiness_bound: float,
        is_optimal: Callable[[Score], bool],
    ) -> None:
        self.style, self._is_optimal = style, is_optimal
        self._table = table = moved_to(shop, start, () if freedom.blocks else spare_slots(start))
        head, tasks = table.state.head, table.state.tasks
        weight = start.state.head["setup_weight"][0]
        head["setup_weight"] = max(weight, 0.0) if style.is_coarse else P["sw"]
        head["pins"] = not style.is_coarse
        if style.is_coarse:
            queues = shop.arrays.queues[shop.arrays.steps["queue"][tasks["step"]]]
            tasks["is_open"] = queues["stop_machine"] - queues["first_machine"] > 1
        table.replay()
        while table.flows and table.flows.pool["used"][0] > 0.3 * len(table.flows.segments):
            table.make_room(is_needed=True)
            table.replay()
        self.score, self.best = table.score(), table.copy()
        saved = np.zeros(len(tasks), state.TASK)
        table.state = table.state._replace(saved=saved, saved_at=np.zeros(len(tasks), np.int64))
        self._walk = _new_walk(table, _odds(shop, style, freedom), rng)
        self._weigh(freedom, tardiness_bound)

    def _weigh(self, freedom: Freedom, tardiness_bound: float) -> None:
        table, now, style = self._table, self._walk.state, self.style
        arrays, listed, head = table.shop.arrays, table.listed(), table.state.head[0]
        machines = max(len(np.unique(listed["machine"])), 1)
        typical = (head["makespan"] * machines / max(len(listed), 1)) or 1.0
        weights = arrays.orders["weight"].mean() if arrays.rules["minimises_tardiness"][0] else 0
        now["makespan_weight"] = scale = P["mw"] * weights or 1.0
        if style.heat:
            now["temperature"], now["steering"] = 0.01 * typical * (weights or 1), P["steer"]
            now["ends_weight"], now["setup_weight"] = P["ends"], P["setup"] / machines
            now["block_weight"] = 1e-3 * typical * P["block"]
            now["critical_share"] = P["ccrit"] if style.is_coarse else P["crit"]
        else:
            now["setup_weight"], now["block_weight"] = 1e-5, 1e-7 * typical
            now["temperature"] = 1e-8 * typical * scale
        now["tardiness_bound"] = tardiness_bound * (1 + 1e-9) + 1e-9
        now["is_coarse"], now["same_order"] = style.is_coarse, freedom.same_order
        now["most_blocks"] = freedom.most_blocks or len(table.state.blocks)
        now["accepted"] = now["sort_after"] = 50 + P["sort"] * len(listed)
        now["best_tardiness"], now["best_makespan"] = head["tardiness"], head["makespan"]
        now["best_setup_time"], now["best_blocks"] = self.score[2:]

    def advance(self, steps: int, cooled: float) -> None:
        table, now, best = self._table, self._walk.state, self.best.state
        now["acceptance"] = self.style.heat * P["cool"] ** cooled
        if max(now["stamp"][0], table.state.head["stamp"][0]) > _LAST_STAMP:
            self._restart_stamps()
        kept = Best(best.head, best.blocks, best.tasks, best.order, best.services, best.products)
        anneal(table.shop.arrays, table.state, table.flows, self._walk, kept, steps)
        if table.make_room():
            now["accepted"] = now["sort_after"]
        if now["has_improved"][0]:
            now["has_improved"] = False
            figures = now[["best_tardiness", "best_makespan", "best_setup_time", "best_blocks"]]
            tardiness, makespan, setup_time, blocks = figures[0].tolist()
            self.score = Score(tardiness, table.shop.on_the_clock(makespan), setup_time, blocks)

    def _restart_stamps(self) -> None:
        current, walk = self._table.state, self._walk
        current.tasks[["due", "saved"]] = current.products[["due", "checked"]] = (0, 0)
        walk.wishes[:] = walk.machine_wishes[:] = 0
        current.head["stamp"] = walk.state["stamp"] = 2

    def is_done(self) -> bool:
        return self.style.heat > 0 and self._is_optimal(self.score)


def _odds(shop: CompiledShop, style: Style, freedom: Freedom) -> Array:
    """How often each kind of move is tried: never if the problem has no use for it."""
    arrays, machines = shop.arrays, shop.shop.machines.values()
    products, odds = arrays.products, np.zeros(kinds.KINDS)
    has_blocks = bool((products["most_blocks"] > 1).any())
    has_parts = bool((products["parts"] > 1).any())
    is_maintained = any(m.aging and m.maintenance is not None for m in machines)
    if style.is_coarse:
        odds[kinds.MOVE_LOT] = 4 * has_parts
        odds[kinds.MOVE_BLOCK] = 3 * (len(products) > 1) + 0.01
        odds[kinds.LINK_BLOCKS] = 2 * has_blocks * has_parts * (not freedom.same_order)
        odds[kinds.RESIZE] = 3 * has_blocks
    else:
        is_shared = has_blocks or len(shop.modes) < len(arrays.steps) or len(shop.piece_steps) > 0
        has_setups = arrays.modes["setup"].any() or len(arrays.changeovers) > 0
        has_routes = bool((products["steps"] > 1).any())
        odds[kinds.PASS_NEIGHBOURS] = P["PASS"]
        odds[kinds.MOVE_LOT] = P["LOT"] * has_routes
        odds[kinds.MOVE_BLOCK] = P["BLOCK"] * (has_parts or has_blocks)
        odds[kinds.JOIN_SETUPS] = P["JOIN"] * (is_shared and has_setups)
        odds[kinds.CHANGE_MACHINE] = P["MACH"] * (len(arrays.eligible) > len(arrays.queues))
        odds[kinds.RESIZE] = P["RESIZE"] * has_blocks
    odds[kinds.SPLIT] = P["SPLIT"] * has_blocks * (not freedom.blocks) * (style.heat > 0)
    odds[kinds.MERGE] = (P["MERGE"] if style.heat else 3) * has_blocks * (not freedom.blocks)
    odds[kinds.SERVICE], odds[kinds.PATIENCE] = 1.5 * is_maintained, 0.1 * is_maintained
    return odds.cumsum()


def _new_walk(table: Timetable, odds: Array, rng: np.random.Generator) -> Walk:
    current = table.state
    tasks, slots = len(current.tasks), len(current.blocks)
    order, rank = current.order[: current.head["tasks"][0]], np.zeros(tasks, np.int64)
    rank[order] = np.arange(len(order))
    spare = np.full(len(current.products), NONE, np.int64)
    for slot in range(current.head["blocks"][0], slots):
        product = current.blocks["product"][slot]
        current.blocks["later"][slot], spare[product] = spare[product], slot
    now = np.zeros(1, WALK)
    now["stamp"] = 2
    return Walk(
        state=now,
        odds=odds,
        chance=new_chance(rng),
        rank=rank,
        kept_order=current.order.copy(),
        scratch=np.zeros(2 * tasks, np.int64),
        keys=np.zeros(tasks),
        wishes=np.zeros(tasks, WISH),
        machine_wishes=np.zeros(len(current.machines), MACHINE_WISH),
        entries=np.zeros(tasks, ENTRY),
        shifts=np.zeros(2 * slots + 2, SHIFT),
        path=np.zeros(tasks, np.int64),
        spare=spare,
        saved_blocks=np.zeros(slots + 4, state.BLOCK),
        saved_slots=np.zeros(slots + 4, np.int64),
        saved_product=np.zeros(1, state.PRODUCT_STATE),
    )
