"""CL_TRIANGLE and its Python form."""

import datetime as dt
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.support.classics import numbers, reason
from xl_chainladder import ReservingError, udfs
from xl_chainladder.inputs.cells.amounts import read_amounts
from xl_chainladder.inputs.grid.reader import read_triangle
from xl_chainladder.inputs.tables.listing import from_listing
from xl_chainladder.udfs import CL_TRIANGLE

D = dt.date
ROWS = [
    (D(2021, 3, 15), D(2021, 5, 31), 100.0),
    (D(2021, 3, 15), D(2021, 6, 1), 50.0),
    (D(2021, 11, 2), D(2023, 5, 20), 30.0),
    (D(2023, 1, 1), D(2023, 1, 1), 70.0),
    (D(2023, 2, 14), D(2023, 12, 5), -20.0),
]
AT_YEAR_END = [
    ["Origin", 12, 24, 36],
    [2021, 150, 150, 180],
    [2022, 0, 0, ""],
    [2023, 50, "", ""],
]


def triangle(rows, *options):
    return CL_TRIANGLE(
        *([[cell] for cell in column] for column in zip(*rows, strict=True)), *options
    )


def serial(date):
    return float((date - D(1899, 12, 30)).days)


def random_listing(seed, size):
    random = np.random.default_rng(seed)
    origins = np.datetime64("2020-01-01") + random.integers(0, 1400, size)
    delays = random.exponential(300, size).astype(int)
    return origins, origins + delays, random.gamma(2, 500, size).round(2)


def test_quiet_periods_and_an_origin_with_no_claims():
    assert triangle(ROWS) == AT_YEAR_END


def test_ages_trail_the_valuation_date():
    assert triangle(ROWS, None, [[serial(D(2023, 5, 31))]]) == [
        ["Origin", 5, 17, 29],
        [2021, 100, 150, 180],
        [2022, 0, 0, ""],
        [2023, 70, "", ""],
    ]
    assert triangle(ROWS[:4]) == triangle(ROWS, "Y", "May 2023")


def test_in_mid_month_every_diagonal_ends_on_that_day():
    header, oldest, *_ = triangle(ROWS, "Y", "2023-05-20")
    assert (header, oldest) == (["Origin", 4.65, 16.65, 28.65], [2021, 0, 150, 180])


def test_labels_of_quarters_and_months():
    assert triangle(ROWS[:2], " q ") == [["Origin", 3, 6], ["2021Q1", 0, 150], ["2021Q2", 0, ""]]
    assert [row[0] for row in triangle(ROWS[:1], "M")[1:]] == ["2021-03", "2021-04", "2021-05"]
    assert triangle(ROWS[:1], "YQ") == [["Origin", 2, 5], [2021, 0, 100]]


@pytest.mark.parametrize(
    "spell",
    [
        serial,
        lambda date: serial(date) + 0.99,
        lambda date: str(int(serial(date))),
        lambda date: dt.datetime.combine(date, dt.time(23, 59)),
        lambda date: int(f"{date:%Y%m%d}"),
        lambda date: f"{date.month}/{date.day}/{date.year} 9:05 PM",
        lambda date: date.year * 10 + (date.month + 2) // 3,
        np.datetime64,
        pd.Timestamp,
        *(
            f"{{:{pattern}}}".format
            for pattern in (
                " %Y-%m-%d ",
                "%Y/%m/%d",
                "%Y-%m-%dT23:30:00Z",
                "%d/%m/%Y",
                "%m/%d/%y",
                "%d.%m.%Y 08:00",
                "%d-%b-%y",
                "%d%b%Y:00:00:00",
                "%A, %B %d, %Y",
                "%Y-%m",
                "%b %Y",
                "%Y%m",
                "%Y",
            )
        ),
    ],
)
def test_spellings_of_dates(spell):
    assert triangle([(spell(a), spell(b), x) for a, b, x in ROWS]) == AT_YEAR_END


@pytest.mark.parametrize("valuation", ["2023-05-31", "2023-12-31", "2024-02-29", "2023-03-15"])
@pytest.mark.parametrize("grain", ["Y", "Q", "M", "YQ", "YM", "QM"])
@pytest.mark.parametrize("size", [6, 400])
def test_every_cell_is_a_sum_of_rows_and_the_reader_takes_the_result(grain, valuation, size):
    origins, dates, amounts = random_listing(size, size)
    result = CL_TRIANGLE(origins, dates, amounts, grain, valuation)
    values = numbers([row[1:] for row in result[1:]])
    lengths = [{"Y": 12, "Q": 3, "M": 1}[letter] for letter in (grain[0], grain[-1])]
    as_at = pd.Timestamp(valuation)
    for row, found in zip(result[1:], values, strict=True):
        period = pd.Period(str(row[0]), grain[0])
        own = (origins >= period.start_time) & (origins <= period.end_time)
        for back, value in enumerate(found[~np.isnan(found)][::-1]):
            cut = as_at - pd.DateOffset(months=back * lengths[1])
            cut += pd.offsets.MonthEnd(0) if as_at.is_month_end else pd.Timedelta(0)
            assert value == pytest.approx(amounts[own & (dates <= cut.to_datetime64())].sum())

    from_excel = [[None if cell == "" else cell for cell in row] for row in result]
    for cells in (result, from_excel):
        read = read_triangle(cells)
        assert_array_equal(read.values, values)
        assert (read.step, read.origin_months) == (lengths[0] / lengths[1], lengths[0])
    total = amounts[dates <= np.datetime64(valuation)].sum()
    assert numbers(udfs.CL_LATEST(result)).sum() == pytest.approx(total)


