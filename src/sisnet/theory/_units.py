"""The caller's unit of time. Every equation of this layer is written for a recovery rate of 1."""

import math

from .. import _validate
from .._results import Floats


class Units:
    """Checks rates and times, and converts them on their way in and out."""

    def __init__(self, recovery: object) -> None:
        self.recovery = _validate.recovery(recovery)

    def rate(
        self, name: str, value: object, *, positive: bool = False, infinite: bool = False
    ) -> float:
        """One of the caller's rates, per recovery. The options are those of `_validate.number`."""
        rate = _validate.number(name, value, positive=positive, infinite=infinite) / self.recovery
        if math.isinf(rate) and not infinite:
            raise ValueError(f"{name} is too large for a recovery rate of {self.recovery:g}")
        return rate

    def times(self, values: object) -> Floats:
        """The caller's times, in recoveries."""
        return _validate.numbers("times", values) * self.recovery

    def rate_out(self, rate: float) -> float:
        return rate * self.recovery

    def time_out(self, time: float) -> float:
        return time / self.recovery
