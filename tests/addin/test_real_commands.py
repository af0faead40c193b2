"""The ribbon's buttons with the commands themselves."""

import openpyxl
import pytest

from tests.company.books import flags
from tests.support.chain import Chain, built_addin
from tests.support.closes import close, edit

OK, YES, NO = 1, 6, 7


@pytest.fixture
def chain(tmp_path):
    with Chain(addin=built_addin()) as excel:
        excel.windows.environment["TMPDIR"] = str(tmp_path)
        excel.excel.trusts_saved_values = True
        yield excel


@pytest.mark.filterwarnings("ignore:Print area")
def test_a_close_is_made_and_then_renewed_with_a_failing_check(chain, tmp_path):
    data, folder = tmp_path / "claims 李.csv", tmp_path / "2023-12"
    paid = {2021: [100, 150, 150], 2022: [200, 300], 2023: [400]}
    rows = [
        f"Motör,{year},{year + age}-12-31,{amount}"
        for year, amounts in paid.items()
        for age, amount in enumerate(amounts)
    ]
    data.write_text("\n".join(["Line,Accident year,Valuation date,Paid", *rows]), "utf-8")

    def new_close(column):
        chain.excel.replies = [data, column, "2023-12-31", tmp_path, None]
        chain.app.answer_dialogs(*[NO] * 4, "")
        return chain.press("NewClose")[-1]

    message = new_close("Class")
    assert message.startswith("The close was not written.")
    assert "Class" in message

    assert new_close("Line").startswith("The close is written.")
    assert chain.book.FullName() == str(folder / "summary.xlsx")
    # Factors of 1.5 and 1.
    assert chain.shown("NetClosing") == pytest.approx(400 * 0.5)

    segment = openpyxl.load_workbook(folder / "Motör.xlsx")
    ((sheet, cell),) = segment.defined_names["LedgerPaid"].destinations
    segment[sheet][cell.replace("$", "")] = 1e6
    segment.save(folder / "Motör.xlsx")
    chain.excel.replies = [folder]
    message = chain.press("RenewClose")[-1]
    assert message.startswith("The close is written, but a check FAILS.\n\nMotör: the check fails.")


def test_a_new_standalone_workbook_has_its_lambdas_and_no_link(chain):
    assert chain.press("NewStandalone") == []
    assert (chain.book.name, chain.book.path) == ("Standalone1", "")
    assert any(
        "CL.RATIOS(" in cell.formula for s in chain.book.sheets_ for cell in s.cells_.values()
    )
    assert not chain.book.links


def test_renewing_offers_to_rebase_on_an_earlier_close_that_has_changed(chain, tmp_path):
    december, january = tmp_path / "2023-12", tmp_path / "2024-01"
    close(december, *flags(tmp_path, "2023-12-31", {"Home": 1}))
    close(january, *flags(tmp_path, "2024-01-31", {"Home": 1}), "--from", december)
    edit(december / "Home.xlsx", Adjustments=[None, 25], PaidTailComment="Settled")
    close(december)
    chain.excel.replies = [january]
    chain.app.answer_dialogs(OK, YES)
    failure, question, outcome = chain.press("RenewClose")
    assert ("has changed since" in failure, question[:14]) == (True, "Rebase it now?")
    assert outcome.startswith("The close is written.")
    assert chain.shown("NetOpening") == pytest.approx(725)
