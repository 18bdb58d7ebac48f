"""Outbreaks from one node, each followed until it dies or has reached half of the nodes."""

import math
from typing import Any, NamedTuple

import numpy as np

from .. import _memory
from .._jit import inline, kernel
from .._progress import Progress
from .._random import below
from .._results import Integers
from ..networks import AnnealedNetwork
from ._operations import advance, clear, draw_susceptible, infect
from ._process import STEPS_PER_EVENT, Run, Substrate

TOTALS = COUNT, SUM, SQUARES, ENDEMIC, CUT = range(
    5
)  # the first three of those that did not spread


class Cover(NamedTuple):
    """Who was ever infected. A unit is a node, or in an annealed network the nodes of a degree."""

    size: Integers  # of each unit; empty if they are nodes
    ever: Integers
    now: Integers
    touched: Integers  # the units that were reached
    counts: Integers  # of those units and their nodes; the cost before them; all steps


@inline
def _note(process: Any, cover: Any, unit: Any, change: int) -> None:
    if change > 0:
        size = cover.size[unit] if len(cover.size) else 1
        never, susceptible = size - cover.ever[unit], size - cover.now[unit]
        if never == susceptible or (never > 0 and below(process.random, susceptible) < never):
            cover.touched[cover.counts[0]] = unit
            cover.counts[0] += cover.ever[unit] == 0
            cover.counts[1] += 1
            cover.ever[unit] += 1
    cover.now[unit] += change


@kernel
def _follow(
    process: Any, cover: Any, among: Any, half: float, events: float, longest: float, totals: Any
) -> bool:
    """Start outbreaks until `events` are spent. False if the slice ends first."""
    ledger, annealed = process.ledger[0], len(cover.size) > 0
    for _ in range(ledger.fuel):
        n, stubs = ledger.n, ledger.stubs
        cover.counts[3] += 1
        spent = max(ledger.events, cover.counts[3] // STEPS_PER_EVENT)
        if n:
            ledger.fuel = 1
            advance(process, math.inf)
            if ledger.fuel < 0:
                break
        elif spent >= events:
            return True
        else:
            ledger.time, cover.counts[2] = 0.0, spent
            ledger.last = draw_susceptible(process, among)
            infect(process, ledger.last)
        if ledger.n == n:
            continue
        _note(process, cover, abs(ledger.stubs - stubs) if annealed else ledger.last, ledger.n - n)
        endemic, cut = cover.counts[1] >= half, spent - cover.counts[2] > longest
        if endemic or cut or ledger.n == 0:
            totals[ENDEMIC] += endemic
            if not endemic:
                totals[COUNT] += 1
                totals[SUM] += ledger.time
                totals[SQUARES] += ledger.time**2
                totals[CUT] += ledger.n > 0
            clear(process)
            for unit in cover.touched[: cover.counts[0]]:
                cover.ever[unit] = cover.now[unit] = 0
            cover.counts[0] = cover.counts[1] = 0
    return False


def outbreaks(
    network: Substrate,
    *,
    rate: float,
    rewiring: float,
    among: Integers,
    events: float,
    seed: np.random.SeedSequence,
) -> dict[str, Any]:
    """Spend about `events` on outbreaks from one of the nodes `among`, or of all if it is empty.

    Returns their "totals". One that neither dies nor reaches half of those nodes in twice
    `events` is CUT off, and counts with the duration that it had.
    """
    run, totals = Run(network, rate, rewiring, seed), np.zeros(len(TOTALS))
    size, units = np.empty(0, np.int64), network.n_nodes
    if isinstance(network, AnnealedNetwork):
        size = np.zeros(units := run.degrees[-1] + 1, np.int64)
        size[run.degrees] = run.counts
    _memory.require(24.0 * units, "following who was infected")
    ever, now, touched = np.zeros((3, units + 1), np.int64)
    cover = Cover(size, ever, now, touched, np.zeros(4, np.int64))
    half = max((len(among) or network.n_nodes) / 2, 2)  # the first node alone is no spread
    with Progress("find_threshold", None, False) as bar:
        run.until_done(
            lambda: bool(_follow(run.process, cover, among, half, events, 2.0 * events, totals)),
            bar,
        )
    n_events = int(run.ledger["events"])
    spent = max(n_events, int(cover.counts[3]) // STEPS_PER_EVENT)
    return dict(totals=totals, n_events=n_events, spent=spent, length=events)
