"""For every m at once, the p-value that decides a Simes-type test of the m largest."""

import numpy as np

from mtreport._types import Floats, Integers
from mtreport.procedures.ordering import ranges
from mtreport.procedures.simes import SimesTest

_SMALLEST_SAFE_HEIGHT = 1e-280


def deciding_positions(test: SimesTest, score: Floats) -> Integers:
    """Return, for each `skip`, the j >= skip + k with the least height(j) / weight(j − skip).

    Positions count from 1. The log of the weight is concave, so the best position never moves left
    as `skip` grows. Solving the middle of an interval of skips therefore splits the candidates
    between its halves. Each pass halves all the intervals at once: O(n log n) in all.
    """
    positions = _hull(test, score) if test.convex else np.arange(1, score.size + 1)
    log_height = test.log_height(score[positions - 1])
    best = np.zeros(score.size - test.k + 1, dtype=np.intp)
    intervals = np.array([[0], [best.size - 1], [0], [positions.size - 1]])
    while intervals.size:
        low, high, left, right = intervals
        middle = (low + high) // 2
        first = np.maximum(left, np.searchsorted(positions, middle + test.k))
        counts = right - first + 1
        candidates = ranges(first, counts)
        rank = positions[candidates] - np.repeat(middle, counts)
        cost = log_height[candidates] - test.log_weight(rank)
        offsets = np.cumsum(counts) - counts
        is_least = cost == np.repeat(np.minimum.reduceat(cost, offsets), counts)
        best[middle] = choice = np.maximum.reduceat(candidates * is_least, offsets)
        halves = np.hstack([[low, middle - 1, left, choice], [middle + 1, high, choice, right]])
        # An interval with one candidate is settled: the running maximum below fills it in.
        intervals = halves[:, (halves[0] <= halves[1]) & (halves[2] < halves[3])]
    return positions[np.maximum.accumulate(best, out=best)]


def _hull(test: SimesTest, score: Floats) -> Integers:
    """Return positions that include the lower convex hull of the heights.

    A convex critical curve can first touch the points only there (Meijer, Krebs and Goeman 2019).
    """
    from scipy.optimize import isotonic_regression

    # Heights that could underflow all stay candidates.
    height = test.height(score)
    safe = np.searchsorted(height, _SMALLEST_SAFE_HEIGHT)
    if safe >= score.size - 1:
        return np.arange(1, score.size + 1)
    vertices = isotonic_regression(np.diff(height[safe:])).blocks
    return np.concatenate([np.arange(1, safe + 1), safe + 1 + vertices])
