"""The bill of materials: what each item is made from, and the tree that this gives a product."""

from collections import defaultdict
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sched_core.model.problem import Problem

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
    allocated: list[tuple[Amount, float]] = field(
        default_factory=list
    )  # amounts, and when they come


class Bom:
    """The tables that say what is made from what. Blank names, being faults, are left out."""

    def __init__(self, problem: "Problem") -> None:
        self.components: dict[str, dict[str, Amount]] = defaultdict(dict)
        for product, part, quantity in problem.bom:
            if product and part:
                self.components[product][part] = exact(quantity or 1)
        self.components = dict(self.components)
        self.routed = {row.part for row in problem.routes}
        self.assembly_times = {
            row.product: row.assembly_time
            for row in problem.products
            if row.assembly_time is not None
        }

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
        return Branch(item, quantity, components, is_bought=not self.is_made(item))
