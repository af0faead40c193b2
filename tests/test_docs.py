"""The manual is current: its reference, its examples and its links."""

import doctest
import re
from pathlib import Path

import pytest

import xl_chainladder
from xl_chainladder.udfs.reference import main, markdown

ROOT = Path(__file__).parents[1]
PAGES = sorted((ROOT / "docs").glob("*.md"))


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


def test_the_function_reference_is_current():
    assert read("docs/functions.md") == markdown(), "rebuild it as docs/development.md says"


def test_the_python_page_runs_and_lists_every_function(monkeypatch):
    monkeypatch.chdir(ROOT)
    page = str(ROOT / "docs/python.md")
    failed, attempted = doctest.testfile(page, module_relative=False, encoding="utf-8")
    assert attempted > 0 == failed
    assert [name for name in xl_chainladder.__all__ if f"`{name}`" not in read(page)] == []


@pytest.mark.parametrize("page", [*ROOT.glob("*.md"), *PAGES], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)[^)]*\)", read(page))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def anchors(page):
    prose = re.sub(r"```.*?```", "", read(page), flags=re.DOTALL)
    headings = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [*ROOT.glob("*.md"), *PAGES], ids=lambda page: page.name)
def test_links_to_a_section_find_its_heading(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#([^)]*)\)", read(page))
    assert [(to, at) for to, at in links if at not in anchors(page.parent / (to or page))] == []


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES if f"(docs/{page.name})" not in read("README.md")] == []


def test_the_reference_needs_a_path_and_replaces_a_file_only_by_force(tmp_path, capsys):
    path = tmp_path / "functions.md"
    path.write_bytes(b"mine")
    for arguments, words in (([], "required: path"), ([str(path)], "pass --force")):
        with pytest.raises(SystemExit):
            main(arguments)
        assert words in capsys.readouterr().err
    assert path.read_bytes() == b"mine"
    main([str(path), "--force"])
    assert path.read_bytes().startswith(b"# Function reference")
