Option Explicit
Option Private Module

' Binds a workbook's formulas to this copy of the add-in.

Private Const EXCEL_LINKS As Long = 1
Private Const FORMULA_CELLS As Long = -4123
Private Const ERROR_VALUES As Long = 16
Private Const NAME_ERROR As Long = 2029

' Returns the number of links and formulas that were mended.
Public Function MxlRepair(ByVal book As Object) As Long
    Dim sheet As Object
    Dim mended As Long
    mended = RedirectLinks(book)
    For Each sheet In book.Worksheets
        ' Our workbooks open with stored values, which would hide a name that is not bound.
        If IsOurs(book) And sheet.EnableCalculation Then
            sheet.EnableCalculation = False
            sheet.EnableCalculation = True
            sheet.Calculate
        End If
        If Not sheet.ProtectContents Then mended = mended + RebindFormulas(sheet)
    Next sheet
    MxlRepair = mended
End Function

Private Function IsOurs(ByVal book As Object) As Boolean
    On Error Resume Next ' the property is absent from other workbooks
    IsOurs = book.CustomDocumentProperties("mortality-xl format").Value > 0
End Function

' Excel saves a call with the add-in's path, which differs from one machine to the next.
Private Function RedirectLinks(ByVal book As Object) As Long
    Dim links As Variant
    Dim link As Variant
    Dim mended As Long
    links = book.LinkSources(EXCEL_LINKS)
    If Not IsArray(links) Then Exit Function
    For Each link In links
        If IsOtherCopy(CStr(link)) Then
            book.ChangeLink link, ThisWorkbook.FullName, EXCEL_LINKS
            mended = mended + 1
        End If
    Next link
    RedirectLinks = mended
End Function

Private Function IsOtherCopy(ByVal link As String) As Boolean
    Dim fileName As String
    fileName = Mid$(link, InStrRev(Replace(link, "/", "\"), "\") + 1)
    IsOtherCopy = LCase$(fileName) = LCase$(ThisWorkbook.Name) And LCase$(link) <> LCase$(ThisWorkbook.FullName)
End Function

' Entering a formula again makes Excel look its name up afresh.
Private Function RebindFormulas(ByVal sheet As Object) As Long
    Dim failed As Object
    Dim cell As Object
    Dim mended As Long
    On Error Resume Next ' SpecialCells fails where it finds nothing
    Set failed = sheet.UsedRange.SpecialCells(FORMULA_CELLS, ERROR_VALUES)
    On Error GoTo 0
    If failed Is Nothing Then Exit Function
    For Each cell In failed.Cells
        If IsUnbound(cell) Then
            EnterAgain cell
            mended = mended + 1
        End If
    Next cell
    RebindFormulas = mended
End Function

Private Function IsUnbound(ByVal cell As Object) As Boolean
    Dim formulaName As Variant
    If Not IsError(cell.Value2) Then Exit Function
    If CLng(cell.Value2) <> NAME_ERROR Then Exit Function
    For Each formulaName In MxlFormulaNames()
        If InStr(1, cell.Formula, formulaName & "(", vbTextCompare) > 0 Then IsUnbound = True
    Next formulaName
End Function

Private Sub EnterAgain(ByVal cell As Object)
    If cell.HasArray Then
        cell.CurrentArray.FormulaArray = BareNames(cell.FormulaArray)
        Exit Sub
    End If
    On Error GoTo BeforeDynamicArrays
    cell.Formula2 = BareNames(cell.Formula2)
    Exit Sub
BeforeDynamicArrays:
    cell.Formula = BareNames(cell.Formula)
End Sub

Private Function BareNames(ByVal formulaText As String) As String
    Dim formulaName As Variant
    Dim prefix As Variant
    For Each formulaName In MxlFormulaNames()
        For Each prefix In Array("_xludf.", MxlCalcPrefix())
            formulaText = Replace(formulaText, prefix & formulaName & "(", formulaName & "(", 1, -1, vbTextCompare)
        Next prefix
    Next formulaName
    BareNames = formulaText
End Function
