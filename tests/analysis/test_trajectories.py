import math
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import sisnet as sn
from sisnet import _memory
from sisnet._progress import Progress
from sisnet.analysis import _trajectories
from sisnet.simulation import _process
from sisnet.theory._transient import exact_avalanche, exact_trajectory

PATH = [(0, 1), (1, 2)]
PAW = [(0, 1), (0, 2), (1, 2), (0, 3)]
TIMES = [0.5, 2, 5]


def test_the_mean_is_the_reference_value(reference, agree):
    for case in reference("static"):
        exact = case["trajectory"]
        given = dict(rate=case["rate"], count=50_000, times=exact["times"], seed=1)
        runs = sn.trajectories(case["edges"], initial=exact["initial"], **given)
        assert agree(runs.prevalence, runs.prevalence_error, exact["prevalence"], precision=0.01)
        runs = sn.trajectories(case["edges"], initial=1 / 8, **given)
        assert agree(runs.survival, runs.survival_error, case["avalanche"]["survival"])


@pytest.mark.parametrize("rewiring", [0, 0.3, 3])
def test_every_run_starts_afresh(rewiring, agree):
    """Runs share a process. The early times would show edges or a wait left by the last one."""
    given = dict(rate=1.5, initial=[3], rewiring=rewiring)
    times = [0.1, 0.5, 1]
    runs = sn.trajectories(PAW, **given, times=times, count=100_000, seed=1)
    exact = exact_trajectory(PAW, **given, times=times)
    assert agree(runs.prevalence, runs.prevalence_error, exact, precision=0.01)
    assert agree(runs.survival, runs.survival_error, exact_avalanche(PAW, **given).survival(times))


def test_an_annealed_network(agree):
    g = sn.annealed([6, 4, 2, 2, 1, 1, 1, 1])
    runs = sn.trajectories(g, rate=0.6, initial=1.0, times=TIMES, count=30_000, seed=1)
    exact = exact_trajectory(g, rate=0.6, initial=range(8), times=TIMES)
    assert agree(runs.prevalence, runs.prevalence_error, exact, precision=0.01)


@pytest.mark.parametrize("x", [0.5, 2])
@pytest.mark.parametrize("recovery", [1, 1 / 7])
def test_the_published_extinction_times(x, recovery, agree):
    """On the path of three nodes, by Holme and Tupikina."""
    centre = (2 * x**3 + 7 * x**2 + 14 * x + 6) / (8 * x + 6)
    everyone = (4 * x**4 + 20 * x**3 + 57 * x**2 + 62 * x + 22) / (16 * x**2 + 28 * x + 12)
    given = dict(rate=x * recovery, recovery=recovery, times=[1e5], count=40_000, seed=1)
    for initial, exact in [([1], centre), ([0, 1, 2], everyone)]:
        ends = sn.trajectories(PATH, initial=initial, **given).extinction_time
        assert agree(ends.mean(), ends.std() / 200, exact / recovery, precision=0.01)


def test_the_summaries_are_those_of_the_runs(kite):
    runs = sn.trajectories(kite, rate=1, times=[0, *TIMES], t_max=6, count=300, initial=[0], seed=1)
    assert runs.runs.shape == (300, 4) and runs.count == 300
    assert np.allclose(runs.prevalence, runs.runs.mean(axis=0))
    assert np.allclose(runs.prevalence_error, runs.runs.std(axis=0, ddof=1) / math.sqrt(300))
    assert np.array_equal(runs.runs > 0, runs.extinction_time[:, None] > runs.time)
    assert np.array_equal(runs.survival, (runs.runs > 0).mean(axis=0))
    assert np.array_equal(runs.quantile(0.5), np.median(runs.runs, axis=0))
    assert runs.to_dataframe().shape == (4, 5)
    one = sn.trajectories(kite, rate=1, t_max=1, count=1)
    assert one.prevalence_error[-1] == one.survival_error[-1] == math.inf


@pytest.mark.parametrize("kind", ["static", "rewired", "annealed"])
def test_the_numbers_depend_only_on_the_seed(kind, tmp_path, monkeypatch):
    g = sn.random_regular(1500, degree=4, seed=1)
    g, rewiring = sn.annealed(g) if kind == "annealed" else g, float(kind == "rewired")
    given = dict(rate=2, rewiring=rewiring, initial=0.3, times=[0.5, 1], count=100, seed=1)
    expected = sn.trajectories(g, **given)
    assert len(set(map(tuple, expected.runs))) > 90
    assert sn.trajectories(g, **given, workers=3, cache=tmp_path) == expected
    assert sn.trajectories(g, **given | {"seed": 2}) != expected
    assert np.array_equal(sn.trajectories(g, **given | {"count": 71}).runs, expected.runs[:71])
    monkeypatch.setattr(_process, "SLICE", 300)
    with ThreadPoolExecutor(2) as pool:
        assert sn.trajectories(g, **given, executor=pool) == expected
    monkeypatch.setattr(_process.Run, "__init__", None)  # so all must come from the cache
    assert sn.trajectories(g, **given, cache=tmp_path) == expected


def test_dask_gives_the_same_numbers(kite):
    distributed = pytest.importorskip("distributed")
    given = dict(rate=1, times=TIMES, count=70, seed=1)
    where = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with distributed.Client(n_workers=2, processes=False, **where) as client:
        assert sn.trajectories(kite, **given, executor=client) == sn.trajectories(kite, **given)


def test_few_runs_make_many_tasks_and_many_runs_few():
    assert len(list(_trajectories._batches(200))) > 100
    assert len(list(_trajectories._batches(10**6))) < 1000


def test_progress_counts_runs(monkeypatch):
    seen = []
    monkeypatch.setattr(Progress, "_draw", lambda bar, done: seen.append((bar._total, done)))
    sn.trajectories(PATH, rate=1, t_max=1, count=500, seed=1)
    done = [done for total, done in seen if total == 500]
    assert done == sorted(done) and done[-1] == 500


@pytest.mark.parametrize(("count", "n_times"), [(5000, 201), (1, 200_000), (8, 50_000)])
def test_the_memory_estimate_is_near_the_measurement(count, n_times, monkeypatch):
    sn.trajectories(PATH, rate=1, t_max=1, count=2)
    asked = []
    monkeypatch.setattr(_memory, "require", lambda n_bytes, work: asked.append(n_bytes))
    tracemalloc.start()
    sn.trajectories(PATH, rate=1, times=np.linspace(0, 1, n_times), count=count).quantile(0.5)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak <= max(asked) <= 2 * peak


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"count": 0}, "count must be at least 1"),
        ({"count": 2.5}, "count must be a whole number"),
        ({"count": 10**13}, "recording .* runs at 201 times needs about"),
        ({"t_max": None}, "give t_max"),
        ({"recovery": 0}, "recovery must be positive"),
        ({"initial": ["nobody"]}, "unknown node label"),
    ],
)
def test_bad_arguments_are_named(given, message):
    with pytest.raises(ValueError, match=message):
        sn.trajectories(PATH, **{"rate": 1, "t_max": 1} | given)
