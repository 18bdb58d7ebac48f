"""Small array tools that the types of this layer share."""

import hashlib
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .._results import Integers, Value

# Long arrays are processed this many entries at a time, so that temporaries stay small.
BLOCK = 1 << 18


class ReadOnly(Value):
    """Base of the frozen dataclasses whose arrays cannot be written, also after unpickling."""

    def __hash__(self: Any) -> int:
        # Some entries of each array: by shape alone, all networks of one size would collide.
        values = (getattr(self, field.name) for field in fields(self))
        arrays = (x for x in values if isinstance(x, np.ndarray))
        return hash(tuple((len(x), *x[:: len(x) // 32 + 1].tolist()) for x in arrays))

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            if isinstance(value, np.ndarray):
                value = np.require(value, requirements=["C", "A"])
                value.flags.writeable = False
            self.__dict__[name] = value


def digest(kind: str, *arrays: NDArray[Any]) -> str:
    """Hex digest of the arrays' content."""
    result = hashlib.sha256(f"{kind} {[len(array) for array in arrays]}".encode())
    for array in arrays:
        result.update(array.data)
    return result.hexdigest()


def flat(name: str, values: object, dtype: DTypeLike | None = None) -> NDArray[Any]:
    """A flat, non-empty array of finite numbers >= 0."""
    try:
        array = np.asarray(values, dtype=dtype)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a flat list of numbers") from None
    if array.ndim != 1 or array.dtype.kind not in "iuf":
        raise ValueError(
            f"{name} must be a flat list of numbers, not {type(values).__name__} "
            f"of shape {array.shape} and type {array.dtype}"
        )
    if not len(array):
        raise ValueError(f"{name} must not be empty")
    if not np.isfinite(array.max()):
        raise ValueError(f"{name} must be finite, without NaN")
    if array.min() < 0:
        raise ValueError(f"{name} must not be negative, but one is {array.min():g}")
    return array


def whole(name: str, values: object) -> NDArray[Any]:
    """A flat, non-empty array of integers >= 0, not copied if it is one already."""
    array = flat(name, values)
    if array.max() > 2**53:
        raise ValueError(f"{name} must be at most 2**53, but one is {array.max():g}")
    if array.dtype.kind == "f":
        if len(fractional := array[array != np.floor(array)]):
            raise ValueError(f"{name} must be whole numbers, but one is {fractional[0]:g}")
        return array.astype(np.int64)
    return array


def tally(degrees: NDArray[Any]) -> tuple[Integers, Integers]:
    """The distinct degrees, in increasing order, and how many nodes have each."""
    size = int(degrees.max()) + 1
    if size > max(len(degrees), BLOCK):
        classes, counts = np.unique(degrees, return_counts=True)
        return classes.astype(np.int64), counts
    counts = np.zeros(size, np.int64)
    for start in range(0, len(degrees), BLOCK):
        part = np.bincount(degrees[start : start + BLOCK].astype(np.int64))
        counts[: len(part)] += part
    classes = np.flatnonzero(counts)
    return classes, counts[classes]
