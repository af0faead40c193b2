"""Close, against figures worked by hand. The pattern is 40%, 80% and 100% paid."""

import pytest

from tests.template.books import INCURRED, PAID, PREMIUM, Quick, serial

PAID_ONLY = [[1, None, None, None, None, None]]


def march(**entries):
    """Paid chain ladder ultimates of 250, 500 and 1,000, closed three months on."""
    given = {
        "MatureWeights": PAID_ONLY,
        "YoungWeights": PAID_ONLY,
        "PriorLossRatio": 0.6,
        "ValuationDate": serial(2024, 3, 31),
        "MonthPaid": [250, 420, 560, 30],
        "MonthIncurred": [270, 540, 700, 150],
        "MonthPremium": [None, None, None, 400],
        "LedgerPaid": 210,
    }
    return Quick(PAID, INCURRED, PREMIUM, **given | entries)


def test_actual_versus_expected_on_the_frozen_review():
    book = march()
    assert book["CloseOrigins"] == [2021, 2022, 2023, 2024]
    assert book["CloseAges"] == [39, 27, 15, 3]
    assert book["BookedUltimate"] == pytest.approx([250, 500, 1000, 240])
    assert book["PaidActual"] == pytest.approx([0, 20, 160, 30])
    # A quarter of each year's development; 60% of the new year stays unpaid over twelve months.
    assert book["PaidExpected"] == pytest.approx([0, 25, 100, 240 * (1 - 0.6**0.25)])
    assert book["IncurredExpected"][:3] == pytest.approx([0, 0, 100])
    assert book["PaidFlags"] == ["", "", "High", ""]
    assert book.errors() == []


def test_the_first_close_rolls_forward_from_the_review():
    book = march()
    assert book["OpeningReserve"] == pytest.approx(700)
    assert book["NewlyEarned"] == pytest.approx([0, 0, 0, 240])
    assert book["ReserveClosing"] == pytest.approx([0, 80, 440, 210])
    assert book["CaseClosing"] == pytest.approx([20, 120, 140, 120])
    assert book["IBNRClosing"] == pytest.approx([-20, -40, 300, 90])
    assert (book["BookedReserve"], book["ReserveMovement"]) == pytest.approx((730, 30))
    assert book["OverallCheck"] == "OK"


def april(**entries):
    given = {
        "Opening": march().rows("NextOpening"),
        "ValuationDate": serial(2024, 4, 10),
        "MonthPaid": [250, 430, 590, 50],
        "MonthPremium": [None, None, None, 550],
        "LedgerPaid": 60,
    }
    return march(**given | entries)


def test_the_next_month_opens_on_the_copied_block():
    book = april(Adjustments=[None, None, 45])
    assert book["OpeningReserve"] == pytest.approx(730)
    assert book["NewlyEarned"] == pytest.approx([0, 0, 0, 90])
    assert book["Reestimated"] == pytest.approx([0, 0, 45, 0])
    assert book["BookedReserve"] == pytest.approx(730 + 90 + 45 - 60)
    assert book["PaidExpected"][:3] == pytest.approx([0, 100 / 3, 400 / 3])
    new = 330 * ((1 - 0.6 ** (4 / 12)) - 0.75 * (1 - 0.6 ** (3 / 12)))
    assert (book["Close!N6"], book["Close!N7"]) == pytest.approx((60, 500 / 12 + new))
    assert book["OverallCheck"] == "OK"
    assert "Ultimates have moved" in book.notes()


