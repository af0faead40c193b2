"""What a reviewer meets: the pages, the order of sheets, the charts, the comments and Checks.

Pages are counted from the file's own set-up, with Calibri's digit of 0.507 em.
"""

import io
import re
from dataclasses import replace
from typing import NamedTuple

import openpyxl
import pytest
from openpyxl.utils import column_index_from_string

from tests.company.books import flags
from tests.support.closes import close
from tests.template.books import INCURRED, PAID, PREMIUM, Quick, labelled, noisy
from xl_chainladder.package import unzipped
from xl_chainladder.template import Inputs, build, default_inputs
from xl_chainladder.template.assembly import assemble
from xl_chainladder.template.carry.earlier import read_earlier
from xl_chainladder.template.draft import Draft
from xl_chainladder.template.model import place

PAPERS = {"A4": (595, 842), "Letter": (612, 792)}
DIGIT = 0.507 * 11
WHY = "The claims team reports two large fires in this year, both settled within their reserves."


class Printed(NamedTuple):
    pages: int
    font: float


def areas_of(content):
    """The columns of each sheet's print areas, by its position. openpyxl drops most of them."""
    xml = unzipped(content)["xl/workbook.xml"].decode()
    found = re.findall(r'Print_Area" localSheetId="(\d+)">([^<]*)', xml)
    return {
        int(k): [
            range(column_index_from_string(first), column_index_from_string(last) + 1)
            for first, last in re.findall(r"!\$(\w+):\$(\w+)", text)
        ]
        for k, text in found
        if "INDEX" not in text
    }


def widths_of(sheet):
    spans = sheet.column_dimensions.values()
    return {k: DIGIT * one.width for one in spans for k in range(one.min, one.max + 1)}


def count_pages(sizes, room, breaks):
    pages, used = 1, 0
    for number, size in sizes.items():
        if used + size > room + 0.01 or number - 1 in breaks:
            pages, used = pages + 1, 0
        used += size
    return pages


def printed(sheet, areas, paper):
    across, down = paper[::-1] if sheet.page_setup.orientation == "landscape" else paper
    across -= 72 * (sheet.page_margins.left + sheet.page_margins.right)
    down -= 72 * (sheet.page_margins.top + sheet.page_margins.bottom)
    filled = [cell for cell in sheet._cells.values() if cell.value not in (None, "")]
    areas = areas or [range(1, max(cell.column for cell in filled) + 1)]
    widths, rows = widths_of(sheet), sheet.row_dimensions
    if sheet.page_setup.scale:
        scale = sheet.page_setup.scale / 100
    else:
        assert (sheet.page_setup.fitToWidth or 1, sheet.page_setup.fitToHeight) == (1, 0)
        scale = min(1, *(across / sum(widths[k] for k in area) for area in areas))
    pages, fonts = 0, [int(sheet.oddFooter.left.size)]
    for area in areas:
        cells = [cell for cell in filled if cell.column in area]
        fonts += (cell.font.size for cell in cells)
        shown = (k for k in range(1, max(cell.row for cell in cells) + 1) if not rows[k].hidden)
        heights = {k: rows[k].height or 15 for k in shown}
        tall = count_pages(heights, down / scale, {one.id for one in sheet.row_breaks.brk})
        columns = {k: widths[k] for k in area}
        pages += tall * count_pages(columns, across / scale, {b.id for b in sheet.col_breaks.brk})
    return Printed(pages, scale * min(fonts))


def whole(content, paper):
    """As a close writes it."""
    book, areas = openpyxl.load_workbook(io.BytesIO(content), data_only=True), areas_of(content)
    return {
        sheet.title: printed(sheet, areas.get(k), PAPERS[paper])
        for k, sheet in enumerate(book)
        if sheet.sheet_state == "visible" and sheet.title not in ("VWA vs VWGA", "Backtest")
    }


def in_hundreds_of_millions():
    paid = 3000 * noisy(10, 10)
    return Inputs("Large", labelled(paid), labelled(1.1 * paid), [2e7] * 10)


