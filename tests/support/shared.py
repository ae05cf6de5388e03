"""The reference data beside the checkout, read with code that shares nothing with the product."""

import csv
import json
import os
from functools import cache
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"


def unavailable(reason):
    if os.environ.get("CI"):
        pytest.fail(f"{reason}, and in CI this test may not be skipped")
    pytest.skip(reason)


def shared(name):
    if not (SHARED / name).exists():
        unavailable(f"the reference file ../shared/{name} is absent")
    return SHARED / name


def reference_json(name):
    return json.loads(shared(f"reference/{name}").read_text())


def csv_rows(name):
    with shared(name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def hmd_path(population, content):
    return shared(f"data/hmd/{population}.{content}_1x1.txt")


@cache
def _hmd_lines(population, content):
    return [line.split() for line in hmd_path(population, content).read_text().splitlines()[3:]]


def hmd_matrix(population, content, sex, ages, years):
    """Ages down and years across, both given as inclusive pairs."""
    column = {"female": 2, "male": 3}[sex.lower()]
    cells = {
        (line[0], line[1].rstrip("+")): line[column] for line in _hmd_lines(population, content)
    }
    return np.array([[float(cells[str(t), str(x)]) for t in span(years)] for x in span(ages)])


def span(limits):
    return range(limits[0], limits[1] + 1)
