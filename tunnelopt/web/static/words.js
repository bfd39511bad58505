// The page's own words. The report's words, and messages, come from the server in both languages.

const WORDS = await (await fetch("/static/words.json")).json();
export let language = navigator.language.startsWith("zh") ? "zh" : "en";

export function speak(chosen) {
  language = chosen;
  document.documentElement.lang = chosen === "zh" ? "zh-CN" : "en";
}

export function say(key, values = {}) {
  return WORDS[key][language === "zh" ? 1 : 0].replace(/\{(\w+)\}/g, (_, name) => values[name]);
}

export const sayOr = (key, otherwise) => (Object.hasOwn(WORDS, key) ? say(key) : otherwise);
export const own = (both) => both[language];

export function figure(value, decimals = 0, signDisplay = "auto") {
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return value.toLocaleString("en", { ...digits, signDisplay }).replace("-", "−");
}

export const rough = (value) =>
  value.toLocaleString(language, { notation: "compact", maximumSignificantDigits: 4 });

export function dateOf(startDate, day) {
  const moment = new Date(Date.parse(startDate) + day * 86_400_000);
  return startDate && !isNaN(moment) ? moment.toISOString().slice(0, 10) : "";
}
