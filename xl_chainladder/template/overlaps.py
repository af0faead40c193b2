"""The check that no two things on a sheet claim the same cell."""

import numpy as np

from xl_chainladder.template.model import Book, Sheet, address


def _first_overlap(book: Book, sheet: Sheet) -> str:
    """Of an input or the room for a formula's result, with either or with a label."""
    inputs = {name: block for name, block in book.inputs.items() if block.sheet == sheet.name}
    claims = [(name, *area) for name, block in inputs.items() for area in block.areas]
    claims += [("a formula", at, formula.room) for at, formula in sheet.formulas.items()]
    # What an input starts with lies within it, so constants meet only the formulas.
    typed, placed = len(claims) - len(sheet.formulas), len(claims)
    claims += [("a label", at, (1, 1)) for at in sheet.values]
    top, left, height, width = np.array([(*at, *size) for _, at, size in claims]).reshape(-1, 4).T
    bottom, right = top + height, left + width
    for k in range(placed):
        if k >= typed and height[k] == width[k] == 1 and claims[k][1] not in sheet.values:
            continue
        meets = (top < bottom[k]) & (top[k] < bottom) & (left < right[k]) & (left[k] < right)
        meets[k] = False
        if (others := np.flatnonzero(meets[: placed if k < typed else None])).size:
            both = (claims[k], claims[others[0]])
            return " overlaps ".join(f"{what} at {address(at, size)}" for what, at, size in both)
    return ""


def refuse_overlaps(book: Book) -> None:
    for sheet in book.sheets.values():
        if overlap := _first_overlap(book, sheet):
            raise ValueError(f"{sheet.name}: {overlap}".replace("$", ""))
