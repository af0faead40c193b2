"""A team that closes the insurer month after month, with mishaps, edits and skipped steps.

Each time that a command ends, `Team.readings` gains what it read and how far off it was. For a
long run: python -m tests.promise.team SEEDS MONTHS
"""

import multiprocessing
import random
import re
import shutil
import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import pandas as pd

import xl_chainladder as xcl
from tests.promise.insurer import COST, FIRST, LOSS_RATIO, Insurer, Line
from tests.promise.mishaps import MISHAPS
from tests.support.closes import edit, opened
from xl_chainladder.template.carry.earlier import read_earlier

MATERIAL = 0.02
"""The default of IBNRLimit."""
_SLIP, _SKIP = 0.35, 0.15
"""The chance of each kind of trouble in a month, and of leaving out a step."""
_OF_THE_DATA = {"claims-short", "paid-fell", "premium-pace", "premium-short", "earlier-failure"}
"""These are answered only once the data is right again, so the answer excuses no error."""
_OF_THE_CHAIN = {"earlier-changed", "earlier-unposted"}


class Reading(NamedTuple):
    month: pd.Period
    check: str
    """OK, FAIL, or Refused."""
    failures: frozenset = frozenset()
    error: float = 0.0
    """Of the line that is furthest off, beyond what was accepted, as a share of its reserve."""
    accepted: bool = False
    """Whether a comment had accepted any amount."""
    bent_error: float = 0.0
    """The same of a line whose last two reviews both held a large claim, which is noise."""

    @property
    def breaks_the_promise(self):
        return self.check == "OK" and self.error > MATERIAL


