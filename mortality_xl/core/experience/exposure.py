"""Deaths and exposure from individual policies, one calendar year at a time.

Dates are days from 1 January 1970. The first and the last day of cover both count, and a day
is worth one over the days of its rate year: the policy year, or the year of age.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from mortality_xl.core.errors import MortalityError
from mortality_xl.core.experience.calendar import Recurring, days_of_year, year_of
from mortality_xl.core.tables import Flags, Floats, Ints

StudyBasis = Literal["policy_year", "exact"]
ExposureType = Literal["initial", "central"]
AgeBasis = Literal["last", "nearest"]

# Small enough for a batch's arrays to stay in the processor's cache.
_BATCH = 65_536
OLDEST_INSURED = 125
_SPAN = 128  # above any age or duration
_YEAR_SPAN = 4096


@dataclass(frozen=True)
class Study:
    start: int
    end: int
    basis: StudyBasis = "policy_year"
    exposure_type: ExposureType = "initial"
    age_basis: AgeBasis = "last"


@dataclass(frozen=True, eq=False)
class Policies:
    """One entry per policy, with `birth` or `issue_age`. One in force has a far-off `exit`."""

    issue: Ints
    entry: Ints
    exit: Ints
    died: Flags
    group: Ints
    birth: Ints | None = None
    issue_age: Ints | None = None
    amount: Floats | None = None

    def where(self, keep: Flags | slice) -> "Policies":
        columns: dict[str, Any] = {
            name: column[keep] for name, column in vars(self).items() if column is not None
        }
        return Policies(**columns)

    def observed(self, study: Study) -> Flags:
        return (self.entry <= study.end) & (self.exit >= study.start)


@dataclass(frozen=True, eq=False)
class Totals:
    """Sums by cell. The rows of `sums` are deaths and exposure; with amounts, then deaths times
    amount, exposure times amount, and exposure times its square."""

    keys: Ints
    sums: Floats

    def labels(self) -> tuple[Ints, Ints, Ints, Ints]:
        """Each cell's group, age, year and duration, by which they are sorted."""
        rest, duration = np.divmod(self.keys, _SPAN)
        rest, year = np.divmod(rest, _YEAR_SPAN)
        group, age = np.divmod(rest, _SPAN)
        return group, age, year, duration


@dataclass(frozen=True, eq=False)
class _Period:
    """For each policy, a stretch of constant age and duration, and the rate year around it."""

    start: Ints | int
    stop: Ints | int
    rate_year_start: Ints
    rate_year_stop: Ints
    age: Ints
    duration: Ints


def merged(parts: Iterable[Totals]) -> Totals:
    keys, sums = zip(*((part.keys, part.sums) for part in parts), strict=True)
    return _sum_by(np.concatenate(keys), np.hstack(sums))


def expose(policies: Policies, study: Study) -> Totals:
    """Under initial exposure a death stays exposed to the end of its rate year, in its own cell."""
    inside = policies.where(policies.observed(study))
    parts = [Totals(np.zeros(0, np.int64), np.zeros((2 if inside.amount is None else 5, 0)))]
    for start in range(0, len(inside.issue), _BATCH):
        batch = merged(_expose_batch(inside.where(slice(start, start + _BATCH)), study))
        parts = [merged([*parts, batch])]
    return parts[0]


def _expose_batch(policies: Policies, study: Study) -> Iterator[Totals]:
    first, last = np.maximum(policies.entry, study.start), np.minimum(policies.exit, study.end)
    died = policies.died & (policies.exit <= study.end)
    anniversary = Recurring.of(policies.issue)
    birthday = _birthdays(policies, anniversary, study)
    by_policy_year = study.basis == "policy_year"
    lowest, highest = year_of(np.array([first.min(), last.max()])).tolist()
    for year in range(lowest - by_policy_year, highest + 1):
        # A policy year that starts in this year runs into the next.
        opens, closes = days_of_year(year)[0], days_of_year(year + 1 + by_policy_year)[0]
        active = np.flatnonzero((first < closes) & (last >= opens))
        split = _policy_years if by_policy_year else _exact_periods
        begins, ends, dies = first[active], last[active] + 1, died[active]
        for period in split(year, anniversary.where(active), birthday.where(active)):
            start, stop = np.maximum(begins, period.start), np.minimum(ends, period.stop)
            deaths = dies & (ends <= period.stop)
            covered = np.flatnonzero(stop > start)
            if study.exposure_type == "initial":
                stop = np.where(deaths, period.rate_year_stop, stop)
            exposure = (stop - start) / (period.rate_year_stop - period.rate_year_start)
            sums = [deaths[covered], exposure[covered]]
            if policies.amount is not None:
                amount = policies.amount[active[covered]]
                sums += [sums[0] * amount, sums[1] * amount, sums[1] * amount**2]
            age = period.age[covered]
            if age.size and not 0 <= age.min() <= age.max() < _SPAN - 1:
                raise MortalityError(
                    f"a policy's age is outside 0 to {OLDEST_INSURED}. Check its dates."
                )
            group = policies.group[active[covered]]
            totals = _sum_by((group * _SPAN + age) * _SPAN + period.duration[covered], sums)
            rest, duration = np.divmod(totals.keys, _SPAN)
            yield Totals((rest * _YEAR_SPAN + year) * _SPAN + duration, totals.sums)


def _birthdays(policies: Policies, anniversary: Recurring, study: Study) -> Recurring:
    """The days on which the age steps up: anniversaries, unless the basis is exact birthdays."""
    ages = policies.issue_age
    if policies.birth is not None:
        # The age nearest birthday is the age last birthday of someone six months older.
        birthday = Recurring.of(policies.birth, 6 if study.age_basis == "nearest" else 0)
        if study.basis == "exact":
            return birthday
        ages = birthday.completed_at(policies.issue)
    if ages is None:
        raise TypeError("policies need birth or issue_age")
    return Recurring(anniversary.first_year - ages, anniversary.slot)


def _policy_years(year: int, anniversary: Recurring, birthday: Recurring) -> Iterator[_Period]:
    start, stop = anniversary.in_year(year), anniversary.in_year(year + 1)
    yield _Period(
        start, stop, start, stop, year - birthday.first_year, year - anniversary.first_year + 1
    )


def _exact_periods(year: int, anniversary: Recurring, birthday: Recurring) -> Iterator[_Period]:
    renewal = anniversary.in_year(year)
    previous, this, following = (birthday.in_year(year + step) for step in (-1, 0, 1))
    opens, closes = (int(days_of_year(year + step)[0]) for step in (0, 1))
    cuts: list[Ints | int] = [opens, np.minimum(this, renewal), np.maximum(this, renewal), closes]
    for start, stop in pairwise(cuts):
        older = this <= start
        yield _Period(
            start,
            stop,
            np.where(older, this, previous),
            np.where(older, following, this),
            year - birthday.first_year - 1 + older,
            year - anniversary.first_year + (renewal <= start),
        )


def _sum_by(keys: Ints, weights: Iterable[Floats | Flags]) -> Totals:
    if keys.size and keys.max() < 16 * _SPAN**2:
        # Counting is much faster than sorting while there are few groups.
        distinct = np.flatnonzero(np.bincount(keys) > 0)
        sums = [np.bincount(keys, weight)[distinct] for weight in weights]
    else:
        distinct, position = np.unique(keys, return_inverse=True)
        sums = [np.bincount(position, weight, len(distinct)) for weight in weights]
    return Totals(distinct, np.array(sums, dtype=np.float64))
