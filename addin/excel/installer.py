"""Installs the add-in in Excel for one user, removes it, and checks it."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PureWindowsPath

from addin.excel import build
from addin.excel.windows import Windows
from addin.findings import Finding, check, check_probe
from workbook_templates.output import FORMAT_KEY, FORMAT_VERSION, whole_file

OLDEST = 16  # Excel 2016 and every later one, 365 included
EXCEL_KEY = r"HKCU\Software\Microsoft\Office\16.0\Excel"
OPTIONS_KEY, UNTICKED_KEY = rf"{EXCEL_KEY}\Options", rf"{EXCEL_KEY}\Add-in Manager"
SECURITY_KEYS = (rf"{EXCEL_KEY}\Security", r"HKCU\Software\Policies\Microsoft\Office\16.0\Excel\Security")
VERSION_KEY = r"HKCR\Excel.Application\CurVer"
PATH_KEYS = [rf"{hive}\Software\Microsoft\Windows\CurrentVersion\App Paths\excel.exe" for hive in ("HKLM", "HKCU")]
DEFENDER_KEYS = [
    rf"HKLM\Software\{owner}\Windows Defender\Windows Defender Exploit Guard\ASR\Rules"
    for owner in (r"Policies\Microsoft", "Microsoft")
]
NO_CHILD_PROCESSES = "d4f940ab-401b-4efc-aadc-ad5f3c50688a"
INTERPRETER = "INTERPRETER_WIN"
REINSTALL = "close Excel, and run: twostage install"
ASCII_CURE = r"set twostage up again in a folder with a plain English name, such as C:\twostage"


def _is_ours(entry: object) -> bool:
    """An entry is a path, perhaps in quotes and behind a switch such as /R."""
    return PureWindowsPath(re.sub(r"^/\w\s+", "", str(entry).strip()).strip('"')).name.lower() == build.ADD_IN


def _slot(index: int) -> str:
    return f"OPEN{index or ''}"


class ExcelInstaller:
    name = "Excel"

    def __init__(self, windows: Windows) -> None:
        self.windows = windows
        self.add_in = windows.app_data / "Microsoft" / "AddIns" / build.ADD_IN
        self.settings = windows.profile / ".twostage" / "twostage.conf"

    def is_present(self) -> bool:
        return bool(self._version() or self._program())

    def _version(self) -> int | None:
        number = str(self.windows.values(VERSION_KEY).get("", "")).rpartition(".")[2]
        return int(number) if number.isdigit() else None

    def _program(self) -> str:
        return "".join(str(self.windows.values(key).get("", "")) for key in PATH_KEYS)

    def _too_old(self) -> Iterator[Finding]:
        if (self._version() or OLDEST) < OLDEST:
            yield Finding(f"Excel is too old (version {self._version()})", "use Excel 2016 or later")

    def _open_now(self, command: str) -> Iterator[Finding]:
        # Excel writes its list of add-ins back when it closes, which would undo any change.
        if self.windows.excel_is_open():
            yield Finding("Excel is open, so nothing was changed", f"save your work, close Excel, and run: {command}")

    def _loaded(self) -> dict[int, str]:
        """The add-ins that Excel opens at start: OPEN, OPEN1, OPEN2 and so on."""
        slots = (
            (re.fullmatch(r"OPEN(\d*)", name.upper()), value)
            for name, value in self.windows.values(OPTIONS_KEY).items()
        )
        return dict(sorted((int(slot[1] or 0), str(value)) for slot, value in slots if slot))

    def _is_reached(self) -> bool:
        """Whether our entry comes before any gap in the numbers."""
        return any(_is_ours(entry) and index == place for place, (index, entry) in enumerate(self._loaded().items()))

    def _unregister(self) -> bool:
        """Removes our entries. Excel stops reading at a gap, so later entries move up."""
        found = False
        for name in filter(_is_ours, self.windows.values(UNTICKED_KEY)):
            self.windows.delete_value(UNTICKED_KEY, name)
            found = True
        while ours := [index for index, entry in self._loaded().items() if _is_ours(entry)]:
            loaded, index, found = self._loaded(), ours[-1], True
            while index + 1 in loaded:
                self.windows.set_value(OPTIONS_KEY, _slot(index), loaded[index + 1])
                index += 1
            self.windows.delete_value(OPTIONS_KEY, _slot(index))
        return found

    def _interpreter(self) -> Path:
        """The windowless Python. xlwings starts it through ANSI calls, so an ASCII name is safest."""
        python = self.windows.python
        if not str(python).isascii() and str(short := self.windows.short_path(python.parent)).isascii():
            python = short / python.name
        return windowless if (windowless := python.with_name("pythonw.exe")).exists() else python

    def _read_settings(self) -> dict[str, str]:
        with suppress(OSError):
            text = self.settings.read_text(encoding=self.windows.ansi, errors="replace")
            return {name.upper(): value for name, value in re.findall(r'^"([^"]*)","([^"]*)"', text, re.MULTILINE)}
        return {}

    def install(self) -> Iterator[Finding]:
        if obstacles := [*self._too_old(), *self._open_now("twostage install")]:
            yield from obstacles
            return
        python = self._interpreter()
        settings = self._read_settings() | {FORMAT_KEY.upper(): str(FORMAT_VERSION), INTERPRETER: str(python)}
        try:
            lines = "".join(f'"{name}","{value}"\r\n' for name, value in settings.items()).encode(self.windows.ansi)
        except UnicodeEncodeError:
            yield Finding(f"Excel cannot start a Python whose path has these letters: {python}", ASCII_CURE)
            return
        for folder in (self.settings.parent, self.add_in.parent):
            folder.mkdir(parents=True, exist_ok=True)
        yield Finding(f"wrote {build.write_add_in(self.add_in.parent)}")
        with whole_file(self.settings) as scratch:
            scratch.write_bytes(lines)
        yield Finding(f"wrote {self.settings}, which names {python}")
        entry = f'/R "{self.add_in}"'
        if [each for each in self._loaded().values() if _is_ours(each)] != [entry] or not self._is_reached():
            self._unregister()
            loaded = self._loaded()
            self.windows.set_value(OPTIONS_KEY, _slot(min(set(range(len(loaded) + 1)) - set(loaded))), entry)
        yield Finding("Excel will load the add-in when it starts")
        yield from (cause._replace(warning=True) for cause in self._known_causes(python))

    def uninstall(self) -> Iterator[Finding]:
        if obstacles := list(self._open_now("twostage uninstall")):
            yield from obstacles
            return
        done = [Finding("removed twostage from Excel's list of add-ins")] if self._unregister() else []
        for path in filter(Path.exists, (self.add_in, self.settings)):
            path.unlink()
            done.append(Finding(f"removed {path}"))
        with suppress(OSError):
            self.settings.parent.rmdir()
        yield from done or [Finding("twostage was not installed in Excel")]

    def _known_causes(self, python: Path) -> Iterator[Finding]:
        if not str(python).isascii():
            yield Finding(f"Excel may fail to start a Python at {python}", f"if it does, {ASCII_CURE}", warning=True)
        if "windowsapps" in self._program().lower():
            cure = "uninstall it, and install Office from your Microsoft account page or your IT department"
            yield Finding("this Excel is from the Microsoft Store, and cannot start Python", cure)
        rules = {
            name.lower(): str(mode) for key in DEFENDER_KEYS[::-1] for name, mode in self.windows.values(key).items()
        }
        if rules.get(NO_CHILD_PROCESSES) in ("1", "6"):
            cure = f"ask IT to exclude {python} from the attack surface rule {NO_CHILD_PROCESSES}"
            yield Finding("Microsoft Defender stops Office from starting other programs", cure)
        security = {name.lower(): value for key in SECURITY_KEYS for name, value in self.windows.values(key).items()}
        if security.get("disablealladdins") == 1 or security.get("requireaddinsig") == 1:
            cure = "in File > Options > Trust Center, allow add-ins or trust the AddIns folder; IT may have to"
            yield Finding("Excel is set to refuse unsigned add-ins", cure)
        if security.get("vbawarnings") in (3, 4):
            cure = "in File > Options > Trust Center > Macro Settings, choose to disable macros with notification"
            yield Finding("Excel is set to block the macros of .xlsm templates", cure, warning=True)

    def doctor(self) -> Iterator[Finding]:
        python = Path(self._read_settings().get(INTERPRETER, ""))
        current = self.add_in.is_file() and self.add_in.read_bytes() == build.add_in_bytes()
        libraries = [folder / f"xlwings64-{build.XLWINGS_VERSION}.dll" for folder in python.parents[:2]]
        findings = [
            *self._too_old(),
            check(current, f"{self.add_in} is up to date", f"{self.add_in} is missing or out of date", REINSTALL),
            check(self._is_reached(), "Excel loads it at start", "Excel is not set to load the add-in", REINSTALL),
            check(
                python.is_file(), f"its Python is {python}", f"{self.settings} names no Python that exists", REINSTALL
            ),
        ]
        if python.is_file():
            cure = f"in that Python, run: pip install --force-reinstall xlwings=={build.XLWINGS_VERSION}"
            missing = f"xlwings' DLL is not in {python.parent} or the folder above"
            findings.append(check(any(map(Path.is_file, libraries)), "xlwings' DLL is beside it", missing, cure))
        broken = any(finding.failed for finding in findings)
        yield from findings
        yield from self._known_causes(python)
        if not broken:
            cure = f"see to anything above; if that is all, {REINSTALL}"
            yield check_probe("Excel", self.windows.ask_excel(self.add_in), cure)