class Team:
    def __init__(self, root, seed):
        self.root, self.random = Path(root), random.Random(seed)
        pick = self.random.choice
        self.insurer = Insurer(
            Motor=Line(pick([12, 24, 36]), pick([3, 6]), pick([0, 0.1])),
            Home=Line(pick([12, 18, 48]), pick([1, 12]), pick([0, -0.05])),
        )
        self.month = pd.Period(pick(["2024-12", "2024-12", "2025-03", "2025-08"]))
        self.reviews = [self.month]
        self.earlier, self.flags, self.failing = None, {}, pd.DataFrame()
        self.added, self.accepted = Counter(), Counter()
        """By line and origin, what was knowingly added; by line, what comments have accepted."""
        self.readings, self.story, self.is_unmended = [], [], False

    @property
    def folder(self):
        return self.root / str(self.month)

    def happens(self, chance):
        return self.random.random() < chance

    def any_line(self):
        return self.random.choice(list(self.insurer.lines))

    def tell(self, *words):
        self.story.append(" ".join(map(str, (self.month, *words))))

    def is_bent(self, line):
        claims = self.insurer.listing(self.reviews[-2:][0])
        return bool(claims["Claim"][claims["Line"] == line].str.startswith("Large").any())

    def run(self, **flags):
        """Whether the close was written."""
        try:
            found = xcl.close(self.folder, **flags)
        except xcl.ReservingError as error:
            self.tell("refused:", error)
            self.readings.append(Reading(self.month, "Refused"))
            return False
        booked, wanted = (
            found.segments["closing"],
            self.insurer.reserves(self.month).groupby("Line").sum(),
        )
        for (line, _), amount in self.added.items():
            wanted[line] += amount
        off = booked.sub(wanted, fill_value=0).abs().items()
        errors = [0.0, 0.0]
        for line, gap in off:
            share = (gap - self.accepted[line]) / abs(booked.get(line, 1))
            errors[self.is_bent(line)] = max(errors[self.is_bent(line)], share)
        error, bent_error = errors
        self.failing = found.checks[found.checks["level"] != "Note"]
        codes = frozenset(self.failing["code"])
        accepted = bool(+self.accepted)
        self.readings.append(Reading(self.month, found.check, codes, error, accepted, bent_error))
        self.tell(found.check, f"off by {error:.1%}", *sorted(codes))
        return True

    def make(self, **wrong):
        files = self.insurer.files(self.month) | self.flags | wrong
        return self.run(**files, previous=self.earlier, force=self.folder.exists())

    def large_claim(self):
        happened = self.month - self.random.choice([0, 1, 14, 40])
        settled, size = (
            self.month + self.random.choice([0, 3, 30]),
            self.random.choice([1.5, 5, 50]),
        )
        self.insurer.add_claim(line := self.any_line(), happened, self.month, settled, size * COST)
        self.tell("large claim of", size, "months' cost in", line, happened, "settled", settled)

    def rename(self):
        old = self.any_line()
        self.insurer.rename(old, new := f"{old} 2")
        self.added = Counter({(new if a == old else a, b): v for (a, b), v in self.added.items()})
        self.accepted[new] = self.accepted.pop(old, 0)
        self.tell("renamed", old)
        return {old: new}

    def load(self):
        """Make the month's close, and make it again if its data was wrong and that is said."""
        wrong, renamed, self.is_unmended = {}, {}, False
        if self.happens(_SLIP / 3):
            self.large_claim()
        if self.happens(_SLIP / 5):
            renamed = self.rename()
        if self.happens(_SLIP):
            mishap, line = self.random.choice(MISHAPS), self.any_line()
            wrong = mishap(self.insurer, self.month, line)
            self.tell(mishap.__name__, line)
        if self.happens(_SLIP / 5):
            summary, kept = self.earlier / "summary.xlsx", self.root / "kept"
            summary.rename(kept)
            self.tell("the summary has gone")
            self.make()
            kept.rename(summary)
        written = self.make(**wrong)
        has_failed = (wrong or renamed) and len(self.failing)
        is_hurried = not self.flags["review"] and self.happens(2 * _SKIP)
        if not written or renamed or (has_failed and not is_hurried):
            return self.make(rename=renamed)
        self.is_unmended = bool(has_failed)
        return True

    def enter(self, path, name, down, change):
        """Change one cell of a column of inputs."""
        rows = [row[0] for row in read_earlier(path).entries.get(name, ())]
        rows += [None] * (down + 1 - len(rows))
        rows[down] = change(rows[down])
        edit(path, **{name: rows})

    def adjust(self, folder):
        line, year = self.any_line(), self.random.choice([2022, 2023, 2024])
        amount = self.random.choice([0.5, 2, 5]) * COST
        # This month's own entry for the same year would rightly stand in place of a restated one.
        if (line, year) not in self.added and (path := folder / f"{line}.xlsx").exists():
            self.enter(path, "Adjustments", year - FIRST.year, lambda was: (was or 0) + amount)
            self.enter(path, "CloseComments", year - FIRST.year, lambda _: "A court case")
            self.added[line, year] += amount
            self.tell("added", amount, "to", line, year, "in", folder.name)

    def drag(self):
        """Cut the first cell of a typed factor, which takes the edge of its name along."""
        path = self.folder / f"{self.any_line()}.xlsx"
        content = path.read_bytes()
        with opened(path) as (book, _):
            name = book.defined_names["PaidOverrides"]
            name.attr_text = re.sub(r"!\$B\$", "!$C$", name.attr_text)
        self.tell("dragged a name")
        self.run()
        path.write_bytes(content)

    def meddle(self):
        """Edits, which are mostly renewed."""
        if self.happens(_SLIP / 5):
            self.drag()
        if self.happens(_SLIP / 5):
            shutil.copy(self.folder / f"{self.any_line()}.xlsx", self.folder / "Copy.xlsx")
            self.tell("left a copy")
        elif self.happens(_SLIP / 5):
            edit(self.folder / f"{self.any_line()}.xlsx", PreparedBy="One", ReviewedBy="Another")
        elif self.happens(_SLIP / 3):
            self.adjust(self.folder)
        elif self.happens(_SLIP / 5) and not self.flags.get("review"):
            self.adjust(self.earlier)
        else:
            return
        if not self.happens(_SKIP):
            self.run()

    def still_needed(self, draft, line, down):
        """What was knowingly added, and whatever the review lacks of a large claim."""
        origin = line, FIRST.year + down
        reviewed = draft.values("FrozenUltimate-PaidNow")[down]
        return self.added[origin] + max(
            round(self.insurer.reserves(self.month)[origin] - reviewed), 0
        )

    def answer(self, line, code):
        """Do what the finding says: adjust or release where it can, or else accept its amount."""
        draft = read_earlier(path := self.folder / f"{line}.xlsx").draft
        question = next((own for own in draft.book.questions if own.code == code), None)
        if question is None:
            return
        amounts = draft.values(f"{question.name}Amount")
        if code == "review-short" and draft["SUM(ReviewGaps)"]:
            code, amounts = "shortfall", draft.values("ReviewGaps")
        for down, amount in enumerate(amounts):
            if abs(amount) < 1:
                continue
            if code == "shortfall" and (not question.by_origin or not self.happens(_SKIP)):
                self.enter(path, "Adjustments", down, lambda was, more=amount: (was or 0) + more)
                self.tell("adjusted", line, down, "by", round(amount))
                continue
            if code == "adjustment-reviewed":
                kept = self.still_needed(draft, line, down)
                self.enter(path, "Adjustments", down, lambda _, kept=kept: kept or None)
                amount = 0
            if code == "review-moved":
                # The answer covers the review's ultimates, and not the months that it will price.
                edit(path, NewLossRatio=LOSS_RATIO)
            name = question.comments[0] if question.comments else f"{question.name}Answer"
            self.enter(path, name, down, lambda _: f"Seen at step {len(self.story)}")
            self.accepted[line] += abs(amount) * (code not in _OF_THE_DATA)
            self.tell("answered", code, "of", line, down, "for", round(amount))

    def cure(self):
        for _ in range(3):
            if not len(self.failing) or self.is_unmended or self.happens(_SKIP):
                return
            if _OF_THE_CHAIN & set(self.failing["code"]):
                for folder in sorted(self.root.glob("20??-??"))[:-1]:
                    if _OF_THE_CHAIN & set(xcl.close(folder).checks["code"]):
                        xcl.close(folder, rebase=True)
                self.run(rebase=True)
                continue
            for line, code in self.failing[["segment", "code"]].values:
                if line in self.insurer.lines:
                    self.answer(line, code)
            self.run()

    def work(self, months):
        with warnings.catch_warnings(action="ignore"):
            self.make()
            for _ in range(months):
                self.earlier = self.folder
                self.month += 1 + self.happens(_SKIP / 2)
                self.flags = {"review": self.month.month % 3 == 0 and not self.happens(_SKIP)}
                self.reviews += [self.month] * self.flags["review"]
                self.tell("review" if self.flags["review"] else "month end")
                if not self.load():
                    break
                self.cure()
                self.meddle()
                self.cure()
        return self


