"""The saved file, recalculated cell by cell through the built add-in."""

import chainladder as cl
import numpy as np
import openpyxl
import pandas as pd
import pytest

from tests.support.chain import VALUE, CellError, Chain
from tests.template.books import labelled, noisy, plain_ultimates, serial
from xl_chainladder.schedule_p import sample
from xl_chainladder.template.sample import COMPANY, LINE

PAID, INCURRED = (sample(LINE, COMPANY, measure) for measure in ("paid", "reported"))
PREMIUM = sample(LINE, COMPANY, "premium")[:, 0]


@pytest.fixture
def book(default_file):
    return Chain(default_file)


def flat(book, name):
    return [value for row in book.get(name) for value in row]


def clear(book, *names):
    for name in names:
        book.range(name).vba_get("ClearContents")


def blanked(rows):
    return [[None if value == "" else value for value in row] for row in rows]


def peer_triangle(values):
    i, j = np.nonzero(~np.isnan(values))
    frame = pd.DataFrame({"origin": 1998 + i, "valued": 1998 + i + j, "amount": values[i, j]})
    return cl.Triangle(frame, "origin", "valued", "amount", cumulative=True)


@pytest.mark.filterwarnings("ignore:::chainladder.*")
def test_every_saved_value_is_what_the_add_in_gives_and_ties_to_a_peer(book, default_file):
    assert book.errors() == {}
    saved, live = (openpyxl.load_workbook(default_file, data_only=flag) for flag in (True, False))
    compared = 0
    for sheet in live:
        for cell in list(sheet._cells.values()):
            if cell.data_type == "f":
                at = f"'{sheet.title}'!{cell.coordinate}"
                block = saved[sheet.title][f"{cell.coordinate}:{cell.value.ref.split(':')[-1]}"]
                for stored, row in zip(block, book.spill(at), strict=True):
                    assert row == [stored_value(one) for one in stored], at
                    compared += len(row)
    assert compared > 5000

    exposure = peer_triangle(PAID * 0 + 1).latest_diagonal * PREMIUM.reshape(1, 1, -1, 1)
    for basis, values in (("Paid", PAID), ("Incurred", INCURRED)):
        triangle = peer_triangle(values)
        for name, model in (
            ("ChainLadder", cl.Chainladder()),
            ("BF", cl.BornhuetterFerguson(apriori=0.8)),
            ("CapeCod", cl.CapeCod()),
        ):
            expected = model.fit(triangle, sample_weight=exposure).ultimate_.values.ravel()
            assert flat(book, basis + name) == pytest.approx(expected)
    pattern = cl.Development(sigma_interpolation="mack").fit_transform(peer_triangle(PAID))
    error = cl.MackChainladder().fit(pattern).total_mack_std_err_.values.item()
    assert book.get("MackTable")[-1][4] == pytest.approx(error)
    logs = np.log(PAID[:, 1:] / PAID[:, :-1])
    weights = np.where(np.isnan(logs), 0, PAID[:, :-1])
    assert flat(book, "VWGAFactors") == pytest.approx(
        np.exp(np.nansum(weights * logs, 0) / weights.sum(0))
    )
    outcome = sample(LINE, COMPANY, "paid", full=True)[:, -1]
    error = (1 - plain_ultimates(PAID) / outcome)[1:]
    assert book.get("SampleMetrics")[1][:2] == ["RMSPE", pytest.approx(np.sqrt(np.mean(error**2)))]
    assert book.get("OverallCheck") == "OK"


def stored_value(cell):
    if cell.is_date and cell.value:
        return serial(cell.value.year, cell.value.month, cell.value.day)
    if cell.data_type == "n" and cell.value is not None:
        return pytest.approx(cell.value, rel=1e-9, abs=1e-9)
    return "" if cell.value is None else cell.value


def test_a_changed_cell_an_exclusion_a_broken_tie_and_a_failure(book):
    changed = PAID.copy()
    changed[2, 1] += 100
    book.set("Data!D17", changed[2, 1])
    assert flat(book, "PaidChainLadder") == pytest.approx(plain_ultimates(changed))

    book.set("Select!B33", "x")
    assert flat(book, "PaidFactors")[0] == pytest.approx(
        changed[1:9, 1].sum() / changed[1:9, 0].sum()
    )
    assert "ReviewComment" in book.get("FirstFailure")
    book.set("ReviewComment", "A corrected figure, and an outlier left out.")
    assert book.get("OverallCheck") == "OK"

    ledger = book.get("LedgerPaid")
    book.set("LedgerPaid", ledger + 1)
    assert book.get("OverallCheck") == "FAIL"
    assert "differs from the ledger" in book.get("Start!A22")
    book.set("LedgerPaid", ledger)

    book.set("PaidTailCurve", "EXPONENTIAL")
    book.set("PaidTailFrom", 9)
    assert book.get("PaidTail") == 1
    book.set("PaidOverrides", [[None] * 8 + [1.01]])
    assert book.get("PaidTail") == VALUE
    assert isinstance(book.get("BookedReserve"), CellError)
    assert book.get("OverallCheck") == "FAIL"
    assert "fewer than two from period 9" in book.get("Start!A22")


def test_two_months_running(book):
    reserve, paid = book.get("BookedReserve"), np.array(flat(book, "PaidNow"))
    premium = flat(book, "MonthPremium")[10]
    for month, day, payment in ((4, 30, 3), (5, 31, 5)):
        block = blanked(book.get("NextOpening"))
        book.set("Opening", block)
        paid, premium = paid + payment, premium + 200
        book.set("ValuationDate", serial(2008, month, day))
        book.set("MonthPaid", paid[:, None].tolist())
        book.set("MonthPremium", [[None]] * 10 + [[premium]])
        book.set("LedgerPaid", 11 * payment)
        assert book.get("OpeningReserve") == pytest.approx(reserve)
        reserve += 0.8 * 200 - 11 * payment
        assert (book.get("BookedReserve"), book.get("OverallCheck")) == (
            pytest.approx(reserve),
            "OK",
        )
    assert book.errors() == {}


def test_a_larger_and_then_a_smaller_triangle_pasted_over_the_sample(book):
    clear(book, "IncurredInput", "PremiumInput", "Opening", "ValuationDate", "LedgerPaid")
    clear(book, "MonthPaid", "MonthIncurred", "MonthPremium")
    book.set("PaidTailComment", "The last age is the end.")
    for values, months in ((noisy(40, 40), 12), (noisy(3, 12, 4), 3)):
        clear(book, "PaidInput")
        book.set("PaidInput", blanked(labelled(values, months=months)))
        assert book.errors() == {}
        reserve = plain_ultimates(values).sum() - np.nanmax(values, axis=1).sum()
        assert (book.get("BookedReserve"), book.get("OverallCheck")) == (
            pytest.approx(reserve),
            "OK",
        )
        assert len(book.spill("'VWA vs VWGA'!A21")) == 3 * len(values) + 7
