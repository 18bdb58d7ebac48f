"""A column of times as numbers: plain ones as they are, and dates in seconds from 1970."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import numpy as np

from ..._results import Floats
from .common import NUMBER

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
DAY = re.compile(
    r"(?P<a>\d{4}|\d\d?|[A-Za-z]{3,9})(?P<mark>[-/. ])(?P<b>\d\d?|[A-Za-z]{3,9}),?(?P=mark)"
    r"(?P<c>\d{4}|\d\d?)",
    re.ASCII,
)
CLOCK = re.compile(
    r"(?P<hours>\d{1,6}):(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d(?:[.,]\d+)?))?"
    r"(?: ?(?P<half>[APap])\.?[Mm]\.?)? ?(?:Z|UTC|GMT|(?P<zone>[-+]\d\d):?(?P<part>\d\d)?)?",
    re.ASCII,
)
DATE = re.compile(rf"{DAY.pattern}(?:(?:T|,? +){CLOCK.pattern})?", re.ASCII)
_ORDER = "pass dayfirst=True or dayfirst=False (--dayfirst yes or --dayfirst no)"


def is_time(text: str) -> bool:
    return any(form.fullmatch(text) for form in (NUMBER, DATE, CLOCK))


def _is_day_first(dates: list[re.Match[str]]) -> bool:
    """Whether 3/4/2024 is in April, as far as the other dates tell."""
    doubtful = [x for x in dates if len(x["a"]) < 3 and x["b"].isdigit()]
    if any(int(x["a"]) > 12 or x["mark"] == "." for x in doubtful):
        return True
    if len({x.group("a", "b", "c") for x in doubtful}) < 2 or any(
        int(x["b"]) > 12 for x in doubtful
    ):
        return False
    raise ValueError(
        f"dates such as {doubtful[0][0]!r} may give the day or the month first: {_ORDER}"
    )


def _day(date: re.Match[str], dayfirst: bool) -> float:
    a, b, c = date.group("a", "b", "c")
    if a.isdigit() and len(a) == 4:
        year, month, day = a, b, c
    elif b.isalpha() or (dayfirst and a.isdigit()):
        year, month, day = c, b, a
    else:
        year, month, day = c, a, b
    number = int(month) if month.isdigit() else _MONTHS.index(month[:3].lower()) + 1
    century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
    return datetime(century + int(year), number, int(day), tzinfo=UTC).timestamp()


def _clock(time: re.Match[str]) -> float:
    if not time["hours"]:
        return 0.0
    hours, minutes = int(time["hours"]), int(time["minutes"])
    if time["half"]:
        hours = hours % 12 + 12 * (time["half"] in "Pp")
    if time["zone"]:
        hours -= int(time["zone"])
        minutes -= int(time["zone"][0] + (time["part"] or "0"))
    seconds = float((time["seconds"] or "0").replace(",", "."))
    return timedelta(hours=hours, minutes=minutes).total_seconds() + seconds


def _parsed(texts: Sequence[str], dayfirst: bool | None) -> tuple[Floats, bool]:
    """All are read in the form of the first. What is not of that form becomes NaN."""
    values = dict.fromkeys(texts, np.nan)
    form = next((x for x in (NUMBER, DATE, CLOCK) if x.fullmatch(texts[0])), NUMBER)
    found = [match for text in values if (match := form.fullmatch(text))]
    if form is DATE and dayfirst is None:
        dayfirst = _is_day_first(found)
    for match in found:
        if form is NUMBER:
            values[match[0]] = float(match[0].replace(",", "."))
        else:
            with suppress(ValueError):  # no such day
                day = _day(match, bool(dayfirst)) if form is DATE else 0
                values[match[0]] = day + _clock(match)
    return np.fromiter(map(values.__getitem__, texts), float, len(texts)), form is not NUMBER


def times(
    cells: Sequence[str] | Floats, where: Callable[[int], str], dayfirst: bool | None
) -> tuple[Floats, bool]:
    """The times, and whether they were dates or clock times. `where` names a row by its place."""
    result, dated = (cells, False) if isinstance(cells, np.ndarray) else _parsed(cells, dayfirst)
    if not (known := np.isfinite(result)).all():
        row = int(known.argmin())
        text, like = str(cells[row]), f" like the first, {str(cells[0])!r:.40}" * bool(row)
        problem = f"{text!r:.40} in place of a time{like}" if text else "no time"
        raise ValueError(f"{where(row)} has {problem}")
    return result, dated
