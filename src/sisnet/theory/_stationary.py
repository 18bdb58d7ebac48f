"""The state at which a mean-field theory comes to rest, at one rate or many."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from .. import _memory, _validate
from .._results import ByDegree, Floats, Row, Rows
from ..networks import AnnealedNetwork, DegreeDistribution, Network, as_network
from ..networks._distribution import as_distribution
from ..networks._recovery import Recovery, as_given, relative_recovery, with_recovery
from . import _ame, _directed, _nimfa, _rna
from ._spectral import contacts
from ._threshold import ALL_METHODS, Degrees, classes, refuse_extras, rewiring_of
from ._units import Units

METHODS = ("hmf", "qmf", "rna", "ame")


@dataclass(frozen=True, eq=False)
class Stationary(Row):
    """The state at which a theory comes to rest.

    Attributes
    ----------
    prevalence
        The fraction of nodes that are infected.
    by_degree
        rho_k and theta_k. Degree 0 has no edges, so its exposure is NaN. With weights or
        directions the exposure is None.
    node_prevalence
        For "qmf" on a network with edges, the probability that each node is infected, in the
        order of its labels. Otherwise None.
    rate, method, rewiring, recovery
        What was solved.
    """

    prevalence: float
    by_degree: ByDegree = field(repr=False)
    _: KW_ONLY
    node_prevalence: Floats | None = field(default=None, repr=False)
    rate: float = field(default=math.nan, repr=False)
    method: str = field(default="rna", repr=False)
    rewiring: float = field(default=0.0, repr=False)
    recovery: float = field(default=1.0, repr=False)


@dataclass(frozen=True, eq=False, repr=False)
class StationaryCurve(Rows):
    """What `stationary` returns for a list of rates, in their order.

    Attributes
    ----------
    rates, prevalence
        The infection rates, and the fraction of nodes that are infected at each.
    states
        The `Stationary` state at each rate, with its ``by_degree``.
    method, rewiring, recovery
        What was solved.

    Examples
    --------
    >>> curve = stationary([(0, 1), (1, 2), (2, 0)], rate=[0.25, 1, 2], method="qmf")
    >>> curve.prevalence.round(6).tolist(), curve.node_prevalence.shape
    ([0.0, 0.5, 0.75], (3, 3))
    """

    rates: Floats
    prevalence: Floats
    states: tuple[Stationary, ...]
    method: str
    rewiring: float
    recovery: float

    @property
    def node_prevalence(self) -> Floats | None:
        """That of the states, as a new array with a row for each rate. None if they have none."""
        rows = [x.node_prevalence for x in self.states if x.node_prevalence is not None]
        return np.array(rows) if rows else None

    def __repr__(self) -> str:
        span = f"{len(self.rates)} rates from {self.rates.min():g} to {self.rates.max():g}"
        return f"StationaryCurve({self.method!r}, {span})"


def with_isolated(p: DegreeDistribution, values: Floats, fill: float) -> Floats:
    """`values`, whose last axis runs over the degrees above 0, for every degree of `p`."""
    return values if p.k_min else np.insert(values, 0, fill, axis=-1)


def state_of(p: DegreeDistribution, rho: Floats, theta: Floats, **solved: Any) -> Stationary:
    """The result for rho_k and theta_k of the degrees above 0."""
    rho, theta = with_isolated(p, rho, 0.0), with_isolated(p, theta, np.nan)
    return Stationary(float(p.weights @ rho), ByDegree(p.degrees, rho, theta), **solved)


def _by_class(
    k: Floats, weights: Floats, method: str, rate: float, rewiring: float
) -> tuple[Floats, Floats]:
    """rho_k and theta_k."""
    if method == "ame":
        return _ame.by_class(k, *_ame.stationary(k, weights, rate, rewiring))
    theta = _rna.exposure(k, weights, rate, rewiring if method == "rna" else math.inf)
    odds = rate * k * theta
    return odds / (1 + odds), theta


def _by_node(g: Network, rates: list[float], units: Units) -> dict[float, Stationary]:
    """The "qmf" state at each of the caller's `rates`, which fall."""
    _memory.require(8 * g.n_nodes * len(rates), f"keeping every node at {len(rates):,} rates")
    degree, which, counts = np.unique(g.degrees, return_inverse=True, return_counts=True)
    scaled, states = [units.rate("rate", rate) for rate in rates], {}
    recovery, plain = relative_recovery(g), g._weights is None and not g.directed
    pressures = (_directed if g.directed else _nimfa).pressures(contacts(g), recovery, scaled)
    for rate, each, around in zip(rates, scaled, pressures, strict=True):
        own = each / recovery
        healthy = 1 / (1 + own * around)
        rho = own * around * healthy
        with np.errstate(invalid="ignore", divide="ignore"):
            theta = np.bincount(which, healthy * around) / (degree * np.bincount(which, healthy))
        states[rate] = Stationary(
            float(rho.mean()),
            ByDegree(
                degree.astype(np.int64), np.bincount(which, rho) / counts, theta if plain else None
            ),
            node_prevalence=rho,
            rate=rate,
            method="qmf",
            recovery=units.recovery,
        )
    return states


