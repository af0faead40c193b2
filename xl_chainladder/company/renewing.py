"""Renewing a close that has been edited, and rebasing one whose earlier close has."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from xl_chainladder.company import chain
from xl_chainladder.company.closing import Closing, finished, members_of
from xl_chainladder.company.folder import (
    JOURNAL,
    SUMMARY,
    check_folder,
    file_name,
    identity,
    publish,
)
from xl_chainladder.company.jobs import Job, Work, run_jobs
from xl_chainladder.company.making import Earlier, matched
from xl_chainladder.company.outcome import Member, Outcome
from xl_chainladder.company.portfolio import carrying, opening
from xl_chainladder.company.remembered import recall
from xl_chainladder.company.renaming import Renamed
from xl_chainladder.company.request import Request
from xl_chainladder.company.summary.assembly import assemble
from xl_chainladder.company.summary.settings import Settings, choices_in, read_settings
from xl_chainladder.company.writing import files_of, keep_edited_report
from xl_chainladder.errors import ReservingError
from xl_chainladder.saving import save
from xl_chainladder.template.carry.entries import differences

_OF_THE_OPENING = ("OpeningKinds", "OpeningShares", "LastClosings")


def _own_job(folder: Path, member: Member, settings: Settings) -> Job:
    own = folder / member.file if member.file else None
    return Job(member, own=own, trail=settings.audit.trail(member), standalone=None)


def recalculated(folder: Path, work: Work, request: Request | None = None) -> Closing:
    """The close as its inputs now stand. Only a workbook that has changed is calculated again."""
    settings, request = read_settings(folder), request or Request()
    members, warnings = members_of(folder, settings, request.adopt)
    portfolio = settings.portfolio
    portfolio.by = portfolio.by or list(members[0].key)
    warnings += carrying.take_tables(portfolio, request)
    known = [recall(settings.results, m, folder / m.file, settings.audit.trail(m)) for m in members]
    jobs = [_own_job(folder, m, settings) for m, own in zip(members, known, strict=True) if not own]
    fresh = iter(run_jobs(jobs, work))
    outcomes = [outcome or next(fresh) for outcome in known]
    general = chain.findings_of(settings.audit.earlier, folder)
    replacing = folder if settings.roster else None
    return finished(outcomes, None, settings, warnings, general, replacing)


def read_previous(folder: Path, work: Work) -> Settings:
    """Those of a close that is to be carried on, if its journal is the one that it wrote."""
    settings = read_settings(folder)
    if (posted := chain.sha256(folder / JOURNAL)) and settings.audit.journal not in ("", posted):
        raise ReservingError(
            f"{folder}: its journal is not the one that was written with its summary; renew that "
            "close, and see that the right one was posted."
        )
    if not settings.reporting.now:
        # A summary of format 1 kept nothing for the disclosures.
        with suppress(ReservingError):
            settings.reporting = recalculated(folder, work).settings.reporting
    return settings


def renew(folder: Path, work: Work, request: Request) -> Closing:
    """Write a new summary, journals and report from the workbooks, or else leave all as it was."""
    close = recalculated(folder, work, request)
    if close.settings.edited and (folder / SUMMARY).exists():
        copy = file_name("summary as edited", [path.name for path in folder.iterdir()])
        close.kept[copy] = (folder / SUMMARY).read_bytes()
        close.warnings.append(f"{SUMMARY} was changed outside its inputs, so it is kept as {copy}.")
    keep_edited_report(close, folder)
    written: dict[Path, bytes | None] = {}
    try:
        for name, content in files_of(close).items():
            (path := folder / name).parent.mkdir(exist_ok=True)
            before = path.read_bytes() if path.is_file() else None
            save(path, content, overwrite=name not in close.kept)
            written[path] = before
    except BaseException:
        # A new summary must not stand beside an old journal.
        for path, before in reversed(written.items()):
            if before is None:
                path.unlink()
            else:
                save(path, before, overwrite=True)
        raise
    return close


def _rebasing(
    folder: Path, settings: Settings, earlier: Earlier, members: list[Member]
) -> list[Job]:
    """A job for each segment, and then one to hold each that only the earlier close has."""
    jobs, left = [], list(earlier.members)
    for member in members:
        jobs.append(job := _own_job(folder, member, settings))
        if (old := matched(member, left)) and old.file and job.own:
            left.remove(old)
            job.earlier, job.flags = earlier.path / old.file, settings.flags
    listed = {identity(member) for member in settings.roster or ()}
    taken = [path.name for path in folder.iterdir()]
    for old in (old for old in left if identity(old) not in listed and old.file):
        taken.append(file_name(old.label, taken))
        member, path = replace(old, file=taken[-1]), earlier.path / old.file
        jobs.append(Job(member, earlier=path, date=settings.date, standalone=None))
    for job in jobs:
        earlier.complete(job)
    return jobs


def _take_choices(settings: Settings, earlier: Settings, outcomes: list[Outcome]) -> None:
    """The earlier summary's opening, and each of its choices that this one has not changed."""
    carried, own = earlier.carried(), settings.choices()
    assert settings.date is not None
    settings.roster = [
        *{
            identity(m): m for m in (*(settings.roster or ()), *(o.member for o in outcomes))
        }.values()
    ]
    for member in settings.roster:
        own_opening = {name: carried.of(member, name) for name in _OF_THE_OPENING}
        settings.by_segment.setdefault(identity(member), {}).update(own_opening)
    settings.entries["OpeningHandlingRate"] = carried.entries.get("OpeningHandlingRate", [])
    fresh = assemble(outcomes, settings.date, carried, [])
    made = choices_in(fresh.rows, [outcome.member.label for outcome in outcomes])
    for name, at, was, now in differences(
        own if settings.audit.made is None else settings.audit.made, made
    ):
        if own.get(name, {}).get(at) == was and settings.audit.made is not None:
            settings.choose(name, at, now)
    settings.audit.made = made


