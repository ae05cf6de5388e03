"""Selection studies: limits, amounts, credibility, smoothing and the resulting tables."""

import numpy as np
import pytest

from mortality_xl import call
from tests.support.blocks import assert_same_cells, body, column, curve, failure, records, surface

FLAT = curve("qx", [0.01] * 100)
LEVEL, INITIAL = 0.6, (0.4, 0.7)


def groups(*counts):
    return [
        ["plan", "age", "deaths", "exposure"],
        *([i, 50, d, 100 * e] for i, (d, e) in enumerate(counts)),
    ]


@pytest.fixture(scope="module")
def study():
    """400 simulated portfolios of 1,000 policies, which die at planted factors of q."""
    random = np.random.RandomState(4)
    count, q = 400_000, 0.02 * 1.05 ** np.arange(40)
    issued = np.datetime64("2001-01-01") + random.randint(0, 1000, count)
    age, amount = random.randint(50, 70, count), np.round(random.lognormal(10, 0.7, count), -3)
    factors = LEVEL * np.array([*INITIAL, 1, 1, 1, 1, 1, 1])
    dies = random.random_sample((count, 8)) < factors * q[age[:, None] - 50 + np.arange(8)]
    day = np.round(365.25 * dies.argmax(axis=1) + random.uniform(2, 363, count)).astype(int)
    died = dies.any(axis=1)
    columns = (
        np.arange(count) % 400,
        age,
        issued.astype(str),
        np.where(died, (issued + day).astype(str), ""),
        np.where(died, "died", "active"),
        amount,
    )
    census = [
        ["plan", "age", "issued", "exit", "status", "sum"],
        *zip(*(c.tolist() for c in columns), strict=True),
    ]
    return call(
        "POLICY_EXPOSURE", census, "2001-01-01", "2008-12-31", "by=plan; amount=sum"
    ), curve("qx", q, 50)


def test_planted_factors_are_recovered_from_policies(study):
    options = "select_period=2; confidence=0.999"
    (level,) = records(call("SELECTION_FACTOR", *study, "level", options))
    assert level["lower"] < LEVEL < level["upper"] < level["lower"] + 0.03
    initial = call("SELECTION_FACTOR", *study, "initial", options)
    assert column(initial, "factor") == pytest.approx(INITIAL, abs=0.025)


@pytest.mark.parametrize("weighting", ["lives", "amounts"])
def test_95_percent_limits_cover_at_about_that_rate(study, weighting):
    rows = records(
        call(
            "SELECTION_FACTOR", *study, "level", f"by=plan; select_period=2; weighting={weighting}"
        )
    )
    assert 0.925 < np.mean([row["lower"] < LEVEL < row["upper"] for row in rows]) < 0.985


def test_equal_amounts_give_the_result_by_lives():
    rows = [
        ["age", "deaths", "exposure", "death_amount", "exposure_amount"],
        [50, 7, 900, 7e4, 9e6],
    ]
    lives, amounts = (
        records(call("SELECTION_FACTOR", rows, FLAT, None, f"weighting={w}"))[0]
        for w in ("lives", "amounts")
    )
    assert amounts["expected"] == pytest.approx(9e4)
    assert [amounts[n] for n in ("factor", "lower", "upper")] == pytest.approx(
        [lives[n] for n in ("factor", "lower", "upper")]
    )
    assert "too narrow" in amounts["note"]


def test_limited_fluctuation():
    options = "by=plan; credibility=limited_fluctuation; full_credibility=400; complement=0.9"
    rows = call("SELECTION_FACTOR", groups((100, 200), (500, 1000), (0, 0)), FLAT, None, options)
    assert column(rows, "credibility") == pytest.approx([0.5, 1, 0])
    assert column(rows, "credible_factor") == pytest.approx([0.7, 0.5, 0.9])


def test_buhlmann_against_a_worked_case():
    # The mean is 0.9, and the variance between groups (16 + 16 - 0.9) / (200 - 100) = 0.311.
    rows = call(
        "SELECTION_FACTOR",
        groups((50, 100), (130, 100)),
        FLAT,
        None,
        "by=plan; credibility=buhlmann",
    )
    weight = 100 / (100 + 0.9 / 0.311)
    assert column(rows, "credibility") == pytest.approx([weight] * 2)
    assert column(rows, "credible_factor") == pytest.approx(
        [0.9 - 0.4 * weight, 0.9 + 0.4 * weight]
    )


def test_buhlmann_gives_no_weight_to_differences_within_chance():
    rows = call(
        "SELECTION_FACTOR",
        groups((49, 100), (51, 100)),
        FLAT,
        None,
        "by=plan; credibility=buhlmann",
    )
    assert column(rows, "credible_factor") == pytest.approx([0.5, 0.5])
    assert "needs two" in failure(
        "SELECTION_FACTOR", groups((5, 9)), FLAT, None, "credibility=buhlmann"
    )


