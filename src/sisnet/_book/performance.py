"""The tables of two pages, from what `make bench` and `make verify` store."""

import json
from collections.abc import Iterator
from typing import Any

from . import output, project
from .output import number

Row = dict[str, Any]


def load() -> Row:
    """The stored results. Away from a checkout there are none, and the tables are empty."""
    path = project.ROOT / "book" / "data" / "benchmark.json"
    return json.loads(path.read_text(encoding="utf-8")) if path.exists() else {"rows": {}}


def _hardware(m: Row) -> str:
    caches = ", ".join(f"{level} {size}" for level, size in m["caches"].items())
    return f"{m['processor']}, {m['cores']} cores ({caches}), {m['memory_gb']} GB, {m['system']}"


def machine(results: Row) -> str:
    """The machine and the versions, in a sentence."""
    if "machine" not in results:
        return "no machine: the results are stored in the repository alone"
    versions = ", ".join(f"{name} {version}" for name, version in results["versions"].items())
    return f"{_hardware(results['machine'])}, with {versions}"


def _title(row: Row, title: str) -> str:
    return f"{title} (on {_hardware(row['machine'])})" if "machine" in row else title


def _spread(middle: float, low: float | None, high: float | None) -> str:
    if low == high:  # a single measurement
        return number(middle)
    return f"{number(middle)} ({number(low)} to {number(high)})"


def _workloads(results: Row) -> Iterator[tuple[str, Row]]:
    for row in results["rows"].values():
        if "sisnet" in row:
            yield _title(row, f"{row['title']}, N = {number(row['n_nodes'])}"), row


def ratios(results: Row) -> None:
    """Show sisnet's speed on each workload, and its ratio to each peer's."""
    peers = list(dict.fromkeys(name for _, row in _workloads(results) for name in row["peers"]))
    lines = []
    for title, row in _workloads(results):
        entries = [row["peers"].get(name, {}) for name in peers]
        cells = [
            _spread(e["ratio"], e["ratio_low"], e["ratio_high"]) if "ratio" in e else "–"
            for e in entries
        ]
        infected = round(row["sisnet"]["prevalence"] * row["n_nodes"])
        lines.append([title, infected, row["sisnet"]["events_per_second"] / 1e6, *cells])
    header = ["workload", "infected", "sisnet, 10⁶ events/s", *(f"over {name}" for name in peers)]
    output.table(header, lines)


def details(results: Row) -> None:
    """Show every simulator's own figures, and why a ratio is missing."""
    lines = []
    for title, row in _workloads(results):
        name_of_row = f"{title}, rate {row['rate']}"
        for name, entry in {"sisnet": row["sisnet"], **row["peers"]}.items():
            figures = ["–"] * 4
            if "events_per_second" in entry:
                speed, memory = entry["events_per_second"] / 1e6, entry["peak_bytes"] / 1e6
                figures = [speed, entry["prevalence"], round(entry["load_seconds"], 2), memory]
            lines.append([name_of_row, name, *figures, entry.get("note", entry.get("setting", ""))])
            name_of_row = ""
    header = ["workload", "simulator", "10⁶ events/s", "prevalence", "load, s", "peak MB", "note"]
    output.table(header, lines)


def targets(results: Row) -> None:
    """Show each of the other measurements, with its target where it has one."""
    for row in results["rows"].values():
        lines = []
        for m in row.get("measures", []):
            value = (
                m.get("note") or f"{_spread(m['value'], m.get('low'), m.get('high'))} {m['unit']}"
            )
            target = f"{m['target']}: {'met' if m['met'] else '**missed**'}" if "met" in m else ""
            lines.append([m["name"], value, target])
        if lines:
            output.table([_title(row, row["title"]), "measured", "target"], lines)


def verification() -> None:
    """Show what `make verify` stored: a row for each case."""
    path = project.ROOT / "book" / "data" / "verification.json"
    cases = json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
    lines = [
        [
            title,
            f"{case['converged']} of {case['seeds']}",
            f"{case['rate']:.4g}",
            f"{case['exact']:.4g}" if case["exact"] else "–",
            f"{case['error']:.1%}",
            "–" if case["scatter"] is None else f"{case['scatter']:.1f}",
            " to ".join(map(str, dict.fromkeys(case["peaks"]))),
            round(case["events"] / 1e6),
            "; ".join(f"**{why}**" for why in case["fails"]) or "none",
        ]
        for title, case in cases.items()
    ]
    header = ["network", "seeds within rtol", "mean rate", "exact", "median error", "scatter"]
    output.table([*header, "peaks", "most events, 10⁶", "failures"], lines)
