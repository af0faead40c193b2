"""Checks: the summary's own, and every one that is open in a segment's workbook."""

from collections.abc import Sequence

from xl_chainladder.company.audit import THE_SUMMARY
from xl_chainladder.company.outcome import Outcome
from xl_chainladder.company.summary.parts import head, owners
from xl_chainladder.company.summary.settings import BY_SEGMENT, KINDS
from xl_chainladder.company.summary.tables import fingerprint
from xl_chainladder.template.controls import FAIL, NOTE, Check, Finding, failure, note
from xl_chainladder.template.formulas import quoted, sentence, when
from xl_chainladder.template.model import Book

_TOP = 5
_LINE = 110
_UNKNOWN = "A figure or an entry on Inputs is not a number, so this is not known: "
LEFT_OUT = "Incomplete"
THE_CLOSE = "The close"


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
        "The figures are those of the events, loads, treaties and rates as they stand.",
        "ABS(BookNow-BookAsRead)>0.0000001+ABS(BookAsRead)/10^13",
        "An event, load, treaty or rate has been edited; save, and renew the close.",
    )
    return [stale] * ("Treaties" in book.sheets) + [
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


def listed(outcomes: Sequence[Outcome], general: Sequence[Finding]) -> list[tuple[str, Finding]]:
    """What is open in the segments and in the close as a whole, the gravest first."""
    found = [
        (o.member.label, Finding(LEFT_OUT, "incomplete", o.problem)) for o in outcomes if o.problem
    ]
    for level in (FAIL, NOTE):
        found += [(o.member.label, f) for o in outcomes for f in o.checks if f.level == level]
        found += [(THE_CLOSE, finding) for finding in general if finding.level == level]
    return found


def add(book: Book, outcomes: Sequence[Outcome], general: Sequence[Finding]) -> None:
    sheet = book.sheets["Checks"]
    head(sheet, "Checks", "Everything that is still open. A Note asks for judgement.")
    sheet.widths |= {"A:A": 24, "B:B": 11, "C:C": _LINE}
    sheet.frozen = "A6"
    sheet.put_row("A5", ["Segment", "Result", "Cause and cure"], "heading")
    rows = [(place, f.level, f.message) for place, f in listed(outcomes, general)]
    for down, row in enumerate(rows, start=_TOP):
        sheet.put_row((down, 0), row, "wrap ruled left")
        sheet.heights[down] = 15 * (1 + len(row[2]) // (_LINE + 10))
    unexplained = owners('--(TRIM(KindComments)="")')
    sheet.define("GrossByDefault", f"SoundsDeducted*GrossWeight*{unexplained}*ABS(SegmentClosing)")
    sheet.define("BookNow", fingerprint(book))
    own = book.checks = _own(book, outcomes)
    for down, check in enumerate(own, start=_TOP + len(rows)):
        sheet.put((down, 0), THE_SUMMARY, "ruled")
        result = f'IF(IFERROR({check.problem}<>"",TRUE),"{check.level}","Pass")'
        sheet.calculate((down, 1), result, "ruled")
        cause = f"IFERROR({check.problem},{quoted(_UNKNOWN + check.label)})"
        sheet.calculate((down, 2), when(f'B{down + 1}="Pass"', quoted(check.label), cause), "ruled")
    size = (len(rows) + len(own), 1)
    for across, name in enumerate(("CheckPlaces", "CheckResults", "CheckMessages")):
        sheet.define(name, sheet.reference((_TOP, across), size))
    for word, style in (("Pass", "good"), (NOTE, "watch"), (FAIL, "bad"), (LEFT_OUT, "bad")):
        sheet.rule("B6", size, f'B6="{word}"', style)
    missing = f'COUNTIF(CheckResults,"{LEFT_OUT}")'
    sheet.define(
        "SummaryCheck", f'IF({missing}>0,"INCOMPLETE",IF(OR(CheckResults="{FAIL}"),"FAIL","OK"))'
    )
    first = f'XLOOKUP("{FAIL}",CheckResults,"Check failed. "&CheckPlaces&": "&CheckMessages,"")'
    sheet.define(
        "SummaryAlarm",
        f'IF({missing}>0,"This close is incomplete: "&{missing}&" of "&ROWS(Kinds)&'
        f'" segments lack this month\'s figures. See Checks.",{first})',
    )
