"""What the formulas and commands give, results and messages alike, for comparing two versions.

    python -m tests.release.record old.json.gz --source OTHER_CHECKOUT --rounds 20 --files FOLDER
    python -m tests.release.record new.json.gz --rounds 20 --files FOLDER --against old.json.gz

Only public names are used, so any version can be recorded. The inputs are seeded, and many are
damaged on purpose, as most of a reader is its refusals.
"""

import argparse
import contextlib
import gzip
import inspect
import io
import json
import math
import random
import sys
import tempfile
from itertools import product
from pathlib import Path

import openpyxl

from tests.files import forms as tables
from tests.inputs import forms as ranges

CASES = Path(__file__).parents[1] / "cases"
GRAINS = {12: "Y", 6: "H", 3: "Q", 1: "M"}
DAMAGE = [None, "", 0.0, -5.0, "-", "n/a", "x", "Total", 7.0, 12.0, 2019.0, "2019Q1", 1e7]
# One is slow, and the rest are newer than the last release.
UNVARIED = {"simulations", "retention", "limit", "claim_ids"} | {
    f"{name} {key}"
    for name in ("CL_MUNICH", "CL_CASE", "CL_ADDITIVE", "CL_INFLATION")
    for key in ("tail", "last_n", "exclude")
}
# Results of a close that do not depend on where its cells lie.
NAMES = """BookedReserve OpeningReserve OverallCheck FirstFailure ReviewDate ClosingDate
OriginMonths Span TotalIBNR TotalNewlyEarned DiscountedReserve RiskAdjustment RecordNotes"""


def command(*words):
    from xl_chainladder.cli import main

    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            status = main(list(map(str, words)))
        except SystemExit as stop:
            return [stop.code]
    text = out.getvalue()
    return [status, json.loads(text) if text.startswith("{") else text, err.getvalue()]


def damaged(chance, rows):
    """The rows as they are, or with a few cells changed or rows dropped."""
    rows = [list(row) for row in rows]
    for _ in range(chance.choice([0, 0, 1, 1, 3])):
        row = chance.choice(rows)
        if chance.random() < 0.35 and len(rows) > 3:
            rows.remove(row)
        elif row:
            row[chance.randrange(len(row))] = chance.choice(DAMAGE)
    return rows


def formulas(rounds):
    from tests.udfs.test_contract import GOOD, good_arguments, odd_range
    from xl_chainladder import udfs

    for name in udfs.__all__:
        chance = random.Random(name)
        for k in range(1 + 5 * rounds):
            arguments = good_arguments(name)
            if k:
                varied = [key for key in arguments if not {key, f"{name} {key}"} & UNVARIED]
                key = chance.choice(sorted(varied))
                arguments[key] = odd_range(chance, GOOD.get(key))
            yield f"{name} {k}", getattr(udfs, name)(**arguments)


