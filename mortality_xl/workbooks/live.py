"""Formulas for a workbook, each with the value that it gives: cached values are never typed."""

from dataclasses import dataclass

from xlsxwriter.utility import quote_sheetname, xl_range_abs

from mortality_xl.cells.values import Cell, Rows, as_text
from mortality_xl.formulas.registry import call


@dataclass(frozen=True, eq=False)
class Area:
    """Cells that are on a sheet already. Rows and columns count from 0."""

    sheet: str
    top: int
    left: int
    rows: Rows
    name: str = ""

    @property
    def bottom(self) -> int:
        return self.top + len(self.rows) - 1

    @property
    def right(self) -> int:
        return self.left + len(self.rows[0]) - 1

    @property
    def address(self) -> str:
        cells = xl_range_abs(self.top, self.left, self.bottom, self.right)
        return f"{quote_sheetname(self.sheet)}!{cells}"

    @property
    def text(self) -> str:
        return self.name or self.address

    def part(self, rows: slice, columns: slice) -> "Area":
        top = self.top + rows.indices(len(self.rows))[0]
        left = self.left + columns.indices(len(self.rows[0]))[0]
        return Area(self.sheet, top, left, [row[columns] for row in self.rows[rows]])

    def cells(self) -> list["Area"]:
        """Each cell on its own, row by row."""
        return [
            Area(self.sheet, row, column, [[cell]])
            for row, cells in enumerate(self.rows, start=self.top)
            for column, cell in enumerate(cells, start=self.left)
        ]

    def column(self, header: Cell, rows: slice = slice(1, None)) -> "Area":
        """The cells below a header."""
        index = self.rows[0].index(header)
        return self.part(rows, slice(index, index + 1))

    def row(self, label: Cell) -> "Area":
        """The cells to the right of a label in the first column."""
        index = [row[0] for row in self.rows].index(label)
        return self.part(slice(index, index + 1), slice(1, None))

    def cell(self, label: Cell, header: Cell) -> "Area":
        index = [row[0] for row in self.rows].index(label)
        return self.column(header, slice(index, index + 1))


@dataclass(frozen=True, eq=False)
class Live:
    """A formula's text, without its equals sign, and its result."""

    text: str
    rows: Rows


def live(name: str, *arguments: Area | Live | str | float) -> Live:
    """Run one of our formulas on areas, on other formulas and on constants."""
    values = [one.rows if isinstance(one, Area | Live) else one for one in arguments]
    result = call(name, *values)
    text = f"{name}({','.join(map(_argument_text, arguments))})"
    return Live(text, result if isinstance(result, list) else [[result]])


def _argument_text(argument: Area | Live | str | float) -> str:
    if isinstance(argument, Area | Live):
        return argument.text
    return (
        '"' + argument.replace('"', '""') + '"' if isinstance(argument, str) else as_text(argument)
    )
