"""The thresholds that are eigenvalue problems: quenched mean field and its pair version."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from .._results import Floats
from ..networks import Network
from ..networks._recovery import relative_recovery
from ._directed import spectral_radius


def contacts(g: Network) -> Any:
    """The number or weight of edges from each node to each, as CSR. Loops infect nobody."""
    matrix = g.to_scipy()
    rows = np.repeat(np.arange(g.n_nodes, dtype=np.int32), np.diff(matrix.indptr))
    matrix.data[rows == matrix.indices] = 0
    matrix.eliminate_zeros()
    return matrix


def largest_eigenvalue(apply: Callable[[Floats], Floats], n: int) -> float:
    """Of a symmetric n by n matrix that is not negative off its diagonal, by Lanczos.

    ARPACK waits for the eigenvector, which on a long path or a lattice takes hours after the
    eigenvalue has settled, and it fails on tiny matrices. The uniform start overlaps the leading
    eigenvector of every component.
    """
    from scipy.linalg import eigh_tridiagonal

    vector, previous = np.full(n, n**-0.5), np.zeros(n)
    diagonal: list[float] = []
    beside: list[float] = []
    estimates: list[float] = []
    norm = 0.0
    while True:
        following = apply(vector)
        previous *= norm
        following -= previous
        diagonal.append(float(following @ vector))
        following -= diagonal[-1] * vector
        norm = float(np.linalg.norm(following))
        last = len(beside)
        values, vectors = eigh_tridiagonal(diagonal, beside, select="i", select_range=(last, last))
        estimates.append(float(values[0]))
        tolerance = 1e-9 * max(abs(estimates[-1]), 1.0)
        settled = last >= 32 and estimates[-1] - estimates[last // 2] < tolerance
        if settled or norm * abs(vectors[-1, 0]) < tolerance:
            return estimates[-1]
        beside.append(norm)
        following /= norm
        vector, previous = following, vector


def _transmitting(g: Network) -> Any:
    matrix = contacts(g)
    if matrix.nnz == 0:
        raise ValueError("there is no finite threshold: no edge joins two different nodes")
    return matrix


def qmf(g: Network) -> float:
    """The inverse of the largest eigenvalue of the weights, over the nodes' recovery rates."""
    matrix, scale = _transmitting(g), 1.0
    if g._extras:
        # Shared between an edge's ends, the recovery rates leave a symmetric matrix so.
        root = np.sqrt(relative_recovery(g))
        matrix.data /= np.repeat(root, np.diff(matrix.indptr)) * root[matrix.indices]
        matrix.data /= (scale := float(matrix.data.max()))
    if not g.directed:
        return 1 / (scale * largest_eigenvalue(matrix.dot, g.n_nodes))
    if not (radius := spectral_radius(matrix)):
        raise ValueError("there is no finite threshold: no directed path leads back to its start")
    return 1 / (scale * radius)


def pqmf(g: Network) -> float:
    """The rate at which the Jacobian of Mata and Ferreira (2013) has largest eigenvalue 0.

    Two nodes joined by m edges infect each other at the rate r = m * rate. The Jacobian is
    r (2 + r) / (2 + 2 r) between them, and each such pair takes r^2 / (2 + 2 r) from the -1 that
    both have on the diagonal.
    """
    from scipy.optimize import brentq

    matrix = _transmitting(g)
    neighbours = np.diff(matrix.indptr)
    if neighbours.max() < 2:
        raise ValueError("pqmf has no finite threshold here: no node has two neighbours")
    multiplicity = matrix.data

    @cache
    def growth(rate: float) -> float:
        r = rate * multiplicity
        matrix.data = r * r / (2 + 2 * r)
        diagonal = matrix.sum(axis=1)
        matrix.data += r / (1 + r)
        return largest_eigenvalue(lambda x: matrix @ x - diagonal * x, g.n_nodes) - 1

    # Start from the lower of two estimates, the largest star's and the collective one.
    k = neighbours.astype(float)
    rate = min((1 + math.sqrt(2 * k.max() - 1)) / (k.max() - 1), k.sum() / (k @ (k - 1)))
    for attempt in range(60):
        # growth + 1 is nearly proportional to the rate, so this step just crosses the root.
        other = rate / (growth(rate) + 1) ** (1.5 + attempt)
        if abs(growth(rate)) < 1e-13:
            return float(rate)
        if growth(rate) * growth(other) <= 0:
            return float(brentq(growth, rate, other, xtol=1e-300, rtol=1e-10))
        rate = other
    raise RuntimeError("the pqmf threshold did not converge")
