"""Sections that set one of sisnet's algorithms against a plainer one, or against another kernel."""

import math
from itertools import pairwise

import numpy as np

import sisnet as sn
from sisnet._progress import Progress
from sisnet.simulation._process import Run
from sisnet.simulation._trajectory import follow

from .cases import Case, cases
from .processes import isolated
from .record import Options
from .sections import Measures, measure, section, timed
from .verify import REAL, journal, searches
from .workloads import regular


@section
def search(options: Options) -> Measures:
    """The events that find_threshold needs for rtol 0.01: the most over seeds."""
    known, most = {case.title: case for case in cases(REAL)}, {}
    for title in ("6-regular, N 1e5", "6-regular, N 1e6", "6-regular, N 1e7"):
        most[title] = _most_events(known[title])
    for smaller, larger in pairwise(most):
        growth = most[larger] / most[smaller]
        yield measure(f"{larger}, over a tenth of the nodes", growth, "times", at_most=10)
    for title, case in known.items():
        if case.most_events < math.inf and (not title.startswith("6-regular") or "1e6" in title):
            limit = case.most_events / 1e6
            yield measure(title, _most_events(case) / 1e6, "million events", at_most=limit)


def _most_events(case: Case) -> int:
    """Events are counted and not timed, so the searches of `make verify` serve."""
    return max(row["events"] for row in searches(case, case.seeds, journal()))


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