@overload
def stationary(
    x: Degrees, *, rate: float, method: str = ..., rewiring: float = ..., recovery: Recovery = ...
) -> Stationary: ...


@overload
def stationary(
    x: Degrees,
    *,
    rate: Sequence[float] | NDArray[Any],
    method: str = ...,
    rewiring: float = ...,
    recovery: Recovery = ...,
) -> StationaryCurve: ...


def stationary(
    x: Degrees, *, rate: Any, method: str = "rna", rewiring: float = 0.0, recovery: Recovery = 1.0
) -> Stationary | StationaryCurve:
    """Return the state at which a theory comes to rest, at one infection rate or many.

    Up to the method's `threshold` the state is zero. Above it the relative error is about 1e-9, or
    1e-13 * rate / (rate - threshold) if that is more. For one node under "qmf", that is relative
    to the most infected node of its component. A solver that fails raises a RuntimeError.

    Parameters
    ----------
    x
        A degree distribution or a network. Only "qmf" uses more than the degrees. An annealed
        network has no lasting edges, so every method gives it the state of "hmf".
    rate
        The infection rate per edge, or a list of them.
    method
        Equations are those of St-Onge et al., Phys. Rev. E 97, 022305 (2018).

        - "hmf", heterogeneous mean field.
        - "qmf", quenched mean field or NIMFA, node by node. It needs the edges. Each component
          is infected above its own threshold. A million nodes take seconds. It alone takes
          weights, directions and a recovery rate for each node.
        - "rna", the rewired network approach: Eqs. (2), (3), (5), (6) and (7).
        - "ame", the approximate master equations (A1), for degrees up to 1000.
    rewiring
        The rate at which each edge is switched, for "rna" and "ame". At ``math.inf`` both are
        heterogeneous mean field.
    recovery
        The recovery rate, in the same units as the other rates.

    Returns
    -------
    Stationary or StationaryCurve
        `prevalence`, and for "qmf" `node_prevalence`. For a list of rates they have a row for each.

    Examples
    --------
    >>> regular = DegreeDistribution(degrees=[6], weights=[1])
    >>> stationary(regular, rate=[0.1, 0.25, 1]).prevalence.round(4).tolist()
    [0.0, 0.2308, 0.8276]
    >>> path = stationary([(0, 1), (1, 2)], rate=1, recovery=1 / 2, method="qmf")
    >>> path.node_prevalence.round(4).tolist()
    [0.5833, 0.7, 0.5833]
    """
    if isinstance(method, str) and method in ALL_METHODS and method not in METHODS:
        options = ", ".join(map(repr, METHODS))
        raise ValueError(f"{method} gives only a threshold: for a state, choose from {options}")
    _validate.choice("method", method, METHODS)
    x, recovery = with_recovery(x, recovery)
    refuse_extras(x, method)
    units, many = Units(recovery), np.iterable(rate) and not isinstance(rate, str)
    rates = _validate.numbers("rate", rate).tolist() if many else [_validate.number("rate", rate)]
    switching, falling = rewiring_of(x, rewiring, units, method), sorted(set(rates), reverse=True)
    solved: dict[str, Any] = dict(method=method, rewiring=float(rewiring), recovery=units.recovery)
    if method == "qmf" and isinstance(x, DegreeDistribution):
        raise ValueError(
            "the qmf state needs the edges of a network, and degrees alone have none: "
            "draw one with configuration_model, or use method='hmf'"
        )
    if method == "qmf" and not isinstance(x, AnnealedNetwork):
        states = _by_node(as_network(x), falling, units)
    else:
        p, states = as_distribution(x), {}
        for each in falling:
            rho, theta = _by_class(*classes(p), method, units.rate("rate", each), switching)
            states[each] = state_of(p, rho, theta, rate=each, **solved)
    if not many:
        return as_given(states[rates[0]], x)
    ordered = tuple(states[each] for each in rates)
    prevalence = np.array([state.prevalence for state in ordered])
    return as_given(StationaryCurve(np.array(rates), prevalence, ordered, **solved), x)
