"""The exact quasi-stationary state of a small network."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .. import _validate
from .._results import ByDegree, Floats, Integers, Row
from ..networks import AnnealedNetwork, DegreeDistribution, Network, as_network
from ..networks._reach import downstream
from ..networks._recovery import Recovery, as_given, relative_recovery, with_recovery
from . import _chains
from ._balance import conditioned_law, lifespan, reflected_law, restarted_law
from ._chains import Chain
from ._spectral import contacts
from ._units import Units


@dataclass(frozen=True, eq=False)
class Exact(Row):
    """The exact state that `sisnet.quasi_stationary` estimates.

    Attributes
    ----------
    prevalence
        E[n] / N, with n of the N nodes infected.
    susceptibility
        (E[n^2] - E[n]^2) / E[n].
    lifespan
        The mean time between extinctions, which for one recovery rate is 1 / (recovery P(n = 1)).
        Infinite where it exceeds 1e250 recoveries.
    by_degree
        rho_k and theta_k. The exposure is NaN for a class with no susceptible stubs, and None
        with weights or directions.
    recovery
        The recovery rate.
    """

    prevalence: float
    susceptibility: float
    lifespan: float
    by_degree: ByDegree = field(repr=False)
    recovery: float = field(default=1.0, repr=False)


class Model:
    """A network with its checked rates, and the chains of its parts."""

    def __init__(self, g: Any, rate: float, rewiring: float) -> None:
        self.rate = _validate.number("rate", rate)
        self.rewiring = _validate.number("rewiring", rewiring)
        if isinstance(g, DegreeDistribution):
            raise ValueError("an exact solution needs a network, not a degree distribution")
        self.g: Network | AnnealedNetwork = g if isinstance(g, AnnealedNetwork) else as_network(g)
        if self.g.n_nodes > _chains.MAX_STATES:
            raise ValueError(f"too large to solve exactly: {self.g.n_nodes:,} nodes")
        self.directed, self.recovery = False, np.ones(self.g.n_nodes)
        if isinstance(self.g, AnnealedNetwork):
            if self.rewiring:
                raise ValueError("an annealed network has no edges to rewire: leave rewiring at 0")
            self.degrees: Integers = np.repeat(self.g.classes, self.g.counts).astype(np.int64)
            self.hub = int(self.degrees.argmax())
        else:
            self.degrees = self.g.degrees.astype(np.int64)
            self.contacts, self.hub = contacts(self.g), int(self.g._hubs[0])
            self.directed, self.recovery = self.g.directed, relative_recovery(self.g)
            if self.rewiring:
                self.g._refuse_extras("rewiring")

    def parts(self) -> list[Integers]:
        """The sets of nodes that can all infect one another, the largest first."""
        from scipy.sparse.csgraph import connected_components

        if isinstance(self.g, AnnealedNetwork) or self.rewiring:
            labels = np.where(self.degrees > 0, -1, np.arange(len(self.degrees)))
        else:
            labels = connected_components(
                self.contacts, self.directed, "strong" if self.directed else "weak"
            )[1]
        order = np.argsort(labels, kind="stable")
        parts = np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)
        return sorted(parts, key=len, reverse=True)

    def reach(self, part: Integers) -> Integers:
        """A part, and on a directed network all that lies downstream of it."""
        return downstream(self.contacts, part[0]) if self.directed else part

    def chain(self, nodes: Integers) -> Chain:
        """The chain of a sorted union of parts. It numbers the nodes by their place in `nodes`."""
        degrees = self.degrees[nodes]
        if isinstance(self.g, AnnealedNetwork) or not (degrees.any() or self.g._extras):
            return _chains.annealed(*np.unique(degrees, return_counts=True), self.rate)
        if self.rewiring:
            edges = np.searchsorted(nodes, self.g._positions(self.g.edges().ravel()).reshape(-1, 2))
            return _chains.rewired(edges, degrees, self.rate, self.rewiring)
        return _chains.static(
            self.contacts[nodes][:, nodes], degrees, self.rate, self.recovery[nodes]
        )


def _hub_law(model: Model, chain: Chain, nodes: Integers) -> Floats:
    target = chain.index(np.searchsorted(nodes, [model.hub]))
    # With rewiring the graph stays as it is: each has a block of consecutive states.
    block = 2 ** len(nodes) - 1 if model.rewiring else len(chain.infected)
    singles = np.flatnonzero(chain.level == 1)
    return restarted_law(chain, (singles - singles % block + target)[:, None])


def _longest_lived(model: Model, parts: list[Integers]) -> Integers:
    """That part with all that it reaches. Of equals, one downstream outlasts those that feed it."""

    def life(part: Integers) -> float:
        if len(part) == 1:
            return float(1 / model.recovery[part[0]])
        return lifespan(chain := model.chain(part), conditioned_law(chain))

    lives = np.array([life(part) for part in parts] if len(parts) > 1 else [1])
    best = [model.reach(parts[i]) for i in np.flatnonzero(lives >= lives.max() * (1 - 1e-9))]
    return min(best, key=len)


def _solve(model: Model, method: str) -> tuple[Chain, Floats]:
    """The chain of the part in which the infection stays, and its law."""
    parts = model.parts()
    if method == "hub":
        nodes = model.reach(next(part for part in parts if model.hub in part))
        chain = model.chain(nodes)
        return chain, _hub_law(model, chain, nodes)
    if method == "reflecting":
        parts = [part for part in parts if len(model.reach(part)) == len(part)]
        if len(parts) > 1:
            raise ValueError(
                f"the reflecting method has no unique law on a network of {len(parts):,} "
                "components: the infection stays in whichever happens to survive last. "
                "Take one component, or another method"
            )
        chain = model.chain(parts[0])
        return chain, reflected_law(chain)
    # Given survival, only the longest-lived part is still infected in the end.
    if getattr(model.g, "_extras", ""):
        chain = model.chain(_longest_lived(model, parts))
        return chain, conditioned_law(chain)
    chains = (model.chain(part) for part in parts if len(part) > 1 or part is parts[0])
    laws = ((chain, conditioned_law(chain)) for chain in chains)
    return max(laws, key=lambda solved: lifespan(*solved))


def _by_degree(
    degree: Integers, infected: Floats, susceptible: Floats, exposed: Floats
) -> ByDegree:
    with np.errstate(invalid="ignore", divide="ignore"):
        exposure = exposed / (degree * susceptible)
    return ByDegree(degree, infected / (infected + susceptible), exposure)


def _without_infection(model: Model, method: str) -> Exact:
    """At rate 0 one node stays infected: the hub, or any with equal probability."""
    k = model.degrees
    if model.directed or np.ptp(model.recovery):
        raise ValueError("rate must be positive with directions or a recovery rate for each node")
    ill = np.full(len(k), 1 / len(k))
    if method == "hub":
        ill = (np.arange(len(k)) == model.hub) * 1.0
    if isinstance(model.g, AnnealedNetwork) or model.rewiring:
        # A stub is matched with any other stub; an annealed one, with any stub.
        exposed = k * (k @ ill - k * ill) / (k.sum() - (model.rewiring > 0))
    else:
        exposed = model.contacts @ ill
    degree, classes = np.unique(k, return_inverse=True)
    sums = (np.bincount(classes, weights).astype(float) for weights in (ill, 1 - ill, exposed))
    return Exact(1 / len(k), 0.0, 1.0, _by_degree(degree, *sums))


def _with_infection(model: Model, method: str) -> Exact:
    chain, law = _solve(model, method)
    level = chain.level
    mean = float(law @ level)

    degree, counts = np.unique(model.degrees, return_counts=True)
    infected, susceptible, exposed = np.zeros((3, len(degree)))
    susceptible += counts
    for c, place in enumerate(np.searchsorted(degree, chain.degree)):
        infected[place] = law @ chain.infected[:, c]
        susceptible[place] = law @ (counts[place] - chain.infected[:, c])
        exposed[place] = law @ chain.exposed[:, c]
    return Exact(
        prevalence=mean / len(model.degrees),
        susceptibility=float(law @ (level - mean) ** 2) / mean,
        lifespan=lifespan(chain, law),
        by_degree=_by_degree(degree, infected, susceptible, exposed),
    )


def exact(
    g: Any, *, rate: float, method: str = "history", rewiring: float = 0.0, recovery: Recovery = 1.0
) -> Exact:
    """Solve the master equation of a small network for its quasi-stationary state.

    Parameters
    ----------
    g
        A network whose components have up to 20 nodes; time and memory double with each node.
        With directions, that is a strong component and all downstream of it. Or an annealed
        network, whose counts per degree may have up to 2^20 joint values.
    rate
        The infection rate per edge. At 0 one node stays infected: the hub under "hub", and
        otherwise any with equal probability.
    method
        "history" gives the true quasi-stationary law, conditioned on survival. In "reflecting"
        the last infected node cannot recover. In "hub" its recovery infects the first node of the
        highest degree, or total weight. On a disconnected network the infection ends up in the
        longest-lived component under "history" and in the hub's under "hub", while "reflecting"
        has no unique law and is refused.
    rewiring
        The rate at which each edge is switched (rewiring paper, appendix B). The state then
        includes the edges, which limits the network to 5 or 6 nodes.
    recovery
        The recovery rate. Every rate and time, given or returned, is in its units. There may
        be one for each node, as in `sisnet.simulate`.

    Returns
    -------
    Exact
        `prevalence`, `susceptibility`, `lifespan` and `by_degree`, good to about nine digits.

    Examples
    --------
    >>> state = exact([(0, 1), (1, 2), (2, 0)], rate=1.0, method="reflecting")
    >>> round(state.prevalence, 6), round(state.lifespan, 6)
    (0.625, 2.666667)
    """
    _validate.choice("method", method, ("history", "reflecting", "hub"))
    g, recovery = with_recovery(g, recovery)
    units = Units(recovery)
    model = Model(g, units.rate("rate", rate), units.rate("rewiring", rewiring))
    state = _with_infection(model, method) if model.rate else _without_infection(model, method)
    if model.directed or getattr(model.g, "_weights", None) is not None:
        state = replace(state, by_degree=replace(state.by_degree, exposure=None))
    return as_given(
        replace(state, lifespan=units.time_out(state.lifespan), recovery=units.recovery), g
    )
