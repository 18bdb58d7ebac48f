"""A folder of finished tasks, one file each, from which interrupted work resumes.

A file is named for its key: the SHA-256 of the network's content, the function, its arguments (the
seed among them) and the kernel version. It holds

    sisnet-cache FORMAT CHECKSUM     one line; every format begins with its first two words
    the result                       one line of JSON, in which an array is a shape and an offset
    the arrays' bytes

The checksum is the SHA-256 of the key and all that follows the first line. Reading runs no code
from the file: it builds only plain values, arrays, seeds and this package's dataclasses.
"""

import dataclasses
import hashlib
import importlib
import inspect
import json
import math
import os
import uuid
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ..simulation._process import KERNEL_VERSION

FORMAT = 1
MISSING: Any = object()
_MAGIC = b"sisnet-cache"
_PLAIN_KINDS = "biufcSU"  # the dtypes whose bytes are their whole content


def _ours(module: str) -> bool:
    first, *rest = module.split(".")
    return first == "sisnet" and "__main__" not in rest


def _encode(value: Any, data: bytearray, *, key: bool = False) -> Any:
    """Return `value` as JSON, with its arrays appended to `data`.

    For a `key`, arguments that mean the same are made equal, and a network stands as its digest.
    """

    def each(items: Any) -> list[Any]:
        return [_encode(item, data, key=key) for item in items]

    kind = type(value)
    if value is None or kind in (bool, int, float, str):
        return value
    if kind is list:
        return each(value)
    if kind is tuple:
        return {"tuple": each(value)}
    if kind is dict:
        items = sorted(value.items(), key=lambda item: repr(item[0])) if key else value.items()
        return {"dict": [each(item) for item in items]}
    if isinstance(value, np.generic):
        return _encode(value.item(), data) if key else {"scalar": _encode(np.array(value), data)}
    if isinstance(value, np.ndarray) and value.dtype.kind in _PLAIN_KINDS:
        offset = len(data)
        data += value.tobytes()
        return {"array": [value.dtype.str, value.shape, offset, key or value.flags.writeable]}
    if isinstance(value, np.ndarray) and value.dtype.kind == "O":
        return {"objects": [value.shape, each(value.flat)]}
    if isinstance(value, np.random.SeedSequence):
        parts = value.entropy, value.spawn_key, value.pool_size, value.n_children_spawned
        return {"seed": each(parts)}
    if key and hasattr(value, "_digest"):
        return {"digest": [kind.__name__, str(value._digest)]}
    if dataclasses.is_dataclass(kind) and (key or _ours(kind.__module__)):
        fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(kind)}
        return {"dataclass": [kind.__module__, kind.__qualname__, _encode(fields, data, key=key)]}
    raise ValueError(f"cache cannot hold a {kind.__module__}.{kind.__qualname__}")


def _decode(tree: Any, data: bytes) -> Any:
    """The inverse of `_encode`."""
    match tree:
        case None | bool() | int() | float() | str():
            return tree
        case list():
            return [_decode(item, data) for item in tree]
        case {"tuple": items}:
            return tuple(_decode(items, data))
        case {"dict": items}:
            return dict(_decode(items, data))
        case {"scalar": array}:
            return _decode(array, data)[()]
        case {"array": [dtype, shape, offset, writeable]} if np.dtype(dtype).kind in _PLAIN_KINDS:
            array = np.frombuffer(data, dtype, math.prod(shape), offset).reshape(shape).copy()
            array.flags.writeable = writeable
            return array
        case {"objects": [shape, items]}:
            return np.fromiter(_decode(items, data), object).reshape(shape)
        case {"seed": parts}:
            entropy, spawn_key, pool_size, spawned = _decode(parts, data)
            return np.random.SeedSequence(
                entropy, spawn_key=spawn_key, pool_size=pool_size, n_children_spawned=spawned
            )
        case {"dataclass": [module, name, fields]}:
            return _build(module, name, _decode(fields, data))
    raise ValueError("it holds an unknown kind of value")


