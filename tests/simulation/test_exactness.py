"""Every kernel against the master equation."""

import itertools
import math

import networkx as nx
import numba
import numpy as np
import pytest
from scipy import sparse, stats
from scipy.sparse.linalg import spsolve

import sisnet as sn
from sisnet._progress import Progress
from sisnet._random import exponential, new_state, seed_sequence
from sisnet.simulation import _plain, _process, _trajectory
from sisnet.theory._transient import exact_trajectory

METHODS = ["history", "reflecting", "hub"]
ESTIMATES = ["prevalence", "susceptibility", "lifespan"]
PAW = [(0, 1), (0, 2), (1, 2), (0, 3)]
MULTIGRAPH = [(0, 0), (0, 1), (0, 1), (1, 2), (2, 3), (3, 3)]
TIMES = [0.5, 2, 5]
STATIC = ["static flat", "static binned", "multigraph flat", "multigraph binned"]


def estimates(run):
    return [getattr(run, x) for x in ESTIMATES], [getattr(run, f"{x}_error") for x in ESTIMATES]


@pytest.fixture
def systems(kite):
    return {
        "static": (kite, 0),
        "multigraph": (sn.as_network(MULTIGRAPH, simple=False), 0),
        "annealed": (sn.annealed([6, 4, 2, 2, 1, 1, 1, 1]), 0),
        "rewired": (sn.as_network([*PAW, (3, 4)]), 1.5),
    }


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("kind", [*STATIC, "annealed", "rewired"])
def test_every_kernel_and_method(systems, kind, method, agree, use_loop):
    name, _, loop = kind.partition(" ")
    network, rewiring = systems[name]
    use_loop(loop)
    arguments = dict(rate=0.7, method=method, rewiring=rewiring)
    run = sn.quasi_stationary(network, **arguments, t_max=3e5, exposure=True, seed=1)
    exact = sn.theory.exact(network, **arguments)
    for name, value, error in zip(ESTIMATES, *estimates(run), strict=True):
        assert agree(value, error, getattr(exact, name), precision=0.01), name
    ours, theirs = run.by_degree, exact.by_degree
    assert np.array_equal(ours.degree, theirs.degree)
    assert agree(ours.prevalence, ours.prevalence_error, theirs.prevalence)
    linked = ours.degree > 0
    assert agree(ours.exposure[linked], ours.exposure_error[linked], theirs.exposure[linked])


@pytest.mark.parametrize("name", [*STATIC[:2], "annealed", "rewired"])
def test_the_reference_values(reference, name, agree, use_loop):
    name, _, loop = name.partition(" ")
    use_loop(loop)
    for case in reference(name):
        network = {"static": case.get("edges"), "rewired": PAW}.get(name)
        network = network or sn.annealed(case["degrees"])
        for method in set(METHODS) & set(case):
            arguments = dict(rate=case["rate"], rewiring=case.get("rewiring", 0), method=method)
            run = sn.quasi_stationary(network, **arguments, t_max=2e5, seed=2)
            assert agree(*estimates(run), [case[method][x] for x in ESTIMATES]), (case, method)


def multipartite_law(sizes, rate):
    """The reflecting law of a complete multipartite graph, whose state is a count per part."""
    states = np.array(list(itertools.product(*(range(size + 1) for size in sizes))))
    n, strides = states.sum(axis=1), np.cumprod([1, *(size + 1 for size in sizes[:0:-1])])[::-1]
    flows = sparse.csr_array((len(states),) * 2)
    for part, (size, stride) in enumerate(zip(sizes, strides, strict=True)):
        own = states[:, part]
        up, down = rate * (size - own) * (n - own), 1.0 * own * (n > 1)
        flows += sparse.diags_array([up[:-stride], down[stride:]], offsets=[stride, -stride])
    balance = (flows - sparse.diags_array(flows.sum(axis=1))).T.tocsc()[1:, 1:]
    law = np.append(1, spsolve(balance[1:, 1:], -balance[1:, [0]].toarray()))
    return states[1:], law / law.sum()


