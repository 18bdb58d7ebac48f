"""The epidemic threshold of a finite network: the rate at which its susceptibility peaks."""

import math
import os
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _validate
from .._progress import Progress
from .._random import Seed, seed_sequence
from .._results import Floats, Row
from .._text import estimate
from ..networks import AnnealedNetwork, NetworkLike
from ..simulation._process import as_substrate
from ._runner import Runner
from ._search import Search
from ._sweep import Curve, common_arguments

_ROUGH = 0.03  # the relative error to which a lower peak is located


@dataclass(frozen=True, eq=False, repr=False)
class Threshold(Row):
    """What `find_threshold` returns.

    Attributes
    ----------
    rate, rate_error
        Where the highest peak of the susceptibility lies, and the standard error of that.
    peaks, peaks_error
        The same for every peak found, in increasing order of rate.
    converged
        Whether ``rate_error`` is within ``rtol`` of ``rate``.
    curve
        The runs that the search rests on, in order of rate. Those near a peak are the longest.
    n_events
        The infections and recoveries of the whole search.
    seed
        Repeats the search, also if it was given None.
    """

    rate: float
    rate_error: float
    peaks: Floats
    peaks_error: Floats
    converged: bool
    curve: Curve
    n_events: int
    seed: np.random.SeedSequence

    def __repr__(self) -> str:
        notes = f", {len(self.peaks)} peaks" * (len(self.peaks) > 1)
        notes += ", not converged" * (not self.converged)
        return f"Threshold(rate={estimate(self.rate, self.rate_error)}{notes})"


def find_threshold(
    network: NetworkLike | AnnealedNetwork,
    *,
    rtol: float = 0.01,
    method: str = "history",
    rewiring: float = 0.0,
    max_events: int | None = None,
    seed: Seed = None,
    workers: int | None = None,
    executor: Any = None,
    cache: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
) -> Threshold:
    """Find the infection rate at which the quasi-stationary susceptibility peaks.

    The search scans the rates in steps of 20%, from nearly extinct to a prevalence of a quarter,
    closes in on every peak that it sees, and then fits a polynomial to ever longer runs across
    the top of the highest. It can miss a peak that is much narrower than a step and on the flank
    of another, or one that comes from a cluster switching on and off only rarely.

    Parameters
    ----------
    network, method, rewiring, seed, workers, executor, cache, progress
        As in `sweep`.
    rtol
        The standard error to aim for, relative to the threshold. Halving it costs four times the
        events.
    max_events
        About how many events the search may spend: by default 2e9, or 5e4 a node if that is more.

    Warns
    -----
    RuntimeWarning
        If there are several peaks, or if `rtol` was not reached.

    Examples
    --------
    >>> import sisnet as sn
    >>> g = sn.random_regular(n=1000, degree=6, seed=1)
    >>> round(sn.find_threshold(g, seed=1, workers=2).rate, 2)
    0.21
    """
    network = as_substrate(network)
    arguments = common_arguments(network, method, rewiring, workers)
    rtol = _validate.number("rtol", rtol, positive=True)
    if max_events is None:
        max_events = max(2 * 10**9, 50_000 * network.n_nodes)
    max_events, root = _validate.integer("max_events", max_events), seed_sequence(seed)

    with (
        Runner(network, workers, executor, cache) as runner,
        Progress("find_threshold", None, progress) as bar,
    ):
        search = Search(network, runner, arguments, root, max_events, bar)
        ranges = search.scan()
        # A bracket says little about a peak's height, so among several each is resolved further.
        tolerance = rtol if len(ranges) == 1 else min(rtol, 0.002)
        summits = [search.zoom(*hill, tolerance) for hill in ranges]
        rough = max(rtol, _ROUGH)
        if len(ranges) > 1:
            pairs = zip(summits, ranges, strict=True)
            summits = [search.fit(summit, *hill, rough, share=0.1) for summit, hill in pairs]
        # A part of the network that dies in mid-run makes a tall spike, which moves as runs get
        # longer. So a peak that could be located comes before any that could not.
        ranks = [(summit.error < 2 * rough, summit.height) for summit in summits]
        main = ranks.index(max(ranks))
        summits[main] = search.fit(summits[main], *ranges[main], rtol)

    peaks = np.exp([summit.x for summit in summits])
    errors = peaks * [summit.error for summit in summits]
    rate, error = float(peaks[main]), float(errors[main])
    converged = error <= rtol * rate and math.isfinite(error)
    if len(peaks) > 1:
        listed = ", ".join(f"{peak:.4g}" for peak in peaks)
        message = f"the susceptibility has several peaks, at rates {listed}; taking {rate:.4g}"
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    if not converged:
        message = (
            f"did not reach rtol = {rtol:g}: the relative error is {error / rate:.2g} after "
            f"{search.n_events:.2g} events. Raise max_events (now {max_events:.2g}) or rtol"
        )
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    curve = Curve._of(search.runs)
    return Threshold(rate, error, peaks, errors, converged, curve, search.n_events, root)
