"""The formula reference as a workbook, for the ribbon's Help button."""

from mortality_xl.formulas.reference import parameter_rows
from mortality_xl.formulas.registry import all_formulas
from mortality_xl.workbooks.book import Book

_WIDTHS = (20, 11, 38, 13, 90)


def help_workbook() -> bytes:
    book = Book("mortality-xl formulas")
    sheet = book.sheet("Formulas")
    sheet.widths(*_WIDTHS)
    sheet.native.hide_gridlines(2)
    sheet.heading("mortality-xl formulas", 'Options come last, as "name=value; name=value".')
    row = 3
    for formula in all_formulas().values():
        sheet.write(row, 0, formula.signature, "heading")
        lines = [formula.summary, *formula.details.replace("`", "").splitlines()]
        for line in filter(None, [*lines, f"Example: {formula.example}"]):
            row += 1
            sheet.write(row, 0, line)
        for index, cells in enumerate(parameter_rows(formula)):
            row += 1
            for column, cell in enumerate(cells):
                sheet.write(row, column, cell, "wrapped" if index else "text_header")
        row += 2
    return book.finish()
