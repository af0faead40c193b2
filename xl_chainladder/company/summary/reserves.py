"""Summary, Origins and Discounted: the reserves and their roll-forward."""

from collections.abc import Sequence

from xl_chainladder.company.outcome import FIGURES, Outcome
from xl_chainladder.company.summary.parts import (
    EXCHANGE,
    FLOWS,
    ROLL_FORWARD,
    head,
    headings,
    title,
    with_exchange,
)
from xl_chainladder.company.summary.risk import combined
from xl_chainladder.template.layout import band
from xl_chainladder.template.model import Book, Place, Sheet, address, shift
from xl_chainladder.template.sheets.opening import PRIOR

HEADINGS = {figure: FIGURES[figure][0] for figure in FLOWS} | {EXCHANGE: "Exchange"}
_LINES = {
    "Gross": "Gross",
    "Recoveries": "Recoveries",
    "Ceded": "Ceded",
    "Net": "Net",
    "Handling": "Claims handling",
}
_RISKS = {
    "Gross": ("", "GrossRisks"),
    "Recoveries": ("GrossRisks", "DirectRisks"),
    "Ceded": ("DirectRisks", "NetRisks"),
    "Net": ("", "NetRisks"),
}
"""The segments' risks before and after each view."""
_BOOKED = 'SegmentBooked<>""'


def weighted(figure: str, view: str, of: str) -> str:
    """A view's share of a figure, in the reporting currency, for each "Segment" or "Row".

    The opening is as it was booked, so a change of share or rate counts as an assumption.
    """
    now = ("Row" if of == "Row" else "") + f"{view}Weight"
    if figure == "opening":
        return f"{of}Opening*{now}Before*{of}RateBefore"
    if figure == EXCHANGE:
        return f"{of}Opening*{now}Before*({of}Rate-{of}RateBefore)"
    restated = f"+{of}Opening*({now}-{now}Before)" * (figure == "assumptions")
    return f"({of}{title(figure)}*{now}{restated})*{of}Rate"


def _each(currency: str) -> str:
    return "Each segment, " + ("in its own money" if currency else "as in its workbook")


def _views(sheet: Sheet, currency: str) -> None:
    flows, rolled = (with_exchange(own, bool(currency)) for own in (FLOWS, ROLL_FORWARD))
    name = "The company" + f", in {currency}" * bool(currency)
    headings(sheet, (6, 0), [name, *map(HEADINGS.__getitem__, flows), "Not split", "Expected paid"])
    for down, (view, label) in enumerate(_LINES.items(), start=7):
        style = "total" if view == "Net" else ""
        sheet.put((down, 0), label, style)
        formulas = {title(f): f"SUM({weighted(f, view, 'Segment')})" for f in flows}
        if not currency:
            sheet.define(f"{view}Exchange", "0")
        formulas["Unsplit"] = f"ROUND({view}Closing-{view}Case-{view}IBNR,6)"
        unknown = f'SUM(({_BOOKED})*(SegmentExpected=""))>0'
        formulas["Expected"] = f'IF({unknown},"n/a",SUM(SegmentExpected*{view}Weight*SegmentRate))'
        for across, (name, formula) in enumerate(formulas.items(), start=1):
            if view != "Handling" or across <= len(rolled):
                sheet.calculate((down, across), formula, f"amount {style}", view + name)
    sheet.put_row("A13", ["Net with handling", *[None] * (len(flows) + 2)], "total")
    for across, figure in enumerate(rolled, start=1):
        sheet.calculate((12, across), f"Net{title(figure)}+Handling{title(figure)}", "amount total")


def add_summary(book: Book, outcomes: Sequence[Outcome], currency: str) -> None:
    sheet, size = book.sheets["Summary"], (len(outcomes), 1)
    rule = "Closing = opening + newly earned + experience + assumptions − paid"
    head(sheet, "Summary", rule + " + exchange" * bool(currency) + ".")
    sheet.widths |= {"A:A": 26, "B:K": 12.5, "L:L": 11} | ({"L:M": 12.5} if currency else {})
    sheet.put("A5", "Overall check", "section")
    sheet.calculate("B5", "SummaryCheck", "bold centre shrunk")
    sheet.rule("B5", (1, 1), 'B5="OK"', "good")
    sheet.rule("B5", (1, 1), 'B5<>"OK"', "bad")
    _views(sheet, currency)
    flows, own = with_exchange(FLOWS, bool(currency)), HEADINGS | {EXCHANGE: "Closing rate"}
    texts = [_each(currency), *map(own.__getitem__, flows), "Not split", "Expected paid", "Check"]
    headings(sheet, (14, 0), texts)
    formulas = ["SegmentRate" if f == EXCHANGE else f"Segment{title(f)}" for f in flows]
    formulas += [
        "ROUND(SegmentClosing-SegmentCase-SegmentIBNR,6)",
        'IF(SegmentExpected="","n/a",SegmentExpected)',
    ]
    for across, formula in enumerate(formulas, start=1):
        style = "plain right" if formula == "SegmentRate" else "amount"
        sheet.show((15, across), f'IF({_BOOKED},{formula},"")', style, room=size)
    for down, outcome in enumerate(outcomes, start=15):
        sheet.put((down, 0), outcome.member.label, "left shrunk")
        sheet.put((down, len(texts) - 1), outcome.state, "right")
    first = address((15, len(texts) - 1), fixed=False)
    sheet.rule(first, size, f'{first}<>"OK"', "bad")


