"""What the name of a column says about its content."""

import re
from collections.abc import Iterable

_NODE = r"(node|vertex|id|user|person|actor|name|protein|gene|author|agent|individual)"
_ENDS = [
    (re.compile(rf"{_NODE}?({first}){_NODE}*"), re.compile(rf"{_NODE}?({second}){_NODE}*"))
    for first, second in [
        ("source|src|from|sender|origin|start|tail", "target|dst|dest|destination|tgt|trg|to"),
        ("source|sender|start|tail|ego", "receiver|recipient|end|head|alter"),
        (f"{_NODE}[1a]", f"{_NODE}[2b]"),
        ("v1", "v2"),
        ("u", "v"),
        ("i", "j"),
        (
            "actor|initiator|focal|caller|donor|giver|winner|citing|regulator|bait|follower",
            "recipient|receiver|partner|callee|loser|cited|target|prey|followee",
        ),
    ]
]
_WEIGHT = re.compile(r"w|(edge)?weights?|value|count|score|rating|sign|strength")
_TIME = re.compile(
    r"t|ts|(start|end|contact|unix)?(time|date)(stamp|time|step)?s?|day|year|step|frame|onset"
)
_ATTRIBUTE = re.compile(
    rf"{_WEIGHT.pattern}|{_TIME.pattern}|duration|distance|type|label|key|layer|behaviou?r"
    r"|interaction(type)?|relation(ship)?|notes|remarks?"
)
_INDEX = re.compile(r"(edge|row|link)?(id|index|no|nr|number)|edge|row|unnamed0")
_MEMBER = re.compile(r"(user|customer|person|actor|author|student|member|plant|host)(id)?")
_GROUP = re.compile(
    r"(item|product|movie|film|paper|book|group|event|course|place|venue|pollinator|parasite)(id)?"
)


def _bare(name: object) -> str:
    return re.sub(r"[\W_]", "", str(name).lower())


def end_columns(names: Iterable[object]) -> tuple[int, int] | None:
    """The two columns whose names say that they hold an edge's ends, if there are such."""
    bare = [_bare(name) for name in names]
    for patterns in _ENDS:
        first, second = ([i for i, name in enumerate(bare) if p.fullmatch(name)] for p in patterns)
        if first and second:
            return first[0], second[0]
    return None


def is_attribute(name: object) -> bool:
    """Whether a column of this name holds a property of an edge, such as a weight or a time."""
    return _ATTRIBUTE.fullmatch(_bare(name)) is not None


def is_weight(name: object) -> bool:
    return _WEIGHT.fullmatch(_bare(name)) is not None


def is_time(name: object) -> bool:
    return _TIME.fullmatch(_bare(name)) is not None


def is_index(name: object) -> bool:
    """Whether a column of this name may just number the rows."""
    return _INDEX.fullmatch(_bare(name)) is not None


def _words(name: object) -> list[str]:
    return [x.lower() for x in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+|\d+", str(name))]


def is_pair(first: object, second: object) -> bool:
    """Whether two names differ only as two ends do: by 1 and 2, A and B, or from and to."""
    a, b = _words(first), _words(second)
    differences = [(x, y) for x, y in zip(a, b, strict=False) if x != y]
    if len(a) != len(b) or len(differences) != 1:
        return False
    stem = "".join(x for x, y in zip(a, b, strict=True) if x == y)
    marked = differences[0] in (("1", "2"), ("a", "b")) and stem != ""
    return (marked or end_columns(differences[0]) == (0, 1)) and not is_attribute(stem)


def series(names: Iterable[object]) -> int:
    """How many names at the front count upwards, as friend1, friend2, friend3 do."""
    bare = [_bare(name) for name in names]
    if not bare or bare[0][-1:] not in ("0", "1"):
        return 0
    stem, start = bare[0][:-1], int(bare[0][-1])
    return next((i for i, name in enumerate(bare) if name != f"{stem}{start + i}"), len(bare))


def neighbour_columns(names: list[str]) -> list[int]:
    """The columns after the first that name neighbours, if a numbered series says so."""
    for start in range(1, min(len(names), 100)):
        if (length := series(names[start:])) > 1:
            return list(range(start, start + length))
    return []


def are_two_kinds(*names: object) -> bool:
    """Whether two columns are named like the sides of a bipartite network: user and item, say."""
    return all(any(kind.fullmatch(_bare(name)) for name in names) for kind in (_MEMBER, _GROUP))
