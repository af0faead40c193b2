"""Tables copied from reports, filings and consoles, with all that comes along with them."""

import pytest

from xl_chainladder.inputs.files.loading import load_triangles
from xl_chainladder.udfs import CL_CHECK, CL_RATIOS, CL_READ, CL_RESERVES

PAID = [[100, 150, 165, 170], [110, 165, 180], [120, 180], [130]]
INCURRED = [[160, 175, 176, 177], [170, 190, 195], [190, 215], [205]]
YEARS, AGES = [2020, 2021, 2022, 2023], [12, 24, 36, 48]
LATER = ["At end of accident year", "One year later", "Two years later", "Three years later"]
# The factors are 495 / 330, 345 / 315 and 170 / 165.
_LAST, _MIDDLE = 170 / 165, 345 / 315
RESERVES = [0, 180 * (_LAST - 1), 180 * (_MIDDLE * _LAST - 1), 130 * (1.5 * _MIDDLE * _LAST - 1)]
PERIODS = {
    "halves in German": ["1. HJ 2022", "2. HJ 2022", "1. HJ 2023", "2. HJ 2023"],
    "quarters in French": [f"{n} trimestre 2023" for n in ("1er", "2e", "3e", "4e")],
    "month to month": ["Jan-Jun 2022", "Jul-Dec 2022", "Jan-Jun 2023", "Jul-Dec 2023"],
    "policy periods": [f"7/1/{year} - 6/30/{year + 1}" for year in YEARS],
}


def down(values=PAID, origins=YEARS):
    return [[o, *row, *[""] * (4 - len(row))] for o, row in zip(origins, values, strict=True)]


def across(values=PAID, ages=LATER):
    return [[age, *(row[j + 1] for row in down(values))] for j, age in enumerate(ages)]


def by_calendar(before="", origins=YEARS):
    return [[o, *[before] * i, *row] for i, (o, row) in enumerate(zip(origins, PAID, strict=True))]


def with_signs(row):
    return [row[0], *(cell for value in row[1:] for cell in ("$" if value else "", value))]


def squared(rows):
    width = max(map(len, rows))
    return [[*row, *[""] * (width - len(row))] for row in rows]


TABLES = {
    "Schedule P, with counts headed among the column numbers": [
        ["", 1, 2, 3, 4, "Number of Claims Closed With Loss Payment"],
        ["Years in Which Losses Were Incurred", *YEARS],
        ["1. Prior", "000", 40, 70, 75, 900],
        *([*row, 500] for row in by_calendar("X X X")),
    ],
    "dot leaders": [
        ["", *YEARS],
        *([f"{o}......", *(f"....{v}" for v in row)] for o, *row in by_calendar("XXX....")),
    ],
    "years over the currency signs": [
        ["Accident year", *(cell for year in YEARS for cell in (year, ""))],
        *map(with_signs, by_calendar()),
    ],
    "years over the amounts": [
        ["Accident year", *(cell for year in YEARS for cell in ("", year))],
        *map(with_signs, by_calendar()),
    ],
    "a row of currency signs": [["", *AGES], ["", *"$$$$"], *down()],
    "a title of several dates": [["Motor 2023", "Run Jan 2024", "Plan 2025"], *squared(PAID)],
    "halves that span a year end": [
        ["", *AGES],
        *down(origins=["Apr-Sep 2022", "Oct-Mar 2023", "Apr-Sep 2023", "Oct-Mar 2024"]),
    ],
    "a note among the origins": [["", *AGES], *down()[:2], ["Restated from here"], *down()[2:]],
    "a change beside the valuations": [
        ["", *YEARS, "Change in 2023"],
        *([*row, 7] for row in by_calendar()),
    ],
    "a subheading among the ages": [["", *YEARS], across()[0], ["Re-estimated:"], *across()[1:]],
    "headings in two rows": [
        ["Accident", "Earned", "Age in months"],
        ["Year", "Premium", *AGES],
        *([origin, 400, *row] for origin, *row in down()),
    ],
    "running sums that never stop": [
        ["", *AGES],
        *down([row + row[-1:] * (4 - len(row)) for row in PAID]),
    ],
    **{
        f"{name} across": [["", *labels], *across(ages=[1, 2, 3, 4])]
        for name, labels in {
            "loss years": [f"Loss year {year}" for year in YEARS],
            "years of account": [f"{year} YOA" for year in YEARS],
            "years in Italian": [f"Anno {year}" for year in YEARS],
            "short fiscal years": ["19/20", "20/21", "21/22", "22/23"],
            "numbered origins": [f"Origin {k}" for k in (1, 2, 3, 4)],
            **PERIODS,
        }.items()
    },
    **{f"{name} both ways": [["", *p], *by_calendar("", p)] for name, p in PERIODS.items()},
    **{
        label: [["", *AGES], [label, 900, 910, 915, 916], *down()]
        for label in ("2019 & earlier", "Up to 2019", "2019 et avant", "bis 2019")
    },
}


