// Step 4: a plan's faces in a table, to change and have priced.

import { act, listeners, recall, remember, said, state } from "./desk.js";
import { button, form, grid, h, select } from "./dom.js";
import { difference, empty, headline, outdated, refusal, standing } from "./parts.js";
import { diagram } from "./plots.js";
import { own, say } from "./words.js";

const COLUMNS = ["from_m", "to_m", "mode", "not_before_day"];

export function editStep() {
  const {
    plan,
    project: { tunnel, has_plan_file: hasPlanFile },
  } = state;
  const blank = (from_m = "", to_m = "") => ({
    from_m,
    to_m,
    mode: tunnel.modes[0][0],
    not_before_day: "",
  });
  const priced = plan?.faces ?? [blank(...tunnel.ends)];
  // Edits belong to the plan that they were made on.
  const [base, edited] = recall("faces", []);
  const faces = base === JSON.stringify(priced) ? edited : structuredClone(priced);
  const store = () => remember("faces", [JSON.stringify(priced), faces]);
  const change = (edit, focus) => () => {
    edit();
    store();
    listeners.change();
    document.getElementById(focus)?.focus();
  };
  const isEdited = () => JSON.stringify(faces) !== JSON.stringify(priced);
  const unpriced = h("span.muted", { id: "unpriced", hidden: !isEdited() }, say("unpriced"));

  function cell(face, row, column) {
    const attributes = {
      id: `face-${row}-${column}`,
      "aria-label": say("of_face", { column: say(`face_${column}`), number: row + 1 }),
      oninput: ({ target }) => {
        face[column] = target.value;
        store();
        unpriced.hidden = !isEdited();
      },
    };
    if (column === "mode")
      return select(
        { ...attributes, onchange: attributes.oninput },
        tunnel.modes.map(([mode]) => [mode, mode]),
        face.mode,
      );
    const input = h("input", {
      ...attributes,
      value: face[column],
      maxlength: 60,
      autocomplete: "off",
      required: column !== "not_before_day",
      list: column === "from_m" && "starts",
    });
    if (column === "to_m") moveMeetingWith(input, face, row);
    return input;
  }

  // Two faces that meet share a chainage, so moving the end of one moves the other's.
  function moveMeetingWith(input, face, row) {
    const partner = faces.findIndex(
      (other, at) => Math.abs(at - row) === 1 && other.to_m && other.to_m === face.to_m,
    );
    input.addEventListener("input", () => {
      if (partner < 0 || !recall("together", true)) return;
      faces[partner].to_m = document.getElementById(`face-${partner}-to_m`).value = input.value;
      store();
    });
  }

  const accesses = new Map(tunnel.starts);
  const rows = faces.map((face, row) => [
    [row + 1, h("small", {}, accesses.has(face.from_m) && own(accesses.get(face.from_m)))],
    ...COLUMNS.map((column) => cell(face, row, column)),
    button(
      `remove-${row}`,
      "×",
      change(() => faces.splice(row, 1), "add-face"),
      { quiet: true, name: say("remove_face", { number: row + 1 }) },
    ),
  ]);
  const together = h("input", {
    id: "together",
    type: "checkbox",
    checked: recall("together", true),
    onchange: () => remember("together", together.checked),
  });
  const isRefused = state.refusal?.about === "price";
  return h(
    "div.columns.edit",
    {},
    form(
      { class: "card" },
      () => act("price", { faces }),
      h("h2.minor", {}, say("edit_faces")),
      h("p.muted", {}, say("edit_help")),
      h(
        "div.scroll.faces",
        {},
        grid([say("face"), ...COLUMNS.map((column) => say(`face_${column}`)), ""], rows, {
          class: "typed",
        }),
      ),
      h(
        "datalist",
        { id: "starts" },
        tunnel.starts.map(([value, name]) => h("option", { value }, own(name))),
      ),
      h("label.check", {}, together, say("together")),
      h(
        "div.row",
        {},
        h("button.primary", { id: "price" }, say("price")),
        button(
          "add-face",
          say("add_face"),
          change(() => faces.push(blank()), `face-${faces.length}-from_m`),
        ),
        button(
          "undo-edits",
          say("undo_edits"),
          () => {
            remember("faces", []);
            act("dismiss");
          },
          { quiet: true },
        ),
        hasPlanFile &&
          button("price-file", say("price_file"), () => act("price", { faces: null }), {
            quiet: true,
          }),
        unpriced,
      ),
    ),
    h(
      "div",
      {},
      isRefused ? refusal(say("cannot_be_built")) : outdated(),
      plan?.faces
        ? h(
            isRefused ? "div.answer.former" : "div.answer",
            {},
            h(
              "section.card.compact",
              {},
              isRefused && h("p.muted", {}, say("last_priced")),
              headline(plan),
              standing(plan),
              !state.plan_is_baseline && difference(),
            ),
            diagram("edited", said(plan).diagram, {
              title: say("diagram"),
              startDate: tunnel.start_date,
              size: "half",
            }),
          )
        : !isRefused && empty(say("type_a_plan")),
    ),
  );
}
