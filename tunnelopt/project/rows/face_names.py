"""What a site calls a face: an access's name, perhaps with a direction and a mode."""

import re
from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from tunnelopt.model.inputs import Adit, Pilot
from tunnelopt.project.config import Portals
from tunnelopt.project.vocabulary import WORDS
from tunnelopt.tables.vocabulary import IDEOGRAPH, folded, key

WORD = re.compile(rf"[{IDEOGRAPH}]|[^\W_{IDEOGRAPH}]+|[#→←]")
MOST_WORDS = 60
FILLERS = ("face", "actual", "excavation")


class Start(NamedTuple):
    name: str
    from_m: float | None
    """None for a zone, which does not say where in it the adit stands."""
    direction: str | None = None
    pilot: str = ""
    mode: str = ""
    only_way: str | None = None
    """The one direction in which it can drive, if there is only one."""


BOTH = Start("both", -inf, only_way="forward")
"""The sum of the two portals' faces."""


def _squeezed(text: str) -> str:
    return re.sub(r"[()\[\],;/]", "", key(text))


class FaceNames:
    def __init__(
        self,
        portals: Portals,
        ends: tuple[float, float],
        adits: Sequence[Adit],
        pilots: Sequence[Pilot],
        modes: Sequence[str],
    ) -> None:
        own = {
            "entrance": Start(portals.entrance.name or "entrance", ends[0], only_way="forward"),
            "exit": Start(portals.exit.name or "exit", ends[1], only_way="backward"),
        }
        self.starts = [*own.values()]
        for adit in adits:
            way = None if adit.direction == "both" else adit.direction
            self.starts.append(
                Start(adit.name, adit.from_m if adit.to_m is None else None, only_way=way)
            )
        for pilot in pilots:
            way = "forward" if pilot.to_m > pilot.from_m else "backward"
            self.starts.append(Start(pilot.name, pilot.from_m, pilot=pilot.name, only_way=way))
        self._by_name = {word: own[end] for word, end in WORDS.meanings("portals").items()}
        self._by_name |= {_squeezed(word): BOTH for word in WORDS.section("words")["both_faces"]}
        seen: set[str] = set()
        for start in self.starts:
            name = _squeezed(start.name)
            # A name that two accesses share does not tell the place.
            self._by_name[name] = start._replace(from_m=None) if name in seen else start
            seen.add(name)
        self._ways = {
            _squeezed(own["exit"].name): "forward",
            _squeezed(own["entrance"].name): "backward",
        }
        self._modes = {_squeezed(mode): mode for mode in modes}
        self._known: dict[str, Start | None] = {}
        self._titled: dict[str, Start | None] = {}

    def start(self, text: str) -> Start | None:
        """As in "A1", "Exit portal", "A1 towards exit (light)" or "1号斜井大里程"."""
        if text not in self._known:
            whole = _squeezed(text)
            names = sorted(
                (n for n in self._by_name if n and n in whole),
                key=lambda n: (whole.index(n), -len(n)),
            )
            found = (self._with(self._by_name[name], whole.replace(name, "", 1)) for name in names)
            self._known[text] = next(filter(None, found), None)
        return self._known[text]

    def within(self, text: str) -> Start | None:
        """The one access that a title names, with its direction if that follows."""
        if text not in self._titled:
            words = WORD.findall(folded(text))[:MOST_WORDS]
            found, at = [], 0
            while at < len(words):
                spans = (("".join(words[at:end]), end) for end in range(at + 10, at, -1))
                hits = (
                    (s, end) for t, end in spans if (s := self.start(t)) and s.name != BOTH.name
                )
                start, at = next(hits, (None, at + 1))
                found += [start] if start else []
            self._titled[text] = found[0] if len({s[:3] for s in found}) == 1 else None
        return self._titled[text]

    def _with(self, start: Start, rest: str) -> Start | None:
        for word, mode in sorted(self._modes.items(), key=lambda pair: -len(pair[0])):
            if word and word in rest and not start.mode and not self.direction(rest):
                start, rest = start._replace(mode=mode), rest.replace(word, "", 1)
        if not self.direction(rest):
            # "A1 shaft" is A1, but "Exit shaft" is not the exit.
            is_adit = any(start.name == other.name for other in self.starts[2:])
            words = (
                key(w)
                for topic in (*FILLERS, *["adit"] * is_adit)
                for w in WORDS.section("words")[topic]
            )
            for word in sorted(words, key=len, reverse=True):
                rest = rest.replace(word, "")
        if rest and not self.direction(rest):
            return None
        return start._replace(direction=self.direction(rest))

    def direction(self, text: str) -> str | None:
        word = _squeezed(text)
        bare = [word.removeprefix(key(towards)) for towards in WORDS.section("words")["towards"]]
        found = (WORDS.meaning("directions", w) or self._ways.get(w) for w in (word, *bare) if w)
        return next((way for way in found if way in ("forward", "backward")), None)
