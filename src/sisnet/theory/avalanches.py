"""Critical avalanches on annealed networks: the branching process and the Langevin theory.

Equations are those of Notarmuzi, Flammini, Castellano and Radicchi, Phys. Rev. E 107, 024310
(2023).
"""

import math
from dataclasses import dataclass
from functools import cache
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from .. import _validate
from .._results import Floats
from ..networks import DegreeDistribution, annealed
from ..networks._distribution import as_distribution
from . import _backward
from ._branching import branching_survival
from ._threshold import Degrees
from ._units import Units

__all__ = [
    "Langevin",
    "branching_survival",
    "decay_rate",
    "langevin",
    "peak_distance",
    "scaling_function",
]


@dataclass(frozen=True, repr=False)
class Langevin:
    """Eq. (17) for one network at its threshold. Get one from `langevin`.

    With K the number of infected stubs, x = K / stub_scale and s = t / time_scale, the equation
    is dx = -x^2 ds + sqrt(2 x) dW on every network. In the methods, `seed_stubs` is k_0, the sum
    of the seeds' degrees. They describe avalanches that last much longer than one recovery.

    Attributes
    ----------
    n_nodes
        N.
    moments
        <k>, <k^2> and <k^3>.
    recovery
        The recovery rate. `threshold` and `diffusion` are rates, and are multiplied by it. So
        `time_scale`, and every other time, is in the caller's units.

    Examples
    --------
    >>> model = Langevin(n_nodes=10**4, moments=(10, 100, 1000))
    >>> model.threshold, model.stub_scale, model.time_scale, model.size_scale
    (0.1, 1000.0, 100.0, 10000.0)
    """

    n_nodes: int
    moments: tuple[float, float, float]
    recovery: float = 1.0

    def __repr__(self) -> str:
        return f"Langevin(threshold={self.threshold:.4g}, time_scale={self.time_scale:.4g})"

    @property
    def threshold(self) -> float:
        """lambda_c = <k> / <k^2>."""
        return Units(self.recovery).rate_out(self.moments[0] / self.moments[1])

    @property
    def diffusion(self) -> float:
        """D = <k^3> / <k^2>. Early on S(t) = 1 - exp(-k_0 / (D t)), by Eqs. (18) and (19)."""
        return Units(self.recovery).rate_out(self.moments[2] / self.moments[1])

    @property
    def stub_scale(self) -> float:
        """sqrt(N <k^2>), the number of infected stubs at which the network's size is felt."""
        return math.sqrt(self.n_nodes * self.moments[1])

    @property
    def time_scale(self) -> float:
        """The cutoff of the durations, sqrt(N <k^2>) <k^2> / <k^3>. It is Eq. (20), corrected."""
        return self.stub_scale / self.diffusion

    @property
    def size_scale(self) -> float:
        """The cutoff of the sizes, N <k> <k^2> / <k^3>."""
        return self.threshold * self.stub_scale * self.time_scale

    def _start(self, seed_stubs: float) -> float:
        x = _validate.number("seed_stubs", seed_stubs, positive=True) / self.stub_scale
        if x > _backward.FARTHEST:
            limit = _backward.FARTHEST * self.stub_scale
            raise ValueError(f"seed_stubs must be at most {limit:.4g} here, but is {seed_stubs:g}")
        return x

    def survival(self, times: ArrayLike, *, seed_stubs: float) -> Floats:
        """Return S(t) from the backward equation (D3), cutoff included, to about 1 part in 1000.

        Examples
        --------
        >>> model = Langevin(n_nodes=10**4, moments=(10, 100, 1000))
        >>> model.survival([0, 10, 200], seed_stubs=10).round(3)
        array([1.   , 0.095, 0.003])
        """
        s, x = _validate.numbers("times", times) / self.time_scale, self._start(seed_stubs)
        with np.errstate(divide="ignore"):
            early = -np.expm1(-x / s)
        late = x * _backward.modes(0.0).total(np.maximum(s, _backward.EARLY), x)
        return np.where(s < _backward.EARLY, early, late.clip(0, 1))

    def size_survival(self, sizes: ArrayLike, *, seed_stubs: float) -> Floats:
        """Return the chance that an avalanche has more infections than each of `sizes`.

        It is erf(x_0 / sqrt(2 (exp(2 z / size_scale) - 1))), for sizes z well above 1.

        Examples
        --------
        >>> model = Langevin(n_nodes=10**4, moments=(10, 100, 1000))
        >>> model.size_survival([100, 10**4], seed_stubs=10).round(4)
        array([0.0561, 0.0032])
        """
        from scipy.special import erf

        u, x = _validate.numbers("sizes", sizes) / self.size_scale, self._start(seed_stubs)
        with np.errstate(divide="ignore"):
            return erf(x * np.exp(-u) / np.sqrt(-2 * np.expm1(-2 * u)))

    def duration_moments(self, *, seed_stubs: float) -> tuple[float, float]:
        """Return the mean duration and the mean of its square: T_1 and T_2 of Eqs. (D7), (D9).

        Examples
        --------
        >>> model = Langevin(n_nodes=10**4, moments=(10, 100, 1000))
        >>> [round(moment, 1) for moment in model.duration_moments(seed_stubs=10)]
        [5.7, 452.0]
        """
        from scipy.integrate import quad
        from scipy.special import exp1

        x, modes = self._start(seed_stubs), _backward.modes(0.0)
        # The sum over modes would miss the shortest avalanches, which count in T_1 but not in T_2.
        first = x * quad(lambda y: np.exp((x * y) ** 2 / 2) * exp1((x * y) ** 2 / 2) / 2, 0, 1)[0]
        second = 2 * x * float(modes.amplitudes(x) @ modes.rates**-2)
        return first * self.time_scale, second * self.time_scale**2


