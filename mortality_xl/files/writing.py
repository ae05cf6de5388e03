"""Write files whole or not at all, and never over an existing one unasked."""

import csv
import io
import os
import uuid
from itertools import count
from pathlib import Path

from mortality_xl.cells.values import Cell, Rows
from mortality_xl.core.errors import MortalityError
from mortality_xl.files.text import FORMULA_STARTS


def write_file(path: Path, content: bytes, overwrite: bool = False) -> None:
    if not overwrite and os.path.lexists(path):
        raise MortalityError(f"{path} exists. Choose another name, or replace it with --force.")
    draft = path.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        try:
            draft.write_bytes(content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise MortalityError(
            f"{path} cannot be written ({error.strerror}). Check that its folder exists, and "
            "close the file if it is open."
        ) from error


def require_suffix(path: Path, *suffixes: str) -> str:
    if path.suffix.lower() not in suffixes:
        raise MortalityError(f"the file name {path.name} must end in {' or '.join(suffixes)}.")
    return path.suffix.lower()


def unused_path(path: Path) -> Path:
    """The path itself if it is free, else the first free one of name-2, name-3 and so on."""
    candidates = (path.with_stem(f"{path.stem}-{n}") if n > 1 else path for n in count(1))
    return next(candidate for candidate in candidates if not os.path.lexists(candidate))


def csv_content(rows: Rows) -> bytes:
    """The byte order mark makes Excel read the file as UTF-8; plain ASCII needs none."""
    text = csv_text(rows)
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def csv_text(rows: Rows) -> str:
    """Comma-separated values with decimal points, at full precision."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_inert, row) for row in rows)
    return text.getvalue()


def _inert(cell: Cell) -> Cell:
    """A spreadsheet would run a label that starts like a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(FORMULA_STARTS) else cell
