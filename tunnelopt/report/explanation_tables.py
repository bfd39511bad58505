"""An explanation's sentences and tables, the same on a terminal, on the page and in the report."""

from collections.abc import Iterator, Sequence

from tunnelopt.common.notation import plain
from tunnelopt.messages import _, joined
from tunnelopt.project.explanations import (
    CLOSE_CALL,
    AditEffect,
    Explanation,
    Outcome,
    ScenarioOutcome,
    Sensitivity,
)
from tunnelopt.report.formatting import Formatted, Formatter, Table, days, figure

VERDICTS = {
    "essential": _("essential"),
    "essential_on_grid": _("needed only on the grid"),
    "worthwhile": _("worth having"),
    "close_call": _("close call"),
    "within_noise": _("too close to tell"),
    "not_worthwhile": _("not worth having"),
    "unusable": _("no plan can use it"),
    "better_otherwise": _("better so"),
    "begun": _("begun"),
    "unknown": _("not known"),
}


def input_label(sensitivity: Sensitivity) -> str:
    """What `sensitivity` changes, as a message."""
    kind, _dot, name = sensitivity.input.partition(".")
    return {
        "rates": _("Rates in grade {name}", name=name) if name else _("All advance rates"),
        "delay_days": _("{name} ready late", name=name),
        "crews": _("Crews of {name}", name=name),
        "deadline_days": _("Deadline"),
        "crew_prices": _("Crews' prices"),
        "overhead": _("Overhead"),
    }[kind]


def change_label(sensitivity: Sensitivity) -> str:
    """By how much `sensitivity` changes its input, as a message."""
    kind = sensitivity.input.partition(".")[0]
    if kind in ("delay_days", "deadline_days"):
        return _("{change:+g} days", change=sensitivity.change)
    return format(sensitivity.change, "+g" if kind == "crews" else "+.0%")


def reference_of(explanation: Explanation) -> Outcome:
    """The outcome that every plan which is made again is set against."""
    return explanation.replanned if explanation.replanned.ok else explanation.base


def sentences(fmt: Formatter, explanation: Explanation) -> list[str]:
    """The findings of `explanation`, in the language of `fmt`, the most important first."""
    parts = (_better_plan, _adit_findings, _month_either_way, _meeting, _method)
    return fmt.texts(sentence for part in parts for sentence in part(fmt, explanation))


def tables_of(fmt: Formatter, explanation: Explanation) -> list[Table]:
    """The tables of `explanation` that have rows, in the language of `fmt`."""
    makers = (adits_table, sensitivities_table, alternatives_table, scenarios_table)
    return [table for make in makers if (table := make(fmt, explanation)).rows]


def adits_table(fmt: Formatter, explanation: Explanation) -> Table:
    """A row for each adit: what ruling it out, or putting it in, does."""
    reference = reference_of(explanation)

    def record(adit: AditEffect) -> dict[str, object]:
        cost, duration = _differences(adit.otherwise, reference)
        is_noise = adit.verdict == "within_noise"
        remark = None if adit.verdict == "begun" else _remark(adit.otherwise)
        if adit.shortest_days:
            remark = _("{text}; shortest {days} days", text=remark, days=days(adit.shortest_days))
        share = cost is not None and reference.cost and not is_noise
        return {
            _("Adit"): adit.name,
            _("If it is"): _("ruled out") if adit.used else _("put in"),
            fmt.priced(_("Change in cost")): None if is_noise else cost,
            _("Share"): figure((cost or 0) / (reference.cost or 1), "+z.2%") if share else None,
            _("Change in days"): None if is_noise else duration,
            _("Verdict"): VERDICTS[adit.verdict],
            _("Basis"): remark,
        }

    used_first = sorted(explanation.adits, key=lambda adit: not adit.used)
    return fmt.table(_("What each adit is worth"), map(record, used_first))


