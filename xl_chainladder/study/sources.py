"""Datasets from files laid out as the CAS publishes them: a row for each company, year and lag."""

import dataclasses
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from xl_chainladder.core.arrays import Floats, Ints
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.cells.grid import Grid, scan
from xl_chainladder.inputs.cells.kinds import DASH, NOT_AVAILABLE
from xl_chainladder.inputs.cells.numerals import tidy
from xl_chainladder.inputs.cells.words import is_total
from xl_chainladder.inputs.formats.table import open_table
from xl_chainladder.inputs.tables.headings import plain
from xl_chainladder.schedule_p import BASES, LINES, Datasets
from xl_chainladder.study.comparison import POOLED

MOST_YEARS = 50
MOST_DATASETS = 5000
_LEAST_SIZE = 3
_TITLE_ROWS = 50
_LARGEST_AMOUNT = 1e18

# The older release marks each amount with its part of Schedule P.
_PARTS = dict(zip(("c", "f2", "b", "d", "r1", "h1"), LINES, strict=True))
_PART = f"(?P<part>{'|'.join(_PARTS)})?"
_HEADINGS = {
    "GRCODE": re.compile("grcode"),
    "AccidentYear": re.compile("accidentyear"),
    "DevelopmentLag": re.compile("developmentlag"),
    "CumPaidLoss": re.compile(f"cumpaidloss{_PART}"),
    "IncurredLosses": re.compile(f"incur(?:red)?loss(?:es)?{_PART}"),
    "GRNAME": re.compile("grname"),
    "LOB": re.compile("lob"),
    "BulkLoss": re.compile(f"bulkloss{_PART}"),
    "EarnedPremNet": re.compile(f"earnedpremnet{_PART}"),
}
_NEEDED = tuple(_HEADINGS)[:5]
_FOR_FORECAST = tuple(_HEADINGS)[-2:]


class Format(NamedTuple):
    """How the files are written, where they do not show it themselves."""

    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None


class _Records(NamedTuple):
    """An entry for each row of data."""

    files: NDArray[np.object_]
    rows: Ints
    lines: NDArray[np.str_]
    names: NDArray[np.object_]
    numbers: Floats
    """The columns of `_NEEDED`, then of `_FOR_FORECAST`."""


def _header(rows: Sequence[Sequence[Any]], name: str) -> tuple[int, dict[str, int]]:
    """The row of headings, and the column of each that it has."""
    matches = [
        [
            (key, j)
            for j, text in enumerate(map(plain, row))
            for key, spelling in _HEADINGS.items()
            if spelling.fullmatch(text)
        ]
        for row in rows[:_TITLE_ROWS]
    ]
    top = max(range(len(matches)), key=lambda i: len(matches[i]))
    columns = dict(matches[top])
    if missing := [key for key in _NEEDED if key not in columns]:
        raise ReservingError(
            f"{name}: has no column headed {missing[0]}; give the CAS's {', '.join(_NEEDED)}."
        )
    for key, j in matches[top]:
        if columns[key] != j and key not in _FOR_FORECAST:
            raise ReservingError(
                f"{name}: columns {j + 1} and {columns[key] + 1} are both {key}; keep one."
            )
    return top, {
        key: j for key, j in columns.items() if [k for k, _ in matches[top]].count(key) == 1
    }


def _line_name(text: str) -> str:
    """One spelling for the ways in which a line's name gets typed."""
    return tidy(unicodedata.normalize("NFKC", text)).lower().rstrip(". ")[:100]


def _line_of_file(path: Path, paid_heading: str) -> str:
    """The line that the headings' suffix shows, or the file's name holds; else the name itself."""
    match = _HEADINGS["CumPaidLoss"].fullmatch(plain(paid_heading))
    if match and match["part"]:
        return _PARTS[match["part"]]
    named = [line for line in LINES if line in plain(path.stem)]
    return named[0] if len(named) == 1 else path.stem


def _numbers(grid: Grid, decimal: str | None) -> Floats:
    """The columns of `_NEEDED`. A blank or #N/A amount is a missing cell, and a dash is nil."""
    grid.refuse(grid.kinds > NOT_AVAILABLE, "is not a number; correct it")
    numbers = grid.settled(decimal, "pass --decimal point or --decimal comma")
    grid.refuse(np.abs(numbers) > _LARGEST_AMOUNT, "is too large; correct it")
    keys = numbers[:, :3]
    whole = (keys == np.floor(keys)) & (keys >= 0) & (grid.kinds[:, :3] != DASH)
    grid.refuse(~whole, "is not a company code, year or lag; give a whole number")
    lags = (np.arange(3) == 2) & ((keys < 1) | (keys > MOST_YEARS))
    grid.refuse(lags, f"is not a lag; count years from 1, to {MOST_YEARS} at most")
    return numbers


def _optional(cells: Sequence[Any], decimal: str | None) -> Floats:
    """Amounts that only the forecast needs. One that cannot be read is missing, not an error."""
    grid = scan([[cell] for cell in cells], "")
    try:
        numbers = grid.settled(decimal)[:, 0]
    except ReservingError:
        return np.full(len(cells), np.nan)
    readable = (grid.kinds[:, 0] <= DASH) & (np.abs(numbers) <= _LARGEST_AMOUNT)
    return np.where(readable, numbers, np.nan)


