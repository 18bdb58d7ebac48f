"""The peaks that the points of a search show so far, and how well each is known.

A peak is located in one of two ways. If runs outlast its correlations, a polynomial is fitted to
its top. If they cannot, because it is very narrow or because a cluster switches too slowly, it is
bracketed between rates at which they can.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from .._results import Floats, Integers
from ..simulation._probe import CROWDED
from ._peak import DEGREES, Summit, fit_reciprocal, hills
from ._points import Points

STEP = 0.14  # of the scan. Every other rate lies halfway between two earlier ones
ROUGH = 0.06  # the relative error at which a peak counts as resolved
DEPTH = 0.14  # of the shallowest valley between two peaks
DROP = 0.4  # the top of a peak is where y is within this of its maximum
_MISFIT = 0.003  # a fit's typical bias over the half-width of that top; it falls with the drop
_CUBIC = 0.025  # the same of a cubic, over the whole width
ENOUGH = 8  # rates on a top that is fitted


def _roughness(points: Points, before: float, x: float, after: float) -> float:
    """An error for y from how far it is off the line between its neighbours.

    Runs that all missed a rare switch agree on a small error. But no peak is much narrower than
    one over the spread of the number infected, so the neighbours give them away.
    """
    a, b, c = (points.at[each] for each in (before, x, after))
    if not before < x < after or a.crowded or c.crowded or not points.has_levels:
        return 0.0
    variance = max(4, *(point.value * point.level for point in (a, b, c)))
    bend = variance * (x - before) * (after - x)
    return float(abs(b.y - np.interp(x, [before, after], [a.y, c.y])) - bend) / 1.5


class Landscape(NamedTuple):
    """The measured y in order of rate, and between them what the number infected implies.

    Its logarithm rises with x about as steeply as the susceptibility is high. So no peak can hide
    between two rates, and where too many are infected to measure a variance, a count will do.
    """

    x: Floats
    y: Floats
    error: Floats
    implied: Floats  # 1 where y is only that: a lower bound, and rough
    doubtful: Floats  # 1 where the runs were too short: y may be anything higher
    suspect: Floats  # 1 where it may be too, since runs as long were too short nearby
    left: Floats  # the nearest rates that were run, on either side
    right: Floats

    @classmethod
    def of(cls, points: Points) -> "Landscape":
        xs, at, rows = points.xs(), points.at, list[tuple[float, ...]]()
        for before, x, after in zip([xs[0], *xs], xs, [*xs[1:], xs[-1]], strict=False):
            a, b = at[x], at[after]
            if not a.crowded:
                error = max(a.y_error, a.trusted * _roughness(points, before, x, after))
                suspect = a.longest <= points.too_short(x)
                rows.append(
                    (x, a.y, max(error, 0.12 * suspect), 0, not a.trusted, suspect, before, after)
                )
            if not points.has_levels or after == x:
                continue
            rise, error = math.log(b.level / a.level), math.hypot(a.level_error, b.level_error)
            known = max((point.value for point in (a, b) if not point.crowded), default=0)
            # A jump by luck, between two runs that never switched, is no higher than their mixture.
            mixture = known + (b.level - a.level) ** 2 / (a.level + b.level)
            slope = min((rise - 2 * error) / (after - x), mixture)
            if slope > 1.5 * known:
                rows.append(((x + after) / 2, math.log(slope), 0, 1, 0, 0, x, after))
        return cls(*np.array(rows or [(xs[0], 0, 0, 1, 0, 0, xs[0], xs[-1])]).T)

    def bounds(self, errors: float, least: Any = 0) -> tuple[Floats, Floats]:
        margin = np.maximum(errors * self.error, least)
        above = 0.5 * self.implied + np.where(self.doubtful + self.suspect, np.inf, 0)
        return self.y - margin, self.y + margin + above

    def hills(self) -> list[tuple[int, int]]:
        """Split at the valleys that are deep enough, and stand out from the noise."""
        return hills(*self.bounds(2.2, DEPTH / 2), 0)


class Peak(NamedTuple):
    """A hill's maximum, and the rates on its top, with the nearest beyond it on either side."""

    x: float
    error: float
    height: float
    height_error: float
    fitted: bool
    steep: bool  # it may be much higher than is known
    xs: list[float]

    @property
    def resolved(self) -> bool:
        return self.error <= ROUGH


def _foot(points: Points, start: float) -> float:
    """Where the number infected would vanish, on the line through the first rates from `start`.

    A sharp peak lies there. NaN if too few of them are near.
    """
    xs = [x for x in points.xs() if start <= x < start + STEP / 2 and points.at[x].level > CROWDED][
        :3
    ]
    if len(xs) < 2:
        return math.nan
    n, error = np.array([(points.at[x].level, points.at[x].level_error) for x in xs]).T
    slope, height = np.polyfit(np.array(xs) - start, n, 1, w=1 / (n * (error + 0.03)))
    return float(start - height / slope)


def least_width(points: Points, xs: list[float]) -> float:
    """The least half-width that a peak can have, with so many more infected after it than before.

    A cluster of m nodes takes a change of about 3 / m in x to go from mostly off to mostly on.
    Runs that are too short for it put a much sharper step anywhere in that stretch.
    """
    levels = [points.at[x].level for x in xs]
    return min(1.5 / max(max(levels) - min(levels), 1e-9), STEP) if points.has_levels else 0.0


