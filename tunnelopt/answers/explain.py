"""Why this plan: what each adit is worth, what the inputs do, and what else could be built."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from time import perf_counter
from typing import Any

from tunnelopt.answers import variants
from tunnelopt.answers.alternatives import alternatives
from tunnelopt.answers.evaluate import evaluate, rejected, verdict
from tunnelopt.answers.no_plan import is_searched
from tunnelopt.answers.question import (
    OnProgress,
    PlanLike,
    ProjectLike,
    Question,
    Settings,
    prepare,
    split_settings,
)
from tunnelopt.answers.reoptimise import (
    Runner,
    Task,
    best_of,
    placed_plan,
    pool_for,
    run_task,
    task_of,
)
from tunnelopt.answers.solve import solve
from tunnelopt.answers.variants import Variant
from tunnelopt.common.tolerances import SAME_OBJECTIVE
from tunnelopt.errors import InputError
from tunnelopt.messages import _
from tunnelopt.model.placing import place
from tunnelopt.project.explanations import (
    CLOSE_CALL,
    AditEffect,
    Explanation,
    Outcome,
    ScenarioOutcome,
    Sensitivity,
    Verdict,
)
from tunnelopt.project.results import Result
from tunnelopt.search.fitness import Problem
from tunnelopt.search.search import INTERRUPTED, Progress

# The variants' searches together get this many times the evaluations of one whole search.
# Under a confidence, choosing and pricing each plan takes as long again.
SOLVES, SIMULATED_SOLVES = 10, 2
CONTROL_RUNS = 6
BASE_SHARE = 0.2
"""Of the progress bar."""
UNCHANGED, FEWER_ADITS = "unchanged", "fewer adits"
SAME = 1 + SAME_OBJECTIVE
NO_PLAN = Outcome("infeasible")


def explain(
    project: ProjectLike,
    plan: PlanLike | None = None,
    *,
    seed: int | None = None,
    settings: Settings = None,
    workers: int | None = None,
    on_progress: OnProgress = None,
) -> Explanation:
    """Say why a plan is as it is, by planning again with one thing changed at a time.

    Args:
        project: A project, or the path of one.
        plan: A result, faces, or the path of either. By default, the plan that `solve` gives.
        seed: For the searches. One seed gives one answer, with any number of workers.
        settings: Any keys of the project file or of its [solver] table, dotted if nested.
        workers: Processes to share the variants. By default every core, where that is quicker.
        on_progress: Called with a `Progress` from time to time.

    Returns:
        The effect of each adit, of each input and of each scenario, and some other plans. After
        Ctrl-C it holds those that were done, with `stopped == "interrupted"`.
    """
    started = perf_counter()
    question = prepare(project, settings, seed=seed)
    question = question if plan is None else question.following(plan)
    scenarios = _scenarios(question, settings)
    if plan is None:
        report = _within(on_progress, 0.0, BASE_SHARE)
        base = solve(question.project, seed=seed, settings=settings, on_progress=report)
    else:
        base = evaluate(
            question.project, plan, settings={**(settings or {}), "seed": question.solver.seed}
        )
    study = _Study(question, base, scenarios)
    if base.stopped != INTERRUPTED:
        study.run(plan is None, workers, _within(on_progress, BASE_SHARE, 1.0))
    return replace(study.explanation(), seconds=perf_counter() - started)


def _scenarios(question: Question, settings: Settings) -> dict[str, Question]:
    """All are read before any is planned, so that a slip in the last costs no time."""
    found, for_solver = {}, split_settings(settings or {})[1]
    for name, keys in question.project.config.scenarios.items():
        of_project, of_solver = split_settings(keys)
        try:
            changed = question.project.with_settings(of_project)
            given = for_solver | of_solver
            one = prepare(changed, given)
            found[name] = one.following(question.followed) if question.followed else one
        except InputError as error:
            raise InputError(
                *(_("Scenario '{name}': {text}", name=name, text=text) for text in error.problems)
            ) from None
    return found


def _within(on_progress: OnProgress, low: float, high: float) -> OnProgress:
    def report(progress: Progress) -> None:
        if on_progress:
            on_progress(replace(progress, fraction=low + (high - low) * progress.fraction))

    return report if on_progress else None


class _Study:
    """The variants of a question, and the plans that are made for them."""

    def __init__(self, question: Question, base: Result, scenarios: Mapping[str, Question]) -> None:
        self.question, self.base, self.seed = question, base, question.solver.seed
        self.scenarios = scenarios
        self.inputs = {(name, by): v for name, by, v in variants.sensitivities(question, base)}
        self.variants: dict[Hashable, Variant] = {
            FEWER_ADITS: variants.with_fewer_adits(question, base)
        }
        self.used = set(variants.adits_used(question, base))
        for name in variants.adit_names(question):
            # One that is begun cannot be ruled out, even if the plan has no further use for it.
            may_be_begun = question.problem.tunnel.works.begun and name not in self.used
            if may_be_begun and variants.with_adit(question, name, required=False) is None:
                self.used.add(name)
            variant = variants.with_adit(question, name, required=name not in self.used)
            self.variants["adit", name] = variant
        self.variants |= {("input", key): variant for key, variant in self.inputs.items()}
        self.variants |= {("scenario", name): one.problem for name, one in scenarios.items()}
        self.results: dict[Hashable, Result] = {
            key: rejected(question.problem, []) for key, v in self.variants.items() if v is None
        }
        self.noise = 0.0
        self.interrupted = base.stopped == INTERRUPTED

    def run(self, is_solved: bool, workers: int | None, on_progress: OnProgress) -> None:
        try:
            whole = self.results[UNCHANGED] = self._unchanged(is_solved)
        except KeyboardInterrupt:
            self.interrupted = True
            return
        problem = self.question.problem
        problems = {key: variant for key, variant in self.variants.items() if variant}
        searches = sum(map(is_searched, problems.values()))
        solves = SOLVES if problem.confidence is None else SIMULATED_SOLVES
        evaluations = solves * whole.evaluations // (searches + CONTROL_RUNS)
        starts = [*placed_plan(problem, whole), *placed_plan(problem, self.base)]
        settings = variants.short_search(problem, whole.algorithm, evaluations)
        if not is_searched(problem):
            settings = {}  # So few variants are searched that each can have a whole search.
        ruled_out = {("adit", name) for name in self.used}
        tasks = [
            replace(
                task_of(variant, starts, self.seed, **settings),
                wants_off_grid=key in ruled_out,
            )
            for key, variant in problems.items()
        ]
        seconds = whole.seconds * (SOLVES if is_searched(problem) else len(tasks))
        controls = CONTROL_RUNS * (whole.status == "feasible")
        with pool_for(tasks, workers, seconds) as pool:
            runner = Runner(pool, len(tasks) + controls, on_progress)
            self.results |= {k: r for k, r in zip(problems, runner(tasks), strict=True) if r}
            repeats = [r for r in runner(self._controls(settings)[:controls]) if r]
        self.interrupted = runner.interrupted
        runs = [*self.results.items(), *((UNCHANGED, result) for result in repeats)]
        self._share_plans(problems | {UNCHANGED: problem}, repeats)
        self.noise = self._greatest_shortfall(runs)

    def _greatest_shortfall(self, runs: list[tuple[Hashable, Result]]) -> float:
        """Of a run from the best plan known for its variant, where adits alone are decided."""
        shortfalls = (
            _total(result) - _total(self.results[key])
            for key, result in runs
            if (key == UNCHANGED or self._restricts(key)) and result.ok
            if _total(result) > _total(self.results[key]) * SAME
        )
        return max(shortfalls, default=0.0)

    def _unchanged(self, is_solved: bool) -> Result:
        """The project planned on its grid by `auto`, which the base may be already."""
        problem, solver = self.question.problem, self.question.solver
        if is_solved and solver.algorithm in ("auto", "exact") and not solver.refine:
            return self.base
        limits = solver.given.model_dump(exclude_none=True) if solver.algorithm == "auto" else {}
        task = task_of(problem, placed_plan(problem, self.base), self.seed, **limits)
        return run_task(replace(task, settings={**task.settings, "gap": True}))

    def _controls(self, settings: Mapping[str, Any]) -> list[Task]:
        """The variants' search, set to find its way back from their plans to the unchanged one.

        How far it falls short there, where the answer is best known, measures its noise.
        """
        problem = self.question.problem
        keys: list[Hashable] = [("adit", name) for name in sorted(self.used)]
        keys += [("input", key) for key in self.inputs if key[0].startswith(("rates", "crews"))]
        starts = [
            placed_plan(variant, self.results[key])
            for key in keys
            if key in self.results and (variant := self.variants[key])
        ]
        return [
            task_of(problem, start, (self.seed + n) % 2**32, **settings)
            for n, start in enumerate(filter(None, starts), start=1)
        ]

    def _share_plans(self, problems: Mapping[Hashable, Problem], repeats: list[Result]) -> None:
        """Try every plan on every variant, so that no figure is one that we know how to beat."""
        done = {key: problem for key, problem in problems.items() if key in self.results}
        if any(self.results[key].status in ("feasible", "not_found") for key in done):
            found = [(problem, self.results[key]) for key, problem in done.items()]
            found += [(self.question.problem, result) for result in (self.base, *repeats)]
            plans = [plan for problem, result in found for plan in placed_plan(problem, result)]
            for key, problem in done.items():
                # A simulation is too slow to try them on every variant.
                if problem.confidence is None or key == UNCHANGED:
                    self.results[key] = best_of(problem, self.results[key], plans, self.seed)

    def explanation(self) -> Explanation:
        base, unchanged = self.base, self.results.get(UNCHANGED, self.base)
        is_beaten = unchanged.ok and not (base.ok and _total(base) <= _total(unchanged) * SAME)
        others = [
            result
            for key, result in self.results.items()
            if result.ok and self._restricts(key) and self._keeps_decisions(result)
        ]
        found = alternatives(self.question, base, unchanged if is_beaten else None, others)
        return Explanation(
            base=Outcome.of(base),
            replanned=Outcome.of(unchanged),
            adits=tuple(self._adits()),
            sensitivities=tuple(
                Sensitivity(input=key[0], change=key[1], **self._outcomes(("input", key)))
                for key in self.inputs
                if ("input", key) in self.results
            ),
            alternatives=tuple(
                replace(one, within_noise=self._is_noise(one.outcome))
                if one.kind in ("fewer_adits", "other_adits")
                else one
                for one in found
            ),
            scenarios=tuple(
                ScenarioOutcome(name=name, settings=keys, **self._outcomes(("scenario", name)))
                for name, keys in self.question.project.config.scenarios.items()
                if ("scenario", name) in self.results
            ),
            proven=all(r.status in ("optimal", "infeasible") for r in self.results.values())
            and UNCHANGED in self.results,
            noise=self.noise,
            stopped=INTERRUPTED if self.interrupted else None,
            notes=tuple(self._notes()),
            project_settings=dict(self.question.project.changes),
            result=base,
        )

    def _restricts(self, key: Hashable) -> bool:
        return key == FEWER_ADITS or (isinstance(key, tuple) and key[0] == "adit")

    def _keeps_decisions(self, result: Result) -> bool:
        config, used = self.question.project.config, variants.adits_used(self.question, result)
        return set(config.required) <= {*used} and not set(config.ruled_out) & {*used}

    def _outcomes(self, key: Hashable) -> dict[str, Any]:
        replanned = Outcome.of(self.results[key])
        noise = self._is_noise(replanned)
        return {
            "held": self._held(self.variants[key]),
            "replanned": replanned,
            "within_noise": noise,
        }

    def _held(self, variant: Variant) -> Outcome:
        if variant is None or not self.base.faces:
            return NO_PLAN
        try:
            placed = place(variant.tunnel, self.base.faces)
        except InputError:
            return NO_PLAN  # A scenario's tables lack one of the plan's modes.
        if placed.outside:
            return NO_PLAN
        return Outcome.of(verdict(replace(variant, tunnel=placed.tunnel), placed.plan, self.seed))

    def _is_noise(self, outcome: Outcome) -> bool:
        unchanged = self.results.get(UNCHANGED, self.base)
        if not (self.noise and outcome.cost and unchanged.ok):
            return False
        return abs(outcome.cost - _total(unchanged)) <= self.noise

    def _adits(self) -> Iterator[AditEffect]:
        for name in variants.adit_names(self.question):
            if result := self.results.get(("adit", name)):
                nearest = result.nearest.duration_days if result.nearest else None
                shortest = result.shortest_off_grid_days or result.shortest_days or nearest
                yield AditEffect(
                    name=name,
                    used=name in self.used,
                    otherwise=Outcome.of(result),
                    verdict=self._verdict(name, result),
                    shortest_days=None if result.ok else shortest,
                )

    def _verdict(self, name: str, otherwise: Result) -> Verdict:
        used, unchanged = name in self.used, self.results.get(UNCHANGED, self.base)
        if used and self.variants["adit", name] is None:
            return "begun"
        if not otherwise.ok:
            if otherwise.status != "infeasible" or not (unchanged.ok or self.base.ok):
                return "unknown"
            if (
                days := otherwise.shortest_off_grid_days
            ) and days <= self.question.problem.goal.last_day:
                return "essential_on_grid"
            return "essential" if used else "unusable"
        reference = unchanged if unchanged.ok else self.base
        if not reference.ok:
            return "better_otherwise"
        extra = _total(otherwise) - _total(reference)
        margin = self.noise + _total(reference) * SAME_OBJECTIVE
        beats_base = not self.base.ok or _total(otherwise) < _total(self.base) - margin
        # Below the reference only where the project itself requires the adit or rules it out.
        if extra < -margin or (beats_base and _total(otherwise) <= _total(reference) * SAME):
            return "better_otherwise"
        if self._is_noise(Outcome.of(otherwise)):
            return "within_noise"
        if extra < CLOSE_CALL * _total(reference):
            return "close_call"
        return "worthwhile" if used else "not_worthwhile"

    def _notes(self) -> Iterator[str]:
        yield from self.question.notes
        for name, one in self.scenarios.items():
            factors = {q.project.config.rate_factor for q in (one, self.question)}
            if one.problem.tunnel.has_learned and len(factors) > 1:
                yield _(
                    "Scenario '{name}' learns its paces again, which undoes most of its "
                    "rate_factor. The sensitivity to all rates keeps the paces.",
                    name=name,
                )
        if self.interrupted:
            yield _("Interrupted: the variants that were not yet planned are left out.")
        if self.question.solver.refine or any(s.solver.refine for s in self.scenarios.values()):
            yield _("The variants are planned on the unit grid: refine is not applied to them.")


def _total(result: Result) -> float:
    return result.cost.total if result.cost else float("inf")
