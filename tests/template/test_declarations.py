"""An input or a method is declared once, and nothing may claim another's cells."""

import ast
import re
from pathlib import Path

import pytest

from tests.company.books import flags
from tests.release.test_closes import MOTOR, released
from tests.support.closes import Saved, close, run
from tests.support.excel_rules import faults
from tests.template.books import INCURRED, PAID, PREMIUM, Quick
from xl_chainladder.template import Inputs, allowed, build, default_inputs, methods
from xl_chainladder.template.assembly import assemble
from xl_chainladder.template.axes import ORIGINS
from xl_chainladder.template.model import Book
from xl_chainladder.template.overlaps import refuse_overlaps

LOADED = methods.Method("LoadedIncurred", "Incurred + 10%", "1.1*IncurredToDate", ("UseIncurred",))


@pytest.fixture(params=[9, 1], ids=["last", "second"])
def tenth(request, monkeypatch):
    """All that adding a method takes. Gives the weights that put everything on it."""
    at = request.param
    monkeypatch.setattr(methods, "METHODS", [*methods.METHODS[:at], LOADED, *methods.METHODS[at:]])
    return [None] * at + [1]


def test_a_tenth_method_is_weighted_listed_and_charted(tenth):
    book = Quick(PAID, INCURRED, PREMIUM, OwnWeights=[tenth] * 3, OwnLossRatios=[0.7])
    assert book["Ultimate"] == pytest.approx([297, 594, 660])
    assert (book["OverallCheck"], book["PriorLossRatios"][0]) == ("OK", 0.7)
    assert "Incurred + 10% 100%" in book["OverrideList"]
    assert LOADED.label in [series.label for series in book.book.sheets["Charts"].charts[2].series]


def test_without_what_it_needs_its_weight_goes_to_the_others(tenth):
    book = Quick(PAID, OwnWeights=[tenth] * 3)
    assert (book["Ultimate"], book["OverallCheck"]) == (pytest.approx([250, 500, 1000]), "OK")
    assert "Weights on methods that lack data" in book.notes()


def test_saved_weights_stay_with_their_methods(tenth, tmp_path):
    old, new = released("add-in", tmp_path) / "Motor.xlsx", tmp_path / "new.xlsx"
    assert run("workbook", new, "--from", old).status == 0
    assert Saved(new)["BookedReserve"] == pytest.approx(MOTOR)
    assert Saved(new).typed("OwnWeights")[1].index(1) == methods.keys().index("TypedUltimate")
    assert faults(new.read_bytes()) == []


def test_a_weight_on_a_method_that_is_not_known_is_refused(tenth, tmp_path, monkeypatch):
    old = tmp_path / "old.xlsx"
    old.write_bytes(build(Inputs("", PAID, INCURRED, entries={"OwnWeights": [tenth]})).content)
    monkeypatch.undo()
    ran = run("workbook", tmp_path / "new.xlsx", "--from", old)
    assert (ran.status, "OwnWeights has an entry for LoadedIncurred" in ran.err) == (1, True)


@pytest.mark.parametrize(
    ("second", "overlap"),
    [
        (lambda s: s.accept("D9", "Other", None), "Weights at B2:D121 overlaps Other at D9"),
        (lambda s: s.calculate("C3", "1"), "Weights at B2:D121 overlaps a formula at C3"),
        (lambda s: s.calculate("F3", "1"), "a formula at F1:F5 overlaps a formula at F3"),
        (lambda s: s.put("F5", "Note"), "a formula at F1:F5 overlaps a label at F5"),
    ],
)
def test_two_things_in_one_cell_are_refused(second, overlap):
    book = Book(["Sheet"])
    sheet = book.sheets["Sheet"]
    sheet.accept("B2", "Weights", allowed.amount(), ORIGINS, 3)
    sheet.put("B2", 0.5)
    sheet.calculate("F1", "SEQUENCE(5)", room=(5, 1))
    refuse_overlaps(book)
    second(sheet)
    with pytest.raises(ValueError, match=f"Sheet: {overlap}"):
        refuse_overlaps(book)


def names_used(tree):
    """Those that code reads from a draft or a saved file, or enters in a draft."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Subscript) and re.search(
            r"\b(draft|old|new|summary)$", ast.unparse(node.value)
        ):
            yield getattr(node.slice, "value", None)
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
            if node.func.attr == "enter":
                yield from (keyword.arg for keyword in node.keywords)
            elif node.func.attr in ("number", "date", "values", "rows") and node.args:
                yield getattr(node.args[0], "value", None)


def test_every_name_that_the_code_asks_for_is_defined(tmp_path):
    close(tmp_path / "a", *flags(tmp_path, "2023-12-31", {"Home": 1}))
    defined = {*assemble(default_inputs()).names, *Saved(tmp_path / "a/summary.xlsx").names}
    package = Path(methods.__file__).parents[1]
    used = {
        name
        for folder in ("template", "company", "cli")
        for path in (package / folder).rglob("*.py")
        for name in names_used(ast.parse(path.read_text("utf-8")))
        if isinstance(name, str) and name.isalnum()
    }
    assert len(used) > 60
    assert used - defined == set()
