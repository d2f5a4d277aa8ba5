"""Logarithms of binomial coefficients that keep their digits when m is in the millions."""

import math

import numpy as np
from numpy.typing import ArrayLike

from mtreport._types import Floats

_SERIES_FROM = 32
_SMALL_ERRORS = np.array(
    [0.0]
    + [
        math.log(math.factorial(x) / x**x * math.exp(x) / math.sqrt(2 * math.pi * x))
        for x in range(1, _SERIES_FROM)
    ]
)


def log_binomial(m: ArrayLike, k: int) -> Floats:
    """Return log C(m, k) for whole m >= k >= 1.

    A difference of log-gammas cancels badly for large m. Stirling's formula with its exact error
    (Loader 2000) has only terms of the size of the answer.
    """
    total = np.asarray(m, dtype=np.float64)
    rest = np.maximum(total - k, 1)
    stirling = (
        k * np.log(total / k)
        + rest * np.log1p(k / rest)
        + 0.5 * np.log(total / (2 * math.pi * k * rest))
    )
    error = _stirling_error(total) - _stirling_error(rest) - _stirling_error(np.asarray(float(k)))
    return np.where(total > k, stirling + error, 0.0)


def _stirling_error(x: Floats) -> Floats:
    inverse_square = 1 / (x * x)
    series = 1 / 1260 - inverse_square / 1680
    series = (1 / 12 - inverse_square * (1 / 360 - inverse_square * series)) / x
    if x.size == 0 or x.min() >= _SERIES_FROM:
        return series
    return np.where(x < _SERIES_FROM, _SMALL_ERRORS.take(x.astype(np.intp), mode="clip"), series)
