import re
from typing import get_args

import numpy as np
import pytest
from scipy import stats
from scipy.interpolate import BSpline
from scipy.optimize import minimize
from scipy.special import expit

from mortality_xl import MortalityError, call, read
from mortality_xl.core.graduation.laws import LawName
from mortality_xl.core.graduation.methods import Method
from tests.support.blocks import body, column, curve, records, surface
from tests.support.counts import count_rows, yearly_counts
from tests.support.shared import hmd_path, reference_json

AGES = np.arange(30, 96)
MX = 5e-4 + 3e-5 * np.exp(0.1 * AGES)
EXPOSURE = np.full(len(AGES), 5000.0)
DEATHS = np.random.RandomState(3).poisson(MX * EXPOSURE)
COUNTS = count_rows(DEATHS, EXPOSURE, 30)


def rates(table, method, options="", name="mx"):
    return np.array(column(call("GRADUATE", table, method, options), name))


def parameters(table, method, options=""):
    return dict(call("GRADUATE", table, method, f"output=parameters; {options}"))


@pytest.fixture(scope="module")
def czech_men():
    return call(
        "MORTALITY_COUNTS",
        read(hmd_path("CZE", "Deaths")),
        read(hmd_path("CZE", "Exposures")),
        "sex=male",
    )


def test_whittaker_henderson_agrees_with_wh_in_one_dimension(czech_men):
    known = reference_json("whittaker_henderson.json")["one_dimension"]
    found = call(
        "GRADUATE", czech_men, "whittaker_henderson", "year=2019; first_age=30; last_age=95"
    )
    assert np.log(column(found, "mx")) == pytest.approx(known["log_mx"], abs=1e-3)
    assert column(found, "standard_error") == pytest.approx(known["standard_error"], rel=1e-3)


def test_whittaker_henderson_agrees_with_wh_in_two_dimensions(czech_men):
    known = reference_json("whittaker_henderson.json")["two_dimensions"]
    found = call(
        "GRADUATE", czech_men, "whittaker_henderson", "first_year=1990; first_age=50; last_age=95"
    )
    np.testing.assert_allclose(
        np.log(body(found)), known["log_mx_by_age_then_year"], atol=1e-3, rtol=0
    )


@pytest.mark.parametrize("shape", [(9, 5), (5, 9)])
def test_the_banded_solution_against_dense_algebra(shape):
    deaths = np.random.RandomState(1).poisson(20, shape)
    counts = call(
        "MORTALITY_COUNTS", surface("deaths", deaths), surface("exposure", np.full(shape, 1000))
    )
    options = "smoothing=30; year_smoothing=4"
    expected = 1000 * body(call("GRADUATE", counts, "whittaker_henderson", options)).ravel()
    down, across = (np.diff(np.eye(size), 2, axis=0) for size in shape)
    penalty = 30 * np.kron(down.T @ down, np.eye(shape[1])) + 4 * np.kron(
        np.eye(shape[0]), across.T @ across
    )
    np.testing.assert_allclose(deaths.ravel() - expected, penalty @ np.log(expected), atol=1e-7)
    errors = body(
        call("GRADUATE", counts, "whittaker_henderson", f"{options}; output=standard_errors")
    )
    np.testing.assert_allclose(
        errors.ravel() ** 2, np.linalg.inv(np.diag(expected) + penalty).diagonal(), 1e-5
    )


def test_the_classic_form_solves_its_normal_equations():
    exposure = np.linspace(1000, 9000, len(AGES))
    smooth = rates(
        count_rows(DEATHS * exposure / 5000, exposure, 30),
        "whittaker_classic",
        "smoothing=50; order=3",
    )
    differences = np.diff(np.eye(len(AGES)), 3, axis=0)
    np.testing.assert_allclose(
        exposure / 5000 * (DEATHS / 5000 - smooth),
        50 * differences.T @ differences @ smooth,
        atol=1e-12,
    )


