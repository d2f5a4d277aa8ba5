"""The papers' definitions, written out literally and slowly, as independent references."""

from itertools import combinations

import numpy as np

DIABETES = [0.005, 0.011, 0.018, 0.009, 0.026, 0.013, 0.010, 0.006, 0.051]


def count_step_up(ordered, critical):
    return max((i + 1 for i in range(len(ordered)) if ordered[i] <= critical[i]), default=0)


def count_step_down(ordered, critical):
    return next((i for i in range(len(ordered)) if ordered[i] > critical[i]), len(ordered))


def bh_estimate(ordered, alpha):
    m = len(ordered)
    return max(m - count_step_up(ordered, [j * alpha / m for j in range(1, m + 1)]), 1)


def hommel_estimate(ordered, alpha):
    m = len(ordered)
    retained = [
        j
        for j in range(1, m + 1)
        if all(ordered[m - j + i - 1] > i * alpha / j for i in range(1, j + 1))
    ]
    return max(retained, default=1)


def adaptive_holm_critical(ordered, alpha):
    return [alpha / hommel_estimate(ordered[i:], alpha) for i in range(len(ordered))]


def adaptive_hochberg_critical(ordered, alpha):
    estimates = [bh_estimate(ordered[i:], alpha) for i in range(len(ordered))]
    return [alpha / max(estimates[i:]) for i in range(len(ordered))]


def closure(p, critical, k):
    """Guo and Rao's Theorem 3.1, over every subset. The k - 1 smallest are always rejected."""
    reject = np.ones(len(p), dtype=bool)
    for m in range(k, len(p) + 1):
        constants = [critical(i, m) for i in range(k, m + 1)]
        for subset in combinations(np.argsort(p), m):
            counted = list(subset[k - 1 :])
            if not any(p[j] <= c for j, c in zip(counted, constants, strict=True)):
                reject[counted] = False
    return reject


def rom_critical(n, alpha):
    """Rom's recursion in 50 digits, ascending."""
    import mpmath

    with mpmath.workdps(50):
        a = mpmath.mpf(alpha)
        d = [a]
        for j in range(2, n + 1):
            spent = sum(mpmath.binomial(j, i) * d[i] ** (j - i) for i in range(1, j - 1))
            d.append((sum(a**i for i in range(1, j)) - spent) / j)
        return np.array([float(value) for value in reversed(d)])
