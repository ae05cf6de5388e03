"""Read the stored values of one sheet of an .xlsx or .xlsm file."""

import io
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from mortality_xl.cells.values import Cell, CellError, Rows
from mortality_xl.core.errors import MortalityError
from mortality_xl.core.progress import progress
from mortality_xl.files.sheets import choose_sheet

# Our own workbooks carry this document property, and describe themselves on this sheet.
FORMAT_PROPERTY = "mortality-xl format"
ABOUT_SHEET = "About"

_MOST_ROWS = 1 << 20


def read_xlsx(content: bytes, sheet: str | None) -> Rows:
    return list(xlsx_rows(io.BytesIO(content), sheet))


def xlsx_rows(source: Path | io.BytesIO, sheet: str | None) -> Iterator[list[Cell]]:
    """Row by row, without holding the sheet in memory."""
    with open_xlsx(source) as book:
        chosen = _choose(book, sheet)
        for number, row in enumerate(chosen.iter_rows(min_row=1, min_col=1), start=1):
            if number % 5000 == 0:
                progress(f"Reading {chosen.title}", min(number / book.heights[chosen.title], 1))
            yield list(map(cell_value, row))


@contextmanager
def open_xlsx(source: Path | io.BytesIO) -> Iterator[Any]:
    """openpyxl's read-only workbook of stored values, with the declared `heights` of its sheets."""
    import openpyxl

    # Its warnings are about styles and extensions, which hold no values.
    warnings.filterwarnings("ignore", module="openpyxl")
    try:
        with closing(openpyxl.load_workbook(source, read_only=True, data_only=True)) as book:
            book.heights = {one.title: one.max_row or _MOST_ROWS for one in book.worksheets}
            for sheet in book.worksheets:
                # Some programs declare too small a used range, which would cut rows off.
                sheet.reset_dimensions()
            yield book
    except MortalityError:
        raise
    except Exception as error:  # a damaged file can fail anywhere in the zip and XML parsers
        raise MortalityError(
            f"it is not a readable .xlsx workbook ({error}). Remove any password and save it again."
        ) from error


def _choose(book: Any, name: str | None) -> Any:
    sheets = book.worksheets
    if name is None and FORMAT_PROPERTY in book.custom_doc_props.names:
        sheets = [sheet for sheet in sheets if sheet.title != ABOUT_SHEET] or sheets
    return book[
        choose_sheet([sheet.title for sheet in sheets], lambda title: book[title].values, name)
    ]


def cell_value(cell: Any) -> Cell:
    value: Cell = cell.value
    return CellError(str(value)) if cell.data_type == "e" else value
