"""A long column of numbers, some or all of them stored as text."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from xl_chainladder.core.arrays import Floats
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.cells.kinds import DASH, classify, distinct_of
from xl_chainladder.inputs.cells.numerals import plain_signs, readings, settle, tidy

_SHAPE = str.maketrans("23456789", "11111111")
_PLAIN = b"0123456789.-\n"
_NOT_DIGITS = bytes(byte for byte in range(256) if byte not in b"0123456789\n")
_ONLY_A_POINT = re.compile(r"\.(?!\d{3}(?!\d))")


def _plain(texts: Sequence[str], joined: str, decimal: str | None) -> Floats | None:
    """The values of texts such as "-1234.5", if there are no others and the point is certain."""
    if joined.encode(errors="replace").translate(None, _PLAIN):
        return None
    if "." in joined and (decimal == "," or not (decimal or _ONLY_A_POINT.search(joined))):
        return None
    try:
        filled = [text or "nan" for text in texts] if "" in texts else texts
        values = np.fromiter(map(float, filled), np.float64, len(texts))
    except ValueError:
        return None
    return None if np.isinf(values).any() else values


def _not_a_number(where: str) -> ReservingError:
    return ReservingError(f"{where} is not a number; correct it, or enter 0.")


def _of_texts(
    texts: Sequence[str],
    others: Floats,
    describe: Callable[[int], str],
    decimal: str | None,
    cure: str,
) -> Floats:
    """Texts that differ only in their non-zero digits share a sign, a scale and any doubt.

    So one text of each such shape is read in full, and the rest need only their digits.
    """
    joined = "\n".join(texts)
    if (plain := _plain(texts, joined, decimal)) is not None:
        return plain
    joined = plain_signs(joined)
    by_shape = joined.count("\n") == len(texts) - 1 and not re.search(r"[eE][-+]?\d", joined)
    places = distinct_of(joined.translate(_SHAPE).split("\n") if by_shape else texts)[1]
    firsts = np.flatnonzero(np.diff(np.maximum.accumulate(places), prepend=-1))
    values = np.empty(len(firsts))
    numerals, found = [], []
    for k, i in enumerate(firsts.tolist()):
        if number := readings(tidy(texts[i])):
            numerals.append(k)
            found.append(number)
        else:
            kind, values[k] = classify(texts[i])
            if kind > DASH:
                raise _not_a_number(describe(i))
    values[numerals] = settle(found, others, lambda k: describe(firsts[numerals[k]]), decimal, cure)
    if not by_shape:
        return values[places]
    bare = b"0" + joined.encode(errors="replace").translate(None, _NOT_DIGITS)
    digits = np.fromiter(map(float, bare.replace(b"\n", b" 0").split()), np.float64, len(texts))
    sizes = np.abs(values)
    scales = np.divide(digits[firsts], sizes, out=np.ones(len(sizes)), where=sizes > 0)
    return np.sign(values)[places] * digits / (10 ** np.log10(scales).round())[places]


def read_amounts(
    cells: Sequence[Any],
    describe: Callable[[int], str],
    decimal: str | None = None,
    cure: str = "store it as a number",
) -> Floats:
    """The numbers, with NaN for a blank and 0 for a dash. `describe` names cell i in an error."""
    types = set(map(type, cells))
    if types == {str}:
        return _of_texts(cells, np.empty(0), describe, decimal, cure)
    numbers, texts = list(cells), []
    if not types <= {float, type(None)}:
        for i, cell in enumerate(cells):
            if isinstance(cell, str):
                texts.append(i)
                numbers[i] = None
            # Only a negative integer can be an error code, and only a huge one can overflow.
            elif type(cell) is not float and not (type(cell) is int and -2e9 < cell < 1e300):
                kind, numbers[i] = classify(cell)
                if kind > DASH:
                    raise _not_a_number(describe(i))
    values = np.array(numbers, dtype=np.float64)
    if np.isinf(values).any():
        raise _not_a_number(describe(int(np.isinf(values).argmax())))
    if texts:
        values[texts] = _of_texts(
            [cells[i] for i in texts],
            values[~np.isnan(values)],
            lambda k: describe(texts[k]),
            decimal,
            cure,
        )
    return values
