"""Runs in LibreOffice's Python, and does what the tests ask of a running Calc, a JSON line at a time."""

import json
import sys
import time

import uno
from com.sun.star.beans import PropertyValue
from com.sun.star.connection import NoConnectException


def connect(pipe):
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
    for _ in range(600):
        try:
            remote = resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext")
            return remote.ServiceManager
        except NoConnectException:
            time.sleep(0.1)
    raise TimeoutError("Calc did not start")


class Driver:
    def __init__(self, services):
        self.services, self.book = services, None
        self.desktop = services.createInstance("com.sun.star.frame.Desktop")

    def _cells(self, where):
        if self.book.NamedRanges.hasByName(where):
            return self.book.NamedRanges.getByName(where).getReferredCells()
        sheet, _, address = where.rpartition("!")
        return (self.book.Sheets.getByName(sheet) if sheet else self.book.Sheets.getByIndex(0)).getCellRangeByName(
            address
        )

    def open(self, url="private:factory/scalc"):
        if self.book:
            self.book.close(True)
        self.book = self.desktop.loadComponentFromURL(url, "_blank", 0, (PropertyValue("Hidden", 0, True, 0),))

    def save(self, url, kind):
        self.book.storeToURL(url, (PropertyValue("FilterName", 0, kind, 0),))

    def type(self, where, rows):
        self._cells(where).setFormulaArray(tuple(tuple(str(cell) for cell in row) for row in rows))

    def array(self, where, formula):
        self._cells(where).setArrayFormula(formula)

    def read(self, where):
        """Values, with each error as the text that the cell shows."""
        cells = self._cells(where)
        return [
            [
                cells.getCellByPosition(across, down).String if value is None else value
                for across, value in enumerate(row)
            ]
            for down, row in enumerate(cells.getDataArray())
        ]

    def recalculate(self):
        start = time.perf_counter()
        self.book.calculateAll()
        return time.perf_counter() - start

    def help(self, name):
        descriptions = self.services.createInstance("com.sun.star.sheet.FunctionDescriptions")
        found = {each.Name: each.Value for each in descriptions.getByName(name)}
        return found["Description"], [[each.Name, each.Description] for each in found["Arguments"]]

    def quit(self):
        self.desktop.terminate()


if __name__ == "__main__":
    driver = Driver(connect(sys.argv[1]))
    for line in sys.stdin:
        action, *arguments = json.loads(line)
        try:
            answer = {"result": getattr(driver, action)(*arguments)}
        except Exception as error:
            answer = {"failure": repr(error)}
        print(json.dumps(answer), flush=True)
