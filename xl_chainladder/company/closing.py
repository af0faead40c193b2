"""Making a close, and renewing the summary and journal of one that has been edited."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from xl_chainladder.company import folder as folders
from xl_chainladder.company.folder import JOURNAL, SUMMARY, file_name, identity, label_of
from xl_chainladder.company.jobs import Job, Work, run_jobs
from xl_chainladder.company.journal import as_csv, entries
from xl_chainladder.company.outcome import Member, Outcome, released
from xl_chainladder.company.remembered import recall, remember
from xl_chainladder.company.request import Request
from xl_chainladder.company.summary.assembly import assemble
from xl_chainladder.company.summary.checks import THE_SUMMARY, listed
from xl_chainladder.company.summary.development import passed_year_end
from xl_chainladder.company.summary.settings import REMOVED, Settings, read_settings
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.files.side_tables import Ledger
from xl_chainladder.inputs.tables.parts import folded
from xl_chainladder.inputs.tables.segments import Key
from xl_chainladder.inputs.triangles.triangle import Triangle
from xl_chainladder.saving import save
from xl_chainladder.template.carry.cells import SavedFile
from xl_chainladder.template.carry.earlier import read_earlier
from xl_chainladder.template.claims import Claims
from xl_chainladder.template.controls import FAIL, NOTE, Finding
from xl_chainladder.template.draft import Draft, date_of
from xl_chainladder.template.user_data import padded


@dataclass
class Closing:
    """A close that has been worked out, whether or not it has been written."""

    date: dt.date
    outcomes: list[Outcome]
    summary: Draft
    settings: Settings
    warnings: list[str]

    def journal(self) -> bytes:
        return as_csv(entries(self.summary, self.outcomes, self.date))

    def files(self) -> dict[str, bytes]:
        books = {o.member.file: o.content for o in self.outcomes if o.content}
        return books | {SUMMARY: self.summary.content(), JOURNAL: self.journal()}

    def findings(self) -> list[tuple[str, Finding]]:
        """Every open one with its place, failures first."""
        own = [(THE_SUMMARY, finding) for finding in self.summary.findings]
        found = [*listed(self.outcomes, self.warnings), *own]
        return sorted(found, key=lambda pair: pair[1].level == NOTE)

    def said(self) -> Iterator[str]:
        """The warnings to print."""
        yield from self.warnings
        for outcome in self.outcomes:
            label = outcome.member.label
            yield from (f"{label}: {note}" for note in (*outcome.notes, *outcome.alerts))
            if outcome.failure and not outcome.problem:
                yield f"{label}: the check fails. {outcome.failure}"
        failures = (finding for finding in self.summary.findings if finding.level == FAIL)
        yield from (f"{SUMMARY}: the check fails. {finding.message}" for finding in failures)

    def lacking(self) -> Iterator[str]:
        """A line for each segment that lacks this month's figures."""
        for o in (outcome for outcome in self.outcomes if outcome.problem):
            yield f"incomplete: {o.member.label} is {o.state.lower()}. {o.problem}"


def _members(folder: Path, settings: Settings) -> tuple[list[Member], list[str]]:
    if not folder.is_dir():
        raise ReservingError(
            f"{folder}: is not the folder of a close; check the name, or pass --data."
        )
    members, warnings = folders.members_in(folder, settings.roster)
    members = [
        member
        for member in members
        if settings.of(member, "Kinds") != REMOVED or (folder / member.file).is_file()
    ]
    if not members:
        raise ReservingError(f"{folder}: holds no close workbook; check the name, or pass --data.")
    return members, warnings


