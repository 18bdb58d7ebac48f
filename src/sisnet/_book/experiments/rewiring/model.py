"""The model itself: its switches, its course in time, and the algorithm that simulates it."""

from collections import Counter
from typing import Any

import numpy as np

from .... import analysis, networks, simulation
from ...scales import experiment
from .._shared import Data, jackknife
from ._sequences import listed, typical

# A triangle with a tail.
TINY = [(0, 1), (0, 2), (0, 3), (1, 2)]


def switch(edges: list[list[int]], rng: np.random.Generator) -> None:
    """Pair the four stubs of two distinct edges in another way."""
    first, step, end = rng.integers([len(edges), len(edges) - 1, 2])
    one, other = edges[first], edges[(first + 1 + step) % len(edges)]
    one[0], other[end] = other[end], one[0]


@experiment("{steps} switches", steps=(5 * 10**4, 10**6, 10**7), cost=lambda p: p["steps"])
def switches(
    *, steps: int, degrees: tuple[int, ...] = (3, 2, 1), blocks: int = 50, seed: int = 1
) -> Data:
    """How often each pairing of the stubs is visited, and the degrees that were ever seen."""
    rng = np.random.default_rng(seed)
    owner = np.repeat(np.arange(len(degrees)), degrees)
    edges = np.arange(len(owner)).reshape(-1, 2).tolist()
    visits = [Counter[Any]() for _ in range(blocks)]
    for block in visits:
        for _ in range(steps // blocks):
            switch(edges, rng)
            block[tuple(sorted(tuple(sorted(edge)) for edge in edges))] += 1
    pairings = sorted(set[Any]().union(*visits))
    shares = [[block[pairing] / block.total() for pairing in pairings] for block in visits]
    return {
        "edges": [owner[np.array(pairing)] for pairing in pairings],
        **jackknife("share", shares),
    }


@experiment(
    "N = {n}, {copies} runs",
    n=(2 * 10**4, 2 * 10**5, 10**6),
    copies=(20, 20, 100),
    cost=lambda p: p["n"] * p["copies"],
)
def course(
    *,
    n: int,
    copies: int,
    gamma: float = 2.75,
    k_max: int = 50,
    rate: float = 0.2,
    initial: float = 0.02,
    rewirings: tuple[float, ...] = (0.0, 1.0, 10.0),
    hub: int = 20,
    seed: int = 2,
) -> Data:
    """The prevalence in time; and, at rest and unrewired, the infected neighbours of a hub."""
    rng = np.random.default_rng(seed)
    degrees = typical(networks.power_law(gamma, k_min=3, k_max=k_max), n)
    times, late = np.linspace(0, 15, 16), np.arange(25, 45)
    courses, histograms = [], []
    for _ in range(copies):
        g = networks.configuration_model(degrees, simple=False, seed=rng)
        settings: Data = {"rate": rate, "initial": initial, "seed": rng}
        runs = [simulation.simulate(g, times=times, rewiring=w, **settings) for w in rewirings]
        courses.append([run.prevalence for run in runs])
        states: Any = simulation.simulate(g, times=late, record_states=True, **settings).states
        hubs = np.flatnonzero(g.degrees == hub)
        exposed = (g.to_scipy()[hubs] @ states.T).astype(int)
        histograms.append(np.bincount(exposed[~states.T[hubs]], minlength=hub + 1))
    count = np.arange(hub + 1)
    return {
        "sequence": listed(degrees),
        "time": times,
        **jackknife("prevalence", courses),
        **jackknife("neighbours", histograms, lambda counts: counts / counts.sum()),
        **jackknife("variance", histograms, lambda x: np.cov(count, aweights=x, ddof=0)),
    }


@experiment("runs of length {t_max}", t_max=(2e5, 4e6, 1e8), cost=lambda p: p["t_max"])
def exactness(
    *,
    t_max: float,
    compute: Data,
    rate: float = 0.8,
    rewirings: tuple[float, ...] = (0.1, 0.3, 1.0, 3.0, 10.0, 100.0),
    seed: int = 3,
) -> Data:
    """The quasi-stationary prevalence of four nodes, where the exact answer is known."""
    curves = [
        analysis.sweep(TINY, rates=[rate], t_max=t_max, rewiring=w, seed=seed + i, **compute)
        for i, w in enumerate(rewirings)
    ]
    names = ("prevalence", "prevalence_error")
    return {name: [getattr(curve, name)[0] for curve in curves] for name in names}
