// Files dropped anywhere on the page. Left to itself, a browser would leave the page to show them.

import { go, state, upload } from "./desk.js";
import { button, h } from "./dom.js";
import { say } from "./words.js";

export function acceptDrops(currentStep) {
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    document.body.classList.add("dropping");
  });
  addEventListener("dragleave", () => document.body.classList.remove("dropping"));
  addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    document.body.classList.remove("dropping");
    const files = [...event.dataTransfer.files];
    if (!state.files) return upload(files, "new");
    const areReadings = currentStep() === "progress" && files.length === 1;
    ask(files, [...(areReadings ? ["progress"] : []), "more", "new"]);
  });
}

function ask(files, purposes) {
  const take = (purpose) => () => {
    dialog.close();
    upload(files, purpose);
    if (purpose !== "progress") go("project");
  };
  const dialog = h(
    "dialog",
    { "aria-labelledby": "dropped", onclose: () => dialog.remove() },
    h("h2.minor", { id: "dropped" }, say("dropped")),
    h("p", {}, files.map((file) => file.name).join(", ")),
    state.plan && h("p.muted", {}, say("dropped_warning")),
    h(
      "div.row",
      {},
      purposes.map((purpose, index) =>
        button(`drop-${purpose}`, say(`drop_${purpose}`), take(purpose), { primary: index === 0 }),
      ),
      button("drop-cancel", say("cancel"), () => dialog.close(), { quiet: true }),
    ),
  );
  document.body.append(dialog);
  dialog.showModal();
}
