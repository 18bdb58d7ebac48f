"""A table of nodes that comes with a table of edges, as from Netzschleuder or Gephi."""

from typing import Any

import numpy as np

from ..._results import Integers
from .._labels import Labels
from .common import display_labels
from .request import Request
from .table import Table


def complete(
    data: bytes, labels: Labels, ends: Integers, request: Request
) -> tuple[list[Any], Integers]:
    """Every listed node, by its name if it has one, and the edges as positions among them."""
    n = data.count(b"\n")
    request.require(len(data) + 600 * n + 48 * ends.size, f"naming {n:,} nodes")
    rows = (fields for _, fields in Table(data.lstrip(b"#% \n")).rows())
    first = next(rows, [""])
    header = [name.lower() for name in first]
    key = next((header.index(x) for x in ("index", "id") if x in header), 0)
    name = next((header.index(x) for x in ("label", "name") if x in header), key)
    shown = {"".join(row[key : key + 1]): "".join(row[name : name + 1]) for row in rows}
    used = [str(label) for label in labels.tolist()]
    if first[key] in used or first[key].isdigit():  # there is no header
        shown[first[key]] = ""
    if (unknown := next((x for x in used if x not in shown), None)) is not None:
        raise ValueError(
            f"an edge names the node {unknown!r:.60}, which the table of nodes lacks: to read the "
            "edges alone, name their file with part= (--part)"
        )
    position = {x: i for i, x in enumerate(shown)}
    positions = np.array([position[x] for x in used], np.int64)
    return display_labels(list(shown), list(shown.values())), positions[ends]
