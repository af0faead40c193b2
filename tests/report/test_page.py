"""report.html in a browser: its figures are the `Close`'s, and it fits a screen and paper."""

import io
from dataclasses import replace

import pandas as pd
import pytest
from pypdf import PdfReader

import xl_chainladder as xcl
from tests.promise.insurer import Line
from tests.promise.office import DEC, FEB, JAN, Office
from tests.report.pages import MARKUP, figure, figures, opened, table
from xl_chainladder.company.report.page import page_of

# The right edge of whatever is furthest right, and the smallest type, with an SVG's scale.
EXTREMES = """() => {
    const all = [...document.querySelectorAll('main *')].filter(e => e.getClientRects().length);
    const size = e => parseFloat(getComputedStyle(e).fontSize) * (e.getScreenCTM?.().a ?? 1);
    const worded = e => [...e.childNodes].some(n => n.nodeType == 3 && n.data.trim());
    return [
        Math.max(...all.filter(e => e.matches('table, dl, header *, svg'))
            .map(e => e.getBoundingClientRect().right)),
        Math.min(...all.filter(e => worded(e) && !e.matches('style')).map(size)),
    ];
}"""
A4_WITHIN_MARGINS = round((210 - 2 * 14) / 25.4 * 96)


def shown(values, within=0.51):
    return pytest.approx([float(value) for value in values], abs=within, nan_ok=True)


@pytest.fixture
def page(browser, six):
    with opened(browser, six[0]) as own:
        yield own


def test_the_first_page(page, six):
    found, net = six[1], six[1].totals.loc["Net"]
    headlines = [figure(page.inner_text(f"#{n}")) for n in ("net", "change", "prior", "liability")]
    assert headlines == shown(
        [
            net["closing"],
            net["closing"] - net["opening"],
            found.year_to_date.loc["Net", "incurred_prior"],
            net["discounted"] + net["risk_adjustment"],
        ]
    )
    labels = page.locator("#first svg text").all_text_contents()
    opening, earned, current, prior, *rest = (figure(own) for own in labels if own[-1].isdigit())
    assert [opening, earned, *rest] == shown(
        [net["opening"], net["newly_earned"], -net["paid"], net["exchange"], net["closing"]]
    )
    assert [current + prior] == shown([net["experience"] + net["assumptions"]], 1)
    # The storm is now 1,500,000 higher, of which 70% is kept. B has a claim and an adjustment.
    causes = {line: (figure(change), why) for line, change, why in table(page, "causes")}
    assert causes["A"][0] == 1_050_000
    assert causes["A"][1].startswith("Events, mostly in the current year.")
    assert "mostly in prior years" in causes["B"][1]
    assert "The court of appeal" in causes["B"][1]
    levels = [row[0] for row in table(page, "open")]
    assert levels == list(found.findings["level"][:4])
    assert ("Checks fail" in page.inner_text("header")) == (found.check == "FAIL")


def test_the_movements(page, six):
    found = six[1]
    month, year = figures(page, "month"), figures(page, "year")
    for label, view in (("Net", "Net"), ("Gross", "Gross"), ("Less ceded", "Ceded")):
        opening, earned, current, prior, *paid, exchange, closing = month[label]
        own = found.totals.loc[view]
        assert [opening, earned, current + prior, -sum(paid), exchange, closing] == shown(
            [
                *own[["opening", "newly_earned"]],
                own["experience"] + own["assumptions"],
                *own[["paid", "exchange", "closing"]],
            ],
            1,
        )
        opening, earned, current, prior, *paid, exchange, closing = year[label]
        row = [opening, earned + current, prior, -paid[0], -paid[1], exchange, closing]
        assert row == shown(found.year_to_date.loc[view], 1)
    for own in (month, year):
        assert [own[line][-1] for line in found.lines.index] == shown(found.lines["net"])
        assert all([sum(row[:-1])] == shown(row[-1:], 4) for row in own.values())
    order = ["opening", "incurred_current", "incurred_prior", "unwind", "rate_change"]
    for (side, measure), own in found.liability_to_date.iterrows():
        row = figures(page, "liability-to-date")[f"{side} {measure.replace('_', ' ')}"]
        assert row == shown([*own[order], -own["paid"], own["exchange"], own["closing"]])


