"""The least that makes an .xlsb file. Nothing here can write a real one."""

import struct

from mortality_xl.files.archives import zipped

SHEET = '<Relationship Id="rId1" Target="worksheets/sheet1.bin"/>'


def record(kind, body=b""):
    assert len(body) < 128
    return (
        bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7]) + bytes([len(body)]) + body
    )


def text(value):
    return struct.pack("<I", len(value)) + value.encode("utf-16-le")


def xlsb(cells):
    data = b""
    for (row, column), value in sorted(cells.items()):
        kind, body = {str: lambda v: (6, text(v)), float: lambda v: (5, struct.pack("<d", v))}.get(
            type(value), lambda _: (3, b"\x2a")
        )(value)
        data += record(0, struct.pack("<I", row) + bytes(13)) + record(
            kind, struct.pack("<II", column, 0) + body
        )
    sheet = record(156, struct.pack("<II", 0, 1) + text("rId1") + text("Data"))
    return zipped(
        {
            "xl/workbook.bin": record(131)
            + record(143)
            + sheet
            + record(144)
            + record(157)
            + record(132),
            "xl/_rels/workbook.bin.rels": f"<Relationships>{SHEET}</Relationships>",
            "xl/worksheets/sheet1.bin": record(129)
            + record(148, bytes(16))
            + record(145)
            + data
            + record(146)
            + record(130),
        }
    )