@pytest.mark.parametrize("name", TABLES)
def test_a_file_and_a_formula_give_the_plain_reserves(reserve, name):
    assert reserve(TABLES[name]).only["reserves"]["VWA"] == pytest.approx(RESERVES)
    results = [row[0] for row in CL_RESERVES(squared(TABLES[name])) if row[0] != ""]
    assert results == pytest.approx(RESERVES)


@pytest.mark.parametrize(
    "text",
    [
        "     [,1] [,2] [,3] [,4]\n[1,]  100  150  165  170\n[2,]  110  165  180   NA\n"
        "[3,]  120  180   NA   NA\n[4,]  130   NA   NA   NA\n",
        "| AY | 12 | 24 | 36 | 48 |\n|--:|--:|--:|--:|--:|\n| 2020 | 100 | 150 | 165 | 170 |\n"
        "| 2021 | 110 | 165 | 180 | nan |\n| 2022 | 120 | 180 | nan | nan |\n"
        "| 2023 | 130 | nan | nan | nan |\n",
    ],
)
def test_printouts(reserve, text):
    assert reserve(text).only["reserves"]["VWA"] == pytest.approx(RESERVES)


def test_policy_periods_start_on_the_first_of_a_month():
    rows = [["", *(f"6/30/{y + 1}" for y in YEARS)], *by_calendar("", PERIODS["policy periods"])]
    assert CL_READ(rows)[0][1:] == AGES


def test_unreadable_years_on_top_are_not_dropped_as_a_title(reserve):
    rows = [["", *(f"Anno {y}" for y in YEARS)], *across(ages=["fine", "uno", "due", "tre"])]
    assert "row 1, column 2 ('Anno 2020') starts a row of years" in reserve(rows).refusal


def test_a_bare_square_that_develops_downwards_is_doubted():
    starts = (100, 140, 90, 150, 110, 80)
    rows = [
        [s * (2 - 0.5**j) if i + j < 6 else None for j in range(6)] for i, s in enumerate(starts)
    ]
    turned = [list(column) for column in zip(*rows, strict=True)]
    assert "Looks transposed" in [line[0] for line in CL_CHECK(turned)]
    assert "Looks transposed" not in [line[0] for line in CL_CHECK(rows)]


def test_repeats_are_padding_only_if_the_newest_origins_all_stop_on_the_diagonal(reserve):
    assert "repeated values hide" in reserve(TABLES["running sums that never stop"]).err
    settled = [[100, 150, 150, 150], [110, 165, 165, 165], [120, 180, 180, 180], [130] * 4]
    assert [row[1:] for row in CL_READ([["", *AGES], *down(settled)])[1:]] == settled


def test_blank_increments_are_nil_unless_the_history_may_be_missing(reserve):
    rows = [["", *AGES], *down([[100, 50, "", 5], [110, "", 15], [120, 60], [130]])]
    run = reserve(rows, "--incremental")
    assert run.only["latest"] == [155, 125, 180, 130]
    assert "read as no movement (2 in all)" in run.err
    assert CL_READ(rows, None, True)[2] == [2021, 110, 110, 125, ""]
    rows[1][1] = ""
    assert "row 2, column 2 ('') could be nil or unknown" in reserve(rows, "--incremental").refusal


def test_payments_printed_as_negatives_are_doubted(reserve):
    rows = [["", *YEARS], *across([[f"({v})" for v in row] for row in PAID])]
    assert "every value is negative" in reserve(rows).err


def test_an_age_whose_total_turns_negative_looks_incremental():
    rows = [
        [100, 150, 160, 170],
        [110, 165, -400, None],
        [120, 180, None, None],
        [130] + [None] * 3,
    ]
    assert "Looks incremental" in [line[0] for line in CL_CHECK(rows)]


@pytest.mark.parametrize(
    ("caption", "doubt"),
    [
        ("Gross Claims Paid (non-cumulative)", "was read as cumulative"),
        ("Incurred net losses", "was read as paid"),
        ("Estimate of cumulative claims", "was read as paid"),
    ],
)
def test_any_caption_may_say_what_the_values_are(write, caption, doubt):
    path = write([["Note 24"], [caption], ["", *AGES], *down()])
    (warning,) = load_triangles(path, measures={"paid": None}).warnings
    assert doubt in warning