def test_a_new_review_at_the_year_end_shows_as_a_change_in_estimates():
    november = march(
        ValuationDate=serial(2024, 11, 30),
        MonthPaid=[250, 490, 760, 270],
        MonthPremium=[None, None, None, 1100],
    )
    assert november["BookedReserve"] == pytest.approx(10 + 240 + 390)
    paid = [
        ["", 12, 24, 36, 48],
        [2021, 100, 200, 250, 250],
        [2022, 200, 400, 500, ""],
        [2023, 400, 800, "", ""],
        [2024, 300, "", "", ""],
    ]
    book = Quick(
        paid,
        None,
        [*PREMIUM, 1200],
        YoungWeights=PAID_ONLY,
        PriorLossRatio=0.6,
        Opening=november.rows("NextOpening"),
        ValuationDate=serial(2024, 12, 31),
        LedgerPaid=80,
    )
    assert book["NewlyEarned"] == pytest.approx([0, 0, 0, 60])
    assert book["Reestimated"] == pytest.approx([0, 0, 0, 750 - 720])
    assert (book["BookedReserve"], book["OverallCheck"]) == (pytest.approx(650), "OK")
    assert book["Close!N7"] == "n/a"


def test_a_part_year_at_the_review_goes_on_earning():
    paid = [["", 6, 18], [2022, 250, 1000], [2023, 300, ""]]
    book = Quick(
        paid,
        None,
        [2000, 1000],
        YoungWeights=PAID_ONLY,
        NewLossRatio=0.6,
        ValuationDate=serial(2023, 9, 30),
        MonthPaid=[1000, 500],
        MonthPremium=[None, 1500],
    )
    assert book["BookedUltimate"] == pytest.approx([1000, 900])
    # The whole year's 1,200 goes from 25% to 43.75% paid.
    assert book["PaidExpected"] == pytest.approx([0, 225])


def test_without_premium_new_quarters_are_costed_pro_rata():
    labels = ["2023Q2", "2023Q3", "2023Q4"]
    paid = [["", 3, 6, 9], *([q, *row[1:]] for q, row in zip(labels, PAID[1:], strict=True))]
    book = Quick(paid, ValuationDate=serial(2024, 4, 30), MonthPaid=[250, 500, 850, 500, 50])
    assert book["CloseOrigins"][3:] == ["2024Q1", "2024Q2"]
    assert book["BookedUltimate"][3:] == pytest.approx([1000, 1000 / 3])
    assert "pro rata" in book.notes()
    assert book["OverallCheck"] == "OK"


def test_a_book_in_run_off_gets_no_new_origin():
    book = Quick(PAID[:3], ValuationDate=serial(2024, 6, 30), MonthPaid=[250, 450])
    assert book["PaidExpected"] == pytest.approx([0, 50])
    assert book["BookedReserve"] == pytest.approx(50)


@pytest.mark.parametrize(
    ("entries", "reason"),
    [
        ({"MonthPaid": [250, None]}, "no month-end paid"),
        ({"MonthIncurred": [None]}, "no month-end incurred"),
        ({"MonthPaid": [250, "420"]}, "MonthPaid: holds text"),
        ({"Adjustments": [None] * 4 + [9]}, "below the last origin"),
        ({"ValuationDate": serial(2024, 3, 31)}, "not from an earlier month"),
        ({"ValuationDate": serial(2023, 3, 31)}, "before the date of the triangles"),
        ({"ValuationDate": serial(2044, 3, 31)}, "origins have begun"),
        ({"ValuationDate": None}, "valuation month is blank"),
    ],
)
def test_an_incomplete_close_books_nothing(entries, reason):
    book = april(**entries)
    assert (book["BookedReserve"], book["OverallCheck"]) == ("Not ready", "FAIL")
    assert reason in book["FirstFailure"]
    assert book.errors() == []


def opening_with(row):
    return [*march().rows("NextOpening")[:6], row]


