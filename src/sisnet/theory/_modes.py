"""Where the leading eigenvector of a network lives: on its largest star, or on its core."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._jit import kernel
from .._results import Floats, Row
from ..networks import NetworkLike, as_network
from ._spectral import contacts

_DENSE = 200  # nodes up to which a full diagonalization is faster, and ARPACK unreliable


@dataclass(frozen=True, eq=False)
class Mode(Row):
    """The adjacency matrix's leading eigenpair, and the two subgraphs that compete for it.

    Attributes
    ----------
    eigenvalue
        Lambda_1, the inverse of the QMF threshold.
    participation
        The inverse participation ratio, the sum of the entries' fourth powers. It is 1/m for a
        vector spread evenly over m nodes, and just over 1/4 on a star.
    star_eigenvalue
        That of the largest star alone: the square root of the most neighbours that a node has.
    core_index, core_size, core_degree
        The innermost k-core: its k, its number of nodes, and its mean degree within itself.
        That mean and `star_eigenvalue` are both lower bounds on `eigenvalue`.
    vector
        The eigenvector, of length 1 and not negative, in the order of the network's labels.
    """

    eigenvalue: float
    participation: float
    star_eigenvalue: float
    core_index: int
    core_size: int
    core_degree: float
    vector: Floats = field(repr=False)


@kernel
def _peel(indptr: Any, indices: Any, degree: Any, order: Any, place: Any, start: Any) -> None:
    """Turn `degree` into the core number, by always removing a node of the lowest degree left.

    `order` stays sorted by degree, `place` is its inverse, and `start` is where each degree begins.
    """
    for at in range(len(order)):
        node = order[at]
        for stub in range(indptr[node], indptr[node + 1]):
            other = indices[stub]
            k = degree[other]
            if k > degree[node]:
                first = order[start[k]]
                order[place[other]], order[start[k]] = first, other
                place[first], place[other] = place[other], start[k]
                start[k] += 1
                degree[other] -= 1


def _core_numbers(matrix: Any) -> Any:
    degree = np.diff(matrix.indptr).astype(np.int64)
    order = np.argsort(degree, kind="stable")
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    start = np.searchsorted(degree[order], np.arange(degree.max() + 1))
    _peel(matrix.indptr, matrix.indices, degree, order, place, start)
    return degree


def _leading(matrix: Any) -> tuple[float, Floats]:
    from scipy.sparse.linalg import ArpackNoConvergence, eigsh

    n = matrix.shape[0]
    if n <= _DENSE:
        values, vectors = np.linalg.eigh(matrix.toarray())
    else:
        try:  # the uniform start overlaps the leading eigenvector of every component
            values, vectors = eigsh(matrix, 1, which="LA", v0=np.ones(n), tol=1e-8, maxiter=300)
        except ArpackNoConvergence:
            raise RuntimeError(
                "the leading eigenvector did not converge: other eigenvalues are too close, as on "
                "a long path or a lattice. threshold(method='qmf') needs only the eigenvalue"
            ) from None
    return float(values[-1]), np.abs(vectors[:, -1])


def leading_mode(network: NetworkLike) -> Mode:
    """Return the leading eigenvector of the adjacency matrix, and how localized it is.

    A million nodes take seconds. Loops are ignored. A repeated edge counts in the matrix as often
    as it occurs, and once in the star and the core. If separate components share the largest
    eigenvalue, the vector is some mixture of theirs.

    Examples
    --------
    >>> mode = leading_mode([(0, leaf) for leaf in range(1, 101)])
    >>> round(mode.eigenvalue, 6), round(mode.participation, 6), mode.core_index
    (10.0, 0.2525, 1)
    """
    g = as_network(network)
    g._refuse_extras("comparing the leading mode with a star and a core")
    matrix = contacts(g)
    if matrix.nnz == 0:
        raise ValueError("there is no leading eigenvector: no edge joins two different nodes")
    eigenvalue, vector = _leading(matrix)
    cores = _core_numbers(matrix)
    core = cores == cores.max()
    neighbours = np.diff(matrix.indptr)
    inner_stubs = np.count_nonzero(np.repeat(core, neighbours) & core[matrix.indices])
    return Mode(
        eigenvalue=eigenvalue,
        participation=float(np.sum(vector**4)),
        star_eigenvalue=math.sqrt(neighbours.max()),
        core_index=int(cores.max()),
        core_size=int(core.sum()),
        core_degree=float(inner_stubs / core.sum()),
        vector=vector,
    )
