"""Values as JSON, with large arrays as raw bytes beside it. `book/files.md` gives the format."""

import dataclasses
import json
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _types

_PLAIN_KINDS = "biufcSU"  # the dtypes whose bytes are their whole content
_NOT_FINITE = ("nan", "inf", "-inf")


class Encoder:
    """Turns values into JSON's own types. Arrays of over `inline` entries go to `blocks`."""

    def __init__(self, inline: float) -> None:
        self.blocks: list[memoryview] = []
        self._inline, self._offset = inline, 0

    def __call__(self, value: Any) -> Any:
        kind = type(value)
        if value is None or kind in (bool, int, str):
            return value
        if kind is float:
            return value if math.isfinite(value) else {"$float": str(value)}
        if kind is list:
            return [self(item) for item in value]
        if kind in (tuple, frozenset):
            return {f"${kind.__name__}": self(list(value))}
        if kind is bytes:
            return {"$bytes": value.hex()}
        if kind is dict:
            if all(type(key) is str and not key.startswith("$") for key in value):
                return {key: self(item) for key, item in value.items()}
            return {"$dict": [self(list(item)) for item in value.items()]}
        if isinstance(value, np.generic):
            return {"$scalar": self._array(np.array(value))}
        if kind in (np.ndarray, np.memmap):
            return self._array(value)
        if kind is np.random.SeedSequence:
            parts = value.entropy, value.spawn_key, value.pool_size, value.n_children_spawned
            return {"$seed": self(list(parts))}
        name = _types.name_of(kind.__module__, kind.__qualname__)
        if _types.allowed().get(name) is kind:
            fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(kind)}
            return {"$type": name, **self(fields)}
        raise ValueError(f"a sisnet file cannot hold a {kind.__module__}.{kind.__qualname__}")

    def _array(self, array: NDArray[Any]) -> dict[str, Any]:
        dtype = array.dtype
        tree: dict[str, Any] = {"$array": dtype.str, "shape": list(array.shape)}
        if not array.flags.writeable:
            tree["writeable"] = False
        if dtype.kind == "O":
            return tree | {"values": self(list(array.flat))}
        if dtype.kind not in _PLAIN_KINDS:
            raise ValueError(f"a sisnet file cannot hold an array of {dtype}")
        if array.size <= self._inline and dtype.kind in "biuf" and dtype.itemsize <= 8:
            values = array.ravel().tolist()
            return tree | {"values": [x if math.isfinite(x) else str(x) for x in values]}
        self.blocks.append(array.ravel().view(np.uint8).data)
        self._offset += array.nbytes
        return tree | {"offset": self._offset - array.nbytes}


def decode(tree: Any, data: memoryview) -> Any:
    """The inverse of `Encoder`, whose blocks are joined in `data`."""
    if isinstance(tree, list):
        return [decode(item, data) for item in tree]
    match tree:
        case None | bool() | int() | float() | str():
            return tree
        case {"$float": word} if word in _NOT_FINITE:
            return float(word)
        case {"$tuple": list(items)}:
            return tuple(decode(items, data))
        case {"$frozenset": list(items)}:
            return frozenset(decode(items, data))
        case {"$bytes": str(digits)}:
            return bytes.fromhex(digits)
        case {"$dict": list(items)}:
            return dict(decode(items, data))
        case {"$scalar": {"shape": []} as array}:
            return _array(array, data)[()]
        case {"$array": str()}:
            return _array(tree, data)
        case {"$seed": list(parts)}:
            entropy, spawn_key, pool_size, spawned = decode(parts, data)
            if entropy is None or pool_size > 2**12:  # a new seed, or hours of mixing
                raise ValueError("it holds an impossible seed")
            return np.random.SeedSequence(
                entropy, spawn_key=spawn_key, pool_size=pool_size, n_children_spawned=spawned
            )
        case {"$type": str(name), **fields}:
            return _types.build(name, decode(fields, data))
    if tags := [key for key in tree if key.startswith("$")]:
        raise _types.Unknown(f"{tags[0]!r} is an unknown kind of value")
    return {key: decode(item, data) for key, item in tree.items()}


def _array(tree: dict[str, Any], data: memoryview) -> NDArray[Any]:
    dtype, shape = np.dtype(tree["$array"]), tree["shape"]
    if dtype.kind == "O" and "values" in tree:
        array = np.fromiter(decode(tree["values"], data), object)
    elif dtype.kind in "biuf" and "values" in tree:
        array = np.array(tree["values"], dtype)
    elif dtype.kind in _PLAIN_KINDS:
        array = np.frombuffer(data, dtype, math.prod(shape), tree["offset"])
    else:
        raise ValueError(f"an array of {dtype} is an unknown kind of value")
    array = array.reshape(shape).astype(dtype.newbyteorder("="))
    array.flags.writeable = tree.get("writeable", True)
    return array


def from_format_1(tree: Any) -> Any:
    """A tree of the first cache's format, in today's."""
    match tree:
        case list():
            return [from_format_1(item) for item in tree]
        case {"array": [dtype, shape, offset, writeable]}:
            return {"$array": dtype, "shape": shape, "offset": offset, "writeable": writeable}
        case {"objects": [shape, items]}:
            return {"$array": "|O", "shape": shape, "values": from_format_1(items)}
        case {"dataclass": [module, name, {"dict": fields}]}:
            return {"$type": _types.name_of(module, name), **dict(from_format_1(fields))}
        case dict():
            return {f"${tag}": from_format_1(item) for tag, item in tree.items()}
    return tree


def layout(tree: Any, indent: str = "") -> str:
    """JSON with each array on one line, which keeps files small and their diffs readable."""
    inner = indent + " "
    if (isinstance(tree, dict) and not next(iter(tree), "$").startswith("$")) or _is_typed(tree):
        lines = [f"{inner}{json.dumps(key)}: {layout(item, inner)}" for key, item in tree.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(tree, dict) and any(map(_is_typed, tree.get("$tuple", ()))):
        return f'{{"$tuple": {layout(tree["$tuple"], indent)}}}'
    if isinstance(tree, list) and any(isinstance(item, dict | list) for item in tree):
        return "[\n" + ",\n".join(inner + layout(item, inner) for item in tree) + f"\n{indent}]"
    return json.dumps(tree, separators=(",", ":"), allow_nan=False)


def _is_typed(tree: Any) -> bool:
    return isinstance(tree, dict) and "$type" in tree
