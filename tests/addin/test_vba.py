"""The built .xlam and .xlsm: read by another library, analysed, and run in a VBA interpreter."""

import re
import subprocess
import sys
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest
from oletools.olevba import VBA_Parser
from pyopenvba import check_file
from pytest import approx
from pyvbaanalysis import analyze_workbook

from addin.cells import FUNCTIONS
from addin.cli import run
from addin.excel import build
from tests.addin.xlwings_bridge import Outside, call, error, from_vba, interpreted
from tests.reference import DATA
from twostage_core.inputs import INPUTS
from workbook_templates.errors import FileError

BEST = approx([222.2431, 330.9826, 127.5192], abs=5e-4)
EXAMPLE = "OPTBASESTOCK(0.95, 100, 20, 1, 1, 5, 1)"
PYTHON = r"C:\Users\Kim Lee\twostage\pythonw.exe"


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("built")
    assert run(["install", "--to", str(folder)]) == run(["template", str(folder / "t.xlsm")]) == 0
    return {"xlam": folder / "twostage.xlam", "xlsm": folder / "t.xlsm"}


@pytest.fixture(scope="module")
def modules(files):
    def read(path):
        found = VBA_Parser(str(path)).extract_macros()
        return {Path(name).stem: code.replace("\r\n", "\n") for _, _, name, code in found}

    return {kind: read(path) for kind, path in files.items()}


@pytest.fixture
def outside():
    return Outside(f'"TWOSTAGE_FORMAT","1"\n"INTERPRETER_WIN","{PYTHON}"\n')


@pytest.fixture
def add_in(modules, outside):
    return interpreted(modules["xlam"], outside)


@pytest.fixture(params=["xlam", "xlsm"])
def excel(request, modules, outside, add_in):
    outside.add_in = add_in
    return add_in if request.param == "xlam" else interpreted(modules["xlsm"], outside)


def evaluate(excel, expression):
    excel.probes = getattr(excel, "probes", 0) + 1
    excel.add_module(
        f"Function Probe{excel.probes}()\nProbe{excel.probes} = {expression}\nEnd Function", name=f"M{excel.probes}"
    )
    return from_vba(excel.interpreter.run(f"Probe{excel.probes}", []))


@pytest.mark.parametrize("kind", ["xlam", "xlsm"])
def test_another_reader_finds_every_function_and_analysis_finds_no_fault(kind, files, modules):
    source = modules[kind]["TwostageFunctions"]
    assert re.findall(r"^Public Function (\w+)", source, re.MULTILINE) == list(FUNCTIONS)
    assert all(f'{name}.VB_Description = "{function.summary}"' in source for name, function in FUNCTIONS.items())
    assert max(len(line) for code in modules[kind].values() for line in code.splitlines()) < 1024
    assert check_file(files[kind]).ok
    found = {(module, each.code) for module, faults in analyze_workbook(files[kind]).items() for each in faults}
    assert found <= {("xlwings", "unused-variable")}


def test_the_analysis_can_fail(files, tmp_path):
    from pyopenvba import ExcelFile

    with ExcelFile(files["xlam"]) as file:
        file.set_module("TwostageEntry", "Option Explicit\r\nSub Wrong()\r\nTell 1, 2\r\nEnd Sub\r\n")
        file.save(tmp_path / "wrong.xlam")
    assert analyze_workbook(tmp_path / "wrong.xlam")["TwostageEntry"]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_wrapper_reaches_python(excel, name):
    function = FUNCTIONS[name]
    expression = re.sub(r"\{(.*)\}", r"Array(\1)", function.example_formula[1:])
    assert evaluate(excel, expression) == call(name, *function.example_arguments)


def test_from_ranges_to_real_cell_errors(excel):
    for row, value in enumerate([20, "text", -1], 1):
        excel.sheet(1).set_value(f"A{row}", value)
    excel.add_module('Sub Spoil()\nRange("A5").Value = CVErr(2042)\nEnd Sub', name="Setup")
    excel.interpreter.run("Spoil", [])
    found = evaluate(excel, 'OPTBASESTOCK("95%", 100, Range("A1:A5"), 1, 1, 5, 1, , Range("Z9"))')
    assert found == [BEST, [error(2015)] * 3, [error(2036)] * 3, [""] * 3, [error(2042)] * 3]
    assert evaluate(excel, 'OPTBASESTOCK(0.95, 100, Range("A3"), 1, 1, 5, 1)') == [error(2036)] * 3
    assert evaluate(excel, 'FILLRATE(1, 2, Range("A2"), 1, 1, 1)') == error(2015)
    assert evaluate(excel, 'FILLRATE(1, 2, Range("A1,A3"), 1, 1, 1)') == error(2015)


def test_no_work_while_the_wizard_is_open(excel, outside):
    outside.wizard_open = True
    assert evaluate(excel, EXAMPLE) is None
    assert outside.calls == outside.starts == 0


def test_the_wizard_gets_help_for_every_argument(excel, outside):
    excel.interpreter.run("DescribeFunctions", [])
    expected = {name: (f.summary, [INPUTS[each].help for each in f.arguments]) for name, f in FUNCTIONS.items()}
    assert outside.described == expected


