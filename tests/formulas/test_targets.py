import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mortality_xl import call
from tests.support.blocks import body, column, curve, failure, records
from tests.support.examples import named_ranges

RATE = st.floats(1e-5, 0.99)
AGES = st.lists(st.tuples(RATE, st.floats(0.9, 1.05), RATE), min_size=1, max_size=6)
BASE, TREND, TARGET = (
    curve("qx", [0.1, 1], 60),
    curve("factor", [0.9, 0.9], 60),
    curve("qx", [0.095, 1], 60),
)


def steer(options="", base=BASE, trend=TREND, target=TARGET, years=3):
    return call("TARGET_PROJECTION", base, trend, target, 2000, 2000 + years, options)


@given(AGES, st.integers(1, 100))
def test_starts_at_the_base_and_hits_the_target(ages, years):
    base, factors, target = zip(*ages, strict=True)
    rates = steer("", curve("qx", base), curve("factor", factors), curve("qx", target), years)
    assert column(rates, 2000) == list(base)
    assert column(rates, 2000 + years) == pytest.approx(target, rel=1e-12)


@given(st.floats(1e-5, 0.5), st.floats(0.9, 1), st.integers(1, 100))
def test_alpha_is_zero_when_the_trend_leads_there(rate, factor, years):
    tables = curve("qx", [rate]), curve("factor", [factor]), curve("qx", [rate * factor**years])
    assert column(steer("output=alpha", *tables, years), "alpha") == pytest.approx([0], abs=1e-14)


def test_the_path_its_factors_and_the_years_in_which_they_exceed_one():
    alpha = (np.log(0.95) - 3 * np.log(0.9)) / 6
    t = np.arange(4)
    np.testing.assert_allclose(
        body(steer()), [0.1 * 0.9**t * np.exp(alpha * t * (t + 1) / 2), [1] * 4]
    )
    np.testing.assert_allclose(body(steer("output=factors"))[0], 0.9 * np.exp(alpha * t[1:]))
    young, closing = records(steer("output=alpha"))
    assert (young["alpha"], young["rising_from"], young["rising_to"]) == pytest.approx(
        (alpha, 2003, 2003)
    )
    assert (closing["alpha"], closing["rising_from"]) == (0, None)


def test_the_factors_serve_as_a_scale():
    projected = call("TREND_PROJECTION", BASE, steer("output=factors"), 2000, 2003)
    np.testing.assert_allclose(body(projected), body(steer()))


@pytest.mark.parametrize(
    ("after", "factor"), [("hold", 1), ("factor", 0.8), ("drift", 0.8 * 0.8 / 0.9)]
)
def test_after_the_target_year(after, factor):
    rates = steer(
        f"after_target={after}; last_year=2002", target=curve("qx", [0.08, 1], 60), years=1
    )
    assert rates[1][-1] == pytest.approx(0.08 * factor)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((BASE, TREND, TARGET[:2], 2000, 2003), "target: it has no age 61"),
        ((BASE, curve("factor", [0.9, 0.9], 61), TARGET, 2000, 2003), "trend: it has no age 60"),
        ((BASE, TREND, TARGET, 2000, 2000), "must be after the base year 2000"),
        ((BASE, TREND, curve("qx", [0, 1], 60), 2000, 2003), "target: q at age 60 is 0"),
    ],
)
def test_refuses(arguments, words):
    assert words in failure("TARGET_PROJECTION", *arguments)


def test_a_target_from_a_long_term_trend():
    assert column(call("TARGET_FROM_TREND", BASE, 0.01, 2000, 2030), "qx") == pytest.approx(
        [0.1 * 0.99**30, 1]
    )


@pytest.mark.parametrize("trend", [None, "trend"])
@pytest.mark.parametrize(("age", "expectancy"), [(0, 85), (65, 21), (65, 12)])
def test_a_target_from_a_life_expectancy(trend, age, expectancy):
    base, pattern = named_ranges()["rates"], named_ranges().get(trend)
    target = call("TARGET_FROM_EXPECTANCY", base, expectancy, pattern, f"at_age={age}")
    assert column(call("LIFETABLE", target), "ex")[age] == pytest.approx(expectancy, abs=1e-9)
    ratio = np.divide(column(target, "qx"), column(call("LIFETABLE", base), "qx"))[:90]
    years = np.log(ratio) / (np.log1p(-body(pattern)[:90, 0]) if pattern else 1)
    assert years == pytest.approx(years[0])


def test_an_expectancy_out_of_reach():
    assert "out of reach" in failure("TARGET_FROM_EXPECTANCY", BASE, 85)
