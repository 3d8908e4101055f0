"""install, uninstall and doctor, against a stand-in for Windows."""

import pytest

from addin.cli import run, setup
from addin.excel import build, installer
from addin.excel.installer import OPTIONS_KEY, UNTICKED_KEY

OTHERS = {"OPEN": '/R "C:\\Solver\\SOLVER.XLAM"', "OPEN1": '"not twostage.xlam"', "Pos": "1,2"}


class StandIn:
    ansi = "cp949"

    def __init__(self, root):
        self.profile = root / "Users" / "김 민수"
        self.app_data = self.profile / "AppData" / "Roaming"
        self.python = self.profile / "my env" / "Scripts" / "python.exe"
        self.library = self.python.parents[1] / f"xlwings64-{build.XLWINGS_VERSION}.dll"
        self.python.parent.mkdir(parents=True)
        for file in (self.python, self.python.with_name("pythonw.exe"), self.library):
            file.touch()
        self.registry = {installer.VERSION_KEY: {"": "Excel.Application.16"}, OPTIONS_KEY: dict(OTHERS)}
        self.open, self.short, self.answer = False, None, 222.24314

    def values(self, key):
        return dict(self.registry.get(key, {}))

    def set_value(self, key, name, value):
        self.registry.setdefault(key, {})[name] = value

    def delete_value(self, key, name):
        del self.registry[key][name]

    def excel_is_open(self):
        return self.open

    def short_path(self, path):
        return self.short or path

    def ask_excel(self, add_in):
        return self.answer

    @property
    def add_in(self):
        return self.app_data / "Microsoft" / "AddIns" / "twostage.xlam"

    @property
    def settings(self):
        return self.profile / ".twostage" / "twostage.conf"

    def files(self):
        return {path for path in self.profile.rglob("*") if path.is_file()}


@pytest.fixture
def windows(tmp_path, monkeypatch):
    stand_in = StandIn(tmp_path)
    monkeypatch.setattr(setup, "this_windows", lambda: stand_in)
    monkeypatch.setattr(setup, "find_soffice", lambda: None)
    return stand_in


def test_install_twice_then_uninstall_leaves_things_as_they_were(windows, capsys):
    before = windows.files()
    assert run(["install"]) == run(["install"]) == 0
    assert windows.registry[OPTIONS_KEY] == OTHERS | {"OPEN2": f'/R "{windows.add_in}"'}
    assert windows.files() - before == {windows.add_in, windows.settings}
    assert (
        f'"INTERPRETER_WIN","{windows.python.with_name("pythonw.exe")}"\r\n'.encode("cp949")
        in windows.settings.read_bytes()
    )
    assert run(["doctor"]) == 0
    assert "Excel computes the paper's example" in capsys.readouterr().out
    assert run(["uninstall"]) == run(["uninstall"]) == 0
    assert "was not installed" in capsys.readouterr().out
    assert windows.registry[OPTIONS_KEY] == OTHERS and windows.files() == before


def test_later_add_ins_move_up_so_that_excel_still_finds_them(windows):
    windows.registry[OPTIONS_KEY] = {
        "OPEN": '"TwoStage.xlam"',
        "OPEN1": "a.xll",
        "OPEN2": "/R twostage.xlam",
        "OPEN3": "b.xlam",
    }
    windows.registry[UNTICKED_KEY] = {r"C:\old\twostage.xlam": "", r"C:\c.xlam": ""}
    assert run(["uninstall"]) == 0
    assert windows.registry[OPTIONS_KEY] == {"OPEN": "a.xll", "OPEN1": "b.xlam"}
    assert windows.registry[UNTICKED_KEY] == {r"C:\c.xlam": ""}


def test_an_upgrade_replaces_the_add_in_and_keeps_other_settings(windows):
    run(["install"])
    windows.add_in.write_bytes(b"an older release")
    windows.settings.write_bytes(b'"INTERPRETER_WIN","C:\\gone\\python.exe"\r\n"MINE","kept"\r\n')
    assert run(["doctor"]) == 1
    assert run(["install"]) == run(["doctor"]) == 0
    assert b'"MINE","kept"' in windows.settings.read_bytes()


def test_the_short_name_of_a_korean_path_is_preferred(windows, tmp_path, capsys):
    windows.short = tmp_path / "Users" / "KIM~1" / "Scripts"
    assert run(["install"]) == 0
    assert windows.settings.read_bytes().isascii() and "warning" not in capsys.readouterr().out


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda w: setattr(w, "open", True), "close Excel"),
        (lambda w: w.set_value(installer.VERSION_KEY, "", "Excel.Application.15"), "Excel 2016 or later"),
        (lambda w: setattr(w, "ansi", "cp1252"), r"such as C:\twostage"),
        (lambda w: w.registry.pop(installer.VERSION_KEY), "Excel for Windows was not found"),
    ],
)
def test_an_obstacle_changes_nothing(windows, capsys, change, said):
    change(windows)
    before = windows.files()
    assert run(["install"]) == 2
    assert said in "".join(capsys.readouterr())
    assert windows.registry[OPTIONS_KEY] == OTHERS and windows.files() == before


def test_uninstall_waits_for_excel_to_be_closed(windows):
    run(["install"])
    windows.open = True
    assert run(["uninstall"]) == 2 and windows.add_in.exists()


@pytest.mark.parametrize(
    ("change", "status", "cure"),
    [
        (lambda w: None, 0, "plain English name"),
        (lambda w: w.add_in.unlink(), 1, "twostage install"),
        (lambda w: w.settings.unlink(), 1, "names no Python"),
        (lambda w: w.library.unlink(), 1, "--force-reinstall xlwings=="),
        (lambda w: w.delete_value(OPTIONS_KEY, "OPEN2"), 1, "not set to load"),
        (lambda w: w.delete_value(OPTIONS_KEY, "OPEN1"), 1, "not set to load"),
        (
            lambda w: w.set_value(installer.PATH_KEYS[1], "", r"C:\Program Files\WindowsApps\EXCEL.EXE"),
            1,
            "Microsoft Store",
        ),
        (lambda w: w.set_value(installer.DEFENDER_KEYS[0], installer.NO_CHILD_PROCESSES.upper(), "1"), 1, "ask IT"),
        (lambda w: w.set_value(installer.SECURITY_KEYS[1], "RequireAddinSig", 1), 1, "Trust Center"),
        (lambda w: w.set_value(installer.SECURITY_KEYS[0], "VBAWarnings", 4), 0, "Macro Settings"),
        (lambda w: setattr(w, "answer", "#N/A"), 1, "no right answer: #N/A"),
    ],
)
def test_doctor_names_the_cure(windows, capsys, change, status, cure):
    run(["install"])
    change(windows)
    capsys.readouterr()
    assert run(["doctor"]) == status
    assert cure in capsys.readouterr().out


def test_install_mends_an_entry_that_lies_behind_a_gap(windows):
    run(["install"])
    windows.delete_value(OPTIONS_KEY, "OPEN1")
    assert run(["install"]) == run(["doctor"]) == 0
