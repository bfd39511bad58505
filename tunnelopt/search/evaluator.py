"""The one place where plans are priced, counted and remembered, and where limits are enforced."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from math import inf
from time import perf_counter, process_time
from typing import Any

from tunnelopt.common.tolerances import SAME_COST
from tunnelopt.messages import _
from tunnelopt.model.goal import Score
from tunnelopt.model.plan import Plan
from tunnelopt.plugins.settings import BUDGETS, Limits
from tunnelopt.search.front import Front
from tunnelopt.search.limits import LimitReached, Stage

__all__ = ["NO_SCORE", "Evaluator", "LimitReached"]

CACHED_PLANS = 20_000
# A loop whose probabilities are all zero would never reach a limit on evaluations.
IDLE_GENERATIONS, EMPTY_BATCHES = 1_000, 100_000
# And a strategy that counts no generations would never reach a limit on those.
UNCOUNTED_EVALUATIONS = 100_000
NO_SCORE = Score(inf, inf, inf, inf, inf)


class Evaluator:
    """Every plan handed in counts as one evaluation, whether or not the cache knew it."""

    def __init__(
        self,
        scorer: Callable[[Plan], Score],
        limits: Limits,
        *,
        keep_front: bool = False,
        front_is_answer: bool = False,
        heeds_target: bool = True,
        score_elsewhere: Callable[[list[Plan]], list[Score]] | None = None,
        cpu_elsewhere: Callable[[], float] = lambda: 0.0,
        on_batch: Callable[[], None] = lambda: None,
    ) -> None:
        self.stage = Stage(limits)
        """The innermost that is running."""
        self.evaluations = 0
        self.generation = 0
        self.counts_generations = False
        self.best: tuple[Score, Plan] = (NO_SCORE, ())
        self.history: list[tuple[int, Score]] = []
        """Each improvement, with the evaluations made by then."""
        self.times: list[tuple[float, float]] = []
        """The seconds and CPU seconds used by each entry of `history`."""
        self.finds: list[tuple[int, Plan]] | None = None
        """If a list, it gains each new best plan and point of the front, with its evaluation."""
        self.front = Front() if keep_front else None
        self.heeds_target = heeds_target
        self.scorer, self._score_elsewhere, self._on_batch = scorer, score_elsewhere, on_batch
        self._cpu_elsewhere = cpu_elsewhere
        self._cache: dict[Plan, Score] = {}
        self._older: dict[Plan, Score] = {}
        self._front_is_answer = front_is_answer
        self._improved_in = self._improved_at = self._counted_at = self._empty_batches = 0
        self._defers_clocks = False
        self._paused_at: tuple[float, float] | None = None
        self.start_clocks()

    @property
    def limits(self) -> Limits:
        """Of the whole run."""
        return self.stage.chain[0].limits

    @limits.setter
    def limits(self, limits: Limits) -> None:
        self.stage.chain[0].limits = limits
        for stage in self.stage.chain:
            stage.update()

    def start_clocks(self) -> None:
        self._started, self._cpu_started = perf_counter(), process_time() + self._cpu_elsewhere()

    @property
    def seconds(self) -> float:
        paused = self._paused_at
        return paused[0] if paused else perf_counter() - self._started

    @property
    def cpu_seconds(self) -> float:
        """Of this process, and of the tasks that its workers have finished."""
        paused = self._paused_at
        return paused[1] if paused else process_time() + self._cpu_elsewhere() - self._cpu_started

    @contextmanager
    def clocks_paused(self) -> Iterator[None]:
        """For work that a process does once, such as compiling, and that no run should pay for."""
        outer = self._paused_at
        self._paused_at = wall, cpu = self.seconds, self.cpu_seconds
        try:
            yield
        finally:
            self._started = perf_counter() - wall
            self._cpu_started = process_time() + self._cpu_elsewhere() - cpu
            self._paused_at = outer

    @contextmanager
    def clocks_deferred(self) -> Iterator[None]:
        """For taking in work that is already done: a limit on time waits until the block ends."""
        before, self._defers_clocks = self._defers_clocks, True
        try:
            yield
        finally:
            self._defers_clocks = before
        self.check_time()

    def used(self, budget: str) -> float:
        amount: float = getattr(self, "generation" if budget == "generations" else budget)
        return amount

    @property
    def remaining(self) -> dict[str, float]:
        """What the current stage has left of each budget that is limited."""
        return {name: self.stage.ends[name] - self.used(name) for name in self.stage.spans}

    @property
    def progress(self) -> float:
        """Of the current stage, from 0 to 1, by whichever limit is nearest."""
        return self.stage.progress(self.used)

    @property
    def undominated(self) -> list[tuple[Score, Plan]]:
        """Shortest first. Empty unless the front is kept."""
        return self.front.points if self.front else []

    def score(self, plans: Sequence[Plan]) -> list[Score]:
        """Price and count plans.

        Parameters:
            plans: Each is one evaluation.

        Returns:
            Their scores. If a limit falls among them, those that fit are scored, and
            LimitReached is raised.
        """
        stage, before = self.stage, self.evaluations
        self._empty_batches = 0 if plans else self._empty_batches + 1
        if self._empty_batches > EMPTY_BATCHES and not stage.is_timed:
            raise _idle(stage)
        self._trim_cache()
        room = stage.ends["evaluations"] - before
        allowed = plans if len(plans) <= room else plans[: max(0, int(room))]
        scores: list[Any] = list(map(self._cache.get, allowed))
        if missing := [index for index, score in enumerate(scores) if score is None]:
            known = self._priced_elsewhere([allowed[index] for index in missing])
            for index in missing:
                plan, self.evaluations = allowed[index], before + index + 1
                scores[index] = self._cache.get(plan) or self._learn(plan, known)
                if stage.is_timed and not known:
                    self._check_clocks()
        self.evaluations = before + len(allowed)
        self._end_batch(cut_short=len(allowed) < len(plans))
        return scores

    def allowance(self, wanted: int) -> int:
        """See `Search.allowance`."""
        self.check_time()
        room = self.stage.ends["evaluations"] - self.evaluations
        if room <= 0:
            raise self.stage.exhausted("evaluations", self.evaluations)
        for stage in self.stage.chain:
            if stage.limits.patience:
                room = min(room, max(1, stage.limits.patience - self._waited(stage)))
        return int(min(wanted, room))

    def add_evaluations(self, count: int, finds: Sequence[tuple[int, Plan]]) -> list[Score]:
        """See `Search.add_evaluations`. `finds` are (place from 1 to `count`, plan), in order."""
        before = self.evaluations
        allowed = int(max(0, min(count, self.stage.ends["evaluations"] - before)))
        self._trim_cache()
        scores = []
        for place, plan in finds:
            if place <= allowed:
                self.evaluations = before + place
                scores.append(self._cache.get(plan) or self._learn(plan, {}))
        self.evaluations = before + allowed
        self._end_batch(cut_short=allowed < count)
        return scores

    def peek(self, plan: Plan) -> Score:
        """A score for an observer: it is not counted, and the search learns nothing from it."""
        return self._cache.get(plan) or self.scorer(plan)

    def _trim_cache(self) -> None:
        if len(self._cache) > CACHED_PLANS:
            # Plans that are still asked for move back, so only the unused are forgotten.
            self._cache, self._older = {}, self._cache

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
        on_front = self.front is not None and not score.breach and self.front.add(score, plan)
        is_best = score < self.best[0]
        if on_front or is_best:
            if is_best or self._front_is_answer:
                self._improved_in, self._improved_at = self.generation, self.evaluations
            if self.finds is not None:
                self.finds.append((self.evaluations, plan))
        if is_best:
            self.best = (score, plan)
            self.history.append((self.evaluations, score))
            self.times.append((self.seconds, self.cpu_seconds))
            self._check_target()
        return score

    def _end_batch(self, *, cut_short: bool) -> None:
        if cut_short:
            raise self.stage.exhausted("evaluations", self.evaluations)
        self.check_time()
        for stage in self.stage.chain:
            limits = stage.limits
            if limits.patience and self._waited(stage) >= limits.patience:
                raise LimitReached("patience", self._patience_note(self._waited(stage)), stage)
            if limits.target_cost:
                self._check_target()
        if not self.stage.counts_generations:
            self._check_uncounted()

    def _waited(self, stage: Stage) -> float:
        return self.evaluations - max(self._improved_at, stage.origin["evaluations"])

    def _patience_note(self, waited: float) -> str:
        return _(
            "The search stopped after {count:,} evaluations with no {what}. "
            "To search on, set evaluations or seconds, or a greater patience.",
            count=waited,
            what=_("new point of the frontier") if self._front_is_answer else _("better plan"),
        )

    def _check_target(self) -> None:
        best = self.best[0]
        if self.heeds_target and not best.violation:
            for stage in self.stage.chain:
                if best.cost <= (stage.limits.target_cost or -inf) * (1 + SAME_COST):
                    raise LimitReached("target_cost", stage=stage)

    def _check_uncounted(self) -> None:
        uncounted = self.evaluations - self._counted_at
        if uncounted >= UNCOUNTED_EVALUATIONS and self.stage.spans.keys() == {"generations"}:
            note = _(
                "The search was stopped after {count:,} evaluations, as it had not "
                "begun to count generations. To search on, set evaluations or seconds.",
                count=uncounted,
            )
            self._counted_at = self.evaluations
            stage = next(stage for stage in self.stage.chain[::-1] if stage.limits.generations)
            raise LimitReached("evaluations", note, stage)

    def _check_clocks(self) -> None:
        for name in ("seconds", "cpu_seconds"):
            end = self.stage.ends[name]
            if end < inf and (used := self.used(name)) >= end and not self._defers_clocks:
                raise self.stage.exhausted(name, used)

    def check_time(self) -> None:
        """Raise LimitReached if time is up, and let the caller's progress callback run."""
        if self.stage.is_timed:
            self._check_clocks()
        self._on_batch()

    @contextmanager
    def staged(self, limits: Limits) -> Iterator[None]:
        """Further limits, counted from now. Reaching one ends the block, but not the search."""
        outer, origin = self.stage, {name: self.used(name) for name in BUDGETS}
        self.stage = stage = Stage(limits, origin, outer, outer.counts_generations)
        try:
            yield
        except LimitReached as limit:
            if limit.stage is not stage:
                raise
        finally:
            self.stage = outer

    def generations(self, on_end: Callable[[], None]) -> Iterator[int]:
        """Count generations.

        Parameters:
            on_end: Called before each, and before the limits are checked.

        Returns:
            The run's generations from 1 on. It raises LimitReached when a limit says so.
        """
        self.counts_generations = self.stage.counts_generations = True
        return self._generations(on_end)

    def _generations(self, on_end: Callable[[], None]) -> Iterator[int]:
        idle = 0
        while True:
            on_end()
            current, self._empty_batches, self._counted_at = self.stage, 0, self.evaluations
            self.check_time()
            for name in ("generations", "evaluations"):
                if self.used(name) >= current.ends[name]:
                    raise current.exhausted(name, self.used(name))
            ends_anyway = current.is_timed or "generations" in current.spans
            for stage in current.chain:
                if stagnation := stage.limits.stagnation:
                    ends_anyway, since = True, max(self._improved_in, stage.origin["generations"])
                    if self.generation - since >= stagnation:
                        raise LimitReached("stagnation", stage=stage)
            if idle >= IDLE_GENERATIONS and not ends_anyway:
                raise _idle(current, idle)
            before = self.evaluations
            self.generation += 1
            yield self.generation
            idle = idle + 1 if self.evaluations == before else 0


def _idle(stage: Stage, generations: int = 0) -> LimitReached:
    calls = _("{count:,} calls", count=EMPTY_BATCHES)
    note = _(
        "The search priced no plan in {span} running, so it was stopped: it might never have "
        "reached its limit. To let it run on, set seconds.",
        span=_("{count:,} generations", count=generations) if generations else calls,
    )
    return LimitReached("stagnation", note, stage.chain[0])
