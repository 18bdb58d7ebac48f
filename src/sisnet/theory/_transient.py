"""Exact trajectories and avalanches of small networks, which the simulators are held to.

Nodes are given by label. Those of an annealed network are 0 to N - 1, by increasing degree.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _validate
from .._results import Floats, Integers, Row
from ..networks import Network
from ..networks._reach import downstream
from ._balance import lifespan, restarted_law
from ._chains import Chain
from ._exact import Model


@dataclass(frozen=True, eq=False)
class _Start:
    """With probability `weight`, the chain starts from one of `states`, each as likely."""

    weight: float
    chain: Chain
    states: Integers

    def average(self, values: Any, times: ArrayLike) -> Floats:
        """Its share of the mean of a function of the state that is 0 once all have recovered."""
        from scipy import sparse
        from scipy.sparse.linalg import expm_multiply

        times = np.asarray(times, dtype=float)
        if not np.all(np.isfinite(times) & (times >= 0)):
            raise ValueError("times must be finite and not negative")
        inflow = self.chain.inflow
        generator = inflow - sparse.diags_array(inflow.sum(axis=0) + self.chain.exits)
        law = np.bincount(self.states, minlength=len(values)) / len(self.states)
        means, now = np.empty(times.shape), 0.0
        for i in np.argsort(times, axis=None):
            law = expm_multiply(generator * (times.flat[i] - now), law)
            means.flat[i], now = law @ values, times.flat[i]
        return self.weight * means


@dataclass(frozen=True, eq=False)
class ExactAvalanche(Row):
    """Mean duration and mean size, seeds included, of an outbreak left to die out."""

    mean_duration: float
    mean_size: float
    _starts: list[_Start] = field(repr=False)

    def survival(self, times: ArrayLike) -> Floats:
        """The probability that someone is still infected at each of `times`."""
        shares = [
            start.average(np.ones(len(start.chain.infected)), times) for start in self._starts
        ]
        return np.asarray(np.sum(shares, axis=0))


def _given(model: Model, initial: Iterable[Any]) -> tuple[_Start, int]:
    """The start from these nodes, and the number of parts that they lie in."""
    if isinstance(model.g, Network):
        nodes = np.unique(model.g._positions(initial))
    else:
        nodes = np.unique([_validate.integer("a node", node, minimum=0) for node in initial])
    if nodes.size == 0 or nodes[-1] >= len(model.degrees):
        raise ValueError("initial must list one or more nodes of the network")
    parts = [part for part in model.parts() if np.isin(nodes, part).any()]
    if model.directed:
        parts = [np.unique(np.concatenate([downstream(model.contacts, node) for node in nodes]))]
    reached = np.sort(np.concatenate(parts))
    chain = model.chain(reached)
    return _Start(1.0, chain, np.array([chain.index(np.searchsorted(reached, nodes))])), len(parts)


def _drawn(model: Model, seed_degree: int | None) -> Iterator[_Start]:
    """The starts from one uniformly drawn node, part by part."""
    eligible = np.full(len(model.degrees), True)
    if seed_degree is not None:
        eligible = model.degrees == seed_degree
    if not eligible.any():
        raise ValueError(f"no node has degree {seed_degree}")
    if model.directed:  # a chain must hold no state that its start cannot reach
        for seed in np.flatnonzero(eligible).tolist():
            part = downstream(model.contacts, seed)
            chain = model.chain(part)
            state = chain.index(np.searchsorted(part, [seed]))
            yield _Start(1 / eligible.sum(), chain, np.array([state]))
        return
    for part in model.parts():
        if len(seeds := np.flatnonzero(eligible[part])):
            chain = model.chain(part)
            states = np.array([chain.index(seed) for seed in seeds[:, None]])
            yield _Start(len(seeds) / eligible.sum(), chain, states)


def exact_trajectory(
    g: Any, *, rate: float, initial: Iterable[Any], times: ArrayLike, rewiring: float = 0.0
) -> Floats:
    """The mean prevalence at `times`, extinct runs included, from the nodes `initial` of `g`.

    >>> exact_trajectory([(0, 1)], rate=0.0, initial=[0, 1], times=[0, 1]).round(4).tolist()
    [1.0, 0.3679]
    """
    model = Model(g, rate, rewiring)
    start, _ = _given(model, initial)
    return start.average(start.chain.level / len(model.degrees), times)


def exact_avalanche(
    g: Any,
    *,
    rate: float,
    seed_degree: int | None = None,
    initial: Iterable[Any] | None = None,
    rewiring: float = 0.0,
) -> ExactAvalanche:
    """The outbreak from the nodes `initial`, or from one drawn uniformly or of `seed_degree`.

    >>> outbreak = exact_avalanche([(0, 1)], rate=1.0)
    >>> round(outbreak.mean_duration, 6), round(outbreak.mean_size, 6)
    (1.5, 2.0)
    """
    model = Model(g, rate, rewiring)
    n_parts = 1
    if initial is None:
        starts = list(_drawn(model, seed_degree))
    elif seed_degree is None:
        start, n_parts = _given(model, initial)
        starts = [start]
    else:
        raise ValueError("give initial or seed_degree, not both")
    if model.rate == 0:
        n = int(starts[0].chain.level[starts[0].states[0]])
        return ExactAvalanche(sum(1 / i for i in range(1, n + 1)), float(n), starts)
    duration = size = 0.0
    for start in starts:
        # Start again at each extinction. A cycle is then one avalanche, and its recoveries, which
        # come at rate n, are as many as its infections.
        law = restarted_law(start.chain, start.states)
        cycle = lifespan(start.chain, law)
        duration += start.weight * cycle
        size += start.weight * cycle * float(law @ start.chain.level)
    if n_parts > 1 and duration > 1e5:
        raise ValueError("seeds in several components live too long here to be solved accurately")
    return ExactAvalanche(float(duration), float(size), starts)
