"""The column that says which money a table's amounts are in."""

from collections.abc import Sequence

import numpy as np

from xl_chainladder.inputs.tables import vocabulary
from xl_chainladder.inputs.tables.parts import Part, names_in
from xl_chainladder.inputs.tables.records import Records
from xl_chainladder.inputs.tables.roles import Roles
from xl_chainladder.inputs.tables.segments import Loaded


def currency_columns(roles: Roles) -> list[int]:
    """Several, if neither --by nor the plain heading says which the amounts are in."""
    found = roles.headings.matching(vocabulary.CURRENCY)
    found = [j for j in found if j in roles.by] or [j for j in found if j in roles.others]
    return [j for j in found if vocabulary.says(roles.headings.texts[j], "currency")] or found


def _warn_of_unused(records: Records, roles: Roles, loaded: Loaded) -> None:
    """A column such as Original currency may only say where the amounts came from."""
    for j in roles.headings.matching(".*(?:currency|ccy).*"):
        column = records.column(j)
        if j in roles.others and 1 < len(names_in(column.cells)[0]) < len(column.cells) / 2:
            loaded.file_warnings.append(
                f"{column.name}: was not used, so all amounts are taken to be in one currency; if "
                "they are not, head it Currency."
            )


def find_currencies(records: Records, roles: Roles, parts: Sequence[Part], loaded: Loaded) -> None:
    """Those of each segment's rows."""
    columns = [names_in(records.column(j).cells) for j in currency_columns(roles)]
    if not columns:
        _warn_of_unused(records, roles, loaded)
        return
    for segment, rows in parts:
        codes = {names[k].upper() for names, places in columns for k in np.unique(places[rows])}
        segment.currencies = sorted(codes - {""})
        if len(segment.currencies) > 1:
            segment.warn(
                f"adds up amounts in {' and '.join(segment.currencies)}; pass --by with the column "
                "of currencies."
            )