def _build(module: str, name: str, values: dict[str, Any]) -> Any:
    kind = getattr(importlib.import_module(module), name) if _ours(module) else None
    if not (isinstance(kind, type) and dataclasses.is_dataclass(kind) and _ours(kind.__module__)):
        raise ValueError(f"{module}.{name} is not a result of sisnet")
    if set(values) != {field.name for field in dataclasses.fields(kind)}:
        raise ValueError(f"{name} now has other fields")
    result = object.__new__(kind)  # the fields are already as __post_init__ left them
    for field, value in values.items():
        object.__setattr__(result, field, value)
    return result


def _identity(function: Callable[..., Any]) -> list[str]:
    """What stands for a function in a key."""
    if not inspect.isfunction(function) or "<" in function.__qualname__:
        raise ValueError(f"cache needs a function from the top level of a module, not {function!r}")
    identity = [function.__module__, function.__qualname__]
    if not _ours(function.__module__):  # the kernel version does not follow its edits
        with suppress(OSError):
            identity.append(inspect.getsource(function))
    return identity


def _checksum(key: str, body: bytes) -> bytes:
    return hashlib.sha256(key.encode() + body).hexdigest().encode()


def _is_later(header: bytes) -> bool:
    match header.split()[:2]:
        case [magic, version] if magic == _MAGIC and version.isdigit() and len(version) < 10:
            return int(version) > FORMAT
    return False


class Cache:
    """The results of tasks on one network. Any number of processes may share the folder."""

    def __init__(self, folder: str | os.PathLike[str], network: Any) -> None:
        if not isinstance(folder, str | os.PathLike) or folder == "":
            raise ValueError(f"cache must be the path of a folder, not {folder!r}")
        self._folder = Path(folder).expanduser().absolute()
        try:
            self._write(lambda temporary: None, b"")
        except OSError as error:
            cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
            raise ValueError(f"cannot write to the cache folder {folder}: {cause}") from error
        self._network, self._kernel = network, KERNEL_VERSION

    def key(self, function: Callable[..., Any], task: Mapping[str, Any]) -> str:
        """The name under which the result of `function(network, **task)` is kept."""
        data = bytearray()
        parts = [self._kernel, self._network, _identity(function), dict(task)]
        text = json.dumps(_encode(parts, data, key=True))
        return hashlib.sha256(text.encode() + data).hexdigest()

    def load(self, key: str) -> Any:
        """The result kept under `key`, or MISSING. An entry that cannot be used is warned of."""
        path = self._path(key)
        try:
            header, _, body = path.read_bytes().partition(b"\n")
            if _is_later(header):
                problem = "was written by a later version of sisnet and is left as it is"
            elif header != b"%s %d %s" % (_MAGIC, FORMAT, _checksum(key, body)):
                problem = "is damaged"
            else:
                text, _, data = body.partition(b"\n")
                return _decode(json.loads(text), data)
        except FileNotFoundError:
            return MISSING
        except Exception as error:  # whatever is wrong with an entry, the task can be run again
            problem = f"is damaged or unreadable ({error})"
        warnings.warn(f"the cache entry {path} {problem}; recomputing it", stacklevel=2)
        return MISSING

    def store(self, key: str, result: Any) -> None:
        """Keep `result`. A full disk is a warning: the result itself is still good."""
        path, data = self._path(key), bytearray()
        body = json.dumps(_encode(result, data)).encode() + b"\n" + data
        content = b"%s %d %s\n" % (_MAGIC, FORMAT, _checksum(key, body)) + body
        try:
            with suppress(FileNotFoundError), path.open("rb") as existing:
                if _is_later(existing.readline(200)):
                    return
            self._write(lambda temporary: temporary.replace(path), content)
        except OSError as error:
            warnings.warn(
                f"cannot write to the cache folder {self._folder}: {error.strerror}; "
                "the work goes on, but is not being saved",
                stacklevel=2,
            )

    def _path(self, key: str) -> Path:
        return self._folder / f"{key}.result"

    def _write(self, publish: Callable[[Path], object], content: bytes) -> None:
        """Write to a file of another name, so that no reader and no kill meets half an entry."""
        self._folder.mkdir(parents=True, exist_ok=True)
        temporary = self._folder / f".{uuid.uuid4().hex}.partial"
        try:
            temporary.write_bytes(content)
            publish(temporary)
        finally:
            temporary.unlink(missing_ok=True)
