"""The Lee-Carter model: ln m(x,t) = a(x) + b(x) k(t), with sum b = 1 and sum k = 0."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from mortality_xl.core.cache import cached_by_content
from mortality_xl.core.counts import check_counts
from mortality_xl.core.errors import MortalityError
from mortality_xl.core.graduation.poisson import deviance
from mortality_xl.core.projection.poisson_newton import Terms, maximise_likelihood
from mortality_xl.core.tables import Floats, Surface, read_only

Estimator = Literal["poisson", "svd", "sum"]


@dataclass(frozen=True, eq=False)
class LeeCarterFit:
    deaths: Surface
    exposure: Surface
    ax: Floats
    bx: Floats
    kt: Floats

    @property
    def fitted(self) -> Floats:
        """The model's m, by age and year."""
        return np.exp(self.ax[:, None] + np.outer(self.bx, self.kt))

    @property
    def deviance(self) -> float:
        return deviance(self.deaths.values, self.exposure.values * self.fitted)


@cached_by_content(size=32)
def fit_lee_carter(deaths: Surface, exposure: Surface, method: Estimator) -> LeeCarterFit:
    """Estimate by Poisson likelihood, singular value decomposition or column sums."""
    check_counts(deaths, exposure)
    if len(deaths.years) < 3:
        raise MortalityError(
            f"the model needs at least 3 years of data, not {len(deaths.years)}. Give more years."
        )
    if method == "poisson":
        ax, bx, kt = _by_likelihood(deaths, exposure)
    else:
        estimate = {"svd": _by_singular_values, "sum": _by_column_sums}[method]
        ax, bx, kt = estimate(_log_rates(deaths, exposure, method))
    return LeeCarterFit(deaths, exposure, *map(read_only, _constrained(ax, bx, kt)))


def _log_rates(deaths: Surface, exposure: Surface, method: str) -> Floats:
    empty = deaths.values == 0
    if empty.any():
        raise MortalityError(
            f"there are no deaths at {deaths.place(empty)}, and method {method} takes the "
            "logarithm of every rate. Use method=poisson, which copes with such cells.",
            "deaths",
        )
    return np.log(deaths.values / exposure.values)


def _by_singular_values(log_rates: Floats) -> Terms:
    ax = log_rates.mean(axis=1)
    left, singular, right = np.linalg.svd(log_rates - ax[:, None], full_matrices=False)
    return ax, left[:, 0], singular[0] * right[0]


def _by_column_sums(log_rates: Floats) -> Terms:
    ax = log_rates.mean(axis=1)
    centred = log_rates - ax[:, None]
    kt = centred.sum(axis=0)
    return ax, centred @ kt / (kt @ kt or 1.0), kt


def _by_likelihood(deaths: Surface, exposure: Surface) -> Terms:
    _require_deaths_throughout(deaths)
    actual, exposed = deaths.values, exposure.values
    # The start needs a logarithm in every cell: half a death pulls thin ones to the age's mean.
    mean_rate = (actual.sum(axis=1) / exposed.sum(axis=1))[:, None]
    start = _by_column_sums(np.log((actual + 0.5) / (exposed + 0.5 / mean_rate)))
    return start if _is_flat(start[2]) else maximise_likelihood(deaths, exposure, start)


def _require_deaths_throughout(deaths: Surface) -> None:
    """The likelihood has no maximum when an age or a year has no deaths at all."""
    for word, labels, axis in (("age", deaths.ages, 1), ("year", deaths.years, 0)):
        empty = deaths.values.sum(axis=axis) == 0
        if empty.any():
            raise MortalityError(
                f"{word} {labels[empty][0]} has no deaths at all, so its level cannot be "
                f"estimated. Leave it out with first_{word} or last_{word}.",
                "deaths",
            )


def _is_flat(kt: Floats) -> bool:
    return bool(np.abs(kt).max() < 1e-10)


def _constrained(ax: Floats, bx: Floats, kt: Floats) -> Terms:
    if _is_flat(kt):
        # Rates that never change leave b free; equal shares are as good as any.
        return ax, np.full(len(ax), 1 / len(ax)), np.zeros(len(kt))
    total = bx.sum()
    if abs(total) < 1e-9 * np.abs(bx).sum():
        raise MortalityError(
            "mortality rises at some ages just as it falls at others, so b cannot add up to 1. "
            "Fit a narrower range with first_age and last_age."
        )
    return ax + bx * kt.mean(), bx / total, (kt - kt.mean()) * total
