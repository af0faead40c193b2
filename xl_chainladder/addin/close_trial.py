"""A small close that is opened, edited and saved in Excel, and then renewed and carried on.

Its factors are 2 and 1.25, so December's ultimates are 250, 500 and 1,000. Each month earns a
twelfth of the last.
"""

import datetime as dt
import math
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from xl_chainladder.addin.excel_check import hidden_excel, shown
from xl_chainladder.company.closing import Closing
from xl_chainladder.company.command import run_close
from xl_chainladder.company.folder import SUMMARY
from xl_chainladder.company.jobs import Work
from xl_chainladder.company.request import Request

_CLAIMS = """Line,Accident date,Payment date,Paid
Home,2021-01-05,2021-12-10,100
Home,2021-01-05,2022-12-10,100
Home,2021-01-05,2023-12-10,50
Home,2022-01-05,2022-12-10,200
Home,2022-01-05,2023-12-10,200
Home,2023-01-05,2023-12-10,400
Home,2023-01-05,2024-01-10,40
Home,2023-01-05,2024-02-10,30
"""
_EDITS = {"PaidTailComment": "Réglé", "Adjustments": 25, "CloseComments": "A late claim"}
_JANUARY = 700 + 1000 / 12 - 40 + 25
_FEBRUARY = _JANUARY + 1000 / 12 - 30
_WORK = Work(parallel=False)


def _closed(root: Path, date: dt.date, **flags: Any) -> tuple[Path, Closing]:
    request = Request(data=root / "claims.csv", by=["Line"], valuation=str(date), **flags)
    return root / str(date), run_close(root / str(date), request, _WORK)


def _edited(excel: Any, path: Path, edits: Mapping[str, Any], *results: str) -> list[Any]:
    """Type each value in the first cell of its input, and save. Returns what was then shown."""
    book = excel.Workbooks.Open(str(path))
    for name, value in edits.items():
        book.Names(name).RefersToRange.Cells(1, 1).Value2 = value
    excel.CalculateFull()
    found = [book.Names(name).RefersToRange.Value2 for name in results]
    book.Save()
    book.Close(False)
    return found


def _wrong(step: str, reserve: Any, wanted: float) -> Iterator[str]:
    if not (isinstance(reserve, float) and math.isclose(reserve, wanted)):
        yield f"{step}, the reserve was {shown(reserve)}, not {wanted}"


def _unsound(step: str, close: Closing, wanted: float) -> Iterator[str]:
    yield from _wrong(step, close.summary["NetClosing"], wanted)
    yield from (f"{step}, it said: {line}" for line in (*close.lacking(), *close.said()))


def faults(addin: Path | None) -> Iterator[str]:
    """Whatever differs from the hand calculation. With no add-in, of the standalone edition."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        root = Path(folder)
        (root / "claims.csv").write_text(_CLAIMS, encoding="utf-8")
        december, _ = _closed(root, dt.date(2023, 12, 31), standalone=addin is None)
        january, _ = _closed(root, dt.date(2024, 1, 31), previous=december)
        with hidden_excel(addin) as excel:
            reserve, check = _edited(
                excel, january / "Home.xlsx", _EDITS, "BookedReserve", "OverallCheck"
            )
            _edited(excel, january / SUMMARY, {"Shares": 0.5})
        yield from _wrong("in Excel", reserve, _JANUARY)
        if check != "OK":
            yield f"in Excel, the check was {shown(check)}, not OK"
        yield from _unsound("when renewed", run_close(january, Request(), _WORK), _JANUARY / 2)
        _, february = _closed(root, dt.date(2024, 2, 29), previous=january)
        yield from _unsound("when carried on", february, _FEBRUARY / 2)
