"""One set of avalanches: as it is stored, as the pages read it, and as they draw it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .... import analysis, networks
from ...._results import Floats
from ....analysis import Fit, Tail
from ....theory.avalanches import Langevin, langevin
from ... import output, style
from ...scales import Results, Run
from .._shared import Data

K_MIN = 3
_FEWEST = 5  # survivors behind a point that is drawn


def degrees(gamma: float, zeta: float, n: int) -> networks.DegreeDistribution:
    """The paper's Eqs. (6) and (7)."""
    return networks.power_law(gamma, k_min=K_MIN, k_max=round(n ** (1 / zeta)))


def typical_degree(gamma: float) -> int:
    """The paper's seed: the mean of an endless, continuous power law, rounded down."""
    return math.floor(round(K_MIN * (gamma - 1) / (gamma - 2), 9))


def printed_time_scale(model: Langevin) -> float:
    """Eq. (20) as printed, in which <k^2> / <k^3> is squared."""
    return model.stub_scale / model.diffusion**2


def ladder(n_min: int, n: int, count: int) -> list[tuple[int, int]]:
    """Sizes a factor 10 apart, and their numbers of avalanches: half as many for each step down."""
    steps = round(math.log10(n / n_min))
    return [(n // 10**step, count // 2**step) for step in range(steps, -1, -1)]


def stream(seed: int, *key: float) -> np.random.SeedSequence:
    """The random numbers that belong to `key`, whatever else an experiment runs."""
    return np.random.SeedSequence([seed, *(round(100 * x) for x in key)])


def measure(network: Any, *, seed_degree: int, n_seeds: int = 1, **keywords: Any) -> Data:
    """Run avalanches, and keep their tails at 8 times and at 4 sizes an octave."""
    model = langevin(network)
    found = analysis.avalanches(
        network, seed_degree=seed_degree, n_seeds=n_seeds, t_max=100 * model.time_scale, **keywords
    )
    data = {
        "n": model.n_nodes,
        "moments": model.moments,
        "rate": found.rate,
        "seed_degree": seed_degree,
        "n_seeds": n_seeds,
        "count": found.count,
        "n_censored": found.n_censored,
        "n_events": found.n_events,
    }
    for name, tail, kept in [
        ("durations", Tail.of_durations(found), found.edges[found.edges >= 0.25][::8]),
        ("sizes", Tail.of_sizes(found), np.ceil(found.edges[::16]) - 0.5),
    ]:
        keep = np.isin(tail.values, kept)
        data[name] = {"values": tail.values[keep], "exceeding": tail.exceeding[keep].astype(int)}
    return data


@dataclass(frozen=True)
class Curve:
    """What `measure` returned, with the run that it belongs to. ``curve["x"]`` is an entry."""

    data: Data
    run: Run

    def __getitem__(self, key: str) -> Any:
        return self.data[key]

    @cached_property
    def model(self) -> Langevin:
        return Langevin(self["n"], tuple(self["moments"]))

    @cached_property
    def durations(self) -> Tail:
        return Tail(**self["durations"], count=self["count"])

    @cached_property
    def sizes(self) -> Tail:
        return Tail(**self["sizes"], count=self["count"])

    @property
    def k0(self) -> int:
        return int(self["seed_degree"] * self["n_seeds"])

    @property
    def n_hubs(self) -> float:
        """The paper's N_h, and N on a homogeneous network."""
        gamma = self.data.get("gamma", math.inf)
        return float(self["n"] ** (1 + (1 - gamma) / self["zeta"]) if gamma <= 3 else self["n"])

    @property
    def label(self) -> str:
        return f"N = {output.number(self['n'])}"

    def survival(self, t: ArrayLike) -> tuple[Any, Any]:
        """S(t) and its standard error, interpolated on logarithmic axes."""
        tail = self.durations
        seen = tail.exceeding > 0
        logs = np.log(t), np.log(tail.values[seen]), np.log(tail.survival[seen])
        share = np.exp(np.interp(*logs, right=np.nan))
        return share, np.sqrt(share * (1 - share) / tail.count)


def curves(run: Run, key: str = "curves", **wanted: Any) -> list[Curve]:
    """The curves of a run whose entries have the wanted values."""
    return [Curve(x, run) for x in run[key] if all(x[k] == v for k, v in wanted.items())]


def coloured(results: Results, by: str, key: str = "curves", **wanted: Any) -> list[Any]:
    """Pairs of a curve and its look, for both runs. Equal values of `by` share a colour."""
    found = [curve for run in results for curve in curves(run, key, **wanted)]
    values = sorted({curve[by] for curve in found})
    names = {"n": "N", "zeta": "ζ", "seed_degree": "$k_0$", "n_seeds": "$i_0$"}
    return [
        (
            curve,
            {
                "color": style.SPARE[values.index(curve[by])],
                "marker": style.MARKERS[values.index(curve[by])],
                "label": f"{names[by]} = {output.number(curve[by])}" * (curve.run is results.best),
            },
        )
        for curve in found
    ]


def _points(ax: Any, run: Run, x: Floats, y: Floats, error: Floats, **look: Any) -> None:
    look = {"markersize": 2.6 if run.is_stored else 4.5, "markeredgewidth": 0.6, **look}
    style.points(ax, x, y, error, run=run, elinewidth=0.6, **look)
    if ax.get_xscale() != "log":
        ax.set(xscale="log", yscale="log")
        ax.tick_params(which="minor", labelleft=False, labelbottom=False)


def draw(ax: Any, curve: Curve, width: float = 1, factor: ArrayLike = 1, **look: Any) -> None:
    """S(t) times `factor`, against t / `width`. A live run's points lie between a stored one's."""
    tail = curve.durations
    shown = np.flatnonzero(tail.exceeding >= _FEWEST)
    shown = shown[::4] if curve.run.is_stored else shown[2::4]
    y, error = (np.multiply(factor, each)[shown] for each in (tail.survival, tail.survival_error))
    _points(ax, curve.run, tail.values[shown] / width, y, error, **look)


def draw_sizes(
    ax: Any, curve: Curve, width: float = 1, factor: float = 1, power: float = 0, **look: Any
) -> None:
    """P(z) times `factor` * z**`power`, against z / `width`, in bins an octave wide."""
    powers = np.log2(curve.sizes.values + 0.5)
    octaves = np.abs(powers - powers.round()) < 1e-3  # stored values are rounded
    edges, exceeding = curve.sizes.values[octaves], curve.sizes.exceeding[octaves]
    counts, z = -np.diff(exceeding), np.sqrt((edges[:-1] + 0.5) * (edges[1:] - 0.5))
    unit, shown = factor * z**power / np.diff(edges) / curve["count"], counts >= _FEWEST
    y, error = (unit * counts)[shown], (unit * np.sqrt(counts))[shown]
    _points(ax, curve.run, z[shown] / width, y, error, **look)


def growth(x: ArrayLike, fits: Sequence[Fit]) -> tuple[float, float]:
    """The exponent with which fitted values grow with `x`, and its standard error."""
    y, error = np.array([(fit.value, fit.value_error) for fit in fits]).T
    line, covariance = np.polyfit(np.log(x), np.log(y), 1, w=y / error, cov="unscaled")
    return float(line[0]), float(covariance[0, 0] ** 0.5)


def paper_collapse(found: Sequence[Curve], *, high: float = 2) -> analysis.Collapse:
    """The paper's rescaling: t over sqrt(N_h), and t S(t), times k_max if there are hubs.

    The curves are compared from half of their typical time scale to `high` times it.
    """
    widths = np.sqrt([curve.n_hubs for curve in found])
    drops = [curve["k_max"] if curve.n_hubs < curve["n"] else 1 for curve in found]
    typical = np.exp(np.mean(np.log([curve.model.time_scale for curve in found] / widths)))
    return analysis.collapse(
        [curve.durations for curve in found],
        widths=widths,
        heights=list(1 / (widths * drops)),
        low=typical / 2,
        high=typical * high,
    )


def counts(found: Iterable[Curve]) -> str:
    """How many avalanches the curves hold, for a caption."""
    numbers = [curve["count"] for curve in found]
    return " to ".join(map(output.number, sorted({min(numbers), max(numbers)})))
