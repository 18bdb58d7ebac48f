import subprocess
import sys
from dataclasses import astuple

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from sisnet.networks import annealed, as_network, power_law

pytestmark = pytest.mark.filterwarnings("ignore:negative ids", "ignore:.*which were dropped")
EDGES = [(30, 10), (10, 20), (20, 30), (-4, 30)]
SORTED = [[-4, 30], [10, 20], [10, 30], [20, 30]]


@pytest.mark.parametrize(
    "form",
    [
        list,
        set,
        iter,
        np.array,
        lambda edges: np.array(edges, np.int8),
        lambda edges: np.array(edges, float),
        lambda edges: np.array(edges, object),
        lambda edges: list(np.array(edges)),
        nx.Graph,
        nx.DiGraph,
        nx.MultiGraph,
        lambda edges: nx.Graph(edges).edges,
    ],
)
def test_every_form_gives_the_same_network(form):
    g = as_network(form(EDGES))
    assert g.edges().tolist() == SORTED
    assert g.labels.dtype == np.int64
    assert as_network(g) is g


LABELS = st.sampled_from([0, 1, 7, -3, 2**63, 2**64 + 1, "7", "007", "", "NA", "é", (0, 1), (1, 0)])


@given(st.lists(st.tuples(LABELS, LABELS), max_size=20))
def test_any_labels_agree_with_networkx_and_round_trip(edges):
    edges = [*edges, (0, 1)]
    multi, graph = nx.MultiGraph(edges), nx.Graph(edges)
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    for simple, expected in [(True, graph), (False, multi)]:
        g = as_network(edges, simple=simple)
        assert dict(zip(g.labels.tolist(), g.degrees, strict=True)) == dict(expected.degree)
        assert g.n_edges + g.dropped.loops + g.dropped.repeats == len(edges)
        assert as_network(expected, simple=simple)._digest == g._digest
    again = as_network(g.edges(), simple=False)
    assert (again._digest, again.labels.tolist()) == (g._digest, g.labels.tolist())


@pytest.mark.parametrize("big", [10**15, 2**63 + 1])
def test_large_integers_in_arrays_stay_exact(big):
    g = as_network(np.array([[big, 1], [big + 1, 1]], np.uint64))
    assert g.labels.tolist() == [1, big, big + 1]


def test_what_is_dropped_is_counted():
    graph = nx.MultiDiGraph([(0, 1), (1, 0), (0, 1), (2, 2)])
    graph.add_edge(0, 3, weight=2.5)
    graph.add_node(4)
    g = as_network(graph)
    assert astuple(g.dropped) == (1, 2, 5, 1, 0, 0, 0)
    assert g.degrees.tolist() == [2, 1, 0, 1, 0]


@pytest.mark.parametrize("form", [sparse.csr_array, sparse.coo_matrix, sparse.dok_array])
def test_sparse_matrices(form):
    upper = np.array([[0, 2, 1, 0], [0, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 0]])
    for matrix, directions in [(upper, 3), (upper + upper.T, 0)]:
        g = as_network(form(matrix))
        assert (g.n_nodes, g.edges().tolist()) == (4, [[0, 1], [0, 2]])
        assert astuple(g.dropped) == (1, 0, directions, 3, 0, 0, 0)


def test_a_stored_zero_is_no_edge_and_stays_in_the_callers_matrix():
    matrix = sparse.csr_array(([1, 0], ([0, 1], [1, 2])), shape=(3, 3))
    assert (as_network(matrix).n_edges, matrix.nnz) == (1, 2)


def test_data_frames():
    pd = pytest.importorskip("pandas")
    u, v = zip(*EDGES, strict=True)
    for frame in [
        pd.DataFrame(EDGES),
        pd.DataFrame(EDGES).astype({0: "Int64", 1: "category"}),
        pd.DataFrame({"id": range(4), "Target": v, "Source": u}),
        pd.DataFrame({"time": 0.5, "who": u, "whom": v}),
    ]:
        assert as_network(frame).edges().tolist() == SORTED
    assert as_network(pd.DataFrame({"x": u, "y": v, "z": 1})).dropped.weights == 4
    with pytest.warns(UserWarning, match="both as numbers and as text"):
        assert as_network(pd.DataFrame({"a": [7], "b": ["7"]})).labels.tolist() == [7, "7"]
    with pytest.raises(ValueError, match="no edges"):
        as_network(pd.DataFrame(columns=["id", "a", "b"]).set_index("id"))
    assert as_network(pd.DataFrame([(5, 6), (6, 7)])).n_nodes == 3
    assert as_network(nx.to_pandas_adjacency(nx.Graph(EDGES))).edges().tolist() == SORTED
    assert as_network(pd.DataFrame({"a": ["x", "y"], "b": ["y", None]})).dropped.unpaired == 1
    with pytest.raises(ValueError, match=r"one is 0\.5"):
        as_network(pd.DataFrame({"a": [1], "b": [0.5]}))


def test_igraph():
    igraph = pytest.importorskip("igraph")
    graph = igraph.Graph(n=3, edges=[(0, 1)])
    assert as_network(graph).degrees.tolist() == [1, 1, 0]
    graph.vs["name"] = ["z", "y", "x"]
    assert as_network(graph).edges().tolist() == [["y", "z"]]
    graph.vs["name"] = ["z", "y", "z"]
    with pytest.raises(ValueError, match="several nodes have the name 'z'"):
        as_network(graph)


@pytest.mark.parametrize(
    ("x", "cause"),
    [
        ([], "no edges"),
        (np.empty((0, 2)), "no edges"),
        (nx.empty_graph(3), "no edges"),
        (sparse.csr_array((3, 3)), "no edges"),
        ([(1, 1)], "no edges other than loops"),
        ([(1, float("nan"))], "NaN"),
        ([(1, None)], "missing"),
        (np.array([[1, np.nan]]), "NaN"),
        (np.array([[1, 0.5]]), "integers"),
        (np.array([[1, np.inf]]), "too large"),
        (np.array([[1, 2.0**60]]), "too large"),
        (np.array([[False, True]]), "not bool"),
        (np.ones((2, 2, 2)), r"shape \(m, 2\)"),
        (np.arange(30).reshape(3, 10), "transpose"),
        (sparse.csr_array(np.ones((2, 3))), "square"),
        (sparse.csr_array([[0, np.nan], [1, 0]]), "NaN"),
        ([(0, 1), (1, 2, 3)], "item 1"),
        (["ab", "bc"], "pair"),
        ([([0], [1])], "strings or integers"),
        ({0: 1}, "list of neighbours"),
        (None, "not NoneType"),
        (power_law(2, k_min=1, k_max=3), "configuration_model"),
        (annealed([1, 1]), "no fixed edges"),
    ],
)
def test_bad_input_names_its_cause(x, cause):
    with pytest.raises(ValueError, match=cause):
        as_network(x)


def test_converting_imports_no_graph_library():
    code = (
        "import sys, sisnet.networks as n; n.as_network([(0, 1)]);"
        "print({'networkx', 'igraph', 'pandas', 'scipy.sparse'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
