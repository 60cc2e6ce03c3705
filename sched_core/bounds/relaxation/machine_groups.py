"""Sets of machines, each with the work that only they can do."""

from collections import defaultdict
from typing import NamedTuple

from sched_core.bounds.relaxation.capacity import Pool
from sched_core.bounds.relaxation.relaxed_shop import RelaxedShop, Visit
from sched_core.model.shop import Stage

_MOST_GROUPS = 40  # per stage, beside the stage as a whole
_MOST_VISITS = 30_000  # in all groups that are not whole stages


class Group(NamedTuple):
    """Some machines, and the visits that no other machine can take."""

    stage: Stage  # of its first machine
    machines: tuple[str, ...]
    pool: Pool
    visits: list[Visit]
    is_shared: bool  # other work may use the machines too


def groups_of(relaxed: RelaxedShop) -> list[Group]:
    """Each stage, and each set of machines that is eligible for a step, the smallest first."""
    shop = relaxed.shop
    confined: dict[tuple[str, ...], list[Visit]] = defaultdict(list)
    for visit in relaxed.visits:
        confined[visit.best_case.groups[0]].append(visit)
    touching: dict[str, list[tuple[str, ...]]] = defaultdict(list)
    for names in confined:
        for name in names:
            touching[name].append(names)
    stages = [tuple(sorted(stage.machines)) for stage in shop.stages.values()]
    others = {
        names for best_case in relaxed.best_cases.values() for names in best_case.groups
    } - set(stages)
    groups, by_stage, room = [], defaultdict[str, int](int), _MOST_VISITS
    for number, names in enumerate(
        [*stages, *sorted(others, key=lambda names: (len(names), names))]
    ):
        stage, members = shop.stages[shop.machines[names[0]].stage], set(names)
        is_stage = number < len(stages)
        if not is_stage and (by_stage[stage.name] > _MOST_GROUPS or room < 0):
            continue
        near = dict.fromkeys(own for name in names for own in touching[name])
        inside = [own for own in near if members.issuperset(own)]
        by_stage[stage.name] += 1
        if visits := [visit for own in inside for visit in confined[own]]:
            if not is_stage:
                room -= len(visits)
            groups.append(Group(stage, names, relaxed.pool(names), visits, len(inside) < len(near)))
    return groups
