"""The Lee-Carter forecast."""

from dataclasses import dataclass
from typing import Literal

from mortality_xl.cells.blocks import Block
from mortality_xl.cells.mortality import count_surfaces
from mortality_xl.cells.options import AgeOptions, SexOption, YearOptions, option
from mortality_xl.cells.results import surface_rows
from mortality_xl.cells.scalars import Horizon, Proportion
from mortality_xl.cells.values import Rows
from mortality_xl.core.projection.forecast import JumpOff, forecast_lee_carter
from mortality_xl.core.projection.lee_carter import Estimator, fit_lee_carter
from mortality_xl.formulas.registry import formula


@dataclass(frozen=True, kw_only=True)
class LeeCarterOptions(SexOption, AgeOptions, YearOptions):
    method: Estimator = option(
        "poisson",
        "poisson maximises the likelihood and copes with cells without deaths. svd and sum "
        "(Haberman-Russolillo) work on ln m and need deaths in every cell.",
    )
    jump_off: JumpOff = option(
        "fitted",
        "The last year's rates that the forecast starts from. With observed, an age without "
        "deaths in that year stays at 0 for ever.",
    )
    index: Literal["drift"] = option("drift", "The model for k: a random walk with drift.")
    quantile: Proportion = option(
        0.5, "The quantile of each rate: 0.025 and 0.975 bound a 95% interval."
    )
    history: bool = option(
        False, "Put the years of the data in front, fitted or observed as jump_off says."
    )


@formula
def leecarter_forecast(
    deaths: Block, exposure: Block, horizon: Horizon, *, options: LeeCarterOptions
) -> Rows:
    """Forecast central death rates with the Lee-Carter model.

    Fits ln m(x,t) = a(x) + b(x) k(t) with sum b = 1 and sum k = 0, and continues k as a random
    walk with drift. Returns an `mx` surface: ages down, forecast years across.

    Quantiles allow for the noise in k and for the uncertain drift, but not for error in a and b.

    Args:
        deaths: Deaths, with ages down and years across, or as records with year and age.
        exposure: Central exposure (person-years) for the same ages and years.
        horizon: The number of years to forecast.

    Example:
        =LEECARTER_FORECAST(deaths, exposure, 30, "first_age=40; quantile=0.975")
    """
    fit = fit_lee_carter(*count_surfaces(deaths, exposure, options.scope), options.method)
    return surface_rows(
        forecast_lee_carter(fit, horizon, options.jump_off, options.quantile, options.history)
    )
