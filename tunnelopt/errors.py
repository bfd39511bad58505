"""The one exception that stands for bad input, and helpers to word it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches

from tunnelopt.messages import Message, _


@dataclass(frozen=True)
class Choice:
    """One way to settle a doubt: the project's keys, dotted, that would say so."""

    label: str
    settings: Mapping[str, object]


class Doubt(Message):
    """A problem's message, with the choices that would settle it for a page to offer."""

    choices: tuple[Choice, ...] = ()

    def __new__(cls, message: str, choices: Iterable[Choice] = ()) -> "Doubt":
        doubt = super().__new__(cls, message)
        doubt.values = {"text": message}
        doubt.choices = tuple(choices)
        return doubt


class InputError(ValueError):
    """Input that cannot be used. Each of `problems` names a place, a cause and a remedy."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


def raise_any(problems: Iterable[str]) -> None:
    if distinct := list(dict.fromkeys(problems)):
        raise InputError(*distinct)


def suggest(word: str, known: Iterable[str]) -> str:
    """The remedy for an unknown name: the nearest known one, or else all of them."""
    names = sorted(known)
    if nearest := get_close_matches(word.lower(), names, n=1, cutoff=0.65):
        return _("Did you mean '{name}'?", name=nearest[0])
    if not names:
        return _("There is none to choose from.")
    return _("Choose from: {names}.", names=", ".join(names))