@pytest.mark.parametrize("standalone", [False, True], ids=["add-in", "standalone"])
@pytest.mark.parametrize("inputs", [default_inputs, in_hundreds_of_millions])
def test_ten_years_print_legibly_on_fifteen_pages(inputs, standalone):
    comments = {"CloseComments": [[WHY]] * 3, "OriginComments": [[WHY]], "RecordNotes": [[WHY]] * 5}
    content = build(replace(inputs(), entries=comments), standalone=standalone).content
    for paper in PAPERS:
        sheets = whole(content, paper)
        assert sum(one.pages for one in sheets.values()) <= 15, sheets
        assert min(one.font for one in sheets.values()) >= 7.45, sheets
    charts = (part for name, part in unzipped(content).items() if "charts/chart" in name)
    assert min(int(size) for part in charts for size in re.findall(rb' sz="(\d+)"', part)) >= 1100


@pytest.mark.parametrize("size", [12, 24])
def test_a_larger_triangle_takes_more_pages_and_no_smaller_type(size):
    content = build(Inputs("Wide", labelled(noisy(size, size)))).content
    for paper in PAPERS:
        assert min(one.font for one in whole(content, paper).values()) >= 7.45


def test_the_reviewers_sheets_come_first_and_start_names_the_hidden(default_file, tmp_path):
    book = openpyxl.load_workbook(default_file, data_only=True)
    signed = ["Start", "Close", "Movement", "Ultimates", "Select", "Select incurred", "Checks"]
    assert book.sheetnames[:9] == [*signed, "Answers", "Record"]
    hidden = [sheet.title for sheet in book if sheet.sheet_state == "hidden"]
    assert hidden == ["Functions", "Workings"]
    close(tmp_path / "close", *flags(tmp_path, "2023-12-31", {"Home": 1}), "--standalone")
    book = openpyxl.load_workbook(tmp_path / "close/Home.xlsx", data_only=True)
    hidden = {sheet.title for sheet in book if sheet.sheet_state == "hidden"}
    assert hidden == {"VWA vs VWGA", "Backtest", "LAMBDAs", "Saved values", "Workings"}
    assert hidden <= {cell.value for cell in book["Start"]["A"]}


EXPLAINS = {
    "CloseComments": ("MonthPaid", "Adjustments", "PaidFlags", "IncurredFlags"),
    "EarlierComments": ("Assumptions", "BookedUltimate"),
    "FallComment": ("ActualPaid", "MonthPremium"),
    "ReviewComment": ("TotalExperience", "TotalAssumptions"),
    "EarlierReviewComments": ("TotalExperience", "TotalAssumptions"),
    "OriginComments": ("Ultimate", "WeightRule", "OwnLossRatios", "TypedUltimates"),
    "PriorComment": ("PriorLossRatio",),
    "WeightsComment": ("MatureWeights",),
    "FallingComment": ("PaidInput",),
    **{
        f"{basis}{comment}": (f"{basis}{figure}",)
        for basis in ("Paid", "Incurred")
        for comment, figure in (
            ("FactorComments", "Overrides"),
            ("ExclusionComments", "Exclusions"),
            ("TailComment", "Tail"),
        )
    },
}


def test_each_comment_is_on_the_page_and_the_screen_of_its_figure():
    book = assemble(default_inputs())
    assert EXPLAINS.keys() == {name for name in book.inputs if "Comment" in name}

    def corner(name):
        found = re.search(r"'?([\w ]+)'?!\$(\w+)\$(\d+)", book.names[name])
        return book.sheets[found[1]], *place(found[2] + found[3])

    for comment, figures in EXPLAINS.items():
        sheet, row, column = corner(comment)
        for figure in figures:
            other, its_row, its_column = corner(figure)
            assert other is sheet
            left, right = sorted((column, its_column))
            pixels = sum(7 * sheet.column_widths()[k] + 5 for k in range(left, right + 1))
            between = set(range(*sorted((row, its_row)))) - sheet.folded
            assert (pixels < 1280, len(between) < 20) == (True, True), (comment, figure)
            pages = [[place(f"{k}1")[1] for k in area.split(":")] for area in sheet.print_areas]
            assert not pages or any(a <= left and right <= b for a, b in pages), (comment, figure)


