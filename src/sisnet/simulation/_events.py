"""Every infection and recovery of a run, and who passed each infection on."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _memory
from .._jit import inline
from .._results import Floats, Integers, Rows
from ..networks import AnnealedNetwork
from ._identities import identify
from ._operations import advance
from ._process import Run

# An event takes 24. As much again is left for its table, or for naming an annealed network's nodes.
BYTES_PER_EVENT = 48


@dataclass(frozen=True, eq=False, repr=False)
class Events(Rows):
    """The ``events`` of `simulate`, in the order in which they happened. Its table has a row each.

    Nodes are given by their position in the network's ``labels``. Those of an annealed network
    are numbered from 0 by increasing degree: ``np.repeat(g.classes, g.counts)`` gives the degrees.

    Attributes
    ----------
    time, node
        When each event happened, and who was infected or recovered.
    source
        Who infected that node, or -1 for a recovery.
    initial
        Who was infected at time 0, which is no event.

    Examples
    --------
    >>> import sisnet as sn
    >>> g = sn.as_network([("Ann", "Bo"), ("Bo", "Cy")])
    >>> run = sn.simulate(g, rate=1e6, t_max=0.001, initial=["Ann"], record_events=True, seed=1)
    >>> infections = run.events.to_dataframe().query("source >= 0")
    >>> g.labels[infections[["source", "node"]]].tolist()
    [['Ann', 'Bo'], ['Bo', 'Cy']]
    """

    time: Floats
    node: Integers
    source: Integers
    initial: Integers

    def __repr__(self) -> str:
        infections = np.count_nonzero(self.source >= 0)
        return f"Events({infections:,} infections, {len(self.time) - infections:,} recoveries)"

    def _columns(self) -> dict[str, Any]:
        return {"time": self.time, "node": self.node, "source": self.source}


def who_is_infected(run: Run) -> NDArray[np.uint8]:
    """1 for each node that is infected now, and 0 for the others."""
    packed = run.process.bins.infected.astype("<u8").view(np.uint8)
    return np.unpackbits(packed, count=run.network.n_nodes, bitorder="little")


class Log:
    """The columns that `advance_logged` fills. Nothing else may hold a view of them."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self.columns = np.empty(0), np.empty(0, np.int64), np.empty(0, np.int64)
        self.by_degree = isinstance(run.network, AnnealedNetwork)
        self._fixed = BYTES_PER_EVENT * int(run.ledger["n"])
        _memory.require(self._fixed, "record_events")
        if self.by_degree:
            self._initial = run.process.classes["infected"].copy()
        else:
            self._initial = np.flatnonzero(who_is_infected(run))

    def make_room(self) -> None:
        """See that there is room for one more event."""
        n_events = int(self._run.ledger["events"])
        if n_events == len(self.columns[0]):
            size = n_events + n_events // 4 + 4096
            work = f"record_events, past {n_events:,} events,"
            _memory.require(self._fixed + BYTES_PER_EVENT * size, work)
            self._resize(size)

    def close(self, recovery: float, seed: np.random.SeedSequence) -> Events:
        """The events, with their times in the caller's units."""
        self._resize(int(self._run.ledger["events"]))
        (time, node, source), initial = self.columns, self._initial
        time /= recovery
        if isinstance(self._run.network, AnnealedNetwork):
            initial = identify(self._run.network, initial, node, source, seed)
        return Events(time, node, source, initial)

    def _resize(self, size: int) -> None:
        for column in self.columns:
            column.resize(size, refcheck=False)  # in place, where a copy would double the memory


@inline
def advance_logged(process: Any, until: float, columns: Any, by_degree: bool) -> bool:
    """`advance`, a step at a time, with each event written down. It also stops for lack of room.

    With `by_degree` a node is written as its degree, and any source as 0.
    """
    ledger = process.ledger[0]
    time, node, source = columns
    fuel, reached = ledger.fuel, False
    while not reached and ledger.n > 0 and fuel > 0 and ledger.events < len(time):
        n, stubs, at = ledger.n, ledger.stubs, ledger.events
        ledger.fuel = 1
        reached = advance(process, until)
        fuel = -1 if ledger.fuel < 0 else fuel - 1
        if ledger.events > at:
            time[at] = ledger.time
            node[at] = abs(ledger.stubs - stubs) if by_degree else ledger.last
            source[at] = -1 if ledger.n < n else 0 if by_degree else ledger.source
    ledger.fuel = fuel
    return reached
