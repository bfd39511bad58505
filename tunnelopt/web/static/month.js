// Step 5: the monthly routine. Each box is a cell of a table, and is saved as it is typed.

import * as answer from "./answer.js";
import { trendChart } from "./charts.js";
import { diagram } from "./diagram.js";
import { h } from "./dom.js";
import { addFiles } from "./import.js";
import {
  act,
  actOnPlan,
  address,
  checked,
  go,
  inputDigests,
  rowsOf,
  saveKeys,
  saveRows,
  session,
  view,
} from "./session.js";
import { valuesIn } from "./settings.js";
import { grid, marksIn } from "./tables.js";
import * as widgets from "./widgets.js";
import { _, dateOf, dayOrDate, figure, keyLabel, tableOf } from "./words.js";

const { badge, button, card, input, notice, problemList, select, waiting } = widgets;
const IDENTITY = ["tube", "face", "direction"];

export function monthScreen() {
  const [check, { keys, forecasts, followed }] = [checked(), session.project];
  const form = view("month", { on: [inputDigests(), answer.planOf(followed)?.result] });
  if (!check || !form) return waiting();
  if (!form.faces)
    return card(
      _("Settle these first"),
      notice("bad", problemList((check.refused ?? check).problems)),
    );
  const day = form.status?.day;
  const forecast = forecasts.find((one) => one.day === day);
  const step = (number, title, ...content) =>
    h("section.card.step", {}, h("h2", {}, h("b", {}, number), title), content);
  const dayText = (form.isOld && keys.as_of) || form.status?.text;
  return h(
    "div.columns.month",
    {},
    h(
      "div",
      {},
      step(1, keyLabel("as_of"), statusDate(form, check)),
      step(
        2,
        _("Where each face stands"),
        readings(form, check, dayText == null ? null : String(dayText)),
      ),
      form.begun.length > 0 && step(3, _("What has been begun or ordered"), begun(form, check)),
      step(form.begun.length ? 4 : 3, _("Known stoppages"), stoppages(check)),
    ),
    h(
      "div",
      {},
      outlook(form, check, forecast),
      forecasts.length > 0 && history(forecast),
      forecast && forecastTables(forecast),
    ),
  );
}

function statusDate(form, check) {
  const { keys } = session.project;
  const from = Math.max(form.status?.day ?? 0, form.latest?.day ?? 0);
  const after = dateOf(keys.start_date, from + 1);
  const [year, month] = after.split("-");
  const next = after
    ? new Date(Date.UTC(year, month, 0)).toISOString().slice(0, 10)
    : String(from + 30);
  const problem = check.problems?.find((one) => one.key === "as_of")?.text;
  const box = input("as-of", keys.as_of ?? form.status?.text, (text) => saveKeys({ as_of: text }), {
    placeholder: keys.start_date ? _("yyyy-mm-dd") : _("Day number"),
    "aria-label": keyLabel("as_of"),
    "aria-invalid": problem && "true",
  });
  const label = after
    ? _("Next month: {date}", { date: next })
    : _("Next month: day {day}", { day: next });
  return [
    h(
      "div.row",
      {},
      box,
      button("next-month", label, () => saveKeys({ as_of: next }), {
        look: form.status ? "" : "primary",
      }),
    ),
    problem && h("small.bad", {}, problem),
    form.latest?.day > form.status?.day &&
      h(
        "small",
        {},
        _("You are looking back. Readings up to {date} are kept, and left out here.", {
          date: form.latest.text,
        }),
      ),
    !keys.start_date && h("small", {}, _("Give the project a start date to work in dates.")),
  ];
}

function saveCell(table, at, cells) {
  const rows = [...rowsOf(`table:${table}`)];
  rows[at ?? rows.length] = Object.fromEntries(Object.entries(cells).filter(([, text]) => text));
  return saveRows(`table:${table}`, rows);
}

