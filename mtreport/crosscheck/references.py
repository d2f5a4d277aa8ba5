"""What R has for each procedure, how closely it must agree, and how large a family it can take."""

from typing import Literal, NamedTuple

from mtreport.dependence import Equicorrelated, OneFactor, StudentT
from mtreport.procedures.registry import Options, Procedure

ARITHMETIC = 1e-12
NUMERICAL = 1e-9
"""For special functions and roots."""
INTEGRAL = 1e-7
"""For the joint laws, whose critical values are promised to this accuracy."""

LINEAR, QUADRATIC, MUTOSS = 20_000_000, 10_000, 5_000
"""The largest family for each kind of R algorithm: about a minute's work at most."""
_BY_MODEL = {Equicorrelated: 3_000, OneFactor: 50, StudentT: 20}

OWN: Literal["mtreport's R code"] = "mtreport's R code"


class Reference(NamedTuple):
    """One R implementation of a procedure."""

    name: str
    code: str
    """An R expression for a function of (p, o), as compare.R describes."""
    source: Literal["R package", "mtreport's R code"]
    tolerance: float = ARITHMETIC
    limit: int = LINEAR
    absolute: bool = False
    caveat: str = ""

    @property
    def is_base_r(self) -> bool:
        return not self.name.startswith("mutoss")

    def too_slow(self, n: int, options: Options) -> str:
        """Say why R cannot be asked about this family, or nothing."""
        model, limit = options.dependence, self.limit
        if options.k > 1 and model is not None and model != Equicorrelated(0):
            limit = min(limit, _BY_MODEL.get(type(model), limit))
        if n <= limit:
            return ""
        return f"R's algorithm would take too long: the limit is {limit:,} hypotheses, not {n:,}."


def _p_adjust(method: str, wrapper: str = "by_p_adjust", caveat: str = "") -> Reference:
    limit = QUADRATIC if method == "hommel" else LINEAR
    code = f'{wrapper}("{method}")'
    return Reference(f"stats::p.adjust ({method})", code, "R package", limit=limit, caveat=caveat)


def _mutoss(name: str, options: str = "", caveat: str = "", code: str = "") -> Reference:
    call = f"""each_hypothesis({code or f'from_mutoss("{name}"{options})'})"""
    return Reference(f"mutoss::{name}", call, "R package", limit=MUTOSS, caveat=caveat)


def _own(function: str, tolerance: float = ARITHMETIC, limit: int = LINEAR) -> Reference:
    return Reference(f"{function}()", f"each_hypothesis({function})", OWN, tolerance, limit)


def _global(function: str, tolerance: float = ARITHMETIC, limit: int = LINEAR) -> Reference:
    return _own(function, tolerance, limit)._replace(code=f"intersection({function})")


def _sidak(name: str, least_n: int) -> Reference:
    caveat = "The difference is absolute, since mutoss rounds tiny values to 0."
    caveat += " It fails at n = 1." if least_n > 1 else ""
    return _mutoss(name, f", {least_n}", caveat)._replace(absolute=True)


_UP = ", ties_at_last_rank = TRUE"
_WRAPS = "It takes its adjusted values from p.adjust."
_TWO_STAGE = "For maxiter = 1. Its search for adjusted values, which can hang, is skipped."
_ROM = _own("rom", NUMERICAL, MUTOSS)._replace(caveat="Adjusted values up to n = 60 only.")

