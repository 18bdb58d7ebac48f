"""Localization on hubs, and the mean field in which stars reinfect each other at a distance.

Equations are those of Wei and Wang, arXiv:1704.02925. A star with k leaves lives for
exp(a rate^2 k), and `gain` is their Pi. A gain is a number, a function of the rate, or None for
the prediction 1 / (1 - T b), with T = rate / (1 + rate) and b the branching factor. Wherever
degrees are asked for, a distribution or a network will do.

With `recovery`, the recovery rate, every rate and time is in the caller's units, also the rate
that a `gain` function is given. The formulas then hold for rate / recovery, so `a` has no unit.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import _validate
from .._results import ByDegree, Floats, Row
from ..networks._distribution import as_distribution
from ._modes import Mode, leading_mode
from ._star import star_lifespan
from ._stationary import Stationary, with_isolated
from ._threshold import Degrees, classes
from ._units import Units

__all__ = [
    "Critical",
    "Mode",
    "critical",
    "evolve",
    "leading_mode",
    "star_lifespan",
    "stationary",
    "threshold",
    "threshold_bound",
]

Gain = float | Callable[[float], float] | None


class _Model:
    """The checked arguments, and the sums over degrees. Those are in logarithms: they overflow."""

    def __init__(self, x: Degrees, a: float, gain: Gain, recovery: float) -> None:
        self.p, self.units = as_distribution(x), Units(recovery)
        self.k, weights = classes(self.p)
        self.stubs = self.k * weights / (self.k @ weights)
        self.branching = float(self.stubs @ (self.k - 1))
        self.a, self._gain = _validate.number("a", a), gain

    def gain(self, rate: float) -> float:
        if self._gain is None:
            rest = 1 - self.branching * rate / (1 + rate)
            return 1 / rest if rest > 0 else math.inf
        value = self._gain(self.units.rate_out(rate)) if callable(self._gain) else self._gain
        return _validate.number("gain", value, positive=True)

    def log_response(self, rate: float) -> Floats:
        """The logarithm of rho_k / Theta in Eq. (7)."""
        if math.isinf(gain := self.gain(rate)):
            raise ValueError(
                f"the predicted gain diverges at rate {self.units.rate_out(rate):g}, "
                "where T b is not below 1: pass a number as gain"
            )
        return np.log(gain * rate * self.k) + self.a * rate**2 * self.k

    def log_mean(self, logarithms: Floats) -> float:
        """The logarithm of the mean over stubs."""
        return float(np.logaddexp.reduce(np.log(self.stubs) + logarithms))


def _root(excess: Callable[[float], float], start: float) -> float:
    """The rate at which an increasing function, which may end at infinity, passes 0."""
    from scipy.optimize import brentq

    low = high = start
    for _ in range(200):
        if excess(low) >= 0:
            low, high = low / 2, low
        elif excess(high) < 0:
            low, high = high, 2 * high
        else:
            return float(brentq(lambda x: math.tanh(excess(x)), low, high, xtol=1e-300))
    raise ValueError("there is no threshold: no rate meets the critical condition")


def _threshold(model: _Model) -> float:
    def excess(rate: float) -> float:
        diverges = math.isinf(model.gain(rate))
        return math.inf if diverges else model.log_mean(model.log_response(rate))

    return _root(excess, 1 / (model.branching + 1))


def threshold(x: Degrees, *, a: float = 0.5, gain: Gain = None, recovery: float = 1.0) -> float:
    """Return the rate that meets the critical condition, Eq. (10).

    Parameters
    ----------
    x
        A degree distribution, or a network for its degrees.
    a
        The coefficient in a star's lifespan. The default is the rewired network approach's.
    gain
        Pi: a number, None for Eq. (30), or a function of the rate. The left side of Eq. (10)
        must then rise with the rate.
    recovery
        The recovery rate. Every rate and time, given or returned, is in its units.

    Examples
    --------
    >>> from sisnet.networks import power_law
    >>> p = power_law(gamma=3.5, k_min=2, k_max=100)
    >>> [round(threshold(p, gain=gain), 4) for gain in (None, 1.0)]
    [0.1337, 0.184]
    """
    model = _Model(x, a, gain, recovery)
    return model.units.rate_out(_threshold(model))


@dataclass(frozen=True, eq=False, repr=False)
class Critical(Row):
    """The mean field at its threshold.

    Attributes
    ----------
    rate, gain
        The root of Eq. (10), and Pi there.
    crossover
        k_x of Eq. (11). Nodes of higher degree are infected more than in HMF, and others less.
    gain_bound
        The bound (13) on Pi: the HMF threshold over `rate`.
    degree, profile
        The degrees, and rho_k / Theta from Eq. (7) for each.
    recovery
        The recovery rate.
    """

    rate: float
    gain: float
    crossover: float
    gain_bound: float
    degree: Floats
    profile: Floats
    recovery: float = 1.0

    def __repr__(self) -> str:
        return (
            f"Critical(rate={self.rate:.5g}, gain={self.gain:.4g}, crossover={self.crossover:.4g})"
        )


def critical(x: Degrees, *, a: float = 0.5, gain: Gain = None, recovery: float = 1.0) -> Critical:
    """Return the threshold, with the profile (7), the crossover degree (11) and the bound (13).

    The arguments are those of `threshold`.

    Examples
    --------
    >>> from sisnet.networks import power_law
    >>> state = critical(power_law(gamma=3.5, k_min=2, k_max=100), gain=1.0)
    >>> round(state.crossover, 1), round(state.gain_bound, 3)
    (16.0, 1.311)
    """
    model = _Model(x, a, gain, recovery)
    rate, k = _threshold(model), model.k
    growth, hmf = model.a * rate**2, 1 / (model.branching + 1)
    if growth * k[-1] > 1e-7:
        crossover = model.log_mean(np.log(hmf * k) + growth * k) / growth
    else:  # the limit, where that quotient would be all rounding
        crossover = hmf * float(model.stubs @ k**2)
    profile = with_isolated(model.p, np.exp(model.log_response(rate)), 0.0)
    degree, units = model.p.degrees.astype(float), model.units
    return Critical(
        units.rate_out(rate),
        model.gain(rate),
        crossover,
        hmf / rate,
        degree,
        profile,
        units.recovery,
    )


def threshold_bound(x: Degrees, *, n: float, a: float = 0.5, recovery: float = 1.0) -> float:
    """Return the root of Eq. (14), at which the largest stars reach across `n` nodes.

    It shows how the threshold vanishes. Its derivation keeps only orders of magnitude, so it is
    far above the threshold of any network that can be simulated.

    Examples
    --------
    >>> from sisnet.networks import power_law
    >>> round(threshold_bound(power_law(gamma=3.5, k_min=2, k_max=100), n=10**6), 3)
    0.594
    """
    model = _Model(x, a, None, recovery)
    if (n := _validate.number("n", n)) < 2:
        raise ValueError(f"n must be at least 2, but is {n:g}")
    growth, share = model.a * model.k[-1], math.log(model.stubs[-1])
    root = _root(lambda rate: growth * rate**2 + share + math.log(n) * math.log(rate), 1.0)
    return model.units.rate_out(root)


def stationary(
    x: Degrees, *, rate: float, a: float = 0.5, gain: Gain = None, recovery: float = 1.0
) -> Stationary:
    """Return the state at which Eq. (6) comes to rest. Up to `threshold` it is zero.

    The other arguments are those of `threshold`. The result has no exposure.

    Examples
    --------
    >>> from sisnet.networks import DegreeDistribution
    >>> regular = DegreeDistribution(degrees=[6], weights=[1])
    >>> round(stationary(regular, rate=0.25, a=0, gain=1).prevalence, 4)
    0.3333
    """
    from scipy.optimize import brentq
    from scipy.special import expit

    model = _Model(x, a, gain, recovery)
    rho = np.zeros_like(model.k)
    if scaled := model.units.rate("rate", rate):
        response = model.log_response(scaled)

        def excess(log_theta: float) -> float:
            """The logarithm of the Theta that this one leads to, over itself. It decreases."""
            return model.log_mean(-np.logaddexp(-response, log_theta))

        if excess(lowest := -response.max() - 50) > 0:
            rho = expit(response + (brentq(excess, lowest, 1, xtol=1e-14)))
    rho = with_isolated(model.p, rho, 0.0)
    return Stationary(
        float(model.p.weights @ rho),
        ByDegree(model.p.degrees, rho),
        rate=float(rate),
        method="reinfection",
        recovery=model.units.recovery,
    )


def evolve(
    x: Degrees,
    *,
    rate: float,
    times: ArrayLike,
    initial: float = 1.0,
    a: float = 0.5,
    gain: Gain = None,
    recovery: float = 1.0,
) -> Floats:
    """Return rho_k from Eq. (6), with a row for each of `times` and a column for each degree.

    Every class starts at time 0 from the fraction `initial`. The other arguments are those of
    `threshold`. The relative error is about 1e-7, for values above 1e-20.

    Examples
    --------
    >>> from sisnet.networks import DegreeDistribution
    >>> regular = DegreeDistribution(degrees=[6], weights=[1])
    >>> evolve(regular, rate=0.25, times=[0, 1, 100], a=0, gain=1).round(4).ravel().tolist()
    [1.0, 0.5596, 0.3333]
    """
    from scipy.integrate import solve_ivp

    model = _Model(x, a, gain, recovery)
    rate = model.units.rate("rate", rate)
    when, order = np.unique(model.units.times(times), return_inverse=True)
    if (initial := _validate.number("initial", initial)) > 1:
        raise ValueError(f"initial must be a fraction, at most 1, but is {initial:g}")
    growth = model.a * rate**2 * model.k
    dying = np.exp(-growth)
    contact = np.exp(model.log_response(rate) - growth) if rate else 0 * growth

    def change(_: float, rho: Floats) -> Floats:
        return contact * (1 - rho) * float(model.stubs @ rho) - dying * rho

    rho = np.full((len(when), len(growth)), initial)
    if when[-1]:
        solution = solve_ivp(
            change, (0, when[-1]), rho[0], "LSODA", t_eval=when, rtol=1e-9, atol=1e-28
        )
        if not solution.success:
            raise RuntimeError(f"Eq. (6) could not be integrated: {solution.message}")
        rho = np.clip(solution.y.T, 0, 1)
    if model.p.k_min == 0:
        rho = np.column_stack([initial * np.exp(-when), rho])
    return rho[order]
