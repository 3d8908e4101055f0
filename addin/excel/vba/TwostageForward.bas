' A template hands each call to the installed add-in. It thus names no path, DLL or Python module,
' and works with whichever release is installed. Every release must keep TwostageCall as it is.
Option Explicit
Option Private Module

Private told As Boolean

Public Function Answer(ByVal functionName As String, arguments As Variant) As Variant
    Dim result As Variant
    If AddInIsLoaded() Then
        RunInAddIn functionName, arguments, result
        Answer = result
        Exit Function
    End If
    Answer = CVErr(2042)
    If told Then Exit Function
    told = True
    Tell "This workbook needs the twostage add-in to calculate. Close Excel, open a command window and run:" & _
        vbCrLf & vbCrLf & "twostage install"
End Function
