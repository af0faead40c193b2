"""A file of transactions, or a loss run, as each segment's triangles."""

import math
from collections.abc import Sequence
from dataclasses import replace
from operator import itemgetter

import numpy as np

from xl_chainladder.core.arrays import Floats, Ints
from xl_chainladder.core.listings.loss_runs import Histories, histories
from xl_chainladder.core.listings.silence import missing
from xl_chainladder.core.listings.transactions import MONTHS
from xl_chainladder.core.months import as_date, months_of
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.calendar.cycles import usual_gap
from xl_chainladder.inputs.calendar.dates import read_dates
from xl_chainladder.inputs.cells.kinds import TEXT, classify, distinct_of, shown
from xl_chainladder.inputs.tables import vocabulary
from xl_chainladder.inputs.tables.activity import note_activity
from xl_chainladder.inputs.tables.axes import ages_in
from xl_chainladder.inputs.tables.fiscal import with_periods_named
from xl_chainladder.inputs.tables.listing import Listing, read_listing
from xl_chainladder.inputs.tables.options import Options
from xl_chainladder.inputs.tables.parts import Part
from xl_chainladder.inputs.tables.records import Records
from xl_chainladder.inputs.tables.roles import Roles
from xl_chainladder.inputs.tables.segments import Loaded, Segment
from xl_chainladder.inputs.tables.splitting import Parted, Split, claim_numbers

_LONG_SILENCE = np.timedelta64(400, "D")


def claim_column(records: Records, roles: Roles, options: Options) -> int | None:
    """The claim numbers, if the table is a loss run: a claim's running totals at each date."""
    headings, texts = records.headings, records.headings.texts
    found = [j for j in headings.matching(vocabulary.CLAIMS) if j in roles.others]
    moves = options.incremental or any(
        vocabulary.says(texts[j], vocabulary.INCREMENTAL) for j in roles.values.values()
    )
    if options.claim and moves:
        raise ReservingError("--claim: is for running totals, but these are increments; drop it.")
    if options.claim:
        return headings.named(options.claim, "--claim")
    if not found or moves:
        return None
    if roles.is_listing:
        return found[0] if vocabulary.says(texts[roles.time], vocabulary.VALUATIONS) else None
    if ages_in(records.column(roles.time), np.ones(len(records.rows), dtype=bool)):
        return None
    # Beside a row for each period and valuation, "Claim number" may well be a count.
    cell_of = itemgetter(roles.origin, roles.time, *roles.by)
    begun = read_dates(records.column(roles.origin).cells)
    are_periods = begun.spans.all() or any(
        (days.astype("datetime64[M]") == days).all()
        for order in ("DMY", "MDY")
        for days in (begun.days(order), begun.days(order) + 1)
    )
    is_table = are_periods and len(set(map(cell_of, records.rows))) == len(records.rows)
    return None if is_table and classify(records.rows[0][found[0]])[0] != TEXT else found[0]


def _own_grain(records: Records, roles: Roles) -> str:
    """Years, unless a loss run names its origin periods; it then keeps them and its evaluations."""
    if roles.claim is None:
        return "Y"
    letters = {months: letter for letter, months in MONTHS.items()}
    origins = with_periods_named(records.column(roles.origin), by_shape=False)
    if not (length := int(read_dates(origins).spans.min())):
        return "Y"
    valued = read_dates(records.column(roles.time).cells)
    days = valued.days(valued.shown_order or "DMY", ends=True)
    gap = usual_gap(np.unique(months_of(days[~np.isnat(days)])).tolist())
    return letters[length] + letters[int(gap) if gap in letters and gap < length else length]


