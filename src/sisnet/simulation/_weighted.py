"""The SIS process with a weight for each edge, or a recovery rate for each node.

It runs on the bins of `_bins` and the loop of `_static`. Nodes are sorted by their total rate,
recovery + infection rate * strength. A slot begins with its node's recovery. Then come the node's
attempts to infect, in as many equal columns as it has stubs, and the rest does nothing. The
columns are Walker's alias table: each is shared by at most two neighbours. So one draw and one
read pick a neighbour in proportion to its weight, however widely the weights are spread.
"""

import threading
from typing import Any, NamedTuple

import numpy as np
from numba import uint64
from numpy.typing import NDArray

from .. import _memory
from .._jit import inline, kernel
from .._machine import LANES, count_reached, pick, prefetch
from .._random import State, uniform
from .._results import Floats
from ..networks import Network
from ..networks._recovery import relative_recovery
from . import _bins, _static
from ._bins import DEGREE, NODE, START, WORDS, Bins, degree_of, field, is_infected, locate_point
from ._ledger import tick
from ._static import AHEAD, LEAD, ring

BYTES_PER_NODE = 100  # beside those of `_static`, while a run is set up
COLUMN = np.dtype([("cut", "f8"), ("below", "i4"), ("above", "i4")])
_TABLE = threading.Lock()  # threads that share a network share its table


class Weighted(NamedTuple):
    ledger: NDArray[np.void]
    random: State
    occupancy: Floats
    bins: Bins
    indices: NDArray[np.int32]
    queue: NDArray[np.void]  # in place of a stub it holds a point within the slot
    columns: NDArray[np.void]  # one for each stub
    least: Floats  # the lowest total rate in each bin
    by_node: Floats  # two numbers apiece: the recovery rate, and the total rate
    by_slot: Floats  # likewise: the recovery rate, and the columns in a unit of rate


@kernel
def _fill(indptr: Any, indices: Any, shares: Any, columns: Any) -> None:
    """Make the alias tables. A node's `shares` have mean 1, and are used up.

    Each light column is filled by the first heavy one, which may thereby turn light itself. What
    rounding leaves unfilled keeps its own neighbour on both sides.
    """
    for node in range(len(indptr) - 1):
        start, stop = indptr[node] + 0, indptr[node + 1] + 0  # as signed integers
        for stub in range(start, stop):
            columns[stub].below = columns[stub].above = indices[stub]
        heavy = start
        for stub in range(start, stop):
            light = stub
            while light <= stub and shares[light] < 1:
                while heavy < stop and shares[heavy] < 1:
                    heavy += 1
                if heavy == stop:
                    break
                columns[light].cut, columns[light].above = shares[light], indices[heavy]
                shares[heavy] -= 1 - shares[light]
                light = heavy


def _columns(network: Network) -> NDArray[np.void]:
    """The alias tables, which depend on no rate and so are kept with the network."""
    with _TABLE:
        if (columns := vars(network).get("_columns")) is None:
            _memory.require(40.0 * len(network.indices), "the tables of the weights")
            degrees, columns = network.degrees, np.zeros(len(network.indices), COLUMN)
            means = np.repeat(network._strengths / np.maximum(degrees, 1), degrees)
            weights = 1.0 if network._weights is None else network._weights
            _fill(network.indptr, network.indices, weights / means, columns)
            network.__setstate__({"_columns": columns})
    table: NDArray[np.void] = columns
    return table


