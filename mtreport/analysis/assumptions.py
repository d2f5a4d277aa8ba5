"""Set the correlations in the raw data against what each procedure assumes."""

from collections.abc import Iterator, Sequence

import numpy as np

from mtreport.analysis.family import Correlations
from mtreport.dependence import Dependence, Equicorrelated, OneFactor, StudentT
from mtreport.procedures.display import in_prose
from mtreport.procedures.guarantee import ANY_DEPENDENCE, INDEPENDENCE_ASSUMPTIONS, PAIRWISE_MIXTURE
from mtreport.procedures.registry import PROCEDURES, Options
from mtreport.procedures.result import Outcome

NOTABLE_NEGATIVE = -0.1
"""A sample correlation between this and 0 is too common by chance to speak against anything."""

NOTABLE_EXCESS = 0.01
"""How far the mean correlation may exceed the assumed one before the report says so."""

NOTABLE_DEPENDENCE = 0.1
"""A mean correlation this far from 0 speaks against independence."""

_ALWAYS_VALID = {"FWER": "holm", "k-FWER": "lr-holm", "type I error": "bonferroni"}


def conflicts(outcomes: Sequence[Outcome], observed: Correlations | None) -> tuple[str, ...]:
    """Return a plain statement for each conflict, with a procedure that would hold."""
    if observed is None:
        return ()
    affected: dict[tuple[str, str], list[str]] = {}
    for outcome in outcomes:
        if outcome.guarantee.assumption == ANY_DEPENDENCE:
            continue
        remedy = _ALWAYS_VALID.get(outcome.guarantee.error_rate, "fdr_by")
        for finding in _findings(outcome, observed):
            name = in_prose(outcome.procedure, outcome.options)
            affected.setdefault((finding, remedy), []).append(name)
    return tuple(
        f"{finding} The guarantee of {' and of '.join(labels)} is therefore in doubt. "
        f"That of {in_prose(PROCEDURES[remedy].procedure, Options())} ({remedy}) holds under any "
        "dependence."
        for (finding, remedy), labels in affected.items()
    )


def _findings(outcome: Outcome, observed: Correlations) -> Iterator[str]:
    subject = f"correlations between {observed.between}"
    assumption = outcome.guarantee.assumption
    if assumption == PAIRWISE_MIXTURE:
        if observed.pairs > 1 and max(observed.maximum, -observed.minimum) > NOTABLE_DEPENDENCE:
            yield f"Several {subject} are at work at once, which the proof does not cover."
        return
    if assumption in INDEPENDENCE_ASSUMPTIONS and abs(observed.mean) > NOTABLE_DEPENDENCE:
        yield f"The {subject} average {observed.mean:.2f}, but independence is assumed."
        return
    if observed.minimum < NOTABLE_NEGATIVE:
        negative = round(observed.share_negative * observed.pairs)
        yield (
            f"{negative:,} of the {observed.pairs:,} {subject} {'is' if negative == 1 else 'are'} "
            f"negative (the lowest is −{-observed.minimum:.2f}). Some negative values arise by "
            "chance, but the assumption allows no true ones."
        )
    assumed = assumed_correlation(outcome.dependence)
    if outcome.k > 1 and outcome.dependence and observed.mean > assumed + NOTABLE_EXCESS:
        yield f"The {subject} average {observed.mean:.2f}, above the assumed ρ = {assumed:.3g}."


def assumed_correlation(model: Dependence | None) -> float:
    """Return the mean correlation between two statistics in `model`."""
    if isinstance(model, OneFactor) and len(model.loadings) > 1:
        loadings = np.array(model.loadings)
        pairs = loadings.size * (loadings.size - 1)
        return float((loadings.sum() ** 2 - loadings @ loadings) / pairs)
    return model.rho if isinstance(model, Equicorrelated | StudentT) else 0.0
