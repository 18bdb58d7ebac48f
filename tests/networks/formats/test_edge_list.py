from dataclasses import asdict

import numpy as np
import pytest

from sisnet.networks import as_network

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*which were dropped")


@pytest.mark.parametrize(
    "content",
    [
        "1 2\n2 30\n",
        "  1   2  \n\n \t \n2\t30",
        "\ufeff1,2\r\n2,30\r\n,\r\n",
        "1\t2\r2 30\r",
        "1;2;0,5\n2;30;1,5\n",
        "1, 2,\n2, 30,\n",
        '"1","2"\n"2","30"\n',
        "# a, b\n% c\n1 2 # first, of two\n  # d\n2 30\n",
        "1,2 # first\n2,30\n",
        "1 2 0.5 100\n2 30 1e3 200\n",
        "1 2\t100\n2 30\t200\n",
        "1 2 {'weight': 1, 'kind': 'a b'}\n2 30 {}\n",
        "1.000e+00 2.000e+00\n2.000e+00 3.000e+01\n",
        "SOURCE,TARGET\n1,2\nSOURCE,TARGET\n2,30\n",
        "caller callee\n1 2\n2 30\n",
        "time,caller,callee\n5,1,2\n6,2,30\n",
        ",to,weight,from\n0,1,9,2\n1,2,9,30\n",
        "Contacts, spring 2020\n\nwho,whom\n1,2\n2,30\n",
        "Contacts,,\n,,\nSource,Target,Weight\n1,2,3\n2,30,4\n",
        "Contacts from ward A to B\n1 2\n2 30\n",
        "My own survey\nsecond wave, cleaned\ncaller callee\n1 2\n2 30\n",
        "sep=;\nfrom;to\n1;2\n2;30\n",
        "Ward contacts\n100 1 2\n120 2 30\n",
        "visit,p1,p2\n1,1,2\n1,2,30\n",
        "Contacts, 2020\nSource,Target\n1,2\n2,30\n",
        "1 2 #first\n2 30\n",
        "1|2\n2|30\n",
        "1 -> 2\n2 -> 30\n",
        "1\xa02\n2\xa030\n\x1a",
        "1\t\t2\n2\t30\n",
        ",1,2\n,2,30\n",
        ",0,1\n0,1,2\n1,2,30\n2,1,2\n",
        '"a" "b"\n"1" 1 2\n"2" 2 30\n',
        "id,a,b\n1,1,2\n2,2,30\n",
        "0.5 1 2\n0.7 2 30\n",
        "2020-01-31 12:00:00 1 2\n2020-01-31 12:05:00 2 30\n",
        "1600000000 1 2\n1600000007 2 30\n",
        "# t i j\n1 1 2\n2 2 30\n",
        'source,target,note\n1,2,"met twice,\n3,4"\n2,30,\n',
        "source,target,tags\n1,2,a;b\n2,30,c;d\n",
        "1 2\n2 30\n".encode("utf-16-le"),
        "1 2\n2 30\n".encode("utf-16-be"),
        "1 2\n2 30\n".encode("utf-32"),
        "u\tv\n1\t2\n2\t30\n".encode("utf-16"),
    ],
)
def test_files_as_people_save_them_read_like_a_clean_one(read, content):
    assert read(content).edges().tolist() == [[1, 2], [2, 30]]


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ('Source,Target\n"Lee, Ann",Bo Li\n', [("Lee, Ann", "Bo Li")]),
        ("node1\tnode2\nLee, Ann\tBo Li\n", [("Lee, Ann", "Bo Li")]),
        ("Source,Target\nAldi,Target\n", [("Aldi", "Target")]),
        ("who,whom,weight\nann,bo,1\n", [("ann", "bo")]),
        ('"Ann Lee" bo\nbo C#\n', [("Ann Lee", "bo"), ("bo", "C#")]),
        ("flat # 4,NA\nNA,null\n", [("flat # 4", "NA"), ("NA", "null")]),
        ("a b {'x': 1, 'y': 2}\nc b {'x': 1, 'y': 2}\n", [("a", "b"), ("c", "b")]),
        ("node1 node2\nnode2 node3\n", [("node1", "node2"), ("node2", "node3")]),
        ("a b 1\nc d 2\n", [("a", "b"), ("c", "d")]),
        ("a b 0,5\nb c 1,25\n", [("a", "b"), ("b", "c")]),
        ("#metoo,#blm\n#blm,#vote\n", [("#metoo", "#blm"), ("#blm", "#vote")]),
        ('from,to\n"#1 fan","Bo ""B"" Li"\n', [("#1 fan", 'Bo "B" Li')]),
        ("0,1\nann,bo\nbo,cy\n", [("ann", "bo"), ("bo", "cy")]),
        ("3,ann,bo\n1,bo,cy\n", [("ann", "bo"), ("bo", "cy")]),
        ("Zoe\u0308,Al\nZoë,Bo\n", [("Zoë", "Al"), ("Zoë", "Bo")]),
        ("Zoë,Al\n".encode() + "Zoë,Bo\n".encode("cp1252"), [("Zoë", "Al"), ("Zoë", "Bo")]),
        ("Person A,Person B\nPerson B,Cy\n", [("Person A", "Person B"), ("Person B", "Cy")]),
        ("Hero 1,Hero 2\nann,bo\n", [("ann", "bo")]),
        ("1 2 src dst\n2 3 src dst\n", [(1, 2), (2, 3)]),
        ("007 7\n", [("007", "7")]),
        (f"{2**64} {2**64 + 1}\n1 {2**64}\n", [(2**64, 2**64 + 1), (1, 2**64)]),
        ("Zoë,Œil\n".encode("cp1252"), [("Zoë", "Œil")]),
    ],
)
def test_labels_stay_what_they_are(read, content, edges):
    assert read(content).edges().tolist() == as_network(edges).edges().tolist()


