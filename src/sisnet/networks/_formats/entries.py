"""From the entries of a matrix and the names around it to a network, whatever held them."""

import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._results import Floats, Integers
from .._network import Network
from . import weights
from .common import build, check_declared, plain_labels, two_sides, undirected_entries
from .request import Request, format_hint, ignore_hint

WIDE = 8  # an edge list with as many rows as columns, all numbers, is not this wide


@dataclass
class Entries:
    """The cells of a matrix that are not zero. A cell that holds no number has the value NaN."""

    shape: tuple[int, int]
    places: Integers  # a row and a column for each
    values: Floats
    side: list[Any] | None = None  # the names of the rows
    heads: list[Any] | None = None
    # Where a cell is and what it holds, for a message.
    describe: Callable[[int, int], str] = lambda i, j: f"row {i} has NaN"
    text: bool = False  # the names are text, and stand for integers if all of them can


def is_adjacency(cells: Floats) -> bool | None:
    """Whether a square of numbers is an adjacency matrix. None if it could as well be edges."""
    n = len(cells)
    if n >= WIDE:
        return True
    hollow, symmetric = not cells.diagonal().any(), np.array_equal(cells, cells.T)
    if np.isin(cells, (0, 1)).all() or (hollow and symmetric):
        return True
    zeros = (cells == 0).sum()
    return None if hollow or zeros > n or (symmetric and zeros) else False


def ambiguous() -> ValueError:
    return ValueError(
        "this square table of numbers could be an adjacency matrix or an edge list: pass "
        f"{format_hint('matrix')} or {format_hint('edgelist')}"
    )


def network(matrix: Entries, request: Request, **dropped: int) -> Network:
    request.reading["format"] = "two-mode matrix" if request.bipartite else "matrix"
    request.require(120 * len(matrix.values), f"a matrix of {len(matrix.values):,} entries")
    check_declared(max(matrix.shape), "the matrix")
    nodes, rows, columns = _nodes(matrix, request)
    ends = np.stack([rows[matrix.places[:, 0]], columns[matrix.places[:, 1]]], axis=1)
    unknown = np.isnan(matrix.values)
    # The diagonal often holds NA or a dash.
    kept = (ends >= 0).all(axis=1) & ~(unknown & (ends[:, 0] == ends[:, 1]))
    if (faults := kept & unknown).any():
        raise ValueError(f"{matrix.describe(*matrix.places[faults.argmax()])} in place of a number")
    if (negative := kept & (matrix.values < 0)).any():
        request.doubt_weight(int(matrix.places[negative.argmax(), 0]) + matrix.text, "row")
    weighted = bool((kept & (matrix.values != 1)).any())
    ends, values, directions = ends[kept], None, 0
    if request.own_weights("a matrix"):
        cells = matrix.places[kept] + matrix.text
        values = weights.checked(
            matrix.values[kept], lambda i: "row {}, column {}".format(*cells[i]), request
        )
    if not request.bipartite:
        ends, values, directions = undirected_entries(ends, request, values)
    if matrix.text and isinstance(nodes, list):
        nodes = plain_labels(list(map(str, nodes)))
    dropped |= dict(directions=directions, weights=len(ends) * weighted)
    return build(nodes, ends, request, values, request.bipartite, **dropped)


def _nodes(matrix: Entries, request: Request) -> tuple[Any, Integers, Integers]:
    """The nodes, and the node of each row and of each column, or -1 for one that is left out."""
    n_rows, n_columns = matrix.shape
    side, heads = matrix.side, matrix.heads
    if n_rows == n_columns and not request.bipartite:
        if side is heads is None and not request.ignore:
            return np.arange(n_rows), np.arange(n_rows), np.arange(n_rows)
        side, heads = side or heads, heads or side
    if side is heads is None and not (request.bipartite or request.ignore):
        raise _not_square(range(n_rows), range(n_columns))
    request.require(330 * (n_rows + n_columns), f"naming {n_rows + n_columns:,} nodes")
    names: list[Any] = [side or range(n_rows), heads or range(n_columns)]
    kept = [[i for i, x in enumerate(line) if not request.ignores(x)] for line in names]
    if side and heads and not request.bipartite:
        kept = _without_remarks(matrix, names, kept, request)
    side, heads = ([line[i] for i in some] for line, some in zip(names, kept, strict=True))
    nodes: list[Any]
    if request.bipartite:
        nodes, order = two_sides(side, heads, request), list(range(len(side), len(side + heads)))
    elif matrix.side and matrix.heads:
        nodes, order = _match(side, heads, request)
    elif len(side) == len(heads):
        nodes, order = side if matrix.side else heads, list(range(len(side)))
    else:
        raise _not_square(side, heads)
    if len(set(nodes) - {""}) != len(nodes):
        n = len(nodes)
        raise ValueError(f"the {n} nodes of the matrix need {n} different names: {nodes!r:.80}")
    rows, columns = np.full(n_rows, -1), np.full(n_columns, -1)
    rows[kept[0]], columns[kept[1]] = np.arange(len(side)), order
    return nodes, rows, columns


