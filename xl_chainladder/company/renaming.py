"""--rename OLD=NEW: which segments of the earlier close have another name in this month's data."""

from collections.abc import Sequence
from typing import NamedTuple

from xl_chainladder.company.folder import identity, label_of
from xl_chainladder.company.outcome import Member
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.tables.parts import folded, folded_name, listed_keys
from xl_chainladder.template.claims import Claims


class Renamed(NamedTuple):
    old: str
    label: str
    key: dict[str, str]


def _renamed(member: Member, old: str, new: str, data: Sequence[Member]) -> Renamed | None:
    """`old` is a whole label, or an entry in one --by column."""
    if folded_name(member.label) == folded_name(old):
        found = next((own for own in data if folded_name(own.label) == folded_name(new)), None)
    elif folded_name(old) in identity(member):
        key = folded([new if own == folded_name(old) else own for own in identity(member)])
        found = next((own for own in data if identity(own) == key), None)
    else:
        found = None
    return Renamed(member.label, found.label, found.key) if found else None


def renames(
    asked: Sequence[str], before: Sequence[Member], claims: Sequence[Claims]
) -> list[Renamed]:
    keys = (dict(zip(own.by, own.segment.key, strict=True)) for own in claims)
    data = [Member(label_of(list(key.values())), key) for key in keys if key]
    found: list[Renamed] = []
    for text in asked:
        # A name may itself hold the sign.
        splits = [(text[:k], text[k + 1 :]) for k, sign in enumerate(text) if sign == "="]
        tried = [_renamed(member, *split, data) for split in splits for member in before]
        if not any(tried):
            had, has = (listed_keys([(m.label,) for m in side]) for side in (before, data))
            raise ReservingError(
                f"--rename: {text!r} is not OLD=NEW, with OLD one of {had} and NEW one of "
                f"{has or 'the segments that --by gives'}."
            )
        found += filter(None, tried)
    staying = {folded_name(m.label) for m in before} - {folded_name(own.old) for own in found}
    olds, news = [own.old for own in found], [folded_name(own.label) for own in found]
    for own, new in zip(found, news, strict=True):
        if new in staying or news.count(new) > 1 or olds.count(own.old) > 1:
            raise ReservingError(
                f"--rename: {own.old!r} and {own.label!r} do not pair one to one. To merge or "
                "split segments, make the close with --review, and then mark the old one Removed."
            )
    return found
