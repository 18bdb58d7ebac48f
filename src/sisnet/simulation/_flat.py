"""The SIS process on a static network that is small and has no great hubs.

There no read is slow, and the time goes into branches that the processor cannot foresee. So all
infected nodes share one bin, which takes no search and no refit, and no branch asks what a step
does: one that does nothing is written down as a change of 0.

A step is then a chain of reads, each waiting for the last. Two chains take less than twice as long
as one, so steps are tried in pairs on the same state. The second counts if the first did nothing.
Otherwise it takes no time and is thrown away, whatever it would have done, which biases nothing.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import uint64
from numpy.typing import NDArray

from .._jit import inline
from .._machine import high_product, pick
from .._random import State, exponential_from, four_words
from .._results import Floats
from ..networks import Network
from . import _bins, _static
from ._bins import DEGREE, NODE, START, WORDS, Bins, degree_of, is_infected
from ._ledger import elapse, note

_CACHED = 1 << 16  # stubs: with more, the reads miss the cache and are better made early
_HEAVIEST = 9.5  # the rate of a slot: an event takes half as many steps, and many bins catch up
_POINT = 43  # binary places of `length`
_SLOWEST = _HEAVIEST / 2 ** (63 - _POINT)  # the least infection rate at which `length` fits

PAIR = np.dtype(
    [
        ("generators", "u8", 16),
        ("words", "u8", 4),  # the first two choose the next two steps, and the others time them
        ("width", "u8"),  # the stubs of a slot, which come first in it
        ("length", "u8"),  # of a slot, in stubs: the rest of it is recovery
        ("between", "f8"),  # the unit exponential that times the second, as the ledger's the first
    ]
)


class Flat(NamedTuple):
    ledger: NDArray[np.void]
    random: State
    occupancy: Floats
    bins: Bins
    indices: NDArray[np.int32]
    pair: NDArray[np.void]


def suits(network: Network, rate: float) -> bool:
    """Whether these steps beat those of `_static`. Never ask the machine: a seed must repeat."""
    small = len(network.indices) <= _CACHED
    return bool(small and rate >= _SLOWEST and 1 + rate * network._classes[0][-1] <= _HEAVIEST)


def new_pair(network: Network, rate: float, rng: np.random.Generator) -> NDArray[np.void]:
    width = int(network._classes[0][-1])
    length = round((width + 1 / rate) * 2**_POINT)
    raw = rng.bit_generator.random_raw
    return np.array([(raw(16), raw(4), width, length, rng.exponential())], PAIR)


@inline
def _draw(process: Any) -> None:
    pair, random = process.pair[0], process.random
    four_words(pair.generators, pair.words)
    pair.between = exponential_from(random, pair.words[2])
    process.ledger[0].wait = exponential_from(random, pair.words[3])


@inline
def _try(process: Any, word: Any, n: Any) -> tuple[Any, Any, Any]:
    """Where a step's slot starts, the node that it would change, and the change of n."""
    pair, slots = process.pair[0], process.bins.slots
    # The whole part of n * word / 2**64 is the slot, and the rest is a point within it.
    at = uint64(WORDS) * high_product(word, n)
    stub = high_product(word * n, pair.length) >> uint64(_POINT)
    real = stub < slots[at + DEGREE]
    neighbour = process.indices[pick(real, slots[at + START] + stub, uint64(0))]
    node = pick(real, uint64(neighbour), uint64(slots[at + NODE]))
    return at, node, 1 - np.int64(is_infected(process.bins, node)) - np.int64(stub >= pair.width)


@inline
def _take(process: Any, n: Any, at: Any, node: Any, change: Any) -> None:
    bins, ledger = process.bins, process.ledger[0]
    slots, event = bins.slots, change & 1
    bins.infected[node >> uint64(6)] ^= uint64(event) << (node & uint64(63))
    ledger.events += event
    ledger.last = pick(event, np.int64(node), ledger.last)
    ledger.source = pick(change > 0, np.int64(slots[at + NODE]), ledger.source)
    # A recovery moves the last node into its slot. Any other step fills the first empty slot,
    # which stays empty unless n grows.
    end = uint64(WORDS) * n
    moved = pick(change < 0, uint64(slots[end - uint64(WORDS) + NODE]), node)
    at = pick(change < 0, at, end)
    start, degree = bins.indptr[moved], degree_of(bins, moved)
    slots[at + NODE], slots[at + START], slots[at + DEGREE] = moved, start, degree
    degree = degree_of(bins, node)
    note(ledger, process.occupancy, degree, degree, change)


@inline
def advance(process: Any, until: float) -> bool:
    """A pair holds at most one event, and burns one unit of fuel. A refused pair is kept whole."""
    ledger, layout, pair = process.ledger[0], process.bins.layout[0], process.pair[0]
    n, inverse, reached = ledger.n, layout.inverse[0], False
    while n > 0 and ledger.fuel > 0:
        first = _try(process, pair.words[0], uint64(n))
        second = _try(process, pair.words[1], uint64(n))
        did = first[2]
        # A product, because the compiler would turn a choice between floats into a branch.
        wait = ledger.wait + pair.between * (1 - did * did)
        if not elapse(ledger, wait * (inverse / n), until):
            reached = True
            break
        at, node = pick(did, first[0], second[0]), pick(did, first[1], second[1])
        change = pick(did, did, second[2])
        _take(process, uint64(n), at, node, change)
        n += change
        _draw(process)
    layout.top[0] = n
    return reached


@inline
def clear(process: Any) -> None:
    _bins.clear(process)
    _draw(process)  # a pair that was refused is known to be slow


count_exposed = _static.count_exposed
