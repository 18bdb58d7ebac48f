"""The clock and the running totals, which every kind of process keeps in the same way."""

from typing import Any

import numpy as np

from .._jit import inline
from .._random import exponential

LEDGER = np.dtype(
    [
        ("time", "f8"),  # of the last step
        ("wait", "f8"),  # the unit exponential that times the next step
        ("n", "i8"),  # infected nodes
        ("stubs", "i8"),  # the sum of their degrees
        ("events", "i8"),  # infections and recoveries
        ("last", "i8"),  # who changed at the last event
        ("source", "i8"),  # who passed on the last infection, where there are nodes
        ("fuel", "i8"),  # steps until control returns to Python; negative if it must at once
        ("area", "f8"),  # the integral of n up to `time`
        ("square", "f8"),  # of n**2
        ("alone", "f8"),  # of [n == 1] * (1 + excess), which is the rate of extinction
        ("excess", "f8"),  # of the recovery rate over 1, while one node is infected
    ]
)


@inline
def elapse(ledger: Any, held: float, until: float) -> bool:
    """Hold the present state for a time, and burn a unit of fuel, unless that passes `until`."""
    if ledger.time + held > until:
        return False
    ledger.time += held
    area = ledger.n * held
    ledger.area += area
    ledger.square += area * ledger.n
    if ledger.n == 1:
        ledger.alone += held
    ledger.fuel -= 1
    return True


@inline
def tick(ledger: Any, random: Any, mean_wait: float, until: float) -> bool:
    """Move the clock to the next step, unless that comes after `until`.

    A refused step keeps its waiting time. That is why a run does not depend on where it is
    paused, and so not on what is recorded.
    """
    if not elapse(ledger, ledger.wait * mean_wait, until):
        return False
    ledger.wait = exponential(random)
    return True


@inline
def note(ledger: Any, occupancy: Any, group: Any, degree: Any, change: int) -> None:
    """Count one node of a degree class in (change 1) or out (-1).

    The time that the class has spent infected is `occupancy` + its infected now * the time now.
    """
    ledger.n += change
    ledger.stubs += change * np.int64(degree)
    occupancy[group] -= change * ledger.time
