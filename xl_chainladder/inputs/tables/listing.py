"""The columns of a listing, checked row by row, for formulas, files and Python alike."""

import math
import sys
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from xl_chainladder.core.arrays import Floats, Ints, Mask, as_number
from xl_chainladder.core.diagonals import lags
from xl_chainladder.core.listings.layers import in_layer
from xl_chainladder.core.listings.loss_runs import (
    Histories,
    histories,
    last_whole,
    missing_diagonal,
)
from xl_chainladder.core.listings.transactions import Developed, Grain, as_grain, develop
from xl_chainladder.core.months import Days, as_date, last_days, months_of
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.calendar.dates import read_dates
from xl_chainladder.inputs.cells.kinds import BLANK, DATE, TEXT, classify
from xl_chainladder.inputs.cells.words import is_total
from xl_chainladder.inputs.tables.claim_numbers import (
    claim_codes,
    claim_histories,
    refuse_two_origins,
)
from xl_chainladder.inputs.tables.columns import (
    Column,
    Spelling,
    date_order,
    read_valuation,
    refuse_rows,
)
from xl_chainladder.inputs.tables.fiscal import in_fiscal_years, with_periods_named
from xl_chainladder.inputs.triangles.triangle import Triangle

MOST_ROWS = 1_048_576
_MOST_TITLES = 30
_PART_BLANK = "is blank, but the rest of its row is not; fill it in"


class Listing(NamedTuple):
    """The dates of a listing whose every row is sound or wholly blank."""

    origins: Days
    transactions: Days
    filled: Mask
    grain: Grain
    valuation: np.datetime64
    spans: Ints
    """The months in the period that each row's origin names; 0 for a day."""
    run: Histories | None = None
    """Each claim's rows, if the amounts are running totals."""
    evaluations: Ints | None = None
    """The months in which a loss run lists its claims, up to the valuation."""

    def movements(self, amounts: Floats) -> Floats:
        return amounts if self.run is None else self.run.movements(amounts)

    def develop(self, movements: Floats, rows: Any) -> Developed:
        """The triangle of some rows, given as a mask or as positions."""
        built = develop(
            self.origins[rows], self.transactions[rows], movements[rows], self.grain, self.valuation
        )
        if self.evaluations is not None:
            now, period = int(months_of(self.valuation)), self.grain.development
            if (month := missing_diagonal(self.evaluations, now, period)) is not None:
                raise ReservingError(
                    f"valuation: the loss run has no evaluation at {last_days(month)}, which a "
                    f"triangle valued at {self.valuation} needs; value it at an earlier "
                    "evaluation, or use a longer grain."
                )
            # What the claims stood at before the first evaluation is unknown, not nil.
            since = lags(built.values, built.step) * period
            built.values[since > now - self.evaluations[0]] = np.nan
        return built

    def triangle(self, movements: Floats, rows: Any) -> Triangle:
        """`develop`, but a loss run's last evaluation may be short of a period."""
        whole, short = _on_whole_periods(self)
        built, grain = whole.develop(movements, rows), self.grain
        unbegun = int(grain.periods(whole.valuation)) - int(grain.periods(self.valuation))
        begun = slice(len(built.origins) - unbegun)
        return Triangle(
            built.values[begun],
            built.step,
            built.origins[begun],
            built.ages,
            grain.origin,
            valuation=as_date(self.valuation),
            last_period_fraction=short,
            ages_in_months=True,
        )


def _on_whole_periods(listing: Listing) -> tuple[Listing, float | None]:
    """A loss run whose last evaluation is off the cycle, with it moved on to the next on it.

    Also the share of a period that it really covers.
    """
    months, period = listing.evaluations, listing.grain.development
    if months is None or missing_diagonal(months, now := int(months[-1]), period) is None:
        return listing, None
    if (whole := last_whole(months, now, period)) is None:
        return listing, None
    end, days = last_days(whole + period)[()], listing.transactions
    moved = listing._replace(
        transactions=np.where(days > listing.valuation, end + 1, days),
        valuation=end,
        evaluations=np.append(months, whole + period),
    )
    return moved, (now - whole) / period


def _at_evaluations(listing: Listing) -> Listing:
    """A loss run, valued at the end of the month of its last evaluation by the valuation."""
    days, filled, asked = listing.transactions, listing.filled, listing.valuation
    on_firsts = (days.astype("datetime64[M]") == days)[filled].all()
    if on_firsts and (days > listing.origins)[filled].all():
        days = days - 1
    months = np.unique(months_of(days[filled & (days <= asked)]))
    if not months.size:
        return listing
    as_at = last_days(months[-1])[()]
    days = np.where(days > asked, np.maximum(days, as_at + 1), days)
    return listing._replace(transactions=days, valuation=as_at, evaluations=months)


