// Step 1, before a project is open.

import { act, download, preparing, state } from "./desk.js";
import { button, h } from "./dom.js";
import { filePicker } from "./parts.js";
import { say, sayOr } from "./words.js";

const FIRST_EXAMPLE = "railway-18km";

export function welcome() {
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
