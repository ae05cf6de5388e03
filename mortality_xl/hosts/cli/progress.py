"""Show a long task's progress on the error stream, where it does not mix with the result."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import click

from mortality_xl.core.progress import listening


class _Bars:
    def __init__(self, cleanup: ExitStack) -> None:
        self._cleanup = cleanup
        self._display: Any = None
        self._tasks: dict[str, Any] = {}
        self.notices: list[str] = []

    def progress(self, task: str, share: float) -> None:
        if not sys.stderr.isatty():
            return
        from rich.console import Console
        from rich.markup import escape
        from rich.progress import Progress

        if self._display is None:
            display = Progress(console=Console(stderr=True), transient=True)
            self._display = self._cleanup.enter_context(display)
        if task not in self._tasks:
            self._tasks[task] = self._display.add_task(escape(task), total=1)
        self._display.update(self._tasks[task], completed=share)

    def notice(self, text: str) -> None:
        self.notices.append(text)


@contextmanager
def showing_progress() -> Iterator[None]:
    with ExitStack() as cleanup:
        bars = _Bars(cleanup)
        cleanup.enter_context(listening(bars))
        yield
    for text in bars.notices:
        click.echo(text, err=True)
