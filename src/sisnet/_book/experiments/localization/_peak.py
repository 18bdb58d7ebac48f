"""The peak of the susceptibility on a network too large to scan, within a budget of events.

`find_threshold` covers every rate up to a plainly endemic one, which costs in proportion to N.
This search comes down from the degree-based theories, and so finds only the last peak.
"""

import math
from typing import Any

import numpy as np

from .... import theory
from ...._random import substream
from ....analysis._peak import fit_summit, smoothed
from ....analysis._runner import Runner
from ....networks import Network
from ....networks._distribution import as_distribution
from ....simulation import QuasiStationary
from ....simulation._stationary import sample
from .._shared import Data, curve

_TOP = 0.45  # the top of the peak is where the susceptibility is above this share of its maximum
_EDGE = 0.65  # a sweep must begin and end under this share
_SHORTEST = 400.0


class Runs:
    """Independent quasi-stationary runs on one network, each on a random stream of its own."""

    def __init__(
        self, g: Network, runner: Runner, seed: np.random.SeedSequence, method: str = "reflecting"
    ) -> None:
        self.g, self._runner, self._seed, self._method = g, runner, seed, method
        self.n_events = self._n_tasks = 0

    def at(self, rates: Any, t_max: Any, initial: Any = 0) -> list[QuasiStationary]:
        """One run at each rate, from `initial` infected nodes, or sqrt(N) if that is more."""
        n = self.g.n_nodes
        tasks = [
            {
                "rate": float(rate),
                "t_max": max(float(length), _SHORTEST),
                "method": self._method,
                "rewiring": 0.0,
                "initial": int(np.clip(start, math.isqrt(n), n)),
                "seed": substream(self._seed, self._n_tasks + i),
            }
            for i, (rate, length, start) in enumerate(np.broadcast(rates, t_max, initial))
        ]
        runs = self._runner.map(sample, tasks)
        self._n_tasks += len(tasks)
        self.n_events += sum(run.n_events for run in runs)
        return runs

    def spend(self, rates: Any, events: float, pace: Any) -> list[QuasiStationary]:
        """Runs of about `events` events each, if they make `pace` events per unit of time.

        An infected node accounts for two events per unit of time, so each run starts near its
        mean. One that was still growing would show a false susceptibility.
        """
        return self.at(rates, events / pace, pace / 2)


def speed(runs: list[QuasiStationary], rates: Any) -> Any:
    """The events per unit of time to expect at `rates`, from runs in order of rate.

    A run that happened to stay nearly empty must not make the next one far too long. So the
    estimate rises with the rate, and is never far under that of an outbreak.
    """
    seen = np.maximum.accumulate([run.n_events / run.t_max for run in runs])
    floor = 0.1 * max(run.susceptibility for run in runs)
    return np.maximum(np.interp(rates, [run.rate for run in runs], seen), floor)


def _spread(run: QuasiStationary, n_nodes: int) -> float:
    """The variance of the number infected over its squared mean: near 1 at the peak."""
    return run.susceptibility / (run.prevalence * n_nodes)


def _bracket(runs: Runs, events: float) -> tuple[float, QuasiStationary]:
    """A rate under the peak, and a run just above it, by bisection on `_spread`."""
    n, p = runs.g.n_nodes, as_distribution(runs.g)
    low, rate = 0.9 * theory.threshold(p, method="qmf"), theory.threshold(p, method="hmf")
    while True:
        (high,) = runs.at([rate := 1.05 * rate], _SHORTEST, n / 200)
        if _spread(high, n) < 0.02 and math.isinf(high.lifespan):
            break
    # No rate under an endemic one makes more events, so that one sets a length that is affordable.
    while _spread(high, n) < 0.02 and high.rate > 1.0001 * low:
        (middle,) = runs.spend([(low + high.rate) / 2], events, speed([high], rate))
        if _spread(middle, n) < 0.2:
            high = middle
        else:
            low = middle.rate
    return low, high


def _heights(runs: list[QuasiStationary]) -> Any:
    """The susceptibility, lightly smoothed, as a share of its maximum."""
    chi = np.pad([run.susceptibility for run in runs], 1, "edge")
    smooth = np.convolve(chi, [1, 2, 1], "valid")
    return smooth / smooth.max()


def _top(runs: list[QuasiStationary], n_nodes: int) -> tuple[float, float, bool]:
    """The stretch of rates to sample next, and whether these runs reach both of its ends.

    A short run that stays nearly empty has a small susceptibility too. So the right end is where
    all runs are endemic, and not where the susceptibility is low.
    """
    rate, height = np.array([run.rate for run in runs]), _heights(runs)
    width, step = rate[-1] - rate[0], rate[1] - rate[0]
    first = int(np.argmax(height > _TOP))
    last = max([first, *(i for i, run in enumerate(runs) if _spread(run, n_nodes) > 0.2)])
    low = rate[first] - step / 2 - max(height[0] - _TOP, 0) * width
    high = rate[last] + step * (1.5 if last == len(runs) - 1 else 0.5)
    # No peak is narrower than this, so a shorter stretch would only be following the noise.
    margin = max(6 * high / math.sqrt(n_nodes) - (high - low), 0) / 2
    low, high = low - margin, high + margin
    return max(low, rate[0] / 2), high, height[0] < _EDGE and last < len(runs) - 1


def locate(runs: Runs, events: float) -> tuple[Data, float]:
    """The peak with its error and curve, from about `events` events, and the speed there."""
    n = runs.g.n_nodes
    low, above = _bracket(runs, events / 200)
    batch, high = [above], above.rate
    low = min(low, high * (1 - 5 / math.sqrt(n)))
    for share in (0.04, 0.08, 0.16):
        for _ in range(2):
            rates = np.linspace(low, high, 10)
            batch = runs.spend(rates, share * events / 10, speed(batch, rates))
            low, high, enclosed = _top(batch, n)
            if enclosed:
                break

    rates, step = np.linspace(low, high, 16), (high - low) / 15
    batch = runs.spend(rates, 0.04 * events, speed(batch, rates))
    for _ in range(6):  # go on to either side until the curve has plainly fallen
        height = _heights(batch)
        if height[-1] > _EDGE:
            rate = batch[-1].rate + step
            pace = max(speed(batch, rate), 2 * batch[-1].susceptibility)
            batch += runs.spend([rate], 0.04 * events, pace)
        elif height[0] > _EDGE:
            # The left flank can be flat for a long way, so each stride is longer than the last.
            lower = batch[0].rate - 1.6 * (batch[1].rate - batch[0].rate)
            batch = runs.spend([lower], 0.04 * events, speed(batch, lower)) + batch

    points = curve(batch)
    x, y = np.log(points["rate"]), np.log(points["susceptibility"])
    error = np.sqrt(smoothed(x, (points["susceptibility_error"] / points["susceptibility"]) ** 2))
    summit = fit_summit(x, y, error)
    peak = math.exp(summit.x)
    spread = summit.error
    if math.isinf(spread):
        # The fit cannot place the maximum. It lies between the nearest points that are plainly
        # lower, and the further of those counts as two standard errors.
        gaps = x[y + 2 * error < summit.height] - summit.x
        left = max(gaps[gaps < 0], default=x[0] - x[-1])
        spread = max(-left, min(gaps[gaps > 0], default=x[-1] - x[0])) / 2
    return {"rate": peak, "rate_error": peak * spread, "curve": points}, float(speed(batch, peak))
