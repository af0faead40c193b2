"""What the summary's sheets have in common."""

from collections.abc import Sequence

from xl_chainladder.template.formulas import quoted
from xl_chainladder.template.model import Place, Sheet, shift

SHEETS = (
    "Summary",
    "Origins",
    "Discounted",
    "Development",
    "Checks",
    "Log",
    "Inputs",
    "Year ends",
    "Figures",
    "Workings",
)
MOVES = ("newly_earned", "experience", "assumptions", "paid")
ROLL_FORWARD = ("opening", *MOVES, "closing")
FLOWS = (*ROLL_FORWARD, "case", "ibnr")
"""A roll-forward and the split of its closing reserve, in the order of their columns."""


def title(figure: str) -> str:
    """The end of a figure's names: SegmentNewlyEarned, RowNewlyEarned."""
    return "IBNR" if figure == "ibnr" else figure.title().replace("_", "")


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
