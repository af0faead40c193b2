"""Ultimates: the methods, weighted by origin. Its two parts each print as a page."""

from itertools import groupby

from xl_chainladder.schedule_p import LINES
from xl_chainladder.template import allowed, methods
from xl_chainladder.template.axes import ORIGINS
from xl_chainladder.template.controls import Check, note, parts_tie
from xl_chainladder.template.formulas import (
    BASES,
    all_of,
    or_zero,
    positive,
    quoted,
    relative,
    total,
    when,
)
from xl_chainladder.template.inputs import MOST_ORIGINS, Inputs
from xl_chainladder.template.layout import (
    Column,
    Setting,
    band,
    comment,
    entry_block,
    head,
    input_headings,
    settings,
    table,
)
from xl_chainladder.template.model import Book, Place, Sheet, letters, place, shift
from xl_chainladder.template.sheets import weights
from xl_chainladder.template.sheets.workings import Workings

_ORIGIN = Column("Origin", "", "Origins", "left", '"Total"')
_COLUMN = (MOST_ORIGINS, 1)
_BY_METHOD = place("S1")
"""The corner of the second part, which is as wide as the methods need."""


def _priors(sheet: Sheet, work: Workings, inputs: Inputs) -> None:
    band(sheet, "A5", 4, "Priors")
    prior = allowed.between(0, 10, "Blank: the ratio that paid and its pattern imply.")
    decay = allowed.between(0, 1, "The weight of a neighbouring origin; 100% gives one loss ratio.")
    settings(
        sheet,
        "A6",
        3,
        [
            Setting("Prior loss ratio", "PriorLossRatio", inputs.loss_ratio, prior, "percent"),
            Setting("Cape Cod decay", "Decay", 1, decay, "percent"),
            Setting("Cape Cod yearly trend", "LossTrend", 0, allowed.between(-0.5, 0.5), "percent"),
        ],
    )
    sheet.put("A9", "Loss ratio that paid implies")
    implied = "SUM(PaidToDate)/SUM(Premium/Elapsed/PaidCdf)"
    sheet.calculate("D9", when("UsePremium", implied, '"n/a"'), "percent right", "ImpliedLossRatio")
    sheet.put("F6", "Why")
    comment(sheet, "G6", (2, 11), "PriorComment")
    work.column(
        "PriorLossRatios",
        "The origin's own, or else the general one",
        when(
            "UsePremium",
            'LET(own,TAKE(OwnLossRatios,OriginCount),IF(own<>"",own,'
            'IF(PriorLossRatio="",ImpliedLossRatio,PriorLossRatio)))',
        ),
        "percent",
    )


def _forecast(sheet: Sheet, at: Place, inputs: Inputs) -> None:
    band(sheet, at, 4, "Forecast")
    line = allowed.one_of(LINES, "The Schedule P line that is most like this book, if one is.")
    basis = allowed.one_of(BASES, "The triangle whose last age is forecast. Its tail is added.")
    figure = allowed.one_of(["Mean", "Ultimate"], "Mean allows for skew. Ultimate is central.")
    settings(
        sheet,
        shift(at, 1),
        3,
        [
            Setting("Line", "ForecastLine", inputs.benchmark, line),
            Setting("Basis", "ForecastBasis", "Paid", basis),
            Setting("Figure", "ForecastFigure", "Mean", figure),
        ],
    )
    absent = 'IF(ROWS(ForecastTable)>1,"","Forecast: "&INDEX(ForecastTable,1,1))'
    sheet.calculate(shift(_BY_METHOD, 9), absent, "note", "ForecastNote")


def _estimates(sheet: Sheet, work: Workings) -> None:
    columns = [_ORIGIN]
    for method in methods.METHODS:
        method.workings(work)
        formula = when(all_of(method.needs), method.formula, "NoValues")
        summed = None if method.totalled else '""'
        columns.append(Column(method.heading or method.label, method.key, formula, total=summed))
    table(sheet, shift(_BY_METHOD, 11), MOST_ORIGINS, columns)
    band(sheet, shift(_BY_METHOD, 10), 1, "", "subheading")
    at = shift(_BY_METHOD, 10, 1)
    for basis, group in groupby(method.basis for method in methods.METHODS):
        width = len(list(group))
        band(sheet, at, width, f"From {basis.lower()}" if basis else "Other", "subheading")
        at = shift(at, 0, width)


def _own(sheet: Sheet) -> None:
    band(sheet, "O11", 3, "An origin's own", "subheading")
    input_headings(sheet, "O12", ["Prior loss ratio", "Typed ultimate", "Why"])
    sheet.put("Q12", "Why", "heading column indented")
    for at, name, rule, style in (
        ("O14", "OwnLossRatios", allowed.between(0, 10), "percent"),
        ("P14", "TypedUltimates", allowed.amount("Booked only once Typed has weight."), "amount"),
        ("Q14", "OriginComments", allowed.text(), "indented wrap low"),
    ):
        entry_block(sheet, at, _COLUMN, "OriginCount", style)
        sheet.accept(at, name, rule, ORIGINS)


def _widths(sheet: Sheet) -> Place:
    """Lay the two parts side by side, and return the corner of an origin's own weights."""
    sheet.widths |= {"A:A": 8, "B:P": 9.5, "E:E": 9, "F:F": 7, "H:H": 9, "M:O": 6.5, "Q:Q": 50}
    left = _BY_METHOD[1]
    own = left + len(methods.METHODS) + 2
    sheet.widths |= {"R:R": 1, "S:S": 8, letters(left + 1, own - 1): 9.5, letters(own - 1, own): 1}
    for column, method in enumerate(methods.METHODS, own):
        sheet.widths[letters(column, column + 1)] = max(5, *map(len, method.label.split()))
    sheet.print_areas = ["A:Q", letters(left, own + len(methods.METHODS))]
    return 0, own


