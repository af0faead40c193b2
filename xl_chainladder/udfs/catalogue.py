"""Each formula's help, read from its signature and docstring.

This is the one source of the VBA wrappers, the Function Wizard's text, the reference page and
the workbook's function list. A docstring has a summary line, optional paragraphs, and the sections
``Args:``, ``Returns:`` and ``Example:``. An argument that many formulas share is described once,
in `COMMON`. The first line of the module's docstring names the formula's group.
"""

import inspect
import re
import sys
import textwrap
from collections.abc import Callable
from dataclasses import dataclass

from xl_chainladder.udfs.registry import FORMULAS, Table

GROUPS = (
    "Factors and projection",
    "Scores and backtests",
    "Data",
    "The close",
    "Uncertainty",
    "Forecast",
    "More methods",
)

COMMON = {
    "triangle": "Cumulative values, origins down and ages across, with or without labels.",
    "method": "VWA (default), VWGA, HUBER, SIMPLE, GEOMETRIC, MEDIAN, REGRESSION, SUMS, or your "
    "own age-to-age factors.",
    "tail": "Factor from the last age to ultimate. Default 1.",
    "last_n": "Use only the latest n ratios of each column: one number, or one per column.",
    "exclude": "Range laid over the ratio triangle; any mark (x, 1, TRUE) drops that ratio.",
    "trend": "Yearly growth of losses per unit of exposure: one rate, such as 0.03, or the rise "
    "into each calendar year of the origins, oldest first whatever their order. Default 0.",
    "drop_high": "How many of the highest ratios to drop from each column.",
    "drop_low": "How many of the lowest ratios to drop from each column.",
}


@dataclass(frozen=True)
class Argument:
    name: str
    optional: bool
    text: str


@dataclass(frozen=True)
class Entry:
    name: str
    group: str
    summary: str
    details: tuple[str, ...]
    arguments: tuple[Argument, ...]
    returns: str
    example: str

    @property
    def syntax(self) -> str:
        """The call as Excel's help writes it: ``CL_CDF(factors, [tail])``."""
        names = (f"[{a.name}]" if a.optional else a.name for a in self.arguments)
        return f"{self.name}({', '.join(names)})"


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _entry(function: Callable[..., Table]) -> Entry:
    prose, *rest = re.split(
        r"^(Args|Returns|Example):$", inspect.getdoc(function) or "", flags=re.M
    )
    sections = dict(zip(rest[::2], rest[1::2], strict=True))
    summary, *details = (_one_line(part) for part in prose.strip().split("\n\n"))
    _, *described = re.split(r"^(\w+):", textwrap.dedent(sections.get("Args", "")), flags=re.M)
    texts = COMMON | dict(zip(described[::2], map(_one_line, described[1::2]), strict=True))
    return Entry(
        name=function.__name__,
        group=(sys.modules[function.__module__].__doc__ or "").splitlines()[0].rstrip("."),
        summary=summary,
        details=tuple(details),
        arguments=tuple(
            Argument(name, parameter.default is not parameter.empty, texts[name])
            for name, parameter in inspect.signature(function).parameters.items()
        ),
        returns=_one_line(sections["Returns"]),
        example=_one_line(sections["Example"]),
    )


def entries() -> list[Entry]:
    """Every formula, by group and then in the order of its module."""
    return sorted(map(_entry, FORMULAS.values()), key=lambda entry: GROUPS.index(entry.group))
