import math
import re

import numpy as np
import openpyxl
import pytest

from mortality_xl import call, read
from tests.support.blocks import assert_same_cells, column, curve, failure, surface
from tests.support.shared import hmd_path, shared

RATES = [0.01, 0.002, 0.05, 0.4]


def test_gives_the_czech_offices_published_columns():
    path = shared("data/czso/UT_Kannisto_2019M.xlsx")
    sheet = openpyxl.load_workbook(path, data_only=True).active
    published = [list(row) for row in sheet.iter_rows(3, 109, 1, 10, values_only=True)]
    table = call("LIFETABLE", read(path), "plain", "a0=0.17")
    assert table[0] == ["age", "mx", "qx", "px", "ax", "lx", "dx", "Lx", "Tx", "ex"]
    assert round(column(table, "ex")[0], 4) == 76.3290
    # The file prints m to 10 decimals, which is 1e-6 of the smallest rate.
    for name in ("mx", "qx", "lx", "dx", "Lx", "Tx", "ex"):
        assert column(table, name) == pytest.approx(column(published, name), rel=1e-6), name


@pytest.mark.parametrize(("sex", "content"), [("male", "mltper"), ("female", "fltper")])
@pytest.mark.parametrize("year", [1860, 1920, 1960, 2019])
def test_gives_the_dutch_life_expectancy_with_andreev_kingkade(sex, content, year):
    path = hmd_path("NLD", content)
    infant = next(line.split() for line in path.read_text().splitlines() if f" {year} " in line[:8])
    table = call("LIFETABLE", read(path), None, f"year={year}; sex={sex}")
    assert column(table, "ax")[0] == pytest.approx(float(infant[4]), abs=0.005)
    assert column(table, "ex")[0] == pytest.approx(float(infant[9]), abs=0.01)
    assert table[-1][0] == "110+"


def test_a_constant_rate_gives_its_reciprocal_at_every_age():
    table = call("LIFETABLE", curve("mx", [0.2] * 30), None, "a0=0.3; radix=1")
    assert column(table, "ex") == pytest.approx([5] * 30)
    assert sum(column(table, "dx")) == pytest.approx(1)


def test_a_table_ending_with_certain_death_has_half_a_year_there():
    table = call("LIFETABLE", curve("qx", [0.5, 0.5, 1], 98))
    assert column(table, "ex") == pytest.approx([1.25, 1, 0.5])


def test_exponential_conversion():
    table = call("LIFETABLE", curve("mx", RATES), None, "conversion=exponential")
    assert column(table, "qx") == pytest.approx([1 - math.exp(-m) for m in RATES[:3]] + [1])


def test_q0_replaces_the_infant_rate():
    table = call("LIFETABLE", curve("mx", RATES), None, "q0=0.02")
    assert column(table, "lx")[1] == pytest.approx(98_000)
    assert column(table, "mx")[0] == pytest.approx(2000 / (98_000 + 0.1 * 2000))


def test_a_result_is_a_valid_input():
    table = call("LIFETABLE", curve("mx", RATES), None, "a0=0.25")
    assert_same_cells(call("LIFETABLE", table), table)


def test_q_and_m_agree_on_andreev_kingkade():
    from_m = call("LIFETABLE", curve("mx", RATES), None, "sex=female")
    from_q = call("LIFETABLE", from_m, None, "sex=female; kind=qx")
    assert column(from_q, "ax")[0] == pytest.approx(0.14903 - 2.05527 * 0.01, rel=1e-12)


@pytest.mark.parametrize(
    ("kind", "expected"), [("", 0.1 / 1.05), ("qx", 0.2), ("lx", 0.3), ("counts", 0.5 / 1.25)]
)
def test_the_column_that_is_used(kind, expected):
    rows = [
        ["age", "deaths", "exposure", "lx", "qx", "mx"],
        [90, 50, 100, 100, 0.2, 0.1],
        [91, 50, 100, 70, 0.5, 0.5],
    ]
    assert column(call("LIFETABLE", rows, None, f"kind={kind}"), "qx")[0] == pytest.approx(expected)


def test_survivors_that_run_out():
    table = call("LIFETABLE", curve("lx", [100, 60, 20, 0, 0], 97))
    assert column(table, "age") == [97, 98, 99]
    assert column(table, "ex")[0] == pytest.approx(0.5 + 0.8)


def test_q_never_exceeds_one_and_nothing_is_undefined():
    table = call("LIFETABLE", curve("mx", [0.5, 3, 0.5], 105))
    assert column(table, "qx")[1] == 1
    assert np.isfinite([row[1:] for row in table[1:]]).all()


def test_one_year_of_a_surface():
    rates = surface("mx", [[0.3, 0.25], [0.3, 0.25]])
    assert column(call("LIFETABLE", rates, None, "year=2001"), "ex") == pytest.approx([4, 4])


def test_an_open_age_may_have_a_low_rate():
    assert call("LIFETABLE", [["age", "mx"], [59, 0.05], ["60+", 0.05]])[1][-1] == pytest.approx(20)


@pytest.mark.parametrize(
    ("rows", "options", "words"),
    [
        (curve("qx", [0.01, 0.02], 59), "", "stops at age 60.*CLOSE_TABLE"),
        (curve("lx", [100, 99, 98], 59), "", "stops at age 60"),
        (curve("lx", [100, 101, 0], 59), "", "lx rises at age 60"),
        (curve("qx", [0.5, 1.2], 59), "", "qx at age 60 is 1.2"),
        (curve("mx", [-0.1, 0.5], 59), "", "age 59 is -0.1"),
        (curve("mx", [12.5, 14], 59), "", "age 59 is 12.5.*1,000"),
        (curve("rate", RATES), "", "kind=mx or kind=qx"),
        (curve("qx", RATES), "kind=mx", "needs mx, but it holds qx"),
        (curve("Lx", [9, 5, 1]), "kind=lx", "needs lx, but it holds Lx"),
        (curve("mx", RATES, 50), "q0=0.1", "starts at 50"),
        ([["age", "mx"], [99, 0.5], ["100+", 0]], "", "last age, 100, is 0"),
        ([["age", "deaths", "exposure"], [99, 1, 3], [100, 0, 0]], "", "age 100.*last_age"),
        ([["age", "deaths", "exposure"], [99, 30, 1], [100, 9, 2]], "", "swapped"),
        (surface("mx", [[0.3, 0.2]]), "", "2000 to 2001.*option year"),
    ],
)
def test_refuses(rows, options, words):
    assert re.search(f"^LIFETABLE, table: .*{words}", failure("LIFETABLE", rows, None, options))
