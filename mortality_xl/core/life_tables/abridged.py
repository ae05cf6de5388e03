"""Life tables by age group: 0, 1-4, 5-9 and so on."""

import numpy as np

from mortality_xl.core.errors import MortalityError
from mortality_xl.core.life_tables.conversion import Conversion
from mortality_xl.core.life_tables.life_table import LifeTable, assemble
from mortality_xl.core.tables import Curve, Floats, Ints

# Deaths at 1 to 4 come early in the group; this is near Coale and Demeny's values.
_YEARS_LIVED_1_TO_4 = 1.5


def abridge(table: LifeTable) -> LifeTable:
    """A complete table in groups, with the same l and e. Its last age stays the open one."""
    ages = table.ages
    starts = np.flatnonzero((ages % 5 == 0) | (ages == 1) | (ages == ages[0]) | (ages == ages[-1]))
    px, lived, ax = [], [], []
    for start, stop in zip(starts, [*starts[1:], len(ages)], strict=True):
        # Conditional on reaching the group, so that it stays defined where l is 0.
        alive = np.cumprod([1.0, *table.px[start:stop]])
        died = alive[:-1] * table.qx[start:stop]
        at_death = np.arange(stop - start) + table.ax[start:stop]
        px.append(alive[-1])
        ax.append(died @ at_death / died.sum() if died.any() else (stop - start) / 2)
        lived.append((stop - start) * alive[-1] + died @ at_death)
    qx = 1 - np.array(px)
    return assemble(ages[starts], True, qx / lived, qx, np.array(ax), float(table.lx[0]))


def abridged_life_table(
    starts: Ints, mx: Floats, conversion: Conversion, radix: float
) -> LifeTable:
    """From the central rates of groups that begin at `starts`. The last group is open.

    Those who die live half of their group, but the rate is taken as constant within it under the
    exponential rule, and wherever n m exceeds 1.
    """
    if mx[-1] == 0:
        raise MortalityError(f"the rate of the open group {starts[-1]}+ is 0. Widen that group.")
    width, rates = np.diff(starts), mx[:-1]
    ax = np.where((starts[:-1] == 1) & (width == 4), _YEARS_LIVED_1_TO_4, width / 2)
    if starts[0] == 0 and width[0] == 1:
        ax[0] = conversion.fractions_lived(Curve("mx", starts[:1], mx[:1]))[0]
    qx = width * rates / (1 + (width - ax) * rates)
    constant = (width * rates > 1) | (
        (conversion.rule == "exponential") & (width > 1) & (rates > 0)
    )
    n, m = width[constant], rates[constant]
    qx[constant] = -np.expm1(-n * m)
    ax[constant] = n + 1 / m - n / qx[constant]
    return assemble(starts, True, mx, np.append(qx, 1.0), np.append(ax, 1 / mx[-1]), radix)
