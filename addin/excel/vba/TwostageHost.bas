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

Public Function UserSettingsFile() As String
    UserSettingsFile = Environ("USERPROFILE") & "\.twostage\twostage.conf"
End Function
