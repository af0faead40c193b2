"""One formula's evaluation: pyOpenVBA's, with calls of the add-in, and short cuts for speed."""

import datetime as dt
import functools
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, groupby, repeat
from typing import Any

from xl_chainladder.core.months import EXCEL_EPOCH
from xl_chainladder.template import elementwise
from xl_chainladder.template.openvba import (
    EMPTY,
    Array,
    CellError,
    Evaluator,
    Reference,
    area_of,
    criterion,
    nodes,
    parse,
    registry,
    values,
)
from xl_chainladder.udfs.registry import FAILURE, FORMULAS, Table

Call = tuple[str, tuple[Any, ...]]
"""A formula's name, and its arguments as xlwings delivers them."""

parsed = functools.lru_cache(maxsize=8192)(parse)
_function_key = functools.cache(nodes.function_key)

# Functions whose result is the same when a row of an array is repeated.
_IGNORE_REPEATS = frozenset({"AND", "OR", "MAX", "MIN"})
# Nothing here may depend on the day on which it is calculated.
_NOW = dt.datetime(2026, 1, 1)


def scalar(value: Any) -> Any:
    """A Python value as the engine holds it."""
    if isinstance(value, dt.date):
        return float((value - EXCEL_EPOCH).days)
    return value if isinstance(value, bool | str | CellError) else float(value)


def _delivered(value: Any) -> Any:
    if type(value) is float:
        return value
    if isinstance(value, CellError):
        return value.code
    return None if isinstance(value, values.Empty) or value == "" else value


def _count_if(context: Any, cells: Any, test: Any) -> float:
    """COUNTIF, which asks only once whether the empty cells count."""
    area, wanted = area_of(cells), criterion(context, test)
    found = [wanted.matches(value, context) for *_, value in context.book.cells(area)]
    empty = area.height * area.width - len(found)
    return float(sum(found) + empty * wanted.matches(EMPTY, context))


_COUNTIF = replace(registry.FUNCTIONS["COUNTIF"], implementation=_count_if)


class Memory:
    """What the formulas of one calculation share."""

    def __init__(self) -> None:
        self.names: dict[str, Any] = {}
        self.lambdas: dict[tuple[Any, ...], Any] = {}
        """The results of named LAMBDAs, by their arguments."""
        self.answers: dict[str, list[tuple[tuple[Any, ...], Table]]] = {}
        """The arguments and results of each formula of the add-in."""

    def answer(self, name: str, arguments: tuple[Any, ...]) -> Table:
        known = self.answers.setdefault(name, [])
        for earlier, rows in known:
            if earlier == arguments:
                return rows
        rows = [list(map(scalar, row)) for row in FORMULAS[name](*arguments)]
        if rows[0][0] == FAILURE:
            rows[0][0] = values.VALUE
        known.append((arguments, rows))
        return rows


