"""A template's sheet of checks, and the one line that sums them up on every sheet."""

from xlsxwriter.utility import quote_sheetname

from mortality_xl.cells.values import Rows
from mortality_xl.workbooks.book import Sheet
from mortality_xl.workbooks.live import Area, Live, quoted
from mortality_xl.workbooks.samples import SIMULATED
from mortality_xl.workbooks.templates.page import Input, Page, Result, room_of
from mortality_xl.workbooks.templates.sample_marks import MIXED_CURE, TOLERANCE, total

PASSED, FAILED, SAMPLE = "OK", "CHECK", "SAMPLE"
TOP = 4

_FAILING, _PASSING = "Checks that fail: ", "All checks pass."


def write_checks(sheet: Sheet, page: Page) -> Live:
    """Returns the status line."""
    rows = [
        *(row for one in page.inputs for row in _input_checks(one)),
        *map(_result_check, page.results),
        *(_verdict(label, holds, quoted(cure), cure) for label, holds, cure in page.checks),
    ]
    sheet.widths(62, 10, 100)
    for column, header in enumerate(("Check", "Result", "What to do")):
        sheet.write(TOP - 1, column, header, "text_header")
    for row, (label, verdict, advice) in enumerate(rows, TOP):
        sheet.write(row, 0, label, "wrapped")
        cell = sheet.value(row, 1, verdict, style="wrapped")
        # A space, as an empty text cannot be stored as a cached value.
        shown: Rows = advice.rows if verdict.rows[0][0] == FAILED else [[" "]]
        sheet.value(
            row, 2, Live(f'IF({cell.address}="{FAILED}",{advice.text}," ")', shown), style="wrapped"
        )
        # A row does not grow when a formula's text does.
        sheet.native.set_row(row, 30)
    verdicts = Area(sheet.name, TOP, 1, [verdict.rows[0] for _, verdict, _ in rows])
    for word, tone in ((FAILED, "bad"), (SAMPLE, "warning"), (PASSED, "good")):
        sheet.tint(verdicts, word, tone)
    sheet.native.freeze_panes(TOP, 0)
    sheet.native.repeat_rows(TOP - 1)

    failures, samples = (f'COUNTIF({verdicts.address},"{word}")' for word in (FAILED, SAMPLE))
    count = verdicts.rows.count([FAILED])
    text = (
        f'IF({failures}>0,"{_FAILING}"&{failures}&". See the sheet Checks. ","")'
        f'&IF({samples}>0,"{SIMULATED}",IF({failures}>0,"","{_PASSING}"))'
    )
    return Live(text, [[f"{_FAILING}{count}. See the sheet Checks. " * bool(count) + SIMULATED]])


def show_status(sheet: Sheet, status: Live) -> None:
    cell = sheet.value(1, 0, status, style="heading")
    for start, tone in (
        (_FAILING, "bad_text"),
        (SIMULATED, "warning_text"),
        (_PASSING, "good_text"),
    ):
        sheet.tint(cell, start, tone)


def _verdict(label: str, holds: Live, advice: str, shown: str) -> tuple[str, Live, Live]:
    text = f'IF(IFERROR({holds.text},FALSE),"{PASSED}","{FAILED}")'
    return label, Live(text, [[PASSED if holds.rows[0][0] else FAILED]]), Live(advice, [[shown]])


def _input_checks(one: Input) -> list[tuple[str, Live, Live]]:
    room = room_of(one.name)
    whole = Live(f"COUNTA({one.name})=COUNTA({quote_sheetname(one.sheet)}!$1:$1048576)", [[True]])
    cure = "Some cells lie too far from the rest and are not used. Paste the data at A1."
    rows = [_verdict(f"Sheet {one.sheet}: every filled cell is used", whole, quoted(cure), cure)]
    if (end := one.rows[-1][-1]) is not None:
        text = (
            f'IF(COUNTIF({room},{quoted(str(end))})=0,"{PASSED}",IF(IFERROR(ABS(SUM({room})-'
            f'{total(one.rows):.4f}),1)<{TOLERANCE},"{SAMPLE}","{FAILED}"))'
        )
        advice = Live(quoted(MIXED_CURE), [[MIXED_CURE]])
        rows.append((f"Sheet {one.sheet}: it holds your own data", Live(text, [[SAMPLE]]), advice))
    return rows


def _result_check(one: Result) -> tuple[str, Live, Live]:
    """A failure's message stands beside its error, in pieces, where a narrow column hides it."""
    holds = Live(f"NOT(ISERROR(INDEX({one.name},1,1)))", [[True]])
    advice = quoted("Mend the failure above first. If there is none, install the add-in.")
    # LibreOffice passes no error on to an outer formula, so each inner one is asked as well.
    for block in (*reversed(one.formula.nested[:-1]), one.name):
        message = f'INDEX({block},1,2)&IFERROR(" "&INDEX({block},1,3),"")'
        advice = f"IFERROR(IF(ISERROR(INDEX({block},1,1)),{message},NA()),{advice})"
    return _verdict(f"Sheet {one.sheet}: {one.name} is calculated", holds, advice, "")
