"""Edge lists."""

import re
import unicodedata
from decimal import Decimal
from typing import Any

import numpy as np

from ..._results import Integers
from .._columns import are_two_kinds
from .._labels import Labels, number, number_objects
from .._network import Network
from . import kernels as k
from . import node_table
from .common import COUNT, INTEGER, NUMBER, apart, build, check_declared
from .heading import Sample
from .layout import judge
from .request import COLUMNS_HINT, HEADER_HINT, Request, format_hint, ignore_hint
from .scan import Scanner
from .table import Table

# What KONECT and SNAP say about a network in the comments at the top.
_KONECT = re.compile(rb"\s*+%[ \t]*+(sym|asym|bip)\b.*+(?:\n%[ \t]*+(\d{1,18})\s)?")
_SNAP_DIRECTED = re.compile(rb"^#[ \t]*+Directed graph", re.MULTILINE)
_SNAP_UNDIRECTED = re.compile(rb"^#[ \t]*+Undirected graph", re.MULTILINE)
_SNAP_EDGES = re.compile(rb"^#[ \t]*+Nodes: *+\d++\s++Edges: *+(\d{1,18})\s", re.MULTILINE)
_BRACKET = re.compile(r"[][()]")
_BRACKETED = re.compile(r"[([]++[^][()]*+[])]++")
_CUT_OPEN = re.compile(r"[([][^])]*+")
_INNER_MARK = re.compile(r"\S[,;|\t]\S")


def is_konect(data: bytes) -> bool:
    return _KONECT.match(data, 0, 10_000) is not None


def parse(table: Table, sample: Sample, request: Request, listed: bytes | None = None) -> Network:
    """`listed` is a table of the nodes that came with the edges."""
    top = table.data[: min(sample.rows[0][0] + 1, 10_000)]
    konect, snap = _KONECT.match(top), _SNAP_EDGES.search(top)
    declared = int((konect and konect[2]) or (snap and snap[1]) or 0)
    if konect:  # its columns are fixed: two nodes, a weight, a time
        request.columns = request.columns or ((0,), (1,))
        request.bipartite |= konect[1] == b"bip"
        if request.weight is True and len(sample.rows[0][1]) > 2:
            request.weight = 2
    request.reading["format"] = "bipartite" if request.bipartite else "edgelist"
    if size := _size_line(table, sample, request):
        sample, declared = Sample(sample.rows[1:], sample.whole), size[1]
        request.header = False
    layout, open_header = judge(table, sample, request)
    if konect and layout.columns == (0, 1) and not request.weighted:
        layout.roles[2:4] = [k.WEIGHT, k.TIME][: len(layout.roles[2:4])]
    scan = Scanner(table, layout, request)
    m = len(scan.ends) + scan.unpaired
    if request.ignore:
        _skip_ignored(scan, request)
    if not len(scan.ends):
        raise ValueError("there are no edges: no row names two nodes")

    nodes: Any
    nodes, ends = _nodes(scan, request)
    _doubt_rows(scan, nodes, ends, open_header)
    if m < declared:
        request.doubt(
            "short", f"the file may be cut short: it declares {declared:,} edges and lists {m:,}"
        )
    if request.bipartite:
        nodes, ends = apart(nodes, ends, request)
    elif listed:
        nodes, ends = node_table.complete(listed, nodes, ends, request)
    elif size and nodes.dtype != object and 0 <= nodes[0] <= nodes[-1] < size[0] + (nodes[0] > 0):
        start = int(nodes[0] > 0)
        nodes, ends = np.arange(start, start + size[0]), nodes[ends] - start
    dropped = np.minimum(scan.counts[[k.WEIGHTS, k.TIMES, k.DIRECTIONS]], len(ends))
    counts = dict(zip(["weights", "times", "directions"], dropped, strict=True))
    if (konect and konect[1] == b"asym") or _SNAP_DIRECTED.search(top):
        counts["directions"] = len(ends)
    values = scan.weights()
    mutual = scan.mutual | bool((konect and konect[1] != b"asym") or _SNAP_UNDIRECTED.search(top))
    del scan  # its arrays are as large as the network's
    return build(nodes, ends, request, values, mutual, unpaired=m - len(ends), **counts)


def _size_line(table: Table, sample: Sample, request: Request) -> tuple[int, int] | None:
    """The nodes and edges that a first line such as ``5 5 4`` counts, as in Matrix Market."""
    (_, first), *rest = sample.rows
    if request.header is not None or len(first) != 3 or not rest:
        return None
    if not all(map(COUNT.fullmatch, first)) or (first[0] != first[1] and not request.bipartite):
        return None
    n, m = max(map(int, first[:2])), int(first[2])
    if not all(COUNT.fullmatch(x) and int(x) <= n for _, row in rest for x in row[:2]):
        return None
    lines = len(rest) if sample.whole else table.data.rstrip().count(b"\n", rest[0][0]) + 1
    if m != lines and (m < lines or any(len(row) != 2 for _, row in rest)):
        return None
    check_declared(n, f"line {table.line(sample.rows[0][0])}")
    return n, m


def _skip_ignored(scan: Scanner, request: Request) -> None:
    codes = [-1 - i for i, name in enumerate(scan.names) if request.ignores(name)]
    codes += [int(x) for x in request.ignored if INTEGER.fullmatch(x) and 0 <= int(x) < 2**63]
    ignored = np.isin(scan.ends, codes)
    scan.keep(~(ignored[:, 0] | ignored[:, 1]))


