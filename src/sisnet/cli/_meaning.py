"""What a threshold means: who carries each peak, and when a share of the network is infected."""

from collections.abc import Callable, Sequence
from typing import Any

from .._text import estimate, printable
from ..analysis import RateAt, Threshold
from ..analysis._portrait import PREVALENCES, group, main_peak
from ..networks import Network
from ._words import Table

METHODS = {
    "susceptibility": "peak of the simulated susceptibility",
    "crossing": "crossing of the simulated moment ratio",
    "lifespan": "peak of the simulated outbreaks' lifespan",
}


def infected(network: Network, found: Threshold) -> str:
    """How many are infected at the threshold."""
    table, main = main_peak(found)
    return f"about {table.infected[main]:,.0f} of {network.n_nodes:,} nodes"


def carrier(network: Network, found: Threshold) -> str:
    """The group that becomes active at the threshold."""
    return group(network, *main_peak(found))


def quoted(labels: Sequence[Any]) -> str:
    """The first few labels, for a terminal. Quotes set apart those that hold commas."""
    texts = [printable(label) for label in labels[:3]]
    return ", ".join(f'"{x[:24]}{"..." * (len(x) > 24)}"' for x in texts)


def peaks(network: Network, found: Threshold, named: Callable[[Sequence[Any]], str]) -> Table:
    """A header, and a row for each peak. `named` shows some of its carriers' labels."""
    table, _ = main_peak(found)
    first = "crossing at" if found.criterion == "crossing" else "peak at"
    return [[first, "infected", "resolved", "carried by", "such as"]] + [
        [
            estimate(table.rate[i], table.rate_error[i]),
            estimate(table.infected[i], table.infected_error[i]),
            "yes" if table.resolved[i] else "no",
            group(network, table, i),
            named(table.carriers[i]),
        ]
        for i in range(len(table))
    ]


def records(found: Threshold) -> list[dict[str, Any]]:
    """The peaks, for JSON."""
    table, _ = main_peak(found)
    return [{name: x[i] for name, x in table._columns().items()} for i in range(len(table))]


def _why_no_rate(known: dict[str, Any], share: float) -> str:
    wanted, largest = share * known["n_nodes"], known["largest_component"]
    if wanted <= 1:
        return "that is not more than one node"
    if wanted >= largest and not known["directed"]:
        return f"the largest component has only {largest:,} nodes"
    return "the search found no such rate"


def shares(known: dict[str, Any], results: Sequence[RateAt]) -> list[dict[str, Any]]:
    """For each share of the nodes, its rate or the reason why it has none."""
    found = {result.prevalence: result for result in results}
    return [
        {"prevalence": share}
        | {x: getattr(found.get(share), x, None) for x in ("rate", "rate_error", "converged")}
        | {"reason": None if share in found else _why_no_rate(known, share)}
        for share in PREVALENCES
    ]


def rates(reached: list[dict[str, Any]]) -> Table:
    """`shares` as a table with a header."""
    rows = [["share infected", "at the rate"]]
    for each in reached:
        if each["reason"]:
            text = f"none: {each['reason']}"
        else:
            text = estimate(each["rate"], each["rate_error"])
            text += " (less precise than was asked)" * (not each["converged"])
        rows.append([f"{each['prevalence']:.0%}", text])
    return rows
