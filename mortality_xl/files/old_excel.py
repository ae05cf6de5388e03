"""Read one sheet of an .xls file, back to Excel 2."""

import io
from functools import cache
from typing import Any

from mortality_xl.cells.values import Cell, CellError, Rows
from mortality_xl.core.errors import MortalityError
from mortality_xl.core.limits import require_few_cells
from mortality_xl.files.sheets import choose_sheet
from mortality_xl.files.text import LEGACY_ENCODING

# A compound document, or the first record of a bare sheet of Excel 2, 3 or 4.
SIGNATURES = (b"\xd0\xcf\x11\xe0", b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00")


def read_xls(content: bytes, sheet: str | None, encoding: str | None) -> Rows:
    """Files from before Unicode often misstate their code page, so it is taken as for CSV."""
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=content,
            encoding_override=encoding or LEGACY_ENCODING,
            logfile=io.StringIO(),
            ragged_rows=True,
        )

        @cache
        def rows_of(title: str) -> Rows:
            found = book.sheet_by_name(title)
            require_few_cells(found.nrows * found.ncols)
            return [[_value(cell, book.datemode) for cell in row] for row in found.get_rows()]

        return rows_of(choose_sheet(book.sheet_names(), rows_of, sheet))
    except MortalityError:
        raise
    except Exception as error:  # a damaged file can fail anywhere in the parser
        raise MortalityError(
            f"it is not a readable workbook ({error}). Remove any password and save it as .xlsx."
        ) from error


def _value(cell: Any, date_system: int) -> Cell:
    import xlrd

    value: Cell = cell.value
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return CellError(xlrd.error_text_from_code.get(value, "#VALUE!"))
    if cell.ctype == xlrd.XL_CELL_DATE and 1 <= cell.value < 1e6:
        value = xlrd.xldate_as_datetime(value, date_system)
    return bool(value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else None if value == "" else value
