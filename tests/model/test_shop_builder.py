"""The resolved shop against a slow and plain reading of the tables.

The timing, the checker and the bounds all trust `problem.shop`, so none can find a fault in it.
"""

import math
import random
from collections import Counter, defaultdict
from datetime import datetime, timedelta
from fractions import Fraction
from itertools import groupby, product

import numpy as np
import pytest

from sched_core.checker.uptime import Uptime
from sched_core.model.sizes import Sizes
from tests.random_problems import random_problem

TREE_RULES = ("assembly", "products", "quantities", "sub_assemblies", "kit_routes", "dates")
DEMAND_RULES = ("orders", "releases", "stock", "bought_parts")
DAY_NAMES = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]


def hours(problem, moment, *, day_ends=False):
    if not isinstance(moment, str):
        return moment or 0
    when = datetime.fromisoformat(moment) + timedelta(days=day_ends and len(moment) == 10)
    return (when - datetime.fromisoformat(problem.start)) / timedelta(hours=1)


class Node:
    """An item at one place. `got` lists what it was given: (amount, time), None for made."""

    def __init__(self, problem, item, path=(), quantity=1, is_own_route=False):
        self.item, self.path, self.quantity, self.got = item, path, quantity, []
        self.is_own_route = is_own_route
        lines = [(line.part, line.quantity or 1) for line in problem.bom if line.product == item]
        has_route = any(row.part == item for row in problem.routes)
        assembled = any(r.product == item and r.assembly_time is not None for r in problem.products)
        if assembled and not lines and not path:
            lines = [(item, 1)]
        self.below = [
            Node(problem, part, (*path, item), Fraction(str(count)), part == item)
            for part, count in ([] if is_own_route else lines)
        ]
        self.is_bought = not has_route and not lines
        runs_route = has_route and not any(node.is_own_route for node in self.below)
        self.has_steps = runs_route or (assembled and bool(self.below))

    @property
    def made(self):
        return sum(time is None for _, time in self.got)

    def nodes(self):
        return [self, *(node for below in self.below for node in below.nodes())]

    def needs(self, piece):
        """What its made piece, from 0, waits for: stock times, and made pieces with steps."""
        times, pieces = {0}, set()
        for node in self.below:
            low, high, done, made = piece * node.quantity, (piece + 1) * node.quantity, 0, 0
            for amount, time in node.got:
                if done < high and low < done + amount:
                    if time is not None:
                        times.add(time)
                    elif node.has_steps:
                        pieces.add((node.item, node.path, made))
                    else:
                        latest, below = node.needs(made)
                        times, pieces = times | {latest}, pieces | below
                done, made = done + amount, made + (time is None)
        return max(times), pieces


class Dealing:
    """Stock allocated one unit at a time."""

    def __init__(self, problem):
        self.piles = sorted(
            [max(hours(problem, since), 0), item, math.inf if n is None else Fraction(str(n))]
            for item, n, since in problem.stock
        )
        self.shortages, self.trees = Counter(), {}
        self.made_by_then = defaultdict(list)  # by node, after each made unit of its product
        self.made_units, self.stock_times = defaultdict(list), defaultdict(list)  # by order
        for name, order in self.units(problem):
            tree = self.trees.setdefault(name, Node(problem, name))
            self.give(tree, 1)
            if (time := tree.got[-1][1]) is not None:
                self.stock_times[order].append(time)
                continue
            self.made_units[order].append(tree.made - 1)
            for node in tree.nodes():
                self.made_by_then[node].append(node.made)

    def units(self, problem):
        def due(entry):
            day = entry[1].due
            return math.inf if day is None else hours(problem, day, day_ends=True)

        for index, row in sorted(enumerate(problem.orders), key=due):
            yield from [(row.product, index)] * row.quantity
        for row in problem.products:
            ordered = sum(
                order.quantity for order in problem.orders if order.product == row.product
            )
            yield from [(row.product, None)] * ((row.demand or ordered) - ordered)

    def give(self, node, amount):
        for pile in [] if node.is_own_route else self.piles:
            if pile[1] == node.item and (taken := min(amount, pile[2])):
                node.got.append((taken, pile[0]))
                amount, pile[2] = amount - taken, pile[2] - taken
        if amount and node.is_bought:
            node.got.append((amount, 0))
            self.shortages[node.item] += amount
        elif amount:
            node.got += [(1, None)] * int(amount)
            for below in node.below:
                self.give(below, amount * below.quantity)


@pytest.fixture(scope="module")
def allocated():
    problems = [random_problem(n, 1 + n % 3, TREE_RULES + DEMAND_RULES) for n in range(200)]
    return [(problem, Dealing(problem)) for problem in problems]


def test_orders_get_their_units_by_due_date(allocated):
    for problem, allocation in allocated:
        assert len(problem.shop.orders) == len(problem.orders)
        for index, (order, row) in enumerate(zip(problem.shop.orders, problem.orders, strict=True)):
            release = max(hours(problem, row.release), 0)
            due = None if row.due is None else hours(problem, row.due, day_ends=True)
            assert list(range(order.first, order.stop)) == allocation.made_units[index], (
                problem.name
            )
            assert order.earliest == max([release, *allocation.stock_times[index]]), problem.name
            assert (order.release, order.due) == (release, due), problem.name


