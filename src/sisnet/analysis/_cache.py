"""A folder of finished tasks, one file each, from which interrupted work resumes.

`book/files.md` says how an entry is named, and what it holds.
"""

import dataclasses
import hashlib
import inspect
import json
import os
import re
import tempfile
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from .. import _files
from .._encoding import Encoder
from .._text import printable
from ..simulation._process import KERNEL_VERSION

MISSING: Any = object()
_ENTRY = re.compile(r"(?:k(\d+)-)?[0-9a-f]{64}\.result")  # the first release gave no version


class _KeyEncoder(Encoder):
    """Arguments that mean the same are made equal, and a network stands as its digest."""

    def __call__(self, value: Any) -> Any:
        kind = type(value)
        if isinstance(value, np.generic):
            return self(value.item())
        if isinstance(value, np.ndarray):
            return self._array(value) | {"writeable": None}
        if kind is dict:
            value = dict(sorted(value.items(), key=lambda item: repr(item[0])))
        elif hasattr(value, "_digest"):
            return {"$digest": [kind.__name__, str(value._digest)]}
        elif dataclasses.is_dataclass(kind):
            fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(kind)}
            return {"$type": [kind.__module__, kind.__qualname__, self(fields)]}
        return super().__call__(value)


def _identity(function: Callable[..., Any]) -> list[str]:
    """What stands for a function in a key."""
    if not inspect.isfunction(function) or "<" in function.__qualname__:
        raise ValueError(f"cache needs a function from the top level of a module, not {function!r}")
    identity = [function.__module__, function.__qualname__]
    if not function.__module__.startswith("sisnet."):  # the kernel version misses its edits
        with suppress(OSError):
            identity.append(inspect.getsource(function))
    return identity


def _outdated(folder: Path) -> int:
    """The number of entries of earlier kernels, or 0 if today's have been here already."""
    count = 0
    with suppress(OSError), os.scandir(folder) as files:
        for found in filter(None, (_ENTRY.fullmatch(file.name) for file in files)):
            version = int(found[1] or 0)
            if version == KERNEL_VERSION:
                return 0
            count += version < KERNEL_VERSION
    return count


class Cache:
    """The results of tasks on one network. Any number of processes may share the folder."""

    def __init__(self, folder: str | os.PathLike[str], network: Any) -> None:
        if not isinstance(folder, str | os.PathLike) or folder == "":
            raise ValueError(f"cache must be the path of a folder, not {folder!r}")
        self._folder, self._network = Path(folder).expanduser().absolute(), network
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=self._folder).close()
        except OSError as error:
            cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
            raise ValueError(f"cannot write to the cache folder {folder}: {cause}") from error
        if count := _outdated(self._folder):
            warnings.warn(
                f"the cache folder {printable(self._folder)} holds results of an earlier version "
                f"of sisnet ({count:,} in all). They are not reused, because its simulations "
                "gave other numbers. They are left as they are, and sisnet.load opens them",
                stacklevel=2,
            )

    def key(self, function: Callable[..., Any], task: Mapping[str, Any]) -> str:
        """The name under which the result of `function(network, **task)` is kept."""
        encode = _KeyEncoder(inline=0)
        text = json.dumps(encode([self._network, _identity(function), dict(task)]))
        digest = hashlib.sha256(b"".join([text.encode(), *encode.blocks]))
        return f"k{KERNEL_VERSION}-{digest.hexdigest()}"

    def load(self, key: str) -> Any:
        """The result kept under `key`, or MISSING. An entry that cannot be used is warned of."""
        path = self._path(key)
        try:
            return _files.read(path, key=key)
        except FileNotFoundError:
            return MISSING
        except _files.Unreadable as error:
            problem = str(error)
        except Exception as error:  # whatever is wrong with an entry, the task can be run again
            problem = f"{printable(path)} is damaged or unreadable ({error})"
        warnings.warn(f"the cache entry {problem}; recomputing it", stacklevel=2)
        return MISSING

    def store(self, key: str, result: Any) -> None:
        """Keep `result`. A full disk is a warning: the result itself is still good."""
        path, parts = self._path(key), _files.pack(result, key=key, inline=0)
        try:
            with suppress(FileNotFoundError):
                if (_files.format_of(path) or 0) > _files.FORMAT:
                    return
            self._folder.mkdir(parents=True, exist_ok=True)
            _files.replace(path, parts)
        except OSError as error:
            warnings.warn(
                f"cannot write to the cache folder {self._folder}: {error.strerror}; "
                "the work goes on, but is not being saved",
                stacklevel=2,
            )

    def _path(self, key: str) -> Path:
        return self._folder / f"{key}.result"
