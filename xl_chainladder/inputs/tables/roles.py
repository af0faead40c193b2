"""What each column of a long table or a listing is."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.cells.kinds import TEXT, classify
from xl_chainladder.inputs.offers import UnclearError
from xl_chainladder.inputs.tables import vocabulary
from xl_chainladder.inputs.tables.contents import TIMES, Kind
from xl_chainladder.inputs.tables.headings import Headings
from xl_chainladder.inputs.tables.options import Options
from xl_chainladder.inputs.tables.vocabulary import (
    AGES,
    DEVELOPMENTS,
    ORIGINS,
    TRANSACTIONS,
    VALUATIONS,
    plain,
)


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


def _long_or_listing(
    headings: Headings, options: Options, long: Sequence[int], listing: Sequence[int]
) -> UnclearError:
    """Where the headings say that it is both, or neither."""
    flags = "--development for ages or valuations, or --transaction-date for a listing"
    is_guess = not long
    if is_guess:
        origin = headings.spelled(options.origin) if options.origin else headings.matching(*ORIGINS)
        times = (headings.holding(*TIMES), headings.holding(Kind.DAYS))
        # Origins usually come first.
        long, listing = ([j for j in reversed(own) if [j] != origin] for own in times)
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
    book = set(free) & set(headings.matching(vocabulary.NOT_CLAIMS))
    found = _measure(headings, [j for j in free if j not in book], vocabulary.AMOUNT, ".*")
    if book and {classify(row[j])[0] for row in headings.sample for j in found} == {TEXT}:
        raise headings.unknown("the claims", [], "--value")
    lesser = headings.matching(vocabulary.NOT_AMOUNTS)
    found = [j for j in found if j not in lesser] or found
    if len(found) > 1 and not headings.matching(vocabulary.AMOUNT):
        # No heading speaks of an amount, so the cells must.
        return [j for j in headings.holding(Kind.AMOUNTS) if j in found] or found
    return found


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
            dated = [j for j in headings.holding(Kind.DAYS, Kind.PERIODS) if j != time]
            others = dated or [j for j in headings.holding(Kind.COUNTS) if j != time]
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
