"""GraphML and GEXF, read as a stream by expat. No entity is expanded and nothing is fetched."""

import re
from dataclasses import dataclass, field
from xml.parsers import expat

from .._columns import is_time
from .._network import Network
from .common import Declared, line_at
from .request import Request

_MAX_DEPTH = 200
_BLOCK = 2**22
_ENTITY = re.compile(rb"&(?!(?:amp|lt|gt|quot|apos);)[A-Za-z_][\w.-]{0,80};")
_CUT_SHORT = ("no element found", "unclosed token", "unclosed CDATA section", "partial character")
_GEXF_TIMES = ("start", "end", "startopen", "endopen", "timestamp", "timestamps", "intervals")


@dataclass
class _Item:
    """A node or an edge that is still open, with the values found inside it."""

    attributes: dict[str, str]
    line: int
    depth: int
    values: dict[str, str] = field(default_factory=dict)


def parse(data: bytes, request: Request) -> Network:
    # The text is UTF-8 by now, whatever it declares.
    parser = expat.ParserCreate("utf-8")
    text = data.lstrip()
    skipped = line_at(data, len(data) - len(text)) - 1
    n_nodes, n_edges = (data.count(b"<" + x) + data.count(b":" + x) for x in (b"node", b"edge"))
    copies = len(data) * (1 if text is data else 2) // 2 + 4 * min(len(data), _BLOCK)
    reader = _Reader(parser, Declared(request, n_nodes, n_edges, copies), skipped)

    def doctype(name: str, system: str | None, public: str | None, subset: int) -> None:
        # With an external DTD, expat would drop an unknown entity from a name without a word.
        if b"<!ENTITY" in text or _ENTITY.search(text):
            raise ValueError(f"line {reader.line} brings in XML entities, which are not expanded")

    parser.StartDoctypeDeclHandler = doctype
    parser.StartElementHandler = reader.start
    parser.EndElementHandler = reader.end
    parser.CharacterDataHandler = reader.characters
    parser.buffer_text = True
    try:
        for start in range(0, len(text), _BLOCK):
            parser.Parse(text[start : start + _BLOCK], False)
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        if cause in _CUT_SHORT:
            raise ValueError("the file is cut short: its XML ends inside an element") from None
        raise ValueError(f"line {error.lineno + skipped} is malformed XML: {cause}") from None
    return reader.graph.network()


class _Reader:
    """The two formats differ in little but where they keep labels and weights."""

    def __init__(self, parser: expat.XMLParserType, graph: Declared, skipped: int) -> None:
        self.parser, self.graph, self.skipped = parser, graph, skipped
        self.path: list[str] = []
        self.items: list[_Item] = []
        self.directed: list[bool] = []  # the default of each graph that is open
        self.n_graphs = 0
        self.keys: dict[tuple[str, str], str] = {}  # GEXF numbers those of nodes and edges apart
        self.owner = "all"  # of the attributes that are being declared
        self.key = ""  # of the value whose text is being collected
        self.declared = ""  # the name of the last attribute, if edges can have it
        self.text: list[str] = []

    @property
    def line(self) -> int:
        return self.parser.CurrentLineNumber + self.skipped

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, parent = tag.rpartition(":")[2], self.path[-1] if self.path else None
        self.path.append(tag)
        if parent is None and tag not in ("graphml", "gexf"):
            raise ValueError(f"this XML is <{tag:.40}>, and neither GraphML nor GEXF")
        if parent is None and tag == "gexf":
            self.graph.defaults["weight"] = "1"  # which Gephi does not write
        if len(self.path) > _MAX_DEPTH:
            raise ValueError(f"line {self.line} nests more than {_MAX_DEPTH} elements")
        if tag in ("node", "edge") and parent in ("graph", "nodes", "edges"):
            self.items.append(_Item(attributes, self.line, len(self.path)))
        elif tag == "graph":
            self.n_graphs += len(self.path) == 2
            if self.n_graphs > 1:
                raise ValueError(f"line {self.line} begins a second graph; a file must hold one")
            default = attributes.get("edgedefault", attributes.get("defaultedgetype"))
            self.directed.append(default == "directed")
        elif tag == "hyperedge":
            raise ValueError(f"line {self.line} has a hyperedge, and only edges can be read")
        elif tag in ("key", "attribute") and "id" in attributes:
            name = attributes.get("attr.name", attributes.get("title", attributes["id"]))
            self.keys[self.owner, attributes["id"]] = name.lower()
            self.declared = name.lower() * (attributes.get("for", self.owner) in ("edge", "all"))
        elif tag == "default" and parent in ("key", "attribute") and not self.items:
            self.key, self.text = self.declared, []
        elif tag == "attributes":
            self.owner = attributes.get("class", "all")
        elif tag == "data" and parent not in ("node", "edge"):
            pass  # it describes a port or a nested graph
        elif self.items and tag in ("data", "NodeLabel"):  # the second is yEd's
            self.key, self.text = self._name(attributes.get("key", "label")), []
        elif self.items and tag == "attvalue":
            key = attributes.get("for", attributes.get("id", ""))
            self.items[-1].values[self._name(key)] = attributes.get("value", "")
        elif self.items and tag in ("spell", "slice"):
            self.items[-1].values["time"] = ""

    def _name(self, key: str) -> str:
        owner = self.path[self.items[-1].depth - 1]
        return self.keys.get((owner, key), self.keys.get(("all", key), key))

    def characters(self, text: str) -> None:
        if self.key:
            self.text.append(text)

    def end(self, _: str) -> None:
        depth, tag = len(self.path), self.path.pop()
        if tag == "graph":
            self.directed.pop()
        elif self.key and tag == "default" and not self.items:
            self.graph.defaults[self.key], self.key = "".join(self.text), ""
        elif self.key and self.items and tag in ("data", "NodeLabel"):
            if text := "".join(self.text).strip():
                self.items[-1].values.setdefault(self.key, text)
            self.key = ""
        elif self.items and self.items[-1].depth == depth:
            item = self.items.pop()
            given, values = item.attributes, item.values
            if tag == "node":
                label = given.get("label") or values.get("label") or values.get("name")
                self.graph.node(given.get("id"), label, item.line)
                return
            has = values | given
            timed = any(map(is_time, values)) or any(name in given for name in _GEXF_TIMES)
            self.graph.edge(given.get("source"), given.get("target"), item.line, has, timed)
            own = given.get("directed", given.get("type"))
            directed = own in ("true", "1", "directed") if own else any(self.directed[-1:])
            self.graph.directed.append(directed)