def _bracket(points: Points, land: Landscape, top: Integers) -> Peak:
    """A peak by its top alone. Half the width of the bracket counts as two standard errors."""
    low, high = land.left[top[0]], land.right[top[-1]]
    xs = [x for x in points.xs() if low <= x <= high]
    best = top[(land.y - land.error)[top].argmax()]
    if points.has_levels and land.doubtful[top].any():
        # A cluster makes its peak while it is still mostly off, and runs that never saw it on
        # look sound. So the peak may lie below the bracket, by about its own width.
        point = points.at[
            max((x for x in xs if not points.at[x].trusted), key=lambda x: points.at[x].y)
        ]
        low -= min(1.5 / math.sqrt(point.value * point.level), STEP / 2)
    width, implied = high - low, bool(land.implied[top].any())
    if points.has_levels and width:
        slopes = np.diff(np.log([points.at[x].level for x in xs])) / np.diff(xs)
        if implied or any(points.at[x].crowded for x in xs):
            # It may lie beyond an end at which the rise is steepest, by about its own width.
            width += np.sum(slopes[[0, -1]] == slopes.max()) / max(slopes.max(), 1)
        # A spike that does not come with more infected nodes is noise.
        rise = math.log(points.at[xs[-1]].level / points.at[xs[0]].level)
        width *= max(1, 0.3 / max(rise, 0.03))
    if xs[0] == land.x[top[0]] or high == land.x[top[-1]]:  # the scan never got beyond it
        width = max(2 * width, 4 * STEP)
    steep = implied or len(xs) < 5
    error = 0.3 if steep else land.error[best]
    x = (low + high) / 2
    if implied:
        x += np.clip(_foot(points, land.right[best]) - x, (low - high) / 3, (high - low) / 3)
    return Peak(
        x if math.isfinite(x) else (low + high) / 2,
        max(width / 4, least_width(points, xs)),
        land.y[best],
        error,
        False,
        steep,
        xs,
    )


def can_fit(points: Points, xs: list[float]) -> bool:
    """Where runs are only just long enough, a few look too short by chance."""
    at = [points.at[x] for x in xs]
    return not any(point.crowded for point in at) and 4 * sum(not p.trusted for p in at) <= len(at)


def locate(points: Points, land: Landscape, first: int, last: int, rtol: float) -> Peak:
    lower, upper = land.bounds(1)[0], land.bounds(2.5)[1]
    doubtful, inside = land.doubtful, np.arange(first, last + 1)
    best = inside[lower[inside].argmax()]

    def top(drop: float) -> Integers:
        high = inside[(land.y + land.error)[inside] > lower[best] - drop]
        # It does not reach across a point that is surely lower, to what may be another peak.
        low = inside[upper[inside] < lower[best] - drop]
        high = high[
            (high > max(low[low < best], default=-1))
            & (high < min(low[low > best], default=last + 1))
        ]
        a, b = min([best, *high]), max([best, *high])
        while a > first and doubtful[a - 1]:
            a -= 1
        while b < last and doubtful[b + 1]:
            b += 1
        return np.arange(a, b + 1)

    # Beside a shallow valley the top ends sooner, so that a shoulder stays out of the fit.
    valley = max(lower[i] for i in (first, last))
    drop = min(DROP, max(0.8 * (lower[best] - valley), 0.1))
    peak = _bracket(points, land, top(drop))
    # On a broad peak the fit keeps nearer the top, so that its bias stays under rtol / 2.
    bias = _MISFIT * (peak.xs[-1] - peak.xs[0]) / 2
    drop = min(drop, DROP * max(math.sqrt(rtol / 2 / max(bias, 1e-300)), 0.1))
    chosen = top(drop)
    peak = peak._replace(xs=_bracket(points, land, chosen).xs)
    xs = peak.xs[1:-1]
    if len(xs) < ENOUGH / 2 or not can_fit(points, xs):
        return peak

    def fit(xs: list[float], degrees: tuple[int, ...]) -> Summit:
        rows = [(x, p.y, p.y_error, p.events) for x in xs if not (p := points.at[x]).crowded]
        x, y, error, events = np.array(rows).T
        return fit_reciprocal(x, y, error, events, degrees)

    # A cubic is a little biased, but needs half the rates. On a narrow top that is good enough.
    x, error, height, height_error = fit(peak.xs, (3,))
    width, narrowest = peak.xs[-1] - peak.xs[0], least_width(points, peak.xs)
    error = max(math.hypot(error, _CUBIC * width), narrowest)
    fits = [Summit(x, error, height, max(height_error, 0.05))]
    if len(xs) >= ENOUGH and width > min(3 * narrowest, STEP):  # or else it may be luck
        fits.append(fit(xs, DEGREES))
    summit = min(fits, key=lambda each: each.error)
    if summit.error < peak.error:
        return Peak(*summit, True, False, peak.xs)
    return peak._replace(steep=False)


def is_shoulder(x: float, height: float, peaks: list[Peak]) -> bool:
    """Whether a peak here would be so near one over twice as high that it counts as part of it."""
    return any(abs(peak.x - x) < 1.3 * STEP and peak.height > height + 0.7 for peak in peaks)


def highest(peaks: list[Peak]) -> Peak:
    """Of those that are resolved, if any. Among equals, the one at the lowest rate."""
    best, *others = [peak for peak in peaks if peak.resolved] or peaks
    for peak in others:
        if peak.height - best.height > 2 * math.hypot(peak.height_error, best.height_error):
            best = peak
    return best


def tied(peak: Peak, other: Peak) -> bool:
    """Whether it is not known which of two peaks is the higher."""
    low, high = sorted((peak, other), key=lambda each: each.height)
    gap = high.height - low.height
    return low.steep or gap < 3.5 * math.hypot(peak.height_error, other.height_error)
