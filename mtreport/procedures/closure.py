"""The closed direction: Guo and Rao's generalized Hommel procedure.

Among subsets of one size, that of the largest p-values is the hardest to reject. Write S_m for its
p-value. The adjusted value of p is the largest, over m, of min(S_m, level of p at rank k of m).
Arrays over m run from the whole family down, so entry `skip` leaves out the `skip` smallest.
"""

from bisect import bisect_left
from collections.abc import Callable

import numpy as np

from mtreport._types import Floats
from mtreport.procedures.deciding_rank import deciding_positions
from mtreport.procedures.rule import Plateau, Rule
from mtreport.procedures.simes import SimesTest

_SMALL_FAMILY = 64
_SMALL_FAMILY_IN_BATCH = 400


class Closed(Rule):
    """Closes a Simes-type test: in O(n log n), or by the definition when that is quicker."""

    def __init__(self, test: SimesTest, n: int) -> None:
        self.test, self.n = test, n
        self.slack = test.slack

    def adjust(self, p: Floats) -> Floats:
        test = self.test
        if p.shape[-1] < test.k:
            return np.minimum(test.level(test.score(p), test.k, self.n), 1)
        if not self._is_small(p):
            return np.apply_along_axis(lambda family: self._adjuster(family)(family), -1, p)
        score = test.score(p)
        adjusted = np.zeros(p.shape)
        for skip, subset in enumerate(self._subsets_by_definition(score)):
            own = test.level(score, test.k, self.n - skip)
            np.maximum(adjusted, np.minimum(subset, own), out=adjusted)
        return np.minimum(adjusted, 1)

    def critical(self, p: Floats, alpha: float) -> Floats:
        return self.test.critical(alpha, self.test.k, self.largest_retained(p, alpha))

    def estimated_nulls(self, p: Floats, alpha: float) -> Floats:
        return self.largest_retained(p, alpha)

    def largest_retained(self, p: Floats, alpha: float) -> Floats:
        """Return the size of the largest subset that the test retains; k if it retains none."""
        if p.shape[-1] < self.test.k:
            return np.full((*p.shape[:-1], 1), float(self.n))
        score = self.test.score(p)
        if self._is_small(p):
            subsets = np.concatenate(self._subsets_by_definition(score), axis=-1)
        else:
            subsets = np.apply_along_axis(lambda family: self._subsets(family)[0], -1, score)
        rejected = self.meets(subsets, alpha).sum(axis=-1, keepdims=True)
        return np.maximum(self.n - rejected, self.test.k).astype(np.float64)

    def plateau(self, p: Floats) -> Plateau | None:
        if p.size < self.test.k:
            return None
        ordered = np.sort(p)
        adjust = self._adjuster(ordered)
        last = adjust(ordered[-1:]).item()
        first = bisect_left(ordered, last, key=lambda value: adjust(np.array([value])).item())
        return Plateau(np.flatnonzero(p < ordered[first]), adjust, last)

    @staticmethod
    def _is_small(p: Floats) -> bool:
        return p.shape[-1] <= (_SMALL_FAMILY if p.size == p.shape[-1] else _SMALL_FAMILY_IN_BATCH)

    def _subsets_by_definition(self, score: Floats) -> list[Floats]:
        k, given = self.test.k, score.shape[-1]
        ranks = np.arange(k, given + 1)
        return [
            self.test.level(
                score[..., skip + k - 1 :], ranks[: ranks.size - skip], self.n - skip
            ).min(axis=-1, keepdims=True)
            for skip in range(ranks.size)
        ]

    def _subsets(self, score: Floats) -> tuple[Floats, Floats]:
        """Return each S_m, and the log of height / weight at the rank that decides it."""
        test = self.test
        positions = deciding_positions(test, score)
        skip = np.arange(positions.size)
        deciding, rank = score[positions - 1], positions - skip
        ratio = test.log_height(deciding) - test.log_weight(rank)
        return test.level(deciding, rank, self.n - skip), ratio

    def _adjuster(self, family: Floats) -> Callable[[Floats], Floats]:
        """Return the function from a member of this family to its adjusted value."""
        test = self.test
        subsets, ratios = self._subsets(test.score(family))

        def adjust(p: Floats) -> Floats:
            # S_m falls with m and p's own level rises, so the answer lies where they cross.
            score = test.score(p)
            own_ratio = test.log_height(score) - test.log_weight(test.k)
            skip = np.minimum(np.searchsorted(ratios, own_ratio), ratios.size - 1)
            own = np.minimum(test.level(score, test.k, self.n - skip), subsets[skip])
            return np.minimum(np.maximum(own, np.where(skip > 0, subsets[skip - 1], 0)), 1)

        return adjust
