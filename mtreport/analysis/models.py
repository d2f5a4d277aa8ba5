"""How a table becomes hypotheses: the three models that a plan can name."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

Alternative = Literal["two-sided", "greater", "less"]


@dataclass(frozen=True)
class PValuesModel:
    """The table already holds one p-value for each hypothesis."""

    column: str | None = None
    id_column: str | None = None


@dataclass(frozen=True)
class FundsModel:
    """Each fund's log excess return is an AR(1) whose constant is tested."""

    benchmark: str | None = None
    columns: tuple[str, ...] = ()
    """The funds. Empty means every column but the dates and the benchmark."""
    date_column: str | None = None
    day_first: bool | None = None
    """How to read 01/02/2024, where the dates themselves do not settle it."""
    percent: bool | None = None
    """None refuses returns that look like percentages; False insists that they are fractions."""
    alternative: Alternative = "greater"
    estimator: Literal["ols", "ml"] = "ols"


@dataclass(frozen=True)
class TrialModel:
    """Each arm is compared with the control on each endpoint, by ANCOVA."""

    arm: str
    control: str
    endpoints: tuple[str, ...]
    covariates: tuple[str, ...] = ()
    factors: tuple[str, ...] = ()
    """Covariates that are categories even though they look like numbers."""
    by: tuple[str, ...] = ()
    where: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Keep the rows where every named column has one of its listed values."""
    subject: str | None = None
    """The column that identifies a patient in a long table."""
    alternative: Alternative = "two-sided"
    directions: Mapping[str, Alternative] = field(default_factory=dict)
    """Overrides `alternative` for an endpoint, or for a level of a `by` column."""


Model = PValuesModel | FundsModel | TrialModel
