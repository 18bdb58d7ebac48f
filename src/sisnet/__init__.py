"""The SIS epidemic at its threshold on networks: exact simulation and theory."""

import importlib
from types import ModuleType

from . import theory
from .analysis import avalanches, find_threshold, load, save, sweep, trajectories
from .networks import (
    AnnealedNetwork,
    DegreeDistribution,
    Network,
    annealed,
    as_network,
    configuration_model,
    power_law,
    random_regular,
    read_network,
)
from .simulation import quasi_stationary, simulate

__version__ = "0.1.0"

__all__ = [
    "AnnealedNetwork",
    "DegreeDistribution",
    "Network",
    "annealed",
    "as_network",
    "avalanches",
    "configuration_model",
    "find_threshold",
    "load",
    "power_law",
    "quasi_stationary",
    "random_regular",
    "read_network",
    "save",
    "simulate",
    "sweep",
    "theory",
    "trajectories",
]


def __getattr__(name: str) -> ModuleType:
    """`sisnet.plot` needs matplotlib, so it is loaded when it is first used."""
    if name == "plot":
        return importlib.import_module(".plot", __name__)
    raise AttributeError(f"module 'sisnet' has no attribute {name!r}")
