"""Put the add-in where Excel loads it, and take it away again."""

import os
import platform
from pathlib import Path

from mortality_xl.core.errors import MortalityError
from mortality_xl.files.writing import write_file
from mortality_xl.hosts.excel.build import ADDIN_NAME, build_addin
from mortality_xl.hosts.excel.runtime import find_runtime


def on_windows() -> bool:
    return platform.system() == "Windows"


def addin_path(folder: Path | None = None) -> Path:
    """By default in XLSTART: Excel opens what is there at every start, and trusts it."""
    if folder:
        return folder / ADDIN_NAME
    if not on_windows():
        raise MortalityError(
            "Excel can call Python from formulas on Windows only. Add --libreoffice to use "
            "LibreOffice Calc here, or write the file for Windows with build-addin."
        )
    roaming = os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming"
    return Path(roaming, "Microsoft", "Excel", "XLSTART", ADDIN_NAME)


def install(folder: Path | None = None) -> Path:
    path = addin_path(folder)
    content = build_addin(find_runtime())
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_file(path, content, overwrite=True)
    except (OSError, MortalityError) as error:
        raise MortalityError(f"Close Excel and try again. {error}") from error
    return path


def uninstall(folder: Path | None = None) -> bool:
    """Whether there was an add-in to remove."""
    path = addin_path(folder)
    try:
        path.unlink()
    except FileNotFoundError:
        return False
    except OSError as error:
        raise MortalityError(f"{path} cannot be removed. Close Excel and try again.") from error
    return True
