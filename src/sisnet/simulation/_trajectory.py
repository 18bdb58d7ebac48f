"""One epidemic, followed in time."""

import math
from collections.abc import Sized
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _memory, _validate
from .._jit import kernel
from .._progress import Progress
from .._random import Seed, seed_sequence, substream
from .._results import Floats, Integers, Rows
from ..networks import AnnealedNetwork, NetworkLike
from ..networks._recovery import Recovery, as_given
from ._events import Events, Log, advance_logged, who_is_infected
from ._operations import advance
from ._process import (
    Initial,
    Run,
    Substrate,
    checked_initial,
    checked_rate,
    checked_rewiring,
    checked_substrate,
)

BYTES_PER_TIME = 56  # the time in both units, two counts, two fractions, and the caller's copy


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
        Theta, the fraction of edge ends that belong to infected nodes. Each counts once, whatever
        its weight, and of a directed edge only the end that it leaves from.
    states
        With ``record_states``, who was infected: booleans of shape (times, nodes), in the order
        of the network's labels. Otherwise None.
    n_events
        The number of infections and recoveries up to ``t_max``.
    extinction_time
        When the last node recovered; infinite if that was not before ``t_max``.
    events
        With ``record_events``, every infection and recovery, as `Events`. Otherwise None.
    rate, rewiring, recovery, t_max, initial, seed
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
    events: Events | None = None
    recovery: float = 1.0
    t_max: float | None = None
    initial: float | NDArray[Any] | None = None

    def _columns(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("time", "prevalence", "stub_prevalence")}

    def __repr__(self) -> str:
        return (
            f"Trajectory(rate={self.rate:g}, prevalence {self.prevalence[-1]:.4g} "
            f"at time {self.time[-1]:g}, {self.n_events:,} events)"
        )


class Plan(NamedTuple):
    """The checked arguments of a run."""

    time: Floats  # to record, in the caller's units
    given: dict[str, Any]  # the other arguments that a result records, likewise
    first: int | Integers  # from `checked_initial`
    # In the kernels' units, in which the recovery rate is 1:
    rate: float
    rewiring: float
    schedule: Floats  # the times to record, followed by the time to stop


def _checked_times(t_max: float | None, times: ArrayLike | None) -> tuple[Floats, float]:
    """The times to record, and the time to stop."""
    if times is None:
        if t_max is None:
            raise ValueError("give t_max, or the times to record")
        times = np.linspace(0, _validate.number("t_max", t_max), 201)
    if isinstance(times, Sized) and getattr(times, "ndim", 1) != 0:  # before it becomes an array
        _memory.require(BYTES_PER_TIME * len(times), f"recording {len(times):,} times")
    wanted = _validate.numbers("times", times)
    if (np.diff(wanted) < 0).any():
        raise ValueError("times must be in increasing order")
    end = float(wanted[-1]) if t_max is None else _validate.number("t_max", t_max)
    if wanted[-1] > end:
        raise ValueError(f"times must not pass t_max = {end:g}, but reach {wanted[-1]:g}")
    return wanted, end


def checked_plan(
    network: Substrate,
    rate: float,
    t_max: float | None,
    times: ArrayLike | None,
    initial: Initial,
    rewiring: float,
    recovery: float,
) -> Plan:
    recovery = _validate.recovery(recovery)
    rate, rewiring = checked_rate(rate, recovery), checked_rewiring(network, rewiring)
    time, t_max = _checked_times(t_max, times)
    _validate.number("t_max * recovery", t_max * recovery)
    first = checked_initial(network, initial)
    start: Any = initial
    if isinstance(first, int):
        start = float(start)
    else:
        labels = getattr(network, "_labels", None)  # `labels` would make one for every node
        start = first if labels is None else labels[first]
    return Plan(
        time=time,
        given=dict(rate=rate, rewiring=rewiring, recovery=recovery, t_max=t_max, initial=start),
        first=first,
        rate=rate / recovery,
        rewiring=checked_rewiring(network, rewiring / recovery),
        schedule=np.append(time, t_max) * recovery,
    )


