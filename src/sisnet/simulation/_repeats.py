"""One batch of epidemics from the same start, one after another on one process."""

from typing import Any

import numpy as np

from .._jit import kernel
from .._progress import Progress
from .._random import exponential
from .._results import Floats, Integers
from ._operations import advance, clear, draw_susceptible, infect, restore, save, state_size
from ._process import ANYONE, Run, Substrate

_SEEDING = -1
_CURSOR = np.dtype([("run", "i8"), ("time", "i8")])  # the next to record, or _SEEDING


@kernel
def _save_into(process: Any, state: Any) -> Any:
    """Save the process if `state` has the size that this takes, and return that size."""
    size = state_size(process)
    if size == len(state):
        save(process, state)
    return size


@kernel
def _repeat(
    process: Any,
    healthy: Any,
    n_seeds: int,
    listed: Any,
    times: Any,
    infected: Any,
    ends: Any,
    cursors: Any,
) -> bool:
    """Fill a row of `infected` and an entry of `ends` for each run. False if the slice ends first.

    The seeds are the members `listed`, or drawn if there are none. The last of `times` is the end.
    """
    ledger, cursor = process.ledger[0], cursors[0]
    while cursor.run < len(ends):
        while cursor.time == _SEEDING:
            if ledger.fuel <= 0:
                return False
            ledger.fuel -= 1
            infect(process, listed[ledger.n] if len(listed) else draw_susceptible(process, listed))
            if ledger.n == n_seeds:
                cursor.time = 0
        while cursor.time < len(times) and ledger.n > 0:
            if not advance(process, times[cursor.time]) and ledger.n > 0:
                return False
            infected[cursor.run, cursor.time] = ledger.n
            cursor.time += 1
            ledger.fuel -= 1
        ends[cursor.run] = np.inf if ledger.n else ledger.time
        cursor.run, cursor.time = cursor.run + 1, _SEEDING
        if cursor.run < len(ends):
            clear(process)
            restore(process, healthy)  # under rewiring, the edges as they were given
            ledger.fuel -= len(healthy)
            ledger.time = 0.0
            ledger.wait = exponential(process.random)  # the one in hand may be known to be long
    return True


class _Share(Progress):
    """Tells a batch's progress in runs, when it is told the time within the current one."""

    def __init__(self, cursors: Any, count: int, t_max: float) -> None:
        super().__init__("trajectories", count, False)
        self._cursors, self._t_max = cursors, t_max

    def reach(self, done: float) -> None:
        super().reach(int(self._cursors["run"][0]) + (done / self._t_max if done else 0))


def repeat(
    network: Substrate,
    *,
    rate: float,
    rewiring: float,
    initial: int | Integers,
    schedule: Floats,
    count: int,
    seed: np.random.SeedSequence,
) -> tuple[Any, Floats, int]:
    """Return the number infected by run and time, the extinction times, and the number of events.

    The recovery rate is 1, and the last time of `schedule` is not recorded.
    """
    run = Run(network, rate, rewiring, seed)
    n_seeds, listed = (initial, ANYONE) if isinstance(initial, int) else (len(initial), initial)
    run.make_room(n_seeds)
    healthy = np.empty(0, np.uint32)
    if count > 1:
        healthy = np.empty(_save_into(run.process, healthy), np.uint32)
        _save_into(run.process, healthy)
    infected, ends = np.zeros((count, len(schedule)), np.int64), np.empty(count)
    arguments = healthy, n_seeds, listed, schedule, infected, ends
    cursors = np.array([(0, _SEEDING)], _CURSOR)
    with _Share(cursors, count, float(schedule[-1])) as silent:
        run.until_done(lambda: _repeat(run.process, *arguments, cursors), silent)
    compact = infected[:, :-1].astype(np.min_scalar_type(network.n_nodes))
    return compact, ends, int(run.ledger["events"])
