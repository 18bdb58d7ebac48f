"""The rewired network approach, beyond `theory.threshold` and `theory.stationary`.

Equations are those of St-Onge, Young, Laurence, Murphy and Dubé, Phys. Rev. E 97, 022305 (2018).
Wherever degrees are asked for, a distribution or a network will do. With `recovery`, the recovery
rate, every rate and time is in the caller's units, `rewiring` included.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from .._results import Floats
from ..networks import DegreeDistribution
from ..networks._distribution import as_distribution
from . import _ame, _rna
from ._dynamics import Evolution, evolve
from ._exponents import Exponents, exponents
from ._stationary import Stationary, state_of, with_isolated
from ._threshold import Degrees, classes, rewiring_of, threshold
from ._units import Units

__all__ = [
    "Compartments",
    "Evolution",
    "Exponents",
    "ame_stationary",
    "ame_threshold",
    "best_rewiring",
    "evolve",
    "exponents",
    "self_activating_degree",
    "threshold_bound",
]


def self_activating_degree(rate: float, *, rewiring: float = 0.0, recovery: float = 1.0) -> float:
    """Return the degree above which a node and its neighbours keep each other infected.

    This is kappa tilde of Eq. (11). It is infinite at rate 0 and under infinite rewiring.

    Examples
    --------
    >>> round(self_activating_degree(0.1))
    221
    """
    units = Units(recovery)
    rate, rewiring = units.rate("rate", rate), units.rate("rewiring", rewiring, infinite=True)
    inverse = _rna.inverse_kappa(rate, rewiring)
    return 1 / inverse if inverse else math.inf


def threshold_bound(x: Degrees, *, rewiring: float = 0.0, recovery: float = 1.0) -> float:
    """Return the upper bound (17) on the threshold: the rate at which k_max activates itself.

    It is infinite under infinite rewiring, and if no degree is above 1.

    Examples
    --------
    >>> threshold_bound(DegreeDistribution(degrees=[2, 5], weights=[9, 1]))
    1.0
    """
    units = Units(recovery)
    return units.rate_out(_rna.bound(as_distribution(x).k_max, rewiring_of(x, rewiring, units)))


def best_rewiring(x: Degrees, *, recovery: float = 1.0) -> float:
    """Return the rewiring rate at which the threshold (21) is highest (section IV E).

    It is 0 where rewiring only helps the epidemic, as on a regular network. A maximum is flat,
    so its place has about five good digits.

    Examples
    --------
    >>> from sisnet.networks import power_law
    >>> round(best_rewiring(power_law(gamma=2.75, k_min=3, k_max=50)), 2)
    0.54
    """
    from scipy.optimize import minimize_scalar

    units = Units(recovery)
    k, p = classes(as_distribution(x))

    def loss(u: float) -> float:
        return -_rna.threshold(k, p, math.expm1(u))

    # Fast rewiring lowers the threshold as 1 / rewiring, and beyond k_max nothing offsets that.
    grid = np.linspace(0, math.log(10 * k[-1]), 30)
    losses = [loss(u) for u in grid]
    if math.isinf(losses[0]):
        return 0.0
    best = int(np.argmin(losses))
    bounds = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    found = minimize_scalar(loss, bounds=bounds, method="bounded", options={"xatol": 1e-8})
    return units.rate_out(math.expm1(found.x)) if found.fun < losses[0] else 0.0


@dataclass(frozen=True, eq=False)
class Compartments(Stationary):
    """A `Stationary` state with the compartments of Eq. (A1).

    Attributes
    ----------
    susceptible, infected
        s_kl and i_kl: the probability that a node of degree k is in that state and has l infected
        neighbours. A row for each degree of `by_degree`, and a column for each l, 0 to k_max.
    """

    susceptible: Floats = field(repr=False)
    infected: Floats = field(repr=False)


def ame_threshold(x: Degrees, *, rewiring: float = 0.0, recovery: float = 1.0) -> float:
    """Return the threshold of the approximate master equations (A1), without the pair closure.

    This is `theory.threshold` with ``method="ame"``.

    Examples
    --------
    >>> round(ame_threshold(DegreeDistribution(degrees=[6], weights=[1])), 4)
    0.2023
    """
    return threshold(x, method="ame", rewiring=rewiring, recovery=recovery)


def ame_stationary(
    x: Degrees, *, rate: float, rewiring: float = 0.0, recovery: float = 1.0
) -> Compartments:
    """Return the stationary state of the approximate master equations (A1) and (A2).

    This is `theory.stationary` with ``method="ame"`` at one rate, with the compartments kept. The
    cost grows as k_max^2, and degrees above 1000 are refused.

    Examples
    --------
    >>> state = ame_stationary(DegreeDistribution(degrees=[6], weights=[1]), rate=0.25)
    >>> round(state.prevalence, 4), state.susceptible.shape
    (0.224, (1, 7))
    """
    units = Units(recovery)
    scaled, switching = units.rate("rate", rate), rewiring_of(x, rewiring, units)
    p: DegreeDistribution = as_distribution(x)
    k, weights = classes(p)
    s, i = _ame.stationary(k, weights, scaled, switching)
    state = state_of(p, *_ame.by_class(k, s, i))
    s, i = with_isolated(p, s, 0.0).T, with_isolated(p, i, 0.0).T
    s[p.degrees == 0, 0] = 1
    return Compartments(
        state.prevalence,
        state.by_degree,
        s,
        i,
        rate=float(rate),
        method="ame",
        rewiring=float(rewiring),
        recovery=units.recovery,
    )
