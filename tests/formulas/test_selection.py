import pytest
from scipy.stats import poisson

from mortality_xl import call, read
from mortality_xl.core import simulated
from mortality_xl.workbooks import samples
from tests.support.blocks import column, curve, failure, records, surface
from tests.support.shared import hmd_matrix, hmd_path

HEADER = ["sex", "age", "year", "duration", "deaths", "exposure"]
EXPERIENCE = [
    HEADER,
    ["M", 59, 2000, 1, 2, 1000],
    ["M", 60, 2001, 2, 9, 1000],
    ["M", 60, 2001, 3, 30, 2000],
    ["F", 59, 2001, 1, 1, 500],
    ["F", 59, 2000, "3+", 4, 1000],
]
REFERENCE = curve("qx", [0.01, 0.02], 59)


def factors(experience=EXPERIENCE, reference=REFERENCE, output=None, options=""):
    return call("SELECTION_FACTOR", experience, reference, output, options)


def test_level_is_actual_over_expected():
    (row,) = records(factors())
    assert (row["deaths"], row["exposure"], row["expected"]) == pytest.approx((46, 5500, 85))
    assert (row["first_age"], row["last_age"], row["factor"]) == pytest.approx((59, 60, 46 / 85))


def test_level_leaves_out_the_select_period():
    rows = factors(options="by=sex; select_period=2")
    assert column(rows, "sex") == ["F", "M"]
    assert column(rows, "factor") == pytest.approx([4 / 10, 30 / 40])


def test_initial_is_measured_against_the_level():
    rows = factors(output="initial", options="by=sex; select_period=2")
    assert column(rows, "duration") == [1, 2, 1, 2]
    assert column(rows, "factor") == pytest.approx([1 / (0.4 * 5), None, 2 / 7.5, 9 / 15])
    assert "no expected deaths" in column(rows, "note")[1]


def test_bands_start_at_multiples_of_their_width():
    rows = factors(options="band_width=5")
    assert [row[:2] for row in rows[1:]] == [[55, 59], [60, 64]]
    assert column(rows, "factor") == pytest.approx([7 / 25, 39 / 60])


def test_a_band_without_a_level_says_so():
    rows = factors(output="initial", options="sex=male; band_width=5; select_period=2")
    assert records(rows)[0]["factor"] is None
    assert "no level factor" in records(rows)[0]["note"]


def test_limits_leave_the_stated_poisson_tails():
    (row,) = records(factors(options="confidence=90%"))
    assert poisson.sf(45, row["lower"] * 85) == pytest.approx(0.05)
    assert poisson.cdf(46, row["upper"] * 85) == pytest.approx(0.05)


def test_no_deaths_gives_a_lower_limit_of_zero():
    (row,) = records(factors([["age", "deaths", "exposure"], [59, 0, 100]]))
    assert (row["factor"], row["lower"], row["upper"]) == pytest.approx((0, 0, 3.688879), rel=1e-6)


@pytest.mark.parametrize(
    ("header", "options", "expected"),
    [
        ("exposure", "", 100 * 0.5 / 1.25),
        ("exposure", "exposure_type=central", 50),
        ("central exposure", "", 50),
    ],
)
def test_the_type_of_exposure_decides_between_q_and_m(header, options, expected):
    rows = factors(
        [["age", "deaths", header], [95, 30, 100]], curve("mx", [0.5], 95), None, options
    )
    assert column(rows, "expected") == pytest.approx([expected])


def test_a_surface_is_matched_by_year_unless_one_is_chosen():
    reference = surface("qx", [[0.01, 0.008], [0.02, 0.016]], 59)
    assert column(factors(reference=reference), "expected") == pytest.approx([20 + 48 + 4])
    fixed = factors(reference=reference, options="reference_year=2000")
    assert column(fixed, "expected") == pytest.approx([85])


def test_survivors_serve_as_a_reference():
    reference = curve("lx", [1000, 990, 970.2, 900], 59)
    assert column(factors(reference=reference), "expected") == pytest.approx([85])


def test_each_sex_is_matched_to_its_own_czech_rates():
    rows = factors(reference=read(hmd_path("CZE", "Mx")), options="by=sex; exposure_type=central")
    men, women = (hmd_matrix("CZE", "Mx", s, (59, 60), (2000, 2001)) for s in ("male", "female"))
    expected = [500 * women[0, 1] + 1000 * women[0, 0], 1000 * men[0, 0] + 3000 * men[1, 1]]
    assert column(rows, "expected") == pytest.approx(expected)


def test_planted_factors_are_recovered():
    data = samples.portfolio_records(), samples.population_records()
    options = "by=sex; select_period=5; confidence=0.999"
    for row in records(factors(*data, "level", options)):
        assert row["lower"] < simulated.LEVEL_FACTORS[row["sex"]] < row["upper"]
    for row in records(factors(*data, "initial", options)):
        assert row["lower"] < simulated.INITIAL_FACTORS[row["duration"] - 1] < row["upper"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"reference": REFERENCE[:2]}, "reference: it has no age 60"),
        ({"reference": surface("qx", [[0.01, 0.01]] * 2, 59, 2001)}, "it has no year 2000"),
        ({"reference": [["Males"], *REFERENCE]}, "title says male, but female"),
        ({"output": "initial"}, "select_period=5"),
        ({"options": "select_period=3"}, 'duration in row 6 (age 59, year 2000) is "3+"'),
        ({"options": "by=region"}, "no column region"),
        ({"options": "by=deaths"}, "by cannot name deaths"),
        ({"experience": [*EXPERIENCE, ["total", 59, 2000, 1, 1, 9]]}, "count lives twice"),
        ({"experience": [*EXPERIENCE, ["M", 59, 2000, 1, 1, 0]]}, "exposure in row 7"),
        ({"experience": [*EXPERIENCE, ["M", 59, 2000, 1, -1, 9]]}, "cannot be negative"),
        ({"experience": [*EXPERIENCE, ["M", "60+", 2000, 1, 1, 9]]}, "open age 60+"),
        (
            {"experience": [HEADER, ["M", 59, 2000, 0, 1, 9]], "options": "select_period=1"},
            "first as 1",
        ),
        ({"experience": EXPERIENCE[:3], "options": "select_period=2"}, "past the select period"),
    ],
)
def test_refuses(changes, words):
    given = {"experience": EXPERIENCE, "reference": REFERENCE, "output": None, "options": ""}
    assert words in failure("SELECTION_FACTOR", *(given | changes).values())
