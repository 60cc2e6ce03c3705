"""A plan's block sizes and part orders as lines of text, and back."""

import re
from collections import Counter

from sched_core import Block, Fault, InputError, Plan, Problem
from sched_core.analysis import reorder_parts
from sched_core.editing import block_edits
from sched_core.model.faults import quote, suggest
from sched_core.model.plan import part_order
from sched_core.model.shop import Product
from sched_core.model.words import listed


def block_labels(plan: Plan) -> list[str]:
    several = len({block.product for block in plan.blocks}) > 1
    numbers = Counter[str]()
    labels = []
    for block in plan.blocks:
        numbers[block.product] += 1
        name = f"{block.product}, block" if several else "Block"
        labels.append(f"{name} {numbers[block.product]}")
    return labels


def size_rules(problem: Problem, product: str) -> str:
    """What typed sizes have to meet."""
    rule = problem.shop.products[product].sizes
    what = "the demand less stock" if problem.shop.stock_used.get(product) else "the demand"
    limits = [
        *[f"at least {rule.smallest:,}"] * (rule.smallest > 1),
        *[f"at most {rule.largest:,}"] * (rule.largest < rule.demand),
        *[f"a multiple of {rule.pack:,} (except the last)"] * (rule.pack > 1),
    ]
    each = f" Each is {listed(limits)}." if limits else ""
    return f"The sizes must add up to {what}, {rule.demand:,}.{each}"


def order_text(product: Product, block: Block) -> str:
    order, parts = part_order(block, product), list(product.parts)
    if any(re.search("[,;]", part) for part in parts):  # such names cannot be told apart
        return ", ".join(f"#{parts.index(part) + 1}" for part in order)
    return ", ".join(order)


def common_order_text(problem: Problem, plan: Plan, product: str) -> str:
    """Empty if the product's blocks have different orders."""
    blocks = [block for block in plan.blocks if block.product == product]
    texts = {order_text(problem.shop.products[product], block) for block in blocks}
    return texts.pop() if len(texts) == 1 else ""


def with_sizes(problem: Problem, plan: Plan, *, product: str, text: str) -> Plan:
    if product not in problem.shop.products:
        message = f"the data now ask for no {quote(product)}"
        raise InputError(Fault(message, "Press Solve for a plan of the new data"))
    return block_edits.with_sizes(problem, plan, product, _sizes(text))


def with_order(
    problem: Problem, plan: Plan, *, product: str, text: str, index: int | None = None
) -> Plan:
    """For the block at `index`, or for all of the product's."""
    parts = list(problem.shop.products[product].parts)
    words = [word.strip() for word in re.split("[,;]", text) if word.strip()]
    if len(words) == 1 and words[0] not in parts and re.fullmatch(r"[\d\s-]+", words[0]):
        words = re.findall(r"\d+", words[0])  # 2-3-1
    by_name = all(word in parts for word in words)
    order = words if by_name else [_part(word, parts) for word in words]
    first = next(i for i, block in enumerate(plan.blocks) if block.product == product)
    return reorder_parts(
        problem, plan, first if index is None else index, order, all_blocks=index is None
    )


def _sizes(text: str) -> list[int]:
    words = [word for word in re.split(r"[\s,;+]+", text) if word] or [""]
    for word in words:
        if not re.fullmatch("[0-9]{1,12}", word):
            remedy = "Enter whole numbers with commas between them, such as 3, 1"
            raise InputError(Fault(f"{quote(word)} is not a block size", remedy))
    return [int(word) for word in words]


def _part(word: str, parts: list[str]) -> str:
    if re.fullmatch("#?[0-9]{1,9}", word) and 1 <= int(word.lstrip("#")) <= len(parts):
        return parts[int(word.lstrip("#")) - 1]
    matches = [part for part in parts if part.casefold() == word.casefold()]
    if word in parts or len(matches) == 1:
        return word if word in parts else matches[0]
    remedy = suggest(word, parts, f"Use the parts' names, or numbers from 1 to {len(parts)}")
    raise InputError(Fault(f"{quote(word)} is not a part of this product", remedy))
