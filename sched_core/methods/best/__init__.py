"""`best`, the default method: good first plans, then annealing on the schedule itself.

Stand-ins for the shop make that quicker where they fit. All that they find comes back through
one gate, which times it on the true shop.
"""

from functools import partial

from sched_core.methods.best.annealing.rounds import Rounds
from sched_core.methods.best.chains import share_done
from sched_core.methods.best.gate import Gate
from sched_core.methods.best.parameters import Freedom, Parameters, Part
from sched_core.methods.best.stand_ins.steady_shop import SteadyShop
from sched_core.methods.best.stand_ins.whole_jobs import JobSearch, WholeJobs
from sched_core.methods.best.stand_ins.working_time import WorkingTime
from sched_core.methods.best.start.trials import first_entries
from sched_core.methods.method import Method, Parameter
from sched_core.methods.search import Search
from sched_core.model.limits import MAX_DEMAND


def run(search: Search, parameters: Parameters) -> None:
    shop, freedom = search.shop, Freedom.of(search)
    gate = Gate(search, parameters, first_entries(search, freedom, parameters))
    if search.is_cut_short() or not shop.workload:
        return
    working_time = None
    if parameters.uses(Part.WORKING_TIME) and WorkingTime.supports(shop):
        longest = max(entry.score.makespan for entry in gate.entries)
        # With less tardiness a plan may well be longer.
        working_time = WorkingTime.project(shop, longest * (2 if shop.minimises_tardiness else 1))
    annealing = Rounds(gate, working_time or WorkingTime.uncut(shop), freedom)
    if not (freedom.same_order or search.over() or _search_steady_shop(annealing)):
        _search_whole_jobs(annealing)
    annealing.anneal(parameters.annealing.end)
    annealing.tidy()


def _search_steady_shop(annealing: Rounds) -> bool:
    """Runs all of `best` on the steady shop, and mends what it finds. False if there is none."""
    gate, search, parameters = annealing.gate, annealing.search, annealing.gate.parameters
    if not (parameters.uses(Part.STEADY_SHOP) and SteadyShop.supports(search.shop)):
        return False
    steady = SteadyShop.project(search.shop, search.lower_bound, parameters.steady_shop)
    if steady is None:
        return False
    part = steady.part_of(search, parameters.steady_shop.share * (1 - share_done(search)))
    run(part, parameters)
    search.iterations += part.iterations
    if entry := gate.admit(steady, part.best_plan(), Part.STEADY_SHOP):
        annealing.polish(entry, parameters.annealing.end)
    return True


def _search_whole_jobs(annealing: Rounds) -> None:
    """First for the tardiness, and for the makespan once that is as low as it can be."""
    gate, parameters = annealing.gate, annealing.gate.parameters
    is_free = annealing.freedom.blocks <= 1
    if not (is_free and parameters.uses(Part.WHOLE_JOBS) and WholeJobs.supports(gate.search.shop)):
        return
    jobs = WholeJobs.project(annealing.shop.shop, parameters.whole_jobs)
    if jobs and gate.is_late:
        _share_time(JobSearch(gate, jobs, annealing.shop), annealing)
    if jobs and not gate.is_late:
        _share_time(JobSearch(gate, jobs, annealing.shop), annealing)


def _share_time(jobs: JobSearch, annealing: Rounds) -> None:
    """The whole jobs keep the time unless the annealing gains by something that they cannot see."""
    search, shares = annealing.search, annealing.gate.parameters.whole_jobs
    dispatched, steps = search.score, len(annealing.shop.arrays.steps)
    jobs.run(share_done(search) + shares.trial)
    if jobs.is_far_behind(dispatched):
        return
    if steps <= shares.few_steps and not jobs.is_for_tardiness:
        jobs.run(shares.end_if_few)
    elif jobs.fits(annealing.freedom):
        jobs.run(
            shares.end_if_very_few if steps <= shares.very_few_steps else shares.end_if_fitting
        )
    else:
        jobs.run(shares.own_turn_end)
        annealing.anneal(shares.race_end)
        if not jobs.is_far_behind(search.score):
            jobs.run(shares.end_if_won)


BEST = Method(
    "best",
    "Our own search: block count, sizes, sequences, machines and maintenance together",
    partial(run, parameters=Parameters()),
    (
        Parameter("blocks", 0, "Blocks for each product; 0 leaves it to the search", 0, MAX_DEMAND),
        Parameter("same_order", False, "Keep one part order for all blocks of a product"),
        Parameter("most_blocks", 0, "Most blocks in the whole plan; 0 for any", 0, MAX_DEMAND),
    ),
    time_limit=lambda problem: 5.0,
    improves=True,
)
