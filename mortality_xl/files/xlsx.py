"""Read the stored values of one sheet of an .xlsx or .xlsm file."""

import io
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from mortality_xl.cells.values import Cell, CellError, Rows
from mortality_xl.core.errors import MortalityError
from mortality_xl.core.limits import require_few_cells
from mortality_xl.core.progress import progress
from mortality_xl.files.archives import part_names
from mortality_xl.files.sheets import choose_sheet

# Our own workbooks carry this document property, and describe themselves on this sheet.
FORMAT_PROPERTY = "mortality-xl format"
ABOUT_SHEET = "About"

_MOST_ROWS, _MOST_WALKED = 1 << 20, 50_000_000


def read_xlsx(content: bytes, sheet: str | None) -> Rows:
    return list(limited(xlsx_rows(io.BytesIO(content), sheet)))


def xlsx_rows(source: Path | io.BytesIO, sheet: str | None) -> Iterator[list[Cell]]:
    """Row by row, without holding the sheet in memory."""
    with open_xlsx(source) as book:
        yield from sheet_rows(book, _choose(book, sheet))


def sheet_rows(book: Any, title: str) -> Iterator[list[Cell]]:
    """Each without the blank cells at its end, which formatting alone can make thousands of."""
    walked = 0
    for number, row in enumerate(book[title].iter_rows(min_row=1, min_col=1), start=1):
        walked += len(row)
        if number > _MOST_ROWS or walked > _MOST_WALKED:
            raise MortalityError(f"the used range of {title} is vast. Copy the data to a new file.")
        if number % 5000 == 0:
            progress(f"Reading {title}", min(number / book.heights[title], 1))
        end = len(row)
        while end and row[end - 1].value is None:
            end -= 1
        yield list(map(_value, row[:end]))


def limited(rows: Iterator[list[Cell]]) -> Iterator[list[Cell]]:
    count = 0
    for row in rows:
        require_few_cells(count := count + len(row))
        yield row


@contextmanager
def open_xlsx(source: Path | io.BytesIO) -> Iterator[Any]:
    """openpyxl's read-only workbook of stored values, with the declared `heights` of its sheets."""
    import openpyxl

    # Its warnings are about styles and extensions, which hold no values.
    warnings.filterwarnings("ignore", module="openpyxl")
    part_names(source)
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


def _choose(book: Any, name: str | None) -> str:
    titles = [sheet.title for sheet in book.worksheets]
    if name is None and FORMAT_PROPERTY in book.custom_doc_props.names:
        titles = [title for title in titles if title != ABOUT_SHEET] or titles
    return choose_sheet(titles, partial(sheet_rows, book), name)


def _value(cell: Any) -> Cell:
    value: Cell = cell.value
    return CellError(str(value)) if cell.data_type == "e" else value
