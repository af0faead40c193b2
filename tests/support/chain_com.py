"""A Windows desktop as the doctor finds it: Excel over COM, Defender and the registry."""

import contextlib
import json
import shlex
import sys
from pathlib import Path
from types import SimpleNamespace

from pyopenvba.interpreter._objects import VBAObject

from tests.support.chain import Chain
from tests.support.chain_windows import BLOCK, WIN32_CALLS, Windows, to_com


class Dispatch:
    """One of pyOpenVBA's objects, as pywin32 would present it."""

    def __init__(self, target):
        vars(self)["_target"] = target

    def __getattr__(self, name):
        if name in ("Range", "Worksheets", "Names", "Cells", "Save", "Close"):
            return lambda *given: Dispatch(self._target.vba_get(name, list(given)))
        if name == "Calculate":
            return lambda: self._target.book.application.Calculate()
        found = self._target.vba_get(name)
        return Dispatch(found) if isinstance(found, VBAObject) else to_com(found)

    def __setattr__(self, name, value):
        self._target.vba_set(name, value)


class AutomatedExcel:
    """Runs every macro unless told to follow the Trust Center, as Excel does under automation."""

    AutomationSecurity, Version, Build = 1, "16.0", 19000.0

    def __init__(self, desktop):
        self.desktop, self.chain, self.Workbooks = desktop, None, self

    def Open(self, path):
        desktop = self.desktop
        if path.endswith(".xlam"):
            self.chain = Chain(addin=path, windows=desktop.windows)
            trusted = desktop.trusts_addin or self.AutomationSecurity == 1
            allowed = desktop.exempt or desktop.rules.get(WIN32_CALLS) != BLOCK
            self.chain.excel.macros_enabled = trusted and allowed
            self.chain.excel.lacks = desktop.lacks
            self.chain.excel.trusts_saved_values = True
            desktop.windows.rules = {} if desktop.exempt else desktop.rules
            return None
        if self.chain is None:
            self.chain = Chain(windows=desktop.windows)
            self.chain.excel.macros_enabled = False
            self.chain.excel.lacks = desktop.lacks
        self.chain.open(path)
        if self.chain.excel.macros_enabled:
            self.chain.run("ThisWorkbook.Host_WorkbookOpen", self.chain.book)
        return Dispatch(self.chain.book)

    def CalculateFull(self):
        self.chain.excel.CalculateFull()

    def Quit(self):
        self.desktop.windows.close()


class Desktop:
    def __init__(self, folder, monkeypatch):
        self.windows = Windows()
        self.rules, self.registry, self.lacks = {}, {}, set()
        self.trusts_addin, self.exempt = True, False
        self._powershell = Path(folder, "System32/WindowsPowerShell/v1.0/powershell.exe")
        self._powershell.parent.mkdir(parents=True)
        self.enforce({})
        monkeypatch.setenv("SYSTEMROOT", str(folder))
        client = SimpleNamespace(DispatchEx=lambda _: AutomatedExcel(self))
        monkeypatch.setitem(sys.modules, "win32com", SimpleNamespace(client=client))
        monkeypatch.setitem(sys.modules, "win32com.client", client)
        winreg = SimpleNamespace(
            HKEY_CURRENT_USER="HKCU",
            HKEY_LOCAL_MACHINE="HKLM",
            OpenKey=lambda hive, key: contextlib.nullcontext(rf"{hive}\{key}"),
            QueryValueEx=self._query,
        )
        monkeypatch.setitem(sys.modules, "winreg", winreg)

    def _query(self, key, name):
        values = {path.lower(): value for path, value in self.registry.items()}
        if (path := rf"{key}\{name}".lower()) not in values:
            raise FileNotFoundError
        return values[path], 4

    def powershell_says(self, text, status=0):
        self._powershell.write_text(f"#!/bin/sh\necho {shlex.quote(text)}\nexit {status}\n")
        self._powershell.chmod(0o755)

    def enforce(self, rules):
        """Set Defender's rules, an action for each GUID."""
        self.rules = rules
        answer = {
            "AttackSurfaceReductionRules_Ids": list(rules) or None,
            "AttackSurfaceReductionRules_Actions": list(rules.values()) or None,
        }
        self.powershell_says(json.dumps(answer))
