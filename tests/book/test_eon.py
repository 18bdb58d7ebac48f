"""What the page for users of EoN says, against EoN itself."""

import math
import re
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import sisnet as sn
from sisnet import theory

EoN = pytest.importorskip("EoN", reason="EoN is absent (`make bench` installs it)")

PAGE = Path(__file__).parents[2] / "book" / "own-network" / "eon.md"
G = nx.Graph(list(nx.karate_club_graph().edges))


def test_the_example_gives_two_samples_of_one_distribution():
    (example,) = re.findall(r"```python\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)
    seeded = example.replace("tmax=2)", "tmax=2, rng=rng)").replace(
        "* times)", "* times, seed=rng)"
    )
    assert seeded.count("=rng)") == 2
    code, names, samples = compile(seeded, "eon.md", "exec"), {"rng": np.random.default_rng(1)}, []
    for _ in range(200):
        exec(code, names)
        samples.append(names["theirs"] - names["ours"])
    gap, error = np.mean(samples, axis=0), np.std(samples, axis=0) / math.sqrt(len(samples))
    assert (abs(gap) <= 4 * error + 1e-9).all()


def test_weights_directions_and_recovery_rates_mean_the_same():
    rng, times = np.random.default_rng(1), np.array([0.5, 1, 2])
    graph = nx.gnm_random_graph(30, 90, seed=1, directed=True)
    nx.set_edge_attributes(graph, {edge: rng.lognormal() for edge in graph.edges}, "w")
    nx.set_node_attributes(graph, {node: rng.uniform(0.2, 2) for node in graph}, "r")
    given = dict(initial_infecteds=[0, 1], transmission_weight="w", recovery_weight="r", rng=rng)
    runs = (EoN.fast_SIS(graph, 1.2, 2.0, tmax=2, **given) for _ in range(500))
    theirs = np.array([EoN.subsample(times, t, infected) for t, _, infected in runs]) / 30
    g, recovery = sn.as_network(graph, weight="w", directed=True), dict(graph.nodes(data="r"))
    ours = sn.trajectories(
        g, rate=0.6, recovery=recovery, initial=[0, 1], times=2 * times, count=20_000, seed=1
    )
    error = np.hypot(theirs.std(axis=0) / math.sqrt(500), ours.prevalence_error)
    assert (abs(theirs.mean(axis=0) - ours.prevalence) < 4 * error).all()


def test_the_differential_equations_agree():
    t, _, infected = EoN.SIS_heterogeneous_meanfield_from_graph(
        G, 0.8, 2, rho=0.2, tmax=3, tcount=7
    )
    ours = theory.rewiring.evolve(G, rate=0.4, times=2 * t, initial=0.2, rewiring=math.inf)
    assert infected / len(G) == pytest.approx(ours.prevalence, rel=1e-5)

    small = nx.krackhardt_kite_graph()
    *_, infected = EoN.SIS_effective_degree_from_graph(small, 2, 2, rho=0.2, tmax=20, tcount=3)
    ours = theory.rewiring.ame_stationary(small, rate=1)
    assert infected[-1] / len(small) == pytest.approx(ours.prevalence, rel=1e-5)


@pytest.mark.parametrize(
    "model, method", [("SIS_compact_pairwise_from_graph", "phmf"), ("SIS_individual_based", "qmf")]
)
def test_the_thresholds_agree(model, method):
    small = nx.star_graph(4)
    tau = 2 * theory.threshold(small, method=method)
    below, above = (
        getattr(EoN, model)(small, factor * tau, 2, rho=0.1, tmax=1000, tcount=50)[2][-1]
        for factor in (0.98, 1.02)
    )
    assert below < 1e-6 and above > 1e-2
