// Plans side by side, all priced on today's inputs, at one confidence and at the same paces.

import * as answer from "./answer.js";
import { h } from "./dom.js";
import { address, session } from "./session.js";
import { card, empty, table, waiting } from "./widgets.js";
import { _, listed } from "./words.js";

function commonBasis(plans) {
  const values = (key) =>
    plans.map((plan) => (key in plan.what_if ? plan.what_if[key] : session.project.keys[key]));
  const confidence = values("risk.confidence").findLast((one) => one) ?? null;
  return { "risk.confidence": confidence, learn: values("learn").some(Boolean) || null };
}

export function comparison(plans, { height = 340, isOld = false } = {}) {
  const basis = commonBasis(plans);
  const views = plans.map((plan, at) => answer.alikeView(plan, basis, `compared-${at}-${plan.id}`));
  const lastDay = Math.max(...views.map((shown) => shown?.scene?.last_day ?? 0));
  const terms = Object.entries(basis)
    .filter(([, value]) => value)
    .map((pair) => answer.describe(...pair));
  const column = (plan, at) => {
    const [shown, first] = [views[at], views[0]];
    const own = Object.fromEntries(Object.entries(plan.what_if).filter(([key]) => !(key in basis)));
    const name =
      plan.id === "trial"
        ? answer.nameOf(plan)
        : h("a", { href: address("plans", plan.id) }, plan.name);
    const roles = answer.badges({ ...plan, changes: [], result: shown, figures: shown });
    const against =
      at > 0 && shown?.scene && first?.scene
        ? answer.difference(first, shown)
        : h("span.muted", {}, at || plans.length < 2 ? "" : _("The others are set against this."));
    return h(
      "section.card.compared",
      {
        key: plan.id,
        id: `compared-${at}`,
        class: (shown?.isOld || (isOld && at === plans.length - 1)) && "old",
      },
      h("h2", {}, name, roles, h("small", {}, answer.supposed(own).join(" · "))),
      plans.length > 1 && h("div.difference", {}, against),
      shown
        ? [
            answer.summary(`diagram-${at}`, { ...shown, gain: [] }, { height, lastDay }),
            answer.objections(plan, shown),
            plan.changes.length > 0 &&
              shown.scene &&
              h("p.muted", {}, _("Made on earlier inputs. Its faces are priced here on today's.")),
          ]
        : waiting(),
    );
  };
  return [
    h("div.columns.even", {}, plans.map(column)),
    plans.length > 1 &&
      h(
        "p.muted.basis",
        { id: "basis" },
        [_("Like for like: all are priced on today's inputs."), terms.join(" · ")].join(" "),
      ),
    plans.length > 1 && views.every((shown) => shown?.scene) && costs(plans, views),
  ];
}

function costs(plans, views) {
  const tables = views.map((shown) => shown.costs[0]);
  const items = [
    ...new Set(tables.flatMap((one) => one.rows.slice(0, -1).map((row) => row[0]))),
    tables[0].rows.at(-1)[0],
  ];
  const rows = items.map((item) => [
    item,
    ...tables.map((one) => one.rows.find((row) => row[0] === item)?.[1] ?? ""),
  ]);
  rows.push([_("Adits used"), ...views.map((shown) => listed(shown.adits))]);
  return card(
    tables[0].title,
    table(["", ...plans.map(answer.nameOf)], rows, [false, ...plans.map(() => true)]),
  );
}

export function compareScreen(ids = "") {
  const plans = ids
    .split(",")
    .map(answer.planOf)
    .filter((plan) => plan?.result)
    .slice(0, 3);
  const back = h("a", { href: address("plans") }, _("Back to the plans"));
  if (plans.length < 2) return empty(_("Tick two or three plans."), back);
  const isBaseline = (plan) => Number(plan.id === session.project.baseline);
  return [
    h("p.back", {}, back),
    comparison(
      plans.sort((a, b) => isBaseline(b) - isBaseline(a)),
      { height: 380 },
    ),
  ];
}
