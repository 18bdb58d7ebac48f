import networkx as nx
import numpy as np
from pytest import approx

from sisnet._book.experiments import localization
from sisnet._book.experiments.localization import summary
from sisnet._book.experiments.localization._peak import Runs, locate
from sisnet.analysis._runner import Runner
from sisnet.networks import as_network
from sisnet.networks._distribution import as_distribution


def test_the_search_finds_the_exact_peak_of_a_complete_graph():
    size = 400
    rates, n = np.linspace(0.9, 1.4, 2001) / size, np.arange(1, size + 1)
    # Under the reflecting method n is a birth-death chain, so detailed balance gives its law.
    steps = np.log(rates[:, None] * n[:-1] * (size - n[:-1]) / n[1:])
    weights = np.exp(np.cumsum(np.pad(steps, ((0, 0), (1, 0))), axis=1))
    chi = (weights @ n**2) / (weights @ n) - (weights @ n) / weights.sum(axis=1)

    g = as_network(nx.complete_graph(size))
    with Runner(g) as runner:
        peak, _ = locate(Runs(g, runner, np.random.SeedSequence(1)), 5e6)
    assert peak["rate"] == approx(rates[chi.argmax()], abs=4 * peak["rate_error"])
    assert peak["rate_error"] < 0.03 * peak["rate"]


def test_rounded_frequencies_are_those_of_the_sequence():
    listed = as_distribution(localization.degrees(3.5, 10**5))
    counted = summary.rounded(3.5, 10**5, localization.K_MIN)
    assert counted.k_max == listed.k_max
    assert counted.weights == approx(listed.weights, abs=3e-5)
