"""Year to date, Liability and S.19.01: the disclosures, as the last renewal worked them out."""

import datetime as dt
import math
from collections.abc import Mapping, Sequence
from itertools import groupby

from xl_chainladder.company.disclosures.assembly import (
    LIABILITY,
    MONTH,
    VIEWS,
    YEAR,
    YEAR_TO_DATE,
    Disclosures,
    disclosed,
    in_view,
)
from xl_chainladder.company.disclosures.year_ends import COLUMNS, LAGS
from xl_chainladder.company.summary.parts import head, headings
from xl_chainladder.template import allowed
from xl_chainladder.template.formulas import quoted, when
from xl_chainladder.template.model import Book, Sheet, address, letters

LABELS = {
    "opening": "Opening",
    "incurred_current": "Incurred, current year",
    "incurred_prior": "Incurred, prior years",
    "paid_current": "Paid, current year",
    "paid_prior": "Paid, prior years",
    "unwind": "Unwind of the discount",
    "rate_change": "Change in discount rates",
    "exchange": "Exchange",
    "paid": "Paid",
    "closing": "Closing",
}
_ACCOUNTS = {
    "Gross": ("Claims discount", "Risk adjustment", "Insurance finance expense"),
    "Ceded": ("Reinsurance discount", "Reinsurance risk adjustment", "Reinsurance finance income"),
}
_TRIANGLES = {
    "paid": ("Gross claims paid, not cumulative", "In current year", "Sum of years"),
    "case": ("Gross reported but not settled", "Latest", None),
    "best_estimate": ("Gross undiscounted best estimate", "Latest, discounted", None),
}
_ROWS_ON_A_PAGE = 42


def _head(sheet: Sheet, purpose: str, currency: str) -> None:
    head(sheet, sheet.name, purpose + f" In {currency}." * bool(currency))
    text = "Inputs has changed since this sheet was worked out; save, and renew the close."
    sheet.calculate("A4", when("ABS(InputsNow-InputsAsRead)>0.000001", quoted(text)), "alarm")


def _figure(value: float) -> float | str:
    return "n/a" if math.isnan(value) else value


def _roll_forward(
    sheet: Sheet, top: int, title: str, columns: Mapping[str, Mapping[str, float]], moves: list[str]
) -> None:
    """What is paid is shown as negative, so that each column adds up."""
    headings(sheet, (top, 0), [title, *columns])
    for down, move in enumerate(moves, top + 1):
        style = "total" * (move in ("opening", "closing"))
        sheet.put((down, 0), LABELS[move], style)
        for across, own in enumerate(columns.values(), 1):
            value = 0.0 - own[move] if move.startswith("paid") else own[move]
            sheet.put((down, across), _figure(value), f"amount {style}")


def _since(opened: dt.date, disclosures: Disclosures) -> str:
    return f"Since {opened}" + ", not the year end" * (opened != disclosures.year.opened)


def _year_to_date(sheet: Sheet, disclosures: Disclosures, currency: str) -> None:
    purpose = "The roll-forward of ASC 944-40-50-3. Net is gross less recoveries and ceded."
    _head(sheet, purpose, currency)
    sheet.widths |= {"A:A": 34, "B:H": 14}
    title, moves = _since(disclosures.opened[YEAR], disclosures), list(YEAR_TO_DATE)
    _roll_forward(sheet, 4, title, disclosures.year_to_date(), moves)
    sheet.put("A13", "Claims handling reserve, not included", "note")
    sheet.calculate((12, len(VIEWS)), "HandlingClosing", "amount note")
    headings(sheet, (14, 0), ["Net, by line", *map(LABELS.__getitem__, moves)])
    for down, (line, own) in enumerate(disclosures.by("line", YEAR).items(), 15):
        figures = disclosed(in_view(own, "Net")[0])
        sheet.put((down, 0), line, "left shrunk")
        signed = (0.0 - figures[move] if "paid" in move else figures[move] for move in moves)
        sheet.put_row((down, 1), signed, "amount")


