"""Findings about the set-up, and the checks that hold for every host."""

import math
import platform
import subprocess
import sys
from dataclasses import dataclass
from typing import Literal

from mortality_xl.formulas.registry import call
from mortality_xl.version import __version__

# -E and -P keep PYTHONPATH and the current folder, often a workbook's, off the import path.
PYTHON_FLAGS = ("-E", "-P")


@dataclass(frozen=True)
class Finding:
    level: Literal["ok", "note", "problem"]
    text: str
    cure: str = ""

    def __str__(self) -> str:
        return f"{self.level:<8}{self.text}" + (f"\n{'':<8}{self.cure}" if self.cure else "")


def check(passed: bool, good: str, bad: str, cure: str) -> Finding:
    return Finding("ok", good) if passed else Finding("problem", bad, cure)


def general_findings() -> list[Finding]:
    # Under a constant rate of 1/4, life expectancy is 4 years at every age.
    table = call("LIFETABLE", [["age", "mx"], [80, 0.25], [81, 0.25], ["82+", 0.25]])
    expectancy = table[1][-1] if isinstance(table, list) else None
    python = f"Python {platform.python_version()} ({sys.executable})"
    return [
        Finding("ok", f"mortality-xl {__version__} on {python}"),
        check(
            isinstance(expectancy, float) and math.isclose(expectancy, 4),
            "A test formula gives the known result.",
            "A test formula gives a wrong result.",
            "Install mortality-xl again, in a new environment.",
        ),
    ]


def start_finding(*modules: str) -> Finding:
    """Whether Python, started the way a spreadsheet starts it, can import `modules`."""
    command = [sys.executable, *PYTHON_FLAGS, "-c", f"import {', '.join(modules)}"]
    started = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    reason = started.stderr.strip().rpartition("\n")[2]
    return check(
        started.returncode == 0,
        "Python starts the way the spreadsheet starts it.",
        f"Python fails when started the way the spreadsheet starts it: {reason}",
        "Install mortality-xl into this Python with pip; the add-in ignores PYTHONPATH.",
    )
