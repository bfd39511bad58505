// Step 5: this month's readings, the forecast, and the re-plan.

import { act, listeners, recall, remember, said, state } from "./desk.js";
import { button, form, grid, h, reportTable, select } from "./dom.js";
import {
  empty,
  filePicker,
  folded,
  forget,
  headline,
  noPlan,
  notes,
  notice,
  refusal,
  standing,
  typed,
} from "./parts.js";
import { diagram } from "./plots.js";
import { own, say } from "./words.js";

export function progressStep() {
  const { tunnel } = state.project;
  const options = [
    state.baseline && "baseline",
    state.plan?.faces && !state.plan_is_baseline && "plan",
    state.project.has_plan_file && "file",
    "none",
  ].filter(Boolean);
  const follow = options.includes(recall("follow")) ? recall("follow") : options[0];
  const followed = select(
    {
      id: "follow",
      onchange: () => {
        remember("follow", followed.value);
        listeners.change();
      },
    },
    options.map((name) => [name, say(`follow_${name}`)]),
    follow,
  );
  return h(
    "div.columns.progress",
    {},
    h(
      "div",
      {},
      h(
        "section.card",
        {},
        h("h2.minor", {}, say("add_readings")),
        h("p.muted", {}, tunnel.status ? own(tunnel.status) : say("no_readings")),
        h("div.row.inline", {}, h("label", { for: "follow" }, say("follow")), followed),
        newReadings(tunnel, follow),
      ),
      addedReadings(follow),
    ),
    h(
      "div",
      {},
      state.refusal?.about === "readings" && refusal(say("not_added")),
      outlook(tunnel, follow),
    ),
  );
}

// The faces being driven, and then those of the plan that have not begun.
function facesToRead(tunnel, follow) {
  const isKnown = (face) =>
    tunnel.driven.some(([from, forward]) => from === face.from_m && forward === face.forward);
  const planned = (state[follow]?.beginnings ?? []).filter((face) => !isKnown(face));
  return [...tunnel.heads, ...planned];
}

function newReadings(tunnel, follow) {
  const when = typed(
    "reading-day",
    "",
    tunnel.start_date
      ? { type: "date", min: tunnel.start_date, required: true }
      : { type: "number", min: 0, step: "any", required: true },
  );
  const modes = [...tunnel.modes.map(([mode]) => mode), ...tunnel.pilots].map((mode) => [
    mode,
    mode,
  ]);
  const line = (key, name, from, last, mode) => {
    const at = typed(`at-${key}`, "", {
      "aria-label": say("of_access", { column: say("now_at"), name }),
      placeholder: last,
    });
    const list = select(
      {
        id: `mode-${key}`,
        "aria-label": say("of_access", { column: say("face_mode"), name }),
        onchange: () => remember(list.id, list.value),
      },
      modes,
      recall(`mode-${key}`, mode),
    );
    return { at, list, from, cells: [from instanceof Element ? from : name, at, list] };
  };
  const lines = facesToRead(tunnel, follow).map((face) =>
    line(
      `${face.from_m}-${face.forward ? "up" : "down"}`,
      `${own(face.access)} ${face.forward ? "→" : "←"}`,
      face.from_m,
      face.last ?? face.from_m,
      face.mode,
    ),
  );
  const start = typed("other-from", "", {
    list: "starts",
    "aria-label": say("other_from"),
    placeholder: say("other_face"),
  });
  lines.push(line("other", say("other_face"), start, "", modes[0][0]));

  function add() {
    const filled = lines.filter(({ at }) => at.value.trim());
    const missing =
      filled.length === 0
        ? lines[0].at
        : filled.includes(lines.at(-1)) && !start.value.trim() && start;
    if (missing) {
      missing.setCustomValidity(say(missing === start ? "other_from" : "fill_one"));
      missing.reportValidity();
      return missing.setCustomValidity("");
    }
    const rows = filled.map(({ from, at, list }) => ({
      day: when.value,
      from_m: from.value ?? from,
      at_m: at.value,
      mode: list.value,
    }));
    // The boxes are emptied only when the readings have been accepted.
    remember("sent", [
      state.readings.length + rows.length,
      [when, start, ...lines.map(({ at }) => at)].map(({ id }) => id),
    ]);
    remember("outlook", "forecast");
    act("readings", { rows: [...state.readings, ...rows], follow });
  }
  const [count, ids] = recall("sent", []);
  if (count === state.readings.length) {
    ids.forEach(forget);
    remember("sent", []);
    return newReadings(tunnel, follow);
  }
  return form(
    {},
    add,
    h(
      "div.row.inline",
      {},
      h("label", { for: when.id }, say(tunnel.start_date ? "read_on_date" : "read_on_day")),
      when,
    ),
    h(
      "div.heads",
      {},
      grid(
        [say("face"), say("now_at"), say("face_mode")],
        lines.map(({ cells }) => cells),
        { class: "typed" },
      ),
    ),
    h(
      "datalist",
      { id: "starts" },
      tunnel.starts.map(([value, name]) => h("option", { value }, own(name))),
    ),
    h("small", {}, say("readings_help")),
    h(
      "div.row",
      {},
      h("button.primary", { id: "add-readings" }, say("add_and_forecast")),
      filePicker("progress-file", say("progress_file"), "progress"),
    ),
  );
}

