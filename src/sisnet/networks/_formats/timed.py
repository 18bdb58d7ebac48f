"""Tables of contacts: which columns say when, and how rows become a sequence with a period."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np

from ... import _validate
from ..._results import Floats, Integers
from .._columns import _bare, end_columns, is_index, is_time, is_weight
from .._contacts import Contacts
from .._labels import Labels, explicit
from .._network import Dropped
from . import dates, frames, weigh
from .column import Column
from .request import Ends, Request

WHEN_HINT = "pass when= (--when A or --when A,B): the column of the time, or of start and end"
_UNIT = r"(?:in)?(ms|s|secs?|seconds?|mins?|minutes?|h|hours?|days?)"
_TIMED = r"(?:t|time|timestamp|date|datetime|contact)?"
_START = re.compile(rf"{_TIMED}(?:start|begin|onset)(?:ed|s)?(?:at)?{_TIMED}(?:{_UNIT})?|t0")
_END = re.compile(
    rf"{_TIMED}(?:end|stop|finish|terminus|offset)(?:ed|s)?(?:at)?{_TIMED}(?:{_UNIT})?"
)
_DURATION = re.compile(rf"(?:contact)?(?:duration|length|dur)(?:{_UNIT})?|(seconds|minutes|hours)")
_SECONDS = {"ms": 1e-3, "s": 1, "mi": 60, "h": 3600, "d": 86400}

Stamp = tuple[int, ...]  # the columns of one time, such as a date and a clock


@dataclass
class Timing:
    """The caller's options about time, checked."""

    when: Any = None
    resolution: float | None = None
    period: float | None = None
    dayfirst: bool | None = None

    def __post_init__(self) -> None:
        if self.when is not None:
            chosen = self.when if isinstance(self.when, tuple | list) else [self.when]
            if len(chosen) not in (1, 2) or (len(chosen) == 2 and chosen[0] == chosen[1]):
                raise ValueError(f"when must be one column or two different ones, not {chosen!r}")
            self.when = [
                x if isinstance(x, str) else _validate.integer("when", x, minimum=0) for x in chosen
            ]
        for name in "resolution", "period":
            if (value := getattr(self, name)) is not None:
                setattr(self, name, _validate.number(name, value, positive=True))
        if self.dayfirst not in (None, True, False):
            raise ValueError(f"dayfirst must be True, False or None, not {self.dayfirst!r}")


class Plan(NamedTuple):
    """Where a table holds what."""

    ends: Ends
    stamps: list[Stamp]  # a record's time, or a start and then an end or a duration
    duration: str | None  # the name of the second, if that is a duration


class Rows(NamedTuple):
    """The rows of a table that name two nodes."""

    labels: Labels
    ends: Integers
    times: list[Any]  # for each of the plan's stamps, its texts or an array of numbers
    where: Callable[[int], str]  # names a row for a message
    unpaired: int  # other rows


def plain(column: frames.Cells) -> Any:
    """A column in memory as numbers if it holds just those, and otherwise as a file's texts."""
    if column.dtype.kind == "m" or isinstance(column[0], timedelta):
        seconds = column.astype("m8[us]") / np.timedelta64(1, "s")
        return [f"{x // 3600:.0f}:{x // 60 % 60:02.0f}:{x % 60:09.6f}" for x in seconds]
    if column.dtype.kind in "iuf" or all(type(x) in (int, float) for x in column):
        return column.astype(float)
    return frames._texts(column)


def looks_reversed(columns: list[Column]) -> bool:
    """Whether the nodes of three columns seem to be the first two, and not the last two."""
    first, middle, last = columns
    words = first.kind == "word" != last.kind
    return words or (len(first.values) > 20 and first.alike(middle) > middle.alike(last) + 0.3)


def _stamps(columns: list[Column]) -> dict[int, Stamp]:
    """The columns of dates and clock times. A clock goes with the last bare date before it."""

    def all_are(i: int, form: re.Pattern[str]) -> bool:
        values = list(columns[i].counts)[:50] if i < len(columns) else []
        return 2 * sum(bool(form.fullmatch(x)) for x in values) > len(values)

    found: dict[int, Stamp] = {}
    day: Stamp = ()
    for i in range(len(columns)):
        if all_are(i, dates.CLOCK):
            found[i] = (*day, i, *[i + 1] * all_are(i + 1, re.compile("[APap][Mm]")))
            found.pop(day[0] if day else -1, None)
        elif all_are(i, dates.DATE):
            found[i], day = (i,), (i,) * all_are(i, dates.DAY)
    return found


