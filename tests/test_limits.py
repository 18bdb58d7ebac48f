"""The limits that a machine sets: memory, disk, and a user who presses Ctrl-C."""

import os
import signal
import subprocess
import sys
import tracemalloc

import pytest

import sisnet as sn
from sisnet import _memory

linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits")
V1, V2 = "memory.limit_in_bytes", "memory.max"


def python(script, *arguments, **options):
    command = [sys.executable, "-c", script, *arguments]
    return subprocess.run(command, capture_output=True, text=True, **options)


@linux
@pytest.mark.parametrize(
    ("group", "root", "limits"),
    [
        ("0::/slurm/job/step", "/", {f"slurm/job/{V2}": 9 * 10**8, f"slurm/job/step/{V2}": "max"}),
        ("0::/a/b", "/", {f"a/{V2}": 10**10, f"a/b/{V2}": 9 * 10**8, f"other/{V2}": 1}),
        ("0::/", "/", {V2: 9 * 10**8}),
        ("5:cpu:/x\n4:memory:/job/step", "/", {V1: 2**63, f"job/{V1}": 9 * 10**8, f"x/{V1}": 1}),
        ("4:cpu,memory:/docker/id/job", "/docker/id", {f"job/{V1}": 9 * 10**8}),
        ("4:memory:/elsewhere", "/docker/id", {V1: 9 * 10**8}),
    ],
)
def test_the_limit_of_a_job_or_container(group, root, limits, tmp_path, monkeypatch):
    kind = "cgroup2 cgroup2 rw" if group.startswith("0:") else "cgroup cgroup rw,memory"
    files = {f"tree/{name}": limit for name, limit in limits.items()}
    files |= dict(cgroup=group, status="RssAnon:\t  500000 kB")
    files["mountinfo"] = f"36 32 0:33 {root} {tmp_path}/tree rw,relatime shared:9 - {kind}"
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    monkeypatch.setattr(_memory, "_SELF", tmp_path)
    assert _memory.total() == 9e8
    _memory.require(3e8, "this")
    with pytest.raises(ValueError, match=r"0\.4 GB.* job or container has 0\.9 GB, of which 0\.5"):
        _memory.require(4e8, "this")


@linux
@pytest.mark.parametrize(("limit", "flag"), [("RLIMIT_AS", "-v"), ("RLIMIT_DATA", "-d")])
def test_ulimit_counts_what_is_already_mapped(limit, flag):
    done = python(f"""
import resource
from sisnet import _memory
resource.setrlimit(resource.{limit}, (10**9, 10**9))
_memory.require(5e8, "the first")
held = bytes(5 * 10**8)
_memory.require(5e8, "the second")
""")
    assert "ValueError: the second needs about 0.5 GB" in done.stderr
    assert f"(ulimit {flag}) has 1.0 GB" in done.stderr


@pytest.fixture(scope="module")
def large():
    return sn.random_regular(n=300_000, degree=6, seed=1)


@pytest.mark.parametrize(
    "work",
    [
        lambda g: sn.simulate(g, rate=0.3, t_max=0.01, initial=1.0, seed=1),
        lambda g: sn.simulate(g, rate=0.3, t_max=0.01, initial=1.0, rewiring=1, seed=1),
        lambda g: sn.analysis.activity(g, rate=0.1, t_max=0.01, seed=1),
        lambda g: sn.random_regular(n=g.n_nodes * 3 // 2 * 2, degree=4, seed=1),
    ],
)
def test_an_estimate_is_near_what_is_allocated(work, kite, large, monkeypatch):
    work(kite)  # compiles
    estimates = []
    monkeypatch.setattr(_memory, "require", lambda n_bytes, what: estimates.append(n_bytes))
    tracemalloc.start()
    try:
        work(large)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak / 1.3 < max(estimates) < 1.3 * peak


@linux
def test_a_full_disk_costs_only_the_cache(tmp_path):
    source = tmp_path / "small.py"
    source.write_text("from sisnet._jit import kernel\n@kernel\ndef double(x): return 2 * x\n")
    script = """
import os, resource, sys
from small import double
if sys.argv[1] == "full":
    resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))  # room for the index, and not the code
print(double(eval(sys.argv[2])), sum(double.stats.cache_hits.values()))
"""

    def run(*arguments):
        environment = os.environ | dict(NUMBA_CACHE_DIR=str(tmp_path / "cache"))
        done = python(script, *arguments, cwd=tmp_path, env=environment)
        assert done.stderr == ""
        return done.stdout

    assert run("free", "1") == "2 0\n"
    os.utime(source, (1, 1))  # as after a new install: the code for integers stays, unlisted
    assert run("full", "0.25") == run("free", "0.25") == "0.5 0\n"
    assert run("free", "0.25") == "0.5 1\n"


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize(
    "start",
    [
        "from sisnet.cli import run; run()",
        "import runpy; runpy.run_module('sisnet', {}, '__main__')",
    ],
)
def test_ctrl_c_while_the_command_imports_is_quiet(start):
    press = """
import signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
def press(event, arguments):
    if event == "import" and arguments[0] == "numpy":
        signal.raise_signal(signal.SIGINT)
sys.addaudithook(press)
"""
    done = python(press + start, "--help")
    assert (done.returncode, done.stderr) == (-signal.SIGINT, "")
