// Step 1: opening a project, and seeing how it was read.

import { act, download, go, preparing, recall, remember, state } from "./desk.js";
import { button, field, form, grid, h, select } from "./dom.js";
import { empty, filePicker, folded, forget, notice, solve, typed } from "./parts.js";
import { figure, own, say, sayOr } from "./words.js";

const FIRST_EXAMPLE = "railway-18km";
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

function welcome() {
  const names = Object.keys(state.examples).toSorted(
    (a, b) => (b === FIRST_EXAMPLE) - (a === FIRST_EXAMPLE),
  );
  const [files, each, inAll] = state.limits;
  const example = (name) =>
    button(
      `example-${name}`,
      [
        h("strong", {}, sayOr(`example_${name}`, name)),
        h("small", {}, sayOr(`about_${name}`, state.examples[name])),
      ],
      () => act("example", { name }),
    );
  return h(
    "div.welcome",
    {},
    h("h2", {}, say("welcome")),
    h("p.lead", {}, say("welcome_lead")),
    h(
      "div.columns.narrow-first",
      {},
      h(
        "div",
        {},
        h(
          "section.card.drop",
          {},
          h("h3", {}, say("own_project")),
          h("p", {}, say("drop_here")),
          filePicker("open-files", say("choose_files"), "new", true),
          h("small", {}, say("limits", { files, each: each / 1e6, all: inAll / 1e6 })),
        ),
        h(
          "section.card",
          {},
          h("h3", {}, say("from_nothing")),
          h("p", {}, say("starter_help")),
          button("get-starter", say(preparing.has("starter") ? "preparing" : "get_starter"), () =>
            download("starter"),
          ),
        ),
      ),
      h(
        "section.card",
        {},
        h("h3", {}, say("examples")),
        h("div.examples", {}, names.map(example)),
      ),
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

function problem({ text, choices, excerpt }, index, all) {
  // One choice may settle many cells.
  const isFirst =
    all.findIndex((one) => JSON.stringify(one.choices) === JSON.stringify(choices)) === index;
  const id = `choice-${index}`;
  const list = select(
    { id, required: true },
    [["", say("choose")], ...choices.map((one, at) => [String(at), own(one.label)])],
    "",
  );
  const settle = () => act("settle", { problem: index, choice: Number(list.value) });
  return h(
    "section.card.problem",
    {},
    h("p", {}, own(text)),
    excerpt && cells(excerpt),
    choices.length > 0 &&
      isFirst &&
      form(
        { class: "row" },
        settle,
        field(say("which_is_it"), list),
        h("button.primary", { id: `settle-${index}` }, say("settle")),
      ),
  );
}

function cells({ first, rows, marked }) {
  const width = Math.max(
    ...rows.map(([, texts]) => texts.length),
    ...marked.map((at) => at + 1 - first),
  );
  const columns = Array.from({ length: width }, (_, at) => at + first);
  const letters = (at) =>
    (at >= 26 ? letters(Math.floor(at / 26) - 1) : "") + String.fromCharCode(65 + (at % 26));
  const line = ([number, texts], index) =>
    h(
      "tr",
      {},
      h("th", { scope: "row" }, number),
      columns.map((at) => {
        const isMarked = index === rows.length - 1 && marked.includes(at),
          text = texts[at - first];
        return isMarked ? h("td.marked", {}, h("mark", {}, text)) : h("td", {}, text);
      }),
    );
  return h(
    "div.scroll",
    {},
    h(
      "table.sheet",
      {},
      h(
        "thead",
        {},
        h(
          "tr",
          {},
          h("td"),
          columns.map((at) => h("th", { scope: "col" }, letters(at))),
        ),
      ),
      h("tbody", {}, rows.map(line)),
    ),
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
