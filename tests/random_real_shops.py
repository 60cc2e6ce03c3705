"""Adds the rules of format 2 to a random problem's tables."""

from datetime import datetime, timedelta
from itertools import pairwise

from sched_core.model.problem import Problem
from sched_core.model.sizes import Sizes

REAL_SHOP_RULES = (
    "alternatives",
    "assembly_routes",  # a route uses the assembly stage
    "bought_parts",
    "dates",
    "free_block_order",
    "kit_routes",  # a product has a route after its kit
    "loads",
    "objective",  # it is given, and need not be the default
    "orders",
    "releases",  # of orders, so only with them
    "shifts",
    "size_rules",
    "speeds",
    "stock",
    "sub_assemblies",
    "waits",
    "wide_downtime",  # of a stage, or of the whole shop
)
_DAYS = ("Mon-Fri", "Mon-Sun", "Mon-Sun", "Mon, Wed, Fri", "Thu-Mon")


class RealShop:
    """`maker` made the tables, and lends its way to draw times, machines and steps."""

    def __init__(self, maker, tables):
        self.maker, self.tables = maker, tables
        self.rng, self.rules = maker.rng, maker.rules
        self.sometimes, self.time = maker.sometimes, maker.time
        self.start = None
        # In hours, little work already meets the ends of shifts, but much would take centuries.
        self.unit = "hours" if maker.demand <= 1_000 else "minutes"
        self.products = [row["product"] for row in tables["products"] if row["demand"]]
        self.sub_assemblies = []

    def problem(self):
        for add in (
            *(self.clock, self.shifts, self.wide_downtime, self.speeds, self.trees),
            *(self.stock, self.bought_parts, self.assembly_routes, self.alternatives),
            *(self.needed_buffers, self.loads_and_waits, self.orders, self.settings),
            self.size_rules,
        ):
            add()
        return Problem.from_dict(self.tables)

    def add(self, table, **row):
        self.tables.setdefault(table, []).append(row)

    def components(self, item):
        return [row for row in self.tables["bom"] if row["product"] == item]

    def route(self, part):
        return [row for row in self.tables["routes"] if row["part"] == part]

    def stages_where(self, column, value):
        return {row["stage"] for row in self.tables["stages"] if row[column] == value}

    def moment(self, low, high):
        """Between these multiples of the largest demand: a number, a date, or one with a time."""
        time = self.rng.randint(low * self.maker.demand, high * self.maker.demand)
        time += 0.5 * self.sometimes("decimals", 0.3)
        if not self.sometimes("dates", 0.7):
            return time
        when = self.start + timedelta(**{self.unit: time})
        return when.isoformat(timespec="minutes")[: 10 if self.rng.random() < 0.2 else None]

    def clock(self):
        if self.rules & {"dates", "shifts"}:
            self.start = datetime(2027, 1, self.rng.randint(4, 10), self.rng.choice([0, 6, 13, 22]))
            self.tables |= {"start": self.start.isoformat(), "time_unit": self.unit}

    def machine_or_stage(self):
        stage = self.rng.choice(list(self.maker.machines))
        return self.rng.choice([stage, self.rng.choice(self.maker.machines[stage])])

    def shifts(self):
        for number in range(self.rng.randint(1, 3) if "shifts" in self.rules else 0):
            opens, minutes = self.rng.choice([0, 6, 8, 14, 22]), self.sometimes("decimals") * 30
            closes = (opens + self.rng.choice([4, 8, 8, 16, 21, 24])) % 24
            self.add(
                "shifts",
                days=self.rng.choice(_DAYS),
                start=f"{opens:02}:00",
                end=f"{closes:02}:{minutes:02}",
                machines=[self.machine_or_stage()]
                if self.rng.random() < 0.2 + number / 3
                else None,
            )

    def wide_downtime(self):
        chance = 0.9
        while self.sometimes("wide_downtime", chance):
            where = self.rng.choice([None, *self.maker.machines])
            start, chance = self.moment(-1, 5), 0.4
            if not isinstance(start, str):
                end = start + self.time()
            else:
                later = datetime.fromisoformat(start) + timedelta(hours=self.rng.randint(1, 6))
                end = later.isoformat() if "T" in start else start
            self.add("downtime", machine=where, start=start, end=end)

    def speeds(self):
        choices = [0.5, 0.5, 2, *[0.8, 1.25, 3] * ("decimals" in self.rules)]
        for row in self.tables["machines"]:
            if self.sometimes("speeds"):
                row["speed"] = self.rng.choice(choices)

    def trees(self):
        for number, name in enumerate(self.products):
            is_kit = bool(self.components(name))
            if is_kit and self.sometimes("kit_routes", 0.7):
                self.add_route(name)
            if is_kit and self.sometimes("sub_assemblies", 0.85):
                self.nest(name, depth=1)
            earlier = [other for other in self.products[:number] if other not in self.maker.parts]
            if is_kit and earlier and self.sometimes("sub_assemblies", 0.25):
                self.add_component(name, self.rng.choice(earlier))
            later_parts = self.maker.parts[self.maker.parts.index(name) + 1 :] if not is_kit else []
            if later_parts and self.sometimes("sub_assemblies", 0.4):
                self.add_component(name, self.rng.choice(later_parts))
                if self.rng.random() < 0.5:
                    self.add_component(name, name)

    def add_route(self, item):
        for stage in self.rng.choices(self.maker.stages, k=self.rng.randint(1, self.maker.size)):
            self.tables["routes"].append(self.maker.step(item, stage))

    def add_component(self, item, part):
        if all(row["part"] != part for row in self.components(item)):
            quantity = 2 if self.sometimes("quantities", 0.3) else None
            self.add("bom", product=item, part=part, quantity=quantity)

    def nest(self, item, depth):
        """Moves some of the item's components into a sub-assembly, or uses a finished one."""
        if self.sub_assemblies and depth == 1 and self.rng.random() < 0.4:
            self.add_component(item, self.rng.choice(self.sub_assemblies))
            return
        name = f"{item} sub"
        rows = self.components(item)
        for row in self.rng.sample(rows, self.rng.randint(1, len(rows))):
            row["product"] = name
        if self.rng.random() < 0.35:
            self.add_component(item, self.rng.choice(self.components(name))["part"])
        if self.sometimes("assembly", 0.5):
            demand = 1 if self.rng.random() < 0.15 else 0
            self.add("products", product=name, demand=demand, assembly_time=self.time())
        if self.rng.random() < 0.5:
            self.add_route(name)
        if depth <= self.maker.size and self.rng.random() < 0.35:
            self.nest(name, depth + 1)
        self.add_component(item, name)
        self.sub_assemblies.append(name)

    def assembly_routes(self):
        for row in self.tables["routes"] if "Assembly" in self.maker.machines else ():
            if self.sometimes("assembly_routes", 0.3):
                row.update({"machines": None} | self.maker.step(row["part"], "Assembly"))

    def alternatives(self):
        parts = dict.fromkeys(row["part"] for row in self.tables["routes"])
        stages = [*(self.maker.machines if "assembly_routes" in self.rules else self.maker.stages)]
        for part in parts if "alternatives" in self.rules else ():
            for number, row in enumerate(self.route(part), 1):
                row["step"] = number
                if self.rng.random() < 0.5:
                    continue
                other = self.maker.step(part, self.rng.choice(stages)) | {"step": number}
                if other["stage"] == row["stage"]:
                    *row["machines"], last = self.maker.machines[row["stage"]]
                    other["machines"] = [last]
                if row.get("machines") != []:
                    self.tables["routes"].append(other)

    def needed_buffers(self):
        """Gives a stage its buffer back where the steps that were added need it."""
        split, moves = self.stages_where("split", True), set()
        assembled = {row["product"] for row in self.tables["products"] if "assembly_time" in row}
        for part in {row["part"] for row in self.tables["routes"]}:
            steps = {0: ["Assembly"]} if part in assembled and self.components(part) else {}
            for number, row in enumerate(self.route(part), 1):
                steps.setdefault(row.get("step", number), []).append(row["stage"])
            moves |= {(a, b) for x, y in pairwise(steps.values()) for a in x for b in y}
        for row in self.tables["stages"]:
            if any(a == row["stage"] and (a == b or b in split) for a, b in moves):
                row["buffer"] = None

    def loads_and_waits(self):
        split, unbuffered = self.stages_where("split", True), self.stages_where("buffer", "none")
        aging = {row["machine"] for row in self.tables["machines"] if "aging" in row}
        for row in self.tables["routes"]:
            eligible = row.get("machines") or self.maker.machines[row["stage"]]
            if row["stage"] not in split and aging.isdisjoint(eligible) and self.sometimes("loads"):
                row["load"] = self.rng.randint(2, max(3, self.maker.demand // 4))
            if row["stage"] not in unbuffered and self.sometimes("waits", 0.4):
                row["wait"] = self.time(8)

    def orders(self):
        if "orders" not in self.rules:
            return
        for row in list(self.tables["products"]):
            left = row["demand"]
            for _ in range(self.rng.randint(1, self.maker.size + 1)):
                if left:
                    quantity = self.rng.choice([left, *[self.rng.randint(1, left)] * 2])
                    self.order(row["product"], quantity)
                    left -= quantity
            if row["demand"] and not left and self.rng.random() < 0.5:
                del row["demand"]
                if len(row) == 1:
                    self.tables["products"].remove(row)
        self.rng.shuffle(self.tables["orders"])

    def order(self, product, quantity):
        name = f"SO-{len(self.tables.get('orders', ())) + 1}"
        weights = [None, None, 0, 2, 3, *[0.5] * ("decimals" in self.rules)]
        self.add(
            "orders",
            product=product,
            quantity=quantity,
            order=name if self.rng.random() < 0.8 else None,
            due=self.moment(-1, 5 + 4 * self.maker.size) if self.rng.random() < 0.85 else None,
            release=self.moment(-1, 5) if self.sometimes("releases") else None,
            weight=self.rng.choice(weights),
        )

    def deliveries(self, item, quantities):
        for quantity in quantities:
            since = self.moment(-1, 8) if self.rng.random() < 0.55 else None
            self.add("stock", item=item, quantity=quantity, **{"from": since})

    def stock(self):
        parts = [row["part"] for row in self.tables["bom"]]
        for item in dict.fromkeys([*self.products, *parts]):
            if self.sometimes("stock", 0.25 if item in self.products else 0.45):
                most = max(self.maker.demand // (3 if item in self.products else 2), 1)
                quantities = [self.rng.randint(1, most) for _ in range(self.rng.choice([1, 1, 2]))]
                self.deliveries(item, [None] if self.rng.random() < 0.04 else quantities)

    def bought_parts(self):
        if "bought_parts" not in self.rules:
            return
        users = [*dict.fromkeys([*self.products, *self.sub_assemblies, *self.maker.parts])]
        for item in ("Screw", "Glue")[: self.rng.randint(1, 2)]:
            for user in self.rng.sample(users, min(len(users), self.rng.randint(1, 2))):
                quantity = self.rng.choice([1, 2, 0.5, 0.3, 1.5])
                self.add("bom", product=user, part=item, quantity=quantity)
            amounts = [0, 1, 1.5, self.maker.demand, 4 * self.maker.demand, None]
            self.deliveries(item, self.rng.choices(amounts, k=self.rng.randint(1, 3)))

    def settings(self):
        if "objective" in self.rules:
            self.tables["objective"] = self.rng.choice(["makespan", "tardiness"])
        if "free_block_order" in self.rules:
            self.tables["block_order"] = "free"

    def size_rules(self):
        """Only such as can be met once stock is allocated, in a dozen blocks at most."""
        products = (
            Problem.from_dict(self.tables).shop.products if "size_rules" in self.rules else {}
        )
        rows = {row["product"]: row for row in self.tables["products"]}
        for name, product in products.items():
            units = product.demand
            drawn = {
                "min_size": self.rng.randint(2, units // 2 + 2),
                "max_size": self.rng.randint((units + 2) // 3, units),
                "pack": self.rng.randint(2, units // 3 + 2),
            }
            rules = {rule: value for rule, value in drawn.items() if self.rng.random() < 0.5}
            sizes = Sizes(
                units, rules.get("min_size", 1), rules.get("max_size", units), rules.get("pack", 1)
            )
            if not sizes.counts or sizes.counts.start > min(product.max_blocks, 12):
                continue
            if name in rows:
                rows[name].update(rules)
            else:
                self.add("products", product=name, **rules)
