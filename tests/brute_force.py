"""The optimum of a tiny problem, by trying every order of its pieces.

It shares nothing with the timing or with the model of `exact`, and breaks no symmetry.
"""

import math
from itertools import combinations, pairwise, product
from typing import NamedTuple

from sched_core.model.shop import Mode, Step

# Blocked lots that have not settled after this many passes, or by this time, never will.
_MOST_PASSES, _END_OF_TIME = 40, 20_000
_NOISE = 1e-7


class Ready(NamedTuple):
    """From `time` on, and after each of some jobs, by index, with its wait."""

    time: float = 0
    after: tuple[tuple[int, float], ...] = ()

    def at(self, ends):
        return max([self.time, *(ends[job] + wait for job, wait in self.after if job in ends)])


def joined(readies):
    return Ready(max(r.time for r in readies), tuple({job for r in readies for job in r.after}))


class Job(NamedTuple):
    """One piece at one step, or one load."""

    product: str
    block: int
    step: Step
    mode: Mode
    is_first: bool
    is_last: bool
    keeps_block_order: bool
    first_piece: Ready
    all_pieces: Ready
    frees: int | None  # the job that blocks its machine until this one takes over


def piece_steps(problem):
    return sum(problem.shop.workload.values())


def optimum(problem, below=(math.inf, math.inf)):
    """The least (tardiness, makespan), or `below` if none is less.

    The tardiness is 0 where it is not the objective.
    """
    shop = problem.shop
    windows = {name: m.calendar.windows(_END_OF_TIME) for name, m in shop.machines.items()}
    for cuts in product(*map(_cuts, shop.products.values())):
        blocks = [
            (item, number, first, stop)
            for item, own in zip(shop.products.values(), cuts, strict=True)
            for number, (first, stop) in enumerate(pairwise(own))
        ]
        choices = [
            step.modes
            for item, _, first, stop in blocks
            for place, step in item.steps
            if place.made(stop) > place.made(first)
        ]
        for modes in map(iter, product(*choices)):
            jobs = []
            units = [unit for block in blocks for unit in _add_block(jobs, modes, *block)]
            below = _Sequences(shop, windows, jobs, units, below).best
    return below


def _cuts(item):
    every = (
        [0, *cuts, item.demand]
        for count in range(item.max_blocks)
        for cuts in combinations(range(1, item.demand), count)
    )
    return [cuts for cuts in every if item.sizes.allow([b - a for a, b in pairwise(cuts)])]


def _add_block(jobs, modes, item, block, first, stop):
    """Returns each unit's order, or None, and when the unit is done."""
    units = range(first, stop)
    orders = [next((o for o in item.orders if o.first <= u < o.stop), None) for u in units]
    release = max(order.release if order else 0 for order in orders)
    done = []  # by place and piece
    for place in item.places:
        pieces = {}
        for piece in range(place.made(first), place.made(stop)):
            own_order = None if place.steps else orders[piece - first]
            kit = [Ready(release if place.steps else own_order.release if own_order else 0)]
            kit += [Ready(s.time) for s in place.supplies if s.first <= piece < s.stop]
            for index in place.feeds:
                feed = item.places[index]
                numbers = (piece * feed.quantity + n - feed.spared for n in range(feed.quantity))
                kit += [done[index][number] for number in numbers if number >= 0]
            pieces[piece] = joined(kit)
        frees = None
        for step in place.steps if pieces else ():
            mode = next(modes)
            lot = item.name, block, step, mode
            pieces = _add_step(jobs, lot, place.keeps_block_order(step), pieces, frees)
            frees = len(jobs) - 1 if mode.blocks else None
        done.append(pieces)
    return zip(orders, done[-1].values(), strict=True)


def _add_step(jobs, lot, keeps_block_order, pieces, frees):
    mode, numbers, left = lot[-1], list(pieces), {}
    for at in range(0, len(numbers), mode.load):
        load = numbers[at : at + mode.load]
        left |= dict.fromkeys(load, Ready(0, ((len(jobs), mode.wait),)))
        ends = at == 0, load[-1] == numbers[-1]
        arrivals = pieces[load[0]], joined([pieces[number] for number in load])
        jobs.append(Job(*lot, *ends, keeps_block_order, *arrivals, None if at else frees))
    return dict.fromkeys(left, joined(left.values())) if mode.stage.moves_whole else left


