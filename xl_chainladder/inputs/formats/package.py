"""The parts of a zipped workbook, and the choice of a sheet in any workbook."""

import io
import posixpath
import struct
import zipfile
import zlib
from collections.abc import Callable, Sequence
from xml.etree import ElementTree

from xl_chainladder.inputs.formats import limits
from xl_chainladder.inputs.offers import Offer, UnclearError

DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    struct.error,
    ElementTree.ParseError,
    EOFError,
    LookupError,
    RuntimeError,
    ValueError,
)
"""What a damaged workbook raises."""


class Package:
    """None of its parts is unpacked past the size that the archive declares for it."""

    def __init__(self, content: bytes, name: str) -> None:
        self.archive, self.size = zipfile.ZipFile(io.BytesIO(content)), len(content)
        entries = self.archive.infolist()
        limits.check_unpacked(name, self.size, sum(entry.file_size for entry in entries))
        self.entries = {entry.filename.replace("\\", "/").lower(): entry for entry in entries}

    def __contains__(self, part: str) -> bool:
        return part.lower() in self.entries

    def __getitem__(self, part: str) -> bytes:
        entry = self.entries[part.lower()]
        with self.archive.open(entry) as file:
            return file.read(entry.file_size + 1)

    def worksheets(self, links: str) -> dict[str | None, str]:
        """The part of each worksheet, by its relationship in the part `links`."""
        return {
            link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.attrib["Target"]))[1:]
            for link in ElementTree.fromstring(self[links])
            if link.get("Type", "").endswith("/worksheet")
        }


def choose_sheet(
    name: str,
    wanted: str | None,
    sheets: Sequence[str],
    shows_data: Callable[[str], bool],
    is_notes: Callable[[str], bool],
) -> str:
    """The sheet that is `wanted`, or the only one that is visible and has more than notes."""
    if wanted is None:
        found = list(filter(shows_data, sheets)) or sheets[:1]
        if len(found) > 1:
            found = [sheet for sheet in found if not is_notes(sheet)] or found
        cause = f"has {len(found)} sheets with data"
    else:
        found = [sheet for sheet in sheets if sheet == wanted] or [
            sheet for sheet in sheets if sheet.strip().casefold() == wanted.strip().casefold()
        ]
        cause = f"has no sheet {wanted!r}"
    if len(found) != 1:
        among = found or list(filter(shows_data, sheets)) or sheets
        names = ", ".join(map(repr, among[:20])) + " and more" * (len(among) > 20)
        raise UnclearError(
            f"{name}: {cause}",
            [Offer({"sheet": sheet}) for sheet in among],
            otherwise=f"none of {names} can be read as it stands",
        )
    return found[0]
