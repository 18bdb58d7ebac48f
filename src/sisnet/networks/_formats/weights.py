"""The weights that the caller asked for: which column or attribute has them, and their values."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ..._results import Floats
from .._columns import is_weight
from .request import COUNT_HINT, Request

Where = Callable[[int], str]  # the place of the i-th edge in the source, such as "line 7"

_LARGEST = 1e100  # and its inverse the smallest, so that sums and squares stay finite
_WORDS = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}
_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")
# An entry of the dictionary that networkx writes after an edge.
_ENTRY = re.compile(r"""['"]([^'"]*)['"]: *(?:np\.\w+\()?['"]?([^,}'")]*)""")


def _number(cell: Any, where: Where, i: int) -> float:
    if cell is None or (isinstance(cell, str) and not cell.strip()):
        return np.nan
    try:
        if isinstance(cell, str):
            word = cell.strip().lower()
            return _WORDS[word] if word in _WORDS else float(word.replace(",", "."))
        return float(cell)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{where(i)} has the weight {cell!r:.40}, which is not a number") from None


def checked(cells: Any, where: Where, request: Request) -> Floats:
    """Numbers or texts as weights. The first that is none is refused, with its place."""
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "mMc":
        raise ValueError(f"weights must be real numbers, not {cells.dtype}")
    try:
        if isinstance(cells, np.ndarray) and cells.dtype.kind in "biuf":
            values = cells.astype(float)
        else:
            values = np.fromiter(map(float, cells), float, len(cells))
    except (TypeError, ValueError, OverflowError):
        values = np.fromiter((_number(x, where, i) for i, x in enumerate(cells)), float, len(cells))
        commas = [i for i, x in enumerate(cells) if isinstance(x, str) and "," in x]
        if commas and all(_THOUSANDS.fullmatch(cells[i].strip()) for i in commas):
            request.doubt(
                "comma",
                f"{where(commas[0])} has the weight {cells[commas[0]]!r}, which was read as "
                f"{values[commas[0]]:g}: if its comma marks thousands, remove it",
            )
    sound = (values == 0) | ((values >= 1 / _LARGEST) & (values <= _LARGEST))
    if not sound.all():
        i = int(sound.argmin())
        if np.isnan(values[i]):
            raise ValueError(f"{where(i)} has no weight: give it one, or 0 if it is no edge")
        rule = "not be negative" if values[i] < 0 else "be 0, or between 1e-100 and 1e100"
        raise ValueError(f"{where(i)} has the weight {values[i]:g}, and a weight must {rule}")
    return values


def is_entries(cell: str) -> bool:
    """Whether a field is networkx's dictionary of attributes."""
    return _ENTRY.match(cell.lstrip("{")) is not None


def from_texts(cells: Sequence[str], where: Where, request: Request) -> Floats | None:
    """The weights in a column of a file."""
    if not any(map(is_entries, cells[:: len(cells) // 1000 + 1])):
        return checked(cells, where, request)
    return Attributes(request, (dict(_ENTRY.findall(cell)) for cell in cells)).values(where)


def named(names: Sequence[Any], name: str) -> list[int]:
    """The positions of a name: as it is written, or else in any case."""
    return [i for i, x in enumerate(names) if x == name] or [
        i for i, x in enumerate(names) if str(x).casefold() == name.strip().casefold()
    ]


class Attributes:
    """Collects, edge by edge, those attributes that may turn out to be the weight."""

    def __init__(self, request: Request, edges: Iterable[Mapping[Any, Any]] = ()) -> None:
        self.request, self._n = request, 0
        self._cells: dict[Any, list[Any] | None] = {}  # None for an attribute that cannot be it
        if request.weighted:
            for attributes in edges:
                self.add(attributes)

    def add(self, attributes: Mapping[Any, Any]) -> None:
        if not self.request.weighted:
            return
        wanted = self.request.weight
        for name, value in attributes.items():
            if name not in self._cells:
                fits = named([name], wanted) if isinstance(wanted, str) else is_weight(name)
                self._cells[name] = [] if fits else None
            if (cells := self._cells[name]) is not None:
                cells += [None] * (self._n - len(cells))
                cells.append(value)
        self._n += 1

    def values(self, where: Where, defaults: Mapping[str, Any] | None = None) -> Floats | None:
        """A weight for each edge, or None if none are wanted or repeats are to be counted."""
        request, defaults = self.request, defaults or {}
        if not request.weighted or not self._n:
            return None
        if type(request.weight) is int:
            raise ValueError("these edges have no columns: give weight= (--weight) a name, or True")
        names = [name for name, cells in self._cells.items() if cells is not None]
        wanted = request.weight if isinstance(request.weight, str) else "weight"
        names = [names[i] for i in named(names, wanted)[:1]] or names
        if not names and wanted == "count":
            return None
        if len(names) != 1:
            raise ValueError(
                f"the edges have no attribute {wanted!r:.60}: give weight= (--weight) one of "
                f"{list(self._cells)!r:.200}, or {COUNT_HINT}"
            )
        cells, default = self._cells[names[0]] or [], defaults.get(names[0])
        cells += [None] * (self._n - len(cells))
        return checked([default if x is None else x for x in cells], where, request)
