"""The template for a Lee-Carter forecast."""

from dataclasses import replace
from typing import get_args

from mortality_xl.core.stochastic.forecast import JumpOff
from mortality_xl.core.stochastic.lee_carter import Estimator
from mortality_xl.workbooks.charts import BLUE, GREY, MID_BLUE, PALE_BLUE, RED, Axis
from mortality_xl.workbooks.live import Live, Term, live
from mortality_xl.workbooks.native import above, below, expression, lookup, options, over
from mortality_xl.workbooks.templates import common
from mortality_xl.workbooks.templates.page import (
    Basis,
    Chart,
    Line,
    Page,
    Setting,
    Template,
    points,
)

_LONGEST_HORIZON, _MOST_YEARS = 120, 200
_PATHS = 2000
_FAN = ((0.025, PALE_BLUE), (0.1, MID_BLUE), (0.9, MID_BLUE), (0.975, PALE_BLUE))
_SETTINGS = (
    common.SEX,
    Setting("first_age", "First age", 0, common.AGES),
    Setting("last_age", "Last age", 100, common.AGES),
    Setting("first_year", "First year", None, common.YEARS, "Leave it blank to take every year."),
    Setting("last_year", "Last year", None, common.YEARS),
    Setting("exclude_years", "Years without weight", None, (), "Such as 2020-2021.", "@"),
    Setting("method", "Estimator", "poisson", get_args(Estimator)),
    Setting("jump_off", "Start from rates as", "fitted", get_args(JumpOff)),
    Setting(
        "index_model",
        "Model of the index k",
        "drift",
        ("drift", "auto", "0 1 1", "1 1 0", "1 1 1"),
        "A random walk, the best ARIMA by BIC, or an order p d q.",
    ),
    Setting("horizon", "Years to forecast", 50, (1, _LONGEST_HORIZON)),
    common.CLOSING,
)
_DATA = ("sex", "first_age", "last_age", "first_year", "last_year")
_FIT = (*_DATA, "exclude_years", "method")


def _dynamics(page: Page, **more: Term) -> Live:
    return options(page.choices(*_FIT, "jump_off"), index=page["index_model"], **more)


def _forecast(page: Page, **more: Term) -> Live:
    counts = page["deaths"], page["exposure"]
    return live("LEECARTER_FORECAST", *counts, page["horizon"], _dynamics(page, **more))


def _calculate(page: Page) -> Basis:
    common.deaths_and_exposure(page)
    for setting in _SETTINGS:
        page.ask(setting)
    common.ask_for_export(page, projected=True)
    width = _LONGEST_HORIZON + 1
    forecast = page.result("forecast_rates", ("Forecast", "Median m"), _forecast(page), width=width)
    closed = live("CLOSE_TABLE", forecast, page["closing"])
    return Basis(page.result("projection", ("Closed", "q up to age 120"), closed, width=width))


def _report(page: Page) -> None:
    age = page.ask(Setting("shown_age", "Age in the fan charts", 65, common.AGES))
    page.ask(Setting("tested_years", "Years in the backtest", 10, (1, 50), "The last of the data."))
    _diagnostics(page)
    _fans(page, age)
    _backtest(page)
    # Smoothing reaches across ages, and the infants' rate would swamp the children's.
    adults = expression("MAX({0},20)", lambda first: max(first or 0, 20), page["first_age"])
    counts = live(
        "MORTALITY_COUNTS",
        page["deaths"],
        page["exposure"],
        options(page.choices(*_DATA), first_age=adults),
    )
    place = ("Improvement", "Yearly improvement in q: blue is a fall, and cohorts run diagonally")
    page.result(
        "improvement",
        place,
        live("IMPROVEMENT_RATES", counts),
        width=_MOST_YEARS,
        heat=(-0.04, 0, 0.06),
    )


def _diagnostics(page: Page) -> None:
    def fit(output: str) -> Live:
        chosen = options(page.choices(*_FIT))
        return live("MORTALITY_FIT", "lc", page["deaths"], page["exposure"], output, chosen)

    summary = page.result("fit_summary", ("Fit", "Summary"), fit("summary"), common.SUMMARY_ROWS)
    by_age = page.result("age_terms", ("Fit", "By age"), fit("age"))
    index = page.result("period_index", ("Fit", "By year"), fit("period"), _MOST_YEARS + 1)
    walk = live("ARIMA_FIT", index, "0,1,0", "tests")
    tests = page.result("index_tests", ("Fit", "Tests of the random walk"), walk, 5)
    place = ("Residuals", "Deviance residuals: red is more deaths than fitted")
    page.result("residuals", place, fit("residuals"), width=_MOST_YEARS + 1, heat=(4, 0, -4))
    dispersion = expression(
        'IFERROR({0}/({1}-{2}),"n/a")',
        lambda deviance, cells, parameters: deviance / (cells - parameters),
        *(lookup(summary, name) for name in ("deviance", "cells", "parameters")),
    )
    page.figure("Drift of k", lookup(summary, "drift"), "0.000")
    page.figure("Deviance per degree of freedom", dispersion)
    page.check(
        "The deviance is under twice its degrees of freedom",
        below(dispersion, 2),
        "One trend does not describe these data. See Residuals, and try a later first year.",
    )
    page.check(
        "The changes of k pass the Ljung-Box test at 1%",
        above(lookup(tests, "ljung_box", "p_value"), 0.01),
        "They are correlated, unlike those of a random walk. Consider the model auto.",
    )
    page.chart(
        "Period index",
        common.YEAR_AXIS,
        Axis("k", "0"),
        Line("k", points(index, "year", "kt", points=_MOST_YEARS), BLUE),
    )
    page.chart(
        "Response to the index",
        common.AGE_AXIS,
        Axis("b", "0.000"),
        Line("b", points(by_age, "age", "bx"), BLUE),
    )


