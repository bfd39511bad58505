// One plan as it is shown on any screen: what it supposes, its figures, and why it may not do.

import { diagram } from "./diagram.js";
import { h } from "./dom.js";
import { act, actOnPlan, go, inputDigests, session, view } from "./session.js";
import {
  badge,
  button,
  distinctName,
  downloadButton,
  folded,
  headline,
  lines,
  notice,
  outOfDate,
  problemList,
  reportTable,
} from "./widgets.js";
import { _, days, figure, keyLabel, listed } from "./words.js";

export const planOf = (id) => session.project.plans.find((plan) => plan.id === id);
export const keptPlans = () => session.project.plans.filter((plan) => plan.id !== "trial");
export const nameOf = (plan) => plan.name || _("This what-if");
export const isWorkingOn = (target) => session.project.jobs.some((job) => job.target === target);
export const money = (amount) => `${figure(amount)} ${session.project.keys.currency ?? ""}`.trim();

export const ownView = (plan, slot) =>
  plan.result &&
  view("plan", {
    part: plan.id,
    on: [plan.result, plan.inputs, session.project.parts[`plan:${plan.id}`]],
    slot,
  });

export const alikeView = (plan, basis, slot) =>
  plan.result &&
  view("alike", {
    part: plan.id,
    basis,
    on: [
      session.project.parts[`plan:${plan.id}`],
      inputDigests(),
      planOf(session.project.followed)?.result,
    ],
    slot,
  });

export function describe(key, value) {
  const pairs = () => listed(Object.entries(value ?? {}).map((pair) => pair.join(" ")));
  if (key === "deadline_days")
    return value
      ? _("Deadline {days}", { days: typeof value === "number" ? days(value) : value })
      : _("No deadline");
  if (key === "risk.confidence")
    return value
      ? _("{share}% confidence", { share: +(100 * value).toFixed(2) })
      : _("Nominal rates");
  if (key === "learn") return value ? _("At the learned paces") : _("At the planned rates");
  if (key === "solver.refine") return value ? _("Refined off the grid") : _("On the grid");
  const text = Array.isArray(value)
    ? listed(value)
    : typeof value === "object"
      ? pairs()
      : String(value);
  return _("{name}: {value}", { name: keyLabel(key), value: text || _("none") });
}

export const isSame = (one, other) => JSON.stringify(one ?? null) === JSON.stringify(other ?? null);

/** What a plan supposes that the project does not. */
export const supposed = (whatIf) =>
  Object.entries(whatIf)
    .filter(([key, value]) => !isSame(value, session.project.keys[key]))
    .map(([key, value]) => describe(key, value));

export function badges(plan) {
  const { baseline, followed } = session.project;
  return [
    plan.id === baseline && badge("role", _("Baseline")),
    plan.id === followed && followed !== baseline && badge("role", _("Followed")),
    plan.changes.length > 0 && badge("stale", _("Out of date")),
    plan.result &&
      !plan.figures.ok &&
      badge("bad", plan.figures.cost == null ? _("No plan") : _("Breaks a limit")),
  ];
}

export async function update(plan, what = "update") {
  const answer = await actOnPlan(what, plan.id, {
    name: distinctName(_("{name}, priced again", { name: plan.name })),
  });
  if (answer && answer.plan !== plan.id) go("plans", answer.plan);
}

export function staleNotice(plan) {
  const { baseline, followed } = session.project;
  const off = isWorkingOn(`plan:${plan.id}`);
  const keepsFaces = plan.kind === "edited" || [baseline, followed].includes(plan.id);
  const title = keepsFaces
    ? _("Prices the same faces on today's inputs.")
    : _("Solves again on today's inputs.");
  return outOfDate(
    plan.changes,
    button("update", _("Bring up to date"), () => update(plan), { look: "primary", off, title }),
    !keepsFaces &&
      plan.figures.cost != null &&
      button("reprice", _("Only price these faces again"), () => update(plan, "price"), { off }),
  );
}

export function difference(from, to) {
  const [later, dearer] = [to.days - from.days, to.cost - from.cost];
  const share = figure(Math.abs((100 * dearer) / (from.cost || 1)), 1);
  const time = { days: days(Math.abs(later)) };
  const cost = { cost: money(Math.abs(dearer)), share };
  return [
    Math.abs(later) < 0.05
      ? h("strong", {}, _("The same duration"))
      : h(
          "strong",
          { class: later < 0 ? "better" : "worse" },
          later < 0 ? _("{days} sooner", time) : _("{days} later", time),
        ),
    Math.abs(dearer) < 0.5
      ? h("strong", {}, _("The same cost"))
      : h(
          "strong",
          { class: dearer < 0 ? "better" : "worse" },
          dearer < 0 ? _("{cost} less ({share}%)", cost) : _("{cost} more ({share}%)", cost),
        ),
  ];
}

/** Why a plan will not do, and what would. */
export function objections(plan, shown) {
  const tryIt = (keys) => async () => {
    const merged = Object.entries(keys).map(([key, value]) => {
      const own = plan.what_if[key] ?? session.project.keys[key];
      return [key, value?.constructor === Object ? { ...own, ...value } : value];
    });
    await act(plan.kind === "replanned" ? "replan" : "solve", {
      what_if: { ...plan.what_if, ...Object.fromEntries(merged) },
    });
    go("what-if");
  };
  const remedy = (keys, at) => {
    const change = listed(Object.entries(keys).map((pair) => describe(...pair)));
    return button(`remedy-${at}`, _("Try: {change}", { change }), tryIt(keys), { look: "small" });
  };
  const out = plan.what_if.ruled_out ?? session.project.keys.ruled_out;
  const problems = (shown.refused ?? shown).problems;
  return [
    problems.length > 0 &&
      notice("bad", [
        problemList(problems),
        !shown.scene &&
          out?.length > 0 &&
          h(
            "p",
            {},
            _("These adits are ruled out, and could help: {names}.", { names: listed(out) }),
          ),
        shown.remedies?.length > 0 && h("div.row", {}, shown.remedies.map(remedy)),
      ]),
    shown.was_stopped && notice("note", _("Stopped early: this is the best plan found by then.")),
    shown.warnings?.length > 0 && notice("note", lines(shown.warnings)),
  ];
}

export function summary(id, shown, options) {
  return (
    shown.scene && [
      headline(shown.headline),
      shown.gain.length > 0 && h("p.gain", {}, shown.gain.join(" ")),
      diagram(id, shown.scene, options),
    ]
  );
}

export function details(shown) {
  return (
    shown.scene && [
      h("section.card", {}, h("p", {}, shown.sentences.join(" ")), folded(_("Notes"), shown.notes)),
      [...shown.changes, ...shown.tables, ...shown.costs].map(reportTable),
    ]
  );
}

export function downloads(kind, part, files) {
  const one = ([file, label]) =>
    downloadButton(
      `get-${kind}-${file.replace(".", "-")}`,
      label,
      `projects/${session.id}/${kind}/${part}/${file}`,
      "small",
    );
  return h("div.row.downloads", {}, h("span.muted", {}, _("Download")), files.map(one));
}

export const planDownloads = (plan) =>
  downloads("plan", plan.id, [
    ["report.html", _("Report")],
    ["plan.xlsx", _("Workbook")],
    ["plan.xml", "MS Project"],
    ["diagram.pdf", _("Diagram (PDF)")],
    ["diagram.png", "PNG"],
    ["diagram.dxf", "DXF"],
    ["tasks.csv", _("Tasks (CSV)")],
  ]);
