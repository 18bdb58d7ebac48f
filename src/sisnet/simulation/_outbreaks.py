"""One batch of avalanches, streamed into histograms and sums."""

from typing import Any

import numpy as np

from .._jit import inline, kernel
from .._progress import Progress
from .._random import exponential
from .._results import Floats, Integers
from ._operations import advance, clear, draw_susceptible, infect
from ._process import Run, Substrate

# A float's exponent and its six leading bits name a bin with no logarithm: 64 bins an octave,
# each 0.8% to 1.6% wide. Every whole number below 128 starts a bin of its own.
PER_OCTAVE, _LOWEST, _OCTAVES = 64, -16, 64
N_BINS = PER_OCTAVE * _OCTAVES
_SHIFT, _OFFSET = 52 - 6, (1023 + _LOWEST) * PER_OCTAVE

EDGES: Floats = ((np.arange(N_BINS + 1) + _OFFSET) << _SHIFT).view(np.float64)
EDGES[0], EDGES[-1] = 0, np.inf
EDGES.flags.writeable = False

TALLY = np.dtype(
    [
        ("durations", "i8", (2, N_BINS)),  # of those that ended, and of those cut off
        ("sizes", "i8", (2, N_BINS)),
        ("size_by_duration", "i8", N_BINS),  # the sum of the sizes of those that ended
        ("sums", "f8", 4),  # of duration, duration**2, size and size**2
        ("done", "i8"),
        ("events_before", "i8"),  # the ledger's count when the present avalanche began
        ("size", "i8"),  # of the present avalanche, so far
        ("steps", "i8"),  # spent on it, failed attempts included
        ("steps_cut", "i8"),  # spent on avalanches that were cut off
    ]
)


@inline
def _bin(x: Any) -> Any:
    return min(max((np.float64(x).view(np.int64) >> _SHIFT) - _OFFSET, 0), N_BINS - 1)


@inline
def _enter(tally: Any, duration: float, size: Any, cut: int) -> None:
    tally.durations[cut, _bin(duration)] += 1
    tally.sizes[cut, _bin(size)] += 1
    tally.size_by_duration[_bin(duration)] += size * (1 - cut)
    tally.sums[0] += duration
    tally.sums[1] += duration * duration
    tally.sums[2] += size
    tally.sums[3] += np.float64(size) * size
    tally.done += 1
    tally.steps = 0


@kernel
def _spread(
    process: Any,
    tallies: Any,
    count: int,
    among: Any,
    n_seeds: int,
    t_max: float,
    max_size: int,
    recovery: float,
) -> bool:
    """Run avalanches until `count` are done. False if the slice ends first.

    `t_max` and the tally are in the caller's units of time, and the ledger in infectious periods.
    """
    ledger, tally = process.ledger[0], tallies[0]
    fuel = ledger.fuel
    while tally.done < count and fuel > 0:
        if ledger.n == 0:
            ledger.time, tally.events_before = 0.0, ledger.events
            for _ in range(n_seeds):
                infect(process, draw_susceptible(process, among))
        # A step infects at most one node, so this many cannot pass the limit.
        size = (ledger.events - tally.events_before + n_seeds + ledger.n) >> 1
        allowed = ledger.fuel = min(fuel, max_size - size)
        timed_out = advance(process, t_max * recovery)
        fuel -= allowed - ledger.fuel + n_seeds
        tally.steps += allowed - ledger.fuel
        size = tally.size = (ledger.events - tally.events_before + n_seeds + ledger.n) >> 1
        if ledger.n == 0:
            _enter(tally, ledger.time / recovery, size, 0)
        elif timed_out or size >= max_size:
            tally.steps_cut += tally.steps
            _enter(tally, t_max if timed_out else ledger.time / recovery, size, 1)
            clear(process)
            ledger.wait = exponential(process.random)  # the one in hand is known to be long
        elif ledger.fuel < 0:
            break
    return bool(tally.done == count)


def batch(
    network: Substrate,
    *,
    rate: float,
    count: int,
    among: Integers,
    n_seeds: int,
    t_max: float,
    max_size: int,
    patience: float,
    seed: np.random.SeedSequence,
    recovery: float = 1.0,
) -> dict[str, Any]:
    """Run `count` avalanches, each from `n_seeds` of the members `among` (all, if empty).

    Gives up with a ValueError once `patience` steps have gone into avalanches that did not end.
    A failed attempt is a step: far above the threshold nearly every step is one.
    """
    run, tallies = Run(network, rate / recovery, 0.0, seed, anytime=True), np.zeros(1, TALLY)
    run.make_room(n_seeds)
    tally = tallies[0]

    def work() -> bool:
        if tally["steps_cut"] + tally["steps"] > patience:
            cut = tally["sizes"][1].sum()
            raise ValueError(
                f"at rate {rate:g} many avalanches do not end: "
                + (
                    f"{cut:,} of the first {tally['done']:,} reached {max_size:,} infections"
                    if cut
                    else f"one is still alive after {tally['steps']:.1g} attempts to infect"
                )
                + ". Lower the rate, or say where to cut them off with t_max or max_size"
            )
        limits = t_max, max_size, recovery
        return bool(_spread(run.process, tallies, count, among, n_seeds, *limits))

    def done() -> float:
        """The avalanche under way counts by how near it is to being cut off."""
        near = max(tally["size"] / max_size, run.ledger["time"] / recovery / t_max)
        return float(tally["done"] + (near if run.ledger["n"] else 0))

    with Progress("avalanches", count, False, alike=True) as silent:
        run.until_done(work, silent, done)
    kept = ("durations", "sizes", "size_by_duration", "sums")
    return {name: tally[name].copy() for name in kept} | {"n_events": int(run.ledger["events"])}