def read_listing(
    origins: Column,
    transactions: Column,
    has_amount: Mask,
    grain: str,
    valuation: Any,
    spelling: Spelling,
    *,
    year_start: int | None = None,
    claims: Column | None = None,
    segments: Ints | None = None,
    repeats: bool = False,
    valuation_name: str = "valuation",
) -> Listing:
    """Check columns of one length that hold no headings.

    With no `valuation`, the listing runs to the end of the month of its last transaction. With
    `claims` it is a loss run, and `segments` numbers each row's segment.
    """
    periods = as_grain(grain, year_start)
    begun, moved = (
        read_dates(with_periods_named(column, by_shape=False)) for column in (origins, transactions)
    )
    starts = begun.days(date_order(origins, begun, spelling, moved.shown_order))
    days = moved.days(date_order(transactions, moved, spelling, begun.shown_order), ends=True)
    filled = has_amount | ~begun.blank | ~moved.blank
    if not filled.any():
        raise ReservingError(f"{origins.name}: has no dates; give a row for each transaction.")
    origins.refuse(begun.blank & filled, _PART_BLANK)
    transactions.refuse(moved.blank & filled, _PART_BLANK)
    starts, days = in_fiscal_years(
        (origins, transactions), (begun, moved), (starts, days), year_start, spelling
    )
    refuse_rows(
        days < starts,
        lambda i: (
            f"{transactions.name}: row {transactions.rows[i]} is dated {days[i]}, before its "
            f"origin on {starts[i]}; correct one of the two dates."
        ),
    )

    if valuation is None:
        as_at = last_days(months_of(days[filled].max()))[()]
    else:
        hint = moved.shown_order or begun.shown_order
        as_at = read_valuation(valuation, valuation_name, spelling, hint, periods.year_start)
    too_long = "names a period longer than the grain; give dates, or use a longer grain"
    origins.refuse(begun.spans > periods.origin, too_long)
    transactions.refuse((spans := moved.spans) > periods.development, too_long)
    listing = Listing(starts, days, filled, periods, as_at, begun.spans)
    if claims is not None:
        run = claim_histories(claims, periods.periods(starts), days, filled, segments, repeats)
        if run.are_snapshots(days):
            return _at_evaluations(listing._replace(run=run))
        listing = listing._replace(run=run)
    now = months_of(as_at)
    off_cycle = (now + 2 - periods.year_start) % spans.clip(1) > 0
    transactions.refuse(
        (spans > 0) & ((as_at < last_days(now)) | off_cycle),
        f"names a period, which a valuation at {as_at} would split; give dates, or value at the "
        "end of a period",
    )
    return listing


def _cells_of(values: Any, name: str) -> Sequence[Any]:
    """A row, a column, an array or a Series, as a flat list."""
    if hasattr(values, "to_numpy"):
        values = values.astype(object).where(values.notna()) if _is_nullable(values) else values
        values = values.to_numpy()
    if isinstance(values, np.ndarray):
        values = (values.astype("datetime64[D]") if values.dtype.kind == "M" else values).tolist()
    if not isinstance(values, list | tuple):
        return [values]
    if not values or not isinstance(values[0], list | tuple):
        return values
    if len(values) == 1:
        return values[0]
    try:
        return [cell for (cell,) in values]
    except (TypeError, ValueError):
        raise ReservingError(f"{name}: has several columns; give one column.") from None


def _is_nullable(series: Any) -> bool:
    """Whether a Series has a type of pandas' own, whose missing value numpy does not know."""
    return not isinstance(getattr(series, "dtype", np.dtype(object)), np.dtype)


def _used_length(cells: Sequence[Any]) -> int:
    end = len(cells)
    while end and (cells[end - 1] is None or classify(cells[end - 1])[0] == BLANK):
        end -= 1
    return end


def _is_heading(row: Sequence[Any]) -> bool:
    """Whether a row is blank, or words, or a caption that has a date but no amount."""
    kinds = [classify(cell)[0] for cell in row]
    dates = read_dates(row[:2])
    is_date = ~dates.unreadable() & ~dates.blank
    if kinds[2] == BLANK and kinds[0] == TEXT and not is_date[0]:
        return kinds[1] <= DATE
    return set(kinds) <= {BLANK, TEXT} and not is_date.any()


