"""Exact simulation: one run, one seed, one result."""

from ._events import Events
from ._stationary import QuasiStationary, quasi_stationary
from ._trajectory import Trajectory, simulate

__all__ = ["Events", "QuasiStationary", "Trajectory", "quasi_stationary", "simulate"]