class Evaluation(Evaluator):
    """Rows and columns count from 1. Arrays share rows, so none may be changed in place."""

    def __init__(self, cells: Any, memory: Memory, sheet: str, row: int, column: int) -> None:
        super().__init__(cells, sheet, row, column, array=True, now=_NOW)
        self.memory = memory
        self.calls: list[Call] = []

    def evaluate(self, node: Any) -> Any:
        kind = type(node)
        if kind is nodes.NameReference:
            return self._named(node.name) if node.prefix is None else self.look_up(node)
        if kind is nodes.Call:
            return self.function_call(node)
        if kind is nodes.Binary:
            return self.binary(node)
        return node.value if kind is nodes.Number else super().evaluate(node)

    def _named(self, name: str) -> Any:
        key = name.upper()
        for scope in reversed(self.scopes):
            if key in scope.values:
                return scope.values[key]
        if key not in self.memory.names:
            scopes, self.scopes = self.scopes, []
            try:
                self.memory.names[key] = self.look_up(nodes.NameReference(name))
            finally:
                self.scopes = scopes
        return self.memory.names[key]

    def grid(self, reference: Any) -> Any:
        area = reference.area
        return super().grid(reference) if area is None or area.is_cell else self.book.array(area)

    def scalars(self, value: Any) -> Iterator[tuple[Any, bool]]:
        if type(value) is Array:
            return zip(chain.from_iterable(value.rows), repeat(False))
        return super().scalars(value)

    def operate(self, op: str, left: Any, right: Any, *, final: bool = False) -> Any:
        a, b = self.operand(left), self.operand(right)
        if type(a) is not Array and type(b) is not Array:
            return self.operate_on_scalars(op, a, b, final)
        exact = functools.partial(self.operate_on_scalars, op, final=final)
        return elementwise.over(exact if final else elementwise.operation(op, exact), a, b)

    def map(self, value: Any, operation: elementwise.Item) -> Any:
        found = self.operand(value)
        return elementwise.over(operation, found) if type(found) is Array else operation(found)

    def function_call(self, node: Any) -> Any:
        name = _function_key(node.name)
        entry = registry.FUNCTIONS.get(name)
        if entry is None:
            return self._add_in(name, node.args) if name in FORMULAS else self._lambda(node)
        if not entry.minimum <= len(node.args) <= entry.maximum:
            raise ValueError(f"{name} cannot take {len(node.args)} arguments")
        if name == "IF":
            return self._if(*node.args)
        if registry.REF in entry.kinds:
            return registry.call(entry, self, node.args)
        if name == "COUNTIF":
            entry = _COUNTIF
        arguments, arrays = [], []
        for k, argument in enumerate(node.args):
            kind = entry.kind(k)
            value = argument if kind is registry.LAZY else self._value(argument)
            if kind is registry.V and type(value := self.operand(value)) is Array:
                arrays.append(k)
            elif name in _IGNORE_REPEATS and type(value) is Array:
                value = Array([next(same) for _, same in groupby(value.rows, id)])
            arguments.append(value)
        if not arrays:
            return registry.invoke(entry, self, arguments)
        return self._lifted(entry, arguments, arrays)

    def _value(self, node: Any) -> Any:
        return EMPTY if type(node) is nodes.Missing else self.evaluate(node)

    def _lifted(self, entry: Any, arguments: list[Any], arrays: list[int]) -> Array:
        """A function of single values, called for each item of the arguments that are `arrays`."""
        if all(kind is registry.V for kind in entry.kinds):
            arrays = list(range(len(arguments)))

        def item(*items: Any) -> Any:
            each = arguments.copy()
            for k, value in zip(arrays, items, strict=True):
                each[k] = value
            return self.first(registry.invoke(entry, self, each))

        quick = elementwise.function(entry.name, item)
        return elementwise.over(quick, *(self.operand(arguments[k]) for k in arrays))

    def _if(self, test: Any, then: Any, otherwise: Any = None) -> Any:
        def truth(value: Any) -> Any:
            try:
                return self.logical(value)
            except values.ExcelError as failure:
                return failure.error

        def pick(value: Any, yes: Any, no: Any) -> Any:
            held = value != 0 if type(value) in (bool, float) else truth(value)
            return yes if held is True else no if held is False else held

        def branch(node: Any) -> Any:
            return False if node is None else self.evaluate(node)

        condition = self.operand(self.evaluate(test))
        if type(condition) is Array:
            branches = (self.operand(branch(node)) for node in (then, otherwise))
            return elementwise.over(pick, condition, *branches)
        held = truth(condition)
        return branch(then if held else otherwise) if type(held) is bool else held

    def _lambda(self, node: Any) -> Any:
        """A named LAMBDA gives the same for the same cells, which many formulas pass to it."""
        function = self._named(node.name)
        if not isinstance(function, values.Lambda):
            raise ValueError(f"{node.name} is not a function that the engine knows")
        arguments = list(map(self._value, node.args))
        kinds = tuple(map(type, arguments))
        if function.closure or Reference not in kinds or Array in kinds or values.Lambda in kinds:
            return self.apply(function, arguments)
        key = (node.name, kinds, *arguments)
        if key not in self.memory.lambdas:
            self.memory.lambdas[key] = self.apply(function, arguments)
        return self.memory.lambdas[key]

    def _add_in(self, name: str, arguments: tuple[Any, ...]) -> Array:
        call = name, tuple(map(self._argument, arguments))
        self.calls.append(call)
        return Array(self.memory.answer(*call))

    def _argument(self, node: Any) -> Table | None:
        if type(node) is nodes.Missing:
            return None
        return [list(map(_delivered, row)) for row in self.array_of(self.evaluate(node)).rows]