@pytest.mark.parametrize("valuation", ["2023-05-31", "2023-09-30", "2023-03-15"])
@pytest.mark.parametrize("grain", ["Y", "Q", "M", "YQ", "YM", "QM"])
def test_the_result_feeds_the_other_formulas(grain, valuation):
    built = CL_TRIANGLE(*random_listing(1, 40_000), grain, valuation)
    bare = [row[1:] for row in built[1:]]
    prior = [[1e7]] * len(bare)
    for formula, rest in (
        (udfs.VWGA_RATIOS, []),
        (udfs.CL_RESERVES, []),
        (udfs.CL_PROJECT, []),
        (udfs.CL_INCREMENTAL, []),
        (udfs.CL_LINK_RATIOS, []),
        (udfs.CL_LOSS, []),
        (udfs.CL_RESIDUALS, []),
        (udfs.CL_BF, [prior]),
        (udfs.CL_CAPECOD, [prior]),
    ):
        assert_array_equal(numbers(formula(built, *rest)), numbers(formula(bare, *rest)))
    reserve = numbers(udfs.CL_RESERVES(built)).sum()
    for table in (udfs.CL_MACK(built), udfs.CL_CDR(built)):
        assert table[-1][table[0].index("Reserve")] == pytest.approx(reserve)
    for formula in (udfs.CL_CASHFLOWS, udfs.CL_BACKTEST, udfs.RESERVE_METRICS, udfs.CL_DIAGNOSTICS):
        assert len(table := formula(built)) > 1, table
    assert {row[0] for row in udfs.CL_CHECK(built)}.isdisjoint({"Hole", "Layout"})


def test_prism_agrees_with_chainladder():
    chainladder = pytest.importorskip("chainladder")
    frame = pd.read_csv(Path(chainladder.__file__).parent / "utils/data/prism.csv")
    peer = chainladder.Triangle(frame, "AccidentDate", "PaymentDate", "Paid", cumulative=False)
    peer = peer.incr_to_cum()
    for grain, valuation in (("YY", "2017-12-31"), ("YQ", "2017-12-31"), ("YY", "2016-05-31")):
        then = peer[peer.valuation < pd.Timestamp(valuation) + pd.Timedelta(days=1)]
        expected = then.grain(f"O{grain[0]}D{grain[1]}").to_frame(origin_as_datetime=True)
        built = from_listing(frame.AccidentDate, frame.PaymentDate, frame.Paid, grain, valuation)
        assert list(built.values.columns) == list(expected.columns)
        assert_allclose(built.values.fillna(0), expected.fillna(0))


def test_whole_columns_bring_titles_headings_totals_and_blanks():
    blank = (None, None, None)
    above = [blank, ("As at", 45291.0, None), ("Loss date", "Paid on", "Paid 2023")]
    rows = [*above, *ROWS[:2], ("", " ", ""), *ROWS[2:], ("Total", None, 230.0), *[blank] * 50]
    assert triangle(rows) == AT_YEAR_END


def test_rows_single_cells_and_uneven_trailing_blanks():
    origins, dates, amounts = map(list, zip(*ROWS, strict=True))
    assert CL_TRIANGLE([origins], [[*dates, None]], [amounts]) == AT_YEAR_END
    assert CL_TRIANGLE(2023, "2023-12-01", 5) == [["Origin", 12], [2023, 5]]
    assert "amounts: ends at row 4" in reason(CL_TRIANGLE(origins, dates, amounts[:4]))
    assert "several columns" in reason(CL_TRIANGLE([[1, 2], [3, 4]], dates, amounts))
    assert "has no dates" in reason(CL_TRIANGLE([["Origin"]], [["Paid on"]], [["Paid"]]))


def test_amounts_that_cancel_are_exactly_zero():
    rows = [(2022, "2022-03-01", x) for x in (0.1, 0.2, -0.3)] + [(2022, "2023-12-01", 0.01)]
    assert triangle(rows)[1][1:] == [0, pytest.approx(0.01)]


