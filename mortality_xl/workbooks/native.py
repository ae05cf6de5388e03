"""The spreadsheet's own formulas, each with the value that it gives."""

from collections.abc import Callable, Mapping
from typing import Any

from mortality_xl.cells.values import Cell, as_text
from mortality_xl.workbooks.live import Area, Live, Term, quoted, steps_of

NOT_THERE = "n/a"


def value_of(term: Term) -> Cell:
    return term.rows[0][0] if isinstance(term, Area | Live) else term


def expression(pattern: str, function: Callable[..., Any], *terms: Term) -> Live:
    """`pattern` has {0}, {1} and so on for single values; `function` does the same in Python."""
    value = function(*map(value_of, terms))
    return Live(pattern.format(*map(quoted, terms)), [[value]], steps_of(terms))


def joined(*terms: Term) -> Live:
    text = "&".join(map(quoted, terms))
    return Live(text, [["".join(_text(value_of(term)) for term in terms)]], steps_of(terms))


def _text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else as_text(cell)


def options(*groups: Mapping[str, Term], **settings: Term) -> Live:
    """The text "name=value; ...". A blank cell leaves its option unset."""
    terms: list[Term] = []
    for name, term in {**{k: v for group in groups for k, v in group.items()}, **settings}.items():
        for piece in (f"{'; ' * bool(terms)}{name}=", term):
            if isinstance(piece, Area | Live):
                terms.append(piece)
            elif terms and isinstance(terms[-1], str):
                terms[-1] += _text(piece)
            else:
                terms.append(_text(piece))
    return joined(*terms)


def lookup(block: Live | Area, label: Term, header: str = "value") -> Live:
    """The cell in the row of that label and the column of that header."""
    name, column = block.text, block.rows[0].index(header)
    found = (row[column] for row in block.rows if row[0] == value_of(label))
    text = f"VLOOKUP({quoted(label)},{name},{column + 1},FALSE)"
    if isinstance(label, str):
        # In LibreOffice, an add-in's text equals no other until something is appended to it.
        matches = f'INDEX({name},0,1)&""={quoted(label)}'
        text = f"LOOKUP(2,1/({matches}),INDEX({name},0,{column + 1}))"
    text = f"IFERROR({text},{quoted(NOT_THERE)})"
    return Live(text, [[next(found, NOT_THERE)]], block.steps if isinstance(block, Live) else ())


def first(block: Live, header: str) -> Live:
    """The first cell below a header."""
    column = block.rows[0].index(header)
    text = f"IFERROR(INDEX({block.text},2,{column + 1}),{quoted(NOT_THERE)})"
    return Live(text, [[block.rows[1][column]]])


def over(function: str, block: Live, header: str) -> Live:
    """SUM, MIN, MAX or COUNT of a column's numbers."""
    column = block.rows[0].index(header)
    numbers = [cell for row in block.rows if isinstance(cell := row[column], int | float)]
    functions: dict[str, Any] = {"SUM": sum, "MIN": min, "MAX": max, "COUNT": len}
    return Live(f"{function}(INDEX({block.text},0,{column + 1}))", [[functions[function](numbers)]])


def above(term: Live, limit: float) -> Live:
    """False for a text, which a spreadsheet would rank above every number."""
    return expression("N({0})>{1}", lambda a, b: isinstance(a, int | float) and a > b, term, limit)


def below(term: Live, limit: float) -> Live:
    return expression("{0}<{1}", lambda a, b: isinstance(a, int | float) and a < b, term, limit)
