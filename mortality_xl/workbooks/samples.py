"""The simulated sample data as rows of cells."""

from mortality_xl.cells.results import column_rows
from mortality_xl.cells.values import Rows
from mortality_xl.core import simulated
from mortality_xl.core.simulated import OneSex

SEXES: tuple[OneSex, OneSex] = ("male", "female")


def population_records() -> Rows:
    """Both sexes' deaths and central exposure by year and age."""
    rows: Rows = [["sex", "year", "age", "deaths", "exposure"]]
    for sex in SEXES:
        deaths, exposure = (counts.values.T.tolist() for counts in simulated.population(sex))
        for year, died, exposed in zip(simulated.YEARS.tolist(), deaths, exposure, strict=True):
            by_age = zip(simulated.AGES.tolist(), died, exposed, strict=True)
            rows += [[sex, year, *cells] for cells in by_age]
    return rows


def portfolio_records() -> Rows:
    body: Rows = []
    for sex in SEXES:
        header, *records = column_rows(vars(simulated.portfolio(sex)))
        body += [[sex, *record] for record in records]
    return [["sex", *header], *body]
