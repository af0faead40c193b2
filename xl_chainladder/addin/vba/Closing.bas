Attribute VB_Name = "Closing"
' The company close: its dialogs, the wait for the command, and its outcome.
Option Explicit
Option Private Module

Private Const SUMMARY As String = "summary.xlsx"
Private Const JOURNAL As String = "journal.csv"
Private Const REBASE As String = "--rebase"
Private Const ESCAPE_PRESSED As Long = 18

Private waiting As Boolean
Private lastMessage As String

Public Sub NewClose()
    Dim options As Collection, folder As String, valuation As String, text As String
    Dim yes As Boolean, carried As Boolean
    Set options = New Collection
    AddFile options, "--data", "Choose the claims data"
    AskText "Which column names the segments? Leave this empty for one segment, or as in the earlier close.", "", text
    If text <> "" Then options.Add "--by=" & text
    AskText "What is the valuation date, as in 2025-03-31? Leave this empty for the date of the data.", "", valuation
    If valuation <> "" Then options.Add "--valuation=" & valuation

    AskYesNo "Carry on from an earlier close?", yes, vbDefaultButton1
    carried = yes
    If carried Then
        AskFolder "Choose the earlier close", text
        SaveWorkbooksIn text
        options.Add "--from=" & text
        AskYesNo "Is this a review, with new triangles and factors? No keeps the last review's.", yes
        If yes Then options.Add "--review"
    End If
    AskYesNo "Is there a file of premium by segment?", yes
    If yes Then AddFile options, "--premium-data", "Choose the premium"
    AskYesNo "Is there a file of the ledger's paid by segment?", yes
    If yes Then AddFile options, "--ledger", "Choose the ledger's figures"
    AskYesNo "Make standalone workbooks, which need no add-in?", yes
    If yes Then options.Add "--standalone"
    If carried And Not yes Then options.Add "--addin"
    ' Not Excel's input box, which may take a leading minus for the start of a formula.
    text = InputBox("Any other options of the close command? Usually there are none.", TITLE)

    AskNewFolder IIf(valuation Like "####-##*", Left$(valuation, 7), "Close"), folder
    RunClose folder, options, text
End Sub

Public Sub RenewClose()
    Dim folder As String, yes As Boolean
    AskFolder "Choose the close to renew", folder
    RunClose folder, New Collection, ""
    If InStr(lastMessage, "with " & REBASE) = 0 Then Exit Sub
    AskYesNo "Rebase it now? It takes the earlier close's opening and choices again, and keeps its own entries. Rebase the oldest close first.", yes
    If yes Then RunClose folder, New Collection, REBASE
End Sub

Public Sub SampleClose()
    Dim options As Collection, folder As String
    Set options = New Collection
    options.Add "--sample"
    AskNewFolder "Sample close", folder
    RunClose folder, options, ""
End Sub

Private Sub AddFile(ByVal options As Collection, ByVal flag As String, ByVal caption As String)
    Dim path As String, i As Long
    AskFile caption, path
    For i = Application.Workbooks.Count To 1 Step -1
        If IsFile(Application.Workbooks(i), path) Then HandOver Application.Workbooks(i)
    Next i
    options.Add flag & "=" & path
End Sub

