// Step 3: other deadlines, adits, crews and confidences, beside a baseline.

import { act, recall, remember, said, state } from "./desk.js";
import { button, field, h, select } from "./dom.js";
import {
  difference,
  forget,
  headline,
  noPlan,
  notYet,
  outdated,
  percent,
  standing,
  suppositions,
  typed,
} from "./parts.js";
import { curve, diagram } from "./plots.js";
import { dateOf, figure, say } from "./words.js";

const CONFIDENCES = [0.5, 0.8, 0.9, 0.95, 0.99];
const SETTLE_MS = 120;
let timer, asked;

export function whatIfStep() {
  const { tunnel } = state.project;
  if (!state.curve && !state.job && asked !== curveKey()) {
    asked = curveKey();
    act("curve");
  }
  if (state.curve) asked = null;
  if (!state.job && !timer) remember("asked", {});
  const anySupposed = Object.keys(state.what_ifs).length > 0;
  return h(
    "div.columns.narrow-first",
    {},
    h(
      "section.card.controls",
      {},
      h(
        "div.bar",
        {},
        h("h2.minor", {}, say("what_if")),
        button("reset", say("reset"), () => act("reset"), { quiet: true, off: !anySupposed }),
      ),
      deadline(tunnel),
      adits(tunnel),
      crews(tunnel),
      confidence(tunnel),
    ),
    h("div", {}, outdated(), comparison(tunnel)),
  );
}

const curveKey = () =>
  JSON.stringify([state.opened, state.files, state.readings, state.what_ifs, state.project]);

// Until the server has read a change, the controls show what was asked for.
function supposed(key, otherwise) {
  const pending = recall("asked", {});
  return key in pending ? pending[key] : otherwise;
}

function suppose(key, value) {
  remember("asked", { ...recall("asked", {}), [key]: value });
  clearTimeout(timer);
  timer = setTimeout(async () => {
    const own = timer;
    await act("what_if", { settings: recall("asked", {}) });
    if (timer === own) timer = null;
  }, SETTLE_MS);
}

function deadline(tunnel) {
  const days = supposed("deadline_days", tunnel.deadline_days),
    points = state.curve?.points ?? [];
  const around = state.baseline?.days ?? state.plan?.days ?? days ?? 1000;
  const low = Math.ceil(points[0]?.[0] ?? 0.7 * around),
    high = Math.ceil(Math.max(points.at(-1)?.[0] ?? 1.3 * around, days ?? 0));
  const choose = (value) => {
    forget("deadline");
    suppose("deadline_days", value);
  };
  const box = typed("deadline", days, {
    type: "number",
    min: 1,
    step: "any",
    placeholder: say("none"),
    onchange: () => box.reportValidity() && choose(box.value === "" ? null : Number(box.value)),
  });
  const slider = h("input", {
    id: "deadline-slider",
    type: "range",
    min: low,
    max: Math.max(high, low + 1),
    value: days ?? high,
    "aria-label": say("deadline"),
    oninput: () => {
      box.value = slider.value;
    },
    onchange: () => choose(Number(slider.value)),
  });
  const mark = (one) =>
    one?.faces && !one.is_mean && one.as_of_day === tunnel.as_of_day && [one.days, one.cost];
  const caption = say(state.curve?.complete ? "curve_proven" : "curve_found", {
    currency: tunnel.currency ? ` (${tunnel.currency})` : "",
  });
  return h(
    "div.group",
    {},
    h(
      "div.row.inline",
      {},
      h("label", { for: "deadline" }, say("deadline")),
      box,
      days && h("span.muted", {}, dateOf(tunnel.start_date, days)),
    ),
    points.length > 0
      ? [
          h("small", {}, caption, tunnel.confidence && ` ${say("curve_nominal")}`),
          curve(points, {
            deadline: days,
            plan: mark(state.plan),
            baseline: mark(state.baseline),
            choose,
          }),
        ]
      : h("p.curve-wait", {}, say(state.curve ? "no_curve" : "tracing")),
    h(
      "div.row.inline.slider",
      {},
      h("small", {}, figure(low)),
      slider,
      h("small", {}, figure(high)),
    ),
  );
}

