// Step 4: other deadlines, adits and crews, tried beside a kept plan. The project stays as it is.

import * as answer from "./answer.js";
import { curveChart } from "./charts.js";
import { comparison } from "./compare.js";
import { h } from "./dom.js";
import { act, actOnPlan, checked, go, inputDigests, session } from "./session.js";
import { amounts, valuesIn } from "./settings.js";
import {
  ask,
  button,
  card,
  distinctName,
  empty,
  field,
  input,
  notice,
  problemList,
  select,
  tick,
  waiting,
} from "./widgets.js";
import { _, figure, keyLabel, listed } from "./words.js";

const BEYOND_THE_CURVE = ["deadline_days", "risk.confidence", "solver.refine"];
const CONFIDENCES = [0.5, 0.8, 0.9, 0.95, 0.99];
// What has been asked but not yet answered, or was refused.
let asked = null;
let [reference, traced, sliding] = [null, "", null];

function refusalOf() {
  const { refusal } = session.project;
  return asked?.refusal ?? (refusal?.target === "plan:trial" ? refusal : null);
}

function whatIf() {
  const isOpen = session.unsaved || answer.isWorkingOn("plan:trial") || refusalOf();
  if (!isOpen) asked = null;
  return asked?.keys ?? answer.planOf("trial")?.what_if ?? {};
}

const valueOf = (key) => (key in whatIf() ? whatIf()[key] : session.project.keys[key]);

// The same for a value as it is typed and as it is saved, and for every way of giving none.
function spelt(value) {
  if (value == null || typeof value !== "object") return String(value ?? "");
  const items = Array.isArray(value)
    ? value
    : Object.entries(value).filter(([, one]) => one !== "");
  return items.toSorted().join();
}

function suppose(changes) {
  const { tunnel } = checked();
  const own = { ...session.project.keys, deadline_days: tunnel.deadline_days };
  const differs = ([key, value]) => spelt(value) !== spelt(own[key]);
  const keys = Object.fromEntries(Object.entries({ ...whatIf(), ...changes }).filter(differs));
  // In a project's keys 0 lifts the limit, which is not what whoever types it here means.
  if (Object.values(keys.crews ?? {}).some((crews) => /^0+$/.test(crews) && crews !== 0)) {
    const problems = [
      { key: "crews", text: _("A mode needs at least one crew. Give 1 or more."), choices: [] },
    ];
    asked = { project: session.id, keys, refusal: { problems } };
    return session.redraw();
  }
  act(tunnel.has_begun && session.project.followed ? "replan" : "solve", { what_if: keys });
  asked = { project: session.id, keys };
}

export function whatIfScreen() {
  const check = checked();
  if (asked?.project !== session.id) asked = null;
  if (!check) return waiting();
  if (!check.tunnel)
    return card(
      _("Settle these first"),
      notice("bad", problemList((check.refused ?? check).problems)),
    );
  const plans = answer.keptPlans().filter((plan) => plan.figures.cost != null);
  const against =
    plans.find((plan) => plan.id === reference) ??
    plans.find((plan) => plan.id === session.project.followed);
  return h(
    "div.columns.what-if",
    {},
    controls(check.tunnel, against),
    h("div", {}, outcome(plans, against)),
  );
}

