"""What the parsers share: numbers, labels, limits, and the last step."""

import html
import importlib
import re
from array import array
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ... import _memory
from ..._results import Floats, Integers
from .._columns import is_weight
from .._edges import from_edges
from .._labels import Labels, number, number_objects
from .._network import Network
from .request import COUNT_HINT, Request
from .weights import Attributes

MAX_NODES = 10**8  # that a file may declare without listing them
_NAMED_NODE = 260  # bytes, while labels are put in order

NUMBER = re.compile(r"[-+]?(?:\d++(?:[.,]\d*+)?|[.,]\d++)(?:[eE][-+]?\d{1,3})?", re.ASCII)
INTEGER = re.compile(r"0|-?[1-9][0-9]{0,999}")
COUNT = re.compile(r"[0-9]{1,100}")
_ZERO = re.compile(r"[-+]?[.,]?0[0.,]*(?:[eEdD][-+]?\d+)?")


def joined(parts: Iterable[str]) -> str:
    """The label of a node that several columns name. Different parts give different labels."""
    return ":".join(x.replace("\\", "\\\\").replace(":", "\\:") for x in parts)


def optional(module: str, purpose: str) -> Any:
    """A library that sisnet does not install."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise Refused(f"reading {purpose} needs {module}: pip install {module}") from None


class Refused(ValueError):
    """Our own verdict on a file, as opposed to a failure of the library that opens it."""


def unescaped(text: str) -> str:
    """A quoted name without its character entities and escaped quotes."""
    return re.sub(r"&#?\w{1,10};", lambda x: html.unescape(x[0]), text.replace('\\"', '"'))


def line_at(data: bytes, offset: int) -> int:
    return data.count(b"\n", 0, offset) + 1


def sign(weight: str) -> int:
    """0 for a zero, -1 for what else begins with a minus, and 1 for any other text."""
    if _ZERO.fullmatch(weight):
        return 0
    return -1 if len(weight) > 1 and weight[0] == "-" else 1


def check_declared(n: int, where: str) -> None:
    if n > MAX_NODES:
        raise Refused(f"{where} declares {n:,} nodes, and the limit is {MAX_NODES:,}")
    _memory.require(48 * n, f"a network of {n:,} nodes")


def plain_labels(names: Sequence[str]) -> list[Any]:
    """Integers if every name is one as Python would write it, and else the names."""
    return list(map(int, names)) if all(map(INTEGER.fullmatch, names)) else list(names)


def display_labels(ids: Sequence[str], shown: Sequence[str | None]) -> list[Any]:
    """A distinct label for each node: the id says which node it is, whatever it is called."""
    names = [(name or "").strip() or key for key, name in zip(ids, shown, strict=True)]
    uses = Counter(names)
    names = [x if uses[x] == 1 else f"{x} ({key})" for key, x in zip(ids, names, strict=True)]
    return plain_labels(names if len(set(names)) == len(names) else ids)


def two_sides(left: Sequence[Any], right: Sequence[Any], request: Request) -> list[str]:
    n = len(left) + len(right)
    request.require(_NAMED_NODE * n, f"naming {n:,} nodes")
    return [f"left:{x}" for x in left] + [f"right:{x}" for x in right]


def apart(labels: Labels, ends: Integers, request: Request) -> tuple[list[str], Integers]:
    """The labels and edges if each column of `ends` has nodes of its own."""
    (left, rows), (right, columns) = number(ends[:, 0]), number(ends[:, 1])
    sides = two_sides(labels[left].tolist(), labels[right].tolist(), request)
    return sides, np.stack([rows, columns + len(left)], axis=1)


def build(
    labels: Labels | list[Any],
    ends: Integers,
    request: Request,
    values: Floats | None = None,
    mutual: Any = False,
    /,
    **dropped: int,
) -> Network:
    """The network whose edges are positions in `labels`: a list, or an array in canonical order.

    `values` are the checked weights, if they were asked for. `mutual` says, for all edges or for
    each, that the source declares it undirected.
    """
    ends = ends.reshape(-1, 2)
    per_node = _NAMED_NODE if isinstance(labels, list) else 48
    per_edge = 96 + 100 * request.weighted + 48 * bool(request.directed)
    request.require(
        per_node * len(labels) + per_edge * len(ends), f"a network of {len(ends):,} edges"
    )
    if values is not None:
        dropped["weights"] = 0
    elif request.weight == "count":
        values = np.ones(len(ends))
    elif request.weighted and len(ends):
        raise ValueError(f"these edges have no weights: leave weight= out, or {COUNT_HINT}")
    if request.directed:
        dropped["directions"] = 0
        ends, values = _both_ways(ends, values, np.broadcast_to(mutual, len(ends)), request)
    elif values is not None and request.directed is None and not dropped.get("directions"):
        _doubt_mirrored(ends, values, request)
    if isinstance(labels, list):
        distinct, positions = number_objects(labels)
        if len(distinct) < len(labels):
            twice = distinct.tolist()[np.bincount(positions).argmax()]
            raise ValueError(f"several nodes have the name {twice!r:.60}")
        labels, ends = distinct, positions[ends]
    directed = bool(request.directed)
    network = from_edges(labels, ends, simple=request.simple, weights=values, directed=directed)
    dropped["zeros"] = dropped.get("zeros", 0) + network.dropped.zeros
    counts = replace(network.dropped, **{name: int(count) for name, count in dropped.items()})
    return network._with(dropped=counts)


def _both_ways(
    ends: Integers, values: Floats | None, mutual: Any, request: Request
) -> tuple[Integers, Floats | None]:
    """In a directed network, an undirected edge is two."""
    if len(ends) and mutual.all():
        request.doubt("mutual", "the edges are declared as undirected, so each runs both ways")
    back = mutual & (ends[:, 0] != ends[:, 1])
    ends = np.concatenate([ends, ends[back, ::-1]])
    return ends, None if values is None else np.concatenate([values, values[back]])


def _is_symmetric(ends: Integers, values: Floats | None) -> bool:
    there, back = ends[:, 0] << 32 | ends[:, 1], ends[:, 1] << 32 | ends[:, 0]
    if not np.array_equal(np.sort(there), np.sort(back)):
        return False
    if values is None:
        return True
    one, other = (values[np.lexsort((values, keys))] for keys in (there, back))
    return np.allclose(one, other, rtol=1e-6, atol=0)  # a product of matrices is so to rounding


def _doubt_mirrored(ends: Integers, values: Floats, request: Request) -> None:
    if (ends[:, 0] != ends[:, 1]).any() and _is_symmetric(ends, values):
        request.doubt(
            "mirrored",
            "every edge is listed in both directions with the same weight, and the two were added "
            "up: pass directed=True (--directed) to count it once each way, or directed=False if "
            "the sum is meant",
        )


def undirected_entries(
    ends: Integers, request: Request, values: Floats | None = None
) -> tuple[Integers, Floats | None, int]:
    """The edges among a matrix's entries, their values, and how many are directed.

    A symmetric matrix lists each edge twice, unless directions are asked for.
    """
    if request.directed or not _is_symmetric(ends, values):
        return ends, values, len(ends)
    upper = ends[:, 0] <= ends[:, 1]
    return ends[upper], None if values is None else values[upper], 0


class Declared:
    """The nodes and edges of a format that gives each node an id, in whichever order they come."""

    def __init__(self, request: Request, n_nodes: int, n_edges: int, text: int) -> None:
        """The counts are upper bounds, and `text` is the size of the parser's own copies."""
        per_edge = 120 + 200 * request.weighted
        request.require(text + 480 * n_nodes + per_edge * n_edges, f"reading {n_edges:,} edges")
        self.request = request
        self.positions: dict[str, int] = {}
        self.shown: dict[str, str | None] = {}
        self.lines: list[int] = []  # where each node is first mentioned
        self.ends = array("q")
        self.edge_lines = array("q")
        self.directed = bytearray()  # for each edge, filled in by the parser
        self.attributes = Attributes(request)
        self.defaults: dict[str, str] = {}  # of the attributes that an edge may leave out
        self.dropped = {"weights": 0, "times": 0}

    def _position(self, key: str, line: int) -> int:
        position = self.positions.setdefault(key, len(self.lines))
        if position == len(self.lines):
            self.lines.append(line)
        return position

    def node(self, key: str | None, label: str | None, line: int) -> None:
        if key is None:
            raise ValueError(f"line {line} has a node without an id")
        if key in self.shown:
            raise ValueError(f"line {line} has a second node with the id {key!r:.60}")
        self._position(key, line)
        self.shown[key] = label

    def edge(
        self, source: str | None, target: str | None, line: int, has: Mapping[str, str], timed: bool
    ) -> None:
        if source is None or target is None:
            raise ValueError(f"line {line} has an edge without a source or a target")
        self.ends.extend((self._position(source, line), self._position(target, line)))
        self.dropped["times"] += timed
        self.edge_lines.append(line)
        self.attributes.add(has)
        weight = next((value for name, value in has.items() if is_weight(name)), None)
        if weight is not None:
            self.dropped["weights"] += 1
            if sign(weight.strip()) <= 0:
                self.request.doubt_weight(line)

    def network(self) -> Network:
        for key, line in zip(self.positions, self.lines, strict=True):
            if key not in self.shown:
                raise ValueError(f"line {line} has an edge to {key!r:.60}, which no node is")
        labels = display_labels(list(self.positions), [self.shown[x] for x in self.positions])
        values = self.attributes.values(lambda i: f"line {self.edge_lines[i]}", self.defaults)
        ends, mutual = np.array(self.ends, np.int64), np.array(self.directed) == 0
        directions = len(mutual) - int(mutual.sum())
        return build(
            labels, ends, self.request, values, mutual, directions=directions, **self.dropped
        )