def sensitivities_table(fmt: Formatter, explanation: Explanation) -> Table:
    """A row for each change in an input, with the plan held and with it planned again."""
    records = (
        {_("Input"): input_label(one), _("Changed by"): change_label(one)}
        | _held_and_replanned(explanation, one)
        for one in explanation.sensitivities
    )
    return fmt.table(fmt.priced(_("Changes in cost and days if an input changes")), records)


def scenarios_table(fmt: Formatter, explanation: Explanation) -> Table:
    """A row for the base, and one for each of the project's named scenarios."""

    def record(name: str, held: Outcome, replanned: Outcome, is_noise: bool) -> dict[str, object]:
        return {
            _("Scenario"): name,
            _("Held: cost"): held.cost and figure(held.cost),
            _("Held: days"): held.duration_days and days(held.duration_days),
            _("Held plan"): _held_remark(held),
            _("Re-planned: cost"): replanned.cost and figure(replanned.cost),
            _("Re-planned: days"): replanned.duration_days and days(replanned.duration_days),
            _("Basis"): _remark(replanned, is_noise),
        }

    records = [record(s.name, s.held, s.replanned, s.within_noise) for s in explanation.scenarios]
    if records:
        records.insert(0, record(_("No change"), explanation.base, explanation.replanned, False))
    return fmt.table(fmt.priced(_("Named scenarios")), records)


def alternatives_table(fmt: Formatter, explanation: Explanation) -> Table:
    """A row for each plan that differs in kind, set against the base."""
    records = []
    for one in explanation.alternatives:
        cost, duration = _differences(one.outcome, explanation.base)
        # Moving the breakthroughs is no search, so it is neither found nor proven.
        remark = _remark(one.outcome, one.within_noise)
        records.append(
            {
                _("Plan"): one.name,
                _("Adits"): _listed(one.adits) or _("none"),
                fmt.priced(fmt.cost_name): figure(one.outcome.cost or 0),
                _("Change in cost"): None if one.within_noise else cost,
                _("Duration (days)"): days(one.outcome.duration_days or 0),
                _("Change in days"): duration,
                _("Basis"): _held_remark(one.outcome) if one.kind == "faces_meet" else remark,
            }
        )
    return fmt.table(_("Alternatives"), records)


def _held_and_replanned(
    explanation: Explanation, one: Sensitivity | ScenarioOutcome
) -> dict[str, object]:
    held = _differences(one.held, explanation.base)
    replanned = _differences(one.replanned, reference_of(explanation))
    return {
        _("Held: cost"): held[0],
        _("Held: days"): held[1],
        _("Held plan"): _held_remark(one.held),
        _("Re-planned: cost"): None if one.within_noise else replanned[0],
        _("Re-planned: days"): None if one.within_noise else replanned[1],
        _("Basis"): _remark(one.replanned, one.within_noise),
    }


def _differences(one: Outcome, other: Outcome) -> tuple[Formatted | None, Formatted | None]:
    if one.cost is None or other.cost is None:
        return None, None
    longer = (one.duration_days or 0) - (other.duration_days or 0)
    return figure(one.cost - other.cost, "+z,.0f"), figure(longer, "+z,.1f")


def _remark(outcome: Outcome, is_noise: bool = False) -> str:
    return {
        "optimal": _("proven"),
        "feasible": _("within noise") if is_noise else _("found"),
        "infeasible": _("no plan"),
        "not_found": _("none found"),
    }[outcome.status]


def _held_remark(outcome: Outcome) -> str | None:
    if outcome.ok:
        return None
    return _("cannot be built") if outcome.cost is None else _("breaks a limit")


def _listed(names: Sequence[str]) -> str:
    return joined(_(", "), names)


