"""A worksheet's XML, made safe to hand to calamine.

calamine gives an error cell, or a formula with no saved value, as a blank, which a triangle would
take for a hole. It also allocates the whole rectangle around a sheet's cells, and a copy of a
shared string for each use. So such cells are first rewritten as text, and the sizes are measured.
"""

import re
from collections.abc import Iterator

from xl_chainladder.inputs.formats.areas import Area, column_number

UNCALCULATED = "formula with no saved value"
"""The text that stands for such a cell, so that a message which quotes it explains itself."""

_PREFIX = re.compile(rb"<(\w+:)sheetData\b")
_CELL = re.compile(rb"<c(\s[^<>]*)?(?<!/)>(.*?)</c>", re.S)
_FORMULA = re.compile(rb"<c(\s[^<>]*)?(?<!/)>\s*<f(?:\s[^<>]*)?(?:/>|>[^<]*</f>)(.*?)</c>", re.S)
_VALUE = re.compile(rb"<v(?:\s[^<>]*)?>([^<]+)</v>")
_TYPE = re.compile(rb"""\st=["'](\w+)["']""")
_PLACE = re.compile(rb"""\sr=["']([A-Za-z]+)(\d+)["']""")
_FILLED_PLACE = re.compile(rb"""<c\s(?:[^<>]*?\s)??r=["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>""")
_UNPLACED = re.compile(rb"<c(?=[\s/>])(?![^<>]*?\sr=)")
_ROW = re.compile(rb"""<row\b(?:[^<>]*?\sr=["'](\d+))?""")
_SHARED = re.compile(rb"""\st=["']s["'][^<>]*>\s*<v>\s*(\d{1,9})""")
_CHUNK = 4_000_000


def without_prefix(xml: bytes) -> bytes:
    """Some libraries write <x:c> for <c>."""
    if found := _PREFIX.search(xml, 0, _CHUNK):
        return xml.replace(b"<" + found[1], b"<").replace(b"</" + found[1], b"</")
    return xml


def has_cells(xml: bytes) -> bool:
    return re.search(rb"</(?:\w+:)?c>", xml) is not None


def is_notes(xml: bytes) -> bool:
    """Whether a sheet's cells are all in one column, as no triangle or listing is."""
    head = without_prefix(xml)[:_CHUNK]
    return len({letters for letters, _ in _FILLED_PLACE.findall(head)}) == 1


def _chunks(xml: bytes) -> Iterator[bytes]:
    start = 0
    while start < len(xml):
        end = xml.find(b"<c ", start + _CHUNK)
        end = len(xml) if end < 0 else end
        yield xml[start:end]
        start = end


def extent(xml: bytes) -> tuple[int, int]:
    """The last row and column that hold anything, or a bound on them."""
    height = width = 0
    for chunk in _chunks(xml):
        if places := _FILLED_PLACE.findall(chunk):
            letters = {place[0] for place in places}
            width = max(width, *(column_number(name[:9].decode().upper()) for name in letters))
            height = max(height, *(int(number[:18]) for number in {place[1] for place in places}))
    if _UNPLACED.search(xml):
        # A cell or row with no address follows the one before it.
        numbers = _ROW.findall(xml)
        height = max([height, *(int(n[:18]) for n in numbers if n)]) + numbers.count(b"")
        width += max(row.count(b"<c") for row in xml.split(b"<row"))
    return height, width


def within(xml: bytes, area: Area) -> bytes:
    """Without the cells outside `area`."""

    def kept(cell: re.Match[bytes]) -> bytes:
        place = _PLACE.search(cell[1] or b"")
        if place is None:
            return cell[0]
        row, column = int(place[2][:18]), column_number(place[1][:9].decode().upper())
        return (
            cell[0] if area.top < row <= area.bottom and area.left < column <= area.right else b""
        )

    return _CELL.sub(kept, xml)


def shared_bytes(xml: bytes, strings: bytes) -> int:
    """The size of the shared strings once every cell has its own copy."""
    sizes = [len(entry) for entry in re.split(rb"<(?:\w+:)?si\b", strings)[1:]]
    uses = (int(index) for chunk in _chunks(xml) for index in _SHARED.findall(chunk))
    return sum(sizes[index] for index in uses if index < len(sizes))


def with_faults_as_text(xml: bytes, calculates_on_load: bool) -> bytes:
    """With each error cell as its name, and each formula with no value as `UNCALCULATED`.

    A library that cannot calculate may save 0 for every formula and ask Excel to calculate on load.
    """
    xml = xml.replace(b' t="e"', b' t="str"').replace(b" t='e'", b' t="str"')
    if b"<f" not in xml:
        return xml
    saved = (_VALUE.search(cell[2]) for cell in _FORMULA.finditer(xml))
    placeholders = calculates_on_load and all(not value or value[1] == b"0" for value in saved)

    def marked(cell: re.Match[bytes]) -> bytes:
        attributes = cell[1] or b""
        kind = _TYPE.search(attributes)
        is_text = kind is not None and kind[1] in (b"str", b"inlineStr") and cell[2].strip()
        if is_text or (_VALUE.search(cell[2]) and not placeholders):
            return cell[0]
        return b'<c%b t="str"><v>%b</v></c>' % (_TYPE.sub(b"", attributes), UNCALCULATED.encode())

    return _FORMULA.sub(marked, xml)