def test_a_p_spline_against_a_general_optimiser():
    step = 65 * 1.002 / 7
    basis = BSpline.design_matrix(AGES, 29.935 + step * np.arange(-3, 11), 3).toarray()

    def objective(beta):
        return (EXPOSURE * np.exp(basis @ beta) - DEATHS * (basis @ beta)).sum() + 10 * (
            np.diff(beta, 2) ** 2
        ).sum()

    best = minimize(objective, np.linspace(-8, 0, 10), jac="3-point", options={"gtol": 1e-6}).x
    assert rates(COUNTS, "p_spline", "basis_size=10; smoothing=20") == pytest.approx(
        np.exp(basis @ best), rel=1e-4
    )


@pytest.mark.parametrize(
    "method", ["whittaker_henderson", "p_spline", "adaptive_p_spline", "makeham"]
)
def test_automatic_smoothing_comes_closer_to_the_truth_within_its_errors(method):
    error = np.log(rates(COUNTS, method) / MX)
    assert error.std() < np.log(DEATHS / EXPOSURE / MX).std() / 2
    assert np.mean(abs(error) < 3 * rates(COUNTS, method, name="standard_error")) > 0.95


@pytest.mark.parametrize(("year", "mgcv"), [(2005, 121.224), (2008, 160.611), (2018, 130.883)])
def test_the_adaptive_spline_finds_mgcvs_minimum_among_several(year, mgcv):
    """The figures are deviance + 2 edf from mgcv 1.8-41, on the deaths rounded."""
    deaths, exposure = body(yearly_counts("CZE", "male", (0, 105), (2005, 2019))[year]).T
    found = parameters(count_rows(deaths.round(), exposure), "adaptive_p_spline")
    assert found["deviance"] + 2 * found["effective_parameters"] == pytest.approx(mgcv, abs=0.002)


