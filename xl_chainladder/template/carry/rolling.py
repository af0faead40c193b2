"""The ways in which a workbook comes about: afresh, migrated, or rolled on from an earlier one."""

import datetime as dt
from collections.abc import Sequence
from itertools import zip_longest

from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.files.side_tables import Ledger
from xl_chainladder.inputs.tables.parts import folded
from xl_chainladder.template.axes import Lifetime
from xl_chainladder.template.carry.choices import carry_choices
from xl_chainladder.template.carry.earlier import Earlier
from xl_chainladder.template.carry.figures import (
    enter_figures,
    enter_ledger,
    hold_figures,
    refuse_other_periods,
)
from xl_chainladder.template.claims import Claims
from xl_chainladder.template.draft import Draft, date_of
from xl_chainladder.template.formulas import BASES
from xl_chainladder.template.sheets.month_end import OPENING_COLUMNS
from xl_chainladder.template.sheets.movement import DATA_SUM
from xl_chainladder.template.sheets.record import MOST_NOTES
from xl_chainladder.template.user_data import new_review
from xl_chainladder.udfs.registry import Table

_LONGEST_LOG = 2000


def _record(draft: Draft, notes: Sequence[str]) -> list[str]:
    kept = list(dict.fromkeys(notes))
    more = [f"And {len(kept) - MOST_NOTES + 1} more."] if len(kept) > MOST_NOTES else []
    draft.enter(RecordNotes=kept[: MOST_NOTES - len(more)] + more)
    return kept


def _enter_source(draft: Draft, claims: Claims, earlier: Earlier | None = None) -> None:
    sources = [list(source) for source in claims.sources]
    sources += [earlier.source] if earlier else []
    totals = claims.segment.control_totals
    draft.enter(
        Sources=sources,
        SourceRows=claims.segment.rows_read or None,
        SourcePaid=totals.get("paid"),
        SourceIncurred=totals.get("incurred"),
    )
    enter_ledger(draft, claims.ledger)
    if claims.key:
        draft.enter(SegmentKey=claims.key)


def _to_latest(draft: Draft, claims: Claims) -> list[str]:
    """A last diagonal that is short of a period is a month end after the review."""
    if not claims.segment.later:
        return []
    draft.enter(ValuationDate=claims.segment.as_at)
    short = (
        f"The last diagonal is short of a period, so the review is at {claims.segment.valuation}, "
        "and the later figures are a month end on it."
    )
    return [short, *enter_figures(draft, claims)]


def _store_split(draft: Draft) -> None:
    """No choice has been changed yet, so these are the ultimates on the old choices."""
    ultimates = draft.values("BookedUltimate")
    if all(isinstance(value, float) for value in ultimates):
        draft.enter(RolledUltimates=ultimates, RolledSum=draft[DATA_SUM])


def _nil_opening(draft: Draft, date: dt.date) -> Table:
    premium = 0.0 if draft["UsePremium"] else None
    origins = zip(draft.values("CloseOrigins"), draft.values("OriginStarts"), strict=True)
    rows = ([label, start, premium, 0.0, 0.0, 0.0, 0.0] for label, start in origins)
    return [["As at", date, "Review", date], list(OPENING_COLUMNS), *rows]


def first_close(claims: Claims, since: dt.date | None = None) -> tuple[Draft, list[str]]:
    """A first review, which is its own opening unless the segment is new `since` a close."""
    draft = new_review(claims)
    notes = _to_latest(draft, claims)
    if since and not draft["DataProblem"]:
        notes.append(
            f"The segment is new since {since}, so it opens at nil and is reviewed now. All its "
            "payments count as this month's."
        )
        draft.enter(Opening=_nil_opening(draft, since), RolledAt=draft["ClosingDate"])
        _store_split(draft)
    _enter_source(draft, claims)
    return draft, _record(draft, [*claims.warnings(at_review=True), *notes])


def migrated(earlier: Earlier) -> tuple[Draft, list[str]]:
    """The same close in today's format."""
    lost = earlier.warnings()
    _record(earlier.draft, [*(row[0] for row in earlier.entries.get("RecordNotes", ())), *lost])
    return earlier.draft, lost


def _logs(earlier: Earlier) -> dict[str, Table]:
    """This month's comments join the earlier ones, so that they answer no later flag."""
    old, logs = earlier.draft, {}
    month = f"{date_of(old['ClosingDate']):%Y-%m}"
    for name, log in ((name, block.log) for name, block in old.book.inputs.items() if block.log):
        pairs = zip_longest(*(earlier.entries.get(n, ()) for n in (name, log)), fillvalue=[None])
        joined = ([new and f"{month}: {new}", before] for (new,), (before,) in pairs)
        logs[log] = [[" | ".join(map(str, filter(None, j)))[:_LONGEST_LOG] or None] for j in joined]
    return logs


def _leaving(earlier: Earlier, date: dt.date | None, name: str) -> tuple[Table, list[str]]:
    """The block that opens the next close, and what to know about the earlier one."""
    old = earlier.draft
    if old.number("BookedReserve") is None:
        raise ReservingError(
            f"{earlier.name}: has no booked reserve to open with; finish it first. "
            f"{old['FirstFailure']}"
        )
    closed = old.date("ClosingDate")
    if closed is None:
        raise ReservingError(f"{earlier.name}: has no date; type it under Override on Data.")
    if date is None:
        raise ReservingError(f"{name}: its labels do not date it; pass --valuation.")
    if date <= closed:
        raise ReservingError(
            f"{name}: is valued at {date}, which is not after {earlier.name} at {closed}; give "
            "later data, or an earlier close."
        )
    block = [row for row in old.rows("NextOpening") if row[0] != ""]
    notes = earlier.warnings()
    if failure := earlier.failure():
        notes.append(f"The earlier close fails its check. {failure}")
    return block, notes


