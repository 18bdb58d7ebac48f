"""Sections that set one of sisnet's algorithms against a plainer one, or against another kernel."""

import math
from typing import Any

import numpy as np

import sisnet as sn
from sisnet._progress import Progress
from sisnet.analysis._search import fit_runs
from sisnet.simulation._process import Run
from sisnet.simulation._trajectory import follow

from .processes import isolated
from .record import Options
from .sections import Measures, measure, section, timed
from .workloads import power_law, regular

RTOL = 0.002


def _grid_events(network: Any, threshold: float, span: float, events: float, seed: int) -> float:
    """Events that 20 equal runs within `span` of the threshold need for RTOL, by the same fit.

    The grid spends about `events`. Its error falls as the root of that, which gives the rest.
    """
    rates = threshold * np.linspace(1 - span, 1 + span, 20)
    pilot = sn.sweep(network, rates=rates, t_max=2000, seed=seed)
    curve = sn.sweep(network, rates=rates, t_max=2000 * events / pilot.n_events, seed=seed)
    x, y = np.log(rates), np.log(curve.susceptibility)
    top = np.sort(np.argsort(-y)[: max(6, (y > y.max() - 0.4).sum())])
    summit = fit_runs([curve.runs[i] for i in top], x[top[0]], x[top[-1]], 0.4)
    return curve.n_events * (summit.error / RTOL) ** 2


def _search_costs(n: int) -> list[list[float]]:
    network, rows = power_law(n, 2.3), []
    for seed in range(3):
        found = sn.find_threshold(network, rtol=RTOL, seed=seed)
        grids = [
            _grid_events(network, found.rate, span, found.n_events / 2, seed) for span in (0.5, 0.2)
        ]
        rows.append([found.n_events, *(found.n_events / grid for grid in grids)])
    return np.transpose(rows).tolist()


@section
def search(options: Options) -> Measures:
    """The events that find_threshold needs for rtol 0.002, beside a plain grid of 20 rates."""
    n = options.size(3000)
    events, wide, narrow = isolated(_search_costs, n)
    yield measure(f"the search, gamma 2.3, N {n:,}", np.divide(events, 1e6), "million events")
    yield measure("over a grid within 50% of the threshold", wide, "times", at_most=0.2)
    yield measure("over a grid within 20% of the threshold", narrow, "times")


def _rewiring_speeds(n: int, duration: float) -> list[list[float]]:
    network = regular(n)

    def speed(lazy: bool, t_max: float, seed: int) -> float:
        run = Run(network, 0.172, 10.0, np.random.SeedSequence(seed), lazy)
        run.start(max(n // 100, 100))
        silent = Progress("", 1, False)
        follow(run, np.array([2.0]), None, silent)  # by then the first edges are forgotten
        before = run.ledger["events"]
        _, seconds = timed(lambda: follow(run, np.array([2 + t_max * duration]), None, silent))
        return float((run.ledger["events"] - before) / seconds)

    return [[speed(lazy, t, seed) for seed in range(3)] for lazy, t in ((True, 2000), (False, 20))]


@section
def rewiring(options: Options) -> Measures:
    """Rewiring at rate 10 on a 6-regular network just above its threshold, lazily and plainly."""
    n = options.size(1e5)
    lazy, plain = isolated(_rewiring_speeds, n, options.duration)
    yield measure(f"lazy, N {n:,}", np.divide(lazy, 1e6), "million events/s")
    yield measure("every switch carried out", np.divide(plain, 1e6), "million events/s")
    yield measure("speed-up", np.divide(lazy, plain), "times", at_least=10)


def _avalanche_speeds(n: int, n_static: int, duration: float) -> list[list[float]]:
    annealed = sn.annealed(sn.power_law(2.1, k_min=3, k_max=math.isqrt(n)), n=n, seed=1)
    critical, static = sn.theory.threshold(annealed, method="hmf"), regular(n_static)

    def speeds(scale: float, seed: int) -> list[float]:
        count = math.ceil(4e6 * scale)
        runs = [
            timed(lambda: sn.avalanches(annealed, rate=critical, count=count, seed=seed)),
            timed(
                lambda: sn.simulate(static, rate=0.25, t_max=600 * scale, initial=0.23, seed=seed)
            ),
        ]
        return [result.n_events / seconds for result, seconds in runs]

    speeds(1e-3, 0)
    return np.transpose([speeds(duration, seed) for seed in range(3)]).tolist()


@section
def avalanches(options: Options) -> Measures:
    """Critical avalanches on an annealed network with gamma 2.1, beside the static kernel."""
    n, n_static = options.size(1e8), options.size(1e5)
    ours, static = isolated(_avalanche_speeds, n, n_static, options.duration)
    yield measure(f"avalanches, N {n:,}", np.divide(ours, 1e6), "million events/s")
    yield measure(f"6-regular, N {n_static:,}", np.divide(static, 1e6), "million events/s")
    yield measure("their ratio", np.divide(ours, static), "times", at_least=1)
