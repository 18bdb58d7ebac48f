"""The QMF threshold of contacts in time."""

import itertools

import numpy as np
import pytest
from scipy.linalg import expm

import sisnet as sn


def qmf(x, recovery=1.0):
    return sn.theory.threshold(x, method="qmf", recovery=recovery)


@pytest.mark.parametrize("n", [5, 20])
@pytest.mark.parametrize("recovery", [0.01, 1, 10, [0.5, 1, 2, 3, 4]])
def test_the_multiplier_is_1_at_the_threshold(n, recovery):
    rng = np.random.default_rng(1)
    spells = zip(rng.integers(n, size=(60, 2)), 5 * rng.random(60), strict=True)
    c = sn.as_contacts([(*pair, t, t + rng.random()) for pair, t in spells], period=7)
    recovery = np.resize(recovery, n)
    rate, product = qmf(c, recovery), np.eye(c.n_nodes)
    for a, b in itertools.pairwise(np.unique([0, *c.start, *c.end, 7])):
        on = np.zeros_like(product)
        on[*c.nodes[(c.start <= a) & (a < c.end)].T] = rate
        product = expm((on + on.T - recovery * np.eye(c.n_nodes)) * (b - a)) @ product
    assert np.abs(np.linalg.eigvals(product)).max() == pytest.approx(1, abs=1e-6 * recovery[0])


@pytest.mark.parametrize("period", [1e-5, 1, 3000])
def test_contacts_that_are_always_there(period):
    g = sn.configuration_model([2, 3, 6] * 10, simple=True, seed=1)
    c = sn.as_contacts([(i, j, 0, period) for i, j in g.edges()])
    assert qmf(c) == pytest.approx(qmf(g), rel=1e-6)


def test_a_group_that_falls_far_behind_is_not_lost():
    """The pair leads by a factor of exp(1500) before the triangle meets."""
    spells = [(0, 1, 0, 1000), (2, 3, 1000, 2000), (3, 4, 1000, 2000), (2, 4, 1000, 2000)]
    assert qmf(sn.as_contacts(spells, period=3000)) == pytest.approx(1.5)


def test_the_reference_values(reference, shared):
    for case in reference("temporal"):
        c = sn.as_contacts(case["contacts"], period=case["period"])
        assert qmf(c, case["recovery"]) == pytest.approx(case["qmf_threshold"], rel=1e-8)
    path = shared / "networks/detailed_list_of_contacts_Hospital.dat_.gz"
    ward = sn.read_contacts(path, resolution=20)
    for hours, aggregated, in_order in [
        (168, 1.3416349e-5, 1.3378070e-5),
        (24, 9.3914441e-5, 8.5442008e-5),
        (6, 3.7565776e-4, 2.7013438e-4),
    ]:
        assert qmf(ward.aggregate(), 1 / 3600 / hours) == pytest.approx(aggregated, rel=1e-7)
        assert qmf(ward, 1 / 3600 / hours) == pytest.approx(in_order, rel=1e-7)
