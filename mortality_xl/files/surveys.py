"""Look through an .ods or .xlsb file before calamine reads it.

Calamine makes room for a sheet's whole rectangle, which one stray cell can make vast, and it reads
an error value as a blank. A survey refuses the first, and returns each sheet's error cells.
"""

import struct
import zipfile
from collections.abc import Iterator

from defusedxml.ElementTree import fromstring, iterparse

from mortality_xl.core.limits import require_few_cells

Places = list[tuple[int, int]]

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"

# Record types of the binary format.
_ROW, _VALUES, _ERRORS, _SHEET = 0, range(2, 12), (3, 11), 156


def survey_ods(archive: zipfile.ZipFile) -> list[Places]:
    sheets: list[Places] = [[]]
    row = width = earlier = cells = 0
    with archive.open("content.xml") as content:
        for _, element in iterparse(content):
            if element.tag == f"{_TABLE}table-row":
                height, column, errors = int(element.get(f"{_TABLE}number-rows-repeated", 1)), 0, []
                for cell in element:
                    count = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
                    if cell.get(_VALUE_TYPE) or cell.get(f"{_TABLE}formula"):
                        width = max(width, column + count)
                        cells = earlier + (row + height) * width
                        require_few_cells(cells)
                    if cell.get(_CALC_TYPE) == "error":
                        errors.append(column)
                    column += count
                sheets[-1] += [(row, column) for column in errors]
                row += height
                element.clear()
            elif element.tag == f"{_TABLE}table":
                row, width, earlier = 0, 0, cells
                sheets.append([])
    return sheets


def survey_xlsb(archive: zipfile.ZipFile) -> list[Places]:
    listed = fromstring(archive.read("xl/_rels/workbook.bin.rels"))
    parts = {one.get("Id"): one.get("Target", "").removeprefix("/xl/") for one in listed}
    sheets = []
    for kind, body in _records(archive.read("xl/workbook.bin")):
        if kind == _SHEET:
            (length,) = struct.unpack_from("<I", body, 8)
            part = parts[body[12 : 12 + 2 * length].decode("utf-16-le")]
            sheets.append(_survey_sheet(archive.read(f"xl/{part}")))
    return sheets


def _survey_sheet(content: bytes) -> Places:
    errors, row, height, width = [], 0, 0, 0
    for kind, body in _records(content):
        if kind == _ROW:
            (row,) = struct.unpack_from("<I", body)
        elif kind in _VALUES:
            (column,) = struct.unpack_from("<I", body)
            height, width = max(height, row + 1), max(width, column + 1)
            errors += [(row, column)] * (kind in _ERRORS)
    require_few_cells(height * width)
    return errors


def _records(content: bytes) -> Iterator[tuple[int, bytes]]:
    """Each has its type and its size, in groups of seven bits, and then its body."""
    position = 0

    def number() -> int:
        nonlocal position
        value = 0
        for shift in (0, 7, 14, 21):
            value |= (content[position] & 0x7F) << shift
            position += 1
            if content[position - 1] < 0x80:
                break
        return value

    while position < len(content):
        kind, size = number(), number()
        yield kind, content[position : position + size]
        position += size
