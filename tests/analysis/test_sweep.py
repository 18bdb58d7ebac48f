"""Sweeps, and the pooling of independent runs."""

import math

import networkx as nx
import numpy as np
import pytest

import sisnet as sn


def test_a_sweep_is_exact_and_independent_of_workers_and_other_rates(kite, agree):
    rates = [0.9, 0.2, 0.5, 0.5]
    curve = sn.sweep(kite, rates=rates, t_max=5e4, seed=1)
    exact = [sn.theory.exact(kite, rate=rate).susceptibility for rate in rates]
    assert curve.rates.tolist() == rates
    assert agree(curve.susceptibility, curve.susceptibility_error, exact)
    assert curve.prevalence[2] != curve.prevalence[3]
    other = sn.sweep(kite, rates=[0.5, 0.9], t_max=5e4, seed=1, workers=2)
    assert np.array_equal(other.prevalence, curve.prevalence[[2, 0]])


def test_pooled_runs_are_exact_and_share_the_workers(kite, agree):
    curve = sn.sweep(kite, rates=[0.5], t_max=2e4, n_runs=16, seed=1, workers=2)
    (run,), exact = curve.runs, sn.theory.exact(kite, rate=0.5)
    for name in ("prevalence", "susceptibility", "lifespan"):
        assert agree(getattr(run, name), getattr(run, f"{name}_error"), getattr(exact, name))
    single = sn.sweep(kite, rates=[0.5], t_max=2e4, seed=1)
    # A quarter, to within four times the 18% to which an error bar is known.
    assert 0.12 < run.prevalence_error / single.prevalence_error[0] < 0.5
    assert run.t_max == 16 * 2e4
    assert curve == sn.sweep(kite, rates=[0.5], t_max=2e4, n_runs=16, seed=1)


def test_opposite_starts_show_a_clique_that_never_switches():
    network = nx.barbell_graph(20, 12)
    assert not sn.sweep(network, rates=[0.3], t_max=2000, seed=1).runs[0].too_short
    with pytest.warns(RuntimeWarning, match="at rate 0.3, t_max = 2000 is too short"):
        sn.sweep(network, rates=[0.3], t_max=2000, n_runs=2, seed=1)


def test_many_short_runs_do_not_hide_their_bias():
    with pytest.warns(RuntimeWarning, match="too short"):
        sn.sweep(sn.annealed([6] * 400), rates=[1 / 6], t_max=2000, n_runs=200, seed=1)


def test_a_recovery_rate_changes_the_units_and_nothing_else(kite):
    def both(function, network, rates):
        yield function(network, **rates(0.5), t_max=4000, seed=1)
        yield function(network, **rates(0.5 / 8), t_max=4000 * 8, recovery=1 / 8, seed=1)

    for pair in (
        both(sn.quasi_stationary, kite, lambda x: dict(rate=x, rewiring=x)),
        (c.runs[0] for c in both(sn.sweep, kite, lambda x: dict(rates=[x], rewiring=x))),
        (
            e.runs[0]
            for e in both(sn.analysis.ensemble_average, kite, lambda x: dict(rate=x, n_networks=2))
        ),
    ):
        plain, weekly = pair
        assert (weekly.prevalence, weekly.lifespan) == (plain.prevalence, 8 * plain.lifespan)
        assert (weekly.rate, weekly.t_max, weekly.recovery) == (0.5 / 8, 32000, 1 / 8)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (dict(rates=[]), "rates must be a flat list"),
        (dict(rates=[0.1, -1]), "rates must not be negative"),
        (dict(rates=[math.nan]), "NaN"),
        (dict(rates=[1], workers=0), "workers must be at least 1"),
        (dict(rates=[1], n_runs=0), "n_runs must be at least 1"),
    ],
)
def test_bad_arguments(kite, arguments, message):
    with pytest.raises(ValueError, match=message):
        sn.sweep(kite, **arguments)
