"""The report: one HTML page with no script, which fetches nothing."""

import base64
import hashlib
import html
import os
import platform
import shlex
from argparse import Namespace
from collections.abc import Sequence
from importlib import metadata, resources
from pathlib import Path
from typing import Any

from .. import __version__
from .._style import NAMES
from .._text import counted, estimate, printable
from ..analysis import Activity, Avalanches, Portrait
from ..analysis._activity import N_RUNS
from ..networks import Network
from ..theory.localization import leading_mode
from . import _figures, _meaning, _words

_N_NAMED = 20
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


class Html(str):
    """Markup. Any other string is text, and is escaped on its way into the page."""


def _join(*parts: str) -> Html:
    return Html("".join(x if isinstance(x, Html) else html.escape(printable(x)) for x in parts))


def _tag(name: str, *parts: str, **attributes: str) -> Html:
    pairs = "".join(f' {key.rstrip("_")}="{_join(x)}"' for key, x in attributes.items())
    end = {"img": "", "bdi": "</bdi>", "strong": "</strong>"}.get(name, f"</{name}>\n")
    return Html(f"<{name}{pairs}>{_join(*parts)}{end}")


def _table(rows: _words.Table, *, header: bool = True) -> Html:
    lines = [
        _tag("tr", *(_tag("th" if header and not i else "td", x) for x in row))
        for i, row in enumerate(rows)
    ]
    return _tag("div", _tag("table", *lines, class_="numbers" * header), class_="scroll")


def _figure(caption: str, images: dict[str, bytes]) -> Html:
    """`images` are SVG, each under its alternative text."""
    source, size = "data:image/svg+xml;base64,", "half" * (len(images) > 1)
    shown = [
        _tag("img", src=source + base64.b64encode(svg).decode(), alt=alt, class_=size)
        for alt, svg in images.items()
    ]
    return _tag("figure", *shown, _tag("figcaption", caption))


def _answer(network: Network, portrait: Portrait, theories: _words.Table) -> Html:
    found = portrait.threshold
    units = "in units of the recovery rate"
    if found.recovery != 1:
        units = f"for a recovery rate of {found.recovery:g}"
    edge = "one edge" if network._weights is None else "an edge of weight 1"
    closest = [row for row in theories if row[-1] == "closest"]
    names = " and ".join(row[0] for row in closest)
    names = f"theories are {names}" if len(closest) > 1 else f"theory is {names}"
    return _join(
        _tag(
            "p",
            "The epidemic threshold is ",
            _tag("strong", estimate(found.rate, found.rate_error)),
            ". There ",
            _tag("strong", _meaning.infected(network, found)),
            f" are infected, and the epidemic is carried by {_meaning.carrier(network, found)}.",
            class_="answer",
        ),
        _tag(
            "p",
            f"The threshold is a rate of infection along {edge}, {units}. "
            f"The closest {names}, off by {closest[0][-2]}. {_words.verdict(portrait.activity)}",
        ),
        *(_tag("p", _tag("strong", "Caution. "), x, class_="caution") for x in portrait.cautions),
    )


def _labels(labels: Sequence[Any]) -> Html:
    return _join(*(_tag("bdi", str(label)) for label in labels[:4]))


def _transitions(network: Network, known: dict[str, Any], portrait: Portrait) -> Html:
    return _join(
        _tag("h2", "What the number means"),
        _tag(
            "p",
            "Each peak of the susceptibility is the rate at which some group of nodes begins to "
            "keep itself infected. A peak is resolved if it was located to 4%, in a component that "
            "no other outlives.",
        ),
        _tag("div", _table(_meaning.peaks(network, portrait.threshold, _labels)), class_="peaks"),
        _tag("p", "A group can be small. These rates infect a share of the whole network:"),
        _table(_meaning.rates(_meaning.shares(known, portrait.rates_at))),
    )