@pytest.mark.parametrize("output", ["level", "initial"])
def test_smoothing_comes_closer_to_planted_factors_and_keeps_the_deaths(output):
    random = np.random.RandomState(1)

    def planted(age, duration):
        return {"level": 0.5 + (age - 30) / 100, "initial": min(0.4 + 0.1 * duration, 1)}

    rows = [["age", "duration", "deaths", "exposure"]] + [
        [age, duration, int(random.poisson(40 * np.prod([*planted(age, duration).values()]))), 4000]
        for age in range(30, 70)
        for duration in range(1, 10)
    ]
    found = records(
        call("SELECTION_FACTOR", rows, FLAT, output, "band_width=1; select_period=5; smooth=TRUE")
    )
    truth = np.array([planted(row["first_age"], row.get("duration", 9))[output] for row in found])
    raw, smooth = (np.std([row[name] for row in found] - truth) for name in ("factor", "smoothed"))
    assert smooth < raw / 2.5
    assert sum(row["smoothed"] * row["expected"] - row["deaths"] for row in found) == pytest.approx(
        0, abs=1e-4
    )


BANDS = [
    ["sex", "first_age", "last_age", "factor"],
    ["M", 60, 60, 0.5],
    ["M", 61, 61, 0.8],
    ["F", 60, 61, 0.9],
]
YEARS = [["duration", "factor"], [1, 0.5], [2, 0.75]]
TABLE = curve("qx", [0.1, 0.2, 0.3, 0.4, 1], 59)


def test_a_select_table_and_its_annuity():
    select = call("SELECT_TABLE", TABLE, BANDS, YEARS, "sex=male")
    assert select[0] == ["attained_age", 1, 2, "ultimate"]
    np.testing.assert_allclose(
        body(select), [*np.outer([0.05, 0.1, 0.24, 0.32], [0.5, 0.75, 1]), [1] * 3]
    )
    assert call("ANNUITY", select, 60, 0) == pytest.approx(1 + 0.95 * (1 + 0.82 * (1 + 0.68)))


def test_the_level_fades_above_the_bands():
    faded = call("SELECT_TABLE", TABLE, BANDS, None, "sex=male; fade_to=63")
    assert column(faded, "qx") == pytest.approx([0.05, 0.1, 0.24, 0.36, 1])


def test_a_generations_select_table_from_a_surface():
    rates = surface("qx", [[0.2, 0.1], [0.6, 0.4]])
    assert_same_cells(
        call("SELECT_TABLE", rates, 0.5, YEARS[:2], "birth_year=1940")[1:],
        [[60, 0.05, 0.1], [61, 0.1, 0.2]],
    )
    assert "birth_year" in failure("SELECT_TABLE", rates, 0.5, YEARS)


def test_the_select_table_expects_exactly_the_portfolios_deaths(study):
    factors = [
        call("SELECTION_FACTOR", *study, one, "select_period=2; band_width=50")
        for one in ("level", "initial")
    ]
    select = body(call("SELECT_TABLE", study[1], *factors))
    rows = records(study[0])
    expected = sum(
        row["exposure"] * select[row["age"] - 50, min(row["duration"], 3) - 1] for row in rows
    )
    assert expected == pytest.approx(sum(row["deaths"] for row in rows))


@pytest.mark.parametrize(
    ("level", "options", "words"),
    [
        (BANDS, "", "Choose one with the option sex"),
        ([["plan", *BANDS[0][1:]], *BANDS[1:]], "", "several factors for one age"),
        ([["plan", *BANDS[0][1:]], *BANDS[1:]], "group=plan:X", "one of: M, F"),
        ([BANDS[0], ["M", 60, 61, None]], "", "credibility or smooth"),
        (YEARS, "", "it has durations"),
    ],
)
def test_select_table_refuses(level, options, words):
    assert words in failure("SELECT_TABLE", TABLE, level, None, options)


def test_the_portfolios_own_rates():
    rows = [
        ["age", "duration", "deaths", "exposure"],
        [90, 1, 9, 9],
        [90, 2, 1, 4],
        [90, 3, 1, 6],
        [92, 2, 1, 2],
    ]
    rates = call("PORTFOLIO_RATES", rows, "select_period=1")
    assert [row[:4] for row in rates] == [
        ["age", "deaths", "exposure", "qx"],
        [90, 2, 10, 0.2],
        [91, 0, 0, None],
        [92, 1, 2, 0.5],
    ]
    assert rates[1][4:6] == pytest.approx([0.0242209, 0.7224688], rel=1e-5)


def test_initial_exposure_is_not_taken_for_central():
    rates = call("PORTFOLIO_RATES", [["age", "deaths", "exposure"], [90, 2, 10], [91, 5, 10]])
    assert column(call("LIFETABLE", rates, None, "kind=counts"), "qx")[0] == pytest.approx(0.2)
    assert "mixed" in failure("SELECTION_FACTOR", rates, FLAT, None, "exposure_type=central")
