"""Save rows of cells in the format that a file's name asks for."""

import os
from collections.abc import Mapping
from pathlib import Path

from mortality_xl.cells.values import Cell, Rows
from mortality_xl.files.writing import csv_content, require_suffix, write_file
from mortality_xl.files.xtbml_writing import xtbml

SUFFIXES = (".xlsx", ".csv", ".xml")


def write(
    path: str | os.PathLike[str],
    rows: Rows,
    *,
    overwrite: bool = False,
    about: Mapping[str, Cell] | None = None,
) -> None:
    """Write rows as .xlsx, .csv or XTbML (.xml). A workbook lists `about` on a second sheet."""
    file = Path(path)
    suffix = require_suffix(file, *SUFFIXES)
    if suffix == ".xlsx":
        from mortality_xl.workbooks.result import result_workbook

        content = result_workbook(file.stem, rows, about or {})
    elif suffix == ".xml":
        content = xtbml(rows, file.stem)
    else:
        content = csv_content(rows)
    write_file(file, content, overwrite)
