"""What one tab shows of the plan: the window, the filters, and what is picked."""

from dataclasses import dataclass, field
from typing import NamedTuple

from sched_core import Operation, Result
from sched_core.charts.gantt.tool_rows import used_tools
from sched_core.charts.gantt.view import ColourBy, Highlight, Rows, View


class LotName(NamedTuple):
    """A row with pieces, in terms that outlast a new timing."""

    product: str | None
    block: int | None
    part: str | None
    step: int | None
    into: tuple[str, ...] | None
    first: int | None

    @classmethod
    def of(cls, row: Operation) -> "LotName":
        return cls(row.product, row.block, row.part, row.step, row.into, row.first)

    def row_in(self, result: Result) -> int | None:
        rows = enumerate(result.operations)
        found = (i for i, row in rows if row.product == self.product and self.of(row) == self)
        return next(found, None)


@dataclass
class ChartView:
    window: tuple[float, float] | None = None
    filters: dict[str, list[str | int]] = field(default_factory=dict)  # by option of `gantt`
    colour_by: ColourBy | None = None
    rows: Rows = "machines"
    folded: bool = True
    pixels: float = 720  # the plot's width
    stamp: int = 0  # of the last window that the browser reported
    order: int | None = None
    lot: LotName | None = None
    block: tuple[str, int] | None = None

    @property
    def is_narrowed(self) -> bool:
        return bool(self.window or self.filters or self.lot or self.block) or self.order is not None

    def clear_picks(self) -> None:
        self.order = self.lot = self.block = None

    def show_all(self) -> None:
        self.window, self.filters = None, {}
        self.clear_picks()

    def fit(self, result: Result) -> None:
        """Drops what this result does not have."""
        known = filter_options(result)
        kept = {name: [v for v in own if v in known[name]] for name, own in self.filters.items()}
        self.filters = {name: values for name, values in kept.items() if values}
        if self.window and self.window[0] >= result.makespan and not result.problem.orders:
            self.window = None
        if self.rows not in row_options(result):
            self.rows = "machines"
        if self.colour_by not in colour_options(result):
            self.colour_by = None
        if self.order is not None and self.order >= len(result.problem.orders):
            self.order = None
        if self.lot and self.lot.row_in(result) is None:
            self.lot = None
        if self.block:
            product, number = self.block
            if number > sum(block.product == product for block in result.plan.blocks):
                self.block = None

    def options(self, *, show_critical: bool) -> View:
        highlight: Highlight | None = self.block or ("critical" if show_critical else None)
        return View(
            colour_by=self.colour_by,
            window=self.window,
            highlight=highlight,
            order=self.order,
            **self.filters,  # type: ignore[arg-type]
        )


def row_options(result: Result) -> list[Rows]:
    problem = result.problem
    has: dict[Rows, object] = {"orders": problem.orders, "tools": used_tools(problem.shop)}
    return ["machines", *(name for name in has if has[name])]


def colour_options(result: Result) -> list[ColourBy]:
    families = any(row.family for row in result.problem.items)
    has: dict[ColourBy, object] = {"tool": used_tools(result.problem.shop), "family": families}
    return ["part", "product", "block", *(name for name in has if has[name])]


def filter_options(result: Result) -> dict[str, list[str | int]]:
    shop = result.problem.shop
    most = max((operation.block or 0 for operation in result.operations), default=0)
    return {
        "stages": list(shop.stages),
        "products": list(shop.products),
        "blocks": list(range(1, most + 1)),
    }
