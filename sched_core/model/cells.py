"""Turns given cells into typed rows, with a fault for each cell that does not fit its column."""

import re
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, TypeAdapter, ValidationError

from sched_core.model import limits
from sched_core.model.clock import Moment, parse_date, parse_time_of_day, weekdays
from sched_core.model.faults import Fault, quote, suggest
from sched_core.model.tables import Column, Table

# No file format can carry control characters or half a surrogate pair faithfully.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
_DATE_WORDS = "a date such as 2027-01-04 or 2027-01-04 06:00, without a time zone"


def plain_number(value: float) -> float:
    """A whole number as an int, so that files show 44 rather than 44.0."""
    return int(value) if float(value).is_integer() else value


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip()) or cell in ([], ())


def _name(cell: Any) -> str:
    if isinstance(cell, int | float) and not isinstance(cell, bool) and abs(cell) < 10**15:
        cell = str(plain_number(cell))
    if not isinstance(cell, str) or not cell.strip() or _UNPRINTABLE.search(cell.strip()):
        raise ValueError("not a name")
    return cell.strip()


def _names(cell: Any) -> Any:
    if isinstance(cell, str):
        return [name for name in re.split("[,;]", cell) if name.strip()]
    return cell if isinstance(cell, list | tuple) else [cell]


def _number(cell: Any) -> Any:
    if isinstance(cell, bool):
        raise ValueError("not a number")
    return cell


def _choice(cell: Any) -> str:
    return re.sub(r"[\s-]+", "_", str(cell).strip().lower())


def _moment(cell: Any) -> Moment:
    try:
        number = float(_number(cell))
    except (TypeError, ValueError, OverflowError):
        return parse_date(cell)
    if not abs(number) <= limits.MAX_TIME:
        raise ValueError("too far from the start")
    return number


def _days(cell: Any) -> str:
    text = _name(", ".join(map(str, cell)) if isinstance(cell, list | tuple) else cell)
    weekdays(text)
    return text


_Name = Annotated[str, Field(max_length=limits.MAX_NAME_LENGTH), BeforeValidator(_name)]


@cache
def _rule(column: Column) -> tuple[TypeAdapter[Any], str]:
    """A column's validator, and what a valid cell is in words."""
    cell: Any
    match column.kind:
        case "name":
            cell, words = _Name, f"a name on one line, of up to {limits.MAX_NAME_LENGTH} characters"
        case "names":
            cell = Annotated[tuple[_Name, ...], Field(min_length=1), BeforeValidator(_names)]
            each = f"each of up to {limits.MAX_NAME_LENGTH} characters"
            words = f"machine names with ; between them, {each}"
        case "time" | "rate":
            bounds = Field(ge=0, le=limits.MAX_TIME, allow_inf_nan=False)
            cell = Annotated[float, bounds, BeforeValidator(_number)]
            words = f"a number from 0 to {limits.MAX_TIME:,}, such as 2.5"
        case "count":
            bounds = Field(ge=column.minimum, le=limits.MAX_DEMAND)
            cell = Annotated[int, bounds, BeforeValidator(_number)]
            words = f"a whole number from {column.minimum} to {limits.MAX_DEMAND:,}"
        case "amount":
            least = Field(gt=0) if column.minimum else Field(ge=0)
            bounds = Field(le=limits.MAX_AMOUNT, allow_inf_nan=False)
            whole = AfterValidator(plain_number)
            cell = Annotated[float, least, bounds, BeforeValidator(_number), whole]
            span = "above 0 and up to" if column.minimum else "from 0 to"
            words = f"a number {span} {limits.MAX_AMOUNT:,}, such as 4"
        case "factor":
            bounds = Field(ge=1 / limits.MAX_SPEED, le=limits.MAX_SPEED)
            cell = Annotated[float, bounds, BeforeValidator(_number)]
            words = f"a number from {1 / limits.MAX_SPEED} to {limits.MAX_SPEED:,}, such as 0.8"
        case "share":
            cell = Annotated[float, Field(ge=0, lt=1), BeforeValidator(_number)]
            words = "a share from 0 to below 1, such as 0.02 for 2%"
        case "moment":
            cell = Annotated[float | str, BeforeValidator(_moment)]
            words = f"a time from the start, up to {limits.MAX_TIME:,}, or {_DATE_WORDS}"
        case "date":
            cell, words = Annotated[str, BeforeValidator(parse_date)], _DATE_WORDS
        case "clock":
            cell = Annotated[str, BeforeValidator(parse_time_of_day)]
            words = "a time of day such as 06:00"
        case "days":
            cell = Annotated[str, BeforeValidator(_days)]
            words = "days of the week such as Mon-Fri, or Mon, Wed"
        case "choice":
            pattern = Field(pattern=f"^({'|'.join(column.choices)})$")
            cell = Annotated[str, pattern, BeforeValidator(_choice)]
            words = " or ".join(column.choices)
        case "flag":
            cell, words = bool, "yes or no"
    return TypeAdapter(list[cell | None]), words


def parse_column(
    table: str, column: Column, cells: Iterable[Any], faults: list[Fault]
) -> list[Any]:
    """The typed cells of one column. Blank and faulty cells become None."""
    adapter, words = _rule(column)
    given = [None if is_blank(cell) else cell for cell in cells]
    if column.required:
        faults += [
            Fault("the cell is empty", f"Enter {words}", table, index + 1, column.name)
            for index, cell in enumerate(given)
            if cell is None
        ]
    try:
        return list(adapter.validate_python(given))
    except ValidationError as error:
        for index in sorted({int(detail["loc"][0]) for detail in error.errors()}):
            message = f"{quote(given[index])} is not allowed here"
            faults.append(Fault(message, f"Enter {words}", table, index + 1, column.name))
            given[index] = None
        return list(adapter.validate_python(given))


def parse_table(table: Table, given: Any, faults: list[Fault]) -> tuple[Any, ...]:
    """Typed rows, one for each given row, so that later checks can go on past a faulty cell."""
    names = [column.name for column in table.columns]
    if given is None:
        return ()
    if not isinstance(given, list | tuple):
        faults.append(Fault("this is not a list of rows", "Give a list of rows", table.name))
        return ()
    if len(given) > limits.MAX_ROWS:
        remedy = f"Keep it to {limits.MAX_ROWS:,} rows"
        faults.append(Fault(f"the table has {len(given):,} rows", remedy, table.name))
        return ()
    rows = [dict(zip(names, r, strict=True)) if type(r) is table.row_type else r for r in given]
    listing = f"Use the columns {', '.join(names)}"
    shapeless = [number for number, row in enumerate(rows, 1) if not isinstance(row, Mapping)]
    if shapeless:
        faults += [Fault("the row has no named cells", listing, table.name, n) for n in shapeless]
        return ()
    for key in sorted({key for row in rows for key in row} - set(names), key=str):
        number = next(number for number, row in enumerate(rows, 1) if key in row)
        remedy = suggest(str(key), names, listing)
        faults.append(Fault("there is no such column", remedy, table.name, number, str(key)))
    columns = [
        parse_column(table.name, column, (row.get(column.name) for row in rows), faults)
        for column in table.columns
    ]
    return tuple(map(table.row_type, *columns))


def row_to_dict(table: Table, row: tuple[Any, ...]) -> dict[str, Any]:
    """A row as JSON holds it: blank cells left out."""
    return {
        column.name: to_json(cell)
        for column, cell in zip(table.columns, row, strict=True)
        if cell is not None
    }


def to_json(cell: Any) -> Any:
    if isinstance(cell, float):
        return plain_number(cell)
    return list(cell) if isinstance(cell, tuple) else cell
