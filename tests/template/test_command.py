"""xl-chainladder workbook, on users' files."""

import datetime as dt
import json
from pathlib import Path

import openpyxl
import pytest

from tests.template.books import INCURRED, PAID, PREMIUM, labelled, noisy
from xl_chainladder.cli import main

CASES = Path(__file__).parents[1] / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text(encoding="utf-8"))


def csv(path, rows):
    path.write_text("\n".join(",".join(map(str, row)) for row in rows), encoding="utf-8")
    return str(path)


def long_rows(*segment):
    for paid, incurred, premium in zip(PAID[1:], INCURRED[1:], PREMIUM, strict=True):
        for age, one, other in zip(PAID[0][1:], paid[1:], incurred[1:], strict=True):
            if one:
                yield [*segment, paid[0], age, one, other, premium]


@pytest.fixture
def build(tmp_path):
    def run(*flags):
        assert main(["workbook", str(tmp_path / "out.xlsx"), *flags]) == 0
        book = openpyxl.load_workbook(tmp_path / "out.xlsx", data_only=True)

        def value(name):
            ((sheet, at),) = book.defined_names[name].destinations
            return book[sheet][at] if ":" in at else book[sheet][at].value

        return value

    return run


def test_a_paid_triangle_newest_first(tmp_path, build, capsys):
    value = build("--data", csv(tmp_path / "motor.csv", [PAID[0], *PAID[:0:-1]]))
    assert (value("BookedReserve"), value("OverallCheck")) == (pytest.approx(700), "FAIL")
    # Its last factor is 1.25, and a quarter of its ultimates is 437.5.
    assert "with no tail about 437.5 is missing" in value("FirstFailure")
    assert (value("BookName"), value("ValuationDate")) == ("motor", dt.datetime(2023, 12, 31))
    assert "booked reserve is 700.0. No incurred or premium" in capsys.readouterr().out


def test_incurred_in_a_file_of_its_own(tmp_path, build):
    paid, incurred = csv(tmp_path / "p.csv", PAID), csv(tmp_path / "i.csv", INCURRED)
    value = build("--data", paid, "--incurred-data", incurred)
    assert value("BookedReserve") == pytest.approx(270 + 540 + (1000 + 900) / 2 - 1050)


def test_one_segment_of_a_long_table(tmp_path, build, capsys):
    header = ["Line", "Origin", "Age", "Paid", "Incurred", "Premium"]
    data = csv(tmp_path / "all.csv", [header, *long_rows("home"), *long_rows("motor")])
    assert main(["workbook", str(tmp_path / "out.xlsx"), "--data", data, "--by", "Line"]) == 1
    assert "name one of 'home', 'motor'" in capsys.readouterr().err
    value = build("--data", data, "--by", "Line", "--segment", "motor")
    ratio = 1050 / 1900
    young = (400 + 900 * ratio + 600 + 500 * ratio) / 2
    assert value("BookedReserve") == pytest.approx(270 + 540 + young - 1050)


def test_a_listing_off_the_year_end(tmp_path, build, capsys):
    rows = [
        ["Accident date", "Payment date", "Paid"],
        ["2022-02-01", "2022-03-01", 250],
        ["2022-09-01", "2023-01-15", 750],
        ["2023-01-10", "2023-06-20", 300],
    ]
    value = build("--data", csv(tmp_path / "claims.csv", rows))
    assert value("ValuationDate") == dt.datetime(2023, 6, 30)
    assert value("BookedReserve") == pytest.approx(300 * 4 / 2 - 300)
    assert "scaled to the 50%" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("labels", "date"),
    [(["Q2 2023", "Q3 2023", "Q4 2023"], dt.datetime(2023, 12, 31)), ([1, 2, 3], None)],
)
def test_labels_that_the_sheet_cannot_date(tmp_path, build, labels, date):
    rows = [["", 3, 6, 9], *([a, *row[1:]] for a, row in zip(labels, PAID[1:], strict=True))]
    value = build("--data", csv(tmp_path / "q.csv", rows))
    assert (value("ValuationDate"), value("BookedReserve")) == (date, pytest.approx(700))


@pytest.mark.parametrize("name", [name for name in EXPECTED if "booked" in EXPECTED[name]])
def test_published_layouts_book_their_reserve(build, name):
    value = build("--data", str(CASES / name), *EXPECTED[name].get("flags", []))
    assert value("BookedReserve") == pytest.approx(EXPECTED[name]["booked"])
    rows = zip(value("CheckResults"), value("CheckMessages"), strict=True)
    failed = [text.value for (result,), (text,) in rows if result.value == "Fail"]
    assert [text for text in failed if "with no tail" not in text] == []


