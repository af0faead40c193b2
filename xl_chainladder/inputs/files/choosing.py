"""Which of the tables on one sheet is paid, which incurred, and which premium."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from textwrap import shorten

from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.calendar.ages import age_of
from xl_chainladder.inputs.calendar.periods import origins_of
from xl_chainladder.inputs.cells.kinds import text_of
from xl_chainladder.inputs.files.sheet_tables import (
    INCURRED,
    TITLES,
    Titled,
    by_blanks,
    by_labels,
    cut,
    listed,
)
from xl_chainladder.inputs.formats.areas import area_of, is_range
from xl_chainladder.inputs.formats.table import Table
from xl_chainladder.inputs.offers import Offer, UnclearError, suits_any_shell
from xl_chainladder.inputs.tables import vocabulary
from xl_chainladder.inputs.tables.options import Options, Wanted
from xl_chainladder.inputs.triangles.triangle import Triangle

_LONGEST_TITLE = 80


def _titled_as(tables: Sequence[Titled], measure: str) -> list[Titled]:
    """The tables whose titles name `measure`. Increments and expenses give way to any other."""
    amounts = [own for own in tables if not own.is_derived]
    if measure == "paid":
        # "Incurred (paid + outstanding)" is not paid.
        amounts = [own for own in amounts if not own.says(INCURRED, vocabulary.OUTSTANDING)]
    tiers = ([own for own in amounts if own.says(p)] for p in TITLES.get(measure, ()))
    found = next(filter(None, tiers), [])
    return [own for own in found if not own.says(vocabulary.LESSER)] or found


def _premiums(tables: Sequence[Titled]) -> list[Titled]:
    """By their titles; or else by a heading, in a table of two columns or two rows."""

    def is_headed(own: Titled) -> bool:
        labels = (*own.rows[0], *(row[0] for row in own.rows))
        is_pair = 2 in (len(own.rows), len(own.rows[0]))
        return is_pair and any(vocabulary.says(cell, TITLES["premium"][0]) for cell in labels)

    return _titled_as(tables, "premium") or list(filter(is_headed, tables))


def claims_among(tables: Sequence[Titled]) -> list[Titled]:
    """The triangles that are not premium. Factors and the like give way to any other."""
    premiums = _premiums(tables)
    triangles = [own for own in tables if own.is_triangle and own not in premiums]
    return [own for own in triangles if not own.is_derived] or triangles


def _unused(tables: Sequence[Titled], picked: dict[str, Titled]) -> list[Titled]:
    return [own for own in tables if not any(own.starts_in(p.area) for p in picked.values())]


@dataclass
class Sheet:
    table: Table
    reads: Callable[[Titled], bool]

    @cached_property
    def by_blanks(self) -> list[Titled]:
        return by_blanks(self.table)

    @cached_property
    def by_labels(self) -> list[Titled]:
        return by_labels(self.table)

    @property
    def has_claims(self) -> bool:
        return any(not own.is_derived for own in claims_among(self.by_labels))

    def _answering_to(self, name: str) -> list[Titled]:
        """The tables with that range, that title, or failing those that part of a title."""
        if is_range(name):
            area = area_of(name)
            known = [own for own in (*self.by_blanks, *self.by_labels) if own.area == area]
            found = known[:1] or [cut(self.table, area)]
            return [own for own in found if any(map(any, own.rows))]
        wanted = vocabulary.plain(name)
        for fits in (str.__eq__, str.__contains__) if wanted else ():
            for tables in (self.by_blanks, self.by_labels):
                if found := [own for own in tables if fits(vocabulary.plain(own.title), wanted)]:
                    return found
        return []

    def _within(self, named: Titled, name: str) -> list[Titled]:
        """The triangles in a table that cannot be read whole."""
        inside = [own for own in self.by_labels if own.starts_in(named.area)]
        titled = [own for own in inside if own.is_triangle and own.has_title(name)]
        return titled or [own for own in claims_among(inside) if not own.is_derived]

    def _found(self, name: str, measure: str) -> list[Titled]:
        found = self._answering_to(name)
        if len(found) == 1 and measure != "premium" and not self.reads(found[0]):
            return self._within(found[0], name) or found
        return found

    def is_named(self, own: Titled, name: str) -> bool:
        """Whether `name` gave this very table, and not a larger one that holds it."""
        return own in self._answering_to(name) or own.has_title(name)

    def _offer(self, own: Titled, measure: str) -> Offer:
        """By its title, if that is easy to paste and picks no other."""
        title, area = own.title, str(own.area)
        if 0 < len(title) <= _LONGEST_TITLE and suits_any_shell(title):
            found = self._found(title, measure)
            if len(found) == 1 and own.starts_in(found[0].area):
                return Offer({measure: title}, area)
        return Offer({measure: area}, shorten(title, _LONGEST_TITLE, placeholder="..."))

    def _by_segment(self, tables: Sequence[Titled]) -> list[Offer]:
        """Under one header, a column before the triangles may name each."""
        top, left = self.table.area[:2]
        stacked = next((own for own in tables if own.header is not None), None)
        if stacked is None or stacked.header is None:
            return []
        before = self.table.rows[stacked.header - top][: stacked.area.left - left]
        names = (text for text in map(text_of, before) if not (age_of(text) or origins_of([text])))
        return [Offer({"by": [name]}) for name in names if name]

    def unclear(self, cause: str, tables: Sequence[Titled], measure: str) -> UnclearError:
        offers = [*self._by_segment(tables), *(self._offer(own, measure) for own in tables)]
        otherwise = f"pass --{measure} with the range of one, labels included"
        return UnclearError(f"{self.table.name}: {cause}", offers, otherwise=otherwise)

    def _could_be(self, measure: str) -> list[Titled]:
        tables = self.by_labels or self.by_blanks
        return _premiums(tables) if measure == "premium" else claims_among(tables)

    def named(self, name: str, measure: str) -> Titled:
        """The table that the user named with the flag `measure`."""
        found = self._found(name, measure)
        if len(found) == 1 and (not is_range(name) or found[0].lies_in(area_of(name))):
            return found[0]
        if found:
            cause = "several tables" if len(found) > 1 else "only part of a triangle in"
            raise self.unclear(f"has {cause} {name!r}", found, measure)
        if len(self.by_blanks) < 2 and len(self.by_labels) < 2:
            raise ReservingError(
                f"{self.table.name}: is one triangle, with no column or title {name!r}; leave out "
                f"--{measure}."
            )
        raise self.unclear(f"has no table {name!r}", self._could_be(measure), measure)

    def _only(self, found: Sequence[Titled], measure: str) -> Titled:
        if len(found) > 1:
            count = "two" if len(found) == 2 else "several"
            what = "triangles" if measure == "value" else f"tables that could be {measure}"
            raise self.unclear(f"holds {count} {what}", found, measure)
        return found[0]

    def _hides_factors(self, table: Titled) -> bool:
        """Whether it is factors, though what touches them makes it look like claims."""
        inside = [own for own in self.by_labels if own.is_triangle and own.starts_in(table.area)]
        return bool(inside) and all(own.is_derived for own in inside) and not table.is_derived

    def pick(self, tables: list[Titled], options: Options, wanted: Wanted) -> dict[str, Titled]:
        """The table of each measure. Without an entry for the first, the sheet is one triangle."""
        first = next(iter(wanted))
        picked = {measure: self.named(name, measure) for measure, name in wanted.items() if name}
        if options.value and first not in picked:
            picked[first] = self.named(options.value, "value")
        if options.outstanding:
            picked["outstanding"] = self.named(options.outstanding, "outstanding")
        if len(tables) < 2:
            return picked
        free = _unused(tables, picked)
        premiums = _premiums(free)
        triangles = [own for own in free if own.is_triangle and own not in premiums]
        triangles = [own for own in triangles if not self._hides_factors(own)]
        is_sum = first == "paid" and "incurred" in wanted
        for measure in (*wanted, *["outstanding"] * is_sum):
            if measure not in picked and not {measure, *picked} >= {"incurred", "outstanding"}:
                found = premiums if measure == "premium" else _titled_as(triangles, measure)
                if found:
                    picked[measure] = self._only(found, measure)
        rest = _unused(triangles, picked)
        if picked.keys() - {"premium"}:
            rest = [own for own in rest if not (own.is_derived or own.says(vocabulary.NOT_PAID))]
        if first not in picked and rest and (picked or premiums or len(rest) > 1):
            picked[first] = self._only(claims_among(rest), first)
        elif first not in picked and picked:
            raise ReservingError(
                f"{self.table.name}: has no {first} triangle among {listed(tables)}; pass "
                f"--{first} with its title or range."
            )
        return picked

    def beside(
        self, tables: list[Titled], picked: dict[str, Titled], read: Triangle
    ) -> list[Titled]:
        """The tables that were not `picked`, and the triangles that blank lines do not show."""
        others = _unused(tables, picked) if picked else []
        if tables is self.by_labels or not (others or read.aside):
            return others
        hidden, claims = claims_among(self.by_labels), claims_among(tables)
        # A table of claims accounts for the first triangle in it.
        for table in (own for own in tables if own in claims):
            first = next((own for own in hidden if own.starts_in(table.area)), None)
            hidden = [own for own in hidden if own is not first]
        return hidden + others
