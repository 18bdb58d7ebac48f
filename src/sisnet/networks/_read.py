"""read_network: check the options, tell the format, and hand the text to its parser."""

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .._progress import warn
from ._formats import (
    binary,
    edge_list,
    gml,
    heading,
    market,
    markup,
    matrix,
    neighbours,
    node_link,
    objects,
    pajek,
    source,
)
from ._formats.request import Chosen, Request
from ._formats.table import Table
from ._network import Network

# How a file begins says more than its name does. Only the first 64 kB are searched.
_SIGNS = {
    "mtx": rb"(?i)\A\s*+%++ ?MatrixMarket",
    "json": rb'\A(?:\s*+(?:#|//|```).*+)*+\s*+(\{\s*+"|\[\s*+[\[{])',
    "graphml": rb"(?i)\A\s*+<(\?xml|!--|!doctype|(\w+:)?(graphml|gexf)\b)",
    "pajek": rb"(?im)^[ \t]*+\*(vertices|(arcs|edges)(list)?[ \t]*+$)",
    "gml": rb'(?im)^(?:[ \t]*+\w++[ \t]++(?:"[^"\n]*+"|[\d.]++))*+[ \t]*+graph\s*+\[',
}
# Each of these would otherwise read as an edge list of nonsense.
_UNREADABLE = {
    "a web page": rb"(?i)\A\s*+<(!doctype html|html|head|body)\b",
    "Graphviz DOT": rb'(?im)^[ \t]*+(strict )?(di)?graph\b[ \t]*+("[^"\n]*+"|\w*+)\s*+\{(?![}\'])',
    "UCINET DL": rb"(?i)\A\s*+dl[\s,]++n[rc]?\s*+=",
    "DIMACS": rb"(?m)^p (edge|col|sp) \d++ \d++$",
    "GDF": rb"(?i)\A\s*+nodedef>",
    "a Git LFS pointer": rb"\Aversion https://git-lfs",
    "an Excel workbook of the old kind": rb"\A\xd0\xcf\x11\xe0",
    "a pickle": rb"\A\x80[\x02-\x05]",
    "graph-tool's own format": rb"\A\xe2\x9b\xbe gt",
    "PDF": rb"\A%PDF-",
    "rich text": rb"\A\{\\rtf",
}
_PARSERS = {
    "adjlist": neighbours.parse_adjacency,
    "sif": neighbours.parse_sif,
    "mtx": market.parse,
    "pajek": pajek.parse,
    "gml": gml.parse,
    "graphml": markup.parse,
    "gexf": markup.parse,
}


def read_network(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    columns: tuple[Chosen, Chosen] | None = None,
    header: bool | None = None,
    ignore: Iterable[Any] | None = None,
    part: str | None = None,
    simple: bool = True,
    weight: bool | int | str | None = None,
    directed: bool | None = None,
) -> Network:
    """Read a network from a file, whose format and layout are judged from its content.

    Edge lists, matrices, Matrix Market, Pajek, GML, GraphML, GEXF, SIF, JSON, and the files of
    NumPy, MATLAB and Excel are read, plain or packed. Labels are integers if all of them are
    written as such, and strings otherwise. Times, loops, repeats and rows without a partner are
    dropped, and counted in the result's ``dropped``. So are weights and directions, unless they
    are asked for. The book's page "Reading network files" has the rules and limits.

    Parameters
    ----------
    path
        The file. Text may be in UTF-8, UTF-16, UTF-32 or Windows-1252.
    format
        One of ``"edgelist"``, ``"bipartite"`` (the two columns, or a matrix's rows and columns,
        are different nodes), ``"adjlist"`` (a node, then its neighbours), ``"sif"``,
        ``"matrix"``, ``"mtx"``, ``"pajek"``, ``"gml"``, ``"graphml"``, ``"gexf"`` and ``"json"``.
    columns
        The two columns of an edge list that hold the nodes: positions from 0, or names in the
        header. (The command line's ``--columns`` counts from 1.) Where it takes several columns
        to name a node, give a list for each end: ``(["h1", "m1"], ["h2", "m2"])``.
    header
        Whether the first row of a table, below any title, names the columns.
    ignore
        Labels that stand for nobody, such as ``[-1, "NA"]`` in an edge list or ``["Total"]``
        around a matrix. An empty list says that every label is a node.
    part
        The file in an archive, the sheet of a workbook, or the array in a ``.npz`` or ``.mat``.
    simple
        Drop loops and repeated edges. An edge listed in both directions is a repeated one, unless
        the network is `directed`.
    weight
        Where the weights are: the name of a column or attribute; the position of a column, from 0;
        True for the file's own; or ``"count"`` for how often each pair is listed, unless a column
        has that name. A node infects a neighbour at the infection rate times the weight. Those of
        repeated edges add up, 0 is no edge, and one that is negative or missing is refused.
        False drops them without a warning.
    directed
        Whether an edge transmits only from its first node to its second, or from a matrix's row
        to its column. One that the file declares as undirected then runs both ways. False drops
        directions without a warning.

    Raises
    ------
    ValueError
        If the file is malformed, with the number of the line, or is ambiguous, with the option
        that settles it.
    OSError
        If the file cannot be opened.

    Warns
    -----
    UserWarning
        If the file was read in the likelier of two ways, or has weights or directions about which
        nothing was said.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "contacts.csv")
    ...     _ = path.write_text("source,target,minutes\\nAnn,Bo,5\\nBo,Cy,12\\n")
    ...     g = read_network(path, weight="minutes")
    >>> g.edges().tolist(), g.weights.tolist()
    ([['Ann', 'Bo'], ['Bo', 'Cy']], [5.0, 12.0])
    """
    check_file(path, header, part)
    header = None if header is None else bool(header)
    options = dict(header=header, part=part, simple=simple, weight=weight, directed=directed)
    request = Request.checked(format, columns, ignore, **options)
    try:
        network = _read(source.load(Path(os.path.expanduser(path)), request), request)
    except ValueError as error:
        raise ValueError(f"{os.fspath(path)}: {error}") from None
    if "encoding" in request.doubts and all(str(x).isascii() for x in network.labels):
        del request.doubts["encoding"]  # it touched no label
    request.doubt_dropped(network.dropped)
    for doubt in request.doubts.values():
        warn(f"{os.fspath(path)}: {doubt}", UserWarning)
    network.__setstate__({"_reading": request.reading})
    return network


