"""Data, Select and Ultimates, against figures worked by hand."""

import numpy as np
import pytest

from tests.template.books import (
    INCURRED,
    PAID,
    PREMIUM,
    Quick,
    labelled,
    noisy,
    plain_ultimates,
    serial,
)
from xl_chainladder.template.engine import CellError
from xl_chainladder.template.model import shift


def relabelled(origins, ages=(12, 24, 36)):
    return [["", *ages], *([label, *row[1:]] for label, row in zip(origins, PAID[1:], strict=True))]


def test_the_six_methods_and_their_weights():
    book = Quick(PAID, INCURRED, PREMIUM, PriorLossRatio=0.6)
    assert book["PaidChainLadder"] == pytest.approx([250, 500, 1000])
    assert book["PaidBF"] == pytest.approx([250, 400 + 0.2 * 600, 400 + 0.6 * 900])
    ratio = 1050 / (500 + 800 + 600)
    assert book["PaidCapeCod"] == pytest.approx([250, 400 + 200 * ratio, 400 + 900 * ratio])
    assert book["IncurredChainLadder"] == pytest.approx([270, 540, 900])
    assert book["IncurredBF"] == pytest.approx([270, 540, 900])
    assert book["IncurredCapeCod"] == pytest.approx([270, 540, 600 + 500 * 1410 / 2500])
    assert book["WeightRule"] == ["Mature", "Mature", "Young"]
    assert book["Ultimate"] == pytest.approx([260, 520, 920])
    assert book["CaseReserves"] == pytest.approx([20, 140, 200])
    assert book["IBNR"] == pytest.approx([-10, -20, 320])
    assert book["LossRatios"] == pytest.approx([0.52, 0.52, 920 / 1500])
    assert (book["BookedReserve"], book["OverallCheck"]) == (pytest.approx(650), "OK")

    book.set(OwnWeights=[[None] * 6, [0.25, 0.75]], OwnLossRatios=[None, 1.0])
    assert book["Ultimate"][1] == pytest.approx(0.25 * 500 + 0.75 * 600)


def test_picks_overrides_exclusions_and_tail():
    paid = [PAID[0], [2021, 100, 300, 330], [2022, 300, 450, ""], [2023, 200, "", ""]]
    book = Quick(paid, INCURRED)
    assert book["PaidFactors"] == pytest.approx([750 / 400, 1.1])
    book.set(Method="VWGA")
    assert book["PaidFactors"] == pytest.approx([3**0.25 * 1.5**0.75, 1.1])
    book.set(PaidPicks=[["Simple"]], PaidOverrides=[[None, 1.2]], PaidTailOverride=1.05)
    assert book["PaidCdfs"] == pytest.approx([2.25 * 1.2 * 1.05, 1.2 * 1.05, 1.05])
    book.put("Select", "B33", "x")
    assert book["PaidFactors"] == pytest.approx([1.5, 1.2])
    assert book["IncurredCdfs"] == pytest.approx([1.5, 1, 1])
    book.set(PaidTailOverride=None, PaidTailCurve="BONDY")
    assert book["PaidTail"] == pytest.approx(1.2)


def test_a_part_year_is_booked_only_for_what_is_earned():
    # At six months half the year is earned, and 25% of the whole year's 1,200 is paid.
    paid = [["", 6, 18], [2022, 250, 1000], [2023, 300, ""]]
    book = Quick(paid, None, [2000, 1000], PriorLossRatio=0.5)
    assert book["ReviewDate"] == serial(2023, 6, 30)
    assert book["PaidChainLadder"] == pytest.approx([1000, 600])
    assert book["PaidBF"] == pytest.approx([1000, 300 + 0.5 * 500])
    assert book["PaidCapeCod"] == pytest.approx([1000, 300 + 0.5 * 1000 * 1300 / 2500])
    assert "unearned" in book["BasisCaution"]
    assert "unearned" in book["Start!D17"]
    assert Quick()["Start!D17"] == ""


def test_an_origin_with_premium_and_no_figures_is_not_reserved_at_nil():
    book = Quick([*PAID[:3], [2023, "", "", ""]], None, PREMIUM, PriorLossRatio=0.6)
    assert book["BookedReserve"] == "Not ready"
    assert "premium but no figures" in book["FirstFailure"]
    book.set(PaidInput=[*PAID[:3], [2023, 0]])
    assert book["BookedReserve"] == pytest.approx(100 + 0.6 * 0.6 * 1500)


