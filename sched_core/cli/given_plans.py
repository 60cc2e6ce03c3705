"""The plan that `evaluate` is given: typed as options, or saved in a result."""

import csv
from collections import Counter
from pathlib import Path

from sched_core.io.reading.reader import read_document
from sched_core.model.faults import Fault, InputError, quote, suggest
from sched_core.model.plan import Block, Plan, part_order
from sched_core.model.problem import Problem, check_format
from sched_core.model.shop import Product


def saved_plan(path: Path) -> Plan:
    document = read_document(path)
    check_format(document)
    return Plan.from_dict(document)


def typed_plan(problem: Problem, sizes: list[str], order: str | None) -> Plan:
    """Blocks in the order typed. A product that is left out comes last, in its fewest blocks."""
    ranks = _ranks(problem, order or "")
    products = list(problem.shop.products.values())
    named = [product for product in products if product.name in ranks]
    if named and len(named) < len(products) and not any(len(p.parts) > 1 for p in products):
        left_out = next(product.name for product in products if product.name not in ranks)
        raise InputError(Fault(f"{quote(left_out)} is left out", "Name every product", "--order"))
    if len(named) == len(products):
        products.sort(key=lambda product: ranks[product.name])
    blocks: list[tuple[Product, int]] = []
    units = Counter[str]()
    for text in sizes:
        name, equals, numbers = text.rpartition("=")
        for size in _sizes(numbers):
            unfilled = (product for product in products if units[product.name] < product.demand)
            product = _product(problem, name.strip()) if equals else next(unfilled, None)
            if product is None:
                demand = sum(product.demand for product in products)
                what = "demand less stock" if problem.shop.stock_used else "demand"
                remedy = f"Make them add up to the {what}, {demand:,}"
                raise InputError(Fault("the sizes add up to too much", remedy, "--sizes"))
            blocks.append((product, size))
            units[product.name] += size
    for product in (product for product in products if product.name not in units):
        blocks += [(product, size) for size in product.sizes.equal(product.min_blocks)]
    return Plan(tuple(Block(p.name, size, _part_order(p, ranks)) for p, size in blocks))


def _sizes(text: str) -> list[int]:
    words = text.replace(",", " ").replace(";", " ").split() or [""]
    for word in words:
        if not (word.isdecimal() and len(word) < 19 and int(word) > 0):
            remedy = "Give whole numbers from 1 with commas between them, such as 3,1"
            raise InputError(Fault(f"{quote(word)} is not a block size", remedy, "--sizes"))
    return list(map(int, words))


def _product(problem: Problem, name: str) -> Product:
    if name not in problem.shop.products and problem.shop.stock_used.get(name):
        message = f"stock covers the demand for {quote(name)}"
        raise InputError(Fault(message, "Leave it out", "--sizes"))
    if name not in problem.shop.products:
        remedy = suggest(name, problem.shop.products, "Name a product that has demand")
        raise InputError(Fault(f"there is no demand for {quote(name)}", remedy, "--sizes"))
    return problem.shop.products[name]


def _ranks(problem: Problem, order: str) -> dict[str, int]:
    """Each name's position. One with a comma in it stands in quotation marks."""
    cells = next(csv.reader([order.replace("\n", ",").replace("\r", "")], skipinitialspace=True))
    names = [name for name in map(str.strip, cells) if name]
    known = [*problem.shop.routes, *problem.shop.products, *(row.product for row in problem.bom)]
    faults = [
        Fault(f"there is no part {quote(name)}", suggest(name, known, "Check its name"), "--order")
        for name in names
        if name not in known
    ]
    twice = (name for name, count in Counter(names).items() if count > 1)
    faults += [Fault(f"{quote(name)} comes twice", "Name it once", "--order") for name in twice]
    if faults:
        raise InputError(*faults)
    return {name: position for position, name in enumerate(names)}


def _part_order(product: Product, ranks: dict[str, int]) -> tuple[str, ...] | None:
    """A sub-assembly stands for all the parts in it."""
    own = product.items - {product.name} | set(product.parts)
    named = tuple(name for name in ranks if name in own)
    if not named:
        return None
    order = part_order(Block(product.name, product.demand, named), product)
    if left_out := [part for part in product.parts if part not in order]:
        remedy = f"Name every part of {quote(product.name)}"
        raise InputError(Fault(f"{quote(left_out[0])} is left out", remedy, "--order"))
    return order or None
