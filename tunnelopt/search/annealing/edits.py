"""Changes to a plan that an engineer would try. Each edits the draft, which is then joined up."""

from typing import Any

from tunnelopt.model.kernel.arrays import NONE
from tunnelopt.search.annealing.layout import (
    MODE,
    START,
    STOP,
    Layout,
    StateRow,
    below,
    copy,
    put,
    uniform,
)

# Where each edit's share of the draws ends. Those from LEAPS on change the accesses or the faces.
SHIFT_MEETING, CHANGE_MODE, SWAP_MODES = 0.2, 0.34, 0.48
LEAPS = SWAP_MODES
SHIFT_ACCESS, ADD_ACCESS, DROP_ACCESS, REPLACE_ACCESS = 0.6, 0.67, 0.73, 0.81
ADD_FACE, DROP_FACE, TURN_FACE = 0.87, 0.93, 0.98
# Shares of the edits: followed by one more; of those, at a neighbour; and made in every tube.
CHAINED, NEARBY, IN_EVERY_TUBE = 0.4, 0.6, 0.6


def edit(layout: Layout, modes: int, plan: Any, count: int, least: float) -> None:
    """Draft a plan with one edit or a few. `least` is 0 for any edit, or LEAPS."""
    state, draft = layout.state[0], layout.draft
    copy(plan, draft, count)
    state.rows, state.pinned = count, NONE
    face, kind = below(state, count), least + (1 - least) * uniform(state)
    while True:
        if draft[face][MODE] != NONE:
            _edit_at(layout, modes, face, count, kind)
        if uniform(state) > CHAINED:
            return
        face, kind = _other(state, face, count), uniform(state)