def _floor(sheet: Sheet, work: Workings) -> str:
    """What lifts an ultimate that is below both its incurred and its incurred chain ladder."""
    hint = (
        "Yes: no ultimate is below both its incurred and its incurred chain ladder, unless typed."
    )
    switch = Setting(
        "Raise to incurred", "RaiseToIncurred", "Yes", allowed.one_of(["Yes", "No"], hint)
    )
    settings(sheet, "F9", 2, [switch])
    work.value("ReviewSign", "−1 for a book shown as negative", "IF(SUM(PaidToDate)<0,-1,1)")
    lower = (
        "IF(ReviewSign*(IncurredToDate-IncurredChainLadder)<0,IncurredToDate,IncurredChainLadder)"
    )
    raised = f"ReviewSign*(TypedWeights=0)*{positive(f'ReviewSign*({lower}-Weighted)')}"
    return when('AND(UseIncurred,RaiseToIncurred="Yes")', raised, "0*SEQUENCE(OriginCount)")


def _selected(sheet: Sheet, work: Workings) -> None:
    def on_incurred(formula: str) -> str:
        return when("UseIncurred", formula, "NoValues")

    selected = (
        f"LET(each,HSTACK({','.join(methods.keys())}),"
        f"MMULT(IF(WeightsUsed=0,0,WeightsUsed*IF(ISTEXT(each),NA(),each)),{weights.ones()}))"
    )
    loss_ratio = when("UsePremium", relative("Ultimate", "Premium"), "NoValues")
    overall = when("UsePremium", "SUM(Ultimate)/SUM(Premium)", '"n/a"')
    columns = [
        _ORIGIN,
        Column(
            "Earned premium",
            "Premium",
            when("UsePremium", "TAKE(PremiumInput,OriginCount)", "NoValues"),
        ),
        Column("Paid", "PaidToDate", or_zero("PaidLatest")),
        Column("Incurred", "IncurredToDate", on_incurred(or_zero("IncurredLatest"))),
        Column("Paid developed", "", "1/PaidCdf", "percent"),
        Column("Weights", "WeightRule", weights.RULE, "note right"),
        Column("Weighted", "Weighted", selected),
        Column("Raised to incurred", "Raised", _floor(sheet, work)),
        Column("Ultimate", "Ultimate", "Weighted+Raised", "amount bold", total("Ultimate")),
        Column("Case reserves", "CaseReserves", on_incurred("IncurredToDate-PaidToDate")),
        Column("IBNR", "IBNR", on_incurred("Ultimate-IncurredToDate")),
        Column("Total reserve", "Reserve", "Ultimate-PaidToDate", "amount bold", total("Reserve")),
        Column("Loss ratio", "LossRatios", loss_ratio, "percent right", overall),
        Column("Prior loss ratio", "", "PriorLossRatios", "percent right"),
    ]
    table(sheet, "A12", MOST_ORIGINS, columns)
    band(sheet, "A11", 5, "At the review", "subheading")
    band(sheet, "F11", 9, "Selected", "subheading")


def _checks() -> list[Check]:
    return [
        parts_tie("review", "PaidToDate", "CaseReserves", "IBNR", "Ultimate", "UseIncurred"),
        note(
            "nothing-paid",
            "Each origin has a paid value to develop",
            "SUM((PaidToDate=0)*(PaidCdf>1))>0",
            "An origin has nothing paid, so its paid chain ladder is nil; weight another method.",
        ),
        note(
            "short-pattern",
            "The pattern reaches the part-way origin",
            "SUM((Elapsed<1)*(PaidChainLadder*SIGN(PaidToDate)<ABS(PaidToDate)-Tolerance))>0",
            "The paid pattern has too little development for the part-way origin, so its chain "
            "ladder is below its paid; type the early factors on Select.",
        ),
        note(
            "implied-prior",
            "The prior loss ratio is your own",
            'AND(PriorLossRatio="",OR(TAKE(OwnLossRatios,OriginCount)=""))',
            "The prior loss ratio is blank, so paid implies it and BF equals Cape Cod; enter one "
            "on Ultimates.",
            "UsePremium",
        ),
    ]


def add(book: Book, work: Workings, inputs: Inputs) -> None:
    sheet = book.sheets["Ultimates"]
    head(sheet, "Ultimates", quoted("The review's estimate for the exposure earned by its date."))
    further = _widths(sheet)
    sheet.frozen, sheet.print_titles = "B14", (13, 0)
    sheet.calculate("A10", "WhatIsMissing", "caution")
    guide = "To the right are each method's ultimates and weights, and an origin's own weights."
    sheet.put("F8", guide, "note")
    _priors(sheet, work, inputs)
    _selected(sheet, work)
    sheet.put(_BY_METHOD, "Ultimates by method", "title")
    weights.by_maturity(sheet, shift(_BY_METHOD, 4), inputs)
    _forecast(sheet, shift(further, 4), inputs)
    _estimates(sheet, work)
    _own(sheet)
    weights.by_origin(sheet, shift(further, 11))
    sheet.heights[11] = 46
    weights.add(work)
    book.checks += [*_checks(), *weights.checks(book)]