def test_a_newest_origin_with_nothing_paid_fails_until_it_has_a_reserve_or_a_comment():
    paid, doubt = [*PAID[:3], [2023, 0, "", ""]], "2023 has nothing paid, so it gets no reserve"
    book = Quick(paid)
    assert (book["BookedReserve"], book["OverallCheck"]) == (pytest.approx(100), "FAIL")
    # The mean of the two earlier ultimates.
    assert f"{doubt}, and may lack 375" in book.failed()
    book.set(OriginComments=[None, None, "Closed to new business."])
    assert doubt not in book.failed()
    assert doubt not in Quick(paid, None, PREMIUM).failed()
    assert doubt not in Quick(paid, None, [500, 1000, 0]).failed()
    in_run_off = [*PAID[:2], [2022, 0, 0, ""], paid[3]]
    assert doubt not in Quick(in_run_off).failed()
    slow_to_pay = [PAID[0], [2021, 0, 200, 250], *in_run_off[2:]]
    assert doubt in Quick(slow_to_pay).failed()


def test_so_is_a_part_year_that_is_scaled_below_its_paid():
    # No ratio starts at six months, so its factor is 1, and half of 300 × 1.25 is booked.
    paid = [["", 6, 18, 30], [2021, 0, 800, 1000], [2022, 0, 800, ""], [2023, 300, "", ""]]
    book = Quick(paid)
    assert book["Ultimate"] == pytest.approx([1000, 1000, 187.5])
    assert "2023 is part-way through, and is scaled to less than its paid" in book.failed()
    assert "chain ladder is below its paid" in book.notes()
    book.set(PaidOverrides=[[3]])
    assert (book["Ultimate"][2], book["OverallCheck"]) == (pytest.approx(562.5), "OK")
    assert "its paid" not in book.notes()


def test_numbered_quarters_are_not_shown_as_dates():
    quarters = [20233, 20234, 20241]
    assert Quick(relabelled(quarters, (3, 6, 9)))["Origins"] == quarters


