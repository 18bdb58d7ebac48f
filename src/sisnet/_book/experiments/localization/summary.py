"""What the pages of Part III compute from a case: one network's rho_k at its threshold."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .... import analysis, networks
from ...._results import Floats
from ....analysis._peak import hills
from ....theory import localization
from .._shared import Data


def distribution(case: Data) -> networks.DegreeDistribution:
    """The degrees of the network on which `case` was measured."""
    return networks.DegreeDistribution(case["degree"], case["count"])


def rounded(gamma: float, n: int, k_min: int) -> networks.DegreeDistribution:
    """The frequencies in the paper's degree sequence, for an `n` too large to list it."""
    # P(k_min) < 1, so no degree beyond this one has a whole node, and those weigh next to nothing.
    k_max = min(math.isqrt(n), math.ceil(k_min * n ** (1 / gamma)))
    p = networks.power_law(gamma, k_min=k_min, k_max=k_max)
    return networks.DegreeDistribution(p.degrees, np.floor(n * p.weights))


def stubs(case: Data) -> Floats:
    """Q(k), the share of the stubs that belong to each degree."""
    counts: Floats = case["degree"] * case["count"]
    return counts / counts.sum()


def branching(case: Data) -> float:
    """The branching factor b."""
    return float(stubs(case) @ (case["degree"] - 1))


def fit(case: Data, **keywords: Any) -> analysis.ReinfectionFit:
    """The paper's fit of the gain and of a. Its small degrees end at 10, or at k_max / 4."""
    keywords.setdefault("k_below", min(10, case["degree"][-1] // 4 + 1))
    return analysis.fit_reinfection(
        case["prevalence"], network=distribution(case), rate=case["rate"], **keywords
    )


def jackknife(case: Data, statistic: Callable[[Floats], Any]) -> tuple[Any, Any]:
    """A statistic of the profile rho_k / Theta, with its error from leaving out each run."""
    runs = case["prevalence"]
    totals = [runs.sum(axis=0), *(np.delete(runs, i, axis=0).sum(axis=0) for i in range(len(runs)))]
    value, *others = (statistic(rho / (stubs(case) @ rho)) for rho in totals)
    return value, np.std(others, axis=0) * math.sqrt(len(others) - 1)


def binned(case: Data, values: Floats) -> Floats:
    """Means over the nodes in bins of degree, two to an octave, counted down from the largest."""
    k = case["degree"]
    _, which = np.unique(-np.floor(2 * np.log2(k[-1] / k)), return_inverse=True)
    return np.bincount(which, values * case["count"]) / np.bincount(which, case["count"])


def ratio(case: Data, formula: Floats) -> tuple[Floats, Floats]:
    """The measured profile over a formula's, bin by bin, with its error."""
    return jackknife(case, lambda profile: binned(case, profile) / binned(case, formula))


def slope(case: Data, low: float, high: float) -> tuple[float, float]:
    """The slope of log(rho_k) against log(k), over the bins from degree `low` to `high`."""
    k = binned(case, case["degree"])
    inside = (low <= k) & (k <= high)
    x = np.log(k[inside])
    return jackknife(case, lambda rho: np.polyfit(x, np.log(binned(case, rho)[inside]), 1)[0])


def misfit(case: Data, shapes: list[Floats]) -> tuple[float, float]:
    """The least r.m.s. error in log(rho_k), over the bins, of any of `shapes` at any amplitude."""
    logs = np.log([binned(case, shape) for shape in shapes])
    return jackknife(case, lambda rho: (np.log(binned(case, rho)) - logs).std(axis=1).min())


def mixed_edges(case: Data) -> tuple[float, float]:
    """y / Theta: the share of the infected nodes' edges that lead to a susceptible node.

    Infections balance recoveries, and under the reflecting method a lone node does not recover.
    """
    ends = case["prevalence"] @ (case["degree"] * case["count"])
    mixed = (case["prevalence"] @ case["count"] - case["alone"]) / case["rate"]
    value = mixed.mean() / ends.mean()
    return value, np.std(mixed - value * ends, ddof=1) / ends.mean() / math.sqrt(len(ends))


def pair_gain(p: networks.DegreeDistribution, a: float) -> Callable[[float], float]:
    """The gain, as a function of the rate, at which y / Theta is 1 / (1 + rate)."""
    share = p.degrees * p.weights / p.moment(1)
    return lambda rate: 1 / ((1 + rate) * float(share @ np.exp(a * rate**2 * p.degrees)))


def bracket(case: Data) -> dict[str, float]:
    """The roots of Eq. (10) in the paper's Fig. 3: three gains, each with the fitted a."""
    p, b, a = distribution(case), branching(case), max(fit(case).a, 0)
    gains: dict[str, localization.Gain] = {
        "upper": lambda rate: b * rate / (1 + rate),
        "lower": 1.0,
        "predicted": None,
    }
    return {name: localization.threshold(p, a=a, gain=gain) for name, gain in gains.items()}


def count_peaks(curve: Data) -> int:
    """The number of maxima of the susceptibility that stand out from the noise."""
    chi = curve["susceptibility"]
    margin = 2 * math.sqrt(2) * curve["susceptibility_error"] / chi  # four errors of a difference
    return len(hills(np.log(chi) - margin, np.log(chi) + margin, 0))
