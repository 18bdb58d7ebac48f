"""The simulations of Part I."""

from itertools import takewhile
from typing import Any

import numpy as np

from ... import analysis, networks, simulation, theory
from ..._results import Floats
from ...simulation._plain import gillespie
from ..scales import experiment
from ._shared import Data

# A triangle whose corner 2 is joined to node 3, the hub of four leaves.
SMALL = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (3, 5), (3, 6), (3, 7)]


def _mean(name: str, samples: Any) -> Data:
    """The mean of independent samples, one a row, with its standard error."""
    x = np.asarray(samples, dtype=float)
    return {name: x.mean(axis=0), f"{name}_error": x.std(axis=0, ddof=1) / np.sqrt(len(x))}


def _class_means(values: Any, classes: Any) -> Floats:
    return np.bincount(classes, values) / np.bincount(classes)


@experiment(
    "N = {n}, {copies} runs",
    n=(10**4, 10**5, 10**6),
    copies=(20, 20, 100),
    cost=lambda p: p["n"] * p["copies"],
)
def growth(
    *,
    n: int,
    copies: int,
    degree: int = 6,
    rates: tuple[float, ...] = (0.1, 0.18, 0.3),
    initial: float = 0.1,
    seed: int = 1,
) -> Data:
    """The mean prevalence in time, on a regular network and on its annealed version."""
    rng = np.random.default_rng(seed)
    times = np.linspace(0, 30, 21)
    static = networks.random_regular(n, degree=degree, seed=rng)
    data: Data = {"time": times}
    for name, g in [("static", static), ("annealed", networks.annealed(static))]:
        runs = [
            [
                simulation.simulate(g, rate=rate, initial=initial, times=times, seed=rng).prevalence
                for rate in rates
            ]
            for _ in range(copies)
        ]
        data |= _mean(name, runs)
    return data


