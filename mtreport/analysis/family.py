"""The hypotheses of an analysis, before any correction for their number."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from mtreport._types import Floats


@dataclass(frozen=True)
class Correlations:
    """Pairwise correlations in the raw data, signed as the test statistics are."""

    between: str
    """What was correlated, to follow "correlations between": "the funds' log excess returns"."""
    pairs: int
    mean: float
    minimum: float
    maximum: float
    share_negative: float
    names: tuple[str, ...] = ()
    matrix: tuple[tuple[float, ...], ...] = ()
    """The whole matrix over `names`, kept only when it is small enough to print."""


@dataclass(frozen=True)
class FundSeries:
    """Returns as fractions, oldest first, one row a period; a gap is a row of NaN."""

    returns: Floats
    """One column for each row of the family's table."""
    benchmark: Floats


@dataclass(frozen=True)
class TrialFit:
    """The complete cases behind one ANCOVA."""

    response: Floats
    arm: tuple[str, ...]
    control: str
    covariates: pd.DataFrame
    """Float columns are continuous; the others are categories."""
    rows: Mapping[str, int]
    """For each arm but the control, the position of its hypothesis in the family's table."""


@dataclass(frozen=True, eq=False)
class Family:
    """One row for each hypothesis, and what a reader must know about their origin."""

    table: pd.DataFrame
    """In input order: `hypothesis` and `pvalue` (NaN if missing or untestable), then, where they
    apply, `pvalue_is_bound`, `estimate`, `se`, `ci_lower`, `ci_upper`, `statistic`, `df`,
    `alternative`, the model's own columns, and `note` (why a hypothesis was not tested)."""
    extras: pd.DataFrame | None = None
    """The input's other columns, row for row."""
    description: tuple[str, ...] = ()
    """Sentences on what was tested, the model, and what was left out."""
    reading_notes: tuple[str, ...] = ()
    """What the reader of the file chose unasked, such as a worksheet or a code page."""
    cautions: tuple[str, ...] = ()
    estimate_label: str | None = None
    """A heading for `estimate`, such as "Difference from Placebo"."""
    confidence: float | None = None
    """The level of the two-sided, unadjusted intervals."""
    detail_columns: Mapping[str, str] = field(default_factory=dict)
    """The model's own columns of `table`, each with its heading for a report."""
    correlations: Correlations | None = None
    shared_control: float | None = None
    """The largest correlation that a common control arm gives two comparisons."""
    raw: FundSeries | tuple[TrialFit, ...] | None = None
    """What R needs to repeat the fits. It is never stored with the results."""

    @property
    def two_sided(self) -> bool:
        """Whether every test is known to be two-sided."""
        sides = self.table.get("alternative")
        return sides is not None and bool((sides.dropna() == "two-sided").all())
