"""Contacts in time as a run takes them: their weighted network, which carries their timetable.

What needs only nodes, components or a first guess at the threshold then treats them as any network.
"""

from functools import cached_property
from typing import Any, Self
from weakref import WeakKeyDictionary

import numpy as np

from .._progress import warn
from ..networks import Contacts, Network
from ..networks._recovery import relative_recovery
from ._timetable import Timetable, new_timetable

UNITS_HINT = (
    "give recovery= (--recovery) in the unit of the contacts' times, such as 1 / 86400 for a day "
    "if they are seconds"
)
LONGEST = 3e4  # infectious periods in a period, for a run that stores states from each of them
_TABLES: WeakKeyDictionary[Contacts, Timetable] = WeakKeyDictionary()
_OWN = "table", "period", "unit", "typical", "_total", "_source"


class Replay(Network):
    """The aggregate of some contacts, with all that it takes to replay them."""

    table: Timetable
    period: float
    unit: float  # the time, on the contacts' clock, that kernels count as 1
    typical: float  # the median length of a contact, on that clock
    _total: float  # of the weights, as the contacts give them
    _source: str

    @classmethod
    def of(cls, contacts: Contacts, pairs: Network, recovery: float) -> Self:
        """`pairs` and `recovery` are what `with_recovery` made of the aggregate."""
        if not 1e-12 < (cycle := contacts.period * recovery) < 1e12:
            raise ValueError(f"the period lasts {cycle:.3g} infectious periods: {UNITS_HINT}")
        if recovery == 1 and cycle > LONGEST:  # most likely, nobody falls ill for just a second
            warn(f"an infection lasts 1, and the period {cycle:,.0f}: {UNITS_HINT}")
        if (table := _TABLES.get(contacts)) is None:
            table = _TABLES[contacts] = new_timetable(contacts)
        replay = cls._unchecked(pairs.indptr, pairs.indices, pairs._labels, weights=pairs._weights)
        typical = float(np.median(contacts.end - contacts.start))
        own = (
            table,
            contacts.period,
            1 / recovery,
            typical,
            replay._strengths.sum(),
            contacts._digest,
        )
        replay.__setstate__(dict(zip(_OWN, own, strict=True), _recovery=pairs._recovery))
        return replay

    def _with(self, **changes: Any) -> Self:
        return super()._with(**{name: getattr(self, name) for name in _OWN} | changes)

    @property
    def cycle(self) -> float:
        """The period in the kernels' time."""
        return self.period / self.unit

    @property
    def lives(self) -> float:
        """The period in infectious periods of the node that recovers fastest."""
        return self.cycle * float(relative_recovery(self).max())

    @cached_property
    def gain(self) -> float:
        """The weight of a contact while it lasts: 1, unless a search has rescaled the weights."""
        return float(self._strengths.sum() / self._total)

    @property
    def _extras(self) -> str:
        return "contacts in time"

    def _refuse_extras(self, what: str) -> None:
        raise ValueError(
            f"{what} has no meaning with contacts in time, which have no lasting edges"
        )

    @cached_property
    def _digest(self) -> str:
        return f"{super()._digest} {self._source} {self.unit.hex()}"
