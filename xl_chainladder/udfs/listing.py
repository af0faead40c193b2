"""The close."""

from xl_chainladder.inputs.any_range import staggered
from xl_chainladder.inputs.tables.listing import listing_of
from xl_chainladder.udfs import arguments, results
from xl_chainladder.udfs.registry import Cells, Table, formula


def _is_left_out(cells: Cells) -> bool:
    """An empty column is not: without its claim numbers, running totals would be added up."""
    return not (isinstance(cells, list) and len(cells) > 1) and arguments.is_blank(cells)


@formula
def CL_TRIANGLE(
    origin_dates: Cells,
    transaction_dates: Cells,
    amounts: Cells,
    grain: Cells = None,
    valuation: Cells = None,
    year_start: Cells = None,
    claims: Cells = None,
    retention: Cells = None,
    limit: Cells = None,
    claim_ids: Cells = None,
) -> Table:
    """A cumulative triangle from a listing of transactions.

    Ages trail the valuation date, so at 31 May they are 5, 17, 29 and every diagonal is a whole
    period. Later transactions are left out, and the latest diagonal sums to the rest. A quiet
    period adds nothing, and an origin with no claims is a row of zeros.

    Whole columns will do: headings and blank rows are skipped. A transaction before its origin, or
    a row that cannot be read, is a failure that names the row.

    Args:
        origin_dates: Column of accident, policy or report dates: dates, serial numbers or text.
        transaction_dates: Column of the dates on which the amounts were paid or booked.
        amounts: Column of movements, or with claims running totals. Recoveries are negative.
        grain: Y (default), H, Q or M; or origin then development, as in YQ, YM or HQ.
        valuation: The last day to count. Default: the end of the month of the last transaction.
        year_start: The first month of a fiscal year, 1 to 12. Origins are then named by their
            first months, as in 2023-07.
        claims: Column of claim numbers, for a loss run. Each amount is then its claim's running
            total, and a claim that drops out keeps its last.
        retention: Count only what each claim's running total has above this.
        limit: Count at most this much of each claim, above any retention. Alone, it caps claims.
        claim_ids: Column of claim numbers, which a retention or limit needs if the amounts are
            movements.

    Returns:
        The triangle, with ages in months across the top and origins down the side.

    Example:
        =CL_TRIANGLE(A:A, B:B, C:C, "YQ", DATE(2024, 5, 31))
    """
    listing, movements = listing_of(
        origin_dates,
        transaction_dates,
        amounts,
        arguments.text(grain, "grain", "Y"),
        arguments.scalar(valuation, "valuation"),
        arguments.optional_count(year_start, "year_start"),
        None if _is_left_out(claims) else claims,
        arguments.optional_number(retention, "retention"),
        arguments.optional_number(limit, "limit"),
        None if _is_left_out(claim_ids) else claim_ids,
    )
    built = staggered(listing.triangle(movements, listing.filled), "valuation")
    rows = zip(built.origins or (), results.block(built.values), strict=True)
    return [["Origin", *(built.ages or ())], *([origin, *values] for origin, values in rows)]
