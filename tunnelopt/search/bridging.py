"""Joining the accesses that a plan wishes for, where limits differ by access and by mode."""

from dataclasses import dataclass

from tunnelopt.model.drive import Face
from tunnelopt.model.plan import Plan
from tunnelopt.model.tunnel import Tunnel

Wishes = dict[int, list[Face | None]]
"""For each access in use: the face it should drive backwards, and the one forwards."""


@dataclass(slots=True)
class _Link:
    site: int
    back: Face | None
    ahead: Face | None
    wished: Face


class Bridging:
    """Where two neighbours cannot reach each other, it opens an access between them."""

    def __init__(self, tunnel: Tunnel) -> None:
        self._tunnel = tunnel
        self._modes = {
            at: [(own.first, own.last) for own in tunnel.drives.starts(at)]
            for at, access in enumerate(tunnel.accesses)
            if access
        }
        self.reach = {
            at: (first, last)
            for at, ranges in self._modes.items()
            if (first := min(ranges)[0]) < (last := max(end for _, end in ranges))
        }
        """For each access that can drive at all: how far its furthest mode may go each way."""
        self._two_faced = {at for at in self.reach if tunnel.access_at(at).max_faces > 1}
        self._counted = set(tunnel.sites)

    def __call__(self, wishes: Wishes) -> Plan:
        faces: list[Face] = []
        spare = self._tunnel.adits_left - self._tunnel.adits_counted(wishes)
        usual = next(face for pair in wishes.values() for face in pair if face)
        for first, last in self._tunnel.open_stretches:
            links = [_Link(first, None, None, usual)]
            for site, (back, ahead) in sorted(wishes.items()):
                if first <= site <= last and site in self.reach:
                    spare = self._bridge(links, self.reach[site][0], site, spare)
                    self._add(links, _Link(site, back, ahead, back or ahead or usual))
            spare = self._bridge(links, last, last + 1, spare)
            links.append(_Link(last, None, None, usual))
            for left, right in zip(links, links[1:]):  # noqa: B905, RUF007
                faces += self._between(left, right)
        return tuple(faces)

    def _covered(self, link: _Link) -> int:
        return self.reach[link.site][1] if link.ahead else link.site

    def _bridge(self, links: list[_Link], needed: int, before: int, spare: int) -> int:
        """Extend the links until they cover `needed`. Returns the adits left to spare."""
        while (covered := self._covered(latest := links[-1])) < needed:
            site = latest.site
            is_spent = latest.ahead or (latest.back and site not in self._two_faced)
            if not is_spent and site in self.reach and self.reach[site][1] > site:
                spare -= not latest.back and site in self._counted
                latest.ahead = latest.wished
                continue
            options = [
                (spare > 0 or at not in self._counted, min(gets, needed), at)
                for at, (first, last) in self.reach.items()
                if site < at < before and first <= covered
                if (gets := last if at <= covered or at in self._two_faced else at) > covered
            ]
            if not options:
                break
            site = max(options)[2]
            spare -= site in self._counted
            self._add(
                links, _Link(site, None, latest.wished if site <= covered else None, latest.wished)
            )
        return spare

    def _add(self, links: list[_Link], link: _Link) -> None:
        site, latest = link.site, links[-1]
        first, last = self.reach[site]
        must_go_back = self._covered(latest) < site
        may_go_back = first < site and site - latest.site > bool(latest.ahead)
        back = link.wished if must_go_back or not (link.ahead and last > site) else link.back
        link.back = (link.back or back) if back and may_go_back else None
        link.ahead = (link.ahead or (None if link.back else link.wished)) if last > site else None
        if link.back and link.ahead and site not in self._two_faced:
            link.back, link.ahead = (link.back, None) if must_go_back else (None, link.ahead)
        if link.back or link.ahead:
            links.append(link)

    def _between(self, left: _Link, right: _Link) -> list[Face]:
        low, high, ahead, back = left.site, right.site, left.ahead, right.back
        if ahead and back and high - low > 1:
            least, most = self._modes[high][back[2]][0], self._modes[low][ahead[2]][1]
            if least > most or least == high or most == low:
                least, most = self.reach[high][0], self.reach[low][1]
            meet = max(min(max(min(ahead[1], most), least), high - 1), low + 1)
            return [self._able(low, meet, ahead[2]), self._able(high, meet, back[2])]
        if ahead and low < high:
            return [self._able(low, high, ahead[2])]
        return [self._able(high, low, back[2])] if back and low < high else []

    def _able(self, start: int, stop: int, wished: int) -> Face:
        """In the wished mode, or the next one that may drive it."""
        ranges = self._modes[start]
        for step in range(len(ranges)):
            first, last = ranges[mode := (wished + step) % len(ranges)]
            if first <= stop <= last:
                return start, stop, mode
        return start, stop, wished