def test_premium_for_an_origin_that_has_not_begun_is_left_out(tmp_path, build):
    rows = [[row[0], premium, *row[1:]] for row, premium in zip(PAID[1:], PREMIUM, strict=True)]
    rows = [["AY", "Premium", 12, 24, 36], *rows, [2024, 1600, "", "", ""]]
    value = build("--data", csv(tmp_path / "t.csv", rows))
    assert value("BookedReserve") == pytest.approx(100 + 900 * 1050 / 1900)


def test_a_premium_column_is_used(build):
    value = build("--data", str(CASES / "premium_column.csv"))
    assert [cell.value for (cell,) in value("PremiumInput")[:5]] == [1800, 1950, 2050, 2200, 2400]


@pytest.mark.parametrize(
    ("name", "cause"),
    [("slow_increments_not_flagged.csv", "incremental"), ("workbook_one_odd_age.csv", "65")],
)
def test_doubtful_data_fails_the_check_with_its_cause(build, name, cause):
    value = build("--data", str(CASES / name))
    assert (value("OverallCheck"), cause in value("FirstFailure")) == ("FAIL", True)


def test_a_short_last_diagonal_is_a_month_end_after_the_review(build):
    value = build("--data", str(CASES / "last_diagonal_short.csv"))
    assert (value("ReviewDate"), value("ValuationDate")) == (
        dt.datetime(2022, 12, 31),
        dt.datetime(2023, 9, 30),
    )
    first, second, third = 2635 / 1365, 2140 / 1695, 1120 / 1010
    newest = 530 * first * second * third
    ultimate = 1120 + 1130 * third + 940 * second * third + newest * 1.75
    assert value("BookedReserve") == pytest.approx(ultimate - 5292)


def test_uneven_ages_are_not_renumbered_as_years(tmp_path, build):
    value = build("--data", csv(tmp_path / "t.csv", [["Origin", 3, 12, 24], *PAID[1:]]))
    assert value("BookedReserve") == "Not ready"
    assert value("OverallCheck") != "OK"


def test_names_from_the_file_stay_text(tmp_path, build):
    names = ["=SUM(A:A)", "mailto:someone", "<r>a&b</r>"]
    rows = [PAID[0], *([name, *row[1:]] for name, row in zip(names, PAID[1:], strict=True))]
    value = build("--data", csv(tmp_path / "=1+1.csv", rows))
    assert value("BookedReserve") == pytest.approx(700)
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    cells = [book["Start"]["B6"], *(book["Data"][f"B{row}"] for row in (15, 16, 17))]
    assert [cell.value.strip() for cell in cells] == ["=1+1", *names]
    assert [(cell.data_type, cell.hyperlink) for cell in cells] == [("s", None)] * 4


def test_data_that_fails_a_check_is_written_with_a_warning(tmp_path, build, capsys):
    value = build("--data", csv(tmp_path / "t.csv", [*PAID[:2], [2022, 200, "", ""], PAID[3]]))
    assert value("BookedReserve") == "Not ready"
    assert "the overall check fails. Paid: the origins do not end" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("rows", "flags", "reason"),
    [
        (labelled(noisy(121, 5)), [], "the workbook takes 120 by 120"),
        (PAID[:2], [], "no link ratio"),
        (PAID, ["--segment", "motor"], "there are no segments"),
        ([["Origin", "Age", "Incurred"], [2021, 12, 5], [2021, 24, 6]], [], "no paid amounts"),
        (None, ["--grain", "Q"], "--data: is missing"),
    ],
)
def test_refusals_write_nothing(tmp_path, capsys, rows, flags, reason):
    data = ["--data", csv(tmp_path / "t.csv", rows)] if rows else []
    assert main(["workbook", str(tmp_path / "out.xlsx"), *data, *flags]) == 1
    assert reason in capsys.readouterr().err
    assert not (tmp_path / "out.xlsx").exists()


def test_a_file_is_replaced_only_when_asked_and_never_by_its_own_result(tmp_path, default_file):
    out = tmp_path / "out.xlsx"
    out.write_bytes(b"mine")
    assert main(["workbook", str(out)]) == 1
    assert main(["workbook", str(out), "--data", str(out), "--force"]) == 1
    assert main(["workbook", str(tmp_path / "out.csv")]) == 1
    assert out.read_bytes() == b"mine"
    assert main(["workbook", str(out), "--force"]) == 0
    assert out.read_bytes() == default_file.read_bytes()
