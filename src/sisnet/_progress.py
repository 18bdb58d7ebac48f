"""Progress bars, early word of work that would take hours, and the signal that stops a task."""

import math
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any, Self

News = tuple[float, float]  # of a task under way: the share that is done, and the seconds left
Listener = Callable[[News], object]

_PATIENCE = 2.0  # seconds of work before a bar appears
_WINDOW = 5.0  # seconds over which the pace is measured
_LONG = 3600.0  # seconds of work ahead that deserve a warning
_SHARE = "{l_bar}{bar}| {elapsed}<{remaining}{postfix}"
_COUNT = "{desc}: {n} runs, {elapsed}{postfix}"


class _Task(threading.local):
    links: tuple[threading.Event | None, Listener | None] = None, None


_task = _Task()


@contextmanager
def as_task(stop: threading.Event, listener: Listener | None) -> Iterator[None]:
    """Run the block as part of larger work: it shows no bar, and ends soon after `stop` is set.

    It tells `listener` how far it is. With none, it gives its own warning if it would take hours.
    """
    outer = _task.links
    _task.links = stop, listener
    try:
        yield
    finally:
        _task.links = outer


def _watched() -> bool:
    """Whether a person is looking: standard error is a terminal, or belongs to Jupyter."""
    stream = sys.stderr
    return stream is not None and (stream.isatty() or "ipykernel" in type(stream).__module__)


def _duration(seconds: float) -> str:
    """An hour or more, to two figures.

    >>> _duration(5000), _duration(1e6), _duration(1e12)
    ('1.4 hours', '12 days', '32,000 years')
    """
    for unit, length in (("years", 365.25 * 86400), ("days", 86400), ("hours", 3600)):  # noqa: B007
        if seconds >= 2 * length:
            break
    return f"{float(f'{seconds / length:.2g}'):,g} {unit}"


class _Pace:
    """The seconds that are left, by the faster of the last two windows of time; 0 until known.

    One window alone may hold a compilation or a laptop's sleep, and the mean since the start would
    hide slow work behind what was cheap or cached. But where all parts are `alike`, that mean
    counts too, from the end of the first window: a rare long part says nothing of those to come.
    """

    def __init__(self, alike: bool) -> None:
        self._alike = alike
        self._mark: tuple[float, float] | None = None
        self._first: tuple[float, float] | None = None
        self._last = self._best = math.inf

    def left(self, share: float) -> float:
        now = time.monotonic()
        if self._mark is None or share < self._mark[1]:
            self._mark = now, share
        elif share > self._mark[1] and now - self._mark[0] > _WINDOW:
            speed = (share - self._mark[1]) / (now - self._mark[0])
            self._mark, self._last, self._best = (now, share), speed, max(speed, self._last)
            if self._first is None:
                self._first = self._mark
            elif self._alike:
                self._best = max(self._best, (share - self._first[1]) / (now - self._first[0]))
        return (1 - share) / self._best


class Progress:
    """A bar on standard error that appears once work has gone on for a while.

    With `total` None it counts runs. With `show` None it appears only in a terminal or in Jupyter.
    The environment variable TQDM_DISABLE turns every bar off.

    Bar or no bar, work that has over an hour to go gives a RuntimeWarning with the estimate, and
    another only if that grows tenfold. `alike` says that its parts share one distribution.
    A Runner that is given `step` as its `done` also reports the tasks that are under way.
    """

    def __init__(
        self, description: str, total: float | None, show: bool | None = None, alike: bool = False
    ) -> None:
        self._stop, self._listener = _task.links
        self._show = self._stop is None and (_watched() if show is None else show)
        self._description, self._total = description, total
        self._started = time.monotonic()
        self._bar: Any = None
        self._steps, self._text = 0, ""
        self._under_way: dict[int, News] = {}
        self._pace, self._too_long = _Pace(alike), _LONG

    def reach(self, done: float) -> None:
        """Report how much of the total is done. Raises if the work has been cancelled."""
        if self._stop is not None and self._stop.is_set():
            raise CancelledError
        done = min(done, self._total or done)
        share = done / self._total if self._total else 0.0
        left = max([self._pace.left(share), *(left for _, left in self._under_way.values())])
        if self._listener is not None:
            self._listener((share, left))
        elif left > self._too_long:
            self._too_long = 10 * left
            self.warn(
                f"at this pace, {self._description} needs about {_duration(left)} more. "
                "Ctrl-C stops it"
            )
        self._draw(done)

    def step(self, index: int) -> None:
        """Report one more finished task."""
        self._steps += 1
        self._under_way.pop(index, None)
        self.hear(self._under_way)

    def hear(self, under_way: dict[int, News]) -> None:
        """Report the tasks that are under way, by the index that `step` will be given."""
        self._under_way = under_way
        shares = sum(share for share, _ in under_way.values()) if self._total else 0
        self.reach(self._steps + shares)

    def say(self, text: str) -> None:
        """Show `text`, such as the current estimate, beside the bar."""
        self._text = text
        if self._bar is not None:
            self._bar.set_postfix_str(text)

    def warn(self, message: str) -> None:
        """Give a RuntimeWarning, on a line that the bar does not share."""
        if self._bar is not None:
            self._bar.clear()
        warn(message)

    def _draw(self, done: float) -> None:
        if self._bar is not None:
            self._bar.update(done - self._bar.n)
        elif self._show and time.monotonic() - self._started > _PATIENCE:
            from tqdm import tqdm  # the text bar: it needs no widgets, and Jupyter shows it too

            self._bar = tqdm(
                desc=self._description,
                total=self._total,
                initial=done,
                leave=False,
                miniters=0,  # the clock moves even when nothing else does
                postfix=self._text,
                bar_format=_SHARE if self._total else _COUNT,
            )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()


def warn(message: str, category: type[Warning] = RuntimeWarning) -> None:
    """Give a warning that points at the user's own line, however deep the call."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("sisnet."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
