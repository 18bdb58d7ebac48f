"""The SIS process as plainly as it can be written: the twin that the fast kernels must match."""

import random
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)


def gillespie(
    neighbours: Mapping[Node, Iterable[Node]], rate: float, initial: Iterable[Node], seed: int
) -> Iterator[tuple[float, int]]:
    """Yield the time and the number infected, at the start and after every event."""
    rng = random.Random(seed)
    infected = set(initial)
    nodes = list(neighbours)
    time = 0.0
    yield time, len(infected)
    while infected:
        # The rate at which each node changes state.
        rates = [
            1.0 if node in infected else rate * sum(other in infected for other in neighbours[node])
            for node in nodes
        ]
        time += rng.expovariate(sum(rates))
        (node,) = rng.choices(nodes, weights=rates)
        infected ^= {node}
        yield time, len(infected)
