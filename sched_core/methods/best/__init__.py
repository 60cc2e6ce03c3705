"""`best`, the default method: good first plans, then annealing on the schedule itself.

Where products move much like whole jobs, quicker searches get the time that they earn.
"""

from sched_core.methods.best.first_plans import Freedom
from sched_core.methods.best.first_schedules import first_entries
from sched_core.methods.best.rounds import Rounds
from sched_core.methods.best.simpler_shop import find_in, worth_searching
from sched_core.methods.best.whole_jobs import try_whole_jobs
from sched_core.methods.best.working_time import in_working_time
from sched_core.methods.method import Method, Parameter
from sched_core.methods.search import Search
from sched_core.model.limits import MAX_DEMAND
from sched_core.timing.schedule import score_plan

_TIDYING_FROM = 0.97  # of the limit


def _run(search: Search) -> None:
    shop, settings = search.problem.shop, search.settings
    fewest = sum(product.min_blocks for product in shop.products.values())
    most = settings["most_blocks"] and max(settings["most_blocks"], fewest)
    freedom = Freedom(settings["blocks"], settings["same_order"], 0 if settings["blocks"] else most)
    entries = first_entries(search, freedom)
    if search.is_cut_short() or not shop.workload:
        return
    first, make_first = search.score, search.plan_maker()
    # With less tardiness a plan may well be longer.
    horizon = max(entry.score.makespan for entry in entries) * (1 + shop.minimises_tardiness)
    rounds = Rounds(search, in_working_time(shop, horizon), freedom, entries)
    if not (freedom.same_order or search.over()) and (simpler := worth_searching(search)):
        rounds.polish(find_in(simpler, search, _run), _TIDYING_FROM)
    elif freedom.blocks <= 1 and not freedom.same_order:
        try_whole_jobs(rounds)
    rounds.anneal(_TIDYING_FROM)
    rounds.tidy()
    if rounds.shop.shop is not shop and search.score != first:
        plan = search.best_plan()
        search.confirm(score_plan(search.problem, plan), plan)
        search.offer(first, make_first)


BEST = Method(
    "best",
    "Our own search: block count, sizes, sequences, machines and maintenance together",
    _run,
    (
        Parameter("blocks", 0, "Blocks for each product; 0 leaves it to the search", 0, MAX_DEMAND),
        Parameter("same_order", False, "Keep one part order for all blocks of a product"),
        Parameter("most_blocks", 0, "Most blocks in the whole plan; 0 for any", 0, MAX_DEMAND),
    ),
    time_limit=lambda problem: 5.0,
    improves=True,
)
