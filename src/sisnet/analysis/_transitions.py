"""What each peak means: how many are infected there, and which group of nodes becomes active."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._random import substream
from .._results import Floats, Integers, Rows
from .._text import estimate
from ..networks import AnnealedNetwork, Network
from ..networks._arrays import tally
from ..simulation._stationary import sample
from ._landscape import Peak
from ._points import Points

_NAMED = 100  # carriers of one peak, at most


@dataclass(frozen=True, eq=False, repr=False)
class Transitions(Rows):
    """The peaks that `sisnet.find_threshold` found, with a row for each, in order of rate.

    Attributes
    ----------
    rate, rate_error
        Where the peak lies.
    height, height_error
        The susceptibility there, or the lifespan if that was the criterion. Of a peak narrower
        than ``rtol`` it is a lower bound.
    infected, infected_error
        The mean number infected there. The error comes from that of the rate.
    resolved
        Whether the peak is located to 6%. It is not if a cluster switches on and off more slowly
        than the runs could last, or if it lies in a piece of the network that another outlives.
    kind
        The group that becomes active: a ``"hub"`` with its neighbours, a dense ``"core"``, or,
        with a third or more of the nodes that its degrees alone would involve, a ``"collective"``.
    n_carriers
        Roughly, the size of that group: the participation ratio of what each node's probability
        of being infected gains across the peak.
    carriers
        For each peak, the labels of the group's nodes, the most involved first, and at most 100.
        An annealed network has none.
    """

    rate: Floats
    rate_error: Floats
    height: Floats
    height_error: Floats
    infected: Floats
    infected_error: Floats
    resolved: np.ndarray
    kind: np.ndarray
    n_carriers: Floats
    carriers: tuple[tuple[Any, ...], ...]

    def __len__(self) -> int:
        return len(self.rate)

    def _columns(self) -> dict[str, Any]:
        return super()._columns() | {"carriers": list(self.carriers)}

    def __repr__(self) -> str:
        rows = (
            f"  rate {estimate(self.rate[i], self.rate_error[i])}: "
            f"{self.infected[i]:,.0f} infected, "
            f"a {self.kind[i]} of about {self.n_carriers[i]:,.0f} nodes"
            + ("" if self.resolved[i] else ", not resolved")
            for i in range(len(self))
        )
        return "\n".join(["Transitions(", *rows, ")"])


def group(
    network: Network, *, runs: list[dict[str, Any]], seed: np.random.SeedSequence, **shared: Any
) -> dict[str, Any]:
    """Who gains from the second of `runs`, if there is one, to the first.

    The gain is measured twice. Noise would add to its square, and cancels in the product.
    """
    gains, n_events = np.zeros((2, network.n_nodes)), 0
    for i, gain in enumerate(gains):
        for j, run in enumerate(runs):
            result = sample(network, by_node=True, seed=substream(seed, i, j), **shared, **run)
            gain += (-1) ** j * result.node_prevalence  # type: ignore[operator]
            n_events += result.n_events
    # On a directed network, a node takes part by the edges that lead to it.
    gain, degrees = gains.mean(axis=0), np.bincount(network.indices, minlength=network.n_nodes)
    size = gains[0].sum() * gains[1].sum() / max(gains[0] @ gains[1], 1e-300)
    size = float(np.clip(size, 1, np.count_nonzero(degrees)))
    order = np.lexsort((-degrees, -gain))[: math.ceil(size)]
    top, share = order[0], np.maximum(gain, 0) / max(np.maximum(gain, 0).sum(), 1e-300)
    star = np.union1d(network.indices[network.indptr[top] : network.indptr[top + 1]], top)
    others = share @ degrees - share[top] * degrees[top]
    if share[star].sum() > 0.5 and degrees[top] * (1 - share[top]) >= 4 * others:
        kind = "hub"
    else:
        kind = "core" if 3 * size < _participation(*tally(degrees)) else "collective"
    return dict(kind=kind, size=size, nodes=order[:_NAMED], n_events=n_events)


def _participation(degrees: Integers, counts: Integers) -> float:
    """The size of the group in which every node takes part in proportion to its degree."""
    stubs = degrees * counts.astype(float)
    return float(stubs.sum() ** 2 / (stubs @ degrees))


def _task(points: Points, peak: Peak, is_first: bool) -> dict[str, Any]:
    def run(x: float, above: bool) -> dict[str, Any]:
        point = points.at[min(points.at, key=lambda known: abs(known - x))]
        t_max = min(max(point.longest, 3 * points.first), points.look / 4) / (2 * points.level(x))
        return dict(rate=math.exp(x), t_max=max(t_max, 30), **points.start(above))

    # Before the first peak nobody is lastingly infected, so there is nothing to take away.
    if is_first:
        runs = [run(peak.x, peak.steep or not peak.resolved)]
    else:
        runs = [run(peak.xs[-1], True), run(peak.xs[0], False)]
    return dict(runs=runs, method=points.budget.method)


def describe(
    found: Sequence[tuple[Points, Peak]],
    heights: Sequence[tuple[float, float]],
    resolved: list[bool],
) -> Transitions:
    """The table of these peaks, each of which comes with the points of its piece."""
    budget = found[0][0].budget
    network, firsts = budget.network, {id(points): peak for points, peak in reversed(found)}
    groups: list[dict[str, Any]]
    labels: list[tuple[Any, ...]]
    if isinstance(network, AnnealedNetwork):
        size = _participation(network.classes, network.counts)
        groups, labels = [dict(kind="collective", size=size)] * len(found), [()] * len(found)
    else:
        tasks = [_task(points, peak, peak is firsts[id(points)]) for points, peak in found]
        groups = budget.map(group, tasks)
        labels = [tuple(network.labels[each["nodes"]].tolist()) for each in groups]
    x, error = np.array([(peak.x, peak.error) for _, peak in found]).T
    low, infected, high = (
        np.array([points.level(peak.x + side * peak.error) for points, peak in found])
        for side in (-1, 0, 1)
    )
    rates = np.exp(x) * budget.recovery
    return Transitions(
        rate=rates,
        rate_error=rates * error,
        height=np.array([height for height, _ in heights]),
        height_error=np.array([height_error for _, height_error in heights]),
        infected=infected,
        infected_error=abs(high - low) / 2,
        resolved=np.array(resolved),
        kind=np.array([each["kind"] for each in groups]),
        n_carriers=np.array([each["size"] for each in groups]),
        carriers=tuple(labels),
    )
