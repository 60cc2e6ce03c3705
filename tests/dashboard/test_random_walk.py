"""Two tabs edit, undo and search over a bad line to a server that dies, beside a plain model.

The tabs do what `link.js` does: they number commands, and send them until they are confirmed. The
model is a list of parts with their times and quantities, and a list of its earlier states.
"""

import json
import random
import threading
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import count

from dashboard import actions
from dashboard.state import table_edits
from dashboard.state.commands import Tab, take_commands
from dashboard.state.draft import Draft
from dashboard.state.work import Work
from sched_core import Block, Plan, evaluate, read
from tests.dashboard.test_workspace import opened

TIME = "time:Stage 1"
STEPS = 90


@dataclass(frozen=True)
class State:
    """`parts` has a name, a time and a quantity by row. `planned` is what the plan was made for."""

    parts: dict
    planned: frozenset | None = None

    @property
    def data(self):
        return frozenset(self.parts.values())


@dataclass
class Model:
    now: State
    past: list = field(default_factory=list)
    undone: list = field(default_factory=list)
    authors: list = field(default_factory=list)  # of all changes so far
    search: int | None = None  # how many earlier states there were when it began

    def change(self, author, parts):
        if parts != self.now.parts:
            self.past.append(self.now)
            self.undone.clear()
        self.now = replace(self.now, parts=parts)
        self.authors.append(author)

    def go(self, author, seen, ahead, behind):
        if ahead and set(self.authors[seen:]) <= {author, "search"}:
            behind.append(self.now)
            self.now, self.search = ahead.pop(), None
            self.authors.append(author)
            return True
        return False

    def solve(self):
        if self.search is None or [*self.past, self.now][self.search].parts != self.now.parts:
            self.search = len(self.past)

    def finish_search(self, is_another_plan):
        began, *later = [*self.past, self.now][self.search :]
        states = [replace(state, planned=began.data) for state in (began, *later)]
        is_step = began.planned is not None and is_another_plan
        *self.past[self.search :], self.now = [began] * is_step + states
        if is_step:
            self.undone.clear()
        self.authors.append("search")
        self.search = None


@dataclass
class Browser:
    """`rows` are what it shows, with its unconfirmed edits."""

    sender: str = ""
    session: Tab = field(default_factory=Tab)
    made: int = 0
    waiting: list = field(default_factory=list)  # each command with what it does to the model
    sent: list = field(default_factory=list)  # Streamlit keeps this, and may send it at any time
    rows: dict = field(default_factory=dict)


def parts_of(draft):
    quantities = {row["part"]: row.get("quantity", "1") for row in draft.rows("bom")}
    rows = draft.table("routes")
    assert sorted(quantities) == sorted(row["part"] for row in rows.values())
    return {own: (row["part"], row[TIME], quantities[row["part"]]) for own, row in rows.items()}


@cache
def in_blocks(problem, sizes):
    return evaluate(problem, Plan([Block("Product", size) for size in sizes]))


