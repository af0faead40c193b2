"""An example close: one Schedule P company's lines, reviewed at two year ends."""

import datetime as dt
import tempfile
from pathlib import Path

import numpy as np

from xl_chainladder import schedule_p
from xl_chainladder.company.closing import Closing
from xl_chainladder.company.folder import file_name
from xl_chainladder.company.jobs import Work
from xl_chainladder.company.making import make_close
from xl_chainladder.company.renewing import recalculated
from xl_chainladder.company.request import Request
from xl_chainladder.company.summary.settings import read_settings
from xl_chainladder.inputs.tables.segments import Segment
from xl_chainladder.inputs.triangles.triangle import Triangle
from xl_chainladder.saving import save
from xl_chainladder.template.carry import rolling
from xl_chainladder.template.claims import Claims, SourceFile
from xl_chainladder.template.editions import edition

_COMPANY, _NAME = 1767, "State Farm"
_LINES = {
    "comauto": "Commercial auto",
    "othliab": "Other liability",
    "ppauto": "Private auto",
    "wkcomp": "Workers' compensation",
}
_MEASURES = {"paid": "paid", "incurred": "reported", "premium": "premium"}
_TAILS = ("PaidTailCurve", "IncurredTailCurve")
_FIRST_YEAR = 1998
_SOURCE = SourceFile("Claims, in $000", "CAS Loss Reserving Database", "")


def _triangle(line: str, measure: str, year: int) -> Triangle:
    size = year - _FIRST_YEAR + 1
    square = schedule_p.sample(line, _COMPANY, measure, full=True)[:size, :size]
    values = np.where(np.add.outer(range(size), range(size)) < size, square, np.nan)
    return Triangle(values, 1, range(_FIRST_YEAR, year + 1), range(12, 12 * size + 1, 12), 12)


def _claims(year: int) -> list[Claims]:
    found = []
    for line, label in _LINES.items():
        triangles = {name: _triangle(line, measure, year) for name, measure in _MEASURES.items()}
        segment = Segment((label,), label, triangles, dt.date(year, 12, 31))
        found.append(Claims(label, segment, ["Line"], [_SOURCE]))
    return found


def _first(folder: Path, work: Work) -> None:
    """The review of 2006, with a fitted tail: nine years do not see these lines settled."""
    folder.mkdir()
    for claims in _claims(2006):
        draft, _ = rolling.first_close(claims, None)
        draft.enter(SegmentKey=[["Line", claims.name]], **dict.fromkeys(_TAILS, "EXPONENTIAL"))
        save(folder / file_name(claims.name), edition(draft, standalone=False)[0])
    close = recalculated(folder, work)
    close.summary.enter(CompanyName=f"{_NAME}, from Schedule P ($000)")
    for name, content in close.files().items():
        save(folder / name, content)


def sample_close(folder: Path, work: Work, *, standalone: bool = False) -> Closing:
    """The review at the end of 2007, rolled from that of 2006."""
    with tempfile.TemporaryDirectory() as scratch:
        _first(earlier := Path(scratch, "2006-12"), Work(parallel=work.parallel))
        request = Request(previous=earlier, review=True, standalone=standalone)
        settings = read_settings(earlier)
        close = make_close(folder, _claims(2007), dt.date(2007, 12, 31), request, settings, work)
    # The close that it rests on is gone.
    close.summary.book.stored["audit"]["earlier"] = []
    return close
