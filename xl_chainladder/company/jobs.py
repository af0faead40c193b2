"""One segment's close, and many of them at once on every core."""

import datetime as dt
import hashlib
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from xl_chainladder.company.outcome import Member, Outcome
from xl_chainladder.company.reading import outcome_of
from xl_chainladder.company.trail import Trail
from xl_chainladder.errors import ReservingError, UnreadableError
from xl_chainladder.inputs.files.side_tables import Ledger
from xl_chainladder.inputs.formats.table import gc_paused
from xl_chainladder.template.assembly import TABS
from xl_chainladder.template.carry import rolling
from xl_chainladder.template.carry.cells import SavedFile
from xl_chainladder.template.carry.earlier import Earlier, earlier_of, read_earlier
from xl_chainladder.template.carry.entries import digest_of, entries_of
from xl_chainladder.template.carry.rebasing import rebased
from xl_chainladder.template.claims import Claims
from xl_chainladder.template.draft import Draft
from xl_chainladder.template.editions import edition
from xl_chainladder.udfs.registry import Table

_MOST_WORKERS = 8


class Work(NamedTuple):
    """How the jobs are run."""

    progress: Callable[[str], None] = lambda line: None
    parallel: bool = True


@dataclass
class Job:
    member: Member
    claims: Claims | None = None
    earlier: Path | None = None
    date: dt.date | None = None
    """Of the new close; None keeps the earlier workbook's."""
    since: dt.date | None = None
    """The date of the earlier close, if there is one."""
    review: bool = False
    standalone: bool | None = False
    """None keeps the earlier workbook's edition."""
    ledger: Ledger = field(default_factory=dict)
    """Of a segment that has no claims."""
    flags: dict[str, Any] | None = None
    """Those that the data was read with, so that `workbook` can carry one segment on."""
    newcomers: dict[str, dict[int, float]] = field(default_factory=dict)
    """The paid of each new segment, which may be the history of one that has gone."""
    own: Path | None = None
    """The workbook that this close has already, to be renewed or, with `earlier`, rebased."""
    renamed: str = ""
    """The label that it had, if that was another."""
    trail: Trail | None = None
    earlier_trail: Trail | None = None


def _answers(trail: Trail | None) -> Table:
    return trail.answers if trail else []


def _rolled(job: Job, date: dt.date, earlier: Earlier, file: SavedFile) -> tuple[Draft, list[str]]:
    claims = job.claims
    if claims is None or (claims.segment.empty and any(earlier.draft.values("PaidNow"))):
        return rolling.held(
            earlier, date, claims.ledger if claims else job.ledger, "", job.newcomers
        )
    try:
        if claims.segment.failure:
            raise ReservingError(claims.segment.failure)
        # A review of nothing has no pattern for a segment's first claims.
        nil = not any(earlier.draft.values("PaidToDate") + earlier.draft.values("Ultimate"))
        if job.review or (nil and not claims.segment.empty):
            return rolling.review(claims, earlier)
        return rolling.month_end(claims, earlier)
    except ReservingError as error:
        return rolling.held(
            earlier_of(file, _answers(job.earlier_trail)), date, claims.ledger, str(error)
        )


def _recalculated(job: Job, path: Path) -> Outcome:
    own = read_earlier(path, _answers(job.trail))
    outcome = outcome_of(job.member, own.draft, own.sha256, own.typed(), job.trail)
    outcome.checks += (doubts := own.doubts())
    outcome.alerts[:0] = (doubt.message for doubt in doubts)
    return outcome


def _carried(job: Job, path: Path) -> tuple[Draft, list[str], bool, list[Any]]:
    """The new draft, its notes, its edition unless the job has one, and `Outcome.carried`."""
    earlier = earlier_of(file := SavedFile(path), _answers(job.earlier_trail))
    carried = [earlier.sha256, digest_of(earlier.typed()), earlier.draft.number("BookedReserve")]
    standalone = earlier.standalone
    if job.own:
        own = read_earlier(job.own, _answers(job.trail))
        (draft, notes), standalone = rebased(own, earlier), own.standalone
    elif job.date:
        draft, notes = _rolled(job, job.date, earlier, file)
    else:
        draft, notes = rolling.migrated(earlier)
    if job.renamed and draft["BookName"] == job.renamed:
        draft.enter(BookName=job.member.label[:255])
    return draft, notes, standalone, carried


def _outcome(job: Job) -> Outcome:
    for path in (path for path in (job.own, job.earlier) if path and not path.exists()):
        raise ReservingError(
            f"{path} is missing. Put the segment's last workbook there, or mark it Removed on the "
            "Inputs sheet of that folder's summary."
        )
    if job.own and not job.earlier:
        return _recalculated(job, job.own)
    standalone, carried = False, None
    if job.earlier:
        draft, notes, standalone, carried = _carried(job, job.earlier)
    elif job.claims is None or job.claims.segment.failure:
        raise ReservingError(job.claims.segment.failure if job.claims else "It has no workbook.")
    else:
        draft, notes = rolling.first_close(job.claims, job.since)
    # A segment of a close always has a key, by which a copy of its file is known for one.
    draft.enter(SegmentKey=[list(pair) for pair in job.member.key.items()] or [["All segments"]])
    if job.flags is not None:
        draft.book.stored["flags"] = job.flags | {"segment": list(job.member.key.values())}
    standalone = standalone if job.standalone is None else job.standalone
    draft.book.tabs = TABS
    content, changes = edition(draft, standalone=standalone)
    sha256 = hashlib.sha256(content).hexdigest()
    outcome = outcome_of(job.member, draft, sha256, entries_of(draft.book), job.trail)
    return replace(outcome, notes=notes + changes, content=content, carried=carried)


def run_job(job: Job) -> Outcome:
    """Whatever is wrong with one segment, the others go on, unless its file is locked."""
    try:
        with gc_paused():
            return _outcome(job)
    except UnreadableError:
        raise
    except ReservingError as error:
        problem = str(error)
    except Exception as error:
        problem = f"An internal error; please report it ({error!r})."
    return Outcome(job.member if job.earlier or job.own else replace(job.member, file=""), problem)


def _follow_parent() -> None:
    """Leave Ctrl+C to the parent, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _cores() -> int:
    usable = getattr(os, "sched_getaffinity", None)
    return len(usable(0)) if usable else os.cpu_count() or 1


def run_jobs(jobs: Sequence[Job], work: Work) -> list[Outcome]:
    workers = min(_cores(), _MOST_WORKERS, len(jobs)) if work.parallel else 1
    pool = ProcessPoolExecutor(workers, initializer=_follow_parent) if workers > 1 else None
    outcomes, others = [], set(multiprocessing.active_children())
    try:
        for outcome in (pool.map if pool else map)(run_job, jobs):
            outcomes.append(outcome)
            work.progress(f"[{len(outcomes)}/{len(jobs)}] {outcome.member.label}")
    except BrokenProcessPool:
        raise ReservingError(
            "a process was stopped, perhaps for lack of memory, so nothing was written; try again."
        ) from None
    except KeyboardInterrupt:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        raise
    finally:
        if pool:
            pool.shutdown(cancel_futures=True)
    return outcomes
