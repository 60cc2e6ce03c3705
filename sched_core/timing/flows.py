"""Kernels that read and write when an uneven lot's pieces arrive.

The times are a few straight segments: a new one begins only where a downtime, a load or another
feed changes the pace. So a lot costs the same however many pieces it has.
"""

import numpy as np

from sched_core.jit.compiled import inlined
from sched_core.jit.records import NONE, Records
from sched_core.timing.shop_arrays import ShopArrays
from sched_core.timing.state import Flows, SegmentRecord, TaskRecord

_ENDLESS = 2**60


@inlined
def _segment_of(segments: Records[SegmentRecord], task: TaskRecord, piece: int) -> int:
    low, high = task.first_segment, task.stop_segment - 1
    while low < high:
        middle = (low + high) >> 1
        if segments[middle].stop <= piece:
            low = middle + 1
        else:
            high = middle
    return int(low)


@inlined
def latest_of(segments: Records[SegmentRecord], task: TaskRecord, first: int, stop: int) -> float:
    """When a task's pieces `first` ... `stop - 1` have all arrived, as far as it makes them."""
    if stop <= task.first_piece:
        return 0.0
    index = _segment_of(segments, task, stop - 1)
    segment = segments[index]
    time = segment.time + (stop - 1 - segment.first) * segment.pitch
    while task.is_scattered and index > task.first_segment and segments[index].first > first:
        index -= 1
        time = max(time, segments[index].time)
    return float(time)


@inlined
def seek(
    shop: ShopArrays, tasks: Records[TaskRecord], flows: Flows, lot: TaskRecord, piece: int
) -> None:
    """Prepares to read the arrivals of a lot's pieces from this one on."""
    index = lot.first_feed
    while index != NONE:
        feed, segment = tasks[index], tasks[index].first_segment
        if piece > lot.first_piece:
            step = shop.steps[feed.step]
            segment = _segment_of(flows.segments, feed, piece * step.quantity - step.spared)
        flows.cursors[index].segment = segment
        index = feed.next_feed


@inlined
def arrival(
    shop: ShopArrays,
    tasks: Records[TaskRecord],
    flows: Flows,
    lot: TaskRecord,
    first: int,
    last: int,
) -> tuple[float, float]:
    """When all is there for a lot's pieces `first` ... `last`, and the pace at which it comes."""
    time, pitch, index = lot.release, 0.0, lot.first_feed
    for number in range(shop.steps[lot.step].first_supply, shop.steps[lot.step].stop_supply):
        if shop.supplies[number].first <= last and first < shop.supplies[number].stop:
            time = max(time, shop.supplies[number].time)
    while index != NONE:
        feed, cursor = tasks[index], flows.cursors[index]
        step, index = shop.steps[feed.step], feed.next_feed
        needed = (last + 1) * step.quantity - step.spared - 1
        cursor.time = cursor.pitch = 0.0
        if feed.size == 0 or feed.first_segment == feed.stop_segment:
            cursor.reach = _ENDLESS
            continue
        cursor.reach = feed.first_piece - needed
        if needed >= feed.first_piece:
            while flows.segments[cursor.segment].stop <= needed:
                if flows.segments[cursor.segment].time > time:
                    time, pitch = flows.segments[cursor.segment].time, 0.0
                if cursor.segment + 1 == feed.stop_segment:
                    break  # the pool has overflowed
                cursor.segment += 1
            segment = flows.segments[cursor.segment]
            cursor.time = segment.time + (needed - segment.first) * segment.pitch
            cursor.pitch, cursor.reach = segment.pitch * step.quantity, segment.stop - needed
            if cursor.time > time or (cursor.time == time and cursor.pitch > pitch):
                time, pitch = cursor.time, cursor.pitch
        if step.quantity > 1:
            cursor.reach = (cursor.reach - 1) // step.quantity + 1
    return time, pitch


@inlined
def steady_pieces(
    shop: ShopArrays,
    tasks: Records[TaskRecord],
    flows: Flows,
    lot: TaskRecord,
    piece: int,
    start: float,
    pitch: float,
) -> float:
    """How many pieces, from the one whose arrival was just read, can start `pitch` apart."""
    count, index = np.inf, lot.first_feed
    for number in range(shop.steps[lot.step].first_supply, shop.steps[lot.step].stop_supply):
        if shop.supplies[number].first > piece:
            count = min(count, shop.supplies[number].first - piece)
    while index != NONE:
        cursor, index = flows.cursors[index], tasks[index].next_feed
        count = min(count, cursor.reach)
        if cursor.pitch > pitch:
            count = min(count, (start - cursor.time) / (cursor.pitch - pitch) + 1)
    return count


@inlined
def add_segment(flows: Flows, first: int, stop: int, time: float, pitch: float) -> None:
    pool = flows.pool[0]
    if pool.used + 1 >= len(flows.segments):  # an empty flow at the end still points inside
        pool.has_overflowed = True
        return
    segment = flows.segments[pool.used]
    segment.first, segment.stop, segment.time, segment.pitch = first, stop, time, pitch
    pool.used += 1


@inlined
def extend_flow(flows: Flows, begun: int, first: int, stop: int, time: float, pitch: float) -> None:
    """Adds pieces to the flow that began at segment `begun`: to its last one, if they fit it."""
    if flows.pool[0].used > begun:
        segment = flows.segments[flows.pool[0].used - 1]
        has_pace = segment.pitch == pitch or segment.stop - segment.first == 1
        if has_pace and abs(segment.time + (first - segment.first) * pitch - time) < 1e-10:
            segment.stop, segment.pitch = stop, pitch
            return
    add_segment(flows, first, stop, time, pitch)


@inlined
def close_flow(flows: Flows, task: TaskRecord, begun: int) -> bool:
    """Gives a task the segments from `begun` on. False if it had just these, which it keeps."""
    pool, segments = flows.pool[0], flows.segments
    is_same = task.stop_segment <= begun and pool.used - begun == (
        task.stop_segment - task.first_segment
    )
    for offset in range(pool.used - begun if is_same else 0):
        old, new = segments[task.first_segment + offset], segments[begun + offset]
        is_same &= old.time == new.time and old.pitch == new.pitch
        is_same &= old.first == new.first and old.stop == new.stop
    if is_same:
        pool.used = begun
    else:
        task.first_segment, task.stop_segment = begun, pool.used
    return not is_same
