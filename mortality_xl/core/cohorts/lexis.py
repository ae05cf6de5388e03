"""Cohorts' deaths from Lexis triangles, and their head counts from those deaths."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from mortality_xl.core.errors import MortalityError
from mortality_xl.core.tables import Flags, Floats, Ints, Surface

Source = Literal["triangles", "halved squares"]

# Deaths in an open age are of unknown cohorts, which matters little only where they are few.
YOUNGEST_EXTINCT = 100
_QUIET_AGES = 3
_MOST_QUIET_DEATHS = 0.5


@dataclass(frozen=True, eq=False)
class Triangles:
    """Deaths by age and cohort, before (`lower`) and after (`upper`) the 1 January at that age.

    NaN marks a triangle outside the years of the data.
    """

    ages: Ints
    cohorts: Ints
    lower: Floats
    upper: Floats
    open_age: bool
    source: Source

    @classmethod
    def from_periods(cls, lower: Surface, upper: Surface, source: Source) -> "Triangles":
        """The cohorts that the data follow from their first age."""
        ages = lower.ages
        cohorts = lower.years[:-1] - ages[0]
        if not cohorts.size:
            raise MortalityError("a cohort passes each age in two years. Give more years.")
        reached = cohorts + ages[:, None]
        by_cohort = _in_years(lower, reached), _in_years(upper, reached + 1)
        return cls(ages, cohorts, *by_cohort, lower.open_age, source)

    @property
    def deaths(self) -> Floats:
        return self.lower + self.upper

    def between(self, first: int | None, last: int | None) -> "Triangles":
        for cohort in (first, last):
            if cohort is not None and cohort not in self.cohorts:
                raise MortalityError(
                    f"cohort {cohort} is not in the data at age {self.ages[0]}; those born from "
                    f"{self.cohorts[0]} to {self.cohorts[-1]} are. Change first_cohort, "
                    "last_cohort or first_age."
                )
        keep = (self.cohorts >= (first or 0)) & (self.cohorts <= (last or self.cohorts[-1]))
        if not keep.any():
            raise MortalityError("first_cohort is after last_cohort. Swap them.", "options")
        lower, upper = self.lower[:, keep], self.upper[:, keep]
        return replace(self, cohorts=self.cohorts[keep], lower=lower, upper=upper)

    def extinct(self) -> Flags:
        """Followed past 100, and into the open age or through three ages without deaths."""
        deaths = self.deaths
        followed = np.isfinite(deaths).sum(axis=0)
        is_late = np.arange(len(self.ages))[:, None] >= followed - _QUIET_AGES
        quiet = np.nansum(deaths * is_late, axis=0) < _MOST_QUIET_DEATHS
        to_open_age = self.open_age & (followed == len(self.ages))
        return np.asarray((self.ages[followed - 1] >= YOUNGEST_EXTINCT) & (quiet | to_open_age))

    def extinct_between(self, first: int | None, last: int | None) -> "Triangles":
        """Without `last`, up to the cohort before the first one that is still alive."""
        chosen = self.between(first, last)
        alive = chosen.cohorts[~chosen.extinct()]
        if not alive.size:
            return chosen
        if last is None and alive[0] > chosen.cohorts[0]:
            return chosen.between(None, int(alive[0]) - 1)
        age = self.ages[np.isfinite(self.deaths[:, alive[0] - self.cohorts[0]])][-1]
        cure = (
            f"Give deaths by single age up to an open age of {YOUNGEST_EXTINCT}+ or more."
            if age == self.ages[-1]
            else "Give later years, or choose earlier cohorts with last_cohort."
        )
        raise MortalityError(
            f"cohort {alive[0]} is not extinct in the data, which follow it only to age {age}. "
            + cure
        )


@dataclass(frozen=True, eq=False)
class HeadCounts:
    """On 1 January, on the territory `before` and `after` any change on that day."""

    before: Surface
    after: Surface


def _in_years(table: Surface, years: Ints, ages: Ints | None = None) -> Floats:
    """The table's value in the given year for each age (row). NaN outside the table."""
    rows = (table.ages if ages is None else ages)[:, None] - table.ages[0] + 0 * years
    columns = years - table.years[0]
    inside = (rows >= 0) & (rows < len(table.ages)) & (columns >= 0) & (columns < len(table.years))
    return np.where(inside, table.values[rows * inside, columns * inside], np.nan)


def cohort_exposure(extinct: Triangles, counted: HeadCounts | None, rebuilt_from: int) -> Floats:
    """Each cohort's head count on the 1 January that it passes at each age.

    From `rebuilt_from`, or throughout without head counts, that is the sum of its later deaths.
    """
    ages, new_year = extinct.ages, extinct.cohorts + extinct.ages[:, None] + 1
    before = after = np.full(new_year.shape, np.nan)
    if counted:
        before, after = (_in_years(one, new_year, ages) for one in (counted.before, counted.after))
    # Deaths after a change of territory rebuild the count on the new one.
    to_old = np.divide(before, after, out=np.ones(after.shape), where=after > 0)
    lower, upper = np.nan_to_num(extinct.lower), np.nan_to_num(extinct.upper)
    exposure, later = np.empty(after.shape), np.zeros(len(extinct.cohorts))
    for row in reversed(range(len(ages))):
        alive = later + upper[row]
        exposure[row] = alive * (1 + to_old[row]) / 2
        later = alive * to_old[row] + lower[row]
    if counted:
        young = ages < rebuilt_from
        exposure[young] = (before + after)[young] / 2
        if np.isnan(exposure).any():
            row, column = np.argwhere(np.isnan(exposure))[0]
            raise MortalityError(
                f"cohort {extinct.cohorts[column]} needs the count at age {ages[row]} on 1 January "
                f"{new_year[row, column]}. Add it, or choose other cohorts.",
                "population",
            )
    return exposure
