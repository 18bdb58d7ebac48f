"""SIF, JSON, archives of tables, and the files of NumPy, MATLAB and Excel."""

import gzip
import io
import json
import struct
import sys
import zipfile

import networkx as nx
import numpy as np
import pytest
import scipy.io
from scipy import sparse

from sisnet.networks._formats import source

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*which were dropped")
GRAPH = nx.Graph({0: [1], 1: [2], 3: []})  # a path and a lone node
A = nx.to_numpy_array(GRAPH, range(4))


def test_sif(read):
    for content in "b\tpp\ta a\tc\nd\n", 'b pd "a a"\nb pp c\nd\n':
        for g in read(content, name="g.SIF"), read(content, format="sif"):
            assert (g.labels.tolist(), g.degrees.tolist()) == (["a a", *"bcd"], [1, 2, 1, 0])
    with pytest.raises(ValueError, match="line 2 has two fields"):
        read("a pp b\nb c\n", format="sif")


def test_an_archive_of_edges_and_nodes(read, save):
    files = {
        "edges.csv": "# source, target, weight\n0,1,2\n1,2,1\n",
        "nodes.csv": '# index, name, _pos\n0,"Li, A","array([1, 2])"\n1,Bo,x\n2,Al,x\n3,Al,x\n',
        "gprops.csv": "# prop_name, value\nname,toy\n",
    }
    g = read(save.zip(files))
    assert g.labels.tolist() == ["Al (2)", "Al (3)", "Bo", "Li, A"]
    assert (g.degrees.tolist(), g.dropped.weights) == ([1, 0, 2, 1], 2)
    files["nodes.csv"] = "# index\n0\n1\n"
    with pytest.raises(ValueError, match=r"node '2'.* part="):
        read(save.zip(files))
    assert read(save.zip(files), part="edges.csv").labels.tolist() == [0, 1, 2]


def test_zstd(read):
    zstd = pytest.importorskip(
        "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd"
    )
    assert read(zstd.compress(b"1 2\n")).n_edges == 1
    with pytest.raises(ValueError, match="cut short"):
        read(zstd.compress(b"1 2\n")[:-2])


@pytest.mark.parametrize(
    "content",
    [
        nx.node_link_data(GRAPH, edges="links"),
        nx.node_link_data(GRAPH, edges="edges"),
        nx.adjacency_data(GRAPH),
        nx.cytoscape_data(nx.relabel_nodes(GRAPH, str)),
        nx.to_dict_of_lists(GRAPH),
        nx.to_dict_of_dicts(GRAPH),
        A.tolist(),
        {
            "nodes": [{"name": x} for x in "abcd"],
            "links": [{"source": 0, "target": 1}, {"source": 1, "target": 2}],
        },
    ],
)
def test_json(read, content):
    for form in "{}", "// saved today\n{}", "```json\n{}\n```":
        assert read(form.format(json.dumps(content))).degrees.tolist() == [1, 2, 1, 0]


def test_json_keeps_the_ids_and_counts_what_it_drops(read):
    graph = nx.DiGraph([((0, 1), 7, {"weight": 2}), (7, "7", {"time": 1})])
    g = read(json.dumps(nx.node_link_data(graph, edges="links")))
    assert g.labels.tolist() == [7, "7", (0, 1)]
    assert (g.dropped.directions, g.dropped.weights, g.dropped.times) == (2, 1, 1)


@pytest.mark.parametrize("form", [sparse.csr_array, sparse.coo_matrix, sparse.dia_array, np.array])
def test_arrays_as_numpy_and_matlab_save_them(read, save, form):
    a, dense = form(A), form is np.array
    files = (
        [save(np.save, a), save(np.savez_compressed, a)] if dense else [save(sparse.save_npz, a)]
    )
    for variables in (
        {"x": a},
        {"x": a, "n": 4, "ages": np.ones((4, 7))},
        {"Problem": {"A": a, "id": "p"}},
    ):
        files += [save(scipy.io.savemat, variables, do_compression=x) for x in (False, True)]
    for content in [*files, gzip.compress(files[0])]:
        assert read(content).degrees.tolist() == [1, 2, 1, 0]


def test_matlab_7_3(read, save):
    for a in A, sparse.csc_array(A):
        assert read(save.hdf5(a)).degrees.tolist() == [1, 2, 1, 0]
    assert read(save.hdf5(A[:3]), format="bipartite").labels[2:4].tolist() == ["left:2", "right:0"]


