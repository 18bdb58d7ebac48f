"""What the kernels keep true on any network. CI runs this file again with bounds checked."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sisnet as sn
from sisnet._progress import Progress
from sisnet._random import seed_sequence
from sisnet.simulation import _bins, _process, _trajectory
from sisnet.simulation._rewired import Rewired

pytestmark = pytest.mark.filterwarnings("ignore:.*too short")
few = settings(max_examples=40)


@st.composite
def networks(draw):
    """Multigraphs with hubs, loops and isolated nodes."""
    degrees = draw(st.lists(st.sampled_from([0, 1, 2, 3, 5, 9, 40]), min_size=1, max_size=120))
    degrees.append(2 + sum(degrees) % 2)
    return sn.configuration_model(degrees, simple=False, seed=draw(st.integers(0, 9)))


rates = st.sampled_from([0, 1e-320, 0.05, 0.2, 0.5, 3])  # flat at 0.05 and 0.2
rewirings = st.sampled_from([0, 0.1, 20])
seeds = st.integers(0, 2**70)


@few
@given(networks(), rates, rewirings, seeds)
def test_the_books_balance(network, rate, rewiring, seed):
    run = _process.Run(network, rate, rewiring, seed_sequence(seed))
    run.start(first := (network.n_nodes + 1) // 2)
    states = np.zeros((1, network.n_nodes), bool)
    _trajectory.follow(run, np.array([1.5]), states, Progress("", 1, False))
    infected, bins = np.flatnonzero(states[0]), run.process.bins

    layout = bins.layout[0]
    rows = bins.slots.reshape(-1, _bins.WORDS)
    held = []
    for b in range(layout["n_bins"]):
        nodes, starts, degrees, _ = rows[layout["first"][b] : layout["top"][b]].T
        assert np.array_equal(starts, network.indptr[nodes])
        assert np.array_equal(degrees, network.degrees[nodes])
        assert (1 + rate * degrees <= layout["weight"][b]).all()
        held += nodes.tolist()
    assert sorted(held) == infected.tolist()
    assert run.ledger["n"] == len(infected)
    assert run.ledger["stubs"] == network.degrees[infected].sum()
    assert run.ledger["events"] >= abs(len(infected) - first)
    assert (run.ledger["events"] + len(infected) - first) % 2 == 0

    if isinstance(run.process, Rewired):
        matching = run.process.matching
        assert np.array_equal(matching.order[matching.place], np.arange(2 * network.n_edges))
        assert np.array_equal(np.bincount(matching.owner, None, network.n_nodes), network.degrees)


@few
@given(networks())
def test_rewiring_starts_from_the_callers_edges(network):
    matching = _process.new_matching(network)
    ends = np.sort(matching.owner[matching.order].reshape(-1, 2), axis=1)
    assert sorted(ends.tolist()) == network.edges().tolist()


@few
@given(networks(), rates, rewirings, seeds)
def test_a_trajectory_does_not_depend_on_what_is_recorded(network, rate, rewiring, seed):
    arguments = dict(rate=rate, rewiring=rewiring, t_max=4, initial=0.5, seed=seed)
    sparse = sn.simulate(network, **arguments, times=[1, 3])
    dense = sn.simulate(network, **arguments, times=np.arange(33) / 8, record_states=True)
    assert np.array_equal(sparse.prevalence, dense.prevalence[[8, 24]])
    assert (sparse.n_events, sparse.extinction_time) == (dense.n_events, dense.extinction_time)
    assert np.array_equal(dense.states.mean(axis=1), dense.prevalence)
    assert np.allclose(dense.states @ network.degrees, dense.stub_prevalence * 2 * network.n_edges)


@few
@given(networks(), rates, rewirings, st.sampled_from(["history", "reflecting", "hub"]), seeds)
def test_averages_do_not_depend_on_what_is_recorded(network, rate, rewiring, method, seed):
    if anneal := seed % 3 == 0:
        network, rewiring = sn.annealed(network), 0
    arguments = dict(rate=rate, rewiring=rewiring, method=method, t_max=50, seed=seed)
    bare = sn.quasi_stationary(network, **arguments)
    full = sn.quasi_stationary(network, **arguments, exposure=True, by_node=not anneal)
    for name in ("prevalence", "susceptibility", "lifespan", "n_events"):
        assert getattr(bare, name) == getattr(full, name)
    assert 1 - 1e-9 <= bare.prevalence * network.n_nodes <= network.n_nodes + 1e-9
    counts = sn.annealed(network).counts
    assert bare.by_degree.prevalence @ counts == pytest.approx(bare.prevalence * network.n_nodes)


@few
@given(networks(), rates, st.booleans(), seeds)
def test_every_avalanche_is_counted_once(network, rate, anneal, seed):
    network = sn.annealed(network) if anneal else network
    av = sn.avalanches(network, rate=rate, count=50, n_seeds=2, t_max=3, max_size=40, seed=seed)
    assert av.durations.sum() == av.sizes.sum() == 50 - av.n_censored
    assert av.censored_durations.sum() == av.censored_sizes.sum() == av.n_censored
    assert (av.sizes + av.censored_sizes) @ av.edges[:-1] == pytest.approx(50 * av.mean_size)
    assert not (av.sizes + av.censored_sizes)[av.edges[:-1] > 40].any()
    assert av.mean_duration <= 3
    if not av.n_censored:
        assert av.n_events == round(100 * av.mean_size) - 100


def test_slices_and_growing_arrays_change_nothing(loop, monkeypatch):
    static = sn.random_regular(n=4000, degree=4, seed=1)

    def results():
        for network in (static, sn.annealed(static)):
            yield sn.simulate(network, rate=1, t_max=8, initial=0.01, seed=1).n_events
            yield sn.quasi_stationary(network, rate=0.2, t_max=300, seed=1).susceptibility
            yield sn.avalanches(network, rate=1, count=5, max_size=5000, seed=1).mean_duration

    whole = list(results())
    monkeypatch.setattr(_process, "SLICE", 97)
    assert list(results()) == whole
