"""Which columns of a table hold the ends of its edges: one judgement for files and DataFrames.

Every pair of columns earns points for the ways in which it behaves like two ends. A pair that
leads by `_CLEAR` points is taken. Otherwise the first two columns are taken with a warning if
they lead, and the caller is asked if they do not.
"""

import math
from collections import Counter
from itertools import combinations, pairwise

import numpy as np

from .._columns import end_columns, is_attribute, is_index, is_pair, neighbour_columns, series
from . import weights
from .column import Column, weight_column
from .request import COLUMNS_HINT, Ends, Request, columns_hint, format_hint

Pair = tuple[int, int]
_CLEAR = 2.0
_ENOUGH = 20  # rows


def choose(columns: list[Column], names: list[str] | None, width: int, request: Request) -> Ends:
    """The columns of the two ends, among the `width` that most rows have."""
    if request.columns:
        return resolve(request, names)
    if names and len(names) > 2 and series(names) == len(names):
        names = None  # V1, V2, V3 say nothing
    _refuse_neighbour_lists(columns, names)
    columns = columns[:width]
    named = end_columns(names) if names else None
    if named and max(named) >= len(columns):
        return (named[0],), (named[1],)
    if names and named and names[named[0]].lower() == "start" and len(columns) > 3:
        start = columns[named[0]]
        if start.kind in ("date", "fraction") or (start.has_times and start.rises):
            names, named = ["time" if i in named else x for i, x in enumerate(names)], None
    allowed = _allowed(columns, names, named)
    if len(allowed) > 2:
        allowed = [i for i in allowed if i != weight_column(request, names)]
    possible = [i for i in allowed if columns[i].kind in ("integer", "word")]
    if names and named:
        a, b = named
        _refuse_intervals(columns, names, named, possible)
    elif len(possible) > 2:
        a, b = _winner(columns, names, possible, request)
    else:
        a, b = possible if len(possible) == 2 else allowed[:2]
    _doubt_parts(columns, names, possible, (a, b), request, named=(a, b) == named)
    unlike = columns[a].kind != columns[b].kind and not columns[a].shared(columns[b])
    if unlike and not (named or request.bipartite) and (len(possible) > 2 or not names):
        request.doubt(
            "columns",
            f"{_called((a, b), names)} were read as the nodes, though only one holds numbers: "
            + COLUMNS_HINT,
        )
    return (a,), (b,)


def position(column: int | str, names: list[str] | None) -> int:
    """Of a column that the caller chose."""
    if not isinstance(column, str):
        return column
    if names is None:
        raise ValueError(f"there is no header in which to find the column {column!r}")
    same = weights.named(names, column)
    if len(same) != 1:
        raise ValueError(
            f"{len(same) or 'no'} columns are called {column!r}: the header is {names!r:.200}"
        )
    return same[0]


def resolve(request: Request, names: list[str] | None) -> Ends:
    """The positions of the columns that the caller chose."""
    a, b = (tuple(position(x, names) for x in end) for end in request.columns or ((0,), (1,)))
    if a == b:
        raise ValueError(f"columns must be two different ones, not {columns_hint(a, b)}")
    return a, b


def _called(pair: Pair, names: list[str] | None) -> str:
    a, b = (f"{names[i]!r:.40}" if names and i < len(names) and names[i] else i + 1 for i in pair)
    return f"the columns {a} and {b}"


def _allowed(columns: list[Column], names: list[str] | None, named: Pair | None) -> list[int]:
    """The columns that are not headed as a weight, a time or the like."""
    everything = list(range(len(columns)))
    if not names:
        return everything
    headed = [i for i in everything[: len(names)] if names[i] and not is_attribute(names[i])]
    if len(headed) < 2 <= len(names) and not named:
        raise ValueError(f"the header {names!r:.80} names no two nodes: {COLUMNS_HINT}")
    return headed if len(headed) > 1 else everything


