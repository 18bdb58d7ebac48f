"""The memory of past states from which the history method restarts an extinct epidemic.

States are stored at times that do not depend on them, so each is stored in proportion to how long
it is held. They are kept for a *window* of time, first in and first out.

A memory that spans K extinctions biases the run by about 1 / K, so at first the window is the
latest half of the past. But it hands on its own errors, the start included, from one window to the
next. So once it spans 300 extinctions it grows no further, until it is a twenty-fifth of the past.
A long run then renews its memory many times. Nothing depends on when the run will end.

Where contacts repeat with a period, a restart must keep the phase. States are then stored in sets,
at evenly spaced phases of one period. A restart takes the phase just before its own from any set,
and runs that state up to the present; if it dies on the way, another is drawn. That conditions on
survival, as the quasi-stationary state does, so the spacing of the phases leaves no error.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _memory
from .._jit import inline
from .._random import below
from .._results import Floats, Integers
from ._operations import infect, resume, save, state_size

_SHORTEST_GAP = 0.5  # states closer in time than this are near copies
_FEWEST, _WORDS = 8, 1 << 23  # large states are stored less often: about _WORDS words in all

INDEX = np.dtype(
    [
        ("oldest", "i8"),  # states oldest..count are in use
        ("count", "i8"),
        ("next_time", "f8"),  # at which one is stored
        ("restarts", "i8"),
        ("window", "f8"),  # its length when the last state was stored
        ("wanted", "i8"),  # words that did not fit, or 0
        ("period", "f8"),  # or 0
        ("phases", "i8"),  # states in a set: 1 without a period
    ]
)


class History(NamedTuple):
    index: NDArray[np.void]  # type: ignore[assignment]
    words: NDArray[np.uint32]  # state i is words[starts[i] : starts[i + 1]]
    starts: Integers
    times: Floats


def new_history(used: bool, period: float = 0.0, lives: float = 0.0) -> History:
    """An empty memory that takes its first state at time 0, or never if it is not `used`.

    The period holds `lives` infectious periods. A state must be likely to last from phase to phase.
    """
    index = np.zeros(1, INDEX)
    index["next_time"] = 0 if used else np.inf
    index["period"], index["phases"] = period, max(math.ceil(lives / _SHORTEST_GAP), 1)
    return History(index, np.empty(0, np.uint32), np.zeros(1, np.int64), np.empty(0))


def with_room(history: History) -> History:
    """If a state did not fit, the states in use, moved to arrays with as much room again."""
    index = history.index[0]
    if not index["wanted"]:
        return history
    oldest, count = int(index["oldest"]), int(index["count"])
    begin, end = history.starts[oldest], history.starts[count]
    n_states, n_words = count - oldest, int(end - begin)
    size = 2 * n_words + int(index["wanted"]) + (1 << 16)
    _memory.require(4 * (size + len(history.words)), "the history method's stored states")
    moved = History(
        history.index,
        np.empty(size, np.uint32),
        np.empty(2 * n_states + 4097, np.int64),
        np.empty(2 * n_states + 4096),
    )
    moved.words[:n_words] = history.words[begin:end]
    moved.starts[: n_states + 1] = history.starts[oldest : count + 1] - begin
    moved.times[:n_states] = history.times[oldest:count]
    index["oldest"], index["count"], index["wanted"] = 0, n_states, 0
    return moved


@inline
def window_share(extinctions: Any) -> Any:
    """The share of the past that is remembered."""
    return min(0.5, max(300 / (extinctions + 1), 1 / 25))


@inline
def store(history: Any, process: Any) -> bool:
    """Store the present state and forget what is too old. False if Python must make room."""
    index = history.index[0]
    begin, size = history.starts[index.count], state_size(process)
    if index.count == len(history.times) or begin + size > len(history.words):
        index.wanted = size
        return False
    save(process, history.words[begin : begin + size])
    now = history.times[index.count] = index.next_time
    index.count += 1
    history.starts[index.count] = begin + size
    if index.count % index.phases:
        index.next_time = now + index.period / index.phases
        return True
    # However many extinctions a period holds, it gives each phase only one state.
    renewals = min(index.restarts, now / index.period) if index.period else index.restarts
    window = index.window = now * window_share(renewals)
    while history.times[index.oldest + index.phases - 1] < now - window:
        index.oldest += index.phases
    n_sets = (index.count - index.oldest) // index.phases
    mean_size = (begin + size - history.starts[index.oldest]) / n_sets
    most = max(1024.0, 4 * math.sqrt(now))  # their error then falls as fast as the run's
    n_states = min(most, max(_FEWEST, _WORDS / mean_size))
    gap = max(_SHORTEST_GAP, window / n_states)
    index.next_time = now + gap
    if index.period:
        began = np.rint(history.times[index.count - index.phases] / index.period)
        index.next_time = (began + np.ceil(gap / index.period)) * index.period
    return True


@inline
def recall(history: Any, process: Any) -> None:
    """Give an extinct process one of the stored states, at a cost in proportion to its size."""
    index, ledger = history.index[0], process.ledger[0]
    index.restarts += 1
    n_sets, lag = (index.count - index.oldest) // index.phases, 0.0
    if n_sets == 0:  # the first period has no past
        infect(process, ledger.last)
        return
    chosen = index.oldest + index.phases * below(process.random, n_sets)
    if index.period:
        step, phase = index.period / index.phases, ledger.time % index.period
        passed = min(np.int64(phase / step), index.phases - 1)
        chosen, lag = chosen + passed, max(phase - passed * step, 0.0)
    resume(process, history.words[history.starts[chosen] : history.starts[chosen + 1]], lag)
