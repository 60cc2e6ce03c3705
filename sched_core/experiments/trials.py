"""What a comparison has to run, checked before any of it starts, and the record of each trial."""

import math
import threading
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from sched_core.analysis.measure import late_orders
from sched_core.methods.method import ITERATIONS, SEED, TIME_LIMIT, Method, Parameter, Setting
from sched_core.methods.registry import find_method
from sched_core.model.faults import Fault, InputError, quote
from sched_core.model.problem import Problem
from sched_core.model.progress import Progress
from sched_core.model.result import Result
from sched_core.solving import solve

MAX_SEEDS = 1000
MAX_TRIALS = 1_000_000

_SEEDS = Parameter("the number of seeds", 1, "", low=1, high=MAX_SEEDS)
_PUBLISHED_BOUNDS = ("LB1", "LB2", "LB3", "batch")


@dataclass(frozen=True)
class Instance:
    """A named problem. Results can be grouped by any of its `factors`, such as its sizes."""

    name: str
    problem: Problem
    factors: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Contender:
    """A method with all its settings. `label` shows those that differ from the defaults."""

    label: str
    method: str
    settings: Mapping[str, Setting]

    @classmethod
    def parse(cls, text: str) -> "Contender":
        """Reads `HGA`, or with parameters `best:blocks=3,same_order=yes`."""
        name, _, rest = text.partition(":")
        method = find_method(name.strip())
        pairs = [item.partition("=") for item in rest.split(",") if item.strip()]
        if not all(equals for _, equals, _ in pairs):
            remedy = "Write METHOD:NAME=VALUE,NAME=VALUE, and give each method on its own"
            raise InputError(Fault(f"cannot read the parameters of {quote(text)}", remedy))
        return cls.of(method, {key.strip().lower(): value for key, _, value in pairs})

    @classmethod
    def of(cls, method: Method, parameters: Mapping[str, object]) -> "Contender":
        settings = method.settings(parameters)
        changed = [p.name for p in method.parameters if settings[p.name] != p.default]
        shown = ",".join(f"{key}={as_typed(settings[key])}" for key in changed)
        return cls(f"{method.name}:{shown}" if shown else method.name, method.name, settings)


def as_typed(value: Setting) -> str:
    return ("yes" if value else "no") if isinstance(value, bool) else str(value)


@dataclass(frozen=True)
class Lateness:
    """`history` is (seconds, tardiness), as far as the search reported its progress."""

    tardiness: float
    bound: float
    makespan_bound_at_best: float
    late_orders: int
    history: tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class TrialRecord:
    """What is kept of a result. `history` is (seconds, makespan) at each improvement.

    `lateness` is None unless the problem's objective is tardiness.
    """

    instance: str
    method: str
    seed: int
    makespan: float
    lower_bound: float
    published_bounds: Mapping[str, float]
    seconds: float
    history: tuple[tuple[float, float], ...]
    lateness: Lateness | None = None

    @property
    def tardiness(self) -> float:
        return self.lateness.tardiness if self.lateness else 0.0


@dataclass(frozen=True)
class Trial:
    """One method on one instance with one seed."""

    instance: Instance
    contender: Contender
    seed: int
    time_limit: float | None
    iterations: int | None

    def run(
        self,
        stop: threading.Event | None = None,
        progress: Callable[[Progress], None] | None = None,
    ) -> tuple[Result, TrialRecord]:
        """Solves on one core, so that every method has the same means and runs can share a host."""
        falling: list[tuple[float, float]] = []

        def follow(now: Progress) -> None:
            if now.tardiness is not None and now.tardiness < (falling or [(0, math.inf)])[-1][1]:
                falling.append((now.seconds, float(now.tardiness)))
            if progress:
                progress(now)

        result = solve(
            self.instance.problem,
            self.contender.method,
            parameters=self.contender.settings,
            time_limit=self.time_limit,
            iterations=self.iterations,
            seed=self.seed,
            workers=1,
            stop=stop,
            progress=follow if progress or self.instance.problem.shop.minimises_tardiness else None,
        )
        return result, self._record(result, falling)

    def _record(self, result: Result, falling: list[tuple[float, float]]) -> TrialRecord:
        lateness = Lateness(
            float(result.tardiness),
            float(result.tardiness_bound),
            float(result.makespan_bound_at_best),
            late_orders(result),
            (*falling, (result.seconds, float(result.tardiness))),
        )
        return TrialRecord(
            instance=self.instance.name,
            method=self.contender.label,
            seed=self.seed,
            makespan=float(result.makespan),
            lower_bound=float(result.lower_bound),
            published_bounds={
                n: float(b) for n, b in result.bounds.items() if n in _PUBLISHED_BOUNDS
            },
            seconds=result.seconds,
            history=tuple((float(at), float(makespan)) for at, makespan in result.history),
            lateness=lateness if result.problem.shop.minimises_tardiness else None,
        )


def plan_trials(
    instances: Sequence[Instance],
    methods: Iterable[str],
    *,
    seeds: int = 1,
    first_seed: int = 0,
    time_limit: float | None = None,
    iterations: int | None = None,
) -> list[Trial]:
    """Every trial, seed by seed, so that a comparison cut short has treated all methods alike."""
    contenders = list({c.label: c for c in map(Contender.parse, methods)}.values())
    first, count = int(SEED.parse(first_seed)), int(_SEEDS.parse(seeds))
    seconds = None if time_limit is None else float(TIME_LIMIT.parse(time_limit))
    steps = None if iterations is None else int(ITERATIONS.parse(iterations))
    if faults := list(_faults(instances, contenders, count)):
        raise InputError(*faults)
    return [
        Trial(instance, contender, seed, seconds, steps)
        for seed in range(first, first + count)
        for instance in instances
        for contender in contenders
    ]


def _faults(
    instances: Sequence[Instance], contenders: Sequence[Contender], seeds: int
) -> Iterator[Fault]:
    if not instances:
        yield Fault("there is no problem to solve", "Give a problem or a design")
    if not contenders:
        yield Fault("there is no method to run", "Give at least one method")
    if (total := len(instances) * len(contenders) * seeds) > MAX_TRIALS:
        message = f"the comparison has {total:,} runs; the limit is {MAX_TRIALS:,}"
        yield Fault(message, "Use fewer problems, methods or seeds")
    for name, count in Counter(instance.name for instance in instances).items():
        if count > 1:
            yield Fault(f"{count} problems are named {quote(name)}", "Give each its own name")
    # Skipping such runs would average the methods over different problems.
    for name in dict.fromkeys(contender.method for contender in contenders):
        unsuited = find_method(name).unsuited
        for instance in instances:
            if reason := unsuited(instance.problem):
                message = f"{name} cannot solve {quote(instance.name)}: {reason}"
                yield Fault(message, "Leave out the method or the problem")
                break
