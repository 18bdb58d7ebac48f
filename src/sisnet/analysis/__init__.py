"""Many runs: trajectories, sweeps and the threshold search; executors, the cache and saving."""

from ._activity import Activity, activity
from ._avalanches import Avalanches, SizeDistribution, avalanches
from ._ensemble import EnsembleAverage, ensemble_average
from ._portrait import Portrait, portrait
from ._reinfection import ReinfectionFit, fit_reinfection
from ._saving import load, save
from ._sweep import Curve, sweep
from ._tails import Collapse, Fit, Tail, collapse
from ._threshold import Threshold, find_threshold
from ._trajectories import Trajectories, trajectories

__all__ = [
    "Activity",
    "Avalanches",
    "Collapse",
    "Curve",
    "EnsembleAverage",
    "Fit",
    "Portrait",
    "ReinfectionFit",
    "SizeDistribution",
    "Tail",
    "Threshold",
    "Trajectories",
    "activity",
    "avalanches",
    "collapse",
    "ensemble_average",
    "find_threshold",
    "fit_reinfection",
    "load",
    "portrait",
    "save",
    "sweep",
    "trajectories",
]
