// Step 2: the plan, its diagram and its costs.

import { act, go, said, state } from "./desk.js";
import { button, h, reportTable } from "./dom.js";
import { headline, noPlan, notes, notYet, outdated, standing, suppositions } from "./parts.js";
import { diagram } from "./plots.js";
import { say } from "./words.js";

export function planStep() {
  const { plan } = state,
    startDate = state.project.tunnel.start_date;
  if (!plan) return notYet();
  const next = button("to-what-if", say("to_what_if"), () => go("what_if"), { primary: true });
  if (!plan.faces) return [outdated(), noPlan(plan), h("div.row", {}, next)];
  const shown = said(plan),
    origin = [plan.by !== "solve" && say(`by_${plan.by}`), suppositions(plan)].filter(Boolean);
  return [
    outdated(),
    h(
      "section.card.answer",
      {},
      h(
        "div.bar",
        {},
        headline(plan),
        (plan.by !== "solve" || plan.was_stopped) &&
          button("solve", say("solve_again"), () => act("solve")),
        next,
      ),
      standing(plan),
      origin.length > 0 && h("p.muted", {}, origin.join(" · ")),
    ),
    h(
      "div.columns.wide-first.answer",
      {},
      diagram("diagram", shown.diagram, { title: say("diagram"), startDate }),
      shown.cost.map(reportTable),
    ),
    shown.tables.map(reportTable),
    notes("plan-notes", plan),
  ];
}
