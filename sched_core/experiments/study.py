"""A parameter study: the variants of one method that it calls for, and three papers' studies."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from sched_core.experiments.designs import DESIGNS, Design
from sched_core.experiments.orthogonal import FULL, ORTHOGONAL, arrange
from sched_core.experiments.trials import Contender, as_typed
from sched_core.methods.method import Method, Parameter, Setting
from sched_core.methods.registry import find_method
from sched_core.model.faults import Fault, InputError, quote, suggest
from sched_core.model.words import counted

MAX_LEVELS = 20


@dataclass(frozen=True)
class Factor:
    """A parameter to vary, or several that vary together. A level has a value for each."""

    parameters: tuple[str, ...]
    values: tuple[tuple[Setting, ...], ...]

    @property
    def name(self) -> str:
        return "/".join(self.parameters)

    @property
    def levels(self) -> list[str]:
        return [_level_name(level) for level in self.values]

    def level_in(self, settings: Mapping[str, Setting]) -> str:
        return _level_name(settings[name] for name in self.parameters)

    @classmethod
    def parse(cls, text: str, method: Method) -> "Factor":
        """Reads `moves=10,25,50`, `a/b=1/2,3/4`, or a name alone for levels around its default."""
        _, equals, listing = text.partition("=")
        names = parameters_in(text)
        parameters = [method.parameter(name) for name in names]
        if not equals and len(names) == 1:
            return cls(names, tuple((value,) for value in usual_levels(parameters[0])))
        levels = [level.strip().split("/") for level in listing.split(",") if level.strip()]
        name = "/".join(names)
        if any(len(level) != len(names) for level in levels):
            message = f"each level of {name} needs {counted(len(names), 'value')}"
            raise InputError(Fault(message, "Put commas between levels, and / between values"))
        values = [tuple(map(Parameter.parse, parameters, level)) for level in levels]
        if not 2 <= len(values) <= MAX_LEVELS:
            remedy = f"Give 2 to {MAX_LEVELS}, with commas between them"
            raise InputError(Fault(f"{name} has {counted(len(values), 'level')}", remedy))
        factor = cls(names, tuple(values))
        for level, count in Counter(factor.levels).items():
            if count > 1:
                message = f"{name} has the level {quote(level)} {count} times"
                raise InputError(Fault(message, "Give each once, with a point for decimals"))
        return factor


def _level_name(values: Iterable[Setting]) -> str:
    return "/".join(as_typed(value).removesuffix(".0") for value in values)


def parameters_in(factor: str) -> tuple[str, ...]:
    """The names before a factor's levels."""
    names = factor.partition("=")[0].lower().replace("-", "_")
    return tuple(name.strip() for name in names.split("/"))


def fixed_in(method: str) -> set[str]:
    """The parameters typed after a method's name, even those that are given their default."""
    settings = method.partition(":")[2].split(",")
    return {name for setting in settings for name in parameters_in(setting) if name}


def usual_levels(parameter: Parameter) -> list[Setting]:
    """Every choice; or the default, its half and its double. A large share goes by its rest."""
    default = parameter.default
    if isinstance(default, bool):
        return [False, True]
    if isinstance(default, str):
        return list(parameter.choices)
    if isinstance(default, int) and default <= 1:
        return [default, default + 2, default + 4]
    levels = [default / 2, default, default * 2]
    if parameter.high <= 1 and default > 0.5:
        levels = [1 - 2 * (1 - default), default, 1 - (1 - default) / 2]
    allowed = (min(max(level, parameter.low), parameter.high) for level in levels)
    return list(dict.fromkeys(type(default)(round(level, 6)) for level in allowed))


