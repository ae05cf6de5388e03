"""An argument as it arrives from a host: a rectangle of cells."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mortality_xl.cells.values import CellError, describe, is_blank
from mortality_xl.core.errors import MortalityError


@dataclass(frozen=True, eq=False)
class Block:
    """Rows of cells, with the name of the argument that they were given for."""

    argument: str
    rows: Sequence[Sequence[Any]]


def to_rows(value: object) -> Sequence[Sequence[Any]]:
    """Any value as rows: a scalar is one cell, and a flat list is one row."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if not isinstance(value, list | tuple):
        return [[value]]
    shapes = set(map(type, value))
    if shapes <= {list, tuple}:
        return value
    if any(issubclass(shape, list | tuple | np.ndarray) for shape in shapes):
        return [list(row) if isinstance(row, list | tuple | np.ndarray) else [row] for row in value]
    return [value]


def is_omitted(value: object) -> bool:
    """Whether an argument was left out, or points at blank cells only."""
    if isinstance(value, list | tuple | np.ndarray):
        return all(is_blank(cell) for row in to_rows(value) for cell in row)
    return is_blank(value)


def single_cell(value: object) -> object:
    """The one value of a scalar argument."""
    if not isinstance(value, list | tuple | np.ndarray):
        return value
    cells = [cell for row in to_rows(value) for cell in row if not is_blank(cell)]
    if len(cells) > 1:
        raise MortalityError(f"this takes one value, but was given {len(cells)}. Select one cell.")
    return cells[0] if cells else None


def refuse_failed_input(rows: Sequence[Sequence[Any]]) -> None:
    """Pass on the message of a formula that failed further up the chain."""
    first = next((row for row in rows if not all(map(is_blank, row))), [])
    cells = [cell for cell in first if not is_blank(cell)]
    if cells and isinstance(cells[0], CellError):
        message = " ".join(cell for cell in cells if isinstance(cell, str))
        cure = f"Mend that first. {message}".strip()
        raise MortalityError(f"its first cell is {describe(cells[0])}. {cure}")
