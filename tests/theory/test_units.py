"""With `recovery`, every rate and time is in the caller's units."""

import dataclasses
import inspect
import math

import numpy as np
import pytest
from pytest import approx

import sisnet as sn
from sisnet import theory
from sisnet.analysis import fit_reinfection
from sisnet.theory import avalanches, localization, rewiring
from sisnet.theory._stationary import METHODS
from sisnet.theory._threshold import ALL_METHODS

P = sn.power_law(2.7, k_min=2, k_max=12)
G = sn.as_network([(0, 1), (0, 2), (0, 3), (1, 2)])
PROFILE = localization.critical(P, a=0.6, gain=0.8)

# The powers of the recovery rate in each argument and field. All others have no unit.
POWERS = dict.fromkeys(["rate", "rates", "rewiring", "recovery", "threshold", "diffusion"], 1)
POWERS |= dict.fromkeys(["time", "times", "lifespan", "time_scale"], -1)

# The function, its first argument, its keywords, and the power in its result if that is a number.
CALLS = [
    *((theory.threshold, G, {"method": method}, 1) for method in ALL_METHODS),
    *((theory.stationary, G, {"method": method, "rate": [1.5, 3]}, 0) for method in METHODS),
    (theory.threshold, P, {"rewiring": 2}, 1),
    (theory.stationary, P, {"rate": 0.6, "rewiring": 2}, 0),
    (theory.exact, G, {"rate": 0.6, "rewiring": 2}, 0),
    (theory.exact, G, {"rate": 0}, 0),
    (rewiring.ame_stationary, P, {"rate": 0.6, "rewiring": 2}, 0),
    (rewiring.ame_threshold, P, {"rewiring": 2}, 1),
    (rewiring.best_rewiring, sn.power_law(2.75, k_min=3, k_max=1000), {}, 1),
    (rewiring.evolve, sn.DegreeDistribution([0, 3], [1, 2]), {"rate": 1, "times": [2, 1]}, 0),
    (rewiring.evolve, P, {"rate": 0.6, "rewiring": 2, "times": [2, 1]}, 0),
    (rewiring.self_activating_degree, 0.3, {"rewiring": 2}, 0),
    (rewiring.threshold_bound, P, {"rewiring": 2}, 1),
    (localization.critical, P, {}, 0),
    (localization.evolve, P, {"rate": 0.2, "times": [2, 1]}, 0),
    (localization.star_lifespan, 20, {"rate": 0.6}, -1),
    (localization.stationary, P, {"rate": 0.6, "gain": 1}, 0),
    (localization.threshold, P, {}, 1),
    (localization.threshold_bound, P, {"n": 1000}, 1),
    (avalanches.branching_survival, P, {"times": [2, 1], "seed_degree": 3}, 0),
    (avalanches.branching_survival, P, {"times": [2, 1], "seed_degree": 3, "rate": 0.3}, 0),
    (avalanches.langevin, P, {"n": 1000}, 0),
    (fit_reinfection, 1e-3 * PROFILE.profile, {"network": P, "rate": PROFILE.rate}, 0),
]
WITHOUT_A_RATE = {
    avalanches.decay_rate,  # in units of Langevin.time_scale, like the next two
    avalanches.peak_distance,
    avalanches.scaling_function,
    localization.leading_mode,
    rewiring.exponents,
}
each_call = pytest.mark.parametrize(
    ("function", "first", "options", "power"), CALLS, ids=[call[0].__name__ for call in CALLS]
)


def test_no_public_function_is_missed():
    modules = [theory, *filter(inspect.ismodule, (getattr(theory, x) for x in theory.__all__))]
    public = {getattr(module, name) for module in modules for name in module.__all__}
    functions = {fit_reinfection, *filter(inspect.isfunction, public)}
    assert functions - WITHOUT_A_RATE == {call[0] for call in CALLS}
    for function in WITHOUT_A_RATE:
        assert not POWERS.keys() & inspect.signature(function).parameters.keys()


def assert_scaled(found, plain, recovery, power):
    if dataclasses.is_dataclass(plain):
        for name in {*vars(plain), *dir(plain)}:
            if name[0] != "_" and not callable(value := getattr(plain, name)):
                assert_scaled(getattr(found, name), value, recovery, POWERS.get(name, 0))
    elif isinstance(plain, tuple):
        for pair in zip(found, plain, strict=True):
            assert_scaled(*pair, recovery, power)
    elif plain is None or isinstance(plain, str):
        assert found == plain
    else:
        assert found == approx(plain * recovery**power, rel=1e-6, nan_ok=True)


@each_call
def test_another_unit_of_time_changes_nothing_else(function, first, options, power):
    recovery = 1 / 7
    scaled = {
        name: np.multiply(value, recovery ** POWERS[name]) if name in POWERS else value
        for name, value in options.items()
    }
    is_rate = next(iter(inspect.signature(function).parameters)) == "rate"
    found = function(first * recovery if is_rate else first, recovery=recovery, **scaled)
    assert_scaled(found, function(first, **options), recovery, power)


@each_call
def test_a_bad_recovery_is_named(function, first, options, power):
    for bad in (0, -1, math.inf, math.nan, "week", [1, 2]):
        with pytest.raises(ValueError, match="recovery"):
            function(first, recovery=bad, **options)


def test_exact_answers_in_days():
    # Two nodes: from one infected, the other follows at rate b, and each recovers at rate d.
    b, d = 0.3, 1 / 7
    lifespan = 1 / d + b / (2 * d * d)
    assert localization.star_lifespan(1, rate=b, recovery=d) == approx(lifespan)
    assert localization.star_lifespan(1, rate=b, recovery=d, log=True) == approx(math.log(lifespan))
    found = theory.exact([(0, 1)], rate=b, recovery=d, method="reflecting")
    assert found.lifespan == approx(lifespan)


def test_a_gain_is_given_the_caller_s_rate():
    found = localization.threshold(P, gain=lambda rate: 1 + rate / 5, recovery=5)
    assert found == approx(5 * localization.threshold(P, gain=lambda rate: 1 + rate))


def test_the_langevin_theory_keeps_the_caller_s_time():
    days, weeks = (avalanches.langevin(P, n=1000, recovery=x) for x in (1 / 7, 1))
    start = {"seed_stubs": 3}
    assert days.survival([7, 70], **start) == approx(weeks.survival([1, 10], **start))
    assert days.size_survival([50], **start) == approx(weeks.size_survival([50], **start))
    first, second = weeks.duration_moments(**start)
    assert days.duration_moments(**start) == approx((7 * first, 49 * second))
