import _thread
import itertools
import multiprocessing
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

from sisnet._progress import Progress
from sisnet.analysis._runner import Runner


def draw(network, seed, pause=0.0):
    time.sleep(pause)
    return network + np.random.default_rng(seed).random()


def act(network, action):
    return action()


class Endless:
    """Work that ends only when it is told to stop, as a kernel's wrapper does."""

    def __init__(self):
        self.started, self.stopped = threading.Event(), threading.Event()

    def __call__(self):
        progress, deadline = Progress("work", 1), time.monotonic() + 30
        self.started.set()
        try:
            while time.monotonic() < deadline:
                progress.reach(0)
                time.sleep(0.002)
        except BaseException:
            self.stopped.set()
            raise


@pytest.fixture(params=["workers", "executor"])
def two_threads(request):
    if request.param == "workers":
        yield {"workers": 2}
    else:
        with ThreadPoolExecutor(2) as executor:
            yield {"executor": executor}
            assert executor.submit(int, "7").result() == 7  # never shut down


@pytest.mark.parametrize("workers", [None, 1, 3])
def test_results_come_in_task_order(workers):
    tasks = [{"seed": seed, "pause": 0.02 * (seed % 7 == 0)} for seed in range(30)]
    expected = [draw(10, seed) for seed in range(30)]
    with Runner(10, workers=workers) as runner:
        assert runner.map(draw, tasks) == expected
        assert list(runner.stream(draw, iter(tasks))) == expected
        assert runner.map(draw, []) == []


def test_processes_give_the_same_results():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        with Runner([0.25, 0.5], executor=executor) as runner:
            assert runner.map(sum, [{"start": 1}, {"start": 2}]) == [1.75, 2.75]
            with pytest.raises(TypeError, match="unsupported operand"):
                runner.map(sum, [{"start": None}])
        assert executor.submit(int, "7").result() == 7


def test_threads_run_at_once_on_one_copy_of_the_network(two_threads):
    network, meeting = object(), threading.Barrier(2, timeout=30)

    def meet(seen):
        meeting.wait()
        return seen

    with Runner(network, **two_threads) as runner:
        assert runner.map(meet, [{}, {}]) == [network, network]


@pytest.mark.parametrize("how", ["map", "stream"])
def test_a_hundred_workers_are_all_kept_busy(how):
    meeting = threading.Barrier(100, timeout=30)
    with Runner(None, workers=100) as runner:
        places = getattr(runner, how)(act, [{"action": meeting.wait}] * 500)
        assert sorted(places) == sorted([*range(100)] * 5)


def test_done_is_called_in_the_callers_thread_as_tasks_finish(two_threads):
    calls, second_done = [], threading.Event()

    def done(index):
        calls.append((index, threading.current_thread()))
        second_done.set()

    with Runner(None, **two_threads) as runner:
        runner.map(act, [{"action": lambda: second_done.wait(30)}, {"action": int}], done=done)
    assert calls == [(1, threading.current_thread()), (0, threading.current_thread())]


def test_a_stream_holds_few_tasks_behind_a_slow_one(two_threads):
    counter = itertools.count()
    tasks = ({"seed": seed, "pause": 0.2 * (seed == 0)} for seed in counter)
    with Runner(0, **two_threads) as runner:
        assert next(runner.stream(draw, tasks)) == draw(0, 0)
    assert next(counter) <= 8


def test_a_failure_stops_the_others_and_the_runner_lives_on(two_threads):
    endless = Endless()

    def fail():
        endless.started.wait(30)
        raise ZeroDivisionError("the cause")

    with Runner(0, **two_threads) as runner:
        with pytest.raises(ZeroDivisionError, match="the cause"):
            runner.map(act, [{"action": endless}, {"action": fail}, {"action": Endless()}])
        assert endless.stopped.is_set()
        assert runner.map(draw, [{"seed": 1}]) == [draw(0, 1)]


def test_ctrl_c_stops_every_thread(two_threads):
    first, second = Endless(), Endless()

    def press():
        first.started.wait(30)
        time.sleep(0.05)
        _thread.interrupt_main()
        second()

    with pytest.raises(KeyboardInterrupt), Runner(None, **two_threads) as runner:
        runner.map(act, [{"action": first}, {"action": press}])
    assert first.stopped.is_set() and second.stopped.is_set()


def test_leaving_the_runner_stops_an_unfinished_stream(two_threads):
    endless = Endless()
    with Runner(None, **two_threads) as runner:
        stream = runner.stream(act, [{"action": endless.started.wait}, {"action": endless}])
        next(stream)
    assert endless.stopped.is_set()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"workers": 0}, "workers must be at least 1"),
        ({"workers": 1.5}, "workers must be a whole number"),
        ({"workers": True}, "workers must be a whole number"),
        ({"workers": 1, "executor": ThreadPoolExecutor(1)}, "not both"),
        ({"executor": "dask"}, "executor must be"),
        ({"executor": ThreadPoolExecutor}, "executor must be"),
        ({"cache": True}, "cache must be the path"),
        ({"cache": ""}, "cache must be the path"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(ValueError, match=message):
        Runner(None, **options)


def test_dask_is_not_imported_for_other_executors():
    script = """
import sys
from concurrent.futures import ThreadPoolExecutor
from sisnet.analysis._runner import Runner
with Runner([1], executor=ThreadPoolExecutor(1)) as runner:
    assert runner.map(sum, [{}]) == [1]
assert not {"dask", "distributed"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)
