"""Forecast rates from a Lee-Carter fit."""

from dataclasses import replace
from typing import Literal

import numpy as np
from scipy.special import ndtri

from mortality_xl.core.counts import crude_rates
from mortality_xl.core.projection.lee_carter import LeeCarterFit
from mortality_xl.core.projection.random_walk import fit_random_walk
from mortality_xl.core.tables import Floats, Surface

JumpOff = Literal["fitted", "observed"]


def forecast_lee_carter(
    fit: LeeCarterFit,
    horizon: int,
    jump_off: JumpOff = "fitted",
    quantile: float = 0.5,
    history: bool = False,
) -> Surface:
    """m for the `horizon` years after the data, with k a random walk with drift.

    `quantile` is that of each rate on its own. `history` puts the data years in front, with
    fitted or observed rates as `jump_off` says.
    """
    walk = fit_random_walk(fit.kt)
    # Where b is negative, a high rate comes from a low k.
    margin = ndtri(quantile) * np.outer(np.abs(fit.bx), walk.standard_error(horizon))
    change = np.outer(fit.bx, walk.expected_change(horizon)) + margin

    past = _past_rates(fit, jump_off, slice(None) if history else slice(-1, None))
    rates = past[:, -1:] * np.exp(change)
    years = fit.deaths.years[-1] + np.arange(1, horizon + 1)
    if history:
        rates, years = np.hstack([past, rates]), np.concatenate([fit.deaths.years, years])
    return Surface("mx", fit.deaths.ages, years, rates, fit.deaths.open_age)


def _past_rates(fit: LeeCarterFit, jump_off: JumpOff, columns: slice) -> Floats:
    if jump_off == "fitted":
        return fit.fitted[:, columns]
    deaths, exposure = (
        replace(counts, years=counts.years[columns], values=counts.values[:, columns])
        for counts in (fit.deaths, fit.exposure)
    )
    return crude_rates(deaths, exposure).values
