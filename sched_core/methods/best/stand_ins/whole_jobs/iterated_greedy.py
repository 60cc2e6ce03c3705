"""Iterated greedy (Ruiz and Stützle, 2007) for one job order on a line of single machines.

It takes a few jobs out, puts each back at its best position, and then reinserts one job after
another until none gains. A worse order is kept with a chance that falls over the round. Trying a
job in every position costs one pass, from heads and tails (Taillard, 1990), here with setups,
changeovers, blocking, releases and lags too. Those that a move leaves as they are, are kept.
"""

import math
from typing import NamedTuple

import numpy as np

from sched_core.jit.compiled import helper, inlined, kernel
from sched_core.jit.records import NONE, Ints, Record, Records, records
from sched_core.methods.best.stand_ins.whole_jobs.lines import Line
from sched_core.methods.best.stand_ins.whole_jobs.listings import OrderChain
from sched_core.methods.best.stand_ins.whole_jobs.projection import Projection
from sched_core.methods.best.vectors import copy_into, shift
from sched_core.methods.chance import Chance, below, new_chance, uniform

# Tuned on Taillard's flow shops, with and without buffers and changeovers.
_MOST_REMOVED = 8


class GreedyState(Record):
    temperature: float
    current: int  # this and the next two are the makespans of the three orders
    best: int
    trial: int
    placed: int  # jobs of the trial order; the rest wait behind them to go back in
    unimproved: int  # reinsertions in a row without gain
    cursor: int
    known_heads: int  # so many rows after the first still hold for the trial order
    known_tails: int


class FlowLine(NamedTuple):
    times: Ints  # by job and machine, as are the next two
    releases: Ints
    lags: Ints
    setups: Ints  # by job before (the last row: none), job and machine; one row if all are equal
    on_arrival: Ints  # by machine
    blocks: Ints  # by machine
    is_plain: bool  # it has nothing but times
    is_plain_blocking: bool  # nor has this, but no buffer at all


class JobOrders(NamedTuple):
    """`heads`, `tails` and `free` have a last column for the paths that no machine passes on."""

    state: Records[GreedyState]  # just one
    current: Ints
    trial: Ints
    best: Ints
    turns: Ints  # the order in which the local search takes the jobs
    heads: Ints  # when each machine is free after so many jobs
    tails: Ints  # from each machine's falling free, before the last so many jobs, to the end
    free: Ints  # two rows of scratch
    chance: Chance


@inlined
def _add_job(line: FlowLine, before: int, job: int, free: Ints, after: Ints) -> None:
    """When each machine is free `after` one more job."""
    end, machines = 0, len(line.blocks)
    if line.is_plain:
        for machine in range(machines):
            after[machine] = end = max(end, free[machine]) + line.times[job, machine]
        return
    if line.is_plain_blocking:
        end = free[0]
        for machine in range(machines - 1):
            after[machine] = end = max(end + line.times[job, machine], free[machine + 1])
        after[machines - 1] = end + line.times[job, machines - 1]
        return
    setups = line.setups[before if len(line.setups) > 1 else 0, job]
    times, releases, lags = line.times[job], line.releases[job], line.lags[job]
    for machine in range(machines):
        late = setups[machine] * line.on_arrival[machine]
        taken = max(end, max(releases[machine], free[machine] + setups[machine] - late))
        if machine > 0 and line.blocks[machine - 1]:
            after[machine - 1] = taken
        after[machine] = taken + (late + times[machine])
        end = taken + (late + times[machine] + lags[machine])
    after[machines] = max(free[machines], end)


@inlined
def _put_before(line: FlowLine, before: int, job: int, later: Ints, tails: Ints) -> None:
    """The mirror of `_add_job`: the tails with one more job in front."""
    rest, machines = 0, len(line.blocks)  # `rest` runs from the next machine's taking the job
    if line.is_plain:
        for machine in range(machines - 1, -1, -1):
            tails[machine] = rest = max(rest, later[machine]) + line.times[job, machine]
        return
    if line.is_plain_blocking:
        rest = later[machines - 1]
        for machine in range(machines - 1, 0, -1):
            tails[machine] = rest = max(rest + line.times[job, machine], later[machine - 1])
        tails[0] = rest + line.times[job, 0]
        return
    setups = line.setups[before if len(line.setups) > 1 else 0, job]
    times, releases, lags = line.times[job], line.releases[job], line.lags[job]
    released = later[machines]
    for machine in range(machines - 1, -1, -1):
        late = setups[machine] * line.on_arrival[machine]
        if not line.blocks[machine]:
            rest = max(rest + lags[machine], later[machine])
        rest += times[machine] + late
        if machine > 0 and line.blocks[machine - 1]:
            rest = max(rest, later[machine - 1])
        tails[machine] = rest + setups[machine] - late
        released = max(released, releases[machine] + rest)
    tails[machines] = released


