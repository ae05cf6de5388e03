"""Life tables."""

from dataclasses import dataclass
from typing import Annotated, Literal

from mortality_xl.cells.blocks import Block
from mortality_xl.cells.layout import find_records
from mortality_xl.cells.mortality import RateKind, rate_curve, stated_a0
from mortality_xl.cells.options import AgeOptions, SexOption, option
from mortality_xl.cells.results import age_labels, column_rows
from mortality_xl.cells.scalars import Between, Proportion, Radix, Year
from mortality_xl.cells.scope import narrowed, sole_sex
from mortality_xl.cells.values import Rows
from mortality_xl.core.errors import about
from mortality_xl.core.life_tables.conversion import Conversion, ConversionRule
from mortality_xl.core.life_tables.life_table import DEFAULT_RADIX, life_table
from mortality_xl.formulas.registry import formula

COLUMNS = ("mx", "qx", "px", "ax", "lx", "dx", "Lx", "Tx", "ex")


@dataclass(frozen=True, kw_only=True)
class LifeTableOptions(SexOption, AgeOptions):
    a0: Proportion | None = option(
        None,
        "The mean age at infant death, in years. Without it: Andreev-Kingkade's value if the sex "
        "is known, else the table's own ax, else 0.1.",
    )
    q0: Annotated[float, Between(0, 1)] | None = option(
        None, "Replaces the probability of death at age 0."
    )
    radix: Radix = option(DEFAULT_RADIX, "The survivors at the first age.")
    conversion: ConversionRule = option(
        "linear", "linear is q = m / (1 + (1 - a) m); exponential is q = 1 - exp(-m)."
    )
    kind: RateKind | None = option(
        None, "The column to use, or what an unlabelled one holds. counts is deaths and exposure."
    )
    year: Year | None = option(None, "The year to take from data that hold several.")


@formula
def lifetable(
    table: Block, method: Literal["plain"] = "plain", *, options: LifeTableOptions
) -> Rows:
    """A complete life table from death rates, survivors, or deaths and exposure.

    Returns the columns `age mx qx px ax lx dx Lx Tx ex`. Of several usable columns it takes `mx`,
    else `qx`, `lx`, or `deaths` and `exposure`.

    The last age is open: q = 1 and a = 1/m. A table whose last age has no `+` and a q under 0.1
    stops too early to give a life expectancy, and is an error.

    Args:
        table: A column headed age beside mx, qx, lx, or deaths and exposure; or a surface with
            the option year.
        method: plain takes the rates as they are, with no smoothing.

    Example:
        =LIFETABLE(rates, "plain", "a0=0.17")
    """
    with about("table"):
        found = find_records(table.rows)
        records = narrowed(found, options.scope)
        rates = rate_curve(records, options.kind)
        sex = options.sex or sole_sex(found)
        a0 = options.a0 or stated_a0(records, sex)
        result = life_table(
            rates, Conversion(options.conversion, a0, sex), options.radix, options.q0
        )
    ages = age_labels(result.ages, result.open_age)
    return column_rows({"age": ages} | {name: getattr(result, name) for name in COLUMNS})
