' The calls that only a real Excel can serve. The tests put a stand-in here.
Option Explicit
Option Private Module

' The wizard calls a function at each key press. While it is open, Excel disables the old toolbars.
Public Function WizardIsOpen() As Boolean
    On Error Resume Next
    WizardIsOpen = Not Application.CommandBars("Standard").Controls(1).Enabled
End Function

Public Sub Tell(ByVal message As String)
    MsgBox message, vbInformation, "twostage"
End Sub

Public Sub Describe(ByVal functionName As String, ByVal summary As String, ByVal argumentHelp As Variant)
    On Error Resume Next
    Application.MacroOptions Macro:="'" & Replace(ThisWorkbook.Name, "'", "''") & "'!" & functionName, _
        Description:=summary, Category:="twostage", ArgumentDescriptions:=argumentHelp
End Sub

' Application.Run would open a file of this name from the current folder, so only a loaded add-in is called.
Public Function AddInIsLoaded() As Boolean
    On Error Resume Next
    AddInIsLoaded = Application.Workbooks("twostage.xlam").IsAddin
End Function

Public Sub RunInAddIn(ByVal functionName As String, arguments As Variant, result As Variant)
    result = Application.Run("'twostage.xlam'!TwostageCall", functionName, arguments)
End Sub

' The text of the user's own settings file, or nothing if it cannot be read.
Public Function UserSettings() As String
    Dim fileNumber As Integer, textLine As String, lines As String
    On Error GoTo unreadable
    fileNumber = FreeFile
    Open Environ("USERPROFILE") & "\.twostage\twostage.conf" For Input As #fileNumber
    Do While Not EOF(fileNumber)
        Line Input #fileNumber, textLine
        lines = lines & textLine & vbLf
    Loop
    Close #fileNumber
    UserSettings = lines
unreadable:
End Function

' MacroOptions refuses a hidden workbook, so an add-in shows itself for a moment.
Public Sub Auto_Open()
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

Public Sub RecalculateAll()
    If Application.Workbooks.Count > 0 Then Application.CalculateFull
End Sub
