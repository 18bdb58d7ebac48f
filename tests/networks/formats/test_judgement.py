"""Tables are read right or the reader says so, and its advice then gives the right network."""

import ast
import io
import json
import re
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from sisnet.networks import as_network, read_network

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*which were dropped")
PATH = [[0, 1], [1, 2], [2, 3], [3, 4]]
A = nx.to_numpy_array(nx.path_graph(5), dtype=int)


def told(reader):
    """The message of a refusal or of the warnings, and the options that it offers, in order."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        warnings.filterwarnings("ignore", ".*which were dropped")
        try:
            reader()
            message = " ".join(str(x.message) for x in caught)
        except ValueError as error:
            message = str(error)
    offers = re.findall(r'(columns|format|ignore)=(\([\d, ()]*\d\)+|"\w+"|\[[^]]*\])', message)
    return message, [{name: ast.literal_eval(value)} for name, value in offers]


@pytest.fixture(params=["file", "frame"])
def table(request, read):
    """Read CSV text as a file, or as the DataFrame that pandas makes of it."""

    def table(text, **options):
        if request.param == "file":
            return read(text, **options)
        header = None if re.match(r"\d|\w+,\d", text) else 0
        return as_network(pd.read_csv(io.StringIO(text), header=header), **options)

    return table


def columns(n, m, named):
    """Two ends, u and v, and the columns that people put beside them."""
    rng = np.random.default_rng(n)
    u, v = as_network(rng.integers(1, n + 1, (m, 2))).edges().T
    shuffled = rng.permutation(len(u))
    u, v, m = u[shuffled], v[shuffled], len(u)
    group, start = rng.integers(1, 5, n + 1), rng.integers(1, 500, m)
    return {
        "u": np.char.add("n", u.astype(str)) if named else u,
        "v": np.char.add("n", v.astype(str)) if named else v,
        "weight": rng.integers(1, 6, m),
        "distance": rng.integers(1, n, m),
        "step": 1 + np.arange(m) // 4,
        "clock": 1000 + 20 * np.arange(m) + 7 * (np.arange(m) > m / 2),
        "epoch": 1_600_000_000 + rng.integers(10**7, size=m),
        "row": np.arange(m),
        "layer": np.sort(rng.integers(1, 4, m)),
        "class_u": group[u],
        "class_v": group[v],
        "id_u": 7 * u + 1000,
        "id_v": 7 * v + 1000,
        "start": start,
        "end": start + rng.integers(1, 9, m),
        "kind": np.array(["pp", "pd"])[rng.integers(2, size=m)],
    }


@pytest.mark.parametrize(("n", "m", "named"), [(20, 90, False), (300, 900, False), (40, 90, True)])
@pytest.mark.parametrize(
    "layout",
    [
        "u v weight epoch",
        "u v distance",
        "u v class_u class_v",
        "u v start end",
        "u v id_u id_v",
        "step u v distance",
        "clock u v class_u class_v",
        "epoch u v",
        "row u v weight",
        "layer u v weight",
        "u kind v",
    ],
)
def test_the_ends_are_found_among_other_columns(table, layout, n, m, named):
    known = columns(n, m, named)
    text = pd.DataFrame({x: known[x] for x in layout.split()}).to_csv(header=False, index=False)
    if named and layout.startswith("u"):
        text = ",".join(f"V{i + 1}" for i in range(len(layout.split()))) + "\n" + text
    right = as_network(np.c_[known["u"], known["v"]])
    options = {}
    if layout.startswith("step") and n > 100:  # the steps then span the same range as the nodes
        options = next(iter(told(lambda: table(text))[1]), {})
    assert table(text, **options).edges().tolist() == right.edges().tolist()


HOMES = "h1,m1,h2,m2,sex1,sex2\nX,1,X,2,0,1\nX,2,X,3,1,1\nY,1,Y,2,1,0\nY,2,Y,3,0,0\nX,1,Y,3,0,0\n"
ACROSS = "h1,m1,h2,m2\nX,1,Y,1\nY,2,Z,1\nZ,2,X,2\nX,2,Y,2\nY,1,Z,2\n"
LAYERS = "".join(f"{i},{k},{i % 7 + 1},{k},1\n" for k in (1, 2, 3) for i in range(1, 8))
SQUARE = "who,a,b,c,{}\na,0,1,0,{}\nb,1,0,1,{}\nc,0,1,0,{}\n"


@pytest.mark.parametrize(
    ("text", "cause", "offer", "counts"),
    [
        (HOMES, "both to name a node", 0, (6, 5)),
        (ACROSS, "both to name a node", 0, (6, 5)),
        (LAYERS, "layers", 1, (7, 7)),
        ("t,user_a,user_b\n0,5,-1\n0,6,-2\n0,5,6\n9,7,6\n", "negative ids", 0, (3, 2)),
        ("from,to\n1,2\n2,3\n3,?\n3,1\n", "'?'", 0, (3, 3)),
        ("from,to\n-1,0\n0,1\n", "negative ids", 1, (3, 2)),
        ("id,pal1,pal2,pal3\n1,2,3,4\n2,1,,\n3,4,5,\n4,,,\n6,,,\n", "neighbours", 0, (6, 5)),
        ("id,pal1,pal2,pal3\n1,2,3,4\n2,1,3,4\n3,1,2,4\n4,1,2,3\n", "neighbours", 0, (4, 6)),
        ("id,sex,pal1,pal2,pal3\n1,F,2,3,4\n2,M,1,,\n3,F,4,5,\n4,M,,,\n", "neighbours", 0, (5, 5)),
        ("id,e1,e2,e3,e4\n1,2,0,0,1\n2,0,3,0,0\n3,0,1,1,0\n", "two-mode", 2, (7, 5)),
        ("0,1,0,0,31\n1,0,1,0,45\n0,1,0,1,28\n0,0,1,0,52\n", "attributes", 2, (4, 3)),
        ("who,pal1,pal2\nann,bo,cy\nbo,ann,\ncy,di,bo\n", "neighbours", 0, (4, 4)),
        (",e1,e2,e3,e4\np,1,1,0,0\nq,0,1,1,0\nr,0,0,1,1\n", "different nodes", 0, (7, 6)),
        (",bee,fly,ant\np,3,1,0\nq,0,2,5\nr,1,0,0\ns,2,2,2\n", "different nodes", 0, (7, 8)),
        (",x,y,z\np,1,1,0\nq,0,1,1\nr,0,0,1\n", "different names", 0, (6, 5)),
        (SQUARE.format("note", "ok", "ok", "late"), "'note'", 0, (3, 2)),
        (SQUARE.format("age", 31, 45, 28), "totals or attributes", 0, (3, 2)),
        (SQUARE.format("d", 0, 0, 1), "if they are nodes", 1, (4, 3)),
        (",a,b,c\na,0,2,0\nb,2,0,3\nc,0,3,0\nTotal,2,5,3\n", "'Total'", 0, (3, 2)),
        ("start,end,a,b\n5,9,1,2\n9,11,2,3\n", "nodes or times", 1, (3, 2)),
    ],
)
def test_following_the_advice_gives_the_right_network(table, text, cause, offer, counts):
    message, offers = told(lambda: table(text))
    assert cause in message
    g = table(text, **offers[offer])
    assert (g.n_nodes, g.n_edges) == counts


@pytest.mark.parametrize(("no", "yes"), [(0, 1), (False, True), ("no", "yes")])
@pytest.mark.parametrize("header", ["ego,alter,tie\n", "ego,alter,weight\n", ""])
def test_a_column_of_zeros_and_ones_is_pointed_out(table, header, no, yes):
    pairs = [(i, j) for i in range(5) for j in range(i + 1, 5)]
    text = header + "".join(f"{i + 1},{j + 1},{yes if A[i, j] else no}\n" for i, j in pairs)
    with pytest.warns(UserWarning, match="only zeros and ones"):
        assert table(text).n_edges == 10


def test_a_count_with_many_zeros_is_pointed_out(table):
    with pytest.warns(UserWarning, match="weight of zero"):
        table("p,q,meetings\n1,2,4\n1,3,0\n2,3,7\n1,4,0\n")


def test_a_placeholder_among_neighbours_is_pointed_out(table):
    text = "id,pal1,pal2\n1,2,3\n2,1,99\n3,99,99\n"
    assert told(lambda: table(text, format="adjlist"))[1] == [{"ignore": [99]}]
    assert table(text, format="adjlist", ignore=[99]).edges().tolist() == [[1, 2], [1, 3]]


def test_a_two_mode_matrix_as_pandas_writes_it(read):
    for header in True, False:
        g = read(pd.DataFrame(A[:4]).to_csv(header=header, index=header), format="bipartite")
        assert (g.n_nodes, g.n_edges) == (9, A[:4].sum())


def test_rows_without_a_partner_are_skipped_and_counted(table):
    g = table("Focal,Partner,Behaviour\noak,,rest\noak,elm,groom\n,elm,feed\nyew,,rest\n")
    assert (g.edges().tolist(), g.n_nodes, g.dropped.unpaired) == ([["elm", "oak"]], 2, 3)
    g = table("from,to\n1,2\n2,?\n3,\n0,2\n2,3\n", ignore=["?", 0])
    assert (g.n_edges, g.n_nodes, g.dropped.unpaired) == (2, 3, 3)


def test_a_lone_node_is_skipped_unless_the_file_may_be_cut_there(read):
    with pytest.warns(UserWarning, match="line 2 ends before its second node"):
        assert read("1 2\n7\n2 3\n8\n").dropped.unpaired == 2
    with pytest.raises(ValueError, match=r"line 3 .* cut short"):
        read("1 2\n2 3\n3")


def test_the_parts_of_a_name_do_not_run_together(table):
    g = table("a,b,c,d\nx:1,2,x,1:2\nx,1:2,y,3\n", columns=(["a", "b"], ["c", "d"]))
    assert g.labels.tolist() == [r"x:1\:2", r"x\:1:2", "y:3"]


def test_a_matrix_under_two_headers(read):
    with pytest.warns(UserWarning, match="found in line 2"):
        g = read(",red,red,blue\nwho,x,y,z\nx,0,1,0\ny,1,0,1\nz,0,1,0\n")
    assert g.edges().tolist() == [["x", "y"], ["y", "z"]]


@pytest.mark.parametrize("text", ["6 6 2\n1 2\n2 3\n", "% c\n6 6 2\n0 1 .5\n1 2 3\n"])
def test_a_size_line_without_its_banner_counts_the_nodes(read, text):
    assert read(text).degrees.tolist() == [1, 2, 1, 0, 0, 0]


def again(frame, **options):
    return pd.read_csv(io.StringIO(frame.to_csv()), **options)


@pytest.mark.parametrize(
    "x",
    [
        again(pd.DataFrame(A), index_col=0),
        again(pd.DataFrame(A)),
        pd.DataFrame(A).iloc[:, ::-1],
        pd.DataFrame(A > 0).iloc[[2, 0, 1, 4, 3]],
        again(pd.DataFrame(PATH)),
        again(pd.DataFrame(PATH, columns=["p", "q"])),
        pd.DataFrame([(100 + t, *edge) for t, edge in enumerate(PATH)]),
        pd.DataFrame([*PATH, [1, None]], dtype="Int64"),
        *(A, A.tolist(), A * 0.5, tuple(map(tuple, A))),
        *(np.transpose(PATH), np.c_[PATH, [0.5, 1, 2, 3]], np.c_[PATH, [5, 2, 7, 1]]),
        np.array([(*edge, 0.5) for edge in PATH], [("i", int), ("j", int), ("w", float)]),
        [(*edge, 2.5) for edge in PATH],
        nx.to_dict_of_lists(nx.path_graph(5)),
        nx.to_dict_of_dicts(nx.path_graph(5)),
        pd.DataFrame(A).to_dict(),
        {"source": [0, 1, 2, 3], "target": [1, 2, 3, 4]},
        nx.path_graph(5).edges(data=True),
        nx.MultiGraph(PATH).edges(keys=True, data=True),
    ],
    ids=lambda x: type(x).__name__,
)
def test_a_path_in_memory(x):
    g = as_network(x)
    assert (g.edges().tolist(), g.n_nodes, g.dropped.repeats) == (PATH, 5, 0)


def test_names_along_the_top_of_a_frame_label_its_nodes():
    g = as_network(pd.DataFrame(A, columns=[f"id{i}" for i in range(1, 6)]))
    assert g.edges().tolist() == [[f"id{i + 1}", f"id{j + 1}"] for i, j in PATH]


@pytest.mark.parametrize(
    ("x", "offer", "counts"),
    [
        (pd.DataFrame([(10, 20, 1), (20, 30, 1), (30, 40, 1)]), 0, (4, 3)),
        (pd.crosstab(*np.transpose(PATH)), 1, (5, 4)),
        (3 * A + 2 * np.eye(5), 0, (5, 4)),
        (np.array([[0, 1, 5], [1, 2, 7]]), 0, (3, 2)),
        (A[:3], 0, (8, 5)),
        ({"p": [0, 1, 2], "q": [1, 2, 3]}, 1, (4, 3)),
    ],
    ids=lambda x: type(x).__name__,
)
def test_an_object_with_two_readings_is_settled_by_the_advice(x, offer, counts):
    message, offers = told(lambda: as_network(x))
    assert "--" not in message
    g = as_network(x, **offers[offer])
    assert (g.n_nodes, g.n_edges) == counts


def test_a_first_edge_that_pandas_took_for_a_header_is_pointed_out():
    with pytest.warns(UserWarning, match="header=None"):
        as_network(pd.read_csv(io.StringIO("5,6\n6,7\n")))


def test_files_in_the_layouts_of_published_ones(shared):
    folder = shared / "inputs"
    for case in [
        x for f in ("expected", "real") for x in json.loads((folder / f"{f}.json").read_text())
    ]:
        path, options = folder / case["file"], case.get("options", {})
        message, offers = told(lambda: read_network(path, **options))  # noqa: B023
        assert not message or case["needed"] == "read or told"
        if "zeros and ones" in message:
            continue
        with warnings.catch_warnings(action="ignore"):
            found = [read_network(path, **options | x) for x in offers[:1] or [{}]]
            found += [read_network(path, **x) for x in offers[1:] if "columns" in x]
        assert (case["n_nodes"], case["n_edges"]) in [(g.n_nodes, g.n_edges) for g in found]
        assert case.get("labels") in (None, found[0].labels.tolist())
