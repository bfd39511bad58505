"""A result's tables, the same on a terminal, on the page and in the workbook."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from tunnelopt.common.notation import plain
from tunnelopt.model.risk import Risk
from tunnelopt.project.results import Result
from tunnelopt.report.voice import Voice, figure
from tunnelopt.report.waits import NO_DAYS, chain, wait_in_words


@dataclass(frozen=True)
class Table:
    title: str
    header: list[str]
    rows: list[list[object]]

    @classmethod
    def of(cls, title: str, records: Iterable[Mapping[str, object]]) -> "Table":
        """Columns that hold nothing, such as dates with no start date, are left out."""
        records = list(records)
        every = records[0] if records else ()
        header = [key for key in every if any(r[key] not in (None, "") for r in records)]
        cells = [["" if r[key] is None else r[key] for key in header] for r in records]
        return cls(title, header, cells)

    def is_numeric(self, column: int) -> bool:
        return any(isinstance(row[column], int | float) for row in self.rows)


def days(value: float) -> float:
    return figure(value, ",.1f")


def stretch(say: Voice, from_m: float, to_m: float) -> dict[str, object]:
    return {say("from"): say.place(from_m), say("to"): say.place(to_m)}


def direction(say: Voice, forward: bool) -> str:
    return say("forward" if forward else "backward")


def timing(say: Voice, start_day: float, finish_day: float) -> dict[str, object]:
    return {
        say("start_day"): days(start_day),
        say("start_date"): say.date(start_day),
        say("finish_day"): days(finish_day),
        say("finish_date"): say.date(finish_day),
    }


def standing(say: Voice, result: Result, *, nearest: bool = False) -> list[str]:
    """What can be claimed for a plan, in sentences."""
    grid = plain(say.tunnel.unit_length_m)
    sentences = [say("nearest" if nearest else result.status, grid=grid), *result.broken_rules]
    if result.status == "feasible" and result.gap is None:
        sentences.append(say("no_proof"))
    elif result.status == "feasible" and result.gap == 0:
        sentences.append(say("equals_optimum", grid=grid))
    elif result.status == "feasible" and result.gap:
        gap = f"{result.gap:.2%}" if result.gap >= 1e-4 else f"{result.gap:.6%}"
        key = "above_optimum" if result.bound_is_optimum else "above_bound"
        sentences.append(say(key, gap=gap, grid=grid))
    if result.grid_cost and result.cost:
        saved = result.grid_cost - result.cost.total
        key = "grid_cost" if saved >= 0.5 else "grid_cost_alone"
        costs = {"cost": say.money(result.grid_cost), "saved": say.money(saved)}
        sentences.append(say(key, grid=grid, share=f"{saved / result.grid_cost:.2%}", **costs))
    if result.risk:
        sentences += chance_on_time(say, result.risk)
    if nominal := result.nominal:
        cost = say.money(nominal.cost)
        sentences.append(say("nominal", days=days(nominal.duration_days), cost=cost))
    return sentences


def chance_on_time(say: Voice, risk: Risk) -> list[str]:
    if risk.on_time_probability is None:
        return []
    chance, error = f"{risk.on_time_probability:.2%}", f"{risk.standard_error:.2%}"
    deadline = plain(risk.deadline_days or 0)
    return [say("chance", days=deadline, chance=chance, error=error, samples=f"{risk.samples:,}")]


def headline(say: Voice, result: Result) -> list[tuple[str, str]]:
    assert result.cost
    assert result.duration_days is not None
    passages = sum(len(pilot.passages) for pilot in result.pilots)
    confidence = result.risk.confidence if result.risk and result.nominal else None
    duration = say("days", days=days(result.duration_days))
    if finish := say.date(result.duration_days):
        duration += f" ({finish})"
    return [
        (say(f"mean_{say.cost_key}" if confidence else say.cost_key), say.money(result.cost.total)),
        (
            say("duration_at", share=f"{100 * confidence:g}%") if confidence else say("duration"),
            duration,
        ),
        (say("further_adits" if say.tunnel.works.begun else "adits"), str(len(result.adits))),
        *([(say("passages"), str(passages))] if passages else []),
        (say("faces"), str(len(result.faces))),
    ]


def faces_table(say: Voice, result: Result) -> Table:
    moves = any(face.crew_from is not None for face in result.faces)
    return Table.of(
        say("faces"),
        (
            {
                say("face"): number,
                say("access"): say.access(face.access, face.from_m),
                **stretch(say, face.from_m, face.to_m),
                say("direction"): direction(say, face.to_m > face.from_m),
                say("length_m"): figure(face.length_m),
                say("mode"): face.mode,
                say("crew"): face.crew if moves else None,
                say("not_before_day"): face.not_before_day and days(face.not_before_day),
                **timing(say, face.start_day, face.finish_day),
                say("float_days"): days(face.float_days),
                say("waits_for"): None if face.waits_for == "access" else wait_in_words(say, face),
            }
            for number, face in enumerate(result.faces, start=1)
        ),
    )


def adits_table(say: Voice, result: Result) -> Table:
    return Table.of(
        say("adits"),
        (
            {
                say("name"): adit.name,
                say("kind"): adit.kind,
                say("chainage"): say.place(adit.at_m),
                say("ready_day"): days(adit.ready_days),
                say("ready_date"): say.date(adit.ready_days),
                say("faces"): adit.faces,
                say.priced("cost"): figure(adit.cost),
            }
            for adit in result.adits
        ),
    )


def pilots_table(say: Voice, result: Result) -> Table:
    return Table.of(
        say("pilots"),
        (
            {
                say("name"): pilot.name,
                **stretch(say, pilot.from_m, pilot.to_m),
                say("length_m"): figure(abs(pilot.to_m - pilot.from_m)),
                **timing(say, pilot.start_day, pilot.finish_day),
                say("passages"): say("and").join(str(say.place(at)) for at in pilot.passages),
                say.priced("cost"): figure(pilot.cost),
            }
            for pilot in result.pilots
        ),
    )


def chain_table(say: Voice, result: Result) -> Table:
    records, day = [], say.tunnel.works.status_day
    for step, until in chain(say, result.faces):
        if until > day + NO_DAYS:
            took = {say("step_days"): days(until - day)}
            records.append({say("step"): step, **timing(say, day, until), **took})
            day = until
    return Table.of(say("chain"), records)


def cost_table(say: Voice, result: Result) -> Table:
    cost = result.cost
    assert cost
    keys = ("labour", "equipment", "material", "mobilisation")
    parts = [(say(key), getattr(cost, key)) for key in keys]
    access = say("access_and_pilot_cost" if result.pilots else "access_cost")
    parts += [(access, cost.access), (say("indirect"), cost.indirect)]
    if result.risk and result.nominal:
        parts.append((say("hazards"), result.risk.mean_hazard_cost))
    parts += [*result.extra_costs.items(), (say("total"), cost.total)]
    return Table(
        say("cost_by_part"),
        [say("part"), say.priced("cost"), say("share")],
        [[name, figure(part), figure(part / (cost.total or 1), ".1%")] for name, part in parts],
    )


def frontier_table(say: Voice, plans: Sequence[Result]) -> Table:
    """Shortest first. Each row is set against the next, which is longer and cheaper."""
    points = [(p.duration_days or 0.0, p.cost.total if p.cost else 0.0) for p in plans]
    records = []
    for index, (duration, cost) in enumerate(points):
        longer, cheaper = points[min(index + 1, len(points) - 1)]
        saved = longer - duration
        records.append(
            {
                say("duration_days"): figure(duration, ",.2f"),
                say("finish_date"): say.date(duration),
                say.priced(say.cost_key): figure(cost),
                say("adits"): len(plans[index].adits),
                say("faces"): len(plans[index].faces),
                say("days_saved"): figure(saved, ",.2f") if saved else None,
                say("per_day_saved"): figure((cost - cheaper) / saved) if saved else None,
            }
        )
    return Table.of(say("curve"), records)


def risk_tables(say: Voice, risk: Risk) -> list[Table]:
    spread = Table(
        say("risk"),
        [say("item"), say("mean"), "P50", "P80", "P95"],
        [
            [say("duration_days"), *map(days, vars(risk.duration_days).values())],
            [say.priced(say.cost_key), *map(figure, vars(risk.cost).values())],
        ],
    )
    faces = (
        {
            say("face"): number,
            say("access"): say.access(face.access, face.from_m),
            **stretch(say, face.from_m, face.to_m),
            say("critical"): figure(face.critical_share, ".1%"),
        }
        for number, face in enumerate(risk.faces, start=1)
    )
    meetings = (
        {
            say("planned"): say.place(meeting.planned_m),
            "P5": say.place(round(meeting.p5_m)),
            "P50": say.place(round(meeting.p50_m)),
            "P95": say.place(round(meeting.p95_m)),
        }
        for meeting in risk.breakthroughs
    )
    drivers = (
        {
            say("kind"): say(driver.kind),
            say("name"): driver.name,
            say("with_duration"): figure(driver.duration_correlation, ".2f"),
            say("with_cost"): figure(driver.cost_correlation, ".2f"),
        }
        for driver in risk.drivers
    )
    tables = [
        spread,
        Table.of(say("critical_share"), faces),
        Table.of(say("breakthroughs"), meetings),
        Table.of(say("drivers"), drivers),
    ]
    return [table for table in tables if table.rows]
