// Step 3: the named plans, one of them in full, why it is as it is, and its faces to edit.

import * as answer from "./answer.js";
import { tornado } from "./charts.js";
import { h } from "./dom.js";
import {
  act,
  actOnPlan,
  address,
  checked,
  go,
  rowsOf,
  saveRows,
  session,
  view,
} from "./session.js";
import { grid } from "./tables.js";
import {
  ask,
  button,
  card,
  distinctName,
  empty,
  folded,
  freeName,
  lines,
  notice,
  problemList,
  reportTable,
  tick,
  waiting,
} from "./widgets.js";
import { _, dayOrDate, days, moment, rough } from "./words.js";

const MOST_COMPARED = 3;
let ticked = [];
let movesTogether = true;

export function solveButton() {
  const { tunnel } = checked() ?? {};
  const isReplan = tunnel?.has_begun && session.project.followed;
  const solve = async () => {
    const name = freeName((number) => _("Plan {number}", { number }));
    const made = await act(isReplan ? "replan" : "solve", { name });
    if (made) go("plans", made.plan);
  };
  const off = session.project.jobs.some((job) => ["solve", "replan"].includes(job.kind));
  return button("solve", isReplan ? _("Re-plan") : _("Solve"), solve, { look: "primary", off });
}

async function typeFaces(name, rows, like) {
  const made = await act("faces", { name: distinctName(name), rows, like });
  if (!made) return;
  go("plans", made.plan, "faces");
  if (rows.length) actOnPlan("price", made.plan);
}

export function plansScreen(id, tab = "") {
  const plans = answer.keptPlans();
  const isComing = id && !answer.planOf(id) && answer.isWorkingOn(`plan:${id}`);
  const plan = isComing ? null : (answer.planOf(id) ?? plans.at(-1));
  const own = button("type-plan", _("Type a plan"), () => typeFaces(_("My plan"), [], null));
  if (!plans.length && !isComing) {
    return card(
      null,
      empty(
        _("There is no plan yet. Solve for the cheapest one, or type your own to have it priced."),
        solveButton(),
        own,
      ),
    );
  }
  ticked = ticked.filter(answer.planOf);
  const compare = () => go("compare", ticked.join(","));
  return h(
    "div.columns.plans",
    {},
    h(
      "section.card.list",
      {},
      h("div.row", {}, solveButton(), own),
      plans.map((one) => listing(one, one === plan)),
      plans.length > 1 && [
        button("compare", _("Compare"), compare, { off: ticked.length < 2 }),
        h("small", {}, _("Tick two or three plans.")),
      ],
    ),
    h("div", {}, plan ? detail(plan, tab) : card(null, waiting())),
  );
}

function listing(plan, isCurrent) {
  const toggle = (on) => {
    ticked = [...ticked.filter((id) => id !== plan.id), ...(on ? [plan.id] : [])].slice(
      -MOST_COMPARED,
    );
    session.redraw();
  };
  const { days: duration, cost, as_of_day: since } = plan.figures;
  const label = h("span.unseen", {}, _("Compare {name}", { name: plan.name }));
  return h(
    "div.plan",
    { key: plan.id, "aria-current": isCurrent && "true" },
    tick(`tick-${plan.id}`, label, ticked.includes(plan.id), toggle),
    h(
      "a",
      { href: address("plans", plan.id) },
      h("strong", {}, plan.name),
      cost != null &&
        h(
          "small",
          {},
          `${days(duration)} · ${since == null ? rough(cost) : _("{cost} to go", { cost: rough(cost) })}`,
        ),
      h("span", {}, answer.badges(plan)),
    ),
  );
}

function detail(plan, tab) {
  const shown = answer.ownView(plan);
  const { baseline, followed, keys, parts } = session.project;
  const hasFaces = plan.figures.cost != null;
  const rename = async () => {
    const name = await ask({ title: _("Rename the plan"), name: plan.name, yes: _("Rename") });
    if (name) actOnPlan("rename", plan.id, { name });
  };
  const makeBaseline = async () => {
    const text = _("Lag will be measured against this plan from now on.");
    if (
      !parts["table:progress"] ||
      (await ask({ title: _("Change the contract baseline?"), text, yes: _("Change it") }))
    )
      actOnPlan("baseline", plan.id);
  };
  const remove = async () => {
    const title = _("Remove the contract baseline?");
    const text = _("Until you choose another, the next plan that is made takes its place.");
    if (plan.id !== baseline || (await ask({ title, text, yes: _("Remove"), look: "danger" })))
      actOnPlan("remove", plan.id);
  };
  // The faces of a solved plan, and those of the baseline, are edited in a copy.
  const isOwn = plan.kind === "edited" && (plan.id !== baseline || tab === "faces" || !hasFaces);
  const edit = () =>
    isOwn
      ? go("plans", plan.id, "faces")
      : typeFaces(_("{name}, edited", { name: plan.name }), shown.faces, plan.id);
  const why = () => {
    if (!plan.explanation && !answer.isWorkingOn(`explanation:${plan.id}`))
      actOnPlan("explain", plan.id);
    go("plans", plan.id, "why");
  };
  const tabButton = (name, label, onclick, off) =>
    button(`tab-${name || "plan"}`, label, onclick, {
      look: name === tab ? "tab current" : "tab",
      off,
    });
  const facts = [
    ...answer.supposed(plan.what_if),
    plan.figures.as_of_day != null &&
      _("As of {date}", { date: dayOrDate(keys.start_date, plan.figures.as_of_day) }),
    _("Made {time}", { time: moment(plan.made) }),
  ];
  const look = "quiet";
  const content = { why: explanation, faces: plan.kind === "edited" && faces }[tab] || overview;
  const [top, rest] = content(plan, shown);
  return [
    h(
      "section.card",
      { key: plan.id },
      h(
        "div.bar",
        {},
        h("h2", { id: "plan-name" }, plan.name, h("small", {}, facts.filter(Boolean).join(" · "))),
        hasFaces &&
          plan.id !== baseline &&
          button("make-baseline", _("Make it the baseline"), makeBaseline, { look }),
        hasFaces &&
          plan.id !== followed &&
          button("follow", _("Follow it"), () => actOnPlan("follow", plan.id), {
            look,
            title: _("Forecasts and re-plans will start from this plan."),
          }),
        button("rename", _("Rename"), rename, { look }),
        button("remove", _("Remove"), remove, { look }),
      ),
      h(
        "div.tabs",
        {},
        tabButton("", _("The plan"), () => go("plans", plan.id)),
        tabButton("why", _("Why this plan"), why, !hasFaces),
        tabButton(
          "faces",
          isOwn ? _("Edit faces") : _("Edit a copy"),
          edit,
          !isOwn && !shown?.faces,
        ),
        hasFaces && answer.planDownloads(plan),
      ),
      top,
    ),
    rest,
  ];
}

