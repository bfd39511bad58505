// Step 6: the files to take away.

import { download, preparing, state } from "./desk.js";
import { button, h } from "./dom.js";
import { headline, outdated, suppositions } from "./parts.js";
import { say } from "./words.js";

export function downloadStep() {
  const hasPlan = Boolean(state.plan?.faces);
  const ready = {
    report: hasPlan,
    workbook: hasPlan,
    ms_project: hasPlan,
    project: true,
    diagram: hasPlan,
    forecast: Boolean(state.forecast),
  };
  const card = ([what, isReady]) =>
    h(
      "section.card.download",
      {},
      h("h3", {}, say(`file_${what}`)),
      h("p", {}, say(`about_file_${what}`)),
      !isReady && h("small", {}, say(what === "forecast" ? "forecast_first" : "solve_first")),
      button(
        `get-${what}`,
        say(preparing.has(what) ? "preparing" : `get_${what}`),
        () => download(what),
        { off: !isReady || preparing.has(what), primary: what === "report" || what === "project" },
      ),
    );
  return [
    outdated(),
    hasPlan &&
      h(
        "section.card",
        {},
        headline(state.plan),
        suppositions(state.plan) && h("p.muted", {}, suppositions(state.plan)),
      ),
    h("div.downloads", {}, Object.entries(ready).map(card)),
    h("p.muted", {}, say("nothing_is_kept")),
  ];
}