@kernel
def _record(process: Any, times: Any, record: Any, cursor: Any, log: Any, by_degree: bool) -> bool:
    """Fill `record` with the infected nodes and stubs at `times`, from `cursor` on."""
    ledger = process.ledger[0]
    while cursor[0] < len(times):
        until = times[cursor[0]]
        if log is None:
            reached = advance(process, until)
        else:
            reached = advance_logged(process, until, log, by_degree)
        if not reached and ledger.n > 0:
            return False
        record[0, cursor[0]], record[1, cursor[0]] = ledger.n, ledger.stubs
        cursor[0] += 1
    return True


def follow(
    run: Run,
    schedule: Floats,
    states: NDArray[np.bool_] | None,
    progress: Progress,
    log: Log | None = None,
) -> NDArray[np.int64]:
    """Run through `schedule`; return the infected nodes and stubs at each of its times."""
    record, cursor = np.zeros((2, len(schedule)), np.int64), np.zeros(1, np.int64)

    def work(stop: int) -> bool:
        if log:
            log.make_room()
        logging = (log.columns, log.by_degree) if log else (None, False)
        return bool(_record(run.process, schedule[:stop], record, cursor, *logging))

    for i, state in enumerate(() if states is None else states):
        run.until_done(partial(work, i + 1), progress)
        state[:] = who_is_infected(run)
    run.until_done(partial(work, len(schedule)), progress)
    return record


def simulate(
    network: NetworkLike | AnnealedNetwork,
    *,
    rate: float,
    t_max: float | None = None,
    initial: Initial = 0.1,
    rewiring: float = 0.0,
    recovery: Recovery = 1.0,
    times: ArrayLike | None = None,
    record_states: bool = False,
    record_events: bool = False,
    seed: Seed = None,
    progress: bool | None = None,
) -> Trajectory:
    """Simulate one SIS epidemic, exactly and in continuous time.

    The run depends on the seed, and not on what is recorded.

    Parameters
    ----------
    network
        Anything that `as_network` takes, an annealed network, or `Contacts`, which are replayed
        from their time 0. It is never changed.
    rate
        lambda, the rate of infection along each edge, which its weight multiplies if it has one.
    t_max
        When to stop. By default the last of `times`.
    initial
        The fraction of nodes infected at time 0, drawn at random and at least one; a list of node
        labels; a mask in the order of ``g.labels``; or a mapping from label to state, which is
        0 or 1, or ``"S"`` or ``"I"``.
    rewiring
        omega, the rate at which each edge switches ends with another. Degrees are kept, and loops
        and repeated edges may form. Not with weights, directions or differing recovery rates.
    recovery
        The rate at which an infected node recovers. Every rate and time, given or returned, is in
        its units: with ``recovery=1 / 7`` for a week's illness they are per day and in days.
        For a rate for each node, give an array in the order of ``g.labels``, or a mapping by label.
    times
        When to record, in increasing order. By default 201 evenly spaced times from 0 to `t_max`.
    record_states
        Whether to record who is infected, which takes a byte for each node and time.
    record_events
        Whether to record every infection and recovery up to `t_max`, and who infected whom. That
        takes 24 bytes an event, and is refused once it would fill half the memory.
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
    network, recovery = checked_substrate(network, recovery)
    plan = checked_plan(network, rate, t_max, times, initial, rewiring, recovery)
    stream, recovery = seed_sequence(seed), plan.given["recovery"]
    states = None
    if record_states:
        if isinstance(network, AnnealedNetwork):
            raise ValueError("record_states needs nodes, and an annealed network has only counts")
        _memory.require(len(plan.time) * (network.n_nodes + BYTES_PER_TIME), "record_states")
        states = np.zeros((len(plan.time), network.n_nodes), bool)

    run = Run(network, plan.rate, plan.rewiring, stream)
    run.start(plan.first)
    log = Log(run) if record_events else None
    with Progress("simulate", plan.schedule[-1], progress) as bar:
        infected, stubs = follow(run, plan.schedule, states, bar, log)[:, :-1]
    result = Trajectory(
        time=plan.time,
        prevalence=infected / network.n_nodes,
        stub_prevalence=stubs / run.n_stubs,
        states=states,
        n_events=int(run.ledger["events"]),
        extinction_time=math.inf if run.ledger["n"] else float(run.ledger["time"]) / recovery,
        seed=stream,
        events=log.close(recovery, substream(stream, 9)) if log else None,
        **plan.given,
    )
    return as_given(result, network)
