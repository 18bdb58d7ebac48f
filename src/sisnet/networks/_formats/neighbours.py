"""Lines that name a node and then its neighbours: adjacency lists, and Cytoscape's SIF."""

import re
from array import array
from collections.abc import Iterable, Iterator
from itertools import chain, islice

import numpy as np

from ..._results import Integers
from .._columns import end_columns, neighbour_columns
from .._labels import Labels, number_objects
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
    listed = neighbour_columns(top[0]) if header and top and table.separator else []
    if listed:
        request.took(((0,), tuple(listed)), top[0], top[min(1, len(top) - 1)])

    def lists() -> Iterator[list[str]]:
        for fields in chain(top[header:], rows):
            if listed and not fields[0]:
                raise ValueError(f"a row has neighbours and no node: {fields!r:.80}")
            named = [fields[0], *fields[listed[0] : listed[-1] + 1]] if listed else fields
            node, *neighbours = filter(None, named)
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
    return numbered or bool(neighbour_columns(first)) or end_columns(first) is not None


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
    request.require(100 * entries + 100 * lines, f"reading {entries:,} neighbours")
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
    edges = positions[np.array(ends, np.int64)].reshape(-1, 2)
    if request.reading["format"] != "sif":
        doubt_placeholders(labels, edges, request)
    return build(labels, edges, request, unpaired=unpaired)


def doubt_placeholders(labels: Labels, edges: Integers, request: Request) -> None:
    """A survey fills its empty answers with NA, or with a value that one row then repeats."""
    request.doubt_negative(labels)
    keys = np.sort(edges[:, 0] << 32 | edges[:, 1])
    twice = np.unique(keys[1:][keys[1:] == keys[:-1]] & 0xFFFFFFFF)
    gaps = labels[twice[~np.isin(twice, edges[:, 0])]].tolist()
    gaps = gaps if len(gaps) < 3 else []  # or this is a multigraph
    if labels.dtype == object:
        gaps += [x for x in labels if x in ("NA", "NaN", "nan") and x not in gaps]
    if gaps and request.ignore is None:
        request.doubt(
            "word", f"{gaps[0]!r:.40} was read as a node: if it is nobody, pass {ignore_hint(gaps)}"
        )
