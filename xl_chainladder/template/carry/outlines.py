"""A saved workbook's outline: its own or, for formats 1 and 2, one that is kept here."""

import functools
import json
import lzma
from importlib import resources

from xl_chainladder.template.carry.cells import SavedFile
from xl_chainladder.template.outline import Outline

FIRST_TO_STORE_ITS_OWN = 3


@functools.cache
def released_outlines(version: int) -> list[Outline]:
    """One for each way in which that format laid its sheets out. `tests.release` makes them."""
    kept = resources.files(__package__) / f"format{version}.json.xz"
    return json.loads(lzma.decompress(kept.read_bytes()))


def outline_in(file: SavedFile, version: int) -> Outline | None:
    """None if the file has lost its own."""
    if version >= FIRST_TO_STORE_ITS_OWN:
        return file.stored("outline")
    # The layouts differ in their names: by edition, by the sample, and by the origins charted.
    return min(released_outlines(version), key=lambda o: len(file.names.keys() ^ set(o["names"])))
