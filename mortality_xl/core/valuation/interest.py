"""Discounting, at a flat rate or along a curve of yearly compounded spot rates."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from mortality_xl.core.errors import MortalityError
from mortality_xl.core.tables import Floats

SpotExtension = Literal["none", "spot", "forward"]


def _check_rate(rate: float, place: str) -> None:
    if rate <= -1:
        raise MortalityError(f"{place} is {rate:.4%}. It must be above -100%.", "interest")
    if rate >= 1:
        raise MortalityError(f"{place} is {rate:g}. Write 4% or 0.04, not 4.", "interest")


@dataclass(frozen=True)
class FlatRate:
    rate: float

    def __post_init__(self) -> None:
        _check_rate(self.rate, "the rate")

    def discount(self, times: Floats) -> Floats:
        return (1 + self.rate) ** -times


@dataclass(frozen=True, eq=False)
class SpotCurve:
    """Forward rates are constant between terms. Beyond the last, `extend` says what stays."""

    terms: Floats
    rates: Floats
    extend: SpotExtension = "none"

    def __post_init__(self) -> None:
        unordered = np.diff(self.terms, prepend=0) <= 0
        if unordered.any():
            raise MortalityError(
                f"term {self.terms[unordered][0]:g} is repeated or not above 0. Give each term, "
                "in years, once.",
                "interest",
            )
        for index in (np.argmin(self.rates), np.argmax(self.rates)):
            _check_rate(self.rates[index], f"the rate at term {self.terms[index]:g}")

    def discount(self, times: Floats) -> Floats:
        terms = np.append(0.0, self.terms)
        growth = terms * np.log1p(np.append(0.0, self.rates))
        beyond = np.maximum(times - terms[-1], 0)
        if self.extend == "none" and beyond.any():
            raise MortalityError(
                f"the spot curve ends at term {terms[-1]:g}, but payments run to {times.max():g}. "
                "Extend it, or set extend_spot=forward or extend_spot=spot.",
                "interest",
            )
        start = -2 if self.extend == "forward" else 0
        last_force = (growth[-1] - growth[start]) / (terms[-1] - terms[start])
        return np.asarray(np.exp(-np.interp(times, terms, growth) - last_force * beyond))


Interest = FlatRate | SpotCurve
