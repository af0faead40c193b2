"""Rows as a DataFrame that has the same columns and types when there are none."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd


def frame(
    rows: Iterable[Sequence[Any]], words: str, figures: str = "", keys: int = 0
) -> pd.DataFrame:
    """Columns are named with spaces between. The first `keys` are the index."""
    names = words.split()
    table = pd.DataFrame(list(rows), columns=[*names, *figures.split()], dtype=object)
    table = table.astype(dict.fromkeys(figures.split(), float))
    return table.set_index(names[:keys]) if keys else table


def largest_first(table: pd.DataFrame, column: str) -> pd.DataFrame:
    return table.sort_values(column, key=lambda own: -own.abs(), kind="stable", ignore_index=True)
