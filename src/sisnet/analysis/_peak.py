"""Finding maxima in noisy points of y = log(susceptibility) against x = log(rate)."""

from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from .._results import Floats

_DEGREES = (4, 6, 8)
_DRAWS = 1000


class Summit(NamedTuple):
    """A maximum, and the stretch of x around it that is worth sampling."""

    x: float
    error: float
    height: float
    low: float
    high: float


def hills(y: Floats, error: Floats) -> list[tuple[int, int]]:
    """Split the points at the valleys between maxima that stand out from the noise.

    Two maxima count as two if the dip between them is over 5% and four standard errors deep.
    Returns the first and last index of each hill.
    """
    cuts, top, bottom = [0], 0, None

    def above(i: int, j: int) -> bool:
        return bool(y[i] - y[j] > max(0.05, 4 * np.hypot(error[i], error[j])))

    for i in range(1, len(y)):
        if bottom is None:
            if y[i] - error[i] > y[top] - error[top]:
                top = i
            elif above(top, i):
                bottom = i
        elif y[i] + error[i] < y[bottom] + error[bottom]:
            bottom = i
        elif above(i, bottom):
            cuts.append(bottom)
            top, bottom = i, None
    return list(zip(cuts, [*cuts[1:], len(y) - 1], strict=True))


def smoothed(x: Floats, variance: Floats) -> Floats:
    """Variances fit to serve as weights.

    A run's own error bar is noisy and goes with its value, so as a weight it would bias a fit.
    """
    shape: Floats = np.exp(np.polynomial.Polynomial.fit(x, np.log(variance), 2)(x))
    return shape * (variance / shape).mean()


def fit_summit(x: Floats, y: Floats, error: Floats, low: float, high: float, drop: float) -> Summit:
    """The maximum of a polynomial through the points, which lie between `low` and `high`.

    The degree is raised while that fits clearly better. The error is the spread of the maximum
    over the polynomials that the points allow, widened if they scatter more than their error
    bars. It is infinite while the maximum might lie at either end. The stretch returned is where
    the fit is within `drop` of its maximum, and goes beyond the old one where that was too short.
    """
    centre, half = (low + high) / 2, (high - low) / 2
    fits: list[tuple[float, int, Any, float]] = []
    for degree in _DEGREES:
        if not fits or len(x) >= 2 * degree + 2:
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

    near = grid[curve > curve[top] - drop]
    left = near[0] if near[0] > -1 else -1 - 0.6 * (1 - (curve[top] - curve[0]) / drop)
    right = near[-1] if near[-1] < 1 else 1 + 0.6 * (1 - (curve[top] - curve[-1]) / drop)
    return Summit(
        float(centre + half * grid[top]),
        float(half * spread),
        float(curve[top]),
        float(centre + half * left),
        float(centre + half * right),
    )
