Option Explicit
Option Private Module

' Starts xlwings' COM server through xlwings' DLL. xlwings' own VBA module is not used, because
' it takes the interpreter and the import path from the active workbook. Here they are fixed
' when the add-in is built, and the one command means one Python process for all workbooks.

#If Mac Then
#ElseIf Win64 Then
Private Const DLL_NAME As String = "xlwings64-XLWINGS_VERSION.dll"
Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings64-XLWINGS_VERSION.dll" (ByRef server As Variant, ByVal commandLine As String, ByVal activation As Long) As Long
Private Declare PtrSafe Function LoadLibraryW Lib "kernel32" (ByVal fileName As LongPtr) As LongPtr
#Else
Private Const DLL_NAME As String = "xlwings32-XLWINGS_VERSION.dll"
Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings32-XLWINGS_VERSION.dll" (ByRef server As Variant, ByVal commandLine As String, ByVal activation As Long) As Long
Private Declare PtrSafe Function LoadLibraryW Lib "kernel32" (ByVal fileName As LongPtr) As LongPtr
#End If

Private Const START_IF_NEEDED As Long = 1

Public Function XLPy() As Object
#If Mac Then
    Err.Raise 1000, , "Excel for Mac cannot call Python from a formula. Use LibreOffice there."
#Else
    Static dllIsLoaded As Boolean
    Dim dllPath As String
    Dim server As Variant
    If Not dllIsLoaded Then
        dllPath = MxlDllFolder() & "\" & DLL_NAME
        If LoadLibraryW(StrPtr(dllPath)) = 0 Then Err.Raise 1000, , dllPath & " cannot be loaded."
        dllIsLoaded = True
    End If
    ' On failure the DLL puts its message where the server would be.
    If XLPyDLLActivateAuto(server, MxlServerCommand(), START_IF_NEEDED) <> 0 Then Err.Raise 1000, , CStr(server)
    Set XLPy = server
#End If
End Function
