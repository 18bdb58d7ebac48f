"""From a list of edges to a Network: the step that every source ends with."""

import numpy as np

from .._results import Floats, Integers
from ._labels import Labels, explicit
from ._network import Dropped, Network, check_size

_HEAD = 0xFFFFFFFF  # an arc is its tail << 32 | its head


def from_edges(
    labels: Labels,
    ends: Integers,
    *,
    simple: bool,
    weights: Floats | None = None,
    directed: bool = False,
) -> Network:
    """Build a network from labels in canonical order and an (m, 2) array of positions in them.

    `weights` has a number >= 0 for each edge. Those of repeats add up, and 0 is no edge.
    """
    n, zeros = len(labels), 0
    check_size(n, 2 * len(ends))
    if weights is not None and not weights.all():
        zeros = len(ends) - int(np.count_nonzero(weights))
        if zeros == len(ends):
            raise ValueError("the network has no edges: every weight is 0")
        ends, weights = ends[weights > 0], weights[weights > 0]
    m, (tails, heads) = len(ends), ends.T
    arcs = (tails if directed else np.minimum(tails, heads)) << 32
    arcs |= heads if directed else np.maximum(tails, heads)
    loops = 0
    if simple:
        proper = tails != heads
        loops = m - int(np.count_nonzero(proper))
        if loops == m:
            raise ValueError("the network has no edges other than loops")
        arcs, weights = _sorted(arcs[proper], None if weights is None else weights[proper])
        new = np.concatenate([[True], arcs[1:] != arcs[:-1]])
        if weights is not None:
            weights = np.add.reduceat(weights, np.flatnonzero(new))
        arcs = arcs[new]
    dropped = Dropped(loops, m - loops - len(arcs), zeros=zeros)

    if not directed:
        arcs = np.concatenate([arcs, (arcs & _HEAD) << 32 | arcs >> 32])
        weights = None if weights is None else np.tile(weights, 2)
    arcs, weights = _sorted(arcs, weights)
    indptr = np.zeros(n + 1, np.uint32)
    indptr[1:] = np.cumsum(np.bincount(arcs >> 32, minlength=n))
    arcs &= _HEAD
    indices = arcs.astype(np.int32)
    return Network._unchecked(indptr, indices, explicit(labels), dropped, weights, directed)


def _sorted(arcs: Integers, weights: Floats | None) -> tuple[Integers, Floats | None]:
    """Repeats go by weight, so that neither the result nor a sum depends on the given order."""
    if weights is None:
        arcs.sort()
        return arcs, None
    order = np.argsort(arcs)
    arcs, weights = arcs[order], weights[order]
    same = arcs[1:] == arcs[:-1]
    repeats = np.flatnonzero(np.append(same, False) | np.append(False, same))
    weights[repeats] = weights[repeats[np.lexsort((weights[repeats], arcs[repeats]))]]
    return arcs, weights
