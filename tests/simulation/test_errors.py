"""Error bars mean what they say."""

import numpy as np
import pytest
from scipy import signal, stats

import sisnet as sn
from sisnet.simulation import _errors


def assert_about_95_in_100(covered):
    """The count is binomial: this range holds it 999 times in 1000."""
    low, high = stats.binom.interval(0.999, len(covered), 0.9545)
    assert low <= sum(covered) <= high


def assert_honest(runs, truth):
    for name in ("prevalence", "susceptibility"):
        misses = np.array([getattr(run, name) - getattr(truth, name) for run in runs])
        errors = np.array([getattr(run, f"{name}_error") for run in runs])
        errors = np.hypot(errors, getattr(truth, f"{name}_error", 0))
        assert_about_95_in_100(np.abs(misses) < 2 * errors)
        # Nor too wide. The spread of 100 values is known to 7%, and Student's factor adds 6%.
        assert np.sqrt(np.mean(errors**2)) < 1.06 * (1 + 4 * 0.07) * misses.std()


@pytest.mark.parametrize("method", ["history", "reflecting", "hub"])
@pytest.mark.parametrize("rate", [0.2, 0.9])
def test_on_a_small_graph(kite, rate, method):
    runs = [sn.quasi_stationary(kite, rate=rate, method=method, seed=seed) for seed in range(100)]
    assert_honest(runs, sn.theory.exact(kite, rate=rate, method=method))


def test_at_the_peak_of_a_large_network():
    network = sn.random_regular(n=2000, degree=6, seed=1)
    runs = sn.sweep(network, rates=[0.207] * 100, t_max=1.5e4, seed=1).runs
    assert_honest(runs, sn.quasi_stationary(network, rate=0.207, t_max=1e6, seed=2))


@pytest.mark.parametrize("memory", [0, 0.5])
def test_on_blocks_of_known_correlation(memory):
    noise = np.random.default_rng(1).normal(size=(_errors.N_BLOCKS + 50, 400))
    series = signal.lfilter([1], [1, -memory], noise, axis=0)[50:]
    assert_about_95_in_100(np.abs(series.mean(axis=0)) < 2 * _errors.standard_error(series))


def test_a_run_shorter_than_its_correlations_warns():
    network = sn.random_regular(n=20_000, degree=6, seed=1)
    with pytest.warns(RuntimeWarning, match="t_max = 30 is too short"):
        assert sn.quasi_stationary(network, rate=0.2, t_max=30, seed=1).too_short
    with pytest.warns(RuntimeWarning, match=r"at rate 0\.2, t_max = 30 is too short"):
        sn.sweep(network, rates=[0.2], t_max=30, seed=1)


def test_a_run_that_holds_its_transient_says_so():
    """The decay of the first infected looks like a susceptibility far too high."""
    network = sn.annealed(sn.DegreeDistribution([6], [1]), n=10**6, seed=1)
    for seed in range(10):
        with pytest.warns(RuntimeWarning, match="may still show how it started"):
            sn.quasi_stationary(network, rate=0.1, t_max=60, initial=0.1, seed=seed)


@pytest.mark.filterwarnings("ignore:t_max")
@pytest.mark.parametrize("row", [0, 1])
def test_history_is_unbiased_and_covers_at_a_hundred_relaxation_times(reference, row):
    case, count = reference("complete")[row], 300
    network, t_max = sn.annealed([case["degree"]] * case["n"]), 100 * case["n"] ** 0.5
    runs = [
        sn.quasi_stationary(network, rate=case["rate"], t_max=t_max, seed=s) for s in range(count)
    ]
    for name in ("prevalence", "susceptibility"):
        truth = case["history"][name]
        values, errors = (
            np.array([getattr(run, name + x) for run in runs]) for x in ("", "_error")
        )
        # A bias of 2%, and a coverage of 90%, would pass 999 times in 1000.
        assert abs(values.mean() - truth) < 0.02 * truth + 3.1 * values.std() / count**0.5
        assert (abs(values - truth) < 2 * errors).sum() >= stats.binom.ppf(0.001, count, 0.9)
