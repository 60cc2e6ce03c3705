"""Schedules written by hand, a row at a time."""

from dataclasses import replace

from sched_core import Block, Operation, Schedule, check


def run(machine, part, start, end, **fields):
    lot = {"product": part, "block": 1, "part": part, "step": 1, "first": 1, "quantity": 1}
    return Operation(machine=machine, kind="process", start=start, end=end, **lot | fields)


def assemble(start, end, part=None, **fields):
    row = run("Assembly", part, start, end, step=None, product="Kit", **fields)
    return replace(row, kind="assembly")


def other(kind, machine, start, end):
    return Operation(machine=machine, kind=kind, start=start, end=end)


def schedule(problem, *rows, sizes=None, makespan=None, order_ends=()):
    blocks = [
        Block(name, size)
        for name, product in problem.shop.products.items()
        for size in sizes or [product.demand]
    ]
    if makespan is None:
        makespan = max(row.end for row in rows if row.quantity)
    return Schedule(tuple(blocks), rows, makespan, order_ends)


def broken(problem, *rows, **claims):
    return {violation.rule for violation in check(problem, schedule(problem, *rows, **claims))}
