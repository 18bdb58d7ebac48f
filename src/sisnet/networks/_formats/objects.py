"""Other libraries' graphs, and lists and dicts of edges, recognised without importing anything."""

from collections.abc import Callable, Iterable, Mapping, Set
from itertools import chain
from numbers import Number
from typing import Any

import numpy as np

from ..._results import Integers
from .._columns import end_columns
from .._labels import number_objects
from .._network import Network
from . import frames
from .column import MAX_COLUMNS
from .common import apart, build, undirected_entries
from .request import Request, format_hint
from .weights import Attributes

_NUMBERS: Any = (int, float, np.number, np.bool_)


def convert(x: Any, request: Request) -> Network:
    if isinstance(x, Network):
        return _changed(x, request)
    converters: list[tuple[tuple[str, ...], Callable[[Any, Request], Network]]] = [
        (("is_multigraph", "nodes", "edges"), _from_networkx),
        (("get_edgelist", "vcount"), _from_igraph),
        (("tocoo", "nnz"), _from_sparse),
        (("iloc", "columns"), frames.from_frame),
        (("__array__",), _from_array),
    ]
    for marks, converter in converters:
        if all(hasattr(x, mark) for mark in marks):
            return converter(x, request)
    if isinstance(x, Mapping) and _is_by_node(x):
        return _from_mapping(x, request)
    if isinstance(x, Iterable) and not isinstance(x, bytes):
        return _from_rows(x, request)
    hint = ""
    if hasattr(x, "moment"):
        hint = ". Draw a network from it with configuration_model or annealed"
    elif hasattr(x, "classes"):
        hint = ". An annealed network has no fixed edges"
    raise ValueError(
        "a network must be a Network, a path, a list of edges, a dict of lists, an array, a "
        f"DataFrame, a sparse matrix or a networkx or igraph graph, not {type(x).__name__}{hint}"
    )


def _no_columns(request: Request, what: str) -> None:
    if request.columns:
        raise ValueError(f"columns= is for tables of edges, and this is {what}")


def _from_array(x: Any, request: Request) -> Network:
    if getattr(x, "ndim", None) == 1 and np.asarray(x).dtype == object:
        return _from_rows(x, request)
    return frames.from_array(x, request)


def _from_sparse(x: Any, request: Request) -> Network:
    _no_columns(request, "a sparse matrix")
    return frames.from_sparse(x, request)


def _from_rows(rows: Iterable[Any], request: Request) -> Network:
    values: list[Any] = []
    width, weights, tuples, attributes = 0, 0, True, Attributes(request)
    by_edge = isinstance(rows, Mapping)  # as networkx's view of the edges, or {(i, j): weight}
    direction = getattr(getattr(rows, "_graph", None), "is_directed", None)
    for i, row in enumerate(rows):
        # A string of two letters would unpack as well.
        cells = () if isinstance(row, str | bytes | dict) or not np.iterable(row) else tuple(row)
        has: Any = {}
        if len(cells) > 2 and isinstance(cells[-1], Mapping):  # networkx's edges(data=True)
            has, cells = cells[-1], cells[:2]
        elif by_edge and isinstance(rows, Mapping) and cells:
            has = _attributes(rows[row])
            cells = cells[:2] if request.weighted else cells
        if has:
            weights += has.get("weight") is not None
        attributes.add(has)
        width = width or len(cells)
        if len(cells) != width or width < 2:
            wanted = "a pair of node labels" if width <= 2 else f"as long as the first, {width}"
            raise ValueError(f"each edge must be {wanted}, but item {i} is {row!r:.60}")
        tuples &= isinstance(row, tuple)
        values += cells
    found = attributes.values(lambda i: f"item {i}") if width == 2 else None
    if width > 2 or request.columns or request.ignore or request.format == "matrix":
        if found is not None:
            edges = zip(values[::2], values[1::2], found.tolist(), strict=True)
            values, width, request.weight = [*chain.from_iterable(edges)], 3, True
        table = np.fromiter(values, object, len(values))
        if all(isinstance(x, _NUMBERS) and not abs(x) >= 2**53 for x in values):
            table = np.array(values)
        return frames.from_array(table.reshape(-1, width or 2), request, rows=tuples)
    nodes: Any
    nodes, ends = number_objects(values)
    ends = ends.reshape(-1, 2)
    if request.bipartite:
        nodes, ends = apart(nodes, ends, request)
    directions = len(ends) * bool(direction and direction())
    mutual = bool(direction and not direction())
    return build(nodes, ends, request, found, mutual, weights=weights, directions=directions)


def _attributes(value: Any) -> Mapping[Any, Any]:
    """What a dict holds for an edge: its attributes, its weight, or nothing."""
    return value if isinstance(value, Mapping) else {} if value is None else {"weight": value}


