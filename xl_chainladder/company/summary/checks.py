"""Checks and To do: the summary's own checks, and all that is open in the segments' workbooks."""

from collections.abc import Sequence
from typing import Any

from xl_chainladder.company.audit import THE_SUMMARY
from xl_chainladder.company.findings import LEFT_OUT, LEVELS, Kind, kinds_of, listed, named
from xl_chainladder.company.outcome import Outcome
from xl_chainladder.company.summary.parts import head, headings, owners
from xl_chainladder.company.summary.settings import BY_SEGMENT, KINDS
from xl_chainladder.company.summary.tables import fingerprint
from xl_chainladder.template.controls import FAIL, NOTE, Check, Finding, failure, note
from xl_chainladder.template.formulas import quoted, sentence, when
from xl_chainladder.template.model import Book, Sheet

_TOP = 5
_LINE, _PLACES, _MOST_PLACES = 90, 44, 50
_UNKNOWN = "A figure or an entry on Inputs is not a number, so this is not known: "


def _own(book: Book, outcomes: Sequence[Outcome]) -> list[Check]:
    decimals = book.decimals
    tolerance, unsure = 10.0**-decimals / 2, "GrossByDefault"
    kinds = ",".join(map(quoted, KINDS))
    rates = "Shares,HandlingRate,Correlation"
    units = {(o.currency, o.units.casefold()) for o in outcomes if o.units}
    opened, booked = (f"TAKE(Segment{n},ROWS(Roster))" for n in ("Opening", "Booked"))
    differs = f"ABS({opened}-LastClosings)>{tolerance:f}"
    stale = failure(
        "not-renewed",
        "The figures are those of the events, loads, treaties, rates and curve as they stand.",
        "ABS(BookNow-BookAsRead)>0.0000001+ABS(BookAsRead)/10^13",
        "An event, load, treaty, rate or curve has been edited; save, and renew the close.",
    )
    return [
        stale,
        failure(
            "summary-inputs",
            "The inputs are valid.",
            f"OR(SUM(--(Kind={{{kinds}}}))<ROWS(Kind),COUNT({rates})<COUNTA({rates}),"
            f"MIN({rates})<0,MAX({rates})>1,NOT(OR(YearEndMonth=SEQUENCE(12))))",
            "Inputs: a kind, share, rate or month is not one that it takes; correct it.",
        ),
        failure(
            "summary-name-moved",
            "Each input's name covers its own cells.",
            f"OR(HSTACK({','.join(f'ROWS({name})' for name in BY_SEGMENT)})<>ROWS(Roster))",
            "Inputs: a name has left its cells, as when one is cut or dragged; undo that.",
        ),
        failure(
            "protects",
            "What each segment protects is a gross segment.",
            'SUM((Protected<>"")*(1-XLOOKUP(Protected,SegmentLabels&"",GrossWeight,0)))>0',
            "Inputs: Protects names what is not a gross segment; choose one, or clear it.",
        ),
        Check(
            "gross-by-default",
            "No segment that is named as ceded or recoveries is left as Gross.",
            when(
                f"SUM({unsure})>{tolerance:f}",
                sentence(
                    "Inputs: {label} is named as ceded or recoveries, but its {amount} is added as "
                    "Gross; set its Kind, or say why it is Gross.",
                    label=f"XLOOKUP(TRUE,{unsure}>0,SegmentLabels)",
                    amount=f"FIXED(XLOOKUP(TRUE,{unsure}>0,{unsure}),{decimals})",
                ),
            ),
            amount=f"SUM({unsure})",
        ),
        failure(
            "removed-has-file",
            "Each removed segment has gone.",
            'SUM((Kind="Removed")*(SegmentClosing<>0))>0',
            "Inputs: a segment marked Removed still has its file; delete it, or change its kind.",
        ),
        failure(
            "opening",
            "Each segment opens as the last summary closed.",
            f'SUM(ISNUMBER(LastClosings)*({booked}<>"")*({differs}))>0',
            "A segment does not open as the last summary closed. Renew that close, post its "
            "journal again, and renew this one with --rebase.",
            amount=f"SUM(ISNUMBER(LastClosings)*({opened}-LastClosings))",
        ),
        failure(
            "roll-forward",
            "The roll-forward closes.",
            f"ABS(NetOpening+NetNewlyEarned+NetExperience+NetAssumptions-NetPaid+NetExchange-NetClosing)"
            f">{tolerance:f}",
            "The roll-forward does not close; renew the summary.",
        ),
        failure(
            "units",
            "The segments name the same units.",
            str(len(units) > len(dict(units))).upper(),
            "The segments name different units on Start.",
        ),
        note(
            "confidence-levels",
            "The confidence levels agree.",
            "MAX(SegmentConfidence)>MIN(SegmentConfidence)",
            "The segments' risk adjustments are at different confidence levels.",
        ),
        note(
            "no-discount-or-risk",
            "Each segment has a discounted reserve and a risk adjustment.",
            "COUNT(NetDiscounted,NetRisk)<2",
            "A segment has no discounted reserve or risk adjustment, so the company has none.",
        ),
    ]