def refuse_other_segment(claims: Claims, earlier: Earlier) -> None:
    own = [row[1] for row in earlier.entries.get("SegmentKey", ()) if len(row) > 1]
    if own and claims.key and folded(own) != folded(claims.segment.key):
        raise ReservingError(
            f"{earlier.name}: holds the segment {' '.join(map(str, own))!r}; name that segment."
        )


def _next_month(earlier: Earlier, date: dt.date, opening: Table) -> Draft:
    """The earlier workbook itself, with the month moved on and its figures cleared."""
    logs, draft = _logs(earlier), earlier.draft
    cleared = dict.fromkeys(draft.book.lasting(Lifetime.MONTH))
    draft.enter(**cleared | {"OpeningHeldSince": draft.number("HeldSince")})
    draft.enter(**logs, ValuationDate=date, Opening=opening, FiguresAre="Actual")
    return draft


def month_end(claims: Claims, earlier: Earlier) -> tuple[Draft, list[str]]:
    """The next close on the same review."""
    date = claims.segment.as_at
    opening, notes = _leaving(earlier, date, claims.segment.name)
    refuse_other_periods(claims, earlier.draft)
    assert date is not None
    draft = _next_month(earlier, date, opening)
    notes += enter_figures(draft, claims)
    _enter_source(draft, claims, earlier)
    return draft, _record(draft, [*claims.warnings(at_review=False), *notes])


def held(
    earlier: Earlier, date: dt.date, ledger: Ledger, problem: str = ""
) -> tuple[Draft, list[str]]:
    """The next close of a segment that has no data, or whose data has a `problem`."""
    opening, notes = _leaving(earlier, date, earlier.name)
    since = earlier.draft.number("HeldSince") or earlier.draft["ClosingDate"]
    draft = _next_month(earlier, date, opening)
    draft.enter(HeldSince=since, SourceProblem=problem, Sources=[earlier.source])
    hold_figures(draft)
    enter_ledger(draft, ledger)
    if not problem:
        notes.append("The data has no row for this segment, so its reserve is held as it was.")
    return draft, _record(draft, notes)


def _store_last_review(old: Draft, new: Draft) -> None:
    names = ("OriginStarts", "Premium", "PaidToDate", "IncurredToDate", "Ultimate")
    pattern = [old.values(name) for name in ("Ages", *(f"{basis}Cdfs" for basis in BASES))]
    new.enter(
        LastReviewDate=old["ReviewDate"],
        LastLossRatio=old["LossRatioForNew"],
        LastRunRate=old["RunRate"],
        LastReview=[list(row) for row in zip(*map(old.values, names), strict=False)],
        LastPattern=[list(row) for row in zip_longest(*pattern)],
        RolledAt=new["ClosingDate"],
    )


def _keep_premium(old: Draft, new: Draft) -> list[str]:
    """With none in the data, an origin keeps its premium if it has earned nothing since."""
    if new["UsePremium"] or not old["UsePremium"]:
        return []
    figures = zip(old.starts, old.values("PremiumNow"), old.values("ElapsedNow"), strict=True)
    whole = {start: premium for start, premium, share in figures if share == 1}
    premium = [whole.get(start) for start in new.starts[: int(new["OriginCount"])]]
    new.enter(PremiumInput=premium)
    missing = any(not isinstance(value, float) for value in premium)
    cure = " Pass --premium-data, or type that of the newest origins on Data." * missing
    return [f"No premium was given, so that of the earlier close is kept.{cure}"]


def review(claims: Claims, earlier: Earlier) -> tuple[Draft, list[str]]:
    """The next close as a new review, on the earlier one's choices."""
    old = earlier.draft
    opening, notes = _leaving(earlier, claims.segment.as_at, claims.segment.name)
    refuse_other_periods(claims, old)
    draft = new_review(claims)
    if problem := draft["DataProblem"]:
        raise ReservingError(f"{claims.segment.name}: {problem}")
    notes += _keep_premium(old, draft)
    if old["UseIncurred"] and not draft["UseIncurred"]:
        notes.append("No incurred was given, so the weights on its methods go to paid.")
    first = draft["OriginStarts"]
    head, rows = opening[:2], opening[2:]
    draft.enter(
        Opening=head + [row for row in rows if row[1] >= first or any(row[3:])],
        OpeningHeldSince=old.number("HeldSince"),
        ValuationDate=claims.segment.as_at,
    )
    carried = draft.book.lasting(Lifetime.CHOICE)
    choices = {name: rows for name, rows in earlier.entries.items() if name in carried}
    notes += carry_choices(old, choices | _logs(earlier), draft)
    notes += _to_latest(draft, claims)
    _store_last_review(old, draft)
    _enter_source(draft, claims, earlier)
    _store_split(draft)
    return draft, _record(draft, [*claims.warnings(at_review=True), *notes])
