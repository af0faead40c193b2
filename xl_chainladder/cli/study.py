"""Run the study of Grove and Marais (2026): fit each method on the upper triangle of every
Schedule P square and score it on the rest. Also tests the stability of ultimates, CL_CREDIBILITY,
CL_RANGE and CL_FORECAST."""

import argparse
import json
import sys
from pathlib import Path

from xl_chainladder import schedule_p
from xl_chainladder.cli.flags import add_format_options
from xl_chainladder.errors import ReservingError
from xl_chainladder.saving import check_target, save
from xl_chainladder.study import report, sources, tables


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--methods",
        nargs="+",
        default=["VWA,VWGA"],
        metavar="NAMES",
        help="estimators to compare with the first named; one alone is compared with VWA "
        "(default: VWA,VWGA)",
    )
    parser.add_argument("--json", action="store_true", help="print unrounded JSON, not tables")
    parser.add_argument(
        "--out",
        type=Path,
        metavar="FILE.xlsx",
        help="also write the tables, the charts and each dataset's results",
    )
    parser.add_argument("--force", action="store_true", help="replace FILE.xlsx if it exists")
    other = parser.add_argument_group("other data")
    other.add_argument(
        "--data",
        type=Path,
        nargs="+",
        action="extend",
        metavar="PATH",
        help="files with the CAS's columns, or a folder of such CSVs (default: the bundled data)",
    )
    add_format_options(other.add_argument)


def _study(args: argparse.Namespace) -> report.Study:
    methods = report.method_keys(args.methods)
    written = sources.Format(args.sheet, args.encoding, args.delimiter, args.decimal)
    if args.data:
        source = ", ".join(path.resolve().name for path in args.data)
        return report.run(sources.read(args.data, written), methods, source)
    for option, value in written._asdict().items():
        if value is not None:
            raise ReservingError(f"--{option}: describes a file; name the file with --data.")
    return report.run(schedule_p.load(), methods)


def run(args: argparse.Namespace) -> int:
    if args.out:
        if args.out.suffix.lower() != ".xlsx":
            raise ReservingError(f"--out: {args.out} is not a workbook's name; end it with .xlsx.")
        if any(args.out.resolve() == path.resolve() for path in args.data or ()):
            raise ReservingError(f"--out: {args.out} is the data itself; choose another name.")
        check_target(args.out, overwrite=args.force)
    study = _study(args)
    if args.out:
        from xl_chainladder.study import workbook

        save(args.out, workbook.build(study), overwrite=args.force)
        print(f"Wrote {args.out}", file=sys.stderr)
    as_json = json.dumps(study.report, indent=2, allow_nan=False)
    print(as_json if args.json else tables.as_text(study.report))
    return 0