def _liability(sheet: Sheet, disclosures: Disclosures, currency: str) -> None:
    purpose = "For incurred claims, as IFRS 17 reconciles it. Before claims handling."
    _head(sheet, purpose, currency)
    moves = list(LIABILITY)
    for top, period, title in (
        (4, MONTH, f"This close, since {disclosures.opened[MONTH]}"),
        (14, YEAR, f"The year to date. {_since(disclosures.opened[YEAR], disclosures)}"),
    ):
        found, columns = disclosures.liability(period), dict[str, dict[str, float]]()
        for side in _ACCOUNTS:
            both = found[side, "present_value"], found[side, "risk_adjustment"]
            columns |= {f"{side}: present value": both[0], f"{side}: risk adjustment": both[1]}
            columns[f"{side}: total"] = {move: both[0][move] + both[1][move] for move in moves}
        _roll_forward(sheet, top, title, columns, moves)


def add_accounts(book: Book) -> None:
    sheet = book.sheets["Liability"]
    sheet.widths |= {"A:A": 48, "B:G": 15}
    headings(
        sheet, (24, 0), ["Accounts of its journal", "Discount", "Risk adjustment", "Finance"], 4
    )
    for down, (side, accounts) in enumerate(_ACCOUNTS.items(), 25):
        sheet.put((down, 0), side, "wrap")
        sheet.put_row((down, 1), accounts, "left wrap input")
        sheet.heights[down] = 31
    sheet.accept("B26", "LiabilityAccounts", allowed.text(), len(_ACCOUNTS), 3)


def _triangle(
    sheet: Sheet, top: int, name: str, rows: Sequence[tuple[object, list[float]]]
) -> None:
    title, *ends = _TRIANGLES[name]
    sheet.put((top, 0), title, "bold")
    headings(sheet, (top + 1, 0), ["Year", *map(str, range(LAGS)), f"{LAGS} & +"])
    headings(sheet, (top + 1, LAGS + 2), [end for end in ends if end], words=0)
    for down, (year, figures) in enumerate(rows, top + 2):
        sheet.put((down, 0), year, "left")
        for across, figure in enumerate(figures, 1):
            if not math.isnan(figure):
                sheet.put((down, across), figure, "amount")
    below = top + 2 + len(rows)
    sheet.put((below, 0), "Total", "total")
    for across in range(LAGS + 2, LAGS + 2 + len([*filter(None, ends)])):
        column = address((top + 2, across), (len(rows), 1), fixed=False)
        total = f'IF(COUNT({column})<{len(rows)},"n/a",SUM({column}))'
        sheet.calculate((below, across), total, "amount total")


def _triangles(sheet: Sheet, disclosures: Disclosures, currency: str, decimals: int) -> None:
    _head(sheet, "By development year, at the closing rates. A blank is not known.", currency)
    # A development year that no line has reached takes little room.
    known = [
        [figure for *_, row in disclosures.triangles if not math.isnan(figure := row[k])]
        for k in range(len(COLUMNS))
    ]
    for k, figures in enumerate(known, 1):
        needed = len(f"({max(map(abs, figures), default=0):,.0f})") + decimals + 2 * (k > LAGS)
        sheet.widths[letters(k, k + 1)] = max(needed, 11 if k > LAGS + 1 else 6 if k > LAGS else 4)
    down = page = 4
    for line, own in groupby(disclosures.triangles, key=lambda row: row[0]):
        for name, group in groupby(own, key=lambda row: row[1]):
            rows = [row[2:] for row in group]
            if down > page and (name == "paid" or down + len(rows) + 4 - page > _ROWS_ON_A_PAGE):
                sheet.row_breaks.append(page := down)
            if name == "paid":
                sheet.put((down, 0), line, "section")
                down += 1
            _triangle(sheet, down, name, rows)
            down += len(rows) + 4


def add(book: Book, disclosures: Disclosures, currency: str) -> None:
    _year_to_date(book.sheets["Year to date"], disclosures, currency)
    _liability(book.sheets["Liability"], disclosures, currency)
    _triangles(book.sheets["S.19.01"], disclosures, currency, book.decimals)
