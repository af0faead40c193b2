"""The seconds that the report adds to a close, timed within it: two runs differ by more than that.

python -m benchmarks.report FOLDER FLAGS    makes that close, and prints them
"""

import contextlib
import importlib
import io
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any
from unittest import mock

from xl_chainladder.cli import main
from xl_chainladder.company.reading import account_of
from xl_chainladder.inputs.formats.table import gc_paused
from xl_chainladder.template.carry.earlier import read_earlier

_TIMED = ("inputs.tables.listing_files.note_activity", "company.writing.report_of")
_SAMPLE = 6
_spent: list[float] = []


def _timed(function: Callable[..., Any]) -> Callable[..., Any]:
    def own(*arguments: Any) -> Any:
        start, result = time.perf_counter(), function(*arguments)
        _spent.append(time.perf_counter() - start)
        return result

    return own


def _in_workers(folder: Path) -> float:
    """Valuing the judgements and sensitivities, from a few workbooks. The first has the set-up."""
    books, times = sorted(set(folder.glob("*.xlsx")) - {folder / "summary.xlsx"}), []
    for path in books[:_SAMPLE]:
        with gc_paused():
            (draft := read_earlier(path).draft).calculation.complete()
            start = time.perf_counter()
            account_of(draft)
            times.append(time.perf_counter() - start)
    return times[0] + sum(times[1:]) / len(times[1:]) * len(books) / (os.cpu_count() or 1)


def added(words: list[str]) -> tuple[float, float]:
    """The report's seconds, and the whole close's."""
    with contextlib.ExitStack() as stack:
        for module, _, name in (f"xl_chainladder.{path}".rpartition(".") for path in _TIMED):
            function = getattr(importlib.import_module(module), name)
            stack.enter_context(mock.patch(f"{module}.{name}", _timed(function)))
        stack.enter_context(contextlib.redirect_stdout(io.StringIO()))
        start, _ = time.perf_counter(), main(["close", *words])
        whole = time.perf_counter() - start
    return sum(_spent) + _in_workers(Path(words[0])), whole


if __name__ == "__main__":
    print(*added(sys.argv[1:]))