class _Sequences:
    def __init__(self, shop, windows, jobs, units, below):
        self.shop, self.windows, self.jobs, self.units = shop, windows, jobs, units
        self.best, self.seen = below, set()
        self.extend([])

    def extend(self, turns):
        """A turn is (job's index, machine, maintenance). Turns are in an order that can run."""
        sequences = tuple(sorted(turns, key=lambda turn: turn[1]))
        if sequences in self.seen:
            return
        self.seen.add(sequences)
        if (score := self.better_score(turns)) is None:
            return
        if len(turns) == len(self.jobs):
            self.best = score
        placed = {index for index, _, _ in turns}
        for index, job in enumerate(self.jobs):
            if index in placed or any(other not in placed for other, _ in job.all_pieces.after):
                continue
            for name in job.mode.machines:
                earlier = [other for other, machine, _ in turns if machine == name]
                if self.may_come_next(index, earlier):
                    machine = self.shop.machines[name]
                    can_maintain = earlier and machine.aging and machine.maintenance is not None
                    for side in ["", "before", "after"] if can_maintain else [""]:
                        self.extend([*turns, (index, name, side)])

    def may_come_next(self, index, earlier):
        job, others = self.jobs[index], [self.jobs[other] for other in earlier]
        if not job.mode.stage.split:
            if not job.is_first:
                return earlier[-1:] == [index - 1]
            if others and not others[-1].is_last:
                return False
        return not (self.shop.keeps_block_order and job.keeps_block_order) or not any(
            other.product == job.product and other.keeps_block_order and other.block > job.block
            for other in others
        )

    def better_score(self, turns):
        """None unless it beats the best. Passes go on until blocked machines are held enough."""
        held = {}
        for _ in range(_MOST_PASSES):
            ends, taken = self.one_pass(turns, held)
            late, makespan = self.score(ends)
            as_late = late > self.best[0] - _NOISE
            if late > self.best[0] + _NOISE or (as_late and makespan > self.best[1] - _NOISE):
                break
            if all(time <= held.get(index, 0) + _NOISE for index, time in taken.items()):
                return (late, makespan) if makespan < _END_OF_TIME else None
            held = taken
        return None

    def score(self, ends):
        """Of the jobs so far. More jobs can only add to both figures."""
        done = [(order, ready.at(ends)) for order, ready in self.units]
        late = sum(
            order.weight * order.late(max([order.earliest, *(t for o, t in done if o is order)]))
            for order in (self.shop.orders if self.shop.objective == "tardiness" else ())
        )
        return late, max([0, *ends.values(), *(time for _, time in done)])

    def one_pass(self, turns, held):
        ends, taken, states = {}, {}, {}
        for index, name, side in turns:
            job, machine, down = self.jobs[index], self.shop.machines[name], self.windows[name]
            now, before, age = states.get(name, (0, None, 0))
            setup = 0 if before is job.step else job.mode.setup
            if before and before is not job.step and before.number and job.step.number:
                setup = self.shop.changeovers.get(
                    (machine.stage, before.part, job.step.part), setup
                )
            waits = setup > 0 and job.mode.stage.setup_on_arrival
            _, now = _work(down, now, machine.maintenance if side == "before" else 0)
            begins, now = _work(down, max(now, job.first_piece.at(ends)) if waits else now, setup)
            _, now = _work(down, now, machine.maintenance if side == "after" else 0)
            age = 1 if side else age + 1
            time = job.mode.time / machine.speed * (1 + machine.aging * age)
            start, ends[index] = _work(down, max(now, job.all_pieces.at(ends)), time)
            states[name] = max(ends[index], held.get(index, 0)), job.step, age
            if job.frees is not None:
                taken[job.frees] = begins if waits else start
        return ends, taken


def _work(windows, start, length):
    end = start + length
    for down, up in windows if length else ():
        if down <= start + 1e-9 and start < up:
            start, end = up, up + length
        elif start < down < end - 1e-9:
            end += up - down
        elif down > end:
            break
    return start, end
