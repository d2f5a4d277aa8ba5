"""log G_k for t statistics: the normal value at t·S, averaged over S = √(χ²/df)."""

from collections.abc import Callable

import numpy as np
from scipy.special import betainccinv, betaincinv, betaln, log_ndtr

from mtreport._types import Floats
from mtreport.dependence.quadrature import log_integral


def student(z: Floats, df: float, normal_log_g: Callable[[Floats], Floats]) -> Floats:
    """Return log G_k(u) at u = Φ(−z), given the normal model's log G_k by threshold."""
    log_t = _log_threshold(log_ndtr(-np.abs(z)), df)
    sign = np.sign(z)[:, None]

    def log_density(log_s: Floats) -> Floats:
        return df * (log_s - np.expm1(2 * log_s) / 2)

    def log_integrand(log_s: Floats) -> Floats:
        threshold = sign * np.exp(np.minimum(log_t[:, None] + log_s, 10))
        return log_density(log_s) + normal_log_g(threshold)

    floor, high = -15 - 60 / df, np.full(z.size, 5.0)
    # The closed form of the density's constant loses its digits at large df.
    constant = log_integral(log_density, np.array([floor]), high[:1])
    return log_integral(log_integrand, floor - np.maximum(log_t, 0), high, -log_t, 1.0) - constant


def _log_threshold(log_tail: Floats, df: float) -> Floats:
    """Return log t where P(T > t) = exp(log_tail) <= 1/2. At small df, t itself can overflow."""
    both_tails = np.minimum(2 * np.exp(log_tail), 1)
    # x = df / (df + t²) follows a beta law; its leading term is exact once x is tiny.
    log_x_far = (log_tail + np.log(df) + betaln(df / 2, 0.5)) * 2 / df
    with np.errstate(divide="ignore"):
        log_x = np.log(betaincinv(df / 2, 0.5, both_tails))
        log_complement = np.log(betainccinv(0.5, df / 2, both_tails))
        near = log_complement - log_x
    return 0.5 * (np.log(df) + np.where(log_x_far < -36, -log_x_far, near))
