"""What the parsers share: numbers, labels, limits, and the last step."""

import html
import importlib
import re
from array import array
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ... import _memory
from ..._results import Integers
from .._edges import from_edges
from .._labels import Labels, number, number_objects
from .._network import Network
from .request import Request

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


def build(labels: Labels | list[Any], ends: Integers, request: Request, **dropped: int) -> Network:
    """The network whose edges are positions in `labels`: a list, or an array in canonical order."""
    per_node = _NAMED_NODE if isinstance(labels, list) else 48
    request.require(
        per_node * len(labels) + 48 * ends.size, f"a network of {ends.size // 2:,} edges"
    )
    if isinstance(labels, list):
        distinct, positions = number_objects(labels)
        if len(distinct) < len(labels):
            twice = distinct.tolist()[np.bincount(positions).argmax()]
            raise ValueError(f"several nodes have the name {twice!r:.60}")
        labels, ends = distinct, positions[ends]
    network = from_edges(labels, ends.reshape(-1, 2), simple=request.simple)
    counts = replace(network.dropped, **{name: int(count) for name, count in dropped.items()})
    return Network._unchecked(network.indptr, network.indices, network._labels, counts)


def undirected_entries(ends: Integers) -> tuple[Integers, int]:
    """The edges among a matrix's entries, and how many are directed: none if it is symmetric."""
    rows, columns = ends[:, 0], ends[:, 1]
    if np.array_equal(np.sort(rows << 32 | columns), np.sort(columns << 32 | rows)):
        return ends[rows <= columns], 0
    return ends, len(ends)


class Declared:
    """The nodes and edges of a format that gives each node an id, in whichever order they come."""

    def __init__(self, request: Request, n_nodes: int, n_edges: int, text: int) -> None:
        """The counts are upper bounds, and `text` is the size of the parser's own copies."""
        request.require(text + 480 * n_nodes + 110 * n_edges, f"reading {n_edges:,} edges")
        self.request = request
        self.positions: dict[str, int] = {}
        self.shown: dict[str, str | None] = {}
        self.lines: list[int] = []  # where each node is first mentioned
        self.ends = array("q")
        self.dropped = {"directions": 0, "weights": 0, "times": 0}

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
        self, source: str | None, target: str | None, line: int, weight: str | None, timed: bool
    ) -> None:
        if source is None or target is None:
            raise ValueError(f"line {line} has an edge without a source or a target")
        self.ends.extend((self._position(source, line), self._position(target, line)))
        self.dropped["times"] += timed
        if weight is not None:
            self.dropped["weights"] += 1
            if sign(weight.strip()) <= 0:
                self.request.doubt_weight(line)

    def network(self) -> Network:
        for key, line in zip(self.positions, self.lines, strict=True):
            if key not in self.shown:
                raise ValueError(f"line {line} has an edge to {key!r:.60}, which no node is")
        labels = display_labels(list(self.positions), [self.shown[x] for x in self.positions])
        return build(labels, np.array(self.ends, np.int64), self.request, **self.dropped)
