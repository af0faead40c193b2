"""A company's close from a listing, beside the first release's `workbook` command."""

import contextlib
import io
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from xl_chainladder.template.carry.earlier import read_earlier

HEADER = ("Work", "Seconds", "Measure", "Result", "Target, at most", "Met")
_RELEASE = "d879b3b"
_ROOT = Path(__file__).parents[1]
_ROWS_EACH = 20_000


def _listing(path: Path, segments: int) -> Path:
    """Ten accident years and a little more, with paid and incurred."""
    rng, count = np.random.default_rng(segments), segments * _ROWS_EACH
    days = rng.integers(0, 3740, count)
    paid_on = np.minimum(days + rng.exponential(500, count).astype(int), 3740)
    paid, first = rng.lognormal(7, 1, count).round(2), np.datetime64("2014-01-01")
    columns = {
        "Line": [f"Line {k % segments}" for k in range(count)],
        "Accident date": first + days,
        "Payment date": first + paid_on,
        "Paid": paid,
        "Incurred": (paid * (0.7 + np.exp((days - paid_on) / 300))).round(2),
    }
    pd.DataFrame(columns).to_csv(path, index=False)
    return path


def _run(code: Path, *words: object) -> tuple[float, float]:
    """Seconds, and the most gigabytes that the command and its processes held at once."""
    command = [sys.executable, "-m", "xl_chainladder", *map(str, words)]
    start, peak = time.perf_counter(), 0
    process = psutil.Popen(command, cwd=code, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            family = (process, *process.children(recursive=True))
            peak = max(peak, sum(member.memory_info().rss for member in family))
        time.sleep(0.02)
    if process.returncode:
        raise RuntimeError(f"{' '.join(command)} failed")
    return time.perf_counter() - start, peak / 1e9


def _released_workbook(folder: Path) -> float:
    archive = subprocess.run(
        ["git", "archive", _RELEASE], cwd=_ROOT, capture_output=True, check=True
    )
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder / _RELEASE, filter="data")
    data = _listing(folder / "one.csv", 1)
    words = (
        "workbook",
        folder / "one.xlsx",
        "--force",
        "--data",
        data,
        "--valuation",
        "2023-12-31",
    )
    return statistics.median([_run(folder / _RELEASE, *words)[0] for _ in range(4)][1:])


def _edit(path: Path) -> None:
    draft = read_earlier(path).draft
    draft.enter(PaidTailOverride=1.05)
    path.write_bytes(draft.content())


def _resave(path: Path) -> None:
    """Change a workbook's bytes, as saving it does, so that it must be calculated again."""
    with zipfile.ZipFile(path, "a") as file:
        file.comment = b"Saved again"


def _row(work: str, seconds: float, measure: str, result: float, target: float) -> list[str]:
    met = "yes" if result <= target else "NO"
    return [work, f"{seconds:.1f}", measure, f"{result:.2f}", f"{target:g}", met]


def rows() -> Iterator[list[str]]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        released = _released_workbook(folder)
        yield [f"`workbook` of {_RELEASE}, one segment", f"{released:.1f}", "", "", "", ""]
        few, many = (("--by", "Line", "--data", _listing(folder / f"{n}.csv", n)) for n in (5, 50))
        small, _ = _run(_ROOT, "close", folder / "few", *few, "--valuation", "2023-12-31")
        peak, first = 0.0, dict[int, float]()
        for work, name, flags in (
            ("First review", "a", ("2023-12-31",)),
            ("Month end", "b", ("2024-01-31", "--from", folder / "a")),
            ("Review", "c", ("2024-02-29", "--from", folder / "b", "--review")),
        ):
            seconds, memory = _run(_ROOT, "close", folder / name, *many, "--valuation", *flags)
            peak = max(peak, memory)
            yield _row(work, seconds, "Each segment / `workbook`", seconds / 50 / released, 0.5)
            if name == "a":
                first[50] = seconds
                yield _row("The same, 5 segments", small, "50 / 5", seconds / small, 10)
        twenty = ("--by", "Line", "--data", _listing(folder / "20.csv", 20))
        first[20], _ = _run(_ROOT, "close", folder / "d", *twenty, "--valuation", "2023-12-31")
        for count, name, target in ((20, "d", 0.3), (50, "a", 0.15)):
            _edit(folder / name / "Line 3.xlsx")
            seconds, _ = _run(_ROOT, "close", folder / name)
            work = f"Renewing after one edit among {count}"
            yield _row(work, seconds, "/ its first review", seconds / first[count], target)
        for path in (folder / "c").glob("Line *.xlsx"):
            _resave(path)
        seconds, _ = _run(_ROOT, "close", folder / "c")
        work = "Renewing after edits to all"
        yield _row(work, seconds, "Each segment / `workbook`", seconds / 50 / released, 0.5)
        yield ["All of them", "", *_row("", 0, "Peak memory, GB", peak, 1.5)[2:]]
