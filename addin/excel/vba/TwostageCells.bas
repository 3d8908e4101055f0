' What every wrapper needs, in the add-in and in a template alike.
Option Explicit
Option Private Module

Public Function Plain(argument As Variant) As Variant
    If IsMissing(argument) Then
        Plain = Empty
    ElseIf Not IsObject(argument) Then
        Plain = argument
    ElseIf argument.Areas.Count > 1 Then
        ' Value2 would give the first area alone.
        Plain = CVErr(2015)
    Else
        Plain = argument.Value2
    End If
End Function

' MacroOptions refuses a hidden workbook, so an add-in shows itself for a moment.
Public Sub DescribeToWizard()
    Dim wasAddin As Boolean, wasSaved As Boolean, wasUpdating As Boolean
    On Error Resume Next
    wasAddin = ThisWorkbook.IsAddin
    wasSaved = ThisWorkbook.Saved
    wasUpdating = Application.ScreenUpdating
    Application.ScreenUpdating = False
    If wasAddin Then ThisWorkbook.IsAddin = False
    DescribeFunctions
    If wasAddin Then ThisWorkbook.IsAddin = True
    ThisWorkbook.Saved = wasSaved
    Application.ScreenUpdating = wasUpdating
End Sub

Public Sub Auto_Open()
    DescribeToWizard
End Sub
