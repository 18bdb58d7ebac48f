"""Deterministic answers: mean-field thresholds, stationary states and exact solutions."""

from . import avalanches, localization, rewiring
from ._exact import Exact, exact
from ._stationary import Stationary, StationaryCurve, stationary
from ._threshold import threshold

__all__ = [
    "Exact",
    "Stationary",
    "StationaryCurve",
    "avalanches",
    "exact",
    "localization",
    "rewiring",
    "stationary",
    "threshold",
]
