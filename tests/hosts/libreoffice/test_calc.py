"""The extension in a real, headless LibreOffice."""

import os
import re
import signal
import sys
from datetime import date
from pathlib import Path

import pytest
import xlsxwriter

from mortality_xl import call, read
from mortality_xl.formulas.registry import all_formulas
from tests.support.blocks import assert_same_cells, curve
from tests.support.calc import Profile
from tests.support.examples import FORMULAS, example_rows, named_ranges
from tests.support.shared import hmd_path, shared

RATES = curve("mx", [0.25, 0.25], 80)
EXPECTANCY = "=INDEX(LIFETABLE(rates);2;10)"


@pytest.fixture
def sheet(calc):
    calc.open()
    calc.write("Data", RATES, name="rates")
    return calc


def test_czech_data_recalculate_to_pythons_values_after_an_input_changes(calc):
    data = {
        "official": read(shared("data/czso/UT_Kannisto_2019M.xlsx")),
        "deaths": read(hmd_path("CZE", "Deaths")),
        "exposure": read(hmd_path("CZE", "Exposures")),
        "rates": read(hmd_path("CZE", "Mx")),
        "study": [["sex", "age", "year", "deaths", "exposure"], ["M", 60, 2010, 9, 800]],
    }
    calls = {
        "LIFETABLE": ("official", "plain", "a0=0.17"),
        "LEECARTER_FORECAST": ("deaths", "exposure", 30, "sex=male; last_age=100"),
        "SELECTION_FACTOR": ("study", "rates", "level", "by=sex"),
    }

    def in_python():
        return {
            name: call(name, *(data.get(one, one) for one in given))
            for name, given in calls.items()
        }

    calc.open()
    for name, rows in data.items():
        calc.write(name, rows, name=name)
    before = in_python()
    for name, given in calls.items():
        text = ";".join(
            f'"{one}"' if isinstance(one, str) and one not in data else str(one) for one in given
        )
        shown = calc.enter(name, f"={name}({text})", len(before[name]), len(before[name][0]))
        assert_same_cells(shown, before[name])
    assert round(calc.read("LIFETABLE")[1][9], 4) == 76.3290

    for name, row, column in (("official", 63, 3), ("deaths", 63, 3), ("study", 1, 3)):
        data[name][row][column] *= 2
        calc.write(name, [[data[name][row][column]]], top=row, left=column)
    for name, expected in in_python().items():
        assert expected != before[name]
        assert_same_cells(calc.read(name), expected)


@pytest.mark.parametrize("name", FORMULAS)
def test_every_example_gives_pythons_values(calc, name):
    calc.open()
    for range_name, rows in named_ranges().items():
        calc.write(range_name, rows, name=range_name)
    expected = example_rows(name)
    text = re.sub(r'("[^"]*")|,', lambda found: found[1] or ";", all_formulas()[name].example)
    assert_same_cells(calc.enter("Result", text, len(expected), len(expected[0])), expected)


def test_no_name_clashes_with_a_function_of_calc(plain_calc):
    built_in = set(plain_calc.function_names())
    assert "PRICE" in built_in
    assert not built_in & set(FORMULAS)


def test_bad_input_is_an_error_value_with_the_message_beside_it(sheet):
    sheet.write("Data", [["oops"]], top=2, left=1)
    shown = sheet.enter("Result", "=LIFETABLE(rates)", 3, 10)
    assert shown[0][0] is None
    assert shown[0][1].startswith('LIFETABLE, table: mx in row 3 (age 81) is "oops"')
    for letter in "ABJ":
        assert sheet.enter(letter, f"=ISERROR(SUM($Result.{letter}1:{letter}3))") == [[1]]


@pytest.mark.parametrize(
    "arguments", ["rates;", 'rates;;"radix=1"', "rates;Z1;Z2", "LIFETABLE(rates)"]
)
def test_omitted_blank_and_nested_arguments(sheet, arguments):
    assert sheet.enter("Result", f"=INDEX(LIFETABLE({arguments});2;10)") == [[pytest.approx(4)]]


