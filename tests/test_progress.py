"""Bars and forecasts. The clock is a fake one, so nothing here depends on the machine's speed."""

import io
import sys
import types
import warnings

import pytest

import sisnet as sn
from sisnet import _progress
from sisnet._progress import Progress
from sisnet.analysis._runner import Runner


@pytest.fixture
def clock(monkeypatch):
    clock = types.SimpleNamespace(now=0.0)
    monkeypatch.setattr(_progress, "time", types.SimpleNamespace(monotonic=lambda: clock.now))
    return clock


def spend(clock, seconds, stop_after=60):
    """The first minute of work that takes `seconds`."""
    with Progress("work", seconds, False) as bar:
        for done in range(min(seconds, stop_after)):
            clock.now += 1
            bar.reach(done + 1)


def test_hours_of_work_are_announced_once_and_early(clock):
    with pytest.warns(RuntimeWarning, match="work needs about 5 hours more") as caught:
        spend(clock, 5 * 3600)
    assert [warning.filename for warning in caught] == [__file__]
    with pytest.warns(RuntimeWarning):
        spend(clock, 5 * 3600, stop_after=15)


@pytest.mark.filterwarnings("error")
def test_a_pause_is_not_taken_for_the_pace(clock):
    with Progress("work", 1000, False) as bar:
        for done in range(1000):
            clock.now += 500 if done in (0, 1, 300) else 1
            bar.reach(done)


@pytest.mark.filterwarnings("error")
def test_one_long_avalanche_is_not_taken_for_the_pace(clock):
    with Progress("avalanches", 1000, False, alike=True) as bar:
        for second in range(1, 300):
            clock.now += 1
            bar.reach(min(second, 100) + second * 1e-6)


def test_an_estimate_that_grows_tenfold_is_given_again(clock):
    with pytest.warns(RuntimeWarning) as caught, Progress("work", 7200, False) as bar:
        for second in range(100):
            clock.now += 1
            bar.reach(min(second, 30) + second / 1000)
    assert ["2 hours" in str(warning.message) for warning in caught] == [True, False]


def test_many_short_tasks_add_up(clock):
    tasks = [{"seconds": 600}] * 60
    with (
        warnings.catch_warnings(action="error"),
        pytest.raises(RuntimeWarning, match="sweep needs about 10 hours"),
        Runner(clock) as runner,
    ):
        runner.map(spend, tasks, Progress("sweep", len(tasks), False).step)
    assert clock.now < 20


def test_a_long_task_is_announced_where_the_total_is_unknown(clock):
    with pytest.warns(RuntimeWarning, match="about 3 days") as caught, Runner(clock) as runner:
        runner.map(spend, [{"seconds": 3 * 86400}] * 2)
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (sn.simulate, dict(rate=1e6, initial=1.0)),
        (sn.quasi_stationary, dict(rate=1e6)),
        (sn.sweep, dict(rates=[1e6, 1])),
        (sn.sweep, dict(rates=[1e6, 1], workers=2)),
        (sn.avalanches, dict(rate=1e6)),
        (sn.avalanches, dict(rate=1e6, max_size=10**6, count=10**9, workers=2)),
        (sn.analysis.activity, dict(rate=1e6)),
    ],
)
def test_endless_work_says_so_with_no_bar(kite, function, arguments, monkeypatch):
    monkeypatch.setattr(_progress, "_WINDOW", 0.05)
    with (
        warnings.catch_warnings(action="error"),
        pytest.raises(RuntimeWarning, match="at this pace"),
    ):
        function(kite, t_max=1e12, seed=1, progress=False, **arguments)


@pytest.mark.parametrize("total", [None, 3])
def test_a_text_stands_beside_the_bar(clock, total, monkeypatch):
    monkeypatch.setattr(sys, "stderr", io.StringIO())
    with Progress("search", total, True) as bar:
        bar.say("near 0.2")
        clock.now += 3
        bar.step(0)
        bar.say("0.21 ± 0.01")
    assert "near 0.2" in sys.stderr.getvalue() and "0.21 ± 0.01" in sys.stderr.getvalue()
