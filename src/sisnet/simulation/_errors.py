"""Standard errors of time averages whose successive blocks are correlated."""

import numpy as np

from .._results import Floats

N_BLOCKS = 64
STRETCH = 4  # blocks that are averaged together, to outlast the correlations

# An error bar made from few stretches is itself uncertain. These are Student's t over 2, at the
# probability of two standard deviations, so that two error bars cover the truth 95 times in 100.
_WIDEN_SEPARATE = 1.091  # 15 degrees of freedom
_WIDEN_OVERLAPPING = 1.06  # about 22


def variance_of_mean(series: Floats, length: int) -> Floats:
    """From the spread of the means of all stretches of `length` blocks, overlapping."""
    n = len(series)
    sums = np.cumsum(series - series.mean(axis=0), axis=0)
    sums = np.concatenate([np.zeros_like(sums[:1]), sums])
    means = (sums[length:] - sums[:-length]) / length
    variance: Floats = (means**2).mean(axis=0) * length / (n - length)
    return variance


def standard_error(series: Floats) -> Floats:
    """Of the mean along the first axis, which runs over the blocks.

    Stretches of finite length miss a part of the variance that is inversely proportional to
    that length. Comparing two lengths shows how much, and that part is put back.
    """
    long, short = variance_of_mean(series, STRETCH), variance_of_mean(series, STRETCH // 2)
    return _WIDEN_OVERLAPPING * np.sqrt(np.maximum(long, 2 * long - short))


def ratio(top: Floats, bottom: Floats) -> tuple[Floats, Floats]:
    """mean(top) / mean(bottom) and its standard error; NaN where the bottom is always 0."""
    with np.errstate(divide="ignore", invalid="ignore"):
        value = top.mean(axis=0) / bottom.mean(axis=0)
        return value, standard_error((top - value * bottom) / bottom.mean(axis=0))


def from_moments(moments: Floats) -> tuple[Floats, Floats]:
    """The mean and its error, from the sums over separate stretches of a value and its square."""
    n = N_BLOCKS // STRETCH
    mean = moments[0] / n
    return mean, _WIDEN_SEPARATE * np.sqrt(np.maximum(moments[1] / n - mean**2, 0) / (n - 1))


def memory_factor(feedback: float, window: float) -> float:
    """By how much the history method's memory widens an error, beyond what stretches show.

    A fluctuation comes back through the memory, smaller by the factor `feedback`: the correlation
    time over the time between extinctions. Stretches see that only if they outlast the memory,
    which is the share `window` of the run. The constants were fitted on birth and death chains.
    """
    return 1 + min(feedback, 0.65) * 1.1 * window**2 / (window**2 + 0.13**2)


def is_too_short(series: Floats, error: float, variance: float) -> bool:
    """Whether the blocks of a quantity with this variance cannot vouch for their mean's error.

    They cannot if the run is worth few independent samples, if a stretch does not outlast the
    correlations, or if the first stretch stands out from all others: that is a transient.
    """
    centred = series - series.mean()
    total, first = centred @ centred, centred[:STRETCH] @ centred[:STRETCH]
    alike = centred[1:] @ centred[:-1] > 0.75 * total
    return bool(25 * error**2 > variance or alike or first > 0.6 * total)
