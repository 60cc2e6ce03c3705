"""The five papers' experiment designs: their sizes, their grids and their methods."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import product

from sched_core.experiments import generators
from sched_core.experiments.generators import Dice, Size, Span
from sched_core.experiments.trials import Instance
from sched_core.methods.method import SEED, Parameter
from sched_core.model.faults import Fault, InputError, quote, suggest
from sched_core.model.problem import Problem

Cell = Mapping[str, str]

_DRAWS = Parameter("the number of draws", 1, "", low=1, high=100)


@dataclass(frozen=True)
class Design:
    """A family of random problems.

    `cells` is the paper's grid: each holds sizes, and may hold the `class` that the paper gives
    it. The paper drew `draws` problems for each cell and ran its `methods` on each `seeds` times.
    """

    name: str
    summary: str
    source: str
    build: Callable[..., Problem]
    sizes: tuple[Size, ...]
    cells: tuple[Cell, ...]
    methods: tuple[str, ...]
    draws: int = 1
    seeds: int = 1

    def levels(self, size: str) -> list[str]:
        """The values that a size takes in the grid."""
        return list(dict.fromkeys(cell[size] for cell in self.cells if size in cell))

    def spans(self, given: Mapping[str, object]) -> dict[str, Span]:
        """The given sizes in the design's order. Raises one error with every fault in them."""
        known = {size.name: size for size in self.sizes}
        listing = f"It takes {', '.join(known)}"
        faults = [
            Fault(f"{self.name} has no size {quote(name)}", suggest(name, known, listing))
            for name in given
            if name not in known
        ]
        spans = {}
        for name in filter(given.__contains__, known):
            try:
                spans[name] = known[name].parse(given[name])
            except InputError as error:
                faults += error.faults
        if faults:
            raise InputError(*faults)
        return spans


def _cross(**levels: tuple[object, ...]) -> tuple[Cell, ...]:
    rows = product(*levels.values())
    return tuple(dict(zip(levels, map(str, row), strict=True)) for row in rows)


def _blocks_class(cell: Cell) -> str:
    """As in the paper's Table 4."""
    if cell["parts"] == "3-7":
        return "assembly"
    return "balanced" if cell["parts"] == "7-13" and cell["machines"] != "3" else "fabrication"


_BLOCKS = Design(
    "blocks",
    "One product, cut into blocks: two stages with setups, then assembly",
    "Fattahi et al., 2013",
    generators.blocks,
    (
        Size("demand", "50", "Units of the product", 1_000_000),
        Size("parts", "3-7", "Parts of the product", 200),
        Size("machines", "3", "Machines in stage 2", 100),
    ),
    tuple(
        {**cell, "class": _blocks_class(cell)}
        for cell in _cross(
            demand=(50, 100, 200, 500), parts=("3-7", "7-13", "10-20"), machines=(3, 5, 7)
        )
    ),
    ("SH/SA/Johnson", "SH/SA/NEH", "SH/GA/Johnson", "SH/GA/NEH"),
    seeds=10,
)

# The paper has 20 problems in three classes, five of them small. The ranges are ours.
_LOT_STREAMING_SIZES = (
    Size("products", "3", "Products", 100),
    Size("parts", "2-4", "Parts of each product", 20),
    Size("demand", "10-30", "Units of each product", 10_000),
    Size("stages", "4", "Cells of the job shop", 20, least=2),
    Size("machines", "1-2", "Machines in each cell", 20),
    Size("assemblers", "2", "Assembly machines", 20),
)
_LOT_STREAMING_CLASSES = (
    ("small", [(1, 2), (1, 3), (2, 2), (2, 3), (2, 4)], "2", "2-3", "1", "2"),
    (
        "medium",
        [(3, 3), (3, 4), (3, 5), (4, 3), (4, 4), (4, 5), (5, 4)],
        "2-4",
        "10-30",
        "1-2",
        "2",
    ),
    ("large", list(product((6, 7, 8, 10), (6, 8))), "3-5", "20-50", "1-3", "3"),
)
_LOT_STREAMING = Design(
    "lot-streaming",
    "A job shop with lot streaming, eligible machines, downtime and parallel assembly",
    "Journal of Optimization in Industrial Engineering 12(1), 2019; the ranges are Blockshop's",
    generators.lot_streaming,
    _LOT_STREAMING_SIZES,
    tuple(
        {"products": str(products), "parts": parts, "demand": demand, "stages": str(stages)}
        | {"machines": machines, "assemblers": assemblers, "class": name}
        for name, shapes, parts, demand, machines, assemblers in _LOT_STREAMING_CLASSES
        for products, stages in shapes
    ),
    ("JS/NSH/SA/NEH", "JS/NSH/GA/NEH"),
    seeds=10,
)