def test_a_whole_column_reference(sheet):
    assert sheet.enter("Result", "=INDEX(LIFETABLE($Data.A:B);2;10)") == [[pytest.approx(4)]]


def test_an_error_value_in_the_data_gives_an_error_value(sheet):
    sheet.enter("Broken", '=IF({1;1|1;0};{"age";"mx"|80;1};NA())', 2, 2)
    assert sheet.enter("Result", "=LIFETABLE($Broken.A1:B2)") == [[None]]


def test_names_in_an_xlsx_file_are_bound_and_text_is_left_alone(calc, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        data = book.add_worksheet("lifetable(1)")
        for index, row in enumerate(RATES):
            data.write_row(index, 0, row)
        book.define_name("table", "=LIFETABLE('lifetable(1)'!$A$1:$B$3)")
        formulas = [
            "=INDEX(LIFETABLE('lifetable(1)'!A1:B3),2,10)&\" lifetable(\"",
            "=INDEX(_xludf.LIFETABLE('lifetable(1)'!A1:B3),2,10)",
            "=INDEX(table,2,10)",
        ]
        book.add_worksheet("Result").write_row(0, 0, formulas)
    calc.open(tmp_path / "a.xlsx")
    assert calc.read("Result") == [["4 lifetable(", pytest.approx(4), pytest.approx(4)]]


@pytest.mark.parametrize(
    ("name", "kind"), [("a.xlsx", "Calc MS Excel 2007 XML"), ("a.ods", "calc8")]
)
def test_a_file_saved_by_calc_stays_live(sheet, tmp_path, name, kind):
    sheet.enter("Result", EXPECTANCY)
    sheet.save(tmp_path / name, kind)
    sheet.open(tmp_path / name)
    sheet.write("Data", [[0.5], [0.5]], top=1, left=1)
    assert sheet.read("Result") == [[pytest.approx(2)]]


def descendants(pid):
    for listing in Path(f"/proc/{pid}/task").glob("*/children"):
        for child in listing.read_text().split():
            yield child
            yield from descendants(child)


@pytest.mark.skipif(sys.platform != "linux", reason="finds the worker through /proc")
def test_a_dead_worker_is_replaced(sheet):
    sheet.enter("First", EXPECTANCY)
    (worker,) = (
        pid
        for pid in descendants(sheet.process.pid)
        if b"libreoffice.worker" in Path(f"/proc/{pid}/cmdline").read_bytes()
    )
    os.kill(int(worker), signal.SIGKILL)
    assert sheet.enter("Second", EXPECTANCY) == [[pytest.approx(4)]]


def test_install_doctor_and_uninstall(tmp_path):
    profile = Profile(tmp_path)
    assert "install --libreoffice" in profile.command("doctor", "--libreoffice").stdout
    for _ in range(2):
        assert profile.command("install", "--libreoffice").returncode == 0
    assert profile.command("doctor", "--libreoffice").returncode == 0
    assert "Removed" in profile.command("uninstall", "--libreoffice").stdout
    assert profile.command("doctor", "--libreoffice").returncode == 1
    assert "not installed" in profile.command("uninstall", "--libreoffice").stdout


@pytest.mark.parametrize("is_1904", [False, True])
def test_the_documents_date_system_is_used(calc, tmp_path, is_1904):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx", {"date_1904": is_1904}) as book:
        data = book.add_worksheet("Data")
        data.write_row(0, 0, ["age", "issued", "exit", "status"])
        data.write_row(1, 0, [40, date(2010, 1, 1), date(2010, 5, 1), "died"])
        data.write(2, 0, '=INDEX(POLICY_EXPOSURE(A1:D2,B2,"2010-12-31"),2,2)')
    calc.open(tmp_path / "a.xlsx")
    assert calc.read("Data")[2][0] == 2010
