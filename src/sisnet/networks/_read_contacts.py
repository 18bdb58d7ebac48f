"""read_contacts and as_contacts: contacts in time from a file, or from a table in memory."""

import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ._contacts import Contacts
from ._convert import _FLAG
from ._formats import binary, dates, edge_list, frames, heading, layout, source, timed
from ._formats.column import MAX_COLUMNS, Column
from ._formats.request import Chosen, Request, check_width
from ._formats.scan import Scanner
from ._formats.table import Table
from ._formats.timed import Plan, Timing
from ._labels import number
from ._read import _format, check_file

When = int | str | tuple[int | str, int | str]


def read_contacts(
    path: str | os.PathLike[str],
    *,
    columns: tuple[Chosen, Chosen] | None = None,
    when: When | None = None,
    resolution: float | None = None,
    period: float | None = None,
    dayfirst: bool | None = None,
    header: bool | None = None,
    ignore: Iterable[Any] | None = None,
    part: str | None = None,
) -> Contacts:
    """Read contacts in time from a table, whose layout is judged from its content.

    A row is a *record*, two nodes and a time, as in the files of SocioPatterns, SNAP and KONECT.
    Or it is a *spell*, two nodes with a start and an end, or with a column headed "duration".
    Rows and columns may come in any order. Times are numbers in any unit, or dates and clock
    times, which become seconds. Contacts of one pair that overlap or touch are merged, and they
    have no direction.

    Parameters
    ----------
    path, columns, header, ignore, part
        As in `read_network`. The file is delimited text or an Excel workbook, plain or packed.
    when
        The column of a record's time, or the two of a spell's start and end: positions from 0, or
        names in the header.
    resolution
        How long a record lasts, from its time on. By default the step of the times, which a
        warning gives. For spells it is the least that one lasts.
    period
        The time after which the contacts repeat. By default they do so as soon as the last ends.
        Time 0 is the start of the first, unless all lie between 0 and the `period` given.
    dayfirst
        Whether 3/4/2024 is in April. Needed only if no date settles that.

    Raises
    ------
    ValueError
        If the file is malformed, with the number of the line, or is ambiguous, with the option
        that settles it.

    Warns
    -----
    UserWarning
        If the resolution was inferred, or the file was read in the likelier of two ways.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "ward.csv")
    ...     _ = path.write_text("time,i,j\\n20,Ann,Bo\\n40,Ann,Bo\\n100,Bo,Cy\\n")
    ...     c = read_contacts(path, resolution=20)
    >>> c
    Contacts(3 nodes, 2 contacts, period 100, resolution 20)
    """
    check_file(path, header, part)
    request = Request.checked(None, columns, ignore, header=header, part=part)
    timing = Timing(when, resolution, period, dayfirst)
    try:
        content = source.load(Path(os.path.expanduser(path)), request)
        contacts = _from_file(content, timing, request)
    except ValueError as error:
        raise ValueError(f"{os.fspath(path)}: {error}") from None
    if all(str(x).isascii() for x in contacts.labels):
        request.doubts.pop("encoding", None)
    for doubt in request.doubts.values():
        warnings.warn(f"{os.fspath(path)}: {doubt}", stacklevel=2)
    contacts.__setstate__({"_reading": request.reading})
    return contacts


def _plan(table: Table, sample: heading.Sample, timing: Timing, request: Request) -> Plan:
    if edge_list.is_konect(table.data):  # its columns are fixed: two nodes, a weight, a time
        if table.data.lstrip(b"% \t\n").startswith(b"bip"):
            raise ValueError("this is a two-mode network, whose two columns are numbered apart")
        if not timing.when and len(sample.rows[0][1]) < 4:
            raise ValueError("this KONECT file has no times, which would be its fourth column")
        if any(row[2:3] == ["-1"] for _, row in sample.rows):
            request.doubt("weight", "a weight of -1 may remove an edge, but was read as a contact")
        request.columns, timing.when = request.columns or ((0,), (1,)), timing.when or [3]
    if request.header is None and not any(map(dates.is_time, sample.rows[0][1])):
        request.header = True  # it is no contact
    # A first look, for the header alone. What it doubts is judged again once the nodes are known.
    trial = replace(request, columns=request.columns or ((0,), (1,)), doubts={})
    seen = layout.judge(table, sample, trial)[0]
    rows = [fields for _, fields in sample.rows if fields != seen.header]
    width = len(seen.roles)
    if not sample.whole:
        rows += [x for x in heading.spread(table, sample.rows[-1][0]) if len(x) == width]
    names = seen.header or heading.comment_above(table, sample.rows[0][0], width)
    request.header = True if seen.header else request.header
    columns = [Column.of(rows, i) for i in range(min(width, MAX_COLUMNS))]
    return timed.choose(columns, names, timing, request)


def _from_file(content: source.Content, timing: Timing, request: Request) -> Contacts:
    separator = None
    if content.kind == "excel":
        content.data, separator = binary.sheet(content.data, content.limit, request), "\t"
    if request.part is not None:
        raise ValueError(f"part= (--part) names {request.part!r}, and the file has no such part")
    kind = None if content.kind == "excel" else content.kind
    data = b"" if kind else source.text(content.data, request)
    if kind := kind or _format(data[: 2**16], content.name, None):
        raise ValueError(f"contacts are read from a table, and this is a {kind} file")
    table = Table(data, separator)
    sample = heading.sample(table, request)
    plan = _plan(table, sample, timing, request)
    request.columns, request.reading["format"] = plan.ends, "contacts"
    scan = Scanner(table, layout.judge(table, sample, request)[0], request)
    m = len(scan.ends) + scan.unpaired
    if request.ignore:
        edge_list._skip_ignored(scan, request)
    if not len(scan.ends):
        raise ValueError("there are no contacts: no row names two nodes")
    labels, ends = edge_list._nodes(scan, request)
    request.doubt_negative(labels)
    request.require(400 * len(ends), f"reading {len(ends):,} contacts")
    texts: list[Any] = [[] for _ in plan.stamps]
    for offset in scan.offsets.tolist():
        fields = table.split(offset)[0]
        for column, stamp in zip(texts, plan.stamps, strict=True):
            column.append(" ".join([fields[i] for i in stamp if i < len(fields)]))
    rows = timed.Rows(labels, ends, texts, lambda row: f"line {scan.line(row)}", m - len(ends))
    return timed.build(rows, plan, timing, request)


