"""A costly, smooth, decreasing function, replaced by Chebyshev polynomials."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.polynomial.chebyshev import chebpts2

from mtreport._types import Floats

_DEGREE = 20
# These nodes include both ends, so neighbouring pieces meet exactly.
_FRACTIONS = (chebpts2(_DEGREE + 1) + 1) / 2
_MAX_PIECES = 200
_BLOCK = 1 << 14


class DecreasingCurve:
    """Interpolates `function` between `edges`, halving each piece until it is within `tolerance`.

    Beyond the outer edges the curve is constant.
    """

    def __init__(
        self, function: Callable[[Floats], Floats], edges: Sequence[float], tolerance: float
    ) -> None:
        self._pieces: list[Chebyshev] = []
        pending = list(pairwise(edges))[::-1]
        while pending:
            if len(self._pieces) + len(pending) > _MAX_PIECES:
                raise ValueError("the joint distribution cannot be tabulated for this model")
            low, high = pending.pop()
            nodes = low + (high - low) * _FRACTIONS
            values = function(nodes)
            piece = Chebyshev.fit(nodes, values, _DEGREE, domain=[low, high])
            if np.abs(piece.coef[-3:]).max() <= tolerance + 1e-13 * np.abs(values).max():
                self._pieces.append(piece)
            else:
                pending += [((low + high) / 2, high), (low, (low + high) / 2)]
        self._edges = np.array([piece.domain[0] for piece in self._pieces] + [edges[-1]])
        self._slopes = [piece.deriv() for piece in self._pieces]

    def __call__(self, x: Floats) -> Floats:
        return self._evaluate(self._pieces, x)

    def inverse(self, y: Floats) -> Floats:
        """Return the x at which the curve equals y; +inf if it never gets that low."""
        grid = np.concatenate(
            [np.linspace(*ends, 256, endpoint=False) for ends in pairwise(self._edges)]
            + [self._edges[-1:]]
        )
        depth = np.maximum.accumulate(-self(grid))
        cell = np.searchsorted(depth, -y).clip(1, grid.size - 1)
        x = np.interp(-y, depth, grid)
        for _ in range(3):
            slope = np.minimum(self._evaluate(self._slopes, x), -1e-100)
            x = np.clip(x - (self(x) - y) / slope, grid[cell - 1], grid[cell])
        return np.where(-y > depth[-1], np.inf, x)

    def _evaluate(self, pieces: list[Chebyshev], x: Floats) -> Floats:
        flat = np.clip(x, self._edges[0], self._edges[-1]).ravel()
        values = np.empty_like(flat)
        # Blocks keep the recurrence in the processor's cache.
        for start in range(0, flat.size, _BLOCK):
            block, out = flat[start : start + _BLOCK], values[start : start + _BLOCK]
            owner = np.searchsorted(self._edges[1:-1], block)
            for index in np.flatnonzero(np.bincount(owner)):
                inside = owner == index
                out[inside] = pieces[index](block[inside])
        return values.reshape(np.shape(x))
