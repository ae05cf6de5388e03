"""Simulated sample data at about Czech levels: a population and an insured portfolio.

No figure here is an observation. The curves are set so that life expectancy at birth runs from
about 67.5 to 76.3 years for men and from 75.4 to 82.1 for women, as in Czechia from 1990 to 2019.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from mortality_xl.core.life_tables.conversion import Conversion
from mortality_xl.core.tables import Floats, Ints, Surface

OneSex = Literal["male", "female"]

AGES = np.arange(106)
YEARS = np.arange(1990, 2020)
DEFAULT_SEED = 2019
LEVEL_FACTORS = {"male": 0.70, "female": 0.80}
INITIAL_FACTORS = (0.45, 0.60, 0.75, 0.85, 0.95)

_BIRTHS_PER_SEX = 65_000
_INSURED_AGES = np.arange(30, 80)
_INSURED_YEARS = YEARS[-5:]


@dataclass(frozen=True)
class _Shape:
    infant: float
    accident_hump: float
    rate_at_70: float
    ageing: float
    improvement_at_60: float


_SHAPES = {
    "male": _Shape(0.0028, 0.00040, 0.0301, 0.098, 0.0255),
    "female": _Shape(0.0023, 0.00008, 0.0163, 0.118, 0.0250),
}


@dataclass(frozen=True, eq=False)
class Portfolio:
    """Deaths and initial exposure. The last duration pools all years past the select period."""

    age: Ints
    year: Ints
    duration: Ints
    deaths: Floats
    exposure: Floats


def _generator(seed: int, sex: OneSex, stream: int) -> np.random.RandomState:
    # Unlike Generator, RandomState keeps its stream from one NumPy release to the next.
    return np.random.RandomState([seed, list(_SHAPES).index(sex), stream])


def true_rates(sex: OneSex, seed: int = DEFAULT_SEED) -> Surface:
    """The m from which deaths are drawn: a Lee-Carter surface."""
    shape = _SHAPES[sex]
    senescent = shape.rate_at_70 * np.exp(shape.ageing * (AGES - 70))
    latest = (
        shape.infant / (1 + AGES) ** 3.5
        + 0.00006
        + shape.accident_hump * np.exp(-(np.log((AGES + 1) / 25) ** 2) / 0.12)
        + senescent / (1 + 0.6 * senescent)
    )
    improvement = shape.improvement_at_60 * np.interp(AGES, [0, 30, 70, 105], [1.9, 1.1, 1, 0.1])
    noise = _generator(seed, sex, 0).normal(0, 0.7, len(YEARS)).cumsum()
    # Tied down at both ends, so that any seed keeps the calibration.
    years_back = YEARS[-1] - YEARS + noise - np.linspace(noise[0], noise[-1], len(YEARS))
    return Surface("mx", AGES, YEARS, latest[:, None] * np.exp(np.outer(improvement, years_back)))


def population(sex: OneSex, seed: int = DEFAULT_SEED) -> tuple[Surface, Surface]:
    """Deaths and central exposure of a stationary population."""
    rates = true_rates(sex, seed).values
    exposure = np.round(_BIRTHS_PER_SEX * np.exp(rates / 2 - rates.cumsum(axis=0)), 1)
    exposure = np.maximum(exposure, 5.0)
    deaths = _generator(seed, sex, 1).poisson(exposure * rates).astype(np.float64)
    return Surface("deaths", AGES, YEARS, deaths), Surface("exposure", AGES, YEARS, exposure)


def portfolio(sex: OneSex, seed: int = DEFAULT_SEED) -> Portfolio:
    """Insured lives who die at LEVEL_FACTORS times INITIAL_FACTORS times the population's q."""
    factors = np.array([*INITIAL_FACTORS, 1.0])
    grids = np.meshgrid(_INSURED_YEARS, _INSURED_AGES, np.arange(len(factors)), indexing="ij")
    year, age, elapsed = (grid.ravel() for grid in grids)
    in_force = np.where(elapsed < len(INITIAL_FACTORS), 0.9**elapsed, 4.0)
    lives = np.round(2500 * in_force * np.exp(-(((age - 48) / 20) ** 2))).astype(np.int64)
    qx = Conversion().to_qx(true_rates(sex, seed)).values[age, year - YEARS[0]]
    deaths = _generator(seed, sex, 2).binomial(lives, LEVEL_FACTORS[sex] * factors[elapsed] * qx)
    return Portfolio(age, year, elapsed + 1, deaths.astype(np.float64), lives.astype(np.float64))


def projection(sex: OneSex) -> Surface:
    """The mean trend of `true_rates`, continued for 40 years."""
    rates, ahead = true_rates(sex).values, np.arange(1, 41)
    factors = (rates[:, -1] / rates[:, 0]) ** (1 / (len(YEARS) - 1))
    values = rates[:, -1:] * factors[:, None] ** ahead
    return Surface("mx", AGES, YEARS[-1] + ahead, values.round(7))


def old_age_deaths(sex: OneSex, country: int, seed: int = DEFAULT_SEED) -> Surface:
    """At ages 70 to 110+ in 1956-2015, of cohorts that die by a logistic law. Country 0 is home."""
    size, level = ((25_000, 1.0), (60_000, 0.97), (25_000, 1.08), (9_000, 1.02))[country]
    ages, years = np.arange(70, 111), np.arange(1956, 2016)
    random, shape = _generator(seed, sex, 3 + country), _SHAPES[sex]
    deaths = np.zeros((len(ages), len(years)))
    for born in range(years[0] - ages[-1] - 1, years[-1] - ages[0] + 1):
        odds = (
            2
            * level
            * shape.rate_at_70
            * np.exp(shape.ageing * (ages - 69.5) - 0.004 * (born - 1890))
        )
        # Each age is passed in two calendar years, half a year in each.
        alive = np.exp(-np.repeat(odds / (1 + odds), 2).cumsum() / 2)
        died = random.multinomial(size, -np.diff([1, *alive[:-1], 0]))
        row = np.repeat(np.arange(len(ages)), 2)
        column = born + ages[row] + np.tile([0, 1], len(ages)) - years[0]
        seen = (column >= 0) & (column < len(years))
        deaths[row[seen], column[seen]] += died[seen]
    return Surface("deaths", ages, years, deaths, open_age=True)
