"""The part that runs inside LibreOffice's own Python, which has no numpy.

It passes each call to one worker process in the product's interpreter, as a line of JSON.
"""

from __future__ import annotations

import json
import math
import os
import re
import subprocess
import threading
from collections.abc import Callable, Iterable
from itertools import product
from pathlib import Path
from typing import Any

import unohelper
from com.sun.star.lang import XServiceInfo
from com.sun.star.task import XJob
from org.mortalityxl import XFormulas

# Filled in when the extension is built.
SETTINGS: dict[str, Any] = {}

FORMULA_CELLS = 16
# Calc lists an unknown name in lower case, and a bound one under our service's name.
# Quoted text and sheet names are matched first, so that they are passed over.
UNBOUND = re.compile(
    r"""(?P<text>"[^"]*"|'[^']*')|(?<![\w.])(?:_xludf\.)?"""
    rf"(?P<name>{'|'.join(SETTINGS['formulas']).lower()})\("
)


class Worker:
    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()

    def ask(self, request: object) -> Any:
        """Formulas are pure, so a call that finds the worker dead is put to a new one."""
        line = json.dumps(request).encode() + b"\n"
        with self._lock:
            try:
                return self._exchange(line)
            except (OSError, ValueError):
                return self._exchange(line)

    def _exchange(self, line: bytes) -> Any:
        process = self._process or self._start()
        self._process = None
        assert process.stdin and process.stdout
        try:
            process.stdin.write(line)
            process.stdin.flush()
            answer = json.loads(process.stdout.readline())
        except (OSError, ValueError):
            process.kill()
            process.wait()
            raise
        self._process = process
        return answer

    def _start(self) -> subprocess.Popen[bytes]:
        # LibreOffice sets these for its own Python and libraries.
        own = ("PYTHON", "LD_LIBRARY_PATH", "DYLD_")
        return subprocess.Popen(
            SETTINGS["command"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={name: value for name, value in os.environ.items() if not name.startswith(own)},
            cwd=Path(SETTINGS["command"][0]).parent,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )


WORKER = Worker()


def used_rows(value: Any) -> Any:
    """A whole-column reference arrives with a million blank rows."""
    if not isinstance(value, tuple):
        return value
    blank, end = ("",) * len(value[0]), len(value)
    while end > 1 and value[end - 1] == blank:
        end -= 1
    return value[:end]


def evaluate(name: str, arguments: tuple[Any, ...]) -> tuple[tuple[Any, ...], ...]:
    day_zero = None
    if hasattr(arguments[0], "NullDate"):
        origin, arguments = arguments[0].NullDate, arguments[1:]
        day_zero = [origin.Year, origin.Month, origin.Day]
    try:
        rows = WORKER.ask(
            {"name": name, "arguments": [*map(used_rows, arguments)], "day_zero": day_zero}
        )
    except (OSError, ValueError):
        message = "Python did not answer. Run mortality-xl doctor."
        rows = [[math.nan, message], [math.nan, math.nan]]
    return tuple(map(tuple, rows))


class Service(unohelper.Base, XServiceInfo):  # type: ignore[misc]
    implementation = ""
    services: tuple[str, ...] = ()

    def __init__(self, context: object) -> None:
        self.context = context

    def getImplementationName(self) -> str:
        return self.implementation

    def getSupportedServiceNames(self) -> tuple[str, ...]:
        return self.services

    def supportsService(self, name: str) -> bool:
        return name in self.services


class Formulas(Service, XFormulas):  # type: ignore[misc]
    implementation = SETTINGS["service"]
    services = (implementation, "com.sun.star.sheet.AddIn")


def _method(name: str) -> Callable[..., object]:
    return lambda _self, *arguments: evaluate(name, arguments)


for _name in SETTINGS["formulas"]:
    setattr(Formulas, _name, _method(_name))


class Binder(Service, XJob):  # type: ignore[misc]
    """Calc loads our names from an .xlsx file as unknown; entering them again binds them."""

    implementation = SETTINGS["job"]
    services = (implementation, "com.sun.star.task.Job")

    def execute(self, arguments: Any) -> None:
        environment = next(one.Value for one in arguments if one.Name == "Environment")
        document = next((one.Value for one in environment if one.Name == "Model"), None)
        if document and document.supportsService("com.sun.star.sheet.SpreadsheetDocument"):
            bind(document)


def bind(document: Any) -> None:
    undo = document.getUndoManager()
    undo.lock()
    document.addActionLock()
    try:
        for name in document.NamedRanges:
            if _with_bound_names(name.Content) != name.Content:
                name.Content = _with_bound_names(name.Content)
        for sheet in document.Sheets:
            if not sheet.isProtected():
                _bind_sheet(sheet)
    finally:
        document.removeActionLock()
        undo.unlock()


def _with_bound_names(formula: str) -> str:
    def bound(found: re.Match[str]) -> str:
        return found["text"] or f"{SETTINGS['service']}.{found['name'].upper()}("

    return UNBOUND.sub(bound, formula)


def _bind_sheet(sheet: Any) -> None:
    done: set[tuple[int, int]] = set()
    for area in sheet.queryContentCells(FORMULA_CELLS):
        corner = area.RangeAddress
        for row, formulas in enumerate(area.getFormulaArray(), corner.StartRow):
            for column, formula in enumerate(formulas, corner.StartColumn):
                if (column, row) not in done and _with_bound_names(formula) != formula:
                    done.update(_enter(sheet, column, row, _with_bound_names(formula)))


def _enter(sheet: Any, column: int, row: int, formula: str) -> Iterable[tuple[int, int]]:
    """Returns the other cells that the formula fills."""
    cell = sheet.getCellByPosition(column, row)
    if not formula.startswith("{"):
        cell.setFormula(formula)
        return ()
    array = sheet.createCursorByRange(cell)
    array.collapseToCurrentArray()
    array.setArrayFormula(formula[1:-1])
    at = array.RangeAddress
    return product(range(at.StartColumn, at.EndColumn + 1), range(at.StartRow, at.EndRow + 1))


g_ImplementationHelper = unohelper.ImplementationHelper()
for _service in (Formulas, Binder):
    g_ImplementationHelper.addImplementation(_service, _service.implementation, _service.services)