def _by_origin(
    sheet: Sheet,
    top: Place,
    view: str,
    origins: Sequence[tuple[object, object]],
    flows: Sequence[str],
) -> None:
    headings(sheet, top, [view, "Starts", *map(HEADINGS.__getitem__, flows)])
    for down, (label, start) in enumerate(origins, start=1):
        at = shift(top, down)
        sheet.put(at, label, "left")
        sheet.put(shift(at, 0, 1), start, "date")
    for across, figure in enumerate(flows, start=2):
        formula = f"MMULT(OriginRows,{weighted(figure, view, 'Row')})"
        sheet.show(shift(top, 1, across), formula, "amount", room=(len(origins), 1))
    at = shift(top, len(origins) + 1)
    sheet.put_row(at, ["Total", None], "total")
    for across in range(2, 2 + len(flows)):
        column = address(shift(top, 1, across), (len(origins), 1), fixed=False)
        sheet.calculate(shift(at, 0, across), f"SUM({column})", "amount total")


def add_origins(book: Book, outcomes: Sequence[Outcome], currency: str) -> None:
    """Origins that start together share a row, under the label of the longest."""
    sheet = book.sheets["Origins"]
    head(sheet, "Origins", "The roll-forward of each origin, gross and net.")
    sheet.widths |= {"A:B": 11, "C:K": 12.5}
    longest = sorted(outcomes, key=lambda outcome: outcome.origin_months)
    labels = {o.start: o.label for outcome in longest for o in outcome.origins}
    origins: list[tuple[object, object]] = [(labels[d], d) for d in sorted(filter(None, labels))]
    if None in labels or not origins:
        origins.insert(0, (PRIOR, None))
    # For each origin here, 1 under each row of Figures that belongs to it.
    starts = sheet.reference("B6", (len(origins), 1))
    sheet.define("OriginRows", f"--({starts}+0=TRANSPOSE(RowStart+0))")
    for k, view in enumerate(("Gross", "Net")):
        _by_origin(
            sheet,
            (4 + k * (len(origins) + 3), 0),
            view,
            origins,
            with_exchange(FLOWS, bool(currency)),
        )


def _discounted(view: str) -> dict[str, str]:
    """The risk of what is deducted is the change that deducting it makes, so the four add up."""

    def known(name: str, formula: str, weight: str = f"{view}Weight") -> str:
        return f'IF(SUM(({_BOOKED})*({weight}<>0)*({name}=""))>0,"n/a",{formula})'

    weight = f"{view}Weight"
    before, after = _RISKS[view]
    risk = known("SegmentRisk", combined(after))
    if before:
        counted = "GrossWeight+RecoveriesWeight^2" + "+NetWeight^2" * (view == "Ceded")
        change = known("SegmentRisk", f"{combined(after)}-{combined(before)}", counted)
        risk = f"IF(AND({weight}=0),0,{change})"
    summed = f"SUM({after})" + f"-SUM({before})" * bool(before)
    parts, apart = f"{view}Discounted,{view}Risk", f"ROUND({view}Risk-({summed}),6)"
    return {
        "Reserve": f"{view}Closing",
        "Discount": known("SegmentDiscounted", f"{view}Discounted-{view}Closing"),
        "Discounted": known("SegmentDiscounted", f"SUM(SegmentDiscounted*{weight}*SegmentRate)"),
        "Risk": risk,
        "Liability": f'IF(COUNT({parts})=2,SUM({parts}),"n/a")',
        "Diversification": f'IF(ISNUMBER({view}Risk),{apart},"n/a")',
    }


def add_discounted(book: Book, outcomes: Sequence[Outcome], currency: str) -> None:
    sheet, size = book.sheets["Discounted"], (len(outcomes), 1)
    head(sheet, "Discounted", "On each workbook's confidence level, and its curve or else Curve's.")
    sheet.widths |= {"A:A": 26, "B:H": 14}
    texts = ["Reserve", "Discount", "Discounted", "Risk adjustment"]
    headings(sheet, (4, 0), ["The company", *texts, "Liability", "Diversification"])
    for down, view in enumerate(("Gross", "Recoveries", "Ceded", "Net"), start=5):
        style = "total" if view == "Net" else ""
        sheet.put((down, 0), view, style)
        for across, (name, formula) in enumerate(_discounted(view).items(), start=1):
            sheet.calculate((down, across), formula, f"amount {style}", view + name)
    band(sheet, "A10", 1, "Before claims handling. n/a: a segment lacks the figure.", "note")
    headings(
        sheet,
        (11, 0),
        [_each(currency), *texts, "Confidence chosen", "Confidence given"],
    )
    for down, outcome in enumerate(outcomes, start=12):
        sheet.put((down, 0), outcome.member.label, "left shrunk")
    for across, (name, formula, style) in enumerate(
        (
            ("SegmentBooked", "SegmentClosing", "amount"),
            ("SegmentDiscounted", "SegmentDiscounted-SegmentClosing", "amount"),
            ("SegmentDiscounted", "SegmentDiscounted", "amount"),
            ("SegmentRisk", "SegmentRisk", "amount"),
            ("SegmentConfidence", "SegmentConfidence", "percent right"),
            ("SegmentReached", "SegmentReached", "percent right"),
        ),
        start=1,
    ):
        sheet.show((12, across), f'IF({name}="","n/a",{formula})', style, room=size)
