"""Read the stored values of a workbook's defined names."""

import io
from pathlib import Path
from typing import Any

from mortality_xl.cells.blocks import rectangle
from mortality_xl.cells.values import Rows
from mortality_xl.core.errors import MortalityError, about
from mortality_xl.files.reading import file_content
from mortality_xl.files.sheets import cut
from mortality_xl.files.xlsx import limited, open_xlsx, sheet_rows


def read_names(path: Path) -> dict[str, Rows]:
    """Each workbook-wide name of one plain range, in lower case. Blank ends are cut off."""
    with about(path.name):
        if path.suffix.lower() not in (".xlsx", ".xlsm"):
            raise MortalityError("this needs a workbook. Save it as .xlsx.")
        with open_xlsx(io.BytesIO(file_content(path))) as book:
            return _named_rows(book)


def _named_rows(book: Any) -> dict[str, Rows]:
    from openpyxl.utils.cell import SHEETRANGE_RE

    sheets: dict[str, Rows] = {}
    found = {}
    for name, definition in book.defined_names.items():
        place = SHEETRANGE_RE.fullmatch(definition.value or "")
        title = place and (place["notquoted"] or place["quoted"].replace("''", "'"))
        if title not in book.sheetnames or not place["cells"]:
            continue
        if title not in sheets:
            sheets[title] = list(limited(sheet_rows(book, title)))
        found[name.casefold()] = rectangle(cut(sheets[title], place["cells"])) or [[None]]
    return found
