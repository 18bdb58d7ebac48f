"""Quenched mean field on a directed network, whose matrix is not symmetric."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from .._results import Floats
from ..networks._reach import within_components
from ._nimfa import EXTINCT

_DIRECT = 500  # nodes up to which a factorization is cheap, whatever it fills in
_MAX_STEPS = 1000


def spectral_radius(matrix: Any) -> float:
    """The largest eigenvalue of a sparse matrix that is not negative. 0 if it has no cycle."""
    from scipy import sparse
    from scipy.sparse.linalg import ArpackError, eigs, splu

    inner, _ = within_components(sparse.csr_array(matrix))
    if not inner.nnz:
        return 0.0
    cyclic = np.flatnonzero(np.diff(inner.indptr))
    scale, n = float(inner.data.max()), len(cyclic)
    inner = inner[cyclic][:, cyclic] / scale
    sums = inner.sum(axis=1)
    if n > _DIRECT and sums.min() < sums.max():
        with suppress(ArpackError):  # as on a long cycle, which is then cheap to factorize
            values, vectors = eigs(inner, 1, which="LR", v0=np.ones(n), tol=1e-11, maxiter=100)
            if abs(vectors.sum()) > 0.999 * np.abs(vectors).sum():  # only the leader has one sign
                return scale * float(values[0].real)
    # Noda's inverse iteration. The largest row sum is an upper bound, and rescaling the nodes by
    # the iterate brings it down without changing an eigenvalue.
    bound, tails = float(sums.max()), np.repeat(np.arange(n), np.diff(inner.indptr))
    for _ in range(_MAX_STEPS):
        if sums.min() > bound * (1 - 1e-11):
            return scale * bound
        shifted = sparse.csc_array(bound * (1 + 1e-12) * sparse.eye_array(n) - inner)
        x = splu(shifted, diag_pivot_thresh=0, options={"SymmetricMode": True}).solve(np.ones(n))
        inner.data *= x[inner.indices] / x[tails]
        sums, before = inner.sum(axis=1), bound
        bound = float(sums.max())
        if bound > before * (1 - 1e-11):
            return scale * bound
    raise RuntimeError("the leading eigenvalue did not converge")


def pressures(contacts: Any, recovery: Floats, falling_rates: Iterable[float]) -> Iterator[Floats]:
    """As `_nimfa.pressures`, by the same descent of Newton's method from rho = 1."""
    from scipy import sparse
    from scipy.sparse.linalg import lgmres, spsolve

    incoming = sparse.csr_array(contacts.T)
    rho = np.ones(n := len(recovery))
    for rate in falling_rates:
        gain = min(rate, 1e30) / recovery
        for _ in range(_MAX_STEPS):
            u = gain * (incoming @ rho)
            jacobian = sparse.eye_array(n) - sparse.diags_array(gain / (1 + u) ** 2) @ incoming
            residual, failed = rho - u / (1 + u), True
            if n > _DIRECT:
                step, failed = lgmres(jacobian, residual, rtol=1e-6, maxiter=30)
            if failed:
                step = spsolve(sparse.csc_array(jacobian), residual)
            rho = np.clip(rho - step, rho / 16, 1)
            if rho.max() < EXTINCT:
                rho[:] = 0
            if np.abs(step).max() < 1e-10 * rho.max() + 1e-14 or not rho.any():
                break
        else:
            raise RuntimeError("the qmf state did not converge")
        yield incoming @ rho
