import pytest

from sisnet.simulation import _process


@pytest.fixture
def use_loop(monkeypatch):
    """use_loop("flat") or use_loop("binned"): the loop that every static network then takes."""
    return lambda name: monkeypatch.setattr(_process, "suits", lambda *_: name == "flat")


@pytest.fixture(params=["flat", "binned"])
def loop(request, use_loop):
    """Run a test on each loop. Left alone, a network small enough to solve takes the flat one."""
    use_loop(request.param)
