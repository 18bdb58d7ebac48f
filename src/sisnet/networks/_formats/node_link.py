"""JSON: the node-link form of networkx and d3, Cytoscape's, or a list or dict of edges."""

import json
import re
from typing import Any

import numpy as np

from .._columns import end_columns, is_time, is_weight
from .._network import Network
from . import objects
from .common import build, display_labels, sign, undirected_entries
from .request import Request
from .weights import Attributes

# No line of JSON begins like this: it is a comment, or the fence around code that was pasted.
_WRAPPING = re.compile(rb"^(?:#|//|```).*", re.MULTILINE)


def parse(data: bytes, request: Request) -> Network:
    values, lists = data.count(b",") + 1, data.count(b"{") + data.count(b"[")
    request.held += 100 * values + 170 * lists + len(data)
    request.require(len(data) * (1 if data.isascii() else 5), f"reading {values:,} values")
    try:
        content = json.loads(_WRAPPING.sub(b"", data))
    except json.JSONDecodeError as error:
        raise ValueError(
            f"line {error.lineno} is malformed JSON, or cut short: {error.msg}"
        ) from None
    except RecursionError:
        raise ValueError("the JSON nests too many lists") from None
    for wrapper in "graph", "elements":
        if isinstance(content, dict) and "nodes" not in content:
            inner = content.get(wrapper)
            content = inner if isinstance(inner, dict) and "nodes" in inner else content
    if isinstance(content, list) and content and isinstance(content[0], dict):
        content = {"links": content}
    if isinstance(content, dict) and {"links", "edges", "adjacency"} & set(content):
        try:
            return _graph(content, request)
        except (TypeError, AttributeError, KeyError, RecursionError):
            raise ValueError("this JSON has edges, but not in the node-link form") from None
    if isinstance(content, dict) and all(isinstance(x, list) for x in content.values()):
        # A key is always text, and a neighbour need not be.
        numbers = {str(x) for row in content.values() for x in row if type(x) is int}
        if numbers and all(x.removeprefix("-").isdecimal() for x in content):
            content = {int(x): row for x, row in content.items()}
    elif not isinstance(content, list) and not _is_nested(content):
        raise ValueError('this JSON holds no network: it needs "nodes", and "links" or "edges"')
    return objects.convert(content, request)


def _is_nested(content: Any) -> bool:
    """Whether this is a dict of dicts whose inner keys are nodes too."""
    nested = isinstance(content, dict) and all(isinstance(x, dict) for x in content.values())
    return nested and all(x in content for row in content.values() for x in row)


def _hashable(key: Any) -> Any:
    return tuple(map(_hashable, key)) if isinstance(key, list) else key


def _inner(item: Any) -> Any:
    """Cytoscape wraps each node and edge."""
    return item["data"] if isinstance(item, dict) and isinstance(item.get("data"), dict) else item


def _graph(content: dict[str, Any], request: Request) -> Network:
    request.refuse_options("node-link JSON")
    nodes = content.get("nodes", [])
    nodes = [x if isinstance(x, dict) else {"id": x} for x in map(_inner, nodes)]
    has_ids = all("id" in x or "key" in x for x in nodes)
    labels = [_hashable(x.get("id", x.get("key", x.get("name", i)))) for i, x in enumerate(nodes)]
    links = content.get("links", content.get("edges"))
    if links is None:
        rows = zip(labels, content["adjacency"], strict=False)
        links = [{**x, "source": node, "target": x["id"]} for node, row in rows for x in row]

    keys, weights, times, attributes = [], 0, 0, Attributes(request)
    kinds: dict[tuple[str, ...], Any] = {}  # most edges have the same attributes
    for i, link in enumerate(map(_inner, links)):
        link = (
            dict(zip(("source", "target", "weight"), link, strict=False))
            if isinstance(link, list)
            else link
        )
        if (names := tuple(link)) not in kinds:
            kinds[names] = end_columns(names), [*filter(is_weight, names)], any(map(is_time, names))
        pair, weight, timed = kinds[names]
        if pair is None:
            raise ValueError(f"edge {i + 1} of the JSON has no source or no target: {link!r:.60}")
        keys += [_hashable(link[names[j]]) for j in pair]
        weights, times = weights + bool(weight), times + timed
        inner = link.get("attributes", link.get("metadata"))
        attributes.add(inner | link if isinstance(inner, dict) else link)
        if weight and sign(str(link[weight[0]])) <= 0:
            request.doubt_weight(i + 1, "edge")

    labels = labels or list(dict.fromkeys(keys))
    position = {label: i for i, label in enumerate(labels)}
    by_place = all(type(x) is int and 0 <= x < len(labels) for x in keys)
    if by_place and nodes and (not has_ids or not all(x in position for x in keys)):
        ends = keys  # as in the early versions of d3 and networkx
        if len(position) < len(labels):
            labels = display_labels([str(i) for i in range(len(labels))], [*map(str, labels)])
    elif unknown := [x for x in keys if x not in position][:1]:
        raise ValueError(f"the JSON has an edge to {unknown[0]!r:.60}, which no node is")
    else:
        ends = [position[x] for x in keys]
    directions = len(ends) // 2 * (content.get("directed") is True)
    counts = {"directions": directions, "weights": weights, "times": times}
    values = attributes.values(lambda i: f"edge {i + 1}")
    pairs, mutual = np.array(ends, np.int64).reshape(-1, 2), content.get("directed") is False
    if "links" not in content and "edges" not in content and not directions:
        # This form lists an undirected edge at both of its ends.
        mutual = False
        if request.weighted:
            pairs, values, _ = undirected_entries(pairs, request, values)
    return build(labels, pairs, request, values, mutual, **counts)
