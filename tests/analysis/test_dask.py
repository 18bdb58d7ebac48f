"""On a cluster of two worker processes, on loopback."""

import gc
import os
import signal
import sys
import threading
import time
import uuid
import warnings
import weakref

import numpy as np
import pytest

from sisnet import _progress, random_regular, sweep
from sisnet._progress import Progress
from sisnet.analysis import _runner
from sisnet.analysis._runner import Runner

distributed = pytest.importorskip("distributed")
dask = pytest.importorskip("dask")
cloudpickle = pytest.importorskip("cloudpickle")


class Counted:
    """A stand-in for a network, which leaves a file for each time that a process receives it."""

    def __init__(self, folder):
        self.folder = folder

    def __setstate__(self, state):
        vars(self).update(state)
        (self.folder / f"{os.getpid()}-{uuid.uuid4()}").touch()


def process(network, pause):
    time.sleep(pause)
    return os.getpid()


def draw(network, seed, name):
    return name, network * np.random.default_rng(seed).random(3)


def endless_or_failing(network, folder, fail):
    if fail:
        wait_for((folder / "started").exists)
        raise ZeroDivisionError("the cause")
    (folder / "started").touch()
    progress = Progress("work", 1)
    try:
        wait_for(lambda: progress.reach(0))
    finally:
        (folder / "stopped").touch()


def meet(network, folder, index):
    (folder / str(index)).touch()
    deadline = time.monotonic() + 60
    while len(os.listdir(folder)) < 100 and time.monotonic() < deadline:
        time.sleep(0.2)
    return len(os.listdir(folder))


class Fragile:
    """A result that cannot be sent from the first worker that holds it, which then leaves."""

    def __init__(self, folder):
        self.folder, self.worker = folder, distributed.get_worker()

    def __reduce__(self):
        if not (self.folder / "lost").exists():
            (self.folder / "lost").touch()
            self.worker.loop.add_callback(self.worker.close)
            for comm in list(self.worker._comms):
                comm.abort()
        return int, (7,)


def fragile(network, folder):
    return Fragile(folder)


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def plugins(client):
    on_workers = client.run(lambda dask_worker: list(dask_worker.plugins))
    scheduler = client.cluster.scheduler
    names = sum(on_workers.values(), [*scheduler.plugins, *scheduler.worker_plugins])
    return [name for name in names if name.startswith("sisnet")]


def local_cluster(**options):
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    return distributed.LocalCluster(
        host="127.0.0.1", protocol="tcp", dashboard_address=None, scheduler_kwargs=quiet, **options
    )


