"""Who was who, in the events of an annealed network.

The kernel counts the infected of each degree. Nodes of one degree are interchangeable, so given
those counts it is exact to draw afterwards who changed, evenly from those who could, and who
infected them, in proportion to degree. The draws have their own stream, and change no run.
"""

from typing import Any

import numpy as np

from .._jit import kernel
from .._random import below, new_state, substream
from .._results import Integers
from ..networks import AnnealedNetwork

# A class's stretch of `order` lists its infected, and then the others who have ever been.
_CLASS = np.dtype([(name, "i8") for name in ("degree", "size", "first", "infected", "seen")])


@kernel
def _draw(classes: Any, order: Any, stubs: int, node: Any, source: Any, random: Any) -> None:
    for event in range(len(node)):
        entry = classes[node[event]]
        if source[event] < 0:
            at = below(random, entry.infected)
            entry.infected -= 1
            edge = entry.infected
            stubs -= entry.degree
        else:
            stub, c = below(random, stubs), 0
            while stub >= classes[c].degree * classes[c].infected:
                stub -= classes[c].degree * classes[c].infected
                c += 1
            source[event] = order[classes[c].first + stub // classes[c].degree]
            edge = entry.infected
            at = min(edge + below(random, entry.size - edge), entry.seen)
            entry.seen += at == entry.seen
            entry.infected += 1
            stubs += entry.degree
        at, edge = entry.first + at, entry.first + edge
        node[event] = order[at]
        order[at], order[edge] = order[edge], order[at]


def identify(
    network: AnnealedNetwork,
    at_first: Integers,
    node: Integers,
    source: Integers,
    seed: np.random.SeedSequence,
) -> Integers:
    """Fill in `node`, which holds degrees, and `source`; return who was infected at first.

    `at_first` counts those by class. Memory grows with the events, and not with the network.
    """
    node[:] = network.classes.searchsorted(node)
    infections = np.bincount(node[source >= 0], minlength=len(at_first))
    room = np.minimum(network.counts, at_first + infections)
    classes = np.zeros(len(room), _CLASS)
    classes["degree"], classes["size"] = network.classes, network.counts
    classes["first"] = np.cumsum(room) - room
    classes["infected"] = classes["seen"] = at_first

    # The nodes of each class, in the order in which they are first infected.
    rng, order, initial = np.random.default_rng(substream(seed, 0)), np.empty(room.sum(), "i8"), []
    before = np.cumsum(network.counts) - network.counts
    for c in np.flatnonzero(room):
        stretch = order[classes["first"][c] :][: room[c]]
        stretch[:] = before[c] + rng.choice(network.counts[c], room[c], replace=False)
        initial.append(np.sort(stretch[: at_first[c]]))
    stubs = int(network.classes @ at_first)
    _draw(classes, order, stubs, node, source, new_state(substream(seed, 1)))
    return np.concatenate(initial)