def langevin(x: Degrees, *, n: int | None = None, recovery: float = 1.0) -> Langevin:
    """Return the Langevin theory of a network's critical avalanches.

    Parameters
    ----------
    x
        A network, of which only the degrees are used, or a degree distribution.
    n
        The number of nodes, with a distribution.
    recovery
        The recovery rate. Every rate and time, given or returned, is in its units.

    Examples
    --------
    >>> from sisnet import power_law
    >>> langevin(power_law(gamma=2.1, k_min=3, k_max=10**4), n=10**8)
    Langevin(threshold=0.001162, time_scale=245.3)
    """
    if not isinstance(x, DegreeDistribution):
        x = annealed(x, n=n)
        n = x.n_nodes
    elif n is None:
        raise ValueError("n, the number of nodes, is needed with a degree distribution")
    p = as_distribution(x)
    moments = p.moment(1), p.moment(2), p.moment(3)
    return Langevin(_validate.integer("n", n), moments, _validate.recovery(recovery))


def _distance(value: object) -> float:
    limit = _backward.FARTHEST
    if isinstance(value, bool) or not isinstance(value, Real) or not abs(float(value)) <= limit:
        raise ValueError(f"distance must be a number from -{limit:g} to {limit:g}, not {value!r}")
    return float(value)


def scaling_function(s: ArrayLike, *, distance: float = 0.0) -> Floats:
    """Return the curve on which D t S(t) / k_0 lies against s = t / time_scale, for small seeds.

    It solves Eq. (D3), is 1 at s = 0, and is the same for every annealed network.

    Parameters
    ----------
    s
        Times, in units of `Langevin.time_scale`.
    distance
        (rate / threshold - 1) * recovery * time_scale, from -6 to 6. Above 0 the curve has a hump.

    Examples
    --------
    >>> scaling_function([0, 1, 3]).round(2)
    array([1.  , 0.84, 0.25])
    """
    from scipy.special import exprel

    times, distance = _validate.numbers("s", s), _distance(distance)
    late = times * _backward.modes(distance).total(times, 0.0)
    early = 1 / exprel(-distance * np.minimum(times, _backward.EARLY))
    return np.where(times < _backward.EARLY, early, late)


def decay_rate(*, distance: float = 0.0) -> float:
    """Return c, such that S(t) ends as exp(-c t / time_scale): the slowest mode of Eq. (D3).

    `distance` is as in `scaling_function`.

    Examples
    --------
    >>> round(decay_rate(), 3)
    1.111
    """
    return float(_backward.modes(_distance(distance), slowest_only=True).rates[0])


@cache
def peak_distance() -> float:
    """Return the `distance` at which the quasi-stationary susceptibility peaks.

    The peak lies above the threshold by this fraction of it, divided by `Langevin.time_scale` and
    by the recovery rate.

    Examples
    --------
    >>> round(peak_distance(), 2)
    1.63
    """
    from scipy.optimize import minimize_scalar

    bounds = (0, _backward.FARTHEST)
    return float(minimize_scalar(lambda d: -_backward.susceptibility(d), bounds=bounds).x)