@pytest.fixture(scope="module")
def large():
    """Enough infected nodes, in three bins, for spare slots and the queue to be in use."""
    sizes, rate = (3, 12, 90), 0.07
    states, law = multipartite_law(sizes, rate)
    n = states.sum(axis=1)
    exact = [law @ n / sum(sizes), law @ n**2 / (law @ n) - law @ n]
    return sn.as_network(nx.complete_multipartite_graph(*sizes)), rate, exact, law @ states / sizes


def test_many_infected(large, loop, agree):
    network, rate, exact, by_part = large
    run = sn.quasi_stationary(
        network, rate=rate, method="reflecting", t_max=1e5, by_node=True, seed=3
    )
    for value, error, expected in zip(*estimates(run), exact, strict=False):
        assert agree(value, error, expected, precision=0.01)
    assert agree(run.by_degree.prevalence, run.by_degree.prevalence_error, by_part[::-1])
    nodes = [0, 3, 15]
    assert agree(run.node_prevalence[nodes], run.node_prevalence_error[nodes], by_part)


def faster_infection(process):
    layout = process.bins.layout[0]
    layout["weight"] *= 1.02  # the extra length goes to the stubs
    layout["inverse"] /= 1.02
    layout["per_stub"] /= 1.02


def one_width_for_all(process):
    layout = process.bins.layout[0]
    layout["weight"][:], layout["inverse"][:] = layout["weight"][0], layout["inverse"][0]


def shorter_slot(process):
    process.pair["length"] -= process.pair["length"] // 400  # 2% of its recovery


def one_stub_too_few(process):
    process.pair["width"] -= 1


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("binned", faster_infection),
        ("binned", one_width_for_all),
        ("flat", shorter_slot),
        ("flat", one_stub_too_few),
    ],
)
def test_a_broken_kernel_is_caught(large, name, damage, agree, use_loop, monkeypatch):
    network, rate, exact, _ = large
    set_up = _process.Run.__init__

    def broken(run, *arguments, **named):
        set_up(run, *arguments, **named)
        damage(run.process)

    use_loop(name)
    monkeypatch.setattr(_process.Run, "__init__", broken)
    run = sn.quasi_stationary(network, rate=rate, method="reflecting", t_max=1e5, seed=3)
    assert not agree(run.prevalence, run.prevalence_error, exact[0])


def mean_and_error(samples):
    return np.mean(samples, axis=0), stats.sem(samples, axis=0)


@pytest.mark.parametrize(("name", "rewiring"), [("flat", 0), ("binned", 0), ("rewired", 2)])
def test_the_mean_trajectory(kite, name, rewiring, agree, use_loop):
    network = sn.as_network(PAW) if rewiring else kite
    use_loop(name)
    arguments = dict(rate=0.9, initial=[3], times=TIMES, rewiring=rewiring)
    runs = [sn.simulate(network, **arguments, seed=seed).prevalence for seed in range(3000)]
    assert agree(*mean_and_error(runs), exact_trajectory(network, **arguments))


def test_the_plain_algorithm(kite, agree):
    def prevalence(seed):
        found = []
        before = 1
        for time, n in _plain.gillespie(neighbours, 0.9, [0], seed):
            found += [before] * sum(t < time for t in TIMES[len(found) :])
            before = n
            if len(found) == len(TIMES):
                break
        return np.pad(found, (0, len(TIMES) - len(found))) / 8

    neighbours = nx.to_dict_of_lists(kite.to_networkx())
    exact = exact_trajectory(kite, rate=0.9, initial=[0], times=TIMES)
    assert agree(*mean_and_error([prevalence(seed) for seed in range(3000)]), exact)


def test_extinction_takes_an_exponential_time():
    times = [
        sn.simulate(g, rate=0, initial=[0], times=[100], seed=seed).extinction_time
        for g in [sn.as_network([(0, 1)])]
        for seed in range(1000)
    ]
    assert stats.kstest(times, "expon").pvalue > 1e-4


