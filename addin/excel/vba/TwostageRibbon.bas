' The buttons of the twostage tab. The work is done in addin/excel/ribbon.py.
Option Explicit

Private Const NOTHING_DONE As Long = 2

Public Sub OnNewTemplate(control As IRibbonControl)
    Dim target As Variant
    target = Application.GetSaveAsFilename("twostage template.xlsm", "Macro-enabled workbook (*.xlsm), *.xlsm")
    If VarType(target) <> vbString Then Exit Sub
    If Succeeds("NewTemplate", Array(target), False) Then Application.Workbooks.Open target
End Sub

Public Sub OnExportResults(control As IRibbonControl)
    Dim target As Variant
    If NoWorkbook() Then Exit Sub
    target = Application.GetSaveAsFilename("twostage results.xlsx", "Workbook (*.xlsx), *.xlsx")
    If VarType(target) <> vbString Then Exit Sub
    If SucceedsOnCopy("ExportResults", CStr(target)) Then Application.Workbooks.Open target
End Sub

Public Sub OnFillTemplates(control As IRibbonControl)
    Dim picker As Object
    If NoWorkbook() Then Exit Sub
    Set picker = Application.FileDialog(4)
    picker.Title = "Choose a folder for one workbook per SKU"
    If picker.Show = 0 Then Exit Sub
    Call SucceedsOnCopy("FillTemplates", picker.SelectedItems(1))
End Sub

Public Sub OnRepairFormulas(control As IRibbonControl)
    Dim sheet As Object, mended As Long, refused As Long, report As String, calculation As Long
    If NoWorkbook() Then Exit Sub
    calculation = Application.calculation
    Application.calculation = xlCalculationManual
    For Each sheet In ActiveWorkbook.Worksheets
        RepairSheet sheet, mended, refused
    Next sheet
    Application.calculation = calculation
    report = mended & " twostage formulas were entered again."
    If refused > 0 Then report = report & " " & refused & " could not be: they are protected, or very long array formulas."
    Tell report
End Sub

Public Sub OnRestartPython(control As IRibbonControl)
    On Error Resume Next
    If Interpreter() <> "" Then KillPy
    On Error GoTo 0
    ForgetSettings
    ForgetFailures
    RecalculateAll
End Sub

Public Sub OnHelp(control As IRibbonControl)
    Dim target As String
    target = ScratchName("help.xlsx")
    If Not Succeeds("WriteHelp", Array(target), False) Then Exit Sub
    Application.Workbooks.Add target
    Discard target
End Sub

Private Function NoWorkbook() As Boolean
    NoWorkbook = ActiveWorkbook Is Nothing
    If NoWorkbook Then Tell "Open the workbook with your SKUs first."
End Function

Private Function ScratchName(ByVal fileName As String) As String
    If InStr(fileName, ".") = 0 Then fileName = fileName & ".xlsx"
    ScratchName = Environ("TEMP") & "\twostage " & Format$(Now, "hhnnss") & " " & fileName
End Function

Private Sub Discard(ByVal path As String)
    On Error Resume Next
    Kill path
End Sub

' A copy has the edits that are not saved yet, and a local path even when the workbook is in OneDrive.
Private Function SucceedsOnCopy(ByVal action As String, ByVal target As String) As Boolean
    Dim saved As String
    saved = ScratchName(ActiveWorkbook.Name)
    On Error GoTo notSaved
    ActiveWorkbook.SaveCopyAs saved
    On Error GoTo 0
    SucceedsOnCopy = Succeeds(action, Array(saved, target), True)
    Discard saved
    Exit Function
notSaved:
    Tell "Excel could not save a copy of this workbook: " & Err.Description
End Function

Private Function Succeeds(ByVal action As String, arguments As Variant, ByVal alwaysTell As Boolean) As Boolean
    Dim result As Variant
    ForgetFailures
    Application.StatusBar = "twostage is working..."
    ' Or Excel would keep asking whether to go on waiting.
    Application.DisplayAlerts = False
    AskPython "addin.excel.ribbon", action, arguments, result
    Application.DisplayAlerts = True
    Application.StatusBar = False
    If Not IsArray(result) Then Exit Function
    Succeeds = result(LBound(result)) <> NOTHING_DONE
    If alwaysTell Or Not Succeeds Then Tell result(UBound(result))
End Function
