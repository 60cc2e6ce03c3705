"""What splitting, merging, moving and reordering blocks does to their tasks."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

from sched_core.editing.placed_blocks import (
    PlacedBlock,
    StepKey,
    Task,
    by_machine,
    leave_maintenance,
)
from sched_core.model.lots import Lots
from sched_core.model.shop import Shop


def split(shop: Shop, blocks: list[PlacedBlock], index: int, size: int) -> None:
    """Cuts a block after `size` units. Each task's second half comes right after its first."""
    whole = blocks[index]
    halves = [
        PlacedBlock(replace(whole.block, size=units)) for units in (size, whole.block.size - size)
    ]
    blocks[index : index + 1] = halves
    units = Lots(shop, [placed.block for placed in blocks[: index + 1]]).blocks[-1]
    cuts = {StepKey.of(place, s): units.lot(place).pieces for place, s in units.product.steps}
    for key, tasks in whole.steps.items():
        cut = cuts.get(key, 0)
        halves[0].steps[key] = [task.cut(0, cut) for task in tasks if task.first < cut]
        rest = (task.cut(cut, task.stop).shifted(-cut) for task in tasks if task.stop > cut)
        halves[1].steps[key] = [replace(t, turn=t.turn.just_after, leeway="later") for t in rest]


def merge(shop: Shop, blocks: list[PlacedBlock], index: int, later: int) -> None:
    """Adds the pieces of a later block to the lots of the one at `index`."""
    kept, gone = blocks[index], blocks.pop(later)
    kept.resize(kept.block.size + gone.block.size)
    for key, tasks in gone.steps.items():
        if not (own := kept.steps.get(key)) or not tasks:
            kept.steps[key] = own or [replace(task, leeway="earlier") for task in tasks]
            continue
        stage, last = shop.machines[own[0].machine].stage, max(task.turn for task in own)
        for task in [task.shifted(own[-1].stop) for task in tasks]:
            if shop.stages[stage].split and shop.machines[task.machine].stage == stage:
                beside = [other.turn for other in own if other.machine == task.machine]
                turn = max(beside).just_after if beside else min(task.turn, last)
                own.append(replace(task, turn=turn, leeway="earlier"))
                continue
            if task.machine == own[-1].machine:
                own[-1].maintenance |= task.maintenance
            elif task.first in task.maintenance:
                leave_maintenance(task, by_machine(blocks)[task.machine])
            own[-1].stop = task.stop


def pass_by(moved: PlacedBlock, passed: Sequence[PlacedBlock], *, earlier: bool) -> None:
    """Puts a block's tasks before or after all that other blocks have on the same machine."""
    others = by_machine(passed)
    for machine, tasks in by_machine([moved]).items():
        for task in tasks:
            task.leeway = "earlier" if earlier else "later"
        if machine not in others:
            continue
        edge = others[machine][0].turn if earlier else others[machine][-1].turn
        behind = [task for task in tasks if (task.turn > edge) == earlier]
        for place, task in enumerate(behind, 1):
            task.turn = edge._replace(rank=edge.rank + (place / (len(behind) + 1) - earlier) / 4)


def reorder(placed: PlacedBlock, order: tuple[str, ...]) -> None:
    """On each machine, the parts that change places share out the turns that they had."""
    ranks = {part: rank for rank, part in enumerate(order)}
    pairs = combinations(placed.block.order or (), 2)
    changed = {part for pair in pairs if ranks[pair[0]] > ranks[pair[1]] for part in pair}
    visits: dict[tuple[str, int], list[tuple[int, Task]]] = defaultdict(list)
    seen: dict[tuple[object, ...], list[int]] = defaultdict(list)
    for key in sorted((key for key in placed.steps if key.part in changed), key=lambda k: k.number):
        for task in placed.steps[key]:
            steps = seen[key.path, key.part, task.machine]
            steps += [key.number] * (key.number not in steps)
            visits[task.machine, len(steps)].append((ranks[key.part or ""], task))
    for visit in visits.values():
        turns = sorted(task.turn for _, task in visit)
        in_order = sorted(visit, key=lambda entry: (entry[0], entry[1].turn))
        for turn, (_, task) in zip(turns, in_order, strict=True):
            task.leeway, task.turn = "earlier" if turn < task.turn else "later", turn
