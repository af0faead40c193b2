"""Check the installation and say how to cure each fault. The exit status is 1 if there is one."""

import argparse
import datetime as dt
import tempfile
from pathlib import Path

from xl_chainladder.addin.diagnosis import Finding, Status, examine
from xl_chainladder.addin.report import report
from xl_chainladder.saving import check_target, save


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--dir", type=Path, help="the folder that was given to install")
    parser.add_argument(
        "--report",
        type=Path,
        metavar="FILE",
        help="a new file for the report (default: one in the folder for temporary files)",
    )


def run(args: argparse.Namespace) -> int:
    name = f"xl-chainladder doctor {dt.datetime.now():%Y-%m-%d %H%M%S %f}.txt"
    check_target(path := args.report or Path(tempfile.gettempdir(), name))
    findings = []
    for finding in examine(args.dir):
        print(finding, flush=True)
        findings.append(finding)
    save(path, report(findings, args.dir).encode())
    print(Finding(Status.OK, "Report", f"{path} holds none of your data, and may be sent to us."))
    return int(any(finding.status is Status.FAILED for finding in findings))
