"""One epidemic, followed in time."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _memory, _validate
from .._jit import kernel
from .._progress import Progress
from .._random import Seed, seed_sequence
from .._results import Floats, Rows
from ..networks import AnnealedNetwork, NetworkLike
from ._operations import advance
from ._process import (
    Initial,
    Run,
    as_substrate,
    checked_initial,
    checked_rate,
    checked_rewiring,
)


@dataclass(frozen=True, eq=False, repr=False)
class Trajectory(Rows):
    """What `simulate` returns.

    Attributes
    ----------
    time
        The times at which the epidemic was recorded.
    prevalence
        rho, the fraction of nodes infected at each.
    stub_prevalence
        Theta, the fraction of edge ends that belong to infected nodes.
    states
        With ``record_states``, who was infected: booleans of shape (times, nodes), in the order
        of the network's labels. Otherwise None.
    n_events
        The number of infections and recoveries up to ``t_max``.
    extinction_time
        When the last node recovered; infinite if that was not before ``t_max``.
    rate, rewiring, seed
        What the run was given. The seed repeats it, also if it was None.
    """

    time: Floats
    prevalence: Floats
    stub_prevalence: Floats
    states: NDArray[np.bool_] | None
    n_events: int
    extinction_time: float
    rate: float
    rewiring: float
    seed: np.random.SeedSequence

    def __repr__(self) -> str:
        return (
            f"Trajectory(rate={self.rate:g}, prevalence {self.prevalence[-1]:.4g} "
            f"at time {self.time[-1]:g}, {self.n_events:,} events)"
        )


@kernel
def _record(process: Any, times: Any, record: Any, cursor: Any) -> bool:
    """Fill `record` with the infected nodes and stubs at `times`, from `cursor` on."""
    ledger = process.ledger[0]
    while cursor[0] < len(times):
        if not advance(process, times[cursor[0]]) and ledger.n > 0:
            return False
        record[0, cursor[0]], record[1, cursor[0]] = ledger.n, ledger.stubs
        cursor[0] += 1
    return True


def _schedule(t_max: float | None, times: ArrayLike | None) -> Floats:
    """The times to record, followed by the time to stop."""
    if times is None:
        if t_max is None:
            raise ValueError("give t_max, or the times to record")
        times = np.linspace(0, _validate.number("t_max", t_max), 201)
    wanted = _validate.numbers("times", times)
    if (np.diff(wanted) < 0).any():
        raise ValueError("times must be in increasing order")
    end = wanted[-1] if t_max is None else _validate.number("t_max", t_max)
    if wanted[-1] > end:
        raise ValueError(f"times must not pass t_max = {end:g}, but reach {wanted[-1]:g}")
    return np.append(wanted, end)


def follow(
    run: Run, schedule: Floats, states: NDArray[np.bool_] | None, progress: Progress
) -> NDArray[np.int64]:
    """Run through `schedule`; return the infected nodes and stubs at each of its times."""
    record, cursor = np.zeros((2, len(schedule)), np.int64), np.zeros(1, np.int64)

    def reach(stop: int) -> None:
        run.until_done(lambda: _record(run.process, schedule[:stop], record, cursor), progress)

    for i, state in enumerate(() if states is None else states):
        reach(i + 1)
        packed = run.process.bins.infected.astype("<u8").view(np.uint8)
        state[:] = np.unpackbits(packed, count=len(state), bitorder="little")
    reach(len(schedule))
    return record


def simulate(
    network: NetworkLike | AnnealedNetwork,
    *,
    rate: float,
    t_max: float | None = None,
    initial: Initial = 0.1,
    rewiring: float = 0.0,
    times: ArrayLike | None = None,
    record_states: bool = False,
    seed: Seed = None,
    progress: bool | None = None,
) -> Trajectory:
    """Simulate one SIS epidemic, exactly and in continuous time.

    Infected nodes recover at rate 1. The run depends on the seed, and not on what is recorded.

    Parameters
    ----------
    network
        Anything that `as_network` takes, or an annealed network. It is never changed.
    rate
        lambda, the rate of infection along each edge.
    t_max
        When to stop. By default the last of `times`.
    initial
        The fraction of nodes infected at time 0, drawn at random and at least one; or a list of
        node labels.
    rewiring
        omega, the rate at which each edge switches ends with another. Degrees are kept, and loops
        and repeated edges may form.
    times
        When to record, in increasing order. By default 201 evenly spaced times from 0 to `t_max`.
    record_states
        Whether to record who is infected, which takes a byte for each node and time.
    seed
        None, an int, a ``SeedSequence`` or a ``Generator``.
    progress
        Whether long work shows a bar. By default it does in a terminal and in Jupyter.

    Examples
    --------
    >>> import sisnet as sn
    >>> g = sn.random_regular(n=10_000, degree=6, seed=1)
    >>> run = sn.simulate(g, rate=0.5, t_max=20, initial=0.01, seed=1)
    >>> float(run.prevalence[0]), bool(0.6 < run.prevalence[-1] < 0.7)
    (0.01, True)
    """
    network = as_substrate(network)
    rate, rewiring = checked_rate(rate), checked_rewiring(network, rewiring)
    schedule, first = _schedule(t_max, times), checked_initial(network, initial)
    stream = seed_sequence(seed)
    states = None
    if record_states:
        if isinstance(network, AnnealedNetwork):
            raise ValueError("record_states needs nodes, and an annealed network has only counts")
        _memory.require(len(schedule) * network.n_nodes, "record_states")
        states = np.zeros((len(schedule) - 1, network.n_nodes), bool)

    run = Run(network, rate, rewiring, stream)
    run.start(first)
    with Progress("simulate", schedule[-1], progress) as bar:
        infected, stubs = follow(run, schedule, states, bar)[:, :-1]
    return Trajectory(
        time=schedule[:-1],
        prevalence=infected / network.n_nodes,
        stub_prevalence=stubs / run.n_stubs,
        states=states,
        n_events=int(run.ledger["events"]),
        extinction_time=math.inf if run.ledger["n"] else float(run.ledger["time"]),
        rate=rate,
        rewiring=rewiring,
        seed=stream,
    )
