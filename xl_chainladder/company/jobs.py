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

from xl_chainladder.company.outcome import Member, Outcome, outcome_of
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.files.side_tables import Ledger
from xl_chainladder.inputs.formats.table import gc_paused
from xl_chainladder.template.carry import rolling
from xl_chainladder.template.carry.cells import SavedFile
from xl_chainladder.template.carry.earlier import Earlier, earlier_of, read_earlier
from xl_chainladder.template.claims import Claims
from xl_chainladder.template.draft import Draft
from xl_chainladder.template.editions import edition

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
    write: bool = True
    ledger: Ledger = field(default_factory=dict)
    """Of a segment that has no claims."""
    flags: dict[str, Any] | None = None
    """Those that the data was read with, so that `workbook` can carry one segment on."""


def _rolled(job: Job, date: dt.date, earlier: Earlier, file: SavedFile) -> tuple[Draft, list[str]]:
    claims = job.claims
    if claims is None or (claims.segment.empty and any(earlier.draft.values("PaidNow"))):
        return rolling.held(earlier, date, claims.ledger if claims else job.ledger)
    try:
        if claims.segment.failure:
            raise ReservingError(claims.segment.failure)
        # A review of nothing has no pattern for a segment's first claims.
        nil = not any(earlier.draft.values("PaidToDate") + earlier.draft.values("Ultimate"))
        if job.review or (nil and not claims.segment.empty):
            return rolling.review(claims, earlier)
        return rolling.month_end(claims, earlier)
    except ReservingError as error:
        return rolling.held(earlier_of(file), date, claims.ledger, str(error))


def _recalculated(job: Job, path: Path) -> Outcome:
    earlier = read_earlier(path)
    outcome, doubts = outcome_of(job.member, earlier.draft, earlier.sha256), earlier.doubts()
    outcome.checks += doubts
    outcome.alerts[:0] = (doubt.message for doubt in doubts)
    return outcome


def _outcome(job: Job) -> Outcome:
    if job.earlier and not job.earlier.exists():
        raise ReservingError(
            f"{job.earlier} is missing. Put the segment's last workbook there, or mark it Removed "
            "on the Inputs sheet of that folder's summary."
        )
    if job.earlier and not job.write:
        return _recalculated(job, job.earlier)
    standalone = job.standalone
    if job.earlier:
        earlier = earlier_of(file := SavedFile(job.earlier))
        standalone = earlier.standalone if standalone is None else standalone
        draft, notes = (
            _rolled(job, job.date, earlier, file) if job.date else rolling.migrated(earlier)
        )
    elif job.claims is None or job.claims.segment.failure:
        raise ReservingError(job.claims.segment.failure if job.claims else "It has no workbook.")
    else:
        draft, notes = rolling.first_close(job.claims, job.since)
    # A segment of a close always has a key, by which a copy of its file is known for one.
    draft.enter(SegmentKey=[list(pair) for pair in job.member.key.items()] or [["All segments"]])
    if job.flags is not None:
        draft.book.stored["flags"] = job.flags | {"segment": list(job.member.key.values())}
    content, changes = edition(draft, standalone=bool(standalone))
    outcome = outcome_of(job.member, draft, hashlib.sha256(content).hexdigest())
    return replace(outcome, notes=notes + changes, content=content)


def run_job(job: Job) -> Outcome:
    """Whatever goes wrong with one segment, the others go on."""
    try:
        with gc_paused():
            return _outcome(job)
    except ReservingError as error:
        problem = str(error)
    except Exception as error:
        problem = f"An internal error; please report it ({error!r})."
    return Outcome(job.member if job.earlier else replace(job.member, file=""), problem)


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