def _one(seed_and_months):
    seed, months = seed_and_months
    with tempfile.TemporaryDirectory() as root:
        team = Team(root, seed).work(months)
    if any(reading.breaks_the_promise for reading in team.readings):
        print(
            f"Seed {seed}: {[line[:3] for line in team.insurer.lines.values()]}",
            *team.story,
            sep="\n  ",
            flush=True,
        )
    return team.readings


def main(seeds, months, start=0):
    with multiprocessing.Pool() as pool:
        runs = pool.map(_one, [(seed, months) for seed in range(start, start + seeds)], 1)
    readings = [reading for run in runs for reading in run]
    passed = [reading for reading in readings if reading.check == "OK"]
    bent = [reading.bent_error for reading in passed if reading.bent_error > MATERIAL]
    print(
        f"{len(readings)} commands: {dict(Counter(reading.check for reading in readings))}",
        f"OK with no amount accepted: {sum(not reading.accepted for reading in passed)}",
        f"OK and materially wrong: {sum(reading.breaks_the_promise for reading in passed)}",
        f"The largest error under OK: {max(reading.error for reading in passed):.1%}",
        f"OK and wrong on a large claim's later review: {len(bent)}, by {max(bent, default=0):.1%}",
        f"Failures: {dict(Counter(c for r in readings for c in r.failures).most_common())}",
        sep="\n",
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
