"""When the data speak against a procedure's assumption, and when they do not."""

import numpy as np
import pandas as pd
import pytest

import mtreport as mt


def trial(arms, correlation, **options):
    """Analyse simulated endpoints with the given correlations, 300 patients an arm."""
    rng = np.random.default_rng(0)
    values = rng.multivariate_normal(np.zeros(len(correlation)), correlation, 300 * (arms + 1))
    data = pd.DataFrame(values).add_prefix("y")
    arm = np.repeat(np.arange(arms + 1), 300)
    return mt.analyze_trial(
        data.assign(arm=arm), arm="arm", control=0, endpoints=list(data), **options
    )


@pytest.mark.parametrize(
    ("arms", "options", "conflict"),
    [
        (5, {"method": "guo-romano", "k": 3}, "independence is assumed"),
        (5, {"method": "sarkar-hochberg", "k": 3, "rho": 0.1}, "above the assumed ρ = 0.1"),
        (5, {"method": "m-hochberg"}, "several such pairs"),
        (2, {"method": "m-hochberg"}, None),
        (5, {"method": "sarkar-hochberg", "k": 3, "rho": 0.5}, None),
        (5, {"method": "hochberg"}, None),
        (1, {"method": "rom"}, None),
    ],
)
def test_equal_arms_that_share_a_control_have_correlation_one_half(
    tmp_path, arms, options, conflict
):
    analysis = trial(arms, [[1]], **options)
    assert len(analysis.conflicts) == bool(conflict)
    if conflict:
        assert "up to 0.50" in analysis.conflicts[0]
        assert conflict in analysis.conflicts[0]
        mt.write_report(analysis, tmp_path / "a.html")
        html = (tmp_path / "a.html").read_text(encoding="utf-8")
        assert html.count(conflict) == 2  # on page one, and under Assumptions
        assert "no data on their dependence" not in html


ONE_REVERSED = [[1, 0.5, -0.5], [0.5, 1, -0.5], [-0.5, -0.5, 1]]
ALL_NEGATIVE = 1.4 * np.eye(3) - 0.4


@pytest.mark.parametrize(
    ("correlation", "method", "alternative", "is_doubted"),
    [
        (ONE_REVERSED, "hochberg", "greater", True),
        (ONE_REVERSED, "hochberg", "two-sided", False),
        (ALL_NEGATIVE, "hochberg", "two-sided", True),
        (ALL_NEGATIVE, "sidak", "two-sided", False),
        (ALL_NEGATIVE, "sidak", "greater", True),
        (ALL_NEGATIVE, "holm", "greater", False),
    ],
)
def test_negative_correlations(correlation, method, alternative, is_doubted):
    analysis = trial(1, correlation, method=method, alternative=alternative)
    assert bool(analysis.conflicts) == is_doubted


@pytest.mark.parametrize(
    ("bound", "exact", "options"),
    [
        (["<0.001", "0.026"], [0.0001, 0.026], {"method": "lfdr"}),
        (["<0.05", "0.03", "0.6"], [0.02, 0.03, 0.6], {"method": "augmentation", "k": 2}),
    ],
)
def test_a_bound_that_can_cause_a_rejection_gets_a_caution(bound, exact, options):
    bounded, known = (mt.analyze_pvalues(pd.DataFrame({"p": p}), **options) for p in (bound, exact))
    assert (bounded.primary.reject[1], known.primary.reject[1]) == (True, False)
    assert "not always conservative" in bounded.family.cautions[-1]
    assert not known.family.cautions
