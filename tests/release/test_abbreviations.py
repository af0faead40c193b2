"""Every abbreviation that a release took keeps its meaning."""

import argparse
from importlib import import_module

import pytest

from tests.files.test_cases import CASES
from tests.support.closes import run
from xl_chainladder.cli import COMMANDS
from xl_chainladder.cli.abbreviations import ADDED, spelled_out


def as_argparse_read(flags):
    """Each start of a flag that a parser of these flags takes, and the flag that it means."""
    parser = argparse.ArgumentParser(add_help=False)
    for flag in flags:
        parser.add_argument(f"--{flag}", dest="meant", action="append_const", const=flag)
    for start in {flag[:end] for flag in flags for end in range(1, len(flag) + 1)}:
        if start in flags or sum(flag.startswith(start) for flag in flags) == 1:
            yield start, parser.parse_args([f"--{start}"]).meant[0]


@pytest.mark.parametrize("command", COMMANDS)
def test_each_keeps_its_meaning_and_hides_no_later_flag(command):
    parser = argparse.ArgumentParser()
    import_module(f"xl_chainladder.cli.{command}").configure(parser)
    today, flags = set(parser._option_string_actions) - {"-h"}, []
    for added in ADDED[command]:
        flags += added.split()
        for start, flag in as_argparse_read(flags):
            assert spelled_out([command, f"--{start}"]) == [command, f"--{flag}"]
            assert f"--{flag}" in today
    assert [spelled_out([command, flag])[1] for flag in today] == list(today)


def test_on_the_command_line():
    ran = run("reserve", CASES / "claim_snapshots.csv", "--t", "Nothing", "--c")
    assert "no column 'Nothing' for --transaction-date" in ran.err
    assert spelled_out(["workbook", "--prem", "EP", "--add"])[1:] == ["--premium", "EP", "--add"]
    assert spelled_out(["close", "--prem"])[1] == "--prem"
