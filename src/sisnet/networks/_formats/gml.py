"""GML: nested lists of keys and values."""

import re
from collections.abc import Iterator

from .._columns import is_time
from .._network import Network
from .common import Declared, unescaped
from .request import Request

_TOKEN = re.compile(r'#[^\n]*+|"(?:\\"(?![\s\]])|[^"])*+"|[\[\]"]|[^\s\[\]"]++')
_KEY = re.compile(r"[^\W\d][\w.-]*")
_WHOLE = re.compile(r"\+?0*(\d+?)(?:\.0*)?")
_NODE, _EDGE = rb"(?i)node\s*+[\[#]", rb"(?i)edge\s*+[\[#]"
_MAX_DEPTH = 100


def _tokens(text: str) -> Iterator[tuple[int, str]]:
    line, last = 1, 0
    for token in _TOKEN.finditer(text):
        line += text.count("\n", last, token.start())
        last = token.start()
        if token[0] == '"':
            raise ValueError(f"line {line} has a quote that is not closed: is the file cut short?")
        if token[0][0] != "#":
            yield line, token[0]


def _value(token: str, key: str) -> str:
    if token[0] == '"':
        return unescaped(token[1:-1])
    whole = key in ("id", "source", "target") and len(token) < 100 and _WHOLE.fullmatch(token)
    return whole[1] if whole else token


def parse(data: bytes, request: Request) -> Network:
    n_nodes, n_edges = (sum(1 for _ in re.finditer(x, data)) for x in (_NODE, _EDGE))
    # One character beyond Latin-1 widens the whole of the decoded text.
    graph = Declared(request, n_nodes, n_edges, len(data) * (1 if data.isascii() else 5))
    path: list[str] = []  # the keys of the lists that are open
    item: dict[str, str] = {}
    directions: list[str | None] = []
    key, directed, n_graphs, start = None, "0", 0, 0
    for line, token in _tokens(data.decode()):
        in_item = path in (["graph", "node"], ["graph", "edge"])
        if key is None and token == "]":
            if not path:
                raise ValueError(f"line {line} closes a bracket that is not open")
            kind = path.pop()
            if in_item and kind == "node":
                graph.node(item.get("id"), item.get("label", item.get("name")), start)
            elif in_item:
                timed = any(map(is_time, item))
                graph.edge(item.get("source"), item.get("target"), start, item, timed)
                directions.append(item.get("directed"))
        elif key is None:
            if not _KEY.fullmatch(token):
                raise ValueError(f"line {line} has {token!r:.40} in place of a key")
            key = token.lower()
        elif token == "]":
            raise ValueError(f"line {line} has no value for the key {key!r:.40}")
        elif token == "[":
            path.append(key)
            key = None
            if len(path) > _MAX_DEPTH:
                raise ValueError(f"line {line} nests more than {_MAX_DEPTH} lists")
            if path == ["graph"] and (n_graphs := n_graphs + 1) > 1:
                raise ValueError(f"line {line} begins a second graph, and a file must hold one")
            if len(path) == 2:
                item, start = {}, line
            elif in_item and path[-1] in ("node", "edge"):
                raise ValueError(f"the {path[1]} on line {start} lacks its closing bracket")
        else:
            if in_item:
                if key in item and key in ("id", "source", "target"):
                    raise ValueError(f"line {line} gives the {path[1]} a second {key}")
                item[key] = _value(token, key)
            elif path == ["graph"] and key == "directed":
                directed = _value(token, key)
            key = None
    if path or key:
        raise ValueError("the file is cut short: it ends inside a list, or on a key")
    if not n_graphs:
        raise ValueError("there is no 'graph [', with which a GML network begins")
    graph.directed.extend((x or directed).lower() in ("1", "true") for x in directions)
    return graph.network()