def rebase(folder: Path, previous: Path | None, work: Work) -> Closing:
    """Take the earlier close's opening and choices again. The folder is replaced in one step."""
    settings = read_settings(folder)
    members, warnings = members_of(folder, settings)
    link = settings.audit.earlier[-1] if settings.audit.earlier else {}
    previous = previous or (chain.folder_of(link, folder) if link else None)
    if previous is None or not previous.is_dir():
        raise ReservingError(
            "--rebase: the earlier close is not found; name its folder with --from."
        )
    check_folder(folder, previous, overwrite=True)
    earlier = Earlier(folder, previous, read_previous(previous, work))
    opened = earlier.settings.date
    if settings.date is None or (opened and opened >= settings.date):
        raise ReservingError(f"--rebase: {previous} is not before this close; name an earlier one.")
    earlier.rename([Renamed(*own) for own in link.get("renamed", ())])
    jobs = _rebasing(folder, settings, earlier, members)
    outcomes = run_jobs(jobs, work)
    for job, outcome in zip(jobs, outcomes, strict=True):
        if job.earlier and not outcome.content:
            raise ReservingError(f"--rebase: {outcome.member.label}: {outcome.problem}")
    settings.audit.earlier = earlier.link(jobs, outcomes)
    _take_choices(settings, earlier.settings, outcomes)
    opening.rebased(settings.portfolio, earlier.settings.portfolio, earlier.pairs(jobs), opened)
    earlier.hand_on(settings.reporting, jobs)
    general = chain.findings_of(settings.audit.earlier, folder)
    close = finished(
        outcomes, settings.date, settings, warnings, general, folder, f"Rebased on {previous.name}"
    )
    aside = publish(folder, files_of(close), [])
    close.warnings.append(f"The close as it was before it was rebased is now in {aside}.")
    return close
