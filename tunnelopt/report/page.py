"""The HTML report: one file, with no script and nothing to fetch."""

from importlib.resources import files

from jinja2 import Environment, StrictUndefined

from tunnelopt import __version__
from tunnelopt.model.simulation import Simulation
from tunnelopt.project.reader import Project
from tunnelopt.project.results import Result
from tunnelopt.report import charts, tables
from tunnelopt.report.figures import font_face, inline_svg
from tunnelopt.report.inputs import input_tables
from tunnelopt.report.study import Study
from tunnelopt.report.voice import Voice


def report_html(say: Voice, project: Project, study: Study, diagram_svg: str) -> str:
    result, plan, scenarios = study.result, study.plan, study.scenarios
    pictures = [*_curve(say, result, study.curve)]
    if result.history and result.algorithm != "exact":
        pictures.append(inline_svg(charts.convergence(say, result)))
    risk_pictures = []
    if result.risk and scenarios:
        outcomes = Simulation(say.tunnel, plan).run(scenarios)
        costs = outcomes.cost + sum(result.extra_costs.values())
        scatter = charts.scatter(say, outcomes.duration, costs, result.deadline_days)
        risk_pictures = [inline_svg(scatter), inline_svg(charts.finishing_curve(say, result.risk))]
    source = (files("tunnelopt.report") / "report.html.j2").read_text("utf-8")
    template = Environment(autoescape=True, undefined=StrictUndefined).from_string(source)
    page = template.render(
        say=say,
        result=result,
        version=__version__,
        headline=tables.headline(say, result),
        standing=tables.standing(say, result),
        diagram=diagram_svg,
        faces=tables.faces_table(say, result),
        adits=tables.adits_table(say, result),
        cost=tables.cost_table(say, result),
        charts=pictures,
        risk_tables=tables.risk_tables(say, result.risk) if result.risk else [],
        risk_charts=risk_pictures,
        notes=[
            *result.notes,
            *(w.replace(f"{project.path.parent}/", "") for w in project.warnings),
        ],
        inputs=input_tables(say, project, result.solver),
    )
    return page.replace("</style>", font_face(page) + "</style>", 1)


def _curve(say: Voice, result: Result, points: list[charts.Point]) -> list[str]:
    if not points or result.cost is None or result.duration_days is None:
        return []
    plan = ((result.duration_days, result.cost.total), say("this_plan"))
    if nominal := result.nominal:
        plan = ((nominal.duration_days, nominal.cost), say("this_plan_nominal"))
    figure = charts.time_cost_curve(
        say, points, complete=True, deadline=result.deadline_days, plan=plan
    )
    return [inline_svg(figure)]
