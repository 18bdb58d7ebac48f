"""Independent quasi-stationary runs at one rate, made into one result."""

import dataclasses
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._results import ByDegree, Floats
from ..simulation import QuasiStationary
from ..simulation._history import window_share


def _mean(values: Any, errors: Any, weights: Floats) -> tuple[Any, Any]:
    """The weighted mean over the first axis. Its error is at least what the scatter implies."""
    mean = weights @ values
    scatter = weights**2 @ (values - mean) ** 2 / (1 - weights @ weights)
    return mean, np.sqrt(np.maximum(weights**2 @ np.square(errors), scatter))


def pool(runs: Sequence[QuasiStationary], n_nodes: int) -> QuasiStationary:
    """What one run would give that went through all of these. Its `t_max` is their sum.

    It is too short if a third of it is, or if the runs disagree about how many are infected: then
    some part of the network switches on and off more slowly than they last.
    """
    if len(runs) == 1:
        return runs[0]

    def column(name: str) -> Floats:
        return np.array([getattr(run, name) for run in runs], float)

    weights = column("t_max") / column("t_max").sum()
    n, n_error = n_nodes * column("prevalence"), n_nodes * column("prevalence_error")
    mean, error = _mean(n, n_error, weights)
    # Each run's variance about its own mean, and then about the common one.
    within, chi_error = column("susceptibility") * n - n_error**2, column("susceptibility_error")
    spread = within + (n - mean) ** 2 + error**2
    chi = weights @ spread / mean
    _, chi_error = _mean((spread - chi * n) / mean, chi_error * n / mean, weights)

    between, noise = weights @ (n - mean) ** 2, weights @ n_error**2
    split = between > max(0.05 * (weights @ within), noise * (1.5 + 8 / len(runs)))

    lifespan = column("lifespan")
    with np.errstate(invalid="ignore"):
        alone = _mean(1 / lifespan, np.nan_to_num(column("lifespan_error") / lifespan**2), weights)
    by_degree = np.array([(r.by_degree.prevalence, r.by_degree.prevalence_error) for r in runs])
    rho, rho_error = _mean(by_degree[:, 0], by_degree[:, 1], weights)
    return dataclasses.replace(
        runs[0],
        prevalence=float(mean / n_nodes),
        prevalence_error=float(error / n_nodes),
        susceptibility=max(float(chi), 0.0),
        susceptibility_error=float(chi_error),
        lifespan=float(1 / alone[0]) if alone[0] else math.inf,
        lifespan_error=float(alone[1] / alone[0] ** 2) if alone[0] else math.inf,
        by_degree=ByDegree(runs[0].by_degree.degree, rho, prevalence_error=rho_error),
        too_short=bool(split or weights @ column("too_short") > 1 / 3),
        n_events=sum(run.n_events for run in runs),
        t_max=float(column("t_max").sum()),
    )


def most_runs(runs: Sequence[QuasiStationary]) -> float:
    """How many runs like these may be averaged before the bias of each shows in the mean.

    Where the history method remembers half of the past, that bias is about the square of a run's
    relative error. A shorter memory has more, and averaging leaves it as it is.
    """
    square = np.mean([(run.prevalence_error / run.prevalence) ** 2 for run in runs])
    share = window_share.py_func(np.mean([run.t_max / run.lifespan for run in runs]))  # type: ignore[attr-defined]
    return float(share**2 / max(square, 1e-300))