function readings(form, check, dayText) {
  const rows = rowsOf("table:progress");
  if (!rows) return waiting();
  const [marks, modes] = [marksIn(check, "progress"), valuesIn("modes", "mode")];
  const ways = Object.fromEntries(
    tableOf("progress").columns.find((column) => column.name === "direction").options,
  );
  const line = (face) => {
    const typed = rows.findIndex(
      (row) => row.day === dayText && IDENTITY.every((name) => row[name] === face.cells[name]),
    );
    const at =
      typed >= 0 ? typed : form.status?.text !== dayText || !rows[face.row]?.at_m ? null : face.row;
    const row = rows[at] ?? { ...face.cells, day: dayText };
    const mark = at != null && !check.isOld && marks.find((one) => one.row === at);
    const id = `reading-${face.order.join("-").replace(/[^\w-]/g, "_")}`;
    const way = face.cells.direction;
    const name = [face.cells.tube, way === "forward" ? `${face.label} →` : `← ${face.label}`]
      .filter(Boolean)
      .join(" ");
    const save = (text) => saveCell("progress", at, text ? { ...row, at_m: text } : {});
    const more = {
      disabled: !dayText,
      "aria-label": `${name} ${ways[way]}`,
      "aria-invalid": mark?.kind === "bad" && "true",
    };
    return [
      h(
        "tr",
        { key: id },
        h("td", { title: ways[way] }, name),
        h(
          "td.muted",
          { title: face.last?.[1] },
          face.last?.[0] ?? h("i", { title: _("Not begun") }, face.start),
        ),
        h("td", {}, input(id, row.at_m, save, more)),
        h(
          "td",
          {},
          face.cells.mode &&
            modes.length > 1 &&
            select(
              `${id}-mode`,
              modes.map((mode) => [mode, mode]),
              row.mode ?? face.cells.mode,
              (mode) => saveCell("progress", at, { ...row, mode }),
              { disabled: at == null, "aria-label": _("Mode") },
            ),
        ),
      ),
      mark &&
        h(
          "tr",
          { key: `${id}-mark` },
          h(
            "td",
            { colspan: 4, class: mark.kind },
            h("small", {}, mark.text),
            mark.choices.map((choice) =>
              button(`${id}-confirm`, choice.label, () => saveKeys(choice.keys), { look: "small" }),
            ),
          ),
        ),
    ];
  };
  const header = [_("Face"), _("Last at"), _("Now at chainage"), modes.length > 1 ? _("Mode") : ""];
  return [
    form.faces.length > 0 &&
      h(
        "table.form",
        {},
        h(
          "thead",
          {},
          h(
            "tr",
            {},
            header.map((text) => h("th", {}, text)),
          ),
        ),
        h("tbody", {}, form.faces.map(line)),
      ),
    h(
      "small",
      {},
      dayText
        ? _("Leave out faces that have not begun. → is towards the exit.")
        : _("Give the status date first."),
    ),
    h(
      "div.row",
      {},
      widgets.picker(
        "site-file",
        _("Import the site's file…"),
        (files) => addFiles(files, files.length === 1 && "progress"),
        "small",
      ),
      h("a", { href: address("tables", "progress") }, _("Correct earlier readings")),
    ),
  ];
}

function begun(form, check) {
  const rowOf = (one) => {
    const rows = rowsOf(`table:${one.table}`) ?? [];
    const at = one.row ?? rows.findIndex((row) => row.name === one.name);
    return at >= 0 ? [at, rows[at] ?? {}] : [null, one.cells];
  };
  const line = (one) => {
    const [at, row] = rowOf(one);
    const id = `begun-${one.table}-${one.name.replace(/\s/g, "_")}`;
    const save = (text) => saveCell(one.table, at, { ...row, [one.column]: text });
    const mark = row[one.column] && marksIn(check, one.table).find((found) => found.row === at);
    const { name } = one;
    const label =
      one.table === "modes" ? _("{name}: ordered on", { name }) : _("{name}: begun on", { name });
    const box = input(id, row[one.column], save, {
      placeholder: one.is_planned ? _("as planned") : _("not yet"),
    });
    return widgets.field(label, box, { problem: mark?.text, look: "inline dated" });
  };
  const isNear = (one) => one.is_planned || rowOf(one)[1][one.column] || !session.project.followed;
  const others = form.begun.filter((one) => !isNear(one));
  return [
    h(
      "small",
      {},
      _(
        "With no date, the plan's adits and machines are taken to be on time. If one is early or late, give the day that it began, or will.",
      ),
    ),
    form.begun.filter(isNear).map(line),
    others.length > 0 &&
      h(
        "details",
        {},
        h("summary", {}, _("Not in the plan ({count})", { count: others.length })),
        others.map(line),
      ),
  ];
}

const stoppages = (check) => [
  h(
    "small",
    {},
    _("Holidays, seasons and stops that you know of. They do not count as slow work."),
  ),
  h("div.short", {}, grid("calendar", "table:calendar", marksIn(check, "calendar"))),
];

const forecastView = (forecast) =>
  view("forecast", {
    part: forecast.part,
    on: session.project.parts[forecast.part],
    slot: "forecast",
  });

