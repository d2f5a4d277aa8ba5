"""Every proved guarantee holds in simulation, and the simulation sees one that is broken."""

import numpy as np
import pytest

import mtreport as mt
from mtreport.procedures import guarantee
from mtreport.simulation import Counterexample, Ferguson, Normal

ALPHA, N, REPLICATIONS = 0.05, 6, 30_000
SIGNS = (1, -1) * 3

# Under each assumption: models that satisfy it, those nearest to breaking the bound among them.
INDEPENDENT = [Normal()]
POSITIVE = [Normal(), Normal(0.5), Normal(0.3, df=5)]
MODELS = {
    guarantee.ANY_DEPENDENCE: [Normal(), Normal(0.7), Normal(-0.2), Counterexample(3)],
    guarantee.POSITIVE_DEPENDENCE: POSITIVE,
    guarantee.ORTHANT_DEPENDENCE: [*POSITIVE, Normal(-0.2, two_sided=True)],
    guarantee.PAIRWISE_MIXTURE: [Counterexample(1), Counterexample(2), Ferguson(SIGNS, theta=0.3)],
    **dict.fromkeys(guarantee.INDEPENDENCE_ASSUMPTIONS, INDEPENDENT),
}
STATED = [Normal(), Normal(0.25), Normal(0.5, two_sided=True), Normal(0.25, df=6)]
MEASURES = {"FWER": "fwer", "k-FWER": "kfwer", "FDR": "fdr", "type I error": "rejection"}


def proved_cases():
    for procedure in (*mt.methods(), *mt.methods(global_tests=True)):
        call = mt.global_test if procedure.direction == "global" else mt.adjust
        k = 2 if "k" in procedure.parameters else 1
        is_stated = "dependence" in procedure.parameters
        for model in STATED if is_stated else MODELS[procedure.assumption]:
            options = {"dependence": model.as_dependence()} if is_stated else {}
            promise = call(np.ones(N), procedure.name, k=k, **options).guarantee
            if promise.strength == "proved" and promise.error_rate in MEASURES:
                yield pytest.param(procedure, model, k, id=f"{procedure.name}: {model}")


def at_most_alpha(rates, replications):
    # Four standard errors: a correct rule fails one of these thousand checks on 3% of seeds.
    return (rates <= ALPHA + 4 * np.sqrt(ALPHA * (1 - ALPHA) / replications)).all()


@pytest.mark.parametrize(("procedure", "model", "k"), list(proved_cases()))
def test_a_proved_rate_holds(procedure, model, k):
    is_global = procedure.direction == "global"
    # Strong effects leave the true nulls with the largest critical values.
    states = [(0, 2)] if is_global else [(0, 2), (2, 2), (4, 8)]
    for n_false, effect in states:
        table = mt.simulate(
            **{"global_test" if is_global else "method": procedure.name},
            **{"model": model, "n": N, "k": k, "n_false": n_false, "effect": effect},
            replications=REPLICATIONS,
        )
        assert at_most_alpha(table[MEASURES[procedure.error_rate]], REPLICATIONS)


def test_the_support_line_bounds_the_chance_that_its_last_rejection_is_false():
    p = Normal().draw(np.random.default_rng(0), REPLICATIONS, np.array([0, 0, 0, 0, 2, 2.0]))
    rejected = np.where(mt.adjust(p, "lfdr", axis=1).reject, p, -1)
    last_is_null = (rejected.argmax(axis=1) < 4) & (rejected.max(axis=1) >= 0)
    assert last_is_null.mean() == pytest.approx(ALPHA * 4 / 6, abs=0.0042)


def test_counterexample_1_breaks_hochberg_but_not_its_modification():
    table = mt.simulate(["hochberg", "m-hochberg"], model=Counterexample(1), n=2, replications=2e6)
    assert table["fwer"][0] == pytest.approx(ALPHA + ALPHA**2, abs=4 * table["fwer_se"][0])
    assert not at_most_alpha(table["fwer"][:1], 2e6)
    assert at_most_alpha(table["fwer"][1:], 2e6)


def test_counterexample_3_breaks_both():
    table = mt.simulate(["c-simes", "mc-simes"], model=Counterexample(3), n=2, replications=2e6)
    assert table["rejection"].tolist() == pytest.approx([0.07375, 0.071375], abs=0.00075)


def test_independence_values_fail_under_correlation():
    methods = [{"method": "sarkar-hochberg", "dependence": mt.Independent()}, "sarkar-hochberg"]
    table = mt.simulate(methods, n=20, k=3, rho=0.5, replications=REPLICATIONS)
    assert not at_most_alpha(table["kfwer"][:1], REPLICATIONS)
    assert at_most_alpha(table["kfwer"][1:], REPLICATIONS)
