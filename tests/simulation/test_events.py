"""What `simulate` records, in what units, and how much memory that takes."""

import dataclasses
import tracemalloc

import numpy as np
import pytest
from scipy import stats

import sisnet as sn
from sisnet import _memory
from sisnet.simulation import _process

PAIR = [(0, 1)]
KINDS = ["static", "rewired", "annealed"]


def setting(kind):
    g = sn.configuration_model(sn.power_law(2.5, k_min=2, k_max=30), n=2000, seed=1)
    network = sn.annealed(g) if kind == "annealed" else g
    return network, dict(rate=1.0, t_max=4, rewiring=float(kind == "rewired"), seed=1)


def replay(events, n_nodes):
    """Yield who is infected before each event, and last at the end. Each must be possible."""
    infected = np.zeros(n_nodes, bool)
    infected[events.initial] = True
    for node, source in zip(events.node, events.source, strict=True):
        yield infected
        assert infected[node] if source < 0 else infected[source] and not infected[node]
        infected[node] = source >= 0
    yield infected


@pytest.mark.parametrize("kind", KINDS)
def test_recording_changes_no_other_number(kind, monkeypatch):
    g, given = setting(kind)
    run = sn.simulate(g, **given, record_events=True)
    assert dataclasses.replace(run, events=None) == sn.simulate(g, **given)
    assert run.prevalence.max() * g.n_nodes > 1024  # an annealed run had to make room
    monkeypatch.setattr(_process, "SLICE", 77)
    assert sn.simulate(g, **given, times=[1], record_events=True).events == run.events


@pytest.mark.parametrize("kind", KINDS)
def test_the_events_replay_to_the_trajectory(kind):
    g, given = setting(kind)
    run = sn.simulate(g, **given, record_events=True)
    events = run.events
    degrees = np.repeat(g.classes, g.counts) if kind == "annealed" else g.degrees
    totals = np.array([(x.sum(), degrees @ x) for x in replay(events, g.n_nodes)])
    at = totals[events.time.searchsorted(run.time, "right")]
    assert np.array_equal(at[:, 0] / g.n_nodes, run.prevalence)
    assert np.array_equal(at[:, 1] / degrees.sum(), run.stub_prevalence)
    assert (np.diff(events.time) > 0).all() and events.time[-1] <= 4
    table = events.to_dataframe()
    assert list(table) == ["time", "node", "source"] and len(table) == run.n_events
    if kind != "annealed":
        passed = table.query("source >= 0")
        along_edges = g.to_scipy()[passed.source.to_numpy(), passed.node.to_numpy()]
        assert along_edges.all() == (kind == "static")


@pytest.mark.parametrize("kind", ["static", "annealed"])
def test_each_node_infects_and_recovers_at_its_own_rate(kind, kite):
    """A count of events has the mean and the variance of the integral of its rate."""
    if kind == "annealed":
        g = sn.annealed(kite)
        k = np.repeat(g.classes, g.counts)
        contacts = np.outer(k, k) / k.sum() * (1 - np.eye(8))
    else:
        g, contacts = kite, kite.to_scipy().toarray()
    counts, expected = np.zeros((9, 8)), np.zeros((9, 8))  # the last row is of recoveries
    for seed in range(30):
        run = sn.simulate(g, rate=2, initial=0.5, t_max=100, record_events=True, seed=seed)
        events = run.events
        states = np.array([x.copy() for x in replay(events, 8)])
        held = states.T * np.diff([0, *events.time, 100])
        expected += np.vstack([2 * contacts * (held @ ~states), held.sum(axis=1)])
        np.add.at(counts, (events.source, events.node), 1)
    possible = expected > 0
    assert not counts[~possible].any() and expected[possible].min() > 20
    misfit = ((counts - expected)[possible] ** 2 / expected[possible]).sum()
    assert stats.chi2.sf(misfit, possible.sum()) > 1e-4


