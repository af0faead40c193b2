"""The earlier closes that a close rests on, and whether any has changed since.

A link holds a close's folder, relative to this one, and what was taken from it. Only a file whose
SHA-256 has changed is read.
"""

import hashlib
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeAlias

from xl_chainladder.company.folder import SUMMARY
from xl_chainladder.company.summary.settings import Settings, read_settings
from xl_chainladder.errors import ReservingError
from xl_chainladder.template.carry.earlier import read_earlier
from xl_chainladder.template.carry.entries import digest_of
from xl_chainladder.template.controls import FAIL, NOTE, Finding

Link: TypeAlias = dict[str, Any]
_MOST_LINKS = 24
_ADDED_ACCOUNTS = ("ExchangeAccount", "LiabilityAccounts")
"""Renewing gives these to a summary of format 1, which is no change to it."""


def sha256(path: Path) -> str:
    """Blank for a file that cannot be read."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""


def _relative(other: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(other.resolve(), folder.resolve())).as_posix()
    except ValueError:  # On another drive.
        return str(other.resolve())


def folder_of(link: Link, folder: Path) -> Path:
    return (folder.resolve() / link["folder"]).resolve()


def _state(settings: Settings) -> str:
    files = sorted(member.file for member in settings.roster or ())
    state: dict[str, Any] = {"Date": str(settings.date), "Files": files}
    state |= settings.portfolio.entries()
    if settings.portfolio.is_used:
        state["Losses"] = settings.portfolio.data()
    choices = {name: own for name, own in settings.choices().items() if name not in _ADDED_ACCOUNTS}
    return digest_of(choices | state)


def links_for(folder: Path, previous: Path, settings: Settings) -> list[Link]:
    """Of a close that is made from `previous`. The last has yet to get its workbooks."""
    older = [
        link | {"folder": _relative(folder_of(link, previous), folder)}
        for link in settings.audit.earlier
    ]
    own = {
        "folder": _relative(previous, folder),
        "summary": sha256(previous / SUMMARY),
        "state": _state(settings),
        "reported": settings.reporting.digest(),
        "unposted": bool(settings.unposted()) or settings.portfolio.is_unposted,
        "workbooks": {},
    }
    return [*older, own][-_MOST_LINKS:]


def _change(link: Link, folder: Path) -> float | None:
    """In its reserves, or None if no figure or choice has changed. A new SHA-256 is then noted."""
    summary, amounts = sha256(folder / SUMMARY), []
    if summary != link["summary"]:
        settings, reported = read_settings(folder), link.get("reported")
        is_restated = reported and settings.reporting.digest() not in ("", reported)
        amounts += [0.0] * bool(is_restated or _state(settings) != link["state"])
    for name, taken in link["workbooks"].items():
        if (found := sha256(folder / name)) == taken[0]:
            continue
        now = read_earlier(folder / name)
        if digest_of(now.typed()) == taken[1]:
            taken[0] = found
        else:
            amounts.append((now.draft.number("BookedReserve") or 0) - (taken[2] or 0))
    if not amounts:
        link["summary"] = summary
    return sum(amounts) if amounts else None


def findings_of(links: Sequence[Link], folder: Path) -> list[Finding]:
    """For the oldest close that has changed, as curing that one cures the rest."""
    notes = []
    for link in links:
        earlier, is_last = folder_of(link, folder), link is links[-1]
        cure = "renew this close" if is_last else "renew each later close in turn"
        try:
            if not earlier.is_dir():
                raise FileNotFoundError
            amount = _change(link, earlier)
        except FileNotFoundError:
            text = f"The earlier close has left {link['folder']}, so a change to it is not seen."
            notes += [Finding(NOTE, "earlier-unseen", text)] * is_last
            continue
        except ReservingError as error:
            text = f"The earlier close {earlier.name} may have changed, but cannot be read. {error}"
            return [Finding(FAIL, "earlier-changed", text)]
        if amount is not None:
            text = (
                f"The earlier close {earlier.name} has changed since it was carried on, by "
                f"{amount:,.2f} in its segments' reserves; {cure} with --rebase."
            )
            return [Finding(FAIL, "earlier-changed", text, amount)]
        if link["unposted"]:
            text = (
                f"The earlier close {earlier.name} had edits that its journal did not post. Renew "
                f"it, post its journal again, and {cure} with --rebase."
            )
            return [Finding(FAIL, "earlier-unposted", text)]
    return notes
