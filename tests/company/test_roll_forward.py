"""The worked roll-forward, followed as written, and its hand figures against the commands'."""

import contextlib
import re
import shlex
import shutil
from pathlib import Path

import pytest

import xl_chainladder as xcl
from tests.support.closes import opened, run
from xl_chainladder.template.carry.earlier import read_earlier

pytestmark = pytest.mark.filterwarnings("ignore:Print area cannot be set")

DOCS = Path(__file__).parents[2] / "docs"
PAGE = (DOCS / "roll-forward.md").read_text(encoding="utf-8")
COMMANDS = re.findall(r"^xl-chainladder (.*)", PAGE, re.MULTILINE)
FIRST_REVIEW, RENEW_DECEMBER, MONTH_END, RENEW_JANUARY, REVIEW, RENEW_MARCH = COMMANDS
DECEMBER, JANUARY, MARCH = "2025-12", "2026-01", "2026-03"
MOVES = ["opening", "newly_earned", "experience", "assumptions", "paid", "closing"]
Y2023, Y2024 = 1, 2


def by_hand(corner):
    """The figures in each row of the table that has this first heading."""
    (body,) = re.findall(rf"^\| {corner} \|.*\n.*\n((?:\|.*\n)+)", PAGE, re.MULTILINE)
    rows = ([cell.strip() for cell in line.split("|")[1:]] for line in body.splitlines())
    return {
        label: [
            float(cell.replace(",", "").replace("−", "-"))
            for cell in cells
            if re.fullmatch(r"−?[\d,.]+", cell)
        ]
        for label, *cells in rows
    }


def obey(command):
    ran = run(*shlex.split(command))
    assert ran.status == 0, ran.err
    return ran.err


def workbook(month):
    return Path(month, "Liability.xlsx")


def failures(month):
    checks = xcl.read_close(month).checks.query("level == 'Fail'")
    return dict(zip(checks.code, checks.amount.round(6), strict=True))


def figures(month, *columns):
    """Of the origins that have a reserve, and their total. A column may be a sum of others."""
    origins = xcl.read_close(month).origins.loc["Liability"]
    found = origins.assign(**{own: origins.eval(own) for own in columns})[list(columns)]
    rows = {str(year): found.loc[year].round(6).tolist() for year in found.index[Y2024:]}
    return rows | {"Total": found.sum().round(6).tolist()}


def assert_review(month, triangle, factors):
    book = read_earlier(workbook(month)).draft
    paid = {f"{o:g}": [v for v in row if v != ""] for o, *row in book.rows("Paid")[1:]}
    assert paid == by_hand(triangle)
    assert book.values("PaidFactors") == pytest.approx([f for (f,) in by_hand(factors).values()])


def choose(cell):
    # Each origin has a row of ratios, and under it a row for marks.
    cell("PaidExclusions", 2 * Y2023 + 1).value = "x"
    cell("PriorLossRatio").value = 0.7


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path):
    with contextlib.chdir(shutil.copytree(DOCS / "roll-forward", tmp_path / "copy")):
        yield


def december():
    obey(FIRST_REVIEW)
    with opened(workbook(DECEMBER)) as (_, cell):
        choose(cell)
    obey(RENEW_DECEMBER)
    assert_review(DECEMBER, "At 31 December 2025", "December's factors")
    found = figures(DECEMBER, "ultimate", "paid_to_date", "closing")
    assert by_hand("December's reserve").items() <= found.items()
    assert figures(DECEMBER, *MOVES)["Total"] == [800, 0, 0, 0, 0, 800]
    assert failures(DECEMBER) == {}


def january():
    obey(MONTH_END)
    assert failures(JANUARY) == {"shortfall": 180}
    assert figures(JANUARY, "expected_paid")["2024"] == [20]
    with opened(workbook(JANUARY)) as (_, cell):
        cell("Adjustments", Y2024).value = 400
        cell("CloseComments", Y2024).value = "A court award"
    obey(RENEW_JANUARY)
    assert figures(JANUARY, *MOVES) == by_hand("January")
    assert failures(JANUARY) == {}


def march():
    (message,) = re.findall(r"```text\n(.*?)```", PAGE, re.DOTALL)
    assert message in obey(REVIEW)
    assert_review(MARCH, "At 31 March 2026", "March's factors, as carried")
    found = figures(MARCH, "ultimate", "ultimate - experience", "experience")
    assert by_hand("March's ultimates, as carried").items() <= found.items()
    assert figures(MARCH, "assumptions", "closing")["Total"] == [0, 1565]
    assert set(failures(MARCH)) == {"adjustment-reviewed", "review-moved"}
    with opened(workbook(MARCH)) as (_, cell):
        cell("Adjustments", Y2024).value = None
        cell("PaidExclusions", 2 * Y2024 + 1, 1).value = "x"
        cell("ReviewComment").value = "The court award"
    obey(RENEW_MARCH)
    found = figures(MARCH, "ultimate", "ultimate - assumptions", "assumptions")
    assert by_hand("March's ultimates, as booked").items() <= found.items()
    assert figures(MARCH, *MOVES) == by_hand("March")
    assert failures(MARCH) == {}


def test_the_three_closes_give_the_hand_figures():
    december()
    january()
    march()


def test_a_typed_factor_is_shared_between_the_new_ages_and_comes_back():
    obey(FIRST_REVIEW)
    with opened(workbook(DECEMBER)) as (_, cell):
        choose(cell)
        cell("PaidOverrides", 0, 1).value = 1.375
    obey(RENEW_DECEMBER)
    obey(MONTH_END)
    obey(REVIEW)
    shared = [factor for (factor,) in by_hand("March's factors, had you typed").values()]
    factors = read_earlier(workbook(MARCH)).draft.values("PaidFactors")
    assert factors == pytest.approx([10, *shared, 1], abs=5e-5)
    with Path("payments.csv").open("a", encoding="utf-8") as file:
        file.write("Liability,2026,2026-12-31,560\n")
    with Path("premium.csv").open("a", encoding="utf-8") as file:
        file.writelines(f"Liability,2026-12-31,{year},1800\n" for year in range(2022, 2027))
    obey(REVIEW.replace(MARCH, "2026-12").replace(JANUARY, MARCH))
    typed = read_earlier(workbook("2026-12")).draft.values("PaidOverrides")
    assert typed[:3] == ["", 1.375, ""]
