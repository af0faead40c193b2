"""A review's choices, laid on the next review's triangles by origin and age.

Where the ages have moved, as from 15–27 months to 18–30, a choice goes to each factor whose middle
lies within the ages for which it was first made. Those ages are stored, so that it does not drift.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from xl_chainladder.inputs.cells.kinds import shown
from xl_chainladder.template.axes import CLOSE_ORIGINS, EXACT_FACTORS, FACTORS, ORIGINS
from xl_chainladder.template.draft import Draft
from xl_chainladder.template.formulas import BASES
from xl_chainladder.template.model import Input
from xl_chainladder.udfs.registry import Table

_Step = tuple[float, float]


class _Axes:
    def __init__(self, draft: Draft) -> None:
        self.starts, self.labels = draft.starts, list(map(shown, draft.values("CloseOrigins")))
        self.counts = {ORIGINS.of: int(draft["OriginCount"]), CLOSE_ORIGINS.of: len(self.starts)}
        self.ages = draft.values("Ages")
        self.steps: list[_Step] = list(pairwise(self.ages))
        self.reached = draft.values("ReviewAges")


def _months(step: _Step) -> str:
    return f"{step[0]:g}–{step[1]:g} months"


def _filled(rows: Table, block: Input) -> Iterator[tuple[int, int, Any]]:
    for down, row in enumerate(rows):
        yield from ((down // block.rows.every, j, v) for j, v in enumerate(row) if v is not None)


@dataclass
class _Mover:
    old: _Axes
    new: _Axes
    first_made: dict[tuple[Any, ...], _Step]
    anchors: Table = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def _row(self, axis: str, i: int) -> int | str:
        """The new row, or why there is none."""
        if axis not in self.old.counts:
            return i
        if i >= self.old.counts[axis]:
            return "it lay outside the triangle"
        start, starts = self.old.starts[i], self.new.starts[: self.new.counts[axis]]
        return starts.index(start) if start in starts else "that origin has left the triangles"

    def _steps(
        self, name: str, block: Input, i: int, row: int, j: int, what: str
    ) -> list[int] | str:
        """The new columns, or why there are none."""
        if j >= len(self.old.steps):
            return "it lay outside the triangle"
        by_origin = block.rows.of in self.old.counts
        start = self.old.starts[i] if by_origin else 0
        made = self.first_made.get((name, start, self.old.steps[j][0]), self.old.steps[j])
        found = [
            k
            for k, step in enumerate(self.new.steps)
            if made[0] < sum(step) / 2 <= made[1]
            and (not by_origin or step[1] <= self.new.reached[row])
        ]
        for step in (self.new.steps[k] for k in found):
            if step != made:
                self.anchors.append([name, start, step[0], *made])
            if step != self.old.steps[j]:
                self.notes.append(f"Moved to {_months(step)}, as the ages differ: {what}.")
        return found or "the new triangles have no factor for those ages"

    def _described(self, name: str, block: Input, i: int, j: int, value: Any) -> str:
        origin = f" for {self.old.labels[i]}" if i < self.old.counts.get(block.rows.of, 0) else ""
        stepped = block.columns == FACTORS and j < len(self.old.steps)
        return f"{name} {shown(value)}{origin}" + (
            f" at {_months(self.old.steps[j])}" if stepped else ""
        )

    def moved(self, name: str, block: Input, rows: Table) -> Table:
        cells: dict[tuple[int, int], Any] = {}
        for i, j, value in _filled(rows, block):
            what, row = self._described(name, block, i, j, value), self._row(block.rows.of, i)
            columns = row if isinstance(row, str) else [j]
            if isinstance(row, int) and block.columns == FACTORS:
                columns = self._steps(name, block, i, row, j, what)
            if isinstance(columns, str):
                self.notes.append(f"Not carried, as {columns}: {what}.")
            else:
                cells |= {((int(row) + 1) * block.rows.every - 1, k): value for k in columns}
        height, width = [max(axis) + 1 for axis in zip(*cells, strict=True)] or (0, 0)
        return [[cells.get((i, j)) for j in range(width)] for i in range(height)]

    def tail_start(self, name: str, position: int) -> int:
        """The factor that is as old as the one from which a tail was first fitted."""
        if not 1 <= position <= len(self.old.steps):
            return position
        step = self.old.steps[position - 1]
        made = self.first_made.get((name, 0, step[0]), step)
        younger = sum(sum(own) / 2 <= made[0] for own in self.new.steps)
        self.anchors += ([name, 0, own[0], *made] for own in self.new.steps[younger:][:1])
        return younger + 1


def carry_choices(old: Draft, entries: dict[str, Table], new: Draft) -> list[str]:
    """Enter the earlier `entries`, but for typed factors, and say what did not go as it was."""
    stored = (row for row in old.rows("AgeAnchors") if row[0])
    mover = _Mover(_Axes(old), _Axes(new), {tuple(row[:3]): (row[3], row[4]) for row in stored})
    carried = {
        name: [] if block.columns == EXACT_FACTORS else mover.moved(name, block, entries[name])
        for name, block in new.book.inputs.items()
        if name in entries
    }
    for name in (f"{basis}TailFrom" for basis in BASES):
        if carried.get(name) and isinstance(position := carried[name][0][0], int | float):
            carried[name] = [[mover.tail_start(name, int(position))]]
    new.enter(**carried, AgeAnchors=mover.anchors[: new.book.inputs["AgeAnchors"].size[0]])
    return mover.notes
