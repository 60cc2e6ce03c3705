"""Turns a product's tree, with its stock allocated, into the places where something is made."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from sched_core.model.bom import Amount, Branch
from sched_core.model.shop import Place, Step, Supply

# A branch's steps, given whether it is the top of its tree.
StepsOf = Callable[[Branch, bool], tuple[Step, ...]]


@dataclass(eq=False)
class _Maker:
    """A place while its components are being looked at."""

    branch: Branch
    path: tuple[str, ...]
    steps: tuple[Step, ...]
    parent: "_Maker | None"
    quantity: int
    spared: int
    per_unit: int
    offset: int
    feeds: list["_Maker"] = field(default_factory=list)
    supplies: list[Supply] = field(default_factory=list)


class _Need(NamedTuple):
    """A maker's first j pieces need j x quantity - spared of an item."""

    quantity: Amount
    spared: Amount


def walk(tree: Branch) -> Iterator[Branch]:
    """The branch and all below it."""
    yield tree
    for component in tree.components:
        yield from walk(component)


def places_of(tree: Branch, units: int, steps_of: StepsOf) -> tuple[Place, ...]:
    """The places for so many made units. Sub-assemblies without steps pass their pieces on."""
    makers: list[_Maker] = []

    def visit(above: Branch, path: tuple[str, ...], maker: _Maker, made: _Need) -> None:
        for branch in above.components:
            need = _Need(made.quantity * branch.quantity, made.spared * branch.quantity)
            for amount, time in branch.allocated:
                first = need.spared // need.quantity
                need = need._replace(spared=need.spared + amount)
                if time > 0:
                    stop = -(-need.spared // need.quantity)
                    maker.supplies.append(Supply(first, stop, time, branch.item))
            per_unit = maker.per_unit * need.quantity
            offset = maker.offset * need.quantity + need.spared
            if branch.is_bought or units * per_unit <= offset:
                continue
            if steps := steps_of(branch, False):
                numbers = int(need.quantity), int(need.spared), int(per_unit), int(offset)
                own = _Maker(branch, path, steps, maker, *numbers)
                visit(branch, (*path, branch.item), own, _Need(1, 0))
                makers.append(own)
                maker.feeds.append(own)
            else:
                visit(branch, (*path, branch.item), maker, need)

    top = _Maker(tree, (), steps_of(tree, True), None, 1, 0, 1, 0)
    visit(tree, (tree.item,), top, _Need(1, 0))
    index = {maker: number for number, maker in enumerate((*makers, top))}
    counts = Counter(branch.item for branch in walk(tree) if not branch.is_own_route)
    return tuple(
        Place(
            item=maker.branch.item,
            path=maker.path,
            into=_into(maker) if counts[maker.branch.item] > 1 else None,
            steps=maker.steps,
            has_components=bool(maker.branch.components),
            feeds=tuple(index[feed] for feed in maker.feeds),
            parent=index[maker.parent] if maker.parent else None,
            quantity=maker.quantity,
            spared=maker.spared,
            per_unit=maker.per_unit,
            offset=maker.offset,
            supplies=tuple(maker.supplies),
        )
        for maker in index
    )


def _into(maker: _Maker) -> tuple[str, ...]:
    """The part of an item's own name stands where that item does."""
    return maker.path[:-1] if maker.branch.is_own_route else maker.path
