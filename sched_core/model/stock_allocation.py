"""Allocates the stock, unit by unit, before anything is planned."""

from collections import defaultdict, deque
from collections.abc import Iterable
from dataclasses import dataclass

from sched_core.model.bom import Amount, Branch


@dataclass(slots=True)
class _Receipt:
    """A row of the stock table."""

    left: Amount | None  # None is without limit
    time: float


class StockAllocator:
    """Notes on each branch what it gets. Units that take from the same receipts go together."""

    def __init__(self, stock: Iterable[tuple[str, Amount | None, float]]) -> None:
        self._receipts: dict[str, deque[_Receipt]] = defaultdict(deque)
        for item, quantity, time in sorted(stock, key=lambda row: row[2]):
            if quantity != 0:
                self._receipts[item].append(_Receipt(quantity, time))
        self.used: dict[str, Amount] = defaultdict(int)
        self.shortages: dict[str, Amount] = defaultdict(int)

    def allocate(self, tree: Branch, units: int) -> tuple[int, float]:
        """Serves a product's next units. Returns how many need no making, and when they come."""
        from_stock, arrival = 0, 0.0
        while units:
            wanted: dict[str, Amount] = defaultdict(int)
            self._wanted(tree, 1, wanted)
            lefts = ((self._receipts[item][0].left, amount) for item, amount in wanted.items())
            alike = min((left // n for left, n in lefts if left is not None), default=units)
            count = min(max(alike, 1), units)
            if receipts := self._receipts.get(tree.item):
                arrival = receipts[0].time
            from_stock += count if receipts or tree.is_bought else 0
            self._take(tree, count)
            units -= count
        return from_stock, arrival

    def _wanted(self, branch: Branch, amount: Amount, wanted: dict[str, Amount]) -> None:
        """What one unit takes of each item, if no receipt runs out."""
        if self._receipts.get(branch.item):
            wanted[branch.item] += amount
            return
        for component in branch.components:
            if not component.is_own_route:
                self._wanted(component, amount * component.quantity, wanted)

    def _take(self, branch: Branch, amount: Amount) -> None:
        receipts = self._receipts.get(branch.item)
        self.used.setdefault(branch.item, 0)
        while amount and receipts:
            receipt = receipts[0]
            taken = amount if receipt.left is None else min(amount, receipt.left)
            amount -= taken
            self.used[branch.item] += taken
            _record(branch, taken, receipt.time)
            if receipt.left is not None:
                receipt.left -= taken
                if not receipt.left:
                    receipts.popleft()
        if amount and branch.is_bought:
            self.shortages[branch.item] += amount
        for component in branch.components if amount else ():
            if not component.is_own_route:
                self._take(component, amount * component.quantity)


def _record(branch: Branch, amount: Amount, time: float) -> None:
    """Amounts that come at the same time are one entry."""
    if branch.allocated and branch.allocated[-1][1] == time:
        amount += branch.allocated.pop()[0]
    branch.allocated.append((amount, time))
