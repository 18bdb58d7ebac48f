import dataclasses
import errno
import os
import pickle
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from sisnet import _files, load, random_regular, simulation, sweep
from sisnet._results import ByDegree
from sisnet.analysis import _cache
from sisnet.analysis._runner import Runner
from sisnet.networks import annealed, as_network

RING = [(0, 1), (1, 2), (2, 3), (3, 0)]
calls = []


@pytest.fixture(autouse=True)
def _forget_calls():
    calls.clear()


def measure(network, rate=0.1, seed=0):
    calls.append(rate)
    return ByDegree(np.arange(1, 4), rate * np.random.default_rng(seed).random(3))


def other(network, rate=0.1, seed=0):
    calls.append(rate)


def recall(network, index):
    calls.append(index)
    return VALUES[index]


def run(folder, network=None, function=measure, **task):
    with Runner(network, cache=folder) as runner:
        return runner.map(function, [task])[0]


def assert_identical(a, b):
    assert type(a) is type(b)
    if dataclasses.is_dataclass(a):
        assert_identical(vars(a), vars(b))
    elif isinstance(a, dict):
        assert_identical(list(a.items()), list(b.items()))
    elif isinstance(a, list | tuple):
        for x, y in zip(a, b, strict=True):
            assert_identical(x, y)
    elif isinstance(a, np.random.SeedSequence):
        assert_identical(a.state, b.state)
    elif isinstance(a, np.ndarray):
        assert (a.dtype, a.shape, a.flags.writeable) == (b.dtype, b.shape, b.flags.writeable)
        assert_identical(a.tolist(), b.tolist())
    else:
        assert repr(a) == repr(b)


VALUES = [
    None,
    [True, 1, 1.0, 2**200, -0.0, 5e-324, 0.1 + 0.2, float("inf"), float("nan"), "é\n\udc80"],
    (np.float64(0.1), np.float32(0.1), np.uint64(2**64 - 1), np.bool_(True), np.str_("a")),
    {"tuple": [], 3: (), (1, 2): {}},
    [np.zeros((0, 3)), np.array(2.5), np.arange(12, dtype="i4").reshape(3, 4).T[::2]],
    [np.array(["a", "bc"]), np.array(["a", 1], object), np.broadcast_to(1.0, 3)],
    [np.random.SeedSequence(2**127, spawn_key=(3, 1)), np.random.SeedSequence([1, 2], pool_size=8)],
    {"nested": (ByDegree(np.arange(2), np.ones(2), prevalence_error=np.full(2, np.nan)),)},
]


@pytest.mark.parametrize("index", range(len(VALUES)))
def test_a_result_comes_back_identical(tmp_path, index):
    for _ in range(2):
        assert_identical(run(tmp_path / "new" / "folder", None, recall, index=index), VALUES[index])
    assert calls == [index]


def test_whatever_changes_the_result_changes_the_key(tmp_path, monkeypatch):
    ring, seed = as_network(RING), np.random.SeedSequence(1)
    cases = [
        {},
        {"network": ring},
        {"network": as_network([(0, 2), (2, 1), (1, 3), (3, 0), (0, 1)])},
        {"network": annealed(ring)},
        {"function": other},
        {"rate": 0.1},
        {"rate": np.nextafter(0.1, 1)},
        {"rate": np.array([1.0, 2, 3])},
        {"rate": np.array([1.0, 2, 4])},
        {"seed": seed},
        {"seed": seed.spawn(1)[0]},
        {"seed": np.random.SeedSequence(2)},
    ]
    for case in cases * 2:
        run(tmp_path, **case)
    assert len(calls) == len(cases)
    monkeypatch.setattr(_cache, "KERNEL_VERSION", _cache.KERNEL_VERSION + 1)
    with pytest.warns(UserWarning, match="earlier version"):
        run(tmp_path)
    assert len(calls) == len(cases) + 1


def test_the_same_work_written_differently_has_the_same_key(tmp_path):
    run(tmp_path, as_network(RING), rate=0.5, seed=np.random.SeedSequence(1))
    run(str(tmp_path), as_network(RING), seed=np.random.SeedSequence(1), rate=np.float64(0.5))
    assert len(calls) == 1


@pytest.mark.parametrize("workers", [1, 2])
def test_only_the_missing_tasks_run(tmp_path, workers):
    tasks, done = [{"rate": rate} for rate in range(12)], []
    with Runner(None, workers=workers, cache=tmp_path) as runner:
        runner.map(measure, tasks[::2])
        results = list(runner.stream(measure, tasks, done=done.append))
    assert sorted(calls) == sorted(done) == list(range(12))
    assert_identical(results, [measure(None, **task) for task in tasks])


def test_what_finished_before_an_interruption_is_kept(tmp_path):
    def tasks():
        yield from ({"rate": 1}, {"rate": 2})
        while len(calls) < 2:
            time.sleep(0.01)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), Runner(None, workers=2, cache=tmp_path) as runner:
        runner.map(measure, tasks())
    assert len(list(tmp_path.iterdir())) == 2


