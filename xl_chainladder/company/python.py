"""Running a close from Python, and its results as DataFrames."""

import datetime as dt
import multiprocessing
import os
import sys
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import pandas as pd

from xl_chainladder.company import figures, journal
from xl_chainladder.company.closing import Closing
from xl_chainladder.company.command import run_close
from xl_chainladder.company.folder import JOURNAL
from xl_chainladder.company.jobs import Work
from xl_chainladder.company.outcome import BY_ORIGIN
from xl_chainladder.company.portfolio import listed
from xl_chainladder.company.renewing import recalculated
from xl_chainladder.company.request import FILES, LASTING, TABLES, Request, flag_of, is_given
from xl_chainladder.company.summary.checks import THE_CLOSE
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.files.python import in_keywords
from xl_chainladder.inputs.formats.frames import held_in_memory
from xl_chainladder.template.controls import NOTE, Finding

_KEYWORDS = {flag_of(field.name): field.name for field in fields(Request)}
_SPELLINGS = _KEYWORDS | {"--addin": "standalone=False"}
_NOT_RENEWED = (
    f"{JOURNAL} is not what the workbooks and the summary now give, so these figures are not the "
    "ones that it posts; renew the close."
)


@dataclass(frozen=True, eq=False, repr=False)
class Close:
    """A company's close. Paid is positive, and is subtracted; an unknown figure is NaN."""

    valuation: dt.date
    check: str
    """OK or FAIL."""
    signed: bool
    """Whether the summary and every workbook are signed off, for their figures as they are."""
    segments: pd.DataFrame
    """Each segment's roll-forward, as in its workbook."""
    origins: pd.DataFrame
    """The same by segment and origin, with paid to date, premium and the ultimate."""
    totals: pd.DataFrame
    """Gross, Recoveries, Ceded and Net, which is the first less the next two."""
    checks: pd.DataFrame
    """Every open finding, the largest amount first."""
    journal: pd.DataFrame
    lines: pd.DataFrame
    """The closing reserve of each line, in all its parts and currencies, from gross to net."""
    events: pd.DataFrame
    large_claims: pd.DataFrame

    def __repr__(self) -> str:
        return f"Close at {self.valuation}, check {self.check}\n{self.totals.T}"


def _checks(findings: list[tuple[str, Finding]]) -> pd.DataFrame:
    """Failures come before the notes of the same amount, as they do in `findings`."""
    ordered = sorted(findings, key=lambda pair: -abs(pair[1].amount or 0))
    rows = [(place, f.level, f.code, f.amount, f.message) for place, f in ordered]
    table = pd.DataFrame(rows, columns=["segment", "level", "code", "amount", "message"])
    return table.astype({"amount": float})


def _origins(closing: Closing) -> pd.DataFrame:
    pairs = [(outcome.member.label, o) for outcome in closing.segments for o in outcome.origins]
    # Excel holds the year 2019 as 2019.0.
    labels = [
        int(o.label) if isinstance(o.label, float) and o.label.is_integer() else o.label
        for _, o in pairs
    ]
    levels: list[Any] = [[segment for segment, _ in pairs], pd.Index(labels, dtype=object)]
    index = pd.MultiIndex.from_arrays(levels, names=["segment", "origin"])
    return pd.DataFrame([o.figures for _, o in pairs], index, list(BY_ORIGIN), float)


def _tables(closing: Closing, findings: list[tuple[str, Finding]]) -> Close:
    rows = [figures.segment_of(closing, o) | {"segment": o.member.label} for o in closing.segments]
    segments = pd.DataFrame(rows).set_index("segment")
    segments = segments[[bool(outcome.origins) for outcome in closing.segments]]
    totals = [figures.total_of(closing, view) for view in figures.VIEWS]
    entries = pd.DataFrame(
        journal.entries(closing.summary, closing.rows, closing.date), columns=journal.HEADER
    )
    return Close(
        closing.date,
        figures.check_of(closing),
        figures.is_signed(closing),
        segments.astype({name: float for name in segments if name in BY_ORIGIN}),
        _origins(closing),
        pd.DataFrame(totals, list(figures.VIEWS), dtype=float),
        _checks(findings),
        entries.astype({"Debit": float, "Credit": float}),
        pd.DataFrame(figures.lines_of(closing)).set_index("line"),
        pd.DataFrame(closing.valued.events, columns=listed.EVENTS),
        pd.DataFrame(closing.valued.claims, columns=listed.CLAIMS),
    )