@dataclass(frozen=True)
class Study:
    """`base` has the settings that stay as they are. A row names a level of each factor, from 0."""

    base: Contender
    factors: tuple[Factor, ...]
    array: str
    rows: tuple[tuple[int, ...], ...]

    @classmethod
    def parse(cls, method: str, factors: Iterable[str], array: str = ORTHOGONAL) -> "Study":
        """Raises one error with the faults of all factors."""
        base, parsed, faults = Contender.parse(method), [], list[Fault]()
        for text in factors:
            try:
                parsed.append(Factor.parse(text, find_method(base.method)))
            except InputError as error:
                faults += error.faults
        if faults := faults or list(_faults(find_method(base.method), parsed, fixed_in(method))):
            raise InputError(*faults)
        name, rows = arrange([len(factor.values) for factor in parsed], array)
        return cls(base, tuple(parsed), name, tuple(map(tuple, rows.tolist())))

    @property
    def variants(self) -> list[str]:
        """Each row as a method with its parameters."""
        return [self.variant(row) for row in self.rows]

    def variant(self, row: Sequence[int | None]) -> str:
        """A factor whose level is None stays as in `base`."""
        settings = dict(self.base.settings)
        for factor, level in zip(self.factors, row, strict=True):
            if level is not None:
                settings.update(zip(factor.parameters, factor.values[level], strict=True))
        return Contender.of(find_method(self.base.method), settings).label

    def describe(self) -> str:
        factors = f"{counted(len(self.factors), 'factor')} of {self.base.label}"
        array = "every combination" if self.array == FULL else f"the orthogonal array {self.array}"
        return f"{factors}, in {array}: {len(self.rows):,} variants."

    def check_iterations(self, iterations: int | None) -> None:
        """An iteration limit takes the place of BatchGA's `generations`, which would seem idle."""
        if iterations is not None and any("generations" in f.parameters for f in self.factors):
            message = "a limit on iterations would replace every level of generations"
            raise InputError(Fault(message, "Leave the limit out, and give smaller levels"))


def _faults(method: Method, factors: Sequence[Factor], fixed: set[str]) -> Iterator[Fault]:
    free = [parameter.name for parameter in method.parameters if parameter.name not in fixed]
    if not method.parameters:
        yield Fault(f"{method.name} has no parameters to study", "Take another method")
    elif not factors:
        remedy = f"Name one or more of {', '.join(free)}" if free else "Fix fewer parameters"
        yield Fault("there is no factor to vary", remedy)
    for name, count in Counter(name for f in factors for name in f.parameters).items():
        if name in fixed:
            remedy = "Leave it out of the method's name, or out of the factors"
            yield Fault(f"{name} is both fixed and varied", remedy)
        elif count > 1:
            yield Fault(f"{name} is varied {count} times", "Give all its levels in one factor")


@dataclass(frozen=True)
class Preset:
    """A paper's study. `design` has its problems and seeds. It chose the method's defaults."""

    title: str
    summary: str
    method: str
    factors: tuple[str, ...]
    design: Design

    def factors_with(self, method: str, given: Sequence[str]) -> list[str]:
        """The given factors, and the paper's on parameters that are neither varied nor fixed."""
        taken = fixed_in(method) | {name for factor in given for name in parameters_in(factor)}
        return [*(f for f in self.factors if taken.isdisjoint(parameters_in(f))), *given]


_STREAMING, _BLOCKING, _BATCHES = (DESIGNS[n] for n in ("lot-streaming", "blocking", "batches"))
PRESETS = {
    "lot-streaming": Preset(
        "SA in the job shop with lot streaming",
        "The paper names its four factors and the level that it chose of each. The levels on "
        "either side, and the seven medium problems, are Blockshop's.",
        "JS/NSH/SA/NEH",
        (
            "start_temperature=500,1000,2000",
            "final_temperature=1,10,100",
            "cooling=0.9,0.95,0.975",
            "moves=10,25,50",
        ),
        replace(_STREAMING, cells=tuple(c for c in _STREAMING.cells if c["class"] == "medium")),
    ),
    "blocking": Preset(
        "HGA on the line with blocking",
        "The paper's five factors on its 18 kinds of problem. With its five seeds and its time "
        "limits, that is up to 9.5 hours of one core.",
        "HGA",
        (
            "crossover_share/mutation_share=0.7/0.1,0.7/0.15,0.7/0.2,0.8/0.05,0.8/0.1,0.8/0.15",
            "mutation=random,shift,swap",
            "enhancement=0.001,0.01,0.1",
            "population=200,250,300",
            "crossover=one_point,two_point,uniform",
        ),
        replace(
            _BLOCKING,
            cells=tuple(cell for cell in _BLOCKING.cells if cell["setups"] in ("1-49", "1-99")),
            draws=1,
        ),
    ),
    "batches": Preset(
        "BatchGA on serial batches",
        "The paper's three factors, on one problem of 300 jobs in about 20 batches with 5 machines "
        "in each stage.",
        "BatchGA",
        ("generations=1000,10000,50000,100000", "population=5,8,10,15", "mutation=0.4,0.6,0.85,1"),
        replace(
            _BATCHES, cells=({"jobs": "300", "machines": "5", "batch": "10-20"},), draws=1, seeds=5
        ),
    ),
}


def find_preset(name: str) -> Preset:
    if preset := PRESETS.get(name.strip().lower().replace("_", "-")):
        return preset
    remedy = suggest(name, PRESETS, f"Use {', '.join(PRESETS)}")
    raise InputError(Fault(f"there is no preset {quote(name)}", remedy))
