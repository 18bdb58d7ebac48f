"""`stationary` and `threshold` with each `method`."""

import itertools
import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

import sisnet as sn
from sisnet.networks import DegreeDistribution
from sisnet.theory import localization, rewiring, stationary, threshold
from sisnet.theory._threshold import ALL_METHODS, quick_methods

METHODS = ["hmf", "qmf", "rna", "ame"]


def star(k, first=0):
    return [(first, first + leaf) for leaf in range(1, k + 1)]


def qmf_star(k, rate):
    """The hub, then each leaf. Both follow from rho = u / (1 + u)."""
    excess = max(k * rate**2 - 1, 0)
    return [excess / (rate * (1 + k * rate))] + [excess / (k * rate * (1 + rate))] * k


@pytest.fixture(scope="module")
def small():
    return sn.configuration_model(sn.power_law(2.5, k_min=2, k_max=8), n=40, seed=1)


@pytest.mark.parametrize("method", METHODS)
def test_many_rates_are_each_rate_in_the_caller_s_order(small, method):
    onset = threshold(small, method=method)
    rates = onset * np.array([2, 0, 1.001, 0.999, 2, 50])
    curve = stationary(small, rate=rates, method=method)
    alone = [stationary(small, rate=rate, method=method) for rate in rates]
    assert curve.prevalence == approx([state.prevalence for state in alone], rel=1e-8)
    assert (curve.prevalence > 0).tolist() == (rates > onset).tolist()
    assert [(x.rate, x.method) for x in curve.states] == [(rate, method) for rate in rates]
    assert list(curve.to_dataframe()) == ["rates", "prevalence"]
    if method == "qmf":
        assert curve.node_prevalence.mean(axis=1) == approx(curve.prevalence)
    else:
        assert curve.node_prevalence is None


def test_the_older_spellings_agree(small):
    def rho(**options):
        return stationary(small, rate=0.6, **options).prevalence

    assert rho(method="hmf") == rho(rewiring=math.inf) != rho() == rho(method="rna")
    ame = rewiring.ame_stationary(small, rate=0.6, rewiring=2)
    assert rho(method="ame", rewiring=2) == ame.prevalence


@pytest.mark.parametrize("method", METHODS)
def test_an_annealed_regular_network_has_one_answer(method):
    assert stationary(sn.annealed([4] * 9), rate=1, method=method).prevalence == approx(0.75)


@pytest.mark.parametrize("above", [-0.5, -1e-6, 0, 1e-6, 1e-3, 1, 1e9])
@pytest.mark.parametrize("k", [1, 4, 2500])
def test_qmf_on_a_star(k, above):
    rate = (1 + above) / math.sqrt(k)
    found = stationary(star(k), rate=rate, method="qmf").node_prevalence
    assert found == approx(qmf_star(k, rate), rel=1e-6 if above < 1e-3 else 1e-9, abs=0)


def test_qmf_gives_each_component_its_own_threshold():
    clique = list(itertools.combinations(range(5), 2))
    g = sn.as_network(clique + star(100, 5) + star(9, 106) + [(116, 117)])
    rates = [0.05, 0.1001, 0.25, 0.2501, 0.34, 1.5]
    found = stationary(g, rate=rates, method="qmf").node_prevalence
    for rate, rho in zip(rates, found, strict=True):
        stars = [x for k in (100, 9, 1) for x in qmf_star(k, rate)]
        assert rho == approx([max(1 - 0.25 / rate, 0)] * 5 + stars, rel=1e-8, abs=0)


def test_qmf_counts_repeated_edges_and_not_loops():
    # Nodes 0 and 1 are joined twice, node 2 has a loop, and node 3 has nothing.
    g = sn.Network([0, 2, 4, 6, 6], [1, 1, 0, 0, 2, 2])
    state = stationary(g, rate=2, method="qmf")
    assert state.node_prevalence == approx([0.75, 0.75, 0, 0])
    assert state.by_degree.prevalence == approx([0, 0.5])
    # A susceptible stub is on the pair 2 * 0.25 times, for once on the loop.
    assert state.by_degree.exposure == approx([math.nan, 0.25], nan_ok=True)


