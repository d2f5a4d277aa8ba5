"""Compare the fund and trial fits with R's `lm`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from mtreport.analysis.family import Family, FundSeries, TrialFit
from mtreport.analysis.verification import Comparison
from mtreport.crosscheck.evidence import Evidence
from mtreport.crosscheck.references import Reference
from mtreport.crosscheck.session import Session

AR1, ANCOVA = "AR(1) fits", "ANCOVA fits"
MAX_FUNDS = 20_000

_LM = Reference("stats::lm", "", "R package", tolerance=1e-8)


def compare_fits(
    session: Session, subject: str, families: Sequence[tuple[str, Family]]
) -> Comparison:
    """Refit each named family from its raw data."""
    evidence = Evidence(subject, _LM)
    for case, family in families:
        if isinstance(family.raw, FundSeries):
            _add_funds(session, evidence, case, family.table, family.raw)
        else:
            for fit in family.raw or ():
                _add_ancova(session, evidence, case, family.table, fit)
    return evidence.comparison()


def _ours(rows: pd.DataFrame) -> dict[str, Any]:
    ours = {name: rows[name].to_numpy(float) for name in ("estimate", "se", "df", "pvalue")}
    return {"ours": ours, "alternative": rows["alternative"].tolist()}


def _add_funds(
    session: Session, evidence: Evidence, case: str, table: pd.DataFrame, series: FundSeries
) -> None:
    tested = table["pvalue"].notna().to_numpy()
    if tested.sum() > MAX_FUNDS:
        evidence.obstacles[f"lm would take too long: the limit is {MAX_FUNDS:,} funds."] = None
        return
    code = "compare_fits(ours, fit_funds(returns, benchmark, alternative), tolerance)"
    data = {"returns": series.returns[:, tested].T, "benchmark": series.benchmark}
    evidence.add(session, case, code, **data, **_ours(table[tested]))


def _add_ancova(
    session: Session, evidence: Evidence, case: str, table: pd.DataFrame, fit: TrialFit
) -> None:
    # Arms, categories and columns reach R as numbers, so no name can act as a formula.
    arms = {arm: number for number, arm in enumerate([fit.control, *fit.rows])}
    tested = {arm: row for arm, row in fit.rows.items() if not np.isnan(table["pvalue"].iloc[row])}
    covariates = {
        f"x{index}": column.to_numpy()
        if column.dtype.kind == "f"
        else pd.factorize(column)[0].astype(str)
        for index, (_, column) in enumerate(fit.covariates.items())
    }
    if tested:
        evidence.add(
            session,
            case,
            "compare_fits(ours, fit_ancova(y, arm, covariates, compared, alternative), tolerance)",
            y=fit.response,
            arm=[arms[arm] for arm in fit.arm],
            covariates=covariates,
            compared=[arms[arm] for arm in tested],
            **_ours(table.iloc[list(tested.values())]),
        )
