"""Pajek, GML, GraphML and GEXF."""

import io

import networkx as nx
import pytest

from sisnet.networks import as_network

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*which were dropped")
NODES = '<node id="a"/><node id="b"/>'


@pytest.mark.parametrize("write", [nx.write_pajek, nx.write_gml, nx.write_graphml, nx.write_gexf])
@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiDiGraph])
def test_what_networkx_writes_is_read_back(read, write, kind):
    graph = kind()
    graph.add_node("alone")
    edges = [("Lee, Ann", "Zoë"), ("Zoë", "Lee, Ann"), ("Zoë", "R&D [#1]"), ("NA", "NA")]
    graph.add_edges_from(edges, weight=2.5)
    write(graph, file := io.BytesIO())
    g, right = read(file.getvalue()), as_network(graph)
    assert g.labels.tolist() == right.labels.tolist()
    assert (g._digest, g.dropped) == (right._digest, right.dropped)


@pytest.mark.parametrize(
    "content",
    [
        "*Vertices 4\n*Edgeslist\n2 1 3\n",
        "*Vertices 4\n*Edges\n7: 1 2 1\n4: 2 3\n",
        '% c\n*Network n\n*VERTICES 4\n*Arcs :1 "likes"\n1 2 1 c Blue\n*arcslist\n2 3\n',
        "*Vertices 4\n*Matrix\n0 1 0 0\n1 0\n2 0\n0 2 0 0\n0 0 0 0\n",
        '*Vertices 4\n1 "a b"\n2 c\n3 d\n4 e\n*Edges\n"a b" c\nc d\n*Partition p\n*Vertices 4\n1\n',
        "graph [ edge [ source 1 target 2 ] edge [ source 2 target 1 ] edge [ source 2 target 3 ]"
        " node [ id 1 graphics [ id 9 ] ] node [ id 2 ] # ]\n node [ id 3 ] node [ id 4 ] ]",
        '\n<?xml version="1.0"?><!DOCTYPE graphml SYSTEM "graphml.dtd"><graphml><graph>'
        '<node id="1"/><node id="4"><graph><node id="2"/><node id="3"/>'
        '<edge source="2" target="3"/></graph></node>'
        '<edge source="1" target="2"/></graph></graphml>',
    ],
)
def test_every_way_to_list_a_path_and_a_lone_node(read, content):
    assert read(content).degrees.tolist() == [1, 2, 1, 0]


@pytest.mark.parametrize(
    "content",
    [
        '<graphml><key id="n" attr.name="name"/><graph><node id="a"><port name="p">'
        '<data key="n">x</data></port></node><node id="b"><graph><data key="n">y</data></graph>'
        '</node><edge source="a" target="b"/></graph></graphml>',
        '<gexf><graph><attributes class="node"><attribute id="0" title="size"/></attributes>'
        '<attributes class="edge"><attribute id="0" title="name"/></attributes><nodes>'
        '<node id="a"><attvalues><attvalue for="0" value="3"/></attvalues></node><node id="b"/>'
        '</nodes><edges><edge source="a" target="b"/></edges></graph></gexf>',
    ],
)
def test_a_node_does_not_take_the_name_of_something_else(read, content):
    assert read(content).labels.tolist() == ["a", "b"]


def test_a_two_mode_matrix(read):
    assert read("*Vertices 3 1\n*Matrix\n1 1\n").edges().tolist() == [[1, 2], [1, 3]]


@pytest.mark.parametrize(
    "content",
    [
        '*Vertices 3\n1 "Li"\n2 "L&#105;"\n3 "Zo&euml;"\n*Edges\n1 2 1 [3-5]\n',
        'graph [ node [ id 1 label "Li" ] node [ id 2 label "Li" ] node [ id 3 label "Zo&euml;" ]'
        " edge [ source 1 target 2 time 3 ] ]",
        '<graphml><key id="d" attr.name="Name"/><graph><node id="1"><data key="d">Li</data></node>'
        '<node id="2"><data key="y"><y:NodeLabel>Li<y:Model/></y:NodeLabel></data></node>'
        '<node id="3"><data key="d">Zoë</data></node>'
        '<edge source="1" target="2"><data key="time">3</data></edge></graph></graphml>',
        '<?xml version="1.0" encoding="macintosh"?><gexf><graph><nodes><node id="1" label="Li"/>'
        '<node id="2" label="Li"/><node id="3" label="Zoë"/></nodes>'
        '<edges><edge source="1" target="2" start="3"/></edges></graph></gexf>'.encode("macintosh"),
    ],
)
def test_namesakes_stay_two_nodes(read, content):
    g = read(content)
    assert (g.labels.tolist(), g.n_edges, g.dropped.times) == (["Li (1)", "Li (2)", "Zoë"], 1, 1)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("*Vertices 2\n*Edges\n1 3\n", "line 3 names '3'"),
        ("*Vertices 2\n*Edges\n1 2\n2", "line 4 does not name two"),
        ("*Vertices 2\n*Matrix\n0 1\n", "cut short"),
        ("*Vertices 2\n*Edges\n1 2\n*Vertices 2\n", "line 4 begins a second"),
        ("*Vertices 99999999999\n*Edges\n1 2\n", "line 1 declares .* limit"),
        ("graph [ node [ id 1 ]", "cut short"),
        ("graph [ node [ id 1 ]\nnode [ id 1 ] ]", "line 2 has a second node"),
        ("graph [ node [ id 1 ]\nedge [ source 1 target 2 ] ]", "line 2 has an edge to '2'"),
        ("graph [ " + "a [ " * 200, "nests"),
        (f"<graphml><graph>{NODES}", "cut short"),
        (f"\n<graphml><graph>{NODES}\n</graphml>", "line 3 is malformed"),
        (f'<graphml><graph>{NODES}\n<edge source="a"/></graph></graphml>', "line 2 has an edge"),
        (f"<graphml><graph>{NODES}<hyperedge/></graph></graphml>", "hyperedge"),
        ("<graphml><graph/><graph/></graphml>", "second graph"),
        ('<!DOCTYPE g [<!ENTITY x "y">]><gexf><node id="&x;"/></gexf>', "entities"),
        ('<!DOCTYPE g SYSTEM "g.dtd"><gexf><node id="a&x;"/></gexf>', "entities"),
        ('<?xml version="1.0"?><svg/>', "neither"),
    ],
)
def test_a_bad_file_is_named_with_the_cause(read, content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content)
