"""Builds twostage.xlam, and the VBA project of an .xlsm template, from the installed xlwings' own files."""

import io
import re
import tempfile
import zipfile
from collections.abc import Mapping
from functools import cache
from importlib import metadata, resources
from pathlib import Path

from pyopenvba import ExcelFile

from addin.excel import wrappers
from twostage_core import __version__
from workbook_templates.errors import FileError
from workbook_templates.output import FORMAT_KEY, FORMAT_VERSION, whole_file

ADD_IN = "twostage.xlam"
XLWINGS_VERSION = "0.37.8"
_SHARED = ("TwostageCells", "TwostageHost")
_ADD_IN_ONLY = ("TwostageEntry", "TwostageLink", "TwostageSettings", "TwostageRepair", "TwostageRibbon")
# A cell can call any public function of an add-in, so RunPython and its like are left out.
_BORROWED = ("XLPyLoadDLL", "XLPy", "KillPy", "ParentFolder")


def _mismatch(what: str) -> FileError:
    return FileError(
        f"the installed xlwings is not the one that twostage was made for ({what}): "
        f"run `pip install xlwings=={XLWINGS_VERSION}`"
    )


def _xlwings_file(name: str) -> Path:
    """Found without importing xlwings."""
    distribution = metadata.distribution("xlwings")
    if distribution.version != XLWINGS_VERSION:
        raise _mismatch(f"it is {distribution.version}")
    return Path(str(distribution.locate_file(f"xlwings/{name}")))


def _once(pattern: str, source: str) -> str:
    found: list[str] = re.findall(pattern, source, re.MULTILINE | re.DOTALL)
    if len(found) != 1:
        raise _mismatch(f"its VBA has {len(found)} matches for {pattern}")
    return found[0]


def trimmed_xlwings(source: str) -> str:
    """xlwings' licence, its DLL's declarations, and the few procedures that start Python."""
    source = source.replace("\r\n", "\n")
    head = _once(r"\A.*?(?=^Public Const PROJECT_NAME)", source)
    head = re.sub(r"^(\s*)Declare ", r"\1Private Declare ", head, flags=re.MULTILINE)
    attribute = _once(r"^Attribute VB_Name[^\n]*\n", head)
    procedures = [
        _once(rf"^(?:Private )?(?:Function|Sub) {name}\(.*?^End (?:Function|Sub)$", source) for name in _BORROWED
    ]
    return (
        "\n\n".join([head.replace(attribute, f"{attribute}Option Explicit\nOption Private Module\n"), *procedures])
        + "\n"
    )


def _modules(*names: str) -> dict[str, str]:
    folder = resources.files("addin.excel") / "vba"
    written = {name: (folder / f"{name}.bas").read_text(encoding="ascii") for name in (*_SHARED, *names)}
    return written | {
        "TwostageFunctions": wrappers.functions_module(),
        "TwostageCatalogue": wrappers.catalogue_module(),
    }


def _package(stock: str, modules: Mapping[str, str], *, with_xlwings: bool) -> dict[str, bytes]:
    """The parts of a stock file of xlwings', with `modules` in place of its code."""
    with tempfile.TemporaryDirectory() as folder, ExcelFile(_xlwings_file(stock)) as file:
        for name in file.module_names():
            if name == "xlwings" and with_xlwings:
                file.set_module(name, trimmed_xlwings(file.get_module(name)).replace("\n", "\r\n"))
            elif not re.fullmatch(r"ThisWorkbook|Sheet\d", name):
                file.vba_project().delete_module(name)
        for name, source in modules.items():
            file.vba_project().add_module(name, source.replace("\n", "\r\n"))
        file.save(Path(folder, stock))
        with zipfile.ZipFile(Path(folder, stock)) as package:
            return {name: package.read(name) for name in package.namelist()}


@cache
def template_project() -> bytes:
    return _package("quickstart_standalone.xlsm", _modules("TwostageForward"), with_xlwings=False)["xl/vbaProject.bin"]


@cache
def add_in_bytes() -> bytes:
    """The same bytes for the same release, so that `doctor` can tell a stale copy."""
    parts = _package("quickstart_addin_ribbon.xlam", _modules(*_ADD_IN_ONLY), with_xlwings=True)
    parts["customUI/customUI.xml"] = (resources.files("addin.excel") / "ribbon.xml").read_bytes()
    about = f"Stock levels for a fill-rate target. twostage {__version__}, {FORMAT_KEY} {FORMAT_VERSION}"
    for part, pattern, replacement in (
        ("xl/workbook.xml", "<mc:AlternateContent.*</mc:AlternateContent>", ""),
        ("xl/workbook.xml", 'name="_myaddin.conf"', 'name="unused"'),
        ("docProps/core.xml", "<dc:title />", "<dc:title>twostage</dc:title>"),
        ("docProps/core.xml", "<dc:description />", f"<dc:description>{about}</dc:description>"),
        ("docProps/core.xml", "<dc:creator>.*</dc:creator>", ""),
        ("docProps/core.xml", "<cp:lastModifiedBy>.*</cp:lastModifiedBy>", ""),
    ):
        text = parts[part].decode()
        parts[part] = text.replace(_once(pattern, text), replacement).encode()
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as package:
        for name, content in parts.items():
            package.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def write_add_in(folder: Path) -> Path:
    with whole_file(folder / ADD_IN) as scratch:
        scratch.write_bytes(add_in_bytes())
    return folder / ADD_IN
