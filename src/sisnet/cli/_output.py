"""Where results go: the terminal, JSON, CSV, and files that are whole or untouched."""

import contextlib
import csv
import io
import json
import math
import os
import re
import secrets
import shutil
import signal
import sys
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from .._text import printable

# What a spreadsheet leaves as it is: a short whole number, or a word that is no date or boolean.
_MONTH = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_PLAIN = re.compile(
    rf"(0|[1-9][0-9]{{0,10}})$|(?!(true|false) *$|({_MONTH})[a-z]*\W*\d)[^\W\d]", re.IGNORECASE
)


def _print(lines: Iterable[str], stream: TextIO | None) -> None:
    if stream is None:
        return
    text = "".join(printable(line) + "\n" for line in lines)
    encoding = stream.encoding or "utf-8"
    if not "±".encode(encoding, "ignore"):
        text = text.replace("±", "+/-")
    stream.write(text.encode(encoding, "backslashreplace").decode(encoding))
    stream.flush()


def show(lines: Iterable[str]) -> None:
    """Print a result."""
    _print(lines, sys.stdout)


def note(message: str) -> None:
    """Print one line that is no result. Work goes on if nobody is listening."""
    with contextlib.suppress(OSError):
        _print([f"sisnet: {message}"], sys.stderr)


def _strict(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def as_json(result: Mapping[str, Any]) -> str:
    """JSON, with null for any number that JSON does not have."""
    return json.dumps(_strict(result), indent=2, allow_nan=False) + "\n"


def show_json(result: Mapping[str, Any]) -> None:
    """Print `as_json`."""
    show(as_json(result).splitlines())


def cell(label: object) -> str:
    """A label, behind an apostrophe if a spreadsheet would calculate or convert it.

    >>> [cell(label) for label in ("Ann", 7, "007", "=1+1", "MARCH1")]
    ['Ann', '7', "'007", "'=1+1", "'MARCH1"]
    """
    text = printable(label)
    return text if _PLAIN.match(text) else f"'{text}"


def as_csv(columns: Mapping[str, Any]) -> str:
    """A table. Its text is always quoted, since some spreadsheets split at semicolons."""
    out = io.StringIO()
    out.write(",".join(columns) + "\n")
    rows = zip(*(np.asarray(x, dtype=object).tolist() for x in columns.values()), strict=True)
    csv.writer(out, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n").writerows(rows)
    return out.getvalue()


def _is_stream(path: Path) -> bool:
    """Whether it is a device or a pipe, which is written to and must never be replaced."""
    return path.exists() and (not path.is_file() or str(path.parent) in ("/dev", "/dev/fd"))


def _same(a: Path, b: Path) -> bool:
    return a.samefile(b) if a.exists() and b.exists() else a.resolve() == b.resolve()


@contextlib.contextmanager
def _beside(path: Path) -> Iterator[Path]:
    """A new name in the same folder, whose file is gone afterwards, also on Ctrl-C."""
    partial = path.with_name(f".sisnet-{secrets.token_hex(8)}")
    abrupt = signal.getsignal(signal.SIGINT) == signal.SIG_DFL
    if abrupt:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        yield partial
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()
        if abrupt:
            signal.signal(signal.SIGINT, signal.SIG_DFL)


@contextlib.contextmanager
def _writing(name: str) -> Iterator[Path]:
    """The path, with any failure put in the user's own words for it."""
    try:
        yield Path(os.path.expanduser(name))
    except BrokenPipeError:
        raise
    except OSError as error:
        raise ValueError(f"cannot write {name}: {error.strerror}") from error


def check_outputs(source: str, *names: str | None) -> None:
    """Refuse, before any work, the outputs that could not be written or would destroy a file."""
    taken = {Path(os.path.expanduser(source)): "the input"}
    for name in names:
        if name is None:
            continue
        with _writing(name) as path:
            if path.is_dir() or name.endswith(("/", os.sep)):
                raise ValueError(f"cannot write {name!r}: it names a folder, and not a file")
            for other, role in taken.items():
                if _same(path, other):
                    raise ValueError(f"cannot write {name}: it is also {role}")
            taken[path] = "another output"
            if path.exists() and not os.access(path, os.W_OK):
                raise ValueError(f"cannot write {name}: it is read-only")
            if not _is_stream(path):
                if not path.resolve().parent.is_dir():
                    raise ValueError(f"cannot write {name}: there is no folder {path.parent}")
                with _beside(path.resolve()) as partial:
                    partial.touch(exist_ok=False)


def write(name: str, data: bytes) -> None:
    """Replace a file once the new one is whole. Its permissions, and a link to it, are kept."""
    with _writing(name) as path:
        if _is_stream(path):
            with path.open("ab") as stream:
                stream.write(data)
            return
        path = path.resolve()
        with _beside(path) as partial:
            with partial.open("xb") as file:
                if path.exists():
                    shutil.copymode(path, partial)
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            partial.replace(path)
