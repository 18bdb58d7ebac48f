import io

import numpy as np
import pandas as pd
import pytest
import scipy.io
from scipy.sparse import coo_array

from sisnet.networks import as_network
from sisnet.networks._formats import heading

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*which were dropped")
BANNER = "%%MatrixMarket matrix coordinate"


def adjacency(n, symmetric, weighted):
    rng = np.random.default_rng(n)
    a = (rng.random((n, n)) < 0.4) * (rng.integers(2, 9, (n, n)) if weighted else 1)
    a[0, 1] = 1
    np.fill_diagonal(a, 0)
    return np.maximum(a, a.T) if symmetric else a


@pytest.mark.parametrize(
    "content",
    [
        "0 1 0\n1 0 1\n0 1 0\n",
        "0;0,5;0;\n0,5;0;2;\n0;2;0;\n",
        "Friendship\na,b,c\n0,1,0\n1,0,1\n0,1,0\n",
        "a,0,1,0\nb,1,0,1\nc,0,1,0\n",
        "name,a,b,c\na,NA,1,\nb,1,NA,1\nc,,1,NA\n",
        ",c,a,b\na,0,0,1\nb,1,1,0\nc,0,0,1\n",
        '"V1" "V2" "V3"\n"1" 0 1 0\n"2" 1 0 1\n"3" 0 1 0\n',
        "FALSE,TRUE,FALSE\nTRUE,FALSE,TRUE\nFALSE,TRUE,FALSE\n",
    ],
)
def test_a_path_as_a_matrix(read, content):
    g = read(content)
    assert g.degrees.tolist() == [1, 2, 1] and g.dropped.repeats == g.dropped.directions == 0


@pytest.mark.parametrize(
    ("n", "symmetric", "weighted"), [(3, True, False), (6, True, True), (40, False, True)]
)
def test_matrices_as_pandas_and_scipy_write_them(read, monkeypatch, n, symmetric, weighted):
    monkeypatch.setattr(heading, "_HEAD_FIELDS", 100)  # the largest is judged by its top
    a = adjacency(n, symmetric, weighted)
    right = as_network(coo_array(a))
    for names in range(n), [f"node {i:02}" for i in range(n)]:
        for header in True, False:
            for index in True, False:
                g = read(pd.DataFrame(a, names, names).to_csv(header=header, index=index))
                assert (g._digest, g.dropped) == (right._digest, right.dropped)
    for matrix in a, coo_array(a):
        scipy.io.mmwrite(file := io.BytesIO(), matrix)
        g = read(file.getvalue())
        assert g._digest == right._digest and g.dropped.directions == right.dropped.directions


def test_a_square_edge_list_is_not_a_matrix(read):
    for content in "1 2 5\n2 3 1\n3 1 2\n", "from,to,w\n0,1,1\n1,2,1\n2,0,1\n":
        assert read(content).degrees.tolist() == [2, 2, 2]
    either = "0 1 1\n2 0 1\n3 1 0\n"
    with pytest.raises(ValueError, match=r"--format matrix.*--format edgelist"):
        read(either)
    assert read(either, format="matrix").n_nodes == 3
    with pytest.warns(UserWarning, match="weight of zero"):
        assert read(either, format="edgelist").n_nodes == 4


def test_matrix_market_keeps_isolated_nodes_and_drops_zeros(read):
    g = read(f"{BANNER[1:]} real symmetric\n% note\n4 4 3\n2 1 .5\n3 1 0.0\n03 2 1e-400\n")
    assert (g.degrees.tolist(), g.dropped.zeros, g.dropped.weights) == ([1, 2, 1, 0], 1, 2)
    for field, one, zero in [
        ("unsigned-integer", "1", "0"),
        ("real", "1.0D+00", "0.0D+00"),
        ("complex", "0 -2", "0.0 0"),
    ]:
        g = read(f"{BANNER} {field} general\n3 3 2\n1 2 {zero}\n2 3 {one}\n")
        assert (g.edges().tolist(), g.dropped.zeros) == ([[2, 3]], 1)
    g = read(f"{BANNER} pattern general\n1 2 2\n1 1\n1 2\n", format="bipartite")
    assert g.edges().tolist() == [["left:1", "right:1"], ["left:1", "right:2"]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("0 1 1 0\n1 0 0 1\n1 0 0 0\n", "3 rows and 4 columns"),
        (",a,b,c\na,0,2,1\nb,2,0,3\nc,1,3,0\nTotal,3,5,4\n", "4 rows and 3 columns"),
        ("0 1 1 0\n1 0 0 1\n1 0 0 0\n0 1\n", "line 4 has 2 fields"),
        (",a,b,c\na,0,1,1\nb,1,0,NA\nc,1,1,0\n", "line 3 has 'NA'"),
        (f"{BANNER} pattern general\n3 3 2\n1 2\n", "cut short"),
        (f"{BANNER} real general\n3 3 2\n1 2 1\n2 3", "line 4 lacks"),
        (f"{BANNER} pattern general\n3 3 2\n1 2\n0 1\n", "line 4 is no entry"),
        (f"{BANNER} pattern general\n3 4 1\n1 2\n", "--format bipartite"),
        (f"{BANNER} pattern general\n{10**12} {10**12} 1\n1 2\n", "the limit is 100,000,000"),
        (f"{BANNER} pattern general\n", "size"),
        ("%%MatrixMarket matrix array real general\n99999 99999\n1\n", "cut short"),
    ],
)
def test_a_bad_matrix_is_named_with_the_cause(read, content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content)
