"""Check a saved export, or a workbook that was refreshed from one, against its provenance."""

import csv
import io
from dataclasses import dataclass
from pathlib import Path

from mortality_xl.cells.values import Rows
from mortality_xl.core.errors import MortalityError, about
from mortality_xl.files.names import read_names
from mortality_xl.files.reading import file_content
from mortality_xl.files.text import FORMULA_STARTS
from mortality_xl.workbooks.export.formats import CSV_HEADER
from mortality_xl.workbooks.export.provenance import PROVENANCE, SCALARS, Entry, changes, entries
from mortality_xl.workbooks.export.tables import TABLES


@dataclass(frozen=True)
class Verdict:
    changed: list[str]
    absent: list[str]
    fingerprint: str


def verify(path: Path) -> Verdict:
    with about(path.name):
        if path.suffix.lower() != ".csv":
            return verify_names(read_names(path))
        tables = _csv_tables(path)
        changed, seal = changes(tables, {})
        # A workbook may hold some of the tables; a CSV file always had them all.
        return Verdict(changed + [name for name in TABLES if name not in tables], [], seal)


def verify_names(names: dict[str, Rows]) -> Verdict:
    tables = {name: list(entries(names[name])) for name in (*TABLES, PROVENANCE) if name in names}
    changed, seal = changes(tables, {name: names[name][0][0] for name in SCALARS if name in names})
    return Verdict(changed, [name for name in TABLES if name not in names], seal)


def _csv_tables(path: Path) -> dict[str, list[Entry]]:
    text = file_content(path).decode("utf-8-sig", errors="replace")
    header, *rows = [row for row in csv.reader(io.StringIO(text, newline="")) if row] or [[]]
    if header != CSV_HEADER or any(len(row) != len(CSV_HEADER) for row in rows):
        raise MortalityError(f"it is not an export with the columns {', '.join(CSV_HEADER)}.")
    tables: dict[str, list[Entry]] = {}
    for name, label, column, value in rows:
        plain = value[1:] if value[:1] == "'" and value[1:].startswith(FORMULA_STARTS) else value
        tables.setdefault(name, []).append(
            (label, column, plain if name == PROVENANCE else _number(plain))
        )
    return tables


def _number(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text
