"""Plots of how epidemics run their course: trajectories and avalanches."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _validate
from .._style import COLORS
from .._text import counted
from ..analysis import Avalanches, Trajectories
from ..simulation import Trajectory
from ..theory.rewiring import Evolution
from ._marks import axes, expect, loglog, points, styled

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def trajectory(run: Trajectory | Evolution, *, ax: "Axes | None" = None, **style: Any) -> "Axes":
    """Draw the prevalence against time, from `sisnet.simulate` or from a theory's ``evolve``.

    Examples
    --------
    >>> import sisnet as sn
    >>> trajectory(sn.simulate([(0, 1)], rate=2, t_max=5, seed=1)).get_xlabel()
    'time $t$'
    """
    simulated = isinstance(expect(run, Trajectory, Evolution), Trajectory)
    ax = axes(ax)
    color = COLORS["simulation" if simulated else "rna"]
    ax.plot(run.time, run.prevalence, **styled(ax, style, color))
    ax.update_datalim([(run.time[0], 0)])
    ax.set(xlabel="time $t$", ylabel=r"prevalence $\rho$")
    return ax


def trajectories(
    runs: Trajectories, *, band: float = 0.9, ax: "Axes | None" = None, **style: Any
) -> "Axes":
    """Draw the mean prevalence of `sisnet.trajectories` against time, and their spread.

    At each time the central share `band` of the runs lies in the shaded band. It is not the error
    of the mean, which is far smaller. Runs that have died out count in both.

    Examples
    --------
    >>> import sisnet as sn
    >>> runs = sn.trajectories([(0, 1)], rate=2, times=[0, 1, 2], count=50, seed=1)
    >>> trajectories(runs, band=0.5).get_legend_handles_labels()[1]
    ['mean of 50 runs', 'central 50% of the runs']
    """
    expect(runs, Trajectories)
    if (band := _validate.number("band", band)) > 1:
        raise ValueError(f"band must be a share of the runs, from 0 to 1, but is {band:g}")
    ax, name = axes(ax), f"mean of {counted(runs.count, 'run')}"
    line = ax.plot(
        runs.time, runs.prevalence, **styled(ax, style, COLORS["simulation"], label=name)
    )
    if band:
        low, high = runs.quantile([(1 - band) / 2, (1 + band) / 2])
        color, name = line[0].get_color(), f"central {100 * band:g}% of the runs"
        ax.fill_between(runs.time, low, high, color=color, alpha=0.2, linewidth=0, label=name)
    ax.update_datalim([(runs.time[0], 0)])
    ax.set(xlabel="time $t$", ylabel=r"prevalence $\rho$")
    ax.legend()
    return ax


def survival(result: Avalanches, *, ax: "Axes | None" = None, **style: Any) -> "Axes":
    """Draw S(t), the share of `sisnet.avalanches` still alive, up to the first that was cut off.

    Examples
    --------
    >>> import sisnet as sn
    >>> survival(sn.avalanches([(0, 1)], rate=1, count=1000, seed=1)).get_ylabel()
    'share still alive $S(t)$'
    """
    cut = np.flatnonzero(expect(result, Avalanches).censored_durations)
    end = result.edges[cut[0] if len(cut) else np.flatnonzero(result.durations)[-1]]
    start = min(0.25, end / 100)
    ax = axes(ax)
    if end > 0:
        t = np.geomspace(start, end, math.ceil(8 * math.log10(end / start)))
        points(ax, t, result.survival(t), result.survival_error(t), style)
    return loglog(ax, "time $t$", "share still alive $S(t)$")


def sizes(result: Avalanches, *, ax: "Axes | None" = None, **style: Any) -> "Axes":
    """Draw P(z), the distribution of the sizes of the `sisnet.avalanches` that ended.

    Examples
    --------
    >>> import sisnet as sn
    >>> sizes(sn.avalanches([(0, 1)], rate=1, count=1000, seed=1)).get_xlabel()
    'size $z$'
    """
    found, ax = expect(result, Avalanches).size_distribution(), axes(ax)
    seen = found.probability > 0
    points(ax, found.size[seen], found.probability[seen], found.probability_error[seen], style)
    return loglog(ax, "size $z$", "probability $P(z)$")
