import numpy as np
import pytest

from mortality_xl.core.stochastic.design import Design
from mortality_xl.core.stochastic.fitting import fit_afresh, fit_model
from mortality_xl.core.stochastic.outlook import fit_random_walk
from mortality_xl.core.stochastic.simulation import bootstrap
from mortality_xl.core.tables import Surface
from tests.support.blocks import column
from tests.support.shared import csv_rows, hmd_matrix, reference_json, span

POPULATIONS = ["CZE", "SVK", "HUN", "DEUTE", "GBRTENW", "NLD", "ISL", "GBR_NP"]


def counts(population, sex, ages, years):
    return [
        Surface(kind, span(ages), span(years), hmd_matrix(population, content, sex, ages, years))
        for kind, content in (("deaths", "Deaths"), ("exposure", "Exposures"))
    ]


def fit_lee_carter(deaths, exposure, method):
    return fit_model(deaths, exposure, Design("lc", method))


def published(name, header):
    return np.array(column(csv_rows(f"reference/czech_lee_carter_{name}.csv"), header), float)


@pytest.mark.parametrize("sex", ["male", "female"])
def test_sum_reproduces_the_published_czech_parameters(sex):
    fit = fit_lee_carter(*counts("CZE", sex, (40, 90), (1965, 2005)), "sum")
    assert fit.parameters.ax == pytest.approx(published("age", f"ax_{sex}"), abs=0.003)
    assert fit.parameters.bx[0] == pytest.approx(published("age", f"bx_{sex}"), abs=0.001)
    assert fit.parameters.kt[0] == pytest.approx(published("period", f"kt_{sex}"), abs=0.03)


@pytest.mark.parametrize(
    ("sex", "drift", "s"), [("female", -0.5754, 1.3382), ("male", -0.4034, 1.4371)]
)
def test_the_random_walk_of_the_published_index(sex, drift, s):
    walk = fit_random_walk(published("period", f"kt_{sex}")[None])
    assert (walk.drift[0], walk.noise[0, 0] ** 0.5) == pytest.approx((drift, s), abs=5e-5)


@pytest.mark.parametrize("case", range(5))
def test_poisson_agrees_with_stmomo(case):
    known = [one for one in reference_json("stmomo.json") if one["model"] == "lc"][case]
    data = counts(known["population"], known["sex"], known["ages"], known["years"])
    fit = fit_lee_carter(*data, "poisson")
    assert fit.deviance == pytest.approx(known["deviance"], rel=1e-5)
    assert fit.parameters.ax == pytest.approx(known["ax"], rel=1e-4)
    assert fit.parameters.bx[0] == pytest.approx(known["bx"], rel=1e-4)
    assert fit.parameters.kt[0] == pytest.approx(known["kt"][0], rel=1e-4)
    assert fit.fitted[:, -1] == pytest.approx(known["fitted_last_year"], rel=1e-4)


@pytest.mark.parametrize("population", POPULATIONS)
@pytest.mark.parametrize("sex", ["male", "female"])
def test_poisson_solves_the_likelihood_equations(population, sex):
    deaths, exposure = counts(population, sex, (0, 102), (1960, 2015))
    fit = fit_lee_carter(deaths, exposure, "poisson")
    residual = deaths.values - exposure.values * fit.fitted
    for score in (
        residual.sum(axis=1),
        residual @ fit.parameters.kt[0],
        fit.parameters.bx[0] @ residual,
    ):
        assert np.abs(score).max() < 1e-4
    assert (fit.parameters.bx[0].sum(), fit.parameters.kt[0].sum()) == pytest.approx(
        (1, 0), abs=1e-9
    )


def test_svd_agrees_with_alternating_least_squares():
    deaths, exposure = counts("CZE", "female", (40, 90), (1965, 2005))
    logs = np.log(deaths.values / exposure.values)
    centred = logs - logs.mean(axis=1, keepdims=True)
    bx = np.ones(len(logs))
    for _ in range(100):
        kt = bx @ centred / (bx @ bx)
        bx = centred @ kt / (kt @ kt)
    fit = fit_lee_carter(deaths, exposure, "svd")
    assert fit.parameters.bx[0] == pytest.approx(bx / bx.sum(), rel=1e-9)
    assert fit.parameters.kt[0] == pytest.approx(kt * bx.sum(), rel=1e-9)


def test_svd_deaths_matches_each_years_deaths_and_wls_its_normal_equations():
    deaths, exposure = counts("CZE", "male", (0, 95), (1965, 2019))
    matched = fit_lee_carter(deaths, exposure, "svd_deaths")
    assert (matched.fitted * exposure.values).sum(axis=0) == pytest.approx(
        deaths.values.sum(axis=0), rel=1e-11
    )
    assert matched.parameters.bx == pytest.approx(
        fit_lee_carter(deaths, exposure, "svd").parameters.bx
    )
    weighted = fit_lee_carter(deaths, exposure, "wls")
    residual = deaths.values * np.log(deaths.values / exposure.values / weighted.fitted)
    for score in (
        residual.sum(axis=1),
        residual @ weighted.parameters.kt[0],
        weighted.parameters.bx @ residual,
    ):
        assert np.abs(score).max() < 1e-4


def test_a_fit_is_cached_by_content_and_cannot_be_changed():
    def fit(first):
        deaths = Surface("deaths", [60, 61], [1, 2, 3], [[first, 8, 7], [19, 18, 15]])
        exposure = Surface("exposure", [60, 61], [1, 2, 3], np.full((2, 3), 900))
        return fit_lee_carter(deaths, exposure, "poisson")

    assert fit(9) is fit(9)
    assert fit(9).parameters.ax[0] < fit(10).parameters.ax[0]
    with pytest.raises(ValueError, match="read-only"):
        fit(9).parameters.kt[0] = 0


def test_a_bootstrap_refit_is_near_the_fit_from_scratch():
    deaths, exposure = (
        Surface(
            kind,
            np.arange(101),
            np.arange(1950, 2020),
            hmd_matrix("CZE", name, "male", (0, 100), (1950, 2019)),
        )
        for kind, name in (("deaths", "Deaths"), ("exposure", "Exposures"))
    )
    for refit in bootstrap(
        fit_afresh(deaths, exposure, Design("lc")), 20, np.random.RandomState(1)
    ):
        assert refit.fitted == pytest.approx(
            fit_afresh(refit.deaths, exposure, Design("lc")).fitted, rel=3e-5
        )
