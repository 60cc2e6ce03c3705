"""Finds where a job fits best among jobs that block their machines, and puts it there.

Each of its operations needs a gap between two neighbours on a machine. A depth-first search picks
the gaps along the route. The lengths of all paths among the other jobs tell at once whether a gap
would deadlock with an earlier one, and how late the earlier ones push it.
"""

from typing import NamedTuple

from sched_core.jit.compiled import helper, inlined
from sched_core.jit.records import Int32, Ints, Record, Records, UInt32
from sched_core.methods.best.stand_ins.whole_jobs.blocking import Paths, blocks, falls_free
from sched_core.methods.best.stand_ins.whole_jobs.graph import (
    NEVER,
    NOTHING,
    Graph,
    link,
    setup_between,
    signed,
)
from sched_core.methods.chance import Chance, below

_MOST_TRIED = 1_000_000  # gaps for one job, so that a step stays within milliseconds


class GapRecord(Record):
    """A place for an operation between two neighbours on a machine."""

    choice: UInt32
    before: UInt32
    opener: UInt32
    closer: UInt32
    opening: Int32  # it opens so long after the moment `opener`
    closing: Int32  # the next lot starts at the moment `closer`, at least so long after the job
    head: Int32  # the earliest start in it
    tail: Int32  # from leaving it to the makespan
    span: Int32
    onward: Int32  # from the start to the job's next operation
    blocks: Int32
    rest: Int32  # from the start to the makespan
    seen_start: Int32  # this and the next are of the search's last visit
    seen_bound: Int32


class LevelRecord(Record):
    """One operation of the job: its gaps, and the one that the search stands at."""

    first_gap: UInt32
    stop_gap: UInt32
    gap: UInt32
    opener: UInt32
    closer: UInt32
    best_gap: UInt32
    start: Int32
    leaves: Int32  # when the lot after it can start
    bound: Int32  # the longest path through the job so far


class Insertion(NamedTuple):
    gaps: Records[GapRecord]
    levels: Records[LevelRecord]
    remaining: Ints  # by operation: the least time that its job needs after it
    chance: Chance


@inlined
def _list_gaps(graph: Graph, paths: Paths, insertion: Insertion, first: int, limit: int) -> int:
    """Lists the gaps that could give less than `limit`. Returns the number of operations."""
    operations, moments = graph.operations, paths.moments
    depth, index, count, ready = 0, first, 0, 0
    while index:
        operation, level = operations[index], insertion.levels[depth]
        level.first_gap, ready, soonest = count, max(ready, operation.release), NEVER
        for choice in range(signed(operation.first_choice), signed(operation.stop_choice)):
            chosen = graph.choices[choice]
            before, after = NOTHING, graph.first_on[chosen.machine]
            while True:
                gap, earlier, later = insertion.gaps[count], operations[before], operations[after]
                setup = setup_between(graph, earlier.choice, choice)
                late = setup * chosen.on_arrival
                gap.head = max(ready, falls_free(graph, before) + setup - late)
                gap.span, gap.onward = chosen.time + late, chosen.time + late + chosen.lag
                if gap.head + gap.span + insertion.remaining[index] >= limit:
                    break
                gap.choice, gap.before, gap.blocks = choice, before, chosen.blocks
                if blocks(graph, before):
                    gap.opener, gap.opening = moments[earlier.job_after], setup - late
                else:
                    gap.opener = moments[before] if before else 0
                    gap.opening = earlier.span + setup - late
                gap.closer, gap.closing = moments[after], setup_between(graph, choice, later.choice)
                # The paths know the later lot's setup on arrival as it is now.
                gap.closing = max(gap.closing - later.span + graph.choices[later.choice].time, 0)
                gap.tail = gap.closing + paths.lengths[gap.closer, -1]
                gap.rest = max(gap.span + gap.tail, gap.onward + insertion.remaining[index])
                gap.seen_start = gap.seen_bound = NEVER
                if gap.head + gap.rest < limit and paths.lengths[gap.closer, gap.opener] < 0:
                    soonest = min(soonest, gap.head + gap.onward)
                    count += 1
                if not after:
                    break
                before, after = after, later.after
        if soonest == NEVER:
            return 0
        level.stop_gap, ready = count, soonest
        depth, index = depth + 1, operation.job_after
    return depth


@inlined
def _enter(paths: Paths, insertion: Insertion, depth: int, limit: int) -> bool:
    """Times the gap that a level stands at. Tells whether it is worth going on from there."""
    levels, lengths = insertion.levels, paths.lengths
    level = levels[depth]
    gap = insertion.gaps[level.gap]
    start, bound, rest = signed(gap.head), 0, signed(gap.rest)
    if depth:
        last = levels[depth - 1]
        left = insertion.gaps[last.gap]
        start, bound = max(start, last.start + left.onward), signed(last.bound)
        if left.blocks:
            rest = max(rest, left.tail)
            between = lengths[left.closer, gap.opener]
            if between >= 0 and between + left.closing + gap.opening > 0:
                return False  # only a swap can be a ring of lots that wait for each other
        if start + rest >= limit:
            return False
        last.leaves = left.closing + (0 if left.blocks else last.start + left.span)
        for back in range(depth - 1, -1, -1):
            earlier = levels[back]
            if lengths[gap.closer, earlier.opener] >= 0:
                return False
            pushed = earlier.leaves + lengths[earlier.closer, gap.opener] + gap.opening
            start = max(start, pushed)
        if left.blocks:
            last.leaves += start
    bound = max(bound, start + rest)
    if bound >= limit:
        return False
    if start >= gap.seen_start and bound >= gap.seen_bound:
        return False  # an earlier visit was better, and seldom had fewer ways to go on
    gap.seen_start, gap.seen_bound = start, bound
    level.start, level.bound, level.closer, level.opener = start, bound, gap.closer, gap.opener
    return True


@helper
def insert(graph: Graph, paths: Paths, insertion: Insertion, first: int, limit: int) -> bool:
    """Inserts a job so that the longest path through it is shortest, if that is below `limit`."""
    levels, is_found, tried = insertion.levels, False, 0
    count = _list_gaps(graph, paths, insertion, first, limit)
    if count == 0:
        return False
    width = signed(levels[0].stop_gap)
    offset = below(insertion.chance, width)
    for turn in range(width):
        levels[0].gap, depth = (offset + turn) % width, 0
        while tried < _MOST_TRIED:
            tried += 1
            if _enter(paths, insertion, depth, limit):
                if depth + 1 < count:
                    depth += 1
                    levels[depth].gap = levels[depth].first_gap
                    continue
                limit, is_found = signed(levels[depth].bound), True
                for level in levels[:count]:
                    level.best_gap = level.gap
            while depth and (
                levels[depth].gap + 1 == levels[depth].stop_gap or levels[depth - 1].bound >= limit
            ):
                depth -= 1
            if depth == 0:
                break
            levels[depth].gap += 1
    if is_found:
        for depth in range(count - 1, -1, -1):
            gap = insertion.gaps[levels[depth].best_gap]
            link(graph, signed(gap.choice), signed(gap.before))
    return is_found
