"""Which treaties cover which segments, and the faults that a table of them can have."""

import datetime as dt
import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from typing import NoReturn

from xl_chainladder.company.outcome import Member
from xl_chainladder.company.portfolio.rates import rate_at_start
from xl_chainladder.company.portfolio.state import Line, Portfolio
from xl_chainladder.core.listings.ceding import CATASTROPHE, EXCESS, KINDS, QUOTA
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.files.treaties import ALL, OPEN_ENDED, TreatyRow
from xl_chainladder.inputs.tables.parts import folded_name, listed_keys
from xl_chainladder.inputs.tables.splitting import Loss
from xl_chainladder.inputs.tables.vocabulary import plain

_ROUNDING = 1e-9


def _refuse(row: TreatyRow, complaint: str) -> NoReturn:
    raise ReservingError(f"{row.where} {complaint}.")


def _number(row: TreatyRow) -> str:
    return row.where.rpartition(": ")[2]


def _is_of_line(row: TreatyRow, member: Member) -> bool:
    key = {plain(heading): folded_name(entry) for heading, entry in member.key.items()}
    named = (pair for pair in row.lines.items() if pair[0] != "Currency")
    return all(key.get(plain(heading)) == folded_name(entry) for heading, entry in named)


def _covers(row: TreatyRow, member: Member, currency: str) -> bool:
    return _is_of_line(row, member) and row.lines.get("Currency", currency) == currency


def of_segment(portfolio: Portfolio, member: Member, kind: object = None) -> list[TreatyRow]:
    """What is ceded already has none, and recoveries are shared only with a quota share."""
    kinds = {"Ceded": (), "Recoveries": (QUOTA,)}.get(str(kind), KINDS)
    rows, currency = portfolio.choices.treaties, portfolio.now.line(member.label).currency
    return [row for row in rows if row.treaty.kind in kinds and _covers(row, member, currency)]


def worth(portfolio: Portfolio, row: TreatyRow, currency: str) -> float:
    """Of a unit of a segment's money, in the treaty's: its own, if the treaty names a currency."""
    return 1.0 if "Currency" in row.lines else rate_at_start(portfolio, currency, row.treaty.first)


def _layer(portfolio: Portfolio, row: TreatyRow) -> tuple[float, float]:
    """Its ends, in the reporting currency."""
    rate = rate_at_start(portfolio, row.lines.get("Currency", ""), row.treaty.first)
    return row.treaty.retention * rate, (row.treaty.retention + row.treaty.limit) * rate


def _refuse_overlaps(portfolio: Portfolio, rows: Sequence[TreatyRow]) -> None:
    """Of one segment's treaties of one kind. Several reinsurers may share the same layer."""
    layers = {row.where: _layer(portfolio, row) for row in rows}
    for one, other in combinations(rows, 2):
        (a, b), (c, d) = layers[one.where], layers[other.where]
        start, end = (
            max(one.treaty.first, other.treaty.first),
            min(one.treaty.last, other.treaty.last),
        )
        if start > end or min(b, d) <= max(a, c) * (1 + _ROUNDING):
            continue
        if start == end and one.treaty.first != other.treaty.first:
            day = dt.date.fromordinal(start)
            _refuse(other, f"and {_number(one)} overlap on {day}; make To the last day covered")
        if (a, b) != (c, d):
            _refuse(other, f"overlaps the layer of {_number(one)}; start one where the other ends")
    for row in rows:
        same = [
            own
            for own in rows
            if layers[own.where] == layers[row.where]
            and own.treaty.first <= row.treaty.first <= own.treaty.last
        ]
        if (share := sum(own.treaty.share for own in same)) > 1 + _ROUNDING:
            others = " and ".join(map(_number, same[:-1]))
            _refuse(
                same[-1], f"overlaps {others}, and their shares add to {share:.1%}; keep to 100%"
            )


def _refuse_unsplit(portfolio: Portfolio, row: TreatyRow) -> None:
    if row.treaty.kind == CATASTROPHE and not portfolio.has_events:
        _refuse(row, "applies to each event; make the close with --event and their column")
    if row.treaty.kind == EXCESS and not portfolio.large:
        _refuse(row, "applies to each claim; make the close with --large, at most its retention")
    retention = _layer(portfolio, row)[0]
    if row.treaty.kind == EXCESS and retention * (1 + _ROUNDING) < (portfolio.large or 0):
        _refuse(
            row,
            f"has a retention of {retention:,.10g}, below the cap of {portfolio.large:,.10g}; "
            "correct it, or make the close with a lower --large",
        )