def test_a_block_is_released_with_the_last_of_its_orders(allocated):
    for problem, allocation in allocated[:60]:
        for name, made in problem.shop.products.items():
            releases = [0] * made.demand
            for index, row in enumerate(problem.orders):
                for unit in allocation.made_units[index] if row.product == name else ():
                    releases[unit] = max(hours(problem, row.release), 0)
            for first, last in product(range(made.demand), repeat=2):
                if first <= last:
                    assert made.release(first, last + 1) == max(releases[first : last + 1])


def test_places_make_what_stock_leaves(allocated):
    for problem, allocation in allocated:
        shop = problem.shop
        assert shop.shortages == {item: float(n) for item, n in allocation.shortages.items()}
        assert shop.products.keys() == {
            name for name, tree in allocation.trees.items() if tree.made
        }
        for name, made in shop.products.items():
            tree = allocation.trees[name]
            assert {
                (place.item, place.path): [place.made(units + 1) for units in range(made.demand)]
                for place in made.places
            } == {
                (node.item, node.path): allocation.made_by_then[node]
                for node in tree.nodes()
                if node.made and (node.has_steps or node is tree)
            }, problem.name


def test_each_piece_waits_for_its_own_stock_and_components(allocated):
    for problem, allocation in allocated:
        for name, made in problem.shop.products.items():
            nodes = {(node.item, node.path): node for node in allocation.trees[name].nodes()}
            for place in made.places:
                node, feeds = nodes[place.item, place.path], [made.places[i] for i in place.feeds]
                assert bool(place.steps) == node.has_steps, problem.name
                for piece in range(place.made(made.demand)):
                    times = [s.time for s in place.supplies if s.first <= piece < s.stop]
                    pieces = {
                        (feed.item, feed.path, number)
                        for feed in feeds
                        for n in range(feed.quantity)
                        if (number := piece * feed.quantity + n - feed.spared) >= 0
                    }
                    assert (max(times, default=0), pieces) == node.needs(piece), problem.name


def is_up(problem, machine, hour):
    """Whether the machine works at this moment, which is no edge of a shift or a downtime."""
    names = {machine.machine, machine.stage}
    for name, start, end in problem.downtime:
        is_within = hours(problem, start) < hour < hours(problem, end, day_ends=True)
        if is_within and name in {None, *names}:
            return False
    own = [row for row in problem.shifts if names & set(row.machines or ())]
    shifts = own or [row for row in problem.shifts if not row.machines]
    now = datetime.fromisoformat(problem.start) + timedelta(hours=hour)
    clock, today, yesterday = f"{now:%H:%M}", now.weekday(), (now.weekday() - 1) % 7
    for days, opens, closes, *_ in shifts:
        if "-" in days:
            first, last = map(DAY_NAMES.index, days.split("-"))
            days = (DAY_NAMES * 2)[first : last + 1 + 7 * (last < first)]
        if DAY_NAMES[today] in days and opens <= clock and (clock < closes or closes <= opens):
            return True
        if DAY_NAMES[yesterday] in days and clock < closes <= opens:
            return True
    return not shifts


@pytest.mark.parametrize("seed", range(12))
def test_calendars_hour_by_hour(seed):
    """For the model's calendar, and for the checker's own use of it. All edges are whole hours."""
    rng = random.Random(seed)
    problem = random_problem(seed, 1, ["shifts", "downtime", "wide_downtime", "dates"], demand=20)
    for machine in problem.machines:
        calendar = problem.shop.machines[machine.machine].calendar
        uptime = Uptime(calendar)
        up = [is_up(problem, machine, hour + 0.5) for hour in range(8 * 168)]
        spells = [list(own) for on, own in groupby(range(len(up)), up.__getitem__) if not on]
        windows = [(spell[0], spell[-1] + 1) for spell in spells if spell[0] < 1_000]
        assert list(calendar.windows(1_000)) == windows
        working = [hour for hour, on in enumerate(up) if on]
        for start in rng.sample(range(1_000), 60):
            done = sum(up[:start])
            assert calendar.worked_by(start) == pytest.approx(done)
            assert uptime.worked_by(np.array([start])) == pytest.approx([done])
            assert uptime.resumes(np.array([start])) == [working[done]]
            assert bool(uptime.downtime_at(start)) != up[start]
            for work in (1, rng.randint(1, len(working) - done)):
                end = pytest.approx(working[done + work - 1] + 1)
                assert calendar.finish(start, work) == end
                assert uptime.finish(start, work) == end
                assert uptime.finishes(np.array([done + work]))[0] == end


def cuts(units):
    if not units:
        return [[]]
    return [[size, *rest] for size in range(1, units + 1) for rest in cuts(units - size)]


@pytest.mark.parametrize("demand", range(1, 9))
def test_size_rules_against_every_cut(demand):
    every = cuts(demand)
    for smallest, largest, pack in product([1, 2, 3, 4, 9], [1, 2, 3, 5, 7, 9], [1, 2, 3, 4, 9]):
        sizes = Sizes(demand, smallest, largest, pack)
        allowed = [
            cut
            for cut in every
            if max(cut) <= largest
            and (len(cut) == 1 or min(cut) >= smallest)
            and not any(size % pack for size in cut[:-1])
        ]
        assert [cut for cut in every if sizes.allow(cut)] == allowed, sizes
        assert set(sizes.counts) == set(map(len, allowed)), sizes
        for cut in (cut for cut in every if len(cut) in sizes.counts):
            fitted = sizes.fit(cut)
            assert fitted in allowed, (sizes, cut)
            assert fitted == cut if cut in allowed else len(fitted) == len(cut), (sizes, cut)