def test_the_loss_ratios_and_actual_against_expected(page, six):
    found, ratios = six[1], figures(page, "ratios")
    for line, own in found.loss_ratios.groupby(level="line"):
        assert ratios[line] == shown(100 * own["loss_ratio"], 0.051)
    totals = found.loss_ratios.groupby(level="year").sum()
    assert ratios["Total"] == shown(100 * totals["ultimate"] / totals["premium"], 0.051)
    moved = found.loss_ratios.loc[("B", 2023)]
    cell = next(row for row in table(page, "ratios") if row[0] == "B")[1 + 2023 - 2019]
    points = 100 * (moved["loss_ratio"] - moved["review_loss_ratio"])
    assert [figure(cell.split("\n")[1])] == shown([points], 0.051)
    for line, own in found.emergence.groupby(level="line").sum().iterrows():
        paid, due, incurred, expected = own
        wanted = [paid, due, paid - due, incurred, expected, incurred - expected]
        assert figures(page, "emergence")[line] == shown(wanted)


def test_the_open_events(page, six):
    """The storm has paid 2,000,000 of 6,000,000, and 30% of its typed ultimate is ceded."""
    ((name, day, *amounts),) = table(page, "events")
    wanted = [2e6, 6e6, 6.5e6, 1.95e6, 4.5e6]
    assert (name, day, list(map(figure, amounts))) == ("Storm", "5 January 2025", wanted)
    assert six[1].open_events.iloc[0, 2:].tolist() == shown(wanted)


def test_the_claims(page, six):
    found, rows = six[1], table(page, "moved")
    assert len(rows) == 10
    assert [row[:4] for row in rows[:2]] == [
        ["S", "A - USD", "2025", "+1,000,000"],
        [MARKUP, "B - USD", "2023", "+700,000"],
    ]
    for row, (_, own) in zip(rows, found.claims_moved.iterrows(), strict=True):
        assert list(map(figure, row[3:])) == shown(own[["moved", "paid", "incurred"]])
    for level in ("line", "year"):
        counts = figures(page, f"counts-by-{level}")
        for label, own in found.counts.groupby(level=level).sum().iterrows():
            average = own["case"] / own["open"] if own["open"] else float("nan")
            wanted = [*own[["reported", "open"]], own["incurred"] / own["reported"], average]
            assert counts[str(label)] == shown(wanted)


def test_the_judgements_the_sensitivities_and_the_second_opinion(page, six):
    found, rows = six[1], table(page, "choices")
    chosen = found.judgements[found.judgements["kind"] != "Finding answered"]
    assert [figure(row[2]) for row in rows] == shown(chosen["worth"])
    assert rows[0][:3] == ["A - USD", "Event ultimate Storm: 6,500,000", "+500,000"]
    assert [row[3] for row in rows if row[1] == "Paid tail 1.0100, typed"] == [MARKUP]
    changes = figures(page, "changes")
    for line, own in (*found.sensitivities.iterrows(), ("Total", found.sensitivities.sum())):
        assert changes[line] == shown(own)
    assert changes["Total"][:1] == shown([found.totals.loc["Gross", "closing"]])
    for segment, *cells in table(page, "opinions"):
        _, booked, forecast, lower, upper = found.second_opinion.loc[segment]
        wanted = [booked, forecast, booked - forecast, lower, upper]
        assert list(map(figure, cells[:5])) == shown(wanted)


