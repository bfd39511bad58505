// Pieces that several steps show.

import { act, go, recall, remember, said, state, upload } from "./desk.js";
import { button, h } from "./dom.js";
import { figure, own, say } from "./words.js";

export function notice(kind, title, lines, ...more) {
  return h(
    `div.notice.${kind}`,
    { role: kind === "bad" ? "alert" : null },
    h(
      "div",
      {},
      title && h("strong", {}, title),
      lines.length > 0 &&
        h(
          "ul",
          {},
          lines.map((line) => h("li", {}, line)),
        ),
    ),
    more,
  );
}

export function refusal(title) {
  const { about, problems } = state.refusal;
  return notice(
    about === "stop" ? "note" : "bad",
    title,
    problems.map(own),
    about !== "server" && button("dismiss", say("dismiss"), () => act("dismiss"), { quiet: true }),
  );
}

// A text box whose text outlives a redraw, for as long as the value that it began from stands.
export function typed(id, value, attributes = {}) {
  const [from, text] = recall(`typed/${id}`, []);
  const input = h("input", { id, autocomplete: "off", maxlength: 200, ...attributes });
  input.value = from === String(value ?? "") ? text : (value ?? "");
  input.addEventListener("input", () =>
    remember(`typed/${id}`, [String(value ?? ""), input.value]),
  );
  return input;
}

export const forget = (id) => remember(`typed/${id}`, []);

export function folded(id, summary, ...children) {
  const ontoggle = (event) => remember(`open/${id}`, event.target.open);
  return h(
    "details",
    { open: recall(`open/${id}`, false), ontoggle },
    h("summary", { id }, summary),
    children,
  );
}

export function filePicker(id, label, purpose, primary = false) {
  const input = h("input", {
    id: `${id}-input`,
    type: "file",
    hidden: true,
    multiple: purpose !== "progress",
    "aria-label": label,
    accept: ".xlsx,.xlsm,.xls,.ods,.csv,.tsv,.txt,.toml,.zip",
    onchange: () => upload([...input.files], purpose),
  });
  return [button(id, label, () => input.click(), { primary }), input];
}

export function headline(answer) {
  const entry = ([name, value]) => {
    const [, days, date] = /^(.*) \((\d{4}-\d\d-\d\d)\)$/.exec(value) ?? [null, value];
    return h("div", {}, h("dt", {}, name), h("dd", {}, days, date && h("small", {}, date)));
  };
  return h("dl.headline", {}, said(answer).headline.map(entry));
}

export function standing(answer) {
  const sentences = [answer.was_stopped && say("was_stopped"), ...said(answer).standing].filter(
    Boolean,
  );
  return [
    answer.ok
      ? h("p.standing", {}, sentences.join(" "))
      : notice("bad", sentences[0], sentences.slice(1)),
    answer.warnings.length > 0 && notice("note", null, answer.warnings.map(own)),
  ];
}

export function notes(id, answer) {
  const lines = answer.notes.map((note) => h("li", {}, own(note)));
  return lines.length > 0 && folded(id, say("notes"), h("ul", {}, lines));
}

export function solve() {
  act("solve");
  go("plan");
}

export function noPlan(plan) {
  const days = Math.ceil(plan.shortest_days ?? 0);
  const relax = () => act("what_if", { settings: { deadline_days: days } });
  return notice(
    "bad",
    say("no_plan"),
    plan.reason ? [own(plan.reason)] : [],
    days > (state.project.tunnel?.deadline_days ?? Infinity) &&
      button("relax", say("try_days", { days: figure(days) }), relax),
  );
}

export function outdated() {
  return (
    state.plan &&
    !state.plan.is_current &&
    !state.job &&
    notice(
      "note",
      say("outdated"),
      [],
      button("solve-again", say("solve_again"), () => act("solve")),
    )
  );
}

export function empty(sentence, ...more) {
  return h("div.card.empty", {}, h("p", {}, sentence), more);
}

export function notYet() {
  return state.job
    ? empty(say("wait_for_plan"))
    : empty(say("no_plan_yet"), button("solve", say("solve"), solve, { primary: true }));
}

// Money compares only between plans that count it from the same day.
export function difference() {
  const { plan, baseline } = state;
  if (!(plan?.faces && baseline)) return null;
  if (state.plan_is_baseline) return h("p.difference", { id: "difference" }, say("is_baseline"));
  const days = plan.days - baseline.days,
    money = plan.cost - baseline.cost;
  const cost = `${figure(Math.abs(money))} ${state.project.tunnel?.currency ?? ""}`.trim();
  const tone = (change, least) =>
    Math.abs(change) < least ? "same" : change < 0 ? "better" : "worse";
  const when = { same: "same_day", better: "sooner", worse: "later" }[tone(days, 0.05)];
  const price = { same: "same_cost", better: "cheaper", worse: "dearer" }[tone(money, 0.5)];
  const share = figure(Math.abs((100 * money) / (baseline.cost || 1)), 1);
  return h(
    "p.difference",
    { id: "difference" },
    say("against_baseline"),
    h(`strong.${tone(days, 0.05)}`, {}, say(when, { days: figure(Math.abs(days), 1) })),
    plan.as_of_day === baseline.as_of_day
      ? h(`strong.${tone(money, 0.5)}`, {}, say(price, { cost, share }))
      : h("span", {}, say("costs_apart")),
    plan.is_mean !== baseline.is_mean && h("span", {}, say("one_is_mean")),
  );
}

export function suppositions(answer) {
  const {
    deadline_days: days,
    "risk.confidence": share,
    ruled_out: adits,
    crews,
  } = answer.what_ifs;
  return [
    days !== undefined && (days === null ? say("no_deadline") : say("with_deadline", { days })),
    share !== undefined &&
      (share === null ? say("nominal") : say("with_confidence", { share: percent(share) })),
    adits?.length > 0 && say("without", { names: adits.join(", ") }),
    ...Object.entries(crews ?? {}).map(([mode, count]) =>
      say("with_crews", { mode, count: count || say("no_limit") }),
    ),
  ]
    .filter(Boolean)
    .join(" · ");
}

export const percent = (share) => `${+(100 * share).toFixed(4)}%`;
