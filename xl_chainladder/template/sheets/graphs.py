"""Charts: development, paid over incurred, loss ratios by method, and residuals."""

from itertools import cycle

from xl_chainladder.template import methods, styles
from xl_chainladder.template.formulas import quoted, tolerated, when
from xl_chainladder.template.inputs import Inputs
from xl_chainladder.template.layout import head
from xl_chainladder.template.model import Book, Chart, Series, shift
from xl_chainladder.template.sheets.workings import Workings

_PIXELS = (590, 330)
_MOST_POINTS = 1000


def _by_origin(work: Workings, inputs: Inputs) -> list[Chart]:
    """A line for each origin, or for as many as there are colours, evenly spread."""
    count = max(min(len(inputs.paid) - 1, len(styles.PALETTE)), 2)
    work.column(
        "ChartedRows",
        "The origins that have a line",
        f"ROUND(1+SEQUENCE({count},1,0)*(OriginCount-1)/{count - 1},0)",
    )
    labels = work.column("ChartedOrigins", "Their labels", 'INDEX(Origins,ChartedRows)&""')
    paid, ratios = [], []
    for k, colour in enumerate(styles.PALETTE[:count]):
        row = f"INDEX(ChartedRows,{k + 1})"
        label = "=" + work.sheet.reference(shift(labels, k))
        reached = f"MAX(INDEX(PaidEnds,{row}),1)"
        line = f"TAKE(DROP(INDEX({{}},{row}+1,0),,1),,{reached})"
        drawn, over = f"PaidLine_{k + 1}", f"RatioLine_{k + 1}"
        work.row(drawn, "One origin's paid", f'IFERROR(--{line.format("Paid")},"")', "amount")
        ratio = when("UseIncurred", f'IFERROR({drawn}/{line.format("Incurred")},"")')
        work.row(over, "Over its incurred", ratio, "percent")
        paid.append(Series(label, drawn, colour))
        ratios.append(Series(label, over, colour))
    across = "Age in months"
    return [
        Chart(
            "A5",
            _PIXELS,
            "Development by origin",
            "Ages",
            tuple(paid),
            (across, "Cumulative paid"),
            "line",
        ),
        Chart(
            "J5",
            _PIXELS,
            "Paid over incurred",
            "Ages",
            tuple(ratios),
            (across, "Share paid"),
            "line",
            "share",
            omits_empty=True,
        ),
    ]


def _loss_ratios(work: Workings) -> Chart:
    series = []
    for (name, label, *_), colour in zip(methods.METHODS, cycle(styles.PALETTE)):
        ratio = f'IFERROR({name}/Premium,"")'
        work.column(f"{name}Ratio", "Over premium", ratio, "percent")
        series.append(Series(label, f"{name}Ratio", colour))
    series.append(Series("Selected", "LossRatios", styles.BLACK))
    title, axes = "Ultimate loss ratio by method", ("Origin", "Loss ratio")
    chart = Chart("A22", _PIXELS, title, "Origins", tuple(series), axes, "line", "share")
    return chart._replace(omits_empty=True)


def _residuals(work: Workings) -> Chart:
    call = tolerated("CL_RESIDUALS(Triangle,SelectedMethod)")
    work.block("Residuals", "Each ratio's distance from its selected factor", call, "ratio")
    months = "(DROP(Ages,,1)-ReviewAges)"
    for name, meaning, values in (
        ("ResidualMonths", "When each arose, in months from the review", months),
        ("ResidualPoints", "Those not excluded, in one column", "Residuals"),
    ):
        kept = f'FILTER(TOCOL({values}),TOCOL(ISNUMBER(Residuals)*(BasisMarks="")))'
        formula = f'IFERROR(TAKE({kept},-{_MOST_POINTS}),"")'
        work.listing(name, meaning, formula, (_MOST_POINTS, 1))
    series = (Series("Residual", "ResidualPoints", styles.BLUE),)
    title, axes = "Residuals by calendar period", ("Months from the review", "Standard deviations")
    return Chart("J22", _PIXELS, title, "ResidualMonths", series, axes, "scatter", "count", False)


def add(book: Book, work: Workings, inputs: Inputs) -> None:
    sheet = book.sheets["Charts"]
    purpose = '"At the review. The residuals are those of "&LOWER(BasisInUse)&". "&WhatIsMissing'
    head(sheet, "Charts", purpose)
    sheet.calculate(
        "A4",
        when(
            "ISTEXT(INDEX(Residuals,1,1))*(ROWS(Residuals)=1)",
            quoted("Residuals: ") + "&INDEX(Residuals,1,1)",
        ),
        "caution",
    )
    sheet.widths |= {"A:R": 8.7}
    omitted = "What had no figure when this file was written is left out until it is next written."
    sheet.put("A39", omitted, "note")
    sheet.print_areas = ["A:R"]
    sheet.charts += [*_by_origin(work, inputs), _loss_ratios(work), _residuals(work)]
