"""OR-Tools' CP-SAT beside `auto`, on six cases of the suite and for the same CPU time.

The model is a path of faces along the chainage, with an optional interval for each way to start
one. Crews and the places in a pilot are cumulative resources. CP-SAT may order the faces freely,
where our rule mans each as soon as it can. So its bound holds for our problem, and every plan that
it finds is priced again by our rule.
"""

from collections import defaultdict
from math import floor, inf
from threading import Event, Thread
from time import process_time
from typing import Any

from tunnelopt import Plan, Tunnel
from tunnelopt.kit import Problem, searched

from ..suite import Record, records
from .common import print_table

CASES = ("crews-24km", "crews-70km", "pilots-18km", "pilots-60km", "mixed-32km", "mixed-75km")
CPU_SECONDS = 20.0
WORKERS = (1, 8)
"""Each gets the whole time, and the better counts. Eight bring in its neighbourhood searches."""
TICKS = 100
"""In a day. Days are rounded down, so that no plan is lost."""

Face = tuple[int, int, int]


class Model:
    """It covers what the suite has: portals, adits, pilots, limited crews and tiers of prices."""

    def __init__(self, problem: Problem) -> None:
        from ortools.sat.python import cp_model

        self._tunnel = tunnel = problem.tunnel
        self.model: Any = cp_model.CpModel()
        latest = problem.goal.last_day - tunnel.finishing_days
        self._horizon = floor(latest * TICKS)
        self.faces = {face: self.model.new_bool_var("") for face in _faces(tunnel, latest)}
        self._last = self.model.new_int_var(0, self._horizon, "")
        self._costs = [tunnel.drives.material_cost(f) * used for f, used in self.faces.items()]
        self._costs.append(tunnel.overhead(tunnel.finishing_days + self._last * (1 / TICKS)))
        self._add_path()
        self._add_crew_prices()
        self._add_schedule()
        self.model.minimize(sum(self._costs))

    def _add_path(self) -> None:
        tunnel, model = self._tunnel, self.model
        flows, sides = defaultdict(list), defaultdict(list)
        for (start, stop, _mode), used in self.faces.items():
            flows[min(start, stop)].append(used)
            flows[max(start, stop)].append(-used)
            sides[start, stop > start or tunnel.access_at(start).max_faces == 1].append(used)
        for at in range(tunnel.units + 1):
            model.add(sum(flows[at]) == (at == 0) - (at == tunnel.units))
        opened = {start: model.new_bool_var("") for start, _side in sides}
        for (start, _side), used in sides.items():
            model.add(sum(used) <= opened[start])
        accesses = {start: tunnel.access_at(start) for start in opened}
        model.add(sum(opened[at] for at in opened if accesses[at].counted) <= tunnel.max_adits)
        self._costs += [access.cost * opened[at] for at, access in accesses.items()]
        for pilot in range(len(tunnel.pilots)):
            passages = sorted((a.pilot_cost, at) for at, a in accesses.items() if a.pilot == pilot)
            paid, before = 0.0, 1
            for cost, at in passages:
                reached = model.new_bool_var("")
                model.add(opened[at] <= reached)
                model.add(reached <= before)
                self._costs.append((cost - paid) * reached)
                paid, before = cost, reached

    def _add_crew_prices(self) -> None:
        tunnel, model, most = self._tunnel, self.model, self._tunnel.most_faces
        steps = sorted({crew.min_faces for crew in tunnel.crews if crew.min_faces <= most})
        tiers = {fewest: model.new_bool_var("") for fewest in steps}
        model.add_exactly_one(tiers.values())
        count, ends = sum(self.faces.values()), zip(steps, [*steps[1:], most + 1], strict=True)
        model.add(count >= sum(fewest * tiers[fewest] for fewest in steps))
        model.add(count <= sum((beyond - 1) * tiers[fewest] for fewest, beyond in ends))
        for mode, rules in enumerate(tunnel.mode_rules):
            own = {face: used for face, used in self.faces.items() if face[2] == mode}
            room = (rules.crews or most) * self._horizon
            work = {fewest: model.new_int_var(0, room, "") for fewest in steps}
            model.add(sum(work.values()) == sum(self._work(f) * used for f, used in own.items()))
            for fewest, ticks in work.items():
                model.add(ticks <= room * tiers[fewest])
                self._costs.append(tunnel.crews_for(fewest)[mode].per_day / TICKS * ticks)
            faces, new = model.new_int_var(0, most, ""), model.new_int_var(0, most, "")
            model.add(faces == sum(own.values()))
            model.add_min_equality(new, [faces, rules.crews or most])
            mobilisation = min(tunnel.crews_for(fewest)[mode].mobilisation for fewest in steps)
            self._costs.append(mobilisation * new + rules.move_cost * (faces - new))

    def _add_schedule(self) -> None:
        tunnel, model = self._tunnel, self.model
        ways, pools = defaultdict(list), defaultdict(list)
        for face in self.faces:
            ways[face[0], face[1] > face[0], face[2]].append(face)
        for (start, forward, mode), faces in ways.items():
            rules, pilot = tunnel.mode_rules[mode], tunnel.access_at(start).pilot
            opens = floor(tunnel.drives.start(start, forward, mode).free_day * TICKS)
            used = model.new_bool_var("")
            model.add(used == sum(self.faces[face] for face in faces))
            free, finish = (model.new_int_var(opens, self._horizon, "") for _ in range(2))
            held, setup = model.new_int_var(0, self._horizon, ""), floor(rules.setup_days * TICKS)
            model.add(held == sum((setup + self._work(f)) * self.faces[f] for f in faces))
            model.add(self._last >= finish).only_enforce_if(used)
            model.add(self._last >= opens * used + held)
            model.add(finish == free + held)
            shared: list[tuple[object, int | None, int]]
            shared = [(rules.name, rules.crews, floor(rules.move_days * TICKS))]
            shared += [] if pilot is None else [(pilot, tunnel.pilots[pilot].faces_at_once, 0)]
            for name, size, move in shared:
                interval = model.new_optional_interval_var(
                    free, held + move, finish + move, used, ""
                )
                pools[name, size, move].append((interval, opens, held + move * used))
        for (_name, size, move), members in pools.items():
            if size:
                intervals, opens, days = zip(*members, strict=True)
                model.add_cumulative(intervals, [1] * len(intervals), size)
                # Implied, but it gives the linear relaxation the pool's capacity.
                any_used = model.new_bool_var("")
                model.add(sum(days) <= size * (self._horizon + move) * any_used)
                model.add(sum(days) <= size * (self._last + (move - min(opens)) * any_used))

    def _work(self, face: Face) -> int:
        return floor(self._tunnel.drives.work_days(face) * TICKS)


