"""The worked storm, followed as written, and its hand calculation against the commands'."""

import contextlib
import re
import shlex
import shutil
from pathlib import Path

import xl_chainladder as xcl
from tests.book.office import type_in
from tests.support.closes import run

DOCS = Path(__file__).parents[2] / "docs"
PAGE = (DOCS / "storm.md").read_text(encoding="utf-8")


def by_hand(row):
    (line,) = re.findall(rf"^\| {row} \| (\d.*) \|$", PAGE, re.MULTILINE)
    return [float(cell.replace(",", "")) for cell in line.split(" | ")]


def test_the_page_holds(tmp_path):
    shutil.copytree(DOCS / "storm", tmp_path, dirs_exist_ok=True)
    typed, ran = {"2026-01": 2_000_000, "2026-03": None}, []
    with contextlib.chdir(tmp_path):
        for words in map(shlex.split, re.findall(r"^xl-chainladder (.*)", PAGE, re.MULTILINE)):
            if len(words) == 2:
                type_in(Path(words[1]), "EventUltimates", typed[words[1]], "Home", "Storm")
            ran.append(run(*words))
    *tables, journal = re.findall(r"```text\n(.*?)```", PAGE, re.DOTALL)
    assert [own.out.partition("\n\n")[0] + "\n" for own in (ran[2], ran[3], ran[5])] == tables
    assert "passed its typed ultimate by 100,000" in ran[4].err
    assert journal in (tmp_path / "2026-03/journal.csv").read_text()
    jan, feb, mar = (xcl.read_close(tmp_path / f"2026-0{k}").events.iloc[0] for k in (1, 2, 3))
    for row, start in (("Gross", ""), ("Ceded", "ceded_")):
        found = (jan, "incurred"), (jan, "ultimate"), (feb, "paid"), (mar, "paid")
        assert [round(own[start + figure], 2) for own, figure in found] == by_hand(row)
