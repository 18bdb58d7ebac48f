"""The benchmark's own logic. Nothing here is timed."""

import json
import sys
from pathlib import Path

import numpy as np
import pytest

if sys.platform == "win32":
    pytest.skip("the benchmark needs a POSIX system", allow_module_level=True)
sys.path.insert(0, str(Path(__file__).parents[1]))

from benchmarks import __main__ as command
from benchmarks import record
from benchmarks.compare import _excuse, judge
from benchmarks.sections import measure
from benchmarks.simulators import EoN, Run


def run(prevalence, speed=1.0, last=None):
    return Run(1000 * speed, 1.0, {5: prevalence, 10: prevalence if last is None else last}, 0, 0)


def ours(scatter=0.001):
    return [
        [run(p, speed) for p in 0.2 + scatter * np.linspace(-1, 1, 7)] for speed in (10, 12, 20)
    ]


def test_the_ratio_is_taken_round_by_round():
    verdict = judge(ours(), [run(0.2005, 2), run(0.1995, 2), run(0.2004, 1)])
    assert (verdict["ratio_low"], verdict["ratio"], verdict["ratio_high"]) == (5, 6, 20)
    assert "6 (5 to 20)" in record._simulator_line("peer", verdict)


def test_a_dead_epidemic_does_not_count_even_within_error():
    verdict = judge(ours(scatter=0.19), [run(0.2), run(0.2), run(0.4, speed=1e6, last=0)])
    assert "ratio" not in verdict and "its epidemic died" in verdict["note"]
    verdict = judge([[run(0.2), run(0.4, last=0), run(0.21)]], [run(0.2)])
    assert "ratio" not in verdict and "sisnet's epidemic died" in verdict["note"]


def test_another_prevalence_does_not_count_however_the_peer_scatters():
    verdict = judge(ours(), [run(0.1), run(0.21), run(0.3)])
    assert "ratio" not in verdict and "differ" in verdict["note"]


def test_a_target_is_judged_on_the_median():
    assert measure("x", [1, 1.9, 2], at_least=1.8)["met"]
    assert not measure("x", [1, 1.7, 9], at_least=1.8)["met"]
    assert not measure("x", 3.1, at_most=3)["met"]


@pytest.fixture
def bench(tmp_path, monkeypatch):
    """The command with its files in a scratch folder, and rows that take no time."""
    for name in ("BOOK", "TRIAL", "UNFINISHED"):
        monkeypatch.setattr(command, name, tmp_path / f"{name}.json")
    monkeypatch.setattr(command.os, "environ", dict(command.os.environ))
    monkeypatch.setattr(record, "code_digest", lambda: "unchanged")

    def bench(*arguments, interrupt_at=None):
        measured = []

        def instant(name, options, earlier):
            if name == interrupt_at:
                raise KeyboardInterrupt
            measured.append(name)
            return {"title": name, "measures": [measure("x", 1.0)]}

        monkeypatch.setattr(command, "measure", instant)
        assert command.main(arguments) == (130 if interrupt_at else 0)
        return measured

    return bench


def test_an_interrupted_run_resumes_and_a_finished_one_starts_anew(bench):
    assert bench(interrupt_at=command.ROWS[2]) == command.ROWS[:2]
    assert not command.BOOK.exists()
    assert bench() == command.ROWS[2:]
    assert bench("--rows", "memory") == ["memory"]
    assert list(json.loads(command.BOOK.read_text())["rows"]) == command.ROWS


def test_trials_and_rows_from_another_machine_stay_out_of_the_book(bench, monkeypatch):
    bench()
    stored = command.BOOK.read_text()
    bench("--shrink", "10", interrupt_at="memory")
    assert bench("--peers", "EoN") == command.ROWS
    monkeypatch.setattr(record, "machine", lambda: {"processor": "another"})
    bench("--rows", "memory")
    assert command.BOOK.read_text() == stored
    assert list(json.loads(command.TRIAL.read_text())["rows"]) == ["memory"]


def test_merged_rows_name_the_machine_that_is_not_the_files(bench, monkeypatch):
    def machines():
        results = json.loads(command.BOOK.read_text())
        return results["machine"], {k: row.get("machine") for k, row in results["rows"].items()}

    bench()
    first, other = record.machine(), {"processor": "another"}
    monkeypatch.setattr(record, "machine", lambda: other)
    assert bench("--rows", "simulators", "--quick", "--merge") == list(command.WORKLOADS)
    bench("--rows", "memory")
    measured = [*command.WORKLOADS, "memory"]
    assert machines() == (other, {k: None if k in measured else first for k in command.ROWS})
    monkeypatch.setattr(record, "machine", lambda: first)
    bench("--rows", "memory", "--merge")
    assert machines() == (first, dict.fromkeys(command.ROWS) | dict.fromkeys(measured[:-1], other))


def test_a_peer_that_is_left_out_is_named_with_the_reason(monkeypatch):
    monkeypatch.setattr(EoN, "installed", lambda: True)
    assert "about 12 GB" in _excuse(EoN, 30_000_000, record.Options())
    assert _excuse(EoN, 30_000_000, record.Options(no_limit=True)) is None
    assert "--quick" in _excuse(EoN, 3_000_000, record.Options(quick=True))
    assert "quasi-stationary" in _excuse(EoN, 10, record.Options(), sustained=True)
    monkeypatch.setattr(EoN, "installed", lambda: False)
    assert "not installed" in _excuse(EoN, 10, record.Options())
