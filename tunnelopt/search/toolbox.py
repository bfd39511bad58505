"""A configured algorithm as a DEAP toolbox, with DEAP's names and calling conventions."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from operator import attrgetter
from typing import Any

from deap.base import Toolbox

from tunnelopt.plugins.loading import Source, load_missing, sources_of
from tunnelopt.plugins.settings import SLOTS, Solver, entries_of
from tunnelopt.search.binding import Memory
from tunnelopt.search.fitness import Problem, Terms
from tunnelopt.search.gene_fitness import GeneFitness, open_search
from tunnelopt.search.individual import Individual, Origin, clone
from tunnelopt.search.loop import Slots, slots_of
from tunnelopt.search.search import Search
from tunnelopt.search.seeding import call_seeded

Choices = Mapping[str, Mapping[str, Any]]


def build_toolbox(search: Search, operators: Choices) -> Toolbox:
    """Make the toolbox.

    Parameters:
        search: One with no limits.
        operators: The choice for each slot.

    Returns:
        A toolbox that pickles. Its individuals carry the generator's state into a checkpoint.
    """
    toolbox, fitness = Toolbox(), GeneFitness(search)
    adapter = DeapOperators(search, operators)
    for name in ("individual", "population", "select", "mate", "mutate"):
        toolbox.register(name, getattr(adapter, name))
    for slot in SLOTS:
        setattr(toolbox, slot, getattr(adapter.slots, slot) and partial(adapter.apply, slot))
    toolbox.register("evaluate", fitness.evaluate)
    toolbox.register("decode", fitness.decode)
    toolbox.register("clone", clone)
    return toolbox


class DeapOperators:
    """The loop's operators as DEAP calls them. A pickled copy makes the draws that this would."""

    def __init__(self, search: Search, operators: Choices) -> None:
        self._search, self._operators = search, operators
        self.slots: Slots = slots_of(search, operators)
        used = {slot: list(entries_of(kind, operators[slot])) for slot, kind in SLOTS.items()}
        has_plugin = {slot: not all(entry.built_in for entry in used[slot]) for slot in SLOTS}
        for slot in SLOTS:
            # DEAP's tools draw from the global generators, which no run has seeded here.
            uses_deap = any(entry.name == "tournament" for entry in used[slot])
            if has_plugin[slot] or uses_deap:
                setattr(self.slots, slot, partial(self._seeded, getattr(self.slots, slot)))
        self._origin = Origin(search.solver.seed, search.rng)
        self._may_resume = True
        # DEAP's loops vary individuals that were priced in another process, or not at all.
        self._reads_scores = has_plugin

    def individual(self) -> Individual:
        individual: Individual = self._marked(self._search.chromosome.random(self._search.rng))
        return individual

    def population(self, n: int) -> list[Individual]:
        return list(map(self._marked, self.slots.start(int(n))))

    def select(self, population: Sequence[Any], k: int) -> list[Any]:
        self._resume(population)
        population, k = list(population), int(k)
        if not k:
            return []
        if self._operators["selection"]["name"] == "everyone":
            return self._survivors(population, k)
        if self._reads_scores["selection"]:
            self._search.evaluate([one for one in population if isinstance(one, Individual)])
        chosen: list[Any] = self.slots.selection(population, k)
        return chosen

    def mate(self, first: Any, second: Any) -> tuple[Any, Any]:
        self._resume((first, second))
        parents = self._ours(first), self._ours(second)
        if self._reads_scores["crossover"]:
            self._search.evaluate(parents)
        one, other = self.slots.crossover(*parents)
        return self._overwritten(first, one), self._overwritten(second, other)

    def mutate(self, individual: Any) -> tuple[Any]:
        self._resume((individual,))
        return (self._overwritten(individual, self.slots.mutation(self._ours(individual))),)

    def apply(self, slot: str, *given: Any) -> Any:
        return getattr(self.slots, slot)(*given)

    def _seeded(self, operate: Callable[..., Any], *given: Any) -> Any:
        self._origin.calls += 1
        return call_seeded(self._origin.calls << 64 | self._origin.seed, operate, *given)

    def _survivors(self, population: list[Any], k: int) -> list[Any]:
        """DEAP's loops have no replacement step, so `select` does what it does in this algorithm.

        To fill a whole population, the better half is chosen twice.
        """
        count = k if k < len(population) else max(1, len(population) // 2)
        ours = list(map(self._ours, population))
        self._search.evaluate(ours)
        kept = self.slots.replacement(ours[:count], ours[count:] or ours)
        if len(kept) != count:
            kept = sorted(ours, key=attrgetter("fitness"), reverse=True)[:count]
        given = dict(zip(map(id, ours), population, strict=True))
        chosen = [given.get(id(one), one) for one in kept] * (k // count + 1)
        return self._search.rng.sample(chosen[:k], k)

    def _ours(self, genes: Any) -> Individual:
        if isinstance(genes, Individual):
            return genes
        ours = Individual(self._search.gene_check.read(genes))
        attributes = getattr(genes, "__dict__", {})
        vars(ours).update((k, v) for k, v in attributes.items() if k not in Individual.__slots__)
        return ours

    def _overwritten(self, target: Any, genes: Sequence[int]) -> Any:
        if isinstance(target, Individual):
            target[:] = genes
            vars(target).update(getattr(genes, "__dict__", {}))
            return self._marked(target)
        # A class from DEAP's creator, a bare list or an array. A tuple cannot be changed.
        with suppress(TypeError):
            for index, gene in enumerate(genes):
                target[index] = gene
        if not hasattr(target, "fitness"):
            return self._marked(Individual(genes))
        del target.fitness.values
        vars(target).update(getattr(genes, "__dict__", {}))
        with suppress(AttributeError):
            del target.score
        return self._marked(target)

    def _marked(self, individual: Any) -> Any:
        individual.drawn_from = self._origin
        return individual

    def _resume(self, individuals: Sequence[Any]) -> None:
        """DEAP's checkpoint holds no toolbox, so a new one goes on where its individuals were."""
        if self._may_resume:
            self._may_resume = False
            for origin in (getattr(one, "drawn_from", None) for one in individuals):
                if isinstance(origin, Origin) and origin.unpickled:
                    if origin.seed == self._search.solver.seed:
                        self._continue_from(origin)
                    return

    def _continue_from(self, origin: Origin) -> None:
        self._search.rng.setstate(origin.rng.getstate())
        # Individuals that are never varied keep this origin, into the next checkpoint.
        origin.rng, origin.unpickled = self._search.rng, False
        self._origin = origin

    def __reduce__(self) -> tuple[Any, ...]:
        search = self._search
        used = [*search.solver.entries(), *Terms(search.problem.terms).entries]
        best = search.evaluator.best
        given = (sources_of(used), search.problem, search.solver, self._operators)
        return _rebuilt, given, (self._origin, self._may_resume, search.bindings.memory(), best)

    def __setstate__(self, kept: tuple[Any, ...]) -> None:
        origin, self._may_resume, memory, *best = kept
        if best:  # Earlier releases did not keep it.
            self._search.evaluator.best = best[0]
        self._continue_from(origin)
        # They also kept the bare state.
        self._search.bindings.recall(memory if isinstance(memory, Memory) else Memory(memory))


def _rebuilt(
    plugins: tuple[Source, ...], problem: Problem, solver: Solver, operators: Choices
) -> DeapOperators:
    load_missing(plugins)
    return DeapOperators(open_search(problem, solver), operators)
