"""Inputs, Figures and Workings: what the summary's results are calculated from."""

import datetime as dt
import json
from collections.abc import Sequence

from xl_chainladder.company.outcome import FIGURES, Outcome
from xl_chainladder.company.portfolio.gross import line_of
from xl_chainladder.company.portfolio.state import CEDED
from xl_chainladder.company.summary import risk
from xl_chainladder.company.summary.lines import names_of
from xl_chainladder.company.summary.parts import FLOWS, head, headings, owners, title
from xl_chainladder.company.summary.settings import FORMAT_VERSION, KINDS
from xl_chainladder.template import allowed
from xl_chainladder.template.layout import Setting, band, settings
from xl_chainladder.template.model import Book, Sheet, address, shift

VIEWS = {
    "Gross": ("Claims reserve", "Claims incurred", "Claims paid"),
    "Recoveries": ("Recoveries due", "Recoveries earned", "Recoveries received"),
    "Ceded": ("Reinsurance recoverable", "Reinsurers' share of claims", "Reinsurance received"),
    "Handling": ("Claims handling reserve", "Claims handling incurred", "Claims handling released"),
}
"""The parts of the net reserve, and its handling, each with the journal's accounts for it."""
_SEGMENTS = 21


def _general(sheet: Sheet, year_end: int) -> None:
    band(sheet, "A5", 2, "The company")
    handling = allowed.between(
        0, 1, "The claims handling reserve, as a share of the gross reserve."
    )
    correlation = allowed.between(0, 1, "Between any two segments. 100% gives no diversification.")
    items = [
        Setting("Name", "CompanyName", None, allowed.text(), "left"),
        Setting("Claims handling rate", "HandlingRate", 0, handling, "percent"),
        Setting("Correlation", "Correlation", 1, correlation, "percent"),
        Setting("The year ends in month", "YearEndMonth", year_end, allowed.whole(1, 12), "count"),
        Setting("Prepared by", "PreparedBy", None, allowed.text(), "left"),
        Setting("Reviewed by", "ReviewedBy", None, allowed.text(), "left"),
    ]
    settings(sheet, "A6", 1, items)
    sheet.put_row(
        "A13", ["Accounts of the journal", "Reserve", "Its changes", "Payments"], "heading"
    )
    for down, (view, accounts) in enumerate(VIEWS.items()):
        sheet.put(shift("A14", down), view)
        sheet.put_row(shift("B14", down), accounts, "left input")
    sheet.accept("B14", "Accounts", allowed.text(), len(VIEWS), 3)
    sheet.put("E13", "Exchange differences", "heading")
    sheet.put("E14", "Exchange gains and losses", "left input")
    sheet.accept("E14", "ExchangeAccount", allowed.text())


def add_inputs(book: Book, outcomes: Sequence[Outcome], year_end: int) -> None:
    sheet, size = book.sheets["Inputs"], (len(outcomes), 1)
    head(sheet, "Inputs", "They carry forward. After a change, save and renew the journal.")
    sheet.widths |= {"A:E": 29}
    _general(sheet, year_end)
    sheet.put("A19", "A ceded or recoveries segment is deducted, whichever sign it has.", "note")
    sheet.put("A20", "To release a segment, delete its file and mark it Removed.", "note")
    sheet.put_row(
        (_SEGMENTS - 1, 0),
        ["Segment", "Kind", "Quota share ceded", "Protects", "Why it is Gross"],
        "heading",
    )
    for down, outcome in enumerate(outcomes):
        sheet.put((_SEGMENTS + down, 0), outcome.member.label, "left")
        sheet.put((_SEGMENTS + down, 1), KINDS[0], "left input")
        sheet.put((_SEGMENTS + down, 2), None, "percent left input")
        sheet.put_row((_SEGMENTS + down, 3), [None, None], "left input")
    sheet.accept((_SEGMENTS, 1), "Kinds", allowed.one_of(KINDS), *size)
    sheet.accept((_SEGMENTS, 2), "Shares", allowed.between(0, 1), *size)
    hint = "The gross segment whose risk this one takes. Blank: its namesake, or else all pro rata."
    labels = {"source": f"={address((_SEGMENTS, 0), size)}"}
    sheet.accept((_SEGMENTS, 3), "Protects", allowed.one_of([], hint) | labels, *size)
    hint = "Only for a gross segment whose name says ceded or recoveries."
    sheet.accept((_SEGMENTS, 4), "KindComments", allowed.text(hint), *size)


