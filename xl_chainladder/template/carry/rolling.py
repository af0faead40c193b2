"""The ways in which a workbook comes about: afresh, migrated, or rolled on from an earlier one."""

import datetime as dt
from collections.abc import Mapping, Sequence
from itertools import zip_longest

from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.files.side_tables import Ledger
from xl_chainladder.inputs.tables.parts import folded
from xl_chainladder.template.axes import Lifetime
from xl_chainladder.template.carry.answers import for_next_month
from xl_chainladder.template.carry.choices import carry_choices
from xl_chainladder.template.carry.earlier import Earlier
from xl_chainladder.template.carry.entries import made_of
from xl_chainladder.template.carry.figures import (
    enter_figures,
    enter_ledger,
    enter_missing,
    hold_figures,
    refuse_other_periods,
)
from xl_chainladder.template.carry.restating import restate
from xl_chainladder.template.carry.usual import usual_moves
from xl_chainladder.template.claims import Claims
from xl_chainladder.template.draft import Draft, date_of
from xl_chainladder.template.formulas import BASES
from xl_chainladder.template.sheets.month_end import OPENING_COLUMNS
from xl_chainladder.template.sheets.movement import DATA_SUM
from xl_chainladder.template.sheets.record import MOST_NOTES
from xl_chainladder.template.user_data import new_review
from xl_chainladder.udfs.registry import Table

_LONGEST_LOG = 2000
FAILED = "The earlier close fails its check."


def record(draft: Draft, notes: Sequence[str]) -> list[str]:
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
        ReadAt=claims.segment.as_at,
        MonthSilence=claims.segment.silence,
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


def _store_split(draft: Draft, lost: dict[str, float] | None = None) -> None:
    """No choice has been changed yet, so these are the ultimates on the old choices.

    Typed factors that were `lost` stand in the tail meanwhile, so their loss is an assumption.
    """
    tails = {
        f"{basis}TailOverride": (draft[f"{basis}Tail"], own) for basis, own in (lost or {}).items()
    }
    typed = {name: draft[name] for name in tails}
    if tails:
        draft.enter(**{name: tail * own for name, (tail, own) in tails.items()})
    ultimates, data = draft.values("BookedUltimate"), draft[DATA_SUM]
    known = all(isinstance(value, float) for value in ultimates)
    draft.enter(**typed, RolledUltimates=ultimates * known, RolledSum=data if known else None)


def _finished(draft: Draft, notes: Sequence[str]) -> tuple[Draft, list[str]]:
    """With what was carried stored, by which `rebasing` later knows this month's own entries."""
    draft.book.stored["made"] = made_of(draft.book)
    return draft, record(draft, notes)


def _nil_opening(draft: Draft, date: dt.date) -> Table:
    premium = 0.0 if draft["UsePremium"] else None
    origins = zip(draft.values("CloseOrigins"), draft.values("OriginStarts"), strict=True)
    rows = ([label, start, premium, 0.0, 0.0, 0.0, 0.0] for label, start in origins)
    return [["As at", date, "Review", date], list(OPENING_COLUMNS), *rows]


def first_close(claims: Claims, since: dt.date | None = None) -> tuple[Draft, list[str]]:
    """A first review, which is its own opening unless the segment is new `since` a close."""
    draft = new_review(claims := claims.with_term())
    draft.enter(ReviewSilence=claims.segment.silence or None)
    notes = _to_latest(draft, claims)
    if since and not draft["DataProblem"]:
        notes.append(
            f"The segment is new since {since}, so it opens at nil and is reviewed now. All its "
            "payments count as this month's."
        )
        draft.enter(Opening=_nil_opening(draft, since), RolledAt=draft["ClosingDate"])
        _store_split(draft)
    _enter_source(draft, claims)
    return draft, record(draft, [*claims.warnings(at_review=True), *notes])


def migrated(earlier: Earlier) -> tuple[Draft, list[str]]:
    """The same close in today's format."""
    lost = earlier.warnings()
    record(earlier.draft, [*(row[0] for row in earlier.entries.get("RecordNotes", ())), *lost])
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


def _refuse_unfinished(earlier: Earlier, date: dt.date | None, name: str) -> None:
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


def _leaving(earlier: Earlier, date: dt.date | None, name: str) -> tuple[Table, list[str]]:
    """The block that opens the next close, and what to know about the earlier one."""
    _refuse_unfinished(earlier, date, name)
    block = [row for row in earlier.draft.rows("NextOpening") if row[0] != ""]
    notes = earlier.warnings()
    if failure := earlier.failure():
        notes.append(f"{FAILED} {failure}")
    return block, notes


def refuse_other_segment(claims: Claims, earlier: Earlier) -> None:
    own = [row[1] for row in earlier.entries.get("SegmentKey", ()) if len(row) > 1]
    if own and claims.key and folded(own) != folded(claims.segment.key):
        raise ReservingError(
            f"{earlier.name}: holds the segment {' '.join(map(str, own))!r}; name that segment."
        )


def next_month(earlier: Earlier, date: dt.date | None, name: str) -> tuple[Draft, list[str]]:
    """The earlier workbook itself, with the month moved on and its figures cleared."""
    opening, notes = _leaving(earlier, date, name)
    logs, draft, answers = _logs(earlier), earlier.draft, for_next_month(earlier, is_review=False)
    cleared = dict.fromkeys(draft.book.lasting(Lifetime.MONTH))
    draft.enter(**cleared | {"OpeningHeldSince": draft.number("HeldSince")})
    draft.enter(**logs, ValuationDate=date, Opening=opening, FiguresAre="Actual", Carried=answers)
    return draft, notes