@helper
def _insert(line: FlowLine, orders: JobOrders, count: int) -> int:
    """Moves trial[count] to its best place among the jobs before it. Returns their makespan."""
    order, heads, tails, state = orders.trial, orders.heads, orders.tails, orders.state[0]
    job, changeovers = order[count], len(line.setups) > 1
    for position in range(state.known_heads, count):
        before = order[position - 1] if position else NONE
        _add_job(line, before, order[position], heads[position], heads[position + 1])
    for length in range(state.known_tails, count):
        back = count - 1 - length
        before = order[back - 1] if back else NONE
        _put_before(line, before, order[back], tails[length], tails[length + 1])
    shortest, best, ties = 2**62, 0, 0
    for position in range(count + 1):
        free, rest = orders.free[0], tails[count - position]
        _add_job(line, order[position - 1] if position else NONE, job, heads[position], free)
        if changeovers and position < count:  # the next job's setups change too
            free, rest = orders.free[1], tails[count - position - 1]
            _add_job(line, job, order[position], orders.free[0], free)
        makespan = max(free[-1], rest[-1])
        for machine in range(len(line.blocks)):
            makespan = max(makespan, free[machine] + rest[machine])
        if makespan <= shortest:
            ties = ties + 1 if makespan == shortest else 1
            shortest, best = makespan, position if below(orders.chance, ties) == 0 else best
    shift(order, count, best)
    state.known_heads, state.known_tails = best, max(count - best - changeovers, 0)
    return shortest


@inlined
def _take_out(line: FlowLine, orders: JobOrders, position: int) -> None:
    """Moves a job of the trial order behind those that are placed."""
    state = orders.state[0]
    state.placed -= 1
    shift(orders.trial, position, state.placed)
    untouched = max(state.placed - position - (len(line.setups) > 1), 0)
    state.known_heads = min(state.known_heads, position)
    state.known_tails = min(state.known_tails, untouched)


@inlined
def _restart(line: FlowLine, orders: JobOrders) -> None:
    """Accepts or drops a trial that is locally best, and takes a few jobs out for the next."""
    state, jobs = orders.state[0], len(orders.trial)
    if state.trial - state.current <= -state.temperature * math.log(1 - uniform(orders.chance)):
        state.current = state.trial
        copy_into(orders.trial, orders.current)
    copy_into(orders.current, orders.trial)
    state.known_heads = state.known_tails = 0
    for _ in range(min(2 + below(orders.chance, _MOST_REMOVED - 1), jobs - 1)):
        _take_out(line, orders, below(orders.chance, state.placed))
    for index in range(jobs):
        other = below(orders.chance, index + 1)
        orders.turns[index], orders.turns[other] = orders.turns[other], orders.turns[index]
    state.unimproved = 0


@kernel
def _iterate(line: FlowLine, orders: JobOrders, steps: int) -> None:
    """Each step is one insertion: of a job that was taken out, or in the local search."""
    state, jobs = orders.state[0], len(orders.trial)
    for _ in range(steps):
        if state.placed < jobs:
            state.trial = _insert(line, orders, state.placed)
            state.placed += 1
        else:
            state.cursor, position = (state.cursor + 1) % jobs, 0
            while orders.trial[position] != orders.turns[state.cursor]:
                position += 1
            _take_out(line, orders, position)
            makespan, state.placed = _insert(line, orders, jobs - 1), jobs
            state.unimproved = 0 if makespan < state.trial else state.unimproved + 1
            state.trial = makespan
        if state.placed == jobs and state.trial < state.best:
            state.best = state.trial
            copy_into(orders.trial, orders.best)
        if state.unimproved >= jobs:
            _restart(line, orders)


def _setups(projection: Projection, line: Line) -> Ints:
    choices = projection.choices[line.choices]
    setups = choices["setup"][None].astype(np.int64)
    if not line.has_changeovers:
        return setups
    rows, columns = choices["row"][:, None], choices["column"][None]
    given = projection.changeovers[np.maximum(rows, 0) + np.maximum(columns, 0)]
    between = np.where((rows != NONE) & (columns != NONE) & (given != NONE), given, setups)
    between[choices["kind"][:, None] == choices["kind"][None]] = 0
    return np.concatenate((between, setups))


def flow_line(projection: Projection, line: Line) -> FlowLine:
    choices, setups = projection.choices[line.choices], _setups(projection, line)
    on_arrival, blocks = (choices[rule].max(axis=0) for rule in ("on_arrival", "blocks"))
    has_only_times = not any(table.any() for table in (line.releases, line.lags, setups))
    plain = has_only_times and not blocks.any(), has_only_times and bool(blocks[:-1].all())
    return FlowLine(line.times, line.releases, line.lags, setups, on_arrival, blocks, *plain)


class IteratedGreedy(OrderChain):
    """Builds its first order by NEH."""

    def __init__(
        self, projection: Projection, line: Line, flow: FlowLine, rng: np.random.Generator
    ) -> None:
        super().__init__(projection)
        self._operations, self._flow = line.operations, flow
        jobs, machines = flow.times.shape
        order = np.argsort(-flow.times.sum(axis=1), kind="stable")
        state = records(GreedyState, current=[2**62], best=[2**62])
        heads, tails, free = (
            np.zeros((n, machines + 1), np.int64) for n in (jobs + 1, jobs + 1, 2)
        )
        copies = order.copy(), order.copy(), order.copy()
        self._orders = JobOrders(state, order, *copies, heads, tails, free, new_chance(rng))
        self._typical = float(flow.times.mean() + flow.setups.mean())
        self.try_order(self._operations[order].ravel())

    def advance(self, steps: int, cooled: float) -> None:
        state = self._orders.state
        halfway = self._projection.parameters.greedy_temperature
        state["temperature"] = self._typical * halfway * (1.5 - cooled)
        known = state["best"][0]
        _iterate(self._flow, self._orders, steps)
        if state["best"][0] < known:
            self.try_order(self._operations[self._orders.best].ravel())
