// A problem in the input: its message, its cell, and the choices that would settle it.

import { act } from "./desk.js";
import { field, form, h, select } from "./dom.js";
import { own, say } from "./words.js";

export function problem({ text, choices, excerpt }, index, all) {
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
