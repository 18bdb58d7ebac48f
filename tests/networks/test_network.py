import copy
import pickle

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sisnet.networks import Network, as_network, random_regular

MULTI = [(0, 0), (0, 1), (0, 1), (1, 2), (2, 2), (2, 2)]


@pytest.mark.parametrize(
    "clone",
    [lambda g: g, copy.deepcopy]
    + [lambda g, p=p: pickle.loads(pickle.dumps(g, protocol=p)) for p in (4, 5)],
)
def test_a_network_and_its_copies_are_compact_and_immutable(clone):
    original = as_network([("a", "b"), ("b", "c"), ("c", "c")])
    g = clone(original)
    assert (g.indptr.dtype, g.indices.dtype, g.degrees.dtype) == (np.uint32, np.int32, np.int64)
    assert (g._digest, g.dropped, list(g.labels)) == (original._digest, original.dropped, [*"abc"])
    for array in g.indptr, g.indices, g.labels:
        assert array.flags.c_contiguous and not array.flags.writeable
    with pytest.raises(AttributeError):
        g.indices = g.indices


def test_a_generated_network_holds_8_bytes_an_edge_and_4_a_node():
    g = random_regular(n=1000, degree=4, seed=1)
    assert len(g.degrees) == len(g.labels) == 1000
    held = sum(x.nbytes for x in vars(g).values() if isinstance(x, np.ndarray))
    assert held == 8 * 2000 + 4 * 1001


@pytest.mark.parametrize(
    ("indptr", "indices", "cause"),
    [
        ([0, 1, 2], [1, 2], "below the 2 nodes"),
        ([0, 1, 2], [1, -1], "negative"),
        ([0, 1, 2], [1, 2**32], "below the 2 nodes"),
        ([0, 1, 3], [1, 0], "indptr must rise"),
        ([1, 1, 2], [1, 0], "indptr must rise"),
        ([0, 3, 2], [1, 0], "indptr must rise"),
        ([0, 1, 2, 2], [1, 2], "symmetric"),
        ([0, 1, 2], [0, 1], "loop twice"),
        ([0, 1, 2], [0.5, 0], "whole numbers"),
        ([0, 0], [], "no edges"),
        ([0, 2**32], [0, 0], "fewer than 2..31 edges"),
        ([[0, 1, 2]], [1, 0], "flat"),
    ],
)
def test_bad_arrays_are_refused(indptr, indices, cause):
    with pytest.raises(ValueError, match=cause):
        Network(indptr, indices)


def test_the_callers_arrays_stay_the_callers():
    indptr, indices = np.array([0, 2, 3, 4], np.uint32), np.array([2, 1, 0, 0], np.int32)
    g = Network(indptr, indices)
    indptr[:], indices[:] = 9, 9
    assert (g.indptr.tolist(), g.indices.tolist()) == ([0, 2, 3, 4], [1, 2, 0, 0])


def test_a_multigraph_keeps_its_loops_and_repeats_in_every_form():
    g = as_network(MULTI, simple=False)
    assert g.indices.tolist() == [0, 0, 1, 1, 0, 0, 2, 1, 2, 2, 2, 2]
    assert list(map(tuple, g.edges())) == MULTI
    assert g.to_scipy().toarray().tolist() == [[2, 2, 0], [2, 0, 1], [0, 1, 4]]
    assert sorted(g.to_networkx().edges()) == MULTI


def test_networkx_round_trip_keeps_tuples_and_isolated_nodes():
    graph = nx.grid_2d_graph(3, 2)
    graph.add_node("alone")
    back = as_network(graph).to_networkx()
    assert type(back) is nx.Graph and nx.utils.graphs_equal(back, graph)


def test_the_digest_follows_the_structure_alone():
    path = as_network([(0, 1), (1, 2)])
    assert path._digest == as_network([("c", "b"), ("a", "b")])._digest
    assert path._digest != as_network([(0, 1), (0, 2)])._digest


@pytest.mark.parametrize("labels", [[0, 1, 2], [-5, 7, 90], [7, 2**70, "7"], ["a", (0, 1), (1, 0)]])
def test_positions_find_labels_and_name_unknown_ones(labels):
    g = as_network([labels[:2], labels[1:]])
    assert g._positions(labels[::-1]).tolist() == [2, 1, 0]
    assert g._positions(g.labels).tolist() == [0, 1, 2]
    assert g._positions([]).dtype == np.int64
    for unknown in [3, -1, 2**80, "1", "90", 0.5, (2, 2), True, None, [0]]:
        with pytest.raises(ValueError, match="unknown node label") as error:
            g._positions([labels[0], unknown])
        assert repr(unknown) in str(error.value)
    for unknown in (-1, 3, 1000):
        with pytest.raises(ValueError, match=f"unknown node label {unknown}"):
            g._positions(np.array([unknown]))


@given(
    st.sampled_from([[0, 1, 2, 3, 4, 5], [-5, 7, 90, 3, 4, 8], [7, 0, "7", "a", (0, 1), 2**70]]),
    st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5)), max_size=15),
    st.lists(st.integers(2, 5), max_size=5),
)
def test_removing_nodes_agrees_with_networkx(labels, pairs, gone):
    graph = nx.MultiGraph([(labels[i], labels[j]) for i, j in [(0, 1), *pairs]])
    graph.add_nodes_from(labels)
    g = as_network(graph, simple=False).without(labels[i] for i in gone)
    graph.remove_nodes_from(labels[i] for i in gone)
    right = as_network(graph, simple=False)
    assert dict(zip(g.labels.tolist(), g.degrees, strict=True)) == dict(graph.degree)
    assert (g._digest, g.labels.dtype) == (right._digest, right.labels.dtype)
    assert g.edges().tolist() == right.edges().tolist()


def test_the_rest_of_a_numbered_network_keeps_its_labels():
    g = random_regular(n=100, degree=4, seed=1)
    rest = g.without(np.arange(5)).without(g.to_networkx().subgraph([50]).nodes)
    assert rest.labels.tolist() == [*range(5, 50), *range(51, 100)]
    assert rest.edges().tolist() == [x for x in g.edges().tolist() if min(x) > 4 and 50 not in x]


@pytest.mark.parametrize(
    ("labels", "cause"),
    [
        (1, r"pass \[1\]"),
        ("ab", r"pass \['ab'\]"),
        ([7], "unknown node label 7"),
        (np.array([True, False, False]), "mask"),
        ([True, False, False], "mask"),
        ({0: True, 2: False}, "not a mapping"),
        ([1], "no edge is left"),
        ([0, 1, 2], "no edge is left"),
    ],
)
def test_bad_nodes_to_remove_are_refused(labels, cause):
    with pytest.raises(ValueError, match=cause):
        as_network([(0, 1), (1, 2)]).without(labels)
