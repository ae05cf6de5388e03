import numpy as np
import pytest

from mortality_xl import call, read
from tests.support.blocks import assert_same_cells, body, column, curve, failure, records, surface
from tests.support.counts import count_rows, yearly_counts
from tests.support.shared import hmd_matrix, hmd_path, shared

AGES = np.arange(111)
MX = 0.0002 + 3e-5 * np.exp(0.1 * AGES) / (1 + 3e-5 * np.exp(0.1 * AGES))
EXPOSURE = np.round(5e4 * np.exp(-MX.cumsum()), 2)


def assert_sound(table):
    assert np.isfinite([row[1:] for row in table[1:]]).all()
    assert 0 <= min(column(table, "qx")) <= max(column(table, "qx")) == 1
    assert min(column(table, "lx")) >= 0


def test_czso_gives_the_offices_2019_table():
    published = read(shared("data/czso/UT_Kannisto_2019M.xlsx"))
    table = call("LIFETABLE", published, "czso", "a0=0.17")
    assert column(table, "mx")[:71] == pytest.approx(column(published[2:], "mx")[:71], rel=1e-3)
    assert column(table, "ex")[0] == pytest.approx(76.3290, abs=0.03)


@pytest.mark.parametrize("sex", ["male", "female"])
def test_czso_converges_for_every_czech_year(sex):
    for counts in yearly_counts("CZE", sex, (0, 110), (1950, 2019)).values():
        table = call("LIFETABLE", counts, "czso")
        assert_sound(table)
        crude = call("LIFETABLE", counts, "plain", "last_age=99")
        assert (table[1][-1], table[-1][0]) == (pytest.approx(crude[1][-1], abs=0.08), "105+")


@pytest.mark.parametrize("shrink", [50, 200])
def test_czso_copes_with_a_district(shrink):
    published = read(shared("data/czso/UT_Kannisto_2019M.xlsx"))[2:]
    exposure = np.round(np.divide(column(published, "Px"), shrink))
    for seed in range(15):
        deaths = np.random.RandomState(seed).poisson(exposure * column(published, "mx"))
        assert (deaths == 0).sum() > 20
        table = call("LIFETABLE", count_rows(deaths, exposure), "czso")
        assert_sound(table)
        assert table[1][-1] == pytest.approx(76.33, abs=2.5)
        assert min(column(table, "mx")[1:]) > 1e-7


@pytest.mark.parametrize("sex", "MZ")
def test_czso_legacy_gives_the_offices_2011_tables(sex):
    published = read(shared(f"data/czso/UT2011{sex}.xls"))
    qx = column(published[2:], "qx")
    table = call("LIFETABLE", published, "czso_legacy", {"q0": qx[0]})
    assert column(table, "qx") == pytest.approx(qx, rel=1e-9, abs=0)
    assert column(table, "ex")[1:] == pytest.approx(column(published[2:], "ex")[1:], rel=1e-9)


@pytest.mark.parametrize(("sex", "content"), [("male", "mltper"), ("female", "fltper")])
def test_hmd_gives_the_dutch_life_expectancies(sex, content):
    files = read(hmd_path("NLD", "Deaths")), read(hmd_path("NLD", "Exposures"))
    header, *counts = call("MORTALITY_COUNTS", *files, "first_year=1950")
    lines = map(str.split, hmd_path("NLD", content).read_text().splitlines()[3:])
    published = {(int(line[0]), line[1]): float(line[9]) for line in lines}
    for year in range(1950, 2020):
        table = call(
            "LIFETABLE", [header, *(row for row in counts if row[1] == year)], "hmd", f"sex={sex}"
        )
        expected = [published[year, "0"], published[year, "65"]]
        assert [table[1][-1], table[66][-1]] == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    ("method", "final"), [("czso", "mx"), ("czso_legacy", "qx"), ("hmd", "mx")]
)
def test_the_steps_lead_to_the_table(method, final):
    exposure = np.where(AGES > 101, 0, EXPOSURE)
    counts = count_rows(np.round(MX * exposure * (1 + 0.05 * np.sin(AGES)), 1), exposure)
    table = call("LIFETABLE", counts, method, "sex=male")
    assert_sound(table)
    steps = records(call("LIFETABLE", counts, method, "sex=male; output=steps"))
    for step, rate in zip(steps[:-1], column(table, final), strict=False):
        blend = (1 - step["weight"]) * (step["smoothed"] or 0) + step["weight"] * (
            step["modelled"] or 0
        )
        assert step["final"] == rate == pytest.approx(blend)
    partial = [step["weight"] for step in steps if 0 < step["weight"] < 1]
    assert partial == pytest.approx([] if method == "hmd" else np.arange(1, 10) / 10)
    assert steps[103]["observed"] is None


def test_smooth_from_is_where_the_law_takes_over():
    steps = call(
        "LIFETABLE", count_rows(MX * EXPOSURE, EXPOSURE), "hmd", "output=steps; smooth_from=88"
    )
    assert column(steps, "weight").index(1) == 88