def test_annealed_nodes_of_one_degree_have_no_memory():
    """Whoever took part in an event is, in the next, as likely as any other in the same state."""
    g = sn.AnnealedNetwork([4], [30])
    events = sn.simulate(g, rate=0.6, initial=1.0, t_max=300, record_events=True, seed=1).events
    states = np.array([x.copy() for x in replay(events, 30)])[1:-1]
    node, source = events.node[1:], events.source[1:]
    for earlier in events.node[:-1], events.source[:-1]:
        state = states[np.arange(len(states)), earlier]
        alike = (states == state[:, None]).sum(axis=1)
        for chosen, could in [(source, state & (source >= 0)), (node, state == (source < 0))]:
            could = could & (earlier >= 0)
            chance = 1 / alike[could]
            excess = (chosen == earlier)[could].sum() - chance.sum()
            assert chance.sum() > 50 and abs(excess) < 4.5 * np.sqrt(chance @ (1 - chance))


def test_a_huge_annealed_network_names_only_the_nodes_that_take_part():
    g = sn.AnnealedNetwork([0, 3, 10], [10, 10**12, 10**11])
    run = sn.simulate(g, rate=0.3, initial=1e-10, t_max=2, record_events=True, seed=1)
    assert len(run.events.initial) == 110 and 10**12 < run.events.node.max() < g.n_nodes


def test_a_run_with_no_events_has_an_empty_table():
    for g in sn.as_network(PAIR), sn.annealed(sn.as_network(PAIR)):
        events = sn.simulate(g, rate=1, t_max=0, initial=1.0, record_events=True).events
        assert events.to_dataframe().empty and events.initial.tolist() == [0, 1]


@pytest.mark.parametrize("kind", KINDS)
def test_recovery_only_changes_the_unit_of_time(kind):
    g, given = setting(kind)
    unit = sn.simulate(g, **given, record_events=True)
    slow = dict(rate=1 / 8, rewiring=given["rewiring"] / 8, recovery=1 / 8, t_max=32)
    days = sn.simulate(g, **given | slow, record_events=True)
    assert np.array_equal(days.prevalence, unit.prevalence)
    assert np.array_equal(days.time, 8 * unit.time)
    assert np.array_equal(days.events.time, 8 * unit.events.time)
    assert {name: getattr(days, name) for name in slow} == slow


def test_extinction_is_the_last_event_in_the_callers_units():
    run = sn.simulate(PAIR, rate=0.1, recovery=1 / 7, t_max=1e4, record_events=True, seed=1)
    assert run.extinction_time == run.events.time[-1]


@pytest.mark.parametrize("recovery", [0, -1, float("nan"), float("inf"), "7", True])
def test_a_bad_recovery_rate_is_named(recovery):
    with pytest.raises(ValueError, match="recovery must"):
        sn.simulate(PAIR, rate=1, t_max=1, recovery=recovery)


@pytest.mark.parametrize("what", ["array", "range", "events", "annealed events"])
def test_the_memory_estimate_is_near_the_measurement(what, monkeypatch):
    g = sn.random_regular(100, degree=6, seed=1)
    g = sn.annealed(g) if what == "annealed events" else g
    sn.simulate(g, rate=1, t_max=1)
    sn.simulate(g, rate=1, t_max=1, record_events=True).events.to_dataframe()
    asked = []
    monkeypatch.setattr(_memory, "require", lambda n_bytes, work: asked.append(n_bytes))
    tracemalloc.start()
    if "events" in what:
        sn.simulate(g, rate=1, t_max=2000, record_events=True, seed=1).events.to_dataframe()
    else:
        sn.simulate(g, rate=0, times=range(200_000) if what == "range" else np.arange(2e5))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 0.98 * peak <= max(asked) <= 1.5 * peak


def test_what_cannot_fit_is_refused(monkeypatch):
    with pytest.raises(ValueError, match="recording 10,000,000,000,000 times needs about"):
        sn.simulate(PAIR, rate=1, times=range(10**13))
    monkeypatch.setattr(_memory, "total", lambda: 1e8)
    with pytest.raises(ValueError, match=r"record_events, past [\d,]+ events, needs about"):
        sn.simulate(setting("static")[0], rate=1, t_max=1e4, record_events=True, seed=1)
