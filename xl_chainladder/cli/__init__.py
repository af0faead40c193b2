"""The ``xl-chainladder`` command.

Each subcommand is a module of this package. Its docstring is its help, ``configure(parser)`` adds
its arguments and ``run(args)`` returns the exit status. Only the module in use is imported.
"""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from xl_chainladder import __version__
from xl_chainladder.cli.abbreviations import spelled_out
from xl_chainladder.errors import ReservingError

COMMANDS = {
    "close": "close every segment of a company, with a summary and a journal",
    "workbook": "build one segment's close workbook",
    "reserve": "print VWA and VWGA reserves for a triangle or listing in a file",
    "study": "run the paper's study on Schedule P data",
    "addin": "build the Excel add-in as a file",
    "install": "build the add-in and put it in Excel's start-up folder",
    "uninstall": "remove what install added",
    "doctor": "check the installation and say how to cure each fault",
}


def _parser(words: Sequence[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="xl-chainladder", description="Loss reserving in Excel.")
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary)
        if name in words[:1]:
            module = import_module(f"{__name__}.{name}")
            command.description = module.__doc__
            module.configure(command)
            command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one subcommand. Bad input is one line on standard error and exit status 1."""
    if argv is None and sys.getfilesystemencoding() == "ascii" and not sys.flags.utf8_mode:
        # Under an ASCII locale, no file could be named after an accented segment.
        os.execv(sys.executable, [sys.executable, "-X", "utf8", *sys.orig_argv[1:]])
    words = spelled_out(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    args = _parser(words).parse_args(words)
    try:
        status: int = args.run(args)
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader has gone, as `head` does; stop Python flushing to it again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (ReservingError, OSError) as error:
        print(f"xl-chainladder: {' '.join(str(error).splitlines())}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return status
