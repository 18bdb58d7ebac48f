"""Everything that is worth knowing about one network's threshold, and how far to trust it."""

import contextlib
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .. import theory
from .._random import Seed, seed_sequence, substream
from .._results import Integers, Rows
from .._text import counted, estimate
from ..networks import Contacts, Network, NetworkLike, as_network
from ..networks._recovery import Recovery, with_recovery
from ..simulation._process import checked_initial
from ..theory._threshold import METHODS, quick_methods
from ._activity import N_RUNS, Activity, activity
from ._avalanches import Avalanches, avalanches
from ._pieces import components
from ._rate_at import RateAt, rate_at
from ._threshold import Threshold, find_threshold, quietly
from ._transitions import Transitions

PREVALENCES = (0.01, 0.1)  # those whose rates are given beside a threshold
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
        The thresholds of HMF, PHMF, QMF, pair QMF and RNA, by method. None where one predicts none.
        With weights, directions or a recovery rate for each node, all but QMF are None.
    all_theories
        The same, with the paired formula, and with AME unless a high degree makes it slow.
    cautions
        In plain words, any reason not to take ``threshold.rate`` at face value.
    activity
        Who is infected at the threshold.
    avalanches
        Outbreaks from one random node, at the threshold.
    rates_at
        What `rate_at` gives for 1% and for 10% of the nodes. A share is left out if it is not more
        than one node, or not less than the largest component. These searches get a fraction of the
        threshold's events, so look at their errors.
    """

    threshold: Threshold
    theory: dict[str, float | None]
    cautions: tuple[str, ...]
    activity: Activity
    avalanches: Avalanches
    rates_at: tuple[RateAt, ...] = ()
    all_theories: dict[str, float | None] = field(default_factory=dict)

    def _columns(self) -> dict[str, Any]:
        return comparison(self.theory | self.all_theories, self.threshold)

    def __repr__(self) -> str:
        rate = estimate(self.threshold.rate, self.threshold.rate_error)
        return f"Portrait(threshold {rate}, {self.activity.kind!r}, {len(self.cautions)} cautions)"


def component_sizes(network: Network) -> Integers:
    """The number of nodes in each component, the largest first. An isolated node is one."""
    return np.sort(np.bincount(components(network)))[::-1]


def predictions(network: Network, recovery: float = 1.0) -> dict[str, float | None]:
    """The threshold of each theory that is quick and applies, or None if it has no finite one."""
    found: dict[str, float | None] = {}
    for method in quick_methods(network):
        try:
            found[method] = recovery * theory.threshold(network, method=method)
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


def main_peak(found: Threshold) -> tuple[Transitions, int]:
    """The peaks of a search that has just been made, and the row of the one that it took."""
    assert found.transitions is not None
    return found.transitions, int(np.abs(found.transitions.rate - found.rate).argmin())


def group(network: Network, peaks: Transitions, i: int) -> str:
    """Who carries a peak, such as "a clique of about 20 nodes"."""
    name = {"hub": "a hub's star", "core": "a dense core", "collective": "a broad group"}
    kind, size = name[peaks.kind[i]], peaks.n_carriers[i]
    if peaks.kind[i] == "core" and 4 <= size <= len(peaks.carriers[i]):
        nodes = np.asarray(checked_initial(network, list(peaks.carriers[i][: int(size)])))
        starts, ends = network.indptr[nodes], network.indptr[nodes + 1]
        neighbours = [network.indices[a:b] for a, b in zip(starts, ends, strict=True)]
        joined = np.mean([np.isin(nodes, x).sum() for x in neighbours]) / (len(nodes) - 1)
        kind = "a clique" if joined == 1 else "a near-clique" if joined >= 0.9 else kind
    return f"{kind} of about {counted(round(size), 'node')}"


def cautions(network: Network, found: Threshold) -> tuple[str, ...]:
    """Why the threshold may not be what its reader takes it for."""
    notes = []
    sizes, (peaks, main) = component_sizes(network), main_peak(found)
    largest, infected = int(sizes[0]), peaks.infected[main]
    local = peaks.kind[main] != "collective" and 10 * peaks.n_carriers[main] < network.n_nodes
    # At the threshold of a homogeneous network, of the order of sqrt(N) nodes are infected.
    if local or (largest >= _SMALL and infected < math.sqrt(largest) / 3):
        notes.append(
            f"This is the threshold of {group(network, peaks, main)}, with only about "
            f"{infected:,.0f} of {network.n_nodes:,} nodes infected at a time. The rest of the "
            "network may need a much higher rate: see those at which 1% and 10% are infected."
        )
    if largest < _SMALL:
        notes.append(
            f"With {largest:,} nodes{' in its largest component' * (len(sizes) > 1)}, the network "
            "is too small for a sharp threshold. The transition is broad, and a peak tends to lie "
            "above the theories, which describe large networks. The error does not measure that "
            "breadth."
        )
    if len(peaks) > 1:
        rates = " and ".join(map(estimate, peaks.rate, peaks.rate_error))
        notes.append(
            f"The {found.criterion} has several peaks, at {rates}. Parts of the network become "
            "active at different rates, so no single threshold describes it. The one given is "
            f"the highest{' that was resolved' * bool(peaks.resolved[main])}, or of several that "
            "are equally high within their errors, the first."
        )
    if not peaks.resolved.all():
        rates = " and ".join(f"{x:.3g}" for x in peaks.rate[~peaks.resolved])
        notes.append(
            f"The transition near {rates} was not resolved. Either it could not be located to 4%, "
            "as when a group switches on and off more slowly than the runs last, or it lies in a "
            "component that another outlives."
        )
    if not found.converged:
        notes.append(
            f"The search stopped after {found.n_events:,} events, short of the precision asked "
            "for. Allow it more (max_events, or --max-events), or ask for less."
        )
    return tuple(notes)


def search(network: Network | Contacts, **arguments: Any) -> Threshold:
    """`find_threshold` without the warnings that `cautions` gives at more length."""
    with quietly():
        return find_threshold(network, **arguments)


def rates_at(
    network: Network | Contacts, found: Threshold, *, max_events: int | None, **arguments: Any
) -> tuple[RateAt, ...]:
    """The rates for those of `PREVALENCES` that have one, with the search's seed and units.

    On a network in many pieces these searches may never converge, so they get little: a quarter of
    what the threshold took, or what a plain network needs if that is more.
    """
    events = max(found.n_events // 4, 2 * 10**7, 2000 * network.n_nodes)
    if max_events is not None:
        events = min(events, max(max_events // 4, 1))
    arguments |= dict(max_events=events, recovery=found.recovery)
    results = []
    for i, share in enumerate(PREVALENCES):
        with quietly(), contextlib.suppress(ValueError):  # the share is out of reach
            seed = substream(found.seed, _ASIDE, 2, i)
            results.append(rate_at(network, prevalence=share, seed=seed, **arguments))
    return tuple(results)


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
    recovery: Recovery = 1.0,
    max_events: int | None = None,
    seed: Seed = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Portrait:
    """Find a network's threshold, set the theories beside it, and see who sustains the epidemic.

    This is what ``sisnet report`` shows. It calls `sisnet.find_threshold`, then `activity` and
    `sisnet.avalanches` at the rate found, and `rate_at` for 1% and 10% of the nodes.

    Parameters
    ----------
    network
        Anything that `sisnet.as_network` takes.
    rtol, recovery, max_events, seed, workers, progress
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
    own, unit = with_recovery(g, recovery)
    recovery = unit if own._recovery is None else own._recovery
    avalanches(g, rate=0, count=1, recovery=recovery, progress=False)  # it may refuse these units
    compute: dict[str, Any] = dict(workers=workers, progress=progress)
    found = search(g, rtol=rtol, recovery=recovery, max_events=max_events, seed=root, **compute)
    reached = rates_at(g, found, rtol=rtol, max_events=max_events, **compute)
    budget = min(_EVENTS / min(rtol, 0.1) ** 2, max_events or math.inf)

    # Each infected node brings two events in an infectious period. The runs must infect every node
    # many times, and together last as long as the search's did at one rate near the peak.
    events, (peaks, main) = max(budget, 100 * g.n_nodes), main_peak(found)
    near = np.argsort(np.abs(found.curve.rates - found.rate))[:5]
    pooled = float(np.median([found.curve.runs[i].t_max for i in near]))
    t_max = max(events / (2 * unit * float(peaks.infected[main])), pooled) / N_RUNS
    compute |= dict(rate=found.rate, recovery=recovery)
    who = activity(g, t_max=t_max, seed=substream(root, _ASIDE, 0), **compute)
    outbreaks = _critical_avalanches(g, 3 * events, substream(root, _ASIDE, 1), **compute)
    notes = cautions(g, found)
    if who.too_short:
        notes += (
            "At the peak the epidemic changes slowly for the length of the runs, so the "
            "prevalences by node and by degree are rough. A smaller rtol lengthens the runs.",
        )
    predicted = predictions(own, unit)
    # Programs look the keys of `theory` up in their own tables of five, so it gains none.
    five = {method: predicted.get(method) for method in METHODS}
    return Portrait(found, five, notes, who, outbreaks, reached, predicted)