def check_file(path: object, header: object, part: object) -> None:
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"path must be the name of a file, not {type(path).__name__}")
    if header not in (None, True, False):
        raise ValueError(f"header must be True, False or None, not {header!r}")
    if not isinstance(part, str | None):
        raise ValueError(f"part must be a name, not {part!r}")


def _read(content: source.Content, request: Request) -> Network:
    request.held, separator = len(content.data), None
    if content.kind in ("numpy", "matlab"):
        load = binary.numpy_array if content.kind == "numpy" else binary.matlab_array
        array = load(content.data, content.limit, request)
        request.check_in_memory()
        return objects.convert(array, request)
    if content.kind == "excel":
        content.data, separator = binary.sheet(content.data, content.limit, request), "\t"
    if request.part is not None:
        raise ValueError(f"part= (--part) names {request.part!r}, and the file has no such part")
    if request.format is None and b"\0" in content.data[:1000]:
        _refuse_unreadable(content.data[: 2**16], None)
    request.held = 0
    data = content.data = source.text(content.data, request)
    request.held = len(data)
    format = request.reading["format"] = _format(data[: 2**16], content.name, request.format)
    if format in _PARSERS:
        if request.columns or format not in ("adjlist", "sif"):
            request.refuse_options(f"read as {format}")
        return _PARSERS[format](data, request)
    if format == "json":
        return node_link.parse(data, request)
    if request.columns and format == "matrix":
        request.refuse_options("read as matrix")
    table = Table(data, separator)
    sample = heading.sample(table, request)
    undecided = format is None and request.columns is None and not edge_list.is_konect(data)
    undecided = undecided and not request.names_column
    if format == "matrix" or (undecided and matrix.is_matrix(sample, request)):
        return matrix.parse(table, sample, request)
    nodes = content.nodes and source.text(content.nodes, request)
    return edge_list.parse(table, sample, request, nodes)


def _format(top: bytes, name: str, given: str | None) -> str | None:
    """The format, or None for a table that may be an edge list or a matrix."""
    found = next((kind for kind, sign in _SIGNS.items() if re.search(sign, top)), None)
    if given == "bipartite":
        return found if found in ("mtx", "json") else None
    if given:
        return "json" if found == "json" and given in ("edgelist", "matrix") else given
    _refuse_unreadable(top, found)
    if found == "graphml" and re.search(rb"<(\w+:)?gexf\b", top):
        return "gexf"
    suffix = name.lower().rpartition(".")[2]
    return found or (suffix if suffix in ("adjlist", "sif") and "." in name else None)


def _refuse_unreadable(top: bytes, found: str | None) -> None:
    for kind, sign in _UNREADABLE.items():
        if re.search(sign, top) and (not found or kind == "a web page"):
            raise ValueError(f"this is {kind}, which cannot be read: save the edges as CSV")
