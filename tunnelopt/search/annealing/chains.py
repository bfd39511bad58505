"""The inner loop of the compiled search: Metropolis steps on a population of plans."""

from dataclasses import dataclass
from math import inf, log
from typing import Any, NamedTuple

from tunnelopt.common.tolerances import SAME_COST, SAME_DAY
from tunnelopt.model.kernel.arrays import Arrays, Workspace
from tunnelopt.model.kernel.price import price
from tunnelopt.search.annealing.balancing import balance, find_slack
from tunnelopt.search.annealing.edits import edit, splice
from tunnelopt.search.annealing.joining import join
from tunnelopt.search.annealing.layout import Layout, below, copy, is_same, uniform

UNBUILDABLE = 1e6
"""An energy above that of any plan that can be built."""
SPLICED, PASSING_ON, BALANCINGS, TRIES = 0.03, 0.5, 2, 20


@dataclass(slots=True)
class ChainRow:
    """One plan that is being annealed, and what it is annealed for."""

    count: int = 0
    """Its faces."""
    breach: float = inf
    """Infinite until it is priced."""
    cost: float = 0.0
    duration: float = 0.0
    steps: int = 0
    """The plans that it has still to price."""
    temperature: float = 0.0
    per_cost: float = 0.0
    per_day: float = 0.0
    """The energy of a unit of money and of a day."""
    last_day: float = inf
    most_cost: float = inf
    penalty: float = 1.0
    """The energy of exceeding either limit by its own size."""


@dataclass(slots=True)
class FindRow:
    count: int = 0
    violation: float = inf
    cost: float = inf
    duration: float = inf
    found_at: int = 0
    """Its place among the plans priced in this call, or 0 if it is older."""


@dataclass(slots=True)
class TallyRow:
    priced: int = 0
    finds: int = 1
    """The rows in use."""
    last_day: float = inf
    most_cost: float = inf
    """The run's own limits. With a budget, the best plan is the quickest."""
    keeps_front: bool = False


class Population(NamedTuple):
    chains: Any
    plans: Any
    """[chain, face, start or stop or mode]. One more holds the candidate."""
    finds: Any
    """The best plan so far and then, if it is kept, the front from the shortest on."""
    found: Any
    """Their plans."""
    tally: Any


def advance(
    arrays: Arrays, space: Workspace, layout: Layout, population: Population, plans: int
) -> None:
    """Take the chains' steps in turn, until about so many plans have been priced."""
    tally = population.tally[0]
    tally.priced = 0
    for row in range(tally.finds):
        population.finds[row].found_at = 0
    for index in range(len(population.chains)):
        while population.chains[index].steps > 0 and tally.priced < plans:
            _step(arrays, space, layout, population, index)


def energy(chain: ChainRow, breach: float, cost: float, duration: float) -> float:
    """What a chain minimises: the objective as a share, with the limits as penalties."""
    if breach:
        return UNBUILDABLE + breach
    excess = max(0.0, duration / chain.last_day - 1) + max(0.0, cost / chain.most_cost - 1)
    return cost * chain.per_cost + duration * chain.per_day + excess * chain.penalty


def _step(
    arrays: Arrays, space: Workspace, layout: Layout, population: Population, index: int
) -> None:
    chain, state, plans = population.chains[index], layout.state[0], population.plans
    plan, candidate = plans[index], plans[len(plans) - 1]
    count = 0 if chain.breach == inf else _propose(arrays, layout, population, index)
    if not count:
        count = chain.count
        copy(plan, candidate, count)
    threshold = energy(chain, chain.breach, chain.cost, chain.duration)
    threshold -= chain.temperature * log(uniform(state))
    overhead = arrays.job[0].indirect_cost_per_day
    for balancing in range(BALANCINGS + 1):
        breach, cost, duration = price(arrays, space, candidate, count)
        chain.steps -= 1
        _note(population, count, breach, cost, duration)
        if energy(chain, breach, cost, duration) <= threshold:
            copy(candidate, plan, count)
            chain.count, chain.breach, chain.cost, chain.duration = count, breach, cost, duration
            return
        if breach or balancing == BALANCINGS or not chain.steps:
            return
        # An edit seldom pays until the faces are evened out again.
        direct = cost - overhead * duration
        wanted = _duration_wanted(chain, direct, overhead, min(duration, chain.duration), threshold)
        if wanted < chain.duration * (1 - 1.0 / count):
            return
        last = find_slack(arrays, space, layout, candidate, count)
        day, passes_on = last + wanted - duration, uniform(state) < PASSING_ON
        duration += balance(arrays, layout, candidate, count, day, passes_on) - last
        if energy(chain, 0.0, direct + overhead * duration, duration) > threshold:
            return


