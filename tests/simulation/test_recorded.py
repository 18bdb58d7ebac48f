"""A seed gives the same numbers for as long as KERNEL_VERSION stays, so the cache is never stale.

Run this file as a script to record them again.
"""

import argparse
import json
import sys
import warnings
from pathlib import Path

import pytest

import sisnet as sn
from sisnet._random import seed_sequence
from sisnet.simulation import _operations, _process
from sisnet.simulation._lifespan import outbreaks
from sisnet.simulation._probe import probe

LAST_RELEASED = 1  # the kernel version of the last release: users' caches hold its numbers
RECORD = Path(__file__).with_name("recorded.json")
ADVICE = (
    "A seed gives other numbers than were recorded, so users' caches would serve stale results. "
    "If that is meant, raise KERNEL_VERSION in src/sisnet/simulation/_process.py and run "
    "`python tests/simulation/test_recorded.py`. If no release has had this version yet, keep it, "
    "and run that with --unreleased."
)


def wheel(spokes):
    """A ring of 300 with chords, and a hub. No generator's random numbers have a part in it."""
    ring = [(i, (i + step) % 300) for i in range(300) for step in (1, 17)]
    return sn.as_network(ring + [(300, 3 * i) for i in range(spokes)])


def process(kind):
    """Near the threshold, so that runs both grow large and die out."""
    network = wheel(10 if kind == "Flat" else 40)
    if kind == "Weighted":
        edges = [(i, j, 0.5 + (i + j) % 3 / 2) for i, j in network.edges().tolist()]
        network = sn.as_network(edges, weight=True)
    if kind == "Replayed":
        spells = [(i, j, (i + j) % 4, (i + j) % 4 + 1) for i, j in network.edges().tolist()]
        return sn.as_contacts(spells), dict(rate=1.3)
    if kind == "Annealed":
        return sn.annealed(network), dict(rate=0.22)
    return network, dict(rate=0.28) | ({"rewiring": 0.5} if kind == "Rewired" else {})


KINDS = ["Flat", "Static", "Rewired", "Annealed", "Weighted", "Replayed"]
USES = ["simulate", "trajectories", "history", "reflecting", "hub", "avalanches", "search"]
REFUSED = [("Rewired", "avalanches"), ("Replayed", "search")]  # the latter for its lifespans
CASES = [f"{k} {use}" for k in KINDS for use in USES if (k, use) not in REFUSED]


def results(case):
    kind, use = case.split()
    network, given = process(kind)
    if use == "simulate":
        run = sn.simulate(network, **given, t_max=20, initial=0.5, seed=1)
        return [run.n_events, round(run.prevalence.sum() * network.n_nodes)]
    if use == "trajectories":
        runs = sn.trajectories(network, **given, times=[2, 9], initial=0.02, count=200, seed=1)
        return [round(x * network.n_nodes) for x in runs.runs.sum(axis=0)]
    if use == "avalanches":
        av = sn.avalanches(network, **given, count=1000, t_max=8, max_size=40, seed=1)
        return [int(av.n_events), int(av.n_censored), float(av.mean_duration)]
    if use == "search":
        given = dict(rewiring=0.0, events=2e4, seed=seed_sequence(1)) | given
        how = dict(most=1e5, precision=0.05, method="history", initial=100, scouts=None)
        run, spread = (
            probe(network, **given, **how),
            outbreaks(network, **given, among=_process.ANYONE),
        )
        return [run["n_events"], run["level"], run["node"], *spread["totals"].tolist()]
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        run = sn.quasi_stationary(network, **given, method=use, t_max=2000, seed=1)
    estimates = run.prevalence, run.prevalence_error, run.susceptibility, run.susceptibility_error
    return [run.n_events, int(run.too_short), *estimates]


def same(found, recorded):
    """Counts exactly, and floats to fewer digits than any two processors share."""
    return found == [x if isinstance(x, int) else pytest.approx(x, rel=1e-7) for x in recorded]


def record(path, found, version, unreleased=False):
    old = json.loads(path.read_text())
    changed = [k for k, numbers in old["results"].items() if not same(found.get(k), numbers)]
    may_change = version > LAST_RELEASED and (unreleased or version > old["version"])
    if version < old["version"] or (changed and not may_change):
        sys.exit(f"Not recorded under version {version}. {ADVICE} Changed: {', '.join(changed)}")
    lines = ",\n".join(f" {json.dumps(k)}: {json.dumps(numbers)}" for k, numbers in found.items())
    path.write_text(f'{{"version": {version}, "results": {{\n{lines}\n}}}}\n')


@pytest.mark.parametrize("case", CASES)
def test_a_seed_gives_the_recorded_numbers(case):
    recorded = json.loads(RECORD.read_text())
    assert recorded["version"] == _process.KERNEL_VERSION, f"run `python {__file__}`"
    assert same(results(case), recorded["results"][case]), ADVICE


def test_every_kind_of_process_is_recorded():
    def made(network, given):
        network = _process.checked_substrate(network, 1)[0]
        run = _process.Run(network, given["rate"], given.get("rewiring", 0), seed_sequence(1))
        return type(run.process)

    assert {made(*process(kind)) for kind in KINDS} == set(_operations._HOME)


def test_other_numbers_need_a_version_that_was_not_released(tmp_path):
    path, released = tmp_path / "record.json", LAST_RELEASED
    path.write_text(json.dumps({"version": released, "results": {"a": [1]}}))
    record(path, {"a": [1], "new": [5]}, released)
    for found in {"a": [2], "new": [5]}, {"new": [5]}:
        with pytest.raises(SystemExit, match="raise KERNEL_VERSION"):
            record(path, found, released, unreleased=True)
    record(path, {"a": [2]}, released + 1)
    with pytest.raises(SystemExit, match="Changed: a"):
        record(path, {"a": [3]}, released + 1)
    record(path, {"a": [3]}, released + 1, unreleased=True)
    assert json.loads(path.read_text()) == {"version": released + 1, "results": {"a": [3]}}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Record what a seed gives at this KERNEL_VERSION.")
    parser.add_argument("--unreleased", action="store_true", help="replace this version's numbers")
    unreleased = parser.parse_args().unreleased
    record(RECORD, {case: results(case) for case in CASES}, _process.KERNEL_VERSION, unreleased)
