"""Delimited text: its encoding, its delimiter and its rows."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from itertools import chain

from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.formats import aligned, limits
from xl_chainladder.inputs.formats.areas import Rows

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_MIXED = "utf-8 with stray cp1252"
GUESSES = (_MIXED, "cp1252", "latin-1")
"""What a file is read as if it is not Unicode. Latin-1 takes the five bytes that cp1252 lacks."""
_STRAY = re.compile("[\udc80-\udcff]")

_NAMES = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "pipe": "|", "space": " "}
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', re.I)
_QUOTED = re.compile(r'"[^"]*"')
_R_INDEX = re.compile(r"\[,?(\d+),?\]")
_RULE = re.compile(r"^(?=.*(?:---|-:|:-))[-:|+,; \t]+(?=\r?\n)", re.M)
_SAMPLE = 65_536
_CHUNK = 1_000_000
_MOST_SHARED = 200_000
_FIRST_ROWS = 500


def _likely_encodings(content: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return (encoding,)
    head = content[:_SAMPLE]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if 4 * abs(even - odd) > len(head):
        return ("utf-16-be" if even > odd else "utf-16-le",)
    return ("utf-8", *GUESSES)


def _decoded(content: bytes, encoding: str) -> str:
    """Files joined end to end may spell one name in two encodings, and it must stay one name."""
    if encoding != _MIXED:
        return content.decode(encoding)
    if content.decode("utf-8", "ignore").isascii():
        raise UnicodeError
    text = content.decode("utf-8", "surrogateescape")
    return _STRAY.sub(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252"), text)


def decode(content: bytes, name: str, encoding: str | None) -> tuple[str, str]:
    """The text, and the encoding that gave it."""
    for tried in (encoding,) if encoding else _likely_encodings(content):
        try:
            text = _decoded(content, tried).lstrip("\ufeff").rstrip("\x1a\0")
        except LookupError:
            raise ReservingError(
                f"--encoding: {tried!r} is unknown; give one such as utf-8, cp1250 or shift_jis."
            ) from None
        except UnicodeError:
            continue
        if "\0" not in text:
            return text, tried
    raise ReservingError(
        f"{name}: is not {encoding or 'readable'} text, nor an Excel workbook; save it as CSV or "
        ".xlsx, or name its encoding with --encoding."
    )


def _likely_delimiter(text: str) -> str:
    """A comma may be part of a number, so any other delimiter on enough lines beats it."""
    lines = [line for line in _QUOTED.sub('""', text[:_SAMPLE]).splitlines()[:500] if line.strip()]
    hits = {mark: sum(mark in line for line in lines) for mark in "\t;|,"}
    best = max("\t;|", key=hits.__getitem__)
    if not hits[best] and aligned.is_spaced(lines):
        return " "
    even_commas = hits[","] and len({line.count(",") for line in lines}) == 1
    if even_commas and hits[best] < len(lines) and ", " not in lines[0]:
        return ","
    return best if 2 * hits[best] > hits[","] else ","


def _chosen_delimiter(spelled: str) -> str:
    delimiter = _NAMES.get(spelled.lower(), spelled)
    if len(delimiter) != 1 or delimiter in '"\r\n' or delimiter.isalnum():
        raise ReservingError(
            f"--delimiter: {spelled[:40]!r} cannot part cells; give one sign, or the word tab."
        )
    return delimiter


def _chunks(text: str) -> Iterator[str]:
    """Whole lines, a few at a time: a StringIO takes four bytes for each character."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _CHUNK) + 1 or len(text)
        yield text[start:end]
        start = end


def _rows(text: str, name: str, delimiter: str) -> Rows:
    if delimiter == " ":
        return aligned.split_spaces(re.split(r"\r\n?|\n", text.rstrip("\r\n")))
    if '"' in text:
        # The strict reader, which notices a quote left open, allows no space after a closing one.
        text = re.sub(rf'" +(?=[{re.escape(delimiter)}\r\n]|\Z)', '"', text)
    lines = chain.from_iterable(io.StringIO(chunk, newline="") for chunk in _chunks(text))
    rows: Rows = []
    known: dict[str, str] = {}
    try:
        for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True):
            # Most cells of a listing repeat, and one copy of each takes a third of the memory.
            row[:] = map(known.setdefault, row, row)
            rows.append(row)
            if len(known) > _MOST_SHARED:
                known.clear()
    except csv.Error as error:
        raise ReservingError(
            f"{name}: row {len(rows) + 1} cannot be parted into cells ({error}); check its "
            "quotation marks, or pass --delimiter."
        ) from None
    return rows


def _head_row_names(rows: Rows, delimiter: str) -> None:
    """R's write.table gives its row names no heading, which leaves the headings a cell short."""
    header, *body = [row for row in rows[:_FIRST_ROWS] if row] or [[]]
    if (
        len(header) < 2
        or len(body) < 2
        or len(body[0]) != len(header) + 1
        or not any(row[-1] for row in body)
    ):
        return
    lengths = set(map(len, body))
    is_short = max(lengths) == len(body[0]) if delimiter == " " else len(lengths) == 1
    if is_short and header[0] and len({row[0] for row in body}) == len(body):
        header.insert(0, "")


def _without_print_marks(text: str) -> str:
    """Without a line ruled under the headings, or the brackets of R's row and column numbers."""
    if " [,1]" in text[:_SAMPLE]:
        text = _R_INDEX.sub(lambda index: index[1].rjust(len(index[0])), text)
    if "--" in (head := text[:_SAMPLE]):
        return _RULE.sub("", head) + text[_SAMPLE:]
    return text


def split(text: str, name: str, delimiter: str | None) -> tuple[Rows, str, list[int]]:
    """The rows filled out to one length, their delimiter, and the length that each had."""
    if declared := _DECLARED.match(text):
        text, delimiter = text[declared.end() :], delimiter or declared[1]
    text = _without_print_marks(text)
    delimiter = _chosen_delimiter(delimiter) if delimiter else _likely_delimiter(text)
    lines = max(text.count("\n"), text.count("\r"), 1)
    marks = (re.sub("  +", " ", text) if delimiter == " " else text).count(delimiter)
    limits.check_shape(name, lines, marks // lines + 1)
    rows = _rows(text, name, delimiter)
    if delimiter == "\t":
        rows = aligned.without_tab_runs(rows)
    _head_row_names(rows, delimiter)
    lengths = list(map(len, rows))
    widths = set(lengths)
    width = max(widths, default=0)
    limits.check_shape(name, len(rows), width)
    if len(widths) > 1:
        for row in rows:
            if len(row) < width:
                row += [""] * (width - len(row))
    return rows, delimiter, lengths