def test_the_findings_the_sources_and_the_sign_off(page, six):
    found, rows = six[1], table(page, "kinds")
    assert [figure(row[1]) for row in rows] == shown(found.findings["amount"])
    assert [row[2].split("\n")[0] for row in rows] == list(found.findings["message"])
    assert page.locator("#to-do li").count() == len(found.to_do) > 0
    assert table(page, "sources")[0] == list(found.sources.iloc[0])
    signed = [row for row in table(page, "signatures") if row[-1] == "Given"]
    assert signed == [["A - USD", MARKUP, "The reviewer", "Given"]]


def test_users_text_stays_text(page):
    assert page.locator("script, b, img, link, iframe").count() == 0
    assert page.title() == f"{MARKUP}: claims reserve at 28 February 2025"
    assert MARKUP in figures(page, "month")


@pytest.fixture(scope="module", params=[1, 6, 50])
def folder(request, browser, tmp_path_factory):
    if request.param == 6:
        return request.getfixturevalue("six")[0]
    lines = {f"Line {k}": Line(paying=12, first=DEC - 47) for k in range(request.param)}
    # A month end on amounts as long as a large insurer's in yen; or a first close.
    office, scale = Office(tmp_path_factory.mktemp("report"), **lines), 1e6
    office.insurer.claims[["Paid", "Incurred"]] *= scale
    for month in (DEC, JAN, FEB)[: 3 if request.param == 1 else 1]:
        premium = office.insurer.premium(month)
        office.close(month, premium_data=premium.assign(Premium=premium["Premium"] * scale))
    return office.folder(month)


def test_long_figures_are_in_thousands_and_say_so(browser, folder):
    net = xcl.read_close(folder).totals.loc["Net", "closing"]
    words, unit = ("", 1) if net < 1e9 else (", in thousands", 1e3)
    words, unit = (words, unit) if net < 1e12 else (", in millions", 1e6)
    with opened(browser, folder) as page:
        assert page.locator("#month th").first.inner_text() == f"Net, by line{words}"
        assert figures(page, "month")["Net"][-1:] == shown([net / unit])
        assert [figure(page.inner_text("#net"))] == shown([net])


def test_the_first_page_holds_the_most_that_it_can_be_given(browser, six, tmp_path):
    found, words = six[1], "Many words that go on and on. " * 40
    crowded = replace(
        found,
        check="FAIL",
        company=words,
        units=words,
        findings=found.findings.assign(message=words, level="Fail"),
        movements=found.movements.assign(experience=1000.0),
        comments=pd.DataFrame({"line": found.lines.index, "segment": "", "origin": ""}).assign(
            comment=words
        ),
    )
    (tmp_path / "report.html").write_text(page_of(crowded), "utf-8")
    with opened(browser, tmp_path) as page:
        assert (len(table(page, "causes")), len(table(page, "open"))) == (4, 4)
        first = PdfReader(io.BytesIO(page.pdf(format="Letter"))).pages[0].extract_text()
    assert "not ready to be booked" in first
    assert "See Findings" in first


@pytest.mark.parametrize("width", [390, 1100])
def test_a_screen_does_not_scroll_sideways(browser, folder, width):
    with opened(browser, folder, width) as page:
        assert page.evaluate("document.documentElement.scrollWidth") == width


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_it_prints_legibly_with_the_whole_first_page_on_one(browser, folder, paper):
    with opened(browser, folder, A4_WITHIN_MARGINS) as page:
        page.emulate_media(media="print")
        right, smallest = page.evaluate(EXTREMES)
        pages = PdfReader(io.BytesIO(page.pdf(format=paper))).pages
    assert right <= A4_WITHIN_MARGINS + 0.5
    assert smallest * 72 / 96 >= 7.2
    texts = [" ".join(own.extract_text().split()) for own in pages]
    assert all(words in texts[0] for words in ("Net reserve", "What moved", "Still open"))
    assert texts[1].find("Movements") in range(50)
    assert all(
        f"{k} of {len(texts)}" in text and len(text) > 150 for k, text in enumerate(texts, 1)
    )
