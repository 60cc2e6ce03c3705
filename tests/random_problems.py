"""Seeded small problems that mix the rules of the model, and random plans for them."""

import random
from itertools import pairwise, permutations

from sched_core.model.plan import Block, Plan
from tests.random_real_shops import REAL_SHOP_RULES, RealShop

RELEASED_RULES = (
    "aging",
    "assembly",
    "blocking",
    "changeovers",
    "decimals",
    "downtime",
    "eligibility",
    "lot_transfer",
    "max_blocks",
    "no_demand",
    "on_arrival",
    "own_routes",
    "products",
    "quantities",
    "split",
    "zero_times",
)
RULES = (*RELEASED_RULES, *REAL_SHOP_RULES)


def random_problem(seed, size=2, rules=None, *, without=(), demand=None, among=RULES):
    """A valid problem. Size 1 suits `exact`; each step up adds stages, parts and demand.

    `rules` are the names from RULES that may appear; by default the seed picks about half of
    `among`. `without` switches some off, and `demand` replaces the largest demand of a product.
    With RELEASED_RULES alone a seed's problem never changes: tests/release relies on that.
    """
    unknown = {*(rules or ()), *without, *among} - set(RULES)
    assert not unknown, f"unknown rules: {unknown}"
    rng, real_rng = random.Random(f"problem {seed}"), random.Random(f"real shop {seed}")
    if rules is None:
        share, real_share = rng.choice([0.3, 0.5, 0.8]), real_rng.choice([0.15, 0.4, 0.7])
        rules = [r for r in RELEASED_RULES if rng.random() < share + 0.2 * (r == "assembly")]
        rules += [
            r for r in REAL_SHOP_RULES if real_rng.random() < real_share + 0.2 * (r == "orders")
        ]
    rules = set(rules) & set(among) - set(without)
    maker = _Maker(rng, size, rules, demand or 1 + 2 * size)
    tables = {"name": f"Random {seed}", **maker.tables()}
    maker.rng = real_rng
    return RealShop(maker, tables).problem()


def random_plan(problem, seed):
    """Blocks of random number, size and part order, with the products interleaved."""
    rng, products = random.Random(f"plan {seed}"), problem.shop.products
    blocks, ruled = [], {}
    for name, product in products.items():
        fewest = product.min_blocks
        count = rng.randint(fewest, min(product.max_blocks, fewest + 7))
        cuts = [0, *sorted(rng.sample(range(1, product.demand), count - 1)), product.demand]
        sizes = [end - start for start, end in pairwise(cuts)]
        for size in sizes:
            order = rng.sample(list(product.parts), len(product.parts))
            blocks.append(Block(name, size, tuple(order)))
        if not product.sizes.are_free:
            ruled[name] = iter(product.sizes.fit(sizes))
    rng.shuffle(blocks)
    return Plan(
        tuple(
            Block(b.product, next(ruled[b.product]), b.order) if b.product in ruled else b
            for b in blocks
        )
    )


class _Maker:
    def __init__(self, rng, size, rules, demand):
        self.rng, self.size, self.rules, self.demand = rng, size, rules, demand
        self.stages = [f"S{n + 1}" for n in range(rng.randint(1, 2) + rng.randint(0, size - 1))]
        if "own_routes" in rules or "blocking" in rules:
            self.stages += ["S2"] * (len(self.stages) == 1)
        self.parts = [f"P{n + 1}" for n in range(rng.randint(1 + ("products" in rules), size + 1))]
        self.machines = {
            stage: [f"{stage} M{n + 1}" for n in range(rng.randint(1, min(size + 1, 3)))]
            for stage in [*self.stages, *["Assembly"] * ("assembly" in rules)]
        }

    def sometimes(self, rule, chance=0.5):
        return rule in self.rules and self.rng.random() < chance

    def time(self, most=6):
        if self.sometimes("zero_times", 0.25):
            return 0
        if self.sometimes("decimals", 0.6):
            return self.rng.randint(1, most * 10) / 10
        return self.rng.randint(1, most)

    def tables(self):
        paths = {part: self.path() for part in self.parts}
        return {
            "machines": [self.machine(m, s) for s, names in self.machines.items() for m in names],
            "stages": self.stage_rules(paths),
            "routes": [self.step(part, stage) for part, path in paths.items() for stage in path],
            "changeovers": self.changeovers(),
            "downtime": self.downtime(),
            **self.products(),
        }

    def path(self):
        if self.sometimes("own_routes", 0.8):
            return self.rng.choices(self.stages, k=self.rng.randint(1, len(self.stages) + 1))
        return self.stages

    def machine(self, name, stage):
        row = {"machine": name, "stage": stage}
        if self.sometimes("aging"):
            row["aging"] = self.rng.choice([0.1, 0.25, 0.5, 1])
            row["maintenance"] = self.time(3) if self.rng.random() < 0.75 else None
        return row

    def stage_rules(self, paths):
        split = {stage for stage in self.machines if self.sometimes("split", 0.4)}
        moves = [move for path in paths.values() for move in pairwise(path)]
        buffered = split | {a for a, b in moves if a == b or b in split}
        return [
            {
                "stage": stage,
                "split": stage in split,
                "transfer": "lot" if self.sometimes("lot_transfer") else None,
                "setup": "on_arrival" if self.sometimes("on_arrival", 0.6) else None,
                "buffer": "none" if self.sometimes("blocking", 0.7) > (stage in buffered) else None,
            }
            for stage in self.machines
        ]

    def step(self, part, stage):
        row = {"part": part, "stage": stage, "time": self.time()}
        if self.rng.random() < 0.7:
            row["setup"] = self.time(4)
        if self.sometimes("eligibility"):
            names = self.machines[stage]
            row["machines"] = self.rng.sample(names, self.rng.randint(1, len(names)))
        return row

    def changeovers(self):
        """Some are nothing and some are long, so a detour can beat the direct change."""
        pairs = [*permutations(self.parts, 2), (self.parts[0], self.parts[0])]
        return [
            {"stage": stage, "from": a, "to": b, "setup": self.rng.choice([0, self.time(3), 15])}
            for stage in self.stages
            for a, b in pairs
            if self.sometimes("changeovers", 0.7)
        ]

    def downtime(self):
        rows = []
        for name in (name for names in self.machines.values() for name in names):
            while self.sometimes("downtime"):
                start = self.time(5 * self.demand)
                rows.append({"machine": name, "start": start, "end": start + self.time()})
        self.rng.shuffle(rows)
        return rows

    def products(self):
        count = self.rng.randint(2, self.size + 1) if "products" in self.rules else 1
        most = max(2, self.demand - 1) if count > 1 else self.demand
        products, bom = [], []
        for number in range(count):
            is_part = count > 1 and number < len(self.parts) and self.rng.random() < 0.4
            name = self.parts[number] if is_part else f"Product {number + 1}"
            row = {"product": name, "demand": self.rng.randint(1, most)}
            if self.sometimes("assembly", 0.85):
                row["assembly_time"] = self.time()
            if self.sometimes("max_blocks"):
                row["max_blocks"] = self.rng.randint(1, 2)
            products.append(row)
            used = len(self.parts) if count == 1 else self.rng.randint(1, len(self.parts))
            for part in [] if is_part else self.rng.sample(self.parts, used):
                quantity = 2 if self.sometimes("quantities", 0.4) else None
                bom.append({"product": name, "part": part, "quantity": quantity})
        if self.sometimes("no_demand"):
            products.insert(self.rng.randint(0, count), {"product": "Unwanted", "demand": 0})
        return {"products": products, "bom": bom}
