"""Integrals of single-peaked functions that are far too small for floating point."""

from collections.abc import Callable

import numpy as np
from scipy.special import logsumexp

from mtreport._types import Floats

NEGLIGIBLE = 45.0
"""An integrand this far below its peak, in logarithms, adds nothing to a double."""

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_MAX_PANELS = 4096


def log_integral(
    log_integrand: Callable[[Floats], Floats],
    low: Floats,
    high: Floats,
    knee: Floats | float = 0.0,
    knee_width: float = np.inf,
) -> Floats:
    """Return log ∫ exp(log_integrand) from `low` to `high`, for many integrands at once.

    `log_integrand` maps an array with one row for each integral to one of the same shape. If it
    has a sharp bend, nodes are crowded within `knee_width` of `knee`.
    """
    low, high = _support(log_integrand, low, high)
    centre = np.clip(knee, low, high)[:, None]
    width = np.minimum(knee_width, high - low)[:, None]
    start = np.arcsinh((low[:, None] - centre) / width)
    span = np.arcsinh((high[:, None] - centre) / width) - start

    def gauss_legendre(panels: int) -> Floats:
        fractions = (np.arange(panels)[:, None] + (_NODES + 1) / 2).ravel() / panels
        x = start + span * fractions
        weights = np.tile(_WEIGHTS, panels) * span / (2 * panels) * width * np.cosh(x)
        return logsumexp(log_integrand(centre + width * np.sinh(x)) + np.log(weights), axis=1)

    panels, previous = 3, gauss_legendre(3)
    while panels < _MAX_PANELS:
        panels *= 2
        current = gauss_legendre(panels)
        if np.allclose(current, previous, rtol=1e-14, atol=1e-10):
            return current
        previous = current
    raise ValueError("the joint distribution cannot be integrated accurately for this model")


def _support(
    log_integrand: Callable[[Floats], Floats], low: Floats, high: Floats
) -> tuple[Floats, Floats]:
    """Zoom in on the range where each integrand is not negligible."""
    rows = np.arange(low.size)
    cells = 32
    while True:
        grid = np.linspace(low, high, cells + 1, axis=1)
        values = log_integrand(grid)
        matters = values >= values.max(axis=1, keepdims=True) - NEGLIGIBLE
        first = np.maximum(matters.argmax(axis=1) - 1, 0)
        last = np.minimum(cells - matters[:, ::-1].argmax(axis=1) + 1, cells)
        low, high = grid[rows, first], grid[rows, last]
        if (last - first).min() > cells // 3:
            return low, high
