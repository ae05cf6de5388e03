"""The Poisson deviance, which every fit to deaths and exposure minimises."""

import numpy as np
from scipy.special import kl_div

from mortality_xl.core.tables import Floats


def deviance(deaths: Floats, expected: Floats) -> float:
    """A cell without deaths adds twice its expected deaths."""
    return float(2 * kl_div(deaths, expected).sum())


def deviance_residuals(deaths: Floats, expected: Floats) -> Floats:
    """Signed roots of each cell's deviance, kept precise where the two nearly agree."""
    has_deaths = deaths > 0
    excess = np.divide(expected - deaths, deaths, out=np.zeros(deaths.shape), where=has_deaths)
    with np.errstate(divide="ignore"):
        half = np.where(has_deaths, deaths * (excess - np.log1p(excess)), expected)
    return np.asarray(np.sign(deaths - expected) * np.sqrt(2 * np.maximum(half, 0)))
