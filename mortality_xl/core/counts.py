"""Deaths with their exposure: the checks that every method needs, and crude rates."""

from dataclasses import replace

import numpy as np

from mortality_xl.core.errors import MortalityError
from mortality_xl.core.tables import Floats, Surface, Table, require_same_labels


def check_counts(deaths: Table, exposure: Table) -> None:
    """Refuse counts that do not belong together."""
    names = ("deaths", "exposure")
    require_same_labels(deaths.ages, exposure.ages, "age", names)
    if isinstance(deaths, Surface) and isinstance(exposure, Surface):
        require_same_labels(deaths.years, exposure.years, "year", names)
    if deaths.open_age != exposure.open_age:
        raise MortalityError(
            f"only one of deaths and exposure has the open age {deaths.ages[-1]}+. "
            f"Label both alike, or set last_age={deaths.ages[-1] - 1}."
        )
    check_not_swapped(deaths.values, exposure.values)
    unexposed = (deaths.values > 0) & (exposure.values == 0)
    if unexposed.any():
        raise MortalityError(
            f"there are deaths but no exposure at {deaths.place(unexposed)}. "
            "Correct the data, or leave that age out with last_age."
        )


def check_not_swapped(deaths: Floats, exposure: Floats) -> None:
    """Only a handful of the very oldest lives can show more deaths than years lived."""
    if deaths.sum() > exposure.sum():
        raise MortalityError(
            f"deaths ({deaths.sum():.10g} in all) exceed exposure ({exposure.sum():.10g}). "
            "Check that the two are not swapped, and that exposure is not in thousands."
        )


def to_central(deaths: Table, initial: Table) -> Table:
    """Initial exposure less D/2. Where late entrants died that can leave nothing, so half stays."""
    check_counts(deaths, initial)
    return replace(
        initial, values=np.maximum(initial.values - deaths.values / 2, initial.values / 2)
    )


def crude_rates(deaths: Table, exposure: Table) -> Table:
    """The central rate m = D / E."""
    check_counts(deaths, exposure)
    empty = exposure.values == 0
    if empty.any():
        raise MortalityError(
            f"there is no exposure at {exposure.place(empty)}, so it has no rate. "
            "Leave that age out with last_age or first_age."
        )
    return replace(deaths, kind="mx", values=deaths.values / exposure.values)
