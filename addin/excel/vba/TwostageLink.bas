' The add-in's link to its one Python.
Option Explicit
Option Private Module

Private startFailed As Boolean
Private told As Boolean

Public Function Answer(ByVal functionName As String, arguments As Variant) As Variant
    Dim result As Variant
    AskPython "addin.excel.udfs", functionName, arguments, result
    MakeCellErrors result
    Answer = result
End Function

' A Sub, so that no cell can choose the module. The result is #N/A if Python does not answer.
Public Sub AskPython(ByVal moduleName As String, ByVal functionName As String, arguments As Variant, result As Variant)
    Dim server As Object, problem As String
    result = CVErr(2042)
    If startFailed Then Exit Sub
    On Error GoTo failed
    If Interpreter() = "" Then Err.Raise 1002, Description:="No Python is named in twostage.conf."
    Set server = XLPy()
    result = server.CallUDF(moduleName, functionName, arguments)
    Exit Sub
failed:
    problem = Right$(Err.Description, 400)
    startFailed = server Is Nothing
    If told Then Exit Sub
    told = True
    Tell "twostage could not get an answer from Python, so its results show #N/A. Open a command window and run:" & _
        vbCrLf & vbCrLf & "twostage doctor" & vbCrLf & vbCrLf & _
        "Follow its advice, then click Restart Python on the twostage tab." & vbCrLf & vbCrLf & "Details: " & problem
End Sub

Public Sub ForgetFailures()
    startFailed = False
    told = False
End Sub

' xlwings gives one row as a list, and more as a table.
Private Sub MakeCellErrors(result As Variant)
    Dim i As Long, j As Long
    If Not IsArray(result) Then
        If VarType(result) = vbString Then result = CellValue(result)
    ElseIf IsTable(result) Then
        For i = LBound(result, 1) To UBound(result, 1)
            For j = LBound(result, 2) To UBound(result, 2)
                If VarType(result(i, j)) = vbString Then result(i, j) = CellValue(result(i, j))
            Next j
        Next i
    Else
        For i = LBound(result) To UBound(result)
            If VarType(result(i)) = vbString Then result(i) = CellValue(result(i))
        Next i
    End If
End Sub

Private Function IsTable(values As Variant) As Boolean
    On Error Resume Next
    IsTable = UBound(values, 2) >= LBound(values, 2)
End Function
