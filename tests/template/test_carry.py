"""workbook --from: migration, and choices carried by origin and age."""

import shutil
from pathlib import Path

import pytest

from tests.support.closes import Saved, edit, opened, run, write_csv
from tests.template.books import PAID
from xl_chainladder.template.assembly import assemble
from xl_chainladder.template.axes import Lifetime
from xl_chainladder.template.carry.earlier import read_earlier
from xl_chainladder.template.carry.outlines import released_outlines
from xl_chainladder.template.draft import Draft
from xl_chainladder.template.inputs import Inputs
from xl_chainladder.template.model import shift

FORMAT_1 = Path(__file__).parents[1] / "fixtures/close-format-1.xlsx"
# A year on, without 2021. The factors are 2.1 and 1.3, or 2 and 1.3 without 2023's first ratio.
YEAR_ON = [["", 12, 24, 36], [2022, 200, 400, 520], [2023, 400, 860, ""], [2024, 300, "", ""]]


@pytest.fixture
def build(tmp_path):
    def built(name, rows=None, *flags, status=0):
        data = ["--data", write_csv(tmp_path / "data.csv", rows)] if rows else []
        ran = run("workbook", tmp_path / name, *data, *flags)
        assert ran.status == status, ran.err
        return tmp_path / name, ran.err

    return built


def test_the_released_workbook_keeps_every_input_and_its_reserve(build):
    path, warnings = build("new.xlsx", None, "--from", FORMAT_1)
    old, new = Saved(FORMAT_1), Saved(path)
    assert (warnings, old["FormatVersion"], new["FormatVersion"]) == ("", 1, 3)
    assert new["BookedReserve"] == pytest.approx(old["BookedReserve"], rel=1e-12)
    assert new["OverallCheck"] == "OK"
    for name in released_outlines(1)[0]["inputs"]:
        every = 2 if name.endswith("Exclusions") else 1
        assert new.typed(name, every) == old.typed(name, every), name


def test_what_cannot_be_kept_is_listed(build, tmp_path):
    old = shutil.copy(FORMAT_1, tmp_path / "old.xlsx")
    with opened(old) as (book, cell):
        book.create_sheet("Board pack")["A1"] = 1
        book["Close"]["AZ5"], book["Ultimates"]["Q12"], book["Ultimates"]["Q13"] = "mine", "x", 5
        cell("PaidExclusions", 5, 1).value, cell("Adjustments", 3).value = "x", 250
    path, warnings = build("new.xlsx", None, "--from", old)
    for lost in ("Board pack", "Close!AZ5, ", "Ultimates!Q12", "not kept or used: Ultimates!Q13."):
        assert lost.rstrip(", ") in warnings
        assert lost.rstrip(", ") in Saved(path).texts("Record")
    assert Saved(path).typed("PaidExclusions", 2)[5] == [None, "x"]
    assert Saved(path).typed("Adjustments")[3] == [250]


@pytest.mark.parametrize(
    ("name", "value", "reason"),
    [("FormatVersion", 4, "later release"), ("LedgerPaid", "=1+1", "formula with no saved value")],
)
def test_a_workbook_that_cannot_be_read_whole_is_refused(build, tmp_path, name, value, reason):
    old = shutil.copy(FORMAT_1, tmp_path / "old.xlsx")
    with opened(old) as (_, cell):
        cell(name).value = value
    path, warnings = build("new.xlsx", None, "--from", old, status=1)
    assert reason in warnings
    assert not path.exists()


def test_a_review_carries_choices_by_origin_and_splits_its_change(build):
    old, _ = build("2023.xlsx", PAID)
    edit(
        old,
        PaidExclusions=[[None], ["x"], [None], [None], [None], ["x"]],
        OwnWeights=[[None], [None] * 8 + [1]],
        TypedUltimates=[None, 530],
        Adjustments=[12, None, 7],
        CloseComments=[None, None, "=A large claim"],
        PreparedBy="Preparer",
    )
    new, warnings = build("2024.xlsx", YEAR_ON, "--from", old, "--review")
    assert (
        "Not carried, as that origin has left the triangles: PaidExclusions 'x' for 2021"
        in warnings
    )
    book = read_earlier(new).draft
    assert book.values("PaidFactors") == pytest.approx([2, 1.3])
    assert book.values("BookedUltimate") == pytest.approx([530, 1118 + 7, 780])
    assert book.values("EarlierComments")[:2] == ["", "2023-12: =A large claim"]
    assert (book["PriorReserve"], book["PreparedBy"]) == (12, "")
    # On the last review's pattern 2022 pays its 130, 2023 doubles, and 2024 pays 40% of 1,000.
    assert book.values("PaidExpected") == pytest.approx([130, 400, 400])
    assert book.values("PaidActual") == pytest.approx([120, 460, 300])
    assert book.values("PaidCdfsLast") == pytest.approx([2.5, 1.25, 1])
    book.enter(PaidTailOverride=1.1)
    assert book.values("NewlyEarned") == pytest.approx([0, 0, 1000])
    assert book.values("Experience") == pytest.approx([0, 118, -220])
    assert book.values("Assumptions") == pytest.approx([0, 111.8, 78])
    assert (book["OpeningReserve"], book["OverallCheck"]) == (pytest.approx(749), "OK")


YEAR_END = [["", 12, 24, 36, 48], [2020, 100, 200, 250, 260], *PAID[1:]]


def at_month(month):
    """Five accident years at a month of 2024, with ages that trail it."""
    ages = list(range(month, 61, 12))
    rows = ([2020 + i, *(100 * (i + age) for age in ages[: 5 - i]), *[""] * i] for i in range(5))
    return [["", *ages], *rows]


