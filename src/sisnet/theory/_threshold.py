"""The epidemic threshold in seven approximations."""

import math

from .. import _validate
from .._results import Floats
from ..networks import (
    AnnealedNetwork,
    Contacts,
    DegreeDistribution,
    Network,
    NetworkLike,
    as_network,
)
from ..networks._distribution import as_distribution
from ..networks._recovery import Recovery, relative_recovery, with_recovery
from . import _ame, _floquet, _paired, _rna, _spectral
from ._units import Units

Degrees = DegreeDistribution | AnnealedNetwork | NetworkLike
METHODS = ("hmf", "phmf", "qmf", "pqmf", "rna")  # those of Table II, which are quick at any size
ALL_METHODS = (*METHODS, "ame", "paired")
REWIRED = ("rna", "ame")
_QUICK_AME = 400  # the largest degree at which it takes about two seconds


def classes(p: DegreeDistribution) -> tuple[Floats, Floats]:
    """The degrees above 0, as floats, and their weights. Isolated nodes play no part."""
    linked = p.degrees > 0
    return p.degrees[linked].astype(float), p.weights[linked]


def rewiring_of(x: Degrees, rewiring: float, units: Units, method: str = "rna") -> float:
    """The checked rewiring rate, per recovery. That of an annealed network is infinite."""
    rewiring = units.rate("rewiring", rewiring, infinite=True)
    if rewiring and method not in REWIRED:
        raise ValueError(f"{method} ignores rewiring: leave it at 0, or use method='rna' or 'ame'")
    if not isinstance(x, AnnealedNetwork):
        return rewiring
    if 0 < rewiring < math.inf:
        raise ValueError(
            "an annealed network is rewired infinitely fast already: for a finite rewiring "
            "rate, pass DegreeDistribution(network.classes, network.counts)"
        )
    return math.inf


def refuse_extras(x: Degrees, method: str) -> None:
    if method != "qmf" and isinstance(x, Network):
        x._refuse_extras(f"unlike method='qmf', {method}")


def finite(rate: float, method: str) -> float:
    """`rate`, unless a pair theory found no threshold."""
    if math.isinf(rate):
        raise ValueError(f"{method} has no finite threshold here: no degree is above 1")
    return rate


def quick_methods(x: Degrees) -> tuple[str, ...]:
    """The methods that take seconds at most, and know of any weights or directions."""
    if getattr(x, "_extras", ""):
        return ("qmf",)
    slow = as_distribution(x).k_max > _QUICK_AME
    return tuple(method for method in ALL_METHODS if not (slow and method == "ame"))


def threshold(
    x: Degrees, *, method: str = "rna", rewiring: float = 0.0, recovery: Recovery = 1.0
) -> float:
    """Return the infection rate above which a theory predicts a lasting epidemic.

    Parameters
    ----------
    x
        A degree distribution or a network. Of a network, only "qmf" and "pqmf" use more than
        the degrees that occur. An annealed network has no lasting edges, so "rna", "ame" and "qmf"
        give it the "hmf" threshold. Only "qmf" takes weights and directions. It also takes
        `Contacts`, and gives the rate at which their leading Floquet multiplier is 1.
    method
        Equations and tables are those of St-Onge et al., Phys. Rev. E 97, 022305 (2018).

        - "hmf", heterogeneous mean field: <k> / <k^2>.
        - "phmf", its pair version: <k> / (<k^2> - <k>).
        - "qmf", quenched mean field: one over the adjacency matrix's largest eigenvalue. For a
          distribution, that eigenvalue is taken as max(sqrt(k_max), <k^2> / <k>) (Table II).
        - "pqmf", the pair version of Mata and Ferreira (arXiv:1305.5153). It needs the edges.
        - "rna", the rewired network approach: the root of Eq. (21).
        - "ame", the approximate master equations (A1), which "rna" closes at pairs. The cost
          grows as k_max^2, and degrees above 1000 are refused.
        - "paired", for stars that die and must pass the infection on: the root of
          rate = <k f_k> / <k (k - 1) f_k>, with f_k from `localization.star_lifespan` and its
          ``hub_only``. Nothing is fitted. It is made for random networks, and like every theory
          of degrees it cannot see a dense cluster.
    rewiring
        The rate at which each edge is switched, from 0 to ``math.inf``. Only "rna" and "ame" take
        one.
    recovery
        The recovery rate. Every rate and time, given or returned, is in its units. "qmf" takes one
        for each node, as `sisnet.simulate` does.

    Raises
    ------
    ValueError
        If the method has no meaning for the arguments, or predicts no epidemic at any rate, as
        the pair theories do for isolated pairs of nodes.

    Examples
    --------
    >>> regular = DegreeDistribution(degrees=[6], weights=[1])
    >>> [round(threshold(regular, rewiring=w), 4) for w in (0, 2, math.inf)]
    [0.2, 0.1818, 0.1667]
    >>> round(threshold([(0, 1), (0, 2), (0, 3), (0, 4)], method="qmf"), 4)
    0.5
    >>> round(threshold(regular, method="ame", recovery=1 / 7), 4)  # per day, if ill for a week
    0.0289
    """
    _validate.choice("method", method, ALL_METHODS)
    if isinstance(x, Contacts):
        if method != "qmf" or rewiring:
            raise ValueError("of the theories only method='qmf' takes contacts, and no rewiring")
        pairs, unit = with_recovery(x.aggregate(), recovery)
        return _floquet.threshold(x, unit * relative_recovery(pairs), unit * _spectral.qmf(pairs))
    x, recovery = with_recovery(x, recovery)
    units = Units(recovery)
    return units.rate_out(_threshold(x, method, rewiring_of(x, rewiring, units, method)))


def _threshold(x: Degrees, method: str, rewiring: float) -> float:
    refuse_extras(x, method)
    if method in ("qmf", "pqmf") and not isinstance(x, DegreeDistribution | AnnealedNetwork):
        g = as_network(x)
        return _spectral.qmf(g) if method == "qmf" else _spectral.pqmf(g)
    if method == "pqmf":
        raise ValueError("pqmf needs the edges of a network, and degrees alone have none")
    k, p = classes(as_distribution(x))
    if method == "rna":
        return finite(_rna.threshold(k, p, rewiring), method)
    if method == "ame":
        return finite(_ame.threshold(k, p, rewiring), method)
    if method == "paired":
        if isinstance(x, AnnealedNetwork):
            raise ValueError("paired needs lasting stars, and an annealed network has none")
        return finite(_paired.threshold(k, p), method)
    stubs = k * p / (k @ p)
    if method == "phmf":
        return finite(1 / float(stubs @ (k - 1)) if k[-1] > 1 else math.inf, method)
    if method == "qmf" and isinstance(x, DegreeDistribution):
        return 1 / max(math.sqrt(k[-1]), float(stubs @ k))
    return 1 / float(stubs @ k)
