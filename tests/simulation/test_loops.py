"""The two loops for static networks: which one is taken, and what both promise their drivers."""

import numba
import numpy as np
import pytest

import sisnet as sn
from sisnet._random import bits, four_words, seed_sequence
from sisnet.simulation import _flat, _process
from sisnet.simulation._static import Static
from sisnet.theory._transient import exact_avalanche, exact_trajectory

STAR = [(0, leaf) for leaf in range(1, 7)]


def test_the_flat_loop_takes_small_networks_with_light_nodes():
    def kind(network, rate):
        return type(_process.Run(network, rate, 0, seed_sequence(1)).process)

    star, large = sn.as_network(STAR), sn.random_regular(20_000, degree=4, seed=1)
    assert kind(star, 1) is kind(star, _flat._SLOWEST) is _flat.Flat
    assert kind(star, 2) is kind(star, 1e-9) is kind(star, 0) is kind(large, 0.3) is Static


def test_the_least_rate_of_the_flat_loop_keeps_its_slot():
    """The largest hub that it takes at that rate must not overflow the slot's length."""
    hub = sn.configuration_model([_flat._CACHED], simple=False, seed=1)
    pair = _process.Run(hub, _flat._SLOWEST, 0, seed_sequence(1)).process.pair[0]
    recovery = int(pair["length"]) / 2**_flat._POINT - int(pair["width"])
    assert recovery * _flat._SLOWEST == pytest.approx(1, rel=1e-12)


def test_four_generators_at_once_are_each_the_plain_one():
    together = np.random.default_rng(1).bit_generator.random_raw((4, 4))
    apart, words = together.T.copy(), np.zeros(4, np.uint64)
    draw = numba.njit(lambda states, out: four_words(states, out))
    for _ in range(10):
        draw(together, words)
        assert words.tolist() == [bits(state) for state in apart]


def test_avalanches(loop, kite, agree):
    av, exact = sn.avalanches(kite, rate=0.6, seed=1), exact_avalanche(kite, rate=0.6)
    assert agree(av.mean_size, av.mean_size_error, exact.mean_size, precision=0.01)
    assert agree(av.mean_duration, av.mean_duration_error, exact.mean_duration, precision=0.01)


def test_a_cut_leaves_nothing_to_the_next_run(loop, agree):
    """From a leaf most steps do nothing, and the cut comes after only a step or two."""
    given, times = dict(rate=1, initial=[1]), [0.05, 0.2]
    survival = exact_avalanche(STAR, **given).survival(times)
    av = sn.avalanches(STAR, **given, t_max=times[-1], count=200_000, seed=1)
    assert agree(av.survival(times), av.survival_error(times), survival, precision=0.01)
    runs = sn.trajectories(STAR, **given, times=times, count=100_000, seed=1)
    assert agree(runs.survival, runs.survival_error, survival, precision=0.01)
    exact = exact_trajectory(STAR, **given, times=times)
    assert agree(runs.prevalence, runs.prevalence_error, exact, precision=0.01)


def test_a_unit_of_fuel_gives_at_most_one_event_and_the_ledger_names_it(loop, kite):
    given = dict(rate=5, initial=1.0, t_max=50, record_states=True, seed=1)
    run = sn.simulate(kite, **given, record_events=True)
    events, linked, infected = run.events, kite.to_scipy().toarray(), np.ones(8, bool)
    assert len(events.node) == run.n_events == sn.simulate(kite, **given).n_events > 100
    for node, source in zip(events.node, events.source, strict=True):
        assert infected[node] == (source < 0)
        assert source < 0 or (infected[source] and linked[source, node])
        infected[node] = source >= 0
    assert np.array_equal(infected, run.states[-1])
