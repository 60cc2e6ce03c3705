"""Deals out the stock, unit by unit, before anything is planned."""

import math
from collections import defaultdict, deque
from collections.abc import Iterable
from dataclasses import dataclass

from sched_core.model.bom import Amount, Branch


@dataclass(slots=True)
class _Pile:
    """A row of the stock table."""

    left: Amount | None  # None is without limit
    time: float


class Dealer:
    """Notes on each branch what it gets. Units that take from the same piles are dealt at once."""

    def __init__(self, stock: Iterable[tuple[str, Amount | None, float]]) -> None:
        self._piles: dict[str, deque[_Pile]] = defaultdict(deque)
        for item, quantity, time in sorted(stock, key=lambda row: row[2]):
            if quantity != 0:
                self._piles[item].append(_Pile(quantity, time))
        self.used: dict[str, Amount] = defaultdict(int)
        self.shortages: dict[str, Amount] = defaultdict(int)

    def deal(self, tree: Branch, units: int) -> tuple[int, float]:
        """Deals for a product's next units. Returns how many need no making, and when they come."""
        from_stock, arrival = 0, 0.0
        while units:
            wanted: dict[str, Amount] = defaultdict(int)
            self._wanted(tree, 1, wanted)
            lefts = ((self._piles[item][0].left, amount) for item, amount in wanted.items())
            alike = min((left // n for left, n in lefts if left is not None), default=units)
            count = min(max(alike, 1), units)
            if piles := self._piles.get(tree.item):
                arrival = piles[0].time
            from_stock += count if piles or tree.is_bought else 0
            self._take(tree, count)
            units -= count
        return from_stock, arrival

    def _wanted(self, branch: Branch, amount: Amount, wanted: dict[str, Amount]) -> None:
        """What one unit takes of each item, if no pile runs out."""
        if self._piles.get(branch.item):
            wanted[branch.item] += amount
            return
        for component in branch.components:
            if not component.is_own_route:
                self._wanted(component, amount * component.quantity, wanted)

    def _take(self, branch: Branch, amount: Amount) -> None:
        piles = self._piles.get(branch.item)
        self.used[branch.item] += 0
        while amount and piles:
            pile = piles[0]
            taken = amount if pile.left is None else min(amount, pile.left)
            amount -= taken
            self.used[branch.item] += taken
            known = branch.dealt.pop()[0] if _last_time(branch) == pile.time else 0
            branch.dealt.append((known + taken, pile.time))
            if pile.left is not None:
                pile.left -= taken
                if not pile.left:
                    piles.popleft()
        if amount and branch.is_bought:
            self.shortages[branch.item] += amount
        for component in branch.components if amount else ():
            if not component.is_own_route:
                self._take(component, amount * component.quantity)


def _last_time(branch: Branch) -> float:
    return branch.dealt[-1][1] if branch.dealt else math.nan
