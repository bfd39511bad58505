// Step 2: the one copy of each table.

import { h } from "./dom.js";
import "./grid.js";
import { addFiles } from "./import.js";
import { address, checked, rowsOf, saveRows, session } from "./session.js";
import { valuesIn } from "./settings.js";
import { badge, notice, picker, problemList, waiting } from "./widgets.js";
import { _, schema, tableOf } from "./words.js";

const ORDER = ["ground", "rates", "modes", "adits", "calendar", "follow_on", "progress"];
const rank = (table) => (ORDER.includes(table.name) ? ORDER.indexOf(table.name) : ORDER.length);

export const marksIn = (check, name) =>
  [
    ...(check?.problems ?? []).map((one) => ({ ...one, kind: "bad" })),
    ...(check?.warnings ?? []).map((one) => ({ ...one, kind: "doubt" })),
  ].filter((one) => one.table === name);

function suggestions({ name }) {
  const accesses = () => [
    _("entrance"),
    _("exit"),
    ...valuesIn("adits", "name"),
    ...valuesIn("pilots", "name"),
  ];
  const known = {
    mode: () => [...valuesIn("modes", "mode"), ...valuesIn("rates", "mode")],
    grade: () => [...valuesIn("ground", "grade"), ...valuesIn("rates", "grade")],
    tube: () => session.project.keys.tubes ?? [],
    face: accesses,
    access: accesses,
  };
  return [...new Set(known[name]?.() ?? [])];
}

/** The grid of the table `name`, whose rows are the project's `part`. */
export function grid(name, part, marks, { wanted, save = (rows) => saveRows(part, rows) } = {}) {
  const [table, rows] = [tableOf(name), rowsOf(part)];
  if (!rows) return waiting();
  const used = new Set(rows.flatMap(Object.keys));
  const isShown = (column) =>
    used.has(column.name) ||
    (column.name === "tube" ? session.project.keys.tubes : column.is_usual !== false);
  const props = {
    rows,
    columns: table.columns.filter(
      (one) => isShown(one) && (name !== "plan" || one.name !== "remarks"),
    ),
    marks,
    wanted,
    save,
    label: table.label,
    suggest: suggestions,
    importText: (text) => addFiles([new File([text], `${_("pasted")}.tsv`)], name),
  };
  return h("table-grid", { id: `grid-${name}`, key: part, props });
}

export function tablesScreen(name = "ground", row = "") {
  const [check, table] = [checked(), tableOf(name) ?? tableOf("ground")];
  const link = (one) => {
    const count = rowsOf(`table:${one.name}`)?.length;
    const marks = marksIn(check, one.name);
    const faults = marks.filter((mark) => mark.kind === "bad").length;
    const attributes = {
      id: `table-${one.name}`,
      href: address("tables", one.name),
      "aria-current": one === table && "true",
    };
    const figure =
      faults && count
        ? badge("bad", faults)
        : marks.length && count
          ? badge("stale", marks.length)
          : h("small", {}, count || (one.is_needed ? _("needed") : ""));
    return h(
      "a",
      { ...attributes, class: !count && !one.is_needed && "muted" },
      h("span", {}, one.label),
      figure,
    );
  };
  const own = schema.tables.filter((one) => one.name !== "plan").sort((a, b) => rank(a) - rank(b));
  const part = `table:${table.name}`;
  const marks = session.project.parts[part] ? marksIn(check, table.name) : [];
  const kinds = ["bad", "doubt"].map((kind) => marks.filter((mark) => mark.kind === kind));
  return h(
    "div.columns.tables",
    {},
    h("nav.card.list", { "aria-label": _("Tables") }, own.map(link)),
    h(
      "section.card",
      {},
      h(
        "div.bar",
        {},
        h("h2", {}, table.label, h("small", {}, table.help)),
        picker("import", _("Import files…"), (files) =>
          addFiles(
            files,
            files.length === 1 && !/\.(zip|toml)$/i.test(files[0].name) && table.name,
          ),
        ),
      ),
      grid(table.name, part, marks, { wanted: row === "" ? null : Number(row) }),
      !marks.length &&
        h(
          "p.muted.hint",
          {},
          _(
            "Type into a cell, or paste from Excel, with or without the headers. Figures are in metres, days and single units of money.",
          ),
        ),
      kinds.map((ones, at) => ones.length > 0 && notice(at ? "note" : "bad", problemList(ones))),
    ),
  );
}
