"""Write trial.csv: a simulated trial of two doses against placebo in 240 patients.

No real patient is behind these numbers. Each endpoint is a change from baseline. Lower is
better for pain, and higher for function and sleep.
"""

from pathlib import Path

import numpy as np
import pandas as pd

SEED = 240
ARMS = ("Placebo", "Low dose", "High dose")
SITES = ("North", "East", "South", "West")
PER_ARM_AND_SITE = 20
ENDPOINTS = ("pain", "function", "sleep")
PLACEBO_MEAN = np.array([-1.0, 4.0, 0.2])
SD = np.array([1.8, 12.0, 1.0])
DIRECTION = np.array([-1, 1, 1])
BENEFIT = np.array([[0.0, 0.0, 0.0], [0.35, 0.25, 0.0], [0.6, 0.45, 0.2]])
"""The true benefit in standard deviations: a row for each arm, a column for each endpoint."""
CORRELATION = 0.4
SHARE_MISSING = 0.04


def simulate() -> pd.DataFrame:
    """Draw the patients, randomised within each site."""
    rng = np.random.default_rng(SEED)
    site = np.repeat(np.arange(len(SITES)), PER_ARM_AND_SITE * len(ARMS))
    allocation = np.repeat(np.arange(len(ARMS)), PER_ARM_AND_SITE)
    arm = np.concatenate([rng.permutation(allocation) for _ in SITES])
    n = len(arm)
    baseline = rng.uniform(4, 9, n).round(1)

    noise = np.sqrt(CORRELATION) * rng.standard_normal((n, 1))
    noise = noise + np.sqrt(1 - CORRELATION) * rng.standard_normal((n, len(ENDPOINTS)))
    prognosis = 0.2 * (baseline - 6.5) + rng.normal(0, 0.2, len(SITES))[site]
    change = PLACEBO_MEAN + DIRECTION * SD * (BENEFIT[arm] + prognosis[:, None] + noise)
    change[rng.random(change.shape) < SHARE_MISSING] = np.nan

    patients = pd.DataFrame(
        {
            "subject": [f"SIM-{number:03}" for number in range(1, n + 1)],
            "site": np.array(SITES)[site],
            "arm": np.array(ARMS)[arm],
            "baseline": baseline,
        }
    )
    return patients.join(pd.DataFrame(change.round(1) + 0.0, columns=ENDPOINTS))  # No "-0.0".


if __name__ == "__main__":
    simulate().to_csv(Path(__file__).with_name("trial.csv"), index=False, lineterminator="\n")
