// Step 1: opening a project, and seeing how it was read.

import { act, go, recall, remember, state } from "./desk.js";
import { button, field, grid, h, select } from "./dom.js";
import { empty, filePicker, folded, forget, notice, solve, typed } from "./parts.js";
import { problem } from "./problems.js";
import { welcome } from "./welcome.js";
import { figure, own, say, sayOr } from "./words.js";

const KINDS = { name: "text", currency: "text", start_date: "date" };

export function projectStep() {
  if (!state.files) return welcome();
  const { project } = state;
  if (!project) return empty(say(state.job ? "doing_read" : "not_read"), !state.job && closer());
  return h(
    "div.columns.wide-first",
    {},
    h(
      "div",
      {},
      verdict(project),
      project.problems.map(problem),
      warnings(project),
      readings(project),
    ),
    h(
      "div",
      {},
      project.is_loose && tablesCard(project),
      settingsCard(project),
      filesCard(project),
    ),
  );
}

function verdict({ tunnel, problem_count: count, problems, settings }) {
  if (!tunnel) {
    const shown =
      count > problems.length ? ` ${say("first_shown", { count: problems.length })}` : "";
    return notice("bad", say(count === 1 ? "one_problem" : "problems", { count }) + shown, [
      say("how_to_mend"),
    ]);
  }
  const [from, to] = tunnel.ends;
  const next = state.plan?.is_current
    ? button("see-plan", say("see_plan"), () => go("plan"), { primary: true })
    : button("solve", say("solve"), solve, { primary: true });
  return h(
    "section.card.verdict",
    {},
    h(
      "div",
      {},
      h("h2", {}, settings.name || say("your_project")),
      h(
        "p",
        {},
        h("span.good", {}, say("no_problems")),
        " ",
        say("extent", { length: figure(tunnel.length_m), from, to, adits: tunnel.adits.length }),
        tunnel.deadline_days == null && ` ${say("no_deadline_help")}`,
      ),
    ),
    next,
  );
}

const warnings = (project) =>
  project.warnings.length > 0 && notice("note", say("warnings"), project.warnings.map(own));
const tableName = (table) => sayOr(`table_${table}`, table);

function readings(project) {
  const card = (one) =>
    h(
      "section.card.reading",
      {},
      h(
        "h3",
        {},
        tableName(one.table),
        h("small", {}, say("rows_of", { where: own(one.where), rows: figure(one.rows) })),
      ),
      grid(
        [say("your_header"), say("read_as"), say("unit")],
        [
          ...one.columns.map(([header, name, unit]) => [
            header,
            sayOr(`column_${one.table}_${name}`, sayOr(`column_${name}`, name)),
            own(unit),
          ]),
          ...one.ignored.map((header) => [header, h("span.muted", {}, say("not_used")), ""]),
        ],
      ),
      one.notes.length > 0 &&
        folded(
          `notes-${one.table}`,
          say("notes"),
          h(
            "ul",
            {},
            one.notes.map((note) => h("li", {}, own(note))),
          ),
        ),
    );
  return (
    project.readings.length > 0 && [
      h("h2.minor", {}, say("how_read")),
      h("div.readings", {}, project.readings.map(card)),
    ]
  );
}

function settingsCard({ settings }) {
  const inputs = Object.keys(KINDS)
    .concat(
      Object.keys(settings)
        .filter((key) => !KINDS[key])
        .toSorted(),
    )
    .map((key) => [
      key,
      typed(`set-${key}`, settings[key], {
        type: KINDS[key] ?? "number",
        step: key === "max_adits" ? 1 : "any",
        min: KINDS[key] ? null : 0,
      }),
    ]);
  const apply = (key, input) => {
    if (!input.reportValidity() || input.value === settings[key]) return;
    const value = input.value === "" ? null : KINDS[key] ? input.value : Number(input.value);
    act("set", { settings: { [key]: value } });
  };
  // A date counts as changed at each digit of its year.
  for (const [key, input] of inputs)
    input.addEventListener(
      key === "start_date" ? "blur" : "change",
      () => input.isConnected && apply(key, input),
    );
  for (const [key, input] of inputs) if (input.value === settings[key]) forget(input.id);
  return h(
    "section.card",
    {},
    h("h3", {}, say("settings")),
    h(
      "div.settings",
      {},
      inputs.map(([key, input]) => field(say(`key_${key}`), input)),
    ),
  );
}

function tablesCard({ tables, sources, needed }) {
  const options = [
    ["", say("none")],
    ...sources.map((one, at) => [String(at), [one.file, one.sheet].filter(Boolean).join(" › ")]),
  ];
  const choice = (table) =>
    field(
      tableName(table),
      select(
        {
          id: `source-${table}`,
          onchange: ({ target }) =>
            act("assign", { table, source: target.value === "" ? null : Number(target.value) }),
        },
        options,
        String(tables[table] ?? ""),
      ),
    );
  const names = [...needed, ...Object.keys(tables).filter((table) => !needed.includes(table))];
  const isUsual = (table) => needed.includes(table) || table === "adits";
  return h(
    "section.card",
    {},
    h("h3", {}, say("which_table")),
    h("div.settings", {}, names.filter(isUsual).map(choice)),
    folded(
      "other-tables",
      say("other_tables"),
      h("div.settings", {}, names.filter((table) => !isUsual(table)).map(choice)),
    ),
  );
}

function filesCard(project) {
  const settled = Object.entries(project.settled).map(([key, value], index) =>
    h(
      "li",
      {},
      h("code", {}, `${key} = ${value}`),
      button(`undo-${index}`, say("undo"), () => act("unsettle", { key }), { quiet: true }),
    ),
  );
  return h(
    "section.card",
    {},
    h("h3", {}, say("files")),
    h("p.files", {}, state.files.join(", ")),
    h("p.muted", {}, say("copies")),
    settled.length > 0 && [h("h3", {}, say("settled")), h("ul.plain", {}, settled)],
    !project.is_loose &&
      project.problem_count > 0 &&
      folded("assign", say("which_table"), tablesCard(project)),
    project.problem_count > 0 &&
      Object.keys(state.what_ifs).length + state.readings.length > 0 &&
      h("div.row", {}, button("as-opened", say("undo_additions"), () => act("as_opened"))),
    h("div.row", {}, filePicker("more-files", say("more_files"), "more"), closer()),
  );
}

function closer() {
  const ask = (asking) => () => {
    remember("closing", asking);
    go("project");
    document.getElementById(asking ? "keep-open" : "close")?.focus();
  };
  if (!recall("closing", false))
    return button("close", say("close"), state.plan ? ask(true) : () => act("close"));
  return notice(
    "note",
    say("close_warning"),
    [],
    button("close-anyway", say("close_anyway"), () => act("close")),
    button("keep-open", say("keep_open"), ask(false)),
  );
}
