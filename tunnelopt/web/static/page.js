// The frame: the six steps, the language, and the bar of a running job.

import { act, go, listeners, poll, recall, said, state, watch } from "./desk.js";
import { button, h, present } from "./dom.js";
import { acceptDrops } from "./dropping.js";
import { refusal } from "./parts.js";
import { drawPlots } from "./plots.js";
import { downloadStep } from "./step-download.js";
import { editStep } from "./step-edit.js";
import { planStep } from "./step-plan.js";
import { progressStep } from "./step-progress.js";
import { projectStep } from "./step-project.js";
import { whatIfStep } from "./step-what-if.js";
import { figure, language, say, speak } from "./words.js";

const STEPS = {
  project: projectStep,
  plan: planStep,
  what_if: whatIfStep,
  edit: editStep,
  progress: progressStep,
  download: downloadStep,
};
const SHOWN_IN_PLACE = ["price", "readings"];
const byId = (id) => document.getElementById(id);
let pressed = false,
  composing = false,
  overdue = false,
  drawing = false,
  wasBusy = false;

const currentStep = () => (state.project?.tunnel ? recall("step", "project") : "project");

function top() {
  const steps = Object.keys(STEPS).map((step, index) => {
    const off = step !== "project" && !state.project?.tunnel;
    const link = button(
      `step-${step}`,
      [h("b", {}, index + 1), say(`step_${step}`)],
      () => go(step),
      { off },
    );
    if (step === currentStep()) link.setAttribute("aria-current", "step");
    return link;
  });
  const other = language === "zh" ? "en" : "zh";
  const swap = button(
    "language",
    other === "zh" ? "中文" : "English",
    () => act("speak", { language: other }),
    { quiet: true },
  );
  swap.lang = other;
  return [
    h("h1", {}, h("img", { src: "/static/icon.svg", alt: "" }), "tunnelopt"),
    h("nav", { "aria-label": say("steps") }, steps),
    h("span.name", { id: "project-name" }, state.project?.settings.name),
    swap,
  ];
}

function draw(isNewStep = false) {
  // A redraw would end a drag, swallow a click, or break off a Chinese word that is being typed.
  overdue = (pressed || composing) && !isNewStep;
  if (overdue || drawing) return;
  drawing = true;
  speak(state.language ?? language);
  const { id, selectionStart, selectionEnd } = document.activeElement ?? {};
  const step = currentStep(),
    main = byId("main"),
    scrolled = scrollY;
  const inPlace = SHOWN_IN_PLACE.includes(state.refusal?.about);
  // Taking out a box that is being typed in would count as leaving it.
  const mute = (event) => event.stopPropagation();
  addEventListener("change", mute, true);
  try {
    byId("top").replaceChildren(...present(top()));
    main.replaceChildren(
      ...present([state.refusal && !inPlace && refusal(), "opened" in state && STEPS[step]()]),
    );
  } finally {
    removeEventListener("change", mute, true);
    drawing = false;
  }
  document.title = [say(`step_${step}`), state.project?.settings.name, "tunnelopt"]
    .filter(Boolean)
    .join(" · ");
  main.dataset.version = state.version;
  scrollTo(0, isNewStep ? 0 : scrolled);
  const focused = (id && byId(id)) || ((id || isNewStep) && main);
  if (focused) focused.focus({ preventScroll: true });
  if (focused && selectionStart != null) focused.setSelectionRange?.(selectionStart, selectionEnd);
  drawPlots();
}

function showJob() {
  const { job } = state;
  const hadFocus = document.activeElement === byId("stop");
  byId("job").hidden = !job;
  byId("main").setAttribute("aria-busy", Boolean(job));
  if (job) {
    byId("job-title").textContent = say(job.stopping ? "stopping" : `doing_${job.do}`);
    if (job.fraction) byId("job-progress").value = job.fraction;
    else byId("job-progress").removeAttribute("value");
    byId("job-detail").textContent = [
      say("seconds", { seconds: figure(job.seconds) }),
      job.evaluations && say("plans_tried", { count: figure(job.evaluations) }),
      job.best_cost && say("best_so_far", { cost: figure(job.best_cost) }),
    ]
      .filter(Boolean)
      .join(" · ");
    byId("stop").textContent = say(
      job.stopping ? "give_up" : job.best_cost ? "stop_and_keep" : "stop",
    );
  } else if (wasBusy) {
    const figures = said(
      wasBusy === "forecast" || wasBusy === "readings" ? state.forecast : state.plan,
    )?.headline;
    byId("announcer").textContent = [
      say("done"),
      ...(figures ?? []).map((pair) => pair.join(" ")),
    ].join(" ");
    if (hadFocus) byId("main").focus({ preventScroll: true });
  }
  wasBusy = job?.do;
}

const release = () =>
  setTimeout(() => {
    pressed = false;
    if (overdue) draw();
  });
addEventListener(
  "pointerdown",
  (event) => {
    pressed = !event.target.closest("select") && event.button === 0;
  },
  true,
);
for (const name of ["pointerup", "pointercancel", "blur"]) addEventListener(name, release);
addEventListener("compositionstart", () => {
  composing = true;
});
addEventListener("compositionend", () => {
  composing = false;
  release();
});

acceptDrops(currentStep);
byId("stop").addEventListener("click", () => act("stop"));

Object.assign(listeners, { change: draw, progress: showJob });
poll();
watch();
// The browser's language holds until the planner chooses, and the downloads must know it.
if (language === "zh") act("speak", { language, unless_chosen: true });