@pytest.mark.parametrize("name", ["ca-GrQc.txt", "out.opsahl-powergrid"])
def test_qmf_on_real_networks_is_the_limit_of_plain_iteration(shared, name):
    g = sn.read_network(shared / "networks" / name, weight=False, directed=False)
    rates, matrix = threshold(g, method="qmf") * np.array([1.02, 1.3, 4]), g.to_scipy()
    for rate, state in zip(rates, stationary(g, rate=rates, method="qmf").states, strict=True):
        rho = np.ones(g.n_nodes)
        for _ in range(2000):
            rho = 1 - 1 / (1 + rate * (matrix @ rho))
        assert state.node_prevalence == approx(rho, abs=1e-8)


@pytest.mark.parametrize("method", ["hmf", "qmf", "ame"])
def test_eon_comes_to_rest_there(small, method):
    eon = pytest.importorskip("EoN", reason="EoN is not installed")
    graph, times = small.to_networkx(), {"rho": 0.5, "tmax": 100, "tcount": 11}
    solve = {
        "hmf": eon.SIS_heterogeneous_meanfield_from_graph,
        "qmf": eon.SIS_individual_based,
        "ame": eon.SIS_effective_degree_from_graph,
    }[method]
    infected = solve(graph, 0.5, 0.7, **times)[2][-1]
    state = stationary(small, rate=0.5, recovery=0.7, method=method)
    assert state.prevalence == approx(infected / small.n_nodes, rel=1e-5)


def hub_time(k, rate):
    """The mean time that the hub is infected, from the star's generator. A state is 2 m + hub."""
    moves = np.zeros((2 * k + 2, 2 * k + 2))
    for m in range(k + 1):
        moves[2 * m, 2 * m + 1], moves[2 * m + 1, 2 * m] = rate * m, 1
        if m:
            moves[2 * m, 2 * m - 2] = moves[2 * m + 1, 2 * m - 1] = m
            moves[2 * m - 1, 2 * m + 1] = rate * (k - m + 1)
    leaving = (np.diag(moves.sum(axis=1)) - moves)[1:, 1:]
    return np.linalg.solve(leaving, np.arange(1, 2 * k + 2) % 2)[0]


def test_paired_solves_its_formula():
    k, p = np.array([0, 1, 3, 10, 120]), np.array([5, 300, 200, 10, 0.01])

    def excess(rate):
        f = np.array([hub_time(each, rate) for each in k])
        return rate - (p * k) @ f / ((p * k * (k - 1)) @ f)

    found = threshold(DegreeDistribution(k, p), method="paired")
    assert found == approx(brentq(excess, 0.01, 0.5), rel=1e-9)
    assert threshold(DegreeDistribution([6], [1]), method="paired") == approx(1 / 5)


def test_paired_loses_nothing_among_many_degrees():
    p = sn.power_law(3.5, k_min=3, k_max=3000)
    rate, k = threshold(p, method="paired"), p.degrees
    f = np.array([localization.star_lifespan(each, rate=rate, hub_only=True) for each in k])
    assert rate == approx((p.weights * k) @ f / ((p.weights * k * (k - 1)) @ f), rel=1e-9)


def test_quick_methods_leave_out_only_a_slow_ame():
    assert quick_methods(star(50)) == ALL_METHODS
    assert set(ALL_METHODS) - set(quick_methods(star(900))) == {"ame"}


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (DegreeDistribution([3], [1]), {"method": "qmf"}, "needs the edges"),
        (star(3), {"method": "paired"}, "only a threshold"),
        (star(3), {"method": "nimfa"}, "unknown method"),
        (star(3), {"method": "qmf", "rewiring": 1}, "ignores rewiring"),
        (star(1001), {"method": "ame"}, "degrees up to 1000"),
        (star(3), {"rate": []}, "at least one"),
        (star(3), {"rate": [1, -1]}, "rate"),
        (star(3), {"rate": "fast"}, "rate"),
    ],
)
def test_stationary_refuses(x, options, message):
    with pytest.raises(ValueError, match=message):
        stationary(x, **{"rate": 1} | options)


@pytest.mark.parametrize(
    ("x", "message"), [(sn.annealed([3, 3]), "annealed"), ([(0, 1)], "no finite threshold")]
)
def test_paired_refuses(x, message):
    with pytest.raises(ValueError, match=message):
        threshold(x, method="paired")