def new_weighted(
    common: tuple[Any, Any, Any], network: Network, rate: float, rng: np.random.Generator
) -> Weighted:
    if network._weights is not None and rate * network._weights.max() > 1e9:
        raise ValueError(
            "rate times the largest weight must be at most 1e9 times the recovery rate"
        )
    recovery = relative_recovery(network)
    totals = recovery + rate * network._strengths
    bins, index = _bins.empty_bins(network, totals, np.ones(len(totals)))
    least = np.full(LANES, np.inf)
    np.minimum.at(least, index, totals)
    by_node = np.stack([recovery, totals], axis=1).ravel()
    by_slot = np.zeros(2 * len(bins.slots) // WORDS)
    queue = _static.new_queue(rng, "f8")
    return Weighted(
        *common, bins, network.indices, queue, _columns(network), least, by_node, by_slot
    )


@inline
def _column(process: Any, slot: Any, point: Any) -> Any:
    """How many columns into the node's table a point lies. Below 0 it is a recovery."""
    at = uint64(2 * slot)
    return (point - process.by_slot[at]) * process.by_slot[at + uint64(1)]


@inline
def _attempt(process: Any, slot: Any, point: Any) -> tuple[Any, Any, Any]:
    """Whether a point is an attempt to infect, its stub or else 0, and its place within that."""
    column = _column(process, slot, point)
    real = (column >= 0) & (column < field(process.bins, slot, DEGREE))
    whole = np.int64(min(max(column, 0.0), 2.0**32))
    return real, uint64(pick(real, field(process.bins, slot, START) + whole, 0)), column - whole


@inline
def _target(process: Any, stub: Any, part: Any) -> Any:
    column = process.columns[stub]
    return np.int64(pick(part < column.cut, column.below, column.above))


@inline
def _look_ahead(process: Any, queue: Any, step: Any) -> None:
    bins = process.bins
    layout, at = bins.layout[0], ring(step + AHEAD)
    queue.draw[at] = uniform(process.random)
    queue.bin[at], slot, queue.stub[at] = locate_point(layout, queue.draw[at] * layout.total)
    queue.slot[at] = slot
    prefetch(bins.slots, WORDS * slot)
    prefetch(process.by_slot, 2 * slot)

    at = ring(step + 2 * LEAD)
    prefetch(process.columns, _attempt(process, queue.slot[at], queue.stub[at])[1])

    at = ring(step + LEAD)
    real, stub, part = _attempt(process, queue.slot[at], queue.stub[at])
    target = _target(process, stub, part)
    prefetch(bins.indptr, target)
    prefetch(process.by_node, 2 * target)
    prefetch(bins.infected, pick(real, target, field(bins, queue.slot[at], NODE)) >> 6)


@inline
def infect(process: Any, node: Any) -> None:
    at = uint64(2 * np.int64(node))
    recovery, total = process.by_node[at], process.by_node[at + uint64(1)]
    b = uint64(count_reached(process.least, total) - 1)
    at = uint64(2 * process.bins.layout[0].top[b])
    process.by_slot[at] = recovery
    process.by_slot[at + uint64(1)] = degree_of(process.bins, node) / max(total - recovery, 1e-280)
    _bins.place(process, node, b)


@inline
def _take(process: Any, b: Any, slot: Any, point: Any) -> None:
    bins, ledger, by_slot = process.bins, process.ledger[0], process.by_slot
    at = uint64(2 * slot)
    if point < by_slot[at]:
        _bins.recover(process, b, slot)
        moved = uint64(2 * bins.layout[0].top[b])
        by_slot[at], by_slot[at + uint64(1)] = by_slot[moved], by_slot[moved + uint64(1)]
        ledger.events += 1
        return
    real, stub, part = _attempt(process, slot, point)
    target = _target(process, stub, part)
    if real and not is_infected(bins, target):
        ledger.last, ledger.source = target, field(bins, slot, NODE)
        infect(process, target)
        ledger.events += 1


@inline
def _tick(process: Any, until: float) -> bool:
    """`tick`, with the time that a node spends alone weighed by its recovery rate."""
    ledger, layout = process.ledger[0], process.bins.layout[0]
    more = 0.0
    if ledger.n == 1:
        for b in range(layout.n_bins):
            if layout.top[b] > layout.first[b]:
                ledger.excess = process.by_slot[2 * layout.first[b]] - 1
        more = ledger.excess * ledger.wait * layout.mean_wait
    if not tick(ledger, process.random, layout.mean_wait, until):
        return False
    ledger.alone += more
    return True


advance = _static.loop(_tick, locate_point, _look_ahead, _take)
count_exposed = _static.count_exposed


@inline
def restore(process: Any, state: Any) -> None:
    for at in range(len(state)):
        infect(process, np.int64(state[at]))
