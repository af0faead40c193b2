"""A file as one triangle, for the Python functions."""

import os
import re
import warnings
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.files.loading import load_triangles
from xl_chainladder.inputs.offers import FLAG, flag_of, flags_in
from xl_chainladder.inputs.tables.options import Options
from xl_chainladder.inputs.tables.parts import listed_keys
from xl_chainladder.inputs.triangles.triangle import Triangle

_KEYWORDS = {flag_of(field.name): field.name for field in fields(Options)}


def in_keywords(message: str, keywords: Mapping[str, str] = _KEYWORDS) -> str:
    """A message about a command's flags, as one about the keywords that stand for them.

    >>> in_keywords('pass `--value "Paid claims" --sum-duplicates`, or leave out --by')
    "pass `value='Paid claims', sum_duplicates=True`, or leave out by"
    """

    def spelled(found: re.Match[str]) -> str:
        if not found[1]:
            return keywords.get(found[0], found[0])
        given = (f"{keywords.get(flag, flag)}={value!r}" for flag, value in flags_in(found[1]))
        return f"`{', '.join(given)}`"

    return re.sub(rf"`(--[^`]+)`|{FLAG}", spelled, message)


def read(path: str | os.PathLike[str], value: str | None = None, **options: Any) -> Triangle:
    """The cumulative triangle in a file, which any function takes with its labels and periods.

    The file is whatever ``xl-chainladder reserve`` reads, and the keywords are that command's
    flags for reading, as in ``read("claims.csv", "Paid", by="Line", segment="Motor", grain="YQ")``.
    `value` names the column of amounts, or one triangle of several. With `outstanding`, the result
    is incurred: those amounts and the case reserves. Each doubt is a `UserWarning`.
    """
    if unknown := sorted(options.keys() - _KEYWORDS.values()):
        names = ", ".join(_KEYWORDS.values())
        raise TypeError(f"read() has no keyword {unknown[0]!r}; it takes {names}")
    try:
        loaded = load_triangles(path, Options(value=value, **options))
    except ReservingError as error:
        raise ReservingError(in_keywords(str(error))) from None
    segment, *others = loaded.segments
    if others:
        names = listed_keys([segment.key for segment in loaded.segments])
        raise ReservingError(f"segment: the file has several; name one of {names}.")
    for line in loaded.warnings:
        warnings.warn(in_keywords(line), stacklevel=2)
    (triangle,) = segment.current.values()
    return triangle
