"""The claim numbers of a loss run, and the checks that its running totals belong together."""

from collections.abc import Callable
from typing import Any

import numpy as np

from xl_chainladder.core.arrays import Ints, Mask
from xl_chainladder.core.listings.loss_runs import Histories, histories
from xl_chainladder.core.months import Days
from xl_chainladder.inputs.cells.kinds import (
    BLANK,
    ERROR,
    NOT_AVAILABLE,
    classify,
    distinct_of,
    shown,
)
from xl_chainladder.inputs.tables.columns import Column, refuse_rows


def _name(cell: Any) -> str:
    """A claim number, the same whether it is stored as a number or as text; "" for none."""
    if isinstance(cell, str) and not cell.startswith("#"):
        return cell.strip().casefold()
    kind, number = classify(cell)
    if kind in (BLANK, NOT_AVAILABLE, ERROR):
        return ""
    return f"{number:.0f}" if type(cell) is float and number.is_integer() else str(cell)


def claim_codes(claims: Column, filled: Mask) -> Ints:
    """A number for each row, shared by the rows of one claim; 0 for one that need not have any."""
    cells, places = distinct_of(claims.cells)
    codes = distinct_of(["", *map(_name, cells)])[1][1:][places]
    claims.refuse(filled & (codes == 0), "has no claim number; give every row its claim's")
    return codes


def _refuse_pairs(
    claims: Column, pairs: tuple[Ints, Ints], bad: Mask, complaint: Callable[[int, int], str]
) -> None:
    earlier, later = (rows[bad] for rows in pairs)
    before = np.full(len(claims.cells), -1)
    before[later] = earlier

    def message(j: int) -> str:
        i, other = sorted((claims.rows[before[j]], claims.rows[j]))
        both = f"{claims.name}: rows {i} and {other} give claim {shown(claims.cells[j])}"
        return f"{both} {complaint(before[j], j)}."

    refuse_rows(before >= 0, message)


def refuse_two_origins(claims: Column, run: Histories, periods: Ints) -> None:
    earlier, later = run.pairs
    _refuse_pairs(
        claims,
        run.pairs,
        periods[earlier] != periods[later],
        lambda i, j: "two origin periods; correct a date, or give each claim its own number",
    )


def claim_histories(
    claims: Column, periods: Ints, dates: Days, filled: Mask, segments: Ints | None, repeats: bool
) -> Histories:
    """Each claim's rows. `periods` is each row's origin period.

    A claim number that stands in several `segments`, as for two covers, is a claim in each. Only
    with `repeats` may a claim have two rows of one date.
    """
    codes, rows = claim_codes(claims, filled), np.flatnonzero(filled)
    own = codes if segments is None else codes * (segments.max() + 1) + segments
    run = histories(own, dates, rows)
    earlier, later = run.pairs
    refuse_two_origins(claims, run, periods)
    _refuse_pairs(
        claims,
        run.pairs,
        (dates[earlier] == dates[later]) & (not repeats),
        lambda i, j: f"two totals at {dates[i]}; remove one, or add them up",
    )
    if segments is not None and segments.any():
        _refuse_moves(claims, run, codes, periods, dates)
    return run


def _refuse_moves(claims: Column, run: Histories, codes: Ints, periods: Ints, dates: Days) -> None:
    """A claim that leaves one segment for another would keep its total in both."""
    firsts, lasts = run.rows[~run.follows], run.rows[np.append(~run.follows[1:], True)]
    order = np.lexsort((dates[firsts], periods[firsts], codes[firsts]))
    left, entered = lasts[order][:-1], firsts[order][1:]
    same = (codes[left] == codes[entered]) & (periods[left] == periods[entered])
    moves = same & (dates[left] < dates[entered])
    if moves.any() and run.are_snapshots(dates):
        _refuse_pairs(
            claims,
            (np.append(left, entered), np.append(entered, left)),
            np.tile(moves, 2),
            lambda i, j: "one segment and then another; give all its rows the segment it has now",
        )