_PROCEDURES = {
    "bonferroni": (_p_adjust("bonferroni"), _mutoss("bonferroni"), _own("bonferroni")),
    "sidak": (_sidak("sidak", 1), _own("sidak", NUMERICAL)),
    "holm": (_p_adjust("holm"), _mutoss("holm", caveat=_WRAPS), _own("holm")),
    "holm-sidak": (_sidak("SidakSD", 2), _own("guo_romano", NUMERICAL, 1_000_000)),
    "hochberg": (_p_adjust("hochberg"), _mutoss("hochberg", _UP, _WRAPS), _own("hochberg")),
    "hommel": (
        _p_adjust("hommel"),
        _mutoss("hommel", caveat=_WRAPS),
        _own("hommel", limit=QUADRATIC),
    ),
    "rom": (_mutoss("rom", f", 3, 1000{_UP}", "For n from 3 to 1,000."), _ROM),
    "m-hochberg": (_own("m_hochberg", NUMERICAL),),
    "m-hochberg-exact": (_own("m_hochberg_exact", NUMERICAL),),
    "adaptive-holm": (_p_adjust("hommel"), _own("adaptive_holm", limit=QUADRATIC)),
    "adaptive-hochberg": (_p_adjust("hommel"), _own("adaptive_hochberg", limit=QUADRATIC)),
    "guo-bonferroni": (_own("guo_bonferroni"),),
    "guo-holm": (_own("guo_holm"),),
    "lr-bonferroni": (_own("bonferroni"),),
    "lr-holm": (_own("holm"),),
    "lr-hochberg": (_own("hochberg"),),
    "guo-rao-hommel": (_own("hommel", limit=QUADRATIC),),
    "romano-shaikh": (_own("romano_shaikh", limit=QUADRATIC),),
    "guo-romano": (_own("guo_romano", NUMERICAL, 1_000_000),),
    "augmentation": (
        _mutoss("augmentation", code="mutoss_augmentation", caveat="For k > 1, without ties."),
        _own("augmentation"),
    ),
    "sarkar-bonferroni": (_own("sarkar_bonferroni", INTEGRAL, 1_000_000),),
    "sarkar-holm": (_own("sarkar_holm", INTEGRAL, 1_000_000),),
    "sarkar-hochberg": (_own("sarkar_hochberg", INTEGRAL, 1_000_000),),
    "sarkar-hommel": (_own("sarkar_hommel", INTEGRAL, QUADRATIC),),
    "fdr_bh": (_p_adjust("BH"), _mutoss("BH", _UP, _WRAPS), _own("fdr_bh")),
    "fdr_by": (_p_adjust("BY"), _mutoss("BY", _UP, _WRAPS), _own("fdr_by")),
    "fdr_gbs": (
        _mutoss(
            "multiple.down", code="mutoss_multiple_down", caveat="Critical values without ties."
        ),
        _own("fdr_gbs", NUMERICAL),
    ),
    "lfdr": (_own("support_line", NUMERICAL, QUADRATIC),),
    "fdr_tsbh": (_own("fdr_tsbh"),),
    "fdr_tsbky": (
        _mutoss("two.stage", code="mutoss_two_stage", caveat=_TWO_STAGE),
        _own("fdr_tsbky"),
    ),
    "none": (_p_adjust("none"), _own("unadjusted")),
}

_LEAST = "least_of_p_adjust"
_GLOBAL_TESTS = {
    "bonferroni": (_p_adjust("bonferroni", _LEAST), _global("bonferroni")),
    "simes": (_p_adjust("BH", _LEAST, "For k = 1."), _global("simes", INTEGRAL, 1_000_000)),
    "cai-sarkar": (_global("cai_sarkar", NUMERICAL, 1_000_000),),
    "c-simes": (_p_adjust("hochberg", _LEAST), _global("hochberg")),
    "mc-simes": (_global("m_hochberg", NUMERICAL),),
    "adaptive-simes": (_p_adjust("BH", _LEAST), _global("adaptive_simes")),
    "adaptive-bonferroni": (_p_adjust("hommel", _LEAST), _global("hommel", limit=QUADRATIC)),
}


def references_for(procedure: Procedure) -> tuple[Reference, ...]:
    """Return R's own packages first, then our base-R version."""
    table = _GLOBAL_TESTS if procedure.direction == "global" else _PROCEDURES
    return table.get(procedure.name, ())
