"""The caller's options, the doubts that reading raises, and the advice that settles them."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ... import _memory, _validate
from .._labels import Labels
from .._network import Dropped

FORMATS = (
    *("edgelist", "bipartite", "adjlist", "sif", "matrix"),
    *("mtx", "pajek", "gml", "graphml", "gexf", "json"),
)
# The positions of the columns that name each end of an edge: most often one apiece.
Ends = tuple[tuple[int, ...], tuple[int, ...]]
Chosen = int | str | Sequence[int | str]

HEADER_HINT = "pass header=True or header=False (--header yes or --header no)"
COLUMNS_HINT = "pass columns= (--columns A,B) to say which columns hold the nodes"
COUNT_HINT = 'pass weight="count" (--weight count) to weigh a pair by how often it is listed'
LEFT_OUT = "the source has "  # how the warning about dropped weights and directions begins


@dataclass
class Request:
    """The caller's options, and the doubts that will become warnings if the input is read."""

    format: str | None = None
    columns: tuple[tuple[int | str, ...], ...] | None = None
    header: bool | None = None
    ignore: list[Any] | None = None
    part: str | None = None
    simple: bool = True
    weight: bool | int | str | None = None
    directed: bool | None = None
    bipartite: bool = False
    # The option that would keep the source's weights. None if its further columns are no numbers.
    weight_hint: str | None = "weight=True (--weight)"
    held: int = 0  # bytes that stay in memory while the network is built
    doubts: dict[str, str] = field(default_factory=dict)
    reading: dict[str, Any] = field(
        default_factory=lambda: dict.fromkeys(
            ["format", "part", "columns", "column_names", "weight_column", "sample_row"]
        )
    )

    @classmethod
    def checked(cls, format: Any, columns: Any, ignore: Any, **others: Any) -> "Request":
        if format is not None and format not in FORMATS:
            raise ValueError(f"format must be one of {', '.join(FORMATS)}, not {format!r}")
        if columns is not None:
            if not isinstance(columns, tuple | list) or len(columns) != 2:
                raise ValueError(f"columns must be two positions or names, not {columns!r}")
            a, b = (
                tuple(
                    x if isinstance(x, str) else _validate.integer("a column", x, minimum=0)
                    for x in (end if isinstance(end, tuple | list) else [end])
                )
                for end in columns
            )
            if a == b or not 0 < len(a) == len(b):
                raise ValueError(
                    f"columns must be two different ones, or two lists as long, not {columns!r}"
                )
            columns = a, b
        if ignore is not None:
            ignore = (
                list(ignore) if np.iterable(ignore) and not isinstance(ignore, str) else [ignore]
            )
        weight, directed = others.pop("weight", None), others.pop("directed", None)
        if isinstance(weight, bool | np.bool_):
            weight = bool(weight)
        elif isinstance(weight, int | np.integer) and weight >= 0:
            weight = int(weight)
        elif not isinstance(weight, str | None):
            raise ValueError(
                'weight must be a name, the position of a column, True, "count" or False, '
                f"not {weight!r:.60}"
            )
        if not isinstance(directed, bool | np.bool_ | None):
            raise ValueError(f"directed must be True, False or None, not {directed!r:.60}")
        others |= dict(weight=weight, directed=None if directed is None else bool(directed))
        return cls(format, columns, ignore=ignore, bipartite=format == "bipartite", **others)

    @property
    def weighted(self) -> bool:
        return self.weight is not None and self.weight is not False

    @property
    def names_weight(self) -> bool:
        """Whether the weights are to come from a certain column or attribute."""
        return self.weighted and self.weight is not True and self.weight != "count"

    @property
    def names_column(self) -> bool:
        """Whether the choice of weights says that a table is a list of edges, and no matrix."""
        return self.names_weight and self.weight != "weight"

    def own_weights(self, what: str) -> bool:
        """Whether to keep the values of a source that has only one for each edge."""
        if self.names_column:
            raise ValueError(
                f"{what} has no column {self.weight!r:.60}: for its own values, pass weight=True "
                "(--weight)"
            )
        return self.weighted and self.weight != "count"

    @cached_property
    def ignored(self) -> set[str]:
        return {_spelling(x) for x in self.ignore or ()}

    def ignores(self, label: object) -> bool:
        return bool(self.ignore) and _spelling(label) in self.ignored

    def check_in_memory(self) -> None:
        if self.format not in (None, "edgelist", "bipartite", "adjlist", "matrix"):
            raise ValueError(
                f"format must be edgelist, bipartite, adjlist or matrix here, not {self.format!r}"
            )

    def refuse_options(self, what: str) -> None:
        """An option that can have no effect must not seem to have had one."""
        if self.columns:
            raise ValueError(f"columns= (--columns) is for edge lists, and this is {what}")
        if self.ignore:
            raise ValueError(f"ignore= (--ignore) is for tables, and this is {what}")

    def require(self, n_bytes: float, work: str) -> None:
        """Refuse work that does not fit in memory beside what is held already."""
        _memory.require(self.held + n_bytes, work)

    def took(self, ends: Ends, names: list[str] | None, row: list[str]) -> None:
        """Note the columns of the two ends, from 1, as the command line shows them."""
        self.reading["columns"] = [[i + 1 for i in end] for end in ends]
        if names and max(ends[0] + ends[1]) < len(names):
            self.reading["column_names"] = [[names[i] for i in end] for end in ends]
        self.reading["sample_row"] = row

    def doubt(self, kind: str, message: str) -> None:
        """Keep the first message of each kind."""
        self.doubts.setdefault(kind, message)

    def doubt_weight(self, line: int, unit: str = "line") -> None:
        if self.weight is None:
            self.doubt(
                "weight",
                f"{unit} {line} has a weight of zero or less. Weights are dropped, so every such "
                f"edge counts like any other: with {self.weight_hint or 'weight= (--weight)'} they "
                "are kept, 0 is no edge, and a negative one is refused",
            )

    def doubt_flags(self, i: int, name: str | None, no: str) -> None:
        if self.weight is None:
            self.doubt(
                "weight",
                f"the column {name or i + 1!r:.40} holds only zeros and ones, or no and yes. A row "
                f"with a weight of zero counts like any other: if {no!r} means no contact, pass "
                + weight_hint(i, name),
            )

    def doubt_dropped(self, dropped: Dropped) -> None:
        """One warning for the weights and directions that the caller has said nothing about."""
        lost = {}
        unsaid = self.weight is None and "weight" not in self.doubts
        if dropped.weights and self.weight_hint and unsaid:
            lost["weights"] = self.weight_hint, "weight=False"
        if dropped.directions and self.directed is None:
            lost["directions"] = "directed=True (--directed)", "directed=False"
        if lost:
            keep, drop = (" and ".join(x) for x in zip(*lost.values(), strict=True))
            self.doubt(
                "dropped",
                f"{LEFT_OUT}{' and '.join(lost)}, which were dropped: pass {keep} to as_network or "
                f"read_network to keep them, or {drop} to drop them without this warning",
            )

    def doubt_negative(self, labels: Labels) -> None:
        if labels.dtype == object:
            found = [x for x in map(str, labels) if x[:1] == "-" and x[1:].isdigit()]
        else:
            found = labels[: labels.searchsorted(0)][-6:].tolist()
        if found and self.ignore != []:
            self.doubt(
                "negative",
                f"negative ids such as {found[-1]!s:.40} were read as nodes. If they stand for "
                f"nobody, pass {ignore_hint([*(self.ignore or ()), *found[-6:]])}; if they are "
                f"nodes, pass {ignore_hint([])}",
            )


