"""What the results of theory and simulation have in common."""

from dataclasses import dataclass, fields, is_dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


def equal(a: Any, b: Any) -> bool:
    """Whether two values hold the same, through arrays, containers and fields. NaN equals NaN."""
    if isinstance(a, np.ndarray) and isinstance(b, np.ndarray):
        if object in (a.dtype, b.dtype):
            return a.shape == b.shape and equal(a.tolist(), b.tolist())
        return np.array_equal(a, b, equal_nan={a.dtype.kind, b.dtype.kind} <= {"f", "c"})
    if np.isscalar(a) and np.isscalar(b):
        return bool(a == b or (a != a and b != b))
    if type(a) is not type(b):
        return False
    if is_dataclass(a):
        return all(equal(getattr(a, f.name), getattr(b, f.name)) for f in fields(a) if f.compare)
    if isinstance(a, np.random.SeedSequence):  # what it has spawned changes no run
        return a.pool_size == b.pool_size and np.array_equal(a.pool, b.pool)
    if isinstance(a, dict):
        return a.keys() == b.keys() and all(equal(a[key], b[key]) for key in a)
    if isinstance(a, list | tuple):
        return len(a) == len(b) and all(map(equal, a, b))
    return a is b or (a == b) is True


class Value:
    """A frozen dataclass that equals another of its type whose fields are all `equal`."""

    def __init_subclass__(cls) -> None:
        # `dataclass` would otherwise add its own, which fail on arrays and on NaN.
        for name in {"__eq__", "__hash__"} - vars(cls).keys():
            setattr(cls, name, getattr(cls, name))

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        return self is other or equal(self, other)

    def __hash__(self: Any) -> int:
        # An array can be written to, and so gives only its shape.
        values = (getattr(self, f.name) for f in fields(self) if f.compare)
        parts = (x.shape if isinstance(x, np.ndarray) else x for x in values if _is_steady(x))
        return hash((type(self).__name__, *parts))


def _is_steady(x: Any) -> bool:
    return isinstance(x, np.ndarray) or (np.isscalar(x) and bool(x == x))


class Row(Value):
    """A result whose table is one row of its single values, ready to be joined to others."""

    def _columns(self) -> dict[str, Any]:
        return {name: [x] for name, x in vars(self).items() if np.isscalar(x)}

    def to_dataframe(self) -> Any:
        """Return the result as a ``pandas.DataFrame``, with a column for each attribute.

        A result made of arrays, such as a trajectory or a curve, gives a row for each entry. Any
        other gives one row, and its parts, such as ``by_degree``, convert by themselves.

        Examples
        --------
        >>> import sisnet as sn
        >>> sn.simulate([(0, 1)], rate=1, initial=1.0, times=[0]).to_dataframe()
           time  prevalence  stub_prevalence
        0   0.0         1.0              1.0
        """
        try:
            import pandas
        except ImportError as error:
            raise ImportError("to_dataframe needs pandas: pip install pandas") from error
        return pandas.DataFrame(self._columns())


class Rows(Row):
    """A result whose table is its flat arrays, which are all of one length."""

    def _columns(self) -> dict[str, Any]:
        flat = {k: x for k, x in vars(self).items() if isinstance(x, np.ndarray) and x.ndim == 1}
        flat.pop("recovery", None)  # an argument, in the order of the network's labels
        return flat


@dataclass(frozen=True, eq=False, repr=False)
class ByDegree(Rows):
    """A stationary state, degree class by degree class. Every array has one entry a class.

    Attributes
    ----------
    degree
        The degrees k that occur, in increasing order.
    prevalence
        rho_k, the probability that a node of degree k is infected.
    exposure
        theta_k, the probability that an edge of a susceptible node of degree k leads to an
        infected node. A simulation gives it on request, and None otherwise.
    prevalence_error, exposure_error
        Their standard errors. None for a theory.
    """

    degree: Integers
    prevalence: Floats
    exposure: Floats | None = None
    prevalence_error: Floats | None = None
    exposure_error: Floats | None = None

    def __repr__(self) -> str:
        return f"ByDegree({len(self.degree)} classes, degree {self.degree[0]} to {self.degree[-1]})"
