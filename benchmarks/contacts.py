"""A year of contacts in time, beside a plain loop over every record."""

import os
import random
import warnings
from typing import Any

import numba
import numpy as np

import sisnet as sn

from .processes import Failed, isolated
from .record import Options
from .sections import Measures, measure, section, timed

HOSPITAL_VARIABLE = "SISNET_HOSPITAL"
_DAY, _TICK = 86_400, 20


def _generated() -> sn.Contacts:
    """As many people and records as the hospital has, by day, and some far busier than others."""
    rng, m = np.random.default_rng(1), 14_000
    activity = rng.exponential(size=75)
    i, j = rng.choice(75, (2, m), p=activity / activity.sum())
    start = _DAY * rng.integers(4, size=m) + _TICK * rng.integers(_DAY // 2 // _TICK, size=m)
    spells = np.c_[i, j, start, start + _TICK * rng.geometric(0.43, m)]
    return sn.as_contacts(spells, period=4 * _DAY)


def _plain(
    records: Any, n: int, hub: int, period: float, chance: float, laps: int, seed: int
) -> float:
    """Visit every record, as a script would. Returns the prevalence of the hub method."""
    random.seed(seed)
    until = [random.expovariate(1 / _DAY) for _ in range(n)]  # when each node recovers
    last, total = max(until), 0.0
    for lap in range(laps):
        counts = 5 * lap >= laps
        for k in range(len(records)):
            t, i, j = records[k]
            now = lap * period + t
            while last < now:
                length = random.expovariate(1 / _DAY)
                last = until[hub] = last + length
                total += counts * length
            if (until[i] > now) != (until[j] > now) and random.random() < chance:
                length = random.expovariate(1 / _DAY)
                until[j if until[i] > now else i] = now + length
                last, total = max(last, now + length), total + counts * length
    return total / (0.8 * laps * period * n)


def _year() -> dict[str, Any]:
    warnings.simplefilter("ignore", RuntimeWarning)  # of error bars, which are not wanted here
    path = os.environ.get(HOSPITAL_VARIABLE)
    c = sn.read_contacts(path, resolution=_TICK) if path else _generated()
    spells = zip(c.start.astype(int), c.end.astype(int), c.nodes.tolist(), strict=True)
    records = sorted((t, i, j) for a, b, (i, j) in spells for t in range(a, b, _TICK))
    # Among so few people, that is about where the susceptibility peaks.
    rate = 2 * sn.theory.threshold(c, method="qmf", recovery=1 / _DAY)
    laps, hub = round(365 * _DAY / c.period), int(c.aggregate().to_scipy().sum(axis=1).argmax())
    given: dict[str, Any] = dict(rate=rate, recovery=1 / _DAY, t_max=laps * c.period, method="hub")
    plain = c.n_nodes, hub, c.period, -np.expm1(-rate * _TICK), laps
    compiled, table = numba.njit(_plain), np.array(records)

    def ours(seed: int) -> float:
        return sn.quasi_stationary(c, **given, seed=seed).prevalence

    return dict(
        name=f"{'the hospital' if path else 'generated contacts'}, {len(records):,} records",
        # The first run of each compiles.
        ours=[timed(lambda s=seed: ours(s)) for seed in range(61)][1:],
        theirs=[timed(lambda s=seed: compiled(table, *plain, s)) for seed in range(61)][1:],
        python=timed(lambda: _plain(records, *plain, 0))[1],
    )


@section
def contacts(options: Options) -> Measures:
    """A year of contacts in time near their threshold, with a day's infection kept alive."""
    found = isolated(_year)
    (ours, seconds), (theirs, compiled) = (np.array(found[x]).T for x in ("ours", "theirs"))
    if abs(ours.mean() - theirs.mean()) > 5 * np.hypot(ours.std(), theirs.std()) / len(ours) ** 0.5:
        raise Failed(f"sisnet infects {ours.mean():.3f}, and the plain loop {theirs.mean():.3f}")
    yield measure(f"sisnet, {found['name']}", 1e3 * seconds, "ms", at_most=1000)
    yield measure("a plain loop over the records, in Python", 1e3 * found["python"], "ms")
    yield measure("the same loop, compiled by Numba", 1e3 * compiled, "ms")
    yield measure("speed-up over the compiled loop", np.median(compiled) / seconds, "times")
