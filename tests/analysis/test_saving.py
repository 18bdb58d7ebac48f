import dataclasses
import errno
import gzip
import hashlib
import json
import os
import pickle
import re
import sys
import types
import typing
from pathlib import Path

import numpy as np
import pytest

import sisnet as sn
from sisnet import _files, _types
from sisnet._results import ByDegree, equal

RING = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)]
RELEASED = Path(__file__).with_name("cache-format-1")
PUBLIC = sorted(
    {x for x in _types._exported() if dataclasses.is_dataclass(x)}, key=lambda kind: kind.__name__
)
NETWORKS = {
    sn.Network: sn.as_network([("Zoë", 3), (3, (1, 2)), (3, 3), ("$type", 2**70)], simple=False),
    sn.Contacts: sn.as_contacts([("Zoë", 3, 5, 6.5), (3, 4, 6, 9)]),
    sn.AnnealedNetwork: sn.annealed([3, 2, 2, 1]),
    sn.DegreeDistribution: sn.power_law(2.5, k_min=2, k_max=1000),
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a result.sisnet"


def again(value, path):
    sn.save(value, path)
    return sn.load(path)


def example(kind):
    """A value of an annotated type, with every optional part filled in."""
    origin, parts = typing.get_origin(kind), typing.get_args(kind)
    if kind in NETWORKS:
        return NETWORKS[kind]
    if dataclasses.is_dataclass(kind):
        made, hints = object.__new__(kind), typing.get_type_hints(kind)
        for field in dataclasses.fields(kind):
            object.__setattr__(made, field.name, example(hints[field.name]))
        return made
    if origin in (types.UnionType, typing.Union):
        return example(parts[0])
    if origin is typing.Literal:
        return parts[0]
    if origin in (tuple, list):
        return origin(example(part) for part in parts if part is not ...)
    if origin is dict:
        return {example(parts[0]): example(parts[1])}
    if np.ndarray in (kind, origin) or "NDArray" in str(origin):
        return np.array([1 / 3, np.nan, np.inf])
    plain = {float: 1 / 3, int: 7, bool: True, str: "é", typing.Any: 2.5}
    return (plain | {np.random.SeedSequence: np.random.SeedSequence(5, spawn_key=(2,))})[kind]


@pytest.mark.parametrize("kind", PUBLIC, ids=lambda kind: kind.__name__)
def test_every_public_type_comes_back_equal(kind, path):
    value = example(kind)
    found = again(value, path)
    assert type(found) is kind and equal(found, value)
    assert found == value and hash(found) == hash(value)
    object.__setattr__(found, dataclasses.fields(kind)[0].name, "other")
    assert found != value


@pytest.mark.filterwarnings("ignore:at rate")
def test_real_results_come_back_equal(path):
    for result in [
        sn.simulate(NETWORKS[sn.Network], rate=2, t_max=3, initial=["Zoë"], record_events=True),
        sn.simulate(RING, rate=1, t_max=3, record_states=True, seed=np.random.default_rng(1)),
        sn.trajectories(RING, rate=1, t_max=3, count=5),
        sn.sweep(RING, rates=[0.5, 1], t_max=100),
        sn.theory.exact(RING, rate=1),
        sn.theory.stationary(RING, rate=1),
    ]:
        found = again(result, path)
        assert found == result and repr(found) == repr(result)
        assert found.to_dataframe().equals(result.to_dataframe())


def test_a_saved_run_can_be_repeated_from_its_file(path):
    g = sn.as_network([("a", "b"), ("b", "c")])
    run = sn.simulate(g, rate=0.3, recovery=0.2, t_max=9, initial=["b"])
    h, old = again((g, run), path)
    given = {x: getattr(old, x) for x in ("rate", "recovery", "t_max", "initial", "seed")}
    assert sn.simulate(h, **given) == run
    assert h.labels.tolist() == ["a", "b", "c"] and not h.indices.flags.writeable


def test_the_documented_examples_hold(tmp_path, monkeypatch):
    page = (Path(__file__).parents[2] / "book" / "files.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    names = {}
    for code in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(code, names)
    assert np.array_equal(names["table"], names["runs"].runs)
    sn.save(ByDegree(np.array([1, 3]), np.array([0.25, 0.5])), "small")
    shown = re.search(r"```text\n(.*?)```", page, re.DOTALL)[1]
    assert Path("small").read_text().splitlines()[2:] == shown.splitlines()[2:]


def test_any_damage_gives_a_clear_error(path):
    sn.save({"short": np.arange(3), "long": np.zeros(257, bool)}, path)
    good = path.read_bytes()
    flipped = [good[:i] + bytes([good[i] ^ 0x40]) + good[i + 1 :] for i in range(len(good))]
    cut = [good[:i] for i in range(len(good))]
    for damaged in [*flipped, *cut, good + b"\n", pickle.dumps(1), b"{}"]:
        path.write_bytes(damaged)
        with pytest.raises(ValueError, match=r"a result\.sisnet is damaged"):
            sn.load(path)


def test_windows_line_ends_are_no_damage(path):
    sn.save({"a": [1, "x\r\ny"]}, path)
    path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n"))
    assert sn.load(path) == {"a": [1, "x\r\ny"]}


def rewrite(path, change):
    """Change a file's value, as another version would have written it."""
    record = json.loads(path.read_bytes())
    change(record["value"])
    rest = f'"value": {json.dumps(record["value"])}}}'
    checksum = hashlib.sha256(rest.encode()).hexdigest()
    path.write_text(f'{{"sisnet-format": 2, "sha256": "{checksum}",\n{rest}')


def test_a_later_version_is_named(path):
    path.write_text('{"sisnet-format": 3, "anything": 1}')
    with pytest.raises(ValueError, match="later version of sisnet, in format 3"):
        sn.load(path)
    sn.save(ByDegree(np.arange(2), np.ones(2)), path)
    rewrite(path, lambda value: value.update(novelty=1))
    with pytest.raises(ValueError, match=r"later version.*no field 'novelty'"):
        sn.load(path)


def test_a_field_that_an_older_file_lacks_gets_its_default(path):
    sn.save(sn.simulate(RING, rate=1, recovery=2, t_max=1), path)
    rewrite(path, lambda value: value.pop("recovery"))
    assert sn.load(path).recovery == 1
    rewrite(path, lambda value: value.pop("rate"))
    with pytest.raises(ValueError, match="lacks its field 'rate'"):
        sn.load(path)


@pytest.mark.parametrize("name", ["this:Zen", "pstats.StatsProfile", "analysis.Runner"])
def test_only_our_own_results_are_built(path, name):
    sn.save({}, path)
    rewrite(path, lambda value: value.update({"$type": name}))
    with pytest.raises(ValueError, match="not a result of sisnet"):
        sn.load(path)
    assert "this" not in sys.modules


def test_a_network_that_kernels_could_not_trust_is_refused(path):
    sn.save(sn.as_network(RING), path)
    rewrite(path, lambda value: value["indices"]["values"].__setitem__(0, 99))
    with pytest.raises(ValueError, match="damaged: indices must be below"):
        sn.load(path)


def test_a_failed_save_keeps_the_old_file(path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    sn.save("old", path)
    with pytest.raises(ValueError, match=r"cannot hold a builtins\.function"):
        sn.save([1, full], path)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"No space left.*a result\.sisnet"):
        sn.save("new", path)
    assert sn.load(path) == "old" and list(path.parent.iterdir()) == [path]


def test_bad_paths_are_named(path):
    with pytest.raises(ValueError, match="is a folder"):
        sn.save(1, path.parent)
    with pytest.raises(ValueError, match="path must be the name of a file"):
        sn.save(path, sn.as_network(RING))
    with pytest.raises(FileNotFoundError, match="below"):
        sn.save(1, path / "below")
    with pytest.raises(FileNotFoundError):
        sn.load(path)


def released(work, folder):
    """An entry that version 0.1.0 wrote for RING, with seed 1."""
    (packed,) = RELEASED.glob(f"{work}-*.gz")
    entry = folder / packed.stem.removeprefix(f"{work}-")
    entry.write_bytes(gzip.decompress(packed.read_bytes()))
    assert _files.format_of(entry) == 1
    return entry


@pytest.mark.parametrize("work", ["activity", "ensemble", "threshold"])
def test_released_stationary_runs_open_whole(work, path):
    entry = released(work, path.parent)
    found = sn.load(entry)
    written = dict(json.loads(entry.read_bytes().split(b"\n")[1])["dataclass"][2]["dict"])
    numbers = {name: x for name, x in written.items() if not isinstance(x, dict)}
    assert len(numbers) > 8 and {name: getattr(found, name) for name in numbers} == numbers
    assert found.by_degree.degree.tolist() == [2, 3] and found.seed.entropy == 1
    assert repr(found).startswith("QuasiStationary(") and len(found.to_dataframe()) == 1
    assert again(found, path) == found


def test_released_avalanches_open(path):
    found = sn.load(released("avalanches", path.parent))
    assert equal(again(found, path), found)
    assert (found["n_events"], found["durations"].sum(), found["sums"][2]) == (72, 8, 40)


def test_a_released_entry_is_checked_unless_it_was_renamed(path):
    entry = released("threshold", path.parent)
    path.write_bytes(entry.read_bytes())
    with pytest.warns(UserWarning, match="renamed"):
        assert sn.load(path) == sn.load(entry)
    entry.write_bytes(entry.read_bytes()[:-1])
    with pytest.raises(ValueError, match="damaged"):
        sn.load(entry)
