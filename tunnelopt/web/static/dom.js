// Building elements. Text only ever becomes text nodes, so nothing is read as markup.

export function h(tag, attributes = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  const element = document.createElement(name);
  element.classList.add(...classes);
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) element.addEventListener(key.slice(2), value);
    else if (value === true) element.setAttribute(key, "");
    else if (value !== false && value != null) element.setAttribute(key, value);
  }
  element.append(...present(children));
  return element;
}

export const present = (children) => children.flat(9).filter((one) => one != null && one !== false);

// A button that cannot be used keeps the focus, which a disabled one would lose.
export function button(
  id,
  label,
  onclick,
  { primary = false, off = false, quiet = false, name } = {},
) {
  const tag = primary ? "button.primary" : quiet ? "button.quiet" : "button";
  const attributes = { id, type: "button", "aria-disabled": off && "true", "aria-label": name };
  return h(tag, { ...attributes, onclick: () => off || onclick() }, label);
}

export function field(label, control, hint) {
  if (hint) control.setAttribute("aria-describedby", `${control.id}-hint`);
  return h(
    "div.field",
    {},
    h("label", { for: control.id }, label),
    control,
    hint && h("small", { id: `${control.id}-hint` }, hint),
  );
}

export function select(attributes, options, chosen) {
  const listed = options.map(([value, label]) =>
    h("option", { value, selected: value === chosen }, label),
  );
  return h("select", attributes, listed);
}

export function form(attributes, submit, ...children) {
  const onsubmit = (event) => {
    event.preventDefault();
    submit();
  };
  return h("form", { ...attributes, onsubmit }, children);
}

export function grid(header, rows, attributes = {}) {
  return h(
    "table",
    attributes,
    h(
      "thead",
      {},
      h(
        "tr",
        {},
        header.map((text) => h("th", { scope: "col" }, text)),
      ),
    ),
    h(
      "tbody",
      {},
      rows.map((row) =>
        h(
          "tr",
          {},
          row.map((cell) => h("td", {}, cell)),
        ),
      ),
    ),
  );
}

export function reportTable({ title, header, numeric, rows }) {
  const table = grid(header, rows);
  for (const row of table.rows) {
    [...row.cells].forEach((cell, column) => cell.classList.toggle("number", numeric[column]));
  }
  return h(
    "section.card",
    {},
    h("h3", {}, title),
    h("div.scroll", { role: "group", "aria-label": title }, table),
  );
}
