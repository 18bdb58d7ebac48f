"""A result rounded and made plain. Live and stored results pass through it, so both look alike."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

# Far finer than any error bar, and coarse enough to hide the last bits of a sum.
DIGITS = 7

_NOT_FINITE = ("nan", "inf", "-inf")


def encode(value: Any, digits: int = DIGITS) -> Any:
    """Turn arrays into lists, round floats, and spell out those that JSON lacks."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        if not all(isinstance(key, str) for key in value):
            raise TypeError(f"the keys of a result must be strings, not {list(value)}")
        return {key: encode(item, digits) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [encode(item, digits) for item in value]
    if isinstance(value, float):
        return float(f"{value:.{digits}g}") if math.isfinite(value) else str(value)
    if value is None or isinstance(value, int | str):
        return value
    raise TypeError(f"a result holds numbers, strings, arrays, lists and dicts, not {value!r}")


def decode(value: Any) -> Any:
    """Undo `encode`. Every rectangular list of numbers becomes an array."""
    if isinstance(value, dict):
        return {key: decode(item) for key, item in value.items()}
    if isinstance(value, list):
        items = [decode(item) for item in value]
        numeric = all(isinstance(item, int | float | np.ndarray) for item in items)
        return np.array(items) if numeric and len(set(map(np.shape, items))) <= 1 else items
    return float(value) if value in _NOT_FINITE else value
