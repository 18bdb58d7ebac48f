import pickle

import networkx as nx
import numpy as np
import pytest

from sisnet.networks import AnnealedNetwork, DegreeDistribution, annealed, power_law
from sisnet.networks._distribution import as_distribution


def test_degrees_are_sorted_merged_and_of_positive_weight():
    p = DegreeDistribution(degrees=[5, 0, 5, 9, 2.0], weights=[1, 4, 1, 0, 2])
    assert (p.degrees.tolist(), p.weights.tolist()) == ([0, 2, 5], [0.5, 0.25, 0.25])
    assert (p.k_min, p.k_max, p.moment(0), p.moment(1)) == (0, 5, 1, 1.75)
    assert not pickle.loads(pickle.dumps(p)).weights.flags.writeable


def test_extreme_values_neither_overflow_nor_vanish():
    assert DegreeDistribution([10**7], [1]).moment(3) == pytest.approx(1e21)
    assert DegreeDistribution([1, 2], [1e308, 1e308]).weights.tolist() == [0.5, 0.5]
    assert power_law(400, k_min=1000, k_max=2000, cutoff=0.1).k_min == 1000


@pytest.mark.parametrize("cutoff", [None, 7.5])
def test_power_law_follows_its_formula(cutoff):
    k = np.arange(3, 101)
    expected = k**-2.5 * np.exp(-k / (cutoff or np.inf))
    p = power_law(gamma=2.5, k_min=3, k_max=1e2, cutoff=cutoff)
    assert np.array_equal(p.degrees, k)
    np.testing.assert_allclose(p.weights, expected / expected.sum(), rtol=1e-13)


def test_annealed_counts_are_multinomial_at_any_size():
    p, n = power_law(gamma=2.5, k_min=2, k_max=200), 10**12
    a = annealed(p, n=n, seed=1)
    assert a.n_nodes == n and np.array_equal(a.classes, p.degrees)
    chi_square, freedom = np.sum((a.counts - n * p.weights) ** 2 / (n * p.weights)), 198
    assert abs(chi_square - freedom) < 4 * np.sqrt(2 * freedom)
    assert annealed(p, n=n, seed=1)._digest == a._digest != annealed(p, n=n, seed=2)._digest
    assert annealed(p, n=10, seed=1).counts.min() > 0


def test_given_degrees_are_kept():
    star = nx.star_graph(3)
    star.add_node(9)
    for source in star, [3, 1, 0, 1, 1], np.array([3, 1, 0, 1, 1], np.uint64), annealed(star):
        a = annealed(source)
        assert (a.classes.tolist(), a.counts.tolist()) == ([0, 1, 3], [1, 3, 1])
        assert as_distribution(source).weights.tolist() == [0.2, 0.6, 0.2]
    assert annealed([10**12 + 1]).classes.tolist() == [10**12 + 1]
    assert annealed([(0, 1), (1, 2)]).counts.tolist() == [2, 1]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: DegreeDistribution([1, 2], [1]), "2 degrees but 1 weights"),
        (lambda: DegreeDistribution([], []), "empty"),
        (lambda: DegreeDistribution([-1], [1]), "degrees must not be negative"),
        (lambda: DegreeDistribution([1.5], [1]), "whole"),
        (lambda: DegreeDistribution([1], [np.nan]), "NaN"),
        (lambda: DegreeDistribution([1, 2], [2, -1]), "weights must not be negative"),
        (lambda: DegreeDistribution([1], [0]), "all be zero"),
        (lambda: DegreeDistribution([0], [1]), "no edges"),
        (lambda: power_law(np.nan, k_min=1, k_max=2), "gamma"),
        (lambda: power_law(2, k_min=0, k_max=2), "k_min"),
        (lambda: power_law(2, k_min=3, k_max=2), "k_max"),
        (lambda: power_law(2, k_min=1, k_max=2, cutoff=0), "cutoff"),
        (lambda: power_law(2, k_min=1, k_max=10**14), "GB of memory"),
        (lambda: annealed(power_law(2, k_min=1, k_max=2)), "number of nodes"),
        (lambda: annealed([1, 2], n=3), "leave n out"),
        (lambda: annealed([0, 0]), "no edges"),
        (lambda: AnnealedNetwork([2, 1], [1, 1]), "increasing"),
        (lambda: AnnealedNetwork([1, 2], [1, 0]), "above 0"),
        (lambda: AnnealedNetwork([2**40], [2**40]), "at most"),
    ],
)
def test_bad_arguments_name_their_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