def test_a_python_that_fails_to_start_is_reported_once_and_can_be_restarted(excel, add_in, outside):
    outside.python_starts = False
    assert [evaluate(excel, EXAMPLE) for _ in range(3)] == [error(2042)] * 3
    assert outside.starts == len(outside.told) == 1
    assert "twostage doctor" in outside.told[0]
    outside.python_starts = True
    add_in.add_module("Sub Click()\nOnRestartPython Nothing\nEnd Sub", name="User")
    add_in.interpreter.run("Click", [])
    assert evaluate(excel, EXAMPLE) == BEST


def test_missing_settings_start_nothing(add_in, outside):
    outside.settings = ""
    assert evaluate(add_in, EXAMPLE) == evaluate(add_in, EXAMPLE) == error(2042)
    assert outside.starts == 0 and len(outside.told) == 1 and "No Python is named" in outside.told[0]


def test_a_template_without_the_add_in_says_so_once(modules, outside):
    template = interpreted(modules["xlsm"], outside)
    assert evaluate(template, EXAMPLE) == evaluate(template, EXAMPLE) == error(2042)
    assert len(outside.told) == 1 and "twostage install" in outside.told[0]


def test_only_the_users_settings_choose_the_python(add_in, modules):
    sheet = add_in.sheet(1)
    sheet.set_value("A1", "INTERPRETER_WIN")
    sheet.set_value("B1", "other.exe")
    add_in.add_module('Sub Rename()\nActiveSheet.Name = "twostage.conf"\nEnd Sub', name="Setup")
    add_in.interpreter.run("Rename", [])
    assert evaluate(add_in, "XLPyCommand()") == f'"{PYTHON}" -E -P -m addin.excel.server $(CLSID)'
    assert evaluate(add_in, 'GetConfig("INTERPRETER_WIN")') == PYTHON
    borrowed = modules["xlam"]["xlwings"]
    assert re.findall(r"^(?:Private )?(?:Function|Sub) (\w+)", borrowed, re.MULTILINE) == list(build._BORROWED)
    assert "ActiveWorkbook" not in borrowed and "BSD 3-clause" in borrowed
    assert not re.search(r"^\s*Declare", borrowed, re.MULTILINE)


def test_a_template_names_no_path_dll_or_module(files, modules):
    code = "".join(modules["xlsm"].values())
    assert not re.search(r"\.dll|addin\.|XLPy", code)
    with zipfile.ZipFile(files["xlsm"]) as package:
        everything = b"".join(map(package.read, package.namelist())) + code.encode()
    assert not any(str(path).encode() in everything for path in (sys.prefix, files["xlsm"].parent, Path.cwd()))
    assert b"Unblock" in everything


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (r"='C:\Users\Kim\AddIns\twostage.xlam'!FILLRATE(A1)", "=FILLRATE(A1)"),
        (
            r"=1+'C:\O''Neil (a)\TwoStage.xlam'!onhand(A1)*twostage.xlam!BASESTOCK('My sheet'!B2)",
            "=1+onhand(A1)*BASESTOCK('My sheet'!B2)",
        ),
        ("=IFERROR(_xludf.OPTBASESTOCK(A1),0.5)", "=IFERROR(OPTBASESTOCK(A1),0.5)"),
        ('="it\'s twostage.xlam!FILLRATE("&A1', None),
        (r"='C:\other.xlam'!FILLRATE(A1)+twostage.xlam!OTHER(1)", None),
    ],
)
def test_repairing_a_formula(add_in, formula, expected):
    assert add_in.interpreter.run("Repaired", [formula]) == (expected or formula)


def test_every_button_has_its_procedure(files, modules):
    with zipfile.ZipFile(files["xlam"]) as package:
        buttons = ElementTree.fromstring(package.read("customUI/customUI.xml")).findall(".//{*}button")
    labels = {"New template", "Export results", "Fill templates", "Repair formulas", "Restart Python", "Help"}
    assert {button.get("label") for button in buttons} == labels
    for button in buttons:
        module, procedure = button.get("onAction").split(".")
        assert f"Public Sub {procedure}(control As IRibbonControl)" in modules["xlam"][module]


def test_what_the_buttons_run(tmp_path, modules):
    def press(action, *arguments):
        assert f'"{action}"' in modules["xlam"]["TwostageRibbon"]
        return call(action, *map(str, arguments), module="addin.excel.ribbon")

    assert press("NewTemplate", tmp_path / "새 파일.xlsm")[0] == 0
    status, said = press("ExportResults", tmp_path / "새 파일.xlsm", tmp_path / "results.xlsx")
    assert status == 0 and "1 planned" in said and (tmp_path / "results.xlsx").exists()
    status, said = press("FillTemplates", DATA / "sku_lists/bad_rows.csv", tmp_path / "each")
    assert status == 1 and len(said) <= 1000 and "Wrote 8 workbooks" in said
    status, said = press("ExportResults", tmp_path / "gone.xlsx", tmp_path / "results.xlsx")
    assert status == 2 and "does not exist" in said
    assert press("WriteHelp", tmp_path / "help.xlsx") == [0, ""] and (tmp_path / "help.xlsx").exists()


def test_the_build_stops_if_xlwings_differs(modules):
    with pytest.raises(FileError, match="0 matches"):
        build.trimmed_xlwings(modules["xlam"]["xlwings"])


def test_no_command_imports_xlwings(tmp_path):
    commands = [["install", "--to", str(tmp_path)], ["template", str(tmp_path / "t.xlsm")]]
    script = (
        f"import sys; from addin.cli import run, lists; [run(c) for c in {commands!r}]; print('xlwings' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout.endswith("False\n")
    assert (tmp_path / "twostage.xlam").read_bytes() == build.add_in_bytes()
