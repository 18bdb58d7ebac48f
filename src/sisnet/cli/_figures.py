"""The figures of ``--plot`` and of the report, as bytes. They need no display."""

import io
import math
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from .. import plot, theory
from .._style import COLORS, NAMES, STYLE
from ..analysis import Activity, Avalanches, Threshold, Trajectories
from ..networks import Network
from ..networks._distribution import as_distribution
from ..simulation import Trajectory

# Without dates, the same seed gives the same bytes.
_METADATA: dict[str, Any] = {"png": None, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


def require(feature: str) -> None:
    """Refuse to start work that could not be drawn."""
    try:
        import_module("matplotlib")
    except ImportError:
        raise ValueError(f"{feature} needs matplotlib: pip install 'sisnet[plot]'") from None


def check(name: str | None) -> str | None:
    """The format of the file that ``--plot`` names, if it names one."""
    if name is None:
        return None
    require("--plot")
    kind = Path(name).suffix[1:].lower()
    if kind not in _METADATA:
        raise ValueError(f"--plot must end in .png, .svg or .pdf, which {name!r} does not")
    return kind


def _render(draw: Callable[[Any], object], kind: str, width: float = 6.4) -> bytes:
    from matplotlib import style
    from matplotlib.figure import Figure

    out = io.BytesIO()
    with style.context(["default", STYLE, {"svg.hashsalt": "sisnet"}]):
        figure = Figure(figsize=(width, 3.6))
        draw(figure.subplots())
        figure.savefig(out, format=kind, metadata=_METADATA[kind])
    return out.getvalue()


def _legend(ax: Any) -> None:
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1))  # beside the data, whatever its shape


def _guide(ax: Any, power: float, through: float, label: str) -> None:
    """A power law that meets the points near x = `through`, and leaves the limits as they are."""
    x, y = ax.lines[0].get_data() if ax.lines else np.empty((2, 0))
    if len(x) > 1:
        at = np.abs(np.log(x / through)).argmin()
        ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim())
        ax.plot(x, y[at] * (x / x[at]) ** power, "--", color=COLORS["guide"], label=label)
        ax.legend()


def trajectory(run: Trajectory | Trajectories, kind: str) -> bytes:
    if isinstance(run, Trajectories):
        return _render(lambda ax: plot.trajectories(run, ax=ax), kind)
    return _render(lambda ax: plot.trajectory(run, ax=ax), kind)


def degrees(network: Network) -> bytes:
    return _render(lambda ax: plot.degrees(network, ax=ax), "svg")


def threshold(found: Threshold, predicted: dict[str, float | None], kind: str) -> bytes:
    def draw(ax: Any) -> None:
        _legend(plot.threshold(found, theory=predicted, ax=ax))

    return _render(draw, kind)


def prevalence(network: Network, found: Threshold) -> bytes:
    def draw(ax: Any) -> None:
        plot.prevalence(found, ax=ax, label="simulation")
        if network._extras:
            return
        p = as_distribution(network)
        ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim())
        for method, rewiring in [("hmf", math.inf), ("rna", 0.0)]:
            given: dict[str, Any] = dict(rewiring=rewiring, recovery=found.recovery)
            try:
                onset = theory.threshold(p, **given)
            except ValueError:
                continue
            if (reach := ax.get_xlim()[1] / onset - 1) > 0:
                rates = onset * (1 + reach * np.geomspace(1e-5, 1, 60))
                rho = [theory.stationary(p, rate=x, **given).prevalence for x in rates]
                ax.plot(rates, rho, color=COLORS[method], label=NAMES[method])
        _legend(ax)

    return _render(draw, "svg")


def by_degree(who: Activity) -> bytes:
    def draw(ax: Any) -> None:
        plot.by_degree(who, ax=ax, label="simulation")
        k = who.by_degree.degree[who.by_degree.degree > 0]
        share = k * who.prevalence.sum() / who.degree.sum()
        ax.plot(k, share, "--", color=COLORS["guide"], label="in proportion\nto degree")
        if who.n_hubs and math.isfinite(who.self_activating_degree):
            label = "self-activating\ndegree"
            ax.axvline(who.self_activating_degree, color=COLORS["rna"], ls=":", label=label)
        _legend(ax)

    return _render(draw, "svg")


def survival(outbreaks: Avalanches) -> bytes:
    def draw(ax: Any) -> None:
        _guide(plot.survival(outbreaks, ax=ax), -1, 4 / outbreaks.recovery, "$1/t$")

    return _render(draw, "svg", 4.2)


def sizes(outbreaks: Avalanches) -> bytes:
    def draw(ax: Any) -> None:
        _guide(plot.sizes(outbreaks, ax=ax), -1.5, 5, "$z^{-3/2}$")

    return _render(draw, "svg", 4.2)
