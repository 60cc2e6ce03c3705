"""What the machines do in which order, read off a result for the tests of the edits."""

from collections import defaultdict

from sched_core.model.plan import numbered
from sched_core.timing.schedule import with_runs


def making(result):
    return [row for row in result.operations if row.kind in ("process", "assembly")]


def step_of(row):
    return row.product, row.block, row.part, row.step, row.into


def turns(result, positions=None, without=()):
    """By machine, the steps of the blocks at some positions, which are numbered anew."""
    names = [(block.product, number) for number, block in numbered(result.plan.blocks)]
    chosen = {
        names[at]: new
        for new, at in enumerate(range(len(names)) if positions is None else positions)
    }
    found = defaultdict(list)
    for row in making(result):
        if (row.product, row.block) in chosen and step_of(row) not in without:
            step = chosen[row.product, row.block], row.part, row.step, row.into
            found[row.machine] += [step] * (found[row.machine][-1:] != [step])
    return dict(found)


def served(result, positions):
    """The steps of the blocks at some positions, as they get their tools and people."""
    names = [(block.product, number) for number, block in numbered(result.plan.blocks)]
    chosen = {names[at]: new for new, at in enumerate(positions)}
    runs = with_runs(result.problem.shop, result.plan).runs
    return [
        (chosen[run.product, run.block], run.part, run.step, run.into)
        for run in runs
        if (run.product, run.block) in chosen and run.first == 1
    ]


def modes(problem):
    return [mode for step in problem.shop.workload for mode in step.modes]


def blocks_machines(problem):
    return any(mode.blocks for mode in modes(problem))
