"""Node labels: their canonical order, and the way from a label to a position.

Integers come first, in increasing order, then strings, then anything else. The order does not
depend on how a graph was written down, and lets a label be found by bisection.
"""

import contextlib
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._results import Integers

Labels = NDArray[Any]  # int64 where every label fits, and Python objects otherwise
_OTHER = (2,)


def _plain(label: Any) -> Any:
    """The Python value of a NumPy scalar, and the integer that a float such as 7.0 equals."""
    if isinstance(label, np.number | np.str_ | np.bytes_ | np.bool_):
        label = label.item()
    return int(label) if isinstance(label, float) and label.is_integer() else label


def _rank(label: Any) -> tuple[Any, ...]:
    if isinstance(label, int):
        return (0, label)
    return (1, label) if isinstance(label, str) else _OTHER


def _is_missing(label: Any) -> bool:
    try:
        return label is None or bool(label != label)
    except TypeError:  # pandas.NA has no truth value
        return True


def number_objects(values: Sequence[Any]) -> tuple[Labels, Integers]:
    """The distinct labels in canonical order, and the position of each value among them."""
    try:
        distinct = [_plain(label) for label in dict.fromkeys(values)]
    except TypeError as error:
        raise ValueError(f"node labels must be strings or integers ({error})") from None
    integers = sorted(label for label in distinct if isinstance(label, int))
    strings = sorted(label for label in distinct if isinstance(label, str))
    others = [label for label in distinct if not isinstance(label, int | str)]
    for label in others:
        if _is_missing(label):
            raise ValueError(f"a node label is missing (NaN or None): found {label!r}")
    with contextlib.suppress(TypeError):  # those without an order stay as they came
        others = sorted(others)
    ordered = [*integers, *strings, *others]
    position = {label: i for i, label in enumerate(ordered)}
    fits = len(integers) == len(ordered) and all(
        -(2**63) <= label < 2**63 for label in integers[:1] + integers[-1:]
    )
    return (
        np.fromiter(ordered, np.int64 if fits else object, len(ordered)),
        np.fromiter(map(position.__getitem__, values), np.int64, len(values)),
    )


def number(values: NDArray[Any]) -> tuple[Labels, Integers]:
    """`number_objects` for a flat array, without a Python object per entry if it is numeric."""
    kind = values.dtype.kind
    if kind not in "iufOUST":
        raise ValueError(f"node labels must be strings or integers, not {values.dtype}")
    if kind not in "iuf" or not len(values):
        return number_objects(values.tolist())
    if kind == "f":
        _check_floats(values)
    low, high = int(values.min()), int(values.max())
    if high >= 2**63:
        return number_objects(values.tolist())
    values = values.astype(np.int64, copy=False)
    if high - low > 4 * len(values):
        return np.unique(values, return_inverse=True)
    offsets = values - low
    present = np.zeros(high - low + 1, bool)
    present[offsets] = True
    return np.flatnonzero(present) + low, (np.cumsum(present) - 1)[offsets]


def explicit(labels: Labels) -> Labels | None:
    """Labels in canonical order, or None if they are 0, 1, 2, ... and need not be stored."""
    implicit = labels.dtype != object and labels[0] == 0 and labels[-1] == len(labels) - 1
    return None if implicit else labels


def _check_floats(values: NDArray[Any]) -> None:
    if np.isnan(values).any():
        raise ValueError("a node label is missing (NaN)")
    if len(fractional := values[values != np.floor(values)]):
        raise ValueError(f"node labels must be strings or integers, but one is {fractional[0]}")
    if (largest := np.abs(values).max()) >= 2.0 ** (np.finfo(values.dtype).nmant + 1):
        raise ValueError(
            f"the node label {largest:g} is too large for {values.dtype} to tell it from its "
            "neighbours: give labels as integers or strings"
        )


def locate(labels: Labels | None, n_nodes: int, wanted: Iterable[Any]) -> Integers:
    """Positions of the `wanted` labels. `labels` is None where they are 0, 1, ..., n_nodes - 1."""
    if (
        isinstance(wanted, np.ndarray)
        and wanted.ndim == 1
        and wanted.dtype.kind == "i"
        and (labels is None or labels.dtype != object)
    ):
        guess = np.clip(
            wanted.astype(np.int64) if labels is None else labels.searchsorted(wanted),
            0,
            n_nodes - 1,
        )
        if np.array_equal(guess if labels is None else labels[guess], wanted):
            return guess

    known: Any = range(n_nodes) if labels is None else labels
    others: dict[Any, int] | None = None
    found = []
    for label in map(_plain, wanted):
        position = None
        rank = _rank(label)
        first = bisect_left(known, rank, key=lambda x: _rank(_plain(x)))
        if rank is _OTHER:
            if others is None:
                others = {known[i]: i for i in range(first, n_nodes)}
            with contextlib.suppress(TypeError):
                position = others.get(label)
        # A list of booleans is a mask, and must not pass for the nodes 0 and 1.
        elif first < n_nodes and not isinstance(label, bool) and _plain(known[first]) == label:
            position = first
        if position is None:
            examples = ", ".join(repr(_plain(x)) for x in known[:3])
            raise ValueError(f"unknown node label {label!r}: the labels begin with {examples}")
        found.append(position)
    return np.array(found, np.int64)
