"""The doctor's checks, from the add-in's file to a close that is edited in Excel."""

import os
import sys
from collections.abc import Iterator
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

from pyopenvba import ExcelFile
from pyopenvba.exceptions import PyOpenVBAError

from xl_chainladder import template
from xl_chainladder.addin import close_trial, excel_check, installation, machine
from xl_chainladder.addin.build import modules, read_settings
from xl_chainladder.addin.settings import FILE_NAME, Settings
from xl_chainladder.errors import ReservingError

_REINSTALL = "close Excel and run xl-chainladder install."
_LATER = "cure the faults above first."


class Status(StrEnum):
    OK = "ok"
    FAILED = "FAILED"
    SKIPPED = "skipped"


class Finding(NamedTuple):
    status: Status
    subject: str
    text: str

    def __str__(self) -> str:
        return f"{self.status:<8}{self.subject}: {self.text}"


def _verdict(subject: str, fault: str | None, sound: str) -> Finding:
    return Finding(Status.FAILED if fault else Status.OK, subject, fault or sound)


def _installed(path: Path) -> Settings:
    if not path.is_file():
        raise ReservingError(f"{path} is missing; {_REINSTALL}")
    settings = read_settings(path)
    if settings is None:
        raise ReservingError(f"{path} is damaged or is another file; delete it, {_REINSTALL}")
    return settings


def _interpreter(settings: Settings) -> Finding:
    python = os.path.expandvars(settings.python)
    fault = installation.interpreter_fault(python)
    if not fault and not Path(python).parent.samefile(Path(sys.executable).parent):
        fault = (
            f"the add-in starts {python}, not this Python; run the doctor from that one, "
            f"or to use this one {_REINSTALL}"
        )
    return _verdict("Interpreter", fault, python)


def _dlls(settings: Settings) -> Finding:
    if not installation.ON_WINDOWS:
        return Finding(Status.SKIPPED, "DLLs", "xlwings has them only on Windows.")
    folder = Path(os.path.expandvars(settings.python)).parent
    # Excel loads the one of its own bitness, whatever Python's is.
    names = [f"xlwings{bits}-{settings.xlwings}.dll" for bits in (32, 64)]
    missing = [n for n in names if not any((f / n).is_file() for f in (folder, folder.parent))]
    fault = (
        f"no {' or '.join(missing)} in {folder} or the folder above; see whether antivirus "
        "software took it, then run install.cmd again."
    )
    return _verdict("DLLs", fault if missing else None, " and ".join(names))


def _code_matches(path: Path, settings: Settings) -> bool:
    try:
        with ExcelFile(path) as file:
            found = file.vba_modules()
    except PyOpenVBAError:
        return False
    return all(found.get(name, "").endswith(text) for name, text in modules(settings).items())


def _versions(path: Path, settings: Settings) -> Finding:
    built, present = (
        f"xl-chainladder {one.version} with xlwings {one.xlwings}" for one in (settings, Settings())
    )
    fault = None
    if built != present:
        fault = f"the add-in was built for {built}, but this is {present}; {_REINSTALL}"
    elif not _code_matches(path, settings):
        fault = f"the add-in's code differs from this package's; {_REINSTALL}"
    return _verdict("Versions", fault, present)


def _undriven(error: Exception) -> str:
    return f"it could not be driven ({' '.join(str(error).split())})"


def _first(faults: list[str]) -> str:
    return faults[0] + (f", and {len(faults) - 1} more differ" if faults[1:] else "")


class _Trial(NamedTuple):
    fault: str | None
    reached_python: bool = False
    too_old: bool = False
    """Whether Excel is too old for the close workbook."""


def _formulas(path: Path) -> _Trial:
    try:
        with excel_check.scratch_sheet(path) as sheet:
            if excel_check.lacks_addin(sheet):
                return _Trial("it did not run the add-in's macros, so its formulas give #NAME?")
            faults = excel_check.differences(sheet)
            return _Trial(
                _first(faults) if faults else None,
                excel_check.reaches_python(sheet),
                excel_check.is_too_old(sheet),
            )
    except Exception as error:  # COM raises its own types, which exist only on Windows.
        return _Trial(_undriven(error))