function outcome(plans, against) {
  const [trial, refusal] = [answer.planOf("trial"), refusalOf()];
  const isWorking = Boolean(asked && session.unsaved) || answer.isWorkingOn("plan:trial");
  if (refusal) {
    return card(
      _("This what-if was refused"),
      notice("bad", problemList(refusal.problems.map((one) => ({ ...one, key: null })))),
    );
  }
  if (!trial && !against) {
    return card(
      null,
      isWorking
        ? waiting()
        : empty(
            _("Change anything on the left to see the plan that follows."),
            button("try", _("Solve as it is"), () => suppose({}), { look: "primary" }),
          ),
    );
  }
  const keep = (what, title, text, yes) => async () => {
    const name = await ask({
      title,
      text,
      name: distinctName(listed(answer.supposed(trial.what_if)) || _("What-if")),
      yes,
    });
    const made = name && (await actOnPlan(what, "trial", { name }));
    if (made) go("plans", made.plan);
  };
  const off = !trial || isWorking || trial.figures.cost == null;
  const choose = (id) => ((reference = id), session.redraw());
  const adopting = _(
    "Its deadline, adits and other changes become the project's own, and it is kept as a plan.",
  );
  return [
    h(
      "section.card.bar",
      {},
      h(
        "div.row",
        {},
        against && [
          h("label", { for: "against" }, _("Set against")),
          select(
            "against",
            plans.map((plan) => [plan.id, plan.name]),
            against.id,
            choose,
          ),
        ],
        !trial &&
          h("span.muted", {}, _("Change anything on the left to see the plan that follows.")),
      ),
      button("keep", _("Keep as a plan"), keep("rename", _("Name the plan"), null, _("Keep")), {
        off,
      }),
      button("adopt", _("Adopt"), keep("adopt", _("Adopt this what-if"), adopting, _("Adopt")), {
        off,
        title: adopting,
      }),
    ),
    trial && !isWorking && answer.staleNotice(trial),
    comparison([against, trial].filter(Boolean), { isOld: isWorking }),
  ];
}

function controls(tunnel, against) {
  const [{ keys }, refusal] = [session.project, refusalOf()];
  const problem = (key) => refusal?.problems.some((one) => one.key === key) && _("Refused");
  const box = (key, placeholder) =>
    field(
      keyLabel(key),
      input(`if-${key}`, valueOf(key), (text) => suppose({ [key]: text }), { placeholder }),
      { problem: problem(key) },
    );
  const deadline = "deadline_days" in whatIf() ? whatIf().deadline_days : tunnel.deadline_days;
  const reset = async () => {
    asked = null;
    await act(session.project.refusal ? "dismiss" : "give_up");
    if (answer.planOf("trial")) actOnPlan("remove", "trial");
  };
  const noLimit = Object.fromEntries(
    Object.entries(tunnel.crews).map(([mode, crews]) => [mode, crews ?? _("no limit")]),
  );
  const confidence = valueOf("risk.confidence") ?? "";
  const shares = [...new Set([...CONFIDENCES, confidence])].filter(Boolean).sort();
  const sure = [
    ["", _("Nominal rates")],
    ...shares.map((share) => [String(share), answer.describe("risk.confidence", share)]),
  ];
  const adits = valuesIn("adits", "name");
  return h(
    "section.card.controls",
    {},
    h(
      "div.bar",
      {},
      h("h2", {}, _("What if…")),
      button("reset", _("Start again"), reset, {
        look: "quiet",
        off: !answer.planOf("trial") && !asked,
      }),
    ),
    field(
      keyLabel("deadline_days"),
      input("if-deadline", sliding ?? deadline, (text) => suppose({ deadline_days: text }), {
        placeholder: _("none"),
      }),
      { problem: problem("deadline_days"), look: "inline" },
    ),
    curve(tunnel, Number(deadline), against),
    adits.length > 0 &&
      h(
        "fieldset",
        {},
        h("legend", {}, _("Adits")),
        h("div.chips", {}, adits.map(aditChip)),
        h(
          "small",
          {},
          _("Click to rule one out, and again to require it. Bold ones are in the plan."),
        ),
      ),
    h(
      "fieldset",
      { class: problem("crews") && "refused" },
      h("legend", {}, keyLabel("crews")),
      amounts(
        "if-crews",
        valueOf("crews") ?? {},
        Object.keys(tunnel.crews),
        (crews) => suppose({ crews }),
        noLimit,
      ),
      h("small", { class: problem("crews") && "bad" }, problem("crews")),
    ),
    h("div.pair", {}, box("max_adits", keys.max_adits ?? 5), box("rate_factor", 1)),
    tunnel.is_uncertain &&
      field(
        keyLabel("risk.confidence"),
        select("if-confidence", sure, String(confidence), (text) =>
          suppose({ "risk.confidence": text && Number(text) }),
        ),
        { look: "inline" },
      ),
    tick("if-refine", keyLabel("solver.refine"), valueOf("solver.refine") ?? true, (on) =>
      suppose({ "solver.refine": on && !("solver.refine" in keys) ? null : on }),
    ),
    adits.length > 0 &&
      h(
        "details",
        {},
        h("summary", {}, keyLabel("delay_days")),
        amounts("if-delay", valueOf("delay_days") ?? {}, adits, (delays) =>
          suppose({ delay_days: delays }),
        ),
      ),
  );
}