def _not_square(side: Sequence[Any], heads: Sequence[Any], *, spare: bool = True) -> ValueError:
    fewer, more = sorted([side, heads], key=len)
    last = list(more[len(fewer) :][:3])
    return ValueError(
        f"an adjacency matrix must be square, and this has {len(side)} rows and {len(heads)} "
        "columns. It may be cut short. If its rows and columns are different nodes, pass "
        f"{format_hint('bipartite')}; if it is an edge list, pass {format_hint('edgelist')}"
        + f"; if it ends in totals or attributes, pass {ignore_hint(last)}"
        * (spare and len(last) < 3)
    )


def _overlap(side: list[Any], heads: list[Any]) -> set[str]:
    """The names that rows and columns share, if those are most of either's."""
    common = set(map(str, side)) & set(map(str, heads))
    return common if 2 * len(common) > min(len(side), len(heads)) else set()


def _without_remarks(
    matrix: Entries, names: list[Any], kept: list[list[int]], request: Request
) -> list[list[int]]:
    """Leave out a row or column that has no counterpart and holds words, since it is no node."""
    if not (common := _overlap(*names)):
        return kept
    spare = [np.array([str(x) not in common for x in line]) for line in names]
    i, j = matrix.places[np.isnan(matrix.values)].T
    wordy = [set(i[spare[0][i] & ~spare[1][j]]), set(j[spare[1][j] & ~spare[0][i]])]
    if gone := [names[axis][x] for axis in (0, 1) for x in kept[axis] if x in wordy[axis]]:
        request.doubt(
            "spare",
            f"the rows or columns {gone!r:.80} of the matrix hold no numbers, and were left out: "
            f"pass {ignore_hint(gone)} if that is right",
        )
    return [[x for x in kept[axis] if x not in wordy[axis]] for axis in (0, 1)]


def _match(side: list[Any], heads: list[Any], request: Request) -> tuple[list[Any], list[int]]:
    """The nodes, which begin with those of the rows, and the node of each column."""
    position = {str(name): i for i, name in enumerate(side)}
    common = _overlap(side, heads)
    in_order = all(position[str(x)] == j for j, x in enumerate(heads) if str(x) in common)
    if len(side) == len(heads) and len(common) < len(side) and in_order:
        if not all(map(_alike, heads, side)):
            request.doubt(
                "names",
                "the rows and columns of the matrix have different names, and were read as the "
                f"same nodes in the same order: if they are not, pass {format_hint('bipartite')}",
            )
        return side, list(range(len(side)))
    if not common:
        raise _not_square(side, heads, spare=False)
    if spare := [x for x in side + heads if str(x) not in common]:
        fault = f"{spare!r:.80} have a row or a column of the matrix, but not both"
        option = ignore_hint([*(request.ignore or ()), *spare[:20]])
        advice = f"if they are totals or attributes, pass {option}"
        if request.ignore is None:
            raise ValueError(
                f"the matrix has {len(side)} rows and {len(heads)} columns, and {fault}: {advice}; "
                f"if they are nodes, pass {ignore_hint([])}"
            )
        if request.ignore:
            request.doubt("spare", f"{fault}, and were read as nodes: {advice}")
    if len(set(map(str, heads))) < len(heads):
        raise ValueError(f"the columns of the matrix need different names: {heads!r:.80}")
    more = [x for x in heads if str(x) not in position]
    position |= {str(name): i for i, name in enumerate(more, len(side))}
    return side + more, [position[str(x)] for x in heads]


def _alike(head: object, name: object) -> bool:
    """R turns the name 1 into X1 or V1, and a space into a dot, but only along the top."""
    a, b = (
        "".join(filter(str.isalnum, unicodedata.normalize("NFC", str(x).lower())))
        for x in (head, name)
    )
    return a == b or (b.isdigit() and a.endswith(b))
