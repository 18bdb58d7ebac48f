"""as_network: a network from whatever form it comes in."""

import os
import re
from collections.abc import Iterable
from typing import Any, TypeAlias

from .._progress import warn
from ._contacts import Contacts
from ._formats import objects
from ._formats.request import Chosen, Request
from ._network import Network
from ._read import read_network

# The graphs of networkx, igraph, pandas and SciPy cannot be named without importing them.
NetworkLike: TypeAlias = Network | str | os.PathLike[str] | Iterable[Any] | Any
_FLAG = re.compile(r" \(--[^()]*\)")  # how a hint spells an option for the command line


def as_network(
    x: NetworkLike,
    *,
    format: str | None = None,
    columns: tuple[Chosen, Chosen] | None = None,
    ignore: Iterable[Any] | None = None,
    simple: bool = True,
    weight: bool | int | str | None = None,
    directed: bool | None = None,
) -> Network:
    """Turn a graph in any usual form into a `Network`.

    Weights and directions are kept if they are asked for, and otherwise counted in the result's
    ``dropped``. Nodes are put in the order of their labels, so a graph gives the same network
    whatever form it came in.

    Parameters
    ----------
    x
        One of:

        - a `Network`, which is returned as it is unless `weight` or `directed` asks otherwise;
        - the path of a file that `read_network` reads;
        - a list of pairs of labels, which are any strings or integers; of triples that end in a
          weight; or networkx's ``edges(data=True)``;
        - a dict that gives each node's neighbours;
        - a DataFrame, an array or nested lists, judged as a file is: a table with a row for
          each edge, or an adjacency matrix. An array of shape (2, m) has an edge in each column;
        - a ``scipy.sparse`` matrix, in which each nonzero entry is one edge;
        - a networkx graph, or an igraph graph, labelled by its ``name`` attribute if it has one.
    format, columns, ignore
        As in `read_network`, for a table that can be read in two ways. The format is one of
        ``"edgelist"``, ``"bipartite"``, ``"adjlist"`` and ``"matrix"``.
    simple
        Drop loops and repeated edges too. A node that has only a loop stays, isolated.
    weight, directed
        As in `read_network`. ``weight=True`` takes the third item of each edge, a matrix's
        entries, or a graph's attribute ``"weight"``.

    Raises
    ------
    ValueError
        If there are no edges, `x` has none of these forms, or it is ambiguous. The message names
        the option that settles it.

    Warns
    -----
    UserWarning
        If a table was read in the likelier of two ways, or `x` has weights or directions about
        which nothing was said.

    Examples
    --------
    >>> g = as_network([("ann", "bo"), ("bo", "ann"), ("bo", "cy"), ("di", "di")])
    >>> g, g.labels.tolist()
    (Network(4 nodes, 2 edges), ['ann', 'bo', 'cy', 'di'])
    >>> g.dropped
    Dropped(loops=1, repeats=1, directions=0, weights=0, times=0, zeros=0, unpaired=0)
    >>> as_network([(0, 1, 2.5), (1, 2, 0.1)], weight=True, directed=True)
    Network(3 nodes, 2 weighted directed edges)
    """
    options: dict[str, Any] = dict(simple=simple, weight=weight, directed=directed)
    if isinstance(x, Contacts):
        raise ValueError(
            "this needs lasting edges, and contacts come and go. Their threshold is given by "
            "find_threshold, and by theory.threshold with method='qmf'. To ignore their timing, "
            "pass contacts.aggregate()"
        )
    if isinstance(x, str | os.PathLike):
        return read_network(x, format=format, columns=columns, ignore=ignore, **options)
    request = Request.checked(format, columns, ignore, **options)
    request.check_in_memory()
    if isinstance(x, Network):
        request.refuse_options("a Network")
    try:
        network = objects.convert(x, request)
    except ValueError as error:
        raise ValueError(_FLAG.sub("", str(error))) from None
    if not isinstance(x, Network):
        request.doubt_dropped(network.dropped)
    for doubt in request.doubts.values():
        warn(_FLAG.sub("", doubt), UserWarning)
    return network
