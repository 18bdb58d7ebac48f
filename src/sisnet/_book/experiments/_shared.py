"""Error bars and tables that the experiments of several parts have in common."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from ..._results import Floats
from ...simulation import QuasiStationary

Data = dict[str, Any]


def jackknife(name: str, rows: Any, function: Callable[[Floats], Any] = np.asarray) -> Data:
    """A function of the mean of independent rows, with its standard error."""
    x = np.asarray(rows, dtype=float)
    without_one = np.array([function(row) for row in (x.sum(axis=0) - x) / (len(x) - 1)])
    error = without_one.std(axis=0) * np.sqrt(len(x) - 1)
    return {name: function(x.mean(axis=0)), f"{name}_error": error}


def curve(runs: Iterable[QuasiStationary]) -> Data:
    """The susceptibility and the prevalence, in order of rate."""
    ordered = sorted(runs, key=lambda run: run.rate)
    names = ("rate", "susceptibility", "susceptibility_error", "prevalence")
    return {name: np.array([getattr(run, name) for run in ordered]) for name in names}
