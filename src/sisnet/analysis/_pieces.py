"""The connected pieces of a network, and where in one of them a search starts its runs."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._results import Floats, Integers
from ..networks import AnnealedNetwork, Network
from ..networks._reach import downstream, within_components
from ..networks._recovery import relative_recovery
from ..simulation._process import ANYONE, Substrate
from ..simulation._sampler import N_SCOUTS, scouts_among
from ..theory._spectral import contacts, qmf


class Piece(NamedTuple):
    """A part of a network that an epidemic cannot leave."""

    n_nodes: int  # that have edges
    members: Integers  # empty if it is the whole network
    crowd: int | Integers  # who is infected in a start from above
    scouts: Integers | None  # for the sampler, its hub first
    endemic: float  # the number infected at which a scan may end
    lowest: float  # a rate under its threshold, as far as its degrees tell
    highest: float  # the rate at which heterogeneous mean field infects that many
    dear: float  # and at which it infects so many that runs are dear


def components(network: Network) -> Integers:
    """The number of each node's component: on a directed network, the strongly connected one."""
    from scipy.sparse.csgraph import connected_components

    # In a symmetric matrix the strong components are the same, and need no transposed copy.
    which: Integers = connected_components(network.to_scipy(), connection="strong")[1]
    return which


def risks(network: Network, among: Integers = ANYONE) -> tuple[Floats, Integers]:
    """What stands for the degrees in general, and how many of these nodes, or of all, have each.

    That is the weight that leads to a node from the others, over its recovery rate.
    """
    among = among if len(among) else np.arange(network.n_nodes)
    totals = (contacts(network)[among].sum(axis=0) / relative_recovery(network))[among]
    return np.unique(totals, return_counts=True)


def mean_field_rate(
    degrees: Floats | Integers, counts: Floats | Integers, infected: float
) -> float:
    """The rate at which heterogeneous mean field infects so many of these nodes."""
    from scipy.optimize import brentq

    k, count = degrees.astype(float), counts.astype(float)
    # A node is infected with the odds k x, where x is the rate times the share of infected stubs.
    x = brentq(lambda x: count @ (k * x / (1 + k * x)) - infected, 0, 1e18, maxiter=500)
    return float(k @ count / (count @ (k * k / (1 + k * x))))


def _range(degrees: Floats | Integers, counts: Integers) -> tuple[int, float, float, float, float]:
    n, stubs = int(counts[degrees > 0].sum()), degrees * counts.astype(float)
    lowest = 0.6 / max(math.sqrt(degrees[-1]), stubs @ degrees / stubs.sum())
    endemic = max(n / 4, min(n / 2, 500))  # in a small network, one clique can be a quarter
    highest, dear = (mean_field_rate(degrees, counts, x) for x in (endemic, min(10**4, 0.9 * n)))
    return n, endemic, lowest, highest, dear


def _crowd_size(n_nodes: int) -> int:
    """About sqrt(N) nodes are infected at a threshold. Many more would cost events to cure."""
    return min(n_nodes, max(10**4, 20 * math.isqrt(n_nodes)))


def _only(network: Network, nodes: Integers) -> Network:
    """The network of these nodes alone, with the recovery rates worked into its weights."""
    matrix, root = contacts(network)[nodes][:, nodes], np.sqrt(relative_recovery(network)[nodes])
    weights = matrix.data / (np.repeat(root, np.diff(matrix.indptr)) * root[matrix.indices])
    arrays = matrix.indptr.astype(np.uint32), matrix.indices.astype(np.int32)
    return Network._unchecked(*arrays, weights=weights, directed=network.directed)


