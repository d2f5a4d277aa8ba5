"""Published tables, and values computed elsewhere from the definitions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mtreport as mt
from tests.procedures.definitions import DIABETES

# Sarkar (2008), Table 1: n = 10 and alpha = 0.05, by (rho, k), from rank k on.
SARKAR_TABLE_1 = {
    (0.0, 2): "0.0333 0.0577 0.0816 0.1054 0.1291 0.1527 0.1764 0.2000 0.2236",
    (0.0, 3): "0.0747 0.1186 0.1609 0.2027 0.2443 0.2857 0.3271 0.3684",
    (0.25, 2): "0.0177 0.0345 0.0525 0.0716 0.0914 0.1120 0.1331 0.1548 0.1769",
    (0.25, 3): "0.0297 0.0573 0.0882 0.1220 0.1581 0.1965 0.2367 0.2784",
    (0.5, 1): "0.0050 0.0100 0.0150 0.0200 0.0250 0.0300 0.0350 0.0400 0.0450 0.0500",
    (0.5, 2): "0.0090 0.0198 0.0325 0.0468 0.0625 0.0793 0.0972 0.1160 0.1357",
    (0.5, 3): "0.0108 0.0257 0.0449 0.0686 0.0961 0.1273 0.1619 0.1998",
    (0.75, 2): "0.0041 0.0104 0.0186 0.0284 0.0397 0.0525 0.0665 0.0817 0.0980",
    (0.75, 3): "0.0033 0.0098 0.0200 0.0340 0.0519 0.0739 0.1000 0.1303",
}

# Cai and Sarkar (2008), Table 1: rows from the largest p-value down, columns by theta.
CAI_SARKAR_TABLE_1 = """
0.2236 0.2146 0.2051 0.1947 0.1835 0.1711 0.1572 0.1412 0.1220 0.0967 0.0500
0.2000 0.1920 0.1834 0.1742 0.1642 0.1531 0.1407 0.1264 0.1092 0.0867 0.0450
0.1764 0.1693 0.1618 0.1537 0.1449 0.1351 0.1242 0.1116 0.0965 0.0766 0.0400
0.1528 0.1467 0.1402 0.1332 0.1255 0.1171 0.1077 0.0968 0.0837 0.0666 0.0350
0.1291 0.1240 0.1185 0.1126 0.1062 0.0991 0.0911 0.0820 0.0710 0.0565 0.0300
0.1054 0.1013 0.0968 0.0920 0.0868 0.0810 0.0746 0.0671 0.0582 0.0464 0.0250
0.0816 0.0785 0.0751 0.0714 0.0674 0.0630 0.0580 0.0523 0.0454 0.0363 0.0200
0.0577 0.0555 0.0532 0.0506 0.0478 0.0447 0.0413 0.0373 0.0325 0.0262 0.0150
0.0333 0.0321 0.0308 0.0294 0.0279 0.0262 0.0243 0.0221 0.0194 0.0160 0.0100
0.0000 0.0005 0.0010 0.0015 0.0020 0.0025 0.0030 0.0035 0.0040 0.0045 0.0050
"""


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
