"""What each bound earns: how far the best bound falls without it, and how many proofs are lost.

BLOCKS, FACTORIES and PUBLIC are the folders of the benchmarks of those names, with their reference
values. Order books are those in FACTORIES that its order-books.csv lists. A problem without a
stored value gets a search of fixed length, so no figure depends on a clock.
"""

import argparse
import csv
import random
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, NamedTuple
from unittest.mock import patch

import sample_data
from benchmarks.public_sets import SETS, instances
from sched_core import Problem, bounds, io, read, solve
from sched_core.bounds.bound import Estimate
from sched_core.bounds.relaxation.relaxed_shop import CLOCK, RelaxedShop
from sched_core.experiments import DESIGNS, grid
from sched_core.model.objective import meets
from tests.random_problems import RULES, random_problem

_ITERATIONS = 1_000
_PER_DESIGN = 10
_REFERENCES = ("reference", "reference_tardiness", "prototype")  # headings of a known value


def _gives(value: object) -> Callable[..., object]:
    return lambda *_: value


_NOTHING, _ZERO, _NO_ESTIMATE = _gives(()), _gives(0.0), _gives(Estimate(0.0, ""))

# Each switch replaces something under `sched_core.bounds` by a version that proves nothing.
SWITCHES: dict[str, dict[str, object]] = {
    "published": {"paper_bounds": _NOTHING, "batch_bound": _NOTHING},
    "stage": {"stage_bounds": _NOTHING},
    "stage/shared evenly": {"makespan.stage._shared_evenly": _NOTHING},
    "stage/calendars": {"makespan.stage._by_the_calendars": _NO_ESTIMATE},
    "stage/first arrival": {"makespan.stage._from_the_first_arrival": _NO_ESTIMATE},
    "stage/late starters": {"makespan.stage._late_starters": _NO_ESTIMATE},
    "stage/releases and supplies": {"makespan.stage._delays": _gives({})},
    "stage/whole lots": {"makespan.stage._whole_lots": _NO_ESTIMATE},
    "stage/several setups": {"makespan.stage._StepRuns.machines_needed": _gives(1)},
    "stage/setups of last runs": {"makespan.stage._StepRuns.has_time_for_a_setup": _gives(False)},
    "stage/changeovers from a part": {"relaxation.least_setups._leaving": _gives({})},
    "stage/aging": {"makespan.stage._aging_loss": _ZERO},
    "route": {"route_bound": _gives(bounds.Bound("route", 0.0, "", ""))},
    "delivery": {"delivery_bound": _NOTHING},
    "blocks": {"block_bound": _NOTHING},
    "pacing": {"pacing_bound": _NOTHING},
    "pacing/idle start": {"makespan.pacing._idle_at_start": _ZERO},
    "blocking": {"blocking_bound": _NOTHING},
    "sharing": {"sharing_bound": _NOTHING},
    "runs": {"runs_bound": _NOTHING},
    "prices": {"price_bound": _NOTHING},
    "prices/shared setups": {"prices.priced_jobs.PricedJobs._add_shared_setups": _NOTHING},
    "groups within a stage": {"relaxation.machine_groups._MOST_GROUPS": -1},
    "kits that queue": {"relaxation.relaxed_shop.RelaxedShop._shared_kit": _ZERO},
    "working time": {"relaxation.relaxed_shop.RelaxedShop.scale": CLOCK},
    "rounding up": {"_rounded": lambda bound, granularity: bound},
    "ends/own work": {"earliest_ends._Alone._own_work": lambda *_, **__: 0.0},
    "ends/lots that queue": {"earliest_ends._Alone._queue": _ZERO},
    "ends/earlier orders": {"earliest_ends._Alone._takes_units_in_turn": _gives(False)},
    "tardiness/sequences": {"tardiness.sequenced_tardiness": _ZERO},
    "tardiness/queues": {"tardiness.queued_tardiness": _ZERO},
    "tardiness/prices": {"tardiness.priced_tardiness": _ZERO},
    "tardiness/rounding": {"tardiness.rounded_tardiness": lambda bound, *_: bound},
}
# The slow arguments, each with the modules whose switches change it from within.
_SLOW = {
    "stage_bounds": ("makespan.stage", "relaxation.machine_groups"),
    "block_bound": (),
    "pacing_bound": ("makespan.pacing",),
    "sharing_bound": (),
    "runs_bound": ("relaxation.machine_groups",),
    "price_bound": ("prices",),
    "tardiness.priced_tardiness": (),
    "tardiness.queued_tardiness": ("relaxation.machine_groups",),
}


class Case(NamedTuple):
    problem: Problem
    reference: float | None = None  # a value of its objective that some plan has


class Loss(NamedTuple):
    fall: float  # in % of the bound
    is_proof_lost: bool


def _settled(found: Any) -> Any:
    return tuple(found) if isinstance(found, Iterator) else found


