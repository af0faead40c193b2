"""Each workbook's results, stored in the summary so that renewing calculates only what has changed.

A result is used again only for the same bytes of the workbook and the same code.
"""

import datetime as dt
import functools
import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from xl_chainladder.company.outcome import Member, Origin, Outcome
from xl_chainladder.company.trail import Trail
from xl_chainladder.template.controls import Finding

_OF_ONE_RUN = ("member", "content", "notes", "trail", "changes", "carried")


@functools.cache
def _code() -> str:
    """Two installations from a repository can have one version number, so the files are read."""
    digest, package = hashlib.sha256(), Path(__file__).parents[1]
    for path in sorted(package.rglob("*")):
        if path.suffix in (".py", ".lambda", ".json", ".xz", ".npz"):
            digest.update(path.read_bytes())
    return digest.hexdigest()


def _plain(outcome: Outcome) -> dict[str, Any]:
    own = {name: value for name, value in vars(outcome).items() if name not in _OF_ONE_RUN}
    origins = [(o.label, o.start and o.start.toordinal(), *o[2:]) for o in outcome.origins]
    return own | {"date": outcome.date and outcome.date.toordinal(), "origins": origins}


def _date(ordinal: int | None) -> dt.date | None:
    return dt.date.fromordinal(ordinal) if ordinal else None


def remember(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    return {"code": _code(), "results": {o.sha256: _plain(o) for o in outcomes if o.sha256}}


def recall(remembered: Any, member: Member, path: Path, trail: Trail | None) -> Outcome | None:
    """The outcome of the workbook at `path`, if it is as it was when that was worked out."""
    try:
        if trail is None or remembered["code"] != _code():
            return None
        with path.open("rb") as file:
            own = remembered["results"][hashlib.file_digest(file, "sha256").hexdigest()]
        parts = {
            "date": _date(own["date"]),
            "origins": [Origin(label, _date(day), *rest) for label, day, *rest in own["origins"]],
            "checks": [Finding(*finding) for finding in own["checks"]],
        }
        return Outcome(member, trail=trail, **own | parts)
    except (OSError, LookupError, TypeError, ValueError):
        return None
