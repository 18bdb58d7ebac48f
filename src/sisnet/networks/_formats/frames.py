"""DataFrames and arrays. A sample of the cells, as text, is judged as a file's is."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._results import Integers
from .._columns import is_index, neighbour_columns
from .._labels import Labels, number, number_objects
from .._network import Network
from . import entries, heading, matrix, weigh, weights
from . import kernels as k
from .column import MAX_COLUMNS, Column, roles
from .common import INTEGER, NUMBER, apart, build, check_declared, joined
from .heading import Sample
from .neighbours import doubt_placeholders
from .request import Request, check_width, format_hint, ignore_hint

Cells = NDArray[Any]


def columns_of(frame: Any) -> list[Cells]:
    columns = []
    for i in range(frame.shape[1]):
        column = frame.iloc[:, i]
        # Left to itself, pandas would turn integers with gaps into floats, and so round them.
        plain = isinstance(column.dtype, np.dtype) and column.dtype != object
        columns.append(column.to_numpy() if plain else column.to_numpy(object, na_value=None))
    return columns


def from_frame(frame: Any, request: Request) -> Network:
    heads, side = list(frame.columns), list(frame.index[: max(frame.shape[1], 5) * 10])
    if len(heads) < 2:
        raise ValueError(f"a DataFrame of edges needs two columns, but has {len(heads)}")
    if not side:
        raise ValueError("the network has no edges")
    columns = columns_of(frame)
    # A filtered or joined table of edges has numbers down its side too.
    labelled = (frame.index.name is not None or side != list(range(len(side)))) and (
        set(map(str, side)) & set(map(str, heads)) or not isinstance(side[0], int | np.integer)
    )
    named = heads != list(range(len(heads))) or (labelled and len(heads) == len(frame) > 2)
    index = frame.index.to_numpy(object) if labelled else None
    return from_columns(columns, heads if named else None, index, request)


def from_array(x: Any, request: Request, *, rows: bool = False) -> Network:
    """`rows` says that the caller wrote tuples, which are edges unless they look like a matrix."""
    if np.ma.is_masked(x):
        raise ValueError("a node label is missing (masked)")
    array = np.asarray(x)
    if array.dtype.names and array.ndim == 1:
        names = list(array.dtype.names)
        return from_columns([array[name] for name in names], names, None, request)
    if not array.size:
        raise ValueError("the network has no edges")
    if array.ndim != 2 or array.shape[1] < 2:
        raise ValueError(f"an array must be a matrix, or edges of shape (m, 2), not {array.shape}")
    n, width = array.shape
    if width == 3 and request.weighted and (rows or n != 3) and not request.format:
        own = request.weight is True or request.weight == 2
        if own and not request.columns:  # nothing is left to judge
            request.columns, request.weight = ((0,), (1,)), 2
    if width == 2 and not (request.format or request.columns or request.ignore):
        request.require(120 * n, f"a network of {n:,} edges")
        labels, ends = number(array.ravel())
        request.doubt_negative(labels)
        return build(labels, ends, request)
    rows = rows or request.names_weight
    if n == 2 < width and not (rows or request.columns or request.format in ("matrix", "adjlist")):
        fractions = array.dtype.kind == "f" and (array % 1 != 0).any()
        two_mode = request.bipartite and np.isin(array, (0, 1)).all()
        if width == 3 and not (fractions or two_mode or request.format):
            raise ValueError(
                "an array of shape (2, 3) could be three edges, or two with weights: pass its "
                "transpose for the first, and columns=(0, 1) for the second"
            )
        if not (fractions or two_mode):
            array = array.T
    elif n == 3 and width >= entries.WIDE and not (rows or request.columns or request.format):
        raise ValueError(
            f"an array of shape {array.shape} has few rows: if each column is an edge, pass its "
            f"transpose; if it is a two-mode matrix, pass {format_hint('bipartite')}"
        )
    if rows and not request.format and (width == 3 or array.dtype == object):
        square = n == width and array.dtype != object and entries.is_adjacency(array)
        request.format = "matrix" if square and not request.names_weight else "edgelist"
    return from_columns(list(array.T), None, None, request)


def from_sparse(x: Any, request: Request) -> Network:
    if len(x.shape) != 2:
        raise ValueError(f"an adjacency matrix must be square, not of shape {x.shape}")
    check_declared(max(x.shape), "the matrix")
    request.require(160 * x.nnz + 72 * max(x.shape), f"a matrix of {x.nnz:,} entries")
    cells = x.tocsr(copy=True)
    cells.sum_duplicates()
    cells.eliminate_zeros()
    cells = cells.tocoo()
    places = np.stack([cells.row, cells.col], axis=1, dtype=np.int64)
    if cells.dtype.kind == "c" and request.own_weights("a matrix"):
        raise ValueError(f"weights must be real numbers, not {cells.dtype}")
    values = np.abs(cells.data) if cells.dtype.kind == "c" else cells.data.astype(float)
    del cells
    return entries.network(entries.Entries(x.shape, places, values), request)


def _text(value: Any) -> str:
    """A cell as a file would hold it."""
    if isinstance(value, float | np.floating):
        return "" if value != value else str(int(value) if value.is_integer() else value)
    return "" if value is None else str(value)


def _texts(column: Cells) -> list[str]:
    return [_text(x) for x in (column if column.dtype.kind in "mM" else column.tolist())]


def from_columns(
    columns: list[Cells], heads: list[Any] | None, index: Cells | None, request: Request
) -> Network:
    m = len(columns[0])
    if not m:
        raise ValueError("the network has no edges")
    if request.format == "adjlist":
        listed = neighbour_columns([*map(str, heads or ())]) or range(1, len(columns))
        return _neighbour_lists([columns[i] for i in (0, *listed)], request)
    names = heads and ["" if _is_unnamed(x) else _text(x) for x in heads]
    if request.format == "matrix" or _is_matrix(columns, names, index, request):
        return _matrix(columns, heads, index, request)

    n_top = heading.HEAD_ROWS if len(columns) > 2 or request.columns else 1
    top = min(m, n_top)
    some = np.r_[:top, top : m : (m - top) // n_top + 1]
    sample = [Column(_texts(column[some])) for column in columns[:MAX_COLUMNS]]
    if len(columns) == 2 and not request.columns:
        ends = weigh.resolve(request, None)
    else:
        ends = weigh.choose(sample, names, len(columns), request)
    check_width(ends, len(columns))
    request.reading["format"] = "bipartite" if request.bipartite else "edgelist"
    request.took(ends, names, [column.values[0] for column in sample])
    held = roles(len(columns), sample, names, ends, request)

    request.require(m * (140 + 200 * (len(ends[0]) > 1)), f"a network of {m:,} edges")
    kept = np.ones(m, bool)
    for i in ends[0] + ends[1]:
        kept &= ~_nobody(columns[i], request)
    if not kept.any():
        raise ValueError("the network has no edges: every row has a missing node")
    labels, positions = number(_stacked([_end(columns, end, kept) for end in ends]).ravel())
    positions = positions.reshape(-1, 2)
    labels, positions = _one_type(labels, positions, request)
    request.doubt_negative(labels)
    numbers = heads and all(isinstance(x, str) and NUMBER.fullmatch(x) for x in heads)
    if numbers and heads != [str(i) for i in range(len(columns))]:
        request.doubt(
            "header",
            f"the columns are called {names!r:.60}, which may be the first edge: if so, give "
            "header=None to pandas",
        )
    values, mutual = None, np.zeros(1, bool)
    if k.WEIGHT in held and request.weighted:
        cells, places = columns[held.index(k.WEIGHT)][kept], np.flatnonzero(kept)
        values = weights.checked(cells, lambda i: f"row {places[i]}", request)
    elif k.WEIGHT in held and (low := kept & (_numbers(columns[held.index(k.WEIGHT)]) <= 0)).any():
        request.doubt_weight(int(low.argmax()), "row")
    n = len(positions)
    counts = dict(weights=n * (k.WEIGHT in held or k.OTHER in held), times=n * (k.TIME in held))
    if k.DIRECTION in held:
        marks = np.array([x[:1].lower() for x in _texts(columns[held.index(k.DIRECTION)][kept])])
        mutual, counts["directions"] = marks == "u", int((marks == "d").sum())
    nodes, positions = (
        apart(labels, positions, request) if request.bipartite else (labels, positions)
    )
    return build(nodes, positions, request, values, mutual, unpaired=m - n, **counts)


def _one_type(labels: Labels, ends: Integers, request: Request) -> tuple[Labels, Integers]:
    """One stray word makes pandas read a column of numbers as text, and so doubles the nodes."""
    if labels.dtype != object or not isinstance(labels[0], int):
        return labels, ends
    texts = [str(x) for x in labels]
    if request.ignore and all(map(INTEGER.fullmatch, texts)):
        labels, positions = number_objects(list(map(int, texts)))
        return labels, positions[ends]
    if len(set(texts)) < len(texts):
        words = [x for x in texts if not INTEGER.fullmatch(x)][:5]
        request.doubt(
            "word",
            "some ids occur both as numbers and as text, and were read as different nodes: give "
            "the columns one type" + f", or pass {ignore_hint(words)}" * bool(words),
        )
    return labels, ends


def _neighbour_lists(columns: list[Cells], request: Request) -> Network:
    request.require(200 * len(columns) * len(columns[0]), "the table")
    named, *others = (~_nobody(column, request) for column in columns)
    pairs = [
        _stacked([columns[0][named & x], y[named & x]])
        for x, y in zip(others, columns[1:], strict=True)
    ]
    values = [x for cells in (*pairs, columns[0][named]) for x in cells.ravel().tolist()]
    labels, positions = number_objects(values)
    edges = positions[: len(values) - named.sum()].reshape(-1, 2)
    doubt_placeholders(labels, edges, request)
    return build(labels, edges, request)


def _is_unnamed(head: Any) -> bool:
    return str(head).startswith("Unnamed: ")


def _number(cell: Any) -> float:
    value = matrix.value(_text(cell))
    return np.nan if value is None else value


def _numbers(column: Cells) -> Cells:
    if column.dtype.kind in "biuf":
        return column
    return np.fromiter(map(_number, column), float, len(column))


def _nobody(column: Cells, request: Request) -> NDArray[np.bool_]:
    """The cells that name no node."""
    if column.dtype.kind in "iuf":
        ignored = [int(x) for x in request.ignored if x.removeprefix("-").isdigit()]
        return np.isin(column, ignored) | (column != column)
    gaps = (x is None or x != x or x == "" or request.ignores(x) for x in column.tolist())
    return np.fromiter(gaps, bool, len(column))


def _end(columns: list[Cells], end: tuple[int, ...], kept: NDArray[np.bool_]) -> Cells:
    if len(end) == 1:
        return columns[end[0]][kept]
    parts = zip(*(_texts(columns[i][kept]) for i in end), strict=True)
    return np.array([joined(x) for x in parts], object)


def _stacked(columns: list[Cells]) -> Cells:
    if columns[0].dtype != columns[1].dtype:
        for column in columns:
            if column.dtype.kind == "f":
                number(column)  # refuses fractions, which are weights rather than labels
        # A common NumPy type could round large integers, or turn them into text.
        columns = [column.astype(object) for column in columns]
    return np.stack(columns, axis=1)


def _rows(columns: list[Cells], names: list[str] | None, index: Cells | None) -> Sample:
    """The top of the table, as it would be written to a file."""
    n = heading.head_length(len(columns))
    if index is not None:
        columns, names = [index, *columns], ["", *(names or map(str, range(len(columns))))]
    rows = [list(row) for row in zip(*(_texts(column[:n]) for column in columns), strict=True)]
    return Sample(list(enumerate([names, *rows] if names else rows)), len(columns[0]) <= n)


def _is_matrix(
    columns: list[Cells], names: list[str] | None, index: Cells | None, request: Request
) -> bool:
    if request.columns or request.format == "edgelist" or request.names_column:
        return False
    if index is not None and names and sorted(_texts(index[: len(names) + 1])) == sorted(names):
        return True
    if len(columns) == 2 and not request.bipartite:
        return False
    request.header = names is not None or index is not None
    if matrix.is_matrix(_rows(columns, names, index), request):
        return True
    square = len(columns) == len(columns[0]) and all(x.dtype.kind in "biuf" for x in columns)
    if square and len(columns) >= entries.WIDE and not names:
        return True
    if square and not request.header and not request.format:
        request.doubt(
            "matrix",
            f"each row of this square table was read as an edge: pass {format_hint('edgelist')} "
            f"if that is right, or else {format_hint('matrix')}",
        )
    return False


def _matrix(
    columns: list[Cells], heads: list[Any] | None, index: Cells | None, request: Request
) -> Network:
    if index is None and heads:
        # Names that were read as a first column, beside which there must still be a square.
        first, m = _texts(columns[0]), len(columns[0])
        words = not any(matrix.value(x) is not None for x in first)
        spare = len(columns) == m + 1 and len(set(first)) == m
        if words or spare or _is_unnamed(heads[0]) or (is_index(heads[0]) and len(set(first)) == m):
            index, columns, heads = columns[0], columns[1:], heads[1:]
        elif set(map(str, heads)) == set(map(str, range(m))):
            index = np.arange(m)  # the columns may come in another order
    found, n = [], 0
    for j, column in enumerate(columns):
        values = _numbers(column)
        rows = np.flatnonzero(values)
        request.require(1000 * j + 150 * (n := n + len(rows)), f"a matrix of over {n:,} entries")
        found.append((rows, np.full(len(rows), j), values[rows].astype(float)))
    rows, places, values = map(np.concatenate, zip(*found, strict=True))
    del found
    side = None if index is None else index.tolist()
    if side and not heads:
        heads = list(range(len(columns)))
    cells = entries.Entries(
        (len(columns[0]), len(columns)), np.c_[rows, places], values, side, heads
    )
    del rows, places
    return entries.network(cells, request)
