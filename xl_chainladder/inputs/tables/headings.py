"""The heading row of a long table or a listing."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from xl_chainladder.core.arrays import LIMIT
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.calendar.ages import age_of
from xl_chainladder.inputs.calendar.periods import origins_of
from xl_chainladder.inputs.cells.kinds import shown
from xl_chainladder.inputs.cells.numerals import tidy
from xl_chainladder.inputs.formats.table import Table
from xl_chainladder.inputs.offers import Offer, UnclearError, flag_of
from xl_chainladder.inputs.tables import vocabulary
from xl_chainladder.inputs.tables.contents import Kind, kind_of
from xl_chainladder.inputs.tables.options import Options
from xl_chainladder.inputs.tables.vocabulary import (
    AGES,
    DEVELOPMENTS,
    ORIGINS,
    TRANSACTIONS,
    VALUATIONS,
    plain,
)

_MOST_TITLES = 30
_SAMPLE = 500


@dataclass(frozen=True)
class Headings:
    name: str
    row: int
    """Its place among the table's rows."""
    texts: Sequence[str]
    sample: Sequence[Sequence[Any]] = ()
    """Some of the rows under it."""

    def matching(self, *patterns: str) -> list[int]:
        """The columns that match the first pattern to match any."""
        for pattern in patterns:
            if found := [j for j, t in enumerate(self.texts) if re.fullmatch(pattern, plain(t))]:
                return found
        return []

    def is_label(self, j: int) -> bool:
        """Whether a column is headed as a date, an age or a code, and so holds no amounts."""
        return vocabulary.says(self.texts[j], vocabulary.LABEL)

    def listed(self, columns: Sequence[int] = ()) -> str:
        texts = [self.texts[j] for j in columns] or [text for text in self.texts if text]
        return ", ".join(map(shown, texts[:25])) + (" and more" if len(texts) > 25 else "")

    def spelled(self, heading: str) -> list[int]:
        exact = [j for j, text in enumerate(self.texts) if text == tidy(heading)]
        return exact or self.matching(re.escape(plain(heading)) or "(?!)")

    def named(self, heading: str, flag: str) -> int:
        """The column that the user named with `flag`."""
        found = self.spelled(heading)
        if not found:
            raise ReservingError(
                f"{self.name}: has no column {heading!r} for {flag}; its headings are "
                f"{self.listed()}."
            )
        if len(found) > 1:
            raise ReservingError(f"{self.name}: has two columns {heading!r}; rename one of them.")
        return found[0]

    def refuse_longer(self, number: int, row: Sequence[object]) -> None:
        """A row of a small table that has cells beyond the last heading."""
        width = max(j for j, text in enumerate(self.texts) if text) + 1
        if any(cell != "" for cell in row[width:]):
            raise ReservingError(
                f"{self.name}: row {number} has more cells than there are headings; put "
                "quotation marks around an amount such as 1,234."
            )

    def offers(self, keyword: str, columns: Sequence[int], note: str = "") -> list[Offer]:
        texts = (self.texts[j] for j in columns)
        return [Offer({keyword: [text] if keyword == "by" else text}, note) for text in texts]

    def unknown(self, what: str, offers: Sequence[Offer], flags: str) -> UnclearError:
        cause = f"{self.name}: none of the headings {self.listed()} is known as {what}"
        return UnclearError(cause, offers, guessed=True, otherwise=f"name that column with {flags}")

    def one(self, found: Sequence[int], what: str, keyword: str) -> int:
        """The only column in `found`."""
        if not found:
            raise self.unknown(what, [], flag_of(keyword))
        if len(found) > 1:
            cause = f"{self.name}: several columns could be {what}"
            otherwise = f"pass {flag_of(keyword)} with one of {self.listed(found)}"
            raise UnclearError(cause, self.offers(keyword, found), otherwise=otherwise)
        return found[0]

    def holding(self, *kinds: Kind) -> list[int]:
        """The columns whose cells are of those kinds, but no time that is headed as an amount."""
        amounts = {j for j in self.matching(vocabulary.AMOUNT) if not self.is_label(j)}

        def kind(j: int) -> Kind:
            own = kind_of([row[j] for row in self.sample])
            return Kind.AMOUNTS if j in amounts and own is not Kind.OTHER else own

        return [j for j, text in enumerate(self.texts) if text and kind(j) in kinds]


def candidates(table: Table) -> Iterator[Headings]:
    """Each row near the top, as if it were the headings."""
    filled = (i for i, row in enumerate(table.rows) if row.count("") < len(row))
    for i in islice(filled, _MOST_TITLES):
        texts = [tidy(cell) if isinstance(cell, str) else shown(cell) for cell in table.rows[i]]
        yield Headings(table.name, i, texts, table.rows[i + 1 : i + _SAMPLE])


def _heads_a_triangle(table: Table, headings: Headings) -> bool:
    """Whether a row of words has ages or years in it or just beneath it, and origins once each."""

    def periods(cells: Sequence[object]) -> int:
        return sum(bool(cell != "" and (age_of(cell) or origins_of([cell]))) for cell in cells)

    below = table.rows[headings.row + 1 : headings.row + 2]
    origin = headings.matching(*ORIGINS)[:1]
    if below and origin and not any(map(str.isdigit, str(below[0][origin[0]]))):
        unheaded = [cell for cell, text in zip(below[0], headings.texts, strict=True) if not text]
        if periods(unheaded) >= 2 or below[0][origin[0]] == "":
            return periods(unheaded) >= 2
    if periods(table.rows[headings.row]) < 3:
        return False
    labels = [row[j] for row in table.rows[headings.row :][:LIMIT] for j in origin if row[j] != ""]
    return len(set(labels)) == len(labels) < LIMIT


def heading_a_list(table: Table) -> Headings | None:
    """The first row of words, if more rows than it has headings stand under it, mostly full."""
    headings = next((row for row in candidates(table) if sum(map(bool, row.texts)) >= 3), None)
    if headings is None:
        return None
    columns = [j for j, text in enumerate(headings.texts) if text]
    if sum(bool(age_of(text) or origins_of([text])) for text in filter(None, headings.texts)) > 1:
        return None
    below = ([cell != "" for cell in row] for row in table.rows[headings.row + 1 :][:LIMIT])
    # R heads no column of row names.
    fills = [0 <= sum(row) - len(columns) <= 1 for row in below if any(row)]
    return headings if 2 * sum(fills) > len(fills) > len(columns) else None


def find_headings(table: Table, options: Options) -> Headings | None:
    """Those of a long table or a listing, if they are known or the flags name them."""
    if options.layout:
        return None
    named = [options.origin, options.development, options.transaction_date, options.value]
    rows = [row for row in candidates(table) if sum(map(bool, row.texts)) >= 3]
    times = (AGES, DEVELOPMENTS, VALUATIONS, TRANSACTIONS, "date")

    def score(row: Headings) -> int:
        known = bool(row.matching(*ORIGINS)) + bool(row.matching(*times))
        return known + sum(bool(heading and row.spelled(heading)) for heading in named)

    best = max(rows, key=score, default=None)
    if not any(named[:3]):
        is_known = best and best.matching(*ORIGINS) and best.matching(*times)
        return best if best and is_known and not _heads_a_triangle(table, best) else None
    if best is None:
        raise ReservingError(
            f"{table.name}: has no row of three headings; add one, or pass --delimiter."
        )
    return best
