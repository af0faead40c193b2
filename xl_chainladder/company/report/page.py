"""The report's page: a `Close`'s tables, added up and set in the template."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import jinja2
import pandas as pd

from xl_chainladder import __version__
from xl_chainladder.company.challenge import PRIOR_STEP, TAIL_STEP
from xl_chainladder.company.disclosures.assembly import MONTH, YEAR
from xl_chainladder.company.findings import THE_CLOSE
from xl_chainladder.company.judgements import ANSWER
from xl_chainladder.company.report import charts
from xl_chainladder.company.report.formats import day, number
from xl_chainladder.company.results.close import Close
from xl_chainladder.company.results.experience import with_averages
from xl_chainladder.company.results.opinions import INFLATION_STEP
from xl_chainladder.template.sheets.opening import PRIOR

_YEARS, _LINES = 10, 4
_SCALES = ("", ", in thousands", ", in millions", ", in billions")
_CAUSES = {
    "experience": "Claims experience",
    "assumptions": "Assumptions",
    "large": "Large claims",
    "event": "Events",
    "ceded": "Treaties",
}
_STEPS = {
    "opening": "Opening",
    "newly_earned": "Newly earned",
    "current": "Current year",
    "prior": "Prior years",
    "paid": "Paid",
    "exchange": "Exchange",
    "closing": "Closing",
}


def _rows(table: pd.DataFrame) -> dict[Any, dict[Any, Any]]:
    return dict(zip(table.index, table.to_dict("records"), strict=True))


def _summed(table: pd.DataFrame, level: str) -> pd.DataFrame:
    """A sum with an unknown is unknown."""
    unknown = table.isna().groupby(level=level, sort=False).any()
    return table.groupby(level=level, sort=False).sum().mask(unknown)


def _latest_years(years: Iterable[Any]) -> list[int]:
    return sorted({year for year in years if year != PRIOR})[-_YEARS:]


def _rolled(moves: pd.DataFrame, by: str) -> dict[str, dict[str, float]]:
    """With the change in estimates and the payments of the current and the prior years apart."""
    changed, is_prior = moves["experience"] + moves["assumptions"], moves["years"] == "prior"
    parts = {"current": changed * ~is_prior, "prior": changed * is_prior}
    parts |= {"paid_current": moves["paid"] * ~is_prior, "paid_prior": moves["paid"] * is_prior}
    return _rows(moves.assign(**parts).groupby(by, sort=False).sum(numeric_only=True))


def _period(close: Close, name: str, formats: Mapping[str, charts.Format]) -> dict[str, Any]:
    moves = close.movements[close.movements["period"] == name]
    views = _rolled(moves, "view")
    steps = {
        label: views["Net"][step] * (-1 if step == "paid" else 1)
        for step, label in _STEPS.items()
        if step != "exchange" or close.currency
    }
    chart, is_cut = charts.bridge(steps, formats["amount"], formats["change"])
    used = [view for view in ("Recoveries", "Ceded") if any(views[view].values())]
    return {
        "lines": _rolled(moves[moves["view"] == "Net"], "line"),
        "views": {view: views[view] for view in ("Gross", *used) if used},
        "net": views["Net"],
        "chart": chart,
        "is_cut": is_cut,
    }


def _causes(close: Close, lines: Mapping[str, Mapping[str, float]]) -> list[dict[str, Any]]:
    """The lines whose estimates changed most, with what was said of them."""
    changes = {line: own["current"] + own["prior"] for line, own in lines.items()}
    moved = (line for line in changes if round(changes[line], close.decimals))
    said = close.comments.groupby("line")["comment"].unique()
    causes = _rows(close.causes)
    return [
        {
            "line": line,
            "change": changes[line],
            "cause": _CAUSES[max(_CAUSES, key=lambda name: causes[line][name] * changes[line])],
            "said": " ".join(said.get(line, ())),
            **lines[line],
        }
        for line in sorted(moved, key=lambda line: -abs(changes[line]))[:_LINES]
    ]


def _loss_ratios(close: Close) -> dict[str, Any]:
    """A year's total is of the lines that have premium in it."""
    table = close.loss_ratios.dropna(subset="loss_ratio")
    if not (years := _latest_years(table.index.get_level_values("year"))):
        return {}
    totals = pd.DataFrame(index=years)
    for start in ("", "review_"):
        sums = table.dropna(subset=f"{start}loss_ratio").groupby(level="year", sort=False).sum()
        totals[f"{start}loss_ratio"] = sums[f"{start}ultimate"] / sums[f"{start}premium"]
    series = {"At the last review": totals["review_loss_ratio"], "Now": totals["loss_ratio"]}
    known = {name: own.tolist() for name, own in series.items() if own.notna().any()}
    lines: dict[str, dict[Any, Any]] = {}
    for (line, year), own in _rows(table).items():
        lines.setdefault(line, {})[year] = own
    chart = charts.pairs(years, known, partial(number, style=".0%"))
    return {"years": years, "lines": lines, "total": _rows(totals), "chart": chart}


def _emergence(close: Close, amount: charts.Format) -> dict[str, Any]:
    table = close.emergence
    if close.opened == close.valuation or table["expected_paid"].isna().all():
        return {}
    by_year = _summed(table.dropna(subset="expected_paid"), "year")
    years = _latest_years(by_year.index)
    own = by_year.reindex(years)
    series = {"Expected": own["expected_paid"].tolist(), "Actual": own["paid"].tolist()}
    return {
        "lines": _rows(_summed(table, "line")),
        "total": table.sum(skipna=False).to_dict(),
        "chart": charts.pairs(years, series, amount),
    }


def _counts(close: Close) -> dict[str, Any]:
    if (table := close.counts).empty:
        return {}
    by_year = with_averages(_summed(table, "year"))
    return {
        "lines": _rows(with_averages(_summed(table, "line"))),
        "years": _rows(by_year.reindex(_latest_years(by_year.index))),
        "total": _rows(with_averages(table.sum(skipna=False).to_frame().T))[0],
    }


def page_of(close: Close) -> str:
    styles = {"amount": f",.{close.decimals}f", "change": f"+,.{close.decimals}f"}
    styles |= {"count": ",.0f", "percent": ".1%", "points": "+.1f"}
    formats: dict[str, charts.Format] = {n: partial(number, style=s) for n, s in styles.items()}
    # Eight longer figures than this do not fit across a page.
    largest = abs(close.year_to_date.to_numpy()).max()
    power = sum(largest >= 1000**k for k in (3, 4, 5))
    for name in ("amount", "change"):
        formats[f"scaled_{name}"] = partial(number, style=styles[name], unit=1000**power)
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= formats | {"day": day, "records": lambda t: t.to_dict("records")}
    environment.filters["rows"] = _rows
    environment.tests["known"] = pd.notna
    environment.globals |= {"the_close": THE_CLOSE, "scale": _SCALES[power]}
    parts: dict[str, Any] = dict.fromkeys(("month", "year", "causes", "ratios", "emergence"))
    if not close.movements.empty:
        with charts.styled():
            parts["month"] = _period(close, MONTH, formats)
            if close.year_opened < close.opened:
                parts["year"] = _period(close, YEAR, formats)
            parts["ratios"] = _loss_ratios(close)
            parts["emergence"] = _emergence(close, formats["scaled_amount"])
        parts["causes"] = _causes(close, parts["month"]["lines"])
    return environment.get_template("report.html").render(
        close=close,
        counts=_counts(close),
        steps={"tail": TAIL_STEP, "prior": PRIOR_STEP, "inflation": INFLATION_STEP},
        answer=ANSWER,
        version=__version__,
        **parts,
    )
