"""Events, Large claims, IBNR, Treaties, Rates and Curve: the book's tables."""

import datetime as dt
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from xl_chainladder.company.portfolio.state import Portfolio, Typed, key_of
from xl_chainladder.company.portfolio.valuing import Valued
from xl_chainladder.company.summary.columns import (
    CLAIMS,
    EVENTS,
    IBNR,
    TOP,
    Column,
    Keyed,
    input_names,
    named,
)
from xl_chainladder.company.summary.parts import head, headings
from xl_chainladder.core.listings.ceding import KINDS, QUOTA
from xl_chainladder.inputs.files.curves import (
    CURVE_COLUMNS,
    HIGHEST_RATE,
    LONGEST_TERM,
    LOWEST_RATE,
)
from xl_chainladder.inputs.files.rates import RATE_COLUMNS
from xl_chainladder.inputs.files.treaties import ALL, OPEN_ENDED, TREATY_COLUMNS
from xl_chainladder.inputs.tables.activity import is_open
from xl_chainladder.inputs.tables.parts import folded_name
from xl_chainladder.inputs.tables.vocabulary import CURRENCY, says
from xl_chainladder.template import allowed
from xl_chainladder.template.model import Book, Sheet, address, letters

_SPARE, _MOST_CLAIMS = 20, 5000


def _frame(sheet: Sheet, columns: Sequence[Column], left: int = 0) -> None:
    for across, column in enumerate(columns, left):
        headings(sheet, (TOP - 1, across), [column.heading], words=int("left" in column.style))
        if column.style == "indented":
            sheet.styles[TOP - 1, across] += " indented"
        sheet.widths[letters(across, across + 1)] = column.width
    sheet.frozen = f"B{TOP + 1}"


def _with_orphans(
    table: Keyed, rows: Sequence[Mapping[str, Any]], typed: Typed
) -> Iterator[dict[str, Any]]:
    """Each row with its entries, and then a row for any entry whose own has gone."""
    left: dict[str, dict[str, Any]] = {}
    for column in table.inputs:
        for key, value in typed.get(column.name, {}).items():
            names = zip((name.name for name in table.names), key.split("\n"), strict=False)
            left.setdefault(folded_name(key), dict(names))[column.name] = value
    for row in rows:
        key = key_of(*(row[name.name] for name in table.names))
        yield {**left.pop(folded_name(key), {}), **row}
    yield from left.values()


def add_keyed(
    book: Book, table: Keyed, rows: Sequence[Mapping[str, Any]], typed: Typed, gap: int = 0
) -> None:
    """`gap` columns are left after the names."""
    sheet, every = book.sheets[table.sheet], list(_with_orphans(table, rows, typed))
    _frame(sheet, table.names)
    _frame(sheet, table.columns, len(table.names) + gap)
    height = max(len(every), 1)
    sheet.define(table.keys, sheet.reference((TOP, 0), (height, len(table.names))))
    for k, column in enumerate((*table.names, *table.columns)):
        across = k + gap * (k >= len(table.names))
        for down, row in enumerate(every, TOP):
            is_input = column.rule and (column.name != "LargeLoads" or row.get("load") is not None)
            sheet.put(
                (down, across), row.get(column.name), column.style + " input" * bool(is_input)
            )
        if column.rule:
            sheet.accept((TOP, across), column.name, column.rule, height)


def _add_claims(sheet: Sheet, rows: Sequence[Mapping[str, Any]], large: float | None) -> None:
    cap = f"Each is capped at {large:,.10g} in its workbook. " if large else ""
    head(sheet, "Large claims", f"{cap}Open ones first, in each segment's own money.")
    _frame(sheet, CLAIMS)
    ordered = sorted(
        rows, key=lambda row: (not is_open(row["paid"], row["incurred"]), -row["incurred"])
    )
    for down, row in enumerate(ordered[:_MOST_CLAIMS], TOP):
        for across, column in enumerate(CLAIMS):
            sheet.put((down, across), row[column.name], column.style)
    if rest := len(ordered[_MOST_CLAIMS:]):
        sheet.put((TOP + _MOST_CLAIMS, 0), f"And {rest:,} more, all of them booked.", "note")


def _add_open(sheet: Sheet, columns: Sequence[Column], rows: Sequence[Sequence[Any]]) -> None:
    """A table that is all inputs, with room for more rows."""
    _frame(sheet, columns)
    height = len(rows) + _SPARE
    for across, column in enumerate(columns):
        for down in range(height):
            value = rows[down][across] if down < len(rows) else None
            sheet.put((TOP + down, across), value, f"{column.style} input")
        if column.rule:
            sheet.validations.append(
                (address((TOP, across), (height, 1), fixed=False), column.rule)
            )
    sheet.accept((TOP, 0), sheet.name, None, height, len(columns))


