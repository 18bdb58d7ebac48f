"""Numbers and users' labels, as results, the command line, the report and the plots show them."""

import math
import re

# Control codes, line separators, marks that reorder text, and the undecodable bytes of a file name.
_UNPRINTABLE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def printable(label: object) -> str:
    r"""The text, with whatever a terminal would obey written out as an escape.

    >>> print(printable("Zoë\x1b[2J\n"))
    Zoë\x1b[2J\n
    """
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], str(label))


def estimate(value: float, error: float) -> str:
    """A value to the second figure of its error.

    >>> estimate(0.088712, 0.00034), estimate(5242.3, 120), estimate(2, 0)
    ('0.08871 ± 0.00034', '5,240 ± 120', '2 ± 0')
    """
    if not (math.isfinite(value) and 0 < error < math.inf):
        return f"{value:,g} ± {error:g}"
    places = 1 - int(f"{error:.1e}".partition("e")[2])
    return " ± ".join(f"{round(x, places):,.{max(places, 0)}f}" for x in (value, error))


def counted(n: int, noun: str) -> str:
    """Such as "1 node" or "5,242 nodes"."""
    return f"{n:,} {noun}{'s' * (n != 1)}"
