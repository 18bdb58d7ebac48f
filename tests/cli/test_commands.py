import argparse
import json
import os
import re
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import sisnet as sn
from sisnet.cli._arguments import parser

SIMULATE = "simulate star.csv --rate 2 --t-max 3"
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and pipes")


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_info_counts_what_was_read_and_dropped(sisnet):
    Path("g.csv").write_text("source,target,weight\na,b,1\nb,a,2\nb,c,1\nd,e,1\nf,f,1\n")
    known = strict(sisnet("info g.csv --json").out)
    assert (known["n_nodes"], known["n_edges"], known["k_max"]) == (6, 3, 2)
    assert (known["n_components"], known["largest_component"], known["n_isolated"]) == (3, 3, 1)
    assert [known["dropped"][kind] for kind in ("loops", "repeats", "weights")] == [1, 1, 5]
    assert "1 loop: a node cannot infect itself" in sisnet("info g.csv").out
    notes = sisnet("threshold g.csv --theory-only").err
    assert "1 repeated edge" in notes and "components: 3" in notes


@pytest.mark.parametrize(
    "options, n_nodes",
    [("--columns 2,3 --header yes", 3), ("--columns P,q", 3), ("--columns 2,3 --header no", 5)],
)
def test_reading_options_reach_the_reader(sisnet, options, n_nodes):
    Path("g.csv").write_text("day,p,q\nmon,a,b\ntue,b,c\n")
    result = sisnet(f"info g.csv --json --format edgelist {options}")
    assert strict(result.out)["n_nodes"] == n_nodes


def test_info_shows_the_columns_that_it_took(sisnet):
    Path("g.csv").write_text("day,from,to\n1,a,\n2,a,b\u202e\n", encoding="utf-8")
    out = sisnet("info g.csv").out
    assert "2 (from) and 3 (to)" in out and r"2 | [a] | [b\u202e]" in out
    assert "1 unpaired row" in out
    Path("g.txt").write_text("5 6\n")
    known = strict(sisnet("info g.txt --json").out)
    taken = [known[key] for key in ("format", "columns", "column_names", "sample_row")]
    assert taken == ["edgelist", [[1], [2]], None, ["5", "6"]]
    Path("g.net").write_text("*Vertices 2\n*Edges\n1 2\n")
    assert strict(sisnet("info g.net --json").out).keys() == known.keys()


@pytest.mark.parametrize(
    "content, n_nodes",
    [
        ("h1,m1,h2,m2\nX,1,Y,1\nY,2,Z,1\nZ,2,X,2\nX,2,Y,2\n", 6),
        ("from,to\n1,2\n2,-1\n3,-2\n", 2),
        (",a,b,c,Row sum\na,0,1,0,1\nb,1,0,1,2\nc,0,1,0,1\n", 3),
    ],
)
def test_advice_works_as_it_is_printed(sisnet, content, n_nodes):
    Path("g.csv").write_text(content)
    advice = shlex.split(re.search(r"\((--.*?)\)", sisnet("info g.csv").err)[1])
    result = sisnet("info g.csv --json", *advice)
    assert (strict(result.out)["n_nodes"], result.err) == (n_nodes, "")


def test_threshold_is_the_exact_peak_and_says_how_far_each_theory_is(sisnet):
    result = sisnet("threshold star.csv --json --rtol 0.05 --seed 1 --plot peak.png")
    found = strict(result.out)
    rates = np.geomspace(0.4, 1.6, 40)
    chi = [sn.theory.exact("star.csv", rate=rate).susceptibility for rate in rates]
    half_step = 0.018 * found["rate"]
    assert abs(found["rate"] - rates[np.argmax(chi)]) < 4 * found["rate_error"] + half_step
    assert list(found["theory"]) == ["hmf", "phmf", "qmf", "pqmf", "rna", "ame", "paired"]
    assert found["deviation"]["qmf"] == pytest.approx(0.5 / found["rate"] - 1)
    assert "too small" in found["cautions"][0] and result.err == ""
    assert Path("peak.png").read_bytes().startswith(b"\x89PNG")
    assert strict(sisnet("threshold star.csv --json --theory-only").out).keys() == found.keys()


