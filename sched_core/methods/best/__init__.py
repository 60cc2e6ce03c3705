"""`best`, the default method: good first plans, then the searches that suit the problem."""

from dataclasses import replace

from sched_core.methods.best.annealing import anneal
from sched_core.methods.best.chains import chain_count, run_round
from sched_core.methods.best.firsts import first_drafts
from sched_core.methods.best.greedy import IteratedGreedy, flow_line
from sched_core.methods.best.moves import Freedom
from sched_core.methods.best.structure import whole_lot_jobs
from sched_core.methods.best.sweeps import StageSweeps, is_parallel_line
from sched_core.methods.best.tabu import TabuSearch, suits_tabu
from sched_core.methods.method import Method, Parameter
from sched_core.methods.search import Search
from sched_core.model.limits import MAX_DEMAND
from sched_core.model.plan import Plan
from sched_core.timing.arrays import Timing

# Downtime makes the timing follow every piece. With many, most can be gained by planning without
# it first; with too many, a search that heeds it would get nowhere and need a lot of memory.
_MANY_PIECES, _TOO_MANY_PIECES = 200_000, 10_000_000


def _pieces_timed_for_downtime(timing: Timing) -> int:
    has_downtime = any(machine.downtime for machine in timing.shop.machines.values())
    return timing.timed_pieces if has_downtime else 0


def _plan_without_downtime(search: Search, share: float) -> Plan:
    inner = search.part(share, replace(search.problem, downtime=()))
    _run(inner)
    search.iterations += inner.iterations
    return Plan(inner.best_plan().blocks)


def _run(search: Search) -> None:
    timing, rng, cores = Timing(search.problem.shop), search.rng, range(chain_count(search))
    freedom = Freedom(search.settings["blocks"], search.settings["same_order"])
    downtime_pieces = _pieces_timed_for_downtime(timing)
    if downtime_pieces > _MANY_PIECES and search.start is None:
        search.start = _plan_without_downtime(search, 0.5)
    drafts = first_drafts(search, timing, freedom)
    if search.over() or downtime_pieces > _TOO_MANY_PIECES:
        return
    jobs = whole_lot_jobs(timing)
    with_tabu = bool(jobs) and suits_tabu(timing)
    # The numbers are the shares of the limit that are gone when each search ends.
    if jobs and (line := flow_line(timing, jobs)):
        greedy = [IteratedGreedy(timing, line, drafts[0], rng) for _ in cores]
        run_round(search, greedy, 0.9 if with_tabu else 1.0)
        drafts = [chain.best for chain in greedy]
    elif jobs and is_parallel_line(timing, jobs):
        sweeps = [StageSweeps(timing, jobs, rng) for _ in cores]
        run_round(search, sweeps, 0.3)
        for chain in sweeps:
            chain.begin_sweeps()
        run_round(search, sweeps, 1.0)
        return
    elif with_tabu:
        has_parallel = any(len(step.machines) > 1 for step in timing.steps)
        drafts = anneal(search, timing, drafts, freedom, 0.6 if has_parallel else 0.02)
    else:
        anneal(search, timing, drafts, freedom, 1.0)
    if with_tabu and not search.over():
        run_round(search, [TabuSearch(timing, drafts[n % len(drafts)], rng) for n in cores], 1.0)


BEST = Method(
    "best",
    "Our own search: block count, sizes, orders, machines and maintenance together",
    _run,
    (
        Parameter("blocks", 0, "Blocks for each product; 0 leaves it to the search", 0, MAX_DEMAND),
        Parameter("same_order", False, "Keep one part order for all blocks of a product"),
    ),
    time_limit=lambda problem: 5.0,
    improves=True,
)
