"""Every infection and recovery of a run, and who passed each infection on."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _memory
from .._jit import inline
from .._results import Floats, Integers, Rows
from ._operations import advance

# An event takes 24. As much again is left for its table, and for whatever else is in memory.
_BYTES_PER_EVENT = 48


@dataclass(frozen=True, eq=False, repr=False)
class Events(Rows):
    """The ``events`` of `simulate`, in the order in which they happened. Its table has a row each.

    Nodes are given by their position in the network's ``labels``.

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


class Log:
    """The columns that `advance_logged` fills. Nothing else may hold a view of them."""

    def __init__(self, initial: Integers) -> None:
        self._initial = initial
        self.columns = np.empty(0), np.empty(0, np.int64), np.empty(0, np.int64)

    def make_room(self, n_events: int) -> None:
        """See that there is room for more than the `n_events` so far."""
        if n_events == len(self.columns[0]):
            size = n_events + n_events // 4 + 4096
            _memory.require(_BYTES_PER_EVENT * size, f"record_events, past {n_events:,} events,")
            self._resize(size)

    def close(self, n_events: int, recovery: float) -> Events:
        """The events, with their times in the caller's units."""
        self._resize(n_events)
        time, node, source = self.columns
        time /= recovery
        return Events(time, node, source, self._initial)

    def _resize(self, size: int) -> None:
        for column in self.columns:
            column.resize(size, refcheck=False)  # in place, where a copy would double the memory


@inline
def advance_logged(process: Any, until: float, columns: Any) -> bool:
    """`advance`, a step at a time, with each event written down. It also stops for lack of room."""
    ledger = process.ledger[0]
    time, node, source = columns
    fuel, reached = ledger.fuel, False
    while not reached and ledger.n > 0 and fuel > 0 and ledger.events < len(time):
        n, at = ledger.n, ledger.events
        ledger.fuel = 1
        reached = advance(process, until)
        fuel -= 1
        if ledger.events > at:
            time[at], node[at] = ledger.time, ledger.last
            source[at] = ledger.source if ledger.n > n else -1
    ledger.fuel = fuel
    return reached
