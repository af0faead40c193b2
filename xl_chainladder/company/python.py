"""Running a close from Python, or reading one."""

import multiprocessing
import os
import sys
import warnings
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import pandas as pd

from xl_chainladder.company.command import run_close
from xl_chainladder.company.findings import THE_CLOSE
from xl_chainladder.company.folder import JOURNAL
from xl_chainladder.company.jobs import Work
from xl_chainladder.company.renewing import recalculated
from xl_chainladder.company.request import FILES, LASTING, TABLES, Request, is_given
from xl_chainladder.company.results.close import Close, close_of
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.files.python import in_keywords
from xl_chainladder.inputs.formats.frames import held_in_memory
from xl_chainladder.inputs.offers import flag_of
from xl_chainladder.template.controls import NOTE, Finding

_KEYWORDS = {flag_of(field.name): field.name for field in fields(Request)}
_SPELLINGS = _KEYWORDS | {"--addin": "standalone=False"}
_NOT_RENEWED = (
    "{} is not what the workbooks and the summary now give, so these figures are not the "
    "ones that it posts; renew the close."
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
    return close_of(closing)


def read_close(folder: str | os.PathLike[str]) -> Close:
    """The results of the close in `folder`, as its inputs now stand. Nothing is written.

    If it has been edited and not yet renewed, a `UserWarning` and a finding say so.
    """
    try:
        closing = recalculated(Path(folder), _work())
    except ReservingError as error:
        raise ReservingError(in_keywords(str(error), _SPELLINGS)) from None
    findings = closing.findings()
    for name, content in closing.journals().items():
        # A close of summary format 1 wrote only the first.
        if (
            path.read_bytes() != content
            if (path := Path(folder, name)).is_file()
            else name == JOURNAL
        ):
            warnings.warn(text := _NOT_RENEWED.format(name), stacklevel=2)
            findings.append((THE_CLOSE, Finding(NOTE, "not-renewed", text)))
            break
    return close_of(closing, findings)
