"""Degree distributions, and annealed networks: networks known by their degrees alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _memory, _validate
from .._random import Seed, seed_sequence
from .._results import Floats, Integers
from ._arrays import ReadOnly, digest, flat, tally, whole
from ._convert import NetworkLike, as_network


@dataclass(frozen=True, eq=False, repr=False, init=False)
class DegreeDistribution(ReadOnly):
    """The probability P(k) that a node has degree k.

    Parameters
    ----------
    degrees
        Whole numbers, 0 or more. The weights of one that is listed twice add up.
    weights
        A weight for each degree, in any unit.

    Attributes
    ----------
    degrees
        The degrees of positive weight, in increasing order.
    weights
        Their probabilities, which add up to 1.

    Examples
    --------
    >>> p = DegreeDistribution(degrees=[4, 3, 9], weights=[1, 3, 0])
    >>> p.degrees, p.weights, p.moment(1)
    (array([3, 4]), array([0.75, 0.25]), 3.25)
    """

    degrees: Integers
    weights: Floats

    def __init__(self, degrees: ArrayLike, weights: ArrayLike) -> None:
        k, w = whole("degrees", degrees).astype(np.int64), flat("weights", weights, np.float64)
        if len(k) != len(w):
            raise ValueError(f"there are {len(k)} degrees but {len(w)} weights")
        if not w.any():
            raise ValueError("weights must not all be zero")
        w = np.ldexp(w, -np.frexp(w.max())[1])  # exact, and keeps the sum from overflowing
        if (k[1:] <= k[:-1]).any():
            k, which = np.unique(k, return_inverse=True)
            w = np.bincount(which, w)
        w = w / w.sum()
        self.__setstate__({"degrees": k[w > 0], "weights": w[w > 0]})
        if self.k_max == 0:
            raise ValueError("every degree is 0, so there are no edges")

    def __repr__(self) -> str:
        return f"DegreeDistribution(degree {self.k_min} to {self.k_max}, mean {self.moment(1):.4g})"

    @property
    def k_min(self) -> int:
        """The smallest degree of positive weight."""
        return int(self.degrees[0])

    @property
    def k_max(self) -> int:
        """The largest degree of positive weight."""
        return int(self.degrees[-1])

    def moment(self, q: float) -> float:
        """Return the mean of k**q.

        Examples
        --------
        >>> DegreeDistribution(degrees=[1, 3], weights=[1, 1]).moment(2)
        5.0
        """
        with np.errstate(divide="ignore"):
            return float(np.sum(self.weights * self.degrees ** _real("q", q)))


def _real(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not np.isfinite(float(value)):
        raise ValueError(f"{name} must be a finite number, not {value!r}")
    return float(value)


def power_law(
    gamma: float, *, k_min: int, k_max: int, cutoff: float | None = None
) -> DegreeDistribution:
    """Return the distribution P(k) proportional to k**-gamma, from `k_min` to `k_max` inclusive.

    Parameters
    ----------
    gamma
        The exponent, 0 or more.
    k_min, k_max
        The smallest degree, at least 1, and the largest.
    cutoff
        If given, P(k) has the further factor exp(-k / cutoff).

    Examples
    --------
    >>> power_law(gamma=2.75, k_min=3, k_max=1000)
    DegreeDistribution(degree 3 to 1000, mean 5.895)
    """
    gamma = _validate.number("gamma", gamma)
    k_min = _validate.integer("k_min", k_min)
    k_max = _validate.integer("k_max", k_max, minimum=k_min)
    _memory.require(56 * (k_max - k_min), f"a distribution with k_max = {k_max:,}")
    degrees = np.arange(k_min, k_max + 1)
    # Relative to the first weight, so that a steep law does not underflow as a whole.
    weights = (degrees / k_min) ** -gamma
    if cutoff is not None:
        cutoff = _validate.number("cutoff", cutoff, positive=True, infinite=True)
        weights *= np.exp((k_min - degrees) / cutoff)
    return DegreeDistribution(degrees, weights)


@dataclass(frozen=True, eq=False, repr=False, init=False)
class AnnealedNetwork(ReadOnly):
    """A network whose edges are drawn anew at each contact. Get one from `annealed`.

    Attributes
    ----------
    classes
        The distinct degrees, in increasing order.
    counts
        The number of nodes that have each, all above 0.

    Examples
    --------
    >>> AnnealedNetwork(classes=[2, 5], counts=[90, 10])
    AnnealedNetwork(100 nodes, degree 2 to 5)
    """

    classes: Integers
    counts: Integers

    def __init__(self, classes: ArrayLike, counts: ArrayLike) -> None:
        k, c = whole("classes", classes).astype(np.int64), whole("counts", counts).astype(np.int64)
        if len(k) != len(c):
            raise ValueError(f"there are {len(k)} classes but {len(c)} counts")
        if (k[1:] <= k[:-1]).any():
            raise ValueError("classes must be distinct degrees in increasing order")
        if not c.all():
            raise ValueError("counts must all be above 0")
        if k[-1] == 0:
            raise ValueError("every degree is 0, so there are no edges")
        if np.sum(np.maximum(k, 1.0) * c) > 2**53:
            raise ValueError("an annealed network must have at most 2**53 nodes and stubs")
        self.__setstate__({"classes": k, "counts": c})

    def __repr__(self) -> str:
        k = self.classes
        return f"AnnealedNetwork({self.n_nodes:,} nodes, degree {k[0]} to {k[-1]})"

    @property
    def n_nodes(self) -> int:
        """The number of nodes."""
        return int(self.counts.sum())

    @cached_property
    def _digest(self) -> str:
        """Hex digest of the degree sequence."""
        return digest("annealed", self.classes, self.counts)


def degree_sequence(x: Any, n: int | None) -> NDArray[Any]:
    """The degrees in a flat list, or those of a network. If `n` is given it must agree."""
    if isinstance(x, AnnealedNetwork):
        _memory.require(8 * x.n_nodes, f"a sequence of {x.n_nodes:,} degrees")
        degrees = np.repeat(x.classes, x.counts)
    elif _is_flat(x):
        degrees = whole("degrees", x)
    else:
        network = as_network(x)
        network._refuse_extras("a theory or model that knows only the degrees")
        degrees = np.diff(network.indptr)
    _check_n(n, len(degrees))
    return degrees


def _is_flat(x: Any) -> bool:
    if hasattr(x, "__array__") and hasattr(x, "ndim"):
        return bool(x.ndim == 1)
    return isinstance(x, Sequence) and not isinstance(x, str) and (not x or np.isscalar(x[0]))


def _check_n(n: int | None, n_nodes: int) -> None:
    if n is not None and _validate.integer("n", n) != n_nodes:
        raise ValueError(f"n is {n}, but {n_nodes} degrees were given: leave n out")


def nodes_to_draw(n: int | None) -> int:
    """The checked number of nodes to draw from a distribution."""
    if n is None:
        raise ValueError("n, the number of nodes, is needed with a degree distribution")
    if (n := _validate.integer("n", n)) > 2**53:
        raise ValueError(f"n must be at most 2**53, but is {n}")
    return n


def draw_counts(rng: np.random.Generator, n: int, weights: Floats) -> Integers:
    """How many of `n` independent draws fall on each weight."""
    # NumPy leaves its rounding error to the last class. That must be the likeliest, not a hub.
    order = np.argsort(weights, kind="stable")
    counts = np.zeros(len(weights), np.int64)
    if n:
        counts[order] = rng.multinomial(n, weights[order] / weights.sum())
    return counts


def annealed(
    p: DegreeDistribution | NetworkLike, *, n: int | None = None, seed: Seed = None
) -> AnnealedNetwork:
    """Return an annealed network, the limit of infinitely fast rewiring.

    Only the number of nodes of each degree is kept, so time and memory do not grow with `n`.

    Parameters
    ----------
    p
        A distribution to draw `n` independent degrees from; or a network or a flat list of
        degrees, whose degrees are kept. No graph needs to have them, and their sum may be odd.
    n
        The number of nodes, with a distribution.
    seed
        Seed of the draw.

    Examples
    --------
    >>> annealed(power_law(gamma=2.5, k_min=3, k_max=100), n=10**8, seed=1)
    AnnealedNetwork(100,000,000 nodes, degree 3 to 100)
    >>> annealed([1, 1, 3]).counts
    array([2, 1])
    """
    rng = np.random.default_rng(seed_sequence(seed))
    if isinstance(p, AnnealedNetwork):
        _check_n(n, p.n_nodes)
        return p
    if isinstance(p, DegreeDistribution):
        counts = draw_counts(rng, nodes_to_draw(n), p.weights)
        return AnnealedNetwork(p.degrees[counts > 0], counts[counts > 0])
    return AnnealedNetwork(*tally(degree_sequence(p, n)))


def as_distribution(x: DegreeDistribution | AnnealedNetwork | NetworkLike) -> DegreeDistribution:
    """A distribution as it is, or the frequencies of the degrees in a network of any kind."""
    if isinstance(x, DegreeDistribution):
        return x
    network = annealed(x)
    return DegreeDistribution(network.classes, network.counts)
