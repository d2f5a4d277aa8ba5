"""log G_k at a threshold t, for normal statistics that share one factor Y.

Given Y = y, a statistic with loading λ exceeds t with probability
q = Φ((λy − t) / √(1 − λ²)), independently of the others.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import log_ndtr, ndtri

from mtreport._types import Floats
from mtreport.dependence.quadrature import NEGLIGIBLE, log_integral

_LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)


def equicorrelated(t: Floats, k: int, rho: float, two_sided: bool) -> Floats:
    """Return log E[q^k]."""
    loading, spread = math.sqrt(rho), math.sqrt(1 - rho)
    threshold = t[:, None]

    def log_all_exceed(y: Floats) -> Floats:
        log_q = log_ndtr((loading * y - threshold) / spread)
        if two_sided:
            log_q = np.logaddexp(log_q, log_ndtr((-loading * y - threshold) / spread))
        return k * log_q

    if rho == 0:
        return log_all_exceed(np.zeros_like(threshold))[:, 0]
    # Under high correlation q^k climbs from 0 to 1 abruptly, around its median.
    knee = (t + spread * ndtri(0.5 ** (1 / k))) / loading
    return _average_over_factor(log_all_exceed, t.size, two_sided, knee, spread / loading)


def one_factor(t: Floats, k: int, loadings: tuple[float, ...]) -> Floats:
    """Return log E[product of k of the q], averaged over all subsets of size k."""
    loading = np.array(loadings)[:, None]
    spread = np.sqrt(1 - loading**2)
    block = max(64, (1 << 15) // k)

    def log_all_exceed(y: Floats) -> Floats:
        factor, threshold = y.ravel(), np.repeat(t, y.shape[1])
        parts = [
            _log_mean_product(
                log_ndtr((loading * factor[i : i + block] - threshold[i : i + block]) / spread), k
            )
            for i in range(0, factor.size, block)
        ]
        return np.concatenate(parts).reshape(y.shape)

    return _average_over_factor(log_all_exceed, t.size, symmetric=False)


def _log_mean_product(log_q: Floats, k: int) -> Floats:
    """Return log(e_k(q) / C(n, k)) down each column; e_k is the elementary symmetric polynomial.

    Each e_j is held as a multiple of its largest term, which keeps it between 1 and C(n, j).
    """
    log_q = np.sort(log_q, axis=0)[::-1]
    decline = np.exp(np.diff(log_q, axis=0, prepend=log_q[:1]))
    scaled = np.zeros((k + 1, log_q.shape[1]))
    scaled[0] = 1
    ratio = np.ones((k, log_q.shape[1]))  # the current q over the j-th largest
    for seen, step in enumerate(decline):
        ratio[:seen] *= step
        reach = min(seen + 1, k)
        scaled[1 : reach + 1] += scaled[:reach] * ratio[:reach]
    return np.log(scaled[k] / float(math.comb(len(log_q), k))) + log_q[:k].sum(axis=0)


def _average_over_factor(
    log_conditional: Callable[[Floats], Floats],
    count: int,
    symmetric: bool,
    knee: Floats | float = 0.0,
    knee_width: float = np.inf,
) -> Floats:
    # Beyond this reach the normal density alone is negligible beside the integrand at y = 0.
    reach = np.sqrt(2 * (NEGLIGIBLE - log_conditional(np.zeros((count, 1)))[:, 0]))
    low = np.full(count, 0.0 if symmetric else -10.0)
    total = log_integral(
        lambda y: log_conditional(y) - y * y / 2, low, np.minimum(reach, 5_000), knee, knee_width
    )
    return total - _LOG_ROOT_TWO_PI + (math.log(2) if symmetric else 0)
