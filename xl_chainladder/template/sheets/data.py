"""Data: the pasted triangles and premium, and how they were read."""

from xl_chainladder.core.earning import MOST_POLICY_MONTHS
from xl_chainladder.inputs.triangles.findings import DESCRIPTIONS, LEVELS, WARNING
from xl_chainladder.template import allowed
from xl_chainladder.template.axes import Lifetime
from xl_chainladder.template.controls import Check, note
from xl_chainladder.template.formulas import BASES, available, constants, first_of, quoted, when
from xl_chainladder.template.inputs import MOST_AGES, MOST_ORIGINS, Inputs
from xl_chainladder.template.layout import (
    Setting,
    band,
    comment,
    fill,
    head,
    settings,
    while_filled,
)
from xl_chainladder.template.model import Book, Place, Sheet, address, shift
from xl_chainladder.template.sheets import dating, reading
from xl_chainladder.template.sheets.workings import Workings
from xl_chainladder.udfs.registry import Table

# Labels, the most that fits, and one more row and column that show when a paste is too large.
_AREA = (MOST_ORIGINS + 2, MOST_AGES + 2)
_SECTION = _AREA[0] + 3
_PAID_CORNER = (13, 1)
_SPARE_ROWS = 1
CREDIT = (11, 0)
"""The cell that credits the source of the data."""
# CL_CHECK has at most three findings for each cell.
_FINDINGS = (3 * _AREA[0] * _AREA[1], 4)
_SOUND = {
    "Set aside": "No figures were set aside",
    "Guessed diagonal": "The latest diagonal is plain to see",
    "Short diagonal": "The latest diagonal is a whole period",
    "Uneven age": "The ages are evenly spaced",
    "Part period": "The newest origin is a whole period",
    "SUMS differs": "Pairs with a zero make little difference",
    "No pairs": "Each age has a ratio",
    "Hole": "No value is missing",
    "Complete": "Some origin has ages still to come",
}
"""What it means that CL_CHECK does not find each of its warnings."""


def _summary(sheet: Sheet) -> None:
    band(sheet, "A5", 2, "How they were read")
    for down, label in enumerate(("Origins", "Ages", "Latest diagonal", "Findings, listed below")):
        sheet.put(shift("A6", down), label)
    for across, basis in enumerate(BASES):
        top, found = shift("C5", 0, across), f"INDEX({basis}Findings,0,1)"
        sheet.put(top, basis, "heading right")
        descriptive = constants(("Item", *DESCRIPTIONS))
        lines = (
            (f"ROWS({basis}Moves)", "count"),
            (f"COLUMNS({basis}Moves)", "count"),
            (f"SUM({basis}Latest)", "amount"),
            (f"ROWS({found})-SUM(--({found}={descriptive}))", "count"),
        )
        for down, (formula, style) in enumerate(lines, start=1):
            sheet.calculate(
                shift(top, down), when(available(basis), formula, '"n/a"'), f"{style} right"
            )


def _dates(sheet: Sheet, inputs: Inputs) -> None:
    band(sheet, "F5", 3, "Dates")
    sheet.put_row("I5", ["As read", "Override", "In use"], "heading right")
    months = allowed.whole(1, 12, "12, 6, 3 or 1. Needed if the origin labels do not show it.")
    date = allowed.date("The date of the latest diagonal. Needed for labels that are not dates.")
    for at, label, name, read, typed, rule, style in (
        (
            "F6",
            "Months in an origin period",
            "OriginMonths",
            dating.ORIGIN_MONTHS,
            inputs.origin_months,
            months,
            "count",
        ),
        (
            "F7",
            "Triangles as at (the review)",
            "ReviewDate",
            dating.REVIEW_DATE,
            inputs.review_date,
            date,
            "date",
        ),
    ):
        sheet.put(at, label)
        sheet.calculate(shift(at, 0, 3), read, style, f"{name}Read")
        sheet.put(shift(at, 0, 4), typed, f"{style} input")
        sheet.accept(shift(at, 0, 4), f"{name}Override", rule, lasts=Lifetime.REVIEW)
        own = f"EOMONTH({name}Override,0)" if style == "date" else f"{name}Override"
        sheet.calculate(
            shift(at, 0, 5), f"IF(ISNUMBER({name}Override),{own},{name}Read)", f"{style} bold", name
        )
    sheet.put("F8", "Months between ages")
    sheet.calculate("K8", "AgeMonths", "count bold")
    sheet.put("F9", "Age of the newest origin")
    sheet.calculate("K9", "MIN(ReviewAges)", "count bold")
    fiscal = allowed.whole(1, 12, "With it, 2020, FY2020 and 2019/20 all end in 2020.")
    settings(sheet, "F10", 4, [Setting("First month of a fiscal year", "YearStart", None, fiscal)])
    hint = "For underwriting periods, whose earned part is reserved. Blank or 0: accident periods."
    term = allowed.whole(0, MOST_POLICY_MONTHS, hint)
    settings(
        sheet,
        "A10",
        2,
        [Setting("Months in a policy", "PolicyTerm", None, term, lasts=Lifetime.REVIEW)],
    )


