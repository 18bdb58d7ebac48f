"""The search for peaks: scan the rates, and then give each hill what it lacks, round by round."""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from .._text import estimate
from ..simulation._probe import CROWDED
from ._landscape import (
    DEPTH,
    DROP,
    ENOUGH,
    ROUGH,
    STEP,
    Landscape,
    Peak,
    can_fit,
    highest,
    is_shoulder,
    least_width,
    locate,
    tied,
)
from ._peak import hills, suspects
from ._points import Points

_HIGHEST = math.log(50)
_FAINT = math.log(5)  # a lower peak among so many infected is not listed
_FINEST = 0.012  # no error in y is made smaller than this just to tell peaks apart
# Until this share of the budget is spent, a search locates its highest peak, makes sure that it
# is the highest, and looks at the others.
SHARES = 0.85, 0.65, 0.5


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
        left |= a == 0 and land.y[0] > lower[: b + 1].max() - DROP
        # An endemic state that is stuck with one cluster off has no falling flank to wait for.
        falls = DROP if len(ranges) == 1 else DEPTH
        stuck = points.at[xs[-1]].level > piece.endemic and len(ranges) > 1
        rising = land.right[-1] == xs[-1] and land.y[-1] > lower[c:].max() - falls
        right |= d == len(lower) - 1 and rising and not (stuck and not points.at[xs[-1]].trusted)
        left, right = left and xs[0] > math.log(piece.lowest / 10), right and xs[-1] < _HIGHEST
        if not (left or right):
            return
        stride = 1 if piece.n_nodes > 10**5 else 3
        low, high = low - stride * left, high + stride * right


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
        if can_fit(self.points, top) or (len(top) < 3 and all(at[x].crowded for x in doubtful)):
            if len(top) >= ENOUGH:
                needed = 1.3 * (peak.error / rtol) ** 2 if peak.fitted else 2
                self.fill(top, min(max(needed, 3 * unsure, 1.6), 6), share)
            else:
                finest = 1e-7 if unsure or peak.error > rtol else rtol
                self.halve([(a, b) for a, b in gaps if b - a > max(0.7 * widest, finest)], share)
            return
        # Runs are slowest in the middle of a doubtful stretch, so it is worn down from its ends.
        ends = doubtful if len(doubtful) < 5 else [doubtful[0], doubtful[-1]]
        narrowest = least_width(self.points, xs)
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
        for first, last in hills(*land.bounds(2.2, 1.5 * land.error + DEPTH / 2), 0):
            inside = first + np.flatnonzero(worth[first : last + 1])
            y, error = land.y[inside], land.error[inside]
            for bottom, top in suspects(y - error, y + error, DEPTH):
                if at[land.x[inside[bottom]]].level > CROWDED and self.points.has_levels:
                    continue  # there the count shows any peak that matters
                for i in inside[[bottom, top]]:
                    x, sides = land.x[i], [(land.left[i], land.x[i]), (land.x[i], land.right[i])]
                    if x in tops or is_shoulder(x, land.y[i], peaks):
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


def _matters(points: Points, peak: Peak, peaks: list[Peak]) -> bool:
    """Whether a hill is more than a shoulder, or than the noise of short runs far above a peak."""
    crowded = points.has_levels and points.level(peak.x) > CROWDED
    faint = peak.height < min(_FAINT, max(other.height for other in peaks))
    return not (crowded and faint) and not is_shoulder(peak.x, peak.height, peaks)


def find_peaks(points: Points, rtol: float, near: float | None) -> list[Peak]:
    """Every peak in order of rate, or the one on whose hill `near` lies."""
    scan(points, near)
    budget, rough = points.budget, max(rtol, ROUGH / 3)
    while True:
        land = Landscape.of(points)
        ranges = land.hills()
        if near is not None:
            ranges = [next((r for r in ranges if land.x[r[1]] >= math.log(near)), ranges[-1])]
        peaks = [locate(points, land, *hill, rtol) for hill in ranges]
        peaks = [peak for peak in peaks if _matters(points, peak, peaks)]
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
