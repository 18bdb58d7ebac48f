"""The simulations of Part III, on the networks of Wei and Wang (arXiv:1704.02925)."""

import math
from typing import Any

import numpy as np

from .... import networks, simulation, theory
from ...._random import substream
from ....analysis._runner import Runner
from ....networks import Network
from ....networks._distribution import as_distribution
from ....simulation import QuasiStationary
from ...scales import experiment
from .._shared import Data, curve
from ._peak import Runs, locate, speed
from .summary import pair_gain

GAMMAS = (2.3, 2.8, 3.3, 3.5)
THEORIES = ("hmf", "phmf", "qmf", "pqmf", "rna")
K_MIN = 2  # the paper gives none: its thresholds point to this one


def degrees(gamma: float, n: int, k_min: int = K_MIN) -> Any:
    """The paper's degree sequence: a power law up to sqrt(n), with n P(k) rounded down."""
    p = networks.power_law(gamma, k_min=k_min, k_max=math.isqrt(n))
    return networks.rounded_degrees(p, n=n)


def _stream(seed: int, gamma: float, n: int, purpose: int) -> np.random.SeedSequence:
    """Named by the network and not by its place, so that a longer list reuses the cache."""
    return substream(np.random.SeedSequence(seed), round(1000 * gamma), n, purpose)


def _network(gamma: float, n: int, seed: int, k_min: int = K_MIN) -> Network:
    return networks.configuration_model(degrees(gamma, n, k_min), seed=_stream(seed, gamma, n, 0))


def _profile(g: Network, replicas: list[QuasiStationary]) -> Data:
    """rho_k from independent runs at one rate, a row for each."""
    classes = networks.annealed(g)
    return {
        "degree": classes.classes,
        "count": classes.counts,
        "prevalence": [run.by_degree.prevalence for run in replicas],
        "alone": [1 / run.lifespan for run in replicas],
    }


def _critical(
    gamma: float, n: int, events: float, copies: int, seed: int, compute: Data, k_min: int = K_MIN
) -> Data:
    """One network's threshold by the reflecting method, rho_k there, and five predictions."""
    g = _network(gamma, n, seed, k_min)
    with Runner(g, **compute) as runner:
        runs = Runs(g, runner, _stream(seed, gamma, n, 1))
        peak, pace = locate(runs, 0.8 * events)
        replicas = runs.spend([peak["rate"]] * copies, 0.2 * events / copies, pace)
        predictions = runner.map(theory.threshold, [{"method": method} for method in THEORIES])
    return {
        "gamma": gamma,
        "n": n,
        **peak,
        **_profile(g, replicas),
        "theory": dict(zip(THEORIES, predictions, strict=True)),
        "n_events": runs.n_events,
    }


@experiment(
    "N up to {n_max}",
    n_max=(10**5, 10**6, 10**7),
    copies=(2, 3, 10),
    cost=lambda p: p["n_max"] * p["copies"],
)
def modes(
    *, n_max: int, copies: int, gammas: tuple[float, ...] = (2.3, 2.8, 3.5), seed: int = 1
) -> Data:
    """The leading eigenvector of networks ten times apart in size, `copies` of each."""
    sizes = [10**power for power in range(3, round(math.log10(n_max)) + 1)]
    names = ("eigenvalue", "participation", "star_eigenvalue", "core_degree", "core_index")
    cases = []
    for gamma in gammas:
        rows = []
        for n in sizes:
            k = degrees(gamma, n)
            row = []
            for copy in range(copies):
                g = networks.configuration_model(k, seed=_stream(seed, gamma, n, copy))
                mode = theory.localization.leading_mode(g)
                row.append([getattr(mode, name) for name in names])
            rows.append(row)
        # Of the last network: the weight of the eigenvector on its heaviest nodes.
        weight = np.cumsum(np.sort(mode.vector**2)[::-1])
        ranks = np.unique(np.geomspace(1, len(weight), 60).astype(int))
        cases.append(
            {
                "gamma": gamma,
                "collective": [
                    np.mean(k**2) / np.mean(k) for k in (degrees(gamma, n) for n in sizes)
                ],
                "rank": ranks,
                "weight": weight[ranks - 1],
                **dict(zip(names, np.moveaxis(np.array(rows), 2, 0), strict=True)),
            }
        )
    return {"n": sizes, "cases": cases}


_PAPER_SIZES = (500_000, 10**6, 2 * 10**6, 2 * 10**6)


@experiment(
    "N = {sizes}",
    sizes=((2500, 5000, 10**4, 10**4), _PAPER_SIZES, _PAPER_SIZES),
    events=((4e6, 7e6, 1e7, 1e7), (6e8, 1.4e9, 2e9, 2e9), (1e11,) * 4),
    cost=lambda p: sum(p["events"]),
)
def profiles(
    *,
    sizes: tuple[int, ...],
    events: tuple[float, ...],
    compute: Data,
    gammas: tuple[float, ...] = GAMMAS,
    copies: int = 10,
    seed: int = 2,
) -> Data:
    """The four networks of the paper's Fig. 1, each at its threshold."""
    cases = zip(gammas, sizes, events, strict=True)
    return {"cases": [_critical(*case, copies, seed, compute) for case in cases]}


