"""An abbreviated flag keeps the meaning that it had in its release, whatever is added later."""

from collections.abc import Collection, Sequence

_FILE = (
    "by date-order decimal delimiter development encoding grain help incremental origin range "
    "sheet sum-duplicates transaction-date valuation value"
)
_BOOK = f"{_FILE} data force incurred incurred-data incurred-sheet paid premium segment"
_FILE_2 = "claim layout outstanding year-start"
_BOOK_2 = f"{_FILE_2} from ledger premium-data review standalone"
ADDED = {
    "reserve": (f"{_FILE} csv json", f"{_FILE_2} earned method segment tail total"),
    "workbook": (_BOOK, _BOOK_2),
    "close": (f"{_BOOK} {_BOOK_2} json sample",),
    "study": ("data decimal delimiter encoding force help json methods out sheet",),
    "addin": ("force help python",),
    "install": ("dir force help",),
    "uninstall": ("dir help",),
    "doctor": ("dir help",),
}
"""For each command, the flags that each release added, oldest first."""


def _in_full(start: str, releases: Sequence[str]) -> str:
    flags: list[str] = []
    for added in releases:
        flags += added.split()
        found: Collection[str] = [flag for flag in flags if flag.startswith(start)]
        if len(found) == 1 or start in found:
            return min(found, key=len)
    return start


def spelled_out(words: Sequence[str]) -> list[str]:
    """A command line with each released abbreviation in full.

    >>> spelled_out(["workbook", "a.xlsx", "--prem=EP", "--f", "--", "--f"])
    ['workbook', 'a.xlsx', '--premium=EP', '--force', '--', '--f']
    """
    found, releases = list(words), ADDED.get(words[0], ()) if words else ()
    for k, word in enumerate(words):
        if word == "--":
            break
        if word.startswith("--"):
            start, sign, value = word[2:].partition("=")
            found[k] = f"--{_in_full(start, releases)}{sign}{value}"
    return found
