"""Contacts in time, arranged so that a node's next chance to infect is found by bisection.

A *change* is a moment at which one of a node's contacts begins or ends. Its `contact time` adds up
how long each contact has lasted so far, so it rises at the number of partners, and attempts to
infect are evenly spread over it.

The partners of the moment sit in *seats* 0, 1, 2, ... When one leaves, the last takes that seat. So
a change fills one seat, and the tables grow with the contacts, however many of them overlap. A node
needs no more seats than it has partners in all, so each stub of the network of partners is one.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _memory
from .._jit import inline, kernel
from .._machine import pick
from .._results import Floats, Integers
from ..networks import Contacts

_BYTES_PER_CONTACT = 400  # while the tables are made; 112 remain


class Timetable(NamedTuple):
    first: Integers  # a node's changes are first[node]..first[node + 1]
    time: Floats  # of each change
    met: Floats  # the node's contact time up to it
    partners: NDArray[np.int32]  # how many there are after it
    seats: Integers  # the entries below of a stub are seats[stub]..seats[stub + 1]
    since: NDArray[np.int32]  # the change at which the seat was taken
    sitter: NDArray[np.int32]  # by whom


@kernel
def _seat(
    node: Any, side: Any, time: Any, indptr: Any, held: Any, holder: Any, met: Any, out: Any
) -> None:
    """Go through the changes. `side` is a contact as one node sees it, or ~that for its end.

    The rows of `out` get the number of partners, the stub whose seat was taken, and the side.
    """
    n = 0
    for change in range(len(node)):
        base, mine = np.int64(indptr[node[change]]), side[change]
        if change and node[change] == node[change - 1]:
            met[change] = met[change - 1] + n * (time[change] - time[change - 1])
        if mine >= 0:
            stub = base + n
            n += 1
        else:
            n -= 1
            stub, mine = held[~mine], holder[base + n]
        held[mine], holder[stub] = stub, mine
        out[0, change], out[1, change], out[2, change] = n, stub, mine


def new_timetable(contacts: Contacts) -> Timetable:
    m, indptr = contacts.n_contacts, contacts.aggregate().indptr
    _memory.require(_BYTES_PER_CONTACT * m, f"replaying {m:,} contacts")
    sides = np.arange(2 * m, dtype=np.int32)
    time = np.repeat(np.concatenate([contacts.end, contacts.start]), 2)
    node = np.tile(contacts.nodes.ravel(), 2)
    order = np.lexsort((time, node))
    node, side, time = node[order], np.concatenate([~sides, sides])[order], time[order]
    met, out = np.zeros(4 * m), np.empty((3, 4 * m), np.int32)
    held, holder = np.empty(2 * m, np.int64), np.empty(indptr[-1], np.int32)
    _seat(node, side, time, indptr, held, holder, met, out)
    since = np.argsort(out[1], kind="stable").astype(np.int32)
    return Timetable(
        first=node.searchsorted(np.arange(contacts.n_nodes + 1)),
        time=time,
        met=met,
        partners=out[0].copy(),
        seats=out[1, since].searchsorted(np.arange(len(holder) + 1)),
        since=since,
        sitter=contacts.nodes.ravel()[out[2, since] ^ 1],
    )


@inline
def last_up_to(values: Any, first: Any, stop: Any, x: Any) -> Any:
    """The last place in first..stop whose value is at most x, or `first` if there is none."""
    size = stop - first
    while size > 1:
        half = size >> 1
        first = pick(values[np.uint64(first + half)] <= x, first + half, first)
        size -= half
    return first


@inline
def contact_time(table: Any, node: Any, phase: float) -> Any:
    """How much of it a node has had at this time of the period. It must have a contact."""
    change = last_up_to(table.time, table.first[node], table.first[node + 1], phase)
    return table.met[change] + table.partners[change] * max(phase - table.time[change], 0.0)


@inline
def sitter(table: Any, stub: Any, change: Any) -> Any:
    """Who is in a seat after this change. Someone must be."""
    entry = last_up_to(table.since, table.seats[stub], table.seats[stub + 1], change)
    return np.int64(table.sitter[entry])
