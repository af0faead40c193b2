"""Making a close: a first one, the next, or the same in today's format."""

import datetime as dt
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from xl_chainladder.company import chain
from xl_chainladder.company.closing import Closing, finished, members_of
from xl_chainladder.company.disclosures.state import Reporting, Year, usual_year_end
from xl_chainladder.company.disclosures.year_ends import shown_by
from xl_chainladder.company.folder import (
    HISTORY,
    SUMMARY,
    file_name,
    identity,
    label_of,
    publish,
    workbooks_in,
)
from xl_chainladder.company.jobs import Job, Work, run_jobs
from xl_chainladder.company.outcome import Member, Outcome
from xl_chainladder.company.portfolio.carrying import Incoming
from xl_chainladder.company.renaming import Renamed, renames
from xl_chainladder.company.request import Request
from xl_chainladder.company.summary.settings import Settings, read_settings
from xl_chainladder.company.writing import files_of
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.files.side_tables import Ledger
from xl_chainladder.inputs.tables.parts import folded
from xl_chainladder.inputs.tables.segments import Key
from xl_chainladder.inputs.triangles.triangle import Triangle
from xl_chainladder.template.carry.cells import SavedFile
from xl_chainladder.template.carry.earlier import read_earlier
from xl_chainladder.template.claims import Claims
from xl_chainladder.template.draft import date_of
from xl_chainladder.template.user_data import padded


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


def matched(member: Member, earlier: list[Member]) -> Member | None:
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
        if old := matched(member, left):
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
            "--by, or --rename OLD=NEW, or start afresh without --from."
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


class Earlier:
    """The close that is carried on, under any new names of its segments."""

    def __init__(self, folder: Path, previous: Path, settings: Settings) -> None:
        self.path, self.settings = previous, settings
        self.links = chain.links_for(folder, previous, settings)
        self.members, self.warnings = members_of(previous, settings)
        self._trails = {member.file: settings.audit.trail(member) for member in self.members}
        self._booked = {member.file: settings.of(member, "closing") for member in self.members}
        self._labels: dict[str, str] = {}
        self._as_named = {member.file: replace(member) for member in self.members}

    def rename(self, renamed: Sequence[Renamed]) -> None:
        self.links[-1]["renamed"] = list(renamed)
        by_label = {member.label: member for member in self.members}
        pairs = [(by_label[old], label, key) for old, label, key in renamed if old in by_label]
        self._labels = {member.file: member.label for member, *_ in pairs}
        self.settings.rename(pairs)

    def complete(self, job: Job) -> None:
        if job.earlier:
            name = job.earlier.name
            job.earlier_trail, job.renamed = self._trails[name], self._labels.get(name, "")

    def pairs(self, jobs: Sequence[Job]) -> list[tuple[Member, Member]]:
        """Each segment that is carried on, as it was named and as it is."""
        return [(self._as_named[job.earlier.name], job.member) for job in jobs if job.earlier]

    def hand_on(self, reporting: Reporting, jobs: Sequence[Job]) -> None:
        labels = {old.label: new.label for old, new in self.pairs(jobs)}
        reporting.open_with(self.settings.reporting, labels)

    def link(self, jobs: Sequence[Job], outcomes: Sequence[Outcome]) -> list[chain.Link]:
        """With what each job took."""
        link = self.links[-1]
        for job, outcome in zip(jobs, outcomes, strict=True):
            if job.earlier:
                taken = outcome.carried or [chain.sha256(job.earlier), None, None]
                link["workbooks"][job.earlier.name], booked = taken, self._booked[job.earlier.name]
                if isinstance(booked, int | float) and taken[2] is not None:
                    link["unposted"] |= abs(booked - taken[2]) > 0.005
        return self.links


def _paid(claims: Claims | None) -> dict[int, float]:
    with suppress(ReservingError, KeyError):
        return claims.to_date("paid") if claims else {}
    return {}


def _prepared(jobs: list[Job], earlier: Earlier, ledgers: Mapping[Key, Ledger]) -> None:
    new = {job.member.label: _paid(job.claims) for job in jobs if not job.earlier}
    standalone = (
        bool(new) and jobs[0].standalone is None and _is_standalone(earlier.path, earlier.members)
    )
    taken = [job.member.file for job in jobs]
    for job in jobs:
        earlier.complete(job)
        job.ledger, job.newcomers = (
            ledgers.get(identity(job.member), {}),
            new if job.earlier else {},
        )
        if job.renamed:
            taken.remove(job.member.file)
            job.member.file = file_name(job.member.label, taken)
            taken.append(job.member.file)
        if not job.earlier and job.standalone is None:
            job.standalone = standalone


