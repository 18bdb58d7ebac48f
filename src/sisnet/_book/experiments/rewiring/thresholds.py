"""Thresholds against the size of the network, and against the rewiring rate."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .... import networks, theory
from ...._random import seed_sequence, substream
from ...._results import Floats
from ....analysis._ensemble import on_new_network
from ....analysis._runner import Runner
from ....analysis._sweep import common_arguments
from ....networks import AnnealedNetwork, DegreeDistribution
from ....networks._distribution import as_distribution
from ....simulation import QuasiStationary
from ....simulation._stationary import sample
from ...scales import experiment
from .._shared import Data, curve
from ._sequences import drawn, listed, static_threshold, typical

_DROP = 0.5  # the top of a peak is where log(susceptibility) is within this of its maximum


def relaxation_time(degrees: AnnealedNetwork) -> float:
    """How long correlations last at the threshold of an annealed network: sqrt(N), if regular.

    Its inverse is the relative width of the susceptibility's peak.
    """
    p = as_distribution(degrees)
    return math.sqrt(degrees.n_nodes * p.moment(2) ** 3) / p.moment(3)


def moment_ratio(distance: float, n: int = 10**8) -> float:
    """E[n^2] / E[n]^2 of a complete graph, `distance` / sqrt(N) above its threshold."""
    from scipy.linalg import solve_banded

    down = np.arange(1.0, 10 * math.sqrt(n))
    up = (1 + distance / math.sqrt(n)) * down * (1 - down / n)
    bands, q = np.array([-down, up + down, -up]), np.ones(len(down))
    for _ in range(25):  # each solve leaves a smaller share of the modes that decay faster
        q = solve_banded((1, 1), bands, q / q.sum())
    return float(q @ down**2 * q.sum() / (q @ down) ** 2)


def _curve(runs: Sequence[QuasiStationary], n: int) -> Data:
    points = curve(runs)
    return points | {"ratio": 1 + points["susceptibility"] / (n * points["prevalence"])}


def _from_cubic(name: str, x: Floats, y: Floats, pick: Callable[[Floats], Any]) -> Data:
    """The x at which `pick` chooses among the values of a cubic through independent points.

    Its error is the spread over refits with the residuals' signs drawn at random, which allows
    for some points being noisier than others.
    """
    grid = np.linspace(x.min(), x.max(), 4001)
    design, dense = (np.vander((u - x.mean()) / x.std(), 4) for u in (x, grid))
    inverse = np.linalg.pinv(design)
    hat = design @ inverse
    residuals = (y - hat @ y) / np.sqrt(1 - hat.diagonal())  # a point pulls the fit to itself
    signs = np.random.default_rng(0).choice([-1, 1], (len(x), 400))
    refits = dense @ (inverse @ (y[:, None] + signs * residuals[:, None]))
    return {name: grid[pick(dense @ (inverse @ y))], f"{name}_error": grid[pick(refits)].std()}


def _peak(curve: Data) -> Data:
    y = np.log(curve["susceptibility"])
    return _from_cubic("peak", curve["rate"], y, lambda fit: fit.argmax(axis=0))


def _crossing(curve: Data, value: float) -> Data:
    """The rate at which the moment ratio falls through `value`."""
    return _from_cubic(
        "crossing", curve["rate"], curve["ratio"], lambda fit: (fit < value).argmax(axis=0)
    )


def peak_of_a_network(
    _: None, *, gamma: float, n: int, length: float, points: int, seed: np.random.SeedSequence
) -> Data:
    """Draw a network, climb its susceptibility in short runs, and fit the top in longer ones."""
    p = networks.power_law(gamma, k_min=3, k_max=math.isqrt(n))
    degrees = drawn(p, n, substream(seed, 0))
    g = networks.configuration_model(degrees, simple=False, seed=substream(seed, 1))
    predicted = {m: static_threshold(degrees, m) for m in ("rna", "phmf")}
    time, shared = relaxation_time(degrees), common_arguments(g, "history", 0.0, None)

    def run(x: float, t_max: float, *key: int) -> QuasiStationary:
        return sample(g, rate=math.exp(x), t_max=t_max, seed=substream(seed, *key), **shared)

    step, start = min(1 / time, 0.1), math.log(predicted["rna"])
    climb: list[QuasiStationary] = []
    while True:
        climb.append(run(start + step * (len(climb) - 1), length * time / 2, 2, len(climb)))
        curve = _curve(climb, n)
        y = np.log(curve["susceptibility"])
        # Noise alone can look like a descent, but not like an endemic state.
        if y[-1] < y.max() - _DROP and curve["ratio"][-1] < 1.1:
            break
    near = start + step * (np.flatnonzero(y > y.max() - _DROP) - 1)
    xs = np.linspace(near[0] - step, near[-1] + step / 2, points)
    top = [run(x, length * time, 3, i) for i, x in enumerate(xs)]
    return {
        "k_max": degrees.classes[-1],
        **predicted,
        **_peak(_curve(top, n)),
        "curve": _curve(climb + top, n),
    }


@experiment(
    "N up to {n_max}",
    n_max=(10**4, 10**6, 10**7),
    copies=((3, 2), (10, 10, 6, 3), (10, 10, 10, 10, 10)),
    length=(150, 150, 5000),
    cost=lambda p: p["length"] * sum(c * 10 ** (0.6 * i) for i, c in enumerate(p["copies"])),
)
def sizes(
    *,
    n_max: int,
    copies: tuple[int, ...],
    length: float,
    compute: Data,
    gammas: tuple[float, ...] = (2.25, 2.75, 3.1),
    points: int = 10,
    seed: int = 8,
) -> Data:
    """Fig. 4 of the paper. `copies` networks are drawn at each power of ten, up to `n_max`."""
    ns, root, cases = n_max // 10 ** np.arange(len(copies))[::-1], seed_sequence(seed), []
    shared = {"length": length, "points": points}
    for i, gamma in enumerate(gammas):
        rows = []
        for n, count in zip(ns.tolist(), copies, strict=True):
            seeds = (substream(root, i, n, j) for j in range(count))
            tasks = [dict(shared, gamma=gamma, n=n, seed=each) for each in seeds]
            with Runner(None, **compute) as runner:
                found = runner.map(peak_of_a_network, tasks)
            names = ("k_max", "rna", "phmf", "peak", "peak_error")
            each = {name: [network[name] for network in found] for name in names}
            rows.append({"n": n, "curve": found[0]["curve"], **each})
        cases.append(rows)
    return {"cases": cases}


def _against_rewiring(
    degrees: AnnealedNetwork,
    rewirings: Sequence[float],
    widths: Sequence[Floats],
    length: float,
    seed: int,
    compute: Data,
) -> Data:
    """At each rewiring rate, runs across the threshold, each on a new network.

    `widths` gives the rates for each, as distances from the threshold of Eq. (A1) in widths of
    the peak. A few long runs beat many short ones: at a `length` of 100 the history method's
    short memory puts the crossing nearly half a width too high, and at 1000 that is not seen.
    """
    time, root, value = relaxation_time(degrees), seed_sequence(seed), moment_ratio(0)
    curves, found = [], []
    for i, w in enumerate(rewirings):
        centre = theory.rewiring.ame_threshold(as_distribution(degrees), rewiring=w)
        rates = centre * (1 + widths[i] / time)
        tasks = [
            {"rate": rate, "t_max": length * time, "rewiring": w, "seed": substream(root, i, j)}
            for j, rate in enumerate(rates.tolist())
        ]
        with Runner(degrees, **compute) as runner:
            runs = runner.map(on_new_network, tasks)
        curves.append(_curve(runs, degrees.n_nodes))
        found.append(_peak(curves[-1]) | _crossing(curves[-1], value))
    columns = {name: np.array([each[name] for each in found]) for name in found[0]}
    # The scatter of a few runs says little, so sweeps of one size share their relative error.
    alike = np.equal.outer(*[[len(each) for each in widths]] * 2)
    for name in ("peak", "crossing"):
        variance = alike @ (columns[f"{name}_error"] / columns[name]) ** 2 / alike.sum(axis=1)
        columns[f"{name}_error"] = columns[name] * np.sqrt(variance)
    return {"sequence": listed(degrees), "curves": curves, **columns}


@experiment(
    "N = {n}",
    n=(1000, 10**5, 10**5),
    points=(8, 10, 100),
    length=(300, 1000, 3000),
    cost=lambda p: p["n"] * p["points"] * p["length"],
)
def regular(
    *,
    n: int,
    points: int,
    length: float,
    compute: Data,
    degree: int = 6,
    rewirings: tuple[float, ...] = (0.0, 0.5, 2.0, 8.0, 100.0),
    seed: int = 9,
) -> Data:
    """Fig. 5 of the paper. A run lasts `length` relaxation times."""
    degrees = typical(DegreeDistribution([degree], [1]), n)
    widths = [np.linspace(-1, 3.5, points)] * len(rewirings)
    return _against_rewiring(degrees, rewirings, widths, length, seed, compute)


@experiment(
    "N = {n}",
    n=(4000, 10**5, 10**6),
    points=(8, 16, 50),
    extra=(8, 40, 100),
    length=(200, 1000, 3000),
    cost=lambda p: p["n"] * (5 * p["points"] + p["extra"]) * p["length"],
)
def maximum(
    *,
    n: int,
    points: int,
    extra: int,
    length: float,
    compute: Data,
    gamma: float = 2.75,
    k_max: int = 50,
    rewirings: tuple[float, ...] = (0.0, 0.35, 1.0, 3.0, 30.0),
    seed: int = 10,
) -> Data:
    """Simulated points for Fig. 6 of the paper. A run lasts `length` relaxation times.

    The first two rewiring rates decide whether the threshold rises, and get `extra` runs near it.
    """
    degrees = typical(networks.power_law(gamma, k_min=3, k_max=k_max), n)
    across = np.linspace(-1, 3.5, points)
    dense = np.append(across, np.linspace(-0.6, 0.8, extra))
    widths = [dense, dense] + [across] * (len(rewirings) - 2)
    return _against_rewiring(degrees, rewirings, widths, length, seed, compute)
