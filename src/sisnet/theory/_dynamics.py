"""The rewired network approach in time."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _validate
from .._results import Floats, Integers, Rows
from ..networks._distribution import as_distribution
from ._stationary import with_isolated
from ._threshold import Degrees, classes, rewiring_of
from ._units import Units

_TINY = 1e-200


@dataclass(frozen=True, eq=False, repr=False)
class Evolution(Rows):
    """The rewired network approach at a list of times.

    Attributes
    ----------
    time, prevalence
        The times, and the fraction of nodes infected at each.
    degree
        The degrees that occur.
    rho, theta, phi
        A row for each time and a column for each degree: the probability that a node is infected,
        and that an edge leads to an infected node, from a susceptible and from an infected one.
        The last two are NaN for degree 0.
    recovery
        The recovery rate.
    """

    time: Floats
    prevalence: Floats
    degree: Integers
    rho: Floats
    theta: Floats
    phi: Floats
    recovery: float = 1.0

    def _columns(self) -> dict[str, Floats]:
        return {"time": self.time, "prevalence": self.prevalence}

    def __repr__(self) -> str:
        return f"Evolution({len(self.time)} times, last prevalence {self.prevalence[-1]:.6g})"


def infection_rates(k: Floats, stubs: Floats, state: Floats, rate: float) -> tuple[float, float]:
    """Omega^S and Omega^I, Eq. (5)."""
    rho, exposed, _ = state
    others = (k - 1) * _ratio(exposed, 1 - rho)
    healthy, exposed = np.maximum(1 - rho - exposed, _TINY), np.maximum(exposed, _TINY)
    return (
        rate * (stubs @ (healthy * others)) / (stubs @ healthy),
        rate * (stubs @ (exposed * (1 + others))) / (stubs @ exposed),
    )


def derivative(k: Any, state: Any, theta: Any, omega_s: Any, omega_i: Any, rate: Any) -> Any:
    """Eqs. (1) and (4) without rewiring, for rho, (1 - rho) theta and rho phi.

    In these variables they are regular at 0, and rewiring only draws the last two towards
    (1 - rho) Theta and rho Theta.
    """
    rho, exposed, paired = state
    converted = rate * exposed * (1 + (k - 1) * theta) - paired
    return (
        rate * k * exposed - rho,
        omega_s * (1 - rho - exposed) - exposed - converted,
        omega_i * (rho - paired) - paired + converted,
    )


def _ratio(part: Floats, whole: Floats, default: Any = 1.0) -> Floats:
    return np.where(whole > 0, np.clip(part / np.maximum(whole, _TINY), 0, 1), default)


def _integrate(
    k: Floats, stubs: Floats, initial: float, times: Floats, rate: float, rewiring: float
) -> Floats:
    """The three variables, as [variable, degree, time], at increasing `times`."""
    from scipy.integrate import odeint

    # What is integrated is the distance from where rewiring draws the variables. Fast rewiring is
    # then a plain decay, and infinite rewiring leaves the distance at 0.
    def variables(flat: Floats) -> Floats:
        rho, u, v = flat.reshape(len(k), 3, *flat.shape[1:]).swapaxes(0, 1)
        return np.array([rho, u + (1 - rho) * (stubs @ rho), v + rho * (stubs @ rho)])

    annealed = math.isinf(rewiring)
    decay = np.array([0, 1, 1])[:, None] * (0 if annealed else rewiring)
    moving = np.array([1, not annealed, not annealed])[:, None]

    def slope(_: float, flat: Floats) -> Any:
        state = variables(flat)
        rho, omegas = state[0], infection_rates(k, stubs, state, rate)
        change, u, v = derivative(k, state, _ratio(state[1], 1 - rho), *omegas, rate)
        drift, carried = stubs @ change, (stubs @ rho) * change
        slopes = np.array([change, u - (1 - rho) * drift + carried, v - rho * drift - carried])
        return (moving * slopes - decay * flat.reshape(-1, 3).T).T.ravel()

    def jacobian(_: float, flat: Floats) -> Any:
        # The stiff terms lie within the classes, so the mean fields may stay frozen.
        state = variables(flat)
        theta, stub = _ratio(state[1], 1 - state[0]), stubs @ state[0]
        omega_s, omega_i = infection_rates(k, stubs, state, rate)
        others, one = rate * (k - 1) * theta, np.ones(len(k))
        local = [
            [-one, rate * k, 0 * one],
            [-omega_s - others * theta, -omega_s - 1 - rate - 2 * others, one],
            [omega_i + others * theta, rate + 2 * others, -(omega_i + 2) * one],
        ]
        shear = np.outer([0, -stub, stub], [1, 0, 0])
        rows = np.einsum("ab,bck,cd->adk", moving * (np.eye(3) - shear), local, np.eye(3) + shear)
        rows -= (decay * np.eye(3))[..., None]
        bands = np.zeros((5, len(flat)))
        for row, column in np.ndindex(3, 3):
            bands[2 + row - column, column::3] = rows[row, column]
        return bands

    # For a few classes the whole Jacobian is cheap, and it allows longer steps at large rates.
    banded = {"Dfun": jacobian, "ml": 2, "mu": 2} if len(k) > 60 else {}
    path, report = odeint(
        slope,
        np.tile([initial, 0, 0], len(k)),
        [0, *times],
        rtol=1e-10,
        atol=1e-13 * max(initial, 1e-100),
        h0=1e-3 / (1 + decay.max() + rate * k[-1]),
        mxstep=100_000,
        tfirst=True,
        full_output=True,
        **banded,
    )
    if times[-1] > 0 and report["message"] != "Integration successful.":
        raise RuntimeError(f"the integration failed: {report['message']}")
    return np.clip(variables(path[1:].T), 0, 1)


def evolve(
    x: Degrees,
    *,
    rate: float,
    times: ArrayLike,
    initial: float = 0.1,
    rewiring: float = 0.0,
    recovery: float = 1.0,
) -> Evolution:
    """Integrate Eqs. (1), (4) and (5), from a random fraction of the nodes infected at time 0.

    Parameters
    ----------
    x
        A degree distribution, or a network for its degrees.
    rate
        The infection rate per edge.
    times
        The times at which to report the state.
    initial
        The fraction infected at first.
    rewiring
        The rate at which each edge is switched, up to ``math.inf``.
    recovery
        The recovery rate. Every rate and time, given or returned, is in its units.

    Returns
    -------
    Evolution
        Good to about 1e-7 of each value, or 1e-10 of `initial` if that is more.

    Examples
    --------
    >>> from sisnet.networks import DegreeDistribution
    >>> run = evolve(DegreeDistribution(degrees=[6], weights=[1]), rate=0.25, times=[0, 5, 200])
    >>> run.prevalence.round(4).tolist()
    [0.1, 0.1705, 0.2308]
    """
    units = Units(recovery)
    rate, rewiring = units.rate("rate", rate), rewiring_of(x, rewiring, units)
    if (initial := _validate.number("initial", initial)) > 1:
        raise ValueError(f"initial must be a fraction from 0 to 1, but is {initial:g}")
    times = np.array(times, dtype=float, ndmin=1)
    if times.ndim > 1 or not times.size or not np.all(np.isfinite(times) & (times >= 0)):
        raise ValueError("times must be a list of one or more finite times, none negative")
    p = as_distribution(x)
    k, weights = classes(p)
    stubs = k * weights / (k @ weights)
    distinct, order = np.unique(units.times(times), return_inverse=True)
    path = _integrate(k, stubs, initial, distinct, rate, rewiring)
    rho, exposed, paired = path[:, :, order].transpose(0, 2, 1)
    theta, phi = _ratio(exposed, 1 - rho), _ratio(paired, rho, 0.0)
    rho = with_isolated(p, rho, 0.0)
    rho[:, p.degrees == 0] = initial * np.exp(-distinct[order])[:, None]
    theta, phi = with_isolated(p, theta, np.nan), with_isolated(p, phi, np.nan)
    return Evolution(times, rho @ p.weights, p.degrees, rho, theta, phi, units.recovery)
