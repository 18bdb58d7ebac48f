"""The options of a run, the machine that it ran on, its results file, and the printed table."""

import hashlib
import importlib.metadata
import json
import os
import platform
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .simulators import PEERS

ROOT = Path(__file__).parents[1]
FORMAT = 1


@dataclass(frozen=True)
class Options:
    peers: tuple[str, ...] = tuple(PEERS)
    duration: float = 1.0
    shrink: float = 1.0
    no_limit: bool = False
    quick: bool = False

    def size(self, n: float) -> int:
        return max(round(n / self.shrink), 1000)


def machine() -> dict[str, Any]:
    from sisnet import _memory

    processor = platform.processor() or platform.machine()
    with suppress(OSError, IndexError):
        processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[0]
    caches = {}
    for cache in sorted(Path("/sys/devices/system/cpu/cpu0/cache").glob("index*")):
        with suppress(OSError):
            level, kind, size = ((cache / x).read_text().strip() for x in ("level", "type", "size"))
            if kind != "Instruction":
                caches[f"L{level}"] = size
    return {
        "processor": processor,
        "cores": os.cpu_count(),
        "caches": caches,
        "memory_gb": round(_memory.total() / 1e9),
        "system": f"{platform.system()} {platform.machine()}",
    }


def versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for name in ("sisnet", "numpy", "numba", "igraph", "networkx", *PEERS):
        with suppress(importlib.metadata.PackageNotFoundError):
            found[name] = importlib.metadata.version(name)
    return found


def code_digest() -> str:
    """Changes with the code that is timed, so that a resumed run never mixes two of them."""
    digest = hashlib.sha256()
    for layer in ("networks", "simulation"):
        for path in sorted((ROOT / "src" / "sisnet" / layer).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


def read(path: Path) -> dict[str, Any]:
    """The results in `path`. Empty if there are none that this version can use."""
    with suppress(FileNotFoundError, ValueError):
        results = json.loads(path.read_text())
        if isinstance(results, dict) and results.get("format") == FORMAT:
            return results
    return {}


def write(path: Path, results: dict[str, Any]) -> None:
    """Replace the file in one step, with floats cut to five digits."""
    rounded = json.loads(json.dumps(results), parse_float=lambda x: float(f"{float(x):.5g}"))
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_suffix(".partial")
    temporary.write_text(json.dumps(rounded, indent=1) + "\n")
    temporary.replace(path)


def _figure(x: float) -> str:
    return f"{x:,.0f}" if x >= 100 else f"{x:.3g}"


def _simulator_line(name: str, entry: dict[str, Any]) -> str:
    if "events_per_second" not in entry:
        return f"  {name:<26} {entry['note']}"
    label = f"{name} ({entry['setting']})" if "setting" in entry else name
    prevalence = f"{entry['prevalence']:.4g}"
    if "sisnet_prevalence" in entry:
        prevalence += f" ({entry['sisnet_prevalence']:.4g} +- {entry['difference_error']:.1g})"
    verdict = entry.get("note", "")
    if "ratio" in entry:
        ratio, low, high = (_figure(entry[x]) for x in ("ratio", "ratio_low", "ratio_high"))
        verdict = f"{ratio} ({low} to {high})"
    return (
        f"  {label:<26} {entry['events_per_second']:>11,.0f} {entry['load_seconds']:>7.2f} "
        f"{entry['peak_bytes'] / 1e6:>8,.0f}  {prevalence:<31} {verdict}"
    ).rstrip()


def table(name: str, row: dict[str, Any]) -> str:
    """A row as it is printed."""
    lines = [f"{name}: {row['title']}"]
    if "sisnet" in row:
        lines[0] += f"; {row['n_nodes']:,} nodes, {row['n_edges']:,} edges, rate {row['rate']}"
        lines.append(
            f"  {'':<26} {'events/s':>11} {'load s':>7} {'peak MB':>8}  "
            f"{'prevalence (sisnet +- error)':<31} sisnet / peer (range)"
        )
        lines += map(
            _simulator_line, ["sisnet", *row["peers"]], [row["sisnet"], *row["peers"].values()]
        )
    for measure in row.get("measures", []):
        value = measure.get("note") or f"{_figure(measure['value'])} {measure['unit']}".strip()
        if "low" in measure:
            value += f" ({_figure(measure['low'])} to {_figure(measure['high'])})"
        if "target" in measure:
            value += f"  [target {measure['target']}: {'met' if measure['met'] else 'MISSED'}]"
        lines.append(f"  {measure['name']:<58} {value}")
    if "note" in row:
        lines.append(f"  {row['note']}")
    return "\n".join(lines) + "\n"
