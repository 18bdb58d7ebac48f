"""Checks of users' arguments. Each returns the clean value or raises a ValueError naming it."""

import math
from collections.abc import Collection
from numbers import Real

import numpy as np

from ._results import Floats


def number(name: str, value: object, *, positive: bool = False, infinite: bool = False) -> float:
    """A real number >= 0; above 0 if `positive`, and finite unless `infinite`."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise ValueError(f"{name} must be a number, not {value!r}")
    x = float(value)
    if math.isnan(x):
        raise ValueError(f"{name} must be a number, not NaN")
    if x < 0 or (positive and x == 0):
        rule = "be positive" if positive else "not be negative"
        raise ValueError(f"{name} must {rule}, but is {x:g}")
    if math.isinf(x) and not infinite:
        raise ValueError(f"{name} must be finite")
    return x


def recovery(value: object) -> float:
    """The recovery rate, which sets the unit of time."""
    return number("recovery", value, positive=True)


def numbers(name: str, values: object) -> Floats:
    """A new flat array of at least one finite number >= 0."""
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a list of numbers, not {values!r}") from None
    if array.ndim != 1 or not len(array):
        raise ValueError(f"{name} must be a flat list of at least one number")
    for extreme in (array.min(), array.max()):
        number(name, extreme)
    return array


def integer(name: str, value: object, *, minimum: int = 1) -> int:
    """A whole number >= `minimum`. A float such as 1e6 is one."""
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value).is_integer():
        raise ValueError(f"{name} must be a whole number, not {value!r}")
    whole = int(value) if isinstance(value, int) else int(float(value))
    if whole < minimum:
        raise ValueError(f"{name} must be at least {minimum}, but is {whole}")
    return whole


def choice(name: str, value: object, options: Collection[str]) -> str:
    """One of the strings in `options`."""
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"unknown {name} {value!r}: choose from {', '.join(map(repr, options))}")
    return value