KILLED = """
import sys, time
import sisnet as sn
from sisnet._progress import Progress
Progress.step = lambda *_: time.sleep(0.2)  # leaves time to aim
rates = [0.2 + 0.002 * i for i in range(40)]
network = sn.random_regular(300, degree=6, seed=1)
sn.sweep(network, rates=rates, t_max=200, seed=1, workers=2, cache=sys.argv[1])
"""


@pytest.mark.filterwarnings("ignore:at rate", "error:the cache")
def test_a_killed_sweep_resumes_to_the_uninterrupted_result(tmp_path):
    network = random_regular(300, degree=6, seed=1)
    options = {"rates": [0.2 + 0.002 * i for i in range(40)], "t_max": 200, "seed": 1}
    expected = sweep(network, **options)

    def entries():
        return {path.name: path.stat().st_ino for path in tmp_path.glob("*.result")}

    with subprocess.Popen([sys.executable, "-c", KILLED, tmp_path]) as process:
        while len(entries()) < 3 and process.poll() is None:
            time.sleep(0.01)
        process.kill()
    saved = entries()
    assert 3 <= len(saved) < 40
    assert_identical(sweep(network, cache=tmp_path, **options), expected)
    assert len(entries()) == 40 and saved.items() <= entries().items()  # none was written again


def test_any_damage_is_recomputed_with_a_warning(tmp_path):
    expected = run(tmp_path)
    (entry,) = tmp_path.iterdir()
    good = entry.read_bytes()
    run(tmp_path, rate=0.2)
    (misplaced,) = (path.read_bytes() for path in tmp_path.iterdir() if path != entry)
    flipped = [good[:i] + bytes([good[i] ^ 0x40]) + good[i + 1 :] for i in range(len(good))]
    truncated = [good[:i] for i in range(0, len(good), 7)]
    for damaged in [*flipped, *truncated, good + b"\0", misplaced, pickle.dumps(expected)]:
        entry.write_bytes(damaged)
        with pytest.warns(UserWarning, match=f"{entry.name} is damaged"):
            assert_identical(run(tmp_path), expected)
        assert entry.read_bytes() == good


@pytest.mark.filterwarnings("error")
def test_a_released_entry_opens_and_is_said_once_not_to_be_reused(tmp_path):
    """Written by sweep(RING, rates=[1.0], seed=1, cache=...) in version 0.1.0."""
    (released,) = Path(__file__).with_name("cache-format-1").glob("*.result")
    entry = Path(shutil.copy(released, tmp_path))
    with pytest.warns(UserWarning, match=r"earlier version of sisnet \(1 in all\)") as said:
        run(tmp_path, rate=1)
        run(tmp_path, rate=2)
    assert len(said) == 1 and entry.read_bytes() == released.read_bytes()
    found = load(entry)
    assert isinstance(found, simulation.QuasiStationary)
    assert (found.prevalence, found.by_degree.degree.tolist()) == (0.588469477520652, [2])


@pytest.mark.filterwarnings("error")
def test_other_files_and_later_kernels_are_not_called_earlier(tmp_path):
    for name in "notes.txt", "my.result", f"k999-{'0' * 64}.result":
        (tmp_path / name).touch()
    expected = run(tmp_path)
    (entry,) = tmp_path.glob(f"k{_cache.KERNEL_VERSION}-*")
    assert load(entry) == expected


def test_an_entry_of_a_later_format_is_left_alone(tmp_path):
    expected = run(tmp_path)
    (entry,) = tmp_path.iterdir()
    entry.write_bytes(b'{"sisnet-format": 3, anything')
    with pytest.warns(UserWarning, match="later version"):
        assert_identical(run(tmp_path), expected)
    assert entry.read_bytes() == b'{"sisnet-format": 3, anything'


def test_what_cannot_be_named_is_refused_before_it_runs(tmp_path):
    with pytest.raises(ValueError, match="top level of a module"):
        run(tmp_path, function=lambda network: calls.append(0))
    with pytest.raises(ValueError, match=r"cannot hold a .*Generator"):
        run(tmp_path, seed=np.random.default_rng(1))
    assert not calls


def test_an_unusable_folder_is_refused_at_once(tmp_path):
    file = tmp_path / "file"
    file.write_text("kept")
    with pytest.raises(ValueError, match=r"cannot write to the cache folder .*it is a file"):
        Runner(None, cache=file)
    with pytest.raises(ValueError, match="cannot write to the cache folder"):
        Runner(None, cache=file / "below")
    assert file.read_text() == "kept"


def test_a_read_only_folder_is_refused_at_once(tmp_path):
    tmp_path.chmod(0o500)
    if os.access(tmp_path, os.W_OK):
        pytest.skip("this user can write anywhere")
    with pytest.raises(ValueError, match="Permission denied"):
        Runner(None, cache=tmp_path)


def test_a_full_disk_costs_no_result_and_leaves_no_half_entry(tmp_path, monkeypatch):
    def fill():
        yield b"the first part"
        assert not list(tmp_path.glob("*.result"))
        raise OSError(errno.ENOSPC, "No space left on device")

    with Runner(None, cache=tmp_path) as runner:
        monkeypatch.setattr(_files, "pack", lambda *_, **__: fill())
        with pytest.warns(UserWarning, match="No space left"):
            assert_identical(runner.map(measure, [{}]), [measure(None)])
    assert not list(tmp_path.iterdir())
