"""What a procedure promises, in words that every output shares."""

from dataclasses import dataclass
from typing import Literal

Strength = Literal["proved", "asymptotic", "simulated", "none"]
ErrorRate = Literal["FWER", "k-FWER", "FDR", "max-lfdr", "per-comparison", "type I error"]

ANY_DEPENDENCE = "any dependence between the p-values"
INDEPENDENCE = "independent p-values"
CONDITIONAL_INDEPENDENCE = "p-values that are independent given which hypotheses are true"
MONOTONE_INDEPENDENCE = "independent p-values whose density under the alternative does not rise"
INDEPENDENCE_ASSUMPTIONS = (INDEPENDENCE, CONDITIONAL_INDEPENDENCE, MONOTONE_INDEPENDENCE)
POSITIVE_DEPENDENCE = "independent or positively dependent (PRDS) p-values"
ORTHANT_DEPENDENCE = "independent or positively orthant dependent p-values"
PAIRWISE_MIXTURE = (
    "p-values whose joint law is a mixture of components in which one pair is negatively quadrant "
    "dependent (NQD) or positively dependent (PDS) and the rest are independent"
)

_MEANING: dict[ErrorRate, str] = {
    "FWER": "the probability of any false rejection (FWER)",
    "k-FWER": "the probability of {k} or more false rejections ({k}-FWER)",
    "FDR": "the expected share of false rejections among all rejections (FDR)",
    "max-lfdr": "the probability that the last rejection is false (max-lfdr)",
    "per-comparison": "each single test's probability of a false rejection",
    "type I error": "the probability of rejecting when every null hypothesis is true",
}
_EVIDENCE: dict[Strength, str] = {
    "proved": "{meaning} is at most {alpha} under {assumption}. This is proved.",
    "asymptotic": "{meaning} is at most {alpha} under {assumption}, but only asymptotically, "
    "as the family grows. It is not proved for a family of this size.",
    "simulated": "{meaning} is meant to be at most {alpha} under {assumption}. "
    "This rests on simulation only; it is not proved.",
    "none": "{meaning} is at most {alpha}. No error rate of the family is controlled.",
}


@dataclass(frozen=True)
class Guarantee:
    """Which error rate is held to `alpha`, under what assumption, and on what evidence."""

    error_rate: ErrorRate
    alpha: float
    k: int
    assumption: str
    strength: Strength

    @property
    def rate_name(self) -> str:
        """The error rate with its k filled in, such as "2-FWER"."""
        return self.error_rate.replace("k-", f"{self.k}-")

    def __str__(self) -> str:
        sentence = _EVIDENCE[self.strength].format(
            meaning=_MEANING[self.error_rate].format(k=self.k),
            alpha=f"{self.alpha:.12g}",
            assumption=self.assumption,
        )
        return sentence[0].upper() + sentence[1:]