def test_threshold_names_the_clique_that_carries_it(sisnet):
    clique = [f"c{i}\u202e c{j}\u202e\n" for i in range(12) for j in range(i)]
    Path("g.txt").write_text("".join(clique + [f"a{i} b{i}\n" for i in range(150)]), "utf-8")
    line = "threshold g.txt --format edgelist --header no --max-events 2e6 --seed 1"
    out = sisnet(line).out
    assert re.search(r"^carried by +a clique of about 1[12] nodes", out, re.MULTILINE)
    assert re.search(r'yes .* "c\d+\\u202e"', out) and "\u202e" not in out
    assert "10%             none: the largest component has only 12 nodes" in out
    found = strict(sisnet(f"{line} --json").out)
    (peak,), (one, ten) = found["transitions"], found["rates_at"]
    assert (peak["rate"], peak["kind"], peak["carriers"][0][0]) == (found["rate"], "core", "c")
    assert (ten["prevalence"], ten["rate"], one["reason"]) == (0.1, None, None)
    edges = [(i, j) for i in range(12) for j in range(i)]
    rates = one["rate"] + 4 * one["rate_error"] * np.array([-1, 1])
    low, high = (12 * sn.theory.exact(edges, rate=rate).prevalence for rate in rates)
    assert low < 0.01 * 312 < high


def test_recovery_changes_only_the_units(sisnet):
    line = "threshold star.csv --json --max-events 1e5 --seed 1"
    plain = strict(sisnet(f"{line} --near 1").out)
    slow = strict(sisnet(f"{line} --near 0.25 --recovery 0.25").out)
    assert 4 * slow["rate"] == pytest.approx(plain["rate"])
    assert slow["deviation"] == pytest.approx(plain["deviation"])
    assert slow["rates_at"][1]["reason"] == "that is not more than one node"


def test_many_runs_decay_at_the_recovery_rate_whatever_the_workers(sisnet):
    line = "simulate star.csv --rate 0 --t-max 4 --recovery 0.5 --initial 1 --count 400 --seed 1"
    assert sisnet(f"{line} --workers 2 --output a.csv --plot a.svg").status == 0
    table, runs = np.genfromtxt("a.csv", delimiter=",", names=True), sisnet(f"{line} --json").out
    assert all(table[name].tolist() == strict(runs)[name] for name in table.dtype.names)
    last, left = table[-1], np.exp(-2)
    assert abs(last["prevalence"] - left) < 4 * last["prevalence_error"]
    assert abs(last["survival"] - (1 - (1 - left) ** 5)) < 4 * last["survival_error"]
    assert strict(runs)["extinction_time"].count(None) == round(400 * last["survival"])
    assert strict(sisnet(f"{SIMULATE} --json").out)["count"] == 1


def test_a_search_that_runs_out_says_so_once(sisnet):
    result = sisnet("threshold star.csv --rtol 0.001 --max-events 1e5 --seed 1")
    assert re.search(r"^threshold +[\d.]+ ± ", result.out, re.MULTILINE)
    assert "Caution: The search stopped" in result.out and "closest" in result.out
    assert (result.status, result.err) == (0, "")


def test_a_theory_without_a_threshold_is_null(sisnet):
    Path("pairs.txt").write_text("1 2\n3 4\n")
    found = strict(sisnet("threshold pairs.txt --theory-only --json").out)
    assert (found["rate"], found["theory"]["phmf"], found["theory"]["hmf"]) == (None, None, 1)
    assert "none" in sisnet("threshold pairs.txt --theory-only").out


def test_simulate_is_the_library_s_run_and_its_printed_seed_repeats_it(sisnet):
    first = sisnet(f"{SIMULATE} --initial 1")
    seed = re.search(r"seed (\d+)", first.err)[1]
    assert sisnet(f"{SIMULATE} --initial 1 --seed {seed} --output a.csv --plot a.svg").out == ""
    assert Path("a.csv").read_text() == first.out and "<svg" in Path("a.svg").read_text()
    run = sn.simulate("star.csv", rate=2, t_max=3, initial=1.0, seed=int(seed))
    table = np.genfromtxt("a.csv", delimiter=",", names=True)
    assert np.allclose(table["time"], run.time) and (table["prevalence"] == run.prevalence).all()