TOUCHING = {
    "each with a header": [
        *[["Paid"], ["AY", *AGES], *down()],
        *[["Incurred"], ["AY", *AGES], *down(INCURRED)],
    ],
    "under one header": [
        *[["Accident year", *YEARS], ["Cumulative claim payments"], *across()],
        *[["Estimate of ultimate claims"], *across(INCURRED)],
    ],
    "beside one column of origins": [
        ["", "Paid", "", "", "", "Incurred"],
        ["AY", *AGES, *AGES],
        *([*paid, *other[1:]] for paid, other in zip(down(), down(INCURRED), strict=True)),
    ],
}


@pytest.mark.parametrize("name", TOUCHING)
def test_triangles_that_touch(write, reserve, name):
    (book,) = load_triangles(
        write(TOUCHING[name]), measures={"paid": None, "incurred": None}
    ).segments
    assert book.control_totals == {"paid": 660, "incurred": 792}
    assert list(book.triangles["incurred"].origins) == YEARS
    assert "holds two triangles" in reserve(TOUCHING[name]).refusal


def test_a_triangle_that_shares_labels_is_picked_and_placed_by_the_files_own_cells(reserve):
    rows = [list(row) for row in TOUCHING["beside one column of origins"]]
    assert "`--value Incurred` (F2:I6)" in reserve(rows).refusal
    assert reserve(rows, "--value", "F2:I6").only["origins"] == YEARS
    rows[3][6] = "tbc"
    assert "row 4, column 7 ('tbc')" in reserve(rows, "--value", "Incurred").refusal


def test_a_table_of_link_ratios_gives_way_to_the_amounts(reserve):
    ratios = [
        ["AY", "12-24", "24-36", "36-48"],
        [2020, 1.5, 1.1, 1.03],
        [2021, 1.5, 1.09],
        [2022, 1.5],
    ]
    run = reserve([["AY", *AGES], *down(), [], *ratios])
    assert run.only["reserves"]["VWA"] == pytest.approx(RESERVES)


def test_a_pivot_table_names_each_segment_once(reserve):
    rows = [["Line", "AY", *AGES]]
    for line, values in (("Home", INCURRED), ("Motor", PAID)):
        rows += [["" if i else line, *row] for i, row in enumerate(down(values))]
        rows += [[f"{line} Total", "", 1, 2, 3, 4]]
    home, motor = reserve(rows, "--by", "Line").segments
    assert home["latest"] == [177, 195, 215, 205]
    assert motor["reserves"]["VWA"] == pytest.approx(RESERVES)


@pytest.mark.parametrize("name", ["halves in German", "month to month"])
def test_a_long_table_with_periods_in_words_and_prior_rows(reserve, name):
    labels = PERIODS[name]
    rows = [[labels[i], labels[i + j], v] for i, row in enumerate(PAID) for j, v in enumerate(row)]
    run = reserve([["Origin", "Valuation", "Paid"], ["Prior", labels[0], 900], *rows])
    assert run.only["reserves"]["VWA"] == pytest.approx(RESERVES)
    assert "'Prior' is no part of the triangle" in run.err


def test_non_cumulative_is_incremental(reserve):
    rows = [["AY", "Age", "Paid (non-cumulative)"], [2022, 12, 10], [2022, 24, 5], [2023, 12, 20]]
    assert reserve(rows).only["reserves"]["VWA"] == [0, 10]


def test_marks_that_leave_out_the_prior_row_are_refused():
    rows, marks = TABLES["Up to 2019"], [["", "", ""], ["x", "", ""], ["", "", ""], ["", "", ""]]
    assert "the ratios are 5 by 3" in CL_RATIOS(rows, None, None, marks)[0][1]
    rows = [*rows[:3], [2021, 110, 220, 240, ""], *rows[4:]]
    assert CL_RATIOS(rows, None, None, [["", "", ""], *marks])[0][0] == pytest.approx(1.5)


def test_movements_read_as_running_totals_are_doubted(reserve):
    rows = [["Claim", "Accident date", "Payment date", "Paid"]]
    for claim, payments in (("A", (90, 40, 10)), ("B", (70, 30, 35))):
        rows += [[claim, "2021-01-15", f"{2021 + k}-05-20", v] for k, v in enumerate(payments)]
    assert "look like movements" in reserve(rows, "--claim", "Claim").err
    assert "look like movements" not in reserve(rows).err
    rows[0][3] = "Paid to date"
    assert "look like movements" not in reserve(rows, "--claim", "Claim").err
    rows[0][2] = "Evaluation date"
    assert "look like movements" in reserve(rows).err


@pytest.mark.parametrize("label", ["", "#REF!", "about 12"])
def test_a_bad_age_is_named_and_not_the_extra_before_it(reserve, label):
    rows = [["AY", "Policies", label, *AGES[1:]], *([o, 7, *row] for o, *row in down())]
    assert "row 1, column 3 " in reserve(rows).refusal
