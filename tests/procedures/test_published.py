"""Published tables, and values computed elsewhere from the definitions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mtreport as mt
from examples.papers.published import CAI_SARKAR_TABLE_1, SARKAR_TABLE_1
from tests.procedures.definitions import DIABETES


@pytest.mark.parametrize(("rho", "k"), SARKAR_TABLE_1)
def test_sarkar_table_1(rho, k):
    ours = mt.critical_values(10, "simes", k=k, dependence=mt.Equicorrelated(rho))
    published = np.array(SARKAR_TABLE_1[rho, k].split(), dtype=float)
    assert_allclose(ours[k - 1 :], published, rtol=0, atol=1e-4)


def test_cai_sarkar_table_1():
    published = np.array(CAI_SARKAR_TABLE_1.split(), dtype=float).reshape(10, 11)
    ours = [mt.critical_values(10, "cai-sarkar", theta=step / 10)[::-1] for step in range(11)]
    assert_allclose(np.transpose(ours), published, rtol=0, atol=1e-4)


@pytest.mark.parametrize(
    ("n", "k", "is_linear", "constant"),
    [
        (10, 1, False, 2.110449735),
        (10, 2, False, 2.033068783),
        (10, 3, False, 1.899659864),
        (100, 1, False, 2.131417502),
        (100, 2, False, 2.158971136),
        (100, 3, False, 2.170724846),
        (10, 1, True, 3.915),
        (10, 2, True, 2.574285714),
        (10, 3, True, 2.096071429),
        (100, 1, True, 27.325163294),
        (100, 2, True, 14.626486717),
        (100, 3, True, 10.333537532),
    ],
)
def test_romano_shaikh_constants(n, k, is_linear, constant):
    shape = np.arange(1, n + 1) / n if is_linear else None
    last = mt.critical_values(n, "romano-shaikh", k=k, shape=shape)[-1]
    assert 0.05 / last == pytest.approx(constant, abs=5e-10)


@pytest.mark.parametrize(
    ("method", "k", "rho", "rejected"),
    [
        ("holm", 1, None, 2),
        ("hochberg", 1, None, 2),
        ("adaptive-holm", 1, None, 7),
        ("adaptive-hochberg", 1, None, 7),
        ("m-hochberg", 1, None, 2),
        ("m-hochberg-exact", 1, None, 2),
        ("rom", 1, None, 2),
        ("guo-bonferroni", 1, None, 7),
        ("guo-holm", 1, None, 7),
        ("lr-bonferroni", 2, None, 5),
        ("lr-holm", 2, None, 8),
        ("lr-hochberg", 2, None, 8),
        ("guo-rao-hommel", 2, None, 8),
        ("guo-romano", 2, None, 9),
        ("romano-shaikh", 2, None, 1),
        ("sarkar-bonferroni", 2, 0, 8),
        ("sarkar-bonferroni", 2, 0.5, 4),
        ("sarkar-bonferroni", 2, 0.75, 1),
        ("sarkar-holm", 2, 0, 9),
        ("sarkar-holm", 2, 0.5, 9),
        ("sarkar-holm", 2, 0.75, 1),
        ("sarkar-hochberg", 2, 0, 9),
        ("sarkar-hochberg", 2, 0.5, 9),
        ("sarkar-hochberg", 2, 0.75, 9),
        ("sarkar-hommel", 2, 0, 9),
        ("sarkar-hommel", 2, 0.5, 9),
        ("sarkar-hommel", 2, 0.75, 9),
    ],
)
def test_diabetes_trial(method, k, rho, rejected):
    model = None if rho is None else mt.Equicorrelated(rho)
    assert mt.adjust(DIABETES, method, k=k, dependence=model).n_rejected == rejected


@pytest.mark.parametrize(
    ("n", "k", "rho", "first", "collapses"),
    [
        (105, 3, 0, 6.44e-3, False),
        (105, 3, 0.1, 2.91e-3, False),
        (105, 3, 0.25, 8.61e-4, True),
        (1000, 10, 0.25, 9.08e-8, True),
        (1000, 50, 0.25, 6.98e-20, True),
    ],
)
def test_collapse_under_correlation_points_to_lehmann_romano(n, k, rho, first, collapses):
    p = np.linspace(0.001, 1, n)
    result = mt.adjust(p, "sarkar-holm", k=k, dependence=mt.Equicorrelated(rho))
    assert float(f"{result.critical[0]:.2e}") == first
    assert any("lr-holm" in note for note in result.notes) == collapses
