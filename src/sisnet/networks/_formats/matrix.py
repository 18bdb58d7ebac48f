"""Dense adjacency matrices, and how to tell one from an edge list."""

from array import array

import numpy as np

from .._columns import end_columns, is_index
from .._network import Network
from . import entries
from .common import NUMBER, sign
from .entries import WIDE, ambiguous
from .heading import Sample
from .request import HEADER_HINT, Request
from .table import Table

_NOTHING = frozenset(["", "0", "0.0", "FALSE", "False", "false"])
_ONE = frozenset(["1", "1.0", "TRUE", "True", "true"])
_ENOUGH = 30  # rows to show what the cells are like
_MARGIN = 4  # rows above, or columns beside, the names


def value(cell: str) -> float | None:
    if cell in _NOTHING or cell in _ONE:
        return float(cell in _ONE)
    return float(cell.replace(",", ".")) if NUMBER.fullmatch(cell) else None


def _trimmed(rows: list[list[str]]) -> list[list[str]]:
    """The rows without the empty fields that end every one of them."""
    width = max((i + 1 for row in rows for i, cell in enumerate(row) if cell), default=1)
    return [row[:width] for row in rows]


def _is_counting(cells: list[str]) -> bool:
    return any(cells == [str(i + start) for i in range(len(cells))] for start in (0, 1))


def _verdict(rows: list[list[str]]) -> bool | None:
    """Whether bare cells are an adjacency matrix. None if they could as well be edges."""
    n = len(rows)
    if n < 3 or any(len(row) != n for row in rows):
        return False
    values = [[value(cell) for cell in row] for row in rows]
    for i in range(n):
        values[i][i] = values[i][i] or 0.0
    if any(None in row for row in values):
        return False
    return entries.is_adjacency(np.array(values, float))


