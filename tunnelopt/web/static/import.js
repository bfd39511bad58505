// Files on their way in: which table each is, its doubts, and what will change.

import { h } from "./dom.js";
import { wordsOf } from "./grid.js";
import { act, actAtHome, go, inputDigests, route, session, upload, view } from "./session.js";
import { grouped } from "./settings.js";
import {
  badge,
  button,
  card,
  empty,
  field,
  folded,
  lines,
  notice,
  picker,
  select,
  table,
  tick,
  waiting,
} from "./widgets.js";
import { _, columnLabel, keyLabel, listed, schema, tableOf } from "./words.js";

let cameFrom = [];

/** `tableName` says which table a lone CSV file is. */
export async function addFiles(files, tableName) {
  if (route()[1] !== "import") cameFrom = route().slice(1, 3);
  if (!(await upload(files, false))) return;
  if (tableName && /\.(csv|tsv|txt)$/i.test(files[0].name))
    await act("settle", { uses: { [files[0].name]: tableName } });
  go("import");
}

const settle = (more) => act("settle", more);

function leave() {
  go(...(cameFrom.length ? cameFrom : ["project"]));
  cameFrom = [];
}

export function importScreen() {
  const { parts } = session.project;
  if (!parts.import)
    return empty(
      _("No files are waiting."),
      picker("import", _("Import files…"), addFiles, "primary"),
    );
  const preview = view("import", { on: [parts.import, inputDigests()] });
  if (!preview) return waiting();
  // A project that was begun for these files alone goes with them.
  const isBare = Object.keys(parts).every((part) => ["import", "source"].includes(part));
  const abandon = async () => {
    const project = session.id;
    if (!isBare || session.project.undo || session.project.redo)
      return act("forget_import").then(leave);
    location.hash = "#/";
    actAtHome("delete", { project });
  };
  const cancel = button("cancel-import", _("Cancel"), abandon);
  if (preview.refused)
    return notice("bad", lines(preview.refused.problems.map((one) => one.text)), cancel);
  const hasWork = Object.keys(parts).some((part) => part.startsWith("table:"));
  const make = async () => (await act("import", { seen: preview.digest })) && leave();
  const apart = async () => {
    const answer = await act("import_apart", { seen: preview.digest });
    if (answer) location.hash = `#/${answer.project}`;
  };
  const isAnother = hasWork && preview.is_whole;
  const label = preview.has_problems
    ? _("Import, and correct it here")
    : isAnother
      ? _("Replace this project's inputs")
      : _("Import");
  return [
    h(
      "section.card.sticky",
      {},
      h(
        "div.bar",
        {},
        h(
          "h2",
          {},
          _("Import"),
          h(
            "small",
            {},
            preview.is_ready
              ? _("Nothing changes until you import, and it can be undone.")
              : _("Settle what is marked, or mend the file and drop it here again."),
          ),
        ),
        preview.choices.length > 0 &&
          button("afresh", _("Forget my answers"), () => settle({ afresh: true }), {
            look: "quiet",
          }),
        picker("more", _("Add files…"), addFiles),
        cancel,
        button("make-import", label, make, {
          look: "primary",
          off: !preview.is_ready || preview.isOld,
        }),
      ),
    ),
    isAnother &&
      notice(
        "stale",
        _("These files are a whole project. Is it a new version of this one, or another tunnel?"),
        button("import-apart", _("Open as another project"), apart),
      ),
    preview.problems.length > 0 && notice("bad", lines(preview.problems)),
    preview.warnings.length > 0 && notice("note", lines(preview.warnings)),
    preview.unreadable.length > 0 &&
      notice(
        "note",
        _("Not used, because files of this kind cannot be read: {names}.", {
          names: listed(preview.unreadable),
        }),
      ),
    preview.emptied.length > 0 &&
      notice(
        "note",
        _("These tables will be emptied: {names}.", {
          names: listed(preview.emptied.map((name) => tableOf(name).label)),
        }),
      ),
    h(
      "div",
      { class: preview.isOld && "old" },
      preview.sources.map((one, at) => source(one, at, preview)).sort((a, b) => a.rank - b.rank),
      keysCard(preview, hasWork),
    ),
  ];
}

function keysCard(preview, hasWork) {
  const text = (value) =>
    value && typeof value === "object"
      ? listed(Array.isArray(value) ? value : Object.entries(value).map((pair) => pair.join(" ")))
      : typeof value === "boolean"
        ? value
          ? _("yes")
          : _("no")
        : (grouped(value) ?? "");
  const rows = preview.keys.map(([key, before, after]) => [
    keyLabel(key),
    ...(hasWork ? [text(before)] : []),
    text(after),
  ]);
  const label = _("Take the settings of {file}", { file: preview.project_file });
  return (
    (preview.project_file || rows.length > 0) &&
    card(
      _("Settings"),
      preview.project_file &&
        tick("takes-keys", label, preview.is_whole, (on) => settle({ takes_keys: on })),
      rows.length > 0 &&
        table([_("Setting"), ...(hasWork ? [_("Now")] : []), _("After the import")], rows),
    )
  );
}

