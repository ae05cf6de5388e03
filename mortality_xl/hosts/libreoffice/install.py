"""Install, remove and check the extension with LibreOffice's own tool, unopkg."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Literal

from mortality_xl.core.errors import MortalityError
from mortality_xl.hosts.checks import Finding, check, start_finding
from mortality_xl.hosts.libreoffice.build import (
    EXTENSION_NAME,
    IDENTIFIER,
    WORKER_MODULE,
    build_extension,
    extension_version,
)

_PACKAGES = "libreoffice-calc python3-uno libreoffice-script-provider-python"
_REINSTALL = "Close LibreOffice and run: mortality-xl install --libreoffice"


def program_folder() -> Path | None:
    """Where LibreOffice's programs are."""
    folders = [
        *os.get_exec_path(),
        "/Applications/LibreOffice.app/Contents/MacOS",
        str(Path(os.environ.get("PROGRAMFILES", "/opt"), "LibreOffice", "program")),
        *map(str, sorted(Path("/opt").glob("libreoffice*/program"), reverse=True)),
    ]
    soffice = shutil.which("soffice", path=os.pathsep.join(folders))
    return Path(soffice).resolve().parent if soffice else None


def _unopkg(command: str, *arguments: str) -> subprocess.CompletedProcess[str]:
    folder = program_folder()
    program = shutil.which("unopkg", path=folder) if folder else None
    if program is None:
        raise MortalityError(
            "LibreOffice was not found. Install it, or put the folder that holds soffice on PATH. "
            f"On Debian and Ubuntu the packages are: {_PACKAGES}."
        )
    # For root, unopkg installs for all users or not at all.
    scope = ["--shared"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    environment = {name: text for name, text in os.environ.items() if not name.startswith("PYTHON")}
    return subprocess.run(
        [program, command, *scope, *arguments],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
        env=environment,
        check=False,
    )


def _change(command: str, *arguments: str) -> None:
    done = _unopkg(command, *arguments)
    if done.returncode:
        raise MortalityError(
            "LibreOffice refused the change. Close it and try again. "
            f"It said: {(done.stdout + done.stderr).strip()}"
        )


def install() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / EXTENSION_NAME
        path.write_bytes(build_extension())
        _change("add", "--force", str(path))


def uninstall() -> bool:
    """Whether there was an extension to remove."""
    if _listing() is None:
        return False
    _change("remove", IDENTIFIER)
    return True


def _listing() -> str | None:
    done = _unopkg("list", IDENTIFIER)
    return done.stdout if done.returncode == 0 and IDENTIFIER in done.stdout else None


def libreoffice_findings(required: bool) -> list[Finding]:
    """Unless LibreOffice is `required`, its absence is only noted."""
    absent: Literal["problem", "note"] = "problem" if required else "note"
    folder = program_folder()
    if folder is None:
        return [Finding(absent, "LibreOffice: not found.", "Install it to use formulas in Calc.")]
    listing = _listing()
    if listing is None:
        return [Finding(absent, "LibreOffice: the extension is not installed.", _REINSTALL)]
    return [
        check(
            extension_version() in listing.split(),
            "LibreOffice: the extension matches this Python and this release.",
            "LibreOffice: the extension was built for another Python or another release.",
            _REINSTALL,
        ),
        check(
            not re.search(r"is registered: (no|unknown)", listing),
            "LibreOffice: the extension is enabled.",
            "LibreOffice: the extension is disabled.",
            _REINSTALL,
        ),
        *_python_support_findings(folder),
        start_finding(WORKER_MODULE),
    ]


def _python_support_findings(program: Path) -> list[Finding]:
    # macOS keeps the loader in Resources, beside the programs' folder.
    if not any(
        (folder / "pythonloader.py").is_file() for folder in (program, program.parent / "Resources")
    ):
        cure = f"Add it with LibreOffice's installer. On Debian and Ubuntu install: {_PACKAGES}."
        return [Finding("problem", "LibreOffice: its own Python support is missing.", cure)]
    if _borrows_another_python(program):
        return [
            Finding(
                "note",
                "LibreOffice: it will crash if started here, where another Python is active.",
                "Start it from the desktop's menu, or as: PATH=/usr/bin:$PATH soffice",
            )
        ]
    return []


def _borrows_another_python(program: Path) -> bool:
    """A Linux distribution's LibreOffice takes its library from the first python3 on PATH."""
    python = shutil.which("python3")
    if sys.platform != "linux" or any(program.glob("python-core-*")) or python is None:
        return False
    prefix = Path(python).parent.resolve().parent
    has_library = (prefix / "pyvenv.cfg").exists() or any(prefix.glob("lib/python3*/os.py"))
    return has_library and prefix != Path("/usr")
