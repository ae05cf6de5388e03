import numpy as np
import pytest

from mortality_xl import call, read
from tests.support.blocks import column, failure, records, surface
from tests.support.shared import hmd_path, shared

HUNGARIAN = "sex=female; first_cohort=1886; last_cohort=1901"


def lexis(ages=range(97, 103), years=range(2000, 2010)):
    """Each triangle's deaths tell its age, cohort and side."""
    rows = [["year", "age", "cohort", "deaths"]]
    for year in years:
        for age in ages:
            rows += [
                [year, age, born, died(age, born, side)]
                for side, born in enumerate((year - age, year - age - 1))
            ]
        rows.append([year, f"{ages[-1] + 1}+", ".", 2.0])
    return rows


def died(age, born, side):
    return 10.0 * (103 - age) + (born - 1900) + side / 2


def test_a_cohort_has_its_two_triangles():
    rows = records(call("COHORT_DEATHS", lexis(), None, "first_age=97"))
    assert (rows[0]["cohort"], rows[-1]["cohort"], rows[-1]["age"]) == (1903, 1911, 97)
    for row in rows:
        parts = (
            [1, 1] if row["age"] == "103+" else [died(row["age"], row["cohort"], n) for n in (0, 1)]
        )
        assert [row["lower"], row["upper"], row["deaths"]] == [*parts, sum(parts)]
        assert row["source"] == "triangles"


def test_squares_are_halved_and_say_so():
    squares = surface("deaths", [[10, 20, 40], [2, 6, 8]], 70, 2000)
    assert call("COHORT_DEATHS", squares)[1:] == [
        [1930, 70, 15, 5, 10, "halved squares"],
        [1930, 71, 7, 3, 4, "halved squares"],
        [1931, 70, 30, 10, 20, "halved squares"],
    ]
    assert "no Lexis triangles" in failure("COHORT_DEATHS", squares, "shares")


def test_hungarian_shares_are_near_a_half():
    rows = call("COHORT_DEATHS", read(shared("data/hmd/HUN.Deaths_lexis.txt")), "shares", HUNGARIAN)
    assert column(rows, "lower_share")[:21] == pytest.approx([0.5] * 21, abs=0.03)


@pytest.fixture(scope="module")
def hungary():
    path = shared("data/hmd/HUN.Population.txt")
    lines = [line.split() for line in path.read_text().splitlines()[3:]]
    women = {(line[0], line[1]): float(line[2]) for line in lines}
    return read(shared("data/hmd/HUN.Deaths_lexis.txt")), read(path), women


def gaps(rows, women):
    return np.array(
        [
            row["exposure"] - women[str(row["cohort"] + row["age"] + 1), str(row["age"])]
            for row in records(rows)
        ]
    )


def test_extinct_cohorts_give_the_hungarian_population(hungary):
    deaths, _, women = hungary
    rows = call("COHORT_EXPOSURE", deaths, None, f"{HUNGARIAN}; first_age=81; last_age=99")
    assert len(rows) == 1 + 16 * 19
    assert np.abs(gaps(rows, women)).max() <= 1.1


def test_head_counts_stand_up_to_80(hungary):
    deaths, population, women = hungary
    options = f"{HUNGARIAN}; last_age=80"
    assert not gaps(call("COHORT_EXPOSURE", deaths, population, options), women).any()
    assert gaps(call("COHORT_EXPOSURE", deaths, None, options), women).any()


def test_the_formulas_chain():
    chained = call("COHORT_DEATHS", lexis(), None, "first_age=97")
    direct = call("COHORT_EXPOSURE", lexis(), None, "first_age=97")
    assert call("COHORT_EXPOSURE", chained, None, "first_age=97") == direct
    assert set(column(direct, "cohort")) == {1903, 1904, 1905}


def test_a_change_of_territory_scales_the_later_deaths():
    labels = [*range(2000, 2003), "2003-", "2003+", *range(2004, 2011)]
    population = [["year", "age", "population"]]
    population += [
        [t, age, 300.0 if t == "2003+" else 200.0] for t in labels for age in range(97, 103)
    ]
    options = "first_age=97; last_cohort=1903"
    plain = column(call("COHORT_EXPOSURE", lexis(), None, options), "exposure")
    changed = column(call("COHORT_EXPOSURE", lexis(), population, options), "exposure")
    # Those born in 1903 are 99 on the day of the change.
    assert changed[3:] == plain[3:]
    assert changed[2] == pytest.approx(plain[2] * (1 + 2 / 3) / 2)
    assert changed[1] == pytest.approx(plain[1] - plain[2] / 3)
    counted = call("COHORT_EXPOSURE", lexis(), population, f"{options}; rebuilt_from=100")
    assert column(counted, "exposure")[:3] == [200, 200, 250]


def test_a_living_cohort_is_named():
    deaths = read(hmd_path("CZE", "Deaths"))
    message = failure(
        "COHORT_EXPOSURE", deaths, None, "sex=male; first_cohort=1925; last_cohort=1930"
    )
    assert "cohort 1925 is not extinct" in message and "age 93" in message


def test_deaths_cut_short_are_not_taken_for_extinct():
    cut = surface("deaths", np.full((31, 60), 50.0), 70, 1950)
    assert "cohort 1880 is not extinct" in failure("COHORT_EXPOSURE", cut)
    cut[16][0] = "85+"
    assert "open age of 100+" in failure("COHORT_EXPOSURE", cut[:17])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda rows: rows[5].__setitem__(2, 1800), "cohort in row 6"),
        (lambda rows: rows.pop(5), "age 99 is missing in 2000"),
        (lambda rows: rows[5].__setitem__(3, -1), "negative"),
    ],
)
def test_faulty_triangles_are_named(change, words):
    rows = lexis()
    change(rows)
    assert words in failure("COHORT_DEATHS", rows, None, "first_age=97")
