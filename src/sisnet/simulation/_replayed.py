"""The SIS process on contacts that come and go, exactly and in continuous time.

Each infected node has one appointment in a heap: its recovery, or its next attempt to infect if
that comes sooner. An attempt is due when the node has had an exponential amount of contact time,
and the timetable says when that is. So contacts at which nothing happens are never looked at.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._jit import inline
from .._random import State, below, exponential, uniform
from .._results import Floats
from ..networks._recovery import relative_recovery
from ._bins import _flip, degree_of, is_infected
from ._ledger import elapse, note
from ._replay import Replay
from ._timetable import Timetable, contact_time, last_up_to, sitter

# In the contacts' own unit of time, but for `unit`.
CLOCK = np.dtype(
    [
        ("period", "f8"),
        ("unit", "f8"),  # what one unit of the kernels' time lasts
        ("dose", "f8"),  # the mean contact time between two attempts
        ("offset", "f8"),  # the phase at time 0
        ("anytime", "i8"),  # whether each outbreak draws its own offset
    ]
)
APPOINTMENT = np.dtype([("time", "f8"), ("node", "i8")])
CASE = np.dtype(
    [
        ("rate", "f8"),  # at which the node recovers
        ("recovery", "f8"),  # when it will
        ("periods", "f8"),  # its next attempt comes after so many whole periods,
        ("met", "f8"),  # and so much contact time,
        ("change", "i8"),  # and this change
    ]
)


class Marks(NamedTuple):
    """The part of `Bins` that says who is infected."""

    infected: NDArray[np.uint64]
    indptr: NDArray[np.uint32]


class Replayed(NamedTuple):
    ledger: NDArray[np.void]
    random: State
    occupancy: Floats
    bins: Marks
    table: Timetable
    clock: NDArray[np.void]
    heap: NDArray[np.void]  # its first ledger.n entries
    cases: NDArray[np.void]  # by node


def new_replayed(common: tuple[Any, ...], replay: Replay, rate: float, anytime: bool) -> Replayed:
    n, dose = replay.n_nodes, replay.unit / (rate * replay.gain) if rate * replay.gain else np.inf
    clock = np.array([(replay.period, replay.unit, dose, 0.0, anytime)], CLOCK)
    marks, cases = Marks(np.zeros(n // 64 + 1, np.uint64), replay.indptr), np.zeros(n, CASE)
    cases["rate"] = relative_recovery(replay)
    ledger, random, occupancy = common
    heap = np.zeros(n, APPOINTMENT)
    return Replayed(ledger, random, occupancy, marks, replay.table, clock, heap, cases)


@inline
def _next_time(process: Any, node: Any) -> Any:
    """Draw a node's next attempt, and return the time of its appointment."""
    table, clock, case = process.table, process.clock[0], process.cases[node]
    first, last = table.first[node], table.first[node + 1] - 1
    total = table.met[last]
    case.met += exponential(process.random) * clock.dose
    if case.met >= total:
        periods = np.floor(case.met / total)
        case.periods += periods
        case.met -= periods * total
        if not 0 <= case.met < total:  # by rounding, or at a rate of 0
            case.met = 0.0
    # The contact time is higher at the next change, so after this one there is a partner.
    change = case.change = last_up_to(table.met, first, last, case.met)
    phase = table.time[change] + (case.met - table.met[change]) / table.partners[change]
    time = (case.periods * clock.period + phase - clock.offset) / clock.unit
    return time if time < case.recovery else case.recovery


@inline
def _infect_at(process: Any, node: Any, now: float) -> None:
    ledger, clock, case = process.ledger[0], process.clock[0], process.cases[node]
    time = case.recovery = now + exponential(process.random) / case.rate
    degree = degree_of(process.bins, node)
    if degree:
        moment = now * clock.unit + clock.offset
        case.periods = np.floor(moment / clock.period)
        case.met = contact_time(process.table, node, moment - case.periods * clock.period)
        time = _next_time(process, node)
    heap, at = process.heap, ledger.n
    while at > 0:
        parent = (at - 1) >> 1
        if heap[parent].time <= time:
            break
        heap[at].time, heap[at].node = heap[parent].time, heap[parent].node
        at = parent
    heap[at].time, heap[at].node = time, node
    _flip(process.bins, node)
    note(ledger, process.occupancy, degree, degree, 1)


