"""Runs several chains of search side by side, on all the cores that a search may use."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from sched_core.methods.search import Search

_TICK_SECONDS = 0.04  # between looks at the limits and the stop signal
_SLICE_SECONDS = 0.002
_TICKS = 50  # in a round that is counted in iterations


class Chain(ABC):
    """A search that moves on in steps and keeps its best solution."""

    _slice = 1

    @abstractmethod
    def advance(self, steps: int, cooled: float) -> None:
        """Takes some steps. `cooled` runs from 0 to 1 over a round."""

    def is_done(self) -> bool:
        """Whether more steps would be in vain. A round ends when one of its chains says so."""
        return False

    def run(self, search: Search, steps: int, until: float, cooled: float) -> int:
        """Advances by `steps`, or up to a time, in slices that fit the speed it finds."""
        done = 0
        while done < steps and not self.is_done():
            count, started = min(self._slice, steps - done), time.perf_counter()
            self.advance(count, cooled)
            done += count
            pace = _SLICE_SECONDS / max(time.perf_counter() - started, 1e-6)
            self._slice = max(1, int(count * min(pace, 4)))
            if search.seconds >= until or search.is_cut_short():
                break
        return done


def chain_count(search: Search) -> int:
    """One chain per core; but two if iterations are counted, so that any machine agrees."""
    return search.workers if search.iteration_limit is None else 2


def run_round(
    search: Search,
    chains: Sequence[Chain],
    until_share: float,
    on_tick: Callable[[], None] = lambda: None,
) -> None:
    """Lets the chains share the search's limit up to a share of it.

    `on_tick` is called after each tick, while no chain runs.
    """
    begun = share_done(search)
    workers = min(search.workers, len(chains))
    if search.iteration_limit is None:
        steps, seconds = 2**62, min(_TICK_SECONDS, (search.time_limit or 1) / 100)
    else:
        budget = (until_share - begun) * search.iteration_limit
        steps, seconds = max(int(budget / len(chains) / _TICKS), 1), float("inf")

    def tick(cooled: float, chain: Chain) -> int:
        until = search.seconds + seconds * workers / len(chains)
        return chain.run(search, steps, until, cooled)

    with ThreadPoolExecutor(workers) as pool:
        while not search.over() and (share := share_done(search)) < until_share:
            cooled = (share - begun) / (until_share - begun)
            search.iterations += sum(pool.map(partial(tick, cooled), chains))
            on_tick()
            if any(chain.is_done() for chain in chains):
                return


def share_done(search: Search) -> float:
    """Counted iterations alone set the pace, so that the clock cannot change the result."""
    return search.iterations / search.iteration_limit if search.iteration_limit else search.share
