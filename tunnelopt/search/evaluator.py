"""The one place where plans are priced, counted and remembered, and where limits are enforced."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from math import inf
from time import perf_counter
from typing import Any

from tunnelopt.model.goal import Score
from tunnelopt.model.plan import Plan
from tunnelopt.plugins.settings import Limits
from tunnelopt.search.front import Front

CACHED_PLANS = 20_000
# A loop whose probabilities are all zero would never reach a limit on evaluations.
IDLE_GENERATIONS, EMPTY_BATCHES = 1_000, 100_000
# And a strategy that counts no generations would never reach a limit on those.
UNCOUNTED_EVALUATIONS = 100_000
NO_SCORE = Score(inf, inf, inf, inf, inf)


class LimitReached(BaseException):
    """Ends a search. Not an Exception, so that a plug-in's `except Exception` cannot hold it."""

    def __init__(self, limit: str, note: str | None = None) -> None:
        super().__init__(limit)
        self.note = note


class Evaluator:
    """Every plan handed in counts as one evaluation, whether or not the cache knew it."""

    def __init__(
        self,
        scorer: Callable[[Plan], Score],
        limits: Limits,
        *,
        keep_front: bool = False,
        front_is_answer: bool = False,
        score_elsewhere: Callable[[list[Plan]], list[Score]] | None = None,
        on_batch: Callable[[], None] = lambda: None,
    ) -> None:
        self.limits = limits
        self.evaluations = 0
        self.generation = 0
        self.counts_generations = False
        self.best: tuple[Score, Plan] = (NO_SCORE, ())
        self.history: list[tuple[int, Score]] = []
        """Each improvement, with the evaluations made by then."""
        self.front = Front() if keep_front else None
        self.scorer, self._score_elsewhere, self._on_batch = scorer, score_elsewhere, on_batch
        self._cache: dict[Plan, Score] = {}
        self._older: dict[Plan, Score] = {}
        self._started = perf_counter()
        self._front_is_answer = front_is_answer
        self._improved_in = self._improved_at = self._empty_batches = 0

    @property
    def _stop_time(self) -> float:
        return self._started + (self.limits.seconds or inf)

    @property
    def seconds(self) -> float:
        return perf_counter() - self._started

    @property
    def undominated(self) -> list[tuple[Score, Plan]]:
        """Shortest first. Empty unless the front is kept."""
        return self.front.points if self.front else []

    @property
    def progress(self) -> float:
        """From 0 to 1, by whichever limit is nearest."""
        limits = self.limits
        return min(
            1.0,
            max(
                self.generation / (limits.generations or inf),
                self.evaluations / (limits.evaluations or inf),
                self.seconds / (limits.seconds or inf),
            ),
        )

    def score(self, plans: Sequence[Plan]) -> list[Score]:
        """Raises LimitReached, after scoring those that fit, if a limit falls among them."""
        self._empty_batches = 0 if plans else self._empty_batches + 1
        if self._empty_batches > EMPTY_BATCHES and not self.limits.seconds:
            raise LimitReached("stagnation", _idle_note(f"{EMPTY_BATCHES:,} calls"))
        if len(self._cache) > CACHED_PLANS:
            # Plans that are still asked for move back, so only the unused are forgotten.
            self._cache, self._older = {}, self._cache
        limit, before = self.limits.evaluations, self.evaluations
        allowed = plans if limit is None else plans[: limit - before]
        scores: list[Any] = list(map(self._cache.get, allowed))
        if missing := [index for index, score in enumerate(scores) if score is None]:
            known = self._priced_elsewhere([allowed[index] for index in missing])
            stop_time = self._stop_time
            for index in missing:
                plan, self.evaluations = allowed[index], before + index + 1
                scores[index] = self._cache.get(plan) or self._learn(plan, known)
                if perf_counter() > stop_time:
                    raise LimitReached("seconds")
        self.evaluations = before + len(allowed)
        if len(allowed) < len(plans):
            raise LimitReached("evaluations")
        self.check_time()
        self._check_patience()
        if not self.counts_generations:
            self._check_uncounted()
        return scores

    def _priced_elsewhere(self, plans: list[Plan]) -> dict[Plan, Score]:
        if self._score_elsewhere:
            new = [plan for plan in dict.fromkeys(plans) if plan not in self._older]
            if len(new) > 1:
                return dict(zip(new, self._score_elsewhere(new), strict=True))
        return {}

    def _learn(self, plan: Plan, priced: dict[Plan, Score]) -> Score:
        # An empty table is not asked, since even that would hash the plan.
        older = self._older.get(plan) if self._older else None
        score = self._cache[plan] = older or (priced[plan] if priced else self.scorer(plan))
        if score < self.best[0]:
            self.best = (score, plan)
            self.history.append((self.evaluations, score))
            self._improved_in, self._improved_at = self.generation, self.evaluations
        if self.front is not None and not score.breach:
            self._add_to(self.front, score, plan)
        return score

    def peek(self, plan: Plan) -> Score:
        """A score for an onlooker: it is not counted, and the search learns nothing from it."""
        return self._cache.get(plan) or self.scorer(plan)

    def _add_to(self, front: Front, score: Score, plan: Plan) -> None:
        before = front.cost_by(score.duration_days)
        if score.cost < before:
            front.add(score, plan)
            if self._front_is_answer and front.cost_by(score.duration_days) < before:
                self._improved_in, self._improved_at = self.generation, self.evaluations

    def _check_patience(self) -> None:
        waited = self.evaluations - self._improved_at
        if waited >= (self.limits.patience or inf):
            what = "new point of the frontier" if self._front_is_answer else "better plan"
            raise LimitReached(
                "patience",
                f"The search stopped after {waited:,} evaluations with no {what}. "
                "To search on, set evaluations or seconds, or a greater patience.",
            )

    def _check_uncounted(self) -> None:
        limits = self.limits
        endless = limits.generations and not (limits.evaluations or limits.seconds)
        if endless and self.evaluations >= UNCOUNTED_EVALUATIONS:
            raise LimitReached(
                "evaluations",
                f"The search was stopped after {self.evaluations:,} evaluations, as it had not "
                "begun to count generations. To search on, set evaluations or seconds.",
            )

    def check_time(self) -> None:
        if perf_counter() > self._stop_time:
            raise LimitReached("seconds")
        self._on_batch()

    @contextmanager
    def stage(self, more: Limits) -> Iterator[None]:
        """Further limits, counted from now. Reaching one ends the block, but not the search."""
        whole = self.limits
        used = {
            "generations": self.generation,
            "evaluations": self.evaluations,
            "seconds": self.seconds,
        }
        ends = {name: limit + used.get(name, 0) for name, limit in more if limit}
        nearer = {name: end for name, end in ends.items() if end < (getattr(whole, name) or inf)}
        if not nearer:
            yield
            return
        self.limits = whole.model_copy(update=nearer)
        if not (whole.stagnation or whole.patience):
            self._improved_in, self._improved_at = self.generation, self.evaluations
        try:
            yield
        except LimitReached as limit:
            if str(limit) not in nearer:
                raise
        finally:
            self.limits = whole

    def generations(self, on_end: Callable[[], None]) -> Iterator[int]:
        """Count generations from 1, and raise LimitReached when a limit says so."""
        idle = 0
        while True:
            on_end()
            limits, self._empty_batches = self.limits, 0
            self.check_time()
            if self.generation >= (limits.generations or inf):
                raise LimitReached("generations")
            if self.evaluations >= (limits.evaluations or inf):
                raise LimitReached("evaluations")
            if self.generation - self._improved_in >= (limits.stagnation or inf):
                raise LimitReached("stagnation")
            ends_anyway = limits.generations or limits.seconds or limits.stagnation
            if idle >= IDLE_GENERATIONS and not ends_anyway:
                raise LimitReached("stagnation", _idle_note(f"{idle:,} generations"))
            before = self.evaluations
            self.generation += 1
            yield self.generation
            idle = idle + 1 if self.evaluations == before else 0


def _idle_note(span: str) -> str:
    return (
        f"The search priced no plan in {span} running, so it was stopped: it might never have "
        "reached its limit. To let it run on, set seconds."
    )
