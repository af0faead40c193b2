"""Calculating formulas and the close workbook in Excel, and comparing the results with Python's."""

import contextlib
import io
import math
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, Protocol

import xlsxwriter
from python_calamine import CalamineWorkbook
from xlsxwriter.utility import xl_range, xl_rowcol_to_cell

from xl_chainladder import udfs
from xl_chainladder.udfs.registry import FAILURE, Table

TRIANGLE: Table = [
    [1000.0, 1800.0, 2100.0, 2200.0],
    [1200.0, 2500.0, 2700.0, None],
    [900.0, 1500.0, None, None],
    [1400.0, None, None, None],
]

VALUE_ERROR = -2146826273
"""How COM gives a cell that holds a true #VALUE!."""

NAME_ERROR = -2146826259

_AS_THE_TRUST_CENTER_SAYS = 2
"""msoAutomationSecurityByUI. Otherwise an Excel that a program starts runs every macro."""

_SIMPLEST = "=SUM(CL_CDF(1))"
_SAVED = "=VWGA_RATIOS(Paid)"

CASES: dict[str, Callable[[], Table]] = {
    # The first is in the file as it is opened; the others are entered afterwards.
    _SAVED: lambda: udfs.VWGA_RATIOS(TRIANGLE),
    '=CL_ULTIMATES(Paid,"VWGA")': lambda: udfs.CL_ULTIMATES(TRIANGLE, "VWGA"),
    "=CL_RESERVES(Paid,,1.05)": lambda: udfs.CL_RESERVES(TRIANGLE, None, 1.05),
    "=CL_LINK_RATIOS(Paid)": lambda: udfs.CL_LINK_RATIOS(TRIANGLE),
    "=RESERVE_METRICS(Paid)": lambda: udfs.RESERVE_METRICS(TRIANGLE),
    "=CL_RATIOS(Data!A1:B2)": lambda: udfs.CL_RATIOS([row[:2] for row in TRIANGLE[:2]]),
    "=CL_CDF(VWA_RATIOS(Data!A:D))": lambda: udfs.CL_CDF(udfs.VWA_RATIOS(TRIANGLE)),
    "=CL_LATEST({1,2;3,#N/A})": lambda: udfs.CL_LATEST([[1.0, 2.0], [3.0, "#N/A"]]),
    "=CL_LATEST({1,#REF!;3,#N/A})": lambda: udfs.CL_LATEST([[1.0, "#REF!"], [3.0, "#N/A"]]),
    '=SUM(CL_ULTIMATES(Paid,"no such method"))': lambda: [[FAILURE]],
}


class Sheet(Protocol):
    """The first sheet of the open scratch workbook."""

    def set(self, reference: str, formula: str) -> None: ...

    def spill(self, reference: str) -> Table: ...


def write_scratch(path: Path) -> None:
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet("Results").write_dynamic_array_formula("A1", _SAVED)
        data = book.add_worksheet("Data")
        for place, row in enumerate(TRIANGLE):
            data.write_row(place, 0, row)
        book.define_name("Paid", "=Data!$A$1:$D$4")


def _same(found: Any, expected: Any) -> bool:
    if isinstance(expected, list):
        return len(found) == len(expected) and all(map(_same, found, expected))
    if isinstance(expected, str):
        return bool(found == (VALUE_ERROR if expected == FAILURE else expected))
    return isinstance(found, int | float) and math.isclose(found, expected, rel_tol=1e-12)


def differences(sheet: Sheet) -> list[str]:
    """A line for each formula whose result in the sheet is not Python's."""
    faults = []
    for place, (formula, expected) in enumerate(CASES.items()):
        cell = f"A{1 + 10 * place}"
        if formula != _SAVED:
            sheet.set(cell, formula)
        found = sheet.spill(cell)
        if not _same(found, expected()):
            faults.append(f"{formula} gave {found}, not {expected()}")
    return faults


def excel_is_present() -> bool:
    if sys.platform != "win32":
        return False
    import winreg

    try:
        winreg.OpenKey(winreg.HKEY_CLASSES_ROOT, "Excel.Application").Close()
    except OSError:
        return False
    return True