@pytest.mark.parametrize(
    "line, cause",
    [
        ("", "COMMAND"),
        ("infos star.csv", "invalid choice"),
        ("info absent.csv", "absent.csv"),
        ("info .", "."),
        ("info empty", "empty"),
        ("info star.csv --columns 0,1", "--columns"),
        ("info star.csv --columns 1", "--columns"),
        ("info star.csv --columns 1,9", "star.csv"),
        ("threshold star.csv --rtol nan", "--rtol"),
        ("threshold star.csv --seed -1", "--seed"),
        ("threshold star.csv --workers 0", "--workers"),
        ("threshold star.csv --plot a.txt", ".png"),
        ("threshold star.csv --plot a.png --theory-only", "not allowed"),
        ("simulate star.csv --rate -1 --t-max 1", "--rate"),
        ("simulate star.csv --rate 1e30 --t-max 1", "rate"),
        ("simulate star.csv --rate 1 --t-max inf", "--t-max"),
        (f"{SIMULATE} --initial 5", "--initial"),
        (f"{SIMULATE} --count 0", "--count"),
        (f"{SIMULATE} --recovery 0", "--recovery"),
        ("threshold star.csv --near 0", "--near"),
        ("threshold star.csv --criterion peak", "--criterion"),
        ("threshold star.csv --criterion crossing --max-events 1e5 --seed 1", "too small"),
        ("report star.csv --output r.html --recovery 1e5", "unit of time"),
        ("report star.csv", "--output"),
    ],
)
def test_bad_input_exits_2_with_one_message(sisnet, line, cause):
    Path("empty").touch()
    result = sisnet(line)
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert result.err.startswith("sisnet: error: ") and cause in result.err


def test_control_characters_do_not_reach_the_terminal(sisnet):
    err = sisnet("info", "a\x1b[2J\n\u202e\udcff.csv").err
    assert r"a\x1b[2J\n\u202e\udcff.csv" in err and err[:-1].isprintable()


@pytest.mark.parametrize(
    "line",
    [
        "report star.csv --output r.html",
        "threshold star.csv --plot a.png",
        f"{SIMULATE} --plot a.png",
    ],
)
def test_a_missing_extra_is_named_before_any_work(sisnet, no_work, monkeypatch, line):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    result = sisnet(line)
    assert result.status == 2 and "sisnet[plot]" in result.err


@posix
def test_a_closed_pipe_is_quiet_and_no_extra_is_loaded(sisnet):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-X", "importtime", "-m", "sisnet", "info", "star.csv"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert done.returncode == 141
    assert all(line.startswith("import time:") for line in done.stderr.splitlines())
    assert not re.search(r"\| +(matplotlib|pandas|networkx)$", done.stderr, re.MULTILINE)


@posix
def test_ctrl_c_is_quiet_and_keeps_the_old_file(sisnet):
    Path("g.txt").write_text("1 2\n2 3\n3 1\n1 1\n")
    Path("old.csv").write_text("old")
    line = "-m sisnet simulate g.txt --rate 1e6 --t-max 1e12 --initial 1 --output old.csv"
    with subprocess.Popen(
        [sys.executable, *line.split()],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert b"1 loop" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert (process.stderr.read(), process.wait()) == (b"", -signal.SIGINT)
    assert Path("old.csv").read_text() == "old" and len(os.listdir()) == 3


def test_the_reference_has_every_option_and_no_other():
    page = Path(__file__).parents[2] / "book" / "own-network" / "command-line.md"
    (group,) = (a for a in parser()._actions if isinstance(a, argparse._SubParsersAction))
    helps = "".join(command.format_help() for command in group.choices.values())
    options = re.compile(r"--[a-z][a-z-]+")
    documented = set(options.findall(page.read_text(encoding="utf-8")))
    assert documented == set(options.findall(helps)) - {"--help"}
