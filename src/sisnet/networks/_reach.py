"""Where an epidemic can go on a directed network."""

from typing import Any

import numpy as np

from .._results import Integers


def downstream(matrix: Any, node: int) -> Integers:
    """A node and all that it can reach in a sparse adjacency matrix, in increasing order."""
    from scipy.sparse.csgraph import breadth_first_order

    return np.sort(breadth_first_order(matrix, node, return_predecessors=False)).astype(np.int64)


def within_components(matrix: Any) -> tuple[Any, Integers]:
    """A CSR matrix without the edges that lie on no cycle, and each node's strong component."""
    from scipy.sparse.csgraph import connected_components

    which, inner = connected_components(matrix, connection="strong")[1], matrix.copy()
    tails = np.repeat(np.arange(len(which)), np.diff(inner.indptr))
    inner.data[(which[tails] != which[inner.indices]) | (tails == inner.indices)] = 0
    inner.eliminate_zeros()
    return inner, which
