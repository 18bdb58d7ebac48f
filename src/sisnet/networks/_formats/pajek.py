"""Pajek's .net files, and its projects (.paj) of one network."""

import io
import re
from array import array
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._results import Floats
from .._network import Network
from . import weights
from .common import COUNT, NUMBER, build, check_declared, display_labels, sign, unescaped
from .common import undirected_entries as undirected
from .request import Request

_WORD = re.compile(r'"((?:\\"(?!\s|$)|[^"])*+)"|(\S+)')
_INTERVAL = re.compile(r"\[[-\d*, ]++\]")
_RELATION = re.compile(r"^\d+ ?:\s+(?=\S)")  # its number, before an edge
_LINKS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
_OTHERS = ("partition", "vector", "permutation", "cluster", "hierarchy", "description")


def parse(data: bytes, request: Request) -> Network:
    # A line is a vertex or an edge, and a word in a list or a matrix is at most an edge.
    lines = data.count(b"\n")
    listed = re.search(rb"(?i)\*(arcslist|edgeslist)", data) and data.count(b" ") + data.count(
        b"\t"
    )
    per_edge = 115 + 150 * request.weighted
    request.require(per_edge * (lines + (listed or 0)), f"reading {lines:,} lines")
    reader = _Reader(request)
    for number, raw in enumerate(io.BytesIO(data), 1):
        if (line := raw.decode().strip()) and line[0] not in "%#":
            try:
                reader.read(line, number)
            except _Malformed as error:
                raise ValueError(f"line {number} {error}: {line!r:.60}") from None
    return reader.network()


class _Malformed(ValueError):
    """What is wrong with the current line."""