def _faces(tunnel: Tunnel, latest: float) -> list[Face]:
    return [
        (start, stop, mode)
        for start, access in enumerate(tunnel.accesses)
        if access
        for mode, own in enumerate(tunnel.drives.starts(start))
        for stop in range(own.first, own.last + 1)
        if stop != start and tunnel.drives.earliest_finish((start, stop, mode)) <= latest
    ]


def solved(model: Model, workers: int, cpu_seconds: float) -> tuple[list[Plan], float, float]:
    """Every plan that it finds, its own best cost, and its bound. Building the model is free."""
    from ortools.sat.python import cp_model

    solver, plans, ended = cp_model.CpSolver(), list[Plan](), Event()

    class Collector(cp_model.CpSolverSolutionCallback):  # type: ignore[misc,unused-ignore]
        def on_solution_callback(self) -> None:
            faces = [face for face, used in model.faces.items() if self.boolean_value(used)]
            plans.append(tuple(sorted(faces, key=lambda face: min(face[:2]))))

    def watch(until: float) -> None:
        while not ended.wait(0.02):
            if process_time() > until:
                solver.stop_search()

    solver.parameters.num_workers = workers
    if workers == 1:
        solver.parameters.linearization_level = 2
    Thread(target=watch, args=(process_time() + cpu_seconds,), daemon=True).start()
    try:
        solver.solve(model.model, Collector())
    finally:
        ended.set()
    return plans, solver.objective_value if plans else inf, solver.best_objective_bound


def compared(record: Record, cpu_seconds: float = CPU_SECONDS) -> dict[str, object]:
    problem = record.case.problem
    ours, model = searched(problem, "auto", cpu_seconds=cpu_seconds), Model(problem)
    runs = [solved(model, workers, cpu_seconds) for workers in WORKERS]
    scores = [ours.evaluator.peek(plan) for plans, _own, _bound in runs for plan in plans]

    def against(cost: float) -> str:
        return f"{cost / record.cost - 1:+.2%}" if 0 < cost < inf else "none"

    best = ours.evaluator.best[0]
    return {
        "Case": record.name,
        "Our plan": against(inf if best.violation else best.cost),
        "CP-SAT's plan": against(min((s.cost for s in scores if not s.violation), default=inf)),
        "In its own order": against(min(own for _plans, own, _bound in runs)),
        "Our bound": against(ours.proof.bound or 0.0),
        "CP-SAT's bound": against(max(bound for _plans, _own, bound in runs)),
    }


def main() -> None:
    known = records()
    print_table(compared(known[name]) for name in CASES)
