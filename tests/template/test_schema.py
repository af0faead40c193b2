"""Our files against the Open XML schema, by a validator that is shown to catch planted faults."""

import zipfile
from pathlib import Path

import pytest
from openxml_audit import OpenXmlValidator

from tests.company.books import flags
from tests.support.closes import close, edit

WORKBOOKS = Path(__file__).parents[2] / "workbook"
FIRST_SHEET = "xl/worksheets/sheet1.xml"


def errors(path):
    return [str(error) for error in OpenXmlValidator().validate(path).errors]


@pytest.fixture(scope="module")
def summary(tmp_path_factory):
    """With a row in its log."""
    root = tmp_path_factory.mktemp("schema")
    close(root / "a", *flags(root, "2023-12-31", {"Home": 1}))
    edit(root / "a/Home.xlsx", Adjustments=[5])
    close(root / "a")
    return root / "a/summary.xlsx"


@pytest.mark.parametrize("name", ["close", "standalone", "examples"])
def test_each_workbook_is_valid(name):
    assert errors(WORKBOOKS / f"{name}.xlsx") == []


def test_so_is_a_summary(summary):
    assert errors(summary) == []


@pytest.mark.parametrize(
    ("sound", "planted"),
    [
        (b't="s"', b't="text"'),
        (b"<sheetData>", b"<stray/><sheetData>"),
        (b'"s"><v>', b'"s"><v>9999'),
    ],
    ids=["a cell's type", "an unknown element", "a text that is not there"],
)
def test_a_planted_fault_is_caught(summary, tmp_path, sound, planted):
    with zipfile.ZipFile(summary) as old, zipfile.ZipFile(tmp_path / "a.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(sound, planted, name == FIRST_SHEET))
    assert errors(tmp_path / "a.xlsx") != []
