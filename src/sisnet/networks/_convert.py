"""as_network: a network from whatever form it comes in."""

import os
import re
import warnings
from collections.abc import Iterable
from typing import Any, TypeAlias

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
) -> Network:
    """Turn a graph in any usual form into a `Network`.

    Directions and weights are dropped, and counted in the result's ``dropped``. Nodes are put
    in the order of their labels, so a graph gives the same network whatever form it came in.

    Parameters
    ----------
    x
        One of:

        - a `Network`, which is returned as it is;
        - the path of a file that `read_network` reads;
        - a list of pairs of labels, which are any strings or integers, or networkx's
          ``edges(data=True)``;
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

    Raises
    ------
    ValueError
        If there are no edges, `x` has none of these forms, or it is ambiguous. The message names
        the option that settles it.

    Warns
    -----
    UserWarning
        If a table was read in the likelier of two ways.

    Examples
    --------
    >>> g = as_network([("ann", "bo"), ("bo", "ann"), ("bo", "cy"), ("di", "di")])
    >>> g, g.labels.tolist()
    (Network(4 nodes, 2 edges), ['ann', 'bo', 'cy', 'di'])
    >>> g.dropped
    Dropped(loops=1, repeats=1, directions=0, weights=0, times=0, zeros=0, unpaired=0)
    """
    if isinstance(x, str | os.PathLike):
        return read_network(x, format=format, columns=columns, ignore=ignore, simple=simple)
    request = Request.checked(format, columns, ignore, simple=simple)
    request.check_in_memory()
    if isinstance(x, Network):
        request.refuse_options("a Network")
        return x
    try:
        network = objects.convert(x, request)
    except ValueError as error:
        raise ValueError(_FLAG.sub("", str(error))) from None
    for doubt in request.doubts.values():
        warnings.warn(_FLAG.sub("", doubt), stacklevel=2)
    return network
