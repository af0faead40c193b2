"""The summary's sheets put together, with its inputs entered."""

import datetime as dt
from collections.abc import Sequence
from typing import Any

from xl_chainladder.company.disclosures.assembly import Disclosures
from xl_chainladder.company.disclosures.state import usual_year_end
from xl_chainladder.company.outcome import Outcome
from xl_chainladder.company.portfolio.valuing import Valued
from xl_chainladder.company.summary import (
    checks,
    development,
    disclosures,
    lines,
    log,
    reserves,
    sources,
    tables,
)
from xl_chainladder.company.summary.parts import sheets_with
from xl_chainladder.company.summary.settings import (
    BY_SEGMENT,
    HISTORIES,
    KINDS,
    Settings,
    layout_digest,
)
from xl_chainladder.core.months import month_index
from xl_chainladder.template.controls import Finding
from xl_chainladder.template.draft import Draft
from xl_chainladder.template.model import Book, decimals_for
from xl_chainladder.template.overlaps import refuse_overlaps

_LABEL = (
    'IF(CompanyName="","",CompanyName&". ")&"At "&YEAR(SummaryDate)&"-"'
    '&TEXT(MONTH(SummaryDate),"00")&"-"&DAY(SummaryDate)&". "'
)


def _year_end(outcomes: Sequence[Outcome]) -> int:
    yearly = (o.origins[-1].start for o in outcomes if o.origins and o.origin_months == 12)
    return usual_year_end(month_index(start) for start in yearly if start)


def _layout(book: Book) -> int:
    blocks = [b for name, b in book.inputs.items() if name not in ("SummaryDate", "SummaryFormat")]
    return layout_digest(
        (name, at, at in sheet.formulas)
        for name, sheet in book.sheets.items()
        for at in (*sheet.values, *sheet.formulas)
        if not any(block.sheet == name and block.holds(at) for block in blocks)
    )


def assemble(
    outcomes: Sequence[Outcome],
    date: dt.date,
    settings: Settings,
    general: Sequence[Finding],
    valued: Valued | None = None,
) -> Draft:
    portfolio, valued = settings.portfolio, valued or Valued()
    rows, currency = [*outcomes, *valued.parts], portfolio.currency
    sizes = [(abs(row.total("ultimate") or 0), row.rate) for row in rows]
    decimals = decimals_for(max(size * rate for size, rate in sizes))
    largest = max(size * max(rate, 1) for size, rate in sizes)
    book = Book(sheets_with(tables.sheets_for(portfolio)), decimals, "Reserve summary")
    book.sheets["Summary"].define("SummaryLabel", _LABEL)
    reserves.add_summary(book, rows, currency)
    reserves.add_origins(book, rows, currency)
    reserves.add_discounted(book, rows, currency)
    development.add(book)
    lines.add(book, outcomes, portfolio.choices.typed)
    tables.add(book, portfolio, valued)
    disclosures.add_accounts(book)
    sources.add_inputs(book, outcomes, _year_end(outcomes))
    sources.add_figures(book, rows)
    sources.add_workings(book, rows, date)
    checks.add(book, rows, general)
    refuse_overlaps(book)
    needed = len(f"({largest * len(outcomes):,.{book.decimals}f})")
    for sheet in book.sheets.values():
        sheet.widths = {at: max(width, needed) for at, width in sheet.widths.items()}
    draft = Draft(book)
    columns = {name: [settings.of(o.member, name) for o in outcomes] for name in BY_SEGMENT}
    columns["Kinds"] = [kind or KINDS[0] for kind in columns["Kinds"]]
    columns["PostedTerms"] = [settings.terms(outcome.member) for outcome in outcomes]
    draft.enter(**columns, **{n: v for n, v in settings.entries.items() if n not in HISTORIES})
    draft.enter(BookAsRead=draft["BookNow"], InputsAsRead=draft["InputsNow"])
    if settings.date and settings.date != date:
        development.carry_history(draft, settings, settings.date)
    else:
        draft.enter(**{name: settings.entries.get(name, []) for name in HISTORIES})
    return draft


def finish(
    draft: Draft, rows: Sequence[Sequence[Any]], disclosed: Disclosures, currency: str
) -> None:
    """Add the log and the disclosures, which need the other sheets' results."""
    disclosures.add(draft.book, disclosed, currency)
    log.add(draft.book, rows)
    draft.enter(Layout=_layout(draft.book))
