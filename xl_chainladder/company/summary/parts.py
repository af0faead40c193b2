"""What the summary's sheets have in common."""

from collections.abc import Sequence

from xl_chainladder.template.formulas import quoted
from xl_chainladder.template.model import Place, Sheet, shift

_SHEETS = (
    "Summary",
    "Checks",
    "To do",
    "Lines",
    "Origins",
    "Events",
    "Large claims",
    "Year to date",
    "Discounted",
    "Liability",
    "Development",
    "S.19.01",
    "Log",
    "Inputs",
    "IBNR",
    "Treaties",
    "Rates",
    "Curve",
    "Year ends",
    "Figures",
    "Workings",
)
OF_THE_BOOK = ("Lines", "Events", "Large claims", "IBNR", "Treaties", "Rates")
MOVES = ("newly_earned", "experience", "assumptions", "paid")
ROLL_FORWARD = ("opening", *MOVES, "closing")
FLOWS = (*ROLL_FORWARD, "case", "ibnr")
"""A roll-forward and the split of its closing reserve, in the order of their columns."""
EXCHANGE = "exchange"
"""A further move, of the company's reserve and of no segment's."""


def with_exchange(figures: Sequence[str], is_converted: bool) -> list[str]:
    k = figures.index("closing")
    return [*figures[:k], *[EXCHANGE] * is_converted, *figures[k:]]


def sheets_with(own: Sequence[str]) -> list[str]:
    """A summary has only those of the book's sheets that it needs."""
    return [name for name in _SHEETS if name in own or name not in OF_THE_BOOK]


def title(figure: str) -> str:
    """The end of a figure's names: SegmentNewlyEarned, RowNewlyEarned."""
    return "IBNR" if figure == "ibnr" else figure.title().replace("_", "")


def owners(formula: str) -> str:
    """A column for each segment, with its entry repeated for each of that segment's parts."""
    return f"INDEX({formula},SegmentOwners)"


def head(sheet: Sheet, name: str, purpose: str) -> None:
    sheet.put("A1", name, "title")
    sheet.heights[0] = 24
    sheet.calculate("A2", f"SummaryLabel&{quoted(purpose)}", "note")
    sheet.calculate("A3", "SummaryAlarm", "alarm")


def headings(sheet: Sheet, at: Place, texts: Sequence[str], words: int = 1) -> None:
    """The first `words` columns hold text."""
    sheet.heights[at[0]] = 31
    for across, text in enumerate(texts):
        sheet.put(shift(at, 0, across), text, "heading column" + " left" * (across < words))