def _named(names: list[str], form: re.Pattern[str]) -> list[int]:
    return [i for i, name in enumerate(names) if form.fullmatch(_bare(name))]


def _by_name(names: list[str], dated: dict[int, Stamp]) -> list[int]:
    """The columns that their names or their dates show to be times. Empty if there are none."""
    starts, ends = _named(names, _START)[-1:], _named(names, _END)[-1:]
    single = list(dated) or [i for i, name in enumerate(names) if is_time(name)]
    if starts and ends and len(names) - len(set(single) | {*starts, *ends}) >= 2:
        return starts + ends
    if len(single) > 1 + bool(dated):
        listed = ", ".join(str(i + 1) for i in single)
        raise ValueError(f"the columns {listed} could each be the time: {WHEN_HINT}")
    return single or starts


def _by_value(columns: list[Column], names: list[str], ends: Ends, request: Request) -> list[int]:
    """The numbers beside the nodes: one time, or a start and an end."""
    found = [
        i
        for i, column in enumerate(columns)
        if i not in ends[0] + ends[1]
        and column.kind in ("integer", "fraction")
        and not any(is_index(name) or is_weight(name) for name in names[i : i + 1])
    ]
    if len(found) == 2:
        gaps = columns[found[1]].numbers - columns[found[0]].numbers
        weighted = columns[found[0]].is_epoch != columns[found[1]].is_epoch
        constant = columns[found[0]].is_constant and len(gaps) > 20
        if (gaps < 0).mean() < 0.1 and not (weighted or constant):
            return found
    clocks = [i for i in found if columns[i].has_times and not columns[i].is_constant]
    if len(found) > 1 and len(clocks) == 1:
        others = " and ".join(str(i + 1) for i in found if i not in clocks)
        request.doubt(
            "when",
            f"column {clocks[0] + 1} was read as the time, and {others} left out. A duration needs "
            f"a header that calls it so. Otherwise {WHEN_HINT}",
        )
        return clocks
    if len(found) != 1:
        cause = "several columns could be the time" if found else "no column holds times"
        raise ValueError(f"{cause}: {WHEN_HINT}")
    if not (columns[found[0]].rises or columns[found[0]].has_times):
        request.doubt("when", f"column {found[0] + 1} was read as the time. If so, {WHEN_HINT}")
    return found


def choose(
    columns: list[Column], names: list[str] | None, timing: Timing, request: Request
) -> Plan:
    """Judge a sample of a table's columns."""
    if len(columns) < 3:
        raise ValueError("a contact needs two nodes and a time, and there are only two columns")
    dated, heads = _stamps(columns), (names or [])[: len(columns)]
    if timing.when:
        when = [weigh.position(x, names) for x in timing.when]
        if max(when) >= len(columns):
            raise ValueError(
                f"when= asks for more than the {len(columns)} columns that there are: "
                "when= counts from 0, and --when from 1"
            )
    else:
        when = _by_name(heads, dated)
    lasting = [i for i in _named(heads, _DURATION) if i not in when[:1]]
    if len(when) == 1 and not timing.when:
        when += lasting[:1]

    # The judge of edge lists finds the nodes, once it cannot take the times for them.
    taken = {i for x in when for i in dated.get(x, (x,))}
    rest = [i for i in range(len(columns)) if i not in taken]
    if request.columns:
        ends = weigh.resolve(request, names)
    elif len(rest) < 2:
        raise ValueError("beside the times there are no two columns for the nodes")
    else:
        called = [heads[i] if i < len(heads) else "" for i in rest] if heads else None
        if len(rest) == 2:
            ends = (rest[0],), (rest[1],)
        elif called and (pair := end_columns(called)):
            ends = (rest[pair[0]],), (rest[pair[1]],)
        else:
            blank = Column([""] * len(columns[0].values))
            hidden = [blank if i in taken else x for i, x in enumerate(columns)]
            shown = ["time" if i in taken else x for i, x in enumerate(heads)]
            ends = weigh.choose(hidden, shown or None, len(columns), request)
    when = when or _by_value(columns, heads, ends, request)
    if set(when) & {*ends[0], *ends[1]}:
        raise ValueError(f"one column cannot hold both a node and a time: {WHEN_HINT}")
    duration = heads[when[1]] if len(when) == 2 and when[1] in lasting else None
    stamps = [dated.get(i, (i,)) for i in when]
    return Plan(ends, [stamps[0], (when[1],)] if duration else stamps, duration)


