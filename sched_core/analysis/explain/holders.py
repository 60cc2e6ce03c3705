"""Who had the tool or the people that a start had to wait for."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sched_core.analysis.timeline import Floats, Timeline
from sched_core.checker.resources import resource_uses
from sched_core.model.shop import SLACK, Resource

_AT_THE_START = -1  # in place of a row: the tool is on a machine that is still busy


class Shortage(NamedTuple):
    """Row `waiting` lacks a resource until `time`.

    Then the row `holder` ends, or a machine that was busy at the start is free. With neither,
    more people come on duty, or other work pauses.
    """

    time: float
    resource: Resource
    waiting: int
    holder: int | None = None
    is_from_start: bool = False


class Holders:
    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline

    def shortage(
        self, rows: list[int], since: float, start: float, passed: Collection[int]
    ) -> Shortage | None:
        """What kept rows from starting before `since`, from when they pause until their `start`.

        The rows in `passed` are not taken as holders.
        """
        line = self.timeline
        needs = [(row, *need) for row in rows for need in line.needs[row]]
        found = [
            shortage
            for row, resource, amount in needs
            for shortage in self._shortages(row, resource, amount, since, start)
            if shortage.holder not in passed
        ]
        # A lot also keeps its people through a maintenance, which the uses leave out.
        unseen = next((Shortage(since, resource, row) for row, resource, _ in needs), None)
        return max(
            found, key=lambda s: (s.holder is not None or s.is_from_start, s.time), default=unseen
        )

    def _shortages(
        self, row: int, resource: Resource, amount: float, since: float, start: float
    ) -> Iterator[Shortage]:
        line, noise = self.timeline, self.timeline.tolerance
        uses = self._uses[resource.name]
        holders, amounts, starts, ends = uses[:, uses[0] != row]
        is_freed = (ends >= since - noise) & (ends <= start + noise)
        # A tool is needed through the pause as well, but people only up to it.
        for time in np.unique(ends[is_freed]).tolist() if resource.is_tool else [since]:
            is_held = (starts < time - noise) & (ends >= time - noise)
            there = resource.count if resource.is_tool else self._on_duty(resource, time - noise)
            if amounts[is_held].sum() + amount <= there + SLACK:
                continue
            yield Shortage(since, resource, row)
            freed = is_held & is_freed
            for holder, end in zip(holders[freed].tolist(), ends[freed].tolist(), strict=True):
                if holder == _AT_THE_START:
                    yield Shortage(end, resource, row, is_from_start=True)
                elif end >= line.end[int(holder)] - noise:
                    yield Shortage(end, resource, row, int(holder))

    def _on_duty(self, crew: Resource, time: float) -> float:
        edges = ((size, self.timeline.stops_by(own).all.ravel()) for size, own in crew.levels)
        return max((size for size, own in edges if not np.searchsorted(own, time) % 2), default=0)

    @cached_property
    def _uses(self) -> dict[str, Floats]:
        """By resource, four rows: the holders, the amounts, the starts and the ends."""
        line, uses = self.timeline, defaultdict(list)
        for use in resource_uses(line.shop, line.schedule):
            holder = use.row.index if use.row else _AT_THE_START
            uses[use.resource].append((holder, use.amount, use.start, use.end))
        return {name: np.array(uses[name], float).reshape(-1, 4).T for name in line.shop.resources}
