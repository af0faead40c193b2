import shutil

import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

from tests.book.office import BookOffice, rates, treaties, type_in
from tests.promise.insurer import COST, Line, end_of
from tests.promise.office import DEC, FEB, JAN, at
from tests.report.pages import MARKUP

BROWSERS = ("chromium", "chromium-browser", "google-chrome")


@pytest.fixture(scope="session")
def browser():
    if not (program := next(filter(None, map(shutil.which, BROWSERS)), None)):
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        own = playwright.chromium.launch(executable_path=program)
        yield own
        own.close()


@pytest.fixture(scope="session")
def six(tmp_path_factory):
    """February's close of six segments, with a storm, a treaty, yen, a curve and judgements."""
    names = ["A", "B", "C", "Employers' liability and other long-tailed business", MARKUP, "F"]
    lines = {name: Line(paying=20 + 6 * k, growth=0.04 * k) for k, name in enumerate(names)}
    office = BookOffice(tmp_path_factory.mktemp("six"), **lines)
    office.storm()
    office.add(MARKUP, "2023-03-01", ("2025-02-10", 7 * COST, 0), line="B")
    flags = {
        "event": "Event",
        "large": 4 * COST,
        "currency": "USD",
        "treaties": treaties(("A", "Quota share", "2020-01-01", None, 0.3)),
        "rates": rates(*(("JPY", end_of(m), 0.5 + k / 50) for k, m in enumerate((DEC, JAN, FEB)))),
        "curve": pd.DataFrame(
            [(end_of(DEC), 1, 0.04), (end_of(FEB), 1, 0.05)], columns=["Date", "Term", "Rate"]
        ),
    }
    for month in (DEC, JAN, FEB):
        files = office.insurer.files(month)
        for table in ("data", "premium_data"):
            is_yen = files[table]["Line"] == "F"
            files[table] = files[table].assign(Currency=is_yen.map({True: "JPY", False: "USD"}))
        office.close(month, **files, **flags if month == DEC else {})
        if month == DEC:
            office.edit(DEC, "C - USD.xlsx", PaidTailOverride=1.01, PaidTailComment=MARKUP)
    comment = f"{MARKUP} " + "The court of appeal has raised awards for this kind of injury. " * 9
    office.type(FEB, "B - USD.xlsx", Adjustments=at(2023, 250_000), CloseComments=at(2023, comment))
    office.type(FEB, "A - USD.xlsx", PreparedBy=MARKUP, ReviewedBy="The reviewer")
    type_in(office.folder(FEB), "EventUltimates", 6.5e6, "A - USD", "Storm")
    return office.folder(FEB), office.edit(FEB, "summary.xlsx", CompanyName=MARKUP)