function source(one, at, preview) {
  const uses = [["", _("Not used")], ...schema.tables.map(({ name, label }) => [name, label])];
  const mayAdd = one.table && !preview.is_whole && session.project.parts[`table:${one.table}`];
  const ways = [
    ["add", _("Add to the table")],
    ["replace", _("Replace the table")],
  ];
  const counts = one.change?.counts;
  const described = h(
    "section.card.source",
    { key: one.name, class: one.problems.length ? "faulty" : !one.table && "unused" },
    h(
      "div.bar",
      {},
      h("h2", {}, one.name),
      !one.table && badge("stale", _("Choose its table, or it is left out")),
      counts &&
        h(
          "span",
          { id: `counts-${at}` },
          _("Rows: {added} new, {removed} removed, {same} unchanged", {
            added: counts[0],
            removed: counts[1],
            same: counts[2],
          }),
        ),
      select(`use-${at}`, uses, one.table, (name) => settle({ uses: { [one.name]: name } }), {
        "aria-label": _("Table"),
      }),
      mayAdd &&
        select(
          `way-${at}`,
          ways,
          one.adds ? "add" : "replace",
          (way) => settle({ adds: { [one.table]: way === "add" } }),
          { "aria-label": _("Add or replace") },
        ),
    ),
    one.problems.map((problem, index) => doubt(problem, `doubt-${at}-${index}`)),
    one.warnings.length > 0 && notice("note", lines(one.warnings)),
    one.ignored?.length > 0 && unusedColumns(one, at),
    one.change && changedRows(one),
    one.columns &&
      folded(
        _("How the columns were read"),
        one.columns.map(
          ([header, name, unit]) =>
            `${header} → ${columnLabel(one.table, name)}${unit && ` · ${unit}`}`,
        ),
      ),
    folded(_("Notes"), one.notes),
  );
  return {
    ...described,
    rank: [!one.is_settled, one.problems.length, !one.table, one.warnings.length, true].findIndex(
      Boolean,
    ),
  };
}

function doubt({ text, choices, excerpt }, id) {
  const row = ([number, cells], index, all) =>
    h(
      "tr",
      {},
      h("th", {}, number),
      cells.map((cell, at) =>
        h("td", { class: index === all.length - 1 && at === excerpt.marked && "marked" }, cell),
      ),
    );
  return notice("bad", [
    h("p", {}, text),
    excerpt && h("div.scroll", {}, h("table.excerpt", {}, h("tbody", {}, excerpt.rows.map(row)))),
    choices.length > 0 &&
      h(
        "div.row",
        {},
        h("strong", {}, _("Which is meant?")),
        choices.map((choice, at) =>
          button(`${id}-${at}`, choice.label, () => settle({ choices: choice.keys }), {
            look: "small",
          }),
        ),
      ),
  ]);
}

function unusedColumns(one, at) {
  const options = [
    ["", _("Keep as remarks")],
    ...one.free.map((name) => [name, columnLabel(one.table, name)]),
  ];
  const choose = (header) => (name) =>
    name && settle({ choices: { [`tables.${one.table}.columns.${name}`]: header } });
  const box = (header, index) => ({
    ...field(header, select(`column-${at}-${index}`, options, "", choose(header), { key: header })),
  });
  return notice("note", [
    h("p", {}, _("These columns are not read. If one holds a figure that counts, say which.")),
    h("div.row", {}, one.ignored.map(box)),
  ]);
}

function changedRows({ table: name, change }) {
  const rows = [
    ...change.removed.map((row) => ["removed", "−", row]),
    ...change.added.map((row) => ["added", "+", row]),
  ];
  const columns = tableOf(name).columns.filter((column) =>
    rows.some(([, , row]) => row[column.name]),
  );
  const cell = (row, column) =>
    h(
      "td",
      {},
      wordsOf(column).find(([word]) => word === row[column.name])?.[1] ??
        row[column.name]?.replace(/(\.\d{4})\d+$/, "$1…"),
    );
  const line = ([look, sign, row]) =>
    h(
      "tr",
      { class: look },
      h("td", {}, sign),
      columns.map((column) => cell(row, column)),
    );
  const more = change.counts[0] + change.counts[1] - rows.length;
  return (
    rows.length > 0 && [
      h(
        "div.scroll",
        {},
        h(
          "table.changes",
          {},
          h(
            "thead",
            {},
            h(
              "tr",
              {},
              h("th"),
              columns.map((column) => h("th", {}, column.label)),
            ),
          ),
          h("tbody", {}, rows.map(line)),
        ),
      ),
      more > 0 && h("small", {}, _("And {count} more.", { count: more })),
    ]
  );
}
