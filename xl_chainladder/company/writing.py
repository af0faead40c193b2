"""The files that a close writes, with its report."""

from pathlib import Path

from xl_chainladder.company.closing import Closing
from xl_chainladder.company.folder import HISTORY, REPORT
from xl_chainladder.company.report.seal import is_sealed, sealed


def report_of(close: Closing) -> bytes:
    # These bring pandas and matplotlib, which the workers and --help do without.
    from xl_chainladder.company.report.page import page_of
    from xl_chainladder.company.results.close import close_of

    return sealed(page_of(close_of(close)))


def files_of(close: Closing) -> dict[str, bytes]:
    """What it keeps of the close before comes first."""
    return close.kept | close.files() | {REPORT: report_of(close)}


def keep_edited_report(close: Closing, folder: Path) -> None:
    if (path := folder / REPORT).is_file() and not is_sealed(content := path.read_bytes()):
        names = (f"{HISTORY}/report as edited {k}.html" for k in range(1, 10**6))
        name = next(name for name in names if not (folder / name).exists())
        close.kept[name] = content
        close.warnings.append(f"{REPORT} is not as a close wrote it, so it is kept as {name}.")
