"""Every way to say who is infected at first is read rightly, or is told."""

import numpy as np
import pandas as pd
import pytest

import sisnet as sn

PATH = [(0, 1), (1, 2), (2, 3), (3, 4)]
NAMED = [("a", "b"), ("b", "c"), ("c", "d"), ("d", "e")]
THIRD = [False, False, False, True, False]

pytestmark = pytest.mark.filterwarnings("error")


def infected(network, initial):
    run = sn.simulate(network, rate=1, times=[0], initial=initial, record_states=True)
    return np.flatnonzero(run.states[0]).tolist()


@pytest.mark.parametrize("network", [PATH, NAMED])
@pytest.mark.parametrize("kind", [list, tuple, iter, np.array])
@pytest.mark.parametrize(
    "states", [THIRD, [0, 0, 0, 1, 0], [0.0, 0, 0, 1.0, 0], list("SSSIS"), list("sssis")]
)
def test_a_state_for_each_node(network, kind, states):
    assert infected(network, kind(states)) == [3]


@pytest.mark.parametrize("kind", [dict, pd.Series])
@pytest.mark.parametrize("states", ["SISSS", [0, 1, 0, 0, 0], THIRD[::-1]])
def test_states_by_label_in_any_order(kind, states):
    assert infected(NAMED, kind(dict(zip("edcba", states, strict=True)))) == [3]
    assert infected(PATH, kind(dict(zip([4, 3, 2, 1, 0], states, strict=True)))) == [3]


@pytest.mark.parametrize(
    ("network", "initial", "nodes"),
    [
        (PATH, 1.0, [0, 1, 2, 3, 4]),
        (PATH, [1], [1]),
        (PATH, [1, 0], [0, 1]),
        ([(0, 1)], [0, 1], [0, 1]),
        ([(0, 1)], [False, True], [1]),
        ([("S", "I"), ("I", "s")], ["S", "I", "s"], [0, 1, 2]),
        (PATH, range(5), [0, 1, 2, 3, 4]),
        (PATH, pd.Series([4, 2]), [2, 4]),
        (PATH, {3: "infected"}, [3]),
        (PATH, dict.fromkeys([2, 3]), [2, 3]),
        ([((0, 0), (0, 1))], [(0, 1)], [1]),
    ],
)
def test_labels_stay_labels(network, initial, nodes):
    assert infected(network, initial) == nodes


def test_a_sweep_chooses_its_own_start_without_a_word(kite):
    assert sn.sweep(kite, rates=[1], seed=1).n_events


def test_a_run_goes_on_from_the_last_state_of_another(kite):
    last = sn.simulate(kite, rate=2, t_max=1, initial=1.0, record_states=True, seed=1).states[-1]
    assert infected(kite, last) == np.flatnonzero(last).tolist()
    assert sn.avalanches(kite, rate=0, count=3, initial=last).mean_size == last.sum()


@pytest.mark.parametrize(
    ("initial", "message", "nodes"),
    [
        (1, r"initial=1\.0 .* initial=\[1\]", [0, 1, 2, 3, 4]),
        ([0, 0, 1, 0], "a 0 or a 1 for each of the 5 nodes", [0, 1]),
        ([0, 2, 0, 1, 0], "taken as the labels of 3 nodes", [0, 1, 2]),
        ({2: 0.3, 4: 0.7}, "all its 2 keys", [2, 4]),
    ],
)
def test_a_doubtful_reading_is_told(initial, message, nodes):
    with pytest.warns(RuntimeWarning, match=message) as caught:
        assert infected(PATH, initial) == nodes
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("initial", "message"),
    [
        ([True, False], "mask of 2 entries, for 5 nodes"),
        (np.zeros(5, bool), "no node as infected"),
        (np.zeros(5, int), "no node as infected"),
        (np.ones((3, 5), bool), r"shape \(3, 5\)"),
        ({0: "S", 1: "I", 2: "R"}, "the state 'R'"),
        ({0: "I", 9: "S"}, "unknown node label 9"),
    ],
)
def test_refusals(initial, message):
    with pytest.raises(ValueError, match=message):
        infected(PATH, initial)
