"""Write workbooks in the product's style."""

import io
from datetime import datetime
from typing import Any

import xlsxwriter

from mortality_xl.cells.values import Cell, Rows, as_text
from mortality_xl.core.errors import MortalityError
from mortality_xl.files.xlsx import FORMAT_PROPERTY
from mortality_xl.version import __version__
from mortality_xl.workbooks.live import Area, Live

FORMAT_VERSION = 1
NAVY = "#1F3864"

_CURRENT_CALCULATION_ENGINE = 191029
_HEADER: dict[str, object] = {"bold": True, "font_color": "white", "bg_color": NAVY}
_STYLES: dict[str, dict[str, object]] = {
    "plain": {},
    "title": {"bold": True, "font_size": 15, "font_color": NAVY},
    "heading": {"bold": True, "font_color": NAVY},
    "note": {"italic": True, "font_color": "#595959"},
    "wrapped": {"text_wrap": True, "valign": "top", "align": "left"},
    "header": {**_HEADER, "align": "right"},
    "tall_header": {**_HEADER, "align": "right", "text_wrap": True},
    "text_header": _HEADER,
    "body": {"align": "right"},
    "input": {"font_color": "#0000C0", "bg_color": "#FFF9E5", "align": "right"},
}
_RATE, _COUNT, _FACTOR = "0.000000", "#,##0.0", "0.000"
_NUMBER_FORMATS = {
    **dict.fromkeys(("mx", "qx", "px"), _RATE),
    **dict.fromkeys(("lx", "dx", "Lx", "Tx", "exposure", "expected"), _COUNT),
    **dict.fromkeys(("ax", "factor", "lower", "upper"), _FACTOR),
    "ex": "0.00",
}


class Book:
    """A workbook in memory. The same content always gives the same bytes."""

    def __init__(self, title: str) -> None:
        self._content = io.BytesIO()
        self._formats: dict[tuple[str, str], Any] = {}
        self.native = xlsxwriter.Workbook(self._content, {"in_memory": True})
        self.native.set_properties(
            {
                "title": title,
                "author": f"mortality-xl {__version__}",
                "created": datetime(2000, 1, 1),
            }
        )
        # Excel would otherwise recalculate on opening, and without the add-in show only #NAME?.
        self.native.calc_on_load = False
        self.native.set_calc_mode("auto", calc_id=_CURRENT_CALCULATION_ENGINE)
        self.native.set_custom_property(FORMAT_PROPERTY, FORMAT_VERSION)

    def sheet(self, name: str) -> "Sheet":
        return Sheet(self, name)

    def format(self, style: str, numbers: str = "General") -> Any:
        if (style, numbers) not in self._formats:
            properties = {**_STYLES[style], "num_format": numbers}
            self._formats[style, numbers] = self.native.add_format(properties)
        return self._formats[style, numbers]

    def finish(self) -> bytes:
        self.native.close()
        return self._content.getvalue()


class Sheet:
    def __init__(self, book: Book, name: str) -> None:
        self.book = book
        self.name = name
        self.native = book.native.add_worksheet(name)
        self.native.set_landscape()
        self.native.set_paper(9)  # A4
        self.native.fit_to_pages(1, 0)

    def widths(self, *widths: float, left: int = 0) -> None:
        for column, width in enumerate(widths, start=left):
            self.native.set_column(column, column, width)

    def heading(self, title: str, note: str) -> None:
        self.write(0, 0, title, "title")
        self.write(1, 0, note, "note")

    def write(
        self, row: int, column: int, cell: Cell, style: str = "plain", numbers: str = "General"
    ) -> None:
        """Text is always stored as text, whatever it starts with."""
        look = self.book.format(style, numbers)
        if cell is None:
            status = self.native.write_blank(row, column, None, look)
        elif isinstance(cell, bool):
            status = self.native.write_boolean(row, column, cell, look)
        elif isinstance(cell, int | float):
            status = self.native.write_number(row, column, cell, look)
        else:
            status = self.native.write_string(row, column, str(cell), look)
        if status:
            raise MortalityError("the result does not fit on a sheet. Write it to a .csv file.")

    def table(self, top: int, left: int, rows: Rows, name: str = "", style: str = "body") -> Area:
        """A header row and values, under a defined name if one is given."""
        self._fill(top, left, rows, style)
        return self._area(top, left, rows, name)

    def spill(self, top: int, left: int, formula: Live, name: str = "") -> Area:
        """A formula that returns a block, with the cached value of every cell."""
        area = self._area(top, left, formula.rows, name)
        look = self.book.format("header")
        self.native.write_dynamic_array_formula(
            top, left, area.bottom, area.right, f"={formula.text}", look, formula.rows[0][0]
        )
        self._fill(top, left, formula.rows, "body", keep_corner=True)
        return area

    def _fill(self, top: int, left: int, rows: Rows, style: str, keep_corner: bool = False) -> None:
        formats = _column_formats(rows[0])
        for column, header in enumerate(rows[0]):
            if column or not keep_corner:
                self.write(top, left + column, header, "header")
        for row, cells in enumerate(rows[1:], start=top + 1):
            for column, cell in enumerate(cells):
                self.write(row, left + column, cell, style, formats[column])

    def value(self, row: int, column: int, source: Area | Live, numbers: str) -> Area:
        """A formula that gives one value."""
        look = self.book.format("body", numbers)
        self.native.write_formula(row, column, f"={source.text}", look, source.rows[0][0])
        return Area(self.name, row, column, source.rows)

    def _area(self, top: int, left: int, rows: Rows, name: str) -> Area:
        area = Area(self.name, top, left, rows, name)
        if name:
            self.book.native.define_name(name, f"={area.address}")
        return area


def _column_formats(header: list[Cell]) -> list[str]:
    """A year's column in a surface takes the format of the kind in the corner."""
    kinds = [cell if isinstance(cell, str) else header[0] for cell in header[1:]]
    return ["General", *(_NUMBER_FORMATS.get(as_text(kind), "General") for kind in kinds)]
