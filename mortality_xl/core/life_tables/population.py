"""Exposure from head counts, and crude and age-standardised rates."""

from dataclasses import dataclass

import numpy as np

from mortality_xl.core.errors import MortalityError
from mortality_xl.core.tables import Floats, Ints, Surface

# Eurostat's European Standard Population of 2013: the first age of each group, and its size.
EUROPEAN_STANDARD = (
    np.array([0, 1, *range(5, 100, 5)]),
    100.0
    * np.array([10, 40, 55, 55, 55, 60, 60, 65, 70, 70, 70, 70, 65, 60, 55, 50, 40, 25, 15, 8, 2]),
)


def mean_population(opening: Surface, closing: Surface) -> Surface:
    """The mean of each year's first and last day. Both are head counts on 1 January.

    They differ only in a year that begins with a change of territory.
    """
    if len(opening.years) < 2:
        raise MortalityError(
            "head counts at the turn of the year are needed for two years or more."
        )
    values = (opening.values[:, :-1] + closing.values[:, 1:]) / 2
    return Surface("exposure", opening.ages, opening.years[:-1], values, opening.open_age)


@dataclass(frozen=True)
class OverallRates:
    deaths: float
    exposure: float
    crude_rate: float
    standardised_rate: float
    standard_error: float


def standardise(
    starts: Ints, deaths: Floats, exposure: Floats, standard: tuple[Ints, Floats], stop: int | None
) -> OverallRates:
    """Direct standardisation over the data's ages, which end before `stop` or are open.

    The counts are added up to the standard's groups. An open group takes all older weights.
    """
    group_starts, sizes = standard
    inside = (group_starts >= starts[0]) & (group_starts < (stop or np.inf))
    used = group_starts[inside & (group_starts <= starts[-1])]
    for age in (starts[0], *used, *([stop] if stop and stop <= group_starts[-1] else [])):
        if age not in group_starts or age not in (*starts, stop):
            raise MortalityError(
                f"an age group starts at {age} in only one of the table and the standard. "
                "Choose first_age and last_age at the limits of the standard's groups."
            )
    weights = np.add.reduceat(sizes[inside], np.arange(len(used)))
    died, exposed = (
        np.add.reduceat(counts, np.searchsorted(starts, used)) for counts in (deaths, exposure)
    )
    if (exposed == 0).any() or not weights.any():
        age = used[np.argmin(exposed)]
        raise MortalityError(f"the group from age {age} has no exposure or weight. Set last_age.")
    per_death = weights / weights.sum() / exposed
    totals = float(died.sum()), float(exposed.sum())
    return OverallRates(
        *totals, totals[0] / totals[1], float(per_death @ died), float(np.sqrt(per_death**2 @ died))
    )