def _area(sheet: Sheet, corner: Place, basis: str, triangle: Table | None, shape: Table) -> None:
    height, width = len(shape), len(shape[0])
    sheet.put(shift(corner, -1), f"{basis}, cumulative", "section")
    sheet.put(
        shift(corner, -1, 2),
        f"Clear {basis}Input (Name Box, then Delete), then paste values with their labels into "
        f"{address(corner, fixed=False)}.",
        "note",
    )
    sheet.reserve(shift(corner, 1), (_AREA[0] - 1, _AREA[1]), "amount typed")
    sheet.paint(shift(corner, 1), (_AREA[0] - 1, 1), "typed bold centre")
    sheet.paint(corner, (1, _AREA[1]), "typed bold right")
    sheet.styles[corner] = "typed bold centre"
    for at in [(row, column) for row in range(height) for column in range(width)]:
        cell = shift(corner, *at)
        sheet.styles[cell] = sheet.styles.get(cell, "amount") + " input"
    while_filled(sheet, corner, _AREA, "entry")
    fill(sheet, corner, triangle or [])
    sheet.accept(corner, f"{basis}Input", None, *_AREA, Lifetime.REVIEW)
    body = address(shift(corner, 1, 1), (MOST_ORIGINS, MOST_AGES), fixed=False)
    sheet.validations.append((body, allowed.amount()))
    sheet.folded.update(range(corner[0] + height + _SPARE_ROWS, corner[0] + _AREA[0]))
    sheet.put(
        shift(corner, _AREA[0], -1),
        f"Room for {MOST_ORIGINS} origins by {MOST_AGES} ages. Spare rows fold away: a paste "
        "fills them all the same, and + in the margin shows them.",
        "note",
    )


def _findings(sheet: Sheet, work: Workings) -> None:
    """Both triangles' findings, listed as one so that neither runs into the other."""
    for basis in BASES:
        found = when(available(basis), f"CL_CHECK({basis})")
        work.listing(f"{basis}Findings", "What CL_CHECK finds", found, _FINDINGS)
    top = shift(_PAID_CORNER, 2 * _SECTION, -1)
    sheet.put(shift(top, -1), "What was found", "section")
    band(sheet, top, 11, "Triangle", "subheading")
    sheet.put_row(shift(top, 0, 1), ["Item", None, "Origin", "Age", "Detail"], "subheading")
    for basis in BASES:
        sheet.define(
            f"{basis}Found",
            f'LET(found,DROP({basis}Findings,1),tags,IF(SEQUENCE(ROWS(found)),"{basis}"),'
            "HSTACK(tags,TAKE(found,,1),LEFT(tags,0),DROP(found,,1)))",
        )
    listed = 'IFERROR(IF(UseIncurred,VSTACK(PaidFound,IncurredFound),PaidFound),"")'
    sheet.calculate(shift(top, 1), listed, "left", "Findings", (2 * _FINDINGS[0], 6))
    # The page would otherwise shrink to hold a long failure on one line.
    sheet.printed = f"{top[0] + 1}+ROWS(Findings)", "MAX(COLUMNS(Paid)+1,COLUMNS(Incurred)+1,11)"


