import zipfile

import pytest
import xlsxwriter

from mortality_xl import MortalityError, read
from mortality_xl.cells.values import CellError
from tests.support.shared import hmd_path

ROWS = [["věk", "mx"], [0, 0.0025], ["1+", 1.125]]


def read_bytes(tmp_path, content, name="data.csv", **options):
    (tmp_path / name).write_bytes(content)
    return read(tmp_path / name, **options)


def workbook(path, **sheets):
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row)
    return path


def test_a_database_file():
    rows = read(hmd_path("CZE", "Mx"))
    assert rows[0][0].startswith("Czechia, Death rates")
    assert rows[2] == ["Year", "Age", "Female", "Male", "Total"]
    assert rows[3] == [1950, 0, 0.060119, 0.075592, 0.068060]
    assert rows[-1] == [2016, "110+", ".", ".", "."]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1250"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(("separator", "mark"), [",.", ";,", ";.", "\t,", " .", " ,"])
def test_text_forms(tmp_path, encoding, line_end, separator, mark):
    lines = (separator.join(str(cell).replace(".", mark) for cell in row) for row in ROWS)
    assert read_bytes(tmp_path, line_end.join(lines).encode(encoding)) == ROWS


def test_an_ambiguous_number_stays_text_until_the_mark_is_named(tmp_path):
    content = b"age;exposure\n60;1.234\n61;987\n"
    assert read_bytes(tmp_path, content)[1] == [60, "1.234"]
    assert read_bytes(tmp_path, content, decimal=",")[1] == [60, 1234]


def test_codes_stay_text(tmp_path):
    assert read_bytes(tmp_path, b"product,age\n007,60\n")[1] == ["007", 60]


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.csv", b"\n\n", "holds no data"),
        ("a.csv", b"%PDF\0\1\2", "not a text file"),
        ("a.csv", b'age,mx\n1,"0.1\n2,0.2\n', "row 2 is never closed"),
        ("a.txt", b"age f m\n1 2 3\n2 4\n3 4 5\n4 5 6", "line 3 has 2 values"),
        ("a.csv", b"age,deaths,exposure\n1,2,900\n2,3,1,250\n3,1,9", "line 3 has 4 values"),
        ("a.xlsx", b"PK\3\4 cut short", "not a readable .xlsx"),
    ],
)
def test_a_bad_file_is_named(tmp_path, name, content, words):
    with pytest.raises(MortalityError, match=f"^{name}: .*{words}"):
        read_bytes(tmp_path, content, name)


def test_a_missing_file(tmp_path):
    with pytest.raises(MortalityError, match="cannot be opened"):
        read(tmp_path / "absent.csv")


def test_several_sheets_need_a_choice(tmp_path):
    path = workbook(tmp_path / "a.xlsx", Empty=[], Men=ROWS, Women=ROWS[1:], Notes=[["x"]])
    assert read(path, sheet="men") == ROWS
    with pytest.raises(MortalityError, match="several sheets hold data: Men, Women\\."):
        read(path)


def test_an_error_cell_is_not_a_blank(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        book.add_worksheet().write_formula("B2", "=1/0", None, "#DIV/0!")
    assert read(tmp_path / "a.xlsx") == [[None, None], [None, CellError("#DIV/0!")]]


def test_a_wrong_used_range_cuts_nothing_off(tmp_path):
    with (
        zipfile.ZipFile(workbook(tmp_path / "a.xlsx", Data=ROWS)) as source,
        zipfile.ZipFile(tmp_path / "b.xlsx", "w") as target,
    ):
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b'"A1:B3"', b'"A1:B2"'))
    assert read(tmp_path / "b.xlsx") == ROWS
