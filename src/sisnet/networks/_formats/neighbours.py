"""Lines that name a node and then its neighbours: adjacency lists, and Cytoscape's SIF."""

import re
from array import array
from collections.abc import Iterable, Iterator
from itertools import chain, islice

import numpy as np

from .._columns import end_columns, series
from .._labels import number_objects
from .._network import Network
from .common import NUMBER, build, plain_labels
from .heading import shape
from .request import Request, ignore_hint
from .table import Table


def parse_adjacency(data: bytes, request: Request) -> Network:
    """Each line is a node, with or without a colon, and then its neighbours."""
    table = Table(data)
    rows = (fields for _, fields in table.rows())
    top = list(islice(rows, 30))
    header = _is_header(top) if request.header is None else request.header

    def lists() -> Iterator[list[str]]:
        for fields in chain(top[header:], rows):
            node, *neighbours = filter(None, fields)
            if colon := re.fullmatch(r"(.+?) ?:(?: +(.+))?", node):
                node, neighbours = colon[1], [*filter(None, [colon[2]]), *neighbours]
            yield [node, *(x for x in neighbours if x != ":")]

    return _network(table, lists(), request)


def _is_header(rows: list[list[str]]) -> bool:
    """Whether the first row is words that are unlike the names below them."""
    if len(rows) < 2:
        return False
    first, below = list(filter(None, rows[0])), {x for row in rows[1:] for x in row if x}
    if any(NUMBER.fullmatch(x.rstrip(": ")) for x in first):
        return False
    if {shape(x) for x in first} & {shape(x) for x in below}:
        return False
    numbered = 2 * sum(bool(NUMBER.fullmatch(x.rstrip(": "))) for x in below) > len(below)
    return numbered or series(first[1:]) > 1 or end_columns(first) is not None


def parse_sif(data: bytes, request: Request) -> Network:
    """Each line is a node alone, or a node, a kind of edge, and neighbours."""
    table = Table(data, "\t" if b"\t" in data else "")  # where there are tabs, a name has spaces

    def lists() -> Iterator[list[str]]:
        for offset, fields in islice(table.rows(), bool(request.header), None):
            fields = list(filter(None, fields))
            if len(fields) == 2:
                raise ValueError(
                    f"line {table.line(offset)} has two fields, and SIF has a node, a kind of edge "
                    'and a node: for pairs of nodes, pass format="edgelist" (--format edgelist)'
                )
            yield fields[:1] + fields[2:]

    return _network(table, lists(), request)


def _network(table: Table, lists: Iterable[list[str]], request: Request) -> Network:
    data = table.data
    lines, marks = (
        data.count(b"\n"),
        sum(map(data.count, {table.separator.encode() or b" ", b"\t"})),
    )
    entries = min(marks, len(data) // 2)
    request.require(110 * entries + 100 * lines, f"reading {entries:,} neighbours")
    position: dict[str, int] = {}
    ends, unpaired = array("q"), 0
    for names in lists:
        request.reading["sample_row"] = request.reading["sample_row"] or names
        if request.ignore:
            kept = [] if request.ignores(names[0]) else [x for x in names if not request.ignores(x)]
            unpaired += len(names) - max(len(kept), 1)
            names = kept
        found = [position.setdefault(x, len(position)) for x in names]
        for neighbour in found[1:]:
            ends.extend((found[0], neighbour))
    request.require(48 * len(ends) + 400 * len(position), f"naming {len(position):,} nodes")
    labels, positions = number_objects(plain_labels(list(position)))
    request.doubt_negative(labels)
    if request.ignore is None and (gaps := [x for x in ("NA", "NaN", "nan") if x in position]):
        request.doubt(
            "word", f"{gaps[0]!r} was read as a node: if it is nobody, pass {ignore_hint(gaps)}"
        )
    return build(labels, positions[np.array(ends, np.int64)], request, unpaired=unpaired)
