"""Read one sheet of an .xlsb or .ods file."""

import io
import zipfile
from datetime import time, timedelta
from functools import cache

from mortality_xl.cells.values import CellError, Rows
from mortality_xl.core.errors import MortalityError
from mortality_xl.files.sheets import choose_sheet
from mortality_xl.files.surveys import survey_ods, survey_xlsb

ODS_PART, XLSB_PART = "content.xml", "xl/workbook.bin"


def read_other_workbook(content: bytes, sheet: str | None) -> Rows:
    from python_calamine import CalamineWorkbook

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            errors = (survey_ods if ODS_PART in archive.namelist() else survey_xlsb)(archive)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))

        @cache
        def rows_of(title: str) -> Rows:
            rows: Rows = [
                [str(c) if isinstance(c, time | timedelta) else None if c == "" else c for c in row]
                for row in book.get_sheet_by_name(title).to_python(skip_empty_area=False)
            ]
            for row, column in errors[book.sheet_names.index(title)]:
                rows += [[] for _ in range(row + 1 - len(rows))]
                rows[row] += [None] * (column + 1 - len(rows[row]))
                rows[row][column] = CellError()
            return rows

        return rows_of(choose_sheet(book.sheet_names, rows_of, sheet))
    except MortalityError:
        raise
    except Exception as error:  # a damaged file can fail anywhere in the parsers
        raise MortalityError(
            f"it is not a workbook that can be read ({error}). Save it as .xlsx, with no password."
        ) from error
