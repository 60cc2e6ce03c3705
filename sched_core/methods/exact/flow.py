"""One product: how its demand is cut into blocks, and how their pieces move along the routes."""

from collections.abc import Callable
from itertools import pairwise
from typing import Literal

from sched_core.methods.exact.canvas import Canvas, Slot, Task, Term
from sched_core.methods.exact.tasks import Arrival, add_task
from sched_core.model.shop import Product, Shop, Step


def add_product(canvas: Canvas, product: Product) -> None:
    by_piece = product.name in canvas.outline.piecewise
    slots = canvas.slots[product.name] = (_units if by_piece else _blocks)(canvas, product)
    kits: list[list[Arrival]] = [[] for _ in slots]
    for part, quantity in product.parts.items():
        route, count = canvas.shop.routes[part], quantity if by_piece else 1
        arrivals: list[list[Arrival]] = [[] for _ in slots]
        for step in route:
            for slot, pieces in zip(slots, arrivals, strict=True):
                tasks = [add_task(canvas, slot, step, n, pieces[n : n + 1]) for n in range(count)]
                slot.tasks[step] = tasks
            _keep_lots_together(canvas, slots, step)
            arrivals = _departures(canvas, slots, step)
        for step, following in pairwise(route):
            if step.blocks:
                _block_machine(canvas, slots, step, following)
        for kit, pieces in zip(kits, arrivals, strict=True):
            kit += [piece._replace(first=piece.kit) for piece in pieces]
    first_steps = [canvas.shop.routes[part][0] for part in product.parts]
    _keep_block_order(canvas, slots, first_steps)
    if product.assembly:
        for slot, kit in zip(slots, kits, strict=True):
            slot.tasks[product.assembly] = [add_task(canvas, slot, product.assembly, 0, kit)]
        _keep_lots_together(canvas, slots, product.assembly)
        _keep_block_order(canvas, slots, [product.assembly])


def _blocks(canvas: Canvas, product: Product) -> list[Slot]:
    """Blocks of any size. Those that stay empty come last."""
    count = canvas.outline.blocks[product.name]
    if count == 1:
        return [Slot(product, 0, product.demand, canvas.yes, canvas.no)]
    slots = [Slot(product, 0, canvas.number(1, product.demand), canvas.yes, canvas.no)]
    for number in range(1, count):
        size, present = canvas.number(0, product.demand - number), canvas.flag()
        canvas.require(size >= 1, present)
        canvas.require(size == 0, ~present)
        canvas.model.add_implication(present, slots[-1].present)
        slots.append(Slot(product, number, size, present, canvas.no))
    canvas.require(sum(slot.size for slot in slots) == product.demand)
    return slots


def _units(canvas: Canvas, product: Product) -> list[Slot]:
    """Units in a row. Each one either joins the block of the one before or opens the next."""
    joins = [canvas.flag() for _ in range(1, product.demand)]
    canvas.require(product.demand - sum(joins) <= canvas.outline.blocks[product.name])
    return [Slot(product, n, 1, canvas.yes, joined) for n, joined in enumerate([canvas.no, *joins])]


def _keep_lots_together(canvas: Canvas, slots: list[Slot], step: Step) -> None:
    """A lot's pieces follow each other; those of a split lot at most take numbers in order."""
    numbered_by = numbering(canvas.shop, slots[0].product, step)
    for before, task in pairwise(task for slot in slots for task in slot.tasks[step]):
        together = canvas.yes if task.piece else task.slot.joined
        if together is canvas.no:
            continue
        if not step.stage.split:
            task.follows = before, together
            canvas.require(task.begin >= before.end, together)
            for name, on in task.on.items():
                canvas.require(on == before.on[name], together)
        elif numbered_by:
            canvas.require(getattr(before, numbered_by) <= getattr(task, numbered_by), together)


