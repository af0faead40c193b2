"""A row or column of labels, read once: which are ages, which are periods, and which neither."""

import re
from collections import Counter
from collections.abc import Callable
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from xl_chainladder.inputs.calendar.ages import Ages, age_in_words, age_of, ages_of
from xl_chainladder.inputs.calendar.periods import Origins, origins_of
from xl_chainladder.inputs.cells import words
from xl_chainladder.inputs.cells.grid import Grid
from xl_chainladder.inputs.cells.kinds import (
    BLANK,
    BOOLEAN,
    DASH,
    DATE,
    ERROR,
    NOT_AVAILABLE,
    NUMBER,
    NUMERAL,
    TEXT,
    classify,
)

# Systems that need a number for "ultimate" use one of these.
_ULTIMATE_AGES = (99, 999, 9999)


def in_sequence(origins: Origins | None) -> bool:
    """Whether most origins follow one another, a year or less apart."""
    if origins is None or (origins.dated and (origins.months or 12) not in (1, 3, 6, 12)):
        return False
    places = sorted(origins.places) if origins.dated else origins.places
    gaps = [later - place for place, later in pairwise(places)]
    if origins.dated:
        return 2 * gaps.count(1) >= len(gaps)
    return len(gaps) in (gaps.count(1), gaps.count(-1))


class Labels:
    """The labels along one side of a table, held as a row whichever way they run.

    A run is the places of the filled cells from the first label of its kind to the last. Labels
    outside the run, such as Premium or Total, head the extras.
    """

    def __init__(self, line: Grid) -> None:
        self.line = line
        self.cells: list[Any] = line.cells[0].tolist()
        self.kinds: list[int] = line.kinds[0].tolist()
        self.filled = [k for k, kind in enumerate(self.kinds) if kind != BLANK]

    def at(self, places: list[int]) -> list[Any]:
        return [self.cells[k] for k in places]

    def _run(
        self, belongs: Callable[[Any], object], others: tuple[int, ...] = (TEXT,)
    ) -> list[int]:
        def strays(k: int) -> bool:
            return self.kinds[k] in others and not belongs(self.cells[k])

        first, last = 0, len(self.filled)
        while first < last and strays(self.filled[first]):
            first += 1
        while first < last and strays(self.filled[last - 1]):
            last -= 1
        return self.filled[first:last]

    @cached_property
    def worded(self) -> bool:
        """Whether the labels are text or dates for the most part."""
        return 2 * (self.kinds.count(TEXT) + self.kinds.count(DATE)) > len(self.filled)

    @cached_property
    def period_run(self) -> list[int]:
        def is_period(cell: Any) -> bool:
            if words.is_band(cell):
                return sum(map(words.is_band, self.cells)) > 1
            # An accounting format shows the origin 0 as a dash.
            if classify(cell)[0] == DASH:
                return bool((self.line.numbers == 1).any())
            return origins_of([cell]) is not None

        return self._run(is_period, (TEXT, DASH, NOT_AVAILABLE, ERROR, BOOLEAN))

    @cached_property
    def periods(self) -> Origins | None:
        """What the period run says, if all of it is periods or counts."""
        return origins_of(self.at(self.period_run)) if self.period_run else None

    @property
    def dated(self) -> bool:
        return self.periods is not None and self.periods.dated

    @cached_property
    def numbered(self) -> Origins | None:
        """The numbers as origins, if they are most of the line, whatever has strayed among them."""
        numbers = [k for k in self.filled if self.kinds[k] in (NUMBER, NUMERAL)]
        if numbers == self.period_run:
            return self.periods
        return origins_of(self.at(numbers)) if 2 * len(numbers) > len(self.filled) else None

    @cached_property
    def age_run(self) -> list[int]:
        run = self._run(age_of)
        if len(run) > 2 and self.line.numbers[0, run[-1]] in _ULTIMATE_AGES:
            gaps = np.diff(self.line.numbers[0, run[-3:]])
            run = run[:-1] if gaps[1] > 2 * gaps[0] else run
        if run and run[0] > self.filled[0] and self._follows_the_first_age(run[0]):
            return [self.filled[self.filled.index(run[0]) - 1], *run]
        return run

    def _follows_the_first_age(self, k: int) -> bool:
        """Whatever stands just before "One year later" is the first age, however it is worded."""
        cell, before = self.cells[k], self.cells[self.filled[self.filled.index(k) - 1]]
        phrase = self.kinds[k] == TEXT and age_in_words(cell)
        counts_on = bool(phrase and phrase[0] == 1 and "first" not in cell.lower())
        return counts_on and not words.is_premium(before)

    @cached_property
    def age_labels(self) -> list[Any]:
        """The cells of the age run, with a first age in free words as one that can be read."""
        cells = self.at(self.age_run)
        if cells and self.kinds[self.age_run[0]] == TEXT and not age_of(cells[0]):
            cells[0] = "At end of period"
        return cells

    @cached_property
    def ages(self) -> Ages | None:
        """What the age run says, if it rises as development ages usually do."""
        return ages_of(self.age_labels)

    @property
    def usual_ages(self) -> bool:
        return self.ages is not None and self.ages.usual

    @property
    def counts_months(self) -> bool:
        """Whether it runs 12, 24, 36 or 3, 6, 9, as origins never do."""
        months = self.ages.months if self.ages and self.ages.usual else None
        return months in (3, 6, 12) and len(self.age_run) > 2

    @property
    def counts_up(self) -> bool:
        """Whether it is three or more periods or numbers that follow one another."""
        return len(self.period_run) > 2 and in_sequence(self.periods)

    @cached_property
    def speaks_of_ages(self) -> bool:
        """Whether the words themselves say that the labels are ages."""
        texts = [cell for cell, kind in zip(self.cells, self.kinds, strict=True) if kind == TEXT]
        spoken = sum(map(words.speaks_of_age, texts))
        return spoken > 1 or (spoken == 1 and len(self.age_run) == 2 and self.ages is not None)

    @property
    def speaks_of_origins(self) -> bool:
        """Whether three or more labels name years or origins in the same words, readable or not."""
        labels = {cell for cell in self.cells if words.speaks_of_origin(cell)}
        wordings = Counter(re.sub(r"\d", "", words.plain_label(label)) for label in labels)
        return max(wordings.values(), default=0) > 2

    @cached_property
    def restart(self) -> int | None:
        """The place at which the first two labels come again, as over a second triangle."""
        run = self.period_run or self.age_run
        cells = self.at(run)
        if len(cells) < 4 or cells[0] == cells[1] or cells[0] not in cells[2:-1]:
            return None
        again = cells.index(cells[0], 2)
        return run[again] if cells[again + 1] == cells[1] else None


def names_origins(top: Labels, side: Labels) -> bool:
    """Whether words that cannot be read as dates put the origins on top, and not down the side."""
    return top.worded and top.speaks_of_origins and not (side.dated or side.speaks_of_origins)


def across(grid: Grid, start: int = 0) -> Labels:
    """The first row, from column `start`."""
    return Labels(grid[:1, start:])


def down(grid: Grid, start: int = 0, column: int = 0) -> Labels:
    """A column, from row `start`."""
    return Labels(grid[start:, column : column + 1].turned())