def test_a_long_comment_is_given_the_rows_to_show_it():
    draft = Draft(assemble(Inputs("Test", PAID)))
    draft.enter(CloseComments=[WHY * 3], PaidTailComment=WHY * 6, RecordNotes=[WHY * 4])
    book = openpyxl.load_workbook(io.BytesIO(draft.content()))
    # A letter of prose is about 0.44 em.
    for name, text in (("CloseComments", 3), ("PaidTailComment", 6), ("RecordNotes", 4)):
        ((title, cells),) = book.defined_names[name].destinations
        sheet = book[title]
        cell = sheet[cells.split(":")[0].replace("$", "")]
        box = next((list(b.cells) for b in sheet.merged_cells if cell.coordinate in b), None)
        rows, columns = map(set, zip(*box or [(cell.row, cell.column)], strict=True))
        lines = sum(sheet.row_dimensions[row].height or 15 for row in rows) / 15
        assert cell.alignment.wrap_text
        assert lines * sum(widths_of(sheet)[k] for k in columns) > 0.44 * 11 * len(WHY * text)


def charted(content):
    """The labels of each chart's series, by its title."""
    parts = (part.decode() for name, part in unzipped(content).items() if "charts/chart" in name)
    return {
        re.search(r"<a:t>([^<]*)", part)[1]: re.findall(r"<c:tx><c:v>([^<]*)", part)
        for part in parts
    }


def test_charts_leave_out_what_has_no_figure_and_take_it_up_once_it_has(tmp_path):
    ratios, shares = "Ultimate loss ratio by method", "Paid over incurred"
    assert charted(build(Inputs("Test", PAID)).content).keys().isdisjoint({ratios, shares})
    path = tmp_path / "paid.xlsx"
    path.write_bytes(build(Inputs("Test", PAID, None, PREMIUM)).content)
    on_paid = ["Paid CL", "Paid BF", "Paid Cape Cod", "Expected loss"]
    carried = read_earlier(path).draft
    for content in (path.read_bytes(), carried.content(standalone=True)):
        assert shares not in charted(content)
        assert charted(content)[ratios] == [*on_paid, "Selected"]
    carried.enter(TypedUltimates=[300], IncurredInput=INCURRED)
    later = charted(carried.content())
    assert shares in later
    assert {"Typed", "Incurred CL", "Incurred BF"} < set(later[ratios])


def report(book):
    return book.calculation.result("Checks", place("A7"))


def test_checks_lists_failures_then_notes_then_the_rest_once_each():
    book = Quick(PAID, INCURRED, PREMIUM)
    assert report(book)[0][0] == "Note"
    book.set(ConfidenceLevel=2)
    rows = report(book)
    assert rows[0] == [
        "Fail",
        "The confidence level can be used",
        "",
        "Range: the confidence level is not from 50% to 99.9%; correct it.",
    ]
    results = [row[0] for row in rows] + [row[2] for row in rows]
    assert re.fullmatch(r"Fail(Note)+(Pass)+(n/a)*", "".join(results))
    labels = [row[k + 1].split(":")[0] for row in rows for k in (0, 2) if row[k]]
    assert sorted(labels) == sorted(check.label for check in book.book.checks)


def test_checks_lists_a_failed_formula_with_what_is_open():
    book = Quick(PAID, PaidTailCurve="NO SUCH CURVE", PaidOverrides=[[2, 1.5]])
    texts = [row[1] for row in report(book)]
    failed = texts.index("Formulas that failed")
    assert texts.index("CL_TAIL in Select!B26") > failed
    assert texts.index("Every formula has a result") < failed < texts.index("The data can be read")
