"""G_k and its inverse, against reference values and independent quadrature."""

import math
from itertools import combinations

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import mtreport as mt
from mtreport.dependence.binomial import log_binomial
from mtreport.dependence.joint import joint_law

pytestmark = pytest.mark.filterwarnings("error")

TWO_GROUPS = mt.OneFactor([0.25**0.5] * 10 + [0.75**0.5] * 10)


def log_g(model, k, u):
    return joint_law(model, k).log_cdf(np.array([u])).item()


def brute_force(log_conditional, low=-12, high=400, points=400_001):
    """Average over a standard normal factor on a very fine, fixed grid."""
    y, step = np.linspace(low, high, points, retstep=True)
    return special.logsumexp(log_conditional(y) + stats.norm.logpdf(y)) + math.log(step)


def log_q(y, t, loading):
    return special.log_ndtr((loading * y - t) / math.sqrt(1 - loading**2))


@pytest.mark.parametrize(
    ("model", "k", "u", "printed"),
    [
        (mt.Equicorrelated(0.25), 2, 0.05, "-5.0924640814"),
        (mt.Equicorrelated(0.25), 2, 0.001, "-11.4869367107"),
        (mt.Equicorrelated(0.1), 3, 0.0001, "-23.6635933073"),
        (mt.Equicorrelated(0.75), 3, 0.4, "-1.4400480894"),
        (mt.Equicorrelated(0.1), 50, 1e-12, "-274.500618578"),
        (mt.Equicorrelated(0.5), 1000, 1e-06, "-49.4719194461"),
        (mt.Equicorrelated(0.9), 200, 0.3, "-2.6205043804"),
        (mt.Equicorrelated(0.3), 5, 1e-30, "-162.0174567806"),
        (mt.Equicorrelated(0.99), 4, 0.001, "-7.2880213134"),
        (mt.Equicorrelated(0.25, two_sided=True), 2, 0.05, "-5.485215049"),
        (mt.Equicorrelated(0.5, two_sided=True), 3, 0.001, "-11.969905863"),
        (mt.Equicorrelated(0.1, two_sided=True), 10, 1e-06, "-81.703432706"),
        (mt.StudentT(0.25, 5), 2, 0.05, "-4.6138555"),
        (mt.StudentT(0.25, 20), 3, 0.001, "-12.7451338"),
        (TWO_GROUPS, 2, 0.05, "-4.416210848"),
        (TWO_GROUPS, 3, 0.001, "-11.084269378"),
    ],
)
def test_reference_values_to_their_printed_digits(model, k, u, printed):
    digits = len(printed.partition(".")[2])
    assert log_g(model, k, u) == pytest.approx(float(printed), abs=0.6 * 10**-digits)


@pytest.mark.parametrize(
    ("n", "k", "rho", "two_sided"),
    [
        (10**6, 1_000, 0.01, False),
        (10**6, 1_000, 0.99, False),
        (10**6, 2, 0.99, True),
        (10**6, 50, 0.5, False),
        (5_000, 300, 0.1, True),
    ],
)
def test_critical_values_at_scale(n, k, rho, two_sided):
    model = mt.Equicorrelated(rho, two_sided)
    critical = mt.critical_values(n, "sarkar-holm", k=k, dependence=model)
    assert np.all(np.diff(critical) >= 0)

    def exact(u):
        t, loading = stats.norm.isf(u / (1 + two_sided)), math.sqrt(rho)
        if two_sided:
            return brute_force(
                lambda y: k * np.logaddexp(log_q(y, t, loading), log_q(-y, t, loading)), low=-400
            )
        return brute_force(lambda y: k * log_q(y, t, loading))

    for rank in (k, n // 2, n - 100, n - 3, n):
        target = math.log(0.05) - math.log(math.comb(n - rank + k, k))
        u = critical[rank - 1]
        if u == 0:
            assert exact(5e-323) > target  # the true value is below every double
        else:
            assert exact(u * (1 - 1e-8)) < target < exact(u * (1 + 1e-8))


@pytest.mark.parametrize("u", [0.9, 0.05, 1e-8, 1e-100])
def test_one_factor_is_the_average_over_subsets(u):
    loadings, t = [0.0, 0.2, 0.5, 0.5, 0.8, 0.99], stats.norm.isf(u)
    subsets = [
        brute_force(lambda y, chosen=chosen: sum(log_q(y, t, x) for x in chosen), -12, 60, 20_001)
        for chosen in combinations(loadings, 3)
    ]
    expected = special.logsumexp(subsets) - math.log(len(subsets))
    assert log_g(mt.OneFactor(loadings), 3, u) == pytest.approx(expected, abs=1e-8)


def test_one_factor_with_equal_loadings_is_equicorrelated_at_a_thousand():
    models = (mt.OneFactor([0.5] * 1_000), mt.Equicorrelated(0.25))
    ours = [mt.critical_values(1_000, "sarkar-holm", k=10, dependence=each) for each in models]
    assert_allclose(*ours, rtol=1e-9)


@pytest.mark.parametrize(("df", "t"), [(1, 1e120), (2.5, 3), (8, -1), (300, 25), (1e5, 30)])
def test_student_t_against_a_mixture_of_independent_normals(df, t):
    u = mpmath.betainc(df / 2, 0.5, 0, df / (df + mpmath.mpf(t) ** 2), regularized=True) / 2
    log_s, step = np.linspace(-340, 4, 2_000_001, retstep=True)
    density = stats.chi.logpdf(np.exp(log_s) * df**0.5, df) + log_s + math.log(df) / 2
    expected = special.logsumexp(density + 4 * special.log_ndtr(-t * np.exp(log_s)))
    ours = log_g(mt.StudentT(0, df), 4, float(u if t > 0 else 1 - u))
    assert ours == pytest.approx(expected + math.log(step), abs=1e-8)


@pytest.mark.parametrize("k", [1, 2, 31, 32, 1_000])
def test_log_binomial(k):
    sizes = [k, k + 1, k + 31, k + 40, 10**6, 10**12]
    assert_allclose(log_binomial(sizes, k), [math.log(math.comb(m, k)) for m in sizes], rtol=1e-13)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: mt.Equicorrelated(-0.1), "negative correlation"),
        (lambda: mt.Equicorrelated(1), "below 1"),
        (lambda: mt.Equicorrelated(float("nan")), "nan"),
        (lambda: mt.StudentT(0.2, 0), "df"),
        (lambda: mt.OneFactor([0.5, -0.5]), "position 1"),
        (lambda: mt.OneFactor([0.5] * 5_001), "5,000"),
        (lambda: joint_law(mt.OneFactor([0.5] * 2_000), 101), "limited"),
    ],
)
def test_bad_models_are_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()