@pytest.mark.parametrize(
    ("origins", "ages", "step"),
    [(2, 2, 1), (3, 3, 1), (4, 4, 1), (12, 5, 1), (5, 20, 4), (3, 36, 12)],
)
def test_other_shapes_need_no_edit(origins, ages, step):
    values = noisy(origins, ages, step)
    book = Quick(labelled(values, months=12 // step))
    assert book.errors() == []
    assert book["Ultimate"] == pytest.approx(plain_ultimates(values))
    assert (book["ReviewDate"], book["OverallCheck"]) == (serial(1967 + origins, 12, 31), "OK")


def test_the_largest_size_fits_and_a_larger_one_is_refused():
    values = noisy(120, 120)
    paid = labelled(values, months=1)
    for month, row in enumerate(paid[1:]):
        row[0] = f"{2014 + month // 12}-{month % 12 + 1:02}"
    book = Quick(paid, ShowRanges="No")
    assert book.errors() == []
    assert book["BookedReserve"] == pytest.approx(
        plain_ultimates(values).sum() - np.nanmax(values, axis=1).sum()
    )
    book.set(PaidInput=labelled(noisy(121, 61)))
    assert book["BookedReserve"] == "Not ready"
    assert "over 120 origins" in book["FirstFailure"]


@pytest.mark.parametrize(
    ("origins", "ages", "months", "date"),
    [
        ([2021, 2022, 2023], [1, 2, 3], 12, (2023, 12, 31)),
        (["2021", "2022", "2023"], ["12m", "24m", "36m"], 12, (2023, 12, 31)),
        ([2021, 2022, 2023], [0, 1, 2], 12, (2023, 12, 31)),
        ([2021, 2022, 2023], [5, 17, 29], 12, (2023, 5, 31)),
        (["2023Q3", "2023Q4", "2024Q1"], [3, 6, 9], 3, (2024, 3, 31)),
        (["Q3 2023", "Q4 2023", "Q1 2024"], [1, 2, 3], 3, (2024, 3, 31)),
        (["2022H2", "2023H1", "2023H2"], [6, 12, 18], 6, (2023, 12, 31)),
        (["H1 2022", "H2 2022", "H1 2023"], [1, 2, 3], 6, (2023, 6, 30)),
        (["2023-11", "2023-12", "2024-01"], [1, 2, 3], 1, (2024, 1, 31)),
        ([serial(y, 7, 1) for y in (2021, 2022, 2023)], [12, 24, 36], 12, (2024, 6, 30)),
        ([serial(y, 12, 31) for y in (2021, 2022, 2023)], [12, 24, 36], 12, (2023, 12, 31)),
        ([f"{y}-12-31" for y in (2021, 2022, 2023)], [12, 24, 36], 12, (2023, 12, 31)),
    ],
)
def test_labels_date_the_triangle(origins, ages, months, date):
    book = Quick(relabelled(origins, ages))
    assert (book["OriginMonths"], book["ReviewDate"]) == (months, serial(*date))
    assert book["DataProblem"] == ""


@pytest.mark.parametrize(
    "origins",
    [
        ["2009/10", "2010/11", "2011/12"],
        ["2009-10", "2010-11", "2011-12"],
        ["2009/2010", "2010/2011", "2011/2012"],
        ["FY2010", "FY2011", "FY2012"],
    ],
)
def test_fiscal_labels_are_dated_once_their_first_month_is_given(origins):
    book = Quick(relabelled(origins))
    assert (book["ReviewDate"], book["BookedReserve"]) == ("", pytest.approx(700))
    book.set(YearStart=7)
    assert book["ReviewDate"] == serial(2012, 6, 30)


@pytest.mark.parametrize("premium", [(), [*PREMIUM, 0]])
def test_an_empty_origin_that_has_not_begun_is_left_out(premium):
    empty = [2024, "", "", ""]
    book = Quick([*PAID, empty], [*INCURRED, empty], premium, PriorLossRatio=0.6)
    assert book["ReviewDate"] == serial(2023, 12, 31)
    assert book["BookedReserve"] == pytest.approx(650 if premium else 680)
    assert book["OverallCheck"] == "OK"


def test_a_negative_paid_reserve_fails_until_it_is_explained():
    book = Quick([PAID[0], [2021, 100, 110, 90], [2022, 200, 210, ""], [2023, 400, "", ""]])
    assert book["BookedReserve"] < 0
    assert "looks incremental" in book["FirstFailure"]
    book.set(FallingComment="Salvage comes in the third year.")
    assert book["OverallCheck"] == "OK"
    assert "total reserve is -89" in book.notes()


def test_a_stand_in_for_zero_is_noted():
    assert "stands in for zero" in Quick([PAID[0], [2021, 1e-7, 200, 250], *PAID[2:]]).notes()


@pytest.mark.parametrize("future", [0, "-"])
def test_padding_totals_and_text_numbers_read_as_the_clean_triangle(future):
    rows = [PAID[0], [2021, "100", 200, 250], [2022, 200, 400, future], [2023, 400, future, future]]
    book = Quick([*rows, ["Total", 700, 600, 250]])
    assert (book["BookedReserve"], book["OverallCheck"]) == (pytest.approx(700), "OK")


def test_undated_origins_close_at_the_review_and_ask_for_a_date_later():
    book = Quick(relabelled(["North", "South", "West"]))
    assert book.errors() == []
    assert (book["BookedReserve"], book["OverallCheck"]) == (pytest.approx(700), "OK")
    book.set(ValuationDate=serial(2023, 12, 31))
    assert "type their date" in book["FirstFailure"]
    book.set(ReviewDateOverride=serial(2023, 12, 15))
    assert book["BookedReserve"] == pytest.approx(700)


def test_what_is_missing_is_said_and_its_weights_go_to_the_rest():
    book = Quick(PAID, INCURRED, PREMIUM, Basis="Incurred")
    book.set(IncurredInput=[[None] * 4] * 4, PremiumInput=[None] * 3)
    assert book.errors() == []
    assert (book["BookedReserve"], book["OverallCheck"]) == (pytest.approx(700), "OK")
    assert "No incurred or premium" in book["WhatIsMissing"]
    assert "Weights on methods that lack data" in book.notes()


@pytest.mark.parametrize(
    ("entries", "reason"),
    [
        ({"PaidInput": [[None] * 4] * 4}, "Paid: is empty"),
        ({"PaidInput": [PAID[0], [2021, 100, "oops", 250]]}, "oops"),
        ({"PaidInput": [PAID[0], *PAID[:0:-1]]}, "oldest first"),
        ({"PaidInput": relabelled([2020, 2022, 2023])}, "Paid"),
        ({"PaidInput": [*PAID[:2], [2022, 200, "", ""]]}, "one diagonal"),
        ({"PaidInput": [[*row[1:], ""] for row in [*PAID[1:], [""] * 4]]}, "Paid"),
        ({"PaidInput": relabelled([2021, 2022, 2023], [12, 24, 38])}, "age 38 is uneven"),
        ({"IncurredInput": relabelled([2011, 2012, 2013])}, "Incurred: its origins"),
        ({"PremiumInput": [500, None]}, "Premium: needs one number"),
        ({"PremiumInput": [*PREMIUM, 3000]}, "Premium: needs one number"),
        ({"YoungWeights": [[0.9]]}, "weights of 2023"),
        ({"PaidOverrides": [["1,5"]]}, "PaidOverrides"),
    ],
)
def test_bad_input_books_nothing_and_says_why(entries, reason):
    book = Quick(PAID, INCURRED, PREMIUM, **entries)
    assert (book["BookedReserve"], book["OverallCheck"]) == ("Not ready", "FAIL")
    assert reason in book["CloseProblem"]
    book.calculation.complete()


def test_a_failed_formula_stays_an_error_and_shows_its_reason():
    book = Quick(PAID, PaidOverrides=[[1.1, 1.2]], PaidTailCurve="EXPONENTIAL")
    assert isinstance(book["BookedReserve"], CellError)
    assert book["OverallCheck"] == "FAIL"
    assert book["FirstFailure"].startswith("CL_TAIL in Select!B26, factors: the EXPONENTIAL curve")
    assert "does not decay" in book["Select!C26"]


def test_a_calibrated_range_that_does_not_apply_says_so_without_failing():
    book = Quick(labelled(noisy(12, 12)), PaidBenchmark="othliab")
    assert book["CalibratedRange"].startswith("Does not apply to this triangle: has 12 ages")
    assert book["OverallCheck"] == "OK"
    book.set(PaidPicks=[["Credibility"]])
    assert book["OverallCheck"] == "FAIL"
    assert isinstance(book["BookedReserve"], CellError)


def test_any_other_failure_of_the_range_fails_until_it_is_switched_off():
    book = Quick(labelled(noisy(6, 6)), RangeLevel=2)
    assert book["FirstFailure"].startswith("CL_RANGE in Range!O6, level:")
    book.set(ShowRanges="No")
    assert book["OverallCheck"] == "OK"


@pytest.mark.parametrize(
    ("sheet", "at", "typed", "reason"),
    [
        ("Ultimates", "J14", "{0;0;0}", "do not add to the ultimate"),
        ("VWA vs VWGA", "N12", "{2,1.26}", "VWGA in plain Excel differs"),
    ],
)
def test_an_overwritten_result_turns_its_check_red(sheet, at, typed, reason):
    book = Quick(PAID, INCURRED)
    formulas = book.book.sheets[sheet].formulas
    formulas[shift(at)] = formulas[shift(at)]._replace(text=typed)
    book.set()
    assert book["OverallCheck"] == "FAIL"
    assert reason in book["FirstFailure"]


def test_marks_left_outside_the_triangle_and_emptied_columns_are_noted():
    book = Quick()
    assert "outside" not in book.notes()
    book.put("Select", "H41", "x")
    book.put("Select", "C33", "x")
    assert "outside the triangle" in book.notes()
    assert "no ratio left" in book.notes()


def test_with_every_ratio_excluded_a_close_needs_typed_factors():
    book = Quick()
    book.put("Select", "B33", [["x", "x"]])
    book.put("Select", "B35", "x")
    assert book["OverallCheck"] == "FAIL"
    assert "none is left" in book["FirstFailure"]
    book.set(PaidOverrides=[[2, 1.25]])
    assert (book["OverallCheck"], book["BookedReserve"]) == ("OK", pytest.approx(700))
