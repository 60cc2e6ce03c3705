"""A parameter study: the variants of one method that its factors and an array call for."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from sched_core.experiments.orthogonal import FULL, ORTHOGONAL, arrange
from sched_core.experiments.trials import Contender, as_typed
from sched_core.methods.method import Method, Parameter, Setting
from sched_core.methods.registry import find_method
from sched_core.model.faults import Fault, InputError, quote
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
