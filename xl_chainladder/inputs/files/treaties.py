"""The table of treaties, from a file or from a summary's sheet."""

import datetime as dt
import math
from typing import NamedTuple

import numpy as np

from xl_chainladder.core.listings.ceding import CATASTROPHE, EXCESS, KINDS, QUOTA, Treaty
from xl_chainladder.core.months import as_date
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.files.small_tables import SmallTable
from xl_chainladder.inputs.formats.table import Table
from xl_chainladder.inputs.tables.options import Options
from xl_chainladder.inputs.tables.vocabulary import CURRENCY, says

ALL = "All"
OPEN_ENDED = dt.date.max.toordinal()
TREATY_COLUMNS = {
    "Type": "(?:treaty)?(?:type|kind)",
    "From": "(?:from|start|inception|effective)(?:date)?|datefrom",
    "To": "(?:to|end|expiry|expiration|until)(?:date)?|dateto",
    "Share": "(?:ceded|placed)?share|cession",
    "Retention": "retention|attachment(?:point)?|deductible|priority|excess",
    "Limit": "(?:layer|occurrence|event|risk)?limit|cover",
    "Name": "(?:treaty)?(?:name|reference|ref|id)|treaty",
}
_TYPES = {
    EXCESS: "(?:(?:per)?risk)?(?:excess(?:ofloss)?|xol|xl)",
    CATASTROPHE: "(?:catastrophe|cat)(?:excessofloss|xol|xl)?",
    QUOTA: "quota(?:share)?|qs",
}
_OUT_OF_SCOPE = (
    r".*(?:reinstat|aggregat|index|stabilit|stabilis|stabiliz|franchise).*|agg.*|aa[dl]|rips?"
)
_OF_NO_EFFECT = r".*(?:notes?|comments?|remarks?|description|reinsurers?|broker|source)"


class TreatyRow(NamedTuple):
    lines: dict[str, str]
    """Its entry in each column that names segments, where that is not All."""
    treaty: Treaty
    name: str
    where: str
    """Its file and row, for a message."""


def _unused_columns(terms: SmallTable) -> list[str]:
    name, texts = terms.table.name, terms.headings.texts
    others = [text for j, text in enumerate(texts) if text and j not in terms.found.values()]
    for heading in (text for text in others if says(text, _OUT_OF_SCOPE)):
        raise ReservingError(
            f"{name}: row {terms.headings.row + terms.table.area.top + 1} has a column "
            f"{heading!r}, but reinstatement premiums, aggregates and indexation are not "
            "calculated; remove it, and allow for it yourself."
        )
    return [f"{name}: the column {t!r} is not used." for t in others if not says(t, _OF_NO_EFFECT)]


def _treaties(terms: SmallTable) -> list[Treaty]:
    kind, start, end = terms.column("Type"), terms.column("From"), terms.column("To", "open|")
    kinds = np.array([next((k for k in KINDS if says(c, _TYPES[k])), "") for c in kind.cells])
    kind.refuse(kinds == "", f"is not a type of treaty; give {', '.join(KINDS[:2])} or {QUOTA}")
    firsts, lasts = terms.days((start, False), (end, True))
    start.refuse(np.isnat(firsts), "is blank; give the date of the first accident that it covers")
    end.refuse(lasts < firsts, "is before the treaty's start; correct one of them")
    share, retention = terms.column("Share"), terms.column("Retention")
    limit, is_layer = terms.column("Limit", "unlimited|unl|inf|infinity|none"), kinds != QUOTA
    if is_layer.any() and "Limit" not in terms.found:
        raise ReservingError(f"{terms.table.name}: has layers but no column headed Limit; add it.")
    shares, retentions, limits = terms.numbers(share, retention, limit)
    share.refuse(shares > 1, "is over 100%; write a share as 30% or 0.3")
    share.refuse(~(shares >= 0), "is blank or below nil; give the share that is ceded, as 100%")
    retention.refuse(is_layer & ~(retentions >= 0), "needs a retention of 0 or more")
    limit.refuse(is_layer & (limits <= 0), "needs a limit above 0, or none if it is unlimited")
    for column, own in ((retention, retentions), (limit, limits)):
        column.refuse(
            ~is_layer & (np.abs(own) > 0), "is for a layer, and a quota share has none; clear it"
        )
    layers = np.nan_to_num(retentions), np.where(limits > 0, limits, math.inf)
    figures = zip(shares.tolist(), *(own.tolist() for own in layers), strict=True)
    return [
        Treaty(
            own,
            as_date(a).toordinal(),
            OPEN_ENDED if np.isnat(b) else as_date(b).toordinal(),
            *rest,
        )
        for own, a, b, rest in zip(kinds.tolist(), firsts, lasts, figures, strict=True)
    ]


def read_treaties(table: Table, options: Options) -> tuple[list[TreatyRow], list[str]]:
    """With any warnings. Its columns include `options.by`, and perhaps one of currencies."""
    by = [heading for heading in options.by if not says(heading, CURRENCY)]
    known = dict.fromkeys(by, "") | {"Currency": CURRENCY} | TREATY_COLUMNS
    terms = SmallTable(table, known, [*by, "Type", "From", "To", "Share"], options)
    warnings = _unused_columns(terms)
    if not terms.records.rows:
        return [], warnings
    named = {own: terms.texts(own, f"is blank; name a segment, or write {ALL}") for own in by}
    named["Currency"] = [code.upper() for code in terms.texts("Currency")]
    rows = zip(_treaties(terms), terms.texts("Name"), terms.records.numbers, strict=True)
    return [
        TreatyRow(
            {
                own: texts[k]
                for own, texts in named.items()
                if texts[k].casefold() not in ("", "all")
            },
            treaty,
            name,
            f"{table.name}: row {number}",
        )
        for k, (treaty, name, number) in enumerate(rows)
    ], warnings
