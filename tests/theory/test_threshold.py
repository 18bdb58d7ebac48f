import itertools
import json
import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from sisnet.networks import (
    DegreeDistribution,
    Network,
    annealed,
    as_network,
    configuration_model,
    power_law,
    random_regular,
    read_network,
)
from sisnet.theory import threshold


def star(k, first=0):
    return [(first, first + leaf) for leaf in range(1, k + 1)]


@pytest.mark.parametrize("name", ["ca-GrQc.txt", "email-Eu-core.txt"])
def test_real_networks(shared, name):
    manifest = json.loads((shared / "networks" / "manifest.json").read_text())
    expected = next(entry for entry in manifest if entry["file"] == name)
    g = read_network(shared / "networks" / name, weight=False, directed=False)
    for method in ("hmf", "qmf"):
        assert threshold(g, method=method) == approx(expected[method], rel=1e-10)


@pytest.mark.parametrize("k", [2, 3, 50, 5000])
def test_star(k):
    assert threshold(star(k), method="qmf") == approx(k**-0.5, rel=1e-10)
    pair = (1 + math.sqrt(2 * k - 1)) / (k - 1)
    assert threshold(star(k), method="pqmf") == approx(pair, rel=1e-9)


@pytest.mark.parametrize("k", [2, 6])
def test_regular_graph(k):
    g = random_regular(n=200, degree=k, seed=1)
    found = [threshold(g, method=method) for method in ("hmf", "qmf", "phmf", "pqmf", "rna")]
    assert found == approx([1 / k] * 2 + [1 / (k - 1)] * 3, rel=1e-9)


def test_long_path_and_single_edge():
    path = [(i, i + 1) for i in range(499)]
    assert threshold(path, method="qmf") == approx(0.5 / math.cos(math.pi / 501), rel=1e-8)
    assert threshold([(0, 1)], method="qmf") == approx(1)


def test_each_method_finds_its_own_weakest_component():
    # The clique has the larger eigenvalue, 4.0 against 3.9; at 17 leaves the star has.
    clique = list(itertools.combinations(range(5), 2))
    assert threshold(clique + star(15, 10), method="qmf") == approx(1 / 4)
    assert threshold(clique + star(17, 10), method="qmf") == approx(17**-0.5)
    assert threshold(clique + star(17, 10), method="pqmf") == approx(1 / 3)


@pytest.mark.parametrize("simple", [True, False])
def test_pqmf_is_where_the_pair_equations_turn_unstable(simple):
    g = configuration_model([7, 5, 4, 3, 3, 2, 2, 2, 1, 1], simple=simple, seed=1)
    a = g.to_scipy().toarray()
    assert simple or (a.trace() > 0 and np.triu(a, 1).max() > 1)
    np.fill_diagonal(a, 0)
    n, pairs = len(a), list(zip(*np.nonzero(a), strict=True))

    def growth(rate):
        # The unknowns are P(i infected), then P(i susceptible and j infected) for each arc.
        jacobian = -np.eye(n + len(pairs))
        for row, (i, j) in enumerate(pairs, n):
            jacobian[i, row] += rate * a[i, j]
            jacobian[row, row] -= rate * a[i, j] + 1
            jacobian[row, j] += 1
            for column, (middle, far) in enumerate(pairs, n):
                if middle == j and far != i:
                    jacobian[row, column] += rate * a[j, far]
        return np.linalg.eigvals(jacobian).real.max()

    assert threshold(g, method="pqmf") == approx(brentq(growth, 0.01, 5), rel=1e-9)


def test_degrees_alone():
    p = DegreeDistribution([0, 1, 100], [1, 10**4, 1])
    first, second = 10**4 + 100, 2 * 10**4
    assert threshold(p, method="hmf") == approx(first / second)
    assert threshold(p, method="phmf") == approx(first / (second - first))
    assert threshold(p, method="qmf") == approx(0.1)
    flat = power_law(2.1, k_min=3, k_max=100)
    assert threshold(flat, method="qmf") == approx(flat.moment(1) / flat.moment(2))
    for method in ("qmf", "rna"):
        assert threshold(annealed(star(9)), method=method) == approx(0.2)


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (DegreeDistribution([3], [1]), {"method": "pqmf"}, "needs the edges"),
        (annealed([3, 3]), {"method": "pqmf"}, "needs the edges"),
        (annealed([3, 3]), {"rewiring": 1}, "annealed"),
        (star(3), {"method": "qmf", "rewiring": 1}, "ignores rewiring"),
        (star(3), {"rewiring": math.nan}, "NaN"),
        (star(3), {"method": "mf"}, "unknown method"),
        (Network([0, 2], [0, 0]), {"method": "qmf"}, "no finite threshold"),
        *(
            (as_network([(0, 1), (2, 3)]), {"method": method}, "no finite threshold")
            for method in ("phmf", "pqmf", "rna")
        ),
    ],
)
def test_refusals(x, options, message):
    with pytest.raises(ValueError, match=message):
        threshold(x, **options)
