"""From a list of edges to a Network: the step that every source ends with."""

import numpy as np

from .._results import Integers
from ._labels import Labels, explicit
from ._network import Dropped, Network, check_size


def from_edges(labels: Labels, ends: Integers, *, simple: bool) -> Network:
    """Build a network from labels in canonical order and an (m, 2) array of positions in them."""
    n, m = len(labels), len(ends)
    check_size(n, 2 * m)
    low, high = np.minimum(ends[:, 0], ends[:, 1]), np.maximum(ends[:, 0], ends[:, 1])
    loops = 0
    if simple:
        keys = (low << 32 | high)[low != high]
        loops = m - len(keys)
        if loops == m:
            raise ValueError("the network has no edges other than loops")
        keys.sort()
        keys = keys[np.concatenate([[True], keys[1:] != keys[:-1]])]
        low, high = keys >> 32, keys & 0xFFFFFFFF
    dropped = Dropped(loops, m - loops - len(low))

    indptr = np.zeros(n + 1, np.uint32)
    indptr[1:] = np.cumsum(np.bincount(low, minlength=n) + np.bincount(high, minlength=n))
    arcs = np.concatenate([low << 32 | high, high << 32 | low])
    arcs.sort()
    arcs &= 0xFFFFFFFF
    return Network._unchecked(indptr, arcs.astype(np.int32), explicit(labels), dropped)