def add_figures(book: Book, outcomes: Sequence[Outcome]) -> None:
    """A row for each origin of each segment."""
    sheet = book.sheets["Figures"]
    head(sheet, "Figures", "From the segments' workbooks. To change one, edit it there and renew.")
    sheet.widths |= {"A:A": 24, "B:D": 10, "E:U": 12}
    sheet.frozen, sheet.print_areas = "C6", ["A:N"]
    rows = [
        [outcome.member.label, origin.label, k, origin.start, *map(origin.figures.get, FIGURES)]
        for k, outcome in enumerate(outcomes, start=1)
        for origin in outcome.origins
    ]
    names = ["", "", "Segment", "Start", *map(title, FIGURES)]
    styles = ["left shrunk", "left", "count", "date", *["amount"] * len(FIGURES)]
    texts = ["Segment", "Origin", "Number", "Starts", *(figure[0] for figure in FIGURES.values())]
    year = "IF(RowStart=0,0,YEAR(RowStart)+(MONTH(RowStart)>YearEndMonth))"
    weights = {n: n for n in ("GrossWeight", "NetWeight", "GrossWeightBefore", "NetWeightBefore")}
    weights |= {own: f"Segment{own}" for own in ("Rate", "RateBefore")}
    # With no segment booked there is one empty row, and 0 would index the whole column.
    derived = {"Year": year} | {
        n: f"INDEX({of},RowSegment+(RowSegment=0))" for n, of in weights.items()
    }
    headings(sheet, (4, 0), [*texts, *derived], words=2)
    size = (max(len(rows), 1), 1)
    for across, (name, style) in enumerate(zip(names, styles, strict=True)):
        for down, row in enumerate(rows):
            sheet.put((5 + down, across), row[across], style)
        if name:
            sheet.define(f"Row{name}", sheet.reference((5, across), size))
    for across, (name, formula) in enumerate(derived.items(), start=len(names)):
        sheet.show((5, across), formula, "plain", f"Row{name}", size)


def _weights() -> dict[str, str]:
    """Each view's share of each segment, now and as the opening was booked.

    The quota share on Inputs is of what the treaties leave.
    """
    kind = f'IF(Kinds="","{KINDS[0]}",Kinds)'
    weights = {
        # A removed segment has no ultimate, so its opening shows its sign.
        "Side": owners("IF(IF(SegmentUltimate=0,SegmentOpening,SegmentUltimate)<0,-1,1)"),
        "Kind": owners(kind),
        "KindBefore": owners(f'IF(OpeningKinds="",{kind},OpeningKinds)'),
        "Share": owners("Shares+0"),
        "ShareBefore": owners('IF(OpeningShares="",Shares+0,OpeningShares)'),
        "IsOwn": f'--(SegmentParts<>"{CEDED}")',
    }
    for end, rate in (
        ("", "HandlingRate"),
        ("Before", 'IF(OpeningHandlingRate="",HandlingRate,OpeningHandlingRate)'),
    ):
        direct = f'((Kind{end}="Gross")-Side*(Kind{end}="Recoveries"))'
        ceded = f"IF(IsOwn,Share{end},1-Share{end})"
        weights |= {
            f"GrossWeight{end}": f'IsOwn*(Kind{end}="Gross")',
            f"RecoveriesWeight{end}": f'-IsOwn*Side*(Kind{end}="Recoveries")',
            f"CededWeight{end}": f'-IsOwn*Side*(Kind{end}="Ceded")-{ceded}*{direct}',
            f"NetWeight{end}": f"IsOwn*{direct}+CededWeight{end}",
            f"HandlingWeight{end}": f"GrossWeight{end}*{rate}",
        }
    return weights


