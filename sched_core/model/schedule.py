"""A schedule: what every machine does, and when."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from pydantic import ConfigDict, with_config

from sched_core.model.faults import Fault, InputError
from sched_core.model.json_records import parse_records
from sched_core.model.plan import Block, Plan
from sched_core.model.problem import check_format

OperationKind = Literal["setup", "process", "assembly", "maintenance", "blocked"]


@with_config(ConfigDict(coerce_numbers_to_str=True, allow_inf_nan=False))
@dataclass(frozen=True, slots=True, kw_only=True)
class Operation:
    """One row of a schedule. `block` counts within the product, `step` along the route.

    Process and assembly rows hold pieces `first` ... `first + quantity - 1` of a lot.
    Assembly has no step, and a part only for a sub-assembly; a maintenance belongs to no lot.
    `into` tells an item's lots apart if it has several places in its product's tree.
    """

    machine: str
    kind: OperationKind
    product: str | None = None
    block: int | None = None
    part: str | None = None
    step: int | None = None
    first: int | None = None
    quantity: int | None = None
    start: float
    end: float
    into: tuple[str, ...] | None = None


@with_config(ConfigDict(allow_inf_nan=False))
@dataclass(frozen=True, slots=True)
class _End:
    end: float


@dataclass(frozen=True)
class Schedule:
    """The blocks, their operations in running order for each machine, and the makespan.

    `order_ends` is when each row of the orders table is done. It may be left out.
    """

    blocks: tuple[Block, ...]
    operations: tuple[Operation, ...]
    makespan: float
    order_ends: tuple[float, ...] = ()

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Schedule":
        """The schedule that a result document claims. `check` tells whether it holds."""
        check_format(data)
        makespan = data.get("makespan")
        is_number = isinstance(makespan, int | float) and not isinstance(makespan, bool)
        if makespan is None or not is_number or not abs(makespan) < 1e300:
            remedy = "Give a result as blockshop solve writes it"
            raise InputError(Fault("it must be a number", remedy, "result", column="makespan"))
        operations = parse_records(Operation, "operations", data.get("operations"))
        ends = tuple(row.end for row in parse_records(_End, "orders", data.get("orders") or ()))
        return cls(Plan.from_dict(data).blocks, operations, float(makespan), ends)