def _threshold(network: Network, portrait: Portrait, theories: _words.Table) -> Html:
    found = portrait.threshold
    chi = _figures.threshold(found, portrait.all_theories, "svg")
    uses = f"{NAMES['qmf']} and {NAMES['pqmf']} use every edge, and the others only the degrees."
    lines = " The lines are for an infinite network with the same degrees and no other structure."
    if network._extras:
        uses, lines = f"Of the theories, only {NAMES['qmf']} takes {network._extras}.", ""
    return _join(
        _tag("h2", "The threshold, and the theories"),
        _tag(
            "p",
            "On a finite network every epidemic dies out in the end. So the simulation is of the "
            "quasi-stationary state: the epidemic, given that it is still alive. The threshold is "
            "the rate at which the number infected fluctuates most, as measured by the "
            "susceptibility: its variance over its mean. Every ± and error bar is one standard "
            "error.",
        ),
        _figure(
            "The runs that the search rests on, pooled by rate, and each theory's threshold. "
            "The runs near a peak are the longest. Of a network in several components, they are "
            "those of the one that sets the threshold.",
            {"Susceptibility against infection rate, with a line at each theory's threshold": chi},
        ),
        _tag("div", _table(theories), class_="theories"),
        _tag(
            "p",
            f"{uses} Below the {NAMES['qmf']} threshold an epidemic is certain to die out quickly.",
        ),
        _figure(
            f"The fraction of nodes infected in the same runs.{lines}",
            {"Prevalence against infection rate": _figures.prevalence(network, found)},
        ),
    )


def _eigenvector(network: Network) -> str:
    if network._extras:  # its rivals, the star and the core, are defined by degrees alone
        return ""
    try:
        mode = leading_mode(network)
    except RuntimeError:  # as on a long path, where it says nothing about hubs anyway
        return ""
    return (
        "The adjacency matrix's leading eigenvector, on which QMF puts the infection, is spread "
        f"over about {1 / mode.participation:,.0f} nodes (its inverse participation ratio is "
        f"{mode.participation:.2g}). Its eigenvalue is {mode.eigenvalue:.3g}. The largest star "
        f"alone would give {mode.star_eigenvalue:.3g}, and the innermost k-core, of "
        f"{mode.core_size:,} nodes, at least {mode.core_degree:.3g}."
    )


def _most_infected(who: Activity) -> Html:
    rows = [["node", "degree", "probability of being infected", ""]]
    for i in range(min(_N_NAMED, len(who.label))):
        bar = f"width: {8 * who.prevalence[i] / who.prevalence[0]:.2f}rem"
        rows.append(
            [
                _tag("bdi", str(who.label[i])),
                f"{who.degree[i]:,}",
                estimate(who.prevalence[i], who.prevalence_error[i]),
                _tag("span", class_="bar", style=bar),
            ]
        )
    return _table(rows)


def _who(network: Network, who: Activity) -> Html:
    return _join(
        _tag("h2", "Who sustains it"),
        _tag("p", _tag("strong", _words.verdict(who))),
        _tag("ul", *(_tag("li", x) for x in [*_words.evidence(who), _eigenvector(network)] if x)),
        _figure(
            f"The probability that a node of degree k is infected, at the threshold. From {N_RUNS} "
            f"independent runs of {who.t_max * who.recovery:,.0f} infectious periods.",
            {"Prevalence against degree": _figures.by_degree(who)},
        ),
        _tag("h2", "The nodes most often infected"),
        _tag("p", "In the same runs. Nodes within two errors of each other could change places."),
        _most_infected(who),
    )


