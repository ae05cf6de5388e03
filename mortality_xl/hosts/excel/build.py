"""Build MortalityXL.xlam, on any system and without Excel."""

import re
import tempfile
from pathlib import Path

from mortality_xl.files.archives import unzipped, zipped
from mortality_xl.hosts.excel.runtime import Runtime
from mortality_xl.hosts.excel.vba import vba_modules
from mortality_xl.hosts.packaging import addin_source

ADDIN_NAME = "MortalityXL.xlam"

_RIBBON_PART = "customUI/customUI.xml"
_RIBBON_RELATIONSHIP = (
    f'<Relationship Id="mxlRibbon" Target="{_RIBBON_PART}" '
    'Type="http://schemas.microsoft.com/office/2006/relationships/ui/extensibility"/>'
)


def build_addin(runtime: Runtime) -> bytes:
    """The same runtime and release always give the same bytes."""
    parts = unzipped(_with_vba(vba_modules(runtime)))
    parts[_RIBBON_PART] = addin_source("excel/customUI.xml").encode()
    end = b"</Relationships>"
    parts["_rels/.rels"] = parts["_rels/.rels"].replace(end, _RIBBON_RELATIONSHIP.encode() + end)
    parts["docProps/core.xml"] = re.sub(
        rb"(<dc:creator>|<cp:lastModifiedBy>)[^<]*", rb"\1mortality-xl", parts["docProps/core.xml"]
    )
    return zipped(parts)


def _with_vba(modules: dict[str, str]) -> bytes:
    from pyopenvba import ExcelFile

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / ADDIN_NAME
        with ExcelFile.create_new(path) as addin:
            project = addin.vba_project()
            project.delete_module("Module1")
            for name, source in modules.items():
                text = source.replace("\n", "\r\n")
                if name == "ThisWorkbook":
                    addin.set_module(name, addin.get_module(name) + text)
                else:
                    project.add_module(name, f'Attribute VB_Name = "{name}"\r\n{text}')
            addin.save()
        return path.read_bytes()
