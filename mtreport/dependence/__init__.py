"""Joint null distributions of the p-values: G_k and its inverse."""

from mtreport.dependence.models import (
    Dependence,
    Equicorrelated,
    Independent,
    OneFactor,
    StudentT,
)

__all__ = ["Dependence", "Equicorrelated", "Independent", "OneFactor", "StudentT"]
