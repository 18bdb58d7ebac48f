"""A quasi-stationary run whose length is set by the events it may spend: one task of a search."""

from typing import Any

import numpy as np

from .._progress import Progress
from .._results import Integers
from ._errors import N_BLOCKS
from ._process import STEPS_PER_EVENT, Run, Substrate
from ._sampler import BURN_IN, Sampler
from ._stationary import summary

CROWDED = 1000  # infected nodes, from which any measurement of the susceptibility will do


def probe(
    network: Substrate,
    *,
    rate: float,
    events: float,
    most: float,
    precision: float,
    method: str,
    rewiring: float,
    initial: int | Integers,
    scouts: Integers | None,
    seed: np.random.SeedSequence,
) -> dict[str, Any]:
    """Run for about `events` events, and on up to `most` for a susceptibility to `precision`.

    A measurement that falls short becomes part of the burn-in of a longer one. So does one that
    meets far more infected nodes than its length was planned for.

    Returns the "run"; the "length", in events, of a run that would measure as much at once; the
    "level" of the number infected at its end, and that level's relative "drift"; and the sampler's
    busiest "node".
    """
    run = Run(network, rate, rewiring, seed)
    with Progress("find_threshold", None, False) as bar:
        sampler = Sampler(run, method, seed, bar, scouts)
        # An infected node brings two events in a unit of time, and one is always infected.
        sampler.settle(initial, BURN_IN * events / 2, BURN_IN * events)
        ledger, stage, interrupted = run.ledger, (1 - BURN_IN) * events, False
        planned = events
        while True:
            mean = ledger["area"] / max(ledger["time"], 1e-300)
            infected = ledger["n"] if interrupted or ledger["n"] > 10 * mean else mean
            wasted = sampler.n_steps / STEPS_PER_EVENT / max(2 * ledger["area"], 1e-300)
            until = sampler.now + stage / (2 * max(float(infected), 1) * max(wasted, 1))
            blocks = sampler.measure(until, sampler.spent + 2 * stage)
            spent = max(sampler.spent, 2 * ledger["area"])
            left = most - spent
            interrupted = blocks is None
            if blocks is None:
                stage = max(min(stage, left), stage / 2, 1e4)
                continue
            result = summary(
                sampler, blocks, rate=rate, method=method, rewiring=rewiring, seed=seed
            )
            precise = result.susceptibility_error <= precision * result.susceptibility
            precise |= result.prevalence * network.n_nodes > CROWDED
            if (precise and not result.too_short) or left < spent:
                break
            stage = 2 * spent if left > 5 * spent else left
            planned = max(events, min(stage / (1 - BURN_IN), most))

    before, level = blocks.moments[N_BLOCKS // 2 :, 0].reshape(2, -1).mean(axis=1)
    return dict(
        run=result,
        n_events=result.n_events,
        spent=sampler.spent,
        length=planned,
        level=float(level),
        drift=float(abs(np.log(level / before))),
        node=sampler.busiest(),
    )
