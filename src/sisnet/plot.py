"""Draw results with matplotlib: markers for simulation, lines for theory.

Each function draws on `ax`, or on a new figure if that is None, and returns the Axes. Further
keywords, such as ``label`` or ``color``, go to matplotlib. No global setting is changed. Error
bars are standard errors.
"""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _validate
from ._results import ByDegree
from ._style import COLORS, NAMES
from ._text import printable
from .analysis import Activity, Avalanches, Curve, Threshold
from .networks._distribution import as_distribution
from .simulation import Trajectory
from .theory._threshold import Degrees
from .theory.rewiring import Evolution

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = [
    "by_degree",
    "degrees",
    "nodes",
    "prevalence",
    "sizes",
    "survival",
    "susceptibility",
    "trajectory",
]

_RATE = r"infection rate $\lambda$"
_LONGEST_LABEL = 32
# Theories often coincide, and must then show through one another.
_DASHES = {"hmf": "-", "phmf": "-", "qmf": "--", "pqmf": "--", "rna": ":"}


def _axes(ax: "Axes | None") -> "Axes":
    if ax is not None:
        return ax
    try:
        import matplotlib.pyplot as plt
    except ImportError as error:
        raise ImportError("plots need matplotlib: pip install 'sisnet[plot]'") from error
    return plt.subplots(layout="constrained")[1]


def _expect(result: Any, *kinds: type) -> Any:
    if not isinstance(result, kinds):
        names = " or ".join(kind.__name__ for kind in kinds)
        raise ValueError(f"this plot draws {names}, not {type(result).__name__}")
    return result


def _styled(ax: "Axes", style: dict[str, Any], color: str, **defaults: Any) -> dict[str, Any]:
    """The caller's keywords over ours. Later series take the Axes' own colours, to stand apart."""
    from matplotlib.cbook import normalize_kwargs
    from matplotlib.lines import Line2D

    if all(line.get_color() != color for line in ax.lines):
        defaults["color"] = color
    return defaults | normalize_kwargs(style, Line2D)


def _points(ax: "Axes", x: Any, y: Any, error: Any, style: dict[str, Any]) -> None:
    if error is not None:  # a bar that stops just short of 0 would stretch a log axis by decades
        error = [np.where(error > 0.95 * y, np.maximum(y, error), error), error]
    marks = dict(marker="o", markersize=4, linestyle="", elinewidth=0.8)
    ax.errorbar(x, y, error, **_styled(ax, style, COLORS["simulation"], **marks))


def _log_axis(ax: "Axes", name: str) -> None:
    """A logarithmic axis, with plain numbers where it spans too little for powers of ten."""
    from matplotlib.ticker import AutoLocator, LogLocator, NullFormatter

    ax.set(**{f"{name}scale": "log"})
    axis = getattr(ax, f"{name}axis")
    low, high = axis.get_view_interval()
    if high < 300 * low and low > 1e-4:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)) if high > 5 * low else AutoLocator())
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())


def _loglog(ax: "Axes", xlabel: str, ylabel: str) -> "Axes":
    ax.set(xlabel=xlabel, ylabel=ylabel)
    if np.isfinite(ax.dataLim.minpos).all():  # there is something above zero to show
        _log_axis(ax, "x")
        _log_axis(ax, "y")
    return ax


def trajectory(run: Trajectory | Evolution, *, ax: "Axes | None" = None, **style: Any) -> "Axes":
    """Draw the prevalence against time, from `sisnet.simulate` or from a theory's ``evolve``.

    Examples
    --------
    >>> import sisnet as sn
    >>> trajectory(sn.simulate([(0, 1)], rate=2, t_max=5, seed=1)).get_xlabel()
    'time $t$'
    """
    simulated = isinstance(_expect(run, Trajectory, Evolution), Trajectory)
    ax = _axes(ax)
    color = COLORS["simulation" if simulated else "rna"]
    ax.plot(run.time, run.prevalence, **_styled(ax, style, color))
    ax.update_datalim([(run.time[0], 0)])
    ax.set(xlabel="time $t$", ylabel=r"prevalence $\rho$")
    return ax


def _against_rate(
    result: Curve | Threshold, name: str, ax: "Axes | None", style: dict[str, Any]
) -> "Axes":
    curve = _expect(result.curve if isinstance(result, Threshold) else result, Curve, Threshold)
    ax = _axes(ax)
    _points(ax, curve.rates, getattr(curve, name), getattr(curve, f"{name}_error"), style)
    if isinstance(result, Threshold):
        for i, (peak, error) in enumerate(zip(result.peaks, result.peaks_error, strict=True)):
            # The search measures a relative error, and this band cannot reach below zero.
            band = peak * np.exp(np.array([-error, error]) / peak)
            label = None if i else "peak" + "s" * (len(result.peaks) > 1)
            ax.axvspan(*band, color=COLORS["guide"], alpha=0.5, linewidth=1, label=label)
    ax.set_xlabel(_RATE)
    if curve.rates.max() > 4 * curve.rates.min() > 0:
        _log_axis(ax, "x")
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
    lines = {_validate.choice("theory", m, NAMES): x for m, x in (theory or {}).items()}
    ax = _against_rate(result, "susceptibility", ax, style)
    for method, rate in lines.items():
        if rate is not None:
            ax.axvline(rate, color=COLORS[method], linestyle=_DASHES[method], label=NAMES[method])
    ax.update_datalim([(ax.dataLim.x1, 0)])
    ax.autoscale_view()
    ax.set_ylabel(r"susceptibility $\chi$")
    if lines:
        ax.legend()
    return ax