def test_an_origin_older_than_the_triangles_keeps_its_reserve_in_the_prior_row():
    book = april(Opening=opening_with([2020, serial(2020, 1, 1), 400, 190, 194, 200, 10]))
    assert (book["OpeningReserve"], book["BookedReserve"]) == pytest.approx((740, 770))
    assert "Prior row" in book.notes()
    book.set(PriorPaid=193, PriorAdjustment=5, LedgerPaid=63)
    assert (book["PriorReserve"], book["PriorCase"], book["PriorIBNR"]) == (12, 1, 11)
    assert (book["TotalAssumptions"], book["TotalPaid"], book["OverallCheck"]) == (5, 63, "OK")
    block = book.rows("NextOpening")
    assert block[6] == ["Prior", serial(2020, 1, 1), 400, 193, 194, 205, 12]
    book.set(Opening=block, ValuationDate=serial(2024, 5, 31), LedgerPaid=0)
    assert (book["PriorReserve"], book["TotalAssumptions"]) == (12, 0)


def test_a_review_changed_between_reviews_fails_until_it_has_a_comment():
    book = april(PaidOverrides=[[2.2]])
    assert book["TotalAssumptions"] == pytest.approx(100)
    assert "changed between reviews" in book["FirstFailure"]
    book.set(ReviewComment=" ")
    assert book["OverallCheck"] == "FAIL"
    book.set(ReviewComment="The first factor was mistyped.")
    assert book["OverallCheck"] == "OK"


def test_movements_given_for_totals_fail_until_they_have_a_comment():
    book = april(MonthPaid=[0, 10, 30, 20], LedgerPaid=None)
    assert "paid has fallen by 1,200.0" in book["FirstFailure"]
    book.set(FallComment="Commuted.")
    assert book["OverallCheck"] == "OK"


def test_a_months_premium_given_for_the_years_fails():
    assert "premium-pace" in april(MonthPremium=[None, None, None, 150]).failures()


@pytest.mark.parametrize("sign", [1, -1])
def test_without_incurred_a_payment_far_past_the_ultimate_fails(sign):
    paid = [PAID[0], *([row[0], *(v and sign * v for v in row[1:])] for row in PAID[1:])]
    book = Quick(paid, ValuationDate=serial(2024, 3, 31), FallingComment="Recoveries.")
    book.set(MonthPaid=[sign * v for v in (250, 420, 560, 30)])
    assert book["OverallCheck"] == "OK"
    book.set(MonthPaid=[sign * v for v in (250, 3420, 560, 30)])
    assert "2022 is short by 2,920.0" in book["FirstFailure"]


def test_changes_to_the_review_that_cancel_out_still_fail():
    book = april(PaidOverrides=[[860 / 640, 1.6]])
    assert book["Ultimate"] == pytest.approx([250, 640, 860])
    assert "changed between reviews" in book["FirstFailure"]


@pytest.mark.parametrize(
    "answer", [{"CloseComments": [None, None, "Recoverable."]}, {"Adjustments": [None, None, 3000]}]
)
def test_a_large_loss_fails_until_it_is_booked_or_has_a_comment(answer):
    book = april(MonthIncurred=[270, 540, 3700, 150])
    assert "2023 is short by 2,700.0" in book["FirstFailure"]
    book.set(CloseComments=["Another origin."], EarlierComments=[None, None, "Last month's."])
    assert book["OverallCheck"] == "FAIL"
    book.set(**answer)
    assert book["OverallCheck"] == "OK"


def test_an_origin_lost_since_the_opening_breaks_the_roll_forward():
    book = april(Opening=opening_with(["2022H2", serial(2022, 7, 1), 400, 190, 200, 200, 10]))
    assert "roll-forward does not close" in book["FirstFailure"]


def test_premium_left_from_last_month_is_noted():
    assert "earned nothing more" in april(MonthPremium=[None, None, None, 400]).notes()


@pytest.mark.parametrize(
    "stale",
    [{"MonthPaid": [250, 390, 370]}, {"MonthPaid": [240]}, {"MonthIncurred": [270, 540, 550]}],
)
def test_last_months_figures_left_under_a_new_review_book_nothing(stale):
    current = {"MonthPaid": [250, 400, 400], "MonthIncurred": [270, 540, 600]}
    book = Quick(PAID, INCURRED, ValuationDate=serial(2023, 12, 31), **current)
    assert (book["BookedReserve"], book["OverallCheck"]) == (pytest.approx(680), "OK")
    book.set(**stale)
    assert (book["BookedReserve"], book["OverallCheck"]) == ("Not ready", "FAIL")
    assert "same date" in book["FirstFailure"]