class Walk:
    def __init__(self, folder, seed, monkeypatch):
        self.folder, self.rng, self.names = folder, random.Random(seed), count()
        self.gates, self.done, self.outcomes = {}, set(), Counter()
        self.sizes, self.searches = (4,), set()
        monkeypatch.setattr(actions, "solve", self.search)
        draft = Draft.of(read("worked-example"))
        bill = tuple(row | {"quantity": str(n)} for n, row in enumerate(draft.rows("bom"), 2))
        self.space = opened(folder)
        self.space.change(lambda _: Work(draft.with_rows("bom", bill)))
        self.model = Model(State(parts_of(self.space.work.draft)))
        self.browsers = [Browser("a"), Browser("b")]
        for browser in self.browsers:
            self.draw(browser)

    def search(self, problem, stop, **_):
        """Ends when the walk says so, also after it was cancelled."""
        assert self.gates.setdefault(stop, threading.Event()).wait(60)
        return in_blocks(problem, self.sizes)

    # What people do

    def give(self, browser, action, effect, **arguments):
        browser.made += 1
        command = {"sender": browser.sender, "number": browser.made, "seen": browser.seen}
        command |= {"name": action.__name__, "arguments": arguments}
        browser.waiting.append((json.loads(json.dumps(command)), effect))

    def edit(self, browser, effect, **edit):
        author = browser.seen.tab

        def in_model():
            parts = effect(dict(self.model.now.parts))
            if parts is not None:
                self.model.change(author, parts)
            return parts is not None

        self.give(
            browser, actions.edit_table, in_model, table="routes", frame=browser.frame, **edit
        )

    def type(self, browser):
        row, column = self.rng.choice(list(browser.rows)), self.rng.choice(["part", TIME])
        place = int(column == TIME)
        text, was = f"{'' if place else 'P'}{next(self.names) + 10}", browser.rows[row][column]
        browser.rows[row] = browser.rows[row] | {column: text}

        def effect(parts):
            if row not in parts or parts[row][place] != was:
                return None
            return parts | {row: (*parts[row][:place], text, *parts[row][place + 1 :])}

        self.edit(browser, effect, cells=[[row, column, text, was]])

    def add(self, browser):
        row = name = f"N{next(self.names)}"
        browser.rows[row] = {"part": name, TIME: "3"}
        cells = [[row, column, text, ""] for column, text in browser.rows[row].items()]
        self.edit(browser, lambda parts: parts | {row: (name, "3", "1")}, added=[row], cells=cells)

    def delete(self, browser):
        if len(browser.rows) == 1:
            return
        row = self.rng.choice(list(browser.rows)[1:])  # the first stays, so there is always a part
        seen = browser.rows.pop(row)

        def effect(parts):
            is_as_seen = row not in parts or parts.pop(row)[:2] == (seen["part"], seen[TIME])
            return parts if is_as_seen else None

        self.edit(browser, effect, removed={row: seen})

    def undo(self, browser):
        model, given = self.model, (browser.seen.tab, browser.changes_seen)
        self.give(browser, actions.undo, lambda: model.go(*given, model.past, model.undone))

    def redo(self, browser):
        model, given = self.model, (browser.seen.tab, browser.changes_seen)
        self.give(browser, actions.redo, lambda: model.go(*given, model.undone, model.past))

    def solve(self, browser):
        self.give(browser, actions.press_solve, lambda: self.model.solve() or True)

    # What the line and the server do

    def deliver(self, browser):
        """The answer gets lost."""
        browser.sent = browser.waiting.copy()
        self.repeat(browser)

    def repeat(self, browser):
        for command, _ in browser.sent:
            take_commands(self.space, browser.session, [command])
            self.searches.update(self.space.jobs.values())
        refused = 0
        for command, effect in browser.sent:
            if (key := (command["sender"], command["number"])) in self.done:
                self.outcomes["repeated"] += 1
                continue
            self.done.add(key)
            is_taken = effect()
            refused += not is_taken
            self.outcomes[command["name"], is_taken] += 1
        assert len(browser.session.news) == refused  # no command is dropped without a word
        browser.session.news.clear()

    def exchange(self, browser):
        self.deliver(browser)
        taken = browser.session.taken
        assert all(own["number"] <= taken[own["sender"]] for own, _ in browser.waiting)
        browser.waiting.clear()
        self.draw(browser)
        shown = [(own, row["part"], row[TIME]) for own, row in browser.rows.items()]
        assert shown == [(own, *part[:2]) for own, part in self.model.now.parts.items()]

    def draw(self, browser):
        browser.session.version = self.space.version
        browser.seen, browser.changes_seen = browser.session.seen, len(self.model.authors)
        browser.rows = table_edits.shown_table(self.space.work.draft, "routes")
        browser.frame = actions.frame_of(self.space.work, "routes")

    def expire(self, browser):
        browser.session = Tab()
        self.repeat(browser)

    def reload(self, browser):
        browser.sender, browser.made, browser.session = f"s{next(self.names)}", 0, Tab()
        self.exchange(browser)

    def restart(self, _):
        self.space.cancel(actions.SOLVE)
        self.space = opened(self.folder)
        self.model.past.clear()
        self.model.undone.clear()
        self.model.search = None
        for browser in self.browsers:
            self.expire(browser)

    def end_searches(self, _):
        self.sizes = self.rng.choice([(4,), (2, 2), (3, 1)])
        before = self.space.work.result
        for job in self.searches.copy():
            self.gates.setdefault(job.stop, threading.Event()).set()
            assert job.wait(60)
            assert job.error is None
        self.searches.clear()
        if self.model.search is not None:
            self.model.finish_search(not before or before.plan != self.space.work.result.plan)
            self.outcomes["plan found"] += 1

    def check(self):
        model, saved = self.model, opened(self.folder).work
        for work, state in (self.space.work, model.now), (saved, model.now):
            assert list(parts_of(work.draft).items()) == list(state.parts.items())
            planned = work.result and frozenset(
                parts_of(Draft.of(work.result.problem).by_part).values()
            )
            assert planned == state.planned
        for steps, states in (self.space.past, model.past), (self.space.undone, model.undone):
            assert [parts_of(step.work.draft) for step in steps] == [own.parts for own in states]


MOVES = {
    Walk.type: 5,
    Walk.add: 1,
    Walk.delete: 1,
    Walk.undo: 3,
    Walk.redo: 2,
    Walk.solve: 2,
    Walk.exchange: 10,
    Walk.deliver: 2,
    Walk.repeat: 1,
    Walk.expire: 1,
    Walk.reload: 1,
    Walk.restart: 0.5,
    Walk.end_searches: 2,
}


def test_what_is_shown_saved_and_done_never_differ(tmp_path, monkeypatch):
    outcomes = Counter()
    for seed in range(8):
        walk = Walk(tmp_path / str(seed), seed, monkeypatch)
        for move in walk.rng.choices(list(MOVES), list(MOVES.values()), k=STEPS):
            move(walk, walk.rng.choice(walk.browsers))
            walk.check()
        walk.end_searches(None)
        walk.check()
        outcomes += walk.outcomes
    both_ways = [(name, way) for name in ("edit_table", "undo", "redo") for way in (True, False)]
    assert all(outcomes[kind] for kind in (*both_ways, "repeated", "plan found")), outcomes
