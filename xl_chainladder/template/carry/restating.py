"""Typed figures, restated for a review whose ages have moved or whose origins have earned more.

A typed factor is right only at its own ages. What carries to others is how far it departs from its
average, shared among the new steps by the months that they have in common. The factors as they were
typed are stored, so that they come back exactly when their ages do.
"""

import math
from itertools import pairwise, zip_longest
from typing import Any, NamedTuple

from xl_chainladder.inputs.cells.kinds import shown
from xl_chainladder.template.draft import Draft
from xl_chainladder.template.formulas import BASES
from xl_chainladder.udfs.registry import Table


class _Typed(NamedTuple):
    start: float
    end: float
    factor: float
    average: float | None
    """None if there was no ratio to average."""

    def share(self, start: float, end: float) -> float:
        """Of its months, between two ages."""
        return max(min(end, self.end) - max(start, self.start), 0) / (self.end - self.start)

    @property
    def departure(self) -> float:
        return self.factor / (self.average or 1)


def _is_factor(value: Any) -> bool:
    return isinstance(value, int | float) and value > 0


def _as_typed(old: Draft, basis: str, row: list[Any]) -> list[_Typed]:
    """Those of an earlier review, if nobody has changed what they were restated as."""
    last = old.book.stored.get("restated", {}).get(basis)
    if last and all(
        a == b or (_is_factor(a) and _is_factor(b) and math.isclose(a, b))
        for a, b in zip_longest(last["row"], row)
    ):
        return [_Typed(*own) for own in last["typed"]]
    counts = old.values(f"MMULT(SEQUENCE(1,OriginCount,1,0),--ISNUMBER({basis}Ratios))")
    columns = zip(
        pairwise(old.values("Ages")), row, old.values(f"{basis}Picked"), counts, strict=False
    )
    return [
        _Typed(*ages, factor, average if count and _is_factor(average) else None)
        for ages, factor, average, count in columns
        if _is_factor(factor)
    ]


def _restated(
    typed: list[_Typed], step: tuple[float, float], average: Any, old: Draft, basis: str
) -> float | None:
    own = [one for one in typed if one.share(*step)]
    if not own or own[0][:2] == step:
        return own[0].factor if own else None
    if all(one.average for one in own) and _is_factor(average):
        return float(average * math.prod(one.departure ** one.share(*step) for one in own))
    ages = f"{{{step[0]},{step[1]}}}"
    cdfs = old.values(f"CL_INTERPOLATE(Ages,{basis}Cdfs,{ages},Interpolation,FALSE,OriginMonths)")
    return cdfs[0] / cdfs[1] if all(map(_is_factor, cdfs)) else None


def _factors(old: Draft, new: Draft, basis: str, row: list[Any], notes: list[str]) -> float:
    """Returns the departure at ages that the new triangles no longer reach."""
    typed, ages = _as_typed(old, basis, row), new.values("Ages")
    steps, name = list(pairwise(ages)), f"{basis}Overrides"
    moved = [one for one in typed if one[:2] not in steps]
    averages = new.values(f"{basis}Picked") if moved else []
    pairs = zip_longest(steps, averages[: len(steps)])
    found = [_restated(typed, step, average, old, basis) for step, average in pairs]
    new.enter(**{name: [found]})
    if moved:
        new.book.stored.setdefault("restated", {})[basis] = {"row": found, "typed": typed}
    for one in moved:
        what = f"{name} {shown(one.factor)} at {one.start:g}–{one.end:g} months"
        became = [
            f"{factor:.4f} at {a:g}–{b:g}"
            for (a, b), factor in zip(steps, found, strict=True)
            if factor and one.share(a, b)
        ]
        notes.append(
            f"Restated as {' and '.join(became)}, as the ages differ: {what}."
            if became
            else f"Not carried, as the new triangles have no factor for those ages: {what}."
        )
    if len(row) > len(old.values("Ages")) - 1:
        notes.append(f"Not carried, as it lay outside the triangle: the last of {name}.")
    return math.prod(one.departure ** one.share(ages[-1], math.inf) for one in moved)


def _tail(old: Draft, new: Draft, basis: str, notes: list[str]) -> None:
    """The oldest origin has since made part of the development that a typed tail stood for."""
    name, was, now = f"{basis}TailOverride", old["MAX(Ages)"], new["MAX(Ages)"]
    if (tail := old.number(name)) is None or was == now:
        return
    first = f"INDEX({basis}ToDate,1)"
    before, after = old.number(first), new.number(first)
    text = f"{name} {shown(tail)} was typed for {was:g} months, and now applies from {now:g}"
    if now < was or old.starts[0] != new.starts[0] or not before or not after:
        notes.append(f"Look it over: {text}.")
    elif (left := sorted((1.0, tail * before / after, tail))[1]) != tail:
        new.enter(**{name: left})
        notes.append(f"Restated as {left:.4f}, less the oldest origin's development: {text}.")


def _ultimates(old: Draft, new: Draft, notes: list[str]) -> None:
    """One typed for part of a period gains the cost of what has been earned since."""
    typed = new.values("TAKE(TypedUltimates,OriginCount)")
    partial = dict(zip(old.starts, old.values("Elapsed<1"), strict=False))
    rows = [k for k, own in enumerate(typed) if own != "" and partial.get(new.starts[k])]
    if not rows or new["Ready"] is not True:
        return
    earned, labels = new.values("CostSinceBase-CostSinceThen"), new.values("CloseOrigins")
    for k in (k for k in rows if isinstance(earned[k], float)):
        notes.append(
            f"Restated with {earned[k]:,.0f} earned since: TypedUltimates {shown(typed[k])} for "
            f"{shown(labels[k])}, which was for part of that period."
        )
        typed[k] += earned[k]
    new.enter(TypedUltimates=typed)


def restate(
    old: Draft, entries: dict[str, Table], new: Draft
) -> tuple[list[str], dict[str, float]]:
    """Enter them in `new`, which has the other choices. Returns notes, and what each basis lost."""
    notes: list[str] = []
    lost = {}
    new.book.stored.pop("restated", None)
    for basis in BASES if old["UseIncurred"] and new["UseIncurred"] else BASES[:1]:
        if rows := entries.get(f"{basis}Overrides"):
            lost[basis] = _factors(old, new, basis, rows[0], notes)
        _tail(old, new, basis, notes)
    _ultimates(old, new, notes)
    return notes, {basis: departure for basis, departure in lost.items() if departure != 1}
