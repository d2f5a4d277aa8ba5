"""Replications per second for Hochberg at n = 5, beside a loop over statsmodels."""

import timeit
import tracemalloc

import numpy as np
from scipy.special import ndtr
from statsmodels.stats.multitest import multipletests

import mtreport as mt

TARGET = 50


def loop(replications: int) -> float:
    """The peer at its best: its p-values are drawn all at once, and only the FWER is counted."""
    families = ndtr(-np.random.default_rng(0).standard_normal((replications, 5)))
    return np.mean([multipletests(p, method="simes-hochberg")[0].any() for p in families])


def ours(replications: int) -> float:
    return mt.simulate("hochberg", n=5, replications=replications)["fwer"].item()


if __name__ == "__main__":
    runs = {loop: 30_000, ours: 2_000_000}
    speeds = np.max(
        [
            [count / timeit.timeit(lambda: run(count), number=1) for run, count in runs.items()]  # noqa: B023
            for _ in range(7)
        ],
        axis=0,
    )
    ratio = speeds[1] / speeds[0]
    print(f"statsmodels {speeds[0]:,.0f}/s, mtreport {speeds[1]:,.0f}/s on one core")
    print(f"{ratio:.0f} times as many (target {TARGET}{'' if ratio >= TARGET else ', MISSED'})")
    for replications in (10**6, 10**7):
        tracemalloc.start()
        ours(replications)
        print(f"peak at {replications:,}: {tracemalloc.get_traced_memory()[1] / 1e6:.1f} MB")
        tracemalloc.stop()
