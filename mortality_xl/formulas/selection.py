"""Selection factors."""

from dataclasses import dataclass, replace
from typing import Annotated, Literal

import numpy as np

from mortality_xl.cells.blocks import Block
from mortality_xl.cells.experience import (
    ExposureType,
    deaths_and_exposure,
    durations,
    experience_in_scope,
    exposure_labelled,
    reference_rates,
)
from mortality_xl.cells.layout import find_records
from mortality_xl.cells.mortality import RateKind
from mortality_xl.cells.options import AgeOptions, SexOption, YearOptions, option
from mortality_xl.cells.results import blank_where_undefined, column_rows
from mortality_xl.cells.scalars import Between, Proportion, Year
from mortality_xl.cells.segments import Segments, grouping_columns, split
from mortality_xl.cells.values import Cell, Rows
from mortality_xl.core.errors import MortalityError, about
from mortality_xl.core.experience.selection import (
    Experience,
    Factors,
    initial_factors,
    level_factors,
)
from mortality_xl.formulas.registry import formula

_OWN_COLUMNS = (
    *("first_age", "last_age", "deaths", "exposure", "expected"),
    *("factor", "lower", "upper", "note"),
)


@dataclass(frozen=True, kw_only=True)
class SelectionOptions(SexOption, AgeOptions, YearOptions):
    by: str = option("", "Columns of the experience to group by, separated by commas.")
    band_width: Annotated[int, Between(0, 150)] = option(
        0, "The width of the age bands, which start at its multiples. 0 takes all ages together."
    )
    select_period: Annotated[int, Between(0, 50)] = option(
        0, "The number of policy years under initial selection. The output initial needs it."
    )
    exposure_type: ExposureType | None = option(
        None,
        "Expected deaths are qE for initial exposure and mE for central. Without it: initial, "
        "unless the column is headed central_exposure.",
    )
    confidence: Proportion = option(0.95, "The confidence level of lower and upper.")
    reference_year: Year | None = option(
        None, "Use this year of the reference for every record, not each record's own year."
    )
    kind: RateKind | None = option(
        None, "The column of the reference to use, or what an unlabelled one holds."
    )
    year: Year | None = option(None, "Take only this year of the experience.")


@formula
def selection_factor(
    experience: Block,
    reference: Block,
    output: Literal["level", "initial"] = "level",
    *,
    options: SelectionOptions,
) -> Rows:
    """Selection factors: a portfolio's deaths over those that a reference table expects.

    The level factor is f = sum D / sum qE over the durations past the select period. The initial
    factor is z = sum D / sum fqE for each duration within it, so the portfolio's rate is z f q.

    Returns the `by` columns, `first_age last_age`, `duration` for `initial`, and then
    `deaths exposure expected factor lower upper note`. The limits are exact Poisson limits; those
    of z take f as known. A row without expected deaths has no factor, and its note says why.

    Args:
        experience: Records with the columns age, deaths and exposure, and as needed year,
            duration (1 is the first policy year), sex and other groups.
        reference: The population's rates, as a curve or a surface. Records are matched to it by
            age, and by year and sex where both have them.
        output: level gives f; initial gives z.

    Example:
        =SELECTION_FACTOR(portfolio, population, "initial", "by=sex; select_period=5")
    """
    groups = grouping_columns(options.by)
    _check(output, groups, options)
    scope = options.scope
    with about("experience"):
        records, exposure_type = exposure_labelled(
            find_records(experience.rows), options.exposure_type
        )
        # Records without years are taken to be of `year`, which then picks the reference's.
        undated = not records.has("year")
        records = experience_in_scope(records, replace(scope, year=None) if undated else scope)
        deaths, exposure = deaths_and_exposure(records)
        segments = split(records, groups, options.band_width)
        duration = durations(records, options.select_period)
    with about("reference"):
        year = options.reference_year or (options.year if undated else None)
        rates = reference_rates(
            records, find_records(reference.rows), exposure_type, options.kind, options.sex, year
        )
    study = Experience(segments.of_record, duration, deaths, exposure, rates * exposure)
    measure = level_factors if output == "level" else initial_factors
    with about("experience"):
        factors = measure(study, options.select_period)
    return _factor_rows(factors, segments, output == "initial", options.confidence)


def _check(output: str, groups: list[str], options: SelectionOptions) -> None:
    if output == "initial" and options.select_period == 0:
        raise MortalityError(
            "the output initial needs a select period. Set one, such as select_period=5.", "options"
        )
    for name in groups:
        if name in _OWN_COLUMNS or (name == "duration" and options.select_period):
            raise MortalityError(
                f"by cannot name {name}, which the formula uses itself. Group by another column.",
                "options",
            )


def _factor_rows(factors: Factors, segments: Segments, initial: bool, confidence: float) -> Rows:
    columns = {
        name: [labels[index] for index in factors.segment]
        for name, labels in segments.labels.items()
    }
    if initial:
        columns["duration"] = factors.duration.tolist()
    lower, upper = factors.limits(confidence)
    figures = {
        "deaths": factors.deaths,
        "exposure": factors.exposure,
        "expected": factors.expected,
        "factor": factors.factor,
        "lower": lower,
        "upper": upper,
    }
    columns |= {name: blank_where_undefined(values) for name, values in figures.items()}
    columns["note"] = list(map(_note, factors.exposure, factors.expected))
    return column_rows(columns)


def _note(exposure: float, expected: float) -> Cell:
    if exposure == 0:
        return "no expected deaths: no exposure at these durations"
    if np.isnan(expected):
        return "no expected deaths: no level factor past the select period"
    return "no expected deaths: the rates or the level factor are 0" if expected == 0 else None
