"""Keeping an epidemic alive, and adding up what it does block by block."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._jit import inline, kernel
from .._progress import Progress
from .._random import State, below, new_state, substream
from .._results import Floats, Integers
from ..networks import AnnealedNetwork
from ._errors import N_BLOCKS, STRETCH
from ._history import new_history, recall, store, with_room
from ._operations import advance, count_exposed, count_infected, infect, save
from ._process import ANYONE, Run

METHODS = ("history", "reflecting", "hub")
_HISTORY, _REFLECTING, _HUB = range(3)

BURN_IN = 0.2  # the share of a run that is not measured
_EXPLORING = 0.08  # the share in which a run looks for where the epidemic lives longest


class Survey(NamedTuple):
    """What is too costly to follow at every event is counted at regular times."""

    clock: Floats  # the time of the next count, and the time between counts
    infected: Floats  # by group
    exposed: Floats
    by_node: NDArray[np.uint32]  # empty, like the two above, unless asked for
    scratch: NDArray[np.uint32]
    aside: State


class Blocks(NamedTuple):
    """Averages over each block of time, which is the first axis of each array."""

    moments: Floats  # of n, n**2 and [n == 1]
    infected: Floats  # nodes of each degree class
    exposed: Floats | None  # edges from a class's susceptible nodes to infected nodes
    at_risk: Floats | None  # all edges of those susceptible nodes, at the same moments


@inline
def _count(survey: Any, process: Any) -> None:
    if len(survey.exposed):
        count_infected(process, survey.infected)
        count_exposed(process, survey.exposed, survey.aside)
    if len(survey.by_node):
        save(process, survey.scratch)
        for at in range(process.ledger[0].n):
            survey.by_node[survey.scratch[at]] += 1
    survey.clock[0] += survey.clock[1]


@kernel
def _sustain(
    process: Any, method: int, hub: int, scouts: Any, history: Any, survey: Any, until: float
) -> bool:
    """Run to `until`, restarting at each extinction. False if Python is needed before that."""
    ledger, index = process.ledger[0], history.index[0]
    while ledger.fuel > 0:
        goal = min(until, index.next_time, survey.clock[0])
        if advance(process, goal):
            if goal == until:
                return True
            ledger.fuel -= ledger.n
            if goal < index.next_time:
                _count(survey, process)
            elif not store(history, process):
                return False
        elif ledger.n == 0 and method == _HISTORY:
            if len(scouts) and below(process.random, 4) == 0:
                infect(process, scouts[below(process.random, len(scouts))])
            else:
                recall(history, process)
        elif ledger.n == 0:
            infect(process, hub if method == _HUB else ledger.last)
            ledger.events -= method == _REFLECTING  # that recovery never happened
    return False


@kernel
def _count_infected(process: Any, by_group: Any) -> None:
    count_infected(process, by_group)


class Sampler:
    """A quasi-stationary run of length `t_max`: call `settle`, then `measure`."""

    def __init__(
        self, run: Run, method: str, t_max: float, seed: np.random.SeedSequence, progress: Progress
    ) -> None:
        self._run, self._t_max, self._progress = run, t_max, progress
        self._method = METHODS.index(method)
        if isinstance(run.network, AnnealedNetwork):
            self._scouts = np.array([len(run.degrees) - 1])
        else:
            ends = np.random.default_rng(substream(seed, 3)).choice(run.network.indices, 1024)
            self._scouts = np.concatenate([np.resize(run.network._hubs, len(ends)), ends])
        self._hub = int(self._scouts[0])
        self._history = new_history(t_max if method == "history" else 0)
        nothing, nobody = np.empty(0), np.empty(0, np.uint32)
        clock, aside = np.array([np.inf, 0]), new_state(substream(seed, 2))
        self._survey = Survey(clock, nothing, nothing, nobody, nobody, aside)
        self.node_moments = nothing

    def _run_to(self, until: float, method: int, scouts: Integers = ANYONE) -> None:
        def work() -> bool:
            self._history = with_room(self._history)
            restart = method, self._hub, scouts, self._history
            return bool(_sustain(self._run.process, *restart, self._survey, until))

        self._run.until_done(work, self._progress)

    def settle(self, initial: int | Integers) -> None:
        """Start from `initial`, and run through the burn-in.

        The first outbreak may end in a minor component, or around a minor hub, and neither the
        history method nor a reflecting run would ever leave it. So early in the burn-in the one
        also sends out scouts, and its memory keeps whatever lives longest; the other restarts
        from the hub.
        """
        self._run.start(initial, skip_isolated=True)
        early = _EXPLORING * self._t_max
        if self._method == _HISTORY:
            self._run_to(early, _HISTORY, self._scouts)
        else:
            self._run_to(early, _HUB)
        self._run_to(BURN_IN * self._t_max, self._method)

    def _integrals(self, now: float) -> Floats:
        """Integrals up to `now` of n, n**2, [n == 1] and of the infected of each class."""
        run = self._run
        ledger, infected = run.ledger, np.zeros_like(run.process.occupancy)
        _count_infected(run.process, infected)
        n, held = float(ledger["n"]), now - ledger["time"]
        moments = [ledger["area"], ledger["square"], ledger["alone"]]
        moments = np.add(moments, np.multiply([n, n * n, n == 1], held))
        by_class = run.process.occupancy[run.groups] + now * infected[run.groups]
        return np.concatenate([moments, by_class])

    def measure(self, exposure: bool, by_node: bool) -> Blocks:
        """Run to the end. With `by_node`, sum each stretch's mean and square in `node_moments`."""
        run, survey = self._run, self._survey
        edges = np.linspace(BURN_IN * self._t_max, self._t_max, N_BLOCKS + 1)
        length = edges[1] - edges[0]
        if exposure:
            size = len(run.process.occupancy)
            survey = survey._replace(infected=np.zeros(size), exposed=np.zeros(size))
        if by_node:
            n = run.network.n_nodes
            room = n + 1 + len(getattr(run.process, "matching", [()])[0])
            survey = survey._replace(
                by_node=np.zeros(n, np.uint32), scratch=np.empty(room, np.uint32)
            )
            self.node_moments = np.zeros((2, n))
        per_block = max(16, np.ceil(length / 4))  # a count costs about as much as a unit of time
        if exposure or by_node:
            survey.clock[:] = edges[0] + length / per_block / 2, length / per_block
        self._survey = survey

        integrals, counts = [self._integrals(edges[0])], []
        for block, until in enumerate(edges[1:], start=1):
            self._run_to(until, self._method)
            integrals.append(self._integrals(until))
            if exposure:
                counts.append([survey.infected[run.groups], survey.exposed[run.groups]])
            if by_node and block % STRETCH == 0:
                share = survey.by_node / (STRETCH * per_block)
                self.node_moments[0] += share
                self.node_moments[1] += share**2
                survey.by_node[:] = 0

        means = np.diff(integrals, axis=0) / length
        if not exposure:
            return Blocks(means[:, :3], means[:, 3:], None, None)
        infected, exposed = np.diff(counts, axis=0, prepend=0).transpose(1, 0, 2) / per_block
        return Blocks(means[:, :3], means[:, 3:], exposed, run.degrees * (run.counts - infected))
