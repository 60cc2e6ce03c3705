"""All that steers `best`: what the user has fixed, the parts that it uses, and its tuned values.

A share is one of the search's limit. Values inside a kernel's inner loop are compiled into it,
and stand beside that loop.
"""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from sched_core.methods.search import Search


class Freedom(NamedTuple):
    """What the user has fixed. A count of 0 is left to the search."""

    blocks: int = 0  # for each product
    same_order: bool = False
    most_blocks: int = 0  # in the whole plan

    @classmethod
    def of(cls, search: Search) -> "Freedom":
        blocks, most = search.settings["blocks"], search.settings["most_blocks"]
        fewest = sum(product.min_blocks for product in search.shop.products.values())
        most = max(most, fewest) if most and not blocks else 0
        return cls(blocks, search.settings["same_order"], most)


class Part(StrEnum):
    """What can be switched off, to measure what it earns. The history names gains by these too."""

    DUE_DATE_PLANS = "first plans by due date"
    BLOCK_COUNTS = "first plans of more blocks"
    BOUND_SIZES = "first plans with the bound's sizes"
    WHOLE_LOTS = "annealing of whole lots"
    RIVALS = "rival chains"
    FIXED_HEAT = "rivals at a fixed heat"
    CRITICAL_MOVES = "moves on the critical path"
    LEARNT_ODDS = "odds learnt from gains"
    SLOPE = "machine ends and setups in the cost"
    SPLIT_PENALTY = "penalty on splits"
    TIDYING = "tidying"
    WORKING_TIME = "working time"
    STEADY_SHOP = "steady shop"
    WHOLE_JOBS = "whole jobs"
    ITERATED_GREEDY = "iterated greedy"
    STAGE_SWEEPS = "stage sweeps"
    JOB_ORDER = "annealing of the job order"
    TABU = "tabu search"
    REINSERTION = "reinsertion without buffers"
    DUE_REINSERTION = "reinsertion for due dates"


@dataclass(frozen=True)
class Style:
    """How a chain anneals. `heat` falls to the share `cooling` of itself; with none, it tidies up.

    If it `is_steered`, heat is the share of worse moves to accept, which needs no time scale.
    Otherwise it is the temperature, in costs of delaying an order by a typical task. A coarse
    search moves whole lots and blocks, and leaves the machines to the timing.
    """

    heat: float
    cooling: float = 0.05
    is_steered: bool = True
    is_coarse: bool = False
    carried_heat: float = 0.0  # if any, it begins at this share of the last race's temperature


@dataclass(frozen=True)
class StartParameters:
    share: float = 0.3  # at most
    count_growth: float = 1.5  # from one block count to the next
    misses: int = 3  # ever larger block counts without a gain, before it stops trying them
    most_lot_steps: int = 15_000  # a larger plan gains next to nothing, and is too slow to improve
    size_ratios: tuple[float, ...] = (1.0, 1 / 30, 30.0)  # of the last block to the first
    setup_keeping_weight: float = 20.0  # a lot then rather waits for a machine set up for it
    # How many typical blocks ahead a due date begins to count, as in the ATC rule of Vepsalainen
    # and Morton (1987).
    looks_ahead: tuple[float, ...] = (100.0, 20.0, 5.0, 1.0)
    most_weighed_blocks: int = 3_000  # weighing them takes time by their square


@dataclass(frozen=True)
class AnnealingParameters:
    """Tuned on generated factories, order books and block problems, and on dated job shops."""

    hot: Style = Style(0.07)
    warm: Style = Style(0.02)
    mild: Style = Style(0.01)
    # With so little time left, a fresh start would melt the plan before the steering cooled it.
    polish: Style = Style(0.006, carried_heat=0.3)
    # Tardiness has so many small steps that steering by them never gets over a large one.
    rugged: Style = Style(0.7, 0.07, is_steered=False)
    steering: float = 0.02  # the share by which one worse move changes the temperature, at most

    # The main cooling is as hot as `hot` if it has time for so many steps per task.
    steps_when_hot: int = 1_200
    most_heat: float = 0.2
    cooling: float = 0.04
    heat_if_late: float = 2.0  # times as much
    heat_on_lines: float = 0.5  # times as much, as the coarse search leaves less to undo there

    # The shares at which each phase ends.
    first_race: float = 0.06
    polish_race: float = 0.1
    level_races: tuple[float, ...] = (0.15, 0.35, 0.7)  # of coarse against fine moves
    coarse_end: float = 0.9  # on a line, at the latest
    end: float = 0.97  # the rest is for tidying
    coarse_steps: int = 4_000  # per task, after which a coarse search has little left to find

    stages: int = 20  # of the main cooling
    halvings: tuple[int, ...] = (6, 10, 14)  # the stages after which chains are dropped
    steps_per_rival: int = 2_000  # per task
    most_rivals: int = 8
    # With so many steps per task, or so few tasks, a `rugged` chain has time to settle.
    ample_steps: int = 30_000
    ample_steps_if_late: int = 150
    few_tasks: int = 40

    tidying_steps: int = 300  # per task
    most_tidying_work: int = 10_000_000  # steps x tasks

    # The cost of a schedule is its tardiness, plus a little of its makespan with these additions.
    makespan_weight: float = 0.02  # beside the tardiness of an order of average weight
    ends_weight: float = 0.7  # of a soft maximum of the machines' ends
    setup_weight: float = 0.1  # of the setup time per machine
    split_penalty: float = 1.0  # in temperatures, times the logarithm of the product's blocks
    wide_gap: float = 0.04  # to the bound; in a narrower one, the last three count for less
    short_list: int = 100  # tasks, up to which more blocks cannot slow the search and cost nothing

    critical_share: float = 0.75  # of the moves, which are tried on a critical task
    least_odds: float = 0.15  # the share of its prior odds that a move keeps if it gains nothing
    open_setup_weight: float = 0.5  # where a move lets the timing choose machines
    spare_tasks: int = 6_000  # in empty blocks, beyond a few blocks for each product


