"""Find the table in a block: its title, its header, and whether it is long or a surface."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mortality_xl.cells import labels
from mortality_xl.cells.blocks import refuse_failed_input
from mortality_xl.cells.numbers import to_number
from mortality_xl.cells.records import UNLABELLED, Axes, Records
from mortality_xl.cells.values import CellError, as_text, describe, is_blank
from mortality_xl.core.errors import MortalityError
from mortality_xl.core.tables import Ints

Grid = NDArray[np.object_]

MOST_TITLE_ROWS = 30

_AGE_HEADERS = {"age", "attained_age", "issue_age"}


def find_records(rows: Sequence[Sequence[Any]]) -> Records:
    """The block's table in long form. Rows keep their numbers within the block, for messages."""
    refuse_failed_input(rows)
    grid, row_numbers = _filled_rows(rows)
    for top in range(min(len(grid) - 1, MOST_TITLE_ROWS)):
        if _is_data(grid[top]):
            break
        table = _without_blank_columns(grid[top:])
        title = " ".join(as_text(cell) for cell in grid[:top].flat if not is_blank(cell))
        if _is_surface(table):
            return _from_surface(table, row_numbers[top:], title)
        names = _names(table[0])
        if _AGE_HEADERS & set(names) and sum(not is_blank(cell) for cell in table[0]) > 1:
            return Records(names, table[1:], row_numbers[top + 1 :], title)
    table = _without_blank_columns(grid)
    if table.shape[1] == 2 and labels.to_age(table[0, 0]) is not None:
        return Records(("age", UNLABELLED), table, row_numbers)
    raise MortalityError(
        "no table was found. Select the data with its header row: either a column headed age "
        "beside the values, or ages down the first column and years across the first row."
    )


def find_plain_records(rows: Sequence[Sequence[Any]]) -> Records:
    """Records with no ages to go by. Their header is the first row with several cells."""
    refuse_failed_input(rows)
    grid, row_numbers = _filled_rows(rows)
    filled = (sum(not is_blank(cell) for cell in row) for row in grid[:-1])
    top = next((index for index, count in enumerate(filled) if count > 1), None)
    if top is None:
        raise MortalityError("no table was found. Select the data with its header row.")
    table = _without_blank_columns(grid[top:])
    return Records(_names(table[0]), table[1:], row_numbers[top + 1 :])


def _names(header: Grid) -> tuple[str, ...]:
    names = [labels.column_name(cell) or UNLABELLED for cell in header]
    renamed = {}
    if "nx" in names and "cx" in names:
        # Among commutation columns, Mx is no death rate and Dx no count of deaths.
        renamed = {"mx": "Mx", "deaths": "Dx"}
    if "age" not in names and "ultimate" not in names:
        renamed["attained_age"] = "age"
    return tuple(renamed.get(name, name) for name in names)


def _filled_rows(rows: Sequence[Sequence[Any]]) -> tuple[Grid, Ints]:
    """The rows that hold something, less the footnotes, as a rectangle."""
    kept = [
        index
        for index, row in enumerate(rows)
        if len(row) and (type(row[0]) is float or not all(map(is_blank, row)))
    ]
    if not kept:
        raise MortalityError("it is empty. Select the data with its header row.")
    while len(kept) > 1 and _is_footnote(rows[kept[-1]]):
        kept.pop()
    filled = [rows[index] for index in kept]
    width = max(map(len, filled))
    if min(map(len, filled)) < width:
        filled = [[*row, *[None] * (width - len(row))] for row in filled]
    grid = np.fromiter(chain.from_iterable(filled), dtype=object, count=len(kept) * width)
    return grid.reshape(-1, width), np.array(kept, dtype=np.int64) + 1


def _is_footnote(row: Sequence[Any]) -> bool:
    """A phrase alone in its row."""
    first, *others = (cell for cell in row if not is_blank(cell))
    return not others and isinstance(first, str) and " " in first.strip() and not first[0].isdigit()


def _is_data(row: Grid) -> bool:
    """An age and then only numbers: a header below such a row would hide it as a title."""
    first, *others = (cell for cell in row if not is_blank(cell))
    numbers_follow = bool(others) and all(to_number(cell) is not None for cell in others)
    return numbers_follow and labels.to_age(first) is not None


def _without_blank_columns(grid: Grid) -> Grid:
    used = [not all(map(is_blank, column)) for column in grid.T]
    return grid if all(used) else grid[:, used]


def _is_surface(table: Grid) -> bool:
    years = sum(labels.to_year(cell) is not None for cell in table[0, 1:])
    return 2 * years > table.shape[1] - 1 and labels.to_age(table[1, 0]) is not None


def _from_surface(table: Grid, row_numbers: Ints, title: str) -> Records:
    corner, years, body = table[0, 0], table[0, 1:], table[1:]
    for position, cell in enumerate(years, start=2):
        if labels.to_year(cell) is None:
            raise MortalityError(
                f"the header of column {position} is {describe(cell)}. A surface has one "
                "calendar year above each column."
            )
    if isinstance(corner, CellError):
        raise MortalityError(f"the corner cell is {describe(corner)}. Write the kind there.")
    kind = labels.column_name(corner)
    cells = np.column_stack(
        [np.repeat(body[:, 0], len(years)), np.tile(years, len(body)), body[:, 1:].ravel()]
    )
    names = ("age", "year", UNLABELLED if kind in ("", "age", "year") else kind)
    axes = _axes(body[:, 0], years)
    return Records(names, cells, np.repeat(row_numbers[1:], len(years)), title, axes)


def _axes(age_cells: Grid, year_cells: Grid) -> Axes | None:
    ages = list(map(labels.to_age, age_cells))
    if None in ages:
        return None
    return Axes(
        np.array(ages).repeat(len(year_cells)),
        np.array(list(map(labels.is_open_age, age_cells))).repeat(len(year_cells)),
        np.tile(np.array(list(map(labels.to_year, year_cells))), len(ages)),
    )
