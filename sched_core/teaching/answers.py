"""A student's block sizes and part orders, from typed text to a plan and back."""

import re
import unicodedata

from sched_core.model.faults import Fault, InputError, quote
from sched_core.model.plan import Plan
from sched_core.model.problem import Problem
from sched_core.model.shop import Product
from sched_core.model.words import counted, listed
from sched_core.teaching.one_product import orders_of, plan_of, the_product

_DASHES = re.compile("[\u2010-\u2015\u2212]|-?>|\u2192")


def typed_plan(problem: Problem, sizes_text: str, order_text: str) -> Plan:
    """Reads `3 + 1` and `2-3-1`, or `2-3-1 then 1-3-2`. Raises `InputError` for both at once."""
    product, faults = the_product(problem), list[Fault]()
    sizes = _sizes(product, _plain(sizes_text), faults)
    orders = _orders(product, _plain(order_text), faults)
    if not faults and len(orders) not in (1, len(sizes)):
        message = f"there are {len(orders)} orders for {counted(len(sizes), 'block')}"
        faults.append(Fault(message, "Give one order for all blocks, or one for each"))
    if faults:
        raise InputError(*faults)
    return plan_of(problem, sizes, *orders)


def sizes_text(plan: Plan) -> str:
    return " + ".join(f"{block.size}" for block in plan.blocks)


def order_text(problem: Problem, plan: Plan) -> str:
    orders = ["-".join(map(str, order)) for order in orders_of(problem, plan)]
    return orders[0] if len(set(orders)) == 1 else " then ".join(orders)


def _plain(text: str) -> str:
    """Without brackets, and without the wide digits and long dashes that pasted text brings."""
    return re.sub(r"[][()]", " ", _DASHES.sub("-", unicodedata.normalize("NFKC", text)))


def _sizes(product: Product, text: str, faults: list[Fault]) -> list[int]:
    example = f"such as {product.demand - 1} + 1"
    words = [word for word in re.split(r"[\s,;+]+|(?<=[0-9])-(?=[0-9])", text) if word]
    wrong = [word for word in words if not re.fullmatch("0*[1-9][0-9]{0,8}", word)]
    sizes = [] if wrong else [int(word.lstrip("0")) for word in words]
    if not words:
        faults.append(Fault("the block sizes are missing", f"Type one for each block, {example}"))
    elif wrong:
        remedy = f"Type whole numbers from 1, {example}"
        faults.append(Fault(f"{quote(wrong[0])} is not a block size", remedy))
    elif (total := sum(sizes)) != product.demand:
        message = f"the sizes add up to {total:,}, but the demand is {product.demand}"
        way = "Add" if total < product.demand else "Take away"
        remedy = f"{way} {counted(abs(total - product.demand), 'unit')}"
        if len(sizes) == 1 and total > 9:
            remedy = f"Put + between the sizes, {example}"
        faults.append(Fault(message, remedy))
    elif len(sizes) > product.max_blocks:
        faults.append(Fault(f"these are {len(sizes)} blocks", f"Use at most {product.max_blocks}"))
    return sizes


def _orders(product: Product, text: str, faults: list[Fault]) -> list[list[int]]:
    """Parts have one digit, so right orders can be told apart whatever stands between them."""
    numbers = [f"{number}" for number in range(1, len(product.parts) + 1)]
    bare = re.sub(r"(?i)\b(part|p)\s*(?=[0-9])", "", text)
    words, each = _order_words(bare), len(numbers)
    orders = [words[first : first + each] for first in range(0, len(words), each)]
    if orders and not any(_mistake(order, numbers) for order in orders):
        return [[int(word) for word in order] for order in orders]
    # The message names the wrong order, so split the text as the student most likely meant it.
    between = r"[\s,;/]" if re.search("[0-9]-?[0-9]", bare) and len(words) > each else "[;/]"
    groups = re.split(f"(?i)then|{between}", bare) if len(words) > each else [bare]
    mistakes = (
        f"the order {quote(group.strip())} {mistake}"
        for group in groups
        if _order_words(group) and (mistake := _mistake(_order_words(group), numbers))
    )
    remedy = f"Name each of the parts {listed(numbers)} once, such as {'-'.join(numbers[::-1])}"
    faults.append(Fault(next(mistakes, "the part order is missing"), remedy))
    return []


def _order_words(text: str) -> list[str]:
    return re.findall(r"[0-9]|[^0-9\s,;/+-]+", re.sub("(?i)then", " ", text))


def _mistake(order: list[str], numbers: list[str]) -> str | None:
    if unknown := [word for word in order if word not in numbers]:
        return f"has {quote(unknown[0])}, which is no part"
    if repeated := [word for word in numbers if order.count(word) > 1]:
        return f"has part {repeated[0]} more than once"
    if missing := [word for word in numbers if word not in order]:
        return f"leaves out part{'s' if len(missing) > 1 else ''} {listed(missing)}"
    return None
