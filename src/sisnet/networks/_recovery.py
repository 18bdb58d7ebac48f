"""A recovery rate for each node: from the caller to a private copy of the network, and back.

On the copy the rates reach every worker and every cache key. The code in between sees one number,
the inverse of the mean infectious period, which sets its unit of time.
"""

import dataclasses
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

import numpy as np

from .. import _validate
from .._results import Floats
from ._convert import as_network
from ._distribution import AnnealedNetwork, DegreeDistribution
from ._network import Network

Recovery = float | Iterable[float] | Mapping[Any, float]
Result = TypeVar("Result")


def with_recovery(x: Any, recovery: Any) -> tuple[Any, float]:
    """`x`, as a network that carries the rates if they differ, and the one rate of `unit`."""
    if isinstance(recovery, str | bytes) or not np.iterable(recovery):
        return x, _validate.recovery(recovery)
    if isinstance(x, AnnealedNetwork | DegreeDistribution):
        raise ValueError("recovery must be a number here: degrees alone tell no nodes apart")
    network = as_network(x)
    rates = _in_order(network, recovery)
    if rates.min() == rates.max():
        return network, float(rates[0])
    if rates.max() > 1e9 * rates.min():
        raise ValueError("the recovery rates must lie within a factor of 1e9 of each other")
    return network._with(_recovery=rates), unit(rates)


def _in_order(network: Network, recovery: Any) -> Floats:
    by_label = hasattr(recovery, "items")  # also a pandas Series, whose index says who is meant
    given = dict(recovery.items()) if by_label else recovery
    values = list(given.values()) if by_label else given
    try:
        rates = np.array(values if hasattr(values, "__array__") else list(values), float)
    except (TypeError, ValueError):
        raise ValueError(f"recovery must hold numbers, not {values!r:.80}") from None
    if by_label and rates.ndim == 1:
        positions = network._positions(given)
        if len(missing := np.setdiff1d(np.arange(network.n_nodes), positions)):
            label = network.labels[missing[:1]].tolist()[0]
            raise ValueError(f"recovery gives no rate for the node {label!r:.60}")
        rates = rates[np.argsort(positions)]
    if rates.shape != (network.n_nodes,):
        raise ValueError(
            f"recovery must be a number, or one for each of the {network.n_nodes:,} nodes, and "
            f"has shape {rates.shape}"
        )
    if len(bad := np.flatnonzero(~((rates > 0) & (rates < np.inf)))):
        label = network.labels[bad[:1]].tolist()[0]
        raise ValueError(
            f"recovery must be positive and finite, but is {rates[bad[0]]:g} for {label!r:.60}"
        )
    return rates


def unit(rates: Floats) -> float:
    """The inverse of the mean infectious period."""
    return float(1 / np.mean(1 / rates))


def relative_recovery(network: Network) -> Floats:
    """Each node's recovery rate, in the unit of time that `with_recovery` gave."""
    rates = network._recovery
    return np.ones(network.n_nodes) if rates is None else rates / unit(rates)


def as_given(result: Result, network: Any) -> Result:
    """A result that records the nodes' own recovery rates, in itself and in all its parts."""
    if (rates := getattr(network, "_recovery", None)) is None:
        return result

    def restated(x: Any) -> Any:
        if isinstance(x, tuple):
            return tuple(map(restated, x))
        if not dataclasses.is_dataclass(x) or isinstance(x, type):
            return x
        parts = {f.name: restated(getattr(x, f.name)) for f in dataclasses.fields(x)}
        return dataclasses.replace(
            x, **parts | ({"recovery": rates} if "recovery" in parts else {})
        )

    whole: Result = restated(result)
    return whole
