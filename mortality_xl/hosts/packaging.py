"""What the builders of both add-ins share: their sources, and reproducible zip files."""

import io
import zipfile
from collections.abc import Mapping
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent


def addin_source(name: str) -> str:
    """A file of addin/, which a wheel carries inside the package."""
    bundled = _PACKAGE / "_addin"
    folder = bundled if bundled.is_dir() else _PACKAGE.parent / "addin"
    return (folder / name).read_text(encoding="utf-8")


def zipped(parts: Mapping[str, str | bytes]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, part in parts.items():
            archive.writestr(zipfile.ZipInfo(name), part, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def unzipped(content: bytes) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}
