"""Keeping a result in a file of one's own."""

import os
from pathlib import Path
from typing import Any

from .. import _files
from .._text import printable

FilePath = str | os.PathLike[str]


def _checked(path: object) -> Path:
    if not isinstance(path, str | os.PathLike) or path == "":
        raise ValueError(f"path must be the name of a file, not {path!r:.80}")
    return Path(path).expanduser()


def save(result: Any, path: FilePath) -> None:
    """Write a result, a network or a distribution to one file, which `load` opens.

    The file holds every attribute, seed and parameters included. It is JSON, with any long arrays
    after it as raw bytes, and never a pickle.

    Parameters
    ----------
    result
        What to keep. It may also be a list, tuple or dict of such things, numbers, strings and
        arrays.
    path
        The file, under just that name. One that exists is replaced once the new one is whole.

    Examples
    --------
    >>> import tempfile
    >>> import sisnet as sn
    >>> run = sn.simulate([(0, 1), (1, 2)], rate=2, t_max=5, seed=1)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     sn.save(run, f"{folder}/run.sisnet")
    ...     sn.load(f"{folder}/run.sisnet") == run
    True
    """
    target = _checked(path)
    if target.exists() and not target.is_file():
        kind = "a folder" if target.is_dir() else "a device or a pipe"
        raise ValueError(f"path must be the name of a file, but {printable(target)} is {kind}")
    try:
        parts = _files.pack(result)
    except RecursionError:
        raise ValueError("a sisnet file cannot hold a list or dict that holds itself") from None
    try:
        if target.exists():
            target.open("ab").close()  # a rename would replace even a write-protected file
        _files.replace(target.resolve(), parts, durable=True)
    except OSError as error:  # it would name the temporary file
        raise OSError(error.errno, error.strerror, str(target)) from None


def load(path: FilePath) -> Any:
    """Return what `save` wrote to a file, or the result in an entry of a cache.

    It runs no code from the file, and builds only plain values and sisnet's own types. A file
    that is damaged, or from a later version of sisnet, raises a ValueError that says so.

    Examples
    --------
    >>> import tempfile
    >>> import sisnet as sn
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     sn.save({"g": sn.as_network([("a", "b")]), "note": "a pair"}, f"{folder}/pair.sisnet")
    ...     sn.load(f"{folder}/pair.sisnet")
    {'g': Network(2 nodes, 1 edge), 'note': 'a pair'}
    """
    return _files.read(_checked(path))
