"""Resolves changeovers, which may name families and machines, into pairs of parts."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from sched_core.model import limits
from sched_core.model.faults import Fault, InputError
from sched_core.model.problem_tables import ProblemTables
from sched_core.model.shop import Step

Pairs = dict[tuple[str, str, str], float]  # by place, from and to


class Changeovers(NamedTuple):
    by_stage: Pairs
    by_machine: Pairs


def resolve_changeovers(tables: ProblemTables, steps: Iterable[Step]) -> Changeovers:
    """Those between the parts of these steps. A row for a part goes before one for its family."""
    family_of = {row.item: row.family for row in tables.items if row.family}
    parts: set[str] = set()
    members: dict[tuple[str, str], set[str]] = defaultdict(set)  # by stage and family
    for step in steps:
        parts.add(part := step.part or "")
        for mode in step.modes if part in family_of and not step.is_assembly else ():
            members[mode.stage.name, family_of[part]].add(part)
    stage_of = {row.machine: row.stage for row in tables.machines}
    stages, found = set(stage_of.values()), Changeovers({}, {})
    # Later rounds overrule earlier ones.
    rounds = [(True, True), (True, False), (False, True)] if members else []
    spelt_out = 0
    for by_family in (*rounds, (False, False)):
        for place, before, after, setup in tables.changeovers:
            stage = place if place in stages else stage_of[place]
            befores, afters = (
                sorted(members.get((stage, name), ())) if is_family else [name] * (name in parts)
                for name, is_family in zip((before, after), by_family, strict=True)
            )
            spelt_out += len(befores) * len(afters) * any(by_family)
            if spelt_out > limits.MAX_FAMILY_PAIRS:
                message = f"its families stand for over {limits.MAX_FAMILY_PAIRS:,} pairs of parts"
                raise InputError(Fault(message, "Plan fewer parts at a time", "changeovers"))
            pairs = found.by_stage if place in stages else found.by_machine
            pairs.update({(place, a, b): setup for a in befores for b in afters if a != b})
    return found