def refuse_faults(portfolio: Portfolio, members: Sequence[Member]) -> None:
    rows, lines = portfolio.choices.treaties, portfolio.now
    own = [(m, lines.line(m.label)) for m in members]
    covered = [of_segment(portfolio, member) for member in members]
    used = {row.where for found in covered for row in found}
    for row in rows:
        if row.where not in used:
            names = listed_keys([(member.label,) for member in members])
            _refuse(
                row,
                f"is for {' '.join(row.lines.values())!r}, which is no segment; name one of "
                f"{names}, or {ALL}",
            )
        _refuse_unsplit(portfolio, row)
    for (member, line), found in zip(own, covered, strict=True):
        kinds = {row.treaty.kind for row in found}
        for row in (r for r in rows if "Currency" in r.lines and r.treaty.kind not in kinds):
            if _is_of_line(row, member):
                _refuse(
                    row,
                    f"covers only claims in {row.lines['Currency']}; clear that to cover every "
                    f"currency, or give {line.currency} a row too, if only with a share of 0%",
                )
        for kind in kinds:
            _refuse_overlaps(
                portfolio, [row for row in found if row.treaty.kind == kind and row.treaty.share]
            )
        for row in (row for row in found if row.treaty.kind == EXCESS and line.floor):
            retention = row.treaty.retention / worth(portfolio, row, line.currency)
            if retention * (1 + _ROUNDING) < (line.floor or 0):
                _refuse(
                    row,
                    f"reaches claims of {member.label} that are not listed; make the close "
                    "again with --data",
                )


def limits(portfolio: Portfolio, currency: str, cap: float) -> tuple[float, float]:
    """The cap, and the size above which a claim can matter to it or to a treaty."""
    rows = (r for r in portfolio.choices.treaties if r.lines.get("Currency", currency) == currency)
    own = (
        r.treaty.retention / worth(portfolio, r, currency) for r in rows if r.treaty.kind == EXCESS
    )
    return cap, min([cap, *filter(None, own)])


def cuts(rows: Iterable[TreatyRow]) -> set[int]:
    """The days on which cover starts or has ended."""
    return {day for row in rows for day in (row.treaty.first, row.treaty.last + 1)} - {
        OPEN_ENDED + 1
    }


def _changes(rows: Sequence[TreatyRow]) -> Mapping[tuple[str, int], TreatyRow]:
    """By kind and day, a treaty that starts or ends then, unless it is renewed as it was."""
    steps: dict[tuple[str, int, float, float], list[tuple[float, TreatyRow]]] = {}
    for row in rows:
        kind, first, last, share, *layer = row.treaty
        for day, step in ((first, share), (last + 1, -share)):
            steps.setdefault((kind, day, layer[0], layer[1]), []).append((step, row))
    return {
        key[:2]: own[0][1]
        for key, own in steps.items()
        if not math.isclose(sum(step for step, _ in own), 0, abs_tol=_ROUNDING)
    }


def refuse_straddles(
    rows: Sequence[TreatyRow], label: str, line: Line, losses: Sequence[Loss]
) -> None:
    """Paid and case are ceded exactly, so cover must not change among accidents known together."""
    spread = [loss for loss in losses if loss.first < loss.last and (loss.paid or loss.incurred)]
    for (kind, day), row in _changes(rows).items():
        for loss in (loss for loss in spread if loss.first < day <= loss.last):
            is_of_a_month = (
                line.losses is not None and line.has_accidents and loss.last - loss.first < 31
            )
            # An event goes by its first accident, which a month's rows do show.
            if {QUOTA: True, EXCESS: loss.claim, CATASTROPHE: loss.event and not is_of_a_month}[
                kind
            ]:
                first, last, at = map(dt.date.fromordinal, (loss.first, loss.last, day))
                cure = (
                    "again with --data" if is_of_a_month else "from a listing with accident dates"
                )
                _refuse(
                    row,
                    f"changes the cover on {at}, but the accidents of {label} from {first} to "
                    f"{last} are known only together; make the close {cure}, or move the date",
                )