@pytest.mark.parametrize(
    ("method", "counts", "words"),
    [
        ("czso", count_rows(MX * EXPOSURE, EXPOSURE)[:80], "from 0 to 90"),
        ("czso", curve("mx", MX), "needs deaths and exposure"),
        ("hmd", count_rows(MX * EXPOSURE, EXPOSURE), "Set sex=male"),
        (
            "czso_legacy",
            count_rows(MX * EXPOSURE * ((AGES > 20) | (AGES == 8)), EXPOSURE),
            "at age 5",
        ),
        (
            "czso_legacy",
            count_rows(MX * EXPOSURE * (AGES != 9), EXPOSURE * (AGES != 9)),
            "no exposure at age 9",
        ),
    ],
)
def test_refuses(method, counts, words):
    assert words in failure("LIFETABLE", counts, method)


def test_years_are_pooled_by_adding_counts():
    counts = call(
        "MORTALITY_COUNTS", surface("deaths", [[1, 9, 7]], 99), surface("", [[10, 30, 5]], 99)
    )
    assert column(call("LIFETABLE", counts, None, "first_year=2000; last_year=2001"), "mx") == [
        0.25
    ]
    assert "can be pooled" in failure(
        "LIFETABLE", surface("mx", [[0.3, 0.4]]), None, "first_year=2000"
    )


def test_an_abridged_table_keeps_the_complete_ones_figures():
    complete = records(call("LIFETABLE", curve("mx", MX)))
    abridged = call("LIFETABLE", curve("mx", MX), None, "abridged=TRUE")
    assert column(abridged, "age") == [0, 1, *range(5, 110, 5), "110+"]
    for row in records(abridged)[:-1]:
        group = complete[row["age"] : row["age"] + row["n"]]
        deaths, lived = (sum(one[name] for one in group) for name in ("dx", "Lx"))
        expected = [group[0]["lx"], group[0]["ex"], deaths, lived, deaths / lived]
        assert [row[name] for name in ("lx", "ex", "dx", "Lx", "mx")] == pytest.approx(expected)


@pytest.mark.parametrize("rate", [0.02, 0.5])
@pytest.mark.parametrize("conversion", ["linear", "exponential"])
def test_groups_at_a_constant_rate_give_its_reciprocal(rate, conversion):
    rows = [
        ["age", "deaths", "exposure"],
        *([age, 100 * rate, 100] for age in (0, "1-4", "5-9", "10+")),
    ]
    table = call("LIFETABLE", rows, None, f"abridged=TRUE; conversion={conversion}")
    assert column(table, "ex") == pytest.approx([1 / rate] * 4)
    assert "start where it ends" in failure("LIFETABLE", rows[:3] + rows[4:], None, "abridged=TRUE")


def test_czech_groups_come_close_to_single_ages():
    counts = yearly_counts("CZE", "male", (0, 104), (2019, 2019))[2019]
    starts = [0, 1, *range(5, 100, 5)]
    grouped = np.add.reduceat(body(counts), starts).tolist()
    rows = [
        counts[0],
        *([age, *pair] for age, pair in zip([*starts[:-1], "95+"], grouped, strict=True)),
    ]
    assert call("LIFETABLE", rows, None, "abridged=TRUE")[1][9] == pytest.approx(76.33, abs=0.1)


def test_exposure_from_head_counts_keeps_to_one_territory():
    rows = [
        ["year", "age", "population"],
        [1971, 60, 10],
        ["1972-", 60, 20],
        ["1972+", 60, 40],
        [1973, 60, 60],
    ]
    assert call("POPULATION_EXPOSURE", rows, "1_january") == [
        ["exposure", 1971, 1972],
        [60, 15, 50],
    ]
    counts = surface("", [[10, 20]])
    assert_same_cells(
        call("POPULATION_EXPOSURE", counts, "31_december"), [["exposure", 2001], [60, 15]]
    )
    assert body(call("POPULATION_EXPOSURE", counts, "1_july")).tolist() == [[10, 20]]


def test_hungarian_head_counts_come_close_to_the_databases_exposure():
    options = "sex=female; first_age=5; last_age=80; first_year=1980; last_year=2010"
    exposure = call(
        "POPULATION_EXPOSURE", read(shared("data/hmd/HUN.Population.txt")), "1_january", options
    )
    known = hmd_matrix("HUN", "Exposures", "female", (5, 80), (1980, 2010))
    assert np.median(abs(body(exposure) / known - 1)) < 0.003


def test_crude_and_standardised_rates():
    counts = count_rows([1, 1, 30], [100, 100, 300], 60)
    rates = dict(
        call("STANDARDISED_RATE", counts, [["age", "population"], ["60-61", 3], ["62+", 1]])
    )
    assert (rates["crude_rate"], rates["standardised_rate"]) == pytest.approx(
        (0.064, 0.75 * 0.01 + 0.25 * 0.1)
    )
    only_oldest = dict(call("STANDARDISED_RATE", count_rows(1.0 * (AGES >= 95), np.ones(111))))
    assert only_oldest["standardised_rate"] == pytest.approx(200 / 100_000)
    assert "starts at 63" in failure("STANDARDISED_RATE", counts)