def _refuse_totals(records: Records, roles: Roles, amounts: dict[str, Floats]) -> None:
    """A listing's amounts are added up, so they must be movements."""
    for name, j in roles.values.items():
        heading = records.headings.texts[j]
        start = f"{records.headings.name}: a listing holds movements, but {heading!r}"
        if vocabulary.says(heading, vocabulary.RUNNING_TOTAL):
            raise ReservingError(
                f"{start} is headed as a running total; pass --value with the movements, --claim "
                "with the claim numbers, or --development for a table of valuations."
            )
        is_balance = name == "outstanding" and not vocabulary.says(heading, vocabulary.MOVEMENT)
        if is_balance and not (amounts[name] < 0).any():
            raise ReservingError(
                f"{start} never falls below 0, so it holds balances; give their changes, under a "
                "heading such as 'Outstanding movement'."
            )


def _looks_like_a_loss_run(records: Records, listing: Listing, amounts: Floats) -> bool:
    """Whether the same claims come back on each of a few dates, and mostly with no less."""
    claims, days = records.headings.matching(vocabulary.CLAIMS), listing.transactions
    dates = np.unique(days)
    if not claims or len(dates) > len(np.unique(months_of(dates))):
        return False
    run = histories(distinct_of(records.column(claims[0]).cells)[1], days, np.arange(len(days)))
    earlier, later = run.pairs
    rises = np.count_nonzero((amounts[later] >= amounts[earlier]) & (days[later] > days[earlier]))
    return bool(rises > max(0.8 * len(later), 2) and run.are_snapshots(days))


def _looks_like_movements(records: Records, roles: Roles, run: Histories, amounts: Floats) -> bool:
    """Whether the headings are those of transactions, or most of a claim's amounts fall."""
    time, value = (
        records.headings.texts[j] for j in (roles.time, next(iter(roles.values.values())))
    )
    if vocabulary.says(time, vocabulary.TRANSACTIONS):
        return not vocabulary.says(value, vocabulary.RUNNING_TOTAL)
    earlier, later = (np.abs(amounts[rows]) for rows in run.pairs)
    return bool(np.count_nonzero(later < earlier) > max(len(later) / 2, 2))


def _doubts(
    records: Records, roles: Roles, listing: Listing, amounts: Floats, options: Options
) -> list[str]:
    doubts, newest, last = [], listing.origins.max(), listing.transactions.max()
    if listing.evaluations is None and months_of(last) < months_of(listing.valuation):
        doubts.append(
            f"its last transaction is on {last}, before the month of --valuation, so nothing has "
            "moved since; check that this is the latest extract."
        )
    if listing.run is not None:
        if _looks_like_movements(records, roles, listing.run, amounts):
            doubts.append(
                "the amounts were read as each claim's running total, but look like movements; if "
                "they are, leave out --claim and pass --transaction-date."
            )
    elif not options.incremental:
        if _looks_like_a_loss_run(records, listing, amounts):
            doubts.append(
                "the amounts were added up, but look like each claim's running total; if they "
                "are, pass --claim with the claim numbers, and otherwise --incremental."
            )
        if not options.valuation and listing.valuation - newest > _LONG_SILENCE:
            doubts.append(
                f"is valued at its last transaction, {listing.valuation}, long after its last "
                f"origin, {newest}; if that is a wrong date, correct it or pass --valuation."
            )
    return [f"{records.headings.name}: {doubt}" for doubt in doubts]


def _warn_of_drop_outs(segment: Segment, records: Records, listing: Listing, rows: Ints) -> None:
    """`rows` are each claim's last."""
    gone = rows[months_of(listing.transactions[rows]) < months_of(listing.valuation)]
    if gone.size:
        segment.warn(
            f"a claim that is missing from the last evaluation keeps its last totals, any case "
            f"reserve included; one ends at row {records.numbers[gone[0]]} ({gone.size} in all)."
        )


def _without_blanks(
    records: Records, j: int, amounts: Floats, listing: Listing, is_balance: bool
) -> Floats:
    if listing.run and not is_balance:
        earlier, later = listing.run.pairs
        lost = np.zeros(len(amounts), dtype=bool)
        lost[later] = np.isnan(amounts[later]) & (np.nan_to_num(amounts[earlier]) != 0)
        records.column(j).refuse(lost, "is blank, though its claim had a total before; fill it in")
    return np.nan_to_num(amounts)