def piece_of(network: Substrate, members: Integers = ANYONE, core: Integers = ANYONE) -> Piece:
    """The piece with these nodes, or the whole network. A directed one is fed by its `core`."""
    if isinstance(network, AnnealedNetwork):
        n, *limits = _range(network.classes, network.counts)
        return Piece(n, ANYONE, _crowd_size(network.n_nodes), None, *limits)
    nodes = members if len(members) else np.flatnonzero(network.degrees)
    degrees = network._strengths[nodes]
    if network._extras:
        n, endemic, _, highest, dear = _range(*risks(network, members))
        lowest = 0.6 * qmf(_only(network, nodes))  # which lies under the true threshold
        limits = [endemic, lowest, max(highest, 3 * lowest), dear]
    else:
        n, *limits = _range(*np.unique(degrees, return_counts=True))
    # Whatever can sustain itself before the rest has high degrees, so those make the crowd.
    order = np.argsort(-degrees, kind="stable")
    if len(core):  # from anywhere else, an epidemic could not reach the whole piece
        order = order[np.argsort(~np.isin(nodes[order], core), kind="stable")]
    stubs = np.cumsum(degrees)
    ends = stubs.searchsorted((np.arange(N_SCOUTS) + 0.5) * stubs[-1] / N_SCOUTS)
    scouts = nodes[scouts_among(order, ends)]
    members = members if len(members) < network.n_nodes else ANYONE
    return Piece(n, members, np.sort(nodes[order[: _crowd_size(n)]]), scouts, *limits)


class Pieces:
    """A network's pieces. Rewired or annealed it is one, since its edges do not last."""

    def __init__(self, network: Substrate, rewiring: float) -> None:
        self._network, self._which = network, None
        if isinstance(network, Network) and not rewiring:
            self._which = components(network)
            if self._which.max() + 1 == network.n_nodes:
                cause = "no edge joins two different nodes"
                cycle = "no directed path leads back to its start"
                raise ValueError(f"there is no threshold: {cycle if network.directed else cause}")

    def _numbered(self, number: int) -> Piece:
        if self._which is None:
            return piece_of(self._network)
        nodes = np.flatnonzero(self._which == number)
        if not (isinstance(self._network, Network) and self._network.directed):
            return piece_of(self._network, nodes)
        if len(nodes) == 1:
            raise ValueError("no directed path leads back to the hub: use method='history'")
        return piece_of(self._network, downstream(self._network.to_scipy(), nodes[0]), nodes)

    def largest(self) -> Piece:
        """The piece with the most nodes, or on a directed network with the largest core."""
        return self._numbered(0 if self._which is None else int(np.bincount(self._which).argmax()))

    def of_hub(self) -> Piece:
        """The piece that holds the first node of the highest degree."""
        if self._which is None or not isinstance(self._network, Network):
            return self.largest()
        return self._numbered(self._which[self._network._hubs[0]])

    def others(self) -> Iterator[tuple[float, Piece]]:
        """The pieces but the largest, each with a rate below which it sustains nothing, rising.

        Of those with the same numbers of nodes and edges and the same largest degree, only one.
        """
        if self._which is None or not isinstance(self._network, Network):
            return
        degrees, nodes = self._network.degrees, np.bincount(self._which)
        stubs, k_max = np.bincount(self._which, degrees), np.zeros(len(nodes))
        if len(nodes) == 1:
            return
        # Two bounds on the largest eigenvalue: the largest row sum, and one by the sum of squares.
        squares = np.maximum(stubs - nodes + 1, 0)  # exact for cliques and for stars
        if self._network._extras:
            whole = _only(self._network, np.arange(len(degrees)))
            inner = within_components(whole.to_scipy())[0]
            degrees = inner.sum(axis=1)
            squares = np.bincount(self._which, inner.power(2).sum(axis=1))
        np.maximum.at(k_max, self._which, degrees)
        bounds = np.minimum(k_max, np.sqrt(squares))
        bounds[(nodes == 1) | (np.arange(len(nodes)) == nodes.argmax())] = 0
        _, firsts = np.unique([-bounds, nodes, stubs, k_max], axis=1, return_index=True)
        for number in firsts[bounds[firsts] > 0]:
            yield 1 / bounds[number], self._numbered(number)
