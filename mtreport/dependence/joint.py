"""G_k(u), the null probability that k given p-values are all at most u, and its inverse.

Both work in logarithms, since G_k underflows at ordinary sizes.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Protocol

import numpy as np
from scipy.special import log_ndtr, ndtri

from mtreport._types import Floats
from mtreport.dependence import normal
from mtreport.dependence.interpolation import DecreasingCurve
from mtreport.dependence.models import Dependence, Equicorrelated, OneFactor, StudentT
from mtreport.dependence.student import student

MAX_ONE_FACTOR_WORK = 200_000
"""The largest n·k for OneFactor. It bounds the time, and keeps C(n, k) below overflow."""

# Normal quantiles from u = 1 − 1e-17 down to the smallest positive double.
_EDGES = (-8.5, -4.0, -2.0, 0.0, 2.0, 4.0, 8.0, 16.0, 38.6)
# scipy's t quantiles lose their digits on subnormal numbers.
_LAST_NORMAL_QUANTILE = 37.5


class JointLaw(Protocol):
    """G_k for one model and one k."""

    def log_cdf(self, u: Floats) -> Floats:
        """Return log G_k(u)."""

    def quantile(self, log_g: Floats) -> Floats:
        """Return the u with this log G_k(u); 0 if it is too small for a double."""


@dataclass(frozen=True)
class _PowerLaw:
    k: int

    def log_cdf(self, u: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return self.k * np.log(u)

    def quantile(self, log_g: Floats) -> Floats:
        return np.exp(log_g / self.k)


@dataclass(frozen=True)
class _TabulatedLaw:
    """log G_k as a curve over the normal quantile of u, or of u/2 for two tails."""

    curve: DecreasingCurve
    tails: int = 1

    def log_cdf(self, u: Floats) -> Floats:
        log_g = np.minimum(self.curve(-ndtri(u / self.tails)), 0)
        return np.where(u == 0, -np.inf, np.where(u == 1, 0, log_g))

    def quantile(self, log_g: Floats) -> Floats:
        u = self.tails * np.exp(log_ndtr(-self.curve.inverse(log_g)))
        return np.where(log_g >= 0, 1, np.minimum(u, 1))


@lru_cache(maxsize=64)
def joint_law(model: Dependence, k: int) -> JointLaw:
    """Return G_k under `model`. A table is built once and serves every n and alpha."""
    if k == 1:
        return _PowerLaw(1)
    match model:
        case Equicorrelated(rho, two_sided) if rho > 0:
            exact = partial(normal.equicorrelated, k=k, rho=rho, two_sided=two_sided)
            edges = [edge for edge in _EDGES if edge >= 0 or not two_sided]
            return _TabulatedLaw(DecreasingCurve(exact, edges, 1e-11), 2 if two_sided else 1)
        case OneFactor(loadings):
            return _TabulatedLaw(DecreasingCurve(_one_factor(loadings, k), _EDGES, 1e-10))
        case StudentT(rho, df):
            exact = partial(normal.equicorrelated, k=k, rho=rho, two_sided=False)
            given_scale = DecreasingCurve(exact, (*_EDGES, 48.0), 1e-12)
            averaged = partial(student, df=df, normal_log_g=given_scale)
            # Below u = 1e-307 the curve stays constant, which errs toward retaining.
            edges = [*_EDGES[:-1], _LAST_NORMAL_QUANTILE]
            return _TabulatedLaw(DecreasingCurve(averaged, edges, 1e-10))
    return _PowerLaw(k)


def _one_factor(loadings: tuple[float, ...], k: int) -> Callable[[Floats], Floats]:
    if len(loadings) * k > MAX_ONE_FACTOR_WORK:
        raise ValueError(
            f"OneFactor is limited to n × k <= {MAX_ONE_FACTOR_WORK:,}, and n = "
            f"{len(loadings):,} with k = {k:,} is past that. Use Equicorrelated at the "
            "largest correlation, or an lr-* procedure."
        )
    return partial(normal.one_factor, k=k, loadings=loadings)
