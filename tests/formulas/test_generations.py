import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mortality_xl import call, read
from tests.support.blocks import column, curve, failure, records, surface
from tests.support.examples import named_ranges
from tests.support.published import table_column
from tests.support.shared import shared

IAM, DAV = "USA_Annuities_2012IAM", "Germany_Annuities_DAV1994R.test"
SURFACE = surface("qx", [[0.1, 0.09, 0.08], [0.2, 0.18, 0.16], [0.4, 0.36, 0.3]])


@pytest.mark.parametrize("sex", [0, 1])
def test_the_2012_iam_cohort_born_in_2025(sex):
    base, scale = (
        curve("qx", table_column(IAM, 3 + sex)),
        curve("improvement", table_column(IAM, 5 + sex)),
    )
    cohort = call("GENERATION_TABLE", call("TREND_PROJECTION", base, scale, 2012, 2145), 2025)
    assert column(cohort, "qx") == pytest.approx(table_column(IAM, 8 + sex), rel=1e-10, abs=0)


def test_the_same_cohort_from_xtbml_files():
    base, scale = read(shared("data/tables/t2585.xml")), read(shared("data/tables/t2583.xml"))
    assert "trend: it has no age 106" in failure("TREND_PROJECTION", base, scale, 2012, 2145)
    projected = call("TREND_PROJECTION", base, scale, 2012, 2145, "nearest_trend=TRUE")
    cohort = call("GENERATION_TABLE", projected, 2025)
    assert column(cohort, "qx") == pytest.approx(table_column(IAM, 8), rel=1e-10, abs=0)


@pytest.mark.parametrize(("sex", "at_65"), [(0, 13.6624969), (1, 15.4872232)])
def test_the_dav_1994_cohort_born_in_1935(sex, at_65):
    base, trend = (
        curve("qx", table_column(DAV, 1 + sex)),
        curve("lambda", table_column(DAV, 3 + sex)),
    )
    projected = call("TREND_PROJECTION", base, trend, 2000, 2046, "first_year=1935")
    cohort = call("GENERATION_TABLE", projected, 1935)
    assert column(cohort, "qx") == pytest.approx(table_column(DAV, 8 + sex), rel=1e-10, abs=0)
    ages = [[age] for age in range(112)]
    for values in (
        call("ANNUITY", cohort, ages, 0.04),
        call("ANNUITY", projected, ages, 0.04, "birth_year=1935"),
    ):
        assert np.ravel(values) == pytest.approx(table_column(DAV, 11 + sex), rel=1e-10)
    assert round(call("ANNUITY", cohort, 65, 0.04), 7) == at_65


@given(st.lists(st.floats(0.11, 0.9), min_size=1, max_size=8), st.sampled_from(["mx", "qx"]))
def test_a_flat_surface_gives_the_period_table(rates, kind):
    flat = surface(kind, np.outer(rates, np.ones(10)))
    period = column(call("LIFETABLE", curve(kind, rates, 60)), "ex")
    assert column(call("LIFETABLE", call("GENERATION_TABLE", flat, 1941)), "ex") == pytest.approx(
        period
    )
    for option in ("year=2003", "start_year=2001", "birth_year=1941"):
        assert call("LIFE_EXPECTANCY", flat, 60, option) == pytest.approx(period[0])


def test_starts_at_the_first_age_that_the_surface_covers():
    assert call("GENERATION_TABLE", SURFACE, 1939) == [["age", "qx"], [61, 0.2], [62, 0.36]]


def test_says_what_horizon_is_needed():
    assert "Project to 2004 (a horizon 2 years longer)" in failure(
        "GENERATION_TABLE", SURFACE, 1942
    )
    assert "born in 1900" in failure("GENERATION_TABLE", SURFACE, 1900)


@pytest.mark.parametrize(
    ("extend", "rates"),
    [("hold", [0.08, 0.16, 0.3]), ("trend", [0.08, 0.16**2 / 0.18, 0.3 / 1.2**2])],
)
def test_extends_when_asked(extend, rates):
    cohort = call("GENERATION_TABLE", SURFACE, 1942, f"extend={extend}")
    assert column(cohort, "qx") == pytest.approx(rates)


def test_a_short_surface_still_values_a_short_term():
    assert call("ASSURANCE", SURFACE, 60, 0, "start_year=2001; term=2") == pytest.approx(
        1 - 0.91 * 0.84
    )
    assert "Project to 2003" in failure("ASSURANCE", SURFACE, 60, 0, "start_year=2001")


def test_formulas_nest_from_counts_to_a_generations_life_table():
    ranges = named_ranges()
    forecast = call("LEECARTER_FORECAST", ranges["deaths"], ranges["exposure"], 70)
    table = call("LIFETABLE", call("GENERATION_TABLE", forecast, 1960))
    assert column(table, "mx")[14] == pytest.approx(column(forecast, 2020)[60])
    assert table[1][0] == 46


def gompertz(age):
    return np.minimum(3e-5 * np.exp(0.1 * age), 1)


def test_a_planted_age_shift_is_found_with_no_error():
    ages, years = np.arange(40, 116)[:, None], np.arange(2000, 2100)
    younger_by = (years - ages - 1960) / 10
    shifts = call(
        "AGE_SHIFT",
        surface("qx", gompertz(ages - younger_by), 40),
        curve("qx", gompertz(np.arange(121))),
        0.02,
    )
    by_year = {row["birth_year"]: row for row in records(shifts)}
    assert [by_year[year]["shift"] for year in (1940, 1957, 1960, 1968, 1980)] == [2, 0, 0, -1, -2]
    assert by_year[1980]["largest_error"] == pytest.approx(0, abs=1e-12)
    assert by_year[1957]["largest_error"] > by_year[1957]["mean_error"] > 0.005
