"""xlwings' real call path for functions, on any system, and a VBA interpreter in front of it."""

import atexit
import ctypes
import datetime
import re
import sys
import types
from functools import cache
from unittest import mock

from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.interpreter import _values as vba
from pyopenvba.interpreter._objects import VBAObject, method

LEFT_OUT = -2147352572  # how COM marks an argument that was not given
ERROR_BASE = -2146828288


def _fake_pywin32():
    def empty(name, *bases):
        return type(name, bases, {})

    contents = {
        "pywintypes": {
            "TimeType": empty("Time", datetime.datetime),
            "IID": str,
            "com_error": empty("Error", Exception),
        },
        "pythoncom": {"__file__": "", "CoInitialize": int, "IID_IDispatch": 0, "TypeIIDs": [empty("Dispatch")]},
        "win32timezone": {"TimeZoneInfo": mock.Mock(utc=lambda: datetime.UTC)},
        **{f"win32{name}": {} for name in ("api", "con", "event", "gui", "process", "com")},
        **{f"win32com.server{name}": {} for name in ("", ".dispatcher", ".policy")},
        "win32com.server.util": {"unwrap": mock.Mock(side_effect=ValueError)},
        "win32com.client": {name: empty(name) for name in ("CDispatch", "CoClassBaseClass", "DispatchBaseClass")}
        | {"Dispatch": lambda thing, **_: thing, "DispatchEx": None},
    }
    for name, members in contents.items():
        sys.modules[name] = types.ModuleType(name)
        vars(sys.modules[name]).update(members)
        parent, _, child = name.rpartition(".")
        if parent:
            setattr(sys.modules[parent], child, sys.modules[name])


@cache
def com_server():
    """The object that xlwings' DLL hands to VBA."""
    import xlwings

    if sys.platform != "win32":
        _fake_pywin32()
        with mock.patch.multiple(
            ctypes, create=True, oledll=mock.MagicMock(), windll=mock.MagicMock(), PyDLL=mock.MagicMock()
        ):
            from xlwings import _xlwindows, udfs
            from xlwings import com_server as _  # noqa: F401
        xlwings.engines.add(xlwings.Engine(impl=_xlwindows.engine))
        xlwings.engines.active = xlwings.engines["excel"]
        xlwings.func, xlwings.arg = udfs.xlfunc, udfs.xlarg
    with mock.patch.object(atexit, "unregister", wraps=atexit.unregister) as unregister:
        import addin.excel.xlwings_api  # noqa: F401
    unregister.assert_called_once_with(sys.modules["xlwings._xlwindows"].cleanup)
    return sys.modules["xlwings.com_server"].XLPython()


def _as_excel_sends(value):
    if isinstance(value, list | tuple):
        return tuple(map(_as_excel_sends, value))
    return float(value) if type(value) is int and value > ERROR_BASE + 3000 and value != LEFT_OUT else value


def call(name, *arguments, module="addin.excel.udfs"):
    """Numbers arrive as floats, and ranges as tuples of rows."""
    return com_server().CallUDF(module, name, _as_excel_sends(arguments))


def error(number):
    return ERROR_BASE + number


def from_vba(value):
    if isinstance(value, vba.VBAArray):
        down, *across = (range(low, high + 1) for low, high in value.bounds)
        return [[from_vba(value.get([i, j])) for j in across[0]] if across else from_vba(value.get([i])) for i in down]
    if isinstance(value, vba.VBAErrorValue):
        return error(value.number)
    return LEFT_OUT if value is vba.MISSING else None if value is vba.EMPTY else value


def _to_vba(value):
    if not isinstance(value, list):
        return value
    if not isinstance(value[0], list):
        return vba.VBAArray([(0, len(value) - 1)], items=list(value))
    by_column = [cell for column in zip(*value, strict=True) for cell in column]
    return vba.VBAArray([(0, len(value) - 1), (0, len(value[0]) - 1)], items=by_column)


class Outside(VBAObject):
    """Stands for all that lies outside VBA: the user, the wizard, and the DLL with Python behind it."""

    def __init__(self, settings):
        super().__init__()
        self.settings, self.told, self.described = settings, [], {}
        self.calls = self.starts = 0
        self.wizard_open, self.python_starts, self.add_in = False, True, None

    @method
    def Ask(self, what):
        if what == "start":
            self.starts += 1
        answers = {"wizard": self.wizard_open, "start": self.python_starts, "loaded": self.add_in is not None}
        return answers.get(what, self.settings)

    @method
    def Tell(self, message):
        self.told.append(message)

    @method
    def Describe(self, name, summary, arguments):
        self.described[name] = summary, from_vba(arguments)

    @method
    def RunInAddIn(self, name, arguments):
        return self.add_in.interpreter.run("TwostageCall", [name, arguments])

    @method
    def CallUDF(self, module, name, arguments):
        self.calls += 1
        return _to_vba(call(name, *from_vba(arguments), module=module))


_STAND_IN = """
Public outside As Object
Sub Connect(o): Set outside = o: End Sub
Function WizardIsOpen() As Boolean: WizardIsOpen = outside.Ask("wizard"): End Function
Function AddInIsLoaded() As Boolean: AddInIsLoaded = outside.Ask("loaded"): End Function
Function UserSettings() As String: UserSettings = outside.Ask("settings"): End Function
Sub Tell(ByVal message): outside.Tell message: End Sub
Sub Describe(ByVal a, ByVal b, ByVal c): outside.Describe a, b, c: End Sub
Sub RunInAddIn(ByVal name, arguments, result): result = outside.RunInAddIn(name, arguments): End Sub
Sub KillPy(): End Sub
Sub RecalculateAll(): End Sub
Function XLPy()
    If Not outside.Ask("start") Then Err.Raise 1000, Description:="Python process exited"
    Set XLPy = outside
End Function
"""


def interpreted(modules, outside):
    """An Excel of pyOpenVBA's with our modules in it, but for the two that need the real one."""
    excel = ExcelApplication()
    excel.add_workbook()
    excel.add_module(_STAND_IN, name="StandIn")
    for name, source in modules.items():
        if name.startswith("Twostage") and name != "TwostageHost":
            excel.add_module(re.sub(r"(?m)^Attribute \w+\.VB_.*\n", "", source), name=name)
    excel.interpreter.run("Connect", [outside])
    return excel
