"""A close's folder: the names of its files, the segments in it, and writing it whole."""

import os
import re
import secrets
import shutil
import unicodedata
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import chain, count
from pathlib import Path

from filelock import FileLock, Timeout

from xl_chainladder.company.outcome import Member
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.cells.kinds import text_of
from xl_chainladder.inputs.tables.parts import folded
from xl_chainladder.saving import patiently, refuse_address, save
from xl_chainladder.template.carry.cells import SavedFile

SUMMARY, JOURNAL, HISTORY = "summary.xlsx", "journal.csv", "history"
REPORT, LIABILITY_JOURNAL = "report.html", "liability_journal.csv"
_LONGEST_BYTES = 80
# Windows bars most of these in a file's name, and Excel the brackets.
_UNSAFE = re.compile(r'[<>:"/\\|?*\[\]#%]')
_RESERVED = re.compile(r"(?:con|prn|aux|nul|com.|lpt.) *(?:\..*)?", re.I)


def _same(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()


def file_name(label: str, taken: Collection[str] = ()) -> str:
    """A name for a segment's workbook that is safe on every system, and like none in `taken`.

    >>> file_name("Motor/Fleet"), file_name("con"), file_name("HOME", ["Home.xlsx"])
    ('Motor_Fleet.xlsx', '_con.xlsx', 'HOME (2).xlsx')
    """
    printable = "".join(sign if sign.isprintable() else "_" for sign in label)
    short = (
        unicodedata.normalize("NFC", printable).encode()[:_LONGEST_BYTES].decode(errors="ignore")
    )
    stem = _UNSAFE.sub("_", short).strip(". ").lstrip("~$-. ") or "Segment"
    stem = "_" * bool(_RESERVED.fullmatch(stem)) + stem
    used, name, number = {*map(_same, taken), SUMMARY}, f"{stem}.xlsx", 1
    while _same(name) in used:
        number += 1
        name = f"{stem} ({number}).xlsx"
    return name


def label_of(key: Sequence[str], otherwise: str = "") -> str:
    return " - ".join(key) or otherwise


def identity(member: Member) -> tuple[str, ...]:
    return folded(list(member.key.values()))


def _own_key(file: SavedFile) -> dict[str, str] | None:
    rows = file.rows(file.block("SegmentKey")) if "SegmentKey" in file.names else []
    pairs = (row for row in rows if len(row) > 1 and row[1] is not None)
    return {text_of(column): text_of(value) for column, value in pairs} if rows else None


def workbooks_in(
    folder: Path, known: Collection[str] = ()
) -> Iterator[tuple[Path, SavedFile | None]]:
    """Each close workbook but those `known`; with None, each that might be one if it were read."""
    listed = {*map(_same, known), SUMMARY}
    for path in sorted(folder.glob("*.xls[xm]"), key=lambda path: (len(path.name), path.name)):
        if _same(path.name) in listed or path.name.startswith(("~$", ".")):
            continue
        try:
            file = SavedFile(path)
        except ReservingError:
            yield path, None
        else:
            if "FormatVersion" in file.names:
                yield path, file


def _adopt(members: list[Member], path: Path, file: SavedFile | None) -> str:
    """Add a workbook's segment, or else say why not."""
    key = _own_key(file) if file else None
    key = {"Segment": path.stem} if key is None else key
    found = Member(label_of(list(key.values()), path.stem), key, path.name)
    twin = next((member for member in members if identity(member) == identity(found)), None)
    if twin is None:
        members.append(found)
    elif twin.file and (path.parent / twin.file).exists():
        return f"{path.name} is not used, as {twin.file} holds the same segment."
    else:
        twin.file = path.name
    return ""


def members_in(
    folder: Path, roster: Sequence[Member] | None, adopt: Sequence[str] = ()
) -> tuple[list[Member], list[str]]:
    """The segments that the summary lists and those to `adopt`; with no summary, all there are."""
    members, warnings = list(roster or ()), []
    wanted = {_same(Path(name).name): name for name in adopt}
    for member in members:
        wanted.pop(_same(member.file), None)
    for path, file in workbooks_in(folder, [member.file for member in members]):
        is_asked = wanted.pop(_same(path.name), None) is not None
        if is_asked and (refusal := _adopt(members, path, file or SavedFile(path))):
            raise ReservingError(f"--adopt: {refusal} Move one of them out of the folder.")
        if roster is None and not is_asked:
            warnings.append(_adopt(members, path, file))
        elif not is_asked:
            asked = f"{path.name} is no part of the close; to add it, renew with --adopt."
            warnings.append(_adopt([replace(member) for member in members], path, file) or asked)
    for name in wanted.values():
        raise ReservingError(f"--adopt: {name} is not a close workbook in {folder}; put it there.")
    for member in (m for m in members if m.file and (folder / f"~${m.file}").exists()):
        warnings.append(f"{member.file} seems to be open in Excel; only what is saved is read.")
    return members, [*filter(None, warnings)]


def _is_close(folder: Path) -> bool:
    with suppress(OSError), (folder / JOURNAL).open("rb") as journal:
        if (
            b"Entry" in (header := journal.readline(100))
            and b"Debit" in header
            and b"Segment" in header
        ):
            return True
    with suppress(ReservingError):
        return "SummaryFormat" in SavedFile(folder / SUMMARY).names
    return False


@contextmanager
def alone(folder: Path) -> Iterator[None]:
    """Keep any other close out of a folder. The system frees the lock if this one is killed."""
    own = folder.resolve()
    # Beside it, as the folder may not exist yet, or be about to move.
    path = (own.parent if os.access(own.parent, os.W_OK) else own) / f".{own.name}.lock"
    if not path.parent.is_dir():
        yield
        return
    try:
        lock = FileLock(path).acquire(blocking=False)
    except Timeout:
        raise ReservingError(f"{folder}: another close is at work on it; wait for that.") from None
    with lock:
        try:
            yield
        finally:
            with suppress(OSError):
                path.unlink()


def check_folder(folder: Path, earlier: Path | None, *, overwrite: bool) -> None:
    """Refuse a folder that `publish` would, before the work starts."""
    refuse_address(folder)
    own, other = folder.resolve(), earlier and earlier.resolve()
    if other and (other == own or other in own.parents or own in other.parents):
        raise ReservingError(
            f"{folder}: overlaps the earlier close, which is never changed; choose another folder."
        )
    if not own.parent.is_dir():
        raise ReservingError(f"the folder {folder.parent} does not exist; create it first.")
    if os.path.lexists(own) and not own.is_dir():
        raise ReservingError(f"{folder} is a file; give the name of a folder.")
    if own.is_dir() and any(own.iterdir()):
        if not overwrite:
            raise ReservingError(f"{folder} already exists; choose another name or pass --force.")
        if not _is_close(own):
            raise ReservingError(
                f"--force: {folder} is not a close, so it is left alone; choose another name."
            )


def _rename(folder: Path, target: Path) -> None:
    patiently(lambda: folder.rename(target))


def _swap(scratch: Path, folder: Path, replaced: Collection[str]) -> Path:
    """Put `scratch` in the place of a folder, with whatever in that is not `replaced`."""
    gone = set(map(_same, replaced))
    shutil.copytree(
        folder,
        scratch,
        symlinks=True,
        ignore=lambda at, names: [n for n in names if Path(at) == folder and _same(n) in gone],
        dirs_exist_ok=True,
    )
    ends = chain([""], (f" {k}" for k in count(2)))
    names = (folder.with_name(f"{folder.name} (replaced{end})") for end in ends)
    aside = next(path for path in names if not os.path.lexists(path))
    _rename(folder, aside)
    try:
        _rename(scratch, folder)
    except BaseException:
        _rename(aside, folder)
        raise
    return aside


def publish(
    folder: Path, files: Mapping[str, bytes], replaced: Collection[str] | None
) -> Path | None:
    """Write the files beside the folder, then move them into place in one step.

    `replaced` names the files of the close that the folder may hold now; None forbids any. Returns
    where that close now is, as it may hold someone's edits.
    """
    check_folder(folder, None, overwrite=replaced is not None)
    folder = folder.resolve()
    scratch = folder.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        scratch.mkdir()
        for name, content in files.items():
            (scratch / name).parent.mkdir(exist_ok=True)
            save(scratch / name, content)
        if folder.exists() and any(folder.iterdir()):
            return _swap(scratch, folder, [*files, *(replaced or ())])
        if folder.exists():
            folder.rmdir()
        _rename(scratch, folder)
        return None
    except OSError as error:
        raise ReservingError(
            f"cannot write {folder} ({error.strerror or error}); close any file that is open in "
            "it, and try again."
        ) from error
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
