"""A message gives the true cause, and offers only flags with which the file has been read."""

import datetime as dt
import shlex

import openpyxl
import pytest

from tests.files.test_as_printed import AGES, INCURRED, PAID, RESERVES, YEARS, across, down
from tests.files.test_cases import CASES
from xl_chainladder import ReservingError
from xl_chainladder.cli import main
from xl_chainladder.inputs.files import trying
from xl_chainladder.inputs.files.python import read
from xl_chainladder.inputs.offers import as_typed, flags_in
from xl_chainladder.udfs import CL_RESERVES

RESERVE = pytest.approx(sum(RESERVES))
CELLS = [(year, j, v) for year, row in zip(YEARS, PAID, strict=True) for j, v in enumerate(row)]
FACTORS = [["", 1, 2, 3], [2020, 1.5, 1.1, 1.03], [2021, 1.5, 1.09], [2022, 1.5]]


def followed(reserve, data, *flags):
    """The total reserve by each offer."""
    offers = reserve(data, *flags).offers
    return {shlex.join(own): reserve(data, *flags, *own).total for own in offers}


@pytest.fixture
def workbook(tmp_path):
    def workbook(sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append([None if cell == "" else cell for cell in row])
        book.save(path := tmp_path / "book.xlsx")
        return path

    return workbook


def test_an_offer_carries_every_flag_that_is_needed(reserve):
    rows = [[line, *cell, 2 * cell[2]] for line in ("Motor", "Home") for cell in CELLS]
    assert followed(reserve, [["Line", "Origin", "Lag", "Paid", "Incurred"], *rows]) == {
        f"--value {column} {cure}": pytest.approx(scale * sum(RESERVES))
        for column, scale in (("Paid", 2), ("Incurred", 4))
        for cure in ("--by Line", "--sum-duplicates")
    }


def test_sheets_are_offered_with_their_triangles_and_only_if_they_have_any(reserve, workbook):
    two = [["Paid"], ["", *AGES], *down(), [], ["Incurred"], ["", *AGES], *down(INCURRED)]
    path = workbook({"About": [["By", "the team"]], "Motor 2023": two, "-1": two[:6]})
    offers = followed(reserve, path)
    assert list(offers) == [
        "--sheet 'Motor 2023' --value Paid",
        "--sheet=-1",
        "--sheet 'Motor 2023' --value Incurred",
    ]
    assert list(offers.values())[:2] == [RESERVE, RESERVE]


def test_what_cannot_be_read_is_not_offered_but_its_fault_is_told(reserve):
    rows = [["Origin", "Lag", "Paid", "Incurred"], *([*cell, cell[2]] for cell in CELLS)]
    rows[2][2] = "tbc"
    run = reserve(rows)
    assert run.offers == [["--value", "Incurred"]]
    assert "'Paid' cannot be read: row 3 ('tbc') is not a number" in run.refusal
    rows[2][3] = "tbc"
    assert (reserve(rows).offers, "row 3 ('tbc')" in reserve(rows).refusal) == ([], True)


@pytest.mark.parametrize(
    ("header", "flags"),
    [
        (["accident_year", "step", "paid"], "--development step"),
        (["jaar", "Lag", "bedrag"], "--origin jaar"),
        (["OP", "DP", "Amount"], "--development DP --origin OP"),
        (["y", "lag_2", "x"], "--development lag_2 --origin y"),
    ],
)
@pytest.mark.parametrize("future", [[], [(y, j, "") for y in YEARS for j in range(2024 - y, 4)]])
def test_unknown_headings_are_listed_and_their_roles_offered(reserve, header, flags, future):
    rows = [["Extract 7"], header, *CELLS, *future]
    assert f"none of the headings {str(header)[1:-1]} is known" in reserve(rows).refusal
    assert followed(reserve, rows) == {flags: RESERVE}


def test_a_listing_with_unknown_headings(reserve):
    rows = [["Sinistro", "Aviso", "Valor"]]
    for year, j, value in CELLS:
        move = value - (PAID[year - 2020][j - 1] if j else 0)
        rows += [[dt.date(year, 2, 13 + j), dt.date(year + j, 12, 14 + j), move]]
    assert followed(reserve, rows) == {"--transaction-date Aviso --origin Sinistro": RESERVE}


@pytest.mark.parametrize("other", ["premium", "Earned premium amount", "Exposure", "GWP"])
def test_premium_is_neither_taken_nor_offered_as_the_claims(reserve, other):
    run = reserve([["origin", "lag", "x", other], *([*cell, 900] for cell in CELLS)])
    assert (run.total, run.err) == (RESERVE, "")
    rows = [["origin", "lag", "Paid", "Incurred", other], *([*c, c[2], 900] for c in CELLS)]
    assert list(followed(reserve, rows)) == ["--value Paid", "--value Incurred"]
    assert reserve(rows, "--value", other).total == 0


@pytest.mark.parametrize(
    "heading", ["Member claims paid", "Paid on policies", "Premises paid", "Premium waiver claims"]
)
def test_claims_are_not_passed_over_for_a_word_of_the_book(reserve, heading):
    for other in (7, "North"):
        run = reserve([["origin", "lag", heading, "Other"], *([*cell, other] for cell in CELLS)])
        assert run.total == RESERVE


def test_a_doubtful_heading_is_not_passed_over_in_silence(reserve):
    run = reserve([["origin", "lag", "Member cost", "Copay"], *([*c, c[2] // 9] for c in CELLS)])
    assert run.offers == [["--value", "Member cost"], ["--value", "Copay"]]


def test_a_table_of_premium_is_told_that_it_has_no_claims(reserve):
    run = reserve([["Origin", "Lag", "Line", "Premium"], *([y, j, "Home", v] for y, j, v in CELLS)])
    assert "'Line', 'Premium' is known as the claims" in run.refusal
    assert run.offers == []


def test_a_sheet_of_factors_is_not_offered_nor_to_be_added_up(reserve, workbook):
    ratios = [[2.1, 1.3, 1.04, 1.01], [1.9, 1.2, 1.03], [2.3, 1.25], [2.0]]
    path = workbook({"Select": [["", *AGES], *down(ratios)], "Data": [["", *AGES], *down()]})
    assert followed(reserve, path) == {"--sheet Data": RESERVE}
    said = reserve(path, "--sheet", "Select").err
    assert ("more like factors" in said, "--incremental" in said) == (True, False)


def test_a_fault_names_its_sheet(reserve, workbook):
    broken = [["Paid"], ["", *AGES], *down([[100, "tbc", 165, 170], *PAID[1:]])]
    rows = [*broken, [], ["Incurred"], ["", *AGES], *down(INCURRED)]
    line = reserve(workbook({"Home": rows, "Motor": rows[7:]})).refusal
    assert "'Paid' on 'Home' (A2:E6) cannot be read" in line


def test_segments_under_one_header_are_not_read_as_one_triangle(reserve):
    rows = [["Line", "AY", *AGES], *([line, *row] for line in "AB" for row in down())]
    assert followed(reserve, rows) == {
        "--by Line": pytest.approx(2 * sum(RESERVES)),
        "--value B1:F5": RESERVE,
        "--value B6:F9": RESERVE,
    }
    path = CASES / "segments_with_own_origin_labels.csv"
    assert followed(reserve, path) == {"--by lob": pytest.approx(3692.507496051956)}


SLIDING = [[*[""] * i, *row] for i, row in enumerate(PAID)]
TURNED = [row[1:] for row in across()]


@pytest.mark.parametrize(
    ("rows", "layout"),
    [
        ([YEARS, *TURNED], "ACROSS"),
        ([YEARS, *SLIDING], "CALENDAR"),
        ([[age, *row] for age, row in zip(AGES, TURNED, strict=True)], "ACROSS"),
        (SLIDING, "CALENDAR"),
    ],
)
def test_only_a_layout_that_reads_is_offered(reserve, workbook, rows, layout):
    assert followed(reserve, rows) == {f"--layout {layout}": RESERVE}
    assert f", or pass `--layout {layout}` (if " in reserve(rows).refusal
    path = workbook({"About": [["By", "the team"]], "Motor": rows})
    assert followed(reserve, path) == {f"--sheet Motor --layout {layout}": RESERVE}


def test_where_no_layout_reads_the_labels_must_change(reserve):
    line = reserve([YEARS, ["tbc", *TURNED[0][1:]], *TURNED[1:]]).refusal
    assert line.endswith("could be origins or valuations; put origins down the side.")


def test_a_list_beside_a_triangle(reserve):
    rows = [[*row, *[""] * (6 - len(row))] for row in [["Paid ($000)"], ["AY", *AGES], *down()]]
    entries = [["Age", "Accident year", "Claim size"], *[[12, 2020, 20]] * 5]
    rows = [[*row, *entry] for row, entry in zip(rows, entries, strict=True)]
    assert followed(reserve, rows) == {"--value A2:E6": RESERVE}
    assert reserve(rows, "--value", "Paid ($000)").total == RESERVE


def test_a_range_that_holds_more_than_its_triangle_says_what_was_read(reserve):
    rows = [["", *AGES], *down(), ["", "", 12, "checked"], ["Link ratios"], *FACTORS]
    run = reserve(rows, "--value", "A1:F12")
    assert (run.total, "only A1:E5 was read" in run.err) == (RESERVE, True)


def test_a_run_off_table_with_subheadings(reserve):
    path = CASES / "runoff_table_with_subheadings.csv"
    paid, estimated = reserve(path).offers
    assert (paid[1], estimated[1]) == ("Paid since, in total", "Provision as now estimated")
    assert reserve(path, *paid).total == pytest.approx(1047.5155987791518)
    later = ["One year later", "Two years later", "Three years later", "Four years later"]
    rows = [["", *range(2020, 2025)], ["Booked"], ["", *[900] * 5], ["Paid"], *across(ages=later)]
    rows = [[*row, *[""] * (6 - len(row))] for row in rows]
    assert [row[0] for row in CL_RESERVES(rows)[:4]] == pytest.approx(RESERVES)


def test_ages_are_not_set_aside_for_a_list_of_years_under_them():
    rows = [["", *YEARS], *across(), *([year, 500, "", "", ""] for year in YEARS)]
    assert CL_RESERVES(rows)[0][0] == "#VALUE!"


def test_reserves_to_pay_are_not_paid(write, tmp_path, capsys):
    rows = [["Sinistres à payer"], ["", *AGES], *down(INCURRED), [], ["Sinistres payés"]]
    path = write([*rows, ["", *AGES], *down()])
    assert main(["workbook", str(tmp_path / "made.xlsx"), "--data", str(path)]) == 0
    assert "paid from 'Sinistres payés'" in capsys.readouterr().out


def test_a_close_is_offered_the_flags_of_its_own_files(workbook, tmp_path, capsys):
    path = workbook({"A": [["", *AGES], *down()], "B": [["", *AGES], *down(INCURRED)]})
    words = ["workbook", str(tmp_path / "made.xlsx"), "--data", str(path), "--sheet", "A"]
    assert main([*words, "--incurred-data", str(path)]) == 1
    assert "`--incurred-sheet A` or `--incurred-sheet B`" in capsys.readouterr().err
    assert main([*words, "--premium-data", str(path)]) == 1
    assert "save the one that is meant by itself" in capsys.readouterr().err


def test_python_is_offered_keywords(write):
    rows = [["OP", "DP", "Paid in £", "Line"], *([*c, line] for line in "AB" for c in CELLS)]
    with pytest.raises(ReservingError, match="`development='DP', origin='OP', by='Line'` or"):
        read(write(rows))


@pytest.mark.parametrize("name", ["Paid", "A b", "Paid ($000)", "Lloyd's", "5% to 9%", "-x"])
def test_a_shell_and_python_get_back_the_very_name(name):
    typed = as_typed({"value": name, "by": ["A", "B c"], "incremental": True})
    words = [part for word in shlex.split(typed) for part in word.split("=")]
    assert words == ["--value", name, "--by", "A", "--by", "B c", "--incremental"]
    assert flags_in(typed) == [("--value", name), ("--by", ["A", "B c"]), ("--incremental", True)]
    assert "$" not in typed or "'Paid ($000)'" in typed


def test_offers_that_there_was_no_time_to_try_are_not_made(reserve, monkeypatch):
    monkeypatch.setattr(trying, "_MOST_CELLS", 0)
    run = reserve([["Origin", "Lag", "Paid", "Incurred"], *([*cell, 500] for cell in CELLS)])
    assert run.offers == [["--value", "Paid"]]
    assert "Others are not listed; name yours with --value." in run.refusal
