"""Avalanches on annealed networks, at the exact threshold."""

import numpy as np

from .... import networks
from ...._progress import Progress
from ....simulation._process import Run, infect_each
from ....simulation._trajectory import follow
from ....theory.avalanches import branching_survival, langevin
from ...scales import experiment
from .._shared import Data
from .curves import K_MIN, degrees, ladder, measure, stream, typical_degree

LADDER = "N from {n_min} to {n}, up to {count} avalanches a curve"


def _network(gamma: float, zeta: float, n: int, seed: int) -> networks.AnnealedNetwork:
    return networks.annealed(degrees(gamma, zeta, n), n=n, seed=stream(seed, gamma, zeta, n))


def _curve(
    gamma: float, zeta: float, n: int, count: int, seed: int, compute: Data, **seeds: int
) -> Data:
    """One curve. The network does not depend on `count`, and the avalanches do."""
    g = _network(gamma, zeta, n, seed)
    seeds = {"seed_degree": typical_degree(gamma), "n_seeds": 1} | seeds
    draws = stream(seed, gamma, zeta, n, count, *seeds.values())
    data = measure(g, rate=langevin(g).threshold, count=count, seed=draws, **seeds, **compute)
    endless = branching_survival(g, times=data["durations"]["values"], **seeds)
    return {"gamma": gamma, "zeta": zeta, "k_max": g.classes[-1], **data, "branching": endless}


@experiment(
    LADDER,
    n=(10**5, 10**6, 10**7),
    count=(10**5, 2 * 10**6, 10**7),
    cost=lambda p: p["count"] * p["n"] ** 0.5,
)
def homogeneous(
    *, n: int, count: int, compute: Data, n_min: int = 1000, gamma: float = 5.3, seed: int = 1
) -> Data:
    """Figs. 1 and 5(a): no hubs to speak of."""
    steps = ladder(n_min, n, count)
    return {"curves": [_curve(gamma, gamma - 1, *step, seed, compute) for step in steps]}


@experiment(
    LADDER,
    n=(10**6, 10**8, 10**8),
    count=(5 * 10**5, 5 * 10**8, 10**9),
    cost=lambda p: p["count"],
)
def heterogeneous(
    *,
    n: int,
    count: int,
    compute: Data,
    n_min: int = 10**4,
    gammas: tuple[float, ...] = (2.1, 2.5, 2.9),
    seed: int = 2,
) -> Data:
    """Figs. 2 and 5(b): hubs up to the structural cutoff."""
    steps = ladder(n_min, n, count)
    return {"curves": [_curve(g, 2, *step, seed, compute) for g in gammas for step in steps]}


@experiment(
    LADDER,
    n=(10**5, 10**7, 10**8),
    count=(2 * 10**5, 4 * 10**6, 10**8),
    cost=lambda p: p["count"] * p["n"] ** 0.3,
)
def between(
    *, n: int, count: int, compute: Data, n_min: int = 10**4, gamma: float = 3.5, seed: int = 3
) -> Data:
    """A degree distribution whose second moment is finite, and whose third is not."""
    steps = ladder(n_min, n, count)
    return {"curves": [_curve(gamma, gamma - 1, *step, seed, compute) for step in steps]}


@experiment(
    "N = {n}, up to {count} avalanches a curve",
    n=(10**6, 10**8, 10**8),
    count=(2 * 10**6, 10**9, 10**9),
    cost=lambda p: p["count"],
)
def seeds(*, n: int, count: int, compute: Data, gamma: float = 2.1, seed: int = 4) -> Data:
    """Fig. 3. The smallest seed gets `count` avalanches, and the others as many long ones."""

    def stub_scale(size: int) -> float:
        return langevin(degrees(gamma, 2, size), n=size).stub_scale

    def curve(size: int, degree: int, n_seeds: int = 1) -> Data:
        share = K_MIN / (degree * n_seeds) * stub_scale(size) / stub_scale(n)
        runs = round(float(f"{count * share:.1g}"))
        return _curve(gamma, 2, size, runs, seed, compute, seed_degree=degree, n_seeds=n_seeds)

    return {
        "degree": [curve(n, k) for k in (3, 30, 300, 3000) if 3 * k < n**0.5],
        "ratio": [curve(size, round(size**0.5 / 100)) for size, _ in ladder(10**5, n, count)],
        "number": [curve(n, 60 // i, i) for i in (1, 4, 20)],
    }


@experiment(
    "N = {n} (a tenth of it without hubs), {count} avalanches a curve",
    n=(10**5, 10**7, 10**7),
    count=(5 * 10**4, 4 * 10**6, 10**7),
    cost=lambda p: p["count"] * p["n"] ** 0.4,
)
def cutoffs(*, n: int, count: int, compute: Data, seed: int = 5) -> Data:
    """Fig. 6: the largest degree varied, at a fixed size."""
    cases = [(5.3, zeta, n // 10) for zeta in (4.3, 5.3, 7)]
    cases += [(2.1, zeta, n) for zeta in (2, 2.5, 3)]
    return {"curves": [_curve(*case, count, seed, compute) for case in cases]}


def _long_avalanche(g: networks.AnnealedNetwork, degree: int, seed: np.random.SeedSequence) -> Data:
    """Theta along the first avalanche that outlasts the network's time scale."""
    model = langevin(g)
    times = np.linspace(0, 20 * model.time_scale, 2001)
    # One process serves all attempts: setting up a new one costs far more than a short avalanche.
    run, first = Run(g, model.threshold, 0.0, seed), np.flatnonzero(g.classes == degree)
    with Progress("attempts", None, False) as silent:
        while run.ledger["time"] < model.time_scale:
            run.ledger["time"] = 0
            infect_each(run.process, first)
            stubs = follow(run, times, None, silent)[1]
    return {"time": times[stubs > 0], "theta": stubs[stubs > 0] / run.n_stubs}


@experiment(
    "N = {n}, {copies} long avalanches for each γ",
    n=(10**6, 10**8, 10**8),
    copies=(2, 3, 100),
    cost=lambda p: p["copies"] * p["n"] ** 0.7,
)
def trajectories(
    *, n: int, copies: int, gammas: tuple[float, ...] = (2.1, 2.5, 2.9), seed: int = 6
) -> Data:
    """Fig. 7: Theta in time, beside the bound under which the Langevin equation holds."""
    found = []
    for gamma in gammas:
        g = _network(gamma, 2, n, seed)
        paths = [
            _long_avalanche(g, typical_degree(gamma), stream(seed, gamma, i)) for i in range(copies)
        ]
        bound = 1 / (langevin(g).threshold * g.classes[-1])
        peaks = [path["theta"].max() for path in paths]
        found.append({"gamma": gamma, "bound": bound, "peaks": peaks, **paths[0]})
    return {"paths": found}
