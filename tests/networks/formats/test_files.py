"""Real files, packing, limits and options."""

import bz2
import gzip
import io
import json
import lzma
import tarfile
import zipfile

import pytest

from sisnet.networks import as_network, read_network
from sisnet.networks._formats import source, table
from sisnet.theory import threshold

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*which were dropped")
EDGES = b"1 2\n2 30\n"


def zipped(files):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def tarred(files):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w") as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return file.getvalue()


PACKERS = {
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lambda x: lzma.compress(x, preset=0),
    "zip": lambda x: zipped({"g/": "", "g/ReadMe.txt": "a b", "g/g.txt": x, "__MACOSX/._g": "c"}),
    "konect": lambda x: bz2.compress(tarred({"g/README.g": b"", "g/meta.g": b"", "g/out.g": x})),
}


def test_real_files_match_their_manifest(shared):
    for entry in json.loads((shared / "networks" / "manifest.json").read_text()):
        g = as_network(shared / "networks" / entry["file"])
        counts = [entry[x] for x in ("n_nodes", "n_edges", "k_max")]
        assert [g.n_nodes, g.n_edges, g.degrees.max()] == counts
        for method in "hmf", "qmf":
            assert threshold(g, method=method) == pytest.approx(entry[method], rel=1e-8)


@pytest.mark.parametrize("pack", PACKERS.values(), ids=PACKERS)
def test_packed_files_are_read_whole_or_refused(read, pack, monkeypatch):
    packed = pack(EDGES)
    assert read(packed).edges().tolist() == [[1, 2], [2, 30]]
    with pytest.raises(ValueError, match="cut short or damaged"):
        read(packed[:-9])
    monkeypatch.setattr(source, "FREE_BYTES", 1000)
    with pytest.raises(ValueError, match="which is the limit"):
        read(pack(b"\n" * 10**6))


def test_limits_on_a_file_and_a_line(read, monkeypatch):
    monkeypatch.setattr(table, "MAX_LINE", 100)
    with pytest.raises(ValueError, match="line 3 is longer than 100"):
        read(EDGES + b"1 " * 60)
    monkeypatch.setattr(source, "MAX_BYTES", 8)
    with pytest.raises(ValueError, match="9 bytes, and the limit is 8"):
        read(EDGES)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"\x89PNG\r\n\x1a\n\0\0", "not a text file"),
        ("1 2\n".encode("utf-16")[:-1], "cut short"),
        (gzip.compress(b""), "empty"),
        (gzip.compress(gzip.compress(gzip.compress(gzip.compress(EDGES)))), "more than 3 times"),
        (zipped({"a.csv": EDGES, "b.csv": EDGES}), "2 files .* 'a.csv', 'b.csv'"),
        (zipped({"README": EDGES}), "0 files"),
        (zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "document"),
        ("<!DOCTYPE html>\n<p>Not found</p>", "web page"),
        ('{"name": "x", "size": 3}', "JSON holds no network"),
        (b"\x80\x04\x95\x00\x00", "a pickle"),
        ("digraph G {\na -> b\n}", "DOT"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_what_is_no_network_is_named(read, content, cause):
    with pytest.raises(ValueError, match=f"edges.txt: .*{cause}"):
        read(content)


def test_bad_arguments(read, tmp_path):
    for path in tmp_path, tmp_path / "absent.txt":
        with pytest.raises(OSError, match=path.name):
            read_network(path)
    for columns in (1, 1), (0, -1), (0,), "ab":
        with pytest.raises(ValueError, match="column"):
            read(EDGES, columns=columns)
    with pytest.raises(ValueError, match="one of edgelist"):
        read(EDGES, format="csv")
    with pytest.raises(ValueError, match="is for edge lists"):
        read("*Vertices 2\n*Edges\n1 2\n", columns=(0, 1))
