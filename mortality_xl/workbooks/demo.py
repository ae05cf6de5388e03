"""The demo workbook: the formulas at work on simulated data."""

from dataclasses import dataclass

from mortality_xl.cells.values import Rows
from mortality_xl.core import simulated
from mortality_xl.workbooks import samples
from mortality_xl.workbooks.book import Book, Sheet
from mortality_xl.workbooks.charts import BLUE, RED, Axis, ChartData, Series, add_chart
from mortality_xl.workbooks.live import Area, Live, live
from mortality_xl.workbooks.samples import SIMULATED

FIRST_YEAR, TABLE_YEAR = simulated.YEARS[[0, -1]].tolist()
HORIZON = 30
FINAL_YEAR = TABLE_YEAR + HORIZON
SELECT_PERIOD = len(simulated.INITIAL_FACTORS)

_TOP = 4
_PEOPLE = {"male": "Men", "female": "Women"}
_COLOURS = {"male": BLUE, "female": RED}
_GUIDE = (
    "Every result is a live formula: select the top left cell of a table to see it.",
    "Change a yellow cell on Population or Portfolio, and the results follow.",
    "Recalculating needs the add-in: run mortality-xl install for Excel on Windows,",
    "or mortality-xl install --libreoffice.",
)


@dataclass(frozen=True)
class Demo:
    content: bytes
    key_figures: Rows


@dataclass(frozen=True)
class _Results:
    """Where one sex's results are."""

    table: Area
    final_table: Area
    forecast: Area
    low: Area
    high: Area
    level: Area
    initial: Area


def build_demo() -> Demo:
    book = Book("mortality-xl demo (simulated data)")
    summary = book.sheet("Summary")
    sheets = {
        sex: [book.sheet(f"{topic} {_PEOPLE[sex].lower()}") for topic in ("Tables", "Forecast")]
        for sex in samples.SEXES
    }
    selection = book.sheet("Selection")
    selection.heading("Selection factors of the portfolio", SIMULATED)
    selection.widths(*[12] * 10)
    population = _data(book.sheet("Population"), samples.population_records(), "Central exposure.")
    portfolio = _data(
        book.sheet("Portfolio"),
        samples.portfolio_records(),
        f"Initial exposure. Duration {SELECT_PERIOD + 1} stands for all later years.",
    )

    results: dict[str, _Results] = {}
    for index, (sex, (tables_sheet, forecast_sheet)) in enumerate(sheets.items()):
        forecast, low, high = _forecasts(forecast_sheet, sex, population)
        table, final_table = _life_tables(tables_sheet, sex, population, forecast)
        top = _TOP + index * (SELECT_PERIOD + 8)
        level, initial = _selection(selection, top, sex, portfolio, population)
        results[sex] = _Results(table, final_table, forecast, low, high, level, initial)

    key_figures = _summary(summary, results)
    _charts(summary, ChartData(book.sheet("Chart data"), SIMULATED), results)
    return Demo(book.finish(), key_figures)


def _data(sheet: Sheet, rows: Rows, note: str) -> Area:
    sheet.heading(f"Simulated {sheet.name.lower()}", SIMULATED)
    sheet.write(2, 0, note, "note")
    sheet.widths(*[12] * len(rows[0]))
    sheet.native.set_portrait()
    sheet.native.freeze_panes(_TOP + 1, 0)
    sheet.native.repeat_rows(_TOP)
    return sheet.table(_TOP, 0, rows, sheet.name.lower(), "input")


def _titled(sheet: Sheet, top: int, left: int, title: str, formula: Live) -> Area:
    sheet.write(top - 1, left, title, "heading")
    return sheet.spill(top, left, formula)


def _forecasts(sheet: Sheet, sex: str, population: Area) -> list[Area]:
    sheet.heading(f"Lee-Carter forecast: {_PEOPLE[sex].lower()}", SIMULATED)
    sheet.widths(8, *[9.5] * (FINAL_YEAR - FIRST_YEAR + 1))
    sheet.native.freeze_panes(0, 1)
    sheet.native.fit_to_pages(4, 0)
    sheet.native.repeat_columns(0)
    parts = {
        f"Fitted rates to {TABLE_YEAR}, then the central forecast": "history=TRUE",
        "Lower limit of the 95% interval": "quantile=0.025",
        "Upper limit of the 95% interval": "quantile=0.975",
    }
    areas: list[Area] = []
    for title, option in parts.items():
        formula = live(
            "LEECARTER_FORECAST", population, population, HORIZON, f"sex={sex}; {option}"
        )
        areas.append(_titled(sheet, areas[-1].bottom + 3 if areas else _TOP, 0, title, formula))
    return areas


