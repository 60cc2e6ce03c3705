"""Which move to try next: those that have lately gained most for their work are tried most."""

from sched_core.jit.compiled import helper, inlined
from sched_core.methods.best.walk import Walk
from sched_core.methods.chance import uniform

_TRIES_PER_UPDATE = 500
_MEMORY = 0.97  # what is left of a move's record after an update
_OVERHEAD = 20  # the work of making any move, in tasks timed


@inlined
def draw_move(walk: Walk) -> int:
    number, drawn = 0, uniform(walk.chance) * walk.moves[len(walk.moves) - 1].odds
    while walk.moves[number].odds <= drawn:
        number += 1
    return number


@inlined
def note_outcome(walk: Walk, timed: int, gain: float) -> None:
    now = walk.state[0]
    move = walk.moves[now.move]
    move.work, now.tries = move.work + timed + _OVERHEAD, now.tries + 1
    move.gain += gain**0.5  # so that a lucky stroke does not outweigh steady gains
    if now.tries % _TRIES_PER_UPDATE == 0:
        _update_odds(walk)


@helper
def _update_odds(walk: Walk) -> None:
    gain = work = 1e-30
    for move in walk.moves:
        gain, work = gain + move.gain, work + move.work
    total, trust = 0.0, 0.01 * work
    for move in walk.moves:
        merit = (move.gain * work / gain + trust) / (move.work + trust)
        total += move.prior * max(merit, walk.state[0].least_odds)
        move.odds, move.gain, move.work = total, move.gain * _MEMORY, move.work * _MEMORY
