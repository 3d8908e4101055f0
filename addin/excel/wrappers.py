"""The VBA that is generated from the catalogue of cell functions."""

from addin.cells import FUNCTIONS, CellFunction
from twostage_core.inputs import INPUTS
from workbook_templates.values import CELL_ERRORS

_RENAMED = {"step": "step_size"}  # Step is a word of VBA's


def _text(value: str) -> str:
    return '"' + value.replace('"', '""') + '"'


def _array(values: list[str]) -> str:
    return "Array( _\n        " + ", _\n        ".join(map(_text, values)) + ")"


def _wrapper(function: CellFunction) -> str:
    names = {_RENAMED.get(name, name): name in function.required for name in function.arguments}
    parameters = ", ".join(name if required else f"Optional {name}" for name, required in names.items())
    return f"""Public Function {function.name}({parameters})
Attribute {function.name}.VB_Description = {_text(function.summary)}
    If WizardIsOpen() Then Exit Function
    {function.name} = Answer("{function.name}", Array({", ".join(f"Plain({name})" for name in names)}))
End Function
"""


def functions_module() -> str:
    return "\n".join(["Option Explicit\n", *map(_wrapper, FUNCTIONS.values())])


def catalogue_module() -> str:
    descriptions = "\n".join(
        f"    Describe {_text(name)}, {_text(function.summary)}, "
        + _array([INPUTS[argument].help for argument in function.arguments])
        for name, function in FUNCTIONS.items()
    )
    errors = "\n".join(
        f"        Case {_text(name)}: CellValue = CVErr({number})" for name, number in CELL_ERRORS.items()
    )
    return f"""Option Explicit
Option Private Module

Public Sub DescribeFunctions()
{descriptions}
End Sub

Public Function FunctionNames() As Variant
    FunctionNames = Array({", ".join(map(_text, FUNCTIONS))})
End Function

Public Function CellValue(ByVal text As String) As Variant
    Select Case text
{errors}
        Case Else: CellValue = text
    End Select
End Function
"""
