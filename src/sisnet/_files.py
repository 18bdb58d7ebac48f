"""The one kind of file that holds saved results, cache entries and the book's stored runs.

`book/files.md` gives the format. Reading runs no code from the file.
"""

import codecs
import hashlib
import json
import os
import re
import shutil
import uuid
import warnings
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import sisnet

from . import _memory
from ._encoding import Encoder, decode, from_format_1, layout
from ._text import printable
from ._types import Unknown

FORMAT = 2
INLINE = 256  # entries of the longest array that is written as text

# Every format begins with its number, in one of these two ways.
_START = re.compile(rb'(?:\{\s*"sisnet-format":\s*|sisnet-cache )(\d{1,9})\b')
_FIRST_LINE = b'{"sisnet-format": %d, "sha256": "%s",'


class Unreadable(ValueError):
    """A file that cannot be opened. The message names it and says why."""


def _checksum(parts: Iterable[bytes | memoryview]) -> bytes:
    digest = hashlib.sha256()
    for part in parts:
        digest.update(part)
    return digest.hexdigest().encode()


def format_of(path: Path) -> int | None:
    """The format that a file declares, or None if it is not one of ours."""
    with path.open("rb") as file:
        found = _START.match(file.read(100).removeprefix(codecs.BOM_UTF8))
    return int(found[1]) if found else None


def replace(path: Path, parts: Iterable[bytes | memoryview], *, durable: bool = False) -> None:
    """Write under another name first, so that no reader and no kill meets half a file.

    With `durable` a power cut does not either, at the cost of waiting for the disk.
    """
    temporary = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        with temporary.open("wb") as file:
            with suppress(OSError):  # a private file stays private
                shutil.copymode(path, temporary)
            file.writelines(parts)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        temporary.replace(path)
    finally:
        with suppress(OSError):
            temporary.unlink()


def pack(value: Any, *, key: str | None = None, inline: float = INLINE) -> list[bytes | memoryview]:
    """The content of a file that holds `value`, in parts. A cache entry also holds its `key`."""
    encode = Encoder(inline)
    record = {"sisnet": sisnet.__version__, **({"key": key} if key else {}), "value": encode(value)}
    text = layout(record).removeprefix("{\n").encode() + b"\n"
    rest: list[bytes | memoryview] = [text, b"\0", *encode.blocks] if encode.blocks else [text]
    return [_FIRST_LINE % (FORMAT, _checksum(rest)) + b"\n", *rest]


def read(path: Path, *, key: str | None = None) -> Any:
    """The value in a file. With a `key`, it must be the cache entry of that name."""
    name, version = printable(path), format_of(path)
    if not version:
        raise Unreadable(f"{name} is damaged, or is not a file that sisnet.save wrote")
    if version > FORMAT:
        raise Unreadable(
            f"{name} was written by a later version of sisnet, in format {version}, "
            f"and this version reads formats up to {FORMAT}"
        )
    _memory.require(2 * path.stat().st_size, f"loading {name}")
    content = path.read_bytes().removeprefix(codecs.BOM_UTF8)
    try:
        return decode(*(_first_format(content, path) if version == 1 else _unpack(content, key)))
    except Unknown as error:
        raise Unreadable(f"{name} may be from a later version of sisnet: {error}") from None
    except (ValueError, TypeError, LookupError, ArithmeticError, RecursionError) as error:
        raise Unreadable(f"{name} is damaged: {error}") from error


def _unpack(content: bytes, key: str | None) -> tuple[Any, memoryview]:
    end = content.find(b"\0") if b"\0" in content else len(content)
    text = content[:end].replace(b"\r\n", b"\n")  # as git checks text out on Windows
    first, _, rest = text.partition(b"\n")
    data = memoryview(content)[end:]
    if first != _FIRST_LINE % (FORMAT, _checksum([rest, data])):
        raise ValueError("its checksum is wrong, so it was cut short or changed")
    record = json.loads(text)
    if key is not None and record.get("key") != key:
        raise ValueError("it holds the result of other work")
    return record["value"], data[1:]


def _first_format(content: bytes, path: Path) -> tuple[Any, memoryview]:
    """A line with a checksum, which covers the file's name too; a line of JSON; the arrays."""
    first, _, body = content.partition(b"\n")
    if not (key := re.search("[0-9a-f]{64}", path.name)):
        message = f"{printable(path)} is a renamed cache entry, and cannot be checked for damage"
        warnings.warn(message, stacklevel=4)
    elif first != b"sisnet-cache 1 " + _checksum([key[0].encode(), body]):
        raise ValueError("its checksum is wrong, so it was cut short, changed or renamed")
    text, _, data = body.partition(b"\n")
    return from_format_1(json.loads(text)), memoryview(data)
