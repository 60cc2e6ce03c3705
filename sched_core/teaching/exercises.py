"""An exercise: its problem, the plans to measure an answer against, and a hint for the next try."""

import hashlib
import random
from dataclasses import dataclass, replace
from functools import lru_cache

from sched_core.model.plan import Plan
from sched_core.model.problem import Problem
from sched_core.model.result import Result
from sched_core.model.words import counted, number
from sched_core.solving import evaluate, solve
from sched_core.teaching.all_plans import AllPlans
from sched_core.teaching.one_product import orders_of, plan_of, two_stage_shop

NUMBERS = range(1, 1_000_000)

PAPERS_METHOD = "SH/GA/Johnson"
_SHORT_NUMBERS = range(1_000, 10_000)  # easy to read out in a classroom
_MOST_DRAWS = 30  # about one problem in four meets the conditions of `new_number`


def numbered_problem(number: int) -> Problem:
    """Three parts and 6 to 9 units in at most 4 blocks: up to 78,918 plans, all soon timed.

    Teachers hand numbers out, so nothing may ever change what one gives. The draws come from a
    hash, which unlike a random generator is the same in every version of Python and NumPy.
    """
    draws = iter(hashlib.sha256(f"exercise {number}".encode()).digest())

    def draw(low: int, high: int) -> int:
        return low + next(draws) % (high - low + 1)

    parts = [(draw(2, 5), draw(2, 5), draw(1, 3), draw(1, 6)) for _ in range(3)]
    # Assembly about keeps pace with Stage 1, so that neither few nor many blocks simply win.
    assembly_time = sum(first_time for _, first_time, _, _ in parts) + draw(-3, 1)
    return two_stage_shop(
        f"Problem {number}",
        parts,
        demand=draw(6, 9),
        assembly_time=assembly_time,
        second_machines=2,
        max_blocks=4,
    )


@dataclass(frozen=True)
class Exercise:
    """`best` is the shortest of `all_plans`, and the optimum only if its status says so."""

    papers: Result
    best: Result
    all_plans: AllPlans

    @property
    def problem(self) -> Problem:
        return self.best.problem

    def with_bounds_of(self, solved: Result) -> "Exercise":
        """With what the exact solver has proven, which may show `best` to be the optimum."""
        papers, best = (replace(own, bounds=solved.bounds) for own in (self.papers, self.best))
        return replace(self, papers=papers, best=best)

    def shorter_plans(self, answer: Result) -> int:
        return int((self.all_plans.makespans < answer.makespan).sum())

    def hint(self, answer: Result) -> str:
        """Which of the three decisions stands between an answer and the best plan, if any."""
        sizes, unit = [block.size for block in answer.plan.blocks], self.problem.time_unit
        blocks = counted(len(sizes), "block")
        by_order = self.all_plans.shortest_with_sizes(sizes)
        by_sizes = self.all_plans.shortest_with_count(len(sizes))
        if answer.makespan <= self.best.makespan:
            return ""
        if by_sizes > self.best.makespan:
            way = "more" if len(sizes) < len(self.best.plan.blocks) else "fewer"
            return f"No plan with {blocks} is shorter than {number(by_sizes)} {unit}. Try {way}."
        if by_order > self.best.makespan:
            return (
                f"The number of blocks is right, but no order gets these sizes below "
                f"{number(by_order)} {unit}. Move units from one block to another."
            )
        if len(sizes) > 1 and len(set(orders_of(self.problem, answer.plan))) == 1:
            return (
                "The sizes are right, so change the order. Each block may have its own: one that "
                "begins with the part that the block before ended on saves a setup."
            )
        return "The sizes are right, so change the order. Look for where assembly waits."


def exercise_on(problem: Problem, papers_plan: Plan | None = None) -> Exercise:
    """Where no paper has drawn a plan for the problem, the paper's method makes one."""
    papers = evaluate(problem, papers_plan) if papers_plan else solve(problem, PAPERS_METHOD)
    all_plans = AllPlans(problem)
    return Exercise(papers, evaluate(problem, all_plans.shortest_plan()), all_plans)


def papers_exercise(problem: Problem) -> Exercise:
    """For the two papers' worked examples, whose best plan is the same."""
    return exercise_on(problem, plan_of(problem, (3, 1), (2, 3, 1)))


@lru_cache(maxsize=64)  # the students of a class ask one server for the same numbers
def numbered_exercise(problem_number: int) -> Exercise:
    return exercise_on(numbered_problem(problem_number))


def new_number(rng: random.Random) -> int:
    """One whose optimum is proven, beats the paper's method and has several blocks."""
    for drawn in rng.sample(_SHORT_NUMBERS, _MOST_DRAWS):
        exercise = numbered_exercise(drawn)
        best = exercise.best
        is_a_challenge = best.makespan < exercise.papers.makespan and len(best.plan.blocks) > 1
        if best.status == "optimal" and is_a_challenge:
            break
    return drawn
