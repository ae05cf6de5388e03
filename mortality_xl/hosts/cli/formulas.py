"""A formula as a subcommand: files for its blocks, flags for everything optional."""

from functools import cache, partial
from pathlib import Path
from typing import Any

import click

from mortality_xl.cells.numbers import MARKS, DecimalMark
from mortality_xl.cells.scalars import ScalarType
from mortality_xl.cells.values import Cell, Rows, as_text
from mortality_xl.files.reading import read
from mortality_xl.formulas.declaration import Argument, Formula
from mortality_xl.formulas.reference import option_help
from mortality_xl.hosts.cli import output

_EPILOG = (
    "Files may be Human Mortality Database text, CSV or .xlsx; name a sheet as file.xlsx#Sheet. "
    "Without --out the result is a table on a terminal and CSV in a pipe."
)


def formula_command(formula: Formula) -> click.Command:
    parameters: list[click.Parameter] = [_parameter(argument) for argument in formula.arguments]
    parameters += [
        _flag(one.name, one.type, one.default, option_help(one)) for one in formula.options
    ]
    parameters += [
        click.Option(["--encoding"], help="Of text files that are not Unicode.  [default: cp1250]"),
        click.Option(
            ["--decimal"], type=click.Choice(MARKS), help="Of text files that leave it open."
        ),
        click.Option(
            ["--out"], type=output.FILE, help="Write the result to an .xlsx or .csv file."
        ),
        output.force_flag(),
    ]
    required = (f"{one.name.upper()}: {one.help}" for one in formula.arguments if one.required)
    return click.Command(
        formula.name.lower().replace("_", "-"),
        params=parameters,
        callback=partial(_run, formula),
        help="\n\n".join([formula.summary, formula.details.replace("`", ""), *required]),
        short_help=formula.summary,
        epilog=_EPILOG,
    )


def _parameter(argument: Argument) -> click.Parameter:
    if argument.required:
        return click.Argument([argument.name])
    return _flag(argument.name, argument.scalar, argument.default, argument.help)


def _flag(name: str, scalar: ScalarType | None, default: object, text: str) -> click.Option:
    """Values stay text here: the formula reads them exactly as it reads a cell."""
    flag = name.replace("_", "-")
    if scalar and scalar.base is bool:
        return click.Option([f"--{flag}/--no-{flag}", name], default=None, help=text)
    if as_text(default):
        text += f"  [default: {as_text(default)}]"
    if scalar is None:
        metavar = "FILE"
    else:
        metavar = "|".join(scalar.choices) or ("TEXT" if scalar.base is str else "NUMBER")
    return click.Option([f"--{flag}", name], metavar=metavar, help=text)


def _run(
    formula: Formula,
    /,
    encoding: str | None,
    decimal: DecimalMark | None,
    out: Path | None,
    force: bool,
    **given: Any,
) -> None:
    if out:
        output.require_suffix(out, ".xlsx", ".csv")
    read_once = cache(partial(_read, encoding=encoding, decimal=decimal))
    values = [
        given[one.name] if one.scalar or given[one.name] is None else read_once(given[one.name])
        for one in formula.arguments
    ]
    values.append({spec.name: given[spec.name] for spec in formula.options})
    result = formula(*values)
    if out:
        output.save(formula.name, result, _settings(formula, values, given), out, force)
    else:
        output.show(result)


def _read(name: str, encoding: str | None, decimal: DecimalMark | None) -> Rows:
    file, mark, sheet = name.rpartition("#")
    if mark and not Path(name).exists() and Path(file).is_file():
        return read(file, sheet=sheet)
    return read(name, encoding=encoding, decimal=decimal)


def _settings(formula: Formula, values: list[Any], given: dict[str, Any]) -> dict[str, Cell]:
    """Every argument and option in force, defaults included. A block shows as its file's name."""
    bound = formula.bind(values)
    in_force = {**vars(bound["options"]), **bound}
    settings: dict[str, Cell] = {
        one.name: bound[one.name] if one.scalar else Path(given[one.name] or "").name
        for one in formula.arguments
    }
    return settings | {
        one.name: in_force[one.name] for one in formula.options if one.applies(in_force)
    }