def _read(path: Path, written: Format) -> _Records:
    table = open_table(path, written.sheet, None, written.encoding, written.delimiter).rows
    top, columns = _header(table, path.name)
    code, year, lag, paid, incurred = wanted = [columns[key] for key in _NEEDED]

    def is_data(row: Sequence[Any]) -> bool:
        if str(row[year]).strip() and str(row[lag]).strip():
            return True
        is_note = not any(str(row[j]).strip() for j in (year, lag, paid, incurred))
        return not (is_note or any(map(is_total, row[: code + 1])))

    places = [i for i in range(top + 1, len(table)) if is_data(table[i])]
    if places and not any(re.search(r"\d", str(table[places[0]][j])) for j in (code, year, lag)):
        del places[0]  # A row of units under the headings.
    if not places:
        raise ReservingError(f"{path.name}: has headings but no rows; give a file with data.")
    grid = scan([[table[i][j] for j in wanted] for i in places], path.name)
    grid = dataclasses.replace(grid, rows=np.array(places), columns=np.array(wanted))
    numbers = _numbers(grid, written.decimal)

    def texts(key: str, otherwise: str) -> list[str]:
        if key not in columns:
            return [otherwise] * len(places)
        return [str(table[i][columns[key]]) for i in places]

    optional = (
        _optional([table[i][columns[key]] for i in places], written.decimal)
        if key in columns
        else np.full(len(places), np.nan)
        for key in _FOR_FORECAST
    )
    spelled = texts("LOB", _line_of_file(path, table[top][paid]))
    known = {text: _line_name(text) for text in set(spelled)}
    lines = np.array([known[text] for text in spelled])
    if (unnamed := np.isin(lines, ("", POOLED))).any():
        raise ReservingError(
            f"{path.name}: row {places[unnamed.argmax()] + 1} has a line that is blank or "
            f"{POOLED!r}; name its line of business in a LOB column."
        )
    return _Records(
        np.full(len(places), path.name, dtype=object),
        np.array(places) + 1,
        lines,
        np.array(texts("GRNAME", ""), dtype=object),
        np.column_stack([numbers, *optional]),
    )


def _files(paths: Sequence[Path]) -> list[Path]:
    files = []
    for path in paths:
        found = [path]
        if path.is_dir():
            found = sorted(
                p for p in path.iterdir() if p.suffix.lower() == ".csv" and p.name[0] != "."
            )
        if not found:
            raise ReservingError(f"{path}: holds no .csv file; name the files themselves.")
        files += found
    return files


def _refuse_repeats(records: _Records, cells: Ints) -> None:
    order = cells.argsort(kind="stable")
    repeats = np.flatnonzero(np.diff(cells[order]) == 0)
    if repeats.size:
        one, other = order[repeats[0] : repeats[0] + 2]
        code, year, lag = records.numbers[one, :3].astype(np.int64)
        raise ReservingError(
            f"{records.files[other]}: row {records.rows[other]} repeats {records.lines[one]} "
            f"company {code}, year {year}, lag {lag} from row {records.rows[one]} of "
            f"{records.files[one]}; remove one, or tell lines apart with a LOB column."
        )


def _refuse_mixed_releases(parts: Sequence[_Records]) -> None:
    early = min(parts, key=lambda part: part.numbers[:, 1].max())
    late = max(parts, key=lambda part: part.numbers[:, 1].min())
    if early.numbers[:, 1].max() < late.numbers[:, 1].min():
        raise ReservingError(
            f"--data: {early.files[0]} and {late.files[0]} share no accident year; study one "
            "period at a time."
        )


def read(paths: Sequence[Path], written: Format) -> Datasets:
    """The datasets in files, or in the CSV files of folders.

    With more lags than accident years, the later lags are dropped: no fit could reach them.
    """
    parts = [_read(path, written) for path in _files(paths)]
    _refuse_mixed_releases(parts)
    records = _Records(*map(np.concatenate, zip(*parts, strict=True)))
    codes, years, lags = records.numbers[:, :3].astype(np.int64).T
    origins, ages = int(np.ptp(years)) + 1, int(lags.max())
    if not _LEAST_SIZE <= origins <= MOST_YEARS or ages < _LEAST_SIZE:
        raise ReservingError(
            f"--data: has accident years {years.min()} to {years.max()} and lags to {ages}; give "
            f"{_LEAST_SIZE} to {MOST_YEARS} of each."
        )
    names, line = np.unique(records.lines, return_inverse=True)
    rank = np.array([LINES.index(n) if n in LINES else len(LINES) + i for i, n in enumerate(names)])
    keys = np.column_stack([rank[line], codes])
    _, first, dataset = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    if len(first) > MOST_DATASETS:
        raise ReservingError(
            f"--data: holds {len(first):,} datasets, past the limit of {MOST_DATASETS:,}; study "
            "fewer lines at a time."
        )
    shape, cells = (len(first), origins, ages), (dataset.ravel(), years - years.min(), lags - 1)
    _refuse_repeats(records, np.ravel_multi_index(cells, shape))
    squares = np.full((*shape, len(BASES) + len(_FOR_FORECAST)), np.nan)
    squares[cells] = records.numbers[:, 3:]
    paid, incurred, bulk, premium = np.moveaxis(squares[..., :origins, :], -1, 0).copy()
    optional = {"premium": premium, "reported": incurred - bulk}
    return Datasets(
        int(years.min()),
        records.lines[first],
        codes[first],
        np.array([tidy(name)[:255] for name in records.names[first]]),
        {"paid": paid, "incurred": incurred}
        | {name: values for name, values in optional.items() if not np.isnan(values).all()},
    )