def read_listings(
    roles: Roles,
    options: Options,
    split: Split,
    loaded: Loaded,
    records: Records,
    parts: Sequence[Part],
) -> None:
    """Give the segments of `loaded` their cumulative triangles, of what `split` leaves."""
    given = {name: records.amounts(j, options) for name, j in roles.values.items()}
    for k, (name, j) in enumerate(roles.values.items()):
        if np.isnan(given[name]).all():
            cause = f"{records.column(j).name}: has no amounts"
            if not k:
                raise ReservingError(f"{cause}; fill it in, or name another column.")
            loaded.file_warnings.append(f"{cause}, so it was left out.")
            roles = replace(roles, values={m: c for m, c in roles.values.items() if m != name})
    if roles.claim is None:
        _refuse_totals(records, roles, given)
    segments = np.empty(len(records.rows), dtype=np.int64)
    for k, part in enumerate(parts):
        segments[part.rows] = k
    listing = read_listing(
        records.column(roles.origin),
        records.column(roles.time),
        np.ones(len(segments), dtype=bool),
        options.grain or _own_grain(records, roles),
        options.valuation,
        options.spelling,
        year_start=options.year_start,
        claims=None if roles.claim is None else records.column(roles.claim),
        segments=segments,
        repeats=options.sum_duplicates,
        valuation_name="--valuation",
    )
    amounts = {
        name: _without_blanks(records, j, given[name], listing, name == "outstanding")
        for name, j in roles.values.items()
    }
    if listing.run and options.sum_duplicates:
        amounts = {name: listing.run.merged(v, listing.transactions) for name, v in amounts.items()}
    if "outstanding" in amounts:
        amounts["incurred"] = amounts["paid"] + amounts.pop("outstanding")
    loaded.file_warnings += _doubts(records, roles, listing, next(iter(amounts.values())), options)
    known = listing.transactions <= listing.valuation
    counted = listing.run.latest(listing.transactions, listing.valuation) if listing.run else known
    movements = {name: listing.movements(values) for name, values in amounts.items()}
    has_amount = np.any([values != 0 for values in movements.values()], axis=0)
    whole, removed = dict(movements), dict[str, Floats]()
    if split.is_kept:
        loaded.parted = Parted(records, roles, listing, movements, parts, split, options.spelling)
        removed = {m: own for m, own in loaded.parted.removed.items() if m in movements}
        movements |= {m: movements[m] - own for m, own in removed.items()}
    wanted = set(loaded.segments)
    for segment, rows in parts:
        if segment not in wanted:
            continue
        if not (rows := rows[known[rows]]).size:
            segment.empty, segment.valuation = True, as_date(listing.valuation)
            segment.warn(f"has no transaction by {listing.valuation}.")
            continue
        segment.rows_read, summed = len(rows), rows[counted[rows]]
        for name, j in roles.values.items():
            if (blanks := rows[np.isnan(given[name][rows])]).size:
                heading = shown(records.headings.texts[j])
                segment.warn_of_blanks(heading, records.numbers[blanks[0]], blanks.size, "nil")
        if listing.evaluations is not None:
            _warn_of_drop_outs(segment, records, listing, summed)
        else:
            active, first = rows[has_amount[rows]], next(iter(movements.values()))
            segment.silence = missing(
                listing.transactions[active], first[active], listing.valuation
            )
        with segment.reading():
            for name, values in amounts.items():
                segment.triangles[name] = listing.triangle(movements[name], rows)
                segment.control_totals[name] = math.fsum(values[summed].tolist())
            for name, values in removed.items():
                segment.control_totals[name] -= math.fsum(values[rows].tolist())
    if split.notes_activity:
        note_activity(listing, whole, claim_numbers(records, roles, split), parts, split.since)
