' What templates call. Stored workbooks hold this name and these arguments.
Option Explicit

Public Function TwostageCall(ByVal functionName As String, ByVal arguments As Variant) As Variant
    TwostageCall = Answer(functionName, arguments)
End Function
