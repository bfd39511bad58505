// Step 1: the tunnel as the tables describe it, and every key of the project.

import { diagram } from "./diagram.js";
import { h } from "./dom.js";
import { addFiles } from "./import.js";
import { solveButton } from "./plans.js";
import { address, checked, session } from "./session.js";
import { keyField } from "./settings.js";
import { card, notice, picker, problemList, waiting } from "./widgets.js";
import { _, schema } from "./words.js";

const MAIN = [
  "name",
  "currency",
  "start_date",
  "deadline_days",
  "deadline_date",
  "indirect_cost_per_day",
  "max_adits",
  "max_drive_m",
  "finishing_days",
];

const groups = () => [
  [_("Portals"), /^portals\./],
  [_("Twin tubes"), /^tube/],
  [_("Decisions and assumptions"), /^(ruled_out|required|crews|rate_factor|delay_days|scenarios)$/],
  [_("Uncertainty and progress"), /^(risk\.|as_of|learn)/],
  [_("Chainages and units"), /^(start_chainage|station_length|other_lines|days_per_month)$/],
  [_("The search"), /^(solver|terms|unit_length_m)/],
  [_("Other settings"), /./],
];

export function projectScreen(wantedKey) {
  const check = checked();
  const problems = check?.problems ?? [];
  const control = (key) => keyField(key, problems.find((problem) => problem.key === key)?.text);
  let rest = Object.keys({ ...schema.keys, ...session.project.keys }).filter(
    (key) => !MAIN.includes(key) && (key in session.project.keys || !key.startsWith("confirmed.")),
  );
  const group = ([title, pattern]) => {
    const keys = rest.filter((key) => pattern.test(key));
    rest = rest.filter((key) => !keys.includes(key));
    const given = keys.filter((key) => key in session.project.keys).length;
    const open = keys.some(
      (key) => key === wantedKey || problems.some((problem) => problem.key === key),
    );
    const summary = h(
      "summary",
      {},
      title,
      given > 0 && h("small", {}, _("{count} set", { count: given })),
    );
    // Once open it stays so, or mending a key would hide it.
    if (open) opened.add(pattern.source);
    const attributes = { key: pattern.source, open: opened.has(pattern.source) };
    return (
      keys.length > 0 &&
      h("details.card", attributes, summary, h("div.settings", {}, keys.map(control)))
    );
  };
  return [
    check ? verdict(check) : waiting(),
    card(_("Settings"), h("div.settings", {}, MAIN.map(control))),
    groups().map(group),
    session.project.comment &&
      card(_("About the data"), h("p.comment", {}, session.project.comment)),
  ];
}

const opened = new Set();

function verdict(check) {
  const { parts } = session.project;
  const needed = schema.tables.filter((table) => table.is_needed);
  const lacking = needed.filter((table) => !parts[`table:${table.name}`]);
  const problems = (check.refused ?? check).problems.filter(
    (one) => !lacking.some((table) => table.name === one.table),
  );
  if (check.tunnel) {
    const hasDeadline = check.tunnel.deadline_days != null;
    return h(
      "section.card",
      { class: check.isOld && "old" },
      h(
        "div.bar",
        {},
        h("h2.good", { id: "verdict" }, _("No problems found")),
        !hasDeadline &&
          h("span.muted", {}, _("There is no deadline, so the cheapest plan may take any time.")),
        solveButton(),
      ),
      diagram("tunnel", check.tunnel.scene, { height: 190 }),
      check.warnings.length > 0 && notice("note", problemList(check.warnings)),
    );
  }
  const step = (table) => {
    const link = h("a", { href: address("tables", table.name) }, table.label);
    return h("li", { class: !lacking.includes(table) && "done" }, link, h("small", {}, table.help));
  };
  return card(
    lacking.length
      ? _("Describe the tunnel")
      : _("Problems to settle before solving: {count}", { count: check.count }),
    lacking.length > 0 && [
      h(
        "p",
        {},
        _(
          "A plan needs these three tables. Type them, paste them from Excel, or import your files. Adits and the rest can follow.",
        ),
      ),
      h("ol.steps", {}, needed.map(step)),
      h("div.row", {}, picker("import", _("Import files…"), addFiles)),
    ],
    problems.length > 0 && notice(lacking.length ? "note" : "bad", problemList(problems)),
  );
}
