"""Averages over many networks that share one degree sequence."""

import os
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _validate
from .._progress import Progress
from .._random import Seed, seed_sequence, substream
from .._results import ByDegree, Floats, Row
from .._text import estimate
from ..networks import (
    AnnealedNetwork,
    DegreeDistribution,
    NetworkLike,
    annealed,
    configuration_model,
)
from ..simulation import QuasiStationary
from ..simulation._process import checked_rate
from ..simulation._sampler import METHODS
from ..simulation._stationary import checked_length, in_units, sample
from ._runner import Runner
from ._sweep import common_arguments


@dataclass(frozen=True, eq=False, repr=False)
class EnsembleAverage(Row):
    """What `ensemble_average` returns. Errors come from the scatter between the networks.

    Attributes
    ----------
    prevalence, prevalence_error
        rho, the mean fraction of nodes infected, and its standard error.
    by_degree
        rho_k and theta_k, with their errors. Degree 0 has no edges, so its exposure is NaN.
    runs
        The result on each network.
    n_events
        The infections and recoveries of all these runs.
    seed
        Repeats the whole, also if it was given None.
    """

    prevalence: float
    prevalence_error: float
    by_degree: ByDegree
    runs: tuple[QuasiStationary, ...]
    n_events: int
    seed: np.random.SeedSequence

    def __repr__(self) -> str:
        return (
            f"EnsembleAverage({len(self.runs)} networks, "
            f"prevalence={estimate(self.prevalence, self.prevalence_error)})"
        )


def on_new_network(
    degrees: AnnealedNetwork,
    *,
    seed: np.random.SeedSequence,
    simple: bool = False,
    method: str = "history",
    rewiring: float = 0.0,
    **arguments: Any,
) -> QuasiStationary:
    """Draw a network and run on it. Only the degrees' counts travel to a worker."""
    network = configuration_model(degrees, simple=simple, seed=substream(seed, 0))
    shared = common_arguments(network, method, rewiring, None)
    return sample(network, seed=substream(seed, 1), **shared, **arguments)


def pooled(values: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The weighted mean over independent rows, and its standard error. NaN where none weighs."""
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = weights / weights.sum(axis=0)
    values = np.where(weights > 0, values, 0)
    mean, n = (shares * values).sum(axis=0), len(values)
    return mean, np.sqrt(((shares * (values - mean)) ** 2).sum(axis=0) * n / (n - 1))


def ensemble_average(
    degrees: NetworkLike | AnnealedNetwork,
    *,
    rate: float,
    n_networks: int = 100,
    t_max: float = 1e4,
    method: str = "history",
    simple: bool = True,
    recovery: float = 1.0,
    seed: Seed = None,
    workers: int | None = None,
    executor: Any = None,
    cache: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
) -> EnsembleAverage:
    """Measure rho_k and theta_k on many static networks that have the same degrees.

    Each network is drawn by `configuration_model` and gets one `quasi_stationary` run. With
    ``simple=False`` this is the quasi-static limit of St-Onge et al., Phys. Rev. E 97, 022305
    (2018), as in their Fig. 2. A network counts equally in rho_k, and in theta_k by how many of
    its nodes of degree k are susceptible.

    Parameters
    ----------
    degrees
        The degree of each node as a flat list, or a network whose degrees are taken.
    rate, t_max, method, recovery
        As in `quasi_stationary`.
    n_networks
        How many networks to draw: at least 2, and 20 or more for error bars that are themselves
        precise. With the same seed, a larger number begins with the same networks.
    simple
        As in `configuration_model`.
    seed, workers, executor, cache, progress
        As in `sweep`. Each worker holds a network of its own.

    Warns
    -----
    RuntimeWarning
        If most runs were plainly shorter than their correlations need.

    Examples
    --------
    >>> degrees = [3] * 90 + [12] * 10
    >>> mean = ensemble_average(degrees, rate=0.5, n_networks=10, t_max=500, seed=1)
    >>> mean.by_degree.degree, mean.by_degree.prevalence.round(1)
    (array([ 3, 12]), array([0.4, 0.7]))
    """
    if isinstance(degrees, DegreeDistribution):
        raise ValueError(
            "degrees must be one sequence, not a distribution: "
            "pass configuration_model(p, n=...) to draw one"
        )
    sequence, root = annealed(degrees), seed_sequence(seed)
    recovery = _validate.recovery(recovery)
    rate, t_max = checked_rate(rate, recovery), checked_length(t_max, recovery)
    shared = dict(
        rate=rate / recovery,
        t_max=t_max * recovery,
        method=_validate.choice("method", method, METHODS),
        simple=bool(simple),
        exposure=True,
    )
    count = _validate.integer("n_networks", n_networks, minimum=2)
    tasks = [dict(shared, seed=substream(root, i)) for i in range(count)]
    with (
        Runner(sequence, workers, executor, cache) as runner,
        Progress("ensemble_average", count, progress) as bar,
    ):
        runs = runner.map(on_new_network, tasks, bar.step)
    if 2 * sum(run.too_short for run in runs) > count:
        message = (
            f"t_max = {t_max:g} is too short for how slowly the epidemic changes, "
            "so the averages may depend on how the runs started"
        )
        warnings.warn(message, RuntimeWarning, stacklevel=2)

    rho = np.array([run.by_degree.prevalence for run in runs])
    theta = np.array([run.by_degree.exposure for run in runs])
    rho_k, rho_error = pooled(rho, np.ones_like(rho))
    theta_k, theta_error = pooled(theta, np.where(np.isnan(theta), 0, 1 - rho))
    total, total_error = pooled(np.array([run.prevalence for run in runs]), np.ones(count))
    return EnsembleAverage(
        prevalence=float(total),
        prevalence_error=float(total_error),
        by_degree=ByDegree(sequence.classes, rho_k, theta_k, rho_error, theta_error),
        runs=tuple(in_units(run, recovery, rate=rate, t_max=t_max) for run in runs),
        n_events=sum(run.n_events for run in runs),
        seed=root,
    )
