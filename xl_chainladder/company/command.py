"""A request carried out, for the command and for Python alike."""

import datetime as dt
from dataclasses import replace
from pathlib import Path

from xl_chainladder.company.books import read_books
from xl_chainladder.company.closing import Closing
from xl_chainladder.company.folder import alone, check_folder
from xl_chainladder.company.jobs import Work
from xl_chainladder.company.making import make_close, write_close
from xl_chainladder.company.portfolio.carrying import Incoming
from xl_chainladder.company.renewing import read_previous, rebase, renew
from xl_chainladder.company.request import TABLES, Request
from xl_chainladder.company.sample import sample_close
from xl_chainladder.company.summary.settings import Settings
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.formats.table import gc_paused
from xl_chainladder.inputs.offers import flag_of


def _stored_flags(settings: Settings, request: Request) -> tuple[dict[str, object], list[str]]:
    """A summary of format 1 stored none, but its segments show their columns."""
    if settings.flags is not None:
        return settings.flags, []
    by = next((list(member.key) for member in settings.roster or ()), [])
    if request.by or by in ([], ["Segment"]) or "by" in request.without:
        return {}, []
    return {"by": by}, [
        "The earlier close stored no flags, so only --by and the edition are inherited. If it had "
        "others, make this close again with them."
    ]


def _from_data(folder: Path, request: Request, settings: Settings, work: Work) -> Closing:
    assert request.data is not None
    if request.previous and request.segment:
        raise ReservingError("--segment: a close carries every segment on; leave it out.")
    work.progress(f"[reading] {request.data.name}")
    stored, doubts = _stored_flags(settings, request)
    whole = replace(request, **request.inherited(stored))
    incoming = Incoming(whole, settings.portfolio if request.previous else None)
    split = incoming.split(settings.date)
    books = read_books(request, stored, work.progress, len(settings.roster or ()), split)
    incoming.loaded = books.loaded
    if (date := books.loaded.valuation) is None:
        failure = next((s.failure for s in books.loaded.segments if s.failure), None)
        raise ReservingError(
            failure or f"{request.data.name}: has no dated figures; check or pass --valuation."
        )
    if (date + dt.timedelta(1)).day != 1:
        raise ReservingError(f"--valuation: a close is at the end of a month, not at {date}.")
    claims, ledgers, warnings = books.claims()
    settings = replace(settings, flags=books.request.lasting)
    return make_close(
        folder, claims, date, request, settings, work, [*doubts, *warnings], ledgers, incoming
    )


def _run(folder: Path, request: Request, work: Work) -> Closing:
    if request.rebase:
        return rebase(folder, request.previous, work)
    if not (request.sample or request.data or request.previous):
        with gc_paused():
            return renew(folder, work, request)
    check_folder(folder, request.previous, overwrite=request.force)
    settings = read_previous(request.previous, work) if request.previous else Settings()
    if request.sample:
        closing = sample_close(folder, work, standalone=bool(request.standalone))
    elif request.data:
        closing = _from_data(folder, request, settings, work)
    else:
        closing = make_close(folder, [], None, request, settings, work)
    write_close(closing, folder, overwrite=request.force)
    return closing


def run_close(folder: Path, request: Request, work: Work) -> Closing:
    """Make a close in `folder` or, given nothing to make it from, renew the one that is there."""
    request.check()
    makes = request.sample or request.data or (request.previous and not request.rebase)
    if request.sample and (request.data or request.previous):
        raise ReservingError("--sample: has its own data; leave out --data and --from.")
    if request.standalone is not None and not makes:
        flag = "--standalone" if request.standalone else "--addin"
        raise ReservingError(f"{flag}: makes new workbooks; give a new folder, and --from.")
    if request.rebase and makes:
        raise ReservingError("--rebase: works on the close in the folder; leave out --data.")
    if request.adopt and (makes or request.rebase):
        raise ReservingError("--adopt: goes with renewing alone; leave out the other flags.")
    for flag in (flag_of(name) for name in TABLES if getattr(request, name)):
        if request.rebase or (makes and not request.data):
            raise ReservingError(f"{flag}: goes with --data, or with renewing; give it then.")
    if request.rename and not (request.data and request.previous):
        raise ReservingError("--rename: goes with the next close; pass --data and --from.")
    try:
        with alone(folder):
            return _run(folder, request, work)
    except UnicodeEncodeError as error:
        raise ReservingError(
            f"{error.object!a}: cannot be a file's name in this locale; set PYTHONUTF8=1."
        ) from None