def add_workings(book: Book, outcomes: Sequence[Outcome], date: dt.date | None) -> None:
    """A row for each segment, and then each part: its figures, last month's, and its weights."""
    books = [outcome for outcome in outcomes if not outcome.owner]
    sheet, top, size = book.sheets["Workings"], 13, (len(outcomes), 1)
    head(sheet, "Workings", "Each column has the name above it. Type nothing here.")
    sheet.widths |= {"A:C": 26, "D:BD": 15}
    sheet.frozen, sheet.print_areas = "B4", ["A:H"]
    for down, (name, value, style) in enumerate(
        (
            ("SummaryDate", date, "date"),
            ("SummaryFormat", FORMAT_VERSION, "count"),
            ("OpeningHandlingRate", None, "percent"),
            ("Layout", None, "count"),
            ("CloseWarnings", None, "left shrunk"),
            ("BookAsRead", None, "plain"),
            ("InputsAsRead", None, "plain"),
        ),
        start=4,
    ):
        sheet.put((down, 0), name, "code")
        sheet.put((down, 1), value, style)
        sheet.accept((down, 1), name, None)
    # Any edit on Inputs that bears on the disclosures changes this.
    weights = "(GrossWeight+2*RecoveriesWeight+4*CededWeight)*SQRT(SegmentNumbers)"
    risks = "SUM(GrossRisks+DirectRisks+NetRisks)/(1+SUM(GrossRisks))"
    sheet.define("InputsNow", f"IFERROR(SUM({weights})+YearEndMonth+Correlation+{risks},0)")
    labels, lines = [outcome.member.label for outcome in outcomes], names_of(books)
    places = [labels.index(o.owner) if o.owner else k for k, o in enumerate(outcomes)]
    namesakes = risk.protected_by_name(labels[: len(books)])
    stored: dict[str, tuple[Sequence[object], str]] = {
        "SegmentLabels": (labels, "left"),
        "SegmentFiles": ([o.member.file for o in outcomes], "left"),
        "SegmentKeys": ([json.dumps(o.member.key) for o in outcomes], "left shrunk"),
        "SegmentBooked": ([o.total("closing") if o.origins else None for o in outcomes], "amount"),
        "SegmentExpected": ([o.expected_paid for o in outcomes], "amount"),
        "SegmentDiscounted": ([o.discounted for o in outcomes], "amount"),
        "SegmentRisk": ([o.risk_adjustment for o in outcomes], "amount"),
        "SegmentConfidence": ([o.confidence for o in outcomes], "percent"),
        "SegmentReached": ([o.confidence_reached for o in outcomes], "percent"),
        "SegmentNumbers": (list(range(1, len(outcomes) + 1)), "count"),
        "SegmentNamesakes": ([namesakes[k] for k in places], "right"),
        "SoundsDeducted": ([int(risk.sounds_deducted(labels[k])) for k in places], "count"),
        "SegmentParts": ([o.part for o in outcomes], "right"),
        "SegmentOwners": ([k + 1 for k in places], "count"),
        "SegmentLines": ([lines.index(line_of(outcomes[k].member)) + 1 for k in places], "count"),
        "SegmentRate": ([o.rate for o in outcomes], "plain"),
        "SegmentRateBefore": ([o.rate_before for o in outcomes], "plain"),
    }
    carried = {
        "OpeningKinds": "right",
        "OpeningShares": "percent",
        "LastClosings": "amount",
        "PostedTerms": "right",
    }
    # For each segment, 1 under each row of Figures that belongs to it.
    sheet.define("SegmentRows", "--(SegmentNumbers=TRANSPOSE(RowSegment))")
    totals = {
        f"Segment{title(f)}": f"MMULT(SegmentRows,Row{title(f)}+0)" for f in (*FLOWS, "ultimate")
    }
    derived = totals | _weights() | risk.workings()
    headings(sheet, (top - 1, 0), [*stored, *carried, *derived], words=3)
    sheet.define("Roster", sheet.reference((top, 0), (len(books), 4)))
    for across, (name, (values, style)) in enumerate(stored.items()):
        for down, figure in enumerate(values):
            sheet.put((top + down, across), figure, style)
        sheet.define(name, sheet.reference((top, across), size))
    for across, (name, style) in enumerate(carried.items(), start=len(stored)):
        sheet.paint((top, across), (len(books), 1), style)
        sheet.accept((top, across), name, None, len(books))
    for across, (name, formula) in enumerate(derived.items(), start=len(stored) + len(carried)):
        sheet.show(
            (top, across),
            formula,
            "amount" if name in totals or name.endswith("Risks") else "right",
            name,
            size,
        )