def _resolution(times: Floats) -> float:
    """The step of the clock. It may have been reset a few times, and a spreadsheet rounds."""
    gaps = np.diff(np.unique(times))
    if len(gaps):
        noise = 4 * float(np.spacing(np.abs(times).max()))
        values, counts = np.unique(gaps, return_counts=True)
        steps = [values[counts.argmax()], values[0]]
        if gaps.max() < 2**62:
            steps += [np.gcd.reduce(np.rint(gaps).astype(np.int64))]
        for step in (float(x) for x in steps if x > 0):
            ticks = np.rint(gaps / step)
            exact = np.abs(gaps - ticks * step) <= noise * (1 + ticks)
            if exact.all():
                return float(f"{step:.{max(1, int(np.log10(step / noise)))}g}")
            near = (np.abs(gaps / step - ticks) < 0.01) & (ticks > 0) & (ticks < 50)
            if len(gaps) > 5 and near.mean() > 0.8:
                return step if exact[near].all() else float(gaps[near].sum() / ticks[near].sum())
    raise ValueError(
        "the times have no common step: pass resolution= (--resolution) to say how long a record "
        "lasts"
    )


def _spells(
    rows: Rows, plan: Plan, timing: Timing, request: Request
) -> tuple[Floats, Floats, float | None]:
    """The start and the end of each row, and the resolution."""
    texts, where = rows.times, rows.where
    m, resolution = len(texts[0]), timing.resolution
    if len(texts) == 1:
        start, dated = dates.times(texts[0], where, timing.dayfirst)
        if resolution is None:
            resolution = _resolution(start)
            request.doubt(
                "resolution",
                f"each record was taken as a contact of {resolution:g}{' s' * dated}, the step of "
                "its times. Pass resolution= (--resolution) to confirm or change that",
            )
        return start, start + resolution, resolution
    if plan.duration:
        start, dated = dates.times(texts[0], where, timing.dayfirst)
        length, clocked = dates.times(texts[1], where, None)
        match = _DURATION.fullmatch(_bare(plan.duration))
        unit = match and (match[1] or match[2])
        factor = next((x for key, x in _SECONDS.items() if unit and unit.startswith(key)), 1)
        if dated and not clocked:
            length *= factor
        if not clocked and (not unit if dated else factor != 1):
            read = "seconds" if dated else "the unit of the times"
            request.doubt("duration", f"the column {plan.duration!r:.40} was read in {read}")
        end = start + length
    else:  # together, so that both give the day or the month first
        numeric = all(isinstance(x, np.ndarray) for x in texts)
        both = np.concatenate(texts) if numeric else [*map(str, texts[0]), *map(str, texts[1])]
        start, end = dates.times(both, lambda row: where(row % m), timing.dayfirst)[0].reshape(2, m)
    if (end < start).any():
        raise ValueError(
            f"{where(int((end < start).argmax()))} has a contact that ends before it starts"
        )
    return start, np.maximum(end, start + (resolution or 0)), resolution


def build(rows: Rows, plan: Plan, timing: Timing, request: Request) -> Contacts:
    """The contacts of these rows."""
    labels, ends, _, where, unpaired = rows
    start, end, resolution = _spells(rows, plan, timing, request)
    loops, instants = ends[:, 0] == ends[:, 1], end <= start
    advice = "pass resolution= (--resolution) as the least that a contact lasts"
    if not (kept := ~loops & ~instants).any():
        raise ValueError(
            "there are no contacts: "
            + ("all are loops" if loops.all() else f"none lasts; {advice}")
        )
    if instants.any():
        request.doubt(
            "instant",
            f"{where(int(instants.argmax()))} has a contact that takes no time, and "
            f"{instants.sum():,} such were left out. To keep them, {advice}",
        )
    start, end, period = start[kept], end[kept], timing.period
    origin = 0.0 if period and start.min() >= 0 and end.max() <= period else float(start.min())
    start, end = start - origin, end - origin
    if period and end.max() > period * (1 + 1e-12):
        raise ValueError(f"period is {period:g}, but the contacts span {end.max():.10g}")
    period = period or float(end.max())
    contacts = Contacts(ends[kept], start, np.minimum(end, period), period, len(labels))
    lost = Dropped(loops=int(loops.sum()), unpaired=unpaired)
    contacts.__setstate__(
        dict(resolution=resolution, origin=origin, dropped=lost, _labels=explicit(labels))
    )
    return contacts
