"""Plots of the stationary state against the infection rate."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _validate
from .._style import COLORS, SPARE
from ..analysis import Curve, Threshold
from ..theory import Stationary, StationaryCurve, stationary, threshold
from ..theory._stationary import METHODS
from ..theory._threshold import REWIRED, Degrees
from ._marks import (
    axes,
    expect,
    log_axis,
    points,
    predictions,
    rate_axis,
    rate_band,
    theory_style,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Theory = StationaryCurve | str
_POINTS = 40  # on the line of a theory that is solved here


def _curve(result: Curve | Threshold) -> Curve:
    expect(result, Curve, Threshold)
    curve = result.curve if isinstance(result, Threshold) else result
    if not len(curve.rates):
        raise ValueError("this search made no quasi-stationary runs: draw it with plot.threshold")
    return curve


def _recovery(curve: Curve) -> float:
    return curve.runs[0].recovery


def _against_rate(
    result: Curve | Threshold, name: str, ax: "Axes | None", style: dict[str, Any]
) -> "Axes":
    curve, ax = _curve(result), axes(ax)
    points(ax, curve.rates, getattr(curve, name), getattr(curve, f"{name}_error"), style)
    if isinstance(result, Threshold):
        word = "crossing" if getattr(result, "criterion", None) == "crossing" else "peak"
        for i, peak in enumerate(zip(result.peaks, result.peaks_error, strict=True)):
            rate_band(ax, *peak, label=None if i else word + "s" * (len(result.peaks) > 1))
    rate_axis(ax, curve.rates, _recovery(curve))
    return ax


def susceptibility(
    result: Curve | Threshold,
    *,
    theory: Mapping[str, float | None] | None = None,
    ax: "Axes | None" = None,
    **style: Any,
) -> "Axes":
    """Draw chi against the rate, from `sisnet.sweep` or `sisnet.find_threshold`.

    A grey band marks each peak that a search found, to one standard error. `theory` maps methods,
    such as ``"qmf"``, to their thresholds, which are drawn as vertical lines.

    Examples
    --------
    >>> import sisnet as sn
    >>> curve = sn.sweep([(0, 1), (1, 2)], rates=[0.5, 1, 2], seed=1)
    >>> susceptibility(curve, theory={"qmf": 0.5**0.5}).get_legend_handles_labels()[1]
    ['QMF']
    """
    lines = predictions(theory)
    ax = _against_rate(result, "susceptibility", ax, style)
    for rate, line in lines:
        ax.axvline(rate, **line)
    ax.update_datalim([(ax.dataLim.x1, 0)])
    ax.autoscale_view()
    ax.set_ylabel(r"susceptibility $\chi$")
    if lines:
        ax.legend()
    return ax


def _solve(method: str, network: Degrees | None, curve: Curve) -> StationaryCurve:
    """A theory over the rates of `curve`, and under the conditions of its runs."""
    _validate.choice("theory", method, METHODS)
    if network is None:
        raise ValueError(f"to solve theory={method!r}, the plot needs the network: pass network=g")
    rewiring = curve.runs[0].rewiring if method in REWIRED else 0.0
    given: dict[str, Any] = dict(method=method, rewiring=rewiring, recovery=_recovery(curve))
    low, high, onset = curve.rates.min(), curve.rates.max(), threshold(network, **given)
    if high <= onset:
        return stationary(network, rate=[high], **given)
    # The prevalence rises from the threshold as a power of the distance to it.
    distances = np.geomspace(
        max(low - onset, 1e-3 * min(onset, high - onset)), high - onset, _POINTS
    )
    return stationary(network, rate=onset + distances, **given)


def _theories(theory: Any, network: Degrees | None, curve: Curve) -> list[StationaryCurve]:
    several = isinstance(theory, Iterable) and not isinstance(theory, str | Mapping)
    listed = list(theory) if several else [theory]
    for each in listed:
        if isinstance(each, Stationary):
            raise ValueError(
                "theory is a state at one rate: give theory.stationary a list of rates"
            )
        if not isinstance(each, Theory):
            raise ValueError(
                "theory must be what theory.stationary returns for a list of rates, the name of "
                f"one of its methods, or a list of these, and not {type(each).__name__}"
            )
    return [_solve(each, network, curve) if isinstance(each, str) else each for each in listed]


def _line(ax: "Axes", solved: StationaryCurve, floor: float) -> None:
    """Draw a theory. It falls to 0 at its threshold, and the axis follows only down to `floor`."""
    from matplotlib.lines import Line2D

    order, style = np.argsort(solved.rates), theory_style(solved.method)
    xy = np.column_stack([solved.rates, solved.prevalence])[order[solved.prevalence[order] > 0]]
    if style["color"] in (used := [str(line.get_color()) for line in ax.lines]):
        style["color"] = min((x for x in SPARE if x not in COLORS.values()), key=used.count)
    if solved.rewiring:
        style["label"] += f", rewiring {solved.rewiring:g}"
    if not len(xy):
        style["label"] += ": 0 at these rates"
    ax.add_artist(Line2D(*xy.T, marker="_" if len(xy) == 1 else "", **style))
    ax.update_datalim(np.maximum(xy, [0, floor]))


def prevalence(
    result: Curve | Threshold,
    *,
    theory: Theory | Iterable[Theory] | None = None,
    network: Degrees | None = None,
    ax: "Axes | None" = None,
    **style: Any,
) -> "Axes":
    """Draw rho against the rate, from `sisnet.sweep` or `sisnet.find_threshold`.

    Parameters
    ----------
    theory
        Lines to draw beside it: what `sisnet.theory.stationary` returns for a list of rates, the
        name of one of its methods, or a list of these. A name is solved with the recovery and
        rewiring rates of the runs.
    network
        The network that was simulated. Only names need it.

    Examples
    --------
    >>> import sisnet as sn
    >>> g = sn.random_regular(n=20, degree=4, seed=1)
    >>> curve = sn.sweep(g, rates=[0.5, 1], t_max=500, seed=1)
    >>> prevalence(curve, theory=["qmf", "rna"], network=g).get_legend_handles_labels()[1]
    ['QMF', 'RNA', 'simulation']
    """
    curve = _curve(result)
    lines = [] if theory is None else _theories(theory, network, curve)
    ax = _against_rate(
        result, "prevalence", ax, {"label": "simulation"} | style if lines else style
    )
    for solved in lines:
        _line(ax, solved, curve.prevalence.min())
    ax.set_ylabel(r"prevalence $\rho$")
    if lines:
        ax.autoscale_view()
        rate_axis(ax, ax.dataLim.intervalx, _recovery(curve))
        ax.legend()
    log_axis(ax, "y")
    return ax