def prevalence(result: Curve | Threshold, *, ax: "Axes | None" = None, **style: Any) -> "Axes":
    """Draw rho against the rate, from `sisnet.sweep` or `sisnet.find_threshold`.

    Examples
    --------
    >>> import sisnet as sn
    >>> prevalence(sn.sweep([(0, 1)], rates=[1, 2], seed=1)).get_yscale()
    'log'
    """
    ax = _against_rate(result, "prevalence", ax, style)
    ax.set_ylabel(r"prevalence $\rho$")
    _log_axis(ax, "y")
    return ax


def by_degree(
    result: Any, *, quantity: str = "prevalence", ax: "Axes | None" = None, **style: Any
) -> "Axes":
    """Draw rho_k, or theta_k for the `quantity` ``"exposure"``, on logarithmic axes.

    `result` is anything with a ``by_degree``, or that attribute itself. Zeros are left out.

    Examples
    --------
    >>> import sisnet as sn
    >>> state = sn.theory.stationary(sn.power_law(gamma=2.5, k_min=3, k_max=5), rate=1)
    >>> by_degree(state).lines[0].get_xdata().tolist()
    [3, 4, 5]
    """
    classes = _expect(getattr(result, "by_degree", result), ByDegree)
    symbol = {"prevalence": r"$\rho_k$", "exposure": r"$\theta_k$"}
    values = getattr(classes, _validate.choice("quantity", quantity, symbol))
    if values is None:
        raise ValueError("the exposure was not measured: run with exposure=True")
    errors, ax = getattr(classes, f"{quantity}_error"), _axes(ax)
    keep = (classes.degree > 0) & (values > 0)
    if errors is None:
        lone = {"marker": "_"} if keep.sum() == 1 else {}
        ax.plot(classes.degree[keep], values[keep], **_styled(ax, style, COLORS["rna"], **lone))
    else:
        _points(ax, classes.degree[keep], values[keep], errors[keep], style)
    return _loglog(ax, "degree $k$", f"{quantity} {symbol[quantity]}")


def degrees(x: Degrees, *, ax: "Axes | None" = None, **style: Any) -> "Axes":
    """Draw the share of nodes of degree k or more, for a network or a distribution.

    Examples
    --------
    >>> degrees([(0, 1), (0, 2), (0, 3)]).lines[0].get_ydata().tolist()
    [1.0, 0.25]
    """
    p, ax = as_distribution(x), _axes(ax)
    linked = p.degrees > 0
    _points(ax, p.degrees[linked], np.cumsum(p.weights[::-1])[::-1][linked], None, style)
    return _loglog(ax, "degree $k$", "share of degree $k$ or more")


def nodes(result: Activity, *, count: int = 15, ax: "Axes | None" = None, **style: Any) -> "Axes":
    """Draw the `count` nodes that are most often infected, from `sisnet.analysis.activity`.

    Examples
    --------
    >>> from sisnet.analysis import activity
    >>> who = activity([("hub", leaf) for leaf in range(20)], rate=0.5, t_max=500, seed=1)
    >>> nodes(who, count=3).get_yticklabels()[0].get_text()
    'hub'
    """
    top = slice(_validate.integer("count", count))
    names = [printable(label) for label in _expect(result, Activity).label[top]]
    names = [x if len(x) <= _LONGEST_LABEL else x[: _LONGEST_LABEL - 1] + "…" for x in names]
    ax, places = _axes(ax), np.arange(len(names))
    style = {"color": COLORS["susceptible"]} | style
    ax.barh(places, result.prevalence[top], xerr=result.prevalence_error[top], **style)
    ax.set_yticks(places, names, parse_math=False, usetex=False)
    ax.set(xlabel="probability of being infected", ylim=(len(names) - 0.4, -0.6))
    return ax


def survival(result: Avalanches, *, ax: "Axes | None" = None, **style: Any) -> "Axes":
    """Draw S(t), the share of `sisnet.avalanches` still alive, up to the first that was cut off.

    Examples
    --------
    >>> import sisnet as sn
    >>> survival(sn.avalanches([(0, 1)], rate=1, count=1000, seed=1)).get_ylabel()
    'share still alive $S(t)$'
    """
    cut = np.flatnonzero(_expect(result, Avalanches).censored_durations)
    end = result.edges[cut[0] if len(cut) else np.flatnonzero(result.durations)[-1]]
    start = min(0.25, end / 100)
    ax = _axes(ax)
    if end > 0:
        t = np.geomspace(start, end, math.ceil(8 * math.log10(end / start)))
        _points(ax, t, result.survival(t), result.survival_error(t), style)
    return _loglog(ax, "time $t$", "share still alive $S(t)$")


def sizes(result: Avalanches, *, ax: "Axes | None" = None, **style: Any) -> "Axes":
    """Draw P(z), the distribution of the sizes of the `sisnet.avalanches` that ended.

    Examples
    --------
    >>> import sisnet as sn
    >>> sizes(sn.avalanches([(0, 1)], rate=1, count=1000, seed=1)).get_xlabel()
    'size $z$'
    """
    found, ax = _expect(result, Avalanches).size_distribution(), _axes(ax)
    seen = found.probability > 0
    _points(ax, found.size[seen], found.probability[seen], found.probability_error[seen], style)
    return _loglog(ax, "size $z$", "probability $P(z)$")
