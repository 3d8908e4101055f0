"""Everything that the Excel installer asks of Windows. The tests put a stand-in here."""

import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Protocol


class Windows(Protocol):
    profile: Path
    app_data: Path
    python: Path
    ansi: str  # the encoding in which VBA reads a text file

    def values(self, key: str) -> dict[str, object]:
        """A registry key's values, or none if it is missing or closed to us. `key` starts with its hive."""

    def set_value(self, key: str, name: str, value: str) -> None: ...
    def delete_value(self, key: str, name: str) -> None: ...
    def excel_is_open(self) -> bool: ...
    def short_path(self, path: Path) -> Path: ...

    def ask_excel(self, add_in: Path) -> object:
        """The first result of the probe formula in a private Excel, or the reason that there is none."""


if sys.platform == "win32":
    import ctypes
    import winreg

    _HIVES = {"HKCU": winreg.HKEY_CURRENT_USER, "HKLM": winreg.HKEY_LOCAL_MACHINE, "HKCR": winreg.HKEY_CLASSES_ROOT}

    def _open(key: str, access: int) -> winreg.HKEYType:
        hive, _, path = key.partition("\\")
        opener = winreg.OpenKeyEx if access == winreg.KEY_READ else winreg.CreateKeyEx
        return opener(_HIVES[hive], path, 0, access | winreg.KEY_WOW64_64KEY)

    class _RealWindows:
        def __init__(self) -> None:
            self.profile, self.app_data = Path(os.environ["USERPROFILE"]), Path(os.environ["APPDATA"])
            self.python, self.ansi = Path(sys.executable), "mbcs"

        def values(self, key: str) -> dict[str, object]:
            with suppress(OSError), _open(key, winreg.KEY_READ) as opened:
                return dict(winreg.EnumValue(opened, index)[:2] for index in range(winreg.QueryInfoKey(opened)[1]))
            return {}

        def set_value(self, key: str, name: str, value: str) -> None:
            with _open(key, winreg.KEY_SET_VALUE) as opened:
                winreg.SetValueEx(opened, name, 0, winreg.REG_SZ, value)

        def delete_value(self, key: str, name: str) -> None:
            with _open(key, winreg.KEY_SET_VALUE) as opened:
                winreg.DeleteValue(opened, name)

        def excel_is_open(self) -> bool:
            mine = ["/FI", "IMAGENAME eq EXCEL.EXE", "/FI", f"USERNAME eq {os.environ['USERNAME']}"]
            return b"EXCEL.EXE" in subprocess.run(["tasklist", *mine], capture_output=True, check=False).stdout.upper()

        def short_path(self, path: Path) -> Path:
            buffer = ctypes.create_unicode_buffer(32768)
            return Path(buffer.value) if ctypes.windll.kernel32.GetShortPathNameW(str(path), buffer, 32768) else path

        def ask_excel(self, add_in: Path) -> object:
            command = [sys.executable, "-m", "addin.excel.probe", str(add_in)]
            try:
                done = subprocess.run(
                    command, capture_output=True, text=True, errors="replace", timeout=90, check=False
                )
            except subprocess.TimeoutExpired:
                return "no answer in 90 seconds; Excel may be showing a message"
            with suppress(ValueError):
                return float(done.stdout)
            return (done.stdout + done.stderr).strip().rpartition("\n")[2]


def this_windows() -> Windows | None:
    if sys.platform == "win32":
        return _RealWindows()
    return None
