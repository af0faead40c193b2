"""What is open, what the close was made from, and who has signed it."""

from collections.abc import Sequence

import pandas as pd

from xl_chainladder.company.audit import THE_SUMMARY
from xl_chainladder.company.closing import Closing
from xl_chainladder.company.findings import Kind
from xl_chainladder.company.results.frames import frame
from xl_chainladder.inputs.cells.kinds import text_of
from xl_chainladder.template.controls import UNSIGNED, Finding


def checks(findings: Sequence[tuple[str, Finding]]) -> pd.DataFrame:
    """Failures come before the notes of the same amount, as they do in `findings`."""
    ordered = sorted(findings, key=lambda pair: -abs(pair[1].amount or 0))
    rows = [(place, f.level, f.code, f.amount, f.message) for place, f in ordered]
    table = pd.DataFrame(rows, columns=["segment", "level", "code", "amount", "message"])
    return table.astype({"amount": float})


def kinds(found: Sequence[Kind], *, housekeeping: bool) -> pd.DataFrame:
    own = (kind for kind in found if kind.is_housekeeping == housekeeping)
    rows = ([k.level, k.code, k.message, dict(k.places), k.amount] for k in own)
    return frame(rows, "level code message segments", "amount")


def sources(closing: Closing) -> pd.DataFrame:
    rows = (tuple(row) for own in closing.outcomes for row in own.account.get("sources", ()))
    return frame(dict.fromkeys(rows), "role file sha256")


def sign_off(closing: Closing) -> pd.DataFrame:
    summary = closing.summary
    names = text_of(summary["PreparedBy"]), "", text_of(summary["ReviewedBy"]), ""
    rows = [[THE_SUMMARY, *names, not summary[UNSIGNED]]] + [
        [own.member.label, *own.account.get("signatures", [""] * 4), own.signed]
        for own in closing.outcomes
        if not own.is_released
    ]
    return frame(rows, "segment prepared_by prepared_on reviewed_by reviewed_on signed")
