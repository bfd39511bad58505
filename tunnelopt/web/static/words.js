// The scripts' own words, from a gettext catalogue, and the controls that the server describes.

export let language = "en";
export let schema;
let catalogue = {};

export function speak(chosen, described) {
  [language, schema, catalogue] = [chosen, described, described.words];
  document.documentElement.lang = chosen === "zh" ? "zh-CN" : "en";
}

export const _ = (text, values = {}) =>
  (catalogue[text] ?? text).replace(/\{(\w+)\}/g, (whole, name) => values[name]);

export const listed = (texts) => texts.join(language === "zh" ? "、" : ", ");
export const tableOf = (name) => schema.tables.find((table) => table.name === name);
export const keyLabel = (key) => schema.keys[key]?.label ?? key;
export const columnLabel = (table, name) =>
  tableOf(table).columns.find((column) => column.name === name)?.label ?? name;

export function partLabel(part) {
  const [kind, name] = part.split(/:(.*)/);
  if (kind === "key") return keyLabel(name);
  if (kind === "table") return tableOf(name)?.label ?? name;
  return {
    faces: _("the plan's faces"),
    plan: _("a plan"),
    forecast: _("a forecast"),
    baseline: _("the baseline"),
    followed: _("the plan being followed"),
  }[kind];
}

export function figure(value, decimals = 0, signDisplay = "auto") {
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return value.toLocaleString("en", { ...digits, signDisplay }).replace("-", "−");
}

export const rough = (value, signDisplay = "auto") =>
  value
    .toLocaleString(language, { notation: "compact", maximumSignificantDigits: 4, signDisplay })
    .replace("-", "−");

export const days = (value) => _("{days} days", { days: figure(value, 1).replace(/\.0$/, "") });

export function dateOf(startDate, day) {
  const [year, month, first] = String(startDate).match(/\d+/g) ?? [];
  const moment = new Date(Date.UTC(year, month - 1, first) + day * 86_400_000);
  return isNaN(moment) || year.length < 4 ? "" : moment.toISOString().slice(0, 10);
}

export const dayOrDate = (startDate, day) =>
  dateOf(startDate, day) || _("day {day}", { day: figure(day) });

export const moment = (text) =>
  new Date(text).toLocaleString(language === "zh" ? "zh-CN" : "en-GB", {
    dateStyle: "medium",
    timeStyle: "short",
  });