def as_contacts(
    x: Any,
    *,
    period: float | None = None,
    resolution: float | None = None,
    columns: tuple[Chosen, Chosen] | None = None,
    when: When | None = None,
    dayfirst: bool | None = None,
) -> Contacts:
    """Turn a table of contacts in time into `Contacts`.

    Parameters
    ----------
    x
        One of:

        - `Contacts`, which are returned as they are;
        - the path of a file that `read_contacts` reads;
        - a list or an array of spells ``(i, j, start, end)``, or of records ``(t, i, j)``;
        - a DataFrame, which is judged as a file is.
    period, resolution, columns, when, dayfirst
        As in `read_contacts`. For records ``(i, j, t)``, pass ``when=2``.

    Examples
    --------
    >>> c = as_contacts([("Ann", "Bo", 0.0, 1.5), ("Bo", "Cy", 1.0, 3.0)], period=4)
    >>> c
    Contacts(3 nodes, 2 contacts, period 4)
    >>> c.aggregate().weights.tolist()
    [0.375, 0.5]
    """
    options: dict[str, Any] = dict(
        when=when, resolution=resolution, period=period, dayfirst=dayfirst
    )
    if isinstance(x, str | os.PathLike):
        return read_contacts(x, columns=columns, **options)
    if isinstance(x, Contacts):
        if given := [
            k for k, value in (options | {"columns": columns}).items() if value is not None
        ]:
            raise ValueError(
                f"{given[0]}= is for tables: pass contacts.to_dataframe() to change it"
            )
        return x
    request = Request.checked(None, columns, None)
    try:
        contacts = _from_table(x, Timing(**options), request)
    except ValueError as error:
        raise ValueError(_FLAG.sub("", str(error))) from None
    for doubt in request.doubts.values():
        warnings.warn(_FLAG.sub("", doubt), stacklevel=2)
    return contacts


def _columns_of(x: Any) -> tuple[list[frames.Cells], list[str] | None]:
    """The columns of a table in memory, and their names if it has any."""
    if hasattr(x, "iloc") and hasattr(x, "columns"):
        named = list(x.columns) != list(range(x.shape[1]))
        return frames.columns_of(x), [str(name) for name in x.columns] if named else None
    if isinstance(x, np.ndarray) and x.dtype.names:
        return [x[name] for name in x.dtype.names], list(x.dtype.names)
    if isinstance(x, np.ndarray) and x.ndim == 2:
        return list(x.T), None
    if isinstance(x, Mapping | bytes) or not np.iterable(x) or hasattr(x, "edges"):
        raise ValueError(
            "contacts must be a path, a list of (i, j, start, end) or (t, i, j), an array or a "
            f"DataFrame, not {type(x).__name__}"
        )
    rows = [
        () if isinstance(row, str | Mapping) or not np.iterable(row) else tuple(row) for row in x
    ]
    for i, row in enumerate(rows):
        if len(row) < 3 or len(row) != len(rows[0]):
            raise ValueError(
                f"each contact must be (i, j, start, end), or each (t, i, j), but item {i} has "
                f"{len(row)} entries"
            )
    return [np.fromiter(column, object, len(rows)) for column in zip(*rows, strict=True)], None


def _from_table(x: Any, timing: Timing, request: Request) -> Contacts:
    cells, names = _columns_of(x)
    if not cells or not (m := len(cells[0])):
        raise ValueError("there are no contacts")
    request.require(400 * m, f"reading {m:,} contacts")
    unsaid = not (names or timing.when or request.columns or hasattr(x, "iloc"))
    if unsaid and len(cells) in (3, 4):
        timing.when = [0] if len(cells) == 3 else [2, 3]
    step = m // heading.HEAD_ROWS + 1
    sample = [Column(frames._texts(column[::step])) for column in cells[:MAX_COLUMNS]]
    if unsaid and len(cells) == 3 and timed.looks_reversed(sample):
        raise ValueError(
            "records are (t, i, j), and these look like (i, j, t): pass when=2 or when=0"
        )
    plan = timed.choose(sample, names, timing, request)
    check_width(plan.ends, len(cells))
    kept = ~np.any([frames._nobody(cells[i], request) for end in plan.ends for i in end], axis=0)
    if not kept.any():
        raise ValueError("there are no contacts: every row has a missing node")
    labels, ends = number(frames._stacked([frames._end(cells, x, kept) for x in plan.ends]).ravel())
    labels, ends = frames._one_type(labels, ends.reshape(-1, 2), request)
    texts: list[Any] = []
    for stamp in plan.stamps:
        parts = [timed.plain(cells[i][kept]) for i in stamp]
        texts.append(parts[0] if len(parts) == 1 else list(map(" ".join, zip(*parts, strict=True))))
    place = np.flatnonzero(kept)
    rows = timed.Rows(labels, ends, texts, lambda row: f"row {place[row]}", m - len(ends))
    return timed.build(rows, plan, timing, request)
