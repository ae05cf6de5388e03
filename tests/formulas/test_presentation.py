from mortality_xl import call
from mortality_xl.cells.values import CellError
from tests.support.blocks import curve, failure, surface


def test_a_block_is_filled_up_and_never_cut():
    rates = curve("qx", [0.1, 0.2])
    assert call("FIXED_SIZE", rates, 4, 3) == [*([*row, None] for row in rates), [None] * 3]
    assert call("FIXED_SIZE", call("FIXED_SIZE", rates, 9, 9), 3, 2) == rates
    assert "3 rows" in failure("FIXED_SIZE", rates, 2, 2)
    assert "#N/A" in failure("FIXED_SIZE", [*rates, [2, CellError("#N/A")]], 9, 9)


def test_points_of_a_surfaces_row_and_column():
    rates = surface("mx", [[0.1, 0.0, 0.3], [0.4, 0.5, 0.6]])
    rates[2][0] = "61+"
    row = call("CHART_POINTS", rates, "year", "mx", "age=60; log=yes; points=3")
    assert row[1:] == [[2000, 0.1], [2002, 0.3], [2002, 0.3]]
    assert call("CHART_POINTS", rates, "age", "mx", "year=2001; points=2")[1:] == [
        [60, 0],
        [61, 0.5],
    ]
    assert "6 points" in failure("CHART_POINTS", rates, "age", "mx", "points=5")
    assert "0 points" in failure("CHART_POINTS", rates, "year", "mx", "age=70")


def test_blanks_and_ages_without_exposure_are_left_out():
    index = [["year", "kt"], [2000, 1], [2001, None], [2002, -1]]
    assert call("CHART_POINTS", index, "year", "kt", "points=2")[1:] == [[2000, 1], [2002, -1]]
    counts = [["age", "deaths", "exposure"], [0, 1, 4], [1, 0, 0]]
    assert call("CHART_POINTS", counts, "age", "mx", "points=2")[1:] == [[0, 0.25]] * 2
