"""All that is used of pyOpenVBA's formula engine, which has only private names.

A new version of pyOpenVBA should need changes here alone.
"""

from typing import Any

from pyopenvba.formula._calc import functions, nodes, parse, registry, values  # noqa: F401
from pyopenvba.formula._calc.evaluator import Context, PendingCellsError
from pyopenvba.formula._calc.functions.common import area_of, criterion
from pyopenvba.formula._calc.values import EMPTY, NA, Array, CellError, Reference
from pyopenvba.formula._prefixes import in_file

__all__ = [
    "EMPTY",
    "NA",
    "Array",
    "CellError",
    "Evaluator",
    "PendingCellsError",
    "Reference",
    "area_of",
    "criterion",
    "in_file",
    "nodes",
    "parse",
    "registry",
    "values",
]


class Evaluator(Context):
    scopes: list[Any]

    look_up = Context._name
    binary = Context._binary
    operate_on_scalars = Context._scalar

    def function_call(self, node: Any) -> Any:
        return super()._call(node)

    def _call(self, node: Any) -> Any:
        return self.function_call(node)
