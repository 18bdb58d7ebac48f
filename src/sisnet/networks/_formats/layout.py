"""The layout of an edge list in a file: its header, its width, and what each column holds."""

from .._columns import end_columns
from . import weigh
from .column import MAX_COLUMNS, Column, roles
from .heading import Sample, comment_above, is_header, spread, usual
from .request import COLUMNS_HINT, Request, check_width
from .scan import Layout
from .table import Table


def judge(table: Table, sample: Sample, request: Request) -> tuple[Layout, bool]:
    """The layout, and whether its first row could be a header for all that the sample shows."""
    offset, first = sample.rows[0]
    body = [fields for _, fields in sample.rows[1:]]
    by_name = any(isinstance(x, str) for end in request.columns or () for x in end)
    header = request.header
    commented = comment_above(table, offset, len(first))
    if header is None and by_name:
        header = not commented
    elif header is None:
        a, b = weigh.resolve(request, None)
        header = is_header(first, body, (a[0], b[0]))
    if header:
        body = [fields for fields in body if fields != first]
        if not body:
            raise ValueError("there are no edges: the file holds only a header")
    else:
        body.insert(0, first)
    width = usual([len(fields) for fields in body if len(fields) > 1] or [1])
    names = first if header else commented
    # R's write.table gives the column of row names no heading.
    shifted = header and len(first) == width - 1 and table.data[offset] == ord('"')
    if shifted and all(fields[-1] for fields in body) and Column.of(body, 0).counts_rows:
        names = ["", *first]
    elif header and len(first) > width and (table.separator or end_columns(first)):
        width = len(first)
    if not sample.whole:
        body += [fields for fields in spread(table, sample.rows[-1][0]) if len(fields) == width]
    widest = max(map(len, body))
    columns = [Column.of(body, i) for i in range(min(max(widest, width, 2), MAX_COLUMNS))]

    unnamed = names and not request.columns and not end_columns(names)
    if unnamed and len(names or ()) < max(len(row) - row.count("") for row in body):
        names = None  # too few words to say which column is which
    ends = weigh.choose(columns, names, max(width, 2), request)
    if request.columns:
        check_width(ends, widest)
    elif not table.separator and not names:
        _doubt_spaces(table, columns[:width], ends[0][0], ends[1][0], request)
    nodes = ends[0] + ends[1]
    whole = (row for row in body if all(any(row[i : i + 1]) for i in nodes))
    request.took(ends, names, next(whole, body[0]))
    layout = Layout(
        start=table.split(offset)[1] if header else _top(table, offset, commented),
        ends=ends,
        roles=roles(width, columns, names, ends, request),
        least=max((i + 1 for row in body for i, x in enumerate(row[:width]) if x), default=2),
        header=first if header else None,
        named=any(Column.of(body, i).kind == "word" for i in nodes),
    )
    return layout, header is None


def _top(table: Table, offset: int, commented: list[str] | None) -> int:
    """Start at the comments, one of which may be an edge, unless a title or header is there."""
    return offset if commented or next(table.rows())[0] < offset else 0


def _doubt_spaces(table: Table, columns: list[Column], a: int, b: int, request: Request) -> None:
    """Names with spaces split into several columns of words."""
    words = [i for i, column in enumerate(columns) if column.kind == "word"]
    attributes = b" {'" in table.data[:10_000]  # as networkx writes them
    kind_between = b == a + 2 and len(columns) == 3
    if b in words and set(words) - {a, b} and not attributes and not kind_between:
        request.doubt(
            "columns",
            f"the columns {a + 1} and {b + 1} were read as the nodes, though a name with a space "
            f"needs double quotes: {COLUMNS_HINT}",
        )
