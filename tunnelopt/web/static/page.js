// The frame: which screen is shown, undo, the running job, and files dropped anywhere.

import { compareScreen } from "./compare.js";
import { h, patch } from "./dom.js";
import { homeScreen, openFiles } from "./home.js";
import { addFiles, importScreen } from "./import.js";
import { monthScreen } from "./month.js";
import { plansScreen } from "./plans.js";
import { projectScreen } from "./project.js";
import * as line from "./session.js";
import { tablesScreen } from "./tables.js";
import { whatIfScreen } from "./what-if.js";
import { button, downloadButton, lines, notice, problemList, waiting } from "./widgets.js";
import { _, figure, language, listed, partLabel, rough } from "./words.js";

const { session } = line;
const SCREENS = {
  project: projectScreen,
  tables: tablesScreen,
  import: importScreen,
  plans: plansScreen,
  compare: compareScreen,
  "what-if": whatIfScreen,
  month: monthScreen,
};
// A second click on Stop must not throw away the plan that the first one asked for.
const SECONDS_BEFORE_GIVING_UP = 5;

function firstScreen({ parts, forecasts, plans }) {
  if (parts.import) return "import";
  return forecasts.length
    ? "month"
    : plans.some((plan) => plan.id !== "trial")
      ? "plans"
      : "project";
}

function page() {
  const { project, id } = session;
  const [, named, ...rest] = line.route();
  if (project && !SCREENS[named]) location.replace(line.address(firstScreen(project)));
  const screen = project && SCREENS[named] && named;
  const content = !id
    ? homeScreen()
    : screen
      ? SCREENS[screen](...rest)
      : !session.complaints.length && waiting();
  const isBusy = Boolean(
    session.unsaved || session.awaited || project?.jobs.length || (id && !screen),
  );
  document.title = [project?.keys.name, "tunnelopt"].filter(Boolean).join(" – ");
  return [
    header(screen),
    h(
      "main",
      { "aria-busy": String(isBusy) },
      h("div", { id: "alerts" }, alerts(screen)),
      h("div", { key: `${id}/${screen}`, id: "screen" }, content),
    ),
    project?.jobs.length > 0 && jobBar(project.jobs[0]),
  ];
}

function header(screen) {
  const { project, id } = session;
  const current = { import: "tables", compare: "plans" }[screen] ?? screen;
  const steps = [
    ["project", _("Tunnel")],
    ["tables", _("Tables")],
    ["plans", _("Plans")],
    ["what-if", _("What if")],
    ["month", _("This month")],
  ];
  const link = ([name, label], index) => {
    const attributes = {
      id: `to-${name}`,
      href: line.address(name),
      "aria-current": name === current && "page",
    };
    return h("a", attributes, h("b", {}, index + 1), label);
  };
  const other = language === "zh" ? "en" : "zh";
  return h(
    "header",
    {},
    h(
      "a.brand",
      { id: "to-home", href: "#/", title: _("All projects") },
      h("img", { src: "/static/icon.svg", alt: "" }),
      id ? _("Projects") : "tunnelopt",
    ),
    project && h("nav", {}, steps.map(link)),
    h("h1", {}, project && (project.keys.name ?? _("Unnamed project"))),
    project && [
      h(
        "span.saved",
        { id: "saved", role: "status" },
        session.isLost ? "" : session.unsaved ? _("Saving…") : _("Saved"),
      ),
      stepButton("undo", _("Undo")),
      stepButton("redo", _("Redo")),
      downloadButton("export", _("Export"), `projects/${id}/export`, "quiet"),
    ],
    button("language", other === "zh" ? "中文" : "English", () => speak(other), { look: "quiet" }),
  );
}

function stepButton(way, label) {
  const step = session.project[way];
  const title =
    step && `${label}: ${listed([...new Set(step.parts.map(partLabel).filter(Boolean))])}`;
  return button(way, label, () => line.retrace(way), { look: "quiet", off: !step, title });
}

async function speak(chosen) {
  await line.chooseLanguage(chosen);
  await line.actAtHome("language", { language: chosen });
  line.poll();
}

function alerts(screen) {
  const { project, complaints, isLost } = session;
  const dismiss = (onclick) => button("dismiss", _("Dismiss"), onclick, { look: "quiet" });
  const isShownInPlace = screen === "what-if" && project.refusal?.target === "plan:trial";
  const waits = project?.parts.import && screen !== "import";
  return [
    isLost &&
      notice(
        "bad",
        _(
          "tunnelopt does not answer, so nothing more can be saved. Start it again and use the address that it prints. Your work until now is kept.",
        ),
        button("retry", _("Try again"), () => (session.id ? line.poll() : line.loadHome())),
      ),
    complaints.length > 0 &&
      notice(
        "bad",
        lines(complaints),
        dismiss(() => line.complain()),
      ),
    project?.refusal &&
      !isShownInPlace &&
      notice(
        "bad",
        problemList(project.refusal.problems),
        dismiss(() => line.act("dismiss")),
      ),
    waits &&
      notice(
        "stale",
        _("Some files are waiting to be imported."),
        button("resume", _("Go on"), () => line.go("import")),
      ),
  ];
}

function jobBar(job) {
  const titles = {
    solve: _("Solving…"),
    replan: _("Planning again…"),
    price: _("Pricing…"),
    forecast: _("Forecasting…"),
    explain: _("Trying the alternatives…"),
  };
  const details = [
    _("{seconds} s", { seconds: figure(job.seconds) }),
    job.note,
    job.best_cost && _("best so far {cost}", { cost: rough(job.best_cost) }),
  ];
  const label = job.best_cost ? _("Stop and keep the best") : _("Stop");
  return h(
    "div",
    { id: "job", role: "status" },
    h("strong", {}, job.stopping ? _("Stopping…") : titles[job.kind]),
    h("progress", { max: 1, value: job.fraction ?? 0, "aria-label": titles[job.kind] }),
    h("span", {}, details.filter(Boolean).join(" · ")),
    job.stopping > SECONDS_BEFORE_GIVING_UP
      ? button("give-up", _("Give up now"), () => line.act("give_up"))
      : button("stop", label, () => line.act("stop"), { off: Boolean(job.stopping) }),
  );
}

function acceptDrops() {
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  addEventListener("dragleave", () => document.body.classList.remove("dropping"));
  addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    document.body.classList.add("dropping");
  });
  addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    document.body.classList.remove("dropping");
    (session.project ? addFiles : openFiles)([...event.dataTransfer.files]);
  });
}

function acceptKeys() {
  addEventListener("keydown", (event) => {
    const way = { z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key?.toLowerCase()];
    const isTyping =
      event.target.matches("input, textarea") && !event.target.matches(".cursor:not(.typing)");
    if (!(event.ctrlKey || event.metaKey) || !way || isTyping) return;
    event.preventDefault();
    line.retrace(way);
  });
}

await line.loadHome();
await line.chooseLanguage(
  session.home.language ?? (navigator.language.startsWith("zh") ? "zh" : "en"),
);

// Drawing waits for the current event to end: patching can take away the very box that caused it.
let isDue = false;
session.redraw = () => {
  if (isDue) return;
  isDue = true;
  queueMicrotask(() => {
    isDue = false;
    patch(document.getElementById("page"), page());
  });
};

function arrive() {
  session.complaints = [];
  line.open(line.route()[0] || null);
  session.redraw();
  scrollTo(0, 0);
}

addEventListener("hashchange", arrive);
addEventListener("beforeunload", (event) => {
  document.activeElement?.blur();
  if (session.unsaved) event.preventDefault();
});
acceptDrops();
acceptKeys();
line.watch();
arrive();