Private Sub AskNewFolder(ByVal suggestion As String, ByRef folder As String)
    Dim leaf As String
    AskFolder "Choose where to put the new close's folder", folder
    AskText "What is the new folder's name?", suggestion, leaf
    If leaf = "" Or leaf Like "*[\/:*?""<>|]*" Then Refuse "Close: """ & leaf & """ cannot be a folder's name; use one such as 2025-03."
    folder = Within(folder, leaf)
End Sub

Private Function Within(ByVal folder As String, ByVal leaf As String) As String
    Within = folder & IIf(Right$(folder, 1) = Application.PathSeparator, "", Application.PathSeparator) & leaf
End Function

' A workbook that is open from a synced folder has a web address, so only its name can be compared.
Private Function IsFile(ByVal book As Workbook, ByVal path As String) As Boolean
    Dim ending As String
    If IsWebAddress(book.Path) Then
        ending = Application.PathSeparator & LCase$(book.Name)
        IsFile = Right$(LCase$(path), Len(ending)) = ending And PathExists(path)
    Else
        IsFile = LCase$(book.FullName) = LCase$(path)
    End If
End Function

' The command reads files, so an edit that is only on the screen would be missing from the close.
' No other program can read a workbook while it is open from a synced folder.
Private Sub HandOver(ByVal book As Workbook)
    If Not book.Saved Then
        Confirm book.Name & " has changes that are not saved, and the close reads the saved file. Save it and go on?"
        book.Save
    End If
    If IsWebAddress(book.Path) Then book.Close False
End Sub

Private Sub SaveWorkbooksIn(ByVal folder As String)
    Dim book As Workbook, i As Long
    For i = Application.Workbooks.Count To 1 Step -1
        Set book = Application.Workbooks(i)
        If IsFile(book, Within(folder, book.Name)) And LCase$(book.Name) <> JOURNAL Then HandOver book
    Next i
End Sub

Private Function OpenBook(ByVal fileName As String) As Workbook
    Dim book As Workbook
    For Each book In Application.Workbooks
        If LCase$(book.Name) = fileName Then Set OpenBook = book
    Next book
End Function

' Windows lets no program replace a file that Excel has open.
Private Sub Release(ByVal folder As String, ByVal fileName As String)
    Dim book As Workbook
    Set book = OpenBook(fileName)
    If book Is Nothing Then Exit Sub
    If Not IsFile(book, Within(folder, fileName)) Then Exit Sub
    If Not book.Saved Then Confirm book.Name & " is about to be replaced, and your changes to it will be lost. Go on?"
    book.Close False
End Sub

Private Sub RunClose(ByVal folder As String, ByVal options As Collection, ByVal typed As String)
    Dim arguments() As Variant, state As Variant, i As Long
    If waiting Then Refuse "Close: another close is running; wait for it to finish."
    SaveWorkbooksIn folder
    Release folder, JOURNAL
    Release folder, SUMMARY
    ReDim arguments(0 To options.Count + 1)
    arguments(0) = folder
    arguments(1) = typed
    For i = 1 To options.Count
        arguments(i + 1) = options(i)
    Next i
    Act "start_close", arguments, state
    Await state
    lastMessage = state(1)
    ShowOutcome state(0), state(1), state(2)
End Sub

' Python answers within a moment, so that Excel can draw the progress and notice Esc.
Private Sub Await(ByRef state As Variant)
    Dim number As Long, description As String
    waiting = True
    On Error GoTo Finished
    Application.EnableCancelKey = xlErrorHandler
    Do
        Act "close_state", Array(), state
        If state(0) <> "running" Then Exit Do
        Application.StatusBar = "Closing (Esc stops waiting) " & state(1)
        DoEvents
    Loop
Finished:
    number = Err.Number
    description = Err.Description
    waiting = False
    Application.StatusBar = False
    Application.EnableCancelKey = xlInterrupt
    If number = ESCAPE_PRESSED Then Refuse "Close: it carries on in the background; keep Excel open, and wait until " & SUMMARY & " shows a new time in File Explorer."
    If number <> 0 Then Err.Raise number, , description
End Sub

Private Sub ShowOutcome(ByVal outcome As String, ByVal message As String, ByVal path As String)
    Dim other As Workbook
    If path <> "" Then
        ' Excel cannot hold two workbooks of one name.
        Set other = OpenBook(SUMMARY)
        If Not other Is Nothing Then
            If other.Saved Then other.Close False
        End If
        If OpenBook(SUMMARY) Is Nothing Then
            On Error Resume Next
            Application.Workbooks.Open path
            If Err.Number <> 0 Then message = "Excel could not open " & path & "." & vbLf & vbLf & message
            On Error GoTo 0
        Else
            message = "Close the " & SUMMARY & " that is open, then open " & path & "." & vbLf & vbLf & message
        End If
    End If
    MsgBox message, IIf(outcome = "done", vbInformation, vbExclamation), TITLE
End Sub