def _work() -> Work:
    """A process that is not forked imports the user's script again, and so would run it again."""
    method = multiprocessing.get_start_method(allow_none=True)
    is_forked = (method or multiprocessing.get_all_start_methods()[0]) == "fork"
    is_script = hasattr(sys.modules["__main__"], "__file__")
    may_start = not multiprocessing.current_process().daemon
    return Work(parallel=may_start and (is_forked or not is_script))


def _request(flags: dict[str, Any]) -> Request:
    if flags.pop("addin", False):
        flags["standalone"] = False
    if unknown := sorted(flags.keys() - _KEYWORDS.values()):
        names = ", ".join(_KEYWORDS.values())
        raise TypeError(f"close() has no keyword {unknown[0]!r}; it takes {names}")
    given = {name: value for name, value in flags.items() if value is not None}
    for name in given.keys() & {*FILES, *TABLES, "previous"}:
        if name != "previous" and isinstance(given[name], pd.DataFrame | pd.Series):
            given[name] = held_in_memory(given[name], name)
        elif isinstance(given[name], str | os.PathLike):
            given[name] = Path(given[name])
        else:
            wanted = (
                "the path of a close's folder" if name == "previous" else "a path or a DataFrame"
            )
            raise TypeError(f"{name}: is a {type(given[name]).__name__}; give {wanted}")
    for name in given.keys() & {"rename", "adopt"}:
        own = given[name]
        if isinstance(own, Mapping):
            own = [f"{old}={new}" for old, new in own.items()]
        given[name] = [*map(str, [own] if isinstance(own, str | os.PathLike) else own)]
    without = given.get("without", ())
    # A keyword that is given wins, though it be False or empty.
    off = [n for n in LASTING if n in given and "data" in given and not is_given(given[n])]
    given["without"] = [*([without] if isinstance(without, str) else without), *off]
    return Request(**{name: value for name, value in given.items() if name not in off})


def close(folder: str | os.PathLike[str], **flags: Any) -> Close:
    """Do what ``xl-chainladder close`` does, and return the results.

    The keywords are its flags, with `previous` for --from, and a DataFrame may stand for any file:
    ``close("2026-01", data=claims, valuation="2026-01-31", previous="2025-12")``. With none, the
    close in `folder` is renewed. Each of the command's warnings is a `UserWarning`.
    """
    try:
        closing = run_close(Path(folder), _request(flags), _work())
    except ReservingError as error:
        raise ReservingError(in_keywords(str(error), _SPELLINGS)) from None
    for line in (*closing.said(), *closing.lacking()):
        warnings.warn(in_keywords(line, _SPELLINGS), stacklevel=2)
    return _tables(closing, closing.findings())


def read_close(folder: str | os.PathLike[str]) -> Close:
    """The results of the close in `folder`, as its inputs now stand. Nothing is written.

    If it has been edited and not yet renewed, a `UserWarning` and a finding say so.
    """
    try:
        closing = recalculated(Path(folder), _work())
    except ReservingError as error:
        raise ReservingError(in_keywords(str(error), _SPELLINGS)) from None
    findings, posted = closing.findings(), Path(folder, JOURNAL)
    if not posted.is_file() or posted.read_bytes() != closing.journal():
        warnings.warn(_NOT_RENEWED, stacklevel=2)
        findings.append((THE_CLOSE, Finding(NOTE, "not-renewed", _NOT_RENEWED)))
    return _tables(closing, findings)
