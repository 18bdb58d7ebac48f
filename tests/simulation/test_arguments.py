"""What users may pass, and what they are told when they pass something else."""

import dataclasses
import io
import math
import os
import shutil
import signal
import subprocess
import sys
import threading
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import sisnet as sn
from sisnet import _memory, _progress
from sisnet.simulation import _process

PAIR = [("a", "b")]
ANNEALED = sn.annealed([2, 2, 2])


@pytest.mark.parametrize("function", [sn.simulate, sn.quasi_stationary])
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (dict(rate=-1), "rate must not be negative"),
        (dict(rate=math.nan), "rate must be a number, not NaN"),
        (dict(rate=math.inf), "rate must be finite"),
        (dict(rate=1e300), "rate must be at most"),
        (dict(rate="0.1"), "rate must be a number"),
        (dict(t_max=-1), "t_max must"),
        (dict(t_max=math.inf), "t_max must be finite"),
        (dict(rewiring=-1), "rewiring must not be negative"),
        (dict(rewiring=math.inf), "simulate annealed"),
        (dict(initial=0), "initial must be positive"),
        (dict(initial=7), r"initial=\[7\]"),
        (dict(initial="a"), "a list of node labels"),
        (dict(initial=["z"]), "'z'"),
        (dict(initial=[]), "initial lists no node"),
        (dict(seed=-1), "seed must be"),
        (dict(network=[]), "no edges"),
        (dict(network=ANNEALED, rewiring=1), "rewiring has no meaning"),
        (dict(network=ANNEALED, initial=[0]), "no node labels"),
    ],
)
def test_bad_arguments_are_named_before_any_kernel(function, arguments, message, monkeypatch):
    monkeypatch.delattr(_process.Run, "__init__")
    with pytest.raises(ValueError, match=message):
        function(**dict(network=PAIR, rate=1, t_max=1) | arguments)


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (sn.simulate, dict(), "give t_max"),
        (sn.simulate, dict(times=[2, 1]), "increasing"),
        (sn.simulate, dict(times=[1, math.nan]), "times must be a number"),
        (sn.simulate, dict(times=[]), "at least one"),
        (sn.simulate, dict(times=[3], t_max=2), "must not pass t_max"),
        (sn.simulate, dict(network=ANNEALED, t_max=1, record_states=True), "only counts"),
        (sn.quasi_stationary, dict(method="best"), "unknown method 'best'.*'history'"),
        (sn.quasi_stationary, dict(network=ANNEALED, by_node=True), "only counts"),
    ],
)
def test_bad_arguments_of_one_function(function, arguments, message):
    with pytest.raises(ValueError, match=message):
        function(**dict(network=PAIR, rate=1) | arguments)


def test_what_cannot_fit_is_refused_with_the_estimate(monkeypatch):
    monkeypatch.setattr(_memory, "total", lambda: 1e9)
    huge = sn.annealed(sn.DegreeDistribution(degrees=[4], weights=[1]), n=10**10, seed=1)
    with pytest.raises(ValueError, match=r"needs about 12\.0 GB.* has 1\.0 GB"):
        sn.simulate(huge, rate=0.1, t_max=1)
    assert sn.simulate(huge, rate=0.1, t_max=1, initial=1e-8, seed=1).prevalence[0] == 1e-8


def test_labels_isolated_nodes_and_loops():
    graph = nx.Graph([("x", 1000), (7, 7)])
    graph.add_node("alone")
    run = sn.simulate(graph, rate=100, t_max=50, initial=[7, "alone", 7], seed=1)
    assert (run.prevalence[0], run.prevalence[-1], run.n_events) == (0.5, 0, 2)
    looped = sn.as_network([(0, 0), (1, 2)], simple=False)
    assert sn.simulate(looped, rate=100, t_max=50, initial=[0], seed=1).n_events == 1


def test_a_blocked_recovery_is_no_event():
    assert sn.quasi_stationary(PAIR, rate=0, method="reflecting", t_max=1e3, seed=1).n_events < 200


def test_every_kind_of_seed(kite):
    def events(seed):
        return sn.simulate(kite, rate=3, t_max=300, initial=1.0, seed=seed).n_events

    sequence, generator = np.random.SeedSequence(5), np.random.default_rng(5)
    assert events(5) == events(sequence) == events(sequence) != events(6)
    assert events(np.random.default_rng(5)) == events(generator) != events(generator)
    unseeded = sn.simulate(kite, rate=3, t_max=300, initial=1.0)
    assert events(unseeded.seed) == unseeded.n_events


def test_results_are_frozen_and_short(kite):
    for result in (sn.simulate(kite, rate=1, t_max=1), sn.quasi_stationary(kite, rate=1, seed=1)):
        assert len(repr(result)) < 100
        with pytest.raises(dataclasses.FrozenInstanceError):
            result.rate = 2


@pytest.mark.parametrize(("terminal", "shown"), [(True, True), (False, False)])
def test_a_bar_appears_only_where_someone_looks(kite, terminal, shown, monkeypatch):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(_progress, "_PATIENCE", -1)
    sn.sweep(kite, rates=[1, 2], seed=1)
    assert ("sweep" in stream.getvalue()) == shown
    assert "quasi" not in stream.getvalue()


def test_ctrl_c_stops_a_long_run(kite):
    sn.quasi_stationary(kite, rate=1, seed=1)  # compiles
    threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        sn.quasi_stationary(kite, rate=1, t_max=1e8, seed=1)


def test_it_runs_where_nothing_can_be_written(tmp_path):
    """Files stand where the cache folders would go, which stops root too."""
    ignore = shutil.ignore_patterns("__pycache__")
    package = shutil.copytree(Path(sn.__file__).parent, tmp_path / "sisnet", ignore=ignore)
    for source in package.rglob("__init__.py"):
        source.with_name("__pycache__").touch()
    nowhere = str(package / "__pycache__")
    environment = os.environ | dict(HOME=nowhere, XDG_CACHE_HOME=nowhere, NUMBA_CACHE_DIR=nowhere)
    script = (
        "import sys, sisnet as sn; assert sn.__file__.startswith(sys.argv[1]);"
        "assert not {'matplotlib', 'networkx', 'dask', 'pandas'} & set(sys.modules);"
        "print(sn.simulate(sn.annealed([1, 1]), rate=0, t_max=99, initial=1, seed=1).n_events)"
    )
    command = [sys.executable, "-c", script, str(tmp_path)]
    done = subprocess.run(command, env=environment, cwd=tmp_path, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("2\n", "")