class _ComSheet:
    def __init__(self, worksheet: Any) -> None:
        self._worksheet = worksheet

    def set(self, reference: str, formula: str) -> None:
        self._worksheet.Range(reference).Formula2 = formula

    def spill(self, reference: str) -> Table:
        self._worksheet.Calculate()
        cell = self._worksheet.Range(reference)
        if not cell.HasSpill:
            return [[cell.Value2]]
        return [list(row) for row in cell.SpillingToRange.Value2]


@contextlib.contextmanager
def hidden_excel(addin: Path | None) -> Iterator[Any]:
    """One of its own, so that no open workbook is touched."""
    # Not xlwings.App, which on quitting kills every other Excel that shows no workbook.
    from win32com.client import DispatchEx

    excel = DispatchEx("Excel.Application")
    try:
        excel.DisplayAlerts = False
        excel.AutomationSecurity = _AS_THE_TRUST_CENTER_SAYS
        # An Excel that a program starts does not load its start-up folder.
        if addin:
            excel.Workbooks.Open(str(addin))
        yield excel
    finally:
        excel.Quit()


def version() -> str:
    with hidden_excel(None) as excel:
        return f"{excel.Version}, build {excel.Build}"


@contextlib.contextmanager
def _opened(addin: Path, write: Callable[[Path], object]) -> Iterator[tuple[Any, Any]]:
    """A hidden Excel, and a new file open in it."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        scratch = Path(folder, "scratch.xlsx")
        write(scratch)
        with hidden_excel(addin) as excel:
            yield excel, excel.Workbooks.Open(str(scratch))


@contextlib.contextmanager
def scratch_sheet(addin: Path) -> Iterator[Sheet]:
    with _opened(addin, write_scratch) as (_, book):
        yield _ComSheet(book.Worksheets(1))


def _result(sheet: Sheet, formula: str) -> Any:
    sheet.set("Z1", formula)
    return sheet.spill("Z1")[0][0]


def lacks_addin(sheet: Sheet) -> bool:
    return bool(_result(sheet, _SIMPLEST) == NAME_ERROR)


def reaches_python(sheet: Sheet) -> bool:
    return isinstance(_result(sheet, _SIMPLEST), float)


def is_too_old(sheet: Sheet) -> bool:
    """Whether this Excel lacks TAKE, the newest function that the close workbook uses."""
    return bool(_result(sheet, "=SUM(TAKE({1,2},1,1))") == NAME_ERROR)


def close_differences(addin: Path, content: bytes) -> tuple[int, list[str]]:
    """Recalculate a workbook. Gives the count of its saved numbers, and those that moved."""
    count, faults = 0, []
    with _opened(addin, lambda path: path.write_bytes(content)) as (excel, book):
        excel.CalculateFull()
        for name, row, numbers in _saved_numbers(content):
            # A spare column, as COM gives a single cell as a bare value.
            (found,) = book.Worksheets(name).Range(xl_range(row, 0, row, max(numbers) + 1)).Value2
            count += len(numbers)
            faults += [
                f"{name}!{xl_rowcol_to_cell(row, column)} gave {shown(found[column])}, not {value}"
                for column, value in numbers.items()
                if not _near(found[column], value)
            ]
    return count, faults


def _saved_numbers(content: bytes) -> Iterator[tuple[str, int, dict[int, Any]]]:
    """The sheet, the row and its numbers by column, for each row that has any."""
    saved = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for name in saved.sheet_names:
        for row, cells in enumerate(saved.get_sheet_by_name(name).to_python(skip_empty_area=False)):
            if numbers := {c: cell for c, cell in enumerate(cells) if type(cell) in (int, float)}:
                yield name, row, numbers


def _near(found: Any, saved: Any) -> bool:
    # A difference that ties to nil is rounding, which each engine does its own way.
    return isinstance(found, float) and math.isclose(found, saved, rel_tol=1e-7, abs_tol=1e-6)


def shown(value: Any) -> str:
    """COM gives every number as a float, and an error as an int."""
    if type(value) is int:
        return {VALUE_ERROR: "#VALUE!", NAME_ERROR: "#NAME?"}.get(value, "an error")
    return repr(value)