def _avalanches(outbreaks: Avalanches) -> Html:
    size = estimate(outbreaks.mean_size, outbreaks.mean_size_error)
    duration = estimate(outbreaks.mean_duration, outbreaks.mean_duration_error)
    unit = "infectious periods" if outbreaks.recovery == 1 else "units of time"
    text = (
        f"At the threshold, {outbreaks.count:,} outbreaks were each started from one random node. "
        f"On average they made {size} infections, the first included, and lasted {duration} {unit}."
    )
    if outbreaks.n_censored:
        text += (
            f" Those means are lower bounds, since {counted(outbreaks.n_censored, 'outbreak')} "
            "grew too large to follow to the end."
        )
    return _join(
        _tag("h2", "Critical avalanches"),
        _tag("p", text),
        _figure(
            "Durations and sizes. The dashed lines are not fits: they have the slopes of a "
            "critical branching process, which a large homogeneous network follows.",
            {
                "Share of outbreaks still alive against time": _figures.survival(outbreaks),
                "Distribution of the outbreaks' sizes": _figures.sizes(outbreaks),
            },
        ),
    )


def _command(name: str, options: Namespace) -> str:
    """What repeats the report in the file's folder. A page is shared, so it holds no path."""
    words = ["sisnet", "report", f"./{name}" if name.startswith("-") else name]
    ends = options.columns or ()
    columns = ["+".join(str(x + 1) if isinstance(x, int) else x for x in end) for end in ends]
    if options.ignore is not None:
        words.append(f"--ignore={','.join(options.ignore)}")
    if (weight := options.weight) is not None:
        column = weight if isinstance(weight, str) else weight + 1
        words.append("--weight" if weight is True else f"--weight={column}")
    words += ["--directed"] * bool(options.directed)
    given = vars(options) | {"columns": ",".join(columns) or None}
    given["recovery"] = None if options.recovery == 1 else options.recovery
    reading = ("format", "columns", "header", "part")
    for option in (*reading, "recovery", "rtol", "max_events", "seed"):
        if given[option] is not None:
            words += [f"--{option.replace('_', '-')}", str(given[option])]
    return shlex.join([*words, "--output", "report.html"])


def _provenance(path: Path, options: Namespace) -> Html:
    versions = [f"sisnet {__version__}", f"Python {platform.python_version()}"]
    versions += [f"{x} {metadata.version(x)}" for x in ("numpy", "scipy", "numba", "matplotlib")]
    parts = [
        _tag("h2", "To repeat this"),
        _tag("pre", _command(path.name, options)),
        _tag("p", f"The seed is {options.seed}, and the versions are {', '.join(versions)}."),
    ]
    if path.is_file():  # a pipe cannot be read twice
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
        parts += [_tag("p", "The file's SHA-256 is"), _tag("pre", digest)]
    return _join(*parts)


def page(network: Network, known: dict[str, Any], portrait: Portrait, options: Namespace) -> str:
    """The whole report. `known` is the network's `facts`, and `options` the command line."""
    path = Path(os.path.expanduser(options.file))
    title = f"The SIS epidemic on {path.name}"
    rows = _words.theories(portrait.all_theories, portrait.threshold)
    theories = [[x.replace("-", "−") if "%" in x else x for x in row] for row in rows]
    head = _tag(
        "head",
        Html('<meta charset="utf-8">\n'),
        Html('<meta name="viewport" content="width=device-width, initial-scale=1">\n'),
        Html(f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'),
        _tag("title", title),
        _tag("style", Html((resources.files(__package__) / "report.css").read_text("utf-8"))),
    )
    body = _tag(
        "body",
        _tag("h1", title),
        _answer(network, portrait, theories),
        _transitions(network, known, portrait),
        _tag("h2", "The network"),
        # A page is shared, and a row of the file may hold more than its nodes.
        _table(_words.description(known | {"sample_row": None}), header=False),
        _figure(
            "The degrees, on logarithmic axes. A power law would be a straight line.",
            {"Share of nodes of degree k or more": _figures.degrees(network)},
        ),
        _threshold(network, portrait, theories),
        _who(network, portrait.activity),
        _avalanches(portrait.avalanches),
        _provenance(path, options),
    )
    return "<!DOCTYPE html>\n" + _tag("html", head, body, lang="en")
