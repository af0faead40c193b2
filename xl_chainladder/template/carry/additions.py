"""What a user has added to a workbook or typed over, which a workbook made from it would lack."""

from collections.abc import Iterable
from typing import NamedTuple

from xl_chainladder.template.carry.cells import SavedFile
from xl_chainladder.template.model import Input, Place, address
from xl_chainladder.template.outline import Outline, digest, unpacked

_LISTED = 8


class Additions(NamedTuple):
    added: list[str]
    """A sentence for each kind of thing added."""
    changed: str
    """The formulas that differ or have gone, so that the file may show other figures."""
    overwritten: bool
    """Whether any has gone. One that only differs may have been respelled as it was saved."""


def _listed(items: Iterable[str]) -> str:
    names = list(items)
    return ", ".join(names[:_LISTED]) + f" and {len(names) - _LISTED} more" * (len(names) > _LISTED)


def _cells(sheet: str, places: Iterable[Place]) -> list[str]:
    return [f"{sheet}!{address(at, fixed=False)}" for at in sorted(places)]


def additions(file: SavedFile, outline: Outline, inputs: Iterable[Input]) -> Additions:
    blocks, gone = list(inputs), False
    changed: list[str] = []
    linked: list[str] = []
    typed: list[str] = []
    for name, sheet in outline["sheets"].items():
        if sheet is None:
            continue
        if name not in file.sheet_names:
            changed.append(f"the sheet {name}")
            gone = True
            continue
        page = file.page(name)
        formulas, constants = unpacked(sheet["formulas"]), unpacked(sheet["constants"])
        gone |= not formulas.keys() <= page.formulas.keys()
        own = [block for block in blocks if block.sheet == name]
        altered = {at for at in formulas if formulas[at] != digest(page.formulas.get(at, ""))}
        new = page.formulas.keys() - formulas.keys()
        new |= {
            at for at in page.typed - altered if digest(page.constants[at]) != constants.get(at)
        }
        entered = {at for at in new if any(block.holds(at) for block in own)}
        changed += _cells(name, altered)
        linked += _cells(name, entered & page.formulas.keys())
        credit = {tuple(outline["credit"])} if name == "Data" else set()
        typed += _cells(name, new - entered - credit)
    known = {name.upper() for name in outline["names"]}
    found = {
        "Added sheets are not kept": [s for s in file.sheet_names if s not in outline["sheets"]],
        "Added names are not kept": [
            name for name in file.names if name.upper() not in known and not name.startswith("_xl")
        ],
        "Cells filled outside the inputs are not kept": typed,
        "Formulas in input cells are kept as their values": linked,
        "These are not kept": file.extras,
    }
    added = [f"{what}: {_listed(items)}." for what, items in found.items() if items]
    return Additions(added, _listed(changed), gone)
