import pytest

from tests.book.office import BookOffice


@pytest.fixture
def office(tmp_path):
    return BookOffice(tmp_path)
