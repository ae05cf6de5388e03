"""Rueff's approximation: one base table, read at an age that is shifted for each birth year."""

from dataclasses import dataclass

import numpy as np

from mortality_xl.core.errors import MortalityError
from mortality_xl.core.tables import Floats, Ints
from mortality_xl.core.valuation.benefits import Annuity, present_value
from mortality_xl.core.valuation.interest import Interest
from mortality_xl.core.valuation.lives import Basis


@dataclass(frozen=True)
class AgeShift:
    """The errors are those of the shifted annuity, relative to the generation's own."""

    shift: int
    mean_error: float
    largest_error: float


def annuity_values(basis: Basis, ages: Ints, interest: Interest) -> Floats:
    annuity = (Annuity(),)
    return np.array([present_value(annuity, basis.life(age), interest) for age in ages.tolist()])


def best_shift(exact: Floats, ages: Ints, base: Floats, base_ages: Ints) -> AgeShift:
    """The whole shift with the least squared relative error over `ages`."""
    if len(base_ages) < len(ages):
        raise MortalityError("it has fewer ages than are to be matched. Extend it.", "base")
    errors = np.lib.stride_tricks.sliding_window_view(base, len(ages)) / exact - 1
    best = int(np.argmin((errors**2).sum(axis=1)))
    error = errors[best]
    # At either end of the base table, a better shift may lie beyond it.
    if (best == 0 and error.max() < -0.02) or (best == len(errors) - 1 and error.min() > 0.02):
        raise MortalityError(
            f"its ages {base_ages[0]} to {base_ages[-1]} leave no room for the shift. Extend it, "
            "or narrow from_age and to_age.",
            "base",
        )
    shift = int(base_ages[best] - ages[0])
    return AgeShift(shift, float(error.mean()), float(error[np.argmax(np.abs(error))]))
