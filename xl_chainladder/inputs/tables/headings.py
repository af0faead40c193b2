"""The heading row of a long table or a listing, and what each of its columns is."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from xl_chainladder.core.arrays import LIMIT
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.calendar.ages import age_of
from xl_chainladder.inputs.calendar.dates import read_dates
from xl_chainladder.inputs.calendar.periods import origins_of
from xl_chainladder.inputs.cells.kinds import shown
from xl_chainladder.inputs.cells.numerals import tidy
from xl_chainladder.inputs.formats.table import Table
from xl_chainladder.inputs.offers import Offer, UnclearError, flag_of
from xl_chainladder.inputs.tables import vocabulary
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
_OLDEST_AGE = 1200


@dataclass(frozen=True)
class Headings:
    name: str
    row: int
    """Its place among the table's rows."""
    texts: Sequence[str]
    sample: Sequence[Any] = ()
    """A row a little way under it."""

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

    def times(self, *, days: bool = False) -> list[int]:
        """The columns whose cells could be origins, ages or dates; or only dates of `days`."""

        def could_be(cell: Any) -> bool:
            dates, age = read_dates([cell]), age_of(cell)
            is_date = not (dates.blank[0] or dates.unreadable(None)[0])
            if days:
                return is_date and not dates.spans[0]
            return bool(is_date or origins_of([cell]) or (age and 0 <= age[0] <= _OLDEST_AGE))

        amounts = {j for j in self.matching(vocabulary.AMOUNT) if not self.is_label(j)}
        own = (j for j, text in enumerate(self.texts) if text and j not in amounts)
        return [j for j in own if self.sample and could_be(self.sample[j])]


@dataclass(frozen=True)
class Roles:
    headings: Headings
    is_listing: bool
    origin: int
    time: int
    """The column of ages, valuations or transaction dates."""
    values: Mapping[str, int]
    """The column of each measure. In place of "incurred" there may be "outstanding"."""
    by: Sequence[int]
    claim: int | None = None
    """The claim numbers of a loss run."""

    @property
    def others(self) -> list[int]:
        used = {self.origin, self.time, *self.values.values(), *self.by}
        return [j for j, text in enumerate(self.headings.texts) if text and j not in used]


def candidates(table: Table) -> Iterator[Headings]:
    """Each row near the top, as if it were the headings."""
    filled = (i for i, row in enumerate(table.rows) if row.count("") < len(row))
    for i in islice(filled, _MOST_TITLES):
        texts = [tidy(cell) if isinstance(cell, str) else shown(cell) for cell in table.rows[i]]
        yield Headings(table.name, i, texts, table.rows[min(i + 2, len(table.rows) - 1)])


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
    if any(age_of(text) or origins_of([text]) for text in filter(None, headings.texts)):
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


def _long_or_listing(
    headings: Headings, options: Options, long: Sequence[int], listing: Sequence[int]
) -> UnclearError:
    """Where the headings say that it is both, or neither."""
    flags = "--development for ages or valuations, or --transaction-date for a listing"
    is_guess = not long
    if is_guess:
        origin = headings.spelled(options.origin) if options.origin else headings.matching(*ORIGINS)
        # Origins usually come first.
        long, listing = (
            [j for j in headings.times(days=days)[::-1] if [j] != origin] for days in (False, True)
        )
    offers = [
        *headings.offers("development", long, "a long table" * bool(listing)),
        *headings.offers("transaction_date", listing, "a listing of movements"),
    ]
    if is_guess:
        return headings.unknown("an age or the date of an amount", offers, flags)
    cause = f"{headings.name}: could be a long table or a listing"
    return UnclearError(cause, offers, otherwise=f"pass {flags}")


def _time(headings: Headings, options: Options) -> tuple[int, bool]:
    """The column that places a row in time, and whether it makes the table a listing."""
    if options.development and options.transaction_date:
        raise ReservingError(
            "--development: is for a long table and --transaction-date for a listing; pass one."
        )
    if options.development:
        return headings.named(options.development, "--development"), False
    if options.transaction_date:
        return headings.named(options.transaction_date, "--transaction-date"), True
    # An age and its valuation date say the same thing, but only the date can be cut off.
    # Beside claim numbers, an age may be the claimant's.
    is_dated = options.valuation or options.claim or headings.matching(vocabulary.CLAIMS)
    patterns = (AGES, DEVELOPMENTS, VALUATIONS)
    long = headings.matching(*(patterns[::-1] if is_dated else patterns))
    listing = headings.matching(TRANSACTIONS)
    if bool(long) == bool(listing):
        raise _long_or_listing(headings, options, long, listing)
    if listing:
        return headings.one(listing, "the transaction date", "transaction_date"), True
    return headings.one(long, "the age or valuation", "development"), False


