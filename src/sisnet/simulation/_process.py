"""Setting up a process of any kind, infecting it, and running kernels on it in slices."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .. import _memory, _validate
from .._jit import kernel
from .._progress import Progress
from .._random import new_state, substream
from .._results import Integers
from ..networks import AnnealedNetwork, Contacts, Network, NetworkLike, as_network
from ..networks._recovery import Recovery, with_recovery
from ._annealed import Annealed, new_classes
from ._bins import new_bins
from ._flat import Flat, new_pair, suits
from ._initial import Initial as Initial
from ._initial import checked_initial as checked_initial
from ._ledger import LEDGER
from ._operations import draw_susceptible, infect
from ._replay import Replay
from ._replayed import new_replayed
from ._rewired import Rewired, new_matching
from ._static import Static, new_queue
from ._weighted import BYTES_PER_NODE, new_weighted

Substrate = Network | AnnealedNetwork

# Part of every cache key. Raise it whenever a seed would give other numbers than before:
# tests/simulation/test_recorded.py says when.
KERNEL_VERSION = 2

SLICE = 1 << 21  # steps between returns to Python, which alone sees Ctrl-C: under 0.1 s
# Steps that count as one event in a budget, where nearly every attempt to infect fails.
STEPS_PER_EVENT = 16
ANYONE = np.empty(0, np.int64)
_CHUNK = 1 << 16


def as_substrate(network: NetworkLike | AnnealedNetwork) -> Substrate:
    return network if isinstance(network, AnnealedNetwork) else as_network(network)


def checked_substrate(network: Any, recovery: Recovery) -> tuple[Substrate, float]:
    """What to run on, and the recovery rate that kernels count as 1."""
    if not isinstance(network, Contacts):
        return with_recovery(as_substrate(network), recovery)
    pairs, unit = with_recovery(network.aggregate(), recovery)
    return Replay.of(network, pairs, unit), unit


def checked_rate(rate: object, recovery: float = 1.0) -> float:
    """The rate, still in the caller's units. Kernels count time in mean infectious periods."""
    value = _validate.number("rate", rate)
    if value > 1e9 * recovery:  # one draw of 53 bits could no longer tell a recovery apart
        raise ValueError(f"rate must be at most 1e9 times the recovery rate, but is {value:g}")
    return value


def checked_rewiring(network: Substrate, rewiring: object) -> float:
    value = _validate.number("rewiring", rewiring, infinite=True)
    if value > 1e100:
        raise ValueError("rewiring must be finite: for that limit, simulate annealed(network)")
    if value and isinstance(network, AnnealedNetwork):
        raise ValueError("rewiring has no meaning on an annealed network, which has no edges")
    if value and isinstance(network, Network):
        network._refuse_extras("rewiring")
    return value


def is_weighted(network: Substrate) -> bool:
    """Whether edges or nodes differ in their rates. Directions alone need no other kernel."""
    if not isinstance(network, Network):
        return False
    return network._weights is not None or network._recovery is not None


def working_bytes(network: Substrate, rewiring: float, n_infected: int) -> float:
    """Memory that one run needs beside its network and its stored histories."""
    if isinstance(network, AnnealedNetwork):
        return 12.0 * n_infected
    per_node = 16.2 + BYTES_PER_NODE * is_weighted(network)
    return per_node * network.n_nodes + (24.0 * network.n_edges if rewiring else 0)


@kernel
def infect_each(process: Any, members: Any) -> None:
    for member in members:
        infect(process, member)


@kernel
def _infect_random(process: Any, count: int) -> None:
    for _ in range(count):
        infect(process, draw_susceptible(process, ANYONE))


class Run:
    """One process, as Python sees it. Nobody is infected at first.

    `degrees` and `counts` describe the degree classes, and `groups` gives each one's index in
    the arrays that kernels fill by degree. With `anytime`, each outbreak on contacts in time
    begins at a random phase of their period.
    """

    def __init__(
        self,
        network: Substrate,
        rate: float,
        rewiring: float,
        seed: np.random.SeedSequence,
        lazy: bool = True,
        anytime: bool = False,
    ) -> None:
        _memory.require(working_bytes(network, rewiring, 0), "this simulation")
        self.network = network
        rng = np.random.default_rng(substream(seed, 0))
        ledgers = np.zeros(1, LEDGER)
        self.ledger = ledgers[0]
        self.ledger["wait"] = rng.exponential()
        self.process: Any
        if isinstance(network, AnnealedNetwork):
            self.degrees, self.counts = network.classes, network.counts
            self.groups = np.arange(len(self.degrees))
        else:
            self.degrees, self.counts = network._classes
            self.groups = self.degrees
        self.n_stubs = float(self.degrees @ self.counts.astype(float))
        common = ledgers, new_state(substream(seed, 1)), np.zeros(self.groups[-1] + 1)
        if isinstance(network, AnnealedNetwork):
            members = np.empty(1024, np.uint32)
            self.process = Annealed(*common, new_classes(network), members, rate, self.n_stubs)
        elif isinstance(network, Replay):
            self.process = new_replayed(common, network, rate, anytime)
        elif is_weighted(network):
            self.process = new_weighted(common, network, rate, rng)
        elif rewiring and network.n_edges > 1:
            bins, pair_rate = new_bins(network, rate), rewiring / (network.n_edges - 1)
            self.process = Rewired(*common, bins, new_matching(network), pair_rate, lazy)
        elif suits(network, rate):
            bins = new_bins(network, rate, single=True)
            self.process = Flat(*common, bins, network.indices, new_pair(network, rate, rng))
        else:
            self.process = Static(*common, new_bins(network, rate), network.indices, new_queue(rng))

    def make_room(self, n_more: int) -> None:
        """See that `n_more` nodes can be infected. Only an annealed process ever lacks room."""
        needed = int(self.ledger["n"]) + n_more
        if isinstance(self.process, Annealed) and needed >= len(self.process.members):
            _memory.require(working_bytes(self.network, 0, needed), f"infecting {needed:,} nodes")
            members = np.empty(2 * needed, np.uint32)
            members[: len(self.process.members)] = self.process.members
            self.process = self.process._replace(members=members)

    def start(self, initial: int | Integers, skip_isolated: bool = False) -> None:
        """Infect the nodes that `checked_initial` asks for. Nobody may be infected yet.

        `skip_isolated` spares the nodes of degree 0 when all nodes are asked for, unless one of
        them might outlive the rest.
        """
        skip_isolated &= getattr(self.network, "_recovery", None) is None
        if not isinstance(initial, int):
            infect_each(self.process, initial)
            return
        self.make_room(initial)
        for done in range(0, initial, _CHUNK):
            size = min(_CHUNK, initial - done)
            if initial < self.network.n_nodes:
                _infect_random(self.process, size)
                continue
            members = np.arange(done, done + size)
            if isinstance(self.network, AnnealedNetwork):
                members = np.cumsum(self.counts).searchsorted(members, "right")
                degrees = self.degrees[members]
            else:
                degrees = np.diff(self.network.indptr[done : done + size + 1])
            infect_each(self.process, members[degrees > 0] if skip_isolated else members)

    def until_done(
        self, work: Callable[[], bool], progress: Progress, done: Callable[[], float] | None = None
    ) -> None:
        """Call `work`, which runs a kernel for one slice, until it returns True.

        A slice counts steps, failed attempts included, so `progress` hears after each how far the
        work is: `done()`, or else the time.
        """
        while True:
            self.ledger["fuel"] = SLICE
            self.make_room(1)
            finished = work()
            progress.reach(done() if done else float(self.ledger["time"]))
            if finished:
                return
