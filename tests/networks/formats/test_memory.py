"""What each reader says that it needs is held to what it takes."""

import functools
import gzip
import json
import tracemalloc

import numpy as np
import pytest
import scipy.io
from scipy import sparse

from sisnet import _memory
from sisnet.networks import read_network

M = 4000
BANNER = "%%MatrixMarket matrix coordinate pattern general\n"


def each(form, items):
    return "".join(form.format(*(x if isinstance(x, list) else [x])) for x in items)


@functools.cache
def files(n, save):
    """For each format, a way to write M edges among n nodes, and the options to read them."""
    edges = np.random.default_rng(1).integers(1, n + 1, (M, 2))
    nodes, pairs = range(1, n + 1), edges.tolist()
    a = sparse.coo_array((np.ones(M), (edges - 1).T), shape=(n, n)).tocsr()
    dense = (np.random.default_rng(1).random((150, 150)) < (0.5 if n < M else 0.2)).astype(np.int8)
    lists = np.split(a.indices + 1, a.indptr[1:-1])
    xml = each('<node id="n{}"/>', nodes), each('<edge source="n{}" target="n{}"/>', pairs)
    links = [{"source": u, "target": v} for u, v in pairs]
    return {
        "edgelist": lambda: each("{} {}\n", pairs),
        "named": lambda: gzip.compress(each("n{},n{}\n", pairs).encode()),
        "bipartite": lambda: each("{} {}\n", pairs),
        "adjlist": lambda: "".join(f"n{i}{each(' n{}', x)}\n" for i, x in enumerate(lists, 1)),
        "sif": lambda: each("n{} pp n{}\n", pairs),
        "matrix": lambda: "".join(" ".join(map(str, row)) + "\n" for row in dense),
        "mtx": lambda: f"{BANNER}{n} {n} {M}\n" + each("{} {}\n", pairs),
        "bipartite mtx": lambda: f"{BANNER}{3 * n} {3 * n} 1\n1 1\n",
        "pajek": lambda: (
            f"*Vertices {n}\n" + each('{0} "n{0}"\n', nodes) + "*Edges\n" + each("{} {}\n", pairs)
        ),
        "gml": lambda: (
            "graph ["
            + each('node [ id {0} label "n{0}" ]\n', nodes)
            + each("edge [ source {} target {} ]\n", pairs)
            + "]"
        ),
        "graphml": lambda: "<graphml><graph>{}{}</graph></graphml>".format(*xml),
        "gexf": lambda: "<gexf><graph><nodes>{}</nodes><edges>{}</edges></graph></gexf>".format(
            *xml
        ),
        "json": lambda: json.dumps({"nodes": [{"id": i} for i in nodes], "links": links}),
        "json lists": lambda: json.dumps({i: x.tolist() for i, x in enumerate(lists, 1)}),
        "archive": lambda: save.zip(
            {
                "edges.csv": each("{},{}\n", pairs),
                "nodes.csv": "# index, name\n" + each("{0},n{0}\n", nodes),
            }
        ),
        "npz": lambda: save(sparse.save_npz, a),
        "npy": lambda: save(np.save, dense),
        "npy edges": lambda: save(np.save, edges),
        "mat": lambda: save(scipy.io.savemat, {"A": a}, do_compression=True),
        "mat 7.3": lambda: save.hdf5(a.tocsc()),
        "xlsx": lambda: save.xlsx({"a": [[f"n{u}", f"n{v}"] for u, v in pairs[: M // 3]]}),
    }


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("n", [M // 20, M], ids=["dense", "sparse"])
@pytest.mark.parametrize("kind", files(2, None))
def test_the_estimate_covers_the_peak_and_not_much_more(kind, n, save, tmp_path, monkeypatch):
    content = files(n, save)[kind]()
    path = tmp_path / f"g.{kind}"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    format = "bipartite" if kind.startswith("bipartite") else None
    read_network(path, format=format)  # so that imports are not measured
    estimate = 0

    def require(n_bytes, work):
        nonlocal estimate
        estimate = max(estimate, n_bytes)

    monkeypatch.setattr(_memory, "require", require)
    # The sample that a layout is judged from has a fixed size, which is small only in a large file.
    for name in "HEAD_ROWS", "_HEAD_FIELDS", "_SPREAD_ROWS":
        monkeypatch.setattr(f"sisnet.networks._formats.heading.{name}", 30)
    tracemalloc.start()
    try:
        read_network(path, format=format)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak <= estimate <= 4 * peak


@pytest.mark.parametrize(
    "content",
    [f"{BANNER}1000000 1000000 1\n1 1\n", "graph [" + "node [ id 1 ]" * 10**6],
    ids=["mtx", "gml"],
)
def test_a_file_that_cannot_fit_is_refused(read, monkeypatch, content):
    monkeypatch.setattr(_memory, "total", lambda: 3e8)
    with pytest.raises(ValueError, match="GB of memory"):
        read(content, format="bipartite" if "%%" in content else None)
