"""Adds tools, crews, families, scrap and the state at the start to a random problem."""

import random
from itertools import product as pairs

from sched_core import InputError, Problem
from tests.random_problems import random_problem

FLOOR_RULES = ("tools", "crews", "families", "machine_changeovers", "first_setups", "scrap")


def random_floor(seed, size=2, floor_rules=None, **options):
    """As `random_problem`. A drawn rule that contradicts the rest of the shop is drawn anew."""
    rng, plain = random.Random(f"floor {seed}"), random_problem(seed, size, **options)
    rules = floor_rules or [rule for rule in FLOOR_RULES if rng.random() < 0.6]
    problem = plain
    for rule in rules:
        for _ in range(5):
            floor = _Floor(rng, problem)
            getattr(floor, rule)()
            try:
                problem = Problem.from_dict(floor.tables)
                break
            except InputError:
                continue
    return problem


class _Floor:
    def __init__(self, rng, problem):
        self.rng, self.shop, self.tables = rng, problem.shop, problem.to_dict()
        self.parts = list(problem.shop.routes)
        stages = problem.shop.stages.values()
        self.open_stages = [s for s in stages if not (s.split or s.no_buffer)]

    def add(self, table, **row):
        self.tables.setdefault(table, []).append(row)

    def some(self, items, chance=0.6):
        return [item for item in items if self.rng.random() < chance]

    def place(self, stage):
        return self.rng.choice([stage.name, stage.name, self.rng.choice(stage.machines)])

    def absence(self, name):
        if self.rng.random() < 0.25:
            start = self.rng.randint(0, 15)
            self.add("downtime", machine=name, start=start, end=start + self.rng.randint(1, 6))

    def tools(self):
        for name in ("Mould", "Jig")[: self.rng.randint(1, 2)]:
            count, mount = self.rng.choice([1, 1, 1, 2]), self.rng.choice([None, 1, 3, 5])
            self.add("resources", resource=name, kind="tool", count=count, mount=mount)
            self.absence(name)
            for part, stage in self.some(pairs(self.parts, self.open_stages)):
                amount = self.rng.choice([None, None, count])
                self.add("needs", resource=name, part=part, stage=self.place(stage), amount=amount)

    def crews(self):
        for name in ("Setter", "Operator")[self.rng.randint(0, 1) :]:
            if "start" in self.tables and self.rng.random() < 0.7:
                for shift, hours in (("Early", ("06:00", "14:00")), ("Long", ("10:00", "02:00"))):
                    shift = f"{name} {shift}"
                    times = dict(zip(("start", "end"), hours, strict=True))
                    self.add("shifts", days="Mon-Sat", **times, shift=shift, machines=[name])
                    count = self.rng.choice([1, 1, 2])
                    self.add("resources", resource=name, kind="crew", count=count, shift=shift)
            else:
                self.add("resources", resource=name, kind="crew", count=self.rng.choice([1, 1, 2]))
            self.absence(name)
            for stage in self.some(self.open_stages, 0.8):
                self.add(
                    "needs",
                    resource=name,
                    stage=self.place(stage),
                    part=self.rng.choice([None, None, self.rng.choice(self.parts)]),
                    amount=self.rng.choice([None, None, 0.5, 0.4, 2]),
                    during="setup" if name == "Setter" else self.rng.choice([None, None, "both"]),
                )

    def families(self):
        for part in self.some(self.parts, 0.8):
            self.add("items", item=part, family=self.rng.choice(["Black", "White"]))
        families = sorted({row["family"] for row in self.tables.get("items", ())})
        for stage, before, after in pairs(self.shop.stages, [*families, self.parts[0]], families):
            self.changeover(stage, before, after)

    def machine_changeovers(self):
        for machine, before, after in pairs(self.some(self.shop.machines), self.parts, self.parts):
            self.changeover(machine, before, after)

    def changeover(self, place, before, after):
        if self.rng.random() < 0.5:
            row = {"from": before, "to": after, "setup": self.rng.randint(0, 6)}
            self.add("changeovers", stage=place, **row)

    def first_setups(self):
        for row in self.some(self.tables["machines"]):
            steps = [s for route in self.shop.routes.values() for s in route]
            if own := [step for step in steps if row["machine"] in step.machines]:
                step = self.rng.choice(own)
                row |= {
                    "set_up_for": step.part,
                    "set_up_step": self.rng.choice([None, step.number]),
                }
            row["free_from"] = self.rng.choice([None, None, 2, 7])

    def scrap(self):
        for row in self.some(self.tables["routes"], 0.4):
            row["scrap"] = self.rng.choice([0.2, 0.5])