const dimmed = (plan, shown, ...content) =>
  h(
    "div",
    { id: "answer-shown", class: (shown.isOld || answer.isWorkingOn(`plan:${plan.id}`)) && "old" },
    content,
  );

function overview(plan, shown) {
  if (!shown) return [[answer.staleNotice(plan), plan.result && waiting()]];
  const top = dimmed(
    plan,
    shown,
    answer.objections(plan, shown),
    answer.summary("plan-diagram", shown),
  );
  return [[answer.staleNotice(plan), top], answer.details(shown)];
}

function explanation(plan) {
  const found = plan.explanation && view("explanation", { part: plan.id, on: plan.explanation });
  const again = button("explain", _("Work it out"), () => actOnPlan("explain", plan.id), {
    look: "primary",
  });
  const isComing =
    plan.explanation || answer.isWorkingOn(`explanation:${plan.id}`) || session.unsaved;
  if (!found)
    return [
      [
        answer.staleNotice(plan),
        isComing
          ? waiting()
          : empty(
              _("See what each adit is worth, what the plan is sensitive to, and what came close."),
              again,
            ),
      ],
    ];
  if (found.refused) return [notice("bad", problemList(found.refused.problems), again)];
  const keep = (one, at) =>
    button(`alternative-${at}`, one.name, () => typeFaces(one.name, one.faces, plan.id), {
      look: "small",
    });
  return [
    [
      answer.staleNotice(plan),
      h("div", { id: "reasons" }, lines(found.sentences)),
      folded(_("Notes"), found.notes),
      answer.downloads("explanation", plan.id, [["report.html", _("Report with these reasons")]]),
    ],
    [
      found.bars.length > 0 &&
        card(_("If an input is wrong and the plan is held"), tornado(found.bars)),
      found.tables.map(reportTable),
      found.alternatives.length > 0 &&
        card(_("Keep an alternative as a plan"), h("div.row", {}, found.alternatives.map(keep))),
    ],
  ];
}

let lastPriced = "";

function faces(plan, shown) {
  const part = `faces:${plan.id}`;
  const before = rowsOf(part);
  // Typed faces are priced as they change, by an edit or by Undo.
  const due = plan.changes.includes(part) && session.project.parts[part] + plan.faces;
  if (due && due !== lastPriced && session.project.parts[part] && !session.unsaved) {
    lastPriced = due;
    if (!answer.isWorkingOn(`plan:${plan.id}`) || plan.result) actOnPlan("price", plan.id);
  }
  const marks = (shown?.problems ?? [])
    .filter((one) => one.table === "plan")
    .map((one) => ({ ...one, kind: "bad" }));
  const save = (rows) => saveRows(part, movesTogether ? withBreakthroughs(before, rows) : rows);
  const isPricing = answer.isWorkingOn(`plan:${plan.id}`) || session.unsaved;
  const label = _("Move the ends of two faces that meet together");
  const toggle = (on) => ((movesTogether = on), session.redraw());
  const typed = [
    grid("plan", part, marks, { save }),
    tick("together", label, movesTogether, toggle),
  ];
  const priced = [
    before?.length > 0 && !isPricing && answer.staleNotice(plan),
    shown &&
      dimmed(
        plan,
        shown,
        answer.objections(plan, shown),
        answer.summary("plan-diagram", shown, { height: 380 }),
      ),
  ];
  return [h("div.columns.faces", {}, h("div", {}, typed), h("div", {}, priced))];
}

function withBreakthroughs(before, rows) {
  const changed = rows.filter((row, at) => row.to_m !== before[at]?.to_m);
  if (rows.length !== before.length || changed.length !== 1 || !changed[0].to_m) return rows;
  const old = before[rows.indexOf(changed[0])];
  return rows.map((row) =>
    old.to_m && row.to_m === old.to_m && row.tube === old.tube
      ? { ...row, to_m: changed[0].to_m }
      : row,
  );
}