def _corner(sample: Sample) -> tuple[int, int] | None:
    """The row and the column that hold mostly the same names, with numbers where those cross."""
    rows = [fields for _, fields in sample.rows]
    for r, top in enumerate(rows[: min(_MARGIN, len(rows) - 3)]):
        for c in range(min(_MARGIN, len(top))):
            heads = {name: j for j, name in enumerate(top) if j > c and name}
            below = [row for row in rows[r + 1 :] if len(row) == len(top)]
            named = [row for row in below if row[c] in heads]
            most = len(below) if not sample.whole else max(len(below), len(heads))
            if len({row[c] for row in named}) < max(3, most // 2 + 1, len(named)):
                continue
            some = named[:_ENOUGH]
            cells = [value(row[heads[other[c]]]) for row in some for other in some if row != other]
            # pandas numbers the rows and columns of a list of edges too.
            hollow = not any(value(row[heads[row[c]]]) for row in some)
            numbered = NUMBER.fullmatch(some[0][c])
            if 10 * cells.count(None) <= len(cells) and not (
                numbered and (NUMBER.fullmatch(top[c]) or not hollow or 0 not in cells)
            ):
                return r, c
    return None


def _is_two_mode(first: list[str], body: list[list[str]], request: Request) -> bool:
    """Whether a header stands over rows that each have a name of their own, and then counts."""
    side = [row[0] for row in body]
    cells = [value(x) for row in body[:_ENOUGH] for x in row[1:]]
    headed = request.header or not first[0] or any(value(x) is None for x in first[1:])
    if not headed or len(set(side)) < len(side) or None in cells or len(body[0]) < 3:
        return False
    named = all(value(x) is None for x in side)
    sparse = all(any(value(x) == 0 for row in body for x in row[j : j + 1]) for j in (1, 2))
    sparse = sparse and 5 * cells.count(0) >= len(cells)
    if request.bipartite:
        return (named and (len(body[0]) > 3 or not first[0])) or (
            sparse and (not first[0] or set(cells) <= {0, 1})
        )
    return named and sparse and (len(body[0]) > 3 or not first[0])


def _names_recur(first: list[str], body: list[list[str]]) -> bool:
    """Whether the rows are numbers but for one name each, which the first row has too."""
    heads = {x for x in first if value(x) is None}
    words = [[x for x in row if value(x) is None] for row in body]
    recurring = {row[0] for row in words if len(row) == 1} & heads
    return len(heads) > 2 and len(recurring) > max(1, min(len(body), len(heads)) / 2)


def is_matrix(sample: Sample, request: Request) -> bool:
    rows = _trimmed([fields for _, fields in sample.rows])
    first, body = rows[0], rows[1:]
    if not body:
        return False
    if _corner(sample):
        return True
    names = [row[0] for row in body]
    # The same names along the top and down the side.
    if len(body) > 1 and len(set(names)) == len(names) and len(first) - len(names) in (0, 1):
        cornered = len(first) == len(names) or not NUMBER.fullmatch(first[0]) or request.header
        mirrored = set(first[-len(names) :]) == set(names) and len(body[0]) > len(names)
        if cornered and mirrored and all(value(x) is not None for x in body[0][2:]):
            # pandas numbers the rows and columns of a list of edges as it does a matrix's.
            diagonal = [value(x) for i, row in enumerate(body) for x in row[i + 1 : i + 2]]
            if _is_counting(names) and len(names) < 5 and set(diagonal) - {None, 0, 1}:
                raise ambiguous()
            return True
    if end_columns(first) and not all(name[-1:].isdigit() for name in first[1:]):
        return False
    if _names_recur(first, body[:_ENOUGH]) or _is_two_mode(first, body, request):
        return True  # and if it is not square, its parser will say so
    if sample.whole and not (request.bipartite and len(first) < 4):
        verdicts = [_verdict(rows)] if not request.header else []
        words = any(value(x) is None for x in first)
        if request.header or (request.header is None and (words or _is_counting(first))):
            verdicts += [_verdict(body), _verdict([row[1:] for row in body]) or False]
        side = [row[0] for row in rows]
        if _is_counting(side) or all(value(x) is None for x in side):
            verdicts.append(_verdict([row[1:] for row in rows]) or False)
        if any(verdicts):
            return True
        if None in verdicts:
            raise ambiguous()
    # What is left of a matrix that is not square, which its parser will explain.
    for block in rows, body:
        n, most = sorted([len(block), len(first)])
        spare = sample.whole and 4 <= n < min(WIDE, most) and most <= n + 2
        if spare and _verdict([row[:n] for row in block[:n]]):
            return True
    width = len(body[0])
    cells = [value(x) for row in body[:_ENOUGH] for x in row[1:]]
    if width < 4 or cells.count(None) > _ENOUGH or 10 * cells.count(None) > len(cells):
        return False
    binary = set(cells) <= {0, 1} and len(body) > 1 and 0 in cells
    second = [row[1] for row in body if len(row) > 1]
    sparse = 2 * sum(value(x) == 0 for x in second) > len(second)
    return (
        binary
        or ((width >= WIDE or request.bipartite) and sparse)
        or (width > 100 and not sample.whole)
    )


def parse(table: Table, sample: Sample, request: Request) -> Network:
    corner = _corner(sample) if request.header is not False else None
    above, skipped = corner or (0, 0)
    if above or skipped:
        request.doubt(
            "margin",
            f"the names of the matrix were found in line {table.line(sample.rows[above][0])} and "
            f"column {skipped + 1}, and what lies above and to the left was skipped",
        )
    top = [fields for _, fields in sample.rows[above:]]
    header = bool(corner) or _has_header(top, request)
    labelled = bool(corner) or _has_side(top, header, sample.whole)
    width, start = max(map(len, _trimmed(top)[:2])), skipped + labelled
    rows = table.rows(sample.rows[above][0])
    first = next(rows)[1][:width] if header else []
    offsets: list[int] = []
    side, places, values = [], array("q"), array("d")
    for offset, fields in rows:
        if len(fields) < width or any(fields[width:]):
            raise ValueError(
                f"line {table.line(offset)} has {len(fields)} fields, and the matrix has {width}"
            )
        for j, cell in enumerate(fields[start:width]):
            if cell not in _NOTHING and sign(cell):
                number = value(cell)
                places.extend((len(offsets), j))
                values.append(np.nan if number is None else number)
        offsets.append(offset)
        side.append(fields[skipped])
        request.require(150 * len(values), "the matrix")
    if not offsets or width == start:
        raise ValueError("there are no edges: the matrix holds only names")

    def describe(i: int, j: int) -> str:
        return f"line {table.line(offsets[i])} has {table.split(offsets[i])[0][start + j]!r:.40}"

    n = width - start
    heads = [name for name in first if name]
    heads = ([""] * n + (heads if len(heads) >= n and not corner else first))[-n:]
    cells = entries.Entries(
        (len(offsets), n),
        np.frombuffer(places, np.int64).reshape(-1, 2),
        np.frombuffer(values),
        side if labelled else None,
        heads if header else None,
        describe,
        text=True,
    )
    return entries.network(cells, request)


def _has_header(top: list[list[str]], request: Request) -> bool:
    if request.header is not None:
        return request.header
    first, *body = _trimmed(top)
    if not body:
        return False
    if any(value(x) is None for x in first[1:]) or len(first) == len(body[0]) - 1:
        return True
    side = [row[0] for row in body]
    if not first[0] and all(side) and _is_counting(first[1:]) and len(set(side)) == len(side):
        return True
    distinct = len(set(first[1:])) == len(first) - 1 > 1 and len(set(side)) == len(side)
    if distinct and all(side) and set(side) <= set(first[1:]):
        if not first[0] or value(first[0]) is None:
            return True
        if len(side) > 2 and _is_counting(side):
            raise ValueError(
                f"the first row and column could be weights or node numbers: {HEADER_HINT}"
            )
    return _is_counting(first) and len(top) != len(first)


def _has_side(top: list[list[str]], header: bool, whole: bool) -> bool:
    """Whether the first column names the rows."""
    rows = _trimmed(top)
    side = [row[0] for row in rows[header:]]
    if header and not rows[0][0] and len(set(side)) == len(side):
        return True
    if any(value(x) is None for x in side[1:]):
        return len(set(side)) > len(side) / 2
    distinct = len(set(side)) == len(side)
    cells = {x for row in rows[header:] for x in row[1:]}
    ids = is_index(rows[0][0]) or _is_counting(side) or cells <= _NOTHING | _ONE
    if header and distinct and ids and len(rows[0]) != len(side) > 2:
        return True
    if whole:
        return distinct and max(map(len, rows)) == len(side) + 1
    return distinct and (_is_counting(side) or (header and set(side) <= set(rows[0])))
