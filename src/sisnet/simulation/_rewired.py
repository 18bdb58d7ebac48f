"""The SIS process on a network whose edges switch ends, without paying for unseen switches.

The model: at total rate `rewiring * M / 2`, two distinct edges of the M take one of their two
other pairings. Loops and repeated edges may form.

Here only some edges are *known*. The other P stubs form a pool, and given all that has happened
their matching is uniform, so it need not be stored. Each kind of step keeps that true:

- An infection attempt along a pool stub draws its partner from the pool; the edge becomes known.
- A switch of two pool edges leaves a uniform matching uniform, and is skipped.
- A switch of two known edges is carried out.
- A switch of a known edge (a, b) with a pool edge gives every matching of the P + 2 stubs with
  equal probability, except those that join a to b, which are 1 in P + 1. Adding steps that
  change nothing, at 1 / P of the rate, puts those back. The edge is then *released* to the pool.

An attempt makes at most one edge known, so the cost of an event does not grow with `rewiring`.
With `lazy` off no edge is released, all stay known, and this is the plain algorithm.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._jit import inline, kernel
from .._random import State, below, uniform
from .._results import Floats
from ..networks import Network
from . import _bins
from ._bins import DEGREE, NODE, RECOVERY, START, Bins, degree_of, field, is_infected
from ._ledger import tick


class Matching(NamedTuple):
    order: NDArray[np.uint32]  # stubs; known edge e joins order[2e] and order[2e + 1]
    place: NDArray[np.uint32]  # the inverse of order
    owner: NDArray[np.int32]  # of each stub
    known: NDArray[np.int64]  # one number: how many edges are known


class Rewired(NamedTuple):
    ledger: NDArray[np.void]
    random: State
    occupancy: Floats
    bins: Bins
    matching: Matching
    pair_rate: float  # at which two given edges switch
    lazy: bool


def new_matching(network: Network) -> Matching:
    """The network's edges, all known, in arrays of the process's own."""
    n_stubs = len(network.indices)
    matching = Matching(
        np.empty(n_stubs, np.uint32),
        np.empty(n_stubs, np.uint32),
        np.empty(n_stubs, np.int32),
        np.array([n_stubs // 2]),
    )
    _pair_stubs(network.indptr, network.indices, network.indptr.copy(), matching)
    return matching


@kernel
def _pair_stubs(indptr: Any, indices: Any, free: Any, matching: Any) -> None:
    at = 0
    for node in range(len(indptr) - 1):
        for stub in range(indptr[node], indptr[node + 1]):
            matching.owner[stub] = node
        for stub in range(indptr[node], indptr[node + 1]):
            if indices[stub] > node:
                for end in (node, np.int64(indices[stub])):
                    matching.order[at] = free[end]
                    free[end] += 1
                    at += 1
        for stub in range(free[node], indptr[node + 1]):  # what is left are the ends of loops
            matching.order[at] = stub
            at += 1
    for at in range(len(matching.order)):
        matching.place[matching.order[at]] = at


@inline
def _swap(matching: Any, i: Any, j: Any) -> None:
    a, b = matching.order[i], matching.order[j]
    matching.order[i], matching.order[j] = b, a
    matching.place[a], matching.place[b] = j, i


@inline
def _partner(matching: Any, stub: Any, random: Any) -> Any:
    """The stub's partner if that is known, and otherwise a uniform draw from the pool."""
    at, pool = np.int64(matching.place[stub]), 2 * matching.known[0]
    if at < pool:
        return np.int64(matching.order[at ^ 1])
    other = pool + below(random, len(matching.order) - pool - 1)
    return np.int64(matching.order[other + (other >= at)])


@inline
def _join(matching: Any, a: Any, b: Any) -> None:
    """Make a known edge of two stubs of the pool."""
    pool = 2 * matching.known[0]
    _swap(matching, pool, np.int64(matching.place[a]))
    _swap(matching, pool + 1, np.int64(matching.place[b]))
    matching.known[0] += 1


@inline
def _fates(process: Any) -> Any:
    """What can befall a known edge: K - 1 switches and P + 1 releases, each at pair_rate / 2."""
    known = process.matching.known[0]
    return len(process.matching.order) - known if process.lazy else known - 1


@inline
def _rewire(process: Any) -> None:
    matching = process.matching
    known = matching.known[0]
    end = below(process.random, 2 * known)
    edge = end >> 1
    other = below(process.random, _fates(process))
    if other < known - 1:
        _swap(matching, end, 2 * (other + (other >= edge)))
    else:
        _swap(matching, 2 * edge, 2 * known - 2)
        _swap(matching, 2 * edge + 1, 2 * known - 1)
        matching.known[0] -= 1


@inline
def advance(process: Any, until: float) -> bool:
    bins, ledger, matching = process.bins, process.ledger[0], process.matching
    layout = bins.layout[0]
    while ledger.n > 0 and ledger.fuel > 0:
        if layout.due <= 0:
            _bins.refit(layout)
        total = layout.total + 0.5 * process.pair_rate * matching.known[0] * _fates(process)
        if not tick(ledger, process.random, 1 / total, until):
            return True
        x = uniform(process.random) * total
        if x >= layout.total:
            _rewire(process)
            continue
        layout.due -= 1
        b, slot, stub = _bins.locate(layout, x)
        if slot >= layout.top[b]:
            continue
        if stub == RECOVERY:
            _bins.recover(process, b, slot)
            ledger.events += 1
        elif stub < field(bins, slot, DEGREE):
            stub += field(bins, slot, START)
            partner = _partner(matching, stub, process.random)
            if matching.place[stub] >= 2 * matching.known[0]:
                _join(matching, stub, partner)
            target = np.int64(matching.owner[partner])
            if not is_infected(bins, target):
                ledger.last, ledger.source = target, field(bins, slot, NODE)
                _bins.infect(process, target)
                ledger.events += 1
    return False


@inline
def state_size(process: Any) -> Any:
    return process.ledger[0].n + 2 * process.matching.known[0] + 1


@inline
def save(process: Any, state: Any) -> None:
    """Write the infected nodes, the stubs of the known edges, and the number infected."""
    n = process.ledger[0].n
    _bins.save(process, state)
    for at in range(2 * process.matching.known[0]):
        state[n + at] = process.matching.order[at]
    state[state_size(process) - 1] = n


@inline
def restore(process: Any, state: Any) -> None:
    n = np.int64(state[-1])
    _bins.restore(process, state[:n])
    process.matching.known[0] = 0
    for at in range(n, len(state) - 1, 2):
        _join(process.matching, state[at], state[at + 1])


@inline
def count_exposed(process: Any, by_group: Any, aside: Any) -> None:
    """A pool stub's partner is drawn from the stream `aside` and forgotten: looking is free."""
    bins, matching = process.bins, process.matching
    layout = bins.layout[0]
    for b in range(layout.n_bins):
        for slot in range(layout.first[b], layout.top[b]):
            start = field(bins, slot, START)
            for stub in range(start, start + field(bins, slot, DEGREE)):
                neighbour = np.int64(matching.owner[_partner(matching, stub, aside)])
                by_group[degree_of(bins, neighbour)] += not is_infected(bins, neighbour)
