"""A generation's rates: the diagonal of a surface."""

from typing import Literal

import numpy as np

from mortality_xl.core.errors import MortalityError
from mortality_xl.core.projection.trend import project
from mortality_xl.core.tables import Curve, Surface

Extension = Literal["none", "hold", "trend"]


def period_table(surface: Surface, year: int) -> Curve:
    if not surface.years[0] <= year <= surface.years[-1]:
        raise MortalityError(
            f"it has no year {year}. Choose one from {surface.years[0]} to {surface.years[-1]}."
        )
    values = surface.values[:, year - surface.years[0]]
    return Curve(surface.kind, surface.ages, values, surface.open_age)


def generation_table(surface: Surface, birth_year: int, extend: Extension = "none") -> Curve:
    """q(x, birth year + x), from the first age that the surface covers to its last age."""
    surface = extended(surface, birth_year + int(surface.ages[-1]), extend)
    if shortfall := missing_horizon(surface, birth_year):
        raise MortalityError(shortfall)
    return diagonal(surface, birth_year)


def diagonal(surface: Surface, birth_year: int) -> Curve:
    """As much of the generation as the surface holds."""
    columns = birth_year + surface.ages - surface.years[0]
    rows = np.flatnonzero((columns >= 0) & (columns < len(surface.years)))
    if rows.size == 0:
        raise MortalityError(
            f"it holds no rate for those born in {birth_year}. Choose a birth year from "
            f"{surface.years[0] - surface.ages[-1]} to {surface.years[-1] - surface.ages[0]}."
        )
    is_open = surface.open_age and bool(rows[-1] == len(surface.ages) - 1)
    return Curve(surface.kind, surface.ages[rows], surface.values[rows, columns[rows]], is_open)


def missing_horizon(surface: Surface, birth_year: int) -> str:
    """What to tell the user if the surface ends before the generation does."""
    needed = birth_year + surface.ages[-1]
    if needed <= surface.years[-1]:
        return ""
    return (
        f"it ends in {surface.years[-1]}, but those born in {birth_year} reach age "
        f"{surface.ages[-1]} in {needed}. Project to {needed} (a horizon "
        f"{needed - surface.years[-1]} years longer), or set extend=trend or extend=hold."
    )


def extended(surface: Surface, last_year: int, extend: Extension) -> Surface:
    """Continue a q surface with its last rates (`hold`) or its last yearly change (`trend`)."""
    end = int(surface.years[-1])
    if extend == "none" or last_year <= end:
        return surface
    last = period_table(surface, end)
    factors = np.ones(len(last.ages))
    if extend == "trend":
        if len(surface.years) < 2:
            raise MortalityError("one year shows no trend. Give more years, or set extend=hold.")
        previous = surface.values[:, -2]
        factors = np.divide(last.values, previous, out=factors, where=previous > 0)
    later = project(
        last, Curve("factor", last.ages, factors), end, np.arange(end + 1, last_year + 1)
    )
    years = np.concatenate([surface.years, later.years])
    values = np.hstack([surface.values, later.values])
    return Surface("qx", surface.ages, years, values, surface.open_age)
