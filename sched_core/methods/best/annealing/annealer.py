"""One chain of the annealing: sets up its walk and its moves, and steers it over a round."""

import numpy as np

from sched_core.jit.records import NONE, Floats, Ints, Records, copied, records, zero_records
from sched_core.methods.best.annealing import walk as kinds
from sched_core.methods.best.annealing.steps import Best, anneal
from sched_core.methods.best.annealing.walk import (
    InsertionRecord,
    MachineGoal,
    MoveRecord,
    ShiftRecord,
    TaskGoal,
    Walk,
    WalkRecord,
)
from sched_core.methods.best.chains import Chain
from sched_core.methods.best.parameters import Freedom, Parameters, Part, Style
from sched_core.methods.chance import new_chance
from sched_core.methods.search import Search
from sched_core.model.objective import Score
from sched_core.timing.compiled_shop import CompiledShop
from sched_core.timing.state import BlockRecord, ProductState, TaskRecord
from sched_core.timing.timetable import Timetable

_FIXED_ODDS = 1e9  # so high a floor under the odds of the moves that no gain counts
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
        parameters: Parameters,
    ) -> None:
        self.style, self._is_optimal, tuned = style, search.is_optimal, parameters.annealing
        spare = () if freedom.blocks else _spare_slots(start, tuned.spare_tasks)
        self._table = table = start.moved_to(shop, spare)
        head, tasks = table.state.head, table.state.tasks
        weight = start.state.head["setup_weight"][0]
        head["setup_weight"] = max(weight, 0.0) if style.is_coarse else tuned.open_setup_weight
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
        self._walk = _new_walk(table, _move_table(shop, style, freedom, parameters), search.rng)
        self._weigh(search, freedom, parameters)

    def _weigh(self, search: Search, freedom: Freedom, parameters: Parameters) -> None:
        """Sets the weights of the cost, and all else that the kernel is told once."""
        table, now, style = self._table, self._walk.state, self.style
        tuned, uses = parameters.annealing, parameters.uses
        arrays, listed, head = table.shop.arrays, table.listed(), table.state.head[0]
        machines = max(len(np.unique(listed["machine"])), 1)
        turn = float(head["makespan"] * machines / max(len(listed), 1)) or 1.0
        weight = arrays.orders["weight"].mean() if arrays.rules["minimises_tardiness"][0] else 0.0
        self._typical_cost = turn * (weight or 1.0)
        now["makespan_weight"] = tuned.makespan_weight * weight or 1.0
        if style.heat:
            now["temperature"] = 0.02 * self._typical_cost
            # Close to the bound, a slope would outweigh the little that is left to gain.
            gap = 1 - search.lower_bound / (self.score.makespan or 1.0)
            slope = 1.0 if weight else min(max(gap, 0.0) / tuned.wide_gap, 1.0)
            if style.is_coarse and gap <= tuned.wide_gap:
                slope = 0.0
            if style.is_steered:
                now["steering"] = tuned.steering
            if table.lots > tuned.short_list and uses(Part.SPLIT_PENALTY):
                now["split_penalty"] = tuned.split_penalty * slope
            if uses(Part.SLOPE):
                now["ends_weight"] = tuned.ends_weight * slope
                now["setup_weight"] = tuned.setup_weight * slope / machines
        else:  # weights so small that they never outweigh the objective, or the one before
            now["setup_weight"], now["block_weight"] = 1e-5, 1e-7 * turn
            now["temperature"] = 1e-8 * turn * now["makespan_weight"]
        learns = style.heat and not style.is_coarse and uses(Part.LEARNT_ODDS)
        now["least_odds"] = tuned.least_odds if learns else _FIXED_ODDS
        now["tardiness_bound"] = search.tardiness_bound * (1 + 1e-9) + 1e-9
        now["is_coarse"], now["same_order"] = style.is_coarse, freedom.same_order
        now["most_blocks"] = freedom.most_blocks or len(table.state.blocks)
        now["accepted"] = now["sort_after"] = 50 + len(listed) // 2
        self._walk.best[:] = self.score._replace(makespan=head["makespan"])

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
            tardiness, worked, setup_time, blocks = self._walk.best.tolist()
            self.score = Score(tardiness, table.shop.on_the_clock(worked), setup_time, int(blocks))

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
        walk.task_goals[:] = walk.machine_goals[:] = 0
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
        best=np.zeros(len(Score._fields)),
        moves=moves,
        chance=new_chance(rng),
        rank=rank,
        kept_order=current.order.copy(),
        scratch=np.zeros(2 * tasks, np.int64),
        keys=np.zeros(tasks),
        task_goals=zero_records(TaskGoal, tasks),
        machine_goals=zero_records(MachineGoal, len(current.machines)),
        insertions=zero_records(InsertionRecord, tasks),
        shifts=zero_records(ShiftRecord, 2 * slots + 2),
        path=np.zeros(tasks, np.int64),
        spare=spare,
        saved_blocks=zero_records(BlockRecord, slots + 4),
        saved_slots=np.zeros(slots + 4, np.int64),
        saved_product=zero_records(ProductState, 1),
    )


def _spare_slots(table: Timetable, spare_tasks: int) -> Ints:
    """The products of the empty slots that a search from this schedule should have."""
    products, counts = table.shop.arrays.products, table.state.products["blocks"]
    share = spare_tasks // max(int(products["steps"].sum()), 1)
    wanted = np.maximum(counts // 2 + 2, min(share, 40))
    room = np.clip(products["most_blocks"] - counts, 0, wanted)
    return np.repeat(np.arange(len(products)), room * (products["steps"] > 0))


def _move_table(
    shop: CompiledShop, style: Style, freedom: Freedom, parameters: Parameters
) -> Records[MoveRecord]:
    """The moves that the problem has a use for, with their odds before any has been tried."""
    odds = _coarse_odds(shop, freedom) if style.is_coarse else _fine_odds(shop)
    has_blocks = bool((shop.arrays.products["most_blocks"] > 1).any())
    odds[kinds.RESIZE] = 3 * has_blocks
    if has_blocks and not freedom.blocks:
        odds[kinds.SPLIT], odds[kinds.MERGE] = (
            (0.8 if style.is_coarse else 0.4, 0.4) if style.heat else (0.0, 3.0)
        )
    if any(m.aging and m.maintenance is not None for m in shop.shop.machines.values()):
        odds[kinds.SERVICE], odds[kinds.MAINTENANCE_DELAY] = 1.5, 0.1
    is_aimed = style.heat and not style.is_coarse and parameters.uses(Part.CRITICAL_MOVES)
    critical = parameters.annealing.critical_share if is_aimed else 0.0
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
    if arrays.needs["is_tool"].any():
        odds[kinds.JOIN_SETUPS] = 2.5
    odds[kinds.JUMP_QUEUE] = 3 * (len(arrays.resources) > 0)
    odds[kinds.CHANGE_MACHINE] = 3 * (len(arrays.eligible) > len(arrays.queues))
    return odds
