"""Where the sources of both add-ins are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent


def addin_source(name: str) -> str:
    """A file of addin/, which a wheel carries inside the package."""
    bundled = _PACKAGE / "_addin"
    folder = bundled if bundled.is_dir() else _PACKAGE.parent / "addin"
    return (folder / name).read_text(encoding="utf-8")