def _finished(
    outcomes: list[Outcome], date: dt.date | None, settings: Settings, warnings: list[str]
) -> Closing:
    stored = {"results": remember(outcomes), "flags": settings.flags}
    dates = Counter(outcome.date for outcome in outcomes if outcome.date)
    date = date or max(dates, key=lambda day: (dates[day], day == settings.date), default=None)
    for outcome in outcomes:
        if outcome.origins and outcome.date != date:
            outcome.problem = f"It is valued at {outcome.date}, and the close at {date}."
            outcome.origins = []
    if date is None or not any(o.content or o.origins for o in outcomes):
        raise ReservingError(f"{outcomes[0].member.label}: {outcomes[0].problem}")
    warnings = [*str(settings.value("CloseWarnings") or "").splitlines(), *warnings]
    present = {identity(outcome.member) for outcome in outcomes}
    for member in settings.roster or ():
        reserve = settings.of(member, "LastClosings")
        if identity(member) not in present and isinstance(reserve, int | float) and reserve:
            outcomes.append(released(member, reserve, date))
    booked = [outcome for outcome in outcomes if outcome.origins]
    if any(o.expected_paid for o in booked) and not any(o.total("paid") for o in booked):
        warnings.append("No segment has paid anything since the opening; see that the data is new.")
    summary = assemble(outcomes, date, settings, warnings)
    summary.book.stored |= stored
    if summary.number("NetAssumptions+HandlingClosing") is None:
        raise ReservingError(f"{SUMMARY}: a share or rate on Inputs is not a number; correct it.")
    if settings.date and passed_year_end(summary, settings.date):
        warnings.append("A year end was passed with no close; type its ultimates on Year ends.")
    return Closing(date, outcomes, summary, settings, warnings)


def _nil(triangles: Mapping[str, Triangle]) -> dict[str, Triangle]:
    return {
        measure: replace(own, values=np.where(np.isnan(own.values), np.nan, 0.0), perfect=False)
        for measure, own in triangles.items()
    }


def _with_triangles(claims: Sequence[Claims]) -> list[Claims]:
    """An empty segment gets the largest one's periods, all nil, and a young one a nil origin."""
    full = [own.segment for own in claims if own.segment.triangles]
    model = max(full, key=lambda s: next(iter(s.triangles.values())).values.size, default=None)
    found = []
    for own in claims:
        segment = own.segment
        if segment.empty and model:
            nil, later = _nil(model.triangles), _nil(model.later)
            segment = replace(segment, triangles=nil, valuation=model.valuation, later=later)
        if not segment.later:
            both = {m: t if m == "premium" else padded(t) for m, t in segment.triangles.items()}
            segment = replace(segment, triangles=both)
        found.append(replace(own, segment=segment))
    return found


def _matched(member: Member, earlier: list[Member]) -> Member | None:
    """The same segment in the earlier close. A workbook that names none goes by its file."""
    pairs = set(map(folded, member.key.items()))
    same = (
        m
        for m in earlier
        if identity(m) == identity(member) or set(map(folded, m.key.items())) == pairs
    )
    named = (
        m
        for m in earlier
        if m.key == {"Segment": Path(m.file).stem}
        and (m.file.casefold() == file_name(member.label).casefold() or not member.key)
    )
    return next(same, None) or next(named, None)


def _jobs(
    claims: Sequence[Claims], before: list[Member], source: Path | None, model: Job
) -> list[Job]:
    """A job for each segment of the data, and then for each that only the earlier close has."""
    jobs, left, taken = [], list(before), [member.file for member in before]
    for own in _with_triangles(claims):
        key = own.segment.key
        member = Member(label_of(key, own.name), dict(zip(own.by, key, strict=True)))
        if old := _matched(member, left):
            left.remove(old)
            # The same columns in another order are the same segment.
            if old.key.keys() == member.key.keys() and identity(old) != identity(member):
                member = replace(old)
            member.label = member.label if key else old.label
        path = source / old.file if source and old and old.file else None
        member.file = path.with_suffix(".xlsx").name if path else file_name(member.label, taken)
        taken.append(member.file)
        jobs.append(
            replace(model, member=member, claims=replace(own, name=member.label), earlier=path)
        )
    if before and claims and len(left) == len(before):
        raise ReservingError(
            f"{source}: has none of the data's segments, but {before[0].label!r}; pass the same "
            "--by, or start afresh without --from."
        )
    return jobs + [
        replace(
            model,
            member=replace(m, file=m.file and Path(m.file).with_suffix(".xlsx").name),
            earlier=source / m.file if source and m.file else None,
        )
        for m in left
    ]


def _closing_date(folder: Path, members: list[Member]) -> dt.date | None:
    """Of a close that has no summary to say."""
    for member in members:
        try:
            return date_of(read_earlier(folder / member.file).draft["ClosingDate"])
        except ReservingError:
            continue
    return None


def _is_standalone(folder: Path, members: list[Member]) -> bool:
    """The edition of a close, which a new segment takes."""
    for member in members:
        with suppress(ReservingError):
            return SavedFile(folder / member.file).standalone
    return False


