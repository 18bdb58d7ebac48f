"""Quenched mean field at rest (NIMFA): rho = u / (1 + u) at each node, with u = rate A rho.

Plain iteration takes about 1 / (rate / threshold - 1) steps. The map is concave, so Newton's
method descends from rho = 1 to its largest fixed point, and at worst halves the error in a step.
All the way the Jacobian, written as J = diag((1 + u)^2) - rate A, is symmetric and positive
definite, and conjugate gradients solve it. Each component has its own threshold, and so its own
iteration. With a recovery rate for each node, u is divided by it and J's diagonal multiplied.
"""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from .._jit import inline, kernel
from .._results import Floats

# The largest rho of a component is at least 1 - threshold / rate. Under this, it counts as 0.
EXTINCT = 2e-9
_TOLERANCE = 1e-10
_MAX_STEPS = 1000  # of Newton's method, and of the conjugate gradients in one of them
_SETTLED, _FAILED = 0.0, -1.0


@inline
def _around(matrix: Any, values: Any, node: Any) -> Any:
    """The sum of `values` over the contacts of a node."""
    starts, neighbours, weights = matrix
    total = 0.0
    for stub in range(starts[node], starts[node + 1]):
        total += weights[stub] * values[neighbours[stub]]
    return total


@inline
def _solve(matrix: Any, nodes: Any, rate: Any, work: Any, accuracy: Any) -> Any:
    """Solve J step = residual. Return 1, or 0 if it was cut short, or -1 if J is not definite.

    The first direction is the previous step. Near the threshold that is the slow mode, which the
    gradients would take long to find again.
    """
    step, residual, diagonal, direction, image = work[0], work[1], work[2], work[3], work[4]
    size = 0.0
    for i in nodes:
        direction[i], step[i] = step[i], 0.0
        size += residual[i] ** 2 / diagonal[i]
    goal = size * accuracy**2
    for count in range(_MAX_STEPS):
        if size <= goal:
            return 1
        curvature, slope = 0.0, 0.0
        for i in nodes:
            image[i] = diagonal[i] * direction[i] - rate * _around(matrix, direction, i)
            curvature += direction[i] * image[i]
            slope += direction[i] * residual[i]
        if count and not curvature > 0:
            return -1
        length, before, size = slope / curvature if curvature > 0 else 0.0, size, 0.0
        for i in nodes:
            step[i] += length * direction[i]
            residual[i] -= length * image[i]
            size += residual[i] ** 2 / diagonal[i]
        kept = size / before if count else 0.0
        for i in nodes:
            direction[i] = residual[i] / diagonal[i] + kept * direction[i]
    return 0


@kernel
def _newton(
    matrix: Any, nodes_of: Any, rate: Any, rho: Any, work: Any, change: Any, loose: Any
) -> None:
    """One step in each component whose last relative `change` is above 0."""
    step, residual, diagonal = work[0], work[1], work[2]
    order, bounds, recovery = nodes_of
    for part in range(len(change)):
        if change[part] <= 0:
            continue
        nodes = order[bounds[part] : bounds[part + 1]]
        for i in nodes:
            u = rate * _around(matrix, rho, i) / recovery[i]
            diagonal[i] = (1 + u) ** 2 * recovery[i]
            residual[i] = (rho[i] - u / (1 + u)) * diagonal[i]
        solved = _solve(matrix, nodes, rate, work, min(loose, max(change[part], 0.01)))
        top, moved = 0.0, 0.0
        for i in nodes:
            # A step that is not exact must not wipe out a cluster that is barely active.
            rho[i] = min(max(rho[i] - step[i], rho[i] / 16), 1.0)
            top, moved = max(top, rho[i]), max(moved, abs(step[i]))
        if solved < 0:
            change[part] = _FAILED
        elif top < EXTINCT:
            change[part] = _SETTLED
            for i in nodes:
                rho[i] = 0.0
        elif solved and moved < _TOLERANCE * top + 1e-14:
            change[part] = _SETTLED
        else:
            change[part] = max(moved / top, _TOLERANCE)


def pressures(contacts: Any, recovery: Floats, falling_rates: Iterable[float]) -> Iterator[Floats]:
    """A rho, the infected contacts of each node, at each rate. Each state starts the next."""
    from scipy.sparse.csgraph import connected_components

    # In a symmetric matrix the strong components are the same, and need no transposed copy.
    labels = connected_components(contacts, connection="strong")[1]
    order = np.argsort(labels, kind="stable").astype(np.uint32)
    bounds = np.append(0, np.cumsum(np.bincount(labels)))
    # One index type, so that the kernel compiles once. Unsigned, an index is not checked for sign.
    matrix = contacts.indptr.astype(np.uint32), contacts.indices.astype(np.uint32), contacts.data

    def descend(start: Floats, rate: float) -> Floats:
        # Rough steps are far cheaper, but could land under the solution, where J is not definite.
        for loose in (0.1, 1e-8):
            rho, work, change = start.copy(), np.zeros((5, len(start))), np.ones(len(bounds) - 1)
            for _ in range(_MAX_STEPS):
                _newton(matrix, (order, bounds, recovery), rate, rho, work, change, loose)
                if not change.any():
                    return rho
                if (change == _FAILED).any():
                    break
        raise RuntimeError("the qmf state did not converge")

    rho = np.ones(len(labels))
    for rate in falling_rates:
        rho = descend(rho, min(rate, 1e30))  # by then every rho has rounded to 1
        yield contacts @ rho
