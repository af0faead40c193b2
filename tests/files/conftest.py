import csv
import json
import re
import shlex
from typing import NamedTuple

import pytest

from xl_chainladder.cli import main


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def segments(self):
        assert self.status == 0, self.err
        return json.loads(self.out)["segments"]

    @property
    def only(self):
        (segment,) = self.segments
        return segment

    @property
    def refusal(self):
        assert (self.status, self.out) == (1, "")
        (line,) = self.err.splitlines()
        return line

    @property
    def offers(self):
        """Each set of flags that a message offers, as a shell would split it."""
        return [shlex.split(flags) for flags in re.findall("`(.*?)`", self.err)]

    @property
    def total(self):
        return sum(segment["total"]["reserves"]["VWA"] for segment in self.segments)


@pytest.fixture
def write(tmp_path):
    """Save rows, or text as it stands, and give the path."""

    def write(rows, delimiter=",", encoding="utf-8"):
        path = tmp_path / "data.csv"
        with path.open("w", newline="", encoding=encoding) as file:
            if isinstance(rows, str):
                file.write(rows)
            else:
                csv.writer(file, delimiter=delimiter).writerows(rows)
        return path

    return write


@pytest.fixture
def reserve(write, capsys):
    """Run the command on a path, rows or text."""

    def reserve(data, *flags, output=("--json",)):
        path = write(data) if isinstance(data, list | str) else data
        status = main(["reserve", str(path), *flags, *output])
        return Run(status, *capsys.readouterr())

    return reserve