def make_close(
    claims: Sequence[Claims],
    date: dt.date | None,
    request: Request,
    settings: Settings,
    work: Work,
    warnings: Sequence[str] = (),
    ledgers: Mapping[Key, Ledger] | None = None,
) -> Closing:
    """A first close, the one after `request.previous`, or with no claims that in today's format.

    `settings` are those of the earlier summary.
    """
    earlier = request.previous
    before, found = _members(earlier, settings) if earlier else ([], [])
    if settings.edited:
        found.append(f"What was added to the earlier {SUMMARY}, outside its inputs, is not kept.")
    if earlier and claims:
        if unposted := settings.unposted():
            found.append(
                f"In the earlier {SUMMARY}, the kind, share or handling rate of "
                f"{unposted[0].label!r} was changed after its journal was written, so no journal "
                "posts that change. Renew that close, and post its journal again."
            )
        settings = settings.carried()
        settings.date = settings.date or _closing_date(earlier, before)
        if date and settings.date and date <= settings.date:
            raise ReservingError(
                f"--from: {earlier} is at {settings.date}, and the data at {date} is no later; "
                "give later data, or an earlier close."
            )
    standalone = request.standalone if claims else bool(request.standalone)
    model = Job(Member("", {}), date=date, since=settings.date, review=request.review)
    model.standalone, model.flags = standalone, settings.flags
    jobs = _jobs(claims, before, earlier, model)
    if earlier and standalone is None and not all(job.earlier for job in jobs):
        standalone = _is_standalone(earlier, before)
    for job in jobs:
        job.ledger = (ledgers or {}).get(identity(job.member), {})
        job.standalone = job.standalone if job.earlier else standalone
    gone = [job.member.label for job in jobs if not job.claims]
    new = [job.member.label for job in jobs if not job.earlier]
    if earlier and claims and gone and new:
        found.append(
            f"{gone[0]!r} has gone and {new[0]!r} is new. If one was renamed, its reserve is in "
            "both; use the old name in the data."
        )
    # Renewing cannot find these again, so the summary keeps them.
    kept = [*str(settings.value("CloseWarnings") or "").splitlines(), *warnings, *found]
    settings.entries["CloseWarnings"] = [["\n".join(kept)]]
    return _finished(run_jobs(jobs, work), date, settings, [])


def write_close(close: Closing, folder: Path, *, overwrite: bool = False) -> None:
    replaced: list[str] | None = [] if overwrite else None
    if overwrite and folder.is_dir():
        try:
            replaced = [member.file for member in read_settings(folder / SUMMARY).roster or ()]
        except ReservingError:
            replaced = []
    if aside := folders.publish(folder, close.files(), replaced):
        close.warnings.append(f"The close that was in {folder}, with any edits, is now in {aside}.")


def recalculated(folder: Path, work: Work) -> Closing:
    """The close as its inputs now stand. Only a workbook that has changed is calculated again."""
    settings = read_settings(folder / SUMMARY)
    members, warnings = _members(folder, settings)
    known = [recall(settings.results, member, folder / member.file) for member in members]
    jobs = [
        Job(member, earlier=folder / member.file if member.file else None, write=False)
        for member, outcome in zip(members, known, strict=True)
        if outcome is None
    ]
    fresh = iter(run_jobs(jobs, work))
    return _finished([outcome or next(fresh) for outcome in known], None, settings, warnings)


def renew(folder: Path, work: Work) -> Closing:
    """Write a new summary and journal from the workbooks' inputs."""
    close = recalculated(folder, work)
    files, summary = close.files(), folder / SUMMARY
    before = summary.read_bytes() if summary.exists() else None
    if before and close.settings.edited:
        copy = file_name("summary as edited", [path.name for path in folder.iterdir()])
        save(folder / copy, before)
        close.warnings.append(f"{SUMMARY} was changed outside its inputs, so it is kept as {copy}.")
    save(summary, files[SUMMARY], overwrite=True)
    try:
        save(folder / JOURNAL, files[JOURNAL], overwrite=True)
    except BaseException:
        # A new summary must not stand beside an old journal.
        if before:
            save(summary, before, overwrite=True)
        else:
            summary.unlink()
        raise
    return close
