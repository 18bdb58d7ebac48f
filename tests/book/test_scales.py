import json
import math

import numpy as np
import pytest

import sisnet
from sisnet._book import experiment, scales
from sisnet._book.project import BookError
from sisnet.analysis._runner import Runner


def draw(network, *, seed, n):
    return float(np.random.default_rng(seed).random(n).mean())


def means(*, n, compute, seed=1):
    with Runner(None, **compute) as runner:
        values = runner.map(draw, [{"seed": seed + i, "n": n} for i in range(3)])
    return {"mean": np.array(values), "where": sorted(compute)}


def sized(full=100):
    return experiment("N = {n}", n=(10, full, 10**4), cost=lambda p: p["n"])(means)


def test_without_a_stored_result_the_live_one_is_best(root):
    results = sized().run("quick")
    assert list(results) == [results.best]
    assert results.label == "N = 10 (live)"
    assert results.live["where"] == ["workers"]


def test_a_stored_result_says_how_to_make_it_and_repeats_byte_for_byte(root, monkeypatch):
    made = sized()
    made.store()
    first = made.path.read_bytes()
    record = json.loads(first)
    assert record["value"]["parameters"] == {"n": 100, "seed": 1}
    assert (record["sisnet"], record["value"]["command"]) == (sisnet.__version__, made.command)
    entries = [path for path in (root / "_build" / "cache").rglob("*") if path.is_file()]
    assert len(entries) >= 3
    entries[0].unlink()  # as if interrupted
    monkeypatch.setenv("SISNET_WORKERS", "3")
    made.store()
    assert made.path.read_bytes() == first


def test_the_larger_run_is_best(root, capsys):
    made = sized()
    made.store()
    quick, full = made.run("quick"), made.run("full")
    assert quick.label == "N = 10 (live) and N = 100 (stored)"
    assert quick.best is quick.stored
    assert full.stored is None
    assert full.live["mean"].tolist() == quick.stored["mean"].tolist()
    assert capsys.readouterr().out == ""
    assert made.run("paper").best.label == "N = 10⁴ (live)"
    assert "core-hours" in capsys.readouterr().out


def test_a_stored_result_of_another_size_is_an_error(root):
    sized().store()
    with pytest.raises(BookError, match=r"n = 100 \(now 200\): run `make store"):
        sized(full=200).run("quick")


@pytest.mark.parametrize("text", ["", "{", "[]", '{"sisnet-format": 99}'])
def test_an_unreadable_result_is_an_error(root, text):
    sized().store()
    sized().path.write_text(text)
    with pytest.raises(BookError, match="make store"):
        sized().load()


def test_a_failed_run_keeps_the_old_file(root, monkeypatch):
    sized().store()
    before = sized().path.read_bytes()
    monkeypatch.setattr(Runner, "map", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        sized().store()
    assert sized().path.read_bytes() == before


def test_a_scheduler_gets_the_work(root, monkeypatch):
    distributed = pytest.importorskip("distributed")
    local = sized().run("quick").live
    where = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with distributed.LocalCluster(n_workers=1, processes=False, **where) as cluster:
        monkeypatch.setenv("SISNET_SCHEDULER", cluster.scheduler_address)
        remote = sized().run("quick").live
    assert remote["where"] == ["executor"]
    assert remote["mean"].tolist() == local["mean"].tolist()


def test_bad_tables_and_scales_are_refused(root):
    with pytest.raises(ValueError, match="quick, full, paper"):
        experiment("", n=(1, 2), cost=len)
    with pytest.raises(ValueError, match="seed"):
        experiment("", n=(1, 2, 3), cost=len)(lambda n: {})
    with pytest.raises(ValueError, match="unknown scale"):
        sized().run("huge")
    with pytest.raises(BookError, match="no experiment"):
        scales.find("foundations.grow")


def test_results_survive_as_strict_json(root):
    data = {"grid": np.eye(2), "ragged": [[1], [2, 3]], "odd": [math.inf, math.nan], "x": 1 / 3}
    made = experiment("", cost=len)(lambda seed=1: data)
    made.store()
    json.loads(made.path.read_text(), parse_constant=pytest.fail)
    back = made.load()
    assert back["grid"].shape == (2, 2)
    assert [row.tolist() for row in back["ragged"]] == [[1], [2, 3]]
    np.testing.assert_equal(back["odd"], data["odd"])
    assert back["x"] == 0.3333333


def test_the_books_stored_results_match_their_tables():
    experiments = scales.find()
    files = set((scales.project.ROOT / "book" / "data").rglob("*.json"))
    assert {x.path for x in experiments if x.load()} == {
        path for path in files if path.stem not in ("benchmark", "verification")
    }
    assert sum(path.stat().st_size for path in files) < 5e6


def test_the_books_stored_results_are_written_again_byte_for_byte(tmp_path, monkeypatch):
    kept = [(x, x.load(), x.path.read_text("utf-8")) for x in scales.find() if x.path.exists()]
    monkeypatch.setattr(scales.project, "ROOT", tmp_path)
    for made, run, text in kept:
        monkeypatch.setattr(scales.Experiment, "_call", lambda *_, run=run: run.data)
        monkeypatch.setattr(sisnet, "__version__", json.loads(text)["sisnet"])
        made.store()
        assert made.path.read_text("utf-8") == text
