"""The networks and rates on which the simulators are compared."""

import itertools
import math
import os
import pickle
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from sisnet import networks, theory

from .processes import Failed

COLLABORATIONS = Path(__file__).parents[2] / "shared" / "networks" / "ca-GrQc.txt"
COLLABORATIONS_VARIABLE = "SISNET_CA_GRQC"  # another path, for the process that builds it


def regular(n: int) -> networks.Network:
    return networks.random_regular(n, degree=6, seed=1)


def power_law(n: int, gamma: float, k_min: int = 3) -> networks.Network:
    degrees = networks.power_law(gamma, k_min=k_min, k_max=math.isqrt(n))
    return networks.configuration_model(degrees, n=n, seed=1)


def teams(n: int) -> networks.Network:
    """Overlapping cliques of 45 nodes and fewer: as in ca-GrQc, the largest light up first."""
    rng = np.random.default_rng(1)
    sizes = (45 / np.arange(1, n // 3) ** 0.4).astype(int)
    cliques = (itertools.combinations(rng.choice(n, size, replace=False), 2) for size in sizes)
    return networks.as_network(np.array(list(itertools.chain(*cliques))))


def collaborations(n: int) -> networks.Network:
    path = Path(os.environ.get(COLLABORATIONS_VARIABLE, COLLABORATIONS))
    if not path.exists():
        raise Failed("ca-GrQc.txt is absent: name it with --ca-grqc")
    # Edges are all that the peers are given, so a node without any is left out for everyone.
    return networks.as_network(networks.read_network(path, directed=False).edges())


@dataclass(frozen=True)
class Workload:
    """Every simulator starts with the fraction `initial` of the nodes infected, drawn at random.

    `t_max` gives a compiled peer a second or two of work. One in pure Python stops at `t_short`.
    """

    title: str
    build: Callable[[int], networks.Network]
    n: int
    rate: float
    initial: float
    t_max: int
    t_short: int
    relative: bool = False  # the rate is in units of the network's RNA threshold
    rounds: int = 3
    settings_from: str | None = None  # a smaller row, where loading to try each setting is slow
    sustained: float = 0.0  # for the history method: the rate at which a peer stores its states

    def write(self, folder: Path, shrink: float) -> dict[str, Any]:
        """Put the network where the simulators read it, and return what describes the work."""
        network = self.build(max(round(self.n / shrink), 1000))
        with (folder / "network.pickle").open("wb") as file:
            pickle.dump(network, file, protocol=5)
        edges = np.searchsorted(network.labels, network.edges())
        np.save(folder / "edges.npy", edges.astype(np.uint32))
        unit = theory.threshold(network, method="rna") if self.relative else 1
        return {
            "n_nodes": network.n_nodes,
            "n_edges": network.n_edges,
            "k_max": int(network.degrees.max()),
            "rate": float(f"{self.rate * unit:.3g}"),
            "initial": self.initial,
        }


def _heavy(gamma: float, factor: float, initial: float, t_max: int, t_short: int) -> Workload:
    title = f"gamma {gamma}, {factor} times the threshold"
    build = partial(power_law, gamma=gamma)
    return Workload(title, build, 10**6, factor, initial, t_max, t_short, relative=True)


def _peak(name: str, build: Callable[[int], networks.Network], rate: float, t_max: int) -> Workload:
    """`rate` is where the susceptibility first peaks, which is where a search spends its time.

    Storing a state is costly for the peer, so it renews its 100 states only twenty times.
    """
    title = f"{name}, at the peak"
    return Workload(title, build, 5000, rate, 0.02, t_max, 0, sustained=2000 / t_max)


WORKLOADS = {
    "regular-1e5": Workload("6-regular", regular, 10**5, 0.25, 0.23, 30, 2),
    "regular-1e7": Workload(
        "6-regular", regular, 10**7, 0.25, 0.23, 1, 1, rounds=2, settings_from="regular-1e5"
    ),
    "gamma2.3-near": _heavy(2.3, 1.25, 0.01, 100, 10),
    "gamma2.3-far": _heavy(2.3, 3, 0.03, 8, 2),
    "gamma2.8-near": _heavy(2.8, 1.25, 0.01, 100, 10),
    "gamma2.8-far": _heavy(2.8, 3, 0.05, 6, 1),
    "gamma3.5-hubs": Workload(
        "gamma 3.5, only hubs active",
        partial(power_law, gamma=3.5, k_min=2),
        10**6,
        rate=0.2,  # two thirds of the pair mean-field threshold, where only hubs keep it alive
        initial=0.01,
        t_max=500,
        t_short=50,
    ),
    "ca-GrQc": Workload("ca-GrQc", collaborations, 5241, 0.1, 0.1, 2000, 100),
    # The epidemic seldom dies here, so the peer needs hardly any stored states.
    "ca-GrQc-few": Workload(
        "ca-GrQc, at its second peak", collaborations, 5241, 0.05, 0.5, 30_000, 0, sustained=0.003
    ),
    "ca-GrQc-peak": _peak("ca-GrQc", collaborations, 0.027, 100_000),
    "cliques-few": Workload("cliques, few infected", teams, 5000, 0.055, 0.5, 10_000, 500),
    "cliques-peak": _peak("cliques", teams, 0.03, 100_000),
    "gamma2.8-peak": _peak("gamma 2.8", partial(power_law, gamma=2.8), 0.105, 30_000),
}
