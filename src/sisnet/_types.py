"""The classes that a file may hold, and how one is built from its fields and checked."""

import dataclasses
import importlib
import inspect
import pkgutil
import typing
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np

from . import _memory
from ._results import Value, equal
from .networks._arrays import ReadOnly
from .networks._contacts import Contacts
from .networks._edges import from_edges
from .networks._labels import number
from .networks._network import Network, checked_arcs

_LAYERS = ("networks", "theory", "simulation", "analysis")
_BYTES_PER_STUB = 48  # while a network is checked


class Unknown(ValueError):
    """A file holds what this version of the library does not know."""


def name_of(module: str, name: str) -> str:
    """Such as "analysis.Curve". It leaves a class free to move within its layer."""
    package, _, rest = module.partition(".")
    if package != "sisnet":
        return f"{module}:{name}"
    layer = rest.partition(".")[0]
    return name if layer == "_results" else f"{layer}.{name}"


def _exported() -> Iterator[Any]:
    for layer in _LAYERS:
        package = importlib.import_module(f"sisnet.{layer}")
        inner = [x.name for x in pkgutil.iter_modules(package.__path__) if x.name[0] != "_"]
        for module in [package, *(importlib.import_module(f"sisnet.{layer}.{x}") for x in inner)]:
            yield from (getattr(module, name) for name in module.__all__)


def _annotations(item: Any) -> list[Any]:
    """The types of a class's fields, or the type that a function returns."""
    with suppress(NameError):  # a name that only the type checker imports
        hints = typing.get_type_hints(item)
        return list(hints.values()) if isinstance(item, type) else [hints.get("return")]
    return []


@cache
def allowed() -> dict[str, type]:
    """By name: the dataclasses that the layers export or return, every `Value`, and their parts.

    The list comes from the library alone. Nothing that a file names is ever imported.
    """
    waiting, found = [*_exported(), Value], set()
    while waiting:
        kind = waiting.pop()
        waiting += typing.get_args(kind)
        if inspect.isfunction(kind):
            waiting += _annotations(kind)
        elif isinstance(kind, type) and kind.__module__.startswith("sisnet.") and kind not in found:
            found.add(kind)
            waiting += [*kind.__subclasses__(), *_annotations(kind)]
    return {name_of(x.__module__, x.__qualname__): x for x in found if dataclasses.is_dataclass(x)}


def build(name: str, values: dict[str, Any]) -> Any:
    """The object with these fields. One that is left out gets its default."""
    if (kind := allowed().get(name)) is None:
        raise Unknown(f"{name!r} is not a result of sisnet")
    fields = dataclasses.fields(kind)
    if strange := values.keys() - {field.name for field in fields}:
        raise Unknown(f"{name} has no field {min(strange)!r}")
    result: Any = object.__new__(kind)  # the fields are already as the constructor left them
    for field in fields:
        if field.name in values:
            value = values[field.name]
        elif field.default is not dataclasses.MISSING:
            value = field.default
        elif field.default_factory is not dataclasses.MISSING:
            value = field.default_factory()
        else:
            raise ValueError(f"{name} lacks its field {field.name!r}")
        object.__setattr__(result, field.name, value)
    if isinstance(result, ReadOnly):
        _check(result)
        result.__setstate__(dict(vars(result)))
    return result


def _check(found: Any) -> None:
    """Kernels trust a network, so it must be just what its constructor makes of its fields."""
    kind, values = type(found), vars(found)
    if isinstance(found, Network):
        _memory.require(_BYTES_PER_STUB * np.size(found.indices), "checking this network")
        if found._weights is not None or found.directed is not False:
            _check_edges(found)
            return
    given = {name: values[name] for name in inspect.signature(kind).parameters if name in values}
    made = kind(**given)
    if isinstance(found, Network | Contacts):
        _check_labels(found._labels, made.n_nodes)
    for name, value in given.items():
        if not _agree(value, getattr(made, name)):
            raise ValueError(f"no {kind.__name__} has such {name}")


def _check_edges(found: Network) -> None:
    """A network with weights or directions must be just what its own list of edges gives."""
    _memory.require(3 * _BYTES_PER_STUB * np.size(found.indices), "checking this network")
    starts, _, heads = checked_arcs(found.indptr, found.indices)
    weights, n = found._weights, len(starts) - 1
    if not (_agree(found.indptr, starts.astype(np.uint32)) and type(found.directed) is bool):
        raise ValueError("no Network has such indptr or direction")
    if not _agree(found.indices, heads.astype(np.int32)):
        raise ValueError("no Network has such indices")
    if weights is not None:
        floats = isinstance(weights, np.ndarray) and weights.dtype == float
        if not (
            floats and weights.shape == heads.shape and 0 < weights.min() <= weights.max() < 1e120
        ):
            raise ValueError("a network must have one positive weight for each edge")
    ends, directed = found._listed()[0], found.directed
    made = from_edges(np.arange(n), ends, simple=False, weights=found.weights, directed=directed)
    for name in "indptr", "indices", "_weights":
        if not equal(getattr(found, name), getattr(made, name)):
            raise ValueError(f"no Network has such {name.lstrip('_')}")
    _check_labels(found._labels, n)


def _agree(found: Any, made: Any) -> bool:
    if not isinstance(made, np.ndarray):
        return equal(found, made)
    if not isinstance(found, np.ndarray) or (found.dtype, found.shape) != (made.dtype, made.shape):
        return False
    # Weights that are normalized a second time may move by a last bit.
    return np.allclose(found, made, 1e-12, 1e-300) if made.dtype.kind == "f" else equal(found, made)


def _check_labels(labels: Any, n_nodes: int) -> None:
    if labels is None:
        return
    if not isinstance(labels, np.ndarray) or labels.shape != (n_nodes,):
        raise ValueError("a network must have one label for each node")
    if not _agree(labels, number(labels)[0]):
        raise ValueError("a network's labels must be distinct and in order")