def test_an_origin_beyond_the_last_age_may_have_paid_more_by_the_review():
    paid = [row[:3] for row in PAID]
    book = Quick(paid, ValuationDate=serial(2023, 12, 31), MonthPaid=[250, 400, 400])
    # It is 50 past its ultimate.
    assert (book.failures(), book["ShortfallAmount"]) == (["shortfall"], [50, 0, 0])
    book.set(CloseComments=["To be recovered."])
    assert (book["BookedReserve"], book["OverallCheck"]) == (pytest.approx(350), "OK")


@pytest.mark.parametrize(
    ("at", "rows", "last_month"),
    [
        ("AO17", slice(8), {}),
        ("AO15", slice(2, 8), {}),
        ("AO15", slice(8), {"MonthPaid": [None]}),
    ],
    ids=["too low", "without its head", "from an unfinished close"],
)
def test_an_opening_that_is_not_a_whole_block_books_nothing(at, rows, last_month):
    book = april(Opening=None)
    book.put("Close", at, march(**last_month).rows("NextOpening")[rows])
    assert book["BookedReserve"] == "Not ready"
    assert "not a whole block" in book["FirstFailure"]


@pytest.mark.parametrize(
    ("entries", "note"),
    [
        ({"MonthPaid": [250, 420, 560, 30]}, "paid has not risen"),
        ({"MonthPaid": [0, 10, 30, 20]}, "paid has not risen"),
        ({"MonthIncurred": [270, 540, 700, 150]}, "No origin's incurred has moved"),
        ({"MonthIncurred": [20, 110, 130, 140]}, "case reserves are negative"),
        ({"MonthPremium": [None, None, None, 1650]}, "premium is earned to date"),
        ({"MonthPremium": [None, None, None, 150]}, "premium is earned to date"),
        ({"MonthPremium": [None, None, None, 700]}, "ahead of time"),
        ({"SourcePaid": 1300}, "control total"),
    ],
)
def test_figures_that_look_mistaken_are_noted(entries, note):
    book = april(MonthIncurred=[270, 540, 720, 190], LedgerPaid=None)
    assert note not in book.notes()
    book.set(**entries)
    assert note in book.notes()


def test_a_review_that_drops_an_origin_asks_for_marks_to_be_moved():
    paid = [PAID[0], [2022, 200, 400, 500], [2023, 400, 800, ""], [2024, 300, "", ""]]
    book = Quick(paid, Opening=march().rows("NextOpening"), ValuationDate=serial(2024, 12, 31))
    assert "origins have shifted" in book.notes()
    assert "origins have shifted" not in april().notes()


def test_a_new_origin_with_no_premium_costs_nothing():
    book = Quick(
        ValuationDate=serial(2024, 3, 31), MonthPaid=[250, 420, 560, 0], MonthPremium=[0, 0, 0, 0]
    )
    assert (book["BookedReserve"], book["OverallCheck"]) == (pytest.approx(80 + 440), "OK")


def test_the_length_of_an_origin_is_not_guessed_for_a_later_close():
    labels = ["A", "B", "C"]
    paid = [["", 1, 2, 3], *([q, *row[1:]] for q, row in zip(labels, PAID[1:], strict=True))]
    book = Quick(
        paid,
        ReviewDateOverride=serial(2023, 12, 31),
        ValuationDate=serial(2024, 1, 31),
        MonthPaid=[250, 420, 560, 30],
    )
    assert "months in an origin period" in book["FirstFailure"]
    book.set(OriginMonthsOverride=3)
    assert book["BookedReserve"] == pytest.approx(80 + 440 + 1000 / 3 - 30)
