"""One chain of the annealing: sets up its walk, and steers it over a round."""

import numpy as np

from sched_core.jit.records import NONE, Records, copied, zero_records
from sched_core.methods.best.annealing import Best, anneal
from sched_core.methods.best.chains import Chain
from sched_core.methods.best.first_plans import Freedom
from sched_core.methods.best.slots import moved_to, spare_slots
from sched_core.methods.best.styles import Style, move_table
from sched_core.methods.best.walk import (
    EntryRecord,
    MachineWish,
    MoveRecord,
    ShiftRecord,
    Walk,
    WalkRecord,
    WishRecord,
)
from sched_core.methods.chance import new_chance
from sched_core.methods.search import Search
from sched_core.model.score import Score
from sched_core.timing.compiled_shop import CompiledShop
from sched_core.timing.state import BlockRecord, ProductState, TaskRecord
from sched_core.timing.timetable import Timetable

# Tuned on generated factories, order books and block problems.
_ENDS_WEIGHT = 0.7  # of a soft maximum of the machines' ends, beside the makespan
_SETUP_WEIGHT = 0.1  # of the setup time per machine
_MAKESPAN_WEIGHT = 0.02  # of all that, beside the tardiness of an order of average weight
_WIDE_GAP = 0.04  # to the bound, from which those two and the thrift count in full
_THRIFT = 1.0  # temperatures that a new block must gain, times the logarithm of their number
_SHORT_LIST = 100  # tasks with all slots in use, up to which blocks cannot slow the search
_LEAST_ODDS = 0.15  # the share of its prior odds that a move keeps however little it gains
_FIXED_ODDS = 1e9  # so high a floor that no gain counts
_STEERING = 0.02  # the share by which one worse move changes the temperature, at most
_OPEN_SETUP_WEIGHT = 0.5  # where a move lets the timing choose machines

_LAST_STAMP = 2**30


