"""The two functions that the add-in's VBA calls through xlwings."""

from collections.abc import Callable
from typing import Any, TypeVar

import xlwings

from mortality_xl.cells.blocks import to_rows
from mortality_xl.cells.dates import ORIGIN_1900, ORIGIN_1904
from mortality_xl.cells.values import CellError
from mortality_xl.hosts.evaluation import Failure, evaluate
from mortality_xl.hosts.excel.actions import ACTIONS

Function = TypeVar("Function", bound=Callable[..., Any])

# xlwings cannot return an error value; our VBA makes one of a text that starts with this.
FAILURE_TAG = "#MORTALITY-XL!"

_OMITTED = -2147352572
# COM gives Excel's error number n as the integer _ERROR_BASE + n. Cell numbers are floats.
_ERROR_BASE = -2146828288
_ERROR_NUMBERS = range(2000, 2100)
_ERROR_NAMES = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2045: "#SPILL!",
    2050: "#CALC!",
}


def _raw_udf(function: Function) -> Function:
    """xlwings' default converter would turn #N/A into a blank and flatten a column."""
    for decorate in (xlwings.arg("*arguments", "raw"), xlwings.ret(list), xlwings.func):
        function = decorate(function)
    return function


@_raw_udf
def formula(*arguments: Any) -> object:
    name, is_1904, *values = arguments
    day_zero = ORIGIN_1904 if is_1904 else ORIGIN_1900
    result = evaluate(name, [_from_com(value) for value in values], day_zero)
    return FAILURE_TAG + result.message if isinstance(result, Failure) else result


@_raw_udf
def action(*arguments: Any) -> object:
    try:
        return ACTIONS[arguments[0]]()
    except Exception as error:  # shown in a message box, where a traceback would not help
        return f"{FAILURE_TAG}That did not work: {error}"


def _from_com(value: object) -> object:
    if isinstance(value, tuple | list):
        return [[_cell(cell) for cell in row] for row in to_rows(value)]
    return _cell(value)


def _cell(value: object) -> object:
    if type(value) is not int:
        return value
    if value - _ERROR_BASE in _ERROR_NUMBERS:
        return CellError(_ERROR_NAMES.get(value - _ERROR_BASE, "#VALUE!"))
    return None if value == _OMITTED else value