def splice(layout: Layout, plan: Any, count: int, donor: Any, donated: int) -> None:
    """Draft a plan with the donor's faces between two boundaries."""
    state, units = layout.state[0], len(layout.places)
    low = below(state, units + units // 2) - units // 2
    high = max(low, 0) + 1 + below(state, units // 2)
    state.rows, state.pinned = 0, NONE
    for index in range(count):
        if not low <= plan[index][START] <= high:
            _add(layout, plan[index][START], plan[index][STOP], plan[index][MODE])
    for index in range(donated):
        if low <= donor[index][START] <= high:
            _add(layout, donor[index][START], donor[index][STOP], donor[index][MODE])


def scatter(layout: Layout, modes: int, most: int) -> None:
    """Draft a new plan, from the ends of each stretch and up to so many accesses between."""
    state, places, sites = layout.state[0], layout.places, layout.sites
    count, usual = max(below(state, most), below(state, most)), below(state, modes)
    state.rows, state.pinned = 0, NONE
    for stretch in range(len(layout.stretches)):
        _open(layout, layout.stretches[stretch][0], True, below(state, modes))
        _open(layout, layout.stretches[stretch][1], False, below(state, modes))
    for number in range(count):
        at = int(len(places) * (number + 0.7 + 0.6 * uniform(state)) / (count + 1))
        site = sites[min(places[at].site, len(sites) - 1)]
        for side in range(2):
            _open(layout, site, side == 1, usual if uniform(state) < 0.5 else below(state, modes))


def _edit_at(layout: Layout, modes: int, face: int, count: int, kind: float) -> None:
    state, draft = layout.state[0], layout.draft
    start, stop, mode = draft[face][START], draft[face][STOP], draft[face][MODE]
    twins = layout.places[start].twin != NONE and uniform(state) < IN_EVERY_TUBE
    if kind < SHIFT_MEETING:
        _shift_meeting(layout, face, count)
    elif kind < CHANGE_MODE:
        draft[face][MODE] = (mode + 1 + below(state, modes - 1)) % modes
    elif kind < SWAP_MODES:
        other = _other(state, face, count)
        if draft[other][MODE] == mode:
            other = below(state, count)
        if draft[other][MODE] != NONE:
            draft[face][MODE], draft[other][MODE] = draft[other][MODE], mode
    elif kind < SHIFT_ACCESS:
        state.pinned = _site_near(layout, start)
        _move_access(layout, start, state.pinned, twins)
    elif kind < ADD_ACCESS:
        _add_access(layout, modes, start, stop, mode, twins)
    elif kind < DROP_ACCESS:
        _move_access(layout, start, NONE, twins)
    elif kind < REPLACE_ACCESS:
        _move_access(layout, draft[_other(state, face, count)][START], NONE, twins)
        _add_access(layout, modes, start, stop, mode, twins)
    elif kind < ADD_FACE:
        site = stop if layout.places[stop].faces and uniform(state) < 0.5 else start
        _open(layout, site, stop < start, below(state, modes))
    elif kind < DROP_FACE:
        draft[face][MODE] = NONE
    elif kind < TURN_FACE or layout.places[start].twin == NONE:
        draft[face][MODE] = NONE
        site = stop if layout.places[stop].faces and uniform(state) < 0.5 else start
        _open(layout, site, stop < start, mode)
    else:
        _mirror(layout, face, min(count, face + 1 + below(state, count)))


def _other(state: StateRow, face: int, count: int) -> int:
    if uniform(state) < NEARBY:
        return max(0, min(count - 1, face + below(state, 5) - 2))
    return below(state, count)


def _stride(state: StateRow, far: float) -> int:
    """Mostly one or two either way, and sometimes up to `far`."""
    share = uniform(state)
    size = 1 + int(share * share * share * max(3.0, far))
    return size if uniform(state) < 0.5 else -size


def _shift_meeting(layout: Layout, face: int, count: int) -> None:
    """The first breakthrough from that face on."""
    state, draft = layout.state[0], layout.draft
    for turn in range(count):
        index = (face + turn) % count
        if index and draft[index - 1][STOP] == draft[index][STOP]:
            ahead, back = draft[index - 1], draft[index]
            if back[START] - ahead[START] > 2:
                at = ahead[STOP] + _stride(state, (back[START] - ahead[START]) / 2)
                at = max(ahead[START] + 1, min(back[START] - 1, at))
                ahead[STOP] = back[STOP] = state.pinned = at
                return


def _site_near(layout: Layout, boundary: int) -> int:
    sites = layout.sites
    index = layout.places[boundary].site + _stride(layout.state[0], len(sites) / 10)
    site: int = sites[max(0, min(index, len(sites) - 1))]
    return site


def _move_access(layout: Layout, old: int, new: int, twins: bool) -> None:
    """With its faces. To NONE, they are dropped."""
    draft, places, first = layout.draft, layout.places, old
    for _tube in range(len(layout.stretches)):
        for row in range(layout.state[0].rows):
            start, stop, mode = draft[row][START], draft[row][STOP], draft[row][MODE]
            if start == old and new == NONE:
                draft[row][MODE] = NONE
            elif start == old:
                stop = max(stop, new + 1) if stop > start else min(stop, new - 1)
                put(draft, row, new, max(0, min(stop, len(places) - 1)), mode)
        old, new = places[old].twin, NONE if new == NONE else places[new].twin
        if not twins or old in (NONE, first):
            return


def _add_access(layout: Layout, modes: int, start: int, stop: int, mode: int, twins: bool) -> None:
    """In or just beside a face's ground."""
    state, places, sites = layout.state[0], layout.places, layout.sites
    first = max(0, places[min(start, stop)].site - 1)
    end = min(len(sites), places[max(start, stop)].site + 2)
    site = chosen = sites[first + below(state, end - first)]
    sides = uniform(state)
    for _tube in range(len(layout.stretches)):
        for side in range(int(sides > 0.7), 1 + int(sides > 0.3)):
            _open(layout, site, side == 1, mode if uniform(state) < 0.3 else below(state, modes))
        site = places[site].twin
        if not twins or site in (NONE, chosen):
            return


def _mirror(layout: Layout, first: int, end: int) -> None:
    """A run of faces takes the place of those beside it in the next tube."""
    draft, places, rows = layout.draft, layout.places, layout.state[0].rows
    for face in range(first, end):
        start, stop = places[draft[face][START]].twin, places[draft[face][STOP]].twin
        if NONE in (start, stop, draft[face][MODE]):
            continue
        for row in range(rows):
            if min(start, stop) <= draft[row][START] <= max(start, stop):
                draft[row][MODE] = NONE
        _add(layout, start, stop, draft[face][MODE])


def _open(layout: Layout, site: int, forward: bool, mode: int) -> None:
    place = layout.places[site]
    if place.forward if forward else place.backward:
        _add(layout, site, site + 1 if forward else site - 1, mode)


def _add(layout: Layout, start: int, stop: int, mode: int) -> None:
    state = layout.state[0]
    if state.rows < len(layout.draft):
        put(layout.draft, state.rows, start, stop, mode)
        state.rows += 1