@dataclass(frozen=True)
class SteadyShopParameters:
    share: float = 0.6  # of what is left of the limit; tuned on generated factories
    # With fewer pieces, in all or in a step, they are soon timed, and each one's choices matter.
    least_pieces: int = 50
    least_pieces_per_step: int = 4


@dataclass(frozen=True)
class WholeJobsParameters:
    """Tuned on the public sets, with and without harmless details. A pair runs over a round."""

    # Projecting cannot be stopped, and takes some tenths of a second at these sizes.
    most_tasks: int = 12_000
    most_choices: int = 60_000
    # A step's time and memory grow with the square of the operations, or with them x the orders.
    most_blocking_operations: int = 2_000
    most_ways: int = 500_000

    # Shares of the rough makespan. These are judgements: the true timing has the last word.
    light_work: float = 0.02  # a machine with less work delays nothing to speak of
    light_side_work: float = 0.75  # nor does one that makes only side parts, as they are needed
    most_ignored: float = 0.2  # of overlap and splits, and of aging
    most_line_misfit: float = 0.1  # past this, greedy and the sweeps overlook too much
    # Beyond these shares of the objective, the searches miss something that matters.
    most_misfit: float = 0.01
    clear_gain: float = 0.02

    # The shares at which their turn ends.
    trial: float = 0.02  # by then they must be near the first plans
    few_steps: int = 60
    end_if_few: float = 0.25
    very_few_steps: int = 30
    end_if_very_few: float = 0.6
    end_if_fitting: float = 0.95
    own_turn_end: float = 0.15  # in a race with the annealing
    race_end: float = 0.3
    end_if_won: float = 0.8

    # Shares of a turn.
    entry_share: float = 0.3  # of the sweeps' time, for the entry order
    greedy_share: float = 0.9  # where buffers let jobs pass each other afterwards
    loose_line_share: float = 0.65  # where one order cannot reach every schedule

    # Temperatures, in mean times of a lot on a machine.
    greedy_temperature: float = 0.08  # halfway through a round
    job_order_temperature: tuple[float, float] = (0.1, 0.02)
    entry_temperature: tuple[float, float] = (0.035, 0.006)
    sweep_temperature: tuple[float, float] = (0.002, 0.0006)
    sweep_softness: tuple[float, float] = (0.7, 0.1)
    due_temperature: tuple[float, float] = (2.0, 0.5)  # times an order's mean weight
    # The share of reinsertions that lose time; less where a line's plan is only polished.
    uphill: tuple[float, float] = (0.15, 0.015)
    polishing_uphill: tuple[float, float] = (0.05, 0.005)
    # For due dates, a step takes out jobs of about so many operations, within these limits.
    removed_operations: int = 20
    removed_jobs: tuple[int, int] = (2, 10)
    tenure: int = 4  # tabu steps: this plus the jobs per machine, up to twice that


@dataclass(frozen=True)
class Parameters:
    without: frozenset[Part] = frozenset()
    # Between two timings of a stand-in's finds lies so many times as long as the last one took.
    gate_pause: float = 30.0
    start: StartParameters = field(default_factory=StartParameters)
    annealing: AnnealingParameters = field(default_factory=AnnealingParameters)
    steady_shop: SteadyShopParameters = field(default_factory=SteadyShopParameters)
    whole_jobs: WholeJobsParameters = field(default_factory=WholeJobsParameters)

    def uses(self, part: Part) -> bool:
        return part not in self.without
