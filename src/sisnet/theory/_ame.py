"""The approximate master equations (A1) of St-Onge et al. (2018), at rest.

Given three mean fields, each degree class is a Markov chain of its own, on the node's state and
its number l of infected neighbours. That leaves three unknowns in place of k_max^2.
"""

import math
from functools import cache, lru_cache
from typing import Any

import numpy as np

from .._results import Floats
from . import _rna
from ._newton import fixed_point

MAX_DEGREE = 1000


def compartments(k: Floats, rate: float, up_s: Any, up_i: Any, down: Any) -> tuple[Any, Any]:
    """The stationary s[l, ..., k] and i[l, ..., k] of Eq. (A1), for given rates per neighbour.

    A neighbour turns infected at `up_s` or `up_i`, by the state of the node, and back at `down`.
    The values of l are eliminated from the top, which takes no subtraction, so even the rarest
    compartment keeps its digits.
    """
    top = int(k[-1])
    # The rates at which the node changes state at l, trips to higher l included.
    falls_ill: list[Any] = [rate * top + 0 * up_s * k]
    recovers: list[Any] = [1 + 0 * up_s * k]
    for n in range(top, 0, -1):
        trips = np.maximum(k - n + 1, 0) / (n * down + falls_ill[-1] + recovers[-1])
        falls_ill.append(rate * (n - 1) + up_s * trips * falls_ill[-1])
        recovers.append(1 + up_i * trips * recovers[-1])
    s, i = np.empty((2, top + 1, *falls_ill[0].shape), dtype=falls_ill[0].dtype)
    s[0], i[0] = recovers.pop(), falls_ill.pop()
    for n in range(1, top + 1):
        ill, well, back = falls_ill.pop(), recovers.pop(), n * down
        from_s, from_i = s[n - 1] * up_s / back, i[n - 1] * up_i / back
        stay = np.maximum(k - n + 1, 0) / (back + ill + well)
        s[n] = (from_s * (back + well) + from_i * well) * stay
        i[n] = (from_s * ill + from_i * (back + ill)) * stay
        if i[n].real.max() > 1e100:
            scale = np.maximum(i[n].real, 1)
            s[: n + 1] /= scale
            i[: n + 1] /= scale
    total = s.sum(axis=0) + i.sum(axis=0)
    return s / total, i / total


def _fields(k: Floats, p: Floats, rate: float, s: Any, i: Any) -> tuple[Any, Any, Any]:
    """Theta, Omega^S and Omega^I - rate, by Eqs. (3) and (A2)."""
    n = np.arange(len(s)).reshape(-1, *[1] * (s.ndim - 1))

    def mean(values: Any) -> Any:
        return values.sum(axis=0) @ p

    exposed, healthy = n * s, (k - n) * s
    return (
        mean(k * i) / (k @ p),
        rate * mean(n * healthy) / mean(healthy),
        rate * mean((n - 1) * exposed) / mean(exposed),
    )


def by_class(k: Floats, s: Floats, i: Floats) -> tuple[Floats, Floats]:
    """rho_k and theta_k of the compartments."""
    return i.sum(axis=0), np.arange(len(s)) @ s / (k * s.sum(axis=0))


def _check(k: Floats) -> None:
    if k[-1] > MAX_DEGREE:
        raise ValueError(
            f"the approximate master equations are solved for degrees up to {MAX_DEGREE}, "
            f"and the largest here is {k[-1]:,.0f}: use method='rna', which closes them at pairs"
        )


def threshold(k: Floats, p: Floats, rewiring: float) -> float:
    """The rate at which a vanishing infection just renews itself."""
    if math.isinf(rewiring) or k[-1] == 1:  # there the pair closure is exact
        return _rna.threshold(k, p, rewiring)
    _check(k)
    return _threshold(k.tobytes(), p.tobytes(), rewiring)


@lru_cache(maxsize=16)  # every stationary state of a curve asks for it
def _threshold(degrees: bytes, weights: bytes, rewiring: float) -> float:
    from scipy.optimize import brentq

    k, p = np.frombuffer(degrees), np.frombuffer(weights)
    source, guess = 1e-150 * (1 + rewiring), _rna.threshold(k, p, rewiring)

    # Omega^I is a ratio of two vanishing sums, so it stays an unknown: rate * crowding.
    @cache
    def response(rate: float, crowding: float) -> tuple[float, float]:
        s, i = compartments(k, rate, source, rate * crowding, 1 + rewiring)
        stub, omega_s, excess = _fields(k, p, rate, s, i)
        return math.log((omega_s + rewiring * stub) / source), 1 + excess / rate

    def critical(crowding: float) -> float:
        low = high = guess
        while response(low, crowding)[0] >= 0:
            low, high = low / 1.5, low
        while response(high, crowding)[0] < 0:
            low, high = high, high * 1.5
        rate = brentq(lambda x: response(x, crowding)[0], low, high, xtol=1e-300, rtol=1e-14)
        return float(rate)

    def mismatch(crowding: float) -> float:
        return response(critical(crowding), crowding)[1] - crowding

    low, high = 1.0, 2.0
    if mismatch(low) <= 0:
        return critical(low)
    while mismatch(high) > 0:  # ends by k_max, since l is at most that
        low, high = high, 2 * high
    return critical(brentq(mismatch, low, high, xtol=1e-14))


def stationary(k: Floats, p: Floats, rate: float, rewiring: float) -> tuple[Floats, Floats]:
    """s[l, k] and i[l, k] at rest."""
    _check(k)
    if math.isinf(rewiring):  # neighbours are then independent, of the node and of each other
        from scipy.stats import binom

        theta = _rna.exposure(k, p, rate, rewiring)
        s = binom.pmf(np.arange(k[-1] + 1)[:, None], k, theta) / (1 + rate * k * theta)
        return s, rate * k * theta * s
    critical = threshold(k, p, rewiring)
    if rate <= critical:
        return compartments(k, rate, 0.0, rate, 1 + rewiring)
    rate, factor = _rna.resolved(rate, critical)

    def state(fields: Any) -> tuple[Any, Any]:
        up_s, up_i = (1 + rewiring) * fields[1], (1 + rewiring) * fields[2] + rate
        return compartments(k, rate, up_s, up_i, 1 + rewiring * (1 - fields[0]))

    def update(fields: Floats) -> tuple[Floats, Floats]:
        # A complex step in each of the three fields gives the derivatives too.
        nudged = fields[:, None] * (1 + 1e-20j * np.eye(3))
        image = _rna.pack(*_fields(k, p, rate, *state(nudged[..., None])), rewiring)
        return image[:, 0].real, image.imag / 1e-20

    start = _rna.saturated(k, k * p / (k @ p), rate, rewiring)
    return state(factor * fixed_point(update, start, _rna.tolerance(rate, critical)))
