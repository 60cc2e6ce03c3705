"""Runs with chosen makespans, for testing what is computed from them."""

from sched_core.experiments import Instance, generate
from sched_core.experiments.measures import run_table
from sched_core.experiments.trials import TrialRecord

PROBLEM = generate("blocks", demand=4)


def run(instance, method, seed, makespan, *, bound=50, published=None, first=None):
    history = ((0.1, first), (0.5, makespan)) if first else ((0.1, makespan),)
    return TrialRecord(instance, method, seed, makespan, bound, published or {}, 1.0, history)


def table(runs, **factors):
    names = dict.fromkeys(one.instance for one in runs)
    instances = [Instance(name, PROBLEM, factors.get(name, {})) for name in names]
    return run_table(instances, runs)


def over_seeds(**makespans):
    return [
        run("one", m, seed, v) for m, values in makespans.items() for seed, v in enumerate(values)
    ]


def over_instances(**makespans):
    return [run(f"p{n}", m, 0, v) for m, values in makespans.items() for n, v in enumerate(values)]