def _nodes(scan: Scanner, request: Request) -> tuple[Labels, Integers]:
    """The labels in canonical order, and the ends of the edges as positions in them."""
    codes, ends = number(scan.ends.ravel())
    if codes[0] < 0:
        names = [scan.names[-1 - code] if code < 0 else str(code) for code in codes.tolist()]
        typed = _typed(names, codes, scan, request)
        codes, positions = (_number_texts if isinstance(typed[0], str) else number_objects)(typed)
        ends = positions[ends]
    return codes, ends.reshape(-1, 2)


def _number_texts(names: list[str]) -> tuple[Labels, Integers]:
    """`number_objects` for strings alone, which is several times faster."""
    order = sorted(range(len(names)), key=names.__getitem__)
    ordered = np.array(names, object)[order]
    new = np.concatenate([[True], ordered[1:] != ordered[:-1]])
    positions = np.empty(len(names), np.int64)
    positions[order] = np.cumsum(new) - 1
    return ordered[new], positions


def _typed(names: list[str], codes: Integers, scan: Scanner, request: Request) -> list[Any]:
    """The labels as integers if every one is an integer, and as text otherwise."""

    def first(positions: list[int]) -> tuple[int, str]:
        i = max(positions)  # names are numbered downwards as they appear
        return scan.first_line(codes[i]), names[i]

    if all(map(INTEGER.fullmatch, names)):
        return list(map(int, names))
    if words := [i for i, name in enumerate(names) if not NUMBER.fullmatch(name)]:
        if 2 * len(words) < len(names) and not scan.layout.named:
            line, name = first(words)
            request.doubt(
                "word",
                f"line {line} names the node {name!r:.60} where most are numbers, so all labels "
                f"were read as text. If it stands for nobody, pass {ignore_hint([name])}",
            )
        if broken := [i for i in words if "\n" in names[i]]:
            line, name = first(broken)
            request.doubt("break", f"line {line} opens a quote that runs on: {name!r:.60}")
        some = names[:: len(names) // 100 + 1]
        if sum(bool(_INNER_MARK.search(name)) for name in some) > 0.4 * len(some):
            name = next(filter(_INNER_MARK.search, some))
            if b'"' not in scan.table.data[:10_000] and not scan.layout.header:
                request.doubt("marks", f"the file mixes separators: {name!r:.60} is one node")
        unclosed = [x for x in some if _BRACKET.search(_BRACKETED.sub("", x[:200]))]
        # Names such as a chemical's nest their brackets, but do not begin with a cut one.
        cut = any(_CUT_OPEN.fullmatch(x) for x in unclosed)
        if cut and 2 * len(unclosed) >= len(some) > 2 and not request.columns:
            raise ValueError(
                f"the separator cuts through brackets, as in {unclosed[0]!r:.40}: remove those "
                "around an edge, and put a name such as (0, 1) in double quotes"
            )
        # An accent is one character on one system and two on another.
        return [x if x.isascii() else unicodedata.normalize("NFC", x) for x in names]
    if any(re.match(r"[-+]?0\d", name) or len(name) > 1000 for name in names):
        return names  # 007 is a name, and not 7
    values = [Decimal(name.replace(",", ".")) for name in names]
    if fractions := [i for i, x in enumerate(values) if x != x.to_integral_value()]:
        if request.columns:
            return names
        line, name = first(fractions)
        raise ValueError(
            f"line {line} has the fraction {name:.60} in place of a node: {COLUMNS_HINT}"
        )
    # 1,000 and 1.000 are a thousand to some, and must not be merged with 1.
    if any(re.fullmatch(r"[1-9]\d{0,2}[.,]000", x) for x in names) and codes[-1] >= 0:
        return names
    if rounded := [i for i, x in enumerate(values) if x > 1e11 and int(x.as_tuple().exponent) > 0]:
        line, name = first(rounded)
        request.doubt(
            "rounded",
            f"line {line} names the node {name:.60}: a spreadsheet may have rounded long ids, "
            "and so merged nodes",
        )
    return list(map(int, values))


def _doubt_rows(scan: Scanner, labels: Labels, ends: Integers, open_header: bool) -> None:
    request, layout = scan.request, scan.layout
    a, b = layout.columns
    if scan.uneven:
        offset, width = scan.uneven
        request.doubt(
            "uneven",
            f"line {scan.table.line(offset)} has {width} fields and most have {len(layout.roles)}; "
            f"only the fields {a + 1} and {b + 1} of each line were read"
            + " as nodes"
            * request.weighted,
        )
    request.doubt_negative(labels)
    if scan.signs.min() <= 0 and request.weight is None:
        request.doubt_weight(scan.line((scan.signs <= 0).argmax()))
    u, v = labels[ends[0]].tolist()
    if open_header and len(ends) > 1 and not any((ends[1:] == x).any() for x in ends[0]):
        request.doubt(
            "header",
            f"line {scan.line(0)} was read as an edge, but may be a header, since {u!r:.40} and "
            f"{v!r:.40} occur nowhere else: {HEADER_HINT}",
        )
    counts = v == len(ends) - 1 >= 5 and isinstance(u, int) and u >= len(labels) - 2
    if counts and request.header is None and not layout.header:
        request.doubt(
            "header",
            f"line {scan.line(0)} was read as an edge, but may count the nodes and the {v} edges "
            f"below it: {HEADER_HINT}",
        )
    names = layout.header or []
    two_kinds = max(a, b) < len(names) and are_two_kinds(names[a], names[b])
    if two_kinds and not request.bipartite and np.isin(ends[:, 0], ends[:, 1]).any():
        request.doubt(
            "bipartite",
            f"{names[a]!r} and {names[b]!r} were read as one set of nodes: if they are numbered "
            f"apart, pass {format_hint('bipartite')}",
        )