def _spelling(label: object) -> str:
    """The same text for -1, "-1" and "-1.0"."""
    return re.sub(r"^(-?\d+)[.,]0*$", r"\1", str(label))


def columns_hint(a: int | Sequence[int], b: int | Sequence[int]) -> str:
    ends = [(x,) if isinstance(x, int) else tuple(x) for x in (a, b)]
    typed = ",".join("+".join(str(i + 1) for i in end) for end in ends)
    return f"columns={tuple(end if len(end) > 1 else end[0] for end in ends)} (--columns {typed})"


def weight_hint(i: int, name: str | None) -> str:
    if name and len(name) <= 60 and name.isprintable() and not name.isdecimal():
        return f"weight={name!r} (--weight={shlex.quote(name)})"
    return f"weight={i} (--weight={i + 1})"


def format_hint(name: str) -> str:
    return f'format="{name}" (--format {name})'


def ignore_hint(labels: Sequence[Any]) -> str:
    typed = shlex.quote(",".join(map(str, labels))) if labels else ""
    return f"ignore={list(labels)!r:.300} (--ignore={typed:.300})"


def part_hint(names: Sequence[str]) -> str:
    listed = ", ".join(f"{name!r:.80}" for name in names[:8])
    return f"pass part= (--part) to choose among {listed}"


def check_width(ends: Ends, width: int) -> None:
    if max(ends[0] + ends[1]) >= width:
        raise ValueError(
            f"{columns_hint(*ends)} asks for more than the {width} columns that there are: "
            "columns= counts from 0, and --columns from 1"
        )