@pytest.mark.parametrize("content", ["cat,dog\nann,bo\nbo,cy\n", "v1,v2\nv3,v4\nv4,v5\n"])
def test_a_possible_header_gives_a_warning_that_the_option_settles(read, content):
    with pytest.warns(UserWarning, match="line 1 .* may be a header"):
        assert read(content).n_edges == 3
    assert read(content, header=False).n_edges == 3
    assert read(content, header=True).n_edges == 2


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        ("1 2\n2 3\n3 x\n", "line 3 names the node 'x'"),
        ("1,2\n2,3\n#REF!,1\n", "line 3 names the node '#REF!'"),
        ("wave,x,y\n1,1,2\n1,2,3\n2,1,3\n2,3,1\n", "--columns 2,3"),
        ("1 2\n2 3\n3 1 7\n", "line 3 has 3 fields"),
        ("Ann Lee Bo Li\nAnn Lee Cy Wu\n", "a name with a space"),
        ("source,target,weight\n1,2,3\n2,3,0\n", "line 3 has a weight of zero or less"),
        ("1 2 1\n2 3 -0.5\n", "line 2 has a weight of zero or less"),
        ("from,to\nann,bo\n#1 fan,bo\n", "line 3 .* read as an edge"),
        ("ann bo\nbo cy\n#ann cy\n", "line 3 .* read as a comment"),
        ("# Nodes: 9 Edges: 12\n1 2\n", "declares 12 edges and lists 1"),
        ("3\n1 2\n2 3\n", "line 1 .* title"),
        ("6 5\n0 1\n1 2\n2 3\n3 4\n4 5\n", "line 1 .* may count"),
        ("user,movie\n1,2\n2,1\n", "--format bipartite"),
        ("1.23457E+18,5\n5,6\n", "line 1 .* rounded"),
        ("Иван,Анна\n".encode("cp1251"), "line 1 is not UTF-8"),
    ],
)
def test_an_odd_line_gives_a_warning(read, content, doubt):
    with pytest.warns(UserWarning, match=doubt):
        read(content)