def test_a_laws_standard_errors_are_those_of_a_poisson_regression():
    design = np.column_stack([np.ones(len(AGES)), AGES])
    information = design.T @ (design * (EXPOSURE * rates(COUNTS, "gompertz"))[:, None])
    expected = np.sqrt((design @ np.linalg.inv(information) * design).sum(axis=1))
    assert rates(COUNTS, "gompertz", name="standard_error") == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("method", "options", "weights"),
    [
        ("seven_term", "", np.array([-30, 45, 90, 105, 90, 45, -30]) / 315),
        ("schaertlin", "", np.array([-1, 0, 2, 8, 9, 8, 2, 0, -1]) / 27),
        ("wittstein", "", np.array([1, 2, 3, 4, 5, 4, 3, 2, 1]) / 25),
        ("moving_average", "weights=1, 2, 1", np.array([1, 2, 1]) / 4),
    ],
)
def test_a_moving_average_spreads_a_spike_and_leaves_the_edges(method, options, weights):
    qx = np.array([0.5, *[0.1] * 21, 1])
    expected = qx.copy()
    qx[11] += 0.1
    expected[11 - len(weights) // 2 : 12 + len(weights) // 2] += 0.1 * weights
    assert rates(curve("qx", qx), method, options, "qx") == pytest.approx(expected)


def test_van_broekhoven_against_a_quadratic_fitted_at_each_age():
    qx = 1 - np.exp(-DEATHS / EXPOSURE)
    found = rates(curve("qx", qx, 30), "van_broekhoven", name="qx")
    for row, start in ((0, 0), (20, 15), (64, 55)):
        window = slice(start, start + 11)
        quadratic = np.polyfit(AGES[window], np.log(-np.log(1 - qx[window])), 2)
        assert found[row] == pytest.approx(1 - np.exp(-np.exp(np.polyval(quadratic, AGES[row]))))


def test_the_broken_line_ignores_an_outlier():
    logs = -7 + 0.09 * np.maximum(AGES - 42, 0)
    table = curve("qx", np.exp(logs + (AGES == 60)), 30)
    found = parameters(table, "broken_line")
    assert (found["a"], found["b"], found["break_age"]) == pytest.approx((-7, 0.09, 42))
    assert rates(table, "broken_line", name="qx") == pytest.approx(np.exp(logs + 1 / 63 / 2))


def test_king_hardy_and_brass_recover_their_parameters():
    found = parameters(curve("qx", 1 - np.exp(-0.001 - 3e-5 * 1.1**AGES), 30), "king_hardy")
    assert (found["a"], found["b"], found["c"]) == pytest.approx((-0.001, -3e-5, 1.1))
    alive = np.cumprod(1 - MX)
    own = expit(0.3 + 1.2 * np.log(alive / (1 - alive)))
    qx = 1 - own / np.append(1, own[:-1])
    table = [["age", "qx", "standard"], *zip(AGES.tolist(), qx.tolist(), MX.tolist(), strict=True)]
    assert [parameters(table, "brass")[name] for name in "ab"] == pytest.approx([0.3, 1.2])
    assert rates(table, "brass", name="qx") == pytest.approx(qx)


def heligman_pollard(x, A, B, C, D, E, F, G, H):
    age = x - 0.5
    odds = (
        A ** ((age + B) ** C) + D * np.exp(-E * np.log(np.maximum(age, 1e-9) / F) ** 2) + G * H**age
    )
    q = odds / (1 + odds)
    return q / (1 - np.where(age == 0, 0.9, 0.5) * q)


GOMPERTZ = {"a": 2e-5, "b": 0.105}
PLANTED = {
    "de_moivre": ({"omega": 112}, lambda x, omega: 1 / (omega - x)),
    "gompertz": (GOMPERTZ, lambda x, a, b: a * np.exp(b * x)),
    "makeham": (GOMPERTZ | {"c": 7e-4}, lambda x, a, b, c: a * np.exp(b * x) + c),
    "weibull": ({"a": 3e-13, "b": 6}, lambda x, a, b: a * x**b),
    "oppermann": (
        {"a": 0.02, "b": -0.009, "c": 0.0015},
        lambda x, a, b, c: a / x**0.5 + b + c * x**0.5,
    ),
    "perks": (
        GOMPERTZ | {"c": 7e-4, "d": 3e-5},
        lambda x, a, b, c, d: (c + a * np.exp(b * x)) / (1 + d * np.exp(b * x)),
    ),
    "kannisto": (GOMPERTZ, lambda x, a, b: 1 / (1 + np.exp(-b * x) / a)),
    "kannisto_makeham": (
        GOMPERTZ | {"c": 7e-4},
        lambda x, a, b, c: 1 / (1 + np.exp(-b * x) / a) + c,
    ),
    "thiele": (
        {"a1": 0.02, "b1": 1.2, "a2": 8e-4, "b2": 0.03, "c": 23, "a3": 5e-5, "b3": 0.092},
        lambda x, a1, b1, a2, b2, c, a3, b3: (
            a1 * np.exp(-b1 * x) + a2 * np.exp(-b2 * (x - c) ** 2 / 2) + a3 * np.exp(b3 * x)
        ),
    ),
    "heligman_pollard": (
        {"A": 6e-4, "B": 0.03, "C": 0.12, "D": 9e-4, "E": 12, "F": 22, "G": 5e-5, "H": 1.1},
        heligman_pollard,
    ),
    "rogers_little": (
        {
            "a0": 1e-4,
            "a1": 0.02,
            "b1": 1.4,
            "a2": 2e-3,
            "b2": 0.15,
            "c2": 21,
            "d2": 0.3,
            "a3": 5e-5,
            "b3": 0.092,
        },
        lambda x, a0, a1, b1, a2, b2, c2, d2, a3, b3: (
            a0
            + a1 * np.exp(-b1 * x)
            + a2 * np.exp(-b2 * (x - c2) - np.exp(-d2 * (x - c2)))
            + a3 * np.exp(b3 * x)
        ),
    ),
}


@pytest.mark.parametrize("law", get_args(LawName))
@pytest.mark.parametrize("from_counts", [True, False])
def test_every_law_recovers_planted_parameters(law, from_counts):
    planted, force = PLANTED[law]
    mx = force(np.arange(96) + 0.5, **planted)
    found = parameters(
        count_rows(1e5 * mx, np.full(96, 1e5)) if from_counts else curve("mx", mx), law
    )
    assert {name: found[name] for name in planted} == pytest.approx(planted, rel=1e-4, abs=0)


@pytest.mark.parametrize("law", ["thiele", "heligman_pollard", "rogers_little"])
@pytest.mark.parametrize("sex", ["male", "female"])
def test_whole_life_laws_fit_czech_years_without_help(law, sex):
    yearly = yearly_counts("CZE", sex, (0, 95), (1950, 2019))
    for year in (1950, 1980, 2000, 2019):
        fitted = call("GRADUATE", yearly[year], law)
        assert call("LIFETABLE", fitted)[1][-1] == pytest.approx(
            call("LIFETABLE", yearly[year])[1][-1], abs=0.15
        )
        assert fitted[1][1] == pytest.approx(yearly[year][1][1] / yearly[year][1][2], rel=0.05)


def test_oppermann_solves_its_likelihood_equations_on_czech_children():
    counts = yearly_counts("CZE", "male", (0, 20), (1960, 1960))[1960]
    root, (deaths, exposure) = np.sqrt(np.arange(21) + 0.5), body(counts).T
    score = (deaths / rates(counts, "oppermann") - exposure) @ np.column_stack(
        [1 / root, root**0, root]
    )
    assert abs(score).max() < 1e-6 * exposure.sum()


AWKWARD = {
    "zero deaths": count_rows(DEATHS * (AGES % 7 > 0) * (AGES > 38), EXPOSURE, 30),
    "fractional deaths": count_rows(DEATHS / 7, EXPOSURE / 7, 30),
    "no exposure at the top": count_rows(DEATHS * (AGES < 92), EXPOSURE * (AGES < 92), 30),
    "q of 0 and 1": curve("qx", [0, *MX[1:-2], 1, 1], 30),
}


@pytest.mark.parametrize("method", sorted(set(get_args(Method)) - {"brass", "moving_average"}))
@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_data_give_rates_or_an_error_with_a_cure(method, case):
    try:
        qx = rates(AWKWARD[case], method, name="qx")
    except MortalityError as error:
        assert case != "fractional deaths" or method == "oppermann"
        assert re.search(r"(age|ages) \d+|needs the columns", str(error))
        assert re.search(
            "whittaker|makeham|another law|simpler law|deaths and exposure", str(error)
        )
    else:
        assert ((qx >= 0) & (qx <= 1)).all()


def test_a_surface_is_graduated_year_by_year():
    planted = np.exp([-10, -10.5] + 0.1 * (AGES[:, None] + 0.5))
    np.testing.assert_allclose(
        body(call("GRADUATE", surface("mx", planted, 30), "gompertz")), planted, 1e-7
    )
    yearly = call("GRADUATE", surface("mx", planted, 30), "gompertz", "output=parameters")
    assert np.log(column(yearly, "a")) == pytest.approx([-10, -10.5])


def test_the_tests_of_a_graduation_against_scipy():
    found = {
        row["test"]: row
        for row in records(call("GRADUATION_TESTS", COUNTS, curve("mx", MX, 30), "parameters=3"))
    }
    z = (DEATHS - MX * EXPOSURE) / np.sqrt(MX * EXPOSURE)
    above = int((z > 0).sum())
    runs = sum(z[i] > 0 and (i == 0 or z[i - 1] < 0) for i in range(66))
    classes = [-np.inf, -1.5, -0.5, 0.5, 1.5, np.inf]
    expected = {
        "chi_square": stats.chi2.sf(z @ z, 63),
        "standardised_deviations": stats.chisquare(
            np.histogram(z, classes)[0], 66 * np.diff(stats.norm.cdf(classes))
        ).pvalue,
        "signs": stats.binomtest(above, 66).pvalue,
        "runs": stats.hypergeom.cdf(runs, 66, 66 - above + 1, above),
    }
    assert {name: found[name]["p_value"] for name in expected} == pytest.approx(expected)
    assert found["serial_correlation"]["statistic"] == pytest.approx(
        np.corrcoef(z[1:], z[:-1])[0, 1], abs=0.02
    )
    assert found["smoothness"]["statistic"] == pytest.approx((np.diff(MX, 3) ** 2).sum())


def test_the_tests_reject_a_wrong_table():
    found = records(call("GRADUATION_TESTS", COUNTS, curve("mx", MX * np.linspace(1, 1.5, 66), 30)))
    assert all(row["p_value"] < 0.001 for row in found[:-1] if row["test"] != "runs")
