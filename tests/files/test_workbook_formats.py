from datetime import date

import pytest
import xlsxwriter
from click.testing import CliRunner

from mortality_xl import MortalityError, call, read
from mortality_xl.cells.values import CellError
from mortality_xl.files.archives import zipped
from mortality_xl.hosts.cli.main import cli
from tests.support.blocks import column, failure
from tests.support.shared import shared
from tests.support.xlsb import xlsb

FILTERS = {"xls": "MS Excel 97", "ods": "calc8", "xlsm": "Calc MS Excel 2007 VBA XML"}


@pytest.mark.parametrize("suffix", FILTERS)
@pytest.mark.parametrize("is_1904", [False, True])
def test_each_format_as_libreoffice_saves_it(suffix, is_1904, plain_calc, tmp_path):
    with xlsxwriter.Workbook(
        tmp_path / "a.xlsx", {"date_1904": is_1904, "default_date_format": "yyyy-mm-dd"}
    ) as book:
        book.add_worksheet("Other").write(0, 0, 1)
        sheet = book.add_worksheet("Ženy")
        sheet.write_row("B3", ["věk", 0.25, date(2019, 12, 31), "=1/0", "007"])
    plain_calc.open(tmp_path / "a.xlsx")
    plain_calc.recalculate()
    plain_calc.save(path := tmp_path / f"b.{suffix}", FILTERS[suffix])
    ((text, number, day, error, code),) = read(path, sheet="ženy", cells="B3:F9")
    assert (text, number, str(day)[:10], code) == ("věk", 0.25, "2019-12-31", "007")
    assert isinstance(error, CellError)
    with pytest.raises(MortalityError, match="Other, Ženy"):
        read(path)


def test_xlsb(tmp_path):
    (tmp_path / "a.xlsb").write_bytes(
        xlsb({(1, 0): "věk", (1, 1): "qx", (2, 0): 90.0, (2, 1): CellError()})
    )
    assert read(tmp_path / "a.xlsb") == [[None, None], ["věk", "qx"], [90, CellError()]]


def test_the_content_decides_the_format(tmp_path):
    (tmp_path / "a.xls").write_text("age\tqx\n90\t0,2\n")
    assert read(tmp_path / "a.xls") == [["age", "qx"], [90, 0.2]]


@pytest.mark.parametrize("name", ["a.xls", "a.ods", "a.xlsb", "a.gz"])
def test_a_damaged_file_is_our_error(name, tmp_path):
    starts = {
        "a.xls": b"\xd0\xcf\x11\xe0",
        "a.gz": b"\x1f\x8b",
        "a.ods": zipped({"content.xml": "<a"}),
    }
    (tmp_path / name).write_bytes(starts.get(name, zipped({"xl/workbook.bin": "x"})) + b"rubbish")
    with pytest.raises(MortalityError, match=name):
        read(tmp_path / name)


def test_western_text_by_its_encoding(tmp_path):
    (tmp_path / "a.csv").write_bytes("Alter;Männer;Größe à\n1;2;3".encode("cp1252"))
    assert read(tmp_path / "a.csv")[0][1] == "Männer"
    assert read(tmp_path / "a.csv", encoding="cp1252")[0][2] == "Größe à"


def test_a_sheet_and_range_on_the_command_line(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        for title in ("One", "Two tables"):
            sheet = book.add_worksheet(title)
            sheet.write_row("A1", ["age", "qx", None, "age", "qx"])
            sheet.write_row("A2", [90, 0.2, None, 90, len(title) / 100])
    done = CliRunner().invoke(cli, ["mortality-rate", f"{tmp_path}/a.xlsx#'Two tables'!D:E", "90"])
    assert done.stdout == "0.1\n"
    with pytest.raises(MortalityError, match="not a range"):
        read(tmp_path / "a.xlsx", sheet="One", cells="1A")


def test_every_reference_file_opens():
    files = list(shared("data").glob("*/*"))
    assert len(files) > 35
    for path in files:
        assert len(read(path, sheet="deaths" if path.parent.name == "eurostat" else None)) > 5


def test_the_offices_table_of_1965():
    rows = read(shared("data/czso/UT1965M.XLS"))
    assert rows[0][1:3] == ["ČR", "Podrobné úmrtnostní tabulky"]
    table = call("LIFETABLE", rows)
    assert column(table, "lx") == pytest.approx([row[3] for row in rows[4:]])
    assert column(table, "ex")[1] == pytest.approx(67.97245, abs=0.001)


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("Germany_Annuities_DAV2004R", "column=Aggregattafel 1. Ordnung; sex=female", 0.002694),
        ("Germany_Annuities_DAV2004R", "column=2; kind=qx", 0.003018),
        ("Germany_Annuities_DAV2004R_AVBase", "column=1. Ordnung Männer; kind=qx", 0.000083),
        ("Germany_Annuities_DAV1994R.test", "column=Basis F; kind=qx", 0.002509),
        ("USA_Annuities_2012IAM", "column=IAM qy; kind=qx", 0.001621),
    ],
)
def test_a_published_file_lists_its_columns_and_gives_the_chosen_one(name, options, expected):
    rows = read(shared(f"data/tables/{name}.csv"))
    sex = "sex=male" if "2004" in name else None
    assert "option column: 2 = " in failure("MORTALITY_RATE", rows, 0, sex)
    assert call("MORTALITY_RATE", rows, 0, options) == expected


def test_a_published_trend():
    rows = read(shared("data/tables/Germany_Annuities_DAV2004R_Trends.csv"))
    trend = call("CLEAN_TABLE", rows, "lambda", "column=Zieltrend Bestand; sex=female")
    assert trend[1] == [0, 0.02301277]
