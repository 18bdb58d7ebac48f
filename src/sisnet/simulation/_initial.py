"""Who is infected at first: a fraction, labels, a mask, or the state of each node."""

from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _validate
from .._progress import warn
from .._results import Integers
from ..networks import AnnealedNetwork, Network

Initial = float | Iterable[Any]

_WORDS = {"s": False, "susceptible": False, "i": True, "infected": True}
_ADVICE = "list the labels of the infected nodes, or give every node's state as 0/1 or 'S'/'I'"


def _state(value: Any) -> bool | None:
    """Whether a value says "infected". None if it is not a state."""
    if isinstance(value, str):
        return _WORDS.get(value.lower())
    return bool(value) if isinstance(value, Real | np.bool_) and value in (0, 1) else None


def _states(values: Any) -> NDArray[np.bool_] | None:
    """The mask that the values spell, or None if any is not a state."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
        mask = values == 1
        return mask if (mask | (values == 0)).all() else None
    if any(_state(value) is None for value in values):
        return None
    return np.fromiter(map(_state, values), bool, len(values))


def _is_mask(values: Any, n_nodes: int) -> bool:
    """Whether values that spell a mask are meant as one. Labels are never booleans or repeats."""
    if len(values) and isinstance(values[0], bool | np.bool_):
        return True
    return len(values) == n_nodes and len(set(values[:10])) < n_nodes


def _from_mapping(network: Network, states: Mapping[Any, Any]) -> Integers:
    nodes, values = network._positions(states), list(states.values())
    if (mask := _states(values)) is not None:
        return np.unique(nodes[mask])
    odd = next(value for value in values if _state(value) is None)
    if any(isinstance(value, str) and _state(value) is not None for value in values):
        raise ValueError(f"initial holds the state {odd!r}, which SIS does not have: {_ADVICE}")
    if any(value is not None for value in values):  # dict.fromkeys(labels) is plain enough
        warn(
            f"initial holds {odd!r}, which is not a state, so all its {len(nodes):,} keys are "
            f"taken as infected. To say otherwise, {_ADVICE}"
        )
    return np.unique(nodes)


def _from_values(network: Network, initial: Iterable[Any]) -> Integers:
    n = network.n_nodes
    values = np.asarray(initial) if hasattr(initial, "__array__") else list(initial)
    # The rows of a table can be labels, such as a grid's, but only as tuples.
    if isinstance(values, np.ndarray) and values.ndim != 1:
        raise ValueError(f"initial must be flat, but has shape {values.shape}")
    mask = _states(values)
    if mask is not None and _is_mask(values, n):
        if hasattr(initial, "items"):  # a pandas Series, whose index says who is meant
            return _from_mapping(network, dict(initial.items()))
        if len(mask) != n:
            raise ValueError(f"initial is a mask of {len(mask):,} entries, for {n:,} nodes")
        return np.flatnonzero(mask)
    nodes = np.unique(network._positions(values))
    if len(nodes) < len(values) and (len(values) == n or (mask is not None and len(values) > 2)):
        warn(
            f"the {len(values):,} entries of initial are taken as the labels of {len(nodes):,} "
            f"nodes. If they are states, give a 0 or a 1 for each of the {n:,} nodes"
        )
    return nodes


def checked_initial(network: Network | AnnealedNetwork, initial: Initial) -> int | Integers:
    """How many nodes to draw, or the positions of those that are named."""
    if isinstance(initial, Real):
        fraction = _validate.number("initial", initial, positive=True)
        if fraction > 1:
            raise ValueError(
                f"initial is a fraction of the nodes, at most 1, not {initial}; "
                f"to start from one node, list its label: initial=[{initial}]"
            )
        if isinstance(initial, Integral) and isinstance(network, Network):
            warn(
                "initial=1 is a fraction, and infects everyone. Write initial=1.0 to say so, or "
                "list a label to start from one node, as in initial=[1]"
            )
        return max(1, round(fraction * network.n_nodes))
    if isinstance(initial, str | bytes) or not isinstance(initial, Iterable):
        raise ValueError(f"initial must be a fraction or a list of node labels, not {initial!r}")
    if isinstance(network, AnnealedNetwork):
        raise ValueError("initial must be a fraction: an annealed network has no node labels")
    if isinstance(initial, Mapping):
        nodes = _from_mapping(network, initial)
    else:
        nodes = _from_values(network, initial)
    if not len(nodes):
        raise ValueError("initial lists no node as infected")
    return nodes