def _winner(
    columns: list[Column], names: list[str] | None, possible: list[int], request: Request
) -> Pair:
    def name(i: int) -> str:
        return names[i] if names and i < len(names) else ""

    front = [i for i in possible if not is_index(name(i))]
    if len(front) > 2:
        x, y, z = (columns[i] for i in front[:3])
        if x.is_clock and not y.has_times:
            possible.remove(front.pop(0))
        elif x.kind == y.kind == z.kind == "word" and not x.shared(y) and _is_kind(y, x, z):
            front.pop(1)
    first = (front[0], front[1]) if len(front) > 1 else (possible[0], possible[1])
    # A few rows show any pattern by chance, so there the usual layout is hard to unseat.
    trust = min(len(columns[0].values) / _ENOUGH, 1)

    points = {}
    for a, b in combinations(possible, 2):
        x, y = columns[a], columns[b]
        # Two sets of nodes are not alike and have no loops, so only their place can tell.
        avoidance = 2 * ((a, b) == first) if request.bipartite else _avoidance(x, y)
        if (avoidance < 0 and not x.rises) if (a, b) == first else avoidance > 0:
            avoidance *= trust
        points[a, b] = (
            (3 if (a, b) == first else 0.5 * (possible.index(b) == possible.index(a) + 1))
            + 7 * is_pair(name(a), name(b))
            - 2 * (is_index(name(a)) + is_index(name(b)))
            + _likeness(x, y)
            + (-3 * trust if len(possible) > 3 and x.begins(y) else avoidance)
        )
    if len(front) > 2 and columns[front[0]].counts_rows:  # then the next two may come first
        points[front[1], front[2]] += 2.5 * trust * columns[front[1]].alike(columns[front[2]])
    best, *others = sorted(points, key=points.__getitem__, reverse=True)
    if first in others and _describes(columns, best, first):
        best, *others = first, *(pair for pair in others if pair != first)
    close = (pair for pair in others if points[pair] > points[best] - _CLEAR)
    rival = next((pair for pair in close if not _describes(columns, pair, best)), None)
    if rival is None:
        return best
    alike = [columns[a].alike(columns[b]) for a, b in (best, rival)]
    if best != first or trust * (alike[1] - alike[0]) > 0.4:
        raise ValueError(
            f"{_called(best, names)} look most like the ends of the edges, but "
            f"{_called(rival, names)} could be: pass {columns_hint(*best)}, or else "
            + columns_hint(*rival)
        )
    request.doubt(
        "columns",
        f"{_called(best, names)} were read as the nodes, but {_called(rival, names)} could be: "
        f"pass {columns_hint(*best)}, or else {columns_hint(*rival)}",
    )
    return best


def _is_kind(middle: Column, *ends: Column) -> bool:
    """Whether a column has so few words that it may say how the two around it are related."""
    few = len(middle.distinct)
    return few <= len(ends[0].distinct) and 4 * few <= len(ends[1].distinct)


def _likeness(x: Column, y: Column) -> float:
    """Points for drawing on one set of nodes, less those for what else an unlike column may be."""
    alike = x.alike(y)
    against = 3.0 * (x.kind != y.kind) + 2.0 * x.dwarfs(y) * (1 + x.is_epoch) + 0.5 * y.dwarfs(x)
    against += x.rises and len(x.distinct) > 1  # a time or a row number
    against += 1.5 * (4 * len(x.distinct) <= len(y.distinct) or x.is_constant)  # a layer
    against += 2.5 * (4 * len(y.distinct) <= len(x.distinct) or y.is_constant)  # a weight, a kind
    flags = len(x.distinct | y.distinct) <= 2 < len(x.values)
    blanks = (x.values.count("") + y.values.count("")) / len(x.values)
    odd = blanks + x.has_fractions + y.has_fractions
    return 4 * alike * (not flags) - (1 - alike) * against - 2 * odd


def _avoidance(x: Column, y: Column) -> float:
    """Points for seldom naming one node twice in a row, and for keeping the lower one on one side.

    Each is about the logarithm of the odds against two unrelated columns doing the same.
    """
    loops, by_chance = x.loops(y), x.chance_loops(y)
    if loops > max(0.3 * len(x.values), 2):
        return -5
    if loops > by_chance / 4:
        return -min(loops, 2)
    order = 0.0
    for low, high in ((x, y), (y, x)) if x.kind == y.kind == "integer" else ():
        if not (low.numbers > high.numbers).any():
            below = np.searchsorted(np.sort(low.numbers), high.numbers, "right").mean()
            order = -len(x.values) * math.log(max(below / len(x.values), 1e-9))
    return min(by_chance, 3) + min(order, 4)


