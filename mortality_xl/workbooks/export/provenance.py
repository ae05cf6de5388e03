"""Fingerprints of an export's tables, and the check that none has changed."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from mortality_xl.cells.values import Cell, Rows, as_text, is_blank
from mortality_xl.core.errors import MortalityError
from mortality_xl.version import __version__
from mortality_xl.workbooks.book import FORMAT_VERSION, require_known_format
from mortality_xl.workbooks.export.tables import TABLES

PROVENANCE = "basis_provenance"
# Single cells of the provenance, each under a defined name of its own.
SCALARS = ("valuation_year", "valuation_interest")

_SEAL = "sha256 of the rows above"

Entry = tuple[Cell, Cell, Cell]


@dataclass(frozen=True)
class Export:
    """`blocks` has every table and the provenance, by defined name."""

    blocks: dict[str, Rows]
    exchanged: Rows

    @property
    def facts(self) -> dict[Cell, Cell]:
        return {row[0]: row[1] for row in self.blocks[PROVENANCE][1:]}


def entries(rows: Rows) -> Iterator[Entry]:
    """The row's label, the column's header and the value, for each filled cell of a table."""
    for label, *values in rows[1:]:
        for header, value in zip(rows[0][1:], values, strict=False):
            if not is_blank(value):
                yield label, header, value


def fingerprint(cells: Iterator[Entry] | list[Entry]) -> str:
    """Numbers count to 15 digits, which every spreadsheet keeps."""
    texts = [[as_text(cell) for cell in entry] for entry in cells]
    return hashlib.sha256(json.dumps(texts).encode()).hexdigest()


def input_fingerprint(rows: Rows) -> str:
    placed = ((r, c, cell) for r, row in enumerate(rows, 1) for c, cell in enumerate(row, 1))
    return fingerprint([entry for entry in placed if not is_blank(entry[2])])


def sealed(tables: Mapping[str, Rows], facts: Mapping[str, Cell], exchanged: Rows) -> Export:
    blocks = {name: [list(map(_rounded, row)) for row in rows] for name, rows in tables.items()}
    listed: dict[str, Cell] = {
        "format_version": FORMAT_VERSION,
        "product_version": __version__,
        **facts,
    }
    listed |= {f"sha256 of {name}": fingerprint(entries(rows)) for name, rows in blocks.items()}
    rows: Rows = [["name", "value"], *([name, _rounded(value)] for name, value in listed.items())]
    return Export({**blocks, PROVENANCE: [*rows, [_SEAL, fingerprint(entries(rows))]]}, exchanged)


def _rounded(cell: Cell) -> Cell:
    return float(f"{cell:.15g}") if isinstance(cell, float) else cell


def changes(
    tables: Mapping[str, list[Entry]], scalars: Mapping[str, Cell]
) -> tuple[list[str], str]:
    """The names among those given that differ from the provenance, and the export's fingerprint."""
    if PROVENANCE not in tables:
        raise MortalityError(f"it has no {PROVENANCE}, so it is not an export of ours.")
    listed = tables[PROVENANCE]
    facts = {name: as_text(value) for name, _, value in listed}
    require_known_format(facts.get("format_version"))
    changed = [
        name
        for name in TABLES
        if name in tables and fingerprint(tables[name]) != facts.get(f"sha256 of {name}")
    ]
    changed += [name for name, value in scalars.items() if as_text(value) != facts.get(name)]
    if fingerprint([entry for entry in listed if entry[0] != _SEAL]) != facts.get(_SEAL):
        changed.append(PROVENANCE)
    return changed, facts.get(_SEAL, "")