class Annealer(Chain):
    stretch = (0.0, 1.0)  # the part of its cooling that the next round takes it through

    def __init__(
        self,
        search: Search,
        shop: CompiledShop,
        start: Timetable,
        style: Style,
        freedom: Freedom,
    ) -> None:
        self.style, self._is_optimal = style, search.is_optimal
        self._table = table = moved_to(shop, start, () if freedom.blocks else spare_slots(start))
        head, tasks = table.state.head, table.state.tasks
        weight = start.state.head["setup_weight"][0]
        head["setup_weight"] = max(weight, 0.0) if style.is_coarse else _OPEN_SETUP_WEIGHT
        head["pins"] = not style.is_coarse
        if style.is_coarse:
            queues = shop.arrays.queues[shop.arrays.steps["queue"][tasks["step"]]]
            tasks["is_open"] = queues["stop_machine"] - queues["first_machine"] > 1
        table.replay()
        while table.flows and table.flows.pool["used"][0] > 0.3 * len(table.flows.segments):
            table.make_room(is_needed=True)
            table.replay()
        self.score, self.best = table.score(), table.copy()
        saved = zero_records(TaskRecord, len(tasks))
        table.state = table.state._replace(saved=saved, saved_at=np.zeros(len(tasks), np.int64))
        self._walk = _new_walk(table, move_table(shop, style, freedom), search.rng)
        self._weigh(search, freedom)

    def _weigh(self, search: Search, freedom: Freedom) -> None:
        table, now, style = self._table, self._walk.state, self.style
        arrays, listed, head = table.shop.arrays, table.listed(), table.state.head[0]
        machines = max(len(np.unique(listed["machine"])), 1)
        turn = float(head["makespan"] * machines / max(len(listed), 1)) or 1.0
        weight = arrays.orders["weight"].mean() if arrays.rules["minimises_tardiness"][0] else 0.0
        self._typical_cost = turn * (weight or 1.0)
        now["makespan_weight"] = _MAKESPAN_WEIGHT * weight or 1.0
        if style.heat:
            now["temperature"] = 0.02 * self._typical_cost
            # Close to the bound, a slope would outweigh the little that is left to gain.
            gap = 1 - search.lower_bound / (self.score.makespan or 1.0)
            slope = 1.0 if weight else min(max(gap, 0.0) / _WIDE_GAP, 1.0)
            slope *= not style.is_coarse or gap > _WIDE_GAP
            now["steering"] = _STEERING * style.is_steered
            now["thrift"] = _THRIFT * slope * (table.lots > _SHORT_LIST)
            now["ends_weight"] = _ENDS_WEIGHT * slope
            now["setup_weight"] = _SETUP_WEIGHT * slope / machines
            now["least_odds"] = _FIXED_ODDS if style.is_coarse else _LEAST_ODDS
        else:  # weights so small that they never outweigh the objective, or the one before
            now["setup_weight"], now["block_weight"] = 1e-5, 1e-7 * turn
            now["temperature"], now["least_odds"] = (
                1e-8 * turn * now["makespan_weight"],
                _FIXED_ODDS,
            )
        now["tardiness_bound"] = search.tardiness_bound * (1 + 1e-9) + 1e-9
        now["gives_up"] = not (weight or arrays.rules["has_aging"][0])
        now["is_coarse"], now["same_order"] = style.is_coarse, freedom.same_order
        now["most_blocks"] = freedom.most_blocks or len(table.state.blocks)
        now["accepted"] = now["sort_after"] = 50 + len(listed) // 2
        now["best_tardiness"], now["best_makespan"] = head["tardiness"], head["makespan"]
        now["best_setup_time"], now["best_blocks"] = self.score[2:]

    def advance(self, steps: int, cooled: float) -> None:
        table, now, best = self._table, self._walk.state, self.best.state
        cooled = self.stretch[0] + cooled * (self.stretch[1] - self.stretch[0])
        now["acceptance"] = heat = self.style.heat * self.style.cooling**cooled
        if not self.style.is_steered:
            now["temperature"] = heat * self._typical_cost
        if max(now["stamp"][0], table.state.head["stamp"][0]) > _LAST_STAMP:
            self._restart_stamps()
        kept = Best(best.head, best.blocks, best.tasks, best.order, best.services, best.products)
        anneal(table.shop.arrays, table.state, table.flows, self._walk, kept, steps)
        if table.make_room():
            now["accepted"] = now["sort_after"]
        if now["has_improved"][0]:
            now["has_improved"] = False
            figures = now[["best_tardiness", "best_makespan", "best_setup_time", "best_blocks"]]
            tardiness, makespan, setup_time, blocks = figures.tolist()[0]
            self.score = Score(tardiness, table.shop.on_the_clock(makespan), setup_time, blocks)

    @property
    def cost(self) -> float:
        """Of the schedule that it stands at. Comparable between chains with the same start."""
        return float(self._walk.state["cost"][0])

    @property
    def temperature(self) -> float:
        return float(self._walk.state["temperature"][0])

    @temperature.setter
    def temperature(self, value: float) -> None:
        self._walk.state["temperature"] = value

    def follow(self, leader: "Annealer") -> None:
        """Goes on from where another chain stands, with random numbers of its own."""
        if leader is self:
            return
        self._table = leader._table.fork()
        self._walk = copied(leader._walk)._replace(chance=self._walk.chance)
        self.score, self.best = leader.score, leader.best.copy()

    def _restart_stamps(self) -> None:
        current, walk = self._table.state, self._walk
        current.tasks[["due", "saved"]] = current.products[["due", "checked"]] = (0, 0)
        walk.wishes[:] = walk.machine_wishes[:] = 0
        current.head["stamp"] = walk.state["stamp"] = 2

    def is_done(self) -> bool:
        return self.style.heat > 0 and self._is_optimal(self.score)


def _new_walk(table: Timetable, moves: Records[MoveRecord], rng: np.random.Generator) -> Walk:
    current = table.state
    tasks, slots = len(current.tasks), len(current.blocks)
    order, rank = current.order[: current.head["tasks"][0]], np.zeros(tasks, np.int64)
    rank[order] = np.arange(len(order))
    spare = np.full(len(current.products), NONE, np.int64)
    for slot in range(current.head["blocks"][0], slots):
        product = current.blocks["product"][slot]
        current.blocks["later"][slot], spare[product] = spare[product], slot
    now = zero_records(WalkRecord, 1)
    now["stamp"] = 2
    return Walk(
        state=now,
        moves=moves,
        chance=new_chance(rng),
        rank=rank,
        kept_order=current.order.copy(),
        scratch=np.zeros(2 * tasks, np.int64),
        keys=np.zeros(tasks),
        wishes=zero_records(WishRecord, tasks),
        machine_wishes=zero_records(MachineWish, len(current.machines)),
        entries=zero_records(EntryRecord, tasks),
        shifts=zero_records(ShiftRecord, 2 * slots + 2),
        path=np.zeros(tasks, np.int64),
        spare=spare,
        saved_blocks=zero_records(BlockRecord, slots + 4),
        saved_slots=np.zeros(slots + 4, np.int64),
        saved_product=zero_records(ProductState, 1),
    )
