"""A close's folder: the names of its files, the segments in it, and writing it whole."""

import os
import re
import secrets
import shutil
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from itertools import chain, count
from pathlib import Path

from xl_chainladder.company.outcome import Member
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.cells.kinds import text_of
from xl_chainladder.inputs.tables.parts import folded
from xl_chainladder.saving import patiently, refuse_address, save
from xl_chainladder.template.carry.cells import SavedFile

SUMMARY, JOURNAL = "summary.xlsx", "journal.csv"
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


def members_in(folder: Path, roster: Sequence[Member] | None) -> tuple[list[Member], list[str]]:
    """The segments that the summary lists, or else all that the folder has, with any warnings."""
    members, warnings = list(roster or ()), []
    listed = {_same(member.file) for member in members} | {SUMMARY}
    paths = sorted(folder.glob("*.xls[xm]"), key=lambda path: (len(path.name), path.name))
    for path in paths:
        if _same(path.name) in listed or path.name.startswith(("~$", ".")):
            continue
        try:
            file = SavedFile(path)
            if "FormatVersion" not in file.names:
                continue
            key = _own_key(file)
        except ReservingError:
            # With no summary to say otherwise, it may be a segment, and is reported as one.
            key = None
        if key is None and roster is not None:
            warnings.append(f"{path.name} is no part of the close, as Record names no segment.")
            continue
        key = {"Segment": path.stem} if key is None else key
        found = Member(label_of(list(key.values()), path.stem), key, path.name)
        twin = next((member for member in members if identity(member) == identity(found)), None)
        if twin is None:
            members.append(found)
        elif twin.file and (folder / twin.file).exists():
            warnings.append(f"{path.name} is not used, as {twin.file} holds the same segment.")
        else:
            twin.file = path.name
    return members, warnings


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
    if own.is_dir() and not overwrite and any(own.iterdir()):
        raise ReservingError(f"{folder} already exists; choose another name or pass --force.")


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
