"""The movements and the disclosures."""

import numpy as np
import pandas as pd

from xl_chainladder.company.closing import Closing
from xl_chainladder.company.disclosures import assembly
from xl_chainladder.company.disclosures import movements as m
from xl_chainladder.company.disclosures.assembly import MONTH, VIEWS, YEAR, Disclosures, in_view
from xl_chainladder.company.disclosures.year_ends import COLUMNS
from xl_chainladder.company.portfolio.state import CEDED, EVENT, LARGE
from xl_chainladder.company.results.frames import frame

_UNDISCOUNTED = [k for k in range(len(m.MOVES)) if k not in (m.UNWIND, m.RATE_CHANGE)]


def movements(found: Disclosures) -> pd.DataFrame:
    rows = (
        [period, view, line, years, *(figures[_UNDISCOUNTED].round(7) + 0.0)]
        for period in (MONTH, YEAR)
        for view in VIEWS
        for line, own in found.by("line", period).items()
        for years, figures in zip(m.YEARS, in_view(own, view)[m.RESERVE], strict=True)
    )
    return frame(rows, "period view line years", " ".join(m.MOVES[k] for k in _UNDISCOUNTED))


def causes(closing: Closing) -> pd.DataFrame:
    """Whatever a line's parts and treaties do not explain is its workbooks'."""
    names, found = ["experience", "assumptions", LARGE, EVENT, CEDED], {}
    for line, own in closing.disclosures.by("line", MONTH).items():
        changes = in_view(own, "Net")[m.RESERVE].sum(axis=0)[[m.EXPERIENCE, m.ASSUMPTIONS]]
        found[line] = np.append(changes, [0.0] * 3)
    reported = closing.settings.reporting.now
    for row, weight in zip(closing.rows, closing.summary.values("NetWeight"), strict=True):
        if row.owner and weight:
            changes = weight * row.rate * np.array([row.total(name) for name in names[:2]])
            found[reported[row.owner].line][:2] -= changes
            found[reported[row.owner].line][names.index(row.part)] += changes.sum()
    rows = ([line, *own.round(7) + 0.0] for line, own in found.items())
    return frame(rows, "line", " ".join(names), keys=1)


def year_to_date(found: Disclosures) -> pd.DataFrame:
    own = found.year_to_date()
    return pd.DataFrame(list(own.values()), list(own))[list(assembly.YEAR_TO_DATE)]


def liability(found: Disclosures, period: str) -> pd.DataFrame:
    own = found.liability(period)
    index = pd.MultiIndex.from_tuples(own, names=["side", "measure"])
    return pd.DataFrame(list(own.values()), index)[list(assembly.LIABILITY)]


def triangles(found: Disclosures) -> pd.DataFrame:
    index = frame((row[:3] for row in found.triangles), "line triangle year", keys=3).index
    return pd.DataFrame([row[3] for row in found.triangles], index, list(COLUMNS), float)
