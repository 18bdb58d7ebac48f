"""Everything that is worth knowing about one network's threshold, and how far to trust it."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import theory
from .._random import Seed, seed_sequence, substream
from .._results import Integers, Rows
from .._text import estimate
from ..networks import Network, NetworkLike, as_network
from ..theory._threshold import METHODS
from ._activity import N_RUNS, Activity, activity
from ._avalanches import Avalanches, avalanches
from ._pieces import components
from ._threshold import Threshold, find_threshold, quietly

_SMALL = 1000  # nodes; even a regular network of this size peaks some 5% above its threshold
_EVENTS = 10**3  # over rtol**2: what the activity, and the avalanches, may each spend
_ASIDE = 1 << 31  # names streams that the search, which numbers its own from 0, never reaches


@dataclass(frozen=True, eq=False, repr=False)
class Portrait(Rows):
    """What `portrait` returns. Its table has a row for each theory.

    Attributes
    ----------
    threshold
        The result of `sisnet.find_threshold`.
    theory
        Each theory's threshold, by its method. None where it predicts none.
    cautions
        In plain words, any reason not to take ``threshold.rate`` at face value.
    activity
        Who is infected at the threshold.
    avalanches
        Outbreaks from one random node, at the threshold.
    """

    threshold: Threshold
    theory: dict[str, float | None]
    cautions: tuple[str, ...]
    activity: Activity
    avalanches: Avalanches

    def _columns(self) -> dict[str, Any]:
        return comparison(self.theory, self.threshold)

    def __repr__(self) -> str:
        rate = estimate(self.threshold.rate, self.threshold.rate_error)
        return f"Portrait(threshold {rate}, {self.activity.kind!r}, {len(self.cautions)} cautions)"


def component_sizes(network: Network) -> Integers:
    """The number of nodes in each component, the largest first. An isolated node is one."""
    return np.sort(np.bincount(components(network)))[::-1]


def predictions(network: Network) -> dict[str, float | None]:
    """Each theory's threshold, or None where it has no finite one."""
    found: dict[str, float | None] = {}
    for method in METHODS:
        try:
            found[method] = theory.threshold(network, method=method)
        except ValueError:
            found[method] = None
    return found


def comparison(predicted: dict[str, float | None], found: Threshold) -> dict[str, Any]:
    """Columns of each theory's threshold, and of how far it is from the peak, relative to that."""
    rates = np.array(list(predicted.values()), dtype=float)
    ratio = rates / found.rate
    return {
        "method": list(predicted),
        "rate": rates,
        "deviation": ratio - 1,
        "deviation_error": ratio * found.rate_error / found.rate,
    }


def _n_infected(network: Network, found: Threshold) -> float:
    """The mean number infected at the peak."""
    curve = found.curve
    return network.n_nodes * float(np.interp(found.rate, curve.rates, curve.prevalence))


def cautions(network: Network, found: Threshold) -> tuple[str, ...]:
    """Why the peak may not be what its reader takes it for."""
    notes = []
    sizes = component_sizes(network)
    largest, infected = int(sizes[0]), _n_infected(network, found)
    if largest < _SMALL:
        notes.append(
            f"With {largest:,} nodes{' in its largest component' * (len(sizes) > 1)}, the network "
            "is too small for a sharp threshold. The peak is broad, and tends to lie above the "
            "theories, which describe large networks. The error says only how well its top is "
            "located."
        )
    # At the threshold of a homogeneous network, of the order of sqrt(N) nodes are infected.
    elif infected < math.sqrt(largest) / 3:
        notes.append(
            f"At the peak only about {infected:,.0f} of {network.n_nodes:,} nodes are infected at "
            "a time. It marks the activation of a small part of the network, and the rest may "
            "need a much higher rate."
        )
    if len(found.peaks) > 1:
        peaks = " and ".join(map(estimate, found.peaks, found.peaks_error))
        notes.append(
            f"The susceptibility has several peaks, at {peaks}. Parts of the network become "
            "active at different rates, so no single threshold describes it. The one given is "
            "the highest peak that could be located."
        )
    if not found.converged:
        notes.append(
            f"The search stopped after {found.n_events:,} events, short of the precision asked "
            "for. Allow it more (max_events, or --max-events), or ask for less."
        )
    return tuple(notes)


def search(network: Network, **arguments: Any) -> Threshold:
    """`find_threshold` without the warnings that `cautions` gives at more length."""
    with quietly():
        return find_threshold(network, **arguments)


def _critical_avalanches(
    network: Network, budget: float, seed: np.random.SeedSequence, **arguments: Any
) -> Avalanches:
    """From 1e3 to 1e5 avalanches, as the budget of events allows.

    One that reaches a cluster above its own threshold would never end, so sizes are capped. The
    runs that measure the cost are thrown away, or the choice to stop would favour large ones.
    """

    def run(count: int, stream: int) -> Avalanches:
        cap = max(10 * network.n_nodes, 10**4)
        own = substream(seed, stream)
        return avalanches(network, count=count, max_size=cap, seed=own, **arguments)

    count = 10**3
    while count < 10**5 and 10 * run(count, count).n_events <= budget:
        count *= 10
    return run(count, 0)


def portrait(
    network: NetworkLike,
    *,
    rtol: float = 0.01,
    max_events: int | None = None,
    seed: Seed = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Portrait:
    """Find a network's threshold, set the theories beside it, and see who sustains the epidemic.

    This is what ``sisnet report`` shows. It calls `sisnet.find_threshold`, and then `activity` and
    `sisnet.avalanches` at the rate found.

    Parameters
    ----------
    network
        Anything that `sisnet.as_network` takes.
    rtol, max_events, seed, workers, progress
        As in `sisnet.find_threshold`, which gives the same threshold for the same arguments.
        A smaller `rtol` lengthens the other runs too.

    Examples
    --------
    >>> star = portrait([(0, leaf) for leaf in range(1, 26)], max_events=10**6, seed=1)
    >>> round(star.theory["qmf"], 6), star.activity.kind, "too small" in star.cautions[0]
    (0.2, 'hubs', True)
    >>> star.to_dataframe().columns.tolist()
    ['method', 'rate', 'deviation', 'deviation_error']
    """
    g, root = as_network(network), seed_sequence(seed)
    compute: dict[str, Any] = dict(workers=workers, progress=progress)
    found = search(g, rtol=rtol, max_events=max_events, seed=root, **compute)
    budget = min(_EVENTS / min(rtol, 0.1) ** 2, max_events or math.inf)

    # Each infected node brings two events in a unit of time. The runs must infect every node many
    # times, and last no less than those that the search needed near the peak.
    events = max(budget, 100 * g.n_nodes)
    near = np.argsort(np.abs(found.curve.rates - found.rate))[:5]
    needed = float(np.median([found.curve.runs[i].t_max for i in near]))
    t_max = max(events / (2 * N_RUNS * _n_infected(g, found)), needed)
    who = activity(g, rate=found.rate, t_max=t_max, seed=substream(root, _ASIDE, 0), **compute)
    outbreaks = _critical_avalanches(
        g, 3 * events, substream(root, _ASIDE, 1), rate=found.rate, **compute
    )
    notes = cautions(g, found)
    if who.too_short:
        notes += (
            "At the peak the epidemic changes slowly for the length of the runs, so the "
            "prevalences by node and by degree are rough. A smaller rtol lengthens the runs.",
        )
    return Portrait(found, predictions(g), notes, who, outbreaks)
