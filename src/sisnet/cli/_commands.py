"""The four commands. Each checks what it will write, reads the file, works, and writes."""

import sys
import textwrap
from argparse import Namespace
from typing import Any

from .. import __version__, analysis, simulation
from .._text import counted, estimate
from ..analysis._portrait import cautions, comparison, predictions, search
from ..networks import Network, read_network
from . import _figures, _report, _words
from ._output import as_csv, cell, check_outputs, note, show, show_json, write


def _read(options: Namespace) -> tuple[Network, dict[str, Any]]:
    header = None if options.header is None else options.header == "yes"
    given = {name: getattr(options, name) for name in ("format", "columns", "ignore", "part")}
    g = read_network(options.file, header=header, **given)
    return g, _words.facts(g)


def _read_aloud(options: Namespace) -> tuple[Network, dict[str, Any]]:
    """Read, and say how the network differs from what its owner may have in mind."""
    g, known = _read(options)
    if losses := _words.dropped(known):
        note(f"dropped {', '.join(what for what, _ in losses)} (sisnet info says why)")
    if known["n_components"] > 1:
        note(f"components: {_words.components(known)}, all kept")
    return g, known


def _begin_search(options: Namespace) -> dict[str, Any]:
    """Tell whoever is watching that the wait has begun, and return the search's arguments."""
    if sys.stderr is not None and sys.stderr.isatty():
        note("searching for the threshold (the first run ever also compiles the simulator)")
    return {name: getattr(options, name) for name in ("rtol", "max_events", "seed", "workers")}


def info(options: Namespace) -> None:
    _, known = _read(options)
    if options.json:
        show_json(known)
    else:
        show(_words.aligned(_words.description(known)))


def _threshold_json(
    predicted: dict[str, float | None], found: analysis.Threshold | None, seed: int
) -> dict[str, Any]:
    """The same keys with a simulation and without."""
    names = ("rate", "rate_error", "peaks", "peaks_error", "converged", "n_events")
    result = {name: getattr(found, name, None) for name in names} | {"theory": predicted}
    for name in ("deviation", "deviation_error"):
        values = comparison(predicted, found)[name] if found else [None] * len(predicted)
        result[name] = dict(zip(predicted, values, strict=True))
    return result | {"seed": seed if found else None, "version": __version__}


def threshold(options: Namespace) -> None:
    kind = _figures.check(options.plot)
    check_outputs(options.file, options.plot)
    g, _ = _read_aloud(options)
    predicted = predictions(g)
    found = None if options.theory_only else search(g, **_begin_search(options))
    notes = cautions(g, found) if found else ()

    try:
        if options.json:
            size = {"n_nodes": g.n_nodes, "n_edges": g.n_edges}
            show_json(size | _threshold_json(predicted, found, options.seed) | {"cautions": notes})
            return
        head = [["network", f"{counted(g.n_nodes, 'node')}, {counted(g.n_edges, 'edge')}"]]
        if found:
            rate = estimate(found.rate, found.rate_error)
            head.append(["threshold", f"{rate} per edge, for a recovery rate of 1"])
            head.append(["method", f"peak of the simulated susceptibility, seed {options.seed}"])
        lines = [*_words.aligned(head), "", *_words.aligned(_words.theories(predicted, found))]
        for text in notes:
            lines += ["", *textwrap.wrap(f"Caution: {text}", 79, break_on_hyphens=False)]
        show(lines)
    finally:  # neither output is lost if the other fails
        if found and kind:
            write(options.plot, _figures.susceptibility(found, predicted, kind))


def simulate(options: Namespace) -> None:
    kind = _figures.check(options.plot)
    output = None if options.output == "-" else options.output
    check_outputs(options.file, output, options.plot)
    g, _ = _read_aloud(options)
    names = ("rate", "t_max", "initial", "rewiring", "seed")
    run = simulation.simulate(g, **{name: getattr(options, name) for name in names})
    ending = "still alive" if run.prevalence[-1] else f"died out at time {run.extinction_time:.4g}"
    note(f"seed {options.seed}: {counted(run.n_events, 'event')}, {ending}")
    # Twelve figures hide the rounding in an evenly spaced time, and nothing else.
    times = [float(f"{t:.12g}") for t in run.time]
    table = as_csv({"time": times, "prevalence": run.prevalence})
    try:
        if output is None:
            show(table.splitlines())
        else:
            write(output, table.encode())
    finally:
        if kind:
            write(options.plot, _figures.trajectory(run, kind))


def report(options: Namespace) -> None:
    _figures.require("report")
    output = None if options.output == "-" else options.output
    check_outputs(options.file, output, options.nodes)
    g, known = _read_aloud(options)
    portrait = analysis.portrait(g, **_begin_search(options))
    page = _report.page(g, known, portrait, options)
    if output is None:
        show(page.encode("ascii", "xmlcharrefreplace").decode().splitlines())
    else:
        write(output, page.encode())
    if options.nodes is not None:
        labels = [cell(label) for label in portrait.activity.label]
        # Without the byte order mark, Excel would not read it as UTF-8.
        table = as_csv(portrait.activity._columns() | {"label": labels})
        write(options.nodes, table.encode("utf-8-sig"))
    if output is not None:
        rate = estimate(portrait.threshold.rate, portrait.threshold.rate_error)
        note(f"wrote {output}: threshold {rate}, {counted(len(portrait.cautions), 'caution')}")
