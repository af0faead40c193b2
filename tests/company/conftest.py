import shutil

import pytest

from tests.company.books import LINES, flags
from tests.support.closes import close, edit


@pytest.fixture(scope="session")
def first_close(tmp_path_factory):
    """Home's reserve is 700 and Motor's 1,400, at the end of 2023."""
    root = tmp_path_factory.mktemp("company")
    close(root / "2023-12", *flags(root, "2023-12-31"))
    for name in LINES:
        edit(root / f"2023-12/{name}.xlsx", PaidTailComment="Claims are settled in three years.")
    close(root / "2023-12")
    return root / "2023-12"


@pytest.fixture
def december(first_close, tmp_path):
    return shutil.copytree(first_close, tmp_path / "2023-12")
