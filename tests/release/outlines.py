"""Write the outlines of formats 1 and 2, which stored none, from workbooks that they build.

    python -m tests.release.outlines

It needs the repository's history. Later formats store their own, so no more are ever added.
"""

import io
import json
import lzma
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from xl_chainladder.template.carry.cells import SavedFile
from xl_chainladder.template.outline import input_outline, packed

ROOT = Path(__file__).parents[2]
RELEASES = {1: ("d879b3b", [10, 0]), 2: ("9ce3add", [11, 0])}
"""Each format's commit, and where its Data sheet credits the source."""
METHODS = [
    *(basis + name for basis in ("Paid", "Incurred") for name in ("ChainLadder", "BF", "CapeCod")),
    *("ExpectedLoss", "ForecastUltimate", "TypedUltimate"),
]
# Run in the release. Format 2's cells depend on the edition, the sample and up to ten origins.
BUILD = """
import itertools, json, sys
from pathlib import Path
from xl_chainladder.template import Inputs, assembly, build
ways = itertools.product(range(2, 11), [False, True], [False, True])
for k, (size, sample, standalone) in enumerate(ways if sys.argv[1] == "2" else [(3, None, None)]):
    rows = [[2000 + i, *range(1, size - i + 1), *[""] * i] for i in range(size)]
    paid = [["", *range(12, 12 * size + 1, 12)], *rows]
    inputs = Inputs("", paid, **({"sample": True} if sample else {}))
    built = build(inputs, **({"standalone": True} if standalone else {}))
    Path(f"{k:02}.xlsx").write_bytes(built.content)
    book = assembly.assemble(inputs)
    Path(f"{k:02}.json").write_text(json.dumps(list(getattr(book, "inputs", []))))
"""
FORMAT_1_INPUTS = """
Adjustments BacktestDiagonals Basis BookName BootstrapModel Decay FiguresAre FlagFloor FlagShare
IncurredBenchmark IncurredExclusions IncurredInput IncurredOverrides IncurredPicks IncurredRecent
IncurredTailCurve IncurredTailFrom IncurredTailOverride Interpolation LedgerPaid LossTrend
MatureWeights Method MonthIncurred MonthPaid MonthPremium NewLossRatio Opening OriginMonthsOverride
OwnLossRatios OwnWeights PaidBenchmark PaidExclusions PaidInput PaidOverrides PaidPicks PaidRecent
PaidTailCurve PaidTailFrom PaidTailOverride PremiumInput PriorLossRatio RangeLevel
ReviewDateOverride SampleCompany SampleLine Seed ShowBacktest ShowRanges Simulations Tolerance Units
ValuationDate YoungBelow YoungWeights
"""


def outline(path, version):
    file = SavedFile(path)
    names = json.loads(path.with_suffix(".json").read_text()) or FORMAT_1_INPUTS.split()
    blocks = {name: file.block(name, 1 + ("Exclusion" in name)) for name in names}
    sheets = dict.fromkeys(file.sheet_names)
    for name in sheets.keys() - {"Saved values", "LAMBDAs"}:
        page, own = file.page(name), [b for b in blocks.values() if b.sheet == name]
        typed = (at for at in sorted(page.typed) if not any(block.holds(at) for block in own))
        sheets[name] = {
            "constants": packed((at, page.constants[at]) for at in typed),
            "formulas": packed(page.formulas.items()),
        }
    inputs = {
        name: input_outline(b) | {"keys": METHODS[: b.size[1] * name.endswith("Weights")]}
        for name, b in blocks.items()
    }
    credit = RELEASES[version][1]
    return {"names": list(file.names), "inputs": inputs, "sheets": sheets, "credit": credit}


def main():
    for version, (commit, _) in RELEASES.items():
        with tempfile.TemporaryDirectory() as scratch:
            archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
            with tarfile.open(fileobj=io.BytesIO(archive)) as files:
                files.extractall(scratch, filter="data")
            subprocess.run([sys.executable, "-c", BUILD, str(version)], cwd=scratch, check=True)
            found = [outline(path, version) for path in sorted(Path(scratch).glob("*.xlsx"))]
        target = ROOT / f"xl_chainladder/template/carry/format{version}.json.xz"
        target.write_bytes(lzma.compress(json.dumps(found, separators=(",", ":")).encode()))


if __name__ == "__main__":
    main()
