"""The search for peaks: scan the rates, and then give each hill what it lacks, round by round.

A peak is located in one of two ways. If runs outlast its correlations, a polynomial is fitted to
its top. If they cannot, because it is very narrow or because a cluster switches too slowly, it is
bracketed between rates at which they can.
"""

import math
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from .._results import Floats, Integers
from .._text import estimate
from ..simulation._probe import CROWDED
from ._peak import DEGREES, Summit, fit_reciprocal, hills, suspects
from ._points import Points

STEP = 0.14  # of the scan. Every other rate lies halfway between two earlier ones
ROUGH = 0.06  # the relative error at which a peak counts as resolved
_HIGHEST = math.log(50)
_DEPTH = 0.14  # of the shallowest valley between two peaks
_DROP = 0.4  # the top of a peak is where y is within this of its maximum
_MISFIT = 0.003  # a fit's typical bias over the half-width of that top; it falls with the drop
_CUBIC = 0.025  # the same of a cubic, over the whole width
_ENOUGH = 8  # rates on a top that is fitted
_FINEST = 0.012  # no error in y is made smaller than this just to tell peaks apart
# Until this share of the budget is spent, a search locates its highest peak, makes sure that it
# is the highest, and looks at the others.
SHARES = 0.85, 0.65, 0.5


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
        return hills(*self.bounds(2.2, _DEPTH / 2), 0)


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


def scan(points: Points, near: float | None) -> None:
    """Cover all rates from nearly extinct to plainly endemic, or only the hill around `near`."""
    piece = points.piece
    origin = math.log(piece.lowest if near is None else near)
    low, high = (-1, 1) if near else (0, math.ceil((math.log(piece.highest) - origin) / STEP))
    # On a large network an endemic run is dear, and a count misses no peak that matters.
    dear = math.log(piece.dear)
    while True:
        grid = [(i, origin + STEP * i) for i in range(low, high + 1)]
        points.visit(x for i, x in grid if near or i % 2 == 0 or i == high or x < dear)
        land, xs = Landscape.of(points), points.xs()
        lower, ranges = land.bounds(2)[0], land.hills()
        if near is None:
            left = points.at[xs[0]].level > 3 and points.has_levels
            right = points.at[xs[-1]].level < piece.endemic
            ends = ranges[0], ranges[-1]
        else:
            left = right = False
            ends = (next((r for r in ranges if land.x[r[1]] >= origin), ranges[-1]),) * 2
        (a, b), (c, d) = ends
        left |= a == 0 and land.y[0] > lower[: b + 1].max() - _DROP
        # An endemic state that is stuck with one cluster off has no falling flank to wait for.
        falls = _DROP if len(ranges) == 1 else _DEPTH
        stuck = points.at[xs[-1]].level > piece.endemic and len(ranges) > 1
        rising = land.right[-1] == xs[-1] and land.y[-1] > lower[c:].max() - falls
        right |= d == len(lower) - 1 and rising and not (stuck and not points.at[xs[-1]].trusted)
        left, right = left and xs[0] > math.log(piece.lowest / 10), right and xs[-1] < _HIGHEST
        if not (left or right):
            return
        stride = 1 if piece.n_nodes > 10**5 else 3
        low, high = low - stride * left, high + stride * right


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


def _narrowest(points: Points, xs: list[float]) -> float:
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
        max(width / 4, _narrowest(points, xs)),
        land.y[best],
        error,
        False,
        steep,
        xs,
    )


def _can_fit(points: Points, xs: list[float]) -> bool:
    """Where runs are only just long enough, a few look too short by chance."""
    at = [points.at[x] for x in xs]
    return not any(point.crowded for point in at) and 4 * sum(not p.trusted for p in at) <= len(at)


