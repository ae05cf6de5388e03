"""Head counts by age and year. The year 1972- is before a change of territory, 1972+ after it."""

from dataclasses import replace

import numpy as np

from mortality_xl.cells.records import Records
from mortality_xl.cells.values import as_text


def on_territory(records: Records, side: str) -> Records:
    """Keep one side, "+" or "-", of each change, under its plain year."""
    years = records.read("year", as_text, "")
    if not any(year.endswith(("+", "-")) for year in set(years)):
        return records
    cells = records.cells.copy()
    cells[:, records.names.index("year")] = [year.removesuffix(side) for year in years]
    other = "-" if side == "+" else "+"
    return replace(records, cells=cells).where(
        np.array([not year.endswith(other) for year in years])
    )