def _measure(headings: Headings, free: Sequence[int], *patterns: str) -> list[int]:
    tiers = (headings.matching(pattern) for pattern in patterns)
    found = ([j for j in tier if j in free and not headings.is_label(j)] for tier in tiers)
    return next(filter(None, found), [])


def _claims(headings: Headings, free: Sequence[int]) -> list[int]:
    """The columns that could be the claims. Counts and averages give way to amounts."""
    free = [j for j in free if not vocabulary.says(headings.texts[j], vocabulary.NOT_CLAIMS)]
    found = _measure(headings, free, vocabulary.AMOUNT, ".*")
    lesser = headings.matching(vocabulary.NOT_AMOUNTS)
    return [j for j in found if j not in lesser] or found


def _outstanding(
    headings: Headings, free: Sequence[int], named: str | None, is_listing: bool
) -> int | None:
    """The case reserves. A listing's are taken unasked only if they are headed as movements."""
    if named:
        return headings.named(named, "--outstanding")
    has_claims = is_listing or headings.matching(vocabulary.CLAIMS)
    patterns = (vocabulary.OUTSTANDING, vocabulary.RESERVE)[: 2 if has_claims else 1]
    found = _measure(headings, free, *patterns)
    if is_listing:
        found = [j for j in found if vocabulary.says(headings.texts[j], vocabulary.MOVEMENT)]
    return found[0] if len(found) == 1 else None


def _values(
    headings: Headings,
    free: list[int],
    options: Options,
    wanted: Mapping[str, str | None],
    is_listing: bool,
) -> dict[str, int]:
    first, value = next(iter(wanted)), options.value
    held = _outstanding(headings, free, options.outstanding, is_listing and not options.claim)
    named = {j for name in (value, *wanted.values()) if name for j in headings.spelled(name)}
    free, values = [j for j in free if j != held and j not in named], {}
    for measure, heading in wanted.items():
        flag = f"--{measure}"
        if heading:
            values[measure] = headings.named(heading, flag)
        elif value and measure == first:
            values[measure] = headings.named(value, "--value")
        elif measure == "incurred" and options.outstanding:
            continue
        elif found := _measure(headings, free, *vocabulary.MEASURES.get(measure, ())):
            main = [j for j in found if not vocabulary.says(headings.texts[j], vocabulary.LESSER)]
            found = [j for j in found if plain(headings.texts[j]) == measure] or main or found
            cure = "value" if options.outstanding and measure == first else measure
            values[measure] = headings.one(found, f"the {measure} amount", cure)
    if set(values) <= {"premium"}:
        free = [j for j in free if j not in values.values()]
        amounts = _claims(headings, free) or ([] if held is None else [held])
        amounts = amounts or _measure(headings, free, vocabulary.AMOUNT, ".*")
        values = {first: headings.one(amounts, "the value", "value")} | values
    is_sum = "incurred" in wanted and "incurred" not in values and "paid" in values
    if options.outstanding and not is_sum:
        raise ReservingError(
            "--outstanding: is added to paid to give incurred; name no incurred column, and pass "
            "--value if the paid one is not found."
        )
    if is_sum and held is not None and held not in values.values():
        values["outstanding"] = held
    return values


def roles_of(headings: Headings, options: Options, wanted: Mapping[str, str | None]) -> Roles:
    """What each column is."""
    time, is_listing = _time(headings, options)
    by = [headings.named(heading, "--by") for heading in options.by]
    if options.origin:
        origin = headings.named(options.origin, "--origin")
    else:
        tiers = ([j for j in headings.matching(tier) if j != time] for tier in ORIGINS)
        if not (found := next(filter(None, tiers), [])):
            others = [j for j in headings.times() if j != time]
            raise headings.unknown("the origin", headings.offers("origin", others), "--origin")
        origin = headings.one(found, "the origin", "origin")
    free = [j for j, text in enumerate(headings.texts) if text and j not in (origin, time, *by)]
    values = _values(headings, free, options, wanted, is_listing)
    used = [origin, time, *values.values(), *by]
    if twice := [j for j in used if used.count(j) > 1]:
        raise ReservingError(
            f"{headings.name}: the column {headings.listed(twice[:1])} is given two jobs; name "
            "another for one of them."
        )
    return Roles(headings, is_listing, origin, time, values, by)
