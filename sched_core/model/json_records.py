"""Lists of small records (blocks, runs, operations) to and from JSON."""

from collections.abc import Hashable, Sequence
from dataclasses import fields
from functools import cache
from typing import Any, TypeVar, cast

from pydantic import TypeAdapter, ValidationError

from sched_core.model.cells import to_json
from sched_core.model.faults import Fault, InputError

Record = TypeVar("Record")


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(tuple[kind, ...])


def parse_records(kind: type[Record], table: str, given: object) -> tuple[Record, ...]:
    """Dataclass records from a JSON list. Raises `InputError` with each fault's row."""
    try:
        return tuple(_adapter(cast(Hashable, kind)).validate_python(given))
    except ValidationError as error:
        faults = []
        for detail in error.errors():
            row, column, *_ = (*detail["loc"], None, None)
            message = detail["msg"][0].lower() + detail["msg"][1:].replace("valid tuple", "list")
            remedy = "Correct it, or write the result again with blockshop solve"
            number = row + 1 if isinstance(row, int) else None
            faults.append(Fault(message, remedy, table, number, column and str(column)))
        raise InputError(*faults) from None


def records_to_json(records: Sequence[Any]) -> list[dict[str, Any]]:
    """Dataclass records as JSON objects, without their blank fields."""
    names = [field.name for field in fields(records[0])] if records else []
    return [
        {name: to_json(value) for name in names if (value := getattr(record, name)) is not None}
        for record in records
    ]
