"""The file itself: current, repeatable, and within what Excel accepts."""

import re
from itertools import combinations
from pathlib import Path
from xml.dom.minidom import parseString

import openpyxl
import pytest
from pyopenvba.formula._calc.catalog import is_excel_function

from tests.template.books import labelled, noisy
from xl_chainladder import udfs
from xl_chainladder.package import unzipped
from xl_chainladder.template import Inputs, build_default, default_inputs, recalculation_calls
from xl_chainladder.template.assembly import assemble
from xl_chainladder.template.engine import Calculation
from xl_chainladder.template.model import place

ROOT = Path(__file__).parents[2]
STALE = "run: xl-chainladder workbook workbook/close.xlsx --force"
NUMBER = re.compile(rb"(?<=v>)-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?(?=</)")


@pytest.fixture(scope="module")
def model():
    return assemble(default_inputs())


@pytest.fixture(scope="module")
def parts(default_file):
    return unzipped(default_file.read_bytes())


def test_the_build_is_repeatable(default_file):
    assert build_default() == default_file.read_bytes()


def test_the_committed_workbook_is_current(default_file):
    def contents(path):
        formulas, values = (openpyxl.load_workbook(path, data_only=flag) for flag in (False, True))
        found = {name: one.attr_text for name, one in formulas.defined_names.items()}
        for sheet in formulas:
            rules = [rule.formula for area in sheet.conditional_formatting for rule in area.rules]
            limits = [(str(v.sqref), v.formula1) for v in sheet.data_validations.dataValidation]
            widths = [(key, one.width) for key, one in sheet.column_dimensions.items()]
            found[sheet.title] = repr((rules, limits, widths, sheet.freeze_panes))
            for at, cell in sheet._cells.items():
                look = (getattr(cell.value, "text", ""), cell.number_format, cell.style_id)
                found[sheet.title, at, "formula"] = repr(look)
                value = values[sheet.title].cell(*at).value
                found[sheet.title, at] = value if isinstance(value, int | float) else repr(value)
        return found

    built, committed = contents(default_file), contents(ROOT / "workbook" / "close.xlsx")
    assert built.keys() == committed.keys(), STALE
    for key, value in committed.items():
        if value != built[key]:
            assert not isinstance(value, str), (key, STALE)
            assert value == pytest.approx(built[key], rel=1e-9, abs=1e-6), (key, STALE)


def test_no_spill_can_reach_another_cell(model):
    for sheet in model.sheets.values():
        rooms = [(*at, at[0] + f.room[0], at[1] + f.room[1]) for at, f in sheet.formulas.items()]
        for a, b in combinations(rooms, 2):
            assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1], (sheet.name, a, b)
        for row, column in sheet.values:
            inside = [r for r in rooms if r[0] <= row < r[2] and r[1] <= column < r[3]]
            assert inside == [], (sheet.name, row, column)


def test_formulas_and_names_keep_to_excels_limits(model, parts):
    formulas = [f.text for sheet in model.sheets.values() for f in sheet.formulas.values()]
    for text in formulas:
        assert len(text) < 8192
        assert max(map(len, re.findall(r'"([^"]*)"', text)), default=0) <= 255
        called = re.findall(r"([A-Z][A-Z_.]*)\(", re.sub(r'"[^"]*"', "", text))
        assert [
            name for name in called if name not in udfs.__all__ and not is_excel_function(name)
        ] == []
        assert sum(name in udfs.__all__ for name in called) <= 1
    xml = b"".join(parts.values()).decode(errors="replace")
    bound = set(re.findall(r"_xlpm\.(\w+)", xml))
    assert {name.lower() for name in model.names}.isdisjoint(bound)
    like_a_cell = re.compile(r"[a-z]{1,3}\d+|r\d*(c\d*)?|c\d*", re.I)
    assert [name for name in {*model.names, *bound} if like_a_cell.fullmatch(name)] == []
    stored = re.sub(r'"[^"]*"', "", " ".join(re.findall(r"<(?:f|definedName) [^>]*>([^<]*)", xml)))
    assert "#" not in stored
    assert not re.search(r"(?<![.\w])(LET|TAKE|DROP|[HV]STACK|XLOOKUP|SEQUENCE|FILTER)\(", stored)


def test_formulas_are_short_enough_to_audit(model):
    texts = [f.text for sheet in model.sheets.values() for f in sheet.formulas.values()]
    assert [text for text in (*texts, *model.names.values()) if len(text) > 340] == []


def test_every_cell_that_looks_like_an_input_is_registered(model):
    for sheet in model.sheets.values():
        blocks = [block for block in model.inputs.values() if block.sheet == sheet.name]
        for at, style in sheet.styles.items():
            if "input" in style.split() and sheet.values.get(at) != "Input":
                assert any(block.holds(at) for block in blocks), (sheet.name, at)


def test_the_package_is_plain_and_keeps_its_values_on_opening(parts):
    for name, part in parts.items():
        parseString(part)
        assert "vba" not in name.lower()
        assert b"sheetProtection" not in part
    assert b"fullCalcOnLoad" not in parts["xl/workbook.xml"]
    assert sum(part.count(b' ca="1"') for part in parts.values()) == 1


def test_charts_have_titled_axes_and_saved_points(parts):
    charts = [part for name, part in parts.items() if re.search(r"charts/chart\d", name)]
    assert len(charts) == 9
    for chart in charts:
        # The steps of a bridge name themselves.
        assert chart.count(b"<c:title>") == 3 - (b'"stacked"' in chart)
        assert len(NUMBER.findall(chart)) >= 9


def test_pages_break_between_tables():
    book = assemble(Inputs("Wide", labelled(noisy(24, 24))))
    calculation = Calculation(book)
    both, ratios = book.sheets["VWA vs VWGA"], book.sheets["Select"]
    report = calculation.result(both.name, place("A21"))
    assert [report[row - 20][0] for row in both.row_breaks] == ["Projected", "Difference"]
    squares = next(row for row in report if row[0] == "VWA")
    assert [squares[column] for column in both.column_breaks] == ["216", "VWGA", "216"]
    assert [ratios.values[row, 0] for row in ratios.row_breaks] == ["Link ratios"]
    assert [calculation.value_of(size) for size in ratios.printed] == [[[31 + 48]], [[25]]]
    assert min(sheet.print_scale or 100 for sheet in book.sheets.values()) >= 68


def test_every_formula_is_listed_with_an_example_as_text(default_file):
    rows = openpyxl.load_workbook(default_file)["Functions"].iter_rows(min_row=5)
    listed = {a.value.split("(")[0]: c for a, _, c in rows if c.value}
    assert sorted(listed) == sorted(udfs.__all__)
    assert all(cell.data_type == "s" and name in cell.value for name, cell in listed.items())


def test_the_manual_names_only_ranges_that_exist(model):
    manual = (ROOT / "docs" / "segment-workbook.md").read_text(encoding="utf-8")
    named = set(re.findall(r"`([A-Z][a-z]\w*)`", manual))
    assert len(named) > 20
    assert named <= set(model.names)


def test_a_recalculation_makes_each_call_once_and_can_be_replayed():
    calls = recalculation_calls()
    assert {"CL_MACK", "CL_BOOTSTRAP", "CL_RANGE", "CL_EXPECTED"} <= {name for name, _ in calls}
    assert len(calls) < 70
    assert [name for name, args in calls if getattr(udfs, name)(*args)[0][0] == "#VALUE!"] == []
