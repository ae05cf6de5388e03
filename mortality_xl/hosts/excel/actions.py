"""The ribbon's calls. Each returns a text: a file for Excel to open, or a report."""

import tempfile
from collections.abc import Callable
from pathlib import Path

from mortality_xl.files.writing import unused_path, write_file
from mortality_xl.hosts.checks import general_findings
from mortality_xl.hosts.excel.desk import desk_of
from mortality_xl.hosts.excel.doctor import excel_findings
from mortality_xl.hosts.ribbon.buttons import press
from mortality_xl.workbooks.demo import build_demo
from mortality_xl.workbooks.help import help_workbook
from mortality_xl.workbooks.templates.catalogue import stored_path


def _saved(name: str, content: bytes) -> str:
    path = unused_path(Path(tempfile.gettempdir()) / name)
    write_file(path, content)
    return str(path)


def _diagnose() -> str:
    # A message box holds about 1,000 characters, so what is well goes unlisted.
    version, *findings = general_findings() + excel_findings()
    faults = [f"{one.text} {one.cure}" for one in findings if one.level != "ok"]
    return "\n\n".join([version.text, *(faults or ["Every check passed."])])


ACTIONS: dict[str, Callable[[], str]] = {
    "demo": lambda: _saved("mortality-xl-demo.xlsx", build_demo().content),
    "help": lambda: _saved("mortality-xl-help.xlsx", help_workbook()),
    "diagnose": _diagnose,
}


def act(kind: str, tag: str, window: float = 0) -> str:
    if kind == "template":
        return str(stored_path(tag))
    return press(tag, desk_of(int(window))) if kind == "button" else ACTIONS[tag]()
