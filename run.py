"""Set up a private environment in .venv, then run the command or the tests in it.

python run.py workbook close.xlsx    any xl-chainladder command
python run.py test [ARGUMENTS]       pytest; --quick leaves out the slow tests
python run.py lint                   ruff and mypy
python run.py bench                  the benchmarks
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

# Each task's extra dependencies are the group of the same name in pyproject.toml.
TASKS = {
    "test": [["pytest", "--numprocesses", "auto", "--dist", "loadfile"]],
    "lint": [["ruff", "check"], ["ruff", "format", "--check"], ["mypy"]],
    "bench": [["benchmarks"]],
}


def prepare(extra: str) -> None:
    """Install the project, unless this pyproject.toml is installed already."""
    stamp = ENVIRONMENT / f"installed-{extra}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing into {ENVIRONMENT} ...", file=sys.stderr)
    if not PYTHON.exists():
        venv.create(ENVIRONMENT, with_pip=True)
    project = f".[{extra}]" if extra else "."
    install = [str(PYTHON), "-m", "pip", "install", "--quiet", "--editable", project]
    subprocess.run(install, cwd=ROOT, check=True)
    stamp.write_text(wanted)


def main(words: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("xl-chainladder needs Python 3.11 or later.")
    task = words[0] if words and words[0] in TASKS else ""
    try:
        prepare(task)
    except subprocess.CalledProcessError:
        sys.exit("Set-up failed, for the reason above.")
    if not task:
        return subprocess.call([str(PYTHON), "-m", "xl_chainladder", *words])
    commands = ([str(PYTHON), "-m", *module, *words[1:]] for module in TASKS[task])
    return max(abs(subprocess.call(command, cwd=ROOT)) for command in commands)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