def test_a_workbook_is_read_as_its_csv_would_be(read, save):
    rows = [["Ward 3, spring"], [], ["from", "to", "note"], ["Li, A", "Bo", "a\nb"], ["Bo", 8], [8]]
    g = read(save.xlsx({"empty": [], "Read me": [["by", "Al"]], "data": rows}))
    assert (g.edges().tolist(), g.dropped.unpaired) == ([["8", "Bo"], ["Bo", "Li, A"]], 1)
    rows = [[None, *"abcd"], *([x, *row] for x, row in zip("abcd", A.tolist(), strict=True))]
    assert read(save.xlsx({"nodes": [["x"]], "Edges": rows})).degrees.tolist() == [1, 2, 1, 0]


def test_one_of_several_parts_is_chosen_by_name(read, save):
    for content in (
        save(np.savez, home=A, work=1 - A),
        save(scipy.io.savemat, {"home": A, "work": 1 - A}),
        save.xlsx({"home": [[1, 2], [2, 3]], "work": [[1, 2]]}),
        save.zip({"x/home": "1 2\n2 3\n", "x/work": "1 2\n"}),
    ):
        for part in None, "school":
            with pytest.raises(ValueError, match=r"part= .*home', '.*work'"):
                read(content, part=part)
        assert read(content, part="home").n_edges == 2
    with pytest.raises(ValueError, match="no such part"):
        read("1 2\n", part="home")


def test_a_missing_library_is_named(read, save, monkeypatch):
    for library, content in ("openpyxl", save.xlsx({"a": [[1, 2]]})), ("h5py", save.hdf5(A)):
        monkeypatch.setitem(sys.modules, library, None)
        with pytest.raises(ValueError, match=f"pip install {library}"):
            read(content)


def test_nothing_is_unpickled(read, save, monkeypatch):
    pickled = np.array([[0, 1], [1, "a"]], object)
    files = save(np.save, pickled), save(np.savez, pickled)
    monkeypatch.setattr("pickle.load", lambda *_, **__: pytest.fail("unpickled"))
    for content in files:
        with pytest.raises(ValueError, match="pickled objects are never loaded"):
            read(content)


def test_the_limit_on_unpacking_holds(read, save, monkeypatch):
    zeros = np.zeros((1000, 1000), np.int8)
    monkeypatch.setattr(source, "FREE_BYTES", 1000)
    monkeypatch.setattr(source, "MAX_RATIO", 10)
    for content in (
        save(np.savez_compressed, zeros),
        save(scipy.io.savemat, {"A": zeros}, do_compression=True),
        save.hdf5(zeros, compression="gzip"),
        save.xlsx({"a": [["x" * 30_000 + str(i), 1] for i in range(9)]}),
    ):
        with pytest.raises(ValueError, match="which is the limit"):
            read(content)


def test_declared_shapes_are_checked_before_they_are_believed(read, save):
    huge = sparse.coo_array(([1], ([0], [1])), shape=(10**9, 10**9))
    array = save(np.save, A).replace(b"(4, 4), }" + b" " * 10, b"(999999, 999999), }")
    shape, lie = struct.pack("<2i", 4, 4), struct.pack("<2i", 10**9, 10**9)
    outside = {"indices": [99], "indptr": [0, 1, 1], "format": "csr", "shape": [2, 2], "data": [1]}
    for content, cause in [
        (save(sparse.save_npz, huge), "the limit is 100,000,000"),
        (array, "too short"),
        (save.zip({"a.npy": array}), "too short"),
        (save(scipy.io.savemat, {"p": {"A": A}}).replace(shape, lie), "too short"),
        (save(scipy.io.savemat, {"A": sparse.csc_array(A)}).replace(shape, lie), "the limit is"),
        (save(np.savez, **outside), "damaged"),
    ]:
        with pytest.raises(ValueError, match=cause):
            read(content)


def test_a_workbook_with_entities_is_refused(read, save):
    with zipfile.ZipFile(io.BytesIO(save.xlsx({"a": [[1, 2]]}))) as book:
        files = {name: book.read(name) for name in book.namelist()}
    files["xl/workbook.xml"] = b'<!DOCTYPE x [<!ENTITY a "b">]>' + files["xl/workbook.xml"]
    with pytest.raises(ValueError, match="entities"):
        read(save.zip(files))


def test_a_file_that_is_cut_short_is_refused(read, save):
    for content in (
        save(np.save, A),
        save(sparse.save_npz, sparse.csr_array(A)),
        save(scipy.io.savemat, {"A": A}),
        save(scipy.io.savemat, {"A": A}, do_compression=True),
        save.hdf5(A),
        save.xlsx({"a": [[1, 2]]}),
        json.dumps(nx.adjacency_data(GRAPH)),
    ):
        with pytest.raises(ValueError, match="short"):
            read(content[:-20])