def _body(named: dict[str, Any]) -> list[Column]:
    """The columns without headings above them, or blanks and a total below."""
    columns = [_cells_of(values, name) for name, values in named.items()]
    lengths = list(map(_used_length, columns))
    end = max(lengths)
    if len(set(lengths)) > 1 and len(set(map(len, columns))) > 1:
        name, length = next(pair for pair in zip(named, lengths, strict=True) if pair[1] < end)
        raise ReservingError(
            f"{name}: ends at row {length:,}, but {list(named)[lengths.index(end)]} at row "
            f"{end:,}; select the same rows of all {'four' if len(named) > 3 else 'three'} columns."
        )
    if end > MOST_ROWS:
        raise ReservingError(
            f"amounts: has {end:,} rows, past the limit of {MOST_ROWS:,}; sum them by month first."
        )
    top = titles = 0
    while top < end and titles < _MOST_TITLES:
        row = [cells[top] for cells in columns[:3]]
        if any(cell is not None for cell in row):
            if not _is_heading(row):
                break
            titles += 1
        top += 1
    if end > top and is_total(columns[0][end - 1]) and lengths[1] < end:
        end -= 1
    return [
        Column(name, cells[top:end], range(top + 1, end + 1))
        for name, cells in zip(named, columns, strict=True)
    ]


def _layered(
    listing: Listing, movements: Floats, numbers: Column | None, retention: Any, limit: Any
) -> Floats:
    if retention is None and limit is None:
        return movements
    lowest = 0.0 if retention is None else as_number(retention, "retention", 0)
    width = math.inf if limit is None else as_number(limit, "limit", 0)
    if not width:
        raise ReservingError("limit: is 0, so the layer holds nothing; leave it out for no limit.")
    if numbers is None:
        raise ReservingError(
            "claim_ids: is missing, and a layer applies to each claim; give the column of claim "
            "numbers."
        )
    codes, days = claim_codes(numbers, listing.filled), listing.transactions
    run = histories(codes, days, np.flatnonzero(listing.filled))
    refuse_two_origins(numbers, run, listing.grain.periods(listing.origins))
    return in_layer(codes, days, np.nan_to_num(movements), lowest, width)


def listing_of(
    origin_dates: Any,
    transaction_dates: Any,
    amounts: Any,
    grain: str,
    valuation: Any,
    year_start: int | None,
    claims: Any,
    retention: Any = None,
    limit: Any = None,
    claim_ids: Any = None,
) -> tuple[Listing, Floats]:
    """The arguments of `from_listing` as checked dates, and each row's movement."""
    if claims is not None and claim_ids is not None:
        raise ReservingError(
            "claim_ids: goes with movements, and claims with running totals; give one of them."
        )
    named = {"origin_dates": origin_dates, "transaction_dates": transaction_dates}
    given = {"claims": claims, "claim_ids": claim_ids}
    named |= {"amounts": amounts} | {name: own for name, own in given.items() if own is not None}
    origins, transactions, column, *numbers = _body(named)
    values = column.numbers(Spelling())
    listing = read_listing(
        origins,
        transactions,
        ~np.isnan(values),
        grain,
        valuation,
        Spelling(),
        year_start=year_start,
        claims=None if claims is None else numbers[0],
    )
    column.refuse(listing.filled & np.isnan(values), _PART_BLANK)
    movements = listing.movements(values)
    return listing, _layered(listing, movements, next(iter(numbers), None), retention, limit)


def from_listing(
    origin_dates: Any,
    transaction_dates: Any,
    amounts: Any,
    grain: str = "Y",
    valuation: Any = None,
    year_start: int | None = None,
    claims: Any = None,
    retention: float | None = None,
    limit: float | None = None,
    claim_ids: Any = None,
) -> Developed:
    """The cumulative triangle of a listing, with its origins and its ages in months.

    The columns are lists, arrays or Series, matched by position; if `amounts` is a Series, the
    result's `values` is a DataFrame. Dates are dates, Excel's serial numbers or text. `grain` is
    Y, H, Q or M, or origin then development, as in YQ. `valuation` defaults to the end of the month
    of the last transaction, and later transactions are left out. `year_start` is a fiscal year's
    first month. With `claims`, a column of claim numbers, each amount is its claim's running total.
    With `retention` or `limit`, only that layer of each claim counts, and movements need their
    claim numbers as `claim_ids`. Errors count rows from 1.

    >>> built = from_listing(["2023-02-01", "2024-01-10"], ["2023-06-01", "2024-05-20"], [5, 7])
    >>> built.origins, built.ages, built.values.tolist()
    ([2023, 2024], [5, 17], [[0.0, 5.0], [7.0, nan]])
    """
    layer = retention, limit, claim_ids
    listing, movements = listing_of(
        origin_dates, transaction_dates, amounts, grain, valuation, year_start, claims, *layer
    )
    built = listing.develop(movements, listing.filled)
    pandas = sys.modules.get("pandas")
    if pandas is not None and isinstance(amounts, pandas.Series):
        return built._replace(values=pandas.DataFrame(built.values, built.origins, built.ages))
    return built