def _propose(arrays: Arrays, layout: Layout, population: Population, index: int) -> int:
    """Make the candidate, and return its number of faces: 0 if no other plan came up."""
    chains, plans, state = population.chains, population.plans, layout.state[0]
    plan, candidate, faces = plans[index], plans[len(plans) - 1], chains[index].count
    for _try in range(TRIES):
        if uniform(state) < SPLICED:
            donor = below(state, len(chains))
            splice(layout, plan, faces, plans[donor], chains[donor].count)
        else:
            edit(layout, arrays.job[0].modes, plan, faces, 0.0)
        count = join(arrays, layout, candidate)
        if count and (count != faces or not is_same(plan, candidate, count)):
            return count
    return 0


def _duration_wanted(
    chain: ChainRow, direct: float, overhead: float, duration: float, threshold: float
) -> float:
    """That duration, or as much less as a plan of that direct cost needs to be accepted."""
    now = energy(chain, 0.0, direct + overhead * duration, duration)
    if now <= threshold:
        return duration
    a_day = now - energy(chain, 0.0, direct + overhead * (duration - 1), duration - 1)
    return duration - (now - threshold) / a_day if a_day > 0 else -inf


def _note(population: Population, count: int, breach: float, cost: float, duration: float) -> None:
    """Count the candidate, and keep it if it is the best so far or on the front."""
    tally, best = population.tally[0], population.finds[0]
    tally.priced += 1
    violation = 2 + breach if breach else 0.0
    if duration > tally.last_day:
        violation += 1 - tally.last_day / duration
    if cost > tally.most_cost:
        violation += 1 - tally.most_cost / cost
    is_better = cost < best.cost
    if tally.most_cost < inf and abs(duration - best.duration) > SAME_DAY:
        is_better = duration < best.duration
    if violation < best.violation or (violation == best.violation and is_better):
        _keep(population, 0, count, cost, duration)
        best.violation = violation
    if tally.keeps_front and not breach:
        _add_to_front(population, count, cost, duration)


def _add_to_front(population: Population, count: int, cost: float, duration: float) -> None:
    finds, tally = population.finds, population.tally[0]
    first, far = 1, tally.finds
    while first < far:
        middle = (first + far) // 2
        if finds[middle].duration <= duration + SAME_DAY:
            first = middle + 1
        else:
            far = middle
    if first > 1 and finds[first - 1].cost <= cost + abs(cost) * SAME_COST:
        return
    end = first
    if first > 1 and finds[first - 1].duration >= duration - SAME_DAY:
        first -= 1
    while end < tally.finds and finds[end].cost >= cost:
        end += 1
    if end == first and tally.finds == len(finds):
        # With no room left, it takes a neighbour's place.
        first, end = (first, end + 1) if end < tally.finds else (first - 1, end)
    shift = first + 1 - end
    for turn in range(tally.finds - end if shift else 0):
        row = end + turn if shift < 0 else tally.finds - 1 - turn
        old, new = finds[row], finds[row + shift]
        new.count, new.cost, new.duration = old.count, old.cost, old.duration
        new.found_at = old.found_at
        copy(population.found[row], population.found[row + shift], old.count)
    tally.finds += shift
    _keep(population, first, count, cost, duration)


def _keep(population: Population, row: int, count: int, cost: float, duration: float) -> None:
    find = population.finds[row]
    find.count, find.cost, find.duration = count, cost, duration
    find.found_at = population.tally[0].priced
    copy(population.plans[len(population.plans) - 1], population.found[row], count)