def _describes(columns: list[Column], other: Pair, pair: Pair) -> bool:
    """Whether `other` holds what follows from the nodes in `pair`: their classes, or other ids."""
    nodes, values = (columns[a].values + columns[b].values for a, b in (pair, other))
    known = dict(zip(nodes, values, strict=True))
    misfits = sum(known[x] != y for x, y in zip(nodes, values, strict=True) if x)
    repeats = len(nodes) - len(known)
    shown = 5 * repeats > len(nodes) or len(set(values)) == len(known)  # or anything would follow
    return shown and not {*pair} & {*other} and misfits <= 0.05 * repeats


def _doubt_parts(
    columns: list[Column],
    names: list[str] | None,
    possible: list[int],
    pair: Pair,
    request: Request,
    *,
    named: bool,
) -> None:
    """A second pair beside the ends may be part of their names, as a household is of a member."""
    a, b = sorted(pair)
    for c in possible:
        d = c + b - a
        if d not in possible or {a, b} & {c, d} or not (abs(c - a) <= 2 or names):
            continue
        x, y = columns[c], columns[d]
        woven = abs(c - a) == 1
        paired = names is not None and d < len(names) and is_pair(names[c], names[d])
        grouped = x.loops(y) > 2 * x.chance_loops(y) + 2 and not (x.rises or x.has_times)
        suspect = (woven or grouped) if not names else paired and (woven or grouped or not named)
        if not suspect or x.shared(y) < 0.3 or _describes(columns, (c, d), (a, b)):
            continue
        message = (
            f"{_called(pair, names)} look like the ends of the edges, and so do "
            f"{_called((c, d), names)}. If it takes both to name a node, as with a household and "
            f"its member, pass {columns_hint(sorted((a, c)), sorted((b, d)))}. If "
            f"{_called((c, d), names)} are layers or the like, pass {columns_hint(*pair)}"
        )
        if woven and not named:
            raise ValueError(message)
        request.doubt("columns", message)


def _refuse_intervals(
    columns: list[Column], names: list[str], ends: Pair, possible: list[int]
) -> None:
    """Start and end are the nodes of a road, but the times of a contact."""
    for i, j in pairwise(
        i for i in possible if i not in ends and names[ends[0]].lower() == "start"
    ):
        if columns[i].shared(columns[j]) >= 0.2 and not columns[i].loops(columns[j]):
            raise ValueError(
                f"start and end could be nodes or times: pass {columns_hint(*ends)} or "
                + columns_hint(i, j)
            )


def _refuse_neighbour_lists(columns: list[Column], names: list[str] | None) -> None:
    """Rows that each begin with another node, and go on with several more."""
    head, *rest = columns
    if len(rest) < 2 or len(head.distinct) < len(head.values):
        return
    widths = Counter(sum(map(bool, row)) for row in zip(*(x.values for x in columns), strict=True))
    nodes = head.distinct | rest[0].distinct
    further = [x for column in rest[1:] for x in column.values if x]
    ragged = len(widths) > 2 and 2 * sum(x in nodes for x in further) >= len(further)
    listed = [i for i in neighbour_columns(names or []) if i < len(columns)]
    numbered = len(listed)
    nominated = numbered > 2 or (
        numbered == 2 and len(widths) > 1 and not any(map(head.loops, rest))
    )
    even = not names and len(rest) > 2 and len(head.values) > 5
    even = even and all(head.alike(x) > 0.6 and not head.loops(x) for x in rest)
    if ragged or even or (nominated and head.shared(columns[listed[0]])):
        raise ValueError(
            "each row begins with another node, and may name several more. If these are its "
            f"neighbours, pass {format_hint('adjlist')}; if each row is one edge, pass "
            + columns_hint(0, 1)
            + f"; if this is a two-mode matrix, pass {format_hint('bipartite')}" * nominated
        )
