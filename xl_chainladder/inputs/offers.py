"""A file that could be read in several ways, and the flags that choose each."""

import re
import shlex
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from xl_chainladder.errors import ReservingError

Flags: TypeAlias = Mapping[str, Any]
"""Each by the name of its keyword in Python."""
FLAG = r"--[a-z]+(?:-[a-z]+)*"


def flag_of(name: str) -> str:
    return "--from" if name == "previous" else "--" + name.replace("_", "-")


def suits_any_shell(word: str) -> bool:
    """Whether double quotation marks keep it whole in cmd, PowerShell and bash alike."""
    return re.search(r'[$`"!\\“”„]|%.*%|^-', word) is None


def _quoted(word: str) -> str:
    if re.fullmatch(r"[\w.:/-]+", word):
        return word
    return f'"{word}"' if suits_any_shell(word.lstrip("-")) else shlex.quote(word)


def as_typed(flags: Flags) -> str:
    """Flags as a command line has them.

    >>> as_typed({"by": ["Line", "Sales region"], "incremental": True, "sheet": "-1"})
    '--by Line --by "Sales region" --incremental --sheet=-1'
    """
    words = []
    for name, given in flags.items():
        for value in given if isinstance(given, list | tuple) else [given]:
            joint = "=" if str(value).startswith("-") else " "
            words.append(flag_of(name) + ("" if value is True else joint + _quoted(str(value))))
    return " ".join(words)


def flags_in(typed: str) -> list[tuple[str, Any]]:
    """Each flag that `as_typed` wrote, with its value; a list of them if it is repeated."""
    given: dict[str, list[str]] = {}
    for flag, *value in re.findall(rf"""({FLAG})(?:[ =](?:"(.*?)"|'(.*?)'|(?!--)(\S+)))?""", typed):
        given.setdefault(flag, []).append("".join(value))
    return [(flag, own if len(own) > 1 else own[0] or True) for flag, own in given.items()]


class Offer(NamedTuple):
    flags: Flags
    """To add to those already given."""
    note: str = ""
    """What they pick, or when they are right."""

    def __str__(self) -> str:
        return f"`{as_typed(self.flags)}`" + f" ({self.note})" * bool(self.note)


def either(offers: Sequence[Offer]) -> str:
    *others, last = map(str, offers)
    return f"{', '.join(others)} or {last}" if others else last


class UnclearError(ReservingError):
    """A question for the user. `load_segments` tries each offer, and passes on those that work.

    The offers are `guessed` if nothing in the file speaks for them, so that most will not work.
    `otherwise` is the cure if none does, and `lead` the words before those that do.
    """

    def __init__(
        self,
        cause: str,
        offers: Sequence[Offer],
        *,
        guessed: bool = False,
        otherwise: str = "",
        lead: str = "pass",
    ) -> None:
        self.cause, self.offers, self.guessed = cause, offers, guessed
        self.otherwise, self.lead = otherwise, lead
        super().__init__(self.offering(offers))

    def offering(self, offers: Sequence[Offer]) -> str:
        """Its message, with these in place of its own."""
        cure = f"{self.lead} {either(offers)}" if offers else self.otherwise
        return f"{self.cause}; {cure}." if cure else f"{self.cause}."

    def __reduce__(self) -> tuple[type[ReservingError], tuple[Any, ...]]:
        return ReservingError, self.args
