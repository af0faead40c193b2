"""The formula engine, taking the worse side wherever Excel is known or feared to differ from it.

A workbook that gives the same results here as it saved does not depend on those points.
"""

from pyopenvba.formula._calc import registry
from pyopenvba.formula._calc.functions import lambdas
from pyopenvba.formula._calc.values import CALC, EMPTY, VALUE, Array, Reference

from xl_chainladder.template import engine
from xl_chainladder.template.evaluation import Evaluation

# The Analysis ToolPak's functions take an array, but not a range of several cells.
_NO_RANGES = {"EDATE", "EOMONTH", "ISEVEN", "ISODD", "MROUND", "QUOTIENT", "WEEKNUM", "YEARFRAC"}
_FIRST_CELL = {"N", "T"}


def _zeroed(value):
    if type(value) is not Array:
        return value
    return Array([[0.0 if item is EMPTY else item for item in row] for row in value.rows])


def _several(value):
    return isinstance(value, Reference) and not value.area.is_cell


class _Wary(Evaluation):
    def _if(self, test, then, otherwise=None):
        """An empty cell that IF picks into an array becomes 0, as in MIN(IF(...))."""
        return _zeroed(super()._if(test, then, otherwise))

    def function_call(self, node):
        name = node.name.upper()
        if name in _NO_RANGES | _FIRST_CELL and any(_several(self._value(a)) for a in node.args):
            return VALUE
        found = super().function_call(node)
        return _zeroed(found) if name in ("IFERROR", "IFNA") else found

    def _lifted(self, entry, arguments, arrays):
        """Given an array for a single value, even an array of one, SEQUENCE gives no array."""
        first = [self.first(a) if k in arrays else a for k, a in enumerate(arguments)]
        one = registry.invoke(entry, self, first)
        if _several(one) or (type(one) is Array and one.height * one.width > 1):
            return CALC
        return super()._lifted(entry, arguments, arrays)


def differences(book, monkeypatch):
    """The cells whose results change, by sheet and place."""
    cells = [(sheet.name, at) for sheet in book.sheets.values() for at in sheet.formulas]
    usual = engine.Calculation(book)
    usual.complete()
    single = lambdas._single
    with monkeypatch.context() as patch:
        patch.setattr(engine, "Evaluation", _Wary)
        # MAP and BYROW want a value from their LAMBDA, and may not take an array of one for it.
        patch.setattr(lambdas, "_single", lambda c, v: CALC if type(v) is Array else single(c, v))
        wary = engine.Calculation(book)
        return [cell for cell in cells if wary.result(*cell) != usual.result(*cell)]
