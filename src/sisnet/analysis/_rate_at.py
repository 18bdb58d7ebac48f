"""The infection rate at which a given share of a network is infected."""

import math
import os
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _validate
from .._random import Seed
from .._results import Row
from .._text import estimate
from ..networks import AnnealedNetwork, Network, NetworkLike
from ..networks._distribution import as_distribution
from ..networks._recovery import Recovery, as_given
from ..simulation._process import checked_substrate
from ._landscape import STEP
from ._pieces import Pieces, mean_field_rate, piece_of, risks
from ._points import Point, Points, open_budget
from ._root import bracket, find_root
from ._saturation import ceiling
from ._sweep import Curve

_RANGE = 12.0  # in the logarithm of the rate, to either side of the theory's


@dataclass(frozen=True, eq=False, repr=False)
class RateAt(Row):
    """What `rate_at` returns.

    Attributes
    ----------
    rate, rate_error
        The infection rate at which ``prevalence`` is reached, and its standard error.
    converged
        Whether ``rate_error`` is within ``rtol`` of ``rate``.
    curve
        The runs that it rests on, pooled by rate.
    n_events
        The infections and recoveries of the whole search.
    prevalence, recovery, seed
        What the search was given. The seed repeats it, also if it was None.
    """

    rate: float
    rate_error: float
    converged: bool
    curve: Curve
    n_events: int
    prevalence: float
    recovery: float
    seed: np.random.SeedSequence

    def __repr__(self) -> str:
        note = ", not converged" * (not self.converged)
        rate = estimate(self.rate, self.rate_error)
        return f"RateAt(prevalence={self.prevalence:g}, rate={rate}{note})"


def rate_at(
    network: NetworkLike | AnnealedNetwork,
    *,
    prevalence: float,
    rtol: float = 0.01,
    method: str = "history",
    rewiring: float = 0.0,
    recovery: Recovery = 1.0,
    max_events: int | None = None,
    seed: Seed = None,
    workers: int | None = None,
    executor: Any = None,
    cache: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
) -> RateAt:
    """Find the infection rate at which a share of all nodes is infected, in the long run.

    A threshold can belong to a few nodes. This tells when the epidemic becomes everybody's
    business. Runs start from opposite ends: with the whole network infected, and with one node of
    its largest piece. Where they do not come to agree, the error spans the difference.

    Parameters
    ----------
    prevalence
        The share. It must be more than one node, which the quasi-stationary state always has, and
        less than the largest piece.
    network, rtol, method, rewiring, recovery, max_events, seed, workers, executor, cache, progress
        As in `sisnet.find_threshold`.

    Warns
    -----
    RuntimeWarning
        If `rtol` was not reached.

    Examples
    --------
    >>> import sisnet as sn
    >>> round(rate_at(sn.annealed([5] * 2000), prevalence=0.2, seed=1).rate, 2)
    0.25
    """
    network, recovery = checked_substrate(network, recovery)
    prevalence = _validate.number("prevalence", prevalence, positive=True)
    shared: dict[str, Any] = dict(rtol=rtol, method=method, rewiring=rewiring, recovery=recovery)
    shared |= dict(max_events=max_events, seed=seed, workers=workers, executor=executor)
    with open_budget("rate_at", network, cache=cache, progress=progress, **shared) as budget:
        network = budget.network
        largest, wanted = Pieces(network, budget.rewiring).largest(), prevalence * network.n_nodes
        if not 1 < wanted < largest.n_nodes:
            raise ValueError(
                f"prevalence {prevalence:g} is {wanted:.3g} of {network.n_nodes:,} nodes, and must "
                f"be more than one and fewer than the {largest.n_nodes:,} of the largest piece"
            )
        whole = piece_of(network)
        points = Points(budget, largest._replace(crowd=whole.crowd), from_hub=True)

        def excess(point: Point) -> tuple[float, float]:
            return math.log(point.level / wanted), max(point.level_error, 1e-9)

        if isinstance(network, Network) and network._extras:
            guess = math.log(mean_field_rate(*risks(network), wanted))
        else:
            p = as_distribution(network)
            guess = math.log(mean_field_rate(p.degrees, p.weights * network.n_nodes, wanted))
        points.visit([guess - STEP / 2, guess + STEP / 2])
        while not bracket(points, excess):
            xs = points.xs()
            value, error = excess(points.at[xs[0]])
            side, end = (1, xs[-1]) if value < -2.5 * error else (-1, xs[0])
            if side > 0 and end > ceiling(network, largest):
                raise ValueError(
                    f"no rate gives the prevalence {prevalence:g}: if nearly every contact "
                    f"transmits, it is {points.at[end].level / network.n_nodes:.2g}"
                )
            if abs(end - guess) > _RANGE:
                raise ValueError(f"no rate was found at which the prevalence is {prevalence:g}")
            points.visit([end + side * max(STEP, abs(end - guess) / 2)])
        x, error = find_root(points, excess, rtol)
        rate, converged = math.exp(x) * budget.recovery, points.warn_unless_within(x, error, rtol)
    result = RateAt(
        rate=rate,
        rate_error=rate * error,
        converged=converged,
        curve=points.curve(),
        n_events=budget.n_events,
        prevalence=prevalence,
        recovery=recovery,
        seed=budget.seed,
    )
    return as_given(result, network)
