"""The three stages of the search for the susceptibility's peak: scan, zoom and fit.

Rates and susceptibilities are handled as logarithms, x and y. What is run next depends only on
earlier results, and never on the number of workers.
"""

import dataclasses
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from .._progress import Progress
from .._random import substream
from .._results import Floats
from ..networks._distribution import as_distribution
from ..simulation import QuasiStationary
from ..simulation._process import Substrate
from ..simulation._stationary import sample
from ._peak import Summit, fit_summit, hills, smoothed
from ._runner import Runner

_STEP = math.log(1.2)  # of the scan
_BATCH = 4  # rates scanned at a time
_ROUND = 10  # rates in a round of the fit
# Once the top is roughly known, where it lies is told by the slopes on either side. For a cubic,
# eight ninths of the effort belong halfway to the ends, which halves the cost of even spacing.
_FLANKS = np.array([-0.97, -0.62, -0.54, -0.46, -0.38, 0.38, 0.46, 0.54, 0.62, 0.97])
_DROP = 0.4  # the top of a peak is where y is within this of its maximum
_MISFIT = 0.003  # the fit's typical bias over the half-width of that top; it falls with the drop
_SHORTEST = 60.0
_CHEAP = 200_000  # events: a run costs about this much to set up


def probe(
    network: Substrate,
    *,
    t_max: float,
    precision: float,
    most_events: int,
    seed: np.random.SeedSequence,
    **arguments: Any,
) -> QuasiStationary:
    """Run ever longer, until the susceptibility has the relative error `precision`.

    Returns the last run, with the events of them all.
    """
    spent = 0
    while True:
        run = sample(network, t_max=t_max, seed=substream(seed, int(t_max)), **arguments)
        spent += run.n_events
        needed = max(
            (_relative_error(run) / precision) ** 2,
            _CHEAP / max(run.n_events, t_max),
            4 * run.too_short,
        )
        longer = min(max(2 * needed, 3), 30)
        if needed <= 1 or spent + longer * run.n_events > most_events:
            return dataclasses.replace(run, n_events=spent)
        t_max *= longer


def _relative_error(run: QuasiStationary) -> float:
    return run.susceptibility_error / run.susceptibility if run.susceptibility else 0.0


def _points(runs: list[QuasiStationary]) -> tuple[Floats, Floats, Floats]:
    return (
        np.log([run.rate for run in runs]),
        np.log([max(run.susceptibility, 1e-9) for run in runs]),
        np.array([max(_relative_error(run), 1e-9) for run in runs]),
    )


