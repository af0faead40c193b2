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


def _whole_book(folder: Path, plain: Path) -> tuple[object, ...]:
    """The flags for the same rows as claims of four payments, in two currencies, by policy year.

    A claim's rows take its first one's accident. About one claim in 200 is large, each year has an
    event, and each line has three treaties.
    """
    rows = pd.read_csv(plain, parse_dates=["Accident date", "Payment date"])
    rng, lines = np.random.default_rng(0), rows["Line"].str[5:].astype(int)
    rows = rows.assign(
        Line=[f"Line {k // 2}" for k in lines], Currency=np.where(lines % 2, "EUR", "USD")
    )
    rows = rows.sort_values(["Line", "Currency", "Accident date"], ignore_index=True)
    claims = rows.index // 4
    rows["Claim"] = [f"C{k:07}" for k in claims]
    rows["Accident date"] = happened = rows.groupby(claims)["Accident date"].transform("first")
    rows[["Paid", "Incurred"]] *= np.where(rng.random(claims[-1] + 1) < 0.005, 30, 1)[claims, None]
    is_hit = happened.dt.dayofyear.isin([40, 41, 42])
    rows["Event"] = ("Storm " + happened.dt.year.astype(str)).where(is_hit, "")
    written = happened - pd.to_timedelta(rng.integers(0, 365, claims[-1] + 1)[claims], "D")
    rows["Underwriting year"] = written.dt.year.clip(lower=2014)
    rows.sample(frac=1, random_state=0).to_csv(
        folder / "book.csv", index=False, float_format="%.2f"
    )
    treaties = [
        (line, kind, start, "2024-12-31", *terms)
        for line in rows["Line"].unique()
        for kind, start, *terms in (
            ("Excess of loss", "2014-01-01", 1, 200_000, 1_000_000),
            ("Catastrophe", "2014-01-01", 0.9, 50_000, 1_000_000),
            ("Quota share", "2021-07-01", 0.3, None, None),
        )
    ]
    columns = ["Line", "Type", "From", "To", "Share", "Retention", "Limit"]
    pd.DataFrame(treaties, columns=columns).to_csv(folder / "treaties.csv", index=False)
    (folder / "rates.csv").write_text(
        "Currency,Date,Rate\nEUR,2023-12,1.1\nEUR,2024-01,1.12\nEUR,2024-02,1.11\n"
    )
    files = (word for n in ("treaties", "rates") for word in (f"--{n}", folder / f"{n}.csv"))
    flags = ("--by", "Line", "--large", 100_000, "--event", "Event", "--currency", "USD")
    policies = ("--origin", "Underwriting year", "--policy-months", 12)
    return "--data", folder / "book.csv", *flags, *policies, *files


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


def _report(work: str, *words: object) -> list[str]:
    command = [sys.executable, "-m", "benchmarks.report", *map(str, words)]
    printed = subprocess.run(command, cwd=_ROOT, capture_output=True, check=True).stdout
    added, whole = map(float, printed.split())
    return _row(work, added, "/ the rest of the close", added / (whole - added), 0.1)


def rows() -> Iterator[list[str]]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        released = _released_workbook(folder)
        yield ["The yardstick", f"{released:.1f}", "", "", "", ""]
        few, many = (("--by", "Line", "--data", _listing(folder / f"{n}.csv", n)) for n in (5, 50))
        small, _ = _run(_ROOT, "close", folder / "few", *few, "--valuation", "2023-12-31")
        peak, first, book = 0.0, dict[int, float](), _whole_book(folder, folder / "50.csv")
        for work, name, date, earlier in (
            ("First review", "a", "2023-12-31", ""),
            ("Month end", "b", "2024-01-31", "a"),
            ("Review", "c", "2024-02-29", "b"),
        ):
            runs = []
            for end, data in (("", many), (" book", book)):
                flags = ["--from", folder / (earlier + end)] * bool(earlier) + ["--review"] * (
                    name == "c"
                )
                runs.append(
                    _run(_ROOT, "close", folder / (name + end), *data, "--valuation", date, *flags)
                )
            (seconds, memory), (whole, most) = runs
            peak = max(peak, memory, most)
            yield _row(work, seconds, "Each segment / yardstick", seconds / 50 / released, 0.5)
            yield _row(
                "The same, with the whole book", whole, "/ the plain one", whole / seconds, 1.5
            )
            if name == "a":
                yield _report("The report in it", folder / "e", *many, "--valuation", date)
                yield _report("With the whole book", folder / "f", *book, "--valuation", date)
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
        yield _row(work, seconds, "Each segment / yardstick", seconds / 50 / released, 0.5)
        yield ["All of them", "", *_row("", 0, "Peak memory, GB", peak, 1.5)[2:]]
