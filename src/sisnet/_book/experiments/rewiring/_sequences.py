"""Degree sequences that the experiments of Part II have in common."""

from typing import Any

import numpy as np

from .... import networks, theory
from ...._random import Seed
from ....networks import AnnealedNetwork, DegreeDistribution
from ....networks._distribution import as_distribution
from .._shared import Data


def _even(p: DegreeDistribution, counts: Any) -> AnnealedNetwork:
    """If the stubs are odd in number, one node of the lowest degree gets another."""
    counts = np.bincount(p.degrees, counts, minlength=p.k_max + 2).astype(np.int64)
    if np.arange(len(counts)) @ counts % 2:
        counts[p.k_min : p.k_min + 2] += -1, 1
    return AnnealedNetwork(np.flatnonzero(counts), counts[counts > 0])


def drawn(p: DegreeDistribution, n: int, seed: Seed) -> AnnealedNetwork:
    """A sequence of `n` independent degrees."""
    sample = networks.annealed(p, n=n, seed=seed)
    return _even(as_distribution(sample), sample.counts)


def typical(p: DegreeDistribution, n: int) -> AnnealedNetwork:
    """The sequence of `n` degrees whose cumulative counts are nearest to those of `p`."""
    return _even(p, np.diff(np.round(n * np.cumsum(p.weights)), prepend=0))


def static_threshold(degrees: AnnealedNetwork, method: str = "rna") -> float:
    """Of static networks with these degrees. Given the counts alone, a theory would anneal them."""
    return theory.threshold(as_distribution(degrees), method=method)


def listed(degrees: AnnealedNetwork) -> Data:
    """A sequence as a result holds it. `DegreeDistribution(**listed(...))` is its distribution."""
    return {"degrees": degrees.classes, "weights": degrees.counts}
