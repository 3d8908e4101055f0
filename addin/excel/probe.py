"""Drives a private Excel, for `doctor` and the tests marked `excel`. It never touches the user's own."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

from addin.findings import PROBE_FORMULA


@contextmanager
def private_excel(add_in: Path) -> Iterator[Any]:
    excel = import_module("win32com.client").DispatchEx("Excel.Application")
    try:
        excel.DisplayAlerts = False
        # An Excel that a program starts loads no add-ins by itself.
        excel.Workbooks.Open(str(add_in), ReadOnly=True)
        yield excel
    finally:
        excel.Quit()


if __name__ == "__main__":
    with private_excel(Path(sys.argv[1])) as application:
        cell = application.Workbooks.Add().Worksheets(1).Range("A1")
        cell.Formula = PROBE_FORMULA
        print(cell.Value if isinstance(cell.Value, float) else cell.Text)
