"""How far a search may raise the rate on contacts in time.

On a static network a high enough rate infects everyone. Contacts can do no more than transmit every
time, so the number infected levels off, and the susceptibility may do so too, without a peak.
"""

import math

from ..simulation._process import Substrate
from ..simulation._replay import Replay
from ._pieces import Piece
from ._points import Budget, Points

_STRIDE = 0.6  # in the logarithm of the rate
_FALL = 0.4  # of the logarithm of the susceptibility, which a scan waits for after a peak
_LEVEL = 1.25  # the growth of the number infected over a stride, under which it is levelling off

NO_PEAK = (
    "the susceptibility has no peak: so brief an infection stays among a few nodes even if every "
    "contact transmits. analysis.rate_at finds the rate that gives a certain prevalence, and "
    "sweep shows the curve"
)


def ceiling(network: Substrate, piece: Piece) -> float:
    """The logarithm of a rate above which little changes."""
    if not isinstance(network, Replay):
        return math.inf
    return math.log(max(3 * network.unit / network.typical / network.gain, 30 * piece.highest))


def within_reach(budget: Budget, piece: Piece, near: float | None) -> Piece | None:
    """The piece, with an endemic level that some rate reaches. None if there is no peak to find."""
    if math.isinf(last := ceiling(budget.network, piece)):
        return piece
    points, x, top = Points(budget, piece), math.log(piece.lowest), -math.inf
    before = 1.0
    while True:
        points.visit([x])
        point = points.at[x]
        fallen = point.crowded or point.y < top - _FALL
        if fallen and (point.level > piece.endemic or (near and x > math.log(near))):
            return piece
        levelling = x > math.log(piece.highest) and point.level < _LEVEL * before
        if x > last or (fallen and levelling):
            level = min(piece.endemic, 0.7 * point.level)
            return piece._replace(endemic=level) if fallen else None
        x, top, before = x + _STRIDE, max(top, point.y - 2 * point.y_error), point.level
