"""The results of ``xl-chainladder reserve`` as a table, CSV or JSON."""

import csv
import io
import json
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from xl_chainladder.core.arrays import Floats
from xl_chainladder.inputs.tables.segments import Loaded, Segment
from xl_chainladder.printing import aligned, escape_csv_formula, printable

_KINDS = {"listing": "Listing", "loss run": "Loss run", "long": "Long table", "wide": "Triangle"}


class Result(NamedTuple):
    segment: Segment
    origins: Sequence[Any]
    ages: Sequence[Any]
    factors: Floats
    """A row for each method."""
    tails: Floats | None
    """Each method's, if a tail was asked for."""
    amounts: Floats
    """Rows of the latest values, each method's ultimates, then each method's reserves."""
    totals: Floats


class Report(NamedTuple):
    results: Sequence[Result]
    methods: Sequence[str]
    by: Sequence[str]
    loaded: Loaded
    earned: bool
    left_out: int
    """How many segments have no result."""

    @property
    def rows_of(self) -> dict[str, list[int]]:
        """Where each item has its figure for each method, in a result's amounts."""
        count = len(self.methods)
        ultimates = list(range(1, count + 1))
        return {
            "latest": [0] * count,
            "ultimate": ultimates,
            "reserve": [row + count for row in ultimates],
        }

    @property
    def summed(self) -> list[Result]:
        """Without any segment that is itself a total of the others."""
        return [r for r in self.results if not r.segment.is_total] or list(self.results)

    @property
    def grand_total(self) -> Floats:
        return np.sum([result.totals for result in self.summed], axis=0)


def _plain(values: Floats) -> Any:
    return np.where(np.isfinite(values), values + 0.0, np.array(None)).tolist()


def as_json(report: Report, total: bool) -> str:
    def by_method(values: Floats) -> dict[str, Any]:
        return dict(zip(report.methods, _plain(values), strict=True))

    def amounts(values: Floats) -> dict[str, Any]:
        return {
            "latest": _plain(values[0]),
            "ultimates": by_method(values[report.rows_of["ultimate"]]),
            "reserves": by_method(values[report.rows_of["reserve"]]),
        }

    segments = [
        {
            "segment": dict(zip(report.by, result.segment.key, strict=True)),
            "origins": result.origins,
            "ages": result.ages,
            "factors": by_method(result.factors),
            **amounts(result.amounts),
            "total": amounts(result.totals),
            **({} if result.tails is None else {"tail": by_method(result.tails)}),
        }
        for result in report.results
    ]
    valuation = report.loaded.valuation
    whole: dict[str, Any] = {"valuation": valuation and valuation.isoformat(), "segments": segments}
    if total:
        whole["total"] = None if report.left_out else amounts(report.grand_total)
    return json.dumps(whole, indent=2, allow_nan=False)


def _total_rows(report: Report, totals: Floats, prefix: str) -> Iterator[list[Any]]:
    for item, rows in report.rows_of.items():
        yield [f"{prefix}_{item}", None, None, *_plain(totals[rows])]


def _csv_rows(report: Report, result: Result) -> Iterator[list[Any]]:
    for age, factors in zip(result.ages, _plain(result.factors.T), strict=False):
        yield ["factor", None, age, *factors]
    if result.tails is not None:
        yield ["tail", None, result.ages[-1], *_plain(result.tails)]
    for item, rows in report.rows_of.items():
        for origin, values in zip(result.origins, _plain(result.amounts[rows].T), strict=True):
            yield [item, origin, None, *values]
    yield from _total_rows(report, result.totals, "total")


def as_csv(report: Report, total: bool) -> str:
    rows: list[list[Any]] = [[*report.by, "item", "origin", "age", *report.methods]]
    for result in report.results:
        rows += ([*result.segment.key, *row] for row in _csv_rows(report, result))
    if total:
        totals = report.grand_total * (np.nan if report.left_out else 1)
        rows += (
            [None] * len(report.by) + row for row in _total_rows(report, totals, "grand_total")
        )
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(escape_csv_formula, row) for row in rows)
    return text.getvalue()


def _row(label: Any, values: Floats, style: str) -> list[str]:
    return [printable(label), *("" if np.isnan(x) else format(x, style) for x in values)]


def _factor_table(report: Report, result: Result) -> str:
    rows = [
        _row(f"{age} to {later}", factors, ".4f")
        for age, later, factors in zip(result.ages, result.ages[1:], result.factors.T, strict=False)
    ]
    if result.tails is not None:
        rows.append(_row("Tail", result.tails, ".4f"))
    return aligned([["Age", *(f"{method} factor" for method in report.methods)], *rows])


def _amount_table(report: Report, corner: str, labels: Sequence[Any], lines: Floats) -> str:
    by_vwa, by_vwga = report.rows_of["reserve"][:2]
    lines = np.column_stack([lines, lines[:, by_vwga] - lines[:, by_vwa]])
    style = "z,.0f" if np.nanmax(np.abs(lines)) >= 10_000 else "z,.2f"
    names = (f"{method} {item}" for item in ("ultimate", "reserve") for method in report.methods)
    rows = (_row(label, line, style) for label, line in zip(labels, lines, strict=True))
    return aligned([[corner, "Latest", *names, "VWGA - VWA"], *rows])


def _basis(report: Report) -> Iterator[str]:
    loaded = report.loaded
    if loaded.columns:
        used = (f"{role}: {heading.lower()}" for role, heading in loaded.columns.items())
        as_at = f" at {loaded.valuation}" if loaded.valuation else ""
        yield printable(f"{_KINDS[loaded.layout]}{as_at} ({'; '.join(used)})")
    if report.earned:
        yield "Ultimates and reserves are for the part of each origin period that has passed."


def _grand_total(report: Report) -> str:
    names = [" ".join(result.segment.key) for result in report.summed]
    label = f"Total, {report.left_out} left out" if report.left_out else "Grand total"
    lines = np.vstack([*(result.totals for result in report.summed), report.grand_total])
    return _amount_table(report, "Segment", [*names, label], lines)


def as_text(report: Report) -> str:
    blocks = list(_basis(report))
    for result in report.results:
        segment = result.segment
        if report.by:
            names = zip(report.by, segment.key, strict=True)
            blocks.append(printable("; ".join(f"{column}: {name}" for column, name in names)))
        if segment.later:
            blocks.append(f"Factors at {segment.valuation}; latest values at {segment.as_at}.")
        lines = np.vstack([result.amounts.T, result.totals])
        blocks.append(_factor_table(report, result))
        blocks.append(_amount_table(report, "Origin", [*result.origins, "Total"], lines))
    if len(report.results) > 1:
        blocks.append(_grand_total(report))
    return "\n\n".join(blocks)