@pytest.fixture(scope="module")
def client():
    cloudpickle.register_pickle_by_value(sys.modules[__name__])  # workers cannot import the tests
    with (
        # A cluster gives up for good on a worker whose successor has not joined within this time.
        # The default, 15 s, is less than a busy machine needs to start one.
        dask.config.set({"distributed.deploy.lost-worker-timeout": "10 minutes"}),
        local_cluster(n_workers=2, threads_per_worker=1) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def deserted(client, monkeypatch):
    """A cluster with no workers yet. They are threads of this process, and so start at once."""
    monkeypatch.setattr(_runner, "_DESERTED", 0.1)
    monkeypatch.setattr("sisnet.analysis._dask._EVERY", 0.05)
    with (
        local_cluster(n_workers=0, threads_per_worker=100, processes=False) as cluster,
        distributed.Client(cluster, set_as_default=False) as own,
    ):
        yield own


@pytest.mark.parametrize("as_executor", [False, True])
def test_results_are_those_of_one_process(client, as_executor):
    # Dask would take a tuple that begins with a function for a task of its own.
    tasks = [{"seed": seed, "name": (len, "ab")} for seed in np.random.SeedSequence(1).spawn(12)]
    expected = [draw(np.pi, **task) for task in tasks]
    with Runner(np.pi, executor=client.get_executor() if as_executor else client) as runner:
        np.testing.assert_equal(runner.map(draw, tasks), expected)
        np.testing.assert_equal(list(runner.stream(draw, tasks)), expected)
    assert plugins(client) == []


def test_the_network_goes_to_each_worker_once(client, tmp_path):
    with Runner(Counted(tmp_path), executor=client) as runner:
        used = {pid for _ in range(3) for pid in runner.map(process, [{"pause": 0.02}] * 8)}
    assert len(used) == 2
    assert sorted(int(path.name.split("-")[0]) for path in tmp_path.iterdir()) == sorted(used)


def test_the_options_of_an_executor_hold(client):
    address, pid = next(iter(client.run(os.getpid).items()))
    with Runner(None, executor=client.get_executor(workers=[address])) as runner:
        assert runner.map(process, [{"pause": 0.01}] * 6) == [pid] * 6


def test_a_failure_stops_the_task_on_the_other_worker(client, tmp_path):
    tasks = [{"folder": tmp_path, "fail": fail} for fail in (False, True)]
    with Runner(None, executor=client) as runner:
        with pytest.raises(ZeroDivisionError, match="the cause"):
            runner.map(endless_or_failing, tasks)
        wait_for((tmp_path / "stopped").exists, 20)
        assert len(runner.map(process, [{"pause": 0}])) == 1


def test_a_client_that_vanishes_leaves_nothing_behind(client):
    with distributed.Client(client.scheduler.address, set_as_default=False) as visitor:
        Runner(None, executor=visitor).map(process, [{"pause": 0}])
        assert plugins(client)
    wait_for(lambda: not plugins(client))
    with pytest.raises(ValueError, match="has been closed"):
        Runner(None, executor=visitor)


def test_a_cluster_is_not_an_executor(client):
    with pytest.raises(ValueError, match=r"pass Client\(cluster\)"):
        Runner(None, executor=client.cluster)


def test_a_client_does_not_keep_the_network(client, tmp_path):
    network = Counted(tmp_path)
    with Runner(network, executor=client) as runner:
        runner.map(process, [{"pause": 0}])
    left = weakref.ref(network)
    del network, runner
    gc.collect()
    assert left() is None


@pytest.mark.parametrize("how", ["map", "stream"])
def test_with_no_workers_it_says_so_and_then_keeps_a_hundred_busy(
    deserted, how, tmp_path, monkeypatch
):
    said = []

    def add_a_worker(bar, message):
        said.append(message)
        deserted.cluster.scale(1)

    monkeypatch.setattr(Progress, "warn", add_a_worker)
    tasks = [{"folder": tmp_path, "index": index} for index in range(100)]
    with Runner(None, executor=deserted) as runner:
        assert list(getattr(runner, how)(meet, tasks)) == [100] * 100
    assert len(said) == 1 and "has no workers" in said[0]


def test_a_result_that_is_lost_with_the_last_worker_is_no_silent_wait(deserted, tmp_path):
    deserted.cluster.scale(1)
    deserted.wait_for_workers(1)
    with (
        warnings.catch_warnings(),
        pytest.raises(RuntimeWarning, match="has no workers"),
        Runner(None, executor=deserted) as runner,
    ):
        warnings.filterwarnings("error", "the cluster")
        runner.map(fragile, [{"folder": tmp_path}])
    assert (tmp_path / "lost").exists()


def test_hours_of_work_on_a_worker_are_announced_to_the_caller(deserted, kite, monkeypatch):
    deserted.cluster.scale(1)
    deserted.wait_for_workers(1)
    monkeypatch.setattr(_progress, "_WINDOW", 0.05)
    threads = []

    def stop(bar, message):
        threads.append(threading.current_thread())
        raise TimeoutError(message)

    monkeypatch.setattr(Progress, "warn", stop)
    with pytest.raises(TimeoutError, match=r"sweep needs about .* years"):
        sweep(kite, rates=[1e6], t_max=1e12, seed=1, executor=deserted)
    assert threads == [threading.current_thread()]


@pytest.mark.filterwarnings("ignore:at rate", "ignore:the cluster has no workers")
def test_a_sweep_outlives_every_worker_that_held_its_network(client, monkeypatch):
    network = random_regular(300, degree=6, seed=1)
    options = {"rates": np.linspace(0.2, 0.3, 24), "t_max": 2000, "seed": 1}
    expected = sweep(network, **options)

    victims, finished = list(client.run(os.getpid).values()), []

    def kill_midway(bar, index):
        finished.append(index)
        if len(finished) == 2:
            for pid in victims:
                os.kill(pid, signal.SIGKILL)

    monkeypatch.setattr(Progress, "step", kill_midway)
    curve = sweep(network, executor=client, **options)  # on successors, which start with nothing
    client.wait_for_workers(2, timeout=60)
    assert not set(victims) & set(client.run(os.getpid).values())
    assert sorted(finished) == list(range(24))
    np.testing.assert_equal(curve.susceptibility, expected.susceptibility)
    np.testing.assert_equal(curve.prevalence_error, expected.prevalence_error)
    assert curve.n_events == expected.n_events