class Ablation:
    """One problem's best bound with everything on, and with each switch thrown."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._memory: dict[object, Any] = {}
        self._effective = set[str]()
        targets = {target: off for switch in SWITCHES.values() for target, off in switch.items()}
        self.whole = self._best({t: self._watched(t, off) for t, off in targets.items()}, [])

    def without(self, switch: dict[str, Any]) -> float:
        return self.whole if self._effective.isdisjoint(switch) else self._best(switch, [*switch])

    def _watched(self, target: str, off: Any) -> Any:
        """The original, which notes whether it ever gives anything but what `off` gives."""
        original = resolve_name(f"sched_core.bounds.{target}")
        if not callable(off):
            self._effective.add(target)
            return original
        if target in _SLOW:
            original = self._remembered(target, [])

        def watched(*given: Any, **named: Any) -> Any:
            found = _settled(original(*given, **named))
            if found != _settled(off(*given, **named)):
                self._effective.add(target)
            return found

        return watched

    def _remembered(self, name: str, thrown: list[str]) -> Callable[..., Any]:
        """A slow argument that runs again only if a switch has changed what it reads."""
        argument = resolve_name(f"sched_core.bounds.{name}")
        inside = [target for target in thrown if target.startswith(_SLOW[name])]

        def remembered(relaxed: RelaxedShop, *given: Any) -> Any:
            visits = ((v.head, v.tail, v.best_case.leave) for v in relaxed.visits)
            numbers = (value for value in given if not isinstance(value, list))
            key = name, *inside, relaxed.scale is CLOCK, *visits, *numbers
            if key not in self._memory:
                self._memory[key] = _settled(argument(relaxed, *given))
            return self._memory[key]

        return remembered

    def _best(self, replaced: dict[str, Any], thrown: list[str]) -> float:
        replaced = {name: self._remembered(name, thrown) for name in _SLOW} | replaced
        by_tardiness = self.problem.shop.minimises_tardiness
        if not by_tardiness:
            replaced |= {"tardiness_bound": _ZERO}
        with ExitStack() as stack:
            for target, replacement in replaced.items():
                stack.enter_context(patch(f"sched_core.bounds.{target}", replacement))
            makespan, orders = bounds._all_bounds.__wrapped__(self.problem)
        return orders.tardiness if by_tardiness else max(bound.value for bound in makespan)


def losses(case: Case, names: list[str]) -> dict[str, Loss]:
    """What each of these switches loses, if it lowers the best bound."""
    (problem, reference), ablation = case, Ablation(case.problem)
    found = {name: ablation.without(SWITCHES[name]) for name in names}
    lower = {name: bound for name, bound in found.items() if bound < ablation.whole - 1e-6}
    if lower and reference is None:
        result = solve(problem, iterations=_ITERATIONS, workers=1)
        reference = result.tardiness if problem.shop.minimises_tardiness else result.makespan
    return {
        name: Loss(100 * (1 - bound / ablation.whole), meets(reference, ablation.whole))
        for name, bound in lower.items()
    }


def _stored(table: Path) -> list[Case]:
    """The problems that a table names in its first column, each with its reference value."""
    with table.open(newline="") as file:
        heading, *rows = csv.reader(file)
    column = next(heading.index(name) for name in _REFERENCES if name in heading)
    return [Case(io.load(table.with_name(f"{r[0]}.json")).problem, float(r[column])) for r in rows]


def _mixed(seed: int) -> Problem:
    """A shop with about half of all rules, or with only four, where simple bounds are tight."""
    rules = random.Random(seed).sample(RULES, 4) if seed % 2 else None
    return random_problem(seed, 1 + seed // 2 % 4, rules)


def kinds(options: argparse.Namespace) -> Iterator[tuple[str, list[Case]]]:
    yield "samples", [Case(read(name)) for name in options.samples]
    for design in options.designs:
        cells = grid(design, draws=2, seed=11)
        spread = (cells[n * (len(cells) - 1) // (_PER_DESIGN - 1)] for n in range(_PER_DESIGN))
        yield f"design {design}", [Case(instance.problem) for instance in spread]
    if options.blocks:
        yield "block problems", _stored(options.blocks / "reference.csv")
    if options.factories:
        yield "factories", _stored(options.factories / "reference.csv")
        if (books := options.factories / "order-books.csv").exists():
            yield "order books", _stored(books)
    for name in SETS if options.public else ():
        yield f"public {name}", [Case(p, known) for _, p, known in instances(options.public, name)]
    mixed = [_mixed(seed) for seed in range(options.mixed)]
    yield "mixed", [Case(replace(p, objective="makespan")) for p in mixed if p.shop.products]
    dated = [p for p in mixed if any(order.due is not None for order in p.shop.orders)]
    by_tardiness = (replace(problem, objective="tardiness") for problem in dated)
    yield "mixed, tardiness", [Case(p) for p in by_tardiness if p.shop.minimises_tardiness]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for folder in ("--blocks", "--factories", "--public"):
        parser.add_argument(folder, type=Path)
    parser.add_argument("--samples", nargs="*", default=list(sample_data.SAMPLES))
    parser.add_argument("--designs", nargs="*", default=list(DESIGNS))
    parser.add_argument("--mixed", type=int, default=400, help="random shops that mix all rules")
    parser.add_argument("--without", nargs="+", choices=SWITCHES, default=list(SWITCHES))
    options = parser.parse_args()
    print(f"{'without':<34}{'lower':>6}{'mean %':>10}{'worst %':>10}{'proofs':>8}")
    for kind, cases in kinds(options):
        print(f"{kind}: {len(cases)} problems")
        found = [losses(case, options.without) for case in cases]
        for name in options.without:
            if own := [by_switch[name] for by_switch in found if name in by_switch]:
                falls, proofs = zip(*own, strict=True)
                figures = f"{sum(falls) / len(cases):>10.3f}{max(falls):>10.2f}{sum(proofs):>8}"
                print(f"  {name:<32}{len(own):>6}{figures}", flush=True)


if __name__ == "__main__":
    main()
