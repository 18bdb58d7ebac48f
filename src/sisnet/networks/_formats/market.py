"""Matrix Market files.

SciPy's reader is not used: the body is an edge list, and reading it as one gives the same limits,
line numbers and tolerance of how a file was saved as the other formats have.
"""

import re
from itertools import islice

import numpy as np

from ..._results import Floats, Integers
from .._labels import number
from .._network import Network
from . import kernels as k
from . import weights
from .common import COUNT, NUMBER, build, check_declared, sign, two_sides, undirected_entries
from .request import Request, format_hint
from .scan import Layout, Scanner
from .table import Table

_BANNER = re.compile(
    rb"\s*+%++ ?MatrixMarket[ \t]++matrix[ \t]++(coordinate|array)[ \t]++"
    rb"(pattern|real|double|integer|complex|unsigned-integer)[ \t]++"
    rb"(general|symmetric|skew-symmetric|hermitian)",
    re.IGNORECASE,
)


def parse(data: bytes, request: Request) -> Network:
    if not (banner := _BANNER.match(data)):
        raise ValueError(
            "line 1 is no banner such as '%%MatrixMarket matrix coordinate pattern symmetric'"
        )
    storage, field, symmetry = (word.decode().lower() for word in banner.groups())
    table = Table(data, "")
    offset, size = next(table.rows(), (len(data), []))
    if len(size) != (3 if storage == "coordinate" else 2) or not all(map(COUNT.fullmatch, size)):
        raise ValueError(f"line {table.line(offset)} does not give the size of the matrix")
    n_rows, n_columns, *count = map(int, size)
    check_declared(max(n_rows, n_columns), f"line {table.line(offset)}")
    if n_rows != n_columns and not request.bipartite:
        raise ValueError(
            f"an adjacency matrix must be square, and this is {n_rows} by {n_columns}: if its rows "
            f"and columns are different nodes, pass {format_hint('bipartite')}"
        )
    if n_rows != n_columns and symmetry != "general":
        raise ValueError(f"a matrix of {n_rows} by {n_columns} cannot be {symmetry}")
    shape, start, zeros = (n_rows, n_columns), table.next_line(offset), 0
    wanted = request.own_weights("a matrix")
    if wanted and (field == "complex" or symmetry == "skew-symmetric"):
        raise ValueError("weights must be real and not negative, and this matrix's values are not")
    if storage == "coordinate":
        ends, values, zeros, weighted = _coordinates(table, start, shape, count[0], field, request)
    else:
        (ends, values), weighted = _array(table, start, shape, symmetry, request), True

    directions = 0
    if request.bipartite:
        if symmetry != "general":
            off = ends[:, 0] != ends[:, 1]
            ends = np.concatenate([ends, ends[off, ::-1]])
            values = None if values is None else np.concatenate([values, values[off]])
        ends[:, 1] += n_rows
        sides = two_sides(range(1, n_rows + 1), range(1, n_columns + 1), request)
    elif symmetry == "general":
        ends, values, directions = undirected_entries(ends, request, values)
    return build(
        sides if request.bipartite else np.arange(1, n_rows + 1),
        ends,
        request,
        values,
        request.bipartite or symmetry != "general",
        directions=directions,
        weights=len(ends) * weighted,
        zeros=zeros,
    )


def _check_count(found: int, declared: int) -> None:
    if found != declared:
        cause = "the file is cut short" if found < declared else "the file is too long"
        raise ValueError(f"{cause}: it declares {declared:,} entries and lists {found:,}")


def _coordinates(
    table: Table, start: int, shape: tuple[int, int], count: int, field: str, request: Request
) -> tuple[Integers, Floats | None, int, bool]:
    """The entries but zeros, their weights if wanted, the zeros, and whether any has a value."""
    values = {"pattern": [], "complex": [k.WEIGHT, k.OTHER]}.get(field, [k.WEIGHT])
    roles = [k.IGNORED, k.IGNORED, *values]
    scan = Scanner(
        table, Layout(start, ((0,), (1,)), roles, least=len(roles), strict=True), request
    )
    ends = scan.ends
    if any(map(COUNT.fullmatch, scan.names)):  # padded with zeros
        codes, positions = number(ends.ravel())
        names = [scan.names[-1 - x] if x < 0 else str(x) for x in codes.tolist()]
        numbers = [min(int(x), 2**62) if COUNT.fullmatch(x) else 0 for x in names]
        ends = np.array(numbers)[positions].reshape(-1, 2)
    if (outside := ((ends < 1) | (ends > shape)).any(axis=1)).any():
        raise ValueError(
            f"line {scan.line(outside.argmax())} is no entry of a {shape[0]} by {shape[1]} matrix, "
            "whose rows and columns count from 1"
        )
    if scan.uneven and scan.uneven[1] < len(roles):
        raise ValueError(f"line {table.line(scan.uneven[0])} lacks the value of its entry")
    _check_count(len(ends), count)
    if field == "complex":  # whose sign is that of the real part, unless that is zero
        for row in np.flatnonzero(scan.signs == 0):
            scan.signs[row] = abs(sign(table.split(int(scan.offsets[row]))[0][3]))
    if (scan.signs < 0).any():
        request.doubt_weight(scan.line(scan.signs.argmin()))
    kept = scan.signs != 0
    found = scan.weights() if request.own_weights("a matrix") else None
    found = None if found is None else found[kept]
    return ends[kept] - 1, found, len(ends) - int(kept.sum()), bool(scan.counts[k.WEIGHTS])


def _array(
    table: Table, start: int, shape: tuple[int, int], symmetry: str, request: Request
) -> tuple[Integers, Floats | None]:
    """Values stand column by column, and if they are mirrored only below the diagonal."""
    n_rows, n_columns = shape
    skip = symmetry == "skew-symmetric"
    general = symmetry == "general"
    declared = n_rows * n_columns if general else (n_rows - skip) * (n_rows - skip + 1) // 2
    places = ((i, j) for j in range(n_columns) for i in range(0 if general else j + skip, n_rows))
    rows, ends, found = table.rows(start), [], 0
    wanted, cells, offsets = request.own_weights("a matrix"), [], []
    for (offset, fields), place in zip(islice(rows, declared), places, strict=False):
        if len(fields) > 2 or not all(map(NUMBER.fullmatch, fields)):
            raise ValueError(f"line {table.line(offset)} is not one value: {fields!r:.60}")
        found += 1
        if any(map(sign, fields)):
            ends.append(place)
            if wanted:
                cells.append(fields[0])
                offsets.append(offset)
        if sign(fields[0]) < 0 and "weight" not in request.doubts and request.weight is None:
            request.doubt_weight(table.line(offset))
    _check_count(found + sum(1 for _ in rows), declared)
    values = weights.checked(cells, lambda i: f"line {table.line(offsets[i])}", request)
    return np.array(ends, np.int64).reshape(-1, 2), values if wanted else None
