"""Show a result on a terminal, send it down a pipe, or save it."""

import sys
from collections.abc import Mapping
from pathlib import Path

import click

from mortality_xl.cells.values import Cell, Rows, as_text
from mortality_xl.files.writing import csv_text
from mortality_xl.formulas.declaration import Result
from mortality_xl.workbooks.saving import write

FILE = click.Path(dir_okay=False, path_type=Path)


def force_flag() -> click.Option:
    return click.Option(["--force"], is_flag=True, help="Replace the file if it exists.")


def show(result: Result) -> None:
    if not isinstance(result, list):
        click.echo(result)
    elif sys.stdout.isatty():
        print_table(result)
    else:
        click.echo(csv_text(result), nl=False)


def save(rows: Rows, about: Mapping[str, Cell], path: Path, force: bool) -> None:
    write(path, rows, overwrite=force, about=about)
    click.echo(f"Wrote {path.resolve()}")


def print_table(rows: Rows, decimals: int | None = None) -> None:
    """A table too wide for the terminal is printed in parts, never cut."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    columns = [_texts(column, decimals) for column in zip(*rows, strict=True)]
    widths = [max(map(len, column)) + 3 for column in columns]
    console = Console()
    parts = [[0]]
    for index in range(1, len(columns)):
        if len(parts[-1]) > 1 and sum(widths[i] for i in [*parts[-1], index]) > console.width:
            parts.append([0])
        parts[-1].append(index)
    for part in parts:
        table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
        for index in part:
            is_text = isinstance(rows[min(1, len(rows) - 1)][index], str)
            table.add_column(
                Text(columns[index][0]), justify="left" if is_text else "right", overflow="fold"
            )
        for row in range(1, len(rows)):
            table.add_row(*(Text(columns[index][row]) for index in part))
        console.print(table)


def _texts(column: tuple[Cell, ...], decimals: int | None) -> list[str]:
    """One number of decimals for the whole column, so that it lines up."""
    numbers = [abs(cell) for cell in column[1:] if isinstance(cell, float)]
    if decimals is None:
        decimals = 0 if all(map(float.is_integer, numbers)) else 6 if max(numbers) < 10 else 2
    return [f"{c:.{decimals}f}" if isinstance(c, float) else as_text(c) for c in column]
