"""Problems written in a line or two, for tests of single rules."""

from sched_core.model.problem import Problem


def small_shop(routes, products, *, machines=(), **tables):
    """Routes are {part: [(stage, time, setup)]} and products {name: demand or columns}.

    A stage that `machines` does not mention gets one machine, named like the stage.
    """
    products = [
        {"product": name, **(row if isinstance(row, dict) else {"demand": row})}
        for name, row in products.items()
    ]
    steps = [
        {"part": part, **dict(zip(("stage", "time", "setup", "machines"), step, strict=False))}
        for part, route in routes.items()
        for step in route
    ]
    stages = [step["stage"] for step in steps]
    stages += ["Assembly"] * any("assembly_time" in row for row in products)
    given = {row["stage"] for row in machines}
    plain = [
        {"machine": name, "stage": name} for name in dict.fromkeys(stages) if name not in given
    ]
    return Problem(machines=[*machines, *plain], routes=steps, products=products, **tables)


def parallel(stage, count, **columns):
    """Machines named after their stage and numbered from 1."""
    return [{"machine": f"{stage}{n + 1}", "stage": stage, **columns} for n in range(count)]


def down(machine, *windows):
    return [{"machine": machine, "start": start, "end": end} for start, end in windows]


def changeovers(stage, setups):
    """From {"AB": setup}, for parts with one-letter names."""
    return [{"stage": stage, "from": a, "to": b, "setup": time} for (a, b), time in setups.items()]
