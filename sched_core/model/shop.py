"""The problem with every default applied: what timing, checking and bounds work from."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import TYPE_CHECKING

from sched_core.model.tables import StageRow

if TYPE_CHECKING:
    from sched_core.model.problem import Problem


@dataclass(frozen=True)
class Machine:
    name: str
    stage: str
    aging: float
    maintenance: float | None
    downtime: tuple[tuple[float, float], ...]  # sorted, merged, none of length 0


@dataclass(frozen=True)
class Stage:
    name: str
    machines: tuple[str, ...]
    moves_whole: bool  # transfer is `lot`, or there is no buffer
    no_buffer: bool
    setup_on_arrival: bool
    split: bool

    def __hash__(self) -> int:
        return hash(self.name)


@dataclass(frozen=True)
class Step:
    """One step of a part's route, or a product's assembly (`part` is None, `number` 0)."""

    part: str | None
    number: int
    stage: Stage
    time: float
    setup: float
    machines: tuple[str, ...]  # the eligible ones, in table order
    blocks: bool  # the lot holds its machine until the next step takes it

    def __hash__(self) -> int:
        return hash((self.part, self.number, self.time))  # steps are looked up all the time


@dataclass(frozen=True)
class Product:
    name: str
    demand: int
    max_blocks: int  # never more than the demand
    parts: dict[str, int]  # pieces per unit, in table order
    assembly: Step | None


@dataclass(frozen=True)
class Shop:
    """Everything by name and in table order, except stages, which follow the flow."""

    machines: dict[str, Machine]
    stages: dict[str, Stage]
    routes: dict[str, tuple[Step, ...]]
    products: dict[str, Product]  # only those with demand
    changeovers: dict[tuple[str, str, str], float]  # by (stage, from, to); never from = to

    def steps_of(self, product: Product) -> list[tuple[Step, int]]:
        """Every step that a unit needs, assembly last, each with its pieces per unit."""
        steps = [(step, n) for part, n in product.parts.items() for step in self.routes[part]]
        return [*steps, (product.assembly, 1)] if product.assembly else steps

    @cached_property
    def workload(self) -> dict[Step, int]:
        """The pieces that each step has to make for the whole demand."""
        pieces: dict[Step, int] = defaultdict(int)
        for product in self.products.values():
            for step, quantity in self.steps_of(product):
                pieces[step] += quantity * product.demand
        return dict(pieces)

    def ages(self, step: Step) -> bool:
        return any(self.machines[name].aging for name in step.machines)

    def is_interrupted(self, step: Step) -> bool:
        """Whether a split, aging or downtime keeps the step's pieces from running evenly."""
        has_downtime = any(self.machines[name].downtime for name in step.machines)
        return step.stage.split or has_downtime or self.ages(step)


def build_shop(problem: "Problem") -> Shop:
    """Resolves tables whose references are known to hold."""
    stages = _stages(problem)
    routes = _routes(problem, stages)
    return Shop(
        machines=_machines(problem),
        stages={name: stages[name] for name in _flow_order(problem, list(stages), routes)},
        routes=routes,
        products=_products(problem, stages),
        changeovers={row[:3]: row.setup for row in problem.changeovers if row[1] != row[2]},
    )


def _machines(problem: "Problem") -> dict[str, Machine]:
    windows: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for machine, start, end in sorted(problem.downtime):
        merged = windows[machine]
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(merged[-1][1], end))
        elif start < end:
            merged.append((start, end))
    return {
        name: Machine(name, stage, aging or 0.0, maintenance, tuple(windows[name]))
        for name, stage, aging, maintenance in problem.machines
    }


def _stages(problem: "Problem") -> dict[str, Stage]:
    members = defaultdict(list)
    for row in problem.machines:
        members[row.stage].append(row.machine)
    rules = {name: StageRow(name) for name in members} | {r.stage: r for r in problem.stages}
    return {
        name: Stage(
            name=name,
            machines=tuple(members[name]),
            moves_whole=rule.transfer == "lot" or rule.buffer == "none",
            no_buffer=rule.buffer == "none",
            setup_on_arrival=rule.setup == "on_arrival",
            split=bool(rule.split),
        )
        for name, rule in rules.items()
    }


def route_rows(problem: "Problem") -> dict[str, list[int]]:
    """Each part's indices into the routes table, in the order of its steps."""
    rows = defaultdict(list)
    for index, row in enumerate(problem.routes):
        rows[row.part].append(index)
    return {
        part: sorted(indices, key=lambda index: problem.routes[index].step or 0)
        for part, indices in rows.items()
    }


def _routes(problem: "Problem", stages: dict[str, Stage]) -> dict[str, tuple[Step, ...]]:
    routes = {}
    for part, indices in route_rows(problem).items():
        steps = []
        for number, index in enumerate(indices, 1):
            row = problem.routes[index]
            stage = stages[row.stage]
            eligible = stage.machines
            if row.machines:
                eligible = tuple(name for name in eligible if name in row.machines)
            blocks = stage.no_buffer and number < len(indices)
            steps.append(Step(part, number, stage, row.time, row.setup or 0.0, eligible, blocks))
        routes[part] = tuple(steps)
    return routes


def _products(problem: "Problem", stages: dict[str, Stage]) -> dict[str, Product]:
    parts: dict[str, dict[str, int]] = defaultdict(dict)
    for line in problem.bom:
        parts[line.product][line.part] = line.quantity or 1
    products = {}
    for name, demand, assembly_time, max_blocks in problem.products:
        if not demand:
            continue
        assembly = None
        if assembly_time is not None:
            stage = stages[problem.assembly_stage]
            assembly = Step(None, 0, stage, assembly_time, 0.0, stage.machines, blocks=False)
        most = min(max_blocks or demand, demand)
        products[name] = Product(name, demand, most, parts.get(name, {name: 1}), assembly)
    return products


def _flow_order(
    problem: "Problem", names: list[str], routes: dict[str, tuple[Step, ...]]
) -> list[str]:
    """Stages as material flows, assembly last; in table order where routes disagree."""
    moves = {(a.stage.name, b.stage.name) for route in routes.values() for a, b in pairwise(route)}
    position = {name: index for index, name in enumerate(names)}
    if any(position[before] > position[after] for before, after in moves):
        flow: TopologicalSorter[str] = TopologicalSorter(dict.fromkeys(names, ()))
        for before, after in sorted(moves):
            if before != after:
                flow.add(after, before)
        try:
            names = list(flow.static_order())
        except CycleError:
            pass
    return sorted(names, key=lambda name: name == problem.assembly_stage)
