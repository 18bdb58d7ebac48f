"""The branching process that an avalanche is on an annealed network, until it meets itself."""

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike

from .. import _validate
from .._results import Floats
from ..networks._distribution import as_distribution
from ._threshold import Degrees, classes
from ._units import Units

_NODES = 64


def _few_classes(k: Floats, share: Floats) -> tuple[Floats, Floats]:
    """At most `_NODES` degrees and weights that average a smooth function of log k as these do."""
    if len(k) <= _NODES:
        return k, share
    low, high = np.log(k[[0, -1]])
    nodes = chebyshev.chebpts1(_NODES)
    moments = share @ chebyshev.chebvander(2 * (np.log(k) - low) / (high - low) - 1, _NODES - 1)
    weights = np.linalg.solve(chebyshev.chebvander(nodes, _NODES - 1).T, moments)
    return np.exp(low + (high - low) * (nodes + 1) / 2), weights.astype(float)


def branching_survival(
    x: Degrees,
    *,
    times: ArrayLike,
    seed_degree: int,
    n_seeds: int = 1,
    rate: float | None = None,
    recovery: float = 1.0,
) -> Floats:
    """Return the chance S(t) that an avalanche is alive, if it never meets an infected node.

    That is exact on an infinite annealed network. At the threshold it begins as Eq. (10), and
    ends as the 1/t of Eqs. (18) and (19).

    Parameters
    ----------
    x
        A degree distribution, or a network of which only the degrees are used.
    times
        When to give S, in any order.
    seed_degree, n_seeds
        The degree of each seed, and their number.
    rate
        The infection rate. By default the threshold, recovery <k> / <k^2>.
    recovery
        The recovery rate. Every rate and time, given or returned, is in its units.

    Examples
    --------
    With one degree, this is the critical birth and death process: S = 1 / (1 + t).

    >>> from sisnet import DegreeDistribution
    >>> regular = DegreeDistribution(degrees=[10], weights=[1])
    >>> branching_survival(regular, times=[0, 1, 99], seed_degree=10).round(6)
    array([1.  , 0.5 , 0.01])
    """
    from scipy.integrate import solve_ivp

    units = Units(recovery)
    t, order = np.unique(units.times(times), return_inverse=True)
    seed_degree = _validate.integer("seed_degree", seed_degree, minimum=0)
    n_seeds = _validate.integer("n_seeds", n_seeds)
    k, p = classes(as_distribution(x))
    k, share = _few_classes(k, k * p / (k @ p))
    rate = 1 / float(share @ k) if rate is None else units.rate("rate", rate)
    # The seed is one more class, which nobody infects.
    births, share = rate * np.append(k, seed_degree), np.append(share, 0)

    def change(_: float, u: Floats) -> Floats:
        return births * (1 - u) * (share @ u) - u

    def jacobian(_: float, u: Floats) -> Floats:
        return np.outer(births * (1 - u), share) - np.diag(1 + births * (share @ u))

    if t[-1] == 0:
        return np.ones(len(order))
    start = np.ones(len(births))
    solved = solve_ivp(change, (0, t[-1]), start, "LSODA", t, jac=jacobian, rtol=1e-9, atol=1e-20)
    if not solved.success:
        raise RuntimeError(f"the branching equations could not be integrated: {solved.message}")
    with np.errstate(divide="ignore"):
        return -np.expm1(n_seeds * np.log1p(-solved.y[-1].clip(0, 1)))[order]
