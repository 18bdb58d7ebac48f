"""Avalanches on static networks, at the peak of the susceptibility."""

import warnings
from functools import cache
from typing import Any

import numpy as np

from .... import analysis, networks, theory
from ...._results import Floats, Integers
from ....theory._backward import susceptibility
from ....theory.avalanches import langevin, peak_distance
from ...project import BookError
from ...scales import experiment
from .._shared import Data
from .annealed import LADDER
from .curves import degrees, ladder, measure, stream, typical_degree

# Between two rates of a sweep, as a fraction of the rate and in units of 1 / time_scale.
# On the 10-regular network of a million nodes this is the paper's step of 2.5e-5.
STEP = 0.225
_SIDE, _ROUNDS = 8, 8


@cache
def _shape() -> Any:
    """The logarithm of the Langevin susceptibility, against the distance from its peak."""
    from scipy.interpolate import CubicSpline

    distances = np.linspace(-6, 6, 25)
    logs = np.log([susceptibility(d) for d in distances])
    return CubicSpline(distances - peak_distance(), logs, bc_type="natural")


def _fit(places: Integers, chi: Floats, error: Floats) -> tuple[float, float, Floats]:
    """The place of the peak, its error, and the curve: Langevin's, shifted and stretched.

    A parabola would miss the skew, and a quartic needs runs several times as long.
    """
    from scipy.optimize import curve_fit

    def curve(x: Integers, top: float, height: float, stretch: float) -> Floats:
        return height + _shape()(stretch * STEP * (x - top))

    bounds = [places[0], -np.inf, 0.25], [places[-1], np.inf, 1.5]
    start = places.mean(), np.log(chi.max()), 1
    best, covariance = curve_fit(curve, places, np.log(chi), start, bounds=bounds)
    # The fit's error comes from the scatter. Do not let luck put that below the runs' own errors.
    scatter = np.sum((np.log(chi) - curve(places, *best)) ** 2) / (len(chi) - len(best))
    variance = covariance[0, 0] * max(1, np.mean((error / chi) ** 2) / scatter)
    return best[0], variance**0.5, np.exp(curve(places, *best))


def _peak(g: networks.Network, length: float, seed: np.random.SeedSequence, compute: Data) -> Data:
    """Sweep round the predicted peak, and on until the one found has enough rates on each side."""
    time_scale = langevin(g).time_scale
    guess = theory.threshold(g, method="rna") * (1 + peak_distance() / time_scale)
    step, centre, known = guess * STEP / time_scale, 0, dict[int, tuple[float, float]]()
    for _ in range(_ROUNDS):
        places = np.arange(centre - _SIDE, centre + _SIDE + 1)
        if new := [place for place in places.tolist() if place not in known]:
            rates, t_max = guess + step * np.array(new), length * time_scale
            with warnings.catch_warnings():
                # Among so many runs a few look too short. The fit allows for their scatter.
                warnings.filterwarnings("ignore", "at rate .* too short", RuntimeWarning)
                run = analysis.sweep(g, rates=rates, t_max=t_max, seed=seed, **compute)
            pairs = zip(run.susceptibility, run.susceptibility_error, strict=True)
            known.update(zip(new, pairs, strict=True))
        chi, error = np.array([known[place] for place in places.tolist()]).T
        top, top_error, fitted = _fit(places, chi, error)
        if abs(top - centre) <= 2.5:
            return {
                "rate": guess + step * top,
                "rate_error": step * top_error,
                "step": step,
                "rates": guess + step * places,
                "susceptibility": chi,
                "susceptibility_error": error,
                "fitted": fitted,
            }
        centre = round(top)
    raise BookError(f"the susceptibility of {g} has no peak near the rate {guess:.4g}")


@experiment(
    LADDER,
    n=(10**4, 10**6, 10**6),
    count=(10**4, 2 * 10**5, 10**8),
    length=(100, 400, 10**4),
    cost=lambda p: 50 * p["length"] * p["n"] + 70 * p["count"] * p["n"] ** 0.5,
)
def regular(
    *, n: int, count: int, length: float, compute: Data, n_min: int = 1000, seed: int = 7
) -> Data:
    """Figs. 4(a) and 8: 10-regular networks, the largest also one step to each side of its peak."""
    found = []
    for size, runs in ladder(n_min, n, count):
        g = networks.random_regular(size, degree=10, seed=stream(seed, size))
        peak = _peak(g, length, stream(seed, size, length), compute)
        for steps in (0, -1, 1) if size == n else (0,):
            rate, draws = peak["rate"] + steps * peak["step"], stream(seed, size, runs, steps + 1)
            data = measure(g, rate=rate, count=runs, seed_degree=10, seed=draws, **compute)
            found.append({"steps": steps, **data, "peak": peak})
    return {"curves": found}


@experiment(
    LADDER,
    n=(10**5, 10**6, 10**7),
    count=(2 * 10**4, 5 * 10**5, 10**9),
    length=(100, 500, 10**4),
    cost=lambda p: 50 * p["length"] * p["n"] ** 0.55 + 20 * p["count"],
)
def power_laws(
    *,
    n: int,
    count: int,
    length: float,
    compute: Data,
    n_min: int = 10**4,
    gammas: tuple[float, ...] = (2.1, 2.7),
    seed: int = 8,
) -> Data:
    """Fig. 4(b) and (c): the configuration model, with hubs up to the structural cutoff."""
    found = []
    for gamma in gammas:
        for size, runs in ladder(n_min, n, count):
            p, key = degrees(gamma, 2, size), (seed, gamma, size)
            g = networks.configuration_model(p, n=size, seed=stream(*key))
            peak = _peak(g, length, stream(*key, length), compute)
            start: Data = {"seed_degree": typical_degree(gamma), "seed": stream(*key, runs, 1)}
            data = measure(g, rate=peak["rate"], count=runs, **start, **compute)
            found.append(
                {"gamma": gamma, "zeta": 2, "k_max": g.degrees.max(), **data, "peak": peak}
            )
    return {"curves": found}
