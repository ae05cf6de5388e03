"""What a template holds. Declaring it calculates it, on the sample or on a user's inputs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from mortality_xl.cells.values import Cell, Rows
from mortality_xl.workbooks.charts import Axis
from mortality_xl.workbooks.live import Live, Term, live
from mortality_xl.workbooks.native import options
from mortality_xl.workbooks.templates.sample_marks import marked

# A header, and every age from 0 to 130.
AGE_ROWS = 132
NAME_CELL, VERSION_CELL = "template_name", "template_format"


def room_of(name: str) -> str:
    return f"{name}_room"


@dataclass(frozen=True)
class Input:
    name: str
    sheet: str
    help: str
    rows: Rows


@dataclass(frozen=True)
class Setting:
    """`allowed` is a list of words, or the limits of a number: whole ones if they are whole."""

    name: str
    label: str
    default: Cell
    allowed: Sequence[str] | tuple[float, float] = ()
    help: str = ""
    numbers: str = "General"


@dataclass(frozen=True)
class Result:
    """`heat` gives the values at the red end, the middle and the blue end of a colour scale."""

    name: str
    sheet: str
    title: str
    formula: Live
    heat: tuple[float, float, float] | None = None


@dataclass(frozen=True)
class Line:
    label: Term
    points: Live
    colour: str
    style: str = "solid"


@dataclass(frozen=True)
class Chart:
    title: str
    x: Axis
    y: Axis
    lines: Sequence[Line]


@dataclass(frozen=True)
class Basis:
    """What a template exports: any table of rates, and initial factors to go on top of it.

    `reference` is the table before any level factor.
    """

    table: Live
    initial_factors: Live | None = None
    reference: Live | None = None


@dataclass
class Page:
    """`given` reads a defined name of a filled workbook. Without it, the sample is used."""

    given: Callable[[str], Rows] | None = None
    inputs: list[Input] = field(default_factory=list)
    settings: list[Setting] = field(default_factory=list)
    results: list[Result] = field(default_factory=list)
    figures: list[tuple[str, Live, str]] = field(default_factory=list)
    checks: list[tuple[str, Live, str]] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    named: dict[str, Live] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Live:
        return self.named[name]

    def data(self, name: str, sheet: str, help: str, sample: Callable[[], Rows] | None) -> Live:
        rows: Rows = marked(sample()) if sample and not self.given else [[None]]
        rows = self.given(room_of(name)) if self.given else rows
        self.inputs.append(Input(name, sheet, help, rows))
        return self.named.setdefault(name, Live(name, rows))

    def ask(self, setting: Setting) -> Live:
        self.settings.append(setting)
        rows = self.given(setting.name) if self.given else [[setting.default]]
        return self.named.setdefault(setting.name, Live(setting.name, rows))

    def choices(self, *names: str) -> dict[str, Term]:
        """Settings that are named like the options which they fill."""
        return {name: self[name] for name in names}

    def result(
        self,
        name: str,
        place: tuple[str, str],
        formula: Live,
        height: int = AGE_ROWS,
        width: int = 0,
        heat: tuple[float, float, float] | None = None,
    ) -> Live:
        """`place` is the sheet and the title. Without `width`, the columns never change."""
        padded = live("FIXED_SIZE", formula, height, width or len(formula.rows[0]))
        self.results.append(Result(name, *place, padded, heat))
        return self.named.setdefault(name, Live(name, padded.rows, formula.steps))

    def figure(self, label: str, formula: Live, numbers: str = "0.00") -> None:
        self.figures.append((label, formula, numbers))

    def check(self, label: str, holds: Live, cure: str) -> None:
        self.checks.append((label, holds, cure))

    def chart(self, title: str, x: Axis, y: Axis, *lines: Line) -> None:
        self.charts.append(Chart(title, x, y, lines))


def points(block: Live, x: str, y: str, **settings: Term) -> Live:
    return live("CHART_POINTS", block, x, y, *([options(settings)] if settings else []))


@dataclass(frozen=True)
class Template:
    """An export runs `calculate` alone; `report` adds what is only shown."""

    name: str
    title: str
    purpose: str
    calculate: Callable[[Page], Basis]
    report: Callable[[Page], None]
