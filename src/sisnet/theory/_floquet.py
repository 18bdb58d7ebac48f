"""The quenched mean-field threshold of contacts in time.

Near extinction the probabilities x of being infected follow dx/dt = (rate A(t) - recovery) x, with
A(t) the contacts of the moment. One period multiplies x by a matrix, and the threshold is the rate
at which its largest eigenvalue, the leading Floquet multiplier, is 1.

That matrix is never formed. Between two changes of A a series gives its effect on the few nodes in
contact. They are held as log(x), since over a long period x spans more than floats do.
"""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from .._jit import inline, kernel
from .._results import Floats, Integers
from ..networks import Contacts

_REACH = 30.0  # the largest exponent of one series. Its terms are positive, so none cancels
_TERMS = 150
_SLICE = 1 << 22  # of work, between two chances for Ctrl-C
_DENSE = 12  # nodes, up to which the matrix is cheaper than Arnoldi's method

_NODE = np.dtype(
    [(name, "f8") for name in ("log", "since", "recovery", "scale", "sum", "term", "next")]
    + [("partners", "i8")]
)


class Moment(NamedTuple):
    """The contacts that are on, and room to list their nodes."""

    counts: Integers  # of the changes that lie behind, and of those contacts
    on: Integers
    place: Integers  # of each contact in `on`
    members: Integers


@inline
def _series(nodes: Any, members: Any, pairs: Any, on: Any, rate: float, step: float) -> None:
    """Move the nodes in contact on by `step`."""
    fastest = 0.0
    for i in members:
        nodes[i].scale = nodes[i].log
        fastest = max(fastest, nodes[i].recovery)
    # Each connected group is scaled by its largest member.
    uneven = True
    while uneven:
        uneven = False
        for contact in on:
            a, b = nodes[pairs[contact, 0]], nodes[pairs[contact, 1]]
            uneven |= a.scale != b.scale
            a.scale = b.scale = max(a.scale, b.scale)
    for i in members:
        nodes[i].sum = nodes[i].term = math.exp(nodes[i].log - nodes[i].scale)
    for order in range(1, _TERMS):
        for i in members:
            nodes[i].next = (fastest - nodes[i].recovery) * nodes[i].term
        for contact in on:
            a, b = nodes[pairs[contact, 0]], nodes[pairs[contact, 1]]
            a.next += rate * b.term
            b.next += rate * a.term
        settled, factor = True, step / order
        for i in members:
            nodes[i].term = nodes[i].next * factor
            nodes[i].sum += nodes[i].term
            settled &= nodes[i].term <= 1e-15 * nodes[i].sum
        if settled:
            break
    for i in members:
        nodes[i].log = nodes[i].scale + math.log(max(nodes[i].sum, 1e-300)) - fastest * step


@kernel
def _propagate(nodes: Any, pairs: Any, time: Any, change: Any, moment: Any, rate: float) -> bool:
    """Go on through the changes: a contact for its start, ~that for its end. False if not done."""
    counts, on, work = moment.counts, moment.on, 0
    while counts[0] < len(time) - 1 and work < _SLICE:
        now, contact = time[counts[0]], change[counts[0]]
        if contact >= 0:
            on[counts[1]], moment.place[contact] = contact, counts[1]
            counts[1] += 1
        else:
            counts[1] -= 1
            at, moved = moment.place[~contact], on[counts[1]]
            on[at], moment.place[moved] = moved, at
        counts[0] += 1
        later = time[counts[0]]
        if later == now:
            continue
        n, most = 0, 0.0
        for at in range(2 * counts[1]):
            i = pairs[on[at >> 1], at & 1]
            node = nodes[i]
            if node.since < later:  # it has only been recovering since it was last in contact
                node.log -= node.recovery * (now - node.since)
                node.since, node.partners, moment.members[n] = later, 0, i
                n += 1
            node.partners += 1
            most = max(most, rate * node.partners + node.recovery)
        steps = math.ceil(most * (later - now) / _REACH)
        for _ in range(steps):
            _series(nodes, moment.members[:n], pairs, on[: counts[1]], rate, (later - now) / steps)
        work += 10 * steps * n
    return bool(counts[0] == len(time) - 1)


class Period:
    """What one period does to the probabilities of being infected."""

    def __init__(self, contacts: Contacts, recovery: float | Floats) -> None:
        n, m = contacts.n_nodes, contacts.n_contacts
        time = np.concatenate([contacts.end, contacts.start])
        order = np.argsort(time, kind="stable")
        change = np.concatenate([~np.arange(m), np.arange(m)])
        self._changes, self._period = (contacts.nodes, time[order], change[order]), contacts.period
        self._nodes = np.zeros(n, _NODE)
        self._nodes["recovery"] = recovery
        self._moment = Moment(*(np.zeros(size, np.int64) for size in (2, m, m, n)))

    def apply(self, logs: Floats, rate: float) -> Floats:
        nodes = self._nodes
        nodes["log"], nodes["since"], self._moment.counts[:] = logs, 0, 0
        while not _propagate(nodes, *self._changes, self._moment, rate):
            pass
        after: Floats = nodes["log"] - nodes["recovery"] * (self._period - nodes["since"])
        return after

    def growth(self, rate: float) -> float:
        """The logarithm of the leading Floquet multiplier."""
        from scipy.sparse.linalg import LinearOperator, eigs

        # A few periods bring x near enough to the eigenvector for plain numbers to hold the rest.
        n, top = len(self._nodes), math.inf
        after = np.zeros(n)
        for _ in range(50):
            logs = after - after.max()
            after = self.apply(logs, rate)
            top, before = float((after - logs).max()), top
            if before - top < 0.01:
                break
        ones = np.exp(after - logs - top)

        def change(v: Floats) -> Any:
            shift = 2 * np.abs(v).max() or 1.0  # only what is positive has a logarithm
            moved = np.exp(self.apply(logs + np.log1p(v / shift), rate) - logs - top)
            return shift * (moved - ones) - v

        if n <= _DENSE:
            values = np.linalg.eigvals([change(v) for v in np.eye(n)])
        else:
            # A short period has all multipliers near 1, and the tolerance is for how they differ.
            spread = max(float(np.ptp(ones)), min(self._nodes["recovery"].max() * self._period, 1))
            operator = LinearOperator((n, n), lambda v: change(v) + 2 * spread * v, dtype=float)
            options: Any = dict(v0=np.ones(n), ncv=_DENSE, tol=1e-9, return_eigenvectors=False)
            values = eigs(operator, 1, which="LR", **options) - 2 * spread
        return top + math.log1p(values.real.max())


def threshold(contacts: Contacts, recovery: float | Floats, guess: float) -> float:
    """The rate at which the multiplier is 1, in the contacts' unit of time."""
    from scipy.optimize import brentq

    growth = cache(Period(contacts, recovery).growth)
    factor = 0.7 if growth(guess) > 0 else 1 / 0.7
    while growth(guess) * growth(guess * factor) > 0:
        guess *= factor
    return float(brentq(growth, guess, guess * factor, xtol=1e-300, rtol=1e-9))
