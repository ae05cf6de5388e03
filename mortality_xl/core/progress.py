"""Long tasks tell whoever listens how far they are."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Protocol


class Listener(Protocol):
    def progress(self, task: str, share: float) -> None: ...

    def notice(self, text: str) -> None: ...


_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def progress(task: str, share: float) -> None:
    if listener := _listener.get():
        listener.progress(task, share)


def notice(text: str) -> None:
    if listener := _listener.get():
        listener.notice(text)
