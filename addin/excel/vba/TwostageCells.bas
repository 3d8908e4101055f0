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