def _security(working: bool | None) -> Finding:
    """The rules in force. They are no fault if Python was reached, as IT may exempt the add-in."""
    rules = machine.defender_rules()
    enforced = "; ".join([*(rules or ()), *machine.office_settings()])
    if enforced and working is None:
        return Finding(Status.SKIPPED, "Security", f"{enforced}; this may explain a blocked file.")
    if enforced and working:
        return Finding(Status.OK, "Security", f"{enforced}; the add-in ran even so.")
    if enforced:
        cure = f'give IT "For IT" in docs/install.md, or use {installation.STANDALONE}.'
        return Finding(Status.FAILED, "Security", f"{enforced}; {cure}")
    if rules is None:
        return Finding(Status.SKIPPED, "Security", "Defender's rules could not be read.")
    return Finding(Status.OK, "Security", "no known rule or setting blocks the add-in.")


def _close_workbook(path: Path, too_old: bool) -> Finding:
    if too_old:
        fault = (
            "it needs Excel 2024 or Microsoft 365, as this Excel lacks TAKE and LAMBDA; use the "
            f"formulas in your own workbooks, or Excel for the web with {installation.STANDALONE}."
        )
        return Finding(Status.FAILED, "Close workbook", fault)
    content = template.build_default()
    try:
        count, faults = excel_check.close_differences(path, content)
    except Exception as error:
        count, faults = 0, [_undriven(error)]
    return _verdict(
        "Close workbook",
        f"{_first(faults)}; do not rely on it, and please report this." if faults else None,
        f"its {count:,} numbers are the same after Excel recalculates it.",
    )


def _close(addin: Path | None) -> Finding:
    """With no add-in, of the standalone edition, which is what a blocked add-in leaves."""
    try:
        faults = list(close_trial.faults(addin))
    except Exception as error:
        faults = [_undriven(error)]
    return _verdict(
        "Close with the add-in" if addin else "Standalone close",
        f"{'; '.join(faults)}; please send us the report." if faults else None,
        "it was opened, edited and saved in Excel, and gave the right figures afterwards.",
    )


def _version() -> Finding:
    try:
        return Finding(Status.OK, "Excel's version", excel_check.version())
    except Exception as error:
        return Finding(Status.SKIPPED, "Excel's version", _undriven(error))


def _in_excel(path: Path) -> Iterator[Finding]:
    fault, reached_python, too_old = _formulas(path)
    security = _security(working=reached_python)
    cure = (
        "the likely cause is on the next line."
        if security.status is Status.FAILED
        else "close Excel and try again; check that it is Excel 2021 or later, and that its Trust "
        f"Center allows add-ins and trusts {path.parent}."
    )
    sound = f"{len(excel_check.CASES)} formulas gave Python's results."
    yield _verdict("Excel", fault and f"{fault}; {cure}", sound)
    yield security
    if fault:
        yield Finding(Status.SKIPPED, "Close workbook", _LATER)
    else:
        yield _close_workbook(path, too_old)
    if not (fault or too_old):
        yield _close(path)
    if not too_old:
        yield _close(None)


def examine(folder: Path | None = None) -> Iterator[Finding]:
    """Check the add-in in `folder`, or in Excel's start-up folder, and all that it relies on."""
    settings, path = None, Path(FILE_NAME)
    try:
        path = (folder or installation.startup_folder()).absolute() / FILE_NAME
        settings = _installed(path)
        findings = [Finding(Status.OK, "Add-in", str(path))]
    except (ReservingError, OSError) as error:
        expected = folder or installation.ON_WINDOWS
        findings = [Finding(Status.FAILED if expected else Status.SKIPPED, "Add-in", str(error))]
    findings.append(_interpreter(settings or Settings()))
    if findings[-1].text != installation.NO_DLLS:
        findings.append(_dlls(settings or Settings()))
    if settings:
        findings.append(_versions(path, settings))
    yield from findings
    if not excel_check.excel_is_present():
        yield Finding(Status.SKIPPED, "Excel", "Excel for Windows is not on this machine.")
        return
    yield _version()
    if any(finding.status is Status.FAILED for finding in findings):
        yield Finding(Status.SKIPPED, "Excel", _LATER)
        yield _security(working=None)
        yield _close(None)
    else:
        yield from _in_excel(path)
