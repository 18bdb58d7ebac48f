"""Refuse work that cannot fit in memory, before it starts."""

import math
import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import NamedTuple

_SELF = Path("/proc/self")


class _Limit(NamedTuple):
    size: float
    owner: str
    counts: str  # the line of /proc/self/status that says how much of it is taken


def _read(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""


def _cgroup_files() -> Iterator[Path]:
    """The files that limit this process's control group, and each group above it.

    SLURM and systemd put the limit on an ancestor. A container mounts only part of the tree.
    """
    groups = re.findall(r"^\d+:([^:]*):(.*)", _read(_SELF / "cgroup"), re.MULTILINE)
    mounts = re.findall(
        r"^\S+ \S+ \S+ (\S+) (\S+) .* - cgroup(2?) \S+ (\S+)", _read(_SELF / "mountinfo"), re.M
    )
    for root, mount, v2, options in mounts:
        if not v2 and "memory" not in options.split(","):
            continue
        controller, name = ("", "memory.max") if v2 else ("memory", "memory.limit_in_bytes")
        yield Path(mount, name)
        for controllers, group in groups:
            if controller in controllers.split(",") and PurePosixPath(group).is_relative_to(root):
                inner = PurePosixPath(group).relative_to(root)
                yield from (Path(mount, folder, name) for folder in (inner, *inner.parents))


def _limits() -> Iterator[_Limit]:
    """The limits that are set, other than the machine's own memory."""
    for path in _cgroup_files():
        if (text := _read(path).strip()).isdigit():
            yield _Limit(int(text), "this job or container", "RssAnon")
    if sys.platform != "win32":
        import resource

        for kind, owner, counts in (
            (resource.RLIMIT_AS, "this process (ulimit -v)", "VmSize"),
            (resource.RLIMIT_DATA, "this process (ulimit -d)", "VmData"),
        ):
            if (size := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                yield _Limit(size, owner, counts)


def _taken(limit: _Limit) -> int:
    """What this process holds of it already: its libraries and networks. 0 if unknown."""
    found = re.search(rf"^{limit.counts}:\s*(\d+) kB", _read(_SELF / "status"), re.MULTILINE)
    return 1024 * int(found[1]) if found else 0


def total() -> float:
    """Bytes that this process may use: the machine's, or a lower limit. Infinite if unknown."""
    sizes = [math.inf, *(limit.size for limit in _limits())]
    with suppress(AttributeError, ValueError, OSError):
        sizes.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    return min(sizes)


def require(n_bytes: float, work: str) -> None:
    """Raise a ValueError with the estimate if `work` needs more memory than is left."""
    if n_bytes <= 1e8:
        return
    limits = [*_limits(), _Limit(total(), "this machine", "RssAnon")]
    limit = min(limits, key=lambda limit: limit.size - _taken(limit))
    if n_bytes + (taken := _taken(limit)) > limit.size:
        raise ValueError(
            f"{work} needs about {n_bytes / 1e9:,.1f} GB of memory, and {limit.owner} has "
            f"{limit.size / 1e9:,.1f} GB, of which {taken / 1e9:,.1f} are in use"
        )
