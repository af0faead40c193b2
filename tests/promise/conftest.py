import shutil

import pytest

from tests.promise.office import DEC, Office


@pytest.fixture(scope="session")
def reviewed(tmp_path_factory):
    office = Office(tmp_path_factory.mktemp("office"))
    office.close(DEC)
    return office.folder(DEC)


@pytest.fixture
def office(reviewed, tmp_path):
    """One line, closed in December. Its reserve is always 1,150,000, and 23,000 is material."""
    office = Office(tmp_path)
    shutil.copytree(reviewed, office.folder(DEC))
    return office
