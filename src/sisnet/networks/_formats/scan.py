"""Read two columns of a table, once its layout is known."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..._results import Floats
from . import kernels as k
from . import weights
from .common import NUMBER, joined, sign
from .request import COLUMNS_HINT, Ends, Request
from .table import Table

COMPILE_ABOVE = 2**22  # bytes. Python reads that much in less time than Numba takes to compile.
_SLICE = 2**24  # bytes between two chances for Ctrl-C
_FIRST_SLOTS = _BLOCK = 2**12
_PLAIN = re.compile(rf"0|[1-9][0-9]{{0,{k.MAX_DIGITS - 1}}}")
_MARK = re.compile(r"[\s,;|]")
_MARKED_NAME = re.compile(rb"[#%][^\s#%]")


@dataclass
class Layout:
    start: int  # the offset of the first row of edges
    ends: Ends
    roles: list[int]  # one for each column
    least: int  # a row with fewer fields is short
    header: list[str] | None = None
    named: bool = False  # the nodes are words, not numbers
    strict: bool = False  # a row without a partner is a fault

    @property
    def columns(self) -> tuple[int, int]:
        """The first column of each end."""
        return self.ends[0][0], self.ends[1][0]


class Scanner:
    """The rows of a table as arrays.

    An entry of `ends` is a node's own number if it is written as a plain integer, and otherwise
    -1 minus its position in `names`. `signs` holds the sign of each row's weight, and `mutual`
    whether it is marked as undirected.
    """

    def __init__(self, table: Table, layout: Layout, request: Request) -> None:
        self.table, self.layout, self.request = table, layout, request
        data = table.data
        table.width = layout.least
        size = min(data.count(b"\n"), len(data) // 4 + 1)
        self._several = len(layout.ends[0]) > 1
        compiled = len(data) > COMPILE_ABOVE and not self._several
        self._weighted = request.weighted and k.WEIGHT in layout.roles
        per_line = (100 if compiled else 220) + 130 * self._weighted
        request.require(per_line * size, f"reading {size:,} lines")
        self.ends = np.empty((size, 2), np.int64)
        self.offsets = np.empty(size, np.int64)
        self.signs = np.empty(size, np.int8)
        self.mutual = np.zeros(size, bool)
        # Where the kernel found a row's weight. For a row that Python read, (-1, its place here).
        self._spans = np.zeros((size * self._weighted, 2), np.int64)
        self._cells: list[str] = []
        self.counts = np.zeros(5, np.int64)
        self.uneven: tuple[int, int] | None = None  # the offset and width of the first such row
        self.unpaired = 0  # rows that were skipped
        self._codes: dict[str, int] = {}
        self._slots = np.zeros((0, 4), np.int64)

        self._last = max(layout.ends[0] + layout.ends[1])

        if compiled:
            self._read_compiled()
        else:
            offset = layout.start
            while (offset := table.skip_blanks(offset)) < len(data):
                offset = self.take(offset)
        self.keep(slice(self.counts[k.ROWS]))
        n_names = int(self.counts[k.NAMES])
        request.require(100 * size + 400 * n_names, f"naming {n_names:,} nodes")
        # The kernel and Python number names apart, so one name may be listed twice.
        spans = np.zeros((self.counts[k.NAMES], 2), np.int64)
        used = self._slots[self._slots[:, k.KEY] != 0]
        spans[-1 - used[:, k.CODE]] = used[:, [k.START, k.STOP]]
        self.names = [data[i:j].decode() for i, j in zip(*spans.T.tolist(), strict=True)]
        for name, code in self._codes.items():
            if code < 0:
                self.names[-1 - code] = name

    def keep(self, rows: slice | NDArray[np.bool_]) -> None:
        """Leave only these rows, in every array that has an entry for each."""
        self.ends, self.offsets, self.signs = self.ends[rows], self.offsets[rows], self.signs[rows]
        self.mutual = self.mutual[rows]
        if self._weighted:
            self._spans = self._spans[rows]

    def weights(self) -> Floats | None:
        """The checked weight of each row, if they were asked for and a column holds them."""
        if not self._weighted:
            return None
        data, cells = self.table.data, []
        for first in range(0, len(self._spans), _BLOCK):
            spans = zip(*self._spans[first : first + _BLOCK].T.tolist(), strict=True)
            cells += [self._cells[j] if i < 0 else data[i:j].decode() for i, j in spans]
        return weights.from_texts(cells, lambda row: f"line {self.line(row)}", self.request)

    def line(self, row: int | np.integer) -> int:
        return self.table.line(int(self.offsets[row]))

    def first_line(self, code: int) -> int:
        return self.line((self.ends.ravel() == code).argmax() // 2)

    def _read_compiled(self) -> None:
        data, layout = self.table.data, self.layout
        a, b = layout.columns
        heading = layout.header[a] if layout.header and a < len(layout.header) else ""
        fixed = (
            ord(self.table.separator or "\0"),
            a,
            b,
            np.array(layout.roles, np.int64),
            np.frombuffer(heading.encode(), np.uint8),
        )
        results = self.counts, self.ends, self.offsets, self.signs, self._spans, self.mutual
        text, slots = np.frombuffer(data, np.uint8), np.zeros((_FIRST_SLOTS, 4), np.int64)
        offset = layout.start
        while offset < len(data):
            if 2 * self.counts[k.NAMES] >= len(slots):
                old, slots = slots, np.zeros((4 * len(slots), 4), np.int64)
                k.rehash(old, slots)
            until = min(offset + _SLICE, len(data))
            offset = k.scan_lines(text, offset, until, *fixed, slots, *results)
            if offset < until:
                offset = self.take(offset)
        self._slots = slots

    def take(self, offset: int) -> int:
        """Read the row at `offset`, and return the offset after it."""
        table, layout, counts = self.table, self.layout, self.counts
        if table.is_comment(offset) and not self._is_marked_edge(offset):
            return table.next_line(offset)
        fields, stop = table.split(offset)
        if not any(fields) or fields == layout.header:  # files that were joined repeat it
            return stop
        if len(fields) <= self._last:
            self._skip_short(offset, stop, fields)
            return stop
        a, b = layout.ends[0][0], layout.ends[1][0]
        u, v = fields[a], fields[b]
        if self._several:
            parts = [[fields[i] for i in end] for end in layout.ends]
            u, v = (
                joined(x) if all(x) and not any(map(self.request.ignores, x)) else "" for x in parts
            )
        if not u or not v:
            self.unpaired += 1
            return stop
        if len(fields) < layout.least or any(fields[len(layout.roles) :]):
            self._note_uneven(offset, fields)
        row = counts[k.ROWS]
        self.ends[row] = self._code(u), self._code(v)
        self.offsets[row], self.signs[row] = offset, 1
        counts[k.ROWS] = row + 1
        if len(fields) > 2:
            roles = set()
            for i, field in enumerate(fields):
                if field and i != a and i != b:
                    role = layout.roles[i] if i < len(layout.roles) else k.OTHER
                    roles.add(role)
                    if role == k.WEIGHT:
                        self.signs[row] = sign(field)
                        if self._weighted:
                            self._spans[row] = -1, len(self._cells)
                            self._cells.append(field)
                    elif role == k.DIRECTION:
                        counts[k.DIRECTIONS] += field[0] in "dD"
                        self.mutual[row] = field[0] not in "dD"
            counts[k.WEIGHTS] += k.WEIGHT in roles or k.OTHER in roles
            counts[k.TIMES] += k.TIME in roles
        return stop

    def _skip_short(self, offset: int, stop: int, fields: list[str]) -> None:
        """A line that ends before its second node, which may also be damage."""
        table = self.table
        cut = table.skip_blanks(stop) == len(table.data) and "lone" not in self.request.doubts
        mixed = len(fields) == 1 and not self.layout.header and _MARK.search(fields[0])
        if self.layout.strict or cut or mixed:
            cause = ". The file may be cut short: remove the line if it is not" * (
                cut and not mixed
            )
            raise ValueError(
                f"line {table.line(offset)} does not name two nodes: found {fields!r:.80}{cause}"
            )
        self.unpaired += 1
        if "lone" not in self.request.doubts:
            self.request.doubt(
                "lone",
                f"line {table.line(offset)} ends before its second node, and such lines were "
                f"skipped: found {fields!r:.80}",
            )

    def _code(self, name: str) -> int:
        if (code := self._codes.get(name)) is None:
            if _PLAIN.fullmatch(name):
                code = int(name)
            else:
                self.counts[k.NAMES] += 1
                code = -int(self.counts[k.NAMES])
            self._codes[name] = code
        return code

    def _note_uneven(self, offset: int, fields: list[str]) -> None:
        layout = self.layout
        self.uneven = self.uneven or (offset, len(fields))
        words = [x for x in fields[self._last + 1 :] if x and not NUMBER.fullmatch(x)]
        if layout.named and words and len(fields) > len(layout.roles) and not self.request.columns:
            mark = repr(self.table.separator) if self.table.separator else "a space"
            raise ValueError(
                f"line {self.table.line(offset)} has {len(fields)} fields and others have "
                f"{len(layout.roles)}: put a name that holds {mark} in double quotes, or "
                + COLUMNS_HINT
            )

    def _is_marked_edge(self, offset: int) -> bool:
        """Whether what looks like a comment is an edge from a node such as ``#1 fan``."""
        table, layout = self.table, self.layout
        if not layout.named or not _MARKED_NAME.match(table.data, offset):
            return False
        try:
            if len(table.split(offset)[0]) != len(layout.roles):
                return False
        except ValueError:
            return False
        edge = bool(table.separator) and bool(layout.header or self.counts[k.ROWS])
        if "marked" not in self.request.doubts:
            self.request.doubt(
                "marked",
                f"line {table.line(offset)} could be a comment or an edge, and was read as "
                f"{'an edge' if edge else 'a comment'}: put a space after the mark of a comment, "
                "and double quotes around a name that begins with one",
            )
        return edge
