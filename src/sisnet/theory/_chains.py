"""The master equation of a small network, as a sparse matrix over its states."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._results import Floats, Integers

MAX_NODES = 20
MAX_STATES = 2**MAX_NODES
MAX_GRAPHS = 5000


@dataclass(frozen=True, eq=False)
class Chain:
    """A Markov chain on the states with someone infected. Those with one can die."""

    inflow: Any  # CSR: inflow[t, s] is the rate from state s to state t
    degree: Integers  # of each class
    counts: Integers  # nodes in each class
    infected: Any  # [state, class]: infected nodes
    exposed: Any  # [state, class]: edges from its susceptible nodes to infected ones
    index: Callable[[Integers], int]  # the state in which just these nodes are infected
    direct: bool  # whether an LU factorization is cheap
    switch: Any = None  # with rewiring, the inflow between graphs; each has a block of states
    recovery: Floats | None = None  # of each node, in a static chain; otherwise 1

    @property
    def exits(self) -> Floats:
        """The rate of extinction from each state."""
        exits = (self.level == 1).astype(float)
        if self.recovery is not None:
            exits[exits > 0] = self.recovery  # such states come in the order of their nodes
        return exits

    @property
    def level(self) -> Integers:
        """The number infected in each state."""
        level: Integers = self.infected.sum(axis=1, dtype=np.int64)
        return level


def _too_large(what: str) -> ValueError:
    return ValueError(f"too large to solve exactly: {what}. Simulate it instead")


def _flips(
    adjacency: Floats, rate: float, classes: Integers, recovery: Any = 1.0
) -> tuple[Any, Any, Any]:
    """Inflow, infected and exposed of one graph. State s has the bits of s + 1 infected."""
    from scipy import sparse

    n = len(adjacency)
    masks = np.arange(1, 2**n, dtype=np.int32)
    rates = np.empty((len(masks), n))
    infected = np.zeros((classes.max() + 1, len(masks)), dtype=np.uint8)
    exposed = np.zeros(infected.shape)
    for node in range(n):
        pressure = np.zeros(1)
        for edges in adjacency[:, node]:
            pressure = np.concatenate([pressure, pressure + edges])
        ill = (masks >> node) & 1 == 1
        rates[:, node] = np.where(ill, rate * pressure[1:], np.broadcast_to(recovery, n)[node])
        infected[classes[node]] += ill
        exposed[classes[node]] += np.where(ill, 0.0, pressure[1:])
    # The empty state would be number -1. Nothing flows from it, so any number serves.
    sources = np.maximum((masks[:, None] ^ (1 << np.arange(n, dtype=np.int32))) - 1, 0)
    starts = np.arange(0, rates.size + 1, n, dtype=np.int32)
    inflow = sparse.csr_array((rates.ravel(), sources.ravel(), starts), shape=(len(masks),) * 2)
    inflow.eliminate_zeros()
    return inflow, infected.T, exposed.T


def _mask(nodes: Integers) -> int:
    return sum(1 << int(node) for node in nodes) - 1


def static(contacts: Any, degrees: Integers, rate: float, recovery: Floats) -> Chain:
    """The chain of the infected set, given the sparse matrix of edges between different nodes."""
    if len(degrees) > MAX_NODES:
        raise _too_large(f"{len(degrees):,} nodes are connected, and the limit is {MAX_NODES}")
    degree, classes, counts = np.unique(degrees, return_inverse=True, return_counts=True)
    inflow, infected, exposed = _flips(contacts.toarray(), rate, classes, recovery)
    direct = len(degrees) <= 8
    return Chain(inflow, degree, counts, infected, exposed, _mask, direct, recovery=recovery)


def _switches(edges: Integers, limit: int) -> tuple[list[Any], list[tuple[int, int]]]:
    """The multigraphs that switches reach, the given one first, and each switch as (to, from)."""
    graphs = [tuple(sorted((min(edge), max(edge)) for edge in edges.tolist()))]
    number = {graphs[0]: 0}
    moves = []
    for source, graph in enumerate(graphs):
        for i, j in itertools.combinations(range(len(graph)), 2):
            (a, b), (c, d) = graph[i], graph[j]
            rest = graph[:i] + graph[i + 1 : j] + graph[j + 1 :]
            for pairing in (((a, c), (b, d)), ((a, d), (b, c))):
                new = tuple(sorted((*rest, *((min(edge), max(edge)) for edge in pairing))))
                if new not in number:
                    number[new] = len(graphs)
                    graphs.append(new)
                if new != graph:
                    moves.append((number[new], source))
            if len(graphs) > limit:
                raise _too_large(f"rewiring leads to more than {limit:,} different networks")
    return graphs, moves


def rewired(edges: Integers, degrees: Integers, rate: float, rewiring: float) -> Chain:
    """The joint chain of multigraph and infected set. `index` gives states of the given graph."""
    from scipy import sparse

    n, m = len(degrees), len(edges)
    if n > 10 or m > 30:
        raise _too_large(f"rewiring {m:,} edges among {n:,} nodes; 5 or 6 nodes are the most")
    graphs, moves = _switches(edges, min(MAX_GRAPHS, MAX_STATES >> n))
    degree, classes, counts = np.unique(degrees, return_inverse=True, return_counts=True)
    blocks = []
    for graph in graphs:
        adjacency = np.zeros((n, n))
        np.add.at(adjacency, tuple(zip(*graph, strict=True)), 1)
        np.fill_diagonal(adjacency, 0)
        blocks.append(_flips(adjacency + adjacency.T, rate, classes))
    inflows, infected, exposed = zip(*blocks, strict=True)
    inflow = sparse.block_diag(inflows, format="csr")
    switch = None
    if moves:
        # The total rate, rewiring * m / 2, is shared by m (m - 1) / 2 pairs with 2 pairings each.
        each = np.full(len(moves), rewiring / (2 * (m - 1)))
        switch = sparse.csr_array((each, tuple(zip(*moves, strict=True))), shape=(len(graphs),) * 2)
        inflow = inflow + sparse.kron(switch, sparse.eye_array(2**n - 1), format="csr")
    direct = inflow.shape[0] <= 3000
    return Chain(
        inflow, degree, counts, np.vstack(infected), np.vstack(exposed), _mask, direct, switch
    )


def annealed(degree: Integers, counts: Integers, rate: float) -> Chain:
    """The chain of the number infected in each class. Nodes are numbered class by class."""
    from scipy import sparse

    shape = [int(count) + 1 for count in counts]
    size = math.prod(shape) - 1
    if size > MAX_STATES:
        raise _too_large(f"the counts per degree have more than {MAX_STATES:,} states")
    states = np.arange(size)
    infected = np.stack(np.unravel_index(states + 1, shape), axis=1)
    share = infected @ degree / max(int(degree @ counts), 1)
    exposed = (counts - infected) * degree * share[:, None]
    strides = np.array([math.prod(shape[c + 1 :]) for c in range(len(shape))])
    rates = np.hstack([rate * exposed, infected])
    targets = states[:, None] + np.concatenate([strides, -strides])
    occurs = (rates > 0) & (targets >= 0)
    inflow = sparse.csr_array(
        (rates[occurs], (targets[occurs], np.nonzero(occurs)[0])), shape=(size, size)
    )

    def index(nodes: Integers) -> int:
        return int(strides[np.searchsorted(np.cumsum(counts), nodes, side="right")].sum()) - 1

    # The grid's cross-section sets the fill of its factors.
    return Chain(inflow, degree, counts, infected, exposed, index, size / max(shape) <= 700)
