"""The warnings about a triangle that has been read, given what its heading or title says it is."""

import datetime as dt

import numpy as np

from xl_chainladder.core.months import month_index
from xl_chainladder.inputs.files.sheet_tables import are_factors
from xl_chainladder.inputs.tables import vocabulary
from xl_chainladder.inputs.tables.options import Options
from xl_chainladder.inputs.tables.segments import Loaded, Segment
from xl_chainladder.inputs.triangles import findings, regrain
from xl_chainladder.inputs.triangles.triangle import Triangle

_WORKBOOK_HEEDS = ("Part period", "Short diagonal")
_OF_FACTORS = ("SUMS differs", "No pairs", "Outlier", "Pair left out")
NOTHING_TO_RESERVE = "nothing to reserve"
LIKE_FACTORS = "looks like factors"
_CASE_RESERVES = "case reserves"
_CLAIMS = (*vocabulary.MEASURES["paid"], *vocabulary.MEASURES["incurred"])
"""Beside these words, case reserves are only a part: "Paid and outstanding"."""
_IF_MOVEMENTS = "if they are, pass --incremental"


def _no_movements(heading: str) -> str:
    """What a heading says that its values are, if that rules out movements."""
    if vocabulary.says(heading, vocabulary.MOVEMENT):
        return ""
    is_claims = any(vocabulary.says(heading, words) for words in _CLAIMS)
    if vocabulary.says(heading, vocabulary.BALANCES) and not is_claims:
        return _CASE_RESERVES
    kinds = {"cumulative": vocabulary.RUNNING_TOTAL, "factors": vocabulary.FACTORS}
    return next((kind for kind, words in kinds.items() if vocabulary.says(heading, words)), "")


def _of_heading(heading: str, kind: str, is_summed: bool) -> str:
    if kind == _CASE_RESERVES:
        balances = "balances" + " that cannot be added up by age" * is_summed
        return (
            f"is headed {heading!r}, and case reserves are {balances}, so the result is no "
            "reserve; develop paid, or add these to it with --outstanding."
        )
    if kind == "cumulative" and is_summed:
        return f"is headed {heading!r}, but its values were added up; leave out --incremental."
    return ""


def _of_triangle(
    segment: Segment, measure: str, loaded: Loaded, options: Options, earned: bool, square: str
) -> None:
    triangle, column = segment.current[measure], loaded.columns.get(measure, "")
    name = f"{segment.name}, {measure}" if len(segment.triangles) > 1 else segment.name
    heading = triangle.title or options.sheet or "" if loaded.layout == "wide" else column
    # Paid and case reserves that have been added are incurred, whatever their headings.
    kind = "" if " + " in column else _no_movements(heading)
    is_listing = loaded.layout == "listing"
    if doubt := _of_heading(heading, kind, options.incremental and not is_listing):
        segment.warnings.append(f"{name}: {doubt}")
    may_fall = measure == "incurred" or any(
        vocabulary.says(heading, pattern) for pattern in vocabulary.MEASURES["incurred"]
    )
    unwanted = (*_WORKBOOK_HEEDS * earned, *["Looks incremental"] * (kind == _CASE_RESERVES))
    found = [f for f in findings.findings(triangle, not may_fall) if f.item not in unwanted]
    is_said = loaded.layout == "long" and vocabulary.says(heading, vocabulary.INCREMENTAL)
    items = {finding.item for finding in found}
    is_like_factors = "Looks incremental" in items and are_factors(triangle.values.tolist())
    if is_like_factors:
        falling = "they are more like factors, so give the amounts"
    elif is_listing or options.incremental or is_said:
        falling = "check their signs"
    elif kind:
        falling = f"they are headed as {kind}, so check them"
    else:
        # Movements can be added up only from the first age.
        falling = "check them" if np.isnan(triangle.values[0, 0]) else _IF_MOVEMENTS
    could_be_movements = "Looks incremental" in items and falling == _IF_MOVEMENTS
    segment.cautions += [
        *[_CASE_RESERVES] * (kind == _CASE_RESERVES),
        *["add --incremental if it holds movements"] * could_be_movements,
        *[NOTHING_TO_RESERVE] * ("Complete" in items),
        *[LIKE_FACTORS] * is_like_factors,
    ]
    lines = findings.warnings(found, {"Looks incremental": falling, "Complete": square})
    segment.warnings += (f"{name}: {line}" for line in lines)
    of_factors = findings.warnings(finding for finding in found if finding.item in _OF_FACTORS)
    segment.of_factors |= {f"{name}: {line}" for line in of_factors}


def _firsts(loaded: Loaded) -> dict[Segment, Triangle]:
    return {own: next(iter(own.current.values())) for own in loaded.segments if own.triangles}


def triangle_date(loaded: Loaded) -> dt.date | None:
    """The valuation that makes triangles of a file's squares. It is one for all the segments."""
    dates = map(regrain.newest_origin_date, _firsts(loaded).values())
    return max(filter(None, dates), default=None)


def warn(loaded: Loaded, name: str, options: Options, earned: bool) -> None:
    """List the doubts about each triangle of claims, and about figures dated after this month."""
    firsts, date = _firsts(loaded), triangle_date(loaded)
    for segment, first in firsts.items():
        square = findings.square_cure(first, date, "pass `--valuation {}`")
        with segment.reading():
            for measure in (measure for measure in segment.current if measure != "premium"):
                _of_triangle(segment, measure, loaded, options, earned, square)
    last = max(filter(None, (own.calendar.valuation for own in firsts.values())), default=None)
    # A close that is given its date may be a rehearsal of one to come.
    is_meant = earned and options.valuation
    if last and month_index(last) > month_index(dt.date.today()) and not is_meant:
        loaded.file_warnings.append(
            f"{name}: its latest figures are dated {last}, in the future; if they are projected, "
            "pass --valuation with the date of the last that are known, or else check the labels."
        )
