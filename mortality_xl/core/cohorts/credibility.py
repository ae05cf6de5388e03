"""Blend a home population's rates with a weighted mean of its neighbours'."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mortality_xl.core.errors import MortalityError
from mortality_xl.core.tables import Floats, Surface


@dataclass(frozen=True, eq=False)
class Counts:
    """Deaths and central exposure. Their `years` may be years of birth."""

    deaths: Surface
    exposure: Surface

    @property
    def rates(self) -> Floats:
        """NaN without exposure."""
        return self.deaths.values / np.where(self.exposure.values > 0, self.exposure.values, np.nan)


@dataclass(frozen=True, eq=False)
class Credible:
    """By age and year or cohort. A rate is NaN where nobody was exposed.

    One population with `effective_exposure` would have rates as precise as the credible ones.
    """

    home: Counts
    weights: Floats
    neighbours_rates: Floats
    credibility: Floats
    rates: Floats
    effective_exposure: Floats

    @property
    def deaths(self) -> Floats:
        blended = np.nan_to_num(self.rates) * self.home.exposure.values
        return np.where(self.credibility == 1, self.home.deaths.values, blended)


def neighbour_weights(home: Floats, neighbours: Floats) -> Floats:
    """The mix of neighbours nearest to the home rates, over the cells where all have a rate."""
    from scipy.optimize import nnls

    gaps = (neighbours - home).reshape(len(neighbours), -1)
    gaps = gaps[:, np.isfinite(gaps).all(axis=0)]
    if not gaps.size:
        raise MortalityError("no cell has exposure in every population. Choose other ages.")
    # The target for the sum only scales the solution, so dividing by that sum is exact.
    system = np.vstack([gaps.T / (np.linalg.norm(gaps) or 1.0), np.ones(len(gaps))])
    weights = nnls(system, np.append(np.zeros(gaps.shape[1]), 1.0))[0]
    return np.asarray(weights / weights.sum())


def credible_rates(home: Counts, neighbours: Sequence[Counts]) -> Credible:
    """All have the same ages and years. A neighbour is left out where it has no exposure."""
    own, exposure = home.rates, home.exposure.values
    if not neighbours:
        nothing = np.full(own.shape, np.nan)
        return Credible(home, np.empty(0), nothing, np.ones(own.shape), own, exposure)
    rates = np.array([one.rates for one in neighbours])
    exposures = np.array([one.exposure.values for one in neighbours])
    weights = neighbour_weights(own, rates)
    present = weights[:, None, None] * (exposures > 0)
    shares = _ratio(present, present.sum(axis=0), 0.0)
    mixed = (shares * np.nan_to_num(rates)).sum(axis=0)
    borrowed = np.tensordot(weights, exposures, 1)
    z = _ratio(exposure, exposure + borrowed, 1.0)
    blended = np.where(exposure + borrowed > 0, z * np.nan_to_num(own) + (1 - z) * mixed, np.nan)
    variance = _ratio(z**2, exposure, 0.0) + _ratio(((1 - z) * shares) ** 2, exposures, 0.0).sum(0)
    mixed = np.where(borrowed > 0, mixed, np.nan)
    return Credible(home, weights, mixed, z, blended, _ratio(np.ones(z.shape), variance, 0.0))


def _ratio(top: Floats, bottom: Floats, otherwise: float) -> Floats:
    return np.asarray(np.divide(top, bottom, out=np.full(top.shape, otherwise), where=bottom > 0))
