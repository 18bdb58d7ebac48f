"""Finding maxima in noisy points of y = log(susceptibility) against x = log(rate)."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from .._results import Floats

DEGREES = (4, 6, 8)
_DRAWS = 1000


class Summit(NamedTuple):
    """The maximum of a fitted curve."""

    x: float
    error: float
    height: float
    height_error: float


def hills(low: Floats, high: Floats, depth: float) -> list[tuple[int, int]]:
    """Split points, each known to lie between `low` and `high`, at valleys over `depth` deep.

    Returns the first and last index of each hill.
    """
    cuts, top, bottom = [0], 0, None
    for i in range(1, len(low)):
        if bottom is None:
            if low[i] > low[top]:
                top = i
            elif low[top] - high[i] > depth:
                bottom = i
        elif high[i] < high[bottom]:
            bottom = i
        elif low[i] - high[bottom] > depth:
            cuts.append(bottom)
            top, bottom = i, None
    return list(zip(cuts, [*cuts[1:], len(low) - 1], strict=True))


def suspects(low: Floats, high: Floats, depth: float) -> list[tuple[int, int]]:
    """The bottom and the lower rim of every valley that may be over `depth` deep."""
    found = []
    for i in range(1, len(low) - 1):
        left, right = int(high[:i].argmax()), i + 1 + int(high[i + 1 :].argmax())
        if min(high[left], high[right]) - low[i] > depth:
            found.append((i, left if high[left] < high[right] else right))
    return found


def smoothed(x: Floats, variance: Floats) -> Floats:
    """Variances fit to serve as weights.

    A run's own error bar is noisy and goes with its value, so as a weight it would bias a fit.
    """
    shape: Floats = np.exp(np.polynomial.Polynomial.fit(x, np.log(variance), 2)(x))
    return shape * (variance / shape).mean()


def fit_summit(x: Floats, y: Floats, error: Floats, degrees: tuple[int, ...] = DEGREES) -> Summit:
    """The maximum of a polynomial through the points.

    The degree is raised while that fits clearly better. The error is the spread of the maximum
    over the polynomials that the points allow, widened if they scatter more than their error
    bars. It is infinite while the maximum might lie at either end.
    """
    centre, half = (x[0] + x[-1]) / 2, (x[-1] - x[0]) / 2
    fits: list[tuple[float, int, Any, float]] = []
    for degree in degrees:
        if not fits or len(x) >= degree + 4:
            design = chebyshev.chebvander((x - centre) / half, degree) / error[:, None]
            inverse = np.linalg.pinv(design)
            misfit = float(((design @ inverse @ (y / error) - y / error) ** 2).sum())
            fits.append((misfit + 3 * degree, degree, inverse, misfit))
    _, degree, inverse, misfit = min(fits, key=lambda fit: fit[0])
    scatter = np.sqrt(max(1, misfit / max(1, len(x) - degree - 1)))

    grid = np.linspace(-1, 1, 801)
    basis = chebyshev.chebvander(grid, degree) @ inverse
    curve = basis @ (y / error)
    noise = np.random.default_rng(0).normal(0, scatter, (len(x), _DRAWS))
    tops = (curve[:, None] + basis @ noise).argmax(axis=0)
    top = int(curve.argmax())
    spread = np.hypot(np.sqrt(((grid[tops] - grid[top]) ** 2).mean()), (grid[1] - grid[0]) / 2)
    if np.isin(tops, (0, len(grid) - 1)).mean() > 0.02:
        spread = np.inf
    height_error = scatter * np.linalg.norm(basis[top])
    return Summit(*map(float, (centre + half * grid[top], half * spread, curve[top], height_error)))


def fit_reciprocal(
    x: Floats, y: Floats, error: Floats, events: Floats, degrees: tuple[int, ...]
) -> Summit:
    """The maximum of y, from a fit to exp(-y). Each point cost so many `events`.

    A peak falls off as 1 / |rate - threshold|, so its reciprocal is much nearer a polynomial than
    its logarithm. On exactly solved networks that cuts the fit's bias fourfold.
    """
    reciprocal = np.exp(y.max() - y)
    own = error * reciprocal
    # Runs that scatter far more than their neighbours' have seen something that those missed.
    weights = np.maximum(np.sqrt(smoothed(x, own**2 * events) / events), own / 1.5)
    summit = fit_summit(x, -reciprocal, weights, degrees)
    least = max(-summit.height, 0.5)
    return summit._replace(
        height=y.max() - math.log(least), height_error=summit.height_error / least
    )