def _add_treaties(sheet: Sheet, portfolio: Portfolio) -> None:
    purpose = "Excess of loss, then catastrophe, then quota share, by accident date."
    head(sheet, "Treaties", f"{purpose} After a change, save and renew.")
    by = [heading for heading in portfolio.by if not says(heading, CURRENCY)]
    has_own = any("Currency" in row.lines for row in portfolio.choices.treaties)
    by += ["Currency"] * bool(portfolio.currency or has_own)
    styles = ("left", "date", "date", "percent", "amount", "amount", "indented")
    rules = (allowed.one_of(KINDS), allowed.date(), allowed.date(), allowed.between(0, 1))
    columns = [named(heading, 18) for heading in by] + [
        Column(heading, heading, style, rules[k] if k < len(rules) else None, 15)
        for k, (heading, style) in enumerate(zip(TREATY_COLUMNS, styles, strict=True))
    ]
    rows = []
    for row in portfolio.choices.treaties:
        kind, first, last, share, retention, limit = row.treaty
        days = (None if day == OPEN_ENDED else dt.date.fromordinal(day) for day in (first, last))
        layer = (None if kind == QUOTA or math.isinf(own) else own for own in (retention, limit))
        rows.append([*(row.lines.get(h, ALL) for h in by), kind, *days, share, *layer, row.name])
    _add_open(sheet, columns, rows)


def _add_rates(sheet: Sheet, portfolio: Portfolio) -> None:
    head(
        sheet,
        "Rates",
        f"What one unit is worth in {portfolio.currency}. After a change, save and renew.",
    )
    kinds = (("left", None), ("date", allowed.date()), ("plain", allowed.amount(least=0)))
    columns = [Column(h, h, *kind, 15) for h, kind in zip(RATE_COLUMNS, kinds, strict=True)]
    rates = sorted(portfolio.choices.rates.items())
    _add_open(
        sheet,
        columns,
        [[c, dt.date.fromordinal(d), own[d]] for c, own in rates for d in sorted(own)],
    )


def _add_curve(sheet: Sheet, portfolio: Portfolio) -> None:
    purpose = "Spot rates by term in years, for each segment that has none of its own."
    head(sheet, "Curve", f"{purpose} After a change, save and renew.")
    kinds = (
        ("date", allowed.date()),
        ("plain", allowed.between(0, LONGEST_TERM)),
        ("rate", allowed.between(LOWEST_RATE, HIGHEST_RATE)),
        ("indented", allowed.text("Blank: any that has no curve of its own.")),
    )
    columns = [Column(h, h, *kind, 15) for h, kind in zip(CURVE_COLUMNS, kinds, strict=True)]
    rows = [
        [dt.date.fromordinal(day), *point, code]
        for code, own in sorted(portfolio.choices.curve.items())
        for day in sorted(own)
        for point in sorted(own[day].items())
    ]
    _add_open(sheet, columns, rows)


def sheets_for(portfolio: Portfolio) -> list[str]:
    def is_typed(table: Keyed) -> bool:
        return any(portfolio.choices.typed.get(column.name) for column in table.inputs)

    own = {
        "Lines": True,
        "Events": portfolio.has_events or is_typed(EVENTS),
        "Large claims": portfolio.large,
        "IBNR": portfolio.large or portfolio.choices.treaties or is_typed(IBNR),
        "Treaties": True,
        "Rates": portfolio.currency,
    }
    return [name for name, is_needed in own.items() if is_needed and portfolio.is_used]


def add(book: Book, portfolio: Portfolio, valued: Valued) -> None:
    for table, rows, purpose in (
        (EVENTS, valued.events, "An event's ultimate is its incurred, unless you type one."),
        (
            IBNR,
            valued.ibnr,
            "The load for large claims still to emerge, and the share of IBNR that is ceded.",
        ),
    ):
        if sheet := book.sheets.get(table.sheet):
            head(sheet, table.sheet, f"{purpose} In each segment's own money; save and renew.")
            add_keyed(book, table, rows, portfolio.choices.typed)
    if sheet := book.sheets.get("Large claims"):
        _add_claims(sheet, valued.claims, portfolio.large)
    for name, added in (("Treaties", _add_treaties), ("Rates", _add_rates), ("Curve", _add_curve)):
        if name in book.sheets:
            added(book.sheets[name], portfolio)


def fingerprint(book: Book) -> str:
    """A number that any edit to the book's figures changes, so that the sheet sees it."""
    each = (
        "SUM(IF(ISNUMBER({0}),SQRT(ABS({0}-0.5))+SIGN({0}),LEN({0}))"
        "*SQRT(SEQUENCE(ROWS({0}),COLUMNS({0}))))"
    )
    return "+".join(
        ["0", *(each.format(n) for n in input_names(book.inputs) if "Comments" not in n)]
    )
