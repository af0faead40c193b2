"""Imports run one way: no layer knows of a later one."""

import ast
import re
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "xl_chainladder"
LAYERS = ["core", "inputs", "schedule_p", "udfs", "template", "company", "addin", "cli"]
INPUTS = ["cells", "calendar", "triangles", "grid", "formats", "tables", "files"]


def imported(source, package):
    """The top-level members of xl_chainladder that the source imports, in functions too."""
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name.split(".") for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else []
            module = node.module.split(".") if node.module else []
            names += [[*base, *module, alias.name] for alias in node.names]
    return {name[1] for name in names if name[0] == "xl_chainladder" and len(name) > 1}


@pytest.mark.parametrize(
    "source",
    [
        "import xl_chainladder.addin.build",
        "from xl_chainladder import addin",
        "def late():\n    from xl_chainladder.addin.build import build",
        "from ..addin import build",
    ],
)
def test_every_form_of_import_is_seen(source):
    assert imported(source, ["xl_chainladder", "template"]) == {"addin"}


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_a_layer_imports_no_later_one(layer):
    later = set(LAYERS[LAYERS.index(layer) + 1 :])
    found = {
        (str(path.relative_to(PACKAGE)), name)
        for path in (PACKAGE / layer).rglob("*.py")
        for name in imported(path.read_text("utf-8"), path.parent.relative_to(PACKAGE.parent).parts)
        if name in later
    }
    assert found == set()


@pytest.mark.parametrize("folder", INPUTS[:-1])
def test_a_folder_of_inputs_imports_no_later_one(folder):
    later = "|".join(INPUTS[INPUTS.index(folder) + 1 :])
    paths = (PACKAGE / "inputs" / folder).glob("*.py")
    assert [p for p in paths if re.search(rf"inputs\.({later})\b", p.read_text("utf-8"))] == []


@pytest.mark.parametrize(
    ("private", "keeper"),
    [
        (r"pyopenvba[\w.]*\._|Context\._", "template/openvba.py"),
        (r"(from|import) openpyxl", "template/carry/cells.py"),
        (r"\b(xw|xlwings)\._[a-z]", "udfs/registry.py"),
    ],
)
def test_a_librarys_private_names_are_used_in_one_module(private, keeper):
    users = [p for p in PACKAGE.rglob("*.py") if re.search(private, p.read_text("utf-8"))]
    assert users == [PACKAGE / keeper]
