// Small parts that every screen uses.

import { h, patch } from "./dom.js";
import { address, download, preparing, saveKeys, session } from "./session.js";
import { _, listed, partLabel } from "./words.js";

const DATE = /^\d{4}-\d\d-\d\d$/;

// A button that cannot be used keeps the focus, which a disabled one would lose.
export function button(id, label, onclick, { look = "", off = false, title } = {}) {
  const attributes = { id, type: "button", class: look, title, "aria-disabled": off && "true" };
  return h("button", { ...attributes, onclick: () => off || onclick() }, label);
}

export function field(label, control, { help, problem, look } = {}) {
  const { id } = control.attributes;
  const note = problem || help;
  Object.assign(control.attributes, {
    "aria-describedby": note && `${id}-note`,
    "aria-invalid": problem && "true",
  });
  return h(
    "div.field",
    { key: id, class: look },
    h("label", { for: id }, label),
    control,
    note && h("small", { id: `${id}-note`, class: problem && "bad" }, note),
  );
}

export const input = (id, value, save, more = {}) =>
  h("input", {
    id,
    autocomplete: "off",
    value: value == null ? "" : String(value),
    onchange: (event) => save(event.target.value.trim()),
    ...more,
  });

export function select(id, options, chosen, save, more = {}) {
  const onchange = (event) => save(event.target.value);
  const listing = options.map(([value, label]) => h("option", { key: value, value }, label));
  return h("select", { id, onchange, value: chosen, ...more }, listing);
}

export function tick(id, label, checked, save, type = "checkbox") {
  const onchange = (event) => save(event.target.checked);
  return h("label.tick", { key: id }, h("input", { id, type, checked, onchange }), label);
}

export function picker(id, label, take, look) {
  const onchange = ({ target }) => {
    take([...target.files]);
    target.value = "";
  };
  return [
    h("input", { id: `${id}-input`, type: "file", multiple: true, hidden: true, onchange }),
    button(id, label, () => document.getElementById(`${id}-input`).click(), { look }),
  ];
}

export const downloadButton = (id, label, path, look) =>
  button(id, preparing.has(path) ? _("Preparing…") : label, () => download(path), {
    look,
    off: preparing.has(path),
  });

export const card = (title, ...content) =>
  h("section.card", {}, title && h("h2", {}, title), content);

export const notice = (kind, content, ...actions) =>
  h(
    "div.notice",
    { class: kind, role: kind === "bad" ? "alert" : null },
    h("div", {}, content),
    actions,
  );

export const lines = (texts) =>
  h(
    "ul.lines",
    {},
    texts.map((text) => h("li", {}, text)),
  );
export const empty = (text, ...actions) =>
  h("div.empty", {}, h("p", {}, text), h("div.row", {}, actions));
export const waiting = () => h("div.empty.waiting", {}, _("Working on it…"));
export const badge = (kind, text) => h("span.badge", { class: kind }, text);

export const folded = (title, texts) =>
  texts?.length > 0 &&
  h("details", {}, h("summary", {}, `${title} (${texts.length})`), lines(texts));

export function table(header, rows, numeric = []) {
  const cells = (tag, row) =>
    row.map((cell, at) =>
      h(tag, { class: numeric[at] ? "number" : DATE.test(cell) && "date" }, cell),
    );
  const body = rows.map((row) => h("tr", {}, cells("td", row)));
  const whole = h(
    "table",
    {},
    h("thead", {}, h("tr", {}, cells("th", header))),
    h("tbody", {}, body),
  );
  return h("div.scroll", { tabindex: 0 }, whole);
}

export const reportTable = ({ title, header, rows, numeric }) =>
  card(title, table(header, rows, numeric));

export const headline = (pairs) =>
  h(
    "dl.headline",
    {},
    pairs.map(([name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, value))),
  );

// Each problem links to its cell or key, and offers the keys that would settle it.
export function problemList(problems) {
  const item = (problem, index) => {
    const place = problem.key
      ? ["project", problem.key]
      : ["tables", problem.table, problem.row ?? ""];
    const isPlaced = problem.key || (problem.table && problem.table !== "plan");
    return [
      isPlaced ? h("a", { href: address(...place) }, problem.text) : problem.text,
      problem.choices.map((choice, at) =>
        button(`settle-${index}-${at}`, choice.label, () => saveKeys(choice.keys), {
          look: "small",
        }),
      ),
    ];
  };
  return lines(problems.map(item));
}

export function outOfDate(changes, ...actions) {
  const names = listed([...new Set(changes.map(partLabel))]);
  const text = [h("strong", {}, _("Out of date.")), " ", _("Changed since: {names}.", { names })];
  return changes.length > 0 && notice("stale", text, actions);
}

// Asks for a name, or with no `name` for a yes. Gives null if the planner cancels.
export function ask({ title, text, name, yes, look = "primary" }) {
  return new Promise((resolve) => {
    const dialog = document.body.appendChild(document.createElement("dialog"));
    const end = (answer) => (dialog.remove(), resolve(answer));
    const onsubmit = (event) => {
      event.preventDefault();
      end(name == null ? true : dialog.querySelector("input").value.trim() || name);
    };
    dialog.onclose = () => end(null);
    const box =
      name != null &&
      h("input", { id: "answer", value: name, maxlength: 200, "aria-label": title });
    const agree = h("button", { id: "agree", class: look }, yes);
    const choices = h(
      "div.row",
      {},
      agree,
      button("cancel", _("Cancel"), () => end(null)),
    );
    patch(
      dialog,
      h("form", { onsubmit }, h("h2", {}, title), text && h("p", {}, text), box, choices),
    );
    dialog.showModal();
    dialog.querySelector("input")?.select();
  });
}

export function freeName(named) {
  const taken = new Set(session.project.plans.map((plan) => plan.name));
  for (let number = 1; ; number += 1) if (!taken.has(named(number))) return named(number);
}

export const distinctName = (name) =>
  freeName((number) => (number > 1 ? `${name} (${number})` : name));
