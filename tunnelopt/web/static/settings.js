// A control for any key of the project, by the kind that the server gives it.

import { h } from "./dom.js";
import { rowsOf, saveKeys, session } from "./session.js";
import { button, field, input, select, tick } from "./widgets.js";
import { _, schema } from "./words.js";

export function valuesIn(table, column) {
  const texts = (rowsOf(`table:${table}`) ?? []).map((row) => row[column]);
  return [...new Set(texts.filter(Boolean))];
}

const namesFor = (key) =>
  ({
    crews: () => valuesIn("modes", "mode"),
    delay_days: () => valuesIn("adits", "name"),
    ruled_out: () => valuesIn("adits", "name"),
    required: () => valuesIn("adits", "name"),
  })[key]?.();

export const grouped = (value) =>
  typeof value === "number" && Math.abs(value) >= 10_000
    ? value.toLocaleString("en", { maximumFractionDigits: 20 })
    : value;

export function keyField(key, problem) {
  const control = schema.keys[key] ?? { kind: "text", label: key };
  const [id, value] = [`key-${key.replaceAll(".", "-")}`, session.project.keys[key]];
  const rival = { deadline_days: "deadline_date", deadline_date: "deadline_days" }[key];
  const save = (given) => saveKeys({ [key]: given, ...(rival && given && { [rival]: null }) });
  const notes = { help: control.help, problem };
  const wide = (content) =>
    h(
      "fieldset.wide",
      { key },
      h("legend", {}, control.label),
      content,
      h("small", { class: problem && "bad" }, problem || control.help),
    );
  const names = namesFor(key);
  switch (control.kind) {
    case "check": {
      const box = tick(id, control.label, value ?? control.default, (on) =>
        save(on === control.default ? null : on),
      );
      return h(
        "div.field.ticked",
        { key },
        box,
        h("small", { class: problem && "bad" }, problem || control.help),
      );
    }
    case "names": {
      const split = (text) =>
        save(
          text
            .split(/[;；,，]/)
            .map((name) => name.trim())
            .filter(Boolean),
        );
      if (!names) return field(control.label, input(id, value?.join("; "), split), notes);
      const toggle = (name, on) =>
        save([...(value ?? []).filter((one) => one !== name), ...(on ? [name] : [])]);
      const chip = (name, at) =>
        tick(`${id}-${at}`, name, Boolean(value?.includes(name)), (on) => toggle(name, on));
      return wide(h("div.chips", {}, [...new Set([...names, ...(value ?? [])])].map(chip)));
    }
    case "amounts":
      return wide(amounts(id, value ?? {}, names, save));
    case "scenarios":
      return wide(scenarios(id, value ?? [], save));
    case "toml": {
      const box = { ...input(id, value, save, { rows: 3, spellcheck: "false" }), tag: "textarea" };
      return field(control.label, box, { ...notes, look: "wide" });
    }
    default: {
      const placeholder =
        control.kind === "date" ? _("yyyy-mm-dd") : problem ? "" : (grouped(control.default) ?? "");
      const box = input(id, grouped(value), save, { placeholder });
      return field(control.label, box, { ...notes, look: key === "name" && "double" });
    }
  }
}

// A box for each name. Where the names are the planner's own, another can be added.
export function amounts(id, values, names, save, placeholders = {}) {
  const box = (name, at) => {
    const more = { placeholder: placeholders[name] };
    return field(
      name,
      input(`${id}-${at}`, values[name], (text) => save({ ...values, [name]: text }), more),
    );
  };
  const known = [...new Set([...(names ?? []), ...Object.keys(values)])];
  const add = (name) => name && save({ ...values, [name]: 0 });
  const another = !names && field(_("Another name"), input(`${id}-new-${known.length}`, "", add));
  return h("div.amounts", {}, known.map(box), another);
}

// A line for each key that a scenario changes.
function scenarios(id, rows, save) {
  const keys = Object.entries(schema.keys).flatMap(([key, { kind, label }]) => {
    if (kind === "amounts")
      return (namesFor(key) ?? []).map((name) => [`${key}.${name}`, `${label}: ${name}`]);
    return ["toml", "scenarios"].includes(kind) ? [] : [[key, label]];
  });
  const line = (row, at) => {
    const change = (place) => (text) => save(rows.with(at, row.with(place, text)));
    const options = keys.some(([key]) => key === row[1]) ? keys : [[row[1], row[1]], ...keys];
    return h(
      "div.row",
      {},
      input(`${id}-${at}-name`, row[0], change(0), { "aria-label": _("Scenario") }),
      select(`${id}-${at}-key`, options, row[1], change(1), { "aria-label": _("What it changes") }),
      input(`${id}-${at}-value`, row[2], change(2), { "aria-label": _("New value") }),
      button(`${id}-${at}-remove`, _("Remove"), () => save(rows.toSpliced(at, 1)), {
        look: "quiet",
      }),
    );
  };
  const added = [_("Scenario {number}", { number: rows.length + 1 }), "rate_factor", "0.9"];
  const help = rows.length > 0 && h("small", {}, _("Lines of one name make one scenario."));
  return [
    rows.map(line),
    h(
      "div.row",
      {},
      button(`${id}-add`, _("Add a line"), () => save([...rows, added]), { look: "small" }),
      help,
    ),
  ];
}
