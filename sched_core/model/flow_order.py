"""The order in which charts and lists show the stages: as material flows through them."""

from enum import IntEnum
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import TYPE_CHECKING

from sched_core.model.bom import Bom
from sched_core.model.shop import Step

if TYPE_CHECKING:
    from sched_core.model.problem import Problem

_Visits = dict[str, list[set[str]]]  # by item and step: the stages that can do it


class _Phase(IntEnum):
    PARTS = 0
    SUB_ASSEMBLIES = 1  # items that their own route puts together
    ASSEMBLY = 2
    AFTER_ASSEMBLY = 3


def flow_order(
    problem: "Problem", stages: list[str], routes: dict[str, tuple[Step, ...]]
) -> list[str]:
    """The stages by phase, and within one along the routes. Table order settles the rest."""
    visits = {
        item: [{mode.stage.name for mode in step.modes} for step in steps]
        for item, steps in routes.items()
    }
    phases = _phases(problem, visits)
    return sorted(_along_routes(stages, visits), key=lambda name: phases.get(name, _Phase.PARTS))


def _along_routes(stages: list[str], visits: _Visits) -> list[str]:
    """In an order that no route goes against. The given one, if that is such or none is."""
    moves = {(a, b) for own in visits.values() for x, y in pairwise(own) for a in x for b in y}
    position = {name: index for index, name in enumerate(stages)}
    if all(position[before] <= position[after] for before, after in moves):
        return stages
    flow: TopologicalSorter[str] = TopologicalSorter(dict.fromkeys(stages, ()))
    for before, after in sorted(moves):
        if before != after:
            flow.add(after, before)
    try:
        return list(flow.static_order())
    except CycleError:
        return stages


def _phases(problem: "Problem", visits: _Visits) -> dict[str, _Phase]:
    """For each stage, the earliest phase in which any item visits it."""
    bom = Bom(problem)
    put_together = {item for item, parts in bom.components.items() if item not in parts}
    phases: dict[str, _Phase] = {}
    for item, steps in visits.items():
        phase = _Phase.PARTS
        if item in put_together:
            phase = _Phase.AFTER_ASSEMBLY if item in bom.assembly_times else _Phase.SUB_ASSEMBLIES
        for stages in steps:
            phases |= {name: min(phases.get(name, phase), phase) for name in stages}
            if problem.assembly_stage in stages:
                phase = _Phase.AFTER_ASSEMBLY
    return phases | {problem.assembly_stage: _Phase.ASSEMBLY}
