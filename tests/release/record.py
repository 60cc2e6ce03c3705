"""Writes the newest release's folder in `data/`. Run it on that release's code, and no other:

git worktree add --detach ../release 60d9a9f
PYTHONPATH=../release python tests/release/record.py

Each earlier folder was written by the `record.py` of the release that followed it.
"""

import gzip
import json
import re
from dataclasses import replace
from pathlib import Path

import surface
from stored import FORMAT_1, GRID_SIZES, digest, operations_digest, stored
from stored import FORMAT_2 as DATA

import sched_core
from dashboard.lessons import LESSONS
from dashboard.state import scenario_file
from dashboard.state.choice import Choice
from dashboard.state.draft import Draft
from dashboard.state.mappings import MappingShelf
from dashboard.state.storage import Store
from dashboard.state.work import BY_HAND, Work
from sched_core import Block, Plan, evaluate, experiments, io, read, solve
from sched_core.experiments.designs import DESIGNS
from sched_core.io.reading.mappings import FileMapping
from sched_core.methods.registry import METHODS, PUBLISHED, SLOTS, find_method
from sched_core.teaching.exercises import numbered_exercise
from tests.random_problems import random_plan, random_problem

RELEASE = Path(sched_core.__file__).parents[1]
SAMPLES = sorted(path.stem for path in (RELEASE / "sample_data").glob("*.json"))
COMBINED = ("EDD/Fixed/Equal/Given", "Rand/Sweep/Equal/Insertion", "JS/Fixed/SA/Johnson")


def write(name, document):
    """One entry a line."""
    entries = (f"{json.dumps(str(key))}: {json.dumps(value)}" for key, value in document.items())
    data = ("{\n" + ",\n".join(entries) + "\n}\n").encode()
    (DATA / name).write_bytes(gzip.compress(data, mtime=0) if name.endswith(".gz") else data)


def record_surface():
    pages = (RELEASE / "docs" / name for name in ("api.md", "analysis.md"))
    page = "".join(path.read_text(encoding="utf-8") for path in pages)
    documented = set(re.findall(r"[`.](\w+)", page))
    described = {name: surface.describe(item) for name, item in surface.public_objects().items()}
    for entry in described.values():
        entry["members"] = {n: m for n, m in entry["members"].items() if n in documented}
        for builtin in ("count", "index"):
            entry["members"].pop(builtin, None)
    write("signatures.json", described)
    write("commands.json", surface.commands())
    write("columns.json", surface.table_columns())
    methods = [*METHODS, *PUBLISHED, *COMBINED]
    names = {
        "methods": {name: [p.name for p in find_method(name).parameters] for name in methods},
        "slots": {slot: list(choices) for slot, choices in SLOTS.items()},
        "samples": SAMPLES,
        "lessons": list(LESSONS),
    }
    write("names.json", names)


def record_generators():
    prints = {}
    for design in DESIGNS:
        drawn = [experiments.generate(design, seed=seed) for seed in (0, 1, 2, 12345)]
        cells = experiments.grid(design, seed=7, draws=1, **GRID_SIZES.get(design, {}))
        prints[design] = {
            "seeds": {s: digest(p.to_dict()) for s, p in zip((0, 1, 2, 12345), drawn, strict=True)},
            "grid": digest([cell.name for cell in cells]),
            "cells": [[cell.factors, digest(cell.problem.to_dict())] for cell in cells[:2]],
        }
    if json.loads(json.dumps(prints)) != stored(FORMAT_1 / "generators.json"):  # slow to test
        write("generators.json", prints)
    numbers = (1, 1000, 4711, 9999)
    write("exercises.json", {n: digest(numbered_exercise(n).problem.to_dict()) for n in numbers})


def record_dispatch():
    """Plans of blocks alone, and for every third problem the runs that a search stored."""
    cases = {}
    for seed in range(150):
        problem = random_problem(seed, size=1 + seed % 4)
        plan = random_plan(problem, seed)
        products = list(dict.fromkeys(block.product for block in plan.blocks))
        grouped = sorted(plan.blocks, key=lambda block: products.index(block.product))
        plans = [plan, Plan(plan.blocks, True), Plan(grouped, True)]
        if seed % 3 == 0:
            plans.append(solve(problem, seed=seed, iterations=3000, workers=1).plan)
        timed = [(p, evaluate(problem, p)) for p in dict.fromkeys(plans)]
        cases[str(seed)] = {
            "problem": problem.to_dict(),
            "plans": [[p.to_dict(), r.makespan, operations_digest(r)] for p, r in timed],
        }
    write("dispatch.json.gz", cases)


def record_methods():
    cases = {}
    for name, source in (("pump-factory", "pump-factory"), ("all tables", DATA / "shop.json")):
        problem = read(source)
        suited = [m for m in (*PUBLISHED, *COMBINED) if not find_method(m).unsuited(problem)]
        limits = {m: 6 if m in METHODS else 300 for m in suited}
        cases[name] = {
            "problem": problem.to_dict(),
            "runs": [
                [m, 3, n, solve(problem, m, seed=3, iterations=n, workers=1).makespan]
                for m, n in limits.items()
            ],
        }
    write("methods.json.gz", cases)


def record_files():
    shop = read(DATA / "shop.json")
    for name in ("shop.json", "shop.xlsx", "shop.zip", "shop"):
        io.write(shop, DATA / name)
    blocks = [Block("Cart", 4), Block("Cart", 5), Block("Axle", 3), Block("Bügel", 9)]
    results = {
        "runs": solve(shop, seed=1, iterations=20_000, workers=1),
        "blocks": replace(evaluate(shop, Plan(blocks)), method=BY_HAND),
        "product-order": evaluate(shop, Plan(blocks, keep_product_order=True)),
    }
    assert any(run.into for run in results["runs"].plan.runs)
    assert results["runs"].tardiness > 0
    for name, result in results.items():
        io.write(result, DATA / f"result-{name}.json")
    io.write(results["runs"], DATA / "result-runs.xlsx")

    choice = Choice("best", parameters={"best": {"blocks": 2}}, time_limit=2.5, seed=7)
    works = {n: Work(Draft.of(shop), choice, r, True, "shop") for n, r in results.items()}
    example = read("worked-example")
    solved = solve(example, iterations=20_000, blocks=2)
    works["part rows"] = Work(Draft.of(example), result=solved, found_with={"blocks": 2})
    typed = ({"product": "Cart", "quantity": "4o", "due": "next week"},)
    works["mistyped"] = works["runs"].with_draft(works["runs"].draft.with_rows("orders", typed))
    works["unsolved"] = Work(Draft.of(shop))
    (DATA / "scenarios.json").write_bytes(scenario_file.dump(works))
    store = Store(DATA / "saved-work")
    store.write("current", {"current": works["runs"]})
    store.write("scenarios", works)


def record_mapping():
    """`mapped/` holds a shop's own files, which only `mapping.json` makes readable."""
    mapping = FileMapping.from_dict(json.loads((DATA / "mapping.json").read_bytes()))
    write("mapping.json", mapping.to_dict())
    MappingShelf(DATA / "saved-work").keep(mapping, [])
    problem = io.load(DATA / "mapped", mapping=DATA / "mapping.json", start="2027-01-04").problem
    io.write(problem, DATA / "mapped.json")


if __name__ == "__main__":
    assert not (RELEASE / "tests/release/data" / DATA.name).exists(), "this is not the release"
    record_files()
    record_mapping()
    record_surface()
    record_generators()
    record_dispatch()
    record_methods()