def _fans(page: Page, age: Live) -> None:
    counts = page["deaths"], page["exposure"]
    taken = options(page.choices("sex", "first_year", "last_year"), first_age=age, last_age=age)
    observed = points(
        live("MORTALITY_COUNTS", *counts, taken), "year", "mx", log="yes", points=_MOST_YEARS
    )
    median = points(
        _forecast(page, history="yes"),
        "year",
        "mx",
        age=age,
        log="yes",
        points=_MOST_YEARS + _LONGEST_HORIZON,
    )
    limits = (
        Line(
            f"{level:.1%}",
            points(_forecast(page, quantile=level), "year", "mx", age=age, log="yes"),
            colour,
        )
        for level, colour in _FAN
    )
    lines = Line("Observed", observed, GREY, "dots"), Line("Median", median, BLUE), *limits
    page.charts.insert(
        0, Chart("Death rate at the chosen age", common.YEAR_AXIS, common.M_AXIS, lines)
    )

    levels = " ".join(str(level) for level in sorted([0.5, *dict(_FAN)]))
    chosen = _dynamics(page, age=age, final_age=120, paths=_PATHS, quantiles=levels)
    paths = live(
        "MORTALITY_SIMULATION", "lc", *counts, page["horizon"], "period_expectancy", chosen
    )
    place = ("Expectancy", "Period life expectancy at the chosen age, by simulation")
    spread = page.result("expectancy", place, paths, _LONGEST_HORIZON + 1)
    fan = [
        Line(f"{level:.1%}", points(spread, "year", f"quantile_{level}"), colour)
        for level, colour in sorted([(0.5, BLUE), *_FAN])
    ]
    page.charts.insert(
        1,
        Chart(
            "Life expectancy at the chosen age",
            common.YEAR_AXIS,
            Axis("Remaining years", "0.0"),
            fan,
        ),
    )
    for label, year in (("first", "MIN"), ("last", "MAX")):
        found = lookup(spread, over(year, spread, "year"), "quantile_0.5")
        page.figure(f"Life expectancy at the chosen age, {label} forecast year", found)
    born = options(start_year=page["valuation_year"], extend=page["extend"])
    annuity = live("ANNUITY", page["projection"], age, page["interest"], born)
    page.figure("Annuity at that age in the valuation year", annuity, "0.000")


def _backtest(page: Page) -> None:
    last = over("MAX", page["period_index"], "year")
    fit_to = expression("{0}-{1}", lambda year, tested: year - tested, last, page["tested_years"])

    def backtest(output: str) -> Live:
        counts = page["deaths"], page["exposure"]
        return live("MORTALITY_BACKTEST", "lc", *counts, fit_to, output, _dynamics(page))

    summary = page.result(
        "backtest", ("Backtest", "All tested years"), backtest("summary"), common.SUMMARY_ROWS
    )
    yearly = page.result("backtest_by_year", ("Backtest", "By year"), backtest("year"), 51)
    coverage = lookup(summary, "coverage_with_noise")
    page.figure(
        "Backtest: actual over expected deaths", lookup(summary, "actual_over_expected"), "0.000"
    )
    page.figure("Backtest: rates within the 95% interval", coverage, "0%")
    page.check(
        "In the backtest, over 85% of the rates lie within the 95% interval",
        above(coverage, 0.85),
        "The intervals would have been too narrow. Do not rely on them alone for capital.",
    )
    page.chart(
        "Backtest",
        replace(common.YEAR_AXIS, title="Tested year"),
        Axis("Ratio or share", "0.00"),
        Line(
            "Actual over expected", points(yearly, "year", "actual_over_expected"), BLUE, "marked"
        ),
        Line("Coverage", points(yearly, "year", "coverage_with_noise"), RED, "marked"),
    )
    page.chart(
        "Level of mortality",
        common.AGE_AXIS,
        Axis("a, the mean of ln m", "0"),
        Line("a", points(page["age_terms"], "age", "ax"), BLUE),
    )


TEMPLATE = Template(
    "lee-carter",
    "Lee-Carter forecast",
    "Fits the Lee-Carter model, forecasts with limits, and tests the model on the recent past.",
    _calculate,
    _report,
)
