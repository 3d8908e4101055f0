' Which Python runs. These take the place of xlwings' own GetConfig and XLPyCommand, which would let
' an opened workbook, or a file beside it, choose the program.
Option Explicit
Option Private Module

Private knownInterpreter As String

Public Function Interpreter() As String
    If knownInterpreter = "" Then knownInterpreter = ReadInterpreter()
    Interpreter = knownInterpreter
End Function

Public Sub ForgetSettings()
    knownInterpreter = ""
End Sub

Private Function ReadInterpreter() As String
    Dim textLine As Variant, parts As Variant
    For Each textLine In Split(UserSettings(), vbLf)
        parts = Split(textLine, """")
        If UBound(parts) >= 3 Then
            If UCase$(parts(1)) = "INTERPRETER_WIN" Then ReadInterpreter = parts(3)
        End If
    Next textLine
End Function

Public Function GetConfig(configKey As String, Optional fallback As String = "") As Variant
    GetConfig = fallback
    If configKey = "INTERPRETER_WIN" Then GetConfig = Interpreter()
End Function

' xlwings starts one Python for each distinct command, so this names no workbook. With no cmd.exe in
' between, a failed start is noticed at once. -E -P keep the current folder out of Python's path.
Public Function XLPyCommand() As String
    XLPyCommand = """" & Interpreter() & """ -E -P -m addin.excel.server $(CLSID)"
End Function
