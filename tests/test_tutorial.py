"""The tutorial, followed as written: its commands, its edits and every figure that it quotes."""

import contextlib
import re
import shlex
import shutil
from pathlib import Path

import pytest

import xl_chainladder as xcl
from tests.support import tutorial_data
from tests.support.closes import Saved, opened, run
from xl_chainladder.template.carry.earlier import read_earlier

PAGE = (Path(__file__).parents[1] / "docs/tutorial.md").read_text(encoding="utf-8")
COMMANDS = re.findall(r"^xl-chainladder (.*)", PAGE, re.MULTILINE)
PRINTED, POSTED, REVIEWED, FINDING = re.findall(r"```text\n(.*?)```", PAGE, re.DOTALL)
PROSE = re.sub(r"```.*?```", "", PAGE, flags=re.DOTALL)
Y2021, Y2023, FROM_24, FROM_27 = 2, 4, 1, 2


def obey(command, *flags):
    ran = run(*shlex.split(command), *flags)
    assert ran.status == 0, ran.err
    return ran.out


def calculated(path):
    return read_earlier(path).draft


def amounts(book, *names):
    return [f"{book[name]:,.0f}" for name in names]


def read_the_review(path):
    motor = calculated(path)
    assert motor["OverallCheck"] == "OK"
    chain_ladders = ("SUM(VWAReserves)", "SUM(VWGAReserves)")
    return amounts(motor, "BookedReserve", "TotalCase", "TotalIBNR", *chain_ladders)


def select(path):
    before = calculated(path)
    with opened(path) as (_, cell):
        for basis in ("Paid", "Incurred"):
            assert before.rows(f"{basis}Outliers")[Y2021][FROM_24] == 1
            # Each origin has a row of ratios, and under it a row for marks.
            cell(f"{basis}Exclusions", 2 * Y2021 + 1, FROM_24).value = "x"
            cell(f"{basis}ExclusionComments", 2 * Y2021 + 1).value = "Claim M900"
        cell("PriorLossRatio").value = 0.7
    after = calculated(path)
    return [
        f"{before.rows('PaidRatios')[Y2021][FROM_24]:.3f}",
        *(f"{book.values('PaidFactors')[FROM_24]:.4f}" for book in (before, after)),
        *amounts(after, "BookedReserve"),
    ]


def answer(path):
    before = calculated(path)
    assert before.values("PaidFlags")[Y2023] == "High"
    assert before["FirstFailure"].startswith("The ultimate of 2023 is short")
    with opened(path) as (_, cell):
        cell("Adjustments", Y2023).value = 200_000
        for down, reason in enumerate(["Claim M901", *["The usual scatter"] * 3], start=Y2023):
            cell("CloseComments", down).value = reason
    after = calculated(path)
    messages = (" ".join(book.values("CheckMessages")) for book in (before, after))
    assert ["no comment beside it" in text for text in messages] == [True, False]
    paid = (f"INDEX(Paid{part},{Y2023 + 1})" for part in ("Actual", "Expected"))
    return [*amounts(before, *paid), *amounts(after, "TotalAssumptions")]


def failures(folder):
    checks = xcl.read_close(folder).checks.query("level == 'Fail'")
    return {own.code: own for own in checks.itertuples()}


def keep_or_clear(folder):
    """Each cure settles its own finding and no other. The copy keeps, and the folder clears."""
    before, found = calculated(folder / "Motor.xlsx"), failures(folder)
    assert set(found) == {"adjustment-reviewed", "review-moved"}
    assert found["adjustment-reviewed"].message == FINDING.strip()
    assert before.values("ToExplain")[Y2023] == "Keep or clear"
    assert before.values("EarlierComments")[Y2023] == "2026-01: Claim M901"
    for basis in ("Paid", "Incurred"):
        assert before.rows(f"{basis}Marks")[Y2021][FROM_27] == "x"
    kept, figures = shutil.copytree(folder, folder.with_name("kept")), []
    for own, name, entry, posted in (
        (kept, "CloseComments", "A ruling", 0),
        (folder, "Adjustments", None, -200_000),
    ):
        with opened(own / "Motor.xlsx") as (_, cell):
            cell(name, Y2023).value = entry
        obey(f"close {own}")
        assert set(failures(own)) == {"review-moved"}
        after = calculated(own / "Motor.xlsx")
        assert after["TotalAssumptions"] == pytest.approx(posted)
        figures += amounts(after, "BookedReserve")
    with opened(folder / "Motor.xlsx") as (_, cell):
        cell("ReviewComment").value = "Claim M901, and more like it are expected"
    experience = amounts(before, f"INDEX(Experience,{Y2023 + 1})")
    return [*figures, *experience, f"{found['review-moved'].amount:,.0f}"]


def read_the_report(folder):
    found, page = xcl.read_close(folder), (folder / "report.html").read_text(encoding="utf-8")
    assert "more like it are expected" in page.partition("Still open")[0]
    assert len(found.claims_moved) == 10
    exclusion = found.judgements.set_index("kind").loc["Paid exclusion"]
    assert exclusion["comment"] == "Claim M900"
    figures = [found.year_to_date.loc["Net", "incurred_prior"], -exclusion["worth"]]
    assert all(f"{figure:,.0f}" in page for figure in figures)
    return [f"{figure:,.0f}" for figure in figures]


@pytest.mark.filterwarnings("ignore:Print area cannot be set")
@pytest.mark.parametrize("edition", [[], ["--standalone"]], ids=["add-in", "standalone"])
def test_the_tutorial_gives_what_it_says(tmp_path, edition):
    review, renew_december, month_end, renew_january, february, march, renew_march = COMMANDS
    december, january = Path("2025-12"), Path("2026-01")
    with contextlib.chdir(shutil.copytree(tutorial_data.FOLDER, tmp_path / "copy")):
        obey(review, *edition)
        figures = read_the_review(december / "Motor.xlsx") + select(december / "Motor.xlsx")
        obey(renew_december)
        figures += amounts(Saved(december / "summary.xlsx"), "NetClosing")
        assert obey(month_end).startswith(PRINTED)
        assert Saved(january / "Motor.xlsx").standalone == bool(edition)
        figures += answer(january / "Motor.xlsx")
        assert re.search(r"^Net total .* OK$", obey(renew_january), re.MULTILINE)
        figures += amounts(Saved(january / "summary.xlsx"), "NetClosing")
        assert POSTED in (january / "journal.csv").read_text(encoding="utf-8")
        assert re.search(r"^Net total .* OK$", obey(february), re.MULTILINE)
        assert Saved(Path("2026-02/Motor.xlsx"))["TotalAssumptions"] == 0
        assert obey(march).startswith(REVIEWED)
        figures += keep_or_clear(Path("2026-03"))
        assert re.search(r"^Net total .* OK$", obey(renew_march), re.MULTILINE)
        figures += amounts(Saved(Path("2026-03/summary.xlsx")), "NetClosing")
        figures += read_the_report(Path("2026-03"))
    assert re.findall(r"\d+(?:[,.]\d+)+", PROSE) == figures


def test_the_tutorials_files_are_the_generators():
    found = {path.name: path.read_text("utf-8") for path in tutorial_data.FOLDER.glob("*.csv")}
    assert found == tutorial_data.files(), "run python -m tests.support.tutorial_data"
