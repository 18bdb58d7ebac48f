"""The searches that `make verify` repeats over seeds."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import sisnet as sn
from sisnet.analysis._threshold import CRITICAL_RATIO

from . import exact

KITE = [(0, 1), (0, 2), (0, 3), (0, 4), (1, 2), (2, 3), (4, 5), (5, 6), (6, 7)]


@dataclass(frozen=True)
class Case:
    title: str
    make: Callable[[], Any]
    seeds: int
    arguments: dict[str, Any] = field(default_factory=dict)
    exact: Callable[[], float] | None = None
    most_events: float = math.inf
    quick: bool = False


def regular(n: int) -> Any:
    return sn.random_regular(n=n, degree=6, seed=1)


def annealed(n: int) -> Any:
    return sn.annealed(sn.DegreeDistribution([6], [1]), n=n, seed=1)


def power_law(gamma: float, n: int) -> Any:
    p = sn.power_law(gamma, k_min=3, k_max=math.isqrt(n))
    return sn.configuration_model(p, n=n, seed=1)


def cliques(first: int, second: int, between: int) -> Any:
    """Two cliques, and a path of `between` nodes from one to the other."""
    pairs = [np.transpose(np.triu_indices(size, 1)) for size in (first, second)]
    path = [0, *range(first + second, first + second + between), first]
    return sn.as_network(np.vstack([pairs[0], pairs[1] + first, np.c_[path[:-1], path[1:]]]))


def with_hub(n: int, degree: int) -> Any:
    return sn.as_network(np.vstack([regular(n).edges(), [(n, leaf) for leaf in range(degree)]]))


def _size(n: int) -> str:
    return f"N 1e{round(math.log10(n))}"


def _solved() -> Iterator[Case]:
    for method in ("history", "reflecting", "hub"):
        how = {"method": method}
        peak = partial(exact.small_peak, KITE, 0.2, 3, **how)
        yield Case(f"8 nodes, {method}", lambda: KITE, 20, how, peak, quick=True)
    paw, how = [(0, 1), (0, 2), (0, 3), (1, 2)], {"rewiring": 1.0}
    yield Case(
        "4 nodes, rewired", lambda: paw, 20, how, partial(exact.small_peak, paw, 0.2, 3, **how)
    )
    for n, seeds in ((10**2, 20), (10**4, 10), (10**6, 4), (10**8, 1)):
        peak = partial(exact.annealed_peak, n, 6)
        yield Case(f"annealed, {_size(n)}", partial(annealed, n), seeds, {}, peak, quick=n == 100)
    thousand = partial(annealed, 1000)
    peak = partial(exact.annealed_peak, 1000, 6, "reflecting")
    yield Case("annealed, N 1e3, reflecting", thousand, 10, {"method": "reflecting"}, peak)
    peak = partial(exact.annealed_crossing, 1000, 6, CRITICAL_RATIO)
    yield Case(
        "annealed, N 1e3, crossing", thousand, 10, {"criterion": "crossing"}, peak, quick=True
    )
    peak = partial(exact.summit, lambda x: exact.annealed_lifespan(1000, 6 * x), 0.15, 0.19)
    yield Case(
        "annealed, N 1e3, lifespan", thousand, 10, {"criterion": "lifespan"}, peak, quick=True
    )


def _generated() -> Iterator[Case]:
    for n, seeds in ((10**2, 20), (10**3, 10), (10**4, 5), (10**5, 4), (10**6, 4), (10**7, 2)):
        most = 3e8 * max(n / 10**6, 1)
        yield Case(f"6-regular, {_size(n)}", partial(regular, n), seeds, most_events=most)
    yield Case("6-regular, N 1e6, near 0.2", partial(regular, 10**6), 3, {"near": 0.2}, None, 1e8)
    for how in ({"method": "reflecting"}, {"method": "hub"}, {"rewiring": 2.0}):
        name = how.get("method", "rewired")
        yield Case(f"6-regular, N 1e3, {name}", partial(regular, 1000), 5, how)
    large = partial(power_law, 2.3, 10**6)
    yield Case("gamma 2.3, N 1e6", large, 3, most_events=3e8)
    yield Case("gamma 2.3, N 1e6, near 0.012", large, 3, {"near": 0.012}, most_events=1e8)
    for gamma in (2.8, 3.5):
        yield Case(f"gamma {gamma}, N 1e5", partial(power_law, gamma, 10**5), 4)
    yield Case("gamma 3.5, N 1e4, rewired", partial(power_law, 3.5, 10**4), 4, {"rewiring": 0.5})
    yield Case("cliques of 30 and 20, 10 apart", partial(cliques, 30, 20, 10), 4)
    yield Case("cliques of 20 and 20, 2 apart", partial(cliques, 20, 20, 2), 4)
    yield Case("a hub of 400 on 1e4 regular nodes", partial(with_hub, 10**4, 400), 4)
    yield Case("a hub of 400 on 1e6 regular nodes", partial(with_hub, 10**6, 400), 2)


def cases(folder: Path) -> list[Case]:
    """With a case for each network file in `folder`, if it exists."""
    files = [path for path in folder.glob("*") if path.name != "manifest.json"]
    real = [
        Case(path.name, partial(sn.read_network, path), 20, most_events=5e8)
        for path in sorted(files, key=lambda path: path.name.lower())
    ]
    return [*_solved(), *_generated(), *real]
