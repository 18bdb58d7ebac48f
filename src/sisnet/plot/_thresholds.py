"""Plots of a threshold: the evidence for it, and how it moves with the network's size."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from .._style import COLORS
from .._text import estimate
from ..analysis import Threshold, ThresholdScaling
from ._marks import (
    axes,
    expect,
    loglog,
    points,
    predictions,
    rate_axis,
    rate_band,
    rate_label,
    theory_style,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CRITERIA = {
    "susceptibility": r"susceptibility $\chi$",
    "crossing": "moment ratio",
    "lifespan": "mean lifespan of outbreaks that die",
}


def _other_peaks(ax: "Axes", found: Threshold) -> None:
    peaks, named = found.transitions, set()
    if peaks is None:  # as in a result that an earlier release stored
        rows = [(*peak, True) for peak in zip(found.peaks, found.peaks_error, strict=True)]
    else:
        rows = list(zip(peaks.rate, peaks.rate_error, peaks.resolved, strict=True))
    for rate, error, resolved in rows:
        if resolved and rate == found.rate:
            continue
        name = "another peak" if resolved else "unresolved peak"
        look = {"alpha": 0.3} if resolved else {"fill": False, "hatch": "//"}
        rate_band(ax, rate, error, label=None if name in named else name, **look)
        named.add(name)


def threshold(
    result: Threshold,
    *,
    theory: Mapping[str, float | None] | None = None,
    ax: "Axes | None" = None,
    **style: Any,
) -> "Axes":
    """Draw what `sisnet.find_threshold` judged by, against the rate, whatever its criterion.

    A band marks the threshold and every other peak, to one standard error. It is hatched for a
    peak that was not resolved. `theory` is as in `susceptibility`.

    Examples
    --------
    >>> import sisnet as sn
    >>> found = sn.find_threshold(sn.random_regular(n=100, degree=6, seed=1), rtol=0.05, seed=1)
    >>> threshold(found, theory={"rna": 0.2}).get_ylabel().split()[0]
    'susceptibility'
    """
    found, lines, ax = expect(result, Threshold), predictions(theory), axes(ax)
    if (profile := found.profile) is None:
        curve, level = found.curve, None
        rates, value, error = curve.rates, curve.susceptibility, curve.susceptibility_error
    else:
        rates, value, error, level = (
            profile.rates,
            profile.value,
            profile.value_error,
            profile.level,
        )
    points(ax, rates, value, error, {"label": "simulation"} | style)
    name = f"threshold\n{estimate(found.rate, found.rate_error)}"
    name += "" if found.converged else "\n(not converged)"
    rate_band(ax, found.rate, found.rate_error, color=COLORS["exact"], label=name)
    _other_peaks(ax, found)
    if level is None:
        ax.update_datalim([(found.rate, 0)])
    else:
        ax.axhline(
            level, color=COLORS["guide"], linestyle="--", label=f"critical value {level:.4g}"
        )
    for rate, line in lines:
        ax.axvline(rate, **line)
    ax.autoscale_view()
    rate_axis(ax, rates, found.recovery)
    ax.set_ylabel(_CRITERIA[found.criterion])
    ax.legend()
    return ax


def scaling(result: ThresholdScaling, *, ax: "Axes | None" = None, **style: Any) -> "Axes":
    """Draw the threshold against N, from `sisnet.analysis.threshold_scaling`, with its theories.

    The band around a theory is its standard error over the networks of one size.

    Examples
    --------
    >>> import sisnet as sn
    >>> def make(n, seed):
    ...     return sn.random_regular(n=n, degree=6, seed=seed)
    >>> found = sn.analysis.threshold_scaling(make, sizes=[30, 60], n_networks=1, rtol=0.05, seed=1)
    >>> scaling(found).get_xlabel()
    'nodes $N$'
    """
    result = expect(result, ThresholdScaling)
    ax, order, name = axes(ax), np.argsort(result.sizes), "simulation"
    sizes = result.sizes[order]
    for method, values in result.theory.items():
        rates, error = values[order], result.theory_error[method][order]
        if np.isfinite(rates).any():
            ax.plot(sizes, rates, marker="_" if len(sizes) == 1 else "", **theory_style(method))
            band = rates * np.exp(np.outer([-1, 1], error / rates))
            ax.fill_between(sizes, *band, color=COLORS[method], alpha=0.2, linewidth=0)
    if math.isfinite(result.exponent):
        name += f", exponent {estimate(result.exponent, result.exponent_error)}"
    points(ax, result.sizes, result.rates, result.rates_error, {"label": name} | style)
    ax.legend()
    return loglog(ax, "nodes $N$", rate_label("threshold", r"$\lambda_c$", result.recovery))
