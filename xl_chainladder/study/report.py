"""The whole study, as plain values."""

from collections.abc import Sequence
from typing import NamedTuple

from xl_chainladder.core.arrays import as_choice
from xl_chainladder.core.development.estimators import ESTIMATORS
from xl_chainladder.errors import ReservingError
from xl_chainladder.schedule_p import Datasets
from xl_chainladder.study import beyond, forecasts
from xl_chainladder.study.comparison import Report, Scores, by_line, compare, lines_of, score
from xl_chainladder.study.selection import RULES, Selection, select

BUNDLED = "CAS Loss Reserving Database, December 2025 release"


class Study(NamedTuple):
    report: Report
    selection: Selection
    scores: Scores


def method_keys(words: Sequence[str]) -> list[str]:
    """Estimators' names in lower case, the baseline first. One alone is compared with VWA."""
    parts = (part for word in words for part in word.split(",") if part.strip())
    names = list(dict.fromkeys(as_choice(part, "--methods", ESTIMATORS).lower() for part in parts))
    if names in ([], ["vwa"]):
        raise ReservingError("--methods: names nothing to compare with VWA; try VWA,VWGA,HUBER.")
    return names if len(names) > 1 else ["vwa", *names]


def _selection(data: Datasets, chosen: Selection) -> Report:
    kept = chosen.retained
    return {
        "datasets": len(data.codes),
        "retained": len(kept.codes),
        "companies": len(set(kept.codes.tolist())),
        "excluded": {
            rule: {basis: len(lost.codes) for basis, lost in by_basis.items()}
            for rule, by_basis in chosen.excluded.items()
        },
        "codes": {line: sorted(kept.codes[kept.lines == line].tolist()) for line in lines_of(kept)},
    }


def run(data: Datasets, methods: Sequence[str] = ("vwa", "vwga"), source: str = BUNDLED) -> Study:
    """Select among `data`, and compare each later one of `methods` with the first."""
    chosen = select(data)
    selection, kept = _selection(data, chosen), chosen.retained
    origins, ages = data.squares["paid"].shape[-2:]
    years = [data.first_year, data.first_year + origins - 1]
    if not kept.codes.size:
        counts = {RULES[rule].title: sum(n.values()) for rule, n in selection["excluded"].items()}
        lost = ", ".join(f"{title}: {count}" for title, count in counts.items() if count)
        raise ReservingError(
            f"--data: no dataset passes the selection rules ({lost}); give complete squares, with "
            f"lags 1 to {ages} of every accident year from {years[0]} to {years[1]}."
        )
    scores = score(kept, methods)
    baseline, *candidates = methods
    comparisons = {candidate: compare(scores, candidate, baseline) for candidate in candidates}
    report = {
        "source": source,
        "accident_years": years,
        "ages": ages,
        "methods": list(methods),
        "selection": selection,
        "metrics": {
            basis: {
                metric: {method: by_line(kept, values) for method, values in by_method.items()}
                for metric, by_method in by_metric.items()
            }
            for basis, by_metric in scores.items()
        },
        **comparisons[candidates[0]],
        "comparisons": comparisons,
        "credibility": beyond.blend(data, kept),
        "range": beyond.reserve_range(kept),
        "forecast": forecasts.forecast(data, kept),
    }
    return Study(report, chosen, scores)