@inline
def _replace_first(heap: Any, n: Any, time: float, node: Any) -> None:
    at = 0
    while 2 * at + 1 < n:
        child = 2 * at + 1
        child += heap[min(child + 1, n - 1)].time < heap[child].time
        if heap[child].time >= time:
            break
        heap[at].time, heap[at].node = heap[child].time, heap[child].node
        at = child
    heap[at].time, heap[at].node = time, node


@inline
def _cure(process: Any, node: Any) -> None:
    degree = degree_of(process.bins, node)
    _flip(process.bins, node)
    note(process.ledger[0], process.occupancy, degree, degree, -1)


@inline
def _wait_for_a_susceptible(process: Any, node: Any, now: float) -> None:
    """If every partner is infected, skip to when one recovers or the partners change.

    Without this a run would cost in proportion to the rate, though ever less would happen.
    """
    table, case, free = process.table, process.cases[node], np.inf
    partners, stubs = table.partners[case.change], np.int64(process.bins.indptr[node])
    for stub in range(stubs, stubs + partners):
        partner = sitter(table, stub, case.change)
        if not is_infected(process.bins, partner):
            return
        free = min(free, process.cases[partner].recovery)
    skipped = (free - now) * process.clock[0].unit * partners
    case.met = min(case.met + skipped, table.met[case.change + 1])


@inline
def advance(process: Any, until: float) -> bool:
    ledger, heap, table = process.ledger[0], process.heap, process.table
    while ledger.n > 0 and ledger.fuel > 0:
        now, node = heap[0].time, heap[0].node
        # A state that `resume` began in the past catches up while the ledger's clock stands.
        case, held = process.cases[node], max(now - ledger.time, 0.0)
        ledger.excess = case.rate - 1
        if not elapse(ledger, held, until):
            return True
        ledger.alone += held * (ledger.n == 1) * ledger.excess
        if now == case.recovery:
            _cure(process, node)
            _replace_first(heap, ledger.n, heap[ledger.n].time, heap[ledger.n].node)
            ledger.last = node
            ledger.events += 1
            continue
        seat = below(process.random, table.partners[case.change])
        target = sitter(table, np.int64(process.bins.indptr[node]) + seat, case.change)
        wasted = is_infected(process.bins, target)
        if wasted and seat == 0:  # so seldom that it costs no more than the attempts do
            _wait_for_a_susceptible(process, node, now)
        _replace_first(heap, ledger.n, _next_time(process, node), node)
        if not wasted:
            ledger.last, ledger.source = target, node
            _infect_at(process, target, now)
            ledger.events += 1
    return False


@inline
def infect(process: Any, node: Any) -> None:
    clock = process.clock[0]
    if clock.anytime and process.ledger[0].n == 0:
        clock.offset = uniform(process.random) * clock.period
    _infect_at(process, np.int64(node), process.ledger[0].time)


@inline
def resume(process: Any, state: Any, lag: float) -> None:
    for at in range(len(state)):
        _infect_at(process, np.int64(state[at]), process.ledger[0].time - lag)


@inline
def restore(process: Any, state: Any) -> None:
    resume(process, state, 0.0)


@inline
def save(process: Any, state: Any) -> None:
    for at in range(process.ledger[0].n):
        state[at] = process.heap[at].node


@inline
def clear(process: Any) -> None:
    for at in range(process.ledger[0].n):
        _cure(process, process.heap[at].node)


@inline
def count_infected(process: Any, by_group: Any) -> None:
    for at in range(process.ledger[0].n):
        by_group[degree_of(process.bins, process.heap[at].node)] += 1


@inline
def count_exposed(process: Any, by_group: Any, aside: Any) -> None:
    """Never asked for: `quasi_stationary` refuses to measure the exposure of contacts."""
