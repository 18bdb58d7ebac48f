"""Thresholds that can be solved for, to hold the search against."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import linalg, optimize

import sisnet as sn


def moments(n_nodes: int, growth: float, method: str = "history") -> tuple[float, float]:
    """E[n] and E[n^2] on an annealed regular network, at `growth` = rate * degree.

    The number infected is a birth and death chain, followed here to far above its mean.
    """
    most = min(n_nodes, int(max(growth - 1, 0) * n_nodes + 15 * math.sqrt(n_nodes)))
    down = np.arange(1.0, most + 1)
    up = growth * down * (1 - down / n_nodes)
    up[-1] = 0
    if method == "history":
        bands, law = np.array([-down, up + down, -up]), np.ones(most)
        for _ in range(60):  # each solve leaves a smaller share of the modes that decay faster
            law = linalg.solve_banded((1, 1), bands, law / law.sum())
    else:  # both other methods infect one node again
        logs = np.cumsum(np.log([1, *(up[:-1] / down[1:])]))
        law = np.exp(logs - logs.max())
    return float(law @ down / law.sum()), float(law @ down**2 / law.sum())


def summit(function: Callable[[float], float], low: float, high: float) -> float:
    """Where a function is highest between two rates."""
    options = {"xatol": 1e-5 * (high - low)}
    return float(
        optimize.minimize_scalar(lambda x: -function(x), bounds=(low, high), options=options).x
    )


def annealed_peak(n_nodes: int, degree: int, method: str = "history") -> float:
    def susceptibility(growth: float) -> float:
        mean, square = moments(n_nodes, growth, method)
        return square / mean - mean

    return summit(susceptibility, 1, 1 + 5 / math.sqrt(n_nodes)) / degree


def annealed_crossing(n_nodes: int, degree: int, level: float) -> float:
    def excess(growth: float) -> float:
        mean, square = moments(n_nodes, growth)
        return square / mean**2 - level

    width = 1.5 / math.sqrt(n_nodes)
    return float(optimize.brentq(excess, 1 - width, 1 + width)) / degree


def annealed_lifespan(n_nodes: int, growth: float) -> float:
    """The mean duration of outbreaks from one node that never reach half of the nodes.

    The chain is on the numbers infected now and ever. The second only grows, so it is solved from
    its end: first for the chance of dying out, and then for the time taken if that happens.
    """
    dies = time = np.zeros(n_nodes + 2)
    for ever in range(math.ceil(n_nodes / 2) - 1, 0, -1):
        n = np.arange(1.0, ever + 1)
        again, fresh = growth * n * (ever - n) / n_nodes, growth * n * (1 - ever / n_nodes)
        bands = np.array([-np.roll(again, 1), n + again + fresh, -np.roll(n, -1)])
        dies = linalg.solve_banded((1, 1), bands, fresh * dies[1 : ever + 1] + (n == 1))
        time = linalg.solve_banded((1, 1), bands, fresh * time[1 : ever + 1] + dies)
    return float(time[0] / dies[0])


def small_peak(network: Any, low: float, high: float, **arguments: Any) -> float:
    """Of a network small enough for the chain of all its states."""
    return summit(lambda x: sn.theory.exact(network, rate=x, **arguments).susceptibility, low, high)