function adits(tunnel) {
  const out = supposed("ruled_out", tunnel.ruled_out),
    used = said(state.plan)?.adits ?? [];
  const names = [...new Set([...tunnel.adits, ...tunnel.ruled_out, ...out])].toSorted(
    new Intl.Collator("en", { numeric: true }).compare,
  );
  const toggle = (name, allowed) => {
    const others = supposed("ruled_out", tunnel.ruled_out).filter((one) => one !== name);
    suppose("ruled_out", allowed ? others : [...others, name]);
  };
  const box = (name, index) =>
    h(
      used.includes(name) ? "label.chip.used" : "label.chip",
      {},
      h("input", {
        id: `adit-${index}`,
        type: "checkbox",
        checked: !out.includes(name),
        disabled: tunnel.begun.includes(name),
        onchange: ({ target }) => toggle(name, target.checked),
      }),
      name,
      used.includes(name) && h("span.unseen", {}, say("in_plan")),
    );
  return (
    names.length > 0 &&
    h(
      "fieldset.group",
      {},
      h("legend", {}, say("adits_allowed"), h("small", {}, say("adits_hint"))),
      h("div.chips", {}, names.map(box)),
    )
  );
}

function crews(tunnel) {
  const own = supposed("crews", tunnel.crews);
  const box = ([mode, count], index) => {
    const input = typed(`crews-${index}`, (Object.hasOwn(own, mode) ? own[mode] : count) || null, {
      type: "number",
      min: 1,
      max: 100,
      placeholder: say("no_limit"),
      onchange: () => {
        if (!input.reportValidity()) return;
        forget(input.id);
        suppose("crews", { ...supposed("crews", tunnel.crews), [mode]: Number(input.value) });
      },
    });
    return field(mode, input);
  };
  return h(
    "fieldset.group",
    {},
    h("legend", {}, say("crews")),
    h("div.crews", {}, tunnel.modes.map(box)),
  );
}

function confidence(tunnel) {
  const chosen = supposed("risk.confidence", tunnel.confidence);
  const shares = [...new Set([...CONFIDENCES, chosen ?? 0.5])].toSorted();
  const list = select(
    {
      id: "confidence",
      disabled: !tunnel.is_uncertain,
      onchange: () => suppose("risk.confidence", list.value ? Number(list.value) : null),
    },
    [["", say("nominal")], ...shares.map((share) => [String(share), percent(share)])],
    String(chosen ?? ""),
  );
  return h(
    "div.group",
    {},
    h("div.row.inline", {}, h("label", { for: "confidence" }, say("confidence")), list),
    !tunnel.is_uncertain && h("small", {}, say("nothing_uncertain")),
  );
}

function comparison({ start_date: startDate }) {
  const { plan, baseline } = state;
  if (!plan) return notYet();
  const keep =
    plan.faces &&
    !state.plan_is_baseline &&
    button("keep", say(baseline ? "keep_instead" : "keep"), () => act("keep"), {
      primary: !baseline,
    });
  if (!baseline || state.plan_is_baseline) {
    if (!plan.faces) return noPlan(plan);
    return [
      h(
        "section.card.answer",
        {},
        h("div.bar", {}, headline(plan), keep),
        standing(plan),
        difference(),
      ),
      h(
        "div.answer",
        {},
        diagram("what-if", said(plan).diagram, {
          title: suppositions(plan) || say("diagram"),
          startDate,
        }),
      ),
    ];
  }
  const latestDay = Math.max(...[plan, baseline].map((one) => said(one)?.diagram.latest_day ?? 0));
  const side = (id, one, title, ...buttons) =>
    h(
      "div",
      {},
      h("section.card.compact", {}, h("div.bar", {}, h("h3", {}, title), buttons), headline(one)),
      diagram(id, said(one).diagram, {
        title: suppositions(one) || say(one.by === "price" ? "by_price" : "as_opened"),
        latestDay,
        size: "half",
      }),
    );
  return [
    plan.faces && h("section.card.answer", {}, difference(), !plan.ok && standing(plan)),
    h(
      "div.columns.halves",
      {},
      side(
        "baseline",
        baseline,
        say("baseline"),
        button("restore", say("restore"), () => act("restore"), { quiet: true }),
        button("forget", say("forget"), () => act("forget"), { quiet: true }),
      ),
      h(
        "div.answer",
        {},
        plan.faces ? side("what-if", plan, say("this_plan"), keep) : noPlan(plan),
      ),
    ),
    plan.ok && standing(plan),
  ];
}
