"""Describes what programs rely on: public signatures, commands and page addresses."""

import dataclasses
import inspect
import typing
from importlib import import_module

import typer

PACKAGES = ("", ".analysis", ".charts", ".experiments", ".io")
REQUIRED = "required"
_ORDERED = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)


def public_objects():
    """Each public name, and each record type that one of them returns or holds."""
    found = {}
    for package in PACKAGES:
        module = import_module(f"sched_core{package}")
        found |= {f"{module.__name__}.{name}": getattr(module, name) for name in module.__all__}
    exported = list(found.values())
    waiting = exported.copy()
    while waiting:
        for record in _records_in(_hints(waiting.pop())):
            if record not in found.values():
                found[record.__name__] = record
                waiting.append(record)
    return found


def parameters(function):
    """[name, kind, default] of each. The fields of a record keep their order however given."""
    try:
        listed = inspect.signature(function).parameters.values()
    except ValueError:  # an exception that adds nothing to the built-in one
        return []
    return [[p.name, p.kind.name, _default(p)] for p in listed]


def members(item):
    """A class's properties and methods, each method with its parameters."""
    names = [name for name in dir(item) if name[0] != "_"] if inspect.isclass(item) else []
    found = {name: getattr(item, name) for name in names if name not in _fields(item)}
    return {name: parameters(m) if inspect.isroutine(m) else None for name, m in found.items()}


def describe(item):
    bases = item.__mro__[1:] if inspect.isclass(item) else ()
    return {
        "parameters": parameters(item),
        "record": bool(_fields(item)),
        "members": members(item),
        "bases": [b.__name__ for b in bases if b is tuple or issubclass(b, Exception)],
    }


def breaks(released, now, *, record=False):
    """Why a call that suited the released parameters could fail or change with those of now."""
    before, after = ({name: rest for name, *rest in listed} for listed in (released, now))
    found = []
    for name, (kind, default) in before.items():
        if name not in after:
            found.append(f"{name} is gone")
        elif after[name][0] != kind:
            found.append(f"{name} is passed another way")
        elif default not in (REQUIRED, after[name][1]):
            found.append(f"{name} has another default")
    found += [
        f"{name} is new and has no default"
        for name, (_, default) in after.items()
        if name not in before and default == REQUIRED
    ]
    ordered = [kind.name for kind in _ORDERED]
    old, new = ([n for n, kind, _ in ps if record or kind in ordered] for ps in (released, now))
    if new[: len(old)] != old:
        found.append(f"the order no longer begins {', '.join(old)}")
    return found


def commands():
    """Each command's arguments and flags, as parameters. The key "" is the program itself."""
    from sched_core.cli.app import app

    program = typer.main.get_command(app)
    return {
        name: [entry for option in command.params for entry in _command_parameters(option)]
        for name, command in {"": program, **program.commands}.items()
    }


def table_columns():
    """The columns of each table that a public function returns."""
    from sched_core import experiments, read

    runs = experiments.compare([read("worked-example")], ["SH/SA/NEH", "SH/GA/NEH"], iterations=9)
    tables = {
        "compare": runs,
        "summarize": experiments.summarize(runs),
        "differences": experiments.differences(runs),
    }
    return {name: list(table.columns) for name, table in tables.items()}


def _command_parameters(option):
    default = REQUIRED if option.required else repr(option.default)
    if option.param_type_name == "argument":
        return [[option.name, "POSITIONAL_ONLY", default]]
    kind = "switch" if option.is_flag else "repeated" if option.multiple else "value"
    return [[flag, kind, default] for flag in (*option.opts, *option.secondary_opts)]


def _default(parameter):
    if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
        return "any"
    if parameter.default is parameter.empty:
        return REQUIRED
    return "a function" if callable(parameter.default) else repr(parameter.default)


def _fields(item):
    if dataclasses.is_dataclass(item):
        return [field.name for field in dataclasses.fields(item) if field.init]
    return list(getattr(item, "_fields", ()))


def _hints(item):
    try:
        hints = typing.get_type_hints(item)
    except NameError:  # imported for type checking only, so it is no value that callers get
        hints = getattr(item, "__annotations__", {})
    return [hints.get(name) for name in _fields(item) or ["return"]]


def _records_in(hints):
    for hint in hints:
        if inspect.isclass(hint) and hint.__module__.startswith("sched_core") and _fields(hint):
            yield hint
        yield from _records_in(typing.get_args(hint))
