"""Many epidemics from the same start: their mean, their spread, and when they die out."""

import math
import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _memory, _validate
from .._progress import Progress
from .._random import Seed, seed_sequence, substream
from .._results import Floats, Rows
from .._text import counted, estimate
from ..networks import AnnealedNetwork, NetworkLike
from ..networks._recovery import Recovery, as_given
from ..simulation._process import Initial, checked_substrate, working_bytes
from ..simulation._repeats import repeat
from ..simulation._trajectory import BYTES_PER_TIME, checked_plan
from ._runner import Runner

_PARTS = 64  # no batch holds more than this share of the runs before it, plus one


@dataclass(frozen=True, eq=False, repr=False)
class Trajectories(Rows):
    """What `trajectories` returns. Its table has a row for each time.

    Attributes
    ----------
    time
        The times at which the epidemics were recorded.
    prevalence, prevalence_error
        The mean fraction of nodes infected at each, over all runs, extinct ones included. The
        error is that of the mean, and infinite for one run. For the spread see `quantile`.
    survival, survival_error
        The share of the runs in which someone is still infected at each. Both errors are 0 where
        all runs agree, though an outcome rarer than about 3 / count may then have been missed.
    runs
        The prevalence of every run, of shape (count, times).
    extinction_time
        When each run's last node recovered; infinite if that was not before ``t_max``.
    n_events
        The infections and recoveries of all runs.
    rate, rewiring, recovery, t_max, initial, seed
        What the runs were given. The seed repeats them, also if it was None.
    """

    time: Floats
    prevalence: Floats
    prevalence_error: Floats
    survival: Floats
    survival_error: Floats
    runs: Floats
    extinction_time: Floats
    n_events: int
    rate: float
    rewiring: float
    recovery: float
    t_max: float
    initial: float | NDArray[Any]
    seed: np.random.SeedSequence

    def __repr__(self) -> str:
        return (
            f"Trajectories({counted(self.count, 'run')} at rate {self.rate:g}, prevalence "
            f"{estimate(self.prevalence[-1], self.prevalence_error[-1])} at time {self.time[-1]:g})"
        )

    def _columns(self) -> dict[str, Any]:
        names = "time", "prevalence", "prevalence_error", "survival", "survival_error"
        return {name: getattr(self, name) for name in names}

    @property
    def count(self) -> int:
        """The number of runs."""
        return len(self.runs)

    def quantile(self, q: ArrayLike) -> Floats:
        """The prevalence under which a share `q` of all runs lie, at each time.

        A list of shares gives a row for each.

        Examples
        --------
        >>> import sisnet as sn
        >>> runs = sn.trajectories([(0, 1)], rate=0, initial=1.0, times=[0, 1], count=999, seed=1)
        >>> runs.quantile([0.1, 0.5, 0.95]).tolist()
        [[1.0, 0.0], [1.0, 0.5], [1.0, 1.0]]
        """
        shares = _validate.numbers("q", np.atleast_1d(q))
        if shares.max() > 1:
            raise ValueError(f"q is a share of the runs, from 0 to 1, not {shares.max():g}")
        return np.asarray(np.quantile(self.runs, shares if np.ndim(q) else shares[0], axis=0))


def _batches(count: int) -> Iterator[slice]:
    """Runs that share a task and a random stream.

    Batches grow, so that a few long runs keep many workers busy and a million short ones need few
    tasks. Where each begins depends on nothing, so neither do the runs.
    """
    start = 0
    while start < count:
        stop = min(start + 1 + start // _PARTS, count)
        yield slice(start, stop)
        start = stop


class _Bar(Progress):
    """Is told of batches, and counts their runs."""

    def __init__(self, batches: list[slice], show: bool | None) -> None:
        self._runs = np.array([0, *(batch.stop for batch in batches)], float)
        super().__init__("trajectories", batches[-1].stop, show)

    def reach(self, done: float) -> None:
        super().reach(float(np.interp(done, np.arange(len(self._runs)), self._runs)))


def trajectories(
    network: NetworkLike | AnnealedNetwork,
    *,
    rate: float,
    count: int = 100,
    t_max: float | None = None,
    times: ArrayLike | None = None,
    initial: Initial = 0.1,
    rewiring: float = 0.0,
    recovery: Recovery = 1.0,
    seed: Seed = None,
    workers: int | None = None,
    executor: Any = None,
    cache: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
) -> Trajectories:
    """Simulate `count` independent epidemics, and give their mean, spread and extinction times.

    The numbers do not depend on the workers or the cache. With the same seed, a larger count
    begins with the same runs, and finds nearly all of them in the cache.

    Parameters
    ----------
    network, rate, t_max, times, recovery
        As in `simulate`.
    count
        The number of runs. Each takes 8 bytes for every time that is recorded.
    initial, rewiring
        As in `simulate`. Every run draws its own fraction of the nodes, and begins with the
        network's own edges.
    seed, workers, executor, cache, progress
        As in `sweep`.

    Examples
    --------
    >>> import sisnet as sn
    >>> g = sn.random_regular(n=1000, degree=6, seed=1)
    >>> runs = sn.trajectories(g, rate=0.4, t_max=20, count=200, initial=[0], seed=1)
    >>> runs.runs.shape
    (200, 201)
    >>> bool(0.35 < runs.survival[-1] < 0.65), round(float(runs.quantile(0.75)[-1]), 1)
    (True, 0.5)
    """
    network, recovery = checked_substrate(network, recovery)
    plan = checked_plan(network, rate, t_max, times, initial, rewiring, recovery)
    count, n_times = _validate.integer("count", count), len(plan.time)
    root, batches = seed_sequence(seed), list(_batches(count))
    shared = dict(rate=plan.rate, rewiring=plan.rewiring, initial=plan.first)
    tasks = (
        dict(shared, schedule=plan.schedule, count=b.stop - b.start, seed=substream(root, b.start))
        for b in batches
    )
    with (
        Runner(network, workers, executor, cache) as runner,
        _Bar(batches, progress) as bar,
    ):
        # The runs are held once, and once more while their variance or a quantile is taken.
        held = 17 * count * (n_times + 1) + 2 * BYTES_PER_TIME * n_times
        each = working_bytes(network, plan.rewiring, 0) + 8 * n_times
        _memory.require(
            held + each * min(workers or 1, count),
            f"recording {counted(count, 'run')} at {counted(n_times, 'time')}",
        )
        runs, ends, n_events = np.empty((count, n_times)), np.empty(count), 0
        for batch, part in zip(batches, runner.stream(repeat, tasks, bar.step), strict=True):
            runs[batch], ends[batch] = part[:2]
            n_events += part[2]

    # Whole numbers add up exactly, so runs that all agree have their own value and no error.
    mean = runs.mean(axis=0) / network.n_nodes
    spread = runs.std(axis=0, ddof=1) if count > 1 else np.full(n_times, math.inf)
    survival = np.count_nonzero(runs, axis=0) / count
    doubt = np.sqrt(survival * (1 - survival) / (count - 1)) if count > 1 else spread.copy()
    runs /= network.n_nodes
    ends /= plan.given["recovery"]
    result = Trajectories(
        time=plan.time,
        prevalence=mean,
        prevalence_error=spread / (network.n_nodes * math.sqrt(count)),
        survival=survival,
        survival_error=doubt,
        runs=runs,
        extinction_time=ends,
        n_events=n_events,
        seed=root,
        **plan.given,
    )
    return as_given(result, network)
