"""The bill of materials, from its rows to the places at which a product's lots are made.

`Bom` gives each product its tree. `StockAllocator` deals the stock out to the trees, unit by unit.
`places_of` then keeps the branches at which something is left to make.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from sched_core.model.problem_tables import ProblemTables, good_shares, route_rows
from sched_core.model.shop import Place, Step, Supply

Amount = int | Fraction  # fractions keep 10 x 0.1 exact


def exact(quantity: float) -> Amount:
    return int(quantity) if quantity == int(quantity) else Fraction(str(quantity))


@dataclass(eq=False, slots=True)
class Branch:
    """An item at one place of a tree, and what stock is allocated to that place."""

    item: str
    quantity: Amount  # per piece of the branch above
    components: list["Branch"] = field(default_factory=list)
    is_own_route: bool = False  # it is the part that has the name of the item above
    is_bought: bool = False
    allocated: list[tuple[Amount, float]] = field(default_factory=list)  # (amount, arrival)


class Bom:
    """The tables that say what is made from what. Blank names, being faults, are left out."""

    def __init__(self, tables: ProblemTables) -> None:
        self.components: dict[str, dict[str, Amount]] = defaultdict(dict)
        for product, part, quantity in tables.bom:
            if product and part:
                self.components[product][part] = exact(quantity or 1)
        self.components = dict(self.components)
        self.routed = {row.part for row in tables.routes}
        self.assembly_times = {
            row.product: row.assembly_time
            for row in tables.products
            if row.assembly_time is not None
        }
        self._tables = tables

    @cached_property
    def _good_shares(self) -> dict[str, Fraction]:
        """Of each whole route that has scrap."""
        if not any(row.scrap for row in self._tables.routes):
            return {}
        shares = {
            p: good_shares(self._tables, own)[0] for p, own in route_rows(self._tables).items()
        }
        return {part: Fraction(f"{share:.12g}") for part, share in shares.items() if share < 1}

    def is_made(self, item: str) -> bool:
        return item in self.routed or item in self.components

    def below(self, item: str) -> list[str]:
        """The item's components, without the part of its own name."""
        return [part for part in self.components.get(item, ()) if part != item]

    def tree(self, product: str) -> Branch:
        """Needs a bill without circles."""
        top = self._branch(product, 1)
        if not top.components and not top.is_bought and product in self.assembly_times:
            top.components.append(Branch(product, 1, is_own_route=True))
        return top

    def _branch(self, item: str, quantity: Amount) -> Branch:
        components = [
            Branch(part, count, is_own_route=True) if part == item else self._branch(part, count)
            for part, count in self.components.get(item, {}).items()
        ]
        for component in components:
            if component.is_bought and item in self._good_shares:
                component.quantity /= self._good_shares[item]
        return Branch(item, quantity, components, is_bought=not self.is_made(item))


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


@dataclass(eq=False)
class _DraftPlace:
    """A place while its components are being looked at."""

    branch: Branch
    path: tuple[str, ...]
    steps: tuple[Step, ...]
    parent: "_DraftPlace | None"
    quantity: int
    spared: int
    per_unit: int
    offset: int
    feeds: list["_DraftPlace"] = field(default_factory=list)
    supplies: list[Supply] = field(default_factory=list)


class _Need(NamedTuple):
    """A place's first j pieces need j x quantity - spared of an item."""

    quantity: Amount
    spared: Amount


def walk(tree: Branch) -> Iterator[Branch]:
    """The branch and all below it."""
    yield tree
    for component in tree.components:
        yield from walk(component)


def places_of(
    tree: Branch, units: int, steps_of: Callable[[Branch, bool], tuple[Step, ...]]
) -> tuple[Place, ...]:
    """The places for so many made units. Sub-assemblies without steps pass their pieces on.

    `steps_of` gives a branch's steps, if it is told whether that is the top of the tree.
    """
    drafts: list[_DraftPlace] = []

    def visit(above: Branch, path: tuple[str, ...], draft: _DraftPlace, made: _Need) -> None:
        for branch in above.components:
            need = _Need(made.quantity * branch.quantity, made.spared * branch.quantity)
            for amount, time in branch.allocated:
                first = need.spared // need.quantity
                need = need._replace(spared=need.spared + amount)
                if time > 0:
                    stop = -(-need.spared // need.quantity)
                    draft.supplies.append(Supply(first, stop, time, branch.item))
            per_unit = draft.per_unit * need.quantity
            offset = draft.offset * need.quantity + need.spared
            if branch.is_bought or units * per_unit <= offset:
                continue
            if steps := steps_of(branch, False):
                numbers = int(need.quantity), int(need.spared), int(per_unit), int(offset)
                own = _DraftPlace(branch, path, steps, draft, *numbers)
                visit(branch, (*path, branch.item), own, _Need(1, 0))
                drafts.append(own)
                draft.feeds.append(own)
            else:
                visit(branch, (*path, branch.item), draft, need)

    top = _DraftPlace(tree, (), steps_of(tree, True), None, 1, 0, 1, 0)
    visit(tree, (tree.item,), top, _Need(1, 0))
    index = {draft: number for number, draft in enumerate((*drafts, top))}
    counts = Counter(branch.item for branch in walk(tree) if not branch.is_own_route)
    return tuple(
        Place(
            item=draft.branch.item,
            path=draft.path,
            into=_into(draft) if counts[draft.branch.item] > 1 else None,
            steps=draft.steps,
            has_components=bool(draft.branch.components),
            feeds=tuple(index[feed] for feed in draft.feeds),
            parent=index[draft.parent] if draft.parent else None,
            quantity=draft.quantity,
            spared=draft.spared,
            per_unit=draft.per_unit,
            offset=draft.offset,
            supplies=tuple(draft.supplies),
        )
        for draft in index
    )


def _into(draft: _DraftPlace) -> tuple[str, ...]:
    """The part of an item's own name stands where that item does."""
    return draft.path[:-1] if draft.branch.is_own_route else draft.path