function outlook(form, check, forecast) {
  const { keys, followed, baseline } = session.project;
  const plans = answer.keptPlans().filter((plan) => plan.figures.cost != null);
  const date = form.status && dayOrDate(keys.start_date, form.status.day);
  const off = !form.status || session.project.jobs.length > 0;
  const replan = async () => {
    const made = await act("replan", {
      name: widgets.distinctName(_("Re-plan as of {date}", { date })),
    });
    if (made) go("plans", made.plan);
  };
  const run = (id, label) => button(id, label, () => act("forecast"), { look: "primary", off });
  const shown = forecast && forecastView(forecast);
  const doubts = marksIn(check, "progress").filter((mark) => mark.kind === "doubt");
  return h(
    "section.card",
    {},
    h(
      "div.bar",
      {},
      h(
        "h2",
        {},
        date ? _("As of {date}", { date }) : _("Forecast"),
        baseline &&
          h(
            "small",
            {},
            _("Lag is measured against {name}.", { name: answer.planOf(baseline).name }),
          ),
      ),
      plans.length > 0 && [
        h("label", { for: "followed" }, _("Following")),
        select(
          "followed",
          plans.map((plan) => [plan.id, plan.name]),
          followed,
          (id) => actOnPlan("follow", id),
        ),
      ],
      run("forecast", _("Forecast")),
      button("replan", _("Re-plan"), replan, {
        off,
        title: _("The cheapest plan for the ground that is left, at the paces of the forecast."),
      }),
    ),
    check.count > 0 && notice("bad", problemList(check.problems)),
    doubts.length > 0 && notice("note", problemList(doubts)),
    forecast && widgets.outOfDate(forecast.changes, run("update", _("Bring up to date"))),
    !forecast &&
      widgets.empty(
        _(
          "Give the month's readings, then forecast when the tunnel will be through. A re-plan shows what could be gained, at the same paces.",
        ),
      ),
    forecast && !shown && waiting(),
    shown?.refused && notice("bad", problemList(shown.refused.problems)),
    shown?.scene &&
      h(
        "div",
        { id: "forecast-shown", class: (shown.isOld || answer.isWorkingOn("forecast")) && "old" },
        widgets.headline(shown.headline),
        shown.warnings.length > 0 && notice("note", widgets.lines(shown.warnings)),
        diagram("forecast-diagram", shown.scene, { height: 380 }),
        h("p", {}, shown.sentences.join(" ")),
        widgets.lines(shown.notes),
        answer.downloads("forecast", forecast.part, [
          ["report.html", _("Report")],
          ["forecast.xlsx", _("Workbook")],
          ["diagram.pdf", _("Diagram (PDF)")],
        ]),
      ),
  );
}

const forecastTables = (forecast) => forecastView(forecast)?.tables?.map(widgets.reportTable);

function history(current) {
  const { keys, forecasts, baseline } = session.project;
  const deadline = checked()?.tunnel?.deadline_days;
  const agreed = answer.planOf(baseline)?.figures.days;
  const levels = [
    deadline && [deadline, "deadline", _("Deadline")],
    agreed && [agreed, "agreed", _("Baseline")],
  ].filter(Boolean);
  const dated = (day) => dateOf(keys.start_date, day) || figure(day);
  const lookBack = (day) => {
    saveKeys({ as_of: (Number.isInteger(day) && dateOf(keys.start_date, day)) || day });
    scrollTo(0, 0);
  };
  const row = (one, at) => [
    one === current
      ? h("strong", {}, dayOrDate(keys.start_date, one.day))
      : button(`look-back-${at}`, dayOrDate(keys.start_date, one.day), () => lookBack(one.day), {
          look: "link",
        }),
    ...one.days.map(dated),
    at ? figure(one.days[1] - forecasts[at - 1].days[1], 0, "exceptZero") : "",
    one.chance == null ? "" : `${figure(100 * one.chance)}%`,
    [
      one.is_corrected && badge("stale", _("Readings corrected since")),
      button(`remove-forecast-${at}`, "✕", () => act("remove_forecast", { part: one.part }), {
        look: "link",
        title: _("Remove"),
      }),
    ],
  ];
  return card(
    [
      _("How the forecast has moved"),
      h(
        "small",
        {},
        _("Each point is the finish as it was forecast then: P50, within P10 to P90."),
      ),
    ],
    trendChart(forecasts, levels, keys.start_date),
    h(
      "div",
      { id: "history" },
      widgets.table(
        [keyLabel("as_of"), "P10", "P50", "P90", _("Moved (days)"), _("Chance on time"), ""],
        forecasts.map(row).reverse(),
        [0, 1, 1, 1, 1, 1, 1],
      ),
    ),
  );
}
