"""The rates that lie ahead of one life or of two, from any kind of table."""

from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

from mortality_xl.core.errors import MortalityError
from mortality_xl.core.life_tables.conversion import LOWEST_CLOSING_Q
from mortality_xl.core.projection.generation import Extension, diagonal, extended, missing_horizon
from mortality_xl.core.select_table import SelectTable
from mortality_xl.core.tables import Curve, Floats, Surface
from mortality_xl.core.valuation.adjustments import Shock, shocked_rates

Interpolation = Literal["udd", "constant_force"]
JointStatus = Literal["joint", "last_survivor", "reversionary"]


class Status(Protocol):
    """Whatever a benefit depends on: one life or two."""

    def survival(
        self, years: int | None, frequency: int = 1, interpolation: Interpolation = "udd"
    ) -> Floats:
        """The probability that it holds at times 0, 1/frequency, ... up to `years`.

        None means the whole of life. The result is shorter if the table ends sooner.
        """


@dataclass(frozen=True, eq=False)
class Life:
    """`shortfall` says why the rates do not reach the end of life, if they do not."""

    qx: Floats
    shortfall: str = ""
    argument: str = "table"

    def rates(self, years: int | None) -> Floats:
        """To outlast the table is to die at its last age."""
        if years is not None and years <= len(self.qx):
            return self.qx[:years]
        if self.shortfall:
            raise MortalityError(self.shortfall, self.argument)
        closed = self.qx.copy()
        closed[-1] = 1
        return closed

    def survival(
        self, years: int | None, frequency: int = 1, interpolation: Interpolation = "udd"
    ) -> Floats:
        qx = self.rates(years)
        alive = np.ones(len(qx) + 1)
        np.multiply.accumulate(1 - qx, out=alive[1:])
        if frequency == 1:
            return alive
        within = part_year_survival(qx[:, None], np.arange(frequency) / frequency, interpolation)
        return np.append(alive[:-1, None] * within, alive[-1])

    def survival_to(self, time: float, interpolation: Interpolation = "udd") -> float:
        """The probability of living `time` years, which need not be whole."""
        whole = int(time)
        qx = self.rates(int(np.ceil(time)))
        part_year = part_year_survival(qx[whole:], time - whole, interpolation)
        return float(np.prod(1 - qx[:whole]) * np.prod(part_year))


def part_year_survival(qx: Floats, part: Floats | float, interpolation: Interpolation) -> Floats:
    return 1 - part * qx if interpolation == "udd" else (1 - qx) ** part


@dataclass(frozen=True)
class Couple:
    """Two independent lives. `reversionary` holds while only the second is alive."""

    first: Life
    second: Life
    status: JointStatus

    def survival(
        self, years: int | None, frequency: int = 1, interpolation: Interpolation = "udd"
    ) -> Floats:
        curves = [
            life.survival(years, frequency, interpolation) for life in (self.first, self.second)
        ]
        length = max(map(len, curves))
        first, second = (np.pad(curve, (0, length - len(curve))) for curve in curves)
        if self.status == "joint":
            return (first * second)[: min(map(len, curves))]
        return second * (1 - first) + (first if self.status == "last_survivor" else 0)


@dataclass(frozen=True, eq=False)
class Basis:
    """A table of q, and how a life finds its way through it.

    On a surface a life follows its diagonal, from `start_year` or as one born in `birth_year`.
    """

    table: Curve | Surface | SelectTable
    start_year: int | None = None
    birth_year: int | None = None
    extend: Extension = "none"
    years_since_selection: int = 0
    shock: Shock | None = None
    argument: str = "table"

    def life(self, age: int) -> Life:
        table = self.table
        first, last = int(table.ages[0]), int(table.ages[-1])
        if not first <= age <= last:
            problem = f"it has no age {age}. Give an age from {first} to {last}."
            raise MortalityError(problem, self.argument)
        if isinstance(table, Curve):
            life = Life(table.values[age - first :])
        elif isinstance(table, SelectTable):
            life = Life(table.curve(age, self.years_since_selection).values)
        else:
            life = self._on_diagonal(table, age)
        shortfall = life.shortfall or _early_end(life.qx[-1], last)
        qx = shocked_rates(life.qx, self.shock) if self.shock else life.qx
        return Life(qx, shortfall, self.argument)

    def _on_diagonal(self, surface: Surface, age: int) -> Life:
        born = self.birth_year or (self.start_year or int(surface.years[0])) - age
        surface = extended(surface, born + int(surface.ages[-1]), self.extend)
        if not surface.years[0] <= born + age <= surface.years[-1]:
            raise MortalityError(
                f"it has no year {born + age}, in which the life is aged {age}. "
                f"Its years are {surface.years[0]} to {surface.years[-1]}.",
                self.argument,
            )
        rates = diagonal(surface, born)
        return Life(rates.values[age - rates.ages[0] :], missing_horizon(surface, born))


def _early_end(last_rate: float, last_age: int) -> str:
    """Unlike a life table, a valuation cannot use a broad open age: it needs each year's deaths."""
    if last_rate >= LOWEST_CLOSING_Q:
        return ""
    return (
        f"the table stops at age {last_age}, where q is only {last_rate:.3g}, but this value "
        "needs older ages. Extend it (CLOSE_TABLE), or give a term that ends within it."
    )
