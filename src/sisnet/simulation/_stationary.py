"""Averages over an epidemic that is not allowed to die."""

import math
import warnings
from dataclasses import dataclass

import numpy as np

from .. import _validate
from .._progress import Progress
from .._random import Seed, seed_sequence
from .._results import ByDegree, Floats, Integers, Row
from .._text import estimate
from ..networks import AnnealedNetwork, NetworkLike
from . import _errors
from ._process import (
    Initial,
    Run,
    Substrate,
    as_substrate,
    checked_initial,
    checked_rate,
    checked_rewiring,
)
from ._sampler import METHODS, Blocks, Sampler

TOO_SHORT = "is too short for how slowly the epidemic changes, so the error bars may be too small"


@dataclass(frozen=True, eq=False, repr=False)
class QuasiStationary(Row):
    """What `quasi_stationary` returns. Each estimate ``x`` has its standard error in ``x_error``.

    Attributes
    ----------
    prevalence
        rho, the mean fraction of nodes infected.
    susceptibility
        chi = (E[n^2] - E[n]^2) / E[n], with n the number infected.
    lifespan
        1 / P(n = 1), the mean time between extinctions. Infinite if n was never 1.
    by_degree
        rho_k and, on request, theta_k, with their errors.
    node_prevalence
        On request, the probability that each node is infected, in the order of the labels.
    too_short
        Whether the run was seen to be too short for its error bars to be trusted.
    n_events
        The number of infections and recoveries, the burn-in included.
    rate, t_max, method, rewiring, seed
        What the run was given. The seed repeats it, also if it was None.
    """

    prevalence: float
    prevalence_error: float
    susceptibility: float
    susceptibility_error: float
    lifespan: float
    lifespan_error: float
    by_degree: ByDegree
    node_prevalence: Floats | None
    node_prevalence_error: Floats | None
    too_short: bool
    n_events: int
    rate: float
    t_max: float
    method: str
    rewiring: float
    seed: np.random.SeedSequence

    def __repr__(self) -> str:
        return (
            f"QuasiStationary(rate={self.rate:g}, "
            f"prevalence={estimate(self.prevalence, self.prevalence_error)}, "
            f"susceptibility={estimate(self.susceptibility, self.susceptibility_error)})"
        )


def _by_degree(run: Run, blocks: Blocks) -> ByDegree:
    shares = np.clip(blocks.infected / run.counts, 0, 1)  # only rounding can fall outside
    exposure = exposure_error = None
    if blocks.exposed is not None and blocks.at_risk is not None:
        exposure, exposure_error = _errors.ratio(blocks.exposed, blocks.at_risk)
    return ByDegree(
        run.degrees, shares.mean(axis=0), exposure, _errors.standard_error(shares), exposure_error
    )


def sample(
    network: Substrate,
    *,
    rate: float,
    t_max: float,
    method: str,
    rewiring: float,
    seed: np.random.SeedSequence,
    initial: int | Integers,
    exposure: bool = False,
    by_node: bool = False,
    progress: bool | None = None,
) -> QuasiStationary:
    """`quasi_stationary` on arguments that were checked, and with no warning: one task of many."""
    run = Run(network, rate, rewiring, seed)
    with Progress("quasi-stationary", t_max, progress) as bar:
        sampler = Sampler(run, method, t_max, seed, bar)
        sampler.settle(initial)
        blocks = sampler.measure(exposure, by_node)

    n, square, alone = blocks.moments.T
    mean = n.mean()
    # Each block's spread about the common mean: its average is the variance, and to first order
    # it also carries the error that the mean passes on.
    spread = square - 2 * mean * n + mean**2
    susceptibility, susceptibility_error = _errors.ratio(spread, n)
    lifespan, lifespan_error = _errors.ratio(np.ones_like(alone), alone)
    by_nodes = _errors.from_moments(sampler.node_moments) if by_node else (None, None)
    return QuasiStationary(
        prevalence=float(mean / network.n_nodes),
        prevalence_error=float(_errors.standard_error(n) / network.n_nodes),
        susceptibility=max(float(susceptibility), 0.0),
        susceptibility_error=float(susceptibility_error),
        lifespan=float(lifespan),
        lifespan_error=float(lifespan_error) if alone.any() else math.inf,
        by_degree=_by_degree(run, blocks),
        node_prevalence=by_nodes[0],
        node_prevalence_error=by_nodes[1],
        too_short=bool(n.std() > 1e-9 * mean) and _errors.is_too_short(n),
        n_events=int(run.ledger["events"]),
        rate=rate,
        t_max=t_max,
        method=method,
        rewiring=rewiring,
        seed=seed,
    )


def quasi_stationary(
    network: NetworkLike | AnnealedNetwork,
    *,
    rate: float,
    t_max: float = 1e4,
    method: str = "history",
    rewiring: float = 0.0,
    initial: Initial = 1.0,
    exposure: bool = False,
    by_node: bool = False,
    seed: Seed = None,
    progress: bool | None = None,
) -> QuasiStationary:
    """Measure the state that an epidemic settles into when it is kept from dying out.

    The first fifth of the run is discarded. In the rest each state counts for as long as it is
    held, and error bars come from stretches of a twentieth of the run. Near the threshold of a
    network of N nodes, correlations last about sqrt(N): let `t_max` be thousands of times that.

    Parameters
    ----------
    network, rate, rewiring, seed, progress
        As in `simulate`.
    t_max
        The length of the run, in mean infectious periods.
    method
        What happens when the last infected node recovers. Each method has its own exact answer,
        which `theory.exact` gives for small networks.

        - ``"history"``: the run goes on from one of its own past states, edges included. This
          estimates the true quasi-stationary distribution.
        - ``"reflecting"``: the node stays infected. On a network in several pieces the run keeps
          to the hub's, unless another outlives the burn-in.
        - ``"hub"``: the first node of the highest degree is infected.
    initial
        The fraction infected at the start, or a list of labels. On a very large network near its
        threshold, a small fraction saves the cost of curing everyone first.
    exposure
        Whether to measure theta_k, as ``by_degree.exposure``.
    by_node
        Whether to measure ``node_prevalence``.

    Warns
    -----
    RuntimeWarning
        If the run was plainly shorter than its correlations need.

    Examples
    --------
    >>> import sisnet as sn
    >>> star = [(0, leaf) for leaf in range(1, 8)]
    >>> qs = sn.quasi_stationary(star, rate=0.9, t_max=1e5, seed=1)
    >>> abs(qs.prevalence - sn.theory.exact(star, rate=0.9).prevalence) < 4 * qs.prevalence_error
    True
    """
    network = as_substrate(network)
    if by_node and isinstance(network, AnnealedNetwork):
        raise ValueError("by_node needs nodes, and an annealed network has only counts")
    result = sample(
        network,
        rate=checked_rate(rate),
        t_max=_validate.number("t_max", t_max, positive=True),
        method=_validate.choice("method", method, METHODS),
        rewiring=checked_rewiring(network, rewiring),
        initial=checked_initial(network, initial),
        seed=seed_sequence(seed),
        exposure=exposure,
        by_node=by_node,
        progress=progress,
    )
    if result.too_short:
        warnings.warn(f"t_max = {t_max:g} {TOO_SHORT}", RuntimeWarning, stacklevel=2)
    return result