class Search:
    """The runs made so far, in order of rate, and the ways to add to them."""

    def __init__(
        self,
        network: Substrate,
        runner: Runner,
        arguments: dict[str, Any],
        seed: np.random.SeedSequence,
        max_events: int,
        progress: Progress,
    ) -> None:
        self.runs: list[QuasiStationary] = []
        self.n_events = 0
        self._network, self._runner, self._arguments = network, runner, arguments
        self._seed, self._max_events, self._progress = seed, max_events, progress
        self._n_tasks = 0

    def _run(self, function: Any, xs: Iterable[float], **settings: Any) -> list[QuasiStationary]:
        tasks = []
        for x in xs:
            seed = substream(self._seed, self._n_tasks)
            tasks.append(dict(self._arguments, **settings, rate=math.exp(x), seed=seed))
            self._n_tasks += 1
        runs: list[QuasiStationary] = self._runner.map(function, tasks, self._progress.step)
        self.n_events += sum(run.n_events for run in runs)
        self.runs = sorted(self.runs + runs, key=lambda run: run.rate)
        return runs

    def _probe(self, xs: Iterable[float], precision: float, t_max: float = _SHORTEST) -> None:
        self._run(probe, xs, precision=precision, t_max=t_max, most_events=self._max_events // 25)

    def _between(self, low: float, high: float) -> list[QuasiStationary]:
        return [run for run in self.runs if low - 1e-12 <= math.log(run.rate) <= high + 1e-12]

    def scan(self) -> list[tuple[float, float]]:
        """Cover all rates from nearly extinct to plainly endemic. Returns each hill's range."""
        p = as_distribution(self._network)
        guess = 0.5 / max(math.sqrt(p.k_max), p.moment(2) / p.moment(1))
        connected = float(p.weights[p.degrees > 0].sum())
        self._probe(math.log(guess) + _STEP * np.arange(_BATCH), 0.25)
        while True:
            x, y, error = _points(self.runs)
            below_peak = y + 2 * error < (y - 2 * error).max() - _DROP
            few = self.runs[0].prevalence * self._network.n_nodes < 3
            share = self.runs[-1].prevalence / connected
            if not (few and below_peak[0]) and x[0] > math.log(guess / 100):
                self._probe(x[0] - _STEP * np.arange(1, _BATCH + 1), 0.25)
            elif not (share > 0.25 and below_peak[-1]) and x[-1] < math.log(50):
                # Far above a peak runs are dear and the curve is smooth.
                stride = 2 if share > 0.03 and y[-1] < y.max() - 1.5 else 1
                self._probe(x[-1] + stride * _STEP * np.arange(1, _BATCH // stride + 1), 0.25)
            else:
                self._settle_doubts()
                x, y, error = _points(self.runs)
                return [(x[first], x[last]) for first, last in hills(y, error)]

    def _settle_doubts(self) -> None:
        """Where a dip may be noise, run its bottom and the tops beside it for longer."""
        x, y, error = _points(self.runs)
        possible = hills(y, error / 3)
        if len(possible) > len(hills(y, error)):
            tops = [first + int(y[first : last + 1].argmax()) for first, last in possible]
            unsure = [i for i in {*tops, *(first for first, _ in possible[1:])} if error[i] > 0.03]
            self.runs = [run for i, run in enumerate(self.runs) if i not in unsure]
            most = max(50 * _CHEAP, self.n_events // 4)
            self._run(probe, x[sorted(unsure)], precision=0.03, t_max=_SHORTEST, most_events=most)

    def zoom(self, low: float, high: float, rtol: float) -> Summit:
        """Halve the spacing around a hill's top until several points lie on it.

        A peak narrower than `rtol` needs no more than a bracket, whose half-width is then given
        as two standard errors. A broader one has an infinite error, until it is fitted.
        """
        while True:
            runs = self._between(low, high)
            x, y, error = _points(runs)
            height = (y - error).max()
            top = np.flatnonzero(y + 2 * error > height - _DROP)
            first, last = max(top[0] - 1, 0), min(top[-1] + 1, len(x) - 1)
            width = x[last] - x[first]
            if width <= 4 * rtol or self.n_events > self._max_events / 2:
                return Summit(x[first] + width / 2, width / 4, height, x[first], x[last])
            if top[-1] - top[0] >= 4:
                left, right = (x[first] + x[top[0]]) / 2, (x[top[-1]] + x[last]) / 2
                return Summit(x[(y - error).argmax()], math.inf, height, left, right)
            middles = (x[first:last] + x[first + 1 : last + 1]) / 2
            self._probe(middles, 0.15, min(run.t_max for run in runs[first : last + 1]))

    def fit(self, summit: Summit, low: float, high: float, rtol: float, share: float = 1) -> Summit:
        """Sample a top in ever longer rounds, until its maximum is known to `rtol`.

        Gives up when it has spent `share` of the events that are left, and early when `rtol` is
        far out of the budget's reach.
        """
        limit = self.n_events + share * (self._max_events - self.n_events)
        seen = self._between(summit.low, summit.high) or self._between(low, high)
        noise = float(np.median([_relative_error(run) ** 2 * run.t_max for run in seen]))
        t_max = max(noise / 0.06**2, 2 * float(np.median([run.t_max for run in seen])))
        per_time = _ROUND * float(np.mean([run.n_events / run.t_max for run in seen]))
        kept: list[QuasiStationary] = []
        # On a broad peak the fit keeps nearer the top, so that its bias stays under rtol / 2.
        bias = _MISFIT * (summit.high - summit.low) / 2
        drop = _DROP * min(1, max(math.sqrt(rtol / 2 / bias), 0.1))
        while summit.error > rtol:
            affordable = (limit - self.n_events) / per_time
            if affordable < t_max / 4:
                break
            t_max = min(t_max, affordable)
            left, right = max(summit.low, low), min(summit.high, high)
            offset = (0.5 + 0.618034 * self._n_tasks) % 1  # so that no two rounds share a rate
            xs = left + (right - left) * (np.arange(_ROUND) + offset) / _ROUND
            if kept and summit.error < (right - left) / 8:
                xs = np.interp(_FLANKS + 0.06 * (offset - 0.5), [-1, 0, 1], [left, summit.x, right])
            new = self._run(sample, xs, t_max=t_max)
            per_time = sum(run.n_events for run in new) / t_max
            # Much shorter runs would add little but their bias.
            margin = (right - left) / 20  # the ends move a little from round to round
            left, right = left - margin, right + margin
            inside = self._between(left, right)
            kept = [run for run in kept + new if run in inside and run.t_max >= t_max / 30]
            self.runs = [run for run in self.runs if run in kept or run not in inside]
            summit = fit_runs(kept, left, right, drop)
            if math.isinf(summit.error):
                t_max *= 2
                continue
            so_far = sum(run.t_max for run in kept) / _ROUND
            missing = so_far * (1.1 * (summit.error / rtol) ** 2 - 1)
            if missing * per_time > 30 * self._max_events and self.n_events > self._max_events / 50:
                break
            t_max = min(max(missing, t_max / 3), 5 * t_max)
        if math.isinf(summit.error):  # all that is known is that it lies on this hill
            return summit._replace(error=max(summit.x - low, high - summit.x) / 2)
        return summit


def fit_runs(runs: list[QuasiStationary], low: float, high: float, drop: float) -> Summit:
    """The maximum of the runs' susceptibility, from a fit to its reciprocal.

    A peak falls off as 1 / |rate - threshold|, so its reciprocal is much nearer a polynomial than
    its logarithm. On exactly solved networks that cuts the fit's bias fourfold, to _MISFIT.
    """
    x, y, error = _points(runs)
    length = np.array([run.t_max for run in runs])
    reciprocal = np.exp(y.max() - y)
    smooth = np.sqrt(smoothed(x, (error * reciprocal) ** 2 * length) / length)
    summit = fit_summit(x, -reciprocal, smooth, low, high, math.expm1(drop))
    return summit._replace(height=y.max() - math.log(max(-summit.height, 0.5)))