@experiment(
    "N = {n}, {copies} networks",
    n=(10**4, 10**5, 10**6),
    copies=(20, 20, 100),
    cost=lambda p: p["n"] * p["copies"],
)
def neighbours(*, n: int, copies: int, gamma: float = 2.3, seed: int = 1) -> Data:
    """The mean degree of a node's neighbours, with hubs under and over the structural cutoff."""
    rng = np.random.default_rng(seed)
    data = {}
    for name, k_max in [("under", round(n**0.5)), ("over", n // 5)]:
        p = networks.power_law(gamma, k_min=3, k_max=k_max)
        k = networks.configuration_model(p, n=n, seed=rng).degrees
        _, octave = np.unique(np.log2(k / 3).astype(int), return_inverse=True)
        uncorrelated = np.mean(k**2) / np.mean(k)
        ratios = []
        for _ in range(copies):
            adjacency = networks.configuration_model(k, seed=rng).to_scipy()
            ratios.append(_class_means(adjacency @ k / k, octave) / uncorrelated)
        data[name] = {"k_max": k.max(), "degree": _class_means(k, octave), **_mean("ratio", ratios)}
    return data


def _small_runs(rate: float, times: Floats, copies: int, rng: np.random.Generator) -> Floats:
    """The prevalence of runs on SMALL that start from node 0, one a row."""
    g = networks.as_network(SMALL)
    runs = (
        simulation.simulate(g, rate=rate, initial=[0], times=times, seed=rng) for _ in range(copies)
    )
    return np.array([run.prevalence for run in runs])


def _plain_run(adjacency: Any, rate: float, times: Floats, seed: int) -> Floats:
    steps = takewhile(lambda step: step[0] <= times[-1], gillespie(adjacency, rate, [0], seed))
    when, infected = np.array(list(steps)).T
    return infected[np.searchsorted(when, times, side="right") - 1] / len(adjacency)


@experiment("{copies} runs", copies=(4000, 50_000, 10**6), cost=lambda p: p["copies"])
def algorithms(*, copies: int, rate: float = 1.0, seed: int = 1) -> Data:
    """The mean prevalence on the small network, by the plain algorithm and by the fast one."""
    rng = np.random.default_rng(seed)
    times = np.linspace(0.5, 6, 12)
    graph = networks.as_network(SMALL).to_networkx()
    adjacency = {node: list(graph[node]) for node in graph}
    seeds = rng.integers(2**63, size=copies).tolist()
    return {
        "time": times,
        **_mean("plain", [_plain_run(adjacency, rate, times, s) for s in seeds]),
        **_mean("fast", _small_runs(rate, times, copies, rng)),
    }


@experiment("{copies} runs", copies=(4000, 50_000, 10**6), cost=lambda p: p["copies"])
def survivors(*, copies: int, rate: float = 0.8, seed: int = 2) -> Data:
    """How many epidemics on the small network are alive, and the prevalence of those that are."""
    times = np.linspace(0, 12, 17)
    runs = _small_runs(rate, times, copies, np.random.default_rng(seed))
    alive = [_mean("x", column[column > 0]) for column in runs.T]
    return {
        "time": times,
        **_mean("survival", runs > 0),
        "prevalence": [each["x"] for each in alive],
        "prevalence_error": [each["x_error"] for each in alive],
    }


def _curve(curve: analysis.Curve) -> Data:
    names = ("rates", "prevalence", "prevalence_error", "susceptibility", "susceptibility_error")
    return {name: getattr(curve, name) for name in names}


@experiment("runs of length {t_max}", t_max=(1e5, 1e6, 1e8), cost=lambda p: p["t_max"])
def methods(*, t_max: float, compute: Data, seed: int = 3) -> Data:
    """The three ways to keep an epidemic alive, on the small network."""
    rates = np.linspace(0.2, 1.6, 8)
    return {
        method: _curve(
            analysis.sweep(SMALL, rates=rates, t_max=t_max, method=method, seed=seed + i, **compute)
        )
        for i, method in enumerate(["history", "reflecting", "hub"])
    }


@experiment(
    "N from {n_min} to {n_max}",
    n_max=(4000, 64_000, 1_024_000),
    length=(200, 250, 2000),
    cost=lambda p: p["n_max"] * p["length"],
)
def peaks(*, n_max: int, length: float, compute: Data, n_min: int = 250, seed: int = 4) -> Data:
    """The susceptibility of 6-regular networks, each four times as large as the last.

    The peak narrows as 1/sqrt(N) and correlations last sqrt(N). The rates follow the first, and
    the runs, of `length` * sqrt(N), the second.
    """
    curves, n = [], n_min
    while n <= n_max:
        g = networks.random_regular(n, degree=6, seed=seed + n)
        rates = 0.2 * (1.01 + np.linspace(-4, 7, 12) / n**0.5)
        curve = analysis.sweep(g, rates=rates, t_max=length * n**0.5, seed=seed + n, **compute)
        curves.append({"n": n, **_curve(curve)})
        n *= 4
    return {"curves": curves}


@experiment(
    "N = {n}",
    n=(10**4, 10**5, 10**6),
    rtol=(0.02, 0.01, 0.001),
    cost=lambda p: p["n"] ** 0.5 / p["rtol"] ** 2,
)
def thresholds(
    *, n: int, rtol: float, compute: Data, gammas: tuple[float, ...] = (2.3, 2.8), seed: int = 5
) -> Data:
    """The susceptibility's peak beside four theories, on a regular network and on power laws."""
    graphs = {"6-regular": networks.random_regular(n, degree=6, seed=seed)}
    for gamma in gammas:
        p = networks.power_law(gamma, k_min=3, k_max=round(n**0.5))
        graphs[f"γ = {gamma}"] = networks.configuration_model(p, n=n, seed=seed)
    data = {}
    for name, g in graphs.items():
        found = analysis.find_threshold(g, rtol=rtol, seed=seed, **compute)
        data[name] = {
            "rate": found.rate,
            "rate_error": found.rate_error,
            "curve": _curve(found.curve),
            "theory": {m: theory.threshold(g, method=m) for m in ("hmf", "phmf", "qmf", "pqmf")},
        }
    return data