def _peak(points: Points, land: Landscape, first: int, last: int, rtol: float) -> Peak:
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
    drop = min(_DROP, max(0.8 * (lower[best] - valley), 0.1))
    peak = _bracket(points, land, top(drop))
    # On a broad peak the fit keeps nearer the top, so that its bias stays under rtol / 2.
    bias = _MISFIT * (peak.xs[-1] - peak.xs[0]) / 2
    drop = min(drop, _DROP * max(math.sqrt(rtol / 2 / max(bias, 1e-300)), 0.1))
    chosen = top(drop)
    peak = peak._replace(xs=_bracket(points, land, chosen).xs)
    xs = peak.xs[1:-1]
    if len(xs) < _ENOUGH / 2 or not _can_fit(points, xs):
        return peak

    def fit(xs: list[float], degrees: tuple[int, ...]) -> Summit:
        rows = [(x, p.y, p.y_error, p.events) for x in xs if not (p := points.at[x]).crowded]
        x, y, error, events = np.array(rows).T
        return fit_reciprocal(x, y, error, events, degrees)

    # A cubic is a little biased, but needs half the rates. On a narrow top that is good enough.
    x, error, height, height_error = fit(peak.xs, (3,))
    width, narrowest = peak.xs[-1] - peak.xs[0], _narrowest(points, peak.xs)
    error = max(math.hypot(error, _CUBIC * width), narrowest)
    fits = [Summit(x, error, height, max(height_error, 0.05))]
    if len(xs) >= _ENOUGH and width > 3 * narrowest:
        fits.append(fit(xs, DEGREES))
    summit = min(fits, key=lambda each: each.error)
    if summit.error < peak.error:
        return Peak(*summit, True, False, peak.xs)
    return peak._replace(steep=False)


def _is_shoulder(x: float, height: float, peaks: list[Peak]) -> bool:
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


class Round:
    """The rates to visit next, and the events to add at known ones."""

    def __init__(self, points: Points) -> None:
        self.points, self.new, self.more = points, list[float](), dict[float, float]()
        self._cost = 0.0

    def _afford(self, events: float, share: float) -> bool:
        if affordable := events + self._cost <= self.points.left(share):
            self._cost += events
        return affordable

    def halve(self, gaps: list[tuple[float, float]], share: float) -> bool:
        at = self.points.at
        cost = sum(max(at[a].longest, at[b].longest) * 2 for a, b in gaps)
        if wanted := bool(gaps) and self._afford(min(cost, len(gaps) * self.points.look), share):
            self.new += [(a + b) / 2 for a, b in gaps]
        return wanted

    def lengthen(self, xs: list[float], share: float) -> None:
        """Give each of these rates four times the events, unless it has had its due."""
        for x in xs:
            point, longest = self.points.at[x], self.points.longest
            events = 3 * point.events if point.trusted else 2 * min(4 * point.longest, longest)
            room = events < 2 * longest if point.trusted else 1.5 * point.longest < longest
            if x not in self.more and room and self._afford(events, share):
                self.more[x] = events

    def fill(self, xs: list[float], factor: float, share: float) -> None:
        """Multiply the events at these rates, evening them out, as far as the budget goes."""
        at = self.points.at
        goal = factor * float(np.mean([at[x].events for x in xs]))
        room = self.points.left(share) - self._cost
        for target in goal * 0.8 ** np.arange(12):
            more = {x: max(target - at[x].events, 2 * at[x].longest) for x in xs}
            more = {x: events for x, events in more.items() if at[x].events < 0.9 * target}
            if sum(more.values()) <= room:
                self._cost += sum(more.values())
                self.more |= more
                return

    def improve(self, peak: Peak, rtol: float, height_error: float, share: float) -> None:
        """Order what brings the errors of a peak's place and height down to these."""
        at, xs = self.points.at, peak.xs
        gaps, top = list(pairwise(xs)), xs[1:-1]
        widest = max((b - a for a, b in gaps), default=0)
        unsure = peak.height_error > height_error
        doubtful = [x for x in xs if not at[x].trusted]
        hasty = [
            x for x in doubtful if 2.5 * at[x].longest < self.points.look and not at[x].crowded
        ]
        if peak.error <= rtol and (peak.fitted or (widest <= rtol and not hasty)) and not unsure:
            return
        if _can_fit(self.points, top) or (len(top) < 3 and all(at[x].crowded for x in doubtful)):
            if len(top) >= _ENOUGH:
                needed = 1.3 * (peak.error / rtol) ** 2 if peak.fitted else 2
                self.fill(top, min(max(needed, 3 * unsure, 1.6), 6), share)
            else:
                finest = 1e-7 if unsure or peak.error > rtol else rtol
                self.halve([(a, b) for a, b in gaps if b - a > max(0.7 * widest, finest)], share)
            return
        # Runs are slowest in the middle of a doubtful stretch, so it is worn down from its ends.
        ends = doubtful if len(doubtful) < 5 else [doubtful[0], doubtful[-1]]
        narrowest = _narrowest(self.points, xs)
        if peak.error < 1.5 * narrowest and any(
            1.5 * at[x].longest > self.points.longest for x in doubtful
        ):
            return  # only a fit could do better, and no run is long enough for one
        finest = max(min(rtol, 0.01), (xs[-1] - xs[0]) / 8, narrowest / 2)
        coarse = [
            (a, b)
            for a, b in gaps
            if b - a > finest and (a < ends[0] or b > ends[-1] or len(doubtful) < 5)
        ]
        if set(hasty) & set(ends):
            self.lengthen([x for x in ends if x in hasty], share)
        elif not self.halve(coarse, share):
            self.lengthen(ends, share)

    def settle_valleys(self, land: Landscape, within: Any, peaks: list[Peak]) -> None:
        """Order more rates and longer runs wherever it is open whether a hill is one or two.

        A peak far lower than the highest is worth little of that.
        """
        at = self.points.at
        tops = {x for peak in peaks for x in peak.xs[2:-2] if peak.resolved or not at[x].trusted}
        worth = within & (land.implied == 0)
        for first, last in hills(*land.bounds(2.2, 1.5 * land.error + _DEPTH / 2), 0):
            inside = first + np.flatnonzero(worth[first : last + 1])
            y, error = land.y[inside], land.error[inside]
            for bottom, top in suspects(y - error, y + error, _DEPTH):
                if at[land.x[inside[bottom]]].level > CROWDED and self.points.has_levels:
                    continue  # there the count shows any peak that matters
                for i in inside[[bottom, top]]:
                    x, sides = land.x[i], [(land.left[i], land.x[i]), (land.x[i], land.right[i])]
                    if x in tops or _is_shoulder(x, land.y[i], peaks):
                        continue
                    if y[top] > y[bottom] and y[top] > land.y.max() - 2:
                        self.halve([(a, b) for a, b in sides if b - a > 0.7 * STEP], SHARES[1])
                    spent, cheap = at[x].events, y[top] < land.y.max() - 2
                    if land.error[i] > _FINEST and spent < self.points.look * (0.3 if cheap else 3):
                        self.lengthen([x], SHARES[1])

    def run(self) -> bool:
        self.points.visit(self.new)
        self.points.deepen(self.more)
        return bool(self.new or self.more)


