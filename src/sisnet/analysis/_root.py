"""The search for the rate at which a measured quantity rises through zero."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from .._text import estimate
from ._points import Point, Points
from ._search import SHARES, Round

Excess = Callable[[Point], tuple[float, float]]  # the quantity at one rate, and its error
_SURE = 2.5  # standard errors


def bracket(points: Points, excess: Excess) -> list[float]:
    """The rates from the last that is surely below zero to the next that is surely above.

    Empty if there is no such pair.
    """
    xs = points.xs()
    value, error = np.array([excess(points.at[x]) for x in xs]).T
    above, below = (np.flatnonzero(sign * value > _SURE * error) for sign in (1, -1))
    below = below[below < max(above, default=0)]
    if not len(below):
        return []
    return xs[below[-1] : above[above > below[-1]][0] + 1]


def _locate(points: Points, excess: Excess, xs: list[float]) -> tuple[float, float]:
    """By a straight line where the quantity is smooth, and otherwise by the bracket alone."""
    middle, width = (xs[0] + xs[-1]) / 2, xs[-1] - xs[0]
    at = [points.at[x] for x in xs]
    rise = math.log(at[-1].level / at[0].level)
    if rise > 0.5 or not all(point.trusted or point.crowded for point in at):
        return middle, width / 4
    value, error = np.array([excess(point) for point in at]).T
    line, covariance = np.polyfit(np.array(xs) - middle, value, 1, w=1 / error, cov="unscaled")
    root = -line[1] / line[0]
    if not abs(root) <= width / 2:
        return middle, width / 4
    noise = math.sqrt([root, 1] @ covariance @ [root, 1]) / abs(line[0])
    # The curve bends on about the scale on which the number infected doubles.
    return middle + root, math.hypot(noise, width * max(rise, width) / 8)


def find_root(points: Points, excess: Excess, rtol: float) -> tuple[float, float]:
    """The root's x and its error, from points that `bracket` it."""
    found = math.nan, math.inf
    while xs := bracket(points, excess):
        x, error = found = _locate(points, excess, xs)
        rate = math.exp(x) * points.budget.recovery
        points.budget.progress.say(f"rate {estimate(rate, rate * error)}")
        orders, width = Round(points), xs[-1] - xs[0]
        if error <= rtol and (error < width / 4 or width <= 2 * rtol or len(xs) > 2):
            break
        gaps = list(pairwise(xs))
        coarse = [(a, b) for a, b in {gaps[0], gaps[-1]} if b - a > max(width / 3, rtol / 2)]
        if not orders.halve(sorted(coarse), SHARES[0]):
            inner = xs[1:-1]
            if all(points.at[x].trusted for x in inner):
                orders.fill(inner or xs, float(np.clip(1.5 * (error / rtol) ** 2, 2, 8)), SHARES[0])
            else:
                orders.lengthen([inner[0], inner[-1]], SHARES[0])
        if not orders.run():
            break
    return found