def test_a_pick_follows_its_ages_through_a_year_and_a_typed_factor_comes_back(build):
    old, _ = build("0.xlsx", YEAR_END)
    edit(old, PaidPicks=[[None, "Simple"]], PaidOverrides=[[1.7]], PaidTailFrom=2)
    for month, column in ((3, 2), (6, 2), (9, 1), (12, 1)):
        old, warnings = build(f"{month}.xlsx", at_month(month), "--from", old, "--review")
        assert Saved(old).typed("PaidPicks") == [[None] * column + ["Simple"]]
        assert Saved(old)["PaidTailFrom"] == column + 1
        assert ("as the ages differ: PaidOverrides 1.7 at 12–24" in warnings) == (month < 12)
    assert Saved(old).typed("PaidOverrides") == [[1.7]]


def test_a_month_end_holds_an_origin_that_the_data_has_dropped(build):
    old, _ = build("2023.xlsx", PAID)
    new, warnings = build("2024.xlsx", YEAR_ON, "--from", old)
    assert Saved(new).typed("MonthPaid") == [[250], [520], [860], [300]]
    assert Saved(new)["BookedReserve"] == pytest.approx(2750 - 1930)
    assert "Paid for 2021 is held" in warnings


def test_payments_on_an_origin_older_than_the_review_are_counted_once(build):
    old, _ = build("2023.xlsx", PAID)
    rows = [["", 1, 13, 25, 37, 49], [2020, 0, 0, 0, 0, 9], [2021, 5, 110, 205, 250, ""]]
    rows += [[2022, 9, 220, 410, "", ""], [2023, 20, 430, "", "", ""], [2024, 5, "", "", "", ""]]
    month, _ = build("month.xlsx", rows, "--from", old)
    assert Saved(month)["TotalPaid"] == pytest.approx(9 + 45)
    rows[0][1:] = [2, 14, 26, 38, 50]
    review, _ = build("review.xlsx", rows, "--from", month, "--review")
    assert (Saved(review)["TotalPaid"], Saved(review)["HasPrior"]) == (0, False)


def test_the_earlier_workbook_is_never_replaced(build):
    old, _ = build("2023.xlsx", PAID)
    assert (
        "earlier workbook itself" in build("2023.xlsx", None, "--from", old, "--force", status=1)[1]
    )
    assert "is not after" in build("again.xlsx", PAID, "--from", old, status=1)[1]


def test_every_block_that_is_carried_says_what_its_rows_and_columns_are():
    book = assemble(Inputs("Test", PAID))
    blocks = {name: book.inputs[name] for name in book.lasting(Lifetime.CHOICE)}
    fixed = {n for n, b in blocks.items() if b.size != (1, 1) and not b.rows.of + b.columns.of}
    assert fixed == {"DiscountRates", "SegmentKey"}


def test_the_editions_convert_either_way_with_every_input(build):
    first, _ = build("add-in.xlsx", PAID)
    edit(first, PaidPicks=[["VWGA"]], PaidTailOverride=1.1)
    plain, there = build("plain.xlsx", None, "--from", first, "--standalone")
    back, and_back = build("back.xlsx", None, "--from", plain)
    assert (there, and_back, Saved(plain).names["Standalone"]) == ("", "", "TRUE")
    assert Saved(plain)["BookedReserve"] == pytest.approx(875)
    assert back.read_bytes() == first.read_bytes()


def test_a_later_workbook_keeps_the_edition_and_the_flags(build):
    def moves(rows):
        return [rows[0], *([y, a, b and b - a, c and c - b] for y, a, b, c in rows[1:])]

    old, _ = build("2023.xlsx", moves(PAID), "--standalone", "--incremental")
    new = Saved(build("2024.xlsx", moves(YEAR_ON), "--from", old)[0])
    assert (new.standalone, new.typed("MonthPaid")[1:]) == (True, [[520], [860], [300]])
    words = ("--from", old, "--addin", "--without", "incremental")
    new = Saved(build("other.xlsx", YEAR_ON, *words)[0])
    assert (new.standalone, new.typed("MonthPaid")[1:]) == (False, [[520], [860], [300]])


def test_a_control_left_open_is_not_forgotten(build):
    old, _ = build("2023.xlsx", PAID)
    edit(old, LedgerPaid=5)
    assert "earlier close fails its check" in build("2024.xlsx", YEAR_ON, "--from", old)[1]


@pytest.mark.parametrize(
    ("labels", "plain"),
    [
        (["N-2", "N-1", "N"], [1, 2, 3]),
        (["2021*", "2022*", "2023*"], [2021, 2022, 2023]),
    ],
)
def test_the_standalone_edition_gets_labels_that_it_can_read(build, labels, plain):
    rows = [PAID[0], *([label, *row[1:]] for label, row in zip(labels, PAID[1:], strict=True))]
    saved = Saved(build("plain.xlsx", rows, "--standalone")[0])
    assert [row[0] for row in saved.typed("PaidInput")[1:]] == plain
    assert (saved["BookedReserve"], saved["NoTailOpen"]) == pytest.approx((700, 1750 / 4))
    assert [row[0] for row in saved.typed("CheckResults")].count("Fail") == 1


def test_a_linked_input_that_shows_nothing_is_blank(build):
    old, _ = build("old.xlsx", PAID)
    draft = read_earlier(old).draft
    data = draft.book.sheets["Data"]
    data.calculate(shift(draft.book.inputs["PaidInput"].at, 3, 3), 'IF(1,"",0)')
    old.write_bytes(Draft(draft.book).content())
    new, warnings = build("new.xlsx", None, "--from", old)
    assert "Formulas in input cells are kept as their values" in warnings
    assert Saved(new)["BookedReserve"] == pytest.approx(700)
