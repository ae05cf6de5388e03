"""Dates that recur every year. Days are counted from 1 January 1970."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from mortality_xl.core.tables import Flags, Ints, read_only


def year_of(days: Ints) -> Ints:
    return days.astype("datetime64[D]").astype("datetime64[Y]").astype(np.int64) + 1970


@cache
def days_of_year(year: int) -> Ints:
    """The day of each of 12 x 31 dates. One that a month lacks falls on its last day."""
    months = np.datetime64(f"{year:04d}-01") + np.arange(13)
    starts = months.astype("datetime64[D]").astype(np.int64)
    return read_only(
        np.minimum(starts[:-1, None] + np.arange(31), starts[1:, None] - 1).ravel(), np.int64
    )


@dataclass(frozen=True, eq=False)
class Recurring:
    """Birthdays or anniversaries: the year of the original date, and its place among 12 x 31."""

    first_year: Ints
    slot: Ints

    @classmethod
    def of(cls, days: Ints, months_earlier: int = 0) -> "Recurring":
        # Converting each calendar day once is several times faster than converting each record.
        span = np.arange(days.min(), days.max() + 1).astype("datetime64[D]")
        months = span.astype("datetime64[M]")
        years, month = np.divmod(months.astype(np.int64) - months_earlier, 12)
        slots = month * 31 + (span - months).astype(np.int64)
        position = days - days.min()
        return cls(years[position] + 1970, slots[position])

    def where(self, keep: Flags | Ints) -> "Recurring":
        return Recurring(self.first_year[keep], self.slot[keep])

    def in_year(self, year: int) -> Ints:
        return days_of_year(year)[self.slot]

    def completed_at(self, days: Ints) -> Ints:
        """The whole years since the original date."""
        years = year_of(days)
        table = np.array([days_of_year(year) for year in range(years.min(), years.max() + 1)])
        return np.asarray(years - self.first_year - (days < table[years - years.min(), self.slot]))