function aditChip(name, at) {
  const [out, required] = ["ruled_out", "required"].map((key) => valueOf(key) ?? []);
  const state = out.includes(name) ? "out" : required.includes(name) ? "required" : "free";
  const having = (names, has) => [...names.filter((one) => one !== name), ...(has ? [name] : [])];
  const next = () =>
    suppose({
      ruled_out: having(out, state === "free"),
      required: having(required, state === "out"),
    });
  const plan = answer.planOf("trial") ?? answer.planOf(session.project.followed);
  const isUsed = plan?.figures.adits.includes(name);
  const title = { out: _("Ruled out"), required: _("Required"), free: _("Allowed") }[state];
  const label = [{ out: "✕ ", required: "✓ " }[state], name, h("span.unseen", {}, title)];
  return button(`adit-${at}`, label, next, {
    look: `small chip ${state} ${isUsed ? "used" : ""}`,
    title,
  });
}

function curve(tunnel, deadline, against) {
  const { curve: kept, is_tracing: isTracing } = session.project;
  const essential = (keys) =>
    Object.entries(keys)
      .filter(([key]) => !BEYOND_THE_CURVE.includes(key))
      .sort();
  const trial = answer.planOf("trial");
  const wanted = essential(
    trial?.what_if ?? (tunnel.has_begun && session.project.followed ? { learn: true } : {}),
  );
  const request = JSON.stringify([session.id, session.project.followed, wanted, inputDigests()]);
  if (!kept || !answer.isSame(essential(kept.what_if), wanted)) {
    const isDue = request !== traced;
    if (isDue && !session.unsaved && !session.project.jobs.length) {
      traced = request;
      act("curve", { what_if: Object.fromEntries(wanted) });
    }
    return h(
      "div.curve-wait",
      {},
      isDue || isTracing || session.unsaved
        ? _("Tracing the time-cost curve…")
        : _("No time-cost curve was found."),
    );
  }
  traced = "";
  if (!kept.points.length) return h("div.curve-wait", {}, _("No time-cost curve was found."));
  const own = tunnel.deadline_days;
  const ends = [kept.points[0][0], kept.points.at(-1)[0], own ?? kept.points[0][0]];
  const [min, max] = [Math.ceil(Math.min(...ends)), Math.ceil(Math.max(...ends))];
  // The project's own deadline draws the slider to it, so that it can be found again.
  const snapped = (day) =>
    own && Math.abs(day - own) < (max - min) / 100 ? own : Math.max(min, Math.round(day));
  const point = (plan, look) =>
    plan?.figures.cost != null &&
    !plan.changes.length && [plan.figures.days, plan.figures.cost, look, answer.nameOf(plan)];
  const slider = h("input", {
    id: "slider",
    type: "range",
    min,
    max,
    value: String(sliding ?? (deadline || max)),
    "aria-label": keyLabel("deadline_days"),
    oninput: ({ target }) => ((sliding = Number(target.value)), session.redraw()),
    onchange: ({ target }) => {
      sliding = null;
      suppose({
        deadline_days: target.matches(":focus-visible")
          ? Number(target.value)
          : snapped(Number(target.value)),
      });
    },
  });
  return [
    curveChart(
      kept.points,
      [point(against, "other"), point(trial, "point")].filter(Boolean),
      sliding ?? deadline,
      (day) => suppose({ deadline_days: snapped(day) }),
    ),
    h("div.slider", {}, h("small", {}, figure(min)), slider, h("small", {}, figure(max))),
    h(
      "small",
      {},
      kept.complete
        ? _("Least cost for each deadline, on the grid and at nominal rates.")
        : _("Least cost found for each deadline, on the grid and at nominal rates."),
    ),
  ];
}