def _converted(folder: Path, earlier: Earlier, jobs: list[Job], work: Work) -> Closing:
    """The same close, which keeps its log, its sign-offs and the closes that it rests on."""
    settings = earlier.settings
    for job in jobs:
        earlier.complete(job)
        job.trail = job.earlier_trail
    settings.audit.earlier = earlier.links[:-1]
    general = chain.findings_of(settings.audit.earlier, folder)
    close = finished(run_jobs(jobs, work), None, settings, (), general)
    close.kept = {
        f"{HISTORY}/{p.name}": p.read_bytes() for p in (earlier.path / HISTORY).glob("*.csv")
    }
    return close


def _reporting(
    jobs: Sequence[Job], earlier: Earlier | None, settings: Settings, date: dt.date | None
) -> Reporting:
    """Of a new close: what the earlier one reported, and what the data shows."""
    assert date is not None
    found = Reporting()
    segments = {job.member.label: job.claims.segment for job in jobs if job.claims}
    if earlier:
        earlier.hand_on(found, jobs)
    yearly = (t.calendar for s in segments.values() for t in s.triangles.values())
    starts = [own.start for own in yearly if own.origin_months == 12 and own.start is not None]
    typed = settings.value("YearEndMonth")
    year = Year.of(date, round(typed) if typed in range(1, 13) else usual_year_end(starts))
    found.shown = {label: shown_by(segment, year) for label, segment in segments.items()}
    return found


def make_close(
    folder: Path,
    claims: Sequence[Claims],
    date: dt.date | None,
    request: Request,
    settings: Settings,
    work: Work,
    warnings: Sequence[str] = (),
    ledgers: Mapping[Key, Ledger] | None = None,
    incoming: Incoming | None = None,
) -> Closing:
    """A first close, the one after `request.previous`, or with no claims that in today's format.

    `settings` are those of the earlier summary, and `incoming` is the book of the claims' file.
    """
    earlier = request.previous and Earlier(folder, request.previous, settings)
    found = [*warnings, *(earlier.warnings if earlier else ())]
    if settings.edited:
        found.append(f"What was added to the earlier {SUMMARY}, outside its inputs, is not kept.")
    if earlier and claims:
        parted = incoming.with_currencies(earlier.members, claims) if incoming else []
        earlier.rename([*parted, *renames(request.rename, earlier.members, claims)])
        settings = settings.carried()
        settings.date = settings.date or _closing_date(earlier.path, earlier.members)
        if date and settings.date and date <= settings.date:
            raise ReservingError(
                f"--from: {earlier.path} is at {settings.date}, and the data at {date} is no "
                "later; give later data, or an earlier close."
            )
    standalone = request.standalone if claims else bool(request.standalone)
    model = Job(Member("", {}), date=date, since=settings.date, review=request.review)
    model.standalone, model.flags = standalone, settings.flags
    jobs = _jobs(claims, earlier.members if earlier else [], request.previous, model)
    if earlier and claims:
        _prepared(jobs, earlier, ledgers or {})
    if claims:
        settings.reporting = _reporting(jobs, earlier or None, settings, date)
    if incoming:
        settings.portfolio = incoming.portfolio
        found += incoming.place(jobs, earlier.pairs(jobs) if earlier else [], settings.date)
    # Renewing cannot find these again, so the summary keeps them.
    kept = [*str(settings.value("CloseWarnings") or "").splitlines(), *found]
    settings.entries["CloseWarnings"] = [["\n".join(kept)]]
    if earlier and not claims:
        return _converted(folder, earlier, jobs, work)
    outcomes = run_jobs(jobs, work)
    if incoming:
        incoming.hold(outcomes)
    settings.audit.earlier = earlier.link(jobs, outcomes) if earlier else []
    return finished(outcomes, date, settings, (), chain.findings_of(settings.audit.earlier, folder))


def write_close(close: Closing, folder: Path, *, overwrite: bool = False) -> None:
    """None of the workbooks that it replaces stays, whether or not their summary listed them."""
    replaced: list[str] | None = [HISTORY] if overwrite else None
    if replaced and folder.is_dir():
        with suppress(ReservingError):
            replaced += (member.file for member in read_settings(folder).roster or ())
        replaced += [path.name for path, file in workbooks_in(folder, replaced) if file]
    if aside := publish(folder, files_of(close), replaced):
        close.warnings.append(f"The close that was in {folder}, with any edits, is now in {aside}.")
