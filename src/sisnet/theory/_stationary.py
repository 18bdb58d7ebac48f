"""The stationary state of an infinite network."""

from dataclasses import dataclass, field

import numpy as np

from .. import _validate
from .._results import ByDegree, Floats, Row
from ..networks import DegreeDistribution
from ..networks._distribution import as_distribution
from . import _rna
from ._threshold import Degrees, classes, rewiring_of


@dataclass(frozen=True, eq=False)
class Stationary(Row):
    """The state at which a degree-based theory comes to rest.

    Attributes
    ----------
    prevalence
        The fraction of nodes that are infected.
    by_degree
        rho_k and theta_k. Degree 0 has no edges, so its exposure is NaN.
    """

    prevalence: float
    by_degree: ByDegree = field(repr=False)


def with_isolated(p: DegreeDistribution, values: Floats, fill: float) -> Floats:
    """`values`, whose last axis runs over the degrees above 0, for every degree of `p`."""
    return values if p.k_min else np.insert(values, 0, fill, axis=-1)


def state_of(p: DegreeDistribution, rho: Floats, theta: Floats) -> Stationary:
    """The result for rho_k and theta_k of the degrees above 0."""
    rho, theta = with_isolated(p, rho, 0.0), with_isolated(p, theta, np.nan)
    return Stationary(float(p.weights @ rho), ByDegree(p.degrees, rho, theta))


def stationary(x: Degrees, *, rate: float, rewiring: float = 0.0) -> Stationary:
    """Return the stationary state of the rewired network approach.

    It solves Eqs. (2), (3), (5), (6) and (7) of St-Onge et al., Phys. Rev. E 97, 022305 (2018).
    Up to `threshold` the state is zero. Above it the relative error is about 1e-9, or
    1e-13 * rate / (rate - threshold) if that is more. A solver that fails raises a RuntimeError.

    Parameters
    ----------
    x
        A degree distribution, or a network for its degrees.
    rate
        The infection rate per edge.
    rewiring
        The rate at which each edge is switched. At ``math.inf``, and for an annealed network,
        this is heterogeneous mean-field theory.

    Returns
    -------
    Stationary
        `prevalence`, and `by_degree` with rho_k and theta_k.

    Examples
    --------
    >>> regular = DegreeDistribution(degrees=[6], weights=[1])
    >>> [round(stationary(regular, rate=rate).prevalence, 4) for rate in (0.1, 0.25, 1)]
    [0.0, 0.2308, 0.8276]
    """
    rate, rewiring = _validate.number("rate", rate), rewiring_of(x, rewiring)
    p = as_distribution(x)
    k, weights = classes(p)
    theta = _rna.exposure(k, weights, rate, rewiring)
    odds = rate * k * theta
    return state_of(p, odds / (1 + odds), theta)
