"""Writes `data/`. It must run on the code of release 1.0.0, never on a later one:

git worktree add --detach ../release 6530393
PYTHONPATH=../release python tests/release/record.py
"""

import gzip
import json
import re
from dataclasses import replace
from pathlib import Path

import surface
from stored import DATA, GRID_SIZES, digest, operations_digest

import sched_core
from dashboard.state import scenario_file
from dashboard.state.choice import Choice
from dashboard.state.draft import Draft
from dashboard.state.storage import Store
from dashboard.state.work import BY_HAND, Work
from sched_core import Block, Plan, evaluate, experiments, io, read, solve
from sched_core.experiments.designs import DESIGNS
from sched_core.methods.registry import METHODS, PUBLISHED, SLOTS, find_method
from sched_core.model.tables import FORMAT
from tests.random_problems import random_plan, random_problem

SAMPLES = ("worked-example", "lot-streaming", "aging", "blocking", "batches", "plant")
COMBINED = ("Rand/Sweep/Equal/Insertion", "Given/GA/Equal/Given", "JS/Fixed/SA/Johnson")


def write(name, document):
    """One entry a line."""
    entries = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in document.items())
    data = ("{\n" + ",\n".join(entries) + "\n}\n").encode()
    (DATA / name).write_bytes(gzip.compress(data, mtime=0) if name.endswith(".gz") else data)


def record_surface():
    docs = Path(sched_core.__file__).parents[1] / "docs"
    pages = (docs / name for name in ("api.md", "analysis.md"))  # older releases have the first
    page = "".join(path.read_text(encoding="utf-8") for path in pages if path.exists())
    documented = set(re.findall(r"[`.](\w+)", page))
    described = {name: surface.describe(item) for name, item in surface.public_objects().items()}
    for entry in described.values():
        entry["members"] = {n: m for n, m in entry["members"].items() if n in documented}
        for builtin in ("count", "index"):
            entry["members"].pop(builtin, None)
    write("signatures.json", described)
    write("commands.json", surface.commands())
    names = [*METHODS, *PUBLISHED, *COMBINED]
    taken = {name: [p.name for p in find_method(name).parameters] for name in names}
    write("names.json", {"methods": taken, "slots": {s: list(c) for s, c in SLOTS.items()}})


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
    write("generators.json", prints)


def record_dispatch():
    cases = {}
    for seed in range(150):
        problem = random_problem(seed, size=1 + seed % 4)
        plan = random_plan(problem, seed)
        products = list(dict.fromkeys(block.product for block in plan.blocks))
        grouped = sorted(plan.blocks, key=lambda block: products.index(block.product))
        plans = (plan, Plan(plan.blocks, True), Plan(grouped, True))
        timed = [(p, evaluate(problem, p)) for p in dict.fromkeys(plans)]
        cases[str(seed)] = {
            "problem": problem.to_dict(),
            "plans": [[p.to_dict(), r.makespan, operations_digest(r)] for p, r in timed],
        }
    write("dispatch.json.gz", cases)


def record_methods():
    problems = {name: read(name) for name in SAMPLES} | {"all tables": read(DATA / "shop.json")}
    cases = {}
    for name, problem in problems.items():
        suited = [m for m in (*PUBLISHED, *COMBINED) if not find_method(m).unsuited(problem)]
        limits = {m: 6 if m in METHODS else 5000 for m in suited}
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
    blocks = [Block("Table", 2), Block("Table", 4), Block("Stool", 3), Block("Shelf", 4)]
    results = {
        "runs": solve(shop, seed=1, iterations=20_000, workers=1),
        "blocks": replace(evaluate(shop, Plan(blocks)), method=BY_HAND),
        "product-order": evaluate(shop, Plan(blocks, keep_product_order=True)),
    }
    assert results["runs"].plan.runs
    assert {"maintenance", "blocked"} <= {row.kind for row in results["runs"].operations}
    for name, result in results.items():
        io.write(result, DATA / f"result-{name}.json")
    io.write(results["runs"], DATA / "result-runs.xlsx")

    choice = Choice("best", parameters={"best": {"blocks": 2}}, time_limit=2.5, seed=7)
    works = {n: Work(Draft.of(shop), choice, r, True, "shop") for n, r in results.items()}
    example = read("worked-example")
    works["part rows"] = Work(Draft.of(example), result=solve(example, iterations=20_000))
    typed = ({"product": "Product", "demand": "4o", "assembly_time": "90 s"},)
    mistyped = works["part rows"].draft.with_rows("products", typed)
    works["mistyped"] = works["part rows"].with_draft(mistyped)
    works["unsolved"] = Work(Draft.of(example))
    (DATA / "scenarios.json").write_bytes(scenario_file.dump(works))
    store = Store(DATA / "saved-work")
    store.write("current", {"current": works["runs"]})
    store.write("scenarios", works)


def record_left_out_work():
    """The release made neither a part's components nor the route of a product with parts."""
    folder, works = DATA / "left-out", {}
    for name in ("sub-assembly", "product-route"):
        problem = read(folder / f"{name}.json")
        [product] = problem.shop.products
        io.write(solve(problem, iterations=1000), folder / f"{name}.result.json")
        works[name] = Work(Draft.of(problem), result=solve(problem, iterations=1000))
        more = [r._replace(demand=5) if r.product == product else r for r in problem.products]
        larger = replace(problem, products=more)
        result = evaluate(larger, Plan([Block(product, 2), Block(product, 3)]))
        works[f"{name}, two blocks"] = Work(Draft.of(larger), result=_with_runs(result))
    (folder / "scenarios.json").write_bytes(scenario_file.dump(works))
    store = Store(folder / "saved-work")
    store.write("current", {"current": works["sub-assembly, two blocks"]})
    store.write("scenarios", works)


def _with_runs(result):
    keys = ("machine", "product", "block", "part", "step", "first", "quantity")
    rows = sorted((row for row in result.operations if row.quantity), key=lambda row: row.start)
    runs = [{k: getattr(r, k) for k in keys} for r in rows if r.kind in ("process", "assembly")]
    return evaluate(result.problem, result.plan.to_dict() | {"runs": runs})


if __name__ == "__main__":
    assert FORMAT == 1, "this is not the release"
    record_files()
    record_left_out_work()
    record_surface()
    record_generators()
    record_dispatch()
    record_methods()
