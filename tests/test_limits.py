"""Input past each limit is refused in a process that has little memory and processor time."""

import gzip
import os
import subprocess
import sys
import zipfile

import pytest
import xlsxwriter

from mortality_xl.files.archives import unzipped, zipped
from tests.support.shared import ROOT
from tests.support.xlsb import xlsb

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the caps need Linux's rlimits")

CAPPED = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (1_500_000_000,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (40,) * 2)
from mortality_xl import MortalityError, call, read
from tests.support.blocks import curve, surface
from tests.support.examples import named_ranges
globals().update(named_ranges())
try:
    {}
except MortalityError as error:
    print(error)
"""
LAUGHS = '<!DOCTYPE a [<!ENTITY e0 "ha">{}]>'.format(
    "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(10))
)
ODS = (
    '<d xmlns:t="urn:oasis:names:tc:opendocument:xmlns:table:1.0" '
    'xmlns:o="urn:oasis:names:tc:opendocument:xmlns:office:1.0"><t:table>'
    '<t:table-row t:number-rows-repeated="1000000"><t:table-cell o:value-type="float" o:value="1" '
    't:number-columns-repeated="1000"/></t:table-row></t:table></d>'
)


def refusal(statement):
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", CAPPED.format(statement)]
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-500:]
    return done.stdout


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ('call("LIFETABLE", [[1.0] * 16_384] * 1_048_576)', "12,000,000 cells"),
        ('call("LIFETABLE", [["age", "mx"], [0, 0.1], [10**9, 0.5]])', "0 to 150"),
        ('call("CLEAN_TABLE", surface("mx", [[0.1] * 900]), "mx")', "600 years"),
        (
            'call("GRADUATE", [["year", "age", "deaths", "exposure"], *([t, x, 1, 9] '
            'for t in range(1500, 2000) for x in range(150))], "whittaker_henderson")',
            "30,000 cells",
        ),
        ('call("LEECARTER_FORECAST", deaths, exposure, 10**6)', "1 to 300"),
        ('call("MORTALITY_SIMULATION", "lc", deaths, exposure, 9, "rates", "paths=1e9")', "100000"),
        (
            'call("MORTALITY_SIMULATION", "lc", deaths, exposure, 300, "rates", "paths=1e5")',
            "limited",
        ),
        ('call("OLD_AGE_STUDY", old_deaths, None, None, "samples=1e9")', "100000"),
    ],
)
def test_arguments(statement, words):
    assert words in refusal(statement)


def workbook(path, cell="A1"):
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet().write(cell, 1)
    return unzipped(path.read_bytes())


def huge(path):
    with path.open("wb") as file:
        file.truncate(3_000_000_000)


def zip_bomb(path):
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/worksheets/sheet1.xml", "w") as part,
    ):
        for _ in range(51):
            part.write(b" " * 10_000_000)


def with_entities(path):
    parts = workbook(path)
    name = "xl/worksheets/sheet1.xml"
    parts[name] = (
        parts[name]
        .replace(b"<worksheet", LAUGHS.encode() + b"<worksheet")
        .replace(b"<v>1", b"<v>&e10;")
    )
    path.write_bytes(zipped(parts))


FILES = {
    "huge.csv": (huge, "100 MB"),
    "commas.csv": (lambda path: path.write_text("1,1,1,1\n" * 4_000_000), "cells"),
    "ragged.csv": (lambda path: path.write_text("a;" * 50_000 + "\n" + "1;1\n" * 50_000), "cells"),
    "bomb.tsv.gz": (
        lambda path: path.write_bytes(gzip.compress(b"0" * 10_000_000) * 300),
        "unpacks",
    ),
    "bomb.xlsx": (zip_bomb, "unpacks to over 500 MB"),
    "stray.xlsx": (lambda path: workbook(path, "XFD1048576"), "stray cells"),
    "stray.xlsb": (
        lambda path: path.write_bytes(xlsb({(0, 0): 1.0, (10**6, 9999): 1.0})),
        "stray cells",
    ),
    "repeats.ods": (lambda path: path.write_bytes(zipped({"content.xml": ODS})), "cells"),
    "entities.xml": (lambda path: path.write_text(f"{LAUGHS}<a>&e10;</a>"), "EntitiesForbidden"),
    "entities.ods": (
        lambda path: path.write_bytes(zipped({"content.xml": f"{LAUGHS}<a/>"})),
        "EntitiesForbidden",
    ),
    "entities.xlsx": (with_entities, "not a readable"),
}


@pytest.mark.parametrize("name", FILES)
def test_files(name, tmp_path):
    make, words = FILES[name]
    make(tmp_path / name)
    assert words in refusal(f"read({str(tmp_path / name)!r})")
    (tmp_path / name).unlink()