def numbering(shop: Shop, product: Product, step: Step) -> Literal["start", "end"] | None:
    """The time by which a split lot's pieces can be numbered without losing any makespan.

    Pieces are alike. If they arrive in order and are wanted in order, the first to arrive can
    take the first turn, provided that this turn is also the first to end.
    """
    if not step.stage.split or not step.time:
        return None
    if step.part is None:
        sources, target = [shop.routes[part][-1] for part in product.parts], None
    else:
        route = (*shop.routes[step.part], product.assembly)
        sources, target = [*shop.routes[step.part][: step.number - 1][-1:]], route[step.number]
    streams = [source for source in sources if not source.stage.moves_whole]
    if step.stage.moves_whole:
        target = None
    if any(other and other.stage.split for other in (*streams, target)):
        return None
    if not streams:
        return "end"
    is_even = not any(shop.machines[m].aging or shop.machines[m].downtime for m in step.machines)
    return "start" if (is_even or not target) and not step.stage.setup_on_arrival else None


def _departures(canvas: Canvas, slots: list[Slot], step: Step) -> list[list[Arrival]]:
    """When the pieces of each slot leave a step."""
    tasks = [slot.tasks[step] for slot in slots]
    if not step.stage.moves_whole or slots[0].product.name not in canvas.outline.piecewise:
        return [[Arrival(t.first_end, t.kit_end, t.end, t.rank) for t in own] for own in tasks]
    ends = _block_maxima(canvas, slots, [[t.end for t in own] for own in tasks], canvas.number)
    ranks = [None] * len(slots)
    if not step.time:
        ranks = _block_maxima(canvas, slots, [[t.rank for t in own] for own in tasks], canvas.rank)
    return [
        [Arrival(end, end, end, rank)] * len(own)
        for end, rank, own in zip(ends, ranks, tasks, strict=True)
    ]


def _block_maxima(
    canvas: Canvas, slots: list[Slot], values: list[list[Term]], new: Callable[[], Term]
) -> list[Term]:
    """For each unit, a variable that is no less than any value in its whole block."""
    maxima: list[Term] = []
    for slot, own in zip(slots, values, strict=True):
        maxima.append(new())
        for value in own:
            canvas.require(maxima[-1] >= value)
        if slot.joined is not canvas.no:
            canvas.require(maxima[-1] == maxima[-2], slot.joined)
    return maxima


def _block_machine(canvas: Canvas, slots: list[Slot], step: Step, following: Step) -> None:
    """A block's last piece holds the machine until the next step takes the block's first."""
    taken: Term = None
    for slot, after in zip(slots, [*slots[1:], None], strict=True):
        earlier, taken = taken, slot.tasks[following][0].taken
        if slot.joined is not canvas.no:
            own, taken = taken, canvas.number()
            canvas.require(taken == earlier, slot.joined)
            canvas.require(taken == own, ~slot.joined)
        ends_block = ~after.joined if after else canvas.yes
        canvas.require(slot.tasks[step][-1].release >= taken, slot.present, ends_block)


def _keep_block_order(canvas: Canvas, slots: list[Slot], steps: list[Step]) -> None:
    """On each machine, these steps of a block come after those of all earlier blocks."""
    if canvas.outline.blocks[slots[0].product.name] == 1:
        return
    for name in dict.fromkeys(name for step in steps for name in step.machines):
        usable = [step for step in steps if name in step.machines]
        tasks = [[task for step in usable for task in slot.tasks[step]] for slot in slots]
        _in_order(canvas, name, tasks, canvas.number, lambda task: (task.begin, task.release))
        instant = [[task for task in own if task.rank is not None] for own in tasks]
        if instant[0]:
            _in_order(canvas, name, instant, canvas.rank, lambda task: (task.rank, task.rank + 1))


def _in_order(
    canvas: Canvas,
    machine: str,
    slots: list[list[Task]],
    new: Callable[[], Term],
    extent: Callable[[Task], tuple[Term, Term]],
) -> None:
    """`done` is past all slots so far, and `gate` past all slots of earlier blocks."""
    gate: Term = 0
    done: Term = 0
    for tasks in slots:
        last_gate, last_done, gate, done = gate, done, new(), new()
        canvas.require(gate >= last_gate)
        canvas.require(gate >= last_done, ~tasks[0].slot.joined)
        canvas.require(done >= last_done)
        for task in tasks:
            low, high = extent(task)
            canvas.require(low >= gate, task.on[machine])
            canvas.require(done >= high, task.on[machine])
