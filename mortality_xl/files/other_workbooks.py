"""Read one sheet of an .xls, .xlsb or .ods file. An error cell reads as a blank."""

import io
from datetime import time, timedelta
from functools import cache

from mortality_xl.cells.values import Rows
from mortality_xl.core.errors import MortalityError
from mortality_xl.files.sheets import choose_sheet


def read_other_workbook(content: bytes, sheet: str | None) -> Rows:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))

        @cache
        def rows_of(title: str) -> Rows:
            rows = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
            return [
                [str(c) if isinstance(c, time | timedelta) else None if c == "" else c for c in row]
                for row in rows
            ]

        return rows_of(choose_sheet(book.sheet_names, rows_of, sheet))
    except CalamineError as error:
        raise MortalityError(
            f"it is not a workbook that can be read ({error}). Save it as .xlsx, with no password."
        ) from error