def _height(places: str, message: str) -> float:
    return min(15 * (1 + max(len(places) // _PLACES, len(message) // _LINE)), 405)


def _to_do(sheet: Sheet, kinds: Sequence[Kind], decimals: int) -> None:
    head(sheet, "To do", "Housekeeping, which says nothing of the reserve.")
    sheet.widths |= {"A:A": _LINE, "B:B": _PLACES}
    sheet.put_row("A5", ["What", "Where"], "heading")
    for down, kind in enumerate(kinds, _TOP):
        places = named(kind.places, decimals)
        sheet.put_row((down, 0), [kind.message, places], "wrap ruled left")
        sheet.heights[down] = _height(places, kind.message)
    if not kinds:
        sheet.put("A6", "Nothing.", "note")


def _workings(book: Book, rows: Sequence[Sequence[Any]], own: Sequence[Check]) -> None:
    """Below the segments: each kind of finding, and then the summary's own checks."""
    sheet = book.sheets["Workings"]
    top = max(row for row, _ in sheet.styles) + 3
    names = ("CheckPlaces", "CheckResults", "CheckMessages", "CheckAmounts")
    headings(sheet, (top - 1, 0), names, words=3)
    for down, row in enumerate(rows, top):
        sheet.put_row((down, 0), row, "left shrunk")
    for down, check in enumerate(own, top + len(rows)):
        sheet.put((down, 0), THE_SUMMARY)
        passes = f'B{down + 1}="Pass"'
        sheet.calculate((down, 1), f'IF(IFERROR({check.problem}<>"",TRUE),"{check.level}","Pass")')
        cause = f"IFERROR({check.problem},{quoted(_UNKNOWN + check.label)})"
        sheet.calculate((down, 2), when(passes, quoted(check.label), cause), "shrunk")
        if check.amount:
            sheet.calculate((down, 3), f"IF({passes},0,IFERROR(ABS({check.amount}),0))", "amount")
    for across, name in enumerate(names):
        sheet.define(name, sheet.reference((top, across), (len(rows) + len(own), 1)))


def add(book: Book, outcomes: Sequence[Outcome], general: Sequence[Finding]) -> None:
    sheet, kinds = book.sheets["Checks"], kinds_of(listed(outcomes, general), outcomes)
    head(sheet, "Checks", "What is open comes first, each kind once. A Note asks for judgement.")
    sheet.widths |= {"A:A": _PLACES, "B:B": 11, "C:C": _LINE, "D:D": 13}
    sheet.frozen = "A6"
    headings(sheet, (_TOP - 1, 0), ["Segments", "Result", "Cause and cure", "Amount"], words=3)
    _to_do(book.sheets["To do"], [kind for kind in kinds if kind.is_housekeeping], book.decimals)
    rows = [
        (named(kind.places, book.decimals, _MOST_PLACES), kind.level, kind.message, kind.amount)
        for kind in kinds
        if not kind.is_housekeeping
    ]
    unexplained = owners('--(TRIM(KindComments)="")')
    sheet.define("GrossByDefault", f"SoundsDeducted*GrossWeight*{unexplained}*ABS(SegmentClosing)")
    sheet.define("BookNow", fingerprint(book))
    book.checks = _own(book, outcomes)
    _workings(book, rows, book.checks)
    size, levels = (len(rows) + len(book.checks), 1), ",".join(map(quoted, (*LEVELS, "Pass")))
    table = 'HSTACK(CheckPlaces,CheckResults,CheckMessages,IF(CheckAmounts>0,CheckAmounts,""))'
    ordered = f"SORTBY({table},XMATCH(CheckResults,{{{levels}}}),1,CheckAmounts+0,-1)"
    sheet.paint("A6", (size[0], 3), "wrap ruled left")
    sheet.paint("D6", size, "amount ruled wrap")
    sheet.calculate("A6", ordered, "wrap ruled left", room=(size[0], 4))
    # One of the summary's own may move any row down.
    heights = [30, *(_height(places, message) for places, _, message, _ in rows), 30]
    sheet.heights |= {_TOP + k: max(heights[k : k + 2]) for k in range(len(rows) + 1)}
    for word, style in (("Pass", "good"), (NOTE, "watch"), (FAIL, "bad"), (LEFT_OUT, "bad")):
        sheet.rule("B6", size, f'B6="{word}"', style)
    missing = sum(bool(outcome.problem) for outcome in outcomes)
    sheet.define(
        "SummaryCheck", f'IF({missing}>0,"INCOMPLETE",IF(OR(CheckResults="{FAIL}"),"FAIL","OK"))'
    )
    first = f'XLOOKUP("{FAIL}",CheckResults,"Check failed. "&CheckPlaces&": "&CheckMessages,"")'
    sheet.define(
        "SummaryAlarm",
        f'IF({missing}>0,"This close is incomplete: "&{missing}&" of "&ROWS(Kinds)&'
        f'" segments lack this month\'s figures. See Checks.",{first})',
    )
