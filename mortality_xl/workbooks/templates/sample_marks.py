"""Tell the sample from a user's data, and from a mixture of the two.

Smaller data pasted over the sample would leave some of it in use. So a line in the sample's last
corner states its sum: while that line is there, any other sum means a mixture.
"""

import re
from typing import Literal

from mortality_xl.cells.values import Rows
from mortality_xl.workbooks.samples import SIMULATED

State = Literal["sample", "mixed", "own"]

MIXED_CURE = "Part of the simulated sample is still there. Clear the whole sheet, and paste again."
TOLERANCE = 0.001

_HINT = "Clear this whole sheet, and paste your own data at A1."
_END = re.compile(r"End of the simulated sample, whose sum is ([\d.]+)")


def total(rows: Rows) -> float:
    return sum(cell for row in rows for cell in row if isinstance(cell, int | float))


def marked(sample: Rows) -> Rows:
    blanks = [None] * (len(sample[0]) - 1)
    end = f"End of the simulated sample, whose sum is {total(sample):.4f}"
    return [[SIMULATED, *blanks], [_HINT, *blanks], *sample, [*blanks, end]]


def state_of(rows: Rows) -> State:
    for cell in (cell for row in rows for cell in row if isinstance(cell, str)):
        if found := _END.fullmatch(cell):
            return "sample" if abs(total(rows) - float(found[1])) < TOLERANCE else "mixed"
    return "own"