def find_peaks(points: Points, rtol: float, near: float | None) -> list[Peak]:
    """Every peak in order of rate, or the one on whose hill `near` lies."""
    scan(points, near)
    budget, rough = points.budget, max(rtol, ROUGH / 3)
    while True:
        land = Landscape.of(points)
        ranges = land.hills()
        if near is not None:
            ranges = [next((r for r in ranges if land.x[r[1]] >= math.log(near)), ranges[-1])]
        peaks = [_peak(points, land, *hill, rtol) for hill in ranges]
        peaks = [peak for peak in peaks if not _is_shoulder(peak.x, peak.height, peaks)]
        main, orders = highest(peaks), Round(points)
        rate = math.exp(main.x) * budget.recovery
        budget.progress.say(f"rate {estimate(rate, rate * main.error)}")

        within = (land.x >= land.x[ranges[0][0]]) & (land.x <= land.x[ranges[-1][1]])
        orders.settle_valleys(land, within, peaks)
        tallest = max(peaks, key=lambda peak: peak.height)
        rivals = [peak for peak in peaks if peak is not tallest and tied(peak, tallest)]
        for peak in sorted(peaks, key=lambda peak: -peak.height):
            against = rivals if peak is tallest else [tallest] * (peak in rivals)
            # A height need not be known much better than that of its rival.
            least = min((other.height_error for other in against), default=math.inf)
            height_error = max(least / 3, _FINEST / 2)
            if peak is main and peak.error > rtol:
                orders.improve(peak, rtol, height_error, SHARES[0])
            elif peak is tallest and not peak.resolved:
                orders.improve(peak, rough, math.inf, SHARES[0])
            elif against or peak is main:
                orders.improve(peak, rtol if peak is main else rough, height_error, SHARES[1])
            elif sum(points.at[x].events for x in peak.xs) < budget.max_events / 10:
                orders.improve(peak, rough, math.inf, SHARES[2])
        if not orders.run():
            return peaks