@numba.njit
def _fill(state, out):
    for i in range(len(out)):
        out[i] = exponential(state)


def test_the_ziggurat_is_exponential_far_into_its_tail():
    draws = np.empty(4_000_000)
    _fill(new_state(seed_sequence(1)), draws)
    edges = np.append(np.linspace(0, 11, 221), np.inf)
    expected = -np.diff(np.exp(-edges)) * len(draws)
    assert stats.chisquare(np.histogram(draws, edges)[0], expected).pvalue > 1e-4


def test_lazy_rewiring_is_the_plain_algorithm(agree):
    """On a network far too large for the master equation, and sensitive to the rewiring rate."""
    network = sn.configuration_model([30] * 12 + [2] * 600, seed=1)

    def prevalence(rewiring, lazy):
        run = _process.Run(network, 0.3, rewiring, seed_sequence(4 + lazy), lazy)
        run.start(network.n_nodes)
        times = np.arange(20, 10_020.0)
        infected = _trajectory.follow(run, times, None, Progress("", 1, False))[0]
        assert infected[-1] > 0
        return np.array(mean_and_error(infected.reshape(100, -1).mean(axis=1)))

    (plainly, error), (lazily, other) = prevalence(1.0, False), prevalence(1.0, True)
    assert agree(lazily, math.hypot(error, other), plainly, precision=0.01)
    twice, other = prevalence(2.0, True)
    assert not agree(twice, math.hypot(error, other), plainly)


def test_fast_rewiring_is_annealed_and_slow_is_static(agree):
    network = sn.configuration_model(sn.power_law(2.5, k_min=2, k_max=30), n=2000, seed=1)

    def compare(one, other):
        a, b = (
            sn.quasi_stationary(g, rate=0.3, t_max=2000, rewiring=w, seed=5)
            for g, w in (one, other)
        )
        return agree(a.prevalence, math.hypot(a.prevalence_error, b.prevalence_error), b.prevalence)

    assert compare((network, 1e6), (sn.annealed(network), 0))
    assert compare((network, 1e-9), (network, 0))
    assert not compare((network, 1e6), (network, 0))


def test_history_finds_the_component_that_lives_longest(loop, agree):
    """Among many small components, the first outbreak seldom ends in the right one."""
    clique = nx.complete_graph(8)
    network = nx.disjoint_union_all([clique, *[nx.complete_graph(3)] * 300])
    exact = sn.theory.exact(clique, rate=0.15).susceptibility
    for seed in range(10):
        run = sn.quasi_stationary(network, rate=0.15, seed=seed)
        assert agree(run.susceptibility, run.susceptibility_error, exact)


def test_the_contact_process_has_its_published_critical_point():
    """E[n^2] / E[n]^2 is the same for all sizes at the critical point, 1.648924.

    The crossing of two sizes nears that point as 1 / size or faster, so the last crossing is off
    by no more than the step that led to it.
    """
    rates = np.array([1.62, 1.68])

    def moment_ratio(size):
        curve = sn.sweep(nx.cycle_graph(size), rates=rates, t_max=6e5, seed=size)
        n = curve.prevalence * size
        relative = curve.susceptibility_error / curve.susceptibility
        relative += curve.prevalence_error / curve.prevalence  # they are anticorrelated
        return curve.susceptibility / n, relative * curve.susceptibility / n

    def crossing(small, large):
        (a, b), errors = large[0] - small[0], np.hypot(large[1], small[1])
        step = rates[1] - rates[0]
        return rates[0] + step * a / (a - b), step * math.hypot(*errors * [b, a]) / (a - b) ** 2

    ratios = [moment_ratio(size) for size in (16, 32, 64)]
    (coarse, _), (fine, error) = crossing(*ratios[:2]), crossing(*ratios[1:])
    tolerance = 3 * error + abs(fine - coarse)
    assert tolerance < 0.02 * fine
    assert abs(fine - 1.648924) < tolerance
