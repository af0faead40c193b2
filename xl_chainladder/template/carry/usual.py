"""How far each origin would usually have moved since the review, judged by the origins before it.

Between yearly ages a pattern is only interpolated, which is too rough to fail a close on. This
month's triangle has each earlier origin at exactly these ages.
"""

import math
from typing import Any

from xl_chainladder.template.claims import Claims
from xl_chainladder.template.draft import Draft
from xl_chainladder.udfs.registry import Table

_FEWEST = 3
"""Earlier origins, below which their spread says nothing."""
_MARGIN = 1.5
"""What is allowed beyond the least and the most of them, in spreads."""

_Cells = dict[tuple[int, int], float]
"""By the month in which an origin starts, and its age in months."""


def _cells(starts: list[int], ages: list[float], rows: list[list[Any]]) -> _Cells:
    return {
        (start, round(age)): value
        for start, row in zip(starts, rows, strict=False)
        for age, value in zip(ages, row, strict=False)
        if isinstance(value, float) and not math.isnan(value)
    }


def usual_moves(claims: Claims, review: Draft, draft: Draft) -> Table:
    """For each origin of `draft`, the least and the most since `review`, in the book's own sign."""
    basis = "Incurred" if draft["UseIncurred"] else "Paid"
    triangle = claims.segment.triangles.get(basis.lower())
    if (
        triangle is None
        or draft["Ready"] is not True
        or review["UseIncurred"] != draft["UseIncurred"]
    ):
        return []
    calendar, sign, months = triangle.calendar, draft["BookSign"], round(draft["MonthsSinceBase"])
    now = _cells(list(calendar.starts), list(calendar.ages), triangle.values.tolist())
    then = _cells(review.starts, review.values("Ages"), [r[1:] for r in review.rows(basis)[1:]])
    whole = [
        own if isinstance(own, float) else 0.0
        for own in draft.values("BookSign*BaseUltimate/ElapsedNow")
    ]
    starts, rows = draft.starts, list[list[Any]]()
    for k, age in enumerate(map(round, draft.values("CloseAges"))):
        shares = [
            sign * (now[start, age] - then.get((start, age - months), 0.0)) / size
            for start, size in zip(starts[:k], whole, strict=False)
            if size > 0 and (start, age) in now and (age <= months or (start, age - months) in then)
        ]
        if len(shares) < _FEWEST:
            rows.append([None, None])
            continue
        margin = _MARGIN * (max(shares) - min(shares))
        # Its own ultimate may be a guess, or hold a large claim, so the last stands beside it.
        sizes = whole[k - 1 : k + 1]
        ends = [s * size for s in (min(shares) - margin, max(shares) + margin) for size in sizes]
        rows.append([min(ends), max(ends)])
    return rows