@pytest.mark.parametrize(
    ("texts", "values"),
    [
        (
            ["1,234.56", "9,876.54", "(2,000)", "-", "$0.00", ""],
            [1234.56, 9876.54, -2000, 0, 0, None],
        ),
        (["1.234,5", "7.654", "12,30 €", "5-"], [1234.5, 7654, 12.3, -5]),
        (["１２５０．５", "1２3"], [1250.5, 123]),
        (["1e3", "2e3", "1.5E-2", 4, Decimal("2.5")], [1000, 2000, 0.015, 4, 2.5]),
        (["-1.25", "1.125", "7\n", "8\n"], [-1.25, 1.125, 7, 8]),
    ],
)
def test_amounts_stored_as_text(texts, values):
    assert_array_equal(read_amounts(texts, str), np.array(values, dtype=float))


@pytest.mark.parametrize(
    ("row", "start"),
    [
        ((D(2022, 3, 2), D(2022, 3, 1), 1), "transaction_dates: row 7 is dated 2022-03-01, before"),
        (("soon", D(2022, 3, 1), 1), "origin_dates: row 7 ('soon') is not a date"),
        (("2022-02-30", D(2022, 3, 1), 1), "origin_dates: row 7 ('2022-02-30') is not a date"),
        ((0.0, D(2022, 3, 1), 1), "origin_dates: row 7 (0) is not a date"),
        ((D(1900, 1, 1), D(2022, 3, 1), 1), "origin_dates: row 7 (1900-01-01) is not a date"),
        ((True, D(2022, 3, 1), 1), "origin_dates: row 7 (TRUE) is not a date"),
        ((None, D(2022, 3, 1), 1), "origin_dates: row 7 is blank"),
        ((2022, "#N/A", 1), "transaction_dates: row 7 (#N/A) is not a date"),
        ((2022, "01/02/2022", 1), "transaction_dates: row 7 ('01/02/2022') could have its day"),
        ((2022, 2022, None), "amounts: row 7 is blank"),
        ((2022, 2022, "nan"), "amounts: row 7 ('nan') is not a number"),
        ((2022, 2022, False), "amounts: row 7 (FALSE) is not a number"),
        ((2022, 2022, -2146826243), "amounts: row 7 (#SPILL!) is not a number"),
        ((2022, 2022, "1.234"), "amounts: row 7 ('1.234') could mean"),
    ],
)
def test_a_bad_row_is_named(row, start):
    assert reason(triangle([("Origin", "Date", "Paid"), *ROWS, row])).startswith(start)


def test_a_bad_first_row_is_not_taken_for_a_heading():
    assert "row 1" in reason(triangle([("?", "?", 5.0), *ROWS]))
    assert "row 1" in reason(triangle([("2021-01-01", "?", "?"), *ROWS]))


def test_day_and_month_follow_the_evidence():
    assert triangle([("01/02/2023", "13/02/2023", 1)], "M")[1:] == [["2023-02", 1]]
    mixed = [(2023, "13/02/2023", 1), (2023, "14/02/2023", 1), (2023, "02/15/2023", 1)]
    assert "row 3 ('02/15/2023') has its day and month" in reason(triangle(mixed))


def test_a_column_that_excel_half_converted_is_refused():
    rows = [(2023, serial(D(2023, month, 7)), 1) for month in range(1, 13)]
    assert "swapped" in reason(triangle([*rows, (2023, "13/07/2023", 1)]))


@pytest.mark.parametrize(
    ("rows", "options", "text"),
    [
        (ROWS, ["QY"], "grain: 'QY' is unknown"),
        (ROWS, ["Y", "2020-12-31"], "valuation: 2020-12-31 is before the first"),
        (ROWS, ["Y", "today"], "valuation: 'today' is not a date"),
        (ROWS, ["Y", "03/04/2023"], "valuation: '03/04/2023' could have"),
        (ROWS, ["M", "2150-01-31"], "past the limit of 1,200"),
        ([(2021, D(2021, 5, 1), 1)], ["Q"], "origin_dates: row 1 (2021) names a period longer"),
        ([(2021, "2021Q2", 1)], ["YM"], "('2021Q2') names a period longer"),
        ([(2021, 2021, 1)], ["Y", "2022-05-31"], "would split"),
    ],
)
def test_bad_options(rows, options, text):
    assert text in reason(triangle(rows, *options))


def test_python_form():
    frame = pd.DataFrame(ROWS).astype({0: "datetime64[ns]", 1: "string", 2: "Float64"})
    built = from_listing(frame[0], frame[1], frame[2], "YQ", D(2023, 6, 30))
    assert (built.step, built.valuation, built.left_out) == (4, D(2023, 6, 30), 1)
    assert built.values.loc[2021, 30] == 180
    frame.loc[1, 2] = pd.NA
    with pytest.raises(ReservingError, match="amounts: row 2 is blank"):
        from_listing(frame[0], frame[1], frame[2])
    with pytest.raises(ReservingError, match="past the limit of 1,048,576"):
        from_listing(*[[2020.0] * 1_048_577] * 3)