def _life_tables(sheet: Sheet, sex: str, population: Area, forecast: Area) -> tuple[Area, Area]:
    sheet.heading(f"Life tables: {_PEOPLE[sex].lower()}", SIMULATED)
    widths = (8, 10, 10, 10, 8, 11, 9, 11, 13, 8)
    sheet.widths(*widths, 3, *widths)
    sheet.native.freeze_panes(_TOP + 1, 0)
    sheet.native.repeat_rows(_TOP)
    today = live("LIFETABLE", population, "plain", f"sex={sex}; year={TABLE_YEAR}")
    final = live("LIFETABLE", forecast, "plain", f"sex={sex}; year={FINAL_YEAR}")
    return (
        _titled(sheet, _TOP, 0, f"{TABLE_YEAR}, from deaths and exposure", today),
        _titled(sheet, _TOP, len(widths) + 1, f"{FINAL_YEAR}, from the forecast", final),
    )


def _selection(
    sheet: Sheet, top: int, sex: str, portfolio: Area, population: Area
) -> tuple[Area, Area]:
    level, initial = (
        live(
            "SELECTION_FACTOR",
            portfolio,
            population,
            output,
            f"sex={sex}; select_period={SELECT_PERIOD}",
        )
        for output in ("level", "initial")
    )
    planted = ", ".join(f"{factor:.2f}" for factor in simulated.INITIAL_FACTORS)
    level_title = (
        f"{_PEOPLE[sex]}: level factor (simulated with {simulated.LEVEL_FACTORS[sex]:.2f})"
    )
    return (
        _titled(sheet, top, 0, level_title, level),
        _titled(
            sheet,
            top + 4,
            0,
            f"{_PEOPLE[sex]}: initial factors (simulated with {planted})",
            initial,
        ),
    )


def _figure_cells(results: _Results) -> dict[str, Area]:
    return {
        f"Life expectancy at birth, {TABLE_YEAR}": results.table.cell(0, "ex"),
        f"Life expectancy at 65, {TABLE_YEAR}": results.table.cell(65, "ex"),
        f"Life expectancy at birth, {FINAL_YEAR} (forecast)": results.final_table.cell(0, "ex"),
        f"Life expectancy at 65, {FINAL_YEAR} (forecast)": results.final_table.cell(65, "ex"),
        "Level selection factor": results.level.column("factor"),
        "Initial selection factor, first policy year": results.initial.column(
            "factor", slice(1, 2)
        ),
    }


def _summary(sheet: Sheet, results: dict[str, _Results]) -> Rows:
    sheet.heading("mortality-xl demo", SIMULATED)
    sheet.widths(48, 14, 14, 3, 76)
    sheet.native.hide_gridlines(2)
    sheet.native.fit_to_pages(1, 1)
    rows: Rows = [["Key figures (simulated data)", *_PEOPLE.values()]]
    for column, header in enumerate(rows[0]):
        sheet.write(3, column, header, "header" if column else "text_header")
    men, women = map(_figure_cells, results.values())
    for row, label in enumerate(men, start=4):
        sheet.write(row, 0, label)
        sheet.value(row, 1, men[label], "0.00")
        sheet.value(row, 2, women[label], "0.00")
        rows.append([label, men[label].rows[0][0], women[label].rows[0][0]])
    sheet.write(3, 4, "How to use it", "text_header")
    for row, line in enumerate(_GUIDE, start=4):
        sheet.write(row, 4, line)
    return rows


def _charts(sheet: Sheet, data: ChartData, results: dict[str, _Results]) -> None:
    rates, survivors, fan, initial = [], [], [], []
    for sex, found in results.items():
        people, colour = _PEOPLE[sex], _COLOURS[sex]
        for year, table in ((TABLE_YEAR, found.table), (FINAL_YEAR, found.final_table)):
            ages, style = table.column("age"), "dashed" if year == FINAL_YEAR else "solid"
            rates.append(Series(f"{people} {year}", ages, table.column("mx"), colour, style))
            survivors.append(Series(f"{people} {year}", ages, table.column("lx"), colour, style))
        for name, area in (
            (people, found.forecast),
            (f"{people} 2.5%", found.low),
            (f"{people} 97.5%", found.high),
        ):
            fan.append(
                Series(
                    name,
                    area.row("mx"),
                    area.row(65),
                    colour,
                    "solid" if name == people else "dashed",
                )
            )
        durations, factors = found.initial.column("duration"), found.initial.column("factor")
        initial.append(Series(people, durations, factors, colour, "marked"))

    age = Axis("Age", low=0, high=110, step=10)
    year_axis = Axis("Year", "0", FIRST_YEAR, FINAL_YEAR + 1, 10)
    rate = Axis("Death rate m (log scale)", log=True)
    duration = Axis("Policy year", low=1, high=SELECT_PERIOD, step=1)
    charts = {
        "A12": ("Death rates by age", age, rate, rates),
        "E12": ("Death rate at 65, with 95% limits", year_axis, rate, fan),
        "A29": ("Survivors", age, Axis("Survivors l", "#,##0", 0, 100_000, 20_000), survivors),
        "E29": ("Initial selection", duration, Axis("Factor z", "0.0", 0), initial),
    }
    for cell, (title, x, y, lines) in charts.items():
        add_chart(sheet, cell, f"{title} (simulated)", x, y, data.copied(lines, x, y))