def layouts(rounds):
    from xl_chainladder import udfs

    for k in range(40 * rounds):
        chance = random.Random(k)
        length, gap = chance.choice(ranges.GRAINS)
        laid = ranges.lay_out(chance, ranges.random_triangle(chance, length // gap), length, gap)
        rows, date = damaged(chance, laid.rows), f"{chance.randint(2000, 2024)}-12-31"
        yield (
            f"layout {k}",
            [
                udfs.CL_CHECK(rows),
                udfs.CL_CASHFLOWS(rows, "VWA", 1.05, 0.03),
                udfs.CL_CDR(rows),
                udfs.CL_CLARK(rows) if k % 4 == 0 else None,
                udfs.CL_DIVIDE(rows, laid.rows),
                udfs.CL_READ(rows, laid.layout, k % 5 == 0),
                udfs.CL_READ(rows, laid.layout, False, chance.choice(["Y", "YQ", "H"])),
                udfs.CL_READ(rows, laid.layout, False, None, date),
            ],
        )


def workbook(*flags):
    """The command's words, and the named results of the file that it writes."""
    said = command("workbook", "made.xlsx", "--force", *flags)
    if said[0]:
        return said
    book, found = openpyxl.load_workbook("made.xlsx", read_only=True, data_only=True), {}
    for name in NAMES.split():
        ((sheet, cells),) = book.defined_names[name].destinations
        found[name] = book[sheet][cells.partition(":")[0].replace("$", "")].value
    book.close()
    return [*said, found]


def long_tables(rounds, workbooks):
    from tests.files.test_every_form import CALENDARS, ORIGINS, TIMES, VALUES

    for k in range(60 * rounds):
        chance = random.Random(k)
        month, length, period, short = chance.choice(CALENDARS)
        start = chance.randint(1996, 2016) * 12 + month - 1
        book = tables.random_book(chance, start, length, period, short)
        if k % 6:
            time, values = chance.choice(TIMES), chance.choice(["cumulative", *VALUES])
            header = ["Origin", "Age" if time in TIMES[:3] else "Valuation date", "Paid"]
            rows = list(tables.long_rows(book, chance.choice(ORIGINS), time, values))
            flags = ["--incremental"] * (values != "cumulative")
        else:
            kind = chance.choice(["listing", "loss run", "open claims"])
            time = "Transaction date" if kind == "listing" else "Valuation date"
            header = ["Accident date", time, "Paid", "Claim number"]
            rows = list(tables.claim_rows(book, chance, kind))
            flags = ["--grain", GRAINS[length] + GRAINS[period]]
        if book.year_start and chance.random() < 0.7:
            flags += ["--year-start", book.year_start]
        if chance.random() < 0.2:
            flags += ["--valuation", tables.last_day(start + period * chance.randint(2, 7) - 1)]
        rows = [["" if c is None else c for c in row] for row in damaged(chance, rows)]
        Path("book.csv").write_text(tables.as_text([header, *rows], "en", "%Y-%m-%d", ","))
        yield f"table {k}", command("reserve", "book.csv", "--json", *flags)
        if workbooks and k % 17 == 0:
            yield f"table {k} as a workbook", workbook("--data", "book.csv", *flags)


def files(folder, workbooks):
    """Each file that the folder's expected.json lists, with its flags and with others."""
    expected = json.loads((folder / "expected.json").read_text("utf-8"))
    others = (["--earned"], ["--incremental"], ["--year-start", 4], ["--valuation", "2021-12-31"])
    for name, case in expected.items():
        path, own = folder / name, case.get("flags", [])
        for flags, more in dict.fromkeys(product([tuple(own), ()], [(), *map(tuple, others)])):
            label = " ".join(map(str, [folder.name, name, *flags, *more]))
            yield label, command("reserve", path, "--json", *flags, *more)
        if workbooks:
            yield f"{folder.name} {name} as a workbook", workbook("--data", path, *own)


def record(rounds=1, folders=(), workbooks=False):
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        found = dict([*formulas(rounds), *layouts(rounds), *long_tables(rounds, workbooks)])
        for folder in (CASES, *folders):
            found.update(files(folder, workbooks))
        if workbooks:
            found |= {f"sample {flags}": workbook(*flags) for flags in ([], ["--standalone"])}
    return json.loads(json.dumps(found, default=str))


def same(old, new):
    """Numbers to six digits, as fits differ that much between processors. Keys may be added."""
    if isinstance(old, dict) and isinstance(new, dict):
        return all(key in new and same(value, new[key]) for key, value in old.items())
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(map(same, old, new))
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, rel_tol=1e-6, abs_tol=1e-6)
    return type(old) is type(new) and old == new


def differences(old, new):
    return [key for key in old if not same(old[key], new.get(key))]


def load(path):
    return json.loads(gzip.decompress(path.read_bytes()))


def main():
    parser = argparse.ArgumentParser(description=inspect.cleandoc(__doc__).partition("\n")[0])
    add = parser.add_argument
    add("out", type=Path, help="the record to write")
    add("--source", type=Path, help="the checkout to record, if not this one")
    add("--rounds", type=int, default=1, help="each adds about 300 random inputs")
    add("--files", type=Path, action="append", default=[], help="a folder with an expected.json")
    add("--workbooks", action="store_true", help="also build workbooks, which is slow")
    add("--against", type=Path, help="an earlier record, to list what differs from it")
    args = parser.parse_args()
    if args.source:
        sys.path.insert(0, str(args.source.resolve()))
    found = record(args.rounds, [folder.resolve() for folder in args.files], args.workbooks)
    args.out.write_bytes(gzip.compress(json.dumps(found).encode(), mtime=0))
    changed = differences(load(args.against), found) if args.against else []
    print(*changed, f"{len(found):,} recorded, {len(changed):,} changed.", sep="\n")
    return int(bool(changed))


if __name__ == "__main__":
    sys.exit(main())
