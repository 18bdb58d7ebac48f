"""Find where the rows of a table begin: under a title, a header, both or neither."""

import re
from collections import Counter
from dataclasses import dataclass

from .._columns import end_columns, is_attribute, is_pair, series
from .common import NUMBER
from .request import Request
from .table import Row, Table

HEAD_ROWS, _HEAD_FIELDS, _SPREAD_ROWS, _TITLE_ROWS = 1500, 100_000, 1500, 20


@dataclass
class Sample:
    """The first rows of a table, below its title. `whole` says that there are no others."""

    rows: list[Row]
    whole: bool


def filled(fields: list[str]) -> int:
    return len(fields) - fields.count("")


def usual(values: list[int]) -> int:
    """The most common value, and of several the one that comes last: titles come first."""
    return Counter(reversed(values)).most_common(1)[0][0]


def head_length(width: int) -> int:
    """How many rows at the top of a table are examined."""
    return min(HEAD_ROWS, max(_HEAD_FIELDS // width, _TITLE_ROWS) + 1)


def sample(table: Table, request: Request) -> Sample:
    rows: list[Row] = []
    n_fields, whole = 0, True
    for row in table.rows():
        if rows and len(rows) >= head_length(n_fields // len(rows)):
            whole = False
            break
        rows.append(row)
        n_fields += len(row[1])
    if not rows:
        raise ValueError("there are no edges: the file holds only comments")
    return Sample(rows[_title_length(table, rows, request) :], whole)


def spread(table: Table, after: int) -> list[list[str]]:
    """Rows from all over the rest of a table, since the top of a sorted one is not typical."""
    found = {}
    for offset in range(after, len(table.data), (len(table.data) - after) // _SPREAD_ROWS + 1):
        try:
            start = table.next_line(offset)
            if start < len(table.data) and start not in found and not table.is_comment(start):
                found[start] = table.split(start)[0]
        except ValueError:  # the middle of a quoted field, or a fault that the scan will report
            break
    return list(found.values())


def _title_length(table: Table, rows: list[Row], request: Request) -> int:
    """How many rows at the top belong to no table."""
    cells = [fields for _, fields in rows]
    width = usual([filled(fields) for fields in cells])
    numeric = _has_numbered_nodes([fields for fields in cells if filled(fields) == width][:50])
    widest = max(map(len, cells[len(cells) // 2 :]))

    def is_named_header(fields: list[str]) -> bool:
        return len(fields) <= widest and end_columns(fields[:100]) is not None

    def is_spaced(i: int) -> bool:
        return table.data.count(b"\n", rows[i][0], rows[i + 1][0]) > 1

    def recurs(i: int) -> bool:
        words = set(cells[i][:2]) - {""}
        return any(words.intersection(fields[:2]) for fields in cells[i + 1 :])

    def doubt(i: int) -> None:
        request.doubt(
            "title",
            f"line {table.line(rows[i][0])} is unlike the rest and was skipped as a title: "
            f"{' '.join(cells[i]).strip()!r:.60}",
        )

    top = cells[: min(_TITLE_ROWS, len(cells) - 1)]
    for i, fields in enumerate(top):
        if _numbers(fields) >= 2:
            break
        if is_named_header(fields):
            titled = numeric or i < 2 or all(filled(above) != width for above in top[:i])
            if i == 0 or (titled and is_header(fields, cells[i + 1 :], (0, 1))):
                if i and recurs(i - 1):
                    doubt(i - 1)
                return i
            break

    for i, fields in enumerate(top):
        words = filled(fields) - _numbers(fields)
        if filled(fields) == 1 and width > 1:
            text = "".join(fields)
            certain = words and (numeric or " " in text or text.startswith("sep="))
            if not words and len(fields) > 1:
                return i  # an edge that lacks a node
        elif numeric and words and not _numbers(fields[:1]):
            # Of the rows of words above rows of numbers, the last may be a header.
            below = cells[i + 1]
            fits = len(below) - 1 <= len(fields) <= widest or filled(fields) == width
            if fits and (_numbers(below[:2]) or filled(fields) < filled(below) == _numbers(below)):
                return i
            certain = is_spaced(i) or filled(fields) != width
        elif not table.separator and len(fields) > widest:
            if words < 2 or (words == 2 and len(cells) < 4) or recurs(i):
                return i
            certain = False
        else:
            return i
        if not certain:
            doubt(i)
    return len(top)


def _has_numbered_nodes(rows: list[list[str]]) -> bool:
    """Whether rows begin with two numbers, but for a few at the top whose words never recur."""
    start = next((i for i, row in enumerate(rows[:4]) if _numbers(row[:2]) == 2), None)
    words = [word for row in rows[:start] for word in row[:2]]
    numbered = start is not None and all(_numbers(row[:2]) == 2 for row in rows[start:])
    return numbered and len(set(words)) == len(words)


def _numbers(fields: list[str]) -> int:
    return sum(NUMBER.fullmatch(field) is not None for field in fields)


def is_header(first: list[str], body: list[list[str]], columns: tuple[int, int]) -> bool | None:
    """Whether the first row names the columns. None if only the rest of the file can tell."""
    body = [fields for fields in body if fields != first]
    named = end_columns(first)
    if named and any(all(row[i : i + 1] == [first[i]] for i in named) for row in body):
        named = None  # these are values, such as the roles of the two nodes
    columns = named or columns
    names = {first[i] for i in columns if i < len(first)}
    nodes = [fields[i] for fields in body for i in columns if i < len(fields)]
    counted = [str(i) for i in range(len(first))]
    cornered = body and len(first) > 2 and not first[0] and all(fields[0] for fields in body)
    if cornered and (not _numbers(first) or first[1:] == counted[:-1]):
        return True  # the corner above a column of row names
    if first == counted and len(body) > 1 and not _numbers(nodes):
        return True  # how pandas heads columns without names
    if _numbers(list(names)):
        return False
    # Names such as node1, Person A or u suit a node as well as a column.
    if named and (not body or all(shape(name) == name for name in names)):
        return True
    if names.intersection(nodes):
        return False
    for i, name in enumerate(first):
        below = [fields[i] for fields in body if i < len(fields) and fields[i]]
        if name and below and _numbers(below) > 0.9 * len(below):
            if NUMBER.fullmatch(name):
                return False
            if i in columns or is_attribute(name):
                return True
    shapes = {shape(name) for name in names}
    paired = len(names) == 2 and is_pair(*sorted(names))
    paired = paired or (series(first[1:]) > 1 and shape(first[0]) != shape(first[1]))
    if (named or (paired and body)) and not any(shape(node) in shapes for node in nodes):
        return True
    if sum(map(is_attribute, first)) and not any(is_attribute(x) for row in body for x in row):
        return len(first) > 2 or None
    return None


def shape(name: str) -> str:
    return re.sub(r"\d+|^.$|(?<=[\W_])[a-zA-Z]$|(?<=[a-z])[A-Z]$", "#", name)


def comment_above(table: Table, offset: int, width: int) -> list[str] | None:
    """The names in a header that is written as a comment, such as ``# time source target``."""
    lines = table.data[max(offset - 2000, 0) : offset].decode(errors="ignore").strip()
    line = lines.rpartition("\n")[2].strip()
    if line[:1] in ("#", "%"):
        for separator in table.separator or None, None, ",":
            names = [name.strip() for name in line.lstrip("#% ").split(separator)]
            if len(names) == width and end_columns(names):
                return names
    return None