def _better_plan(fmt: Formatter, explanation: Explanation) -> Iterator[str]:
    base, replanned = explanation.base, explanation.replanned
    figures = {
        "cost": fmt.money(replanned.cost or 0),
        "days": str(days(replanned.duration_days or 0)),
    }
    if not any(one.kind == "best" for one in explanation.alternatives):
        if base.ok and replanned.ok and round(base.cost or 0) != round(replanned.cost or 0):
            yield _(
                "Re-planned figures are set against the best plan on the unit grid, which costs "
                "{cost} and takes {days} days.",
                **figures,
            )
        return
    if base.ok:
        saving = fmt.money((base.cost or 0) - (replanned.cost or 0))
        yield _("A better plan than this one was found: it costs {saving} less.", saving=saving)
    else:
        yield _("A plan within the limits was found.")
    yield _(
        "Re-planned figures are set against it: it costs {cost} and takes {days} days.", **figures
    )


def _adit_findings(fmt: Formatter, explanation: Explanation) -> Iterator[str]:
    def named(verdict: str) -> str:
        return _listed([adit.name for adit in explanation.adits if adit.verdict == verdict])

    if names := named("essential"):
        yield _(
            "Essential: {names}. With any one ruled out, no plan on the grid keeps the limits.",
            names=names,
        )
    if names := named("essential_on_grid"):
        yield _("Needed only on the unit grid: {names}. With refine, any one can go.", names=names)
    unknown = [a.name for a in explanation.adits if a.used and a.verdict == "unknown"]
    if unknown and explanation.base.ok:
        yield _(
            "Probably essential: {names}. With any one ruled out, the search found no plan.",
            names=_listed(unknown),
        )
    if names := named("close_call"):
        yield _(
            "Close calls: {names}. Deciding any one the other way costs under {share:.1%}.",
            names=names,
            share=CLOSE_CALL,
        )
    if names := named("better_otherwise"):
        yield _("Deciding the other way gives a better plan for: {names}.", names=names)


def _month_either_way(fmt: Formatter, explanation: Explanation) -> Iterator[str]:
    for one in (s for s in explanation.sensitivities if s.input == "deadline_days"):
        cost = _differences(one.replanned, reference_of(explanation))[0]
        span = plain(abs(one.change))
        deadline = (
            _("A deadline {days} days sooner", days=span)
            if one.change < 0
            else _("A deadline {days} days later", days=span)
        )
        if one.replanned.status == "infeasible":
            yield _("{deadline} cannot be met on the unit grid.", deadline=deadline)
        elif not one.replanned.ok:
            yield _("{deadline} was met by no plan found.", deadline=deadline)
        elif cost is None:
            yield _("{deadline} can be met.", deadline=deadline)
        elif one.within_noise and round(cost):
            yield _("{deadline} changes the cost by less than the noise.", deadline=deadline)
        elif round(cost) == 0:
            yield _("{deadline} leaves the cost as it is.", deadline=deadline)
        elif cost > 0:
            yield _("{deadline} costs {cost} more.", deadline=deadline, cost=fmt.money(cost))
        else:
            yield _("{deadline} saves {cost}.", deadline=deadline, cost=fmt.money(-cost))


def _meeting(fmt: Formatter, explanation: Explanation) -> Iterator[str]:
    for one in (a for a in explanation.alternatives if a.kind == "faces_meet"):
        cost, longer = _differences(one.outcome, explanation.base)
        if cost is not None and longer is not None and round(longer) < 0:
            yield _(
                "A face stops {idle:,.0f} days before its breakthrough. Driving the faces until "
                "they meet would end {days:,.0f} days sooner, and change the cost by {cost} "
                "({share:+.2%}).",
                idle=one.idle_days,
                days=-float(longer),
                cost=("+" if cost >= 0 else "") + fmt.money(cost),
                share=cost / (explanation.base.cost or 1),
            )


def _method(fmt: Formatter, explanation: Explanation) -> Iterator[str]:
    if explanation.proven:
        yield _(
            "Every re-planned figure is proven on the {grid} m unit grid.",
            grid=plain(fmt.tunnel.unit_length_m),
        )
        return
    yield _("A figure marked 'found' comes from a search, and is not proven to be the best.")
    if explanation.noise:
        yield _(
            "Where it could be checked, it fell short by up to {noise}. A smaller difference is "
            "noise, and is not shown.",
            noise=fmt.money(explanation.noise),
        )
