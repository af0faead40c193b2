"""Text whose columns are lined up with runs of spaces or tabs, as a console prints them."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from xl_chainladder.inputs.cells.numerals import readings
from xl_chainladder.inputs.formats.areas import Rows

_WORD = re.compile(r'"[^"]*"|\S+')
_PHRASE = re.compile(r'"[^"]*"|\S+(?: (?!")\S+)*')
_FIGURE = re.compile(r"[-(]?[$€£]?[\d.,']*\d[\d.,']*(?:[eE][-+]?\d+)?\)?|NA|NaN|-")
_THOUSANDS = re.compile(r"[-(]?[1-9]\d{0,2}(?: \d{3})+(?:[.,]\d+)?\)?")
_SAMPLE = 500


class _Token(NamedTuple):
    start: int
    end: int
    text: str


def _tokens(line: str, pattern: re.Pattern[str]) -> list[_Token]:
    return [_Token(*match.span(), match[0].strip('"')) for match in pattern.finditer(line)]


def _figures(texts: Sequence[str]) -> int:
    return sum(bool(_FIGURE.fullmatch(text) or _THOUSANDS.fullmatch(text)) for text in texts)


def _data(texts: Sequence[str]) -> int:
    """How many are figures, dates or quoted."""
    return sum(text[:1].isdigit() or text[:1] == '"' or _figures([text]) for text in texts)


def is_spaced(lines: Sequence[str]) -> bool:
    """Whether spaces part the cells: they stand between figures, and no comma does."""
    words = [_WORD.findall(line) for line in lines]
    with_commas = [word for line in words for word in line if "," in word]
    loose = sum(not readings(word) for word in with_commas)
    is_padded = any("  " in line.strip() for line in lines)
    rich = sum(len(line) > 1 and _data(line) > 0 for line in words)
    if 2 * rich <= len(lines) and rich < 3:
        return False
    return not with_commas or (is_padded and 4 * loose <= rich)


def _is_tight(lines: Sequence[str]) -> bool:
    """Whether a single space can part two cells, and so does not only join words or thousands."""
    phrases = [phrase for line in lines for phrase in _PHRASE.findall(line)]
    if not any("  " in line.strip() for line in lines):
        return True
    pairs = (pairwise(p.split()) for p in phrases if not _THOUSANDS.fullmatch(p))
    return any(_figures(pair) == 2 for phrase in pairs for pair in phrase)


def _are_flush(lines: Sequence[Sequence[_Token]], fields: Sequence[tuple[int, int]]) -> bool:
    """Whether the tokens of each field all start, or all end, at its edge."""
    spans = {token[:2] for line in lines for token in line}
    members = ([span for span in spans if left <= span[0] < right] for left, right in fields)
    return all(1 in (len(set(edges)) for edges in zip(*own, strict=True)) for own in members)


def _fields(lines: Sequence[Sequence[_Token]]) -> list[tuple[int, int]] | None:
    """The stretches of a line that tokens cover; None if two figures of one line share one."""
    fields: list[tuple[int, int]] = []
    for start, end in sorted({token[:2] for line in lines for token in line}):
        if fields and start < fields[-1][1]:
            fields[-1] = (fields[-1][0], max(end, fields[-1][1]))
        else:
            fields.append((start, end))
    starts = [start for start, _ in fields]
    for line in lines:
        for one, other in pairwise(line):
            if bisect_right(starts, one.start) == bisect_right(starts, other.start):
                return None
    spare = len(fields) - max(map(len, lines), default=0)
    return fields if spare == 0 or (spare == 1 and _are_flush(lines, fields)) else None


def _placed(line: Sequence[_Token], fields: Sequence[tuple[int, int]]) -> list[str]:
    """Each token in the field that it overlaps most, or else lies nearest."""
    if len(line) == len(fields):
        return [token.text for token in line]
    cells = [""] * len(fields)
    for start, end, text in line:
        overlaps = [min(end, right) - max(start, left) for left, right in fields]
        j = overlaps.index(max(overlaps))
        cells[j] = f"{cells[j]} {text}".lstrip()
    return cells


def _body(lines: Sequence[Sequence[_Token]]) -> list[Sequence[_Token]]:
    """The lines that end in a figure or hold two or more, as no title or heading of words does."""
    texts = ([token.text for token in line] for line in lines)
    counts = (_data(line) + _figures(line[-1:]) * (len(line) > 1) for line in texts)
    return [line for line, count in zip(lines, counts, strict=True) if count > 1]


def _joined(line: list[_Token]) -> list[_Token]:
    """With the words of a leading label, such as "One year later", as one token."""
    count = next((k for k, token in enumerate(line) if _figures([token.text])), 0)
    label = line[:count]
    if count < 2 or any(b.start - a.end > 1 for a, b in pairwise(label)):
        return line
    text = " ".join(token.text for token in label)
    return [_Token(label[0].start, label[-1].end, text), *line[count:]]


def split_spaces(lines: Sequence[str]) -> Rows:
    """The cells of lines parted by spaces. Where they line up, a gap is a blank cell."""
    tight = _is_tight(lines[:_SAMPLE])
    tokens = [_tokens(line, _WORD if tight else _PHRASE) for line in lines]
    if any("  " in line or line.startswith(" ") for line in lines[:_SAMPLE]):
        for trial in (tokens, list(map(_joined, tokens)))[: 1 + tight]:
            body = _body(trial)
            # Headings that are figures may be set off from their columns.
            if fields := _fields(body) or (len(body) > 2 and _fields(body[1:])):
                return [_placed(line, fields) for line in trial]
    return [[token.text for token in line] for line in tokens]


def _has_unheaded_figures(header: Sequence[str], body: Rows) -> bool:
    return any(
        _figures([cell]) and not (j < len(header) and header[j])
        for row in body
        for j, cell in enumerate(row)
        if j and cell
    )


def without_tab_runs(rows: Rows) -> Rows:
    """The rows with a run of tabs as one, if the runs line columns up and are no blank cells.

    They do if, read as blanks, they leave figures under no heading, and read as runs they do not.
    """
    sample = [row for row in rows[:_SAMPLE] if len(row) - row.count("") > 1]
    top = next((i for i, row in enumerate(sample) if len(row) - row.count("") > 2), None)
    if top is None or not _has_unheaded_figures(sample[top], sample[top + 1 :]):
        return rows
    runs = [[cell for j, cell in enumerate(row) if cell or not j] for row in sample[top:]]
    if len(runs[0]) != max(map(len, runs)):
        return rows
    if len(set(map(len, runs))) > 1:
        for width in (8, 4):
            lines = [_at_tab_stops(row, width) for row in rows]
            full = [line for line in lines if len(line) > 1][top:]
            fields = _fields(full)
            if fields and len(fields) == len(runs[0]) and _are_flush(full, fields):
                return [_placed(line, fields) for line in lines]
        if any(len(later) > len(row) for row, later in pairwise(runs)) or _has_years(runs[0]):
            return rows
    return [[cell for j, cell in enumerate(row) if cell or not j] for row in rows]


def _has_years(header: Sequence[str]) -> bool:
    """Under calendar years, a row's leading blanks matter."""
    return sum(bool(re.search(r"(?:19|20)\d\d", cell)) for cell in header) > 1


def _at_tab_stops(row: Sequence[str], width: int) -> list[_Token]:
    tokens, place = [], 0
    for cell in row:
        if cell:
            tokens.append(_Token(place, place + len(cell), cell))
        place = (place + len(cell)) // width * width + width
    return tokens