function addedReadings(follow) {
  const remove = (index) => () =>
    act("readings", { rows: state.readings.toSpliced(index, 1), follow });
  const rows = state.readings.map((one, index) => [
    index + 1,
    one.day,
    one.from_m,
    one.at_m,
    one.mode,
    button(`unread-${index}`, "×", remove(index), {
      quiet: true,
      name: say("remove_reading", { number: index + 1 }),
    }),
  ]);
  return (
    rows.length > 0 &&
    h(
      "section.card",
      {},
      folded(
        "added",
        say("added", { count: rows.length }),
        h(
          "div.scroll",
          {},
          grid(["", say("day"), say("face_from_m"), say("now_at"), say("face_mode"), ""], rows),
        ),
      ),
    )
  );
}

function outlook(tunnel, follow) {
  if (!tunnel.status) return empty(say("forecast_needs_readings"));
  const tab = recall("outlook", "forecast"),
    startDate = tunnel.start_date;
  const answers = {
    forecast: state.forecast,
    replan: state.plan?.by === "replan" ? state.plan : null,
  };
  const run = (what) => {
    remember("outlook", what);
    act(what, { follow });
  };
  const isFresh = (what) => answers[what]?.is_current && answers[what].follow === follow;
  const opener = (what) => {
    const one = button(what, say(what), () =>
      isFresh(what) ? (remember("outlook", what), listeners.change()) : run(what),
    );
    one.setAttribute("aria-pressed", tab === what && Boolean(answers[what]));
    return one;
  };
  const tabs = h("div.tabs", {}, opener("forecast"), opener("replan")),
    answer = answers[tab];
  if (!answer) return empty(say(state.job ? "wait_for_plan" : "forecast_or_replan"), tabs);
  const stale =
    !state.job &&
    !answer.is_current &&
    notice(
      "note",
      say("answer_outdated"),
      [],
      button("again", say("again"), () => run(tab)),
    );
  if (!answer.said) return [tabs, noPlan(answer)];
  const shown = said(answer);
  return h(
    "div.answer",
    {},
    stale,
    h(
      "section.card.compact",
      {},
      h("div.bar", {}, headline(answer), tabs),
      standing(answer),
      shown.gain?.length > 0 && h("p.difference", { id: "gain" }, shown.gain.join(" ")),
    ),
    diagram("outlook", shown.diagram, { title: say(tab), startDate, size: "half" }),
    (shown.changes ?? []).map(reportTable),
    shown.tables.map(reportTable),
    notes("outlook-notes", answer),
  );
}
