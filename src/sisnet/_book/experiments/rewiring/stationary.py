"""The stationary state, as a whole and degree by degree."""

from typing import Any

import numpy as np

from .... import analysis, networks, theory
from ...._random import seed_sequence, substream
from ...._results import Floats
from ....analysis._ensemble import on_new_network
from ....analysis._runner import Runner
from ....networks import AnnealedNetwork, DegreeDistribution
from ....networks._distribution import as_distribution
from ...scales import experiment
from .._shared import Data, jackknife
from ._sequences import drawn, listed, static_threshold, typical


def binned(sequence: Data, values: Any, weights: Any = 1.0) -> Floats:
    """The mean of `values` over the nodes in each half octave of degree. Rows stay apart."""
    _, which = np.unique((2 * np.log2(sequence["degrees"] / 3) + 1e-9) // 1, return_inverse=True)
    nodes = np.eye(which.max() + 1)[which] * sequence["weights"][:, None]
    weights = np.broadcast_to(weights, np.shape(values))
    means: Floats = (weights * values) @ nodes / (weights @ nodes)
    return means


def _profile(
    p: DegreeDistribution,
    n: int,
    infected: int,
    copies: int,
    t_max: float,
    seed: int,
    compute: Data,
) -> Data:
    """rho_k and theta_k in bins, for a drawn sequence, where Eq. (6) predicts `infected` nodes."""
    from scipy.optimize import brentq

    degrees = drawn(p, n, seed)
    law, sequence = as_distribution(degrees), listed(degrees)
    found = brentq(lambda x: n * theory.stationary(law, rate=x).prevalence - infected, 0, 1)
    rate = float(f"{found:.4g}")  # so that rounding in the solver cannot change the runs
    mean = analysis.ensemble_average(
        degrees, rate=rate, n_networks=copies, t_max=t_max, simple=False, seed=seed, **compute
    )
    rho = np.array([run.by_degree.prevalence for run in mean.runs])
    theta = np.array([run.by_degree.exposure for run in mean.runs])
    rho_k, theta_k = binned(sequence, rho), binned(sequence, theta, degrees.classes * (1 - rho))
    with_total = np.column_stack([theta_k, [run.prevalence for run in mean.runs]])
    return {
        "sequence": sequence,
        "rate": rate,
        "prevalence": mean.prevalence,
        "prevalence_error": mean.prevalence_error,
        "degree": binned(sequence, degrees.classes),
        **jackknife("rho", rho_k, lambda x: x / x[0]),
        **jackknife("theta", theta_k, lambda x: x / x[0]),
        **jackknife("ratio", with_total, lambda x: x[:-1] / x[-1]),
    }


@experiment(
    "N = {n}, {copies} networks",
    n=(5 * 10**4, 10**6, 10**6),
    copies=(12, 100, 100),
    t_max=(2e3, 2e3, 1e5),
    cost=lambda p: p["copies"] * (p["n"] + p["t_max"] * p["n"] ** 0.5 / 5),
)
def profiles(
    *,
    n: int,
    copies: int,
    t_max: float,
    compute: Data,
    gammas: tuple[float, ...] = (2.25, 3.1),
    infected: int = 300,
    seed: int = 4,
) -> Data:
    """Fig. 2 of the paper: power laws with k_max under sqrt(N)."""
    laws = [networks.power_law(gamma, k_min=3, k_max=round(n**0.5) - 1) for gamma in gammas]
    return {"cases": [_profile(p, n, infected, copies, t_max, seed, compute) for p in laws]}


@experiment(
    "N = {n} ({copies} networks) and {n_hub} ({copies_hub} networks)",
    n=(5 * 10**4, 10**6, 10**6),
    copies=(12, 50, 100),
    n_hub=(10**5, 10**7, 10**7),
    copies_hub=(8, 8, 5000),
    t_max=(2e3, 2e3, 1e5),
    cost=lambda p: sum(
        p[f"copies{case}"] * (p[f"n{case}"] + p["t_max"] * p[f"n{case}"] ** 0.5 / 5)
        for case in ("", "_hub")
    ),
)
def ratios(
    *,
    n: int,
    copies: int,
    n_hub: int,
    copies_hub: int,
    t_max: float,
    compute: Data,
    infected: int = 300,
    seed: int = 5,
) -> Data:
    """Fig. 1 of the letter. Few nodes are infected around a lone hub, so those runs are longer."""
    tapered = networks.power_law(2.5, k_min=3, k_max=n - 1, cutoff=100)
    steep = networks.power_law(3.5, k_min=3, k_max=round(n_hub**0.5))
    return {
        "cases": [
            _profile(tapered, n, infected, copies, t_max, seed, compute),
            _profile(steep, n_hub, infected, copies_hub, 10 * t_max, seed, compute),
        ]
    }


def _repeated(
    degrees: AnnealedNetwork, rates: Any, copies: int, t_max: Any, seed: int, compute: Data
) -> list[list[Any]]:
    """Static runs, each on a network of its own: a row for each copy, a column for each rate."""
    root, lengths = seed_sequence(seed), np.broadcast_to(t_max, len(rates))
    tasks = [
        {"rate": float(rate), "t_max": float(lengths[j]), "seed": substream(root, i, j)}
        for i in range(copies)
        for j, rate in enumerate(rates)
    ]
    with Runner(degrees, **compute) as runner:
        runs = runner.map(on_new_network, tasks)
    return [runs[i : i + len(rates)] for i in range(0, len(runs), len(rates))]


@experiment(
    "N = {n}, {copies} networks",
    n=(10**4, 2 * 10**5, 10**7),
    copies=(6, 8, 20),
    cost=lambda p: p["n"] * p["copies"],
)
def closure(
    *,
    n: int,
    copies: int,
    compute: Data,
    distances: tuple[float, ...] = (0.07, 0.12, 0.2, 0.35, 0.6),
    length: float = 60.0,
    seed: int = 6,
) -> Data:
    """The prevalence of static networks, at relative `distances` above the threshold (21).

    A run relaxes in a time of about 1 / distance, and lasts `length` times that.
    """
    laws = [DegreeDistribution([6], [1]), networks.power_law(2.75, k_min=3, k_max=50)]
    cases, apart = [], np.array(distances)
    for i, p in enumerate(laws):
        degrees = typical(p, n)
        rates = static_threshold(degrees) * (1 + apart)
        runs = _repeated(degrees, rates, copies, length / apart + 50, 10 * seed + i, compute)
        rho = [[run.prevalence for run in row] for row in runs]
        cases.append({"sequence": listed(degrees), "rates": rates, **jackknife("prevalence", rho)})
    return {"cases": cases}


@experiment(
    "N = {n}, {copies} networks",
    n=(5 * 10**4, 10**6, 10**7),
    copies=(4, 6, 20),
    cost=lambda p: p["n"] * p["copies"],
)
def activation(
    *,
    n: int,
    copies: int,
    compute: Data,
    gamma: float = 3.5,
    k_max: int = 300,
    rates: tuple[float, ...] = (0.1, 0.115, 0.125, 0.135, 0.15, 0.17, 0.2),
    t_max: float = 600.0,
    seed: int = 7,
) -> Data:
    """rho_k in bins of degree, from the threshold of a network with hubs to far above it."""
    degrees = typical(networks.power_law(gamma, k_min=3, k_max=k_max), n)
    sequence, runs = listed(degrees), _repeated(degrees, rates, copies, t_max, seed, compute)
    rho_k = binned(sequence, np.array([[run.by_degree.prevalence for run in row] for row in runs]))
    return {
        "sequence": sequence,
        "degree": binned(sequence, degrees.classes),
        **jackknife("rho", rho_k),
        **jackknife("prevalence", [[run.prevalence for run in row] for row in runs]),
    }
