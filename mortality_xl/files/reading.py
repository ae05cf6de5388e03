"""Open a data file as rows of cells, whatever its format."""

import os
from pathlib import Path
from typing import get_args

from mortality_xl.cells.blocks import rectangle
from mortality_xl.cells.numbers import MARKS, DecimalMark
from mortality_xl.cells.values import Rows
from mortality_xl.core.errors import MortalityError, about
from mortality_xl.files.other_workbooks import read_other_workbook
from mortality_xl.files.text import read_text
from mortality_xl.files.xlsx import read_xlsx
from mortality_xl.files.xtbml_reading import SelectAges, read_xtbml

_ZIP = b"PK\x03\x04"


def read(
    path: str | os.PathLike[str],
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: DecimalMark | None = None,
    select_by: SelectAges = "issue_age",
) -> Rows:
    """A Human Mortality Database text file, CSV, XTbML or a workbook's sheet as cell rows.

    Titles and blank rows are kept, so row numbers in messages are those of the file. `sheet` is
    needed where several hold data. `encoding` and `decimal` settle what a text file leaves open.
    `select_by` says what the ages of an XTbML select table are.
    """
    file = Path(path)
    with about(file.name):
        if decimal is not None and decimal not in MARKS:
            raise MortalityError(f'decimal is "{decimal}". Give "." or ",".')
        if select_by not in get_args(SelectAges):
            raise MortalityError(f'select_by is "{select_by}". Give issue_age or attained_age.')
        content = file_content(file)
        suffix = file.suffix.lower()
        if suffix in (".xls", ".xlsb", ".ods"):
            rows = read_other_workbook(content, sheet)
        elif content.startswith(_ZIP) or suffix in (".xlsx", ".xlsm"):
            rows = read_xlsx(content, sheet)
        elif sheet is not None:
            raise MortalityError("this file has no sheets. Leave the sheet's name out.")
        elif suffix == ".xml":
            rows = read_xtbml(content, select_by)
        else:
            rows = read_text(content, encoding, decimal)
        if not rectangle(rows):
            raise MortalityError("it holds no data. Check that it is the right file and sheet.")
        return rows


def file_content(file: Path) -> bytes:
    try:
        return file.read_bytes()
    except OSError as error:
        raise MortalityError(
            f"{file} cannot be opened ({error.strerror}). Check its name and folder."
        ) from error
