"""The stationary law of a chain, with every probability right to about ten digits.

A lifespan is the inverse of one probability, which at large rates is far below the rounding
error of the others. So the iteration only adds and divides positive numbers, and it measures the
relative change of each state.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._jit import kernel
from .._results import Floats, Integers
from ._chains import Chain

NEGLIGIBLE = 1e-250
_FLOOR = 1e-290
_TOLERANCE = 1e-12
_MAX_STEPS = 5000


@kernel
def _sweep(starts: Any, sources: Any, rates: Any, outflow: Any, kept: float, law: Any) -> None:
    """Gauss-Seidel, down the states and up again: balance the flows of each in turn."""
    n = len(law)
    for step in range(2 * n):
        state = n - 1 - step if step < n else step - n
        total = kept * law[state]
        for entry in range(starts[state], starts[state + 1]):
            total += rates[entry] * law[sources[entry]]
        law[state] = total / outflow[state]


def _fixed_point(step: Callable[[Floats], Floats], law: Floats, tolerance: float) -> Floats:
    """Iterate `step`, with Anderson's acceleration of the logarithms."""
    memory = 40 if len(law) < 100_000 else 15
    moves, changes = np.empty((2, memory, len(law)))
    gram = np.zeros((memory, memory))
    stored, best = 0, np.inf
    before: tuple[Floats, Floats] | None = None
    for _ in range(_MAX_STEPS):
        new = np.maximum(step(law), _FLOOR)
        residual = np.log(new / law) * (np.maximum(new, law) > NEGLIGIBLE)
        error = np.abs(residual).max()
        if error < tolerance:
            return new
        law = new
        if error > min(0.5, 100 * best):  # too far for a linear model
            stored, best, before = 0, np.inf, None
            continue
        best = min(best, error)
        if before is not None:
            slot, used = stored % memory, min(stored + 1, memory)
            stored += 1
            scale = max(float(np.linalg.norm(residual - before[1])), 1e-100)
            moves[slot] = np.log(new / before[0]) / scale
            changes[slot] = (residual - before[1]) / scale
            gram[slot, :used] = gram[:used, slot] = changes[:used] @ changes[slot]
            mix = np.linalg.lstsq(gram[:used, :used], changes[:used] @ residual, rcond=1e-13)[0]
            law = np.maximum(new * np.exp(np.clip(-mix @ moves[:used], -1, 1)), _FLOOR)
            law /= law.sum()
        before = new, residual
    raise RuntimeError("the master equation did not converge: its time scales are too far apart")


def _resolvent(inflow: Any, outflow: Floats) -> Callable[[Floats], Floats]:
    """Advance a law by a long exponential time. Without pivoting, the factors keep their signs."""
    from scipy import sparse
    from scipy.sparse.linalg import splu

    matrix = sparse.csc_array(sparse.diags_array(outflow + 0.1) - inflow)
    solve: Callable[[Floats], Floats] = splu(
        matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
    ).solve
    return solve


def _share_out(switch: Floats, law: Floats, dies: Any) -> Floats:
    """Move the mass of each graph towards the balance of switches and extinction.

    Sweeps would take 1 / rewiring steps to do it. This is one step of inverse iteration on the
    graphs alone, shifted to just under the smallest decay rate.
    """
    blocks = law.reshape(len(switch), -1)
    mass, leaving = blocks.sum(axis=1), switch.sum(axis=0)
    loss = (law * dies).reshape(blocks.shape).sum(axis=1) / mass
    matrix = np.diag(leaving + loss - loss.min()) - switch
    shift = (matrix @ mass / mass).min() - 0.01 * leaving.max()
    new = np.linalg.solve(matrix - shift * np.eye(len(mass)), mass)
    return np.asarray(blocks * (np.abs(new) / mass)[:, None]).ravel()


def _solve(chain: Chain, inflow: Any, conditioned: bool, keeps_graph: bool = True) -> Floats:
    single, exits = chain.level == 1, chain.exits
    slowest = exits[single].min()
    faster = exits - slowest * single
    if len(single) == 1:
        return np.ones(1)
    moving = np.asarray(inflow.sum(axis=0))
    # At larger rates, rounding eats the pivots.
    direct = chain.direct and moving.max() < 1e7
    advance = _resolvent(inflow, moving + exits * conditioned) if direct else np.copy

    # One index type, so that the kernel compiles once.
    starts, sources = inflow.indptr.astype(np.int32), inflow.indices.astype(np.int32, copy=False)

    switch, tolerance = None, _TOLERANCE
    slow = chain.switch is not None and chain.switch.max() < 0.01
    if slow and keeps_graph and chain.switch.shape[0] <= 1000:
        switch = chain.switch.toarray()
        # Graphs compete through their decay rates, which are known to rounding only.
        tolerance = min(max(tolerance, 1e-14 / switch.max()), 1e-8)

    def step(law: Floats) -> Floats:
        law = advance(law)
        if switch is not None:
            law = _share_out(switch, law, single & conditioned)
        law /= law.sum()
        # Conditioning takes the rate of extinction from every outflow. This form does not cancel at
        # small rates. What faster nodes add to that rate goes to the inflow, and so keeps signs.
        outflow, kept = moving, 0.0
        if conditioned:
            outflow = moving + faster - slowest * ~single + slowest * law[~single].sum()
            kept = float(faster @ law)
        _sweep(starts, sources, inflow.data, outflow, kept, law)
        return law / law.sum()

    return _fixed_point(step, np.full(len(single), 1 / len(single)), tolerance)


def conditioned_law(chain: Chain) -> Floats:
    """The quasi-stationary law: the one that is at rest given survival."""
    return _solve(chain, chain.inflow, conditioned=True)


def reflected_law(chain: Chain) -> Floats:
    """The stationary law when the last infected node cannot recover."""
    return _solve(chain, chain.inflow, conditioned=False)


def restarted_law(chain: Chain, targets: Integers) -> Floats:
    """The stationary law when extinction leads on to a uniformly drawn state of `targets`.

    `targets` is a flat list, or has a row for each state with one infected node, within its graph.
    """
    from scipy import sparse

    to, source = np.broadcast_arrays(targets, np.flatnonzero(chain.level == 1)[:, None])
    moves = to != source
    returns = sparse.csr_array(
        (chain.exits[source[moves]] / to.shape[1], (to[moves], source[moves])), chain.inflow.shape
    )
    return _solve(chain, chain.inflow + returns, conditioned=False, keeps_graph=targets.ndim == 2)


def lifespan(chain: Chain, law: Floats) -> float:
    """The mean time between two extinctions."""
    flow = float((law * chain.exits)[chain.level == 1].sum())
    return 1 / flow if flow > NEGLIGIBLE else np.inf