class _Reader:
    def __init__(self, request: Request) -> None:
        self.request = request
        self.section = ""
        self.n: int | None = None
        self.first_mode = 0  # in a two-mode network, the vertices that are a matrix's rows
        self.shown: dict[int, str] = {}
        self.by_label: dict[str, int | None] = {}
        self.ends = array("q")
        self.mutual = bytearray()  # for each edge, whether it is no arc
        self.weighted = request.own_weights("a Pajek file")
        self.values: list[tuple[int, str | float | None]] = []  # with their lines, if `weighted`
        self.cells: list[tuple[int, int]] = []
        self.cell_values: list[tuple[int, str]] = []
        self.n_cells, self.weighted_cells = 0, False
        self.dropped: Counter[str] = Counter()

    def read(self, line: str, number: int) -> None:
        if line[0] == "*":
            self._begin(line[1:].lower().split() or [""], number)
            return
        if self.section not in ("vertices", *_LINKS):
            return
        if self.section in _LINKS and ":" in line:
            line = _RELATION.sub("", line)
        if line.count('"') == 1:
            raise _Malformed("has a quote that is not closed")
        words = [x[2] or x[1] for x in _WORD.finditer(line)] if '"' in line else line.split()
        if self.section == "vertices":
            self._vertex(words)
        elif self.section == "matrix":
            self._matrix_row(words, number)
        elif self.section.endswith("list"):
            # A minus marks an arc that runs the other way.
            first, *others = (self._position(word.removeprefix("-")) for word in words)
            for word, other in zip(words[1:], others, strict=True):
                source, target = (other, first) if word[:1] == "-" else (first, other)
                self._add(source, target, number, 1.0)  # a list has no place for a weight
        else:
            if len(words) < 2:
                raise _Malformed("does not name two vertices")
            weight = words[2] if len(words) > 2 else None
            self._add(self._position(words[0]), self._position(words[1]), number, weight)
            self.dropped["times"] += "[" in line and _INTERVAL.search(line) is not None
            if len(words) > 2 and NUMBER.fullmatch(words[2]):
                self.dropped["weights"] += 1
                if sign(words[2]) <= 0:
                    self.request.doubt_weight(number)

    def _add(self, source: int, target: int, line: int, weight: str | float | None) -> None:
        self.ends.extend((source, target))
        self.mutual.append(self.section.startswith("edges"))
        self.dropped["directions"] += self.section.startswith("arcs")
        if self.weighted:
            self.values.append((line, weight))

    def _checked(self, values: Sequence[tuple[int, Any]]) -> Floats | None:
        if not self.weighted:
            return None
        cells = [value for _, value in values]
        return weights.checked(cells, lambda i: f"line {values[i][0]}", self.request)

    def _begin(self, words: list[str], number: int) -> None:
        self._end_matrix()
        name = words[0].partition(":")[0]
        if name == "vertices" and self.section in _OTHERS:
            return  # the length of a partition or the like
        if name == "vertices":
            if self.n is not None:
                raise _Malformed("begins a second network, and a file must hold one")
            if len(words) < 2 or not COUNT.fullmatch(words[1]):
                raise _Malformed("does not give the number of vertices")
            self.n = int(words[1])
            check_declared(self.n, f"line {number}")
            if len(words) > 2 and COUNT.fullmatch(words[2]):
                self.first_mode = int(words[2])
                if self.first_mode >= self.n:
                    raise _Malformed("leaves no vertices for the second mode")
        elif name in _LINKS and not self.n:
            raise _Malformed("comes before any vertices are declared by *Vertices")
        elif name not in ("network", *_LINKS, *_OTHERS):
            raise _Malformed("begins a section that is not known")
        self.section = name

    def _vertex(self, words: list[str]) -> None:
        position = self._position(words[0])
        if position in self.shown:
            raise _Malformed("describes a vertex for the second time")
        label = self.shown[position] = unescaped(words[1]) if len(words) > 1 else ""
        self.by_label[label] = None if label in self.by_label else position

    def _position(self, word: str) -> int:
        if COUNT.fullmatch(word):
            if 1 <= int(word) <= (self.n or 0):
                return int(word) - 1
        elif (position := self.by_label.get(unescaped(word))) is not None:
            return position
        raise _Malformed(f"names {word!r:.30}, which is not one of the vertices 1 to {self.n}")

    def _shape(self) -> tuple[int, int]:
        n = self.n or 0
        return self.first_mode or n, n - self.first_mode

    def _matrix_row(self, words: list[str], number: int) -> None:
        n_rows, n_columns = self._shape()
        if self.n_cells + len(words) > n_rows * n_columns:
            raise _Malformed(f"runs past the end of the {n_rows} by {n_columns} matrix")
        for cell, word in enumerate(words, self.n_cells):  # a long row may be wrapped
            if word == "0":
                continue
            if not NUMBER.fullmatch(word):
                raise _Malformed(f"has {word!r:.30} in place of a number")
            if sign(word):
                self.cells.append((cell // n_columns, self.first_mode + cell % n_columns))
                self.weighted_cells |= float(word.replace(",", ".")) != 1
                self.cell_values += [(number, word)] * self.weighted
            if sign(word) < 0:
                self.request.doubt_weight(number)
        self.n_cells += len(words)

    def _end_matrix(self) -> None:
        if self.section != "matrix":
            return
        n_rows, n_columns = self._shape()
        if self.n_cells < n_rows * n_columns:
            raise ValueError(
                f"the {n_rows} by {n_columns} matrix is cut short after {self.n_cells} entries"
            )
        edges = np.array(self.cells, np.int64).reshape(-1, 2)
        values = self._checked(self.cell_values)
        if not self.first_mode:
            edges, values, directions = undirected(edges, self.request, values)
            self.dropped["directions"] += directions
        self.dropped["weights"] += len(edges) * self.weighted_cells
        self.ends.extend(edges.ravel().tolist())
        self.mutual.extend([bool(self.first_mode)] * len(edges))
        self.values += [] if values is None else [(0, x) for x in values.tolist()]
        self.cells, self.cell_values, self.n_cells, self.weighted_cells = [], [], 0, False

    def network(self) -> Network:
        self._end_matrix()
        if self.n is None:
            raise ValueError("there is no line *Vertices, with which a Pajek network begins")
        if not self.ends:
            raise ValueError("there are no edges: the file lists none, or is cut short")
        ends = np.frombuffer(self.ends, np.int64)
        given = ends, self.request, self._checked(self.values), np.frombuffer(self.mutual, bool)
        if not any(self.shown.values()):
            return build(np.arange(1, self.n + 1), *given, **self.dropped)
        self.request.require(600 * self.n + 48 * len(ends), f"naming {self.n:,} nodes")
        ids = [str(i + 1) for i in range(self.n)]
        labels = display_labels(ids, [self.shown.get(i) for i in range(self.n)])
        return build(labels, *given, **self.dropped)