def lines(*columns):
    return "".join(" ".join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


def contacts(n, m):
    rng = np.random.default_rng(1)
    u = rng.integers(n, size=m)
    return u, (u + rng.integers(1, n, size=m)) % n


@pytest.mark.parametrize(("n", "m"), [(5, 8), (50, 300), (10**5, 2000)])
def test_a_time_is_not_taken_for_a_node(read, outcome, n, m):
    u, v = contacts(n, m)
    right = as_network(np.c_[u, v])
    for times in 20 * (1 + np.arange(m) // 2), 1_600_000_000 + 7 * np.arange(m):
        g = read(lines(times, u, v))
        assert np.array_equal(g.edges(), right.edges())
        assert (g.dropped.times, g.dropped.weights) == (m, 0)
    for other in 7 + np.arange(m), 10 * n + np.arange(m) % 3:
        found = outcome(lines(other, u, v))
        told = found if isinstance(found, str) else "".join(found[3])
        assert "(--columns 2,3)" in told or found[1] == right.edges().tolist()
        assert read(lines(other, u, v), columns=(1, 2), simple=False).n_edges == m


@pytest.mark.parametrize(("n", "m", "top"), [(10, 30, 5), (100, 300, 100), (10**5, 2000, 10)])
def test_a_sorted_list_with_weights_like_nodes_is_read_as_it_stands(read, n, m, top):
    edges = as_network(np.c_[contacts(n, m)]).edges()
    weights = np.random.default_rng(2).integers(1, top, size=len(edges))
    g = read(lines(*edges.T, weights))
    assert np.array_equal(g.edges(), edges) and g.dropped.weights == len(edges)


def test_columns_are_chosen_by_position_or_by_name(read):
    content = "Ward 3\nDay,Nurse,Room,Patient\n1,ann,7,bo\n2,ann,7,cy\n"
    for columns in (1, 3), ("nurse", "PATIENT"), (1, "Patient"):
        assert read(content, columns=columns).edges().tolist() == [["ann", "bo"], ["ann", "cy"]]
    for columns, cause in (("nurse", "x"), "no columns are called 'x'"), ((1, 4), "the 4 columns"):
        with pytest.raises(ValueError, match=cause):
            read(content, columns=columns)
    assert read("1.1 1.10\n", columns=(0, 1)).labels.tolist() == ["1.1", "1.10"]


@pytest.mark.parametrize(
    ("content", "counts"),
    [
        ("1 2\n2 1\n3 3\n", {"loops": 1, "repeats": 1}),
        ("# Directed graph: x\n1 2\n2 3\n", {"directions": 2}),
        ("% asym posweighted\n1 2 1 5\n2 3 1 4\n", {"directions": 2, "weights": 2, "times": 2}),
        ("Source,Target,Type,Id\n1,2,Directed,0\n2,3,Undirected,1\n", {"directions": 1}),
        ("from,to,date,weight\n1,2,5 May,\n2,3,6 May,4\n", {"weights": 1, "times": 2}),
    ],
)
def test_what_is_dropped_is_counted(read, content, counts):
    assert {name: n for name, n in asdict(read(content).dropped).items() if n} == counts


def test_the_sides_of_a_bipartite_network_stay_apart(read):
    edges = [["left:1", "right:1"], ["left:1", "right:2"], ["left:2", "right:1"]]
    assert read("% bip unweighted\n% 3 2 2\n1 1\n1 2\n2 1\n").edges().tolist() == edges
    assert read("1 1\n1 2\n2 1\n", format="bipartite").edges().tolist() == edges


def test_adjacency_lists(read):
    content = "1 2 3 4\n2 3 4\n3 4\n5\n"
    with pytest.raises(ValueError, match="--format adjlist"):
        read(content)
    for g in (
        read(content, name="g.adjlist"),
        read("1: 2,3,4\n2: 3,4\n3: 4\n5:\n", format="adjlist"),
    ):
        assert g.degrees.tolist() == [3, 3, 3, 3, 0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("# nothing\n", "no edges"),
        ("source,target\n", "no edges"),
        ("# c\r\n1 2\r\n\r\n3\r\n", "line 4 "),
        ("1,\n,3\n", "no row names two nodes"),
        ("1 2\n3 # lost\n", "line 2 "),
        ("a\tb\nb\tc\nAnn Lee\n", "line 3 "),
        ("a b\nb c\nb Ann Lee\n", "line 3 .* double quotes"),
        ("from,to\na,b\nLee, Ann,b\nb,c\n", "line 3 .* double quotes"),
        ('a,b\nb,"c\n', "line 2 .* quote"),
        ('a b\nb "c\n', "line 2 .* quote"),
        ("1 2\n2 0.5\n", "line 2 .* fraction"),
        ("(1, 2)\n(2, 3)\n", "brackets"),
        ("(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}\n", "brackets"),
        ("100 1 2\n130 3 4\n", "--columns 2,3"),
        ("start,end,a,b\n5,9,1,2\n9,11,2,3\n", "--columns 3,4"),
        ("Id,Label\n1,ann\n2,bo\n", "names no two nodes"),
    ],
)
def test_a_bad_file_is_named_with_the_cause(read, content, cause):
    with pytest.raises(ValueError, match=f"edges.txt: .*{cause}"):
        read(content)
