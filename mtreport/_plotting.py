"""Ordered p-values against their critical values: legible in greyscale, for 3 or a million."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from mtreport._types import Booleans, Floats

_MAX_POINTS = 400


def plot_ordered(
    pvalues: Floats, critical: Floats, reject: Booleans, alpha: float, ax: Axes | None = None
) -> Axes:
    """Draw one family, given in any order, on `ax` or on a new pyplot figure."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots()[1]
    order = np.argsort(pvalues)[: np.count_nonzero(~np.isnan(pvalues))]
    ranks = np.arange(1, order.size + 1)
    if order.size > _MAX_POINTS:
        ranks = np.unique(np.geomspace(1, order.size, _MAX_POINTS).round().astype(np.intp))
        ax.set_xscale("log")
    else:
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    shown = order[ranks - 1]
    p, rejected = pvalues[shown], reject[shown]
    ax.plot(ranks, critical[shown], "k-", drawstyle="steps-mid", label="Critical value")
    ax.plot(ranks[rejected], p[rejected], "ko", label="Rejected")
    ax.plot(ranks[~rejected], p[~rejected], "ko", markerfacecolor="white", label="Not rejected")
    ax.axhline(alpha, color="0.4", linestyle=":", label=f"α = {alpha:g}")
    ax.set(yscale="log", xlabel="Rank", ylabel="p-value")
    ax.legend()
    return ax