def tables() -> list[int]:
    """The first rows of paid, incurred and the findings, and the row after a few of those."""
    incurred = _PAID_CORNER[0] + _SECTION - 1
    return [0, incurred, incurred + _SECTION, incurred + _SECTION + 12]


def _checks() -> list[Check]:
    def detail(item: str, bases: tuple[str, ...] = BASES) -> str:
        found = '""'
        for basis in reversed(bases):
            items, details = (f"INDEX({basis}Findings,0,{k})" for k in (1, 4))
            looked_up = f'XLOOKUP("{item}",{items},"{basis}: "&{details},{found})'
            found = when(available(basis), looked_up)
        return found

    falling, read = detail("Looks incremental", ("Paid",)), 'DataProblem=""'
    cure = quoted(
        "Paid: looks incremental; paste running totals or, if it truly falls, say why under it "
        "on Data. "
    )
    return [
        Check(
            "looks-incremental",
            "Paid is cumulative",
            f'LET(doubt,{falling},IF(doubt="","",{cure}&TEXTAFTER(doubt,": ")))',
            f'AND({read},FallingComment="")',
        ),
        Check(
            "falling-paid", "Paid does not fall", falling, f'AND({read},FallingComment<>"")', "Note"
        ),
        *(
            Check(
                item.lower().replace(" ", "-"), _SOUND.get(item, item), detail(item), read, "Note"
            )
            for item, level in LEVELS.items()
            if level == WARNING
        ),
        note(
            "huge-ratio",
            "No ratio is over a thousand",
            "MAX(PaidRatios,IncurredRatios)>1000",
            "A link ratio is over 1,000; if a value stands in for zero, enter 0 on Data.",
            read,
        ),
        Check("missing-measure", "Incurred and premium are given", "WhatIsMissing", level="Note"),
    ]


def add(book: Book, work: Workings, inputs: Inputs) -> None:
    sheet = book.sheets["Data"]
    head(
        sheet, "Data", quoted("The triangles of the last review. Paste new ones only at a review.")
    )
    sheet.widths |= {"A:DT": 10.5}
    sheet.frozen = "C4"
    _summary(sheet)
    _dates(sheet, inputs)
    missing = [
        ("AND(UseIncurred,UsePremium)", ""),
        ("UseIncurred", "No premium: BF, Cape Cod and loss ratios are left out."),
        ("UsePremium", "No incurred: its methods, case reserves and IBNR are left out."),
    ]
    neither = "No incurred or premium: only the paid chain ladder is used, with no split of IBNR."
    words = first_of([(test, quoted(text)) for test, text in missing], quoted(neither))
    sheet.calculate("A11", words, "caution", "WhatIsMissing")
    sheet.put(CREDIT, inputs.source, "note")

    for k, (basis, triangle) in enumerate(zip(BASES, (inputs.paid, inputs.incurred), strict=True)):
        _area(sheet, shift(_PAID_CORNER, k * _SECTION), basis, triangle, inputs.paid)

    under_paid = shift(_PAID_CORNER, _AREA[0] + 1, -1)
    sheet.put(under_paid, "If paid truly falls, why")
    comment(sheet, shift(under_paid, 0, 2), (1, 9), "FallingComment")

    premium, size = shift(_PAID_CORNER, 1, -1), (_AREA[0] - 1, 1)
    sheet.put(shift(premium, -2), "Premium", "section")
    sheet.put(shift(premium, -1), "Earned", "bold right")
    sheet.paint(premium, (len(inputs.paid) - 1, 1), "amount input")
    while_filled(sheet, premium, size, "entry")
    fill(sheet, premium, [[value] for value in inputs.premium])
    earned = allowed.amount("Earned by the review date.", 0)
    sheet.accept(premium, "PremiumInput", earned, *size, Lifetime.REVIEW)
    work.value("PolicyMonths", "0 for accident periods", "MAX(N(PolicyTerm),0)")
    reading.add(work)
    _findings(sheet, work)
    book.checks += _checks()