def month_end(claims: Claims, earlier: Earlier) -> tuple[Draft, list[str]]:
    """The next close on the same review."""
    draft, notes = next_month(earlier, claims.segment.as_at, claims.segment.name)
    refuse_other_periods(claims, draft)
    claims = claims.with_term(draft.number("PolicyTerm"))
    if (claims.policy_months or 0) != draft["PolicyMonths"]:
        notes.append(
            f"Policies now run {claims.policy_months} months, and {draft['PolicyMonths']:g} at the "
            "review, whose earned ultimates change with that; --review makes a new one."
        )
        draft.enter(PolicyTerm=claims.policy_months)
    notes += enter_figures(draft, claims)
    draft.enter(Usual=usual_moves(claims, draft, draft))
    _enter_source(draft, claims, earlier)
    enter_missing(draft, claims)
    return _finished(draft, [*claims.warnings(at_review=False), *notes])


def _successor(old: Draft, newcomers: Mapping[str, Mapping[int, float]]) -> str:
    """The new segments that have at least half of what this one had paid, origin by origin."""
    paid = dict(zip(old.starts, map(abs, old.values("PaidNow")), strict=True))
    shared = {
        label: sum(min(own, abs(theirs.get(start, 0))) for start, own in paid.items())
        for label, theirs in newcomers.items()
    }
    found = sum(shared.values()) >= sum(paid.values()) / 2 > 0
    return max(shared, key=shared.__getitem__) if found else str(old["Successor"])


def held(
    earlier: Earlier,
    date: dt.date,
    ledger: Ledger,
    problem: str = "",
    newcomers: Mapping[str, Mapping[int, float]] | None = None,
) -> tuple[Draft, list[str]]:
    """The next close of a segment that has no data, or whose data has a `problem`.

    `newcomers` has the paid of each new segment, by the month in which each origin starts.
    """
    old = earlier.draft
    since = old.number("HeldSince") or old["ClosingDate"]
    successor = "" if problem or old["Ready"] is not True else _successor(old, newcomers or {})
    draft, notes = next_month(earlier, date, earlier.name)
    draft.enter(
        HeldSince=since, SourceProblem=problem, Sources=[earlier.source], Successor=successor
    )
    hold_figures(draft)
    enter_ledger(draft, ledger)
    if not problem:
        notes.append("The data has no row for this segment, so its reserve is held as it was.")
    return _finished(draft, notes)


def _store_last_review(old: Draft, new: Draft) -> None:
    names = ("OriginStarts", "Premium", "PaidToDate", "IncurredToDate", "Ultimate")
    pattern = [old.values(name) for name in ("Ages", *(f"{basis}Cdfs" for basis in BASES))]
    new.enter(
        LastReviewDate=old["ReviewDate"],
        LastLossRatio=old["LossRatioForNew"],
        LastRunRate=old["RunRate"],
        LastError=old.number("ReviewError"),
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


def carry_review(earlier: Earlier, draft: Draft, date: dt.date | None, name: str) -> list[str]:
    """Give a new review, which has all its data, the earlier close's opening and choices."""
    old = earlier.draft
    opening, notes = _leaving(earlier, date, name)
    first = draft["OriginStarts"]
    head, rows = opening[:2], opening[2:]
    draft.enter(
        Opening=head + [row for row in rows if row[1] >= first or any(row[3:])],
        OpeningHeldSince=old.number("HeldSince"),
        Carried=for_next_month(earlier, is_review=True),
    )
    choices = {name: earlier.entries.get(name) for name in draft.book.lasting(Lifetime.CHOICE)}
    given = {name: rows for name, rows in choices.items() if rows is not None}
    notes += carry_choices(old, given | _logs(earlier), draft)
    _store_last_review(old, draft)
    return notes


def split_review(earlier: Earlier, draft: Draft) -> list[str]:
    """Restate the typed figures, and store what the old choices give on the new data."""
    raising, term = earlier.draft["RaiseToIncurred"], draft["PolicyTerm"]
    draft.enter(RaiseToIncurred=raising, PolicyTerm=earlier.draft["PolicyTerm"])
    notes, lost = restate(earlier.draft, earlier.entries, draft)
    _store_split(draft, lost)
    draft.enter(RaiseToIncurred=raising or "Yes", PolicyTerm=term)
    return notes


def review(claims: Claims, earlier: Earlier) -> tuple[Draft, list[str]]:
    """The next close as a new review, on the earlier one's choices."""
    old, segment = earlier.draft, claims.segment
    _refuse_unfinished(earlier, segment.as_at, segment.name)
    refuse_other_periods(claims, old)
    draft = new_review(claims := claims.with_term(old.number("PolicyTerm")))
    if problem := draft["DataProblem"]:
        raise ReservingError(f"{segment.name}: {problem}")
    notes = _keep_premium(old, draft)
    if old["UseIncurred"] and not draft["UseIncurred"]:
        notes.append("No incurred was given, so the weights on its methods go to paid.")
    draft.enter(ValuationDate=segment.as_at, ReviewSilence=segment.silence or None)
    notes += carry_review(earlier, draft, segment.as_at, segment.name)
    notes += _to_latest(draft, claims)
    draft.enter(Usual=usual_moves(claims, old, draft))
    _enter_source(draft, claims, earlier)
    notes += split_review(earlier, draft)
    return _finished(draft, [*claims.warnings(at_review=True), *notes])
