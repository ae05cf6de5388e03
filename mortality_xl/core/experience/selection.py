"""Selection factors: a portfolio's deaths over those that a reference table expects."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv

from mortality_xl.core.errors import MortalityError
from mortality_xl.core.tables import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class Experience:
    """One entry per record. A segment is any set of records that shares its factors."""

    segment: Ints
    duration: Ints
    deaths: Floats
    exposure: Floats
    expected: Floats


@dataclass(frozen=True, eq=False)
class Factors:
    """One entry per segment, or per segment and duration. NaN marks an undefined figure."""

    segment: Ints
    duration: Ints
    deaths: Floats
    exposure: Floats
    expected: Floats

    @property
    def factor(self) -> Floats:
        return self._per_expected(self.deaths)

    def limits(self, confidence: float) -> tuple[Floats, Floats]:
        """Exact (Garwood) Poisson limits of the factor, with the expected deaths held fixed."""
        tail = (1 - confidence) / 2
        lower = np.where(self.deaths > 0, gammaincinv(self.deaths, tail), 0.0)
        upper = gammaincinv(self.deaths + 1, 1 - tail)
        return self._per_expected(lower), self._per_expected(upper)

    def _per_expected(self, deaths: Floats) -> Floats:
        return deaths / np.where(self.expected > 0, self.expected, np.nan)


def level_factors(experience: Experience, select_period: int = 0) -> Factors:
    """f = sum D / sum qE per segment, over the durations past the select period."""
    ultimate = experience.duration > select_period
    if not ultimate.any():
        raise MortalityError(
            f"no record has a duration past the select period of {select_period} years, so "
            "there is no level to measure. Shorten select_period."
        )
    count = int(experience.segment.max()) + 1
    totals = _totals(experience, ultimate, experience.segment[ultimate], count)
    return Factors(np.arange(count), np.full(count, select_period + 1), *totals)


def initial_factors(experience: Experience, select_period: int) -> Factors:
    """z = sum D / sum f q E per segment and duration within the select period."""
    level = level_factors(experience, select_period)
    select = experience.duration <= select_period
    if not select.any():
        raise MortalityError(
            f"no record has a duration from 1 to {select_period}, so there is no initial "
            "selection to measure. Lengthen select_period."
        )
    slot = experience.segment[select] * select_period + experience.duration[select] - 1
    count = len(level.segment) * select_period
    deaths, exposure, expected = _totals(experience, select, slot, count)
    segment, offset = np.divmod(np.arange(count), select_period)
    return Factors(segment, offset + 1, deaths, exposure, expected * level.factor[segment])


def _totals(
    experience: Experience, used: Flags, slot: Ints, count: int
) -> tuple[Floats, Floats, Floats]:
    deaths, exposure, expected = (
        np.bincount(slot, values[used], count).astype(np.float64)
        for values in (experience.deaths, experience.exposure, experience.expected)
    )
    return deaths, exposure, expected
