"""The parameter studies that three of the papers made."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from sched_core.experiments.designs import DESIGNS, Design
from sched_core.experiments.study import fixed_in, parameters_in
from sched_core.model.faults import Fault, InputError, quote, suggest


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
