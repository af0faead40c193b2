"""The doctor's findings as a text that can be sent to us, without folders or names."""

import getpass
import locale
import platform
import re
import sys
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

from xl_chainladder.addin.diagnosis import Finding

_PACKAGES = ("xl-chainladder", "xlwings", "numpy", "pandas", "openpyxl", "xlsxwriter")
# From a drive, a share or a root to the last separator in the clause. A folder may hold spaces.
_FOLDERS = re.compile(r"""(?:\b[A-Za-z]:[\\/]|\\\\|(?<![\w#>])/(?=\S))[^;:"<>|\n]*[\\/]""")


def _private(folder: Path | None) -> dict[str, str]:
    """Each text that may name the user or their firm, with what stands for it."""
    folders = [Path(sys.prefix), Path(tempfile.gettempdir()), *([folder] if folder else [])]
    names = {platform.node(): "<computer>"}
    with suppress(OSError, KeyError, RuntimeError):
        folders.append(Path.home())
        names[getpass.getuser()] = "<user>"
    spelled = (own for path in folders for own in (path.absolute(), path.resolve()))
    return {str(own): "<folder>" for own in spelled if own.name} | names


def _without(text: str, private: dict[str, str]) -> str:
    for own in sorted(filter(None, private), key=len, reverse=True):
        text = re.sub(rf"(?<!\w){re.escape(own)}(?!\w)", private[own], text, flags=re.IGNORECASE)
    return re.sub(r"<folder>[^;:\n]*[\\/]", "<folder>/", _FOLDERS.sub("<folder>/", text))


def report(findings: Iterable[Finding], folder: Path | None) -> str:
    """The checks read no file of the user's, so only paths and names need to be taken out."""
    private = _private(folder)
    lines = [
        f"{platform.platform()}, Python {platform.python_version()}, {locale.getlocale()[0]}",
        ", ".join(f"{name} {version(name)}" for name in _PACKAGES),
        "",
        *(str(own._replace(text=_without(own.text, private))) for own in findings),
    ]
    return "".join(f"{line}\n" for line in lines)
