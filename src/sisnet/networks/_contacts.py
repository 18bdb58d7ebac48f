"""The Contacts type: who meets whom and when, repeated with a period."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _memory, _validate
from .._random import Seed, seed_sequence
from .._results import Floats, Integers
from .._text import counted
from ._arrays import ReadOnly, digest, flat, whole
from ._edges import from_edges
from ._labels import Labels
from ._network import Dropped, Network

_BYTES_PER_CONTACT = 200  # while they are merged


def _merged(pair: Integers, start: Floats, end: Floats) -> tuple[Integers, Floats, Floats]:
    """Join the spells of one pair that overlap or touch. They come back by pair and by time."""
    # With starts and ends sorted apart, a pair is out of contact just where an end comes before
    # the next start.
    by_start = np.lexsort((start, pair))
    pair, start, end = pair[by_start], start[by_start], end[np.lexsort((end, pair))]
    apart = (pair[1:] != pair[:-1]) | (end[:-1] < start[1:])
    first, last = np.append(True, apart), np.append(apart, True)
    return pair[first], start[first], end[last]


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Contacts(ReadOnly):
    """An immutable sequence of contacts in time, which repeats with a period.

    Get one from `read_contacts` or `as_contacts`. Calling the class takes the first five
    attributes below, merges the overlaps of each pair, and labels the nodes 0, 1, 2, ...

    A simulation takes it in place of a network. While a contact lasts, either of its nodes infects
    the other at the ``rate``. Rates and times are in the unit of the contacts' own times, so pass
    ``recovery=1 / 86400`` for a day's infection if those are seconds. A node's degree is the
    number of its different partners.

    Attributes
    ----------
    nodes
        The two nodes of each contact, as an (m, 2) array of positions in `labels`.
    start, end
        When each contact begins and ends, from 0 to ``period``. They are in order of their starts.
    period
        The time after which the sequence begins again.
    n_nodes
        The number of nodes.
    resolution
        How long one record of the source was taken to last, or None if it listed spells.
    origin
        The time in the source that became time 0. Dates are counted in seconds from 1970.
    dropped
        How many ``loops`` and ``unpaired`` rows the source lost.

    Examples
    --------
    >>> c = Contacts([(0, 1), (1, 2), (0, 1)], start=[0, 2, 1], end=[1.5, 3, 2], period=4)
    >>> c
    Contacts(3 nodes, 2 contacts, period 4)
    >>> c.start.tolist(), c.end.tolist()
    ([0.0, 2.0], [2.0, 3.0])
    """

    nodes: NDArray[np.int32]
    start: Floats
    end: Floats
    period: float
    n_nodes: int
    resolution: float | None = None
    origin: float = 0.0
    dropped: Dropped = Dropped()  # noqa: RUF009  (it is frozen)
    _labels: Labels | None = None
    _reading: ClassVar[dict[str, Any] | None] = None  # as in Network

    def __init__(
        self,
        nodes: ArrayLike,
        start: ArrayLike,
        end: ArrayLike,
        period: float,
        n_nodes: int | None = None,
    ) -> None:
        begins, ends = flat("start", start, float), flat("end", end, float)
        period, m = _validate.number("period", period, positive=True), len(begins)
        if np.shape(nodes) != (m, 2) or len(ends) != m:
            raise ValueError(f"each of the {m:,} starts needs an end and a pair of nodes")
        _memory.require(_BYTES_PER_CONTACT * m, counted(m, "contact"))
        low, high = np.sort(whole("nodes", np.ravel(nodes)).astype(np.int64).reshape(m, 2)).T
        least = int(high.max()) + 1
        n = least if n_nodes is None else _validate.integer("n_nodes", n_nodes, minimum=least)
        if max(n, 4 * m) >= 2**31:
            raise ValueError("there must be fewer than 2**31 nodes and 2**29 contacts")
        if (low == high).any():
            raise ValueError(f"contact {(low == high).argmax()} joins a node to itself")
        if (wrong := (ends <= begins) | (ends > period)).any():
            raise ValueError(
                f"contact {wrong.argmax()} must end after its start, and within the period"
            )
        pair, begins, ends = _merged(low << 32 | high, begins, ends)
        order = np.argsort(begins, kind="stable")
        both = np.stack([pair >> 32, pair & 0xFFFFFFFF], axis=1)[order].astype(np.int32)
        self.__setstate__(
            dict(nodes=both, start=begins[order], end=ends[order], period=period, n_nodes=n)
        )

    def __hash__(self) -> int:
        return hash(self._digest)

    def __repr__(self) -> str:
        records = f", resolution {self.resolution:g}" if self.resolution else ""
        return (
            f"Contacts({counted(self.n_nodes, 'node')}, {counted(self.n_contacts, 'contact')}, "
            f"period {self.period:,.10g}{records})"
        )

    @property
    def n_contacts(self) -> int:
        """The number of contacts in one period, once those that overlap or touch are merged."""
        return len(self.start)

    @property
    def labels(self) -> Labels:
        """The label of each node, in the order of `Network.labels`."""
        return np.arange(self.n_nodes) if self._labels is None else self._labels

    def aggregate(self) -> Network:
        """Return the weighted network of the share of the period that each pair is in contact.

        It is what an infection sees that lasts for many periods, and at the same ``rate``.

        Examples
        --------
        >>> c = Contacts([(0, 1), (1, 2), (0, 1)], start=[0, 1, 3], end=[1, 2, 4], period=4)
        >>> c.aggregate().edges().tolist(), c.aggregate().weights.tolist()
        ([[0, 1], [1, 2]], [0.5, 0.25])
        """
        return self._aggregate

    def shuffled(self, seed: Seed = None) -> Self:
        """Return the same pairs with the same durations, at random times within the period.

        Two contacts of one pair never overlap, so `aggregate` stays as it is. Rhythms, bursts and
        gatherings are lost.

        Examples
        --------
        >>> c = Contacts([(0, 1), (1, 2)], start=[0, 0], end=[1, 2], period=10).shuffled(seed=1)
        >>> sorted((c.end - c.start).round(9).tolist())
        [1.0, 2.0]
        """
        rng = np.random.default_rng(seed_sequence(seed))
        pair, length = self._pair_of, self.end - self.start
        order = np.lexsort((rng.random(len(pair)), pair))
        pair, length = pair[order], length[order]
        # Cut a pair's idle time at random, and put one of its contacts into each cut.
        idle = np.maximum(self.period - np.bincount(pair, length), 0)
        cuts = rng.random(len(pair)) * idle[pair]
        before = np.cumsum(length) - length
        before -= before[pair.searchsorted(pair)]
        start = np.clip(cuts[np.lexsort((cuts, pair))] + before, 0, self.period - length)
        end = np.clip(start + length, np.nextafter(start, np.inf), self.period)
        result = type(self)(self.nodes[order], start, end, self.period, self.n_nodes)
        kept = "resolution", "origin", "dropped", "_labels"
        result.__setstate__({name: getattr(self, name) for name in kept})
        return result

    def to_dataframe(self) -> Any:
        """Return a pandas DataFrame with a row for each contact: i, j, start and end.

        Examples
        --------
        >>> Contacts([(0, 1)], start=[0], end=[1], period=4).to_dataframe().columns.tolist()
        ['i', 'j', 'start', 'end']
        """
        import pandas

        i, j = self.labels[self.nodes].T
        return pandas.DataFrame(dict(i=i, j=j, start=self.start, end=self.end))

    @property
    def _pair_of(self) -> Integers:
        """Which edge of the aggregate each contact belongs to."""
        low, high = self.nodes.astype(np.int64).T
        return np.unique(low << 32 | high, return_inverse=True)[1]

    @cached_property
    def _aggregate(self) -> Network:
        pair = self._pair_of
        shares = np.bincount(pair, self.end - self.start) / self.period
        ends = np.empty((len(shares), 2), np.int64)
        ends[pair] = self.nodes
        return from_edges(self.labels, ends, simple=True, weights=shares)

    @cached_property
    def _digest(self) -> str:
        """Hex digest of the sequence; labels play no part."""
        sizes = np.array([self.period, self.n_nodes], float)
        return digest("contacts", self.nodes.ravel(), self.start, self.end, sizes)
