"""Measuring a quasi-stationary state that has a period.

A daily rhythm is no fluctuation. So a block is a whole number of periods, and the variance is
taken at fixed phase: from counts of the infected that visit a grid of phases equally often.
"""

import math
from typing import NamedTuple

import numpy as np

from .._results import Floats
from . import _errors
from ._errors import N_BLOCKS
from ._replay import LONGEST, UNITS_HINT, Replay

FEWEST_PERIODS = 80  # of a run: one for each block, and the burn-in
_COUNTS = 4  # in an infectious period
_FEWEST_PHASES, _MOST_PHASES = 61, 2048


def check_run(replay: object, t_max: float = math.inf) -> None:
    """Refuse a run, of this length in the kernels' time, that cannot see every phase often."""
    if not isinstance(replay, Replay):
        return
    if replay.lives > LONGEST:
        raise ValueError(
            f"the period lasts {replay.lives:,.0f} infectious periods, and a quasi-stationary "
            f"state can be measured up to {LONGEST:,.0f}: {UNITS_HINT}"
        )
    if t_max < FEWEST_PERIODS * replay.cycle * (1 - 1e-9):
        raise ValueError(
            f"t_max is {t_max / replay.cycle:.3g} periods of the contacts, and a quasi-stationary "
            f"run needs {FEWEST_PERIODS} or more: pass a t_max of at least "
            f"{FEWEST_PERIODS * replay.period:.12g}, in the unit of their times"
        )


class Grid(NamedTuple):
    """A block is `rounds` rounds of counts. Each is `phases` counts, spread over whole periods."""

    block: float
    phases: int
    rounds: int

    @classmethod
    def within(cls, length: float, period: float) -> "Grid":
        """The longest blocks that fit in `length`, or those of one period if none does."""
        periods = max(int(length / N_BLOCKS / period * (1 + 1e-9)), 1)
        rounds = min(math.ceil(_COUNTS * periods * period / _MOST_PHASES), periods)
        each = periods // rounds
        # A prime number of counts meets each phase once, and keeps out of step with days or weeks.
        phases = max(math.ceil(_COUNTS * each * period), _FEWEST_PHASES)
        while each % phases == 0 or any(phases % x == 0 for x in range(2, math.isqrt(phases) + 1)):
            phases += 1
        return cls(rounds * each * period, phases, rounds)


def spread_at_fixed_phase(counts: Floats, squares: Floats) -> Floats:
    """Each block's mean square distance from the mean of the phase, so that they average to Var(n).

    `counts` is the mean of n by block and phase, and `squares` that of n**2 by block.
    """
    means = counts.mean(axis=0)
    spread = squares - (2 * counts - means) @ means / len(means)
    # The spread about a run's own means lacks the variance of those means.
    return np.asarray(spread + _errors.variance_of_mean(counts, _errors.STRETCH).mean())
