"""Builds twostage.oxt from the catalogue of cell functions."""

import json
import sys
import zipfile
from importlib import resources
from pathlib import Path
from xml.sax.saxutils import escape

from addin.cells import FUNCTIONS, CellFunction
from twostage_core import __version__
from twostage_core.inputs import INPUTS
from workbook_templates.output import FORMAT_KEY, FORMAT_VERSION, whole_file

EXTENSION = "twostage.oxt"
# Files saved as .ods call the functions through this name.
IDENTIFIER, SERVICE = "org.twostage.addin", "org.twostage.Functions"
_ERROR_CODES = {
    "#NUM!": 503,
    "#VALUE!": 519,
    "#NULL!": 521,
    "#REF!": 524,
    "#NAME?": 525,
    "#DIV/0!": 532,
    "#SPILL!": 519,
    "#CALC!": 519,
    "#N/A": 32767,
}


def _node(name: str, *children: str, **properties: str) -> str:
    values = "".join(
        f'<prop oor:name="{key}"><value xml:lang="en-US">{escape(value)}</value></prop>'
        for key, value in properties.items()
    )
    return f'<node oor:name="{name}" oor:op="replace">{values}{"".join(children)}</node>'


def _identifier(name: str) -> str:
    """UNO allows no underscore in a lower-case name."""
    return name.replace("_", "")


def _declaration(function: CellFunction) -> str:
    # Calc calls every argument optional, so the help says which are not.
    parameters = "".join(
        _node(
            _identifier(name),
            DisplayName=name,
            Description=("Required. " if name in function.required else "") + INPUTS[name].help,
        )
        for name in function.arguments
    )
    return _node(
        function.name.lower(),
        f'<prop oor:name="Category"><value>Add-In</value></prop><node oor:name="Parameters">{parameters}</node>',
        DisplayName=function.name,
        Description=function.summary,
        CompatibilityName=function.name,  # binds a bare name in an .xlsx
    )


def _method(function: CellFunction) -> str:
    parameters = ", ".join(f"[in] any {_identifier(name)}" for name in function.arguments)
    return f"  sequence< sequence< any > > {function.name.lower()}({parameters});\n"


def extension_files() -> dict[str, str]:
    source = resources.files("addin.calc")
    methods = "".join(map(_method, FUNCTIONS.values()))
    declarations = f'<node oor:name="AddInFunctions">{"".join(map(_declaration, FUNCTIONS.values()))}</node>'
    kinds = {
        "XFunctions.idl": "uno-typelibrary;type=RDB",
        "CalcAddIns.xcu": "configuration-data",
        "twostage.components": "uno-components",
    }
    entries = "".join(
        f'<manifest:file-entry manifest:full-path="{name}" manifest:media-type="application/vnd.sun.star.{kind}"/>'
        for name, kind in kinds.items()
    )
    settings = {"python": sys.executable, "service": SERVICE, "functions": list(FUNCTIONS), "errors": _ERROR_CODES}
    return {
        "component.py": (source / "component.py").read_text(encoding="utf-8"),
        "pythonpath/twostage_link.py": (source / "link.py").read_text(encoding="utf-8"),
        "pythonpath/twostage.json": json.dumps({FORMAT_KEY: FORMAT_VERSION, "version": __version__} | settings),
        "XFunctions.idl": "module org { module twostage {\n"
        f"interface XFunctions : com::sun::star::uno::XInterface {{\n{methods}}};\n}}; }};\n",
        "CalcAddIns.xcu": '<oor:component-data xmlns:oor="http://openoffice.org/2001/registry" oor:name="CalcAddIns" '
        f'oor:package="org.openoffice.Office"><node oor:name="AddInInfo">{_node(SERVICE, declarations)}</node>'
        "</oor:component-data>",
        "twostage.components": '<components xmlns="http://openoffice.org/2010/uno-components">'
        f'<component loader="com.sun.star.loader.Python" uri="component.py"><implementation name="{SERVICE}Impl">'
        f'<service name="{SERVICE}"/></implementation></component></components>',
        "description.xml": '<description xmlns="http://openoffice.org/extensions/description/2006">'
        f'<identifier value="{IDENTIFIER}"/><version value="{__version__}"/>'
        '<display-name><name lang="en">twostage</name></display-name></description>',
        "META-INF/manifest.xml": '<manifest:manifest xmlns:manifest="http://openoffice.org/2001/manifest">'
        f"{entries}</manifest:manifest>",
    }


def write_extension(folder: Path) -> Path:
    with whole_file(folder / EXTENSION) as scratch, zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as package:
        for name, text in extension_files().items():
            package.writestr(name, text)
    return folder / EXTENSION
