"""What weights cost: beside the same network without them, and beside EoN."""

import gc
from typing import Any

import numpy as np

from sisnet import networks
from sisnet.simulation import simulate

from .processes import Failed, isolated
from .record import Options
from .sections import Measures, measure, section, timed
from .simulators import EoN
from .workloads import power_law, regular

_RATES = {"6-regular": 0.25, "gamma 2.3": 0.05}
_SPREADS = {"equal weights": 0, "one decade": 1, "five decades": 5}


def _weighted(plain: networks.Network, decades: float) -> networks.Network:
    """The logarithms of the weights are uniform over so many decades, and their mean is 1."""
    weights = 10 ** np.random.default_rng(1).uniform(0, decades, plain.n_edges)
    return networks.as_network(np.c_[plain.edges(), weights / weights.mean()], weight=True)


def _endemic(network: networks.Network, rate: float, share: float) -> tuple[float, Any]:
    """The first of some rising rates at which about `share` is infected, and such a state."""
    state: Any = 2 * share
    while True:
        run = simulate(network, rate=rate, times=[8], initial=state, record_states=True, seed=1)
        if run.prevalence[0] >= share:
            assert run.states is not None
            return rate, np.flatnonzero(run.states[0])
        rate *= 1.2


def _cost(network: networks.Network, rate: float, state: Any, events: float) -> float:
    """Nanoseconds an event, without the set-up."""

    def run(t_max: float) -> tuple[Any, float]:
        return timed(lambda: simulate(network, rate=rate, times=[t_max], initial=state, seed=1))

    set_up = min(run(1e-12)[1] for _ in range(2))
    result, seconds = run(events / (2 * len(state)))
    return 1e9 * max(seconds - set_up, 1e-9) / max(result.n_events, 1)


def _costs(kind: str, n: int, spreads: list[float], events: float) -> list[list[float]]:
    """Without weights, and at each spread: three rounds in turn, at about the same prevalence."""
    plain, rate = regular(n) if kind == "6-regular" else power_law(n, 2.3), _RATES[kind]
    share = 0.95 * float(simulate(plain, rate=rate, times=[8], initial=0.4, seed=1).prevalence[0])
    each = [plain, *(_weighted(plain, decades) for decades in spreads)]
    states = [(network, *_endemic(network, rate, share)) for network in each]
    return np.transpose([[_cost(*x, events) for x in states] for _ in range(3)]).tolist()


def _beside_eon(n: int, duration: float) -> tuple[float, float]:
    import EoN as peer

    network = _weighted(regular(n), 5)
    rate, state = _endemic(network, _RATES["6-regular"], 0.2)
    gc.disable()  # the collector would walk the whole graph again and again
    graph, t_max = network.to_networkx(), 2 * duration
    given = dict(initial_infecteds=state.tolist(), transmission_weight="weight")

    def run(t_max: float) -> tuple[Any, float]:
        rng = np.random.default_rng(1)
        return timed(lambda: peer.fast_SIS(graph, rate, 1.0, tmax=t_max, rng=rng, **given))

    set_up, ((times, _, infected), seconds) = run(1e-12)[1], run(t_max)
    ours = simulate(network, rate=rate, times=[t_max], initial=state, seed=1).prevalence[0] * n
    if abs(ours - infected[-1]) > 10 * np.sqrt(ours):
        raise Failed(f"sisnet ended with {ours:.0f} infected, and EoN with {infected[-1]}")
    theirs = 1e9 * max(seconds - set_up, 1e-9) / max(np.count_nonzero(times), 1)
    return _cost(network, rate, state, 1e7 * duration), theirs


@section
def weights(options: Options) -> Measures:
    """Cost of an event with weights, over that on the same network without, and beside EoN."""
    small, large = options.size(1e5), options.size(1e6)
    for kind, n, spreads in [
        ("6-regular", small, [*_SPREADS]),
        ("gamma 2.3", small, ["five decades"]),
        ("6-regular", large, ["one decade"]),
    ]:
        decades = [_SPREADS[name] for name in spreads]
        plain, *others = isolated(_costs, kind, n, decades, 5e6 * options.duration)
        yield measure(f"{kind}, N = {n:,}, no weights", plain, "ns")
        for name, costs in zip(spreads, others, strict=True):
            ratios = np.divide(costs, plain).tolist()
            yield measure(f"{kind}, N = {n:,}, {name}", ratios, "times", at_most=2)
    if "EoN" in options.peers and EoN.installed():
        ours, theirs = isolated(_beside_eon, small, options.duration)
        yield measure(f"EoN, 6-regular, N = {small:,}, five decades", theirs, "ns")
        yield measure("speed-up over EoN", theirs / ours, "times", at_least=100)
