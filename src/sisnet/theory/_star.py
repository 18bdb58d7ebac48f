"""The exact lifespan of an epidemic on a star."""

import math
from typing import Any

import numpy as np

from .. import _validate
from .._jit import kernel
from .._results import Floats
from ._units import Units


@kernel
def _descend(leaves: Any, rate: Any, hub_only: Any, log_times: Any) -> None:
    for star in range(len(leaves)):
        k = leaves[star]
        # Even a hub that never recovers has more infected leaves than `top` with a chance of 1e-20.
        mean = k * (rate / (1 + rate))
        top = int(min(k, mean + 10 * math.sqrt(mean) + 40))
        # From an infected hub with m infected leaves, until there are first m - 1: the logarithm
        # of the mean time, and the chance that the hub is then susceptible.
        log_time, cured = -math.inf, 0.0
        for m in range(top, -1, -1):
            up = rate * (k - m)
            curing = 1 + up * cured  # directly, or during an excursion to more leaves
            waiting = curing / (m * (1 + rate)) if m and not hub_only else 0.0
            lost = curing / (1 + rate) if m else curing  # and not reinfected before a leaf recovers
            above = math.log(up) + log_time if up else -math.inf
            log_time = np.logaddexp(math.log1p(waiting), above) - math.log(m + lost)
            cured = lost / (m + lost)
        log_times[star] = log_time


def log_lifespans(leaves: Floats, rate: float, *, hub_only: bool) -> Floats:
    """The logarithm of `star_lifespan` for each number of leaves."""
    log_times = np.empty(len(leaves))
    _descend(leaves, float(rate), bool(hub_only), log_times)
    return log_times


def star_lifespan(
    k: int, *, rate: float, hub_only: bool = False, log: bool = False, recovery: float = 1.0
) -> float:
    """Return the mean time to extinction on a star with `k` leaves, from an infected hub alone.

    This is the tau(k, lambda) that Wei and Wang take to be exp(a rate^2 k). The leaves are alike,
    so the state is the hub's and the number of infected leaves. The chain is solved level by
    level, with no subtraction, so that it stays accurate however long the star lives.

    Parameters
    ----------
    k
        The number of leaves.
    rate
        The infection rate per edge.
    hub_only
        Count only the time for which the hub is infected.
    log
        Return the natural logarithm. Without it, a time beyond the range of a float is infinite.
    recovery
        The recovery rate. Every rate and time, given or returned, is in its units.

    Examples
    --------
    >>> star_lifespan(1, rate=1.0)
    1.5
    >>> round(star_lifespan(10_000, rate=0.5, log=True))
    1174
    """
    k, units = _validate.integer("k", k, minimum=0), Units(recovery)
    log_time = log_lifespans(np.array([float(k)]), units.rate("rate", rate), hub_only=hub_only)[0]
    log_time += math.log(units.time_out(1.0))
    with np.errstate(over="ignore"):
        return float(log_time if log else np.exp(log_time))
