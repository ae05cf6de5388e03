Option Explicit

Private WithEvents host As Application
Private helpIsRegistered As Boolean

Private Sub Workbook_Open()
    Dim book As Object
    Set host = Application
    RegisterHelp
    For Each book In Application.Workbooks
        RepairQuietly book
    Next book
End Sub

Private Sub host_WorkbookOpen(ByVal Wb As Workbook)
    RepairQuietly Wb
End Sub

Private Sub host_WorkbookActivate(ByVal Wb As Workbook)
    RegisterHelp
End Sub

' Excel refuses MacroOptions while no workbook is visible, so this is tried until it works.
Private Sub RegisterHelp()
    If helpIsRegistered Then Exit Sub
    On Error GoTo NotYet
    MxlRegisterHelp
    helpIsRegistered = True
    ThisWorkbook.Saved = True
NotYet:
End Sub

' What cannot be mended keeps its #NAME?, and the ribbon's Repair links says why.
Private Sub RepairQuietly(ByVal book As Object)
    On Error Resume Next
    If Not book.IsAddin Then MxlRepair book
End Sub
