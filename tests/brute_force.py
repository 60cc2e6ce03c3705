"""The optimum of a tiny problem, by trying every order of its pieces.

It shares nothing with the timing or with the model of `exact`, and breaks no symmetry.
"""

import math
from itertools import combinations, pairwise, product
from typing import NamedTuple

from sched_core.model.shop import Step


class Piece(NamedTuple):
    product: str
    block: int
    step: Step
    number: int
    lot_size: int
    needs: tuple[int, ...]  # the pieces that it waits for, by index


def piece_steps(problem):
    return sum(problem.shop.workload.values())


def optimum(problem, below=math.inf):
    """The shortest makespan, or `below` if none is shorter."""
    shop = problem.shop
    for sizes in product(*(_cuts(item) for item in shop.products.values())):
        below = _Orders(shop, _pieces(shop, sizes), below).best
    return below


def _cuts(item):
    return [
        [end - start for start, end in pairwise([0, *cuts, item.demand])]
        for count in range(item.max_blocks)
        for cuts in combinations(range(1, item.demand), count)
    ]


def _pieces(shop, sizes):
    pieces = []
    for item, own in zip(shop.products.values(), sizes, strict=True):
        for block, size in enumerate(own):
            kits = [()] * size
            for part, quantity in item.parts.items():
                count = size * quantity
                needs = [()] * count
                for step in shop.routes[part]:
                    made = tuple(range(len(pieces), len(pieces) + count))
                    pieces += [
                        Piece(item.name, block, step, n, count, needs[n]) for n in range(count)
                    ]
                    needs = [made if step.stage.moves_whole else (index,) for index in made]
                kits = [sum(needs[u * quantity :][:quantity], kit) for u, kit in enumerate(kits)]
            if item.assembly:
                pieces += [
                    Piece(item.name, block, item.assembly, u, size, kits[u]) for u in range(size)
                ]
    return pieces


class _Orders:
    def __init__(self, shop, pieces, below):
        self.shop, self.pieces, self.best, self.seen = shop, pieces, below, set()
        self.extend([])

    def extend(self, turns):
        """A turn is (piece's index, machine, maintenance). Turns are in an order that can run."""
        orders = tuple(sorted(turns, key=lambda turn: turn[1]))
        if orders in self.seen:
            return
        self.seen.add(orders)
        makespan = self.makespan(turns)
        if makespan >= self.best:
            return
        if len(turns) == len(self.pieces):
            self.best = makespan
        placed = {index for index, _, _ in turns}
        for index, piece in enumerate(self.pieces):
            if index in placed or not placed.issuperset(piece.needs):
                continue
            for name in piece.step.machines:
                earlier = [other for other, machine, _ in turns if machine == name]
                if self.may_come_next(index, earlier):
                    machine = self.shop.machines[name]
                    can_maintain = earlier and machine.aging and machine.maintenance is not None
                    for side in ["", "before", "after"] if can_maintain else [""]:
                        self.extend([*turns, (index, name, side)])

    def may_come_next(self, index, earlier):
        piece, others = self.pieces[index], [self.pieces[other] for other in earlier]
        if not piece.step.stage.split:
            if piece.number:
                return earlier[-1:] == [index - 1]
            if others and others[-1].number + 1 < others[-1].lot_size:
                return False
        return piece.step.number > 1 or not any(
            other.product == piece.product and other.step.number <= 1 and other.block > piece.block
            for other in others
        )

    def makespan(self, turns):
        """Passes are repeated until blocked machines are held long enough."""
        held = {}
        while True:
            ends, taken = self.one_pass(turns, held)
            makespan = max(ends.values(), default=0)
            if makespan >= self.best or all(t <= held.get(i, 0) + 1e-9 for i, t in taken.items()):
                return makespan
            held = taken

    def one_pass(self, turns, held):
        ends, taken, states = {}, {}, {}
        for index, name, side in turns:
            piece, machine = self.pieces[index], self.shop.machines[name]
            step = piece.step
            now, before, age = states.get(name, (0, None, 0))
            arrival = max((ends[other] for other in piece.needs), default=0)
            setup = 0 if before is step else step.setup
            if before and before is not step:
                setup = self.shop.changeovers.get((step.stage.name, before.part, step.part), setup)
            waits = setup > 0 and step.stage.setup_on_arrival
            _, now = _work(machine, now, machine.maintenance if side == "before" else 0)
            setup_start, now = _work(machine, max(now, arrival) if waits else now, setup)
            _, now = _work(machine, now, machine.maintenance if side == "after" else 0)
            age = 1 if side else age + 1
            time = step.time * (1 + machine.aging * age)
            start, ends[index] = _work(machine, max(now, arrival), time)
            states[name] = max(ends[index], held.get(index, 0)), step, age
            if step.number > 1 and piece.number == 0 and self.pieces[piece.needs[-1]].step.blocks:
                taken[piece.needs[-1]] = setup_start if waits else start
        return ends, taken


def _work(machine, start, length):
    end = start + length
    for down, up in machine.downtime if length else ():
        if down <= start + 1e-9 and start < up:
            start, end = up, up + length
        elif start < down < end - 1e-9:
            end += up - down
    return start, end