@experiment(
    "N = {sizes}",
    sizes=((1000, 3000), (3000, 10**4, 30_000, 10**5, 300_000), (10**4, 10**5, 10**6, 10**7)),
    effort=(1e5, 4e5, 3e7),
    cost=lambda p: p["effort"] * sum(n**0.5 for n in p["sizes"]),
)
def scaling(
    *,
    sizes: tuple[int, ...],
    effort: float,
    compute: Data,
    gammas: tuple[float, ...] = GAMMAS,
    copies: int = 10,
    seed: int = 3,
) -> Data:
    """The same measurements on one network of each size, with `effort` * sqrt(N) events."""
    cases = [(gamma, n, effort * n**0.5) for gamma in gammas for n in sizes]
    return {"cases": [_critical(*case, copies, seed, compute) for case in cases]}


@experiment(
    "N = {n}",
    n=(5000, 10**5, 2 * 10**6),
    events=(3e5, 7e6, 1e10),
    cost=lambda p: p["events"],
)
def methods(
    *, n: int, events: float, compute: Data, gamma: float = 3.5, outlier: int = 3, seed: int = 4
) -> Data:
    """The susceptibility by the three methods, with `events` events a point.

    The second network has one more node, whose degree is about `outlier` times the largest.
    """
    k = degrees(gamma, n)
    p = as_distribution(k)
    guess = theory.localization.threshold(p, gain=pair_gain(p, 0.5))
    rates = guess * np.concatenate([np.linspace(0.46, 0.9, 12), np.linspace(0.93, 1.23, 16)])
    data: Data = {}
    for which, sequence in enumerate([k, np.append(k, outlier * k[-1] // 2 * 2)]):
        g = networks.configuration_model(sequence, seed=_stream(seed, gamma, n, which))
        case: Data = {"k_max": sequence[-1]}
        with Runner(g, **compute) as runner:
            # Restarting from the hub keeps most nodes infected, so it prices all three methods.
            pilot = Runs(g, runner, _stream(seed, gamma, n, 2 + which), "hub").at(rates, 0)
            pace = speed(pilot, rates)
            for i, method in enumerate(["reflecting", "history", "hub"]):
                runs = Runs(g, runner, _stream(seed, gamma, n, 4 + 3 * which + i), method)
                case[method] = curve(runs.spend(rates, events, pace))
        data["outlier" if which else "rounded"] = case
    return data


@experiment(
    "N = {n}",
    n=(10**4, 8 * 10**7, 8 * 10**7),
    rates=(None, (0.0473, 0.1038), None),
    search=(4e6, 0, 4e11),
    t_max=(3000, 1200, 10**6),
    cost=lambda p: p["search"] + 6 * p["t_max"] * p["n"] ** 0.5,
)
def largest(
    *,
    n: int,
    rates: tuple[float, ...] | None,
    search: float,
    t_max: float,
    compute: Data,
    gammas: tuple[float, ...] = (2.8, 3.2),
    copies: int = 6,
    factors: tuple[float, ...] = (0.97, 1.0, 1.03),
    seed: int = 5,
) -> Data:
    """rho_k on the networks of the paper's Figs. 5 and 6, and epidemics on both sides of the rate.

    The threshold is sought with `search` events, unless `rates` gives the paper's.
    """
    cases = []
    for i, gamma in enumerate(gammas):
        g, initial = _network(gamma, n, seed), 8 * math.isqrt(n)
        with Runner(g, **compute) as runner:
            runs = Runs(g, runner, _stream(seed, gamma, n, 1))
            rate = rates[i] if rates else locate(runs, search)[0]["rate"]
            replicas = runs.at([rate] * copies, t_max, initial)
        times, rng = np.linspace(0, 800, 41), np.random.default_rng(_stream(seed, gamma, n, 2))
        epidemics = [
            simulation.simulate(
                g, rate=rate * x, initial=initial / n, times=times, seed=rng, progress=False
            )
            for x in factors
        ]
        cases.append(
            {
                "gamma": gamma,
                "n": n,
                "rate": rate,
                **_profile(g, replicas),
                "time": times,
                "infected": [np.rint(run.prevalence * g.n_nodes) for run in epidemics],
                "n_events": runs.n_events + sum(run.n_events for run in epidemics),
            }
        )
        del g, runs, runner  # two networks of this size need not be in memory at once
    return {"cases": cases}


@experiment("N = {n}", n=(3000, 10**6, 10**6), events=(5e6, 2e8, 1e10), cost=lambda p: p["events"])
def smallest_degree(
    *, n: int, events: float, compute: Data, gamma: float = 2.8, k_min: int = 3, seed: int = 6
) -> Data:
    """The threshold of one network of Fig. 1 if its degrees began at `k_min`."""
    g = _network(gamma, n, seed, k_min)
    with Runner(g, **compute) as runner:
        peak, _ = locate(Runs(g, runner, _stream(seed, gamma, n, 1)), events)
    return peak