# By the paper's bottleneck index (1.33, 1 and 0.73), which its Table 2 contradicts.
_AGING_CLASSES = {"2-10": "assembly", "4-12": "balanced", "6-16": "fabrication"}
_AGING = Design(
    "aging",
    "Single products from two stages whose machines age and need maintenance, then assembly",
    "Hosseini",
    generators.aging,
    (
        Size("products", "10", "Products, one unit of each", 1000),
        Size("parts", "4-12", "Parts of each product", 100),
        Size("machines1", "2", "Machines in stage 1", 100),
        Size("machines2", "2", "Machines in stage 2", 100),
    ),
    tuple(
        {**cell, "machines1": first, "machines2": second, "class": _AGING_CLASSES[cell["parts"]]}
        for cell in _cross(products=(10, 50, 100, 150), parts=tuple(_AGING_CLASSES))
        for first, second in (("2", "2"), ("3", "2"), ("4", "2"), ("2", "3"), ("2", "4"))
    ),
    ("J1", "J2", "J3", "J4"),
)

_BLOCKING = Design(
    "blocking",
    "Jobs on a line with changeovers and no buffers",
    "the paper on hybrid flow shops with sequence-dependent setups and blocking",
    generators.blocking,
    (
        Size("jobs", "6", "Jobs", 200),
        Size("stages", "4", "Stages of the line", 20),
        Size("setups", "1-49", "Time of each changeover; a job takes 1-99", 10_000, least=0),
        Size("machines", "1-4", "Machines in each stage", 100),
    ),
    _cross(jobs=(6, 30, 100), stages=(2, 4, 8), setups=("1-24", "1-49", "1-99", "1-124")),
    ("RKGA", "HGA"),
    draws=5,
    seeds=5,
)

_BATCHES = Design(
    "batches",
    "Serial batches that stay whole in stage 1 and spread out in stage 2",
    "Ghafari and Sahraeian, 2014",
    generators.batches,
    (
        Size("jobs", "100", "Pieces in all batches together", 100_000),
        Size("machines", "2-5", "Machines in each of the two stages", 100),
        Size("batch", "2-10", "Pieces in each batch", 100_000),
    ),
    _cross(jobs=(100, 300, 500), machines=("2-5", "5-10"), batch=("2-10", "10-15", "15-30")),
    ("BatchGA",),
    draws=40,
)

DESIGNS = {d.name: d for d in (_BLOCKS, _LOT_STREAMING, _AGING, _BLOCKING, _BATCHES)}


def find_design(name: str) -> Design:
    if design := DESIGNS.get(name.strip().lower().replace("_", "-")):
        return design
    remedy = suggest(name, DESIGNS, f"Use {', '.join(DESIGNS)}")
    raise InputError(Fault(f"there is no design {quote(name)}", remedy))


def generate(design: str, *, seed: int = 0, **sizes: object) -> Problem:
    """A random problem of a design. The same seed and sizes give the same problem everywhere.

    A size is a whole number, or a range to draw from such as "3-7" or (3, 7).
    """
    chosen = find_design(design)
    spans = chosen.spans({size.name: size.default for size in chosen.sizes} | sizes)
    shown = " ".join(f"{name}={span}" for name, span in spans.items())
    name = f"{chosen.name} {shown} seed={SEED.parse(seed)}"
    return chosen.build(name, Dice(name), **spans)


def grid(
    design: str, *, seed: int = 0, draws: int | None = None, **sizes: object
) -> list[Instance]:
    """The paper's whole grid, with `draws` problems for each cell (default: the paper's number).

    Their seeds count up from `seed`. A size that the grid has keeps only those cells; any other
    value replaces that size in every cell.
    """
    return draw_grid(find_design(design), seed, draws, sizes)


def draw_grid(
    design: Design, seed: int, draws: int | None, sizes: Mapping[str, object]
) -> list[Instance]:
    first = int(SEED.parse(seed))
    count = design.draws if draws is None else int(_DRAWS.parse(draws))
    cells = list(design.cells)
    for name, span in design.spans(sizes).items():
        cells = _narrow(cells, name, str(span))
    instances = []
    for cell, draw in product(cells, range(first, first + count)):
        problem = generate(design.name, seed=draw, **_without_class(cell))
        instances.append(Instance(problem.name, problem, cell))
    return instances


def _narrow(cells: list[Cell], name: str, value: str) -> list[Cell]:
    if kept := [cell for cell in cells if cell.get(name) == value]:
        return kept
    # Off the paper's grid its classes no longer hold, and some cells become the same.
    changed = (_without_class(cell) | {name: value} for cell in cells)
    return list({tuple(cell.items()): cell for cell in changed}.values())


def _without_class(cell: Cell) -> dict[str, str]:
    return {name: value for name, value in cell.items() if name != "class"}
