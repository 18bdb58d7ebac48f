"""The one place where Numba's options and its disk cache are decided."""

import hashlib
import os
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache

# Numba's integers and arrays change type as they are compiled, which mypy cannot follow.
Compiled = Callable[..., Any]

# Kernels allocate nothing, so they can do without reference counts. Those are atomic, and
# threads that share a network would otherwise fight over them.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}

_RELATIVE_IMPORT = re.compile(rb"^from (\.+)(\w*) import (.*)", re.MULTILINE)


def _collect(path: Path, sources: dict[Path, bytes]) -> None:
    """Add a file with compiled code, and the files with compiled code that it imports."""
    if path in sources or not path.is_file():
        return
    source = path.read_bytes()
    if b"_jit import" in source:
        sources[path] = source
        for dots, module, names in _RELATIVE_IMPORT.findall(source):
            for name in (module or names).decode().split(","):
                _collect(path.parents[len(dots) - 1] / f"{name.strip()}.py", sources)


@cache
def _fingerprint(path: Path) -> str:
    """Digest of every source that a kernel in this file can call, and of the bounds check."""
    sources: dict[Path, bytes] = {}
    _collect(path, sources)
    checked = str(numba.config.BOUNDSCHECK).encode()  # type: ignore[attr-defined]
    return hashlib.sha256(b"".join([checked, *sources.values()])).hexdigest()[:10]


class _Cache(FunctionCache):
    """Numba's disk cache, except that a full or failing disk only costs a compilation."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(OSError):
            return super().load_overload(sig, target_context)

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except OSError:
            # The index is written first, and may now name a file that holds older code.
            with suppress(OSError):
                os.remove(self._cache_file._index_path)


def kernel(function: Compiled) -> Compiled:
    """Compile a function that Python calls: cached on disk, without the GIL, allocating nothing."""
    # Numba keys its cache on the function's own file alone, and would keep serving code compiled
    # from an edited callee. The name is part of the key, so the fingerprint goes there.
    function.__qualname__ += "_" + _fingerprint(Path(function.__code__.co_filename))
    compiled: Any = numba.njit(nogil=True, **OPTIONS)(function)
    with suppress(RuntimeError):  # no writable folder anywhere: compile in each process
        compiled._cache = _Cache(function)  # what cache=True does with Numba's own class
    return compiled


def inline(function: Compiled) -> Compiled:
    """Compile a small function that kernels call, into each of its callers."""
    return numba.njit(forceinline=True, **OPTIONS)(function)