def _is_by_node(x: Mapping[Any, Any]) -> bool:
    """Whether the keys are nodes. They may be the edges, as in networkx's view of them."""
    if not isinstance(next(iter(x), ()), tuple):
        return True
    lists = (v for v in x.values() if isinstance(v, list | Set | Mapping) and v)
    return isinstance(next(iter(next(lists, [None]))), tuple)


def _from_mapping(x: Mapping[Any, Any], request: Request) -> Network:
    for node, neighbours in x.items():
        if isinstance(neighbours, str | bytes) or not np.iterable(neighbours):
            raise ValueError(
                f"a dict must give each node a list of neighbours, but {node!r:.40} has "
                f"{neighbours!r:.40}: for one edge apiece, pass its items()"
            )
    if 1 < len(x) <= MAX_COLUMNS and all(isinstance(key, str) for key in x):
        columns = [np.fromiter(v, object) for v in x.values() if not isinstance(v, Mapping | Set)]
        even = len(columns) == len(x) and len(set(map(len, columns))) == 1
        if even and not any(isinstance(v, str) and v in x for v in chain(*columns)):
            if end_columns(x) or request.columns or request.format == "edgelist":
                return frames.from_columns(columns, list(x), None, request)
            if len(columns[0]) > 1 and not request.format:
                request.doubt(
                    "columns",
                    f"the keys {list(x)!r:.60} were read as nodes: pass {format_hint('adjlist')} "
                    f"if that is right, or {format_hint('edgelist')} if they name columns",
                )
    _no_columns(request, "a dict of neighbours")
    pairs: list[Any] = []
    weights, zeros, attributes = 0, 0, Attributes(request)
    for node, neighbours in x.items():
        for other in neighbours:
            value = neighbours[other] if isinstance(neighbours, Mapping) else None
            if isinstance(value, Number) and value == 0:  # the rows of a matrix
                zeros += 1
            elif not (request.ignores(node) or request.ignores(other)):
                pairs += node, other
                attributes.add(_attributes(value))
                weights += (
                    "weight" in value if isinstance(value, Mapping) else value not in (None, 1)
                )
    nodes: Any
    nodes, positions = number_objects([*pairs, *(v for v in x if not request.ignores(v))])
    ends, directions = positions[: len(pairs)].reshape(-1, 2), 0
    values = attributes.values(lambda i: f"the edge {tuple(pairs[2 * i : 2 * i + 2])!r:.80}")
    if request.bipartite:
        nodes, ends = apart(nodes, ends, request)
    else:
        ends, values, directions = undirected_entries(ends, request, values)
    counts = dict(directions=directions, weights=len(ends) * bool(weights), zeros=zeros)
    return build(nodes, ends, request, values, **counts)


def _from_networkx(graph: Any, request: Request) -> Network:
    request.refuse_options("a graph")
    labels, positions = number_objects([*graph.nodes, *chain.from_iterable(graph.edges())])
    ends = positions[len(graph) :].reshape(-1, 2)
    weights = sum(weight is not None for _, _, weight in graph.edges(data="weight"))
    attributes = Attributes(request, (has for _, _, has in graph.edges(data=True)))
    return _from_graph(labels, ends, attributes, graph.is_directed(), weights)


def _from_igraph(graph: Any, request: Request) -> Network:
    request.refuse_options("a graph")
    ends = np.array(graph.get_edgelist(), np.int64).reshape(-1, 2)
    labels = graph.vs["name"] if graph.is_named() else np.arange(graph.vcount())
    attributes = Attributes(request, (edge.attributes() for edge in graph.es))
    return _from_graph(
        labels, ends, attributes, graph.is_directed(), len(ends) * graph.is_weighted()
    )


def _from_graph(
    labels: Any, ends: Integers, attributes: Attributes, directed: bool, weights: int
) -> Network:
    def where(i: int) -> str:
        return f"the edge {tuple(np.asarray(labels, object)[ends[i]].tolist())!r:.80}"

    counts = dict(directions=len(ends) * directed, weights=weights)
    return build(labels, ends, attributes.request, attributes.values(where), not directed, **counts)


def _changed(network: Network, request: Request) -> Network:
    """A network with the weights and directions that are asked for: itself, if it has them."""
    weighted, own = network._weights is not None, request.own_weights("a Network")
    directed = network.directed if request.directed is None else request.directed
    same_weights = request.weight is None or (own if weighted else request.weight is False)
    if same_weights and directed == network.directed:
        return network
    values = network.weights if same_weights else None
    request.directed = directed
    made = build(network.labels, network._listed()[0], request, values, not network.directed)
    return made._with(dropped=network.dropped)
